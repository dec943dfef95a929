"""What a browser is sent as it opens a lesson, seen without a browser."""

import json
import re
import sys
from urllib.parse import urljoin

import pytest

from popwidgets.app.course import Course
from tests.app.notebooks import write_notebook, write_repeated
from tests.app.visitor import Reader, fetch
from tests.browser import driving

SHARED = [
    "import popwidgets as pw\nfirst = pw.NoisePanel()\nfirst",
    "import time; time.sleep(0.5)",
    "pw.teaching.Number('years', 'How many?', first.years)",
    "pw.teaching.Task('long', 'Count longer.', first, lambda panel: panel.years > 50)",
    "pw.teaching.Text('why', 'Why?')",
]
# A server that is slower than the page to reach a new kernel, as when no spare one is left.
LATE_SERVER = """
import asyncio, runpy
from popwidgets.app.server.kernels.manager import PromptClient

async def late(client, timeout=None, wait=PromptClient.wait_for_ready):
    await wait(client, timeout)
    await asyncio.sleep(2)

PromptClient.wait_for_ready = late
runpy.run_module("popwidgets", run_name="__main__")
"""
# A server so busy that it reads a cell's output long after the cell has ended.
BUSY_SERVER = """
import asyncio, runpy
from nbclient import NotebookClient

async def late(*arguments, read=NotebookClient._async_poll_output_msg):
    await asyncio.sleep(5)
    await read(*arguments)

NotebookClient._async_poll_output_msg = late
runpy.run_module("popwidgets", run_name="__main__")
"""


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("course")
    gully = Course.at(None).folder / "03-gully.ipynb"
    for times in (1, 10):
        write_repeated(folder / f"times-{times}.ipynb", gully, times)
    write_notebook(folder / "endless.ipynb", "import time; time.sleep(600)", text="# The text")
    write_notebook(folder / "shared.ipynb", *SHARED)
    write_notebook(folder / "dying.ipynb", "print('one')", "import os; os._exit(1)", "print('two')")
    with driving.serving(folder, warm_up=True) as server:
        yield server


@pytest.fixture
def read(server):
    readers = []

    def read(name):
        readers.append(Reader(server.lesson_url(name)))
        return readers[-1]

    yield read
    for reader in readers:
        reader.leave()


def test_the_text_is_complete_before_any_cell_is(read):
    html = read("endless").html
    assert "The text" in html and html.rstrip().endswith("</html>")


@pytest.mark.slow
@pytest.mark.parametrize("script", [LATE_SERVER, BUSY_SERVER], ids=["late", "busy"])
def test_a_page_gets_its_widgets_from_a_server_that_lags(tmp_path, script):
    write_notebook(tmp_path / "one.ipynb", "import ipywidgets\nipywidgets.IntSlider()")
    with driving.serving(tmp_path, program=[sys.executable, "-c", script]) as server:
        reader = Reader(server.lesson_url("one")).connect().fetch_outputs("finished")
        reader.draw(*reader.outputs)
        assert len(reader.find("IntSliderModel")) == 1


def test_opening_costs_the_same_however_long_the_lesson_is(read):
    def opened(name):
        reader = read(name).fetch_outputs("paused").connect()
        reader.draw(*reader.outputs[:2])
        assert len(reader.find("FigureModel")) > 0
        return len(reader.cells), len(reader.widgets)

    assert opened("times-10") == opened("times-1")


def test_a_widget_comes_after_all_that_it_names_and_each_script_comes_once(read):
    reader = read("times-1").fetch_outputs("finished").connect()
    assert reader.widgets == {}
    reader.draw(*reader.outputs)
    sent = list(reader.widgets)
    for place, state in enumerate(reader.widgets.values()):
        assert set(re.findall(r"IPY_MODEL_(\w+)", json.dumps(state))) <= set(sent[:place])
    parts = [it.get(name) for it in reader.widgets.values() for name in ("text", "_css", "_esm")]
    long_ones = [text for text in parts if isinstance(text, str) and len(text) > 1000]
    assert len(long_ones) == len(set(long_ones)) >= 5


def test_a_panel_is_out_of_reach_until_the_cells_that_read_it_have_run(read):
    reader = read("shared").fetch_outputs("paused")
    assert [number for number, _ in reader.cells] == [1, 2, 3, 4]
    assert len(reader.fetch_outputs("finished").cells) == 5


def test_a_task_that_is_not_drawn_is_sent_once_it_is_met(read):
    reader = read("shared").fetch_outputs("finished").connect()
    reader.draw(reader.outputs[0])
    assert reader.having("_question") == []
    move = {"method": "custom", "content": {"name": "years", "value": 90}}
    reader.tell(reader.having("controls")[0], move)
    while not reader.having("_progress"):
        reader.receive()
    assert [reader.widgets[it]["_progress"]["met"] for it in reader.having("_question")] == [True]


def test_a_kernel_that_dies_ends_the_run_at_its_cell(read):
    one, two, three = (html for _, html in read("dying").fetch_outputs("finished").cells)
    assert "one" in one and "could not be run" in two and not three.strip()


def test_the_outputs_of_an_unknown_kernel_are_not_found(server, read):
    known = f"{server.url}voila/api/outputs/{read('endless').kernel_id}"
    for address in (f"{known[:-4]}zzzz", f"{known}?after=-1", f"{known}?after=x"):
        assert fetch(address).status_code == 404


def test_a_browser_need_fetch_no_script_or_style_twice(server, read):
    html = read("endless").html
    files = re.findall(r'<(?:script|link) [^>]*(?:src|href)="([^"]+)"', html)
    assert len(files) > 10
    for file in files:
        response = fetch(urljoin(server.url, file))
        assert response.ok and "max-age" in response.headers["Cache-Control"], file
