"""One server for a class of two, under a URL prefix, as its visitors see it."""

import http.client
import re
import socket
from contextlib import closing
from pathlib import Path
from urllib.parse import urlsplit

import PIL.Image
import psutil
import pytest
import tornado.websocket
from websocket import ABNF

from popwidgets import PopwidgetsError
from popwidgets.app.server.listening import Address
from popwidgets.data.reader import limits
from tests.app.notebooks import write_notebook
from tests.app.visitor import Visitor, fetch
from tests.browser import driving

SECRET = "the-exam-answers"

CONTROLS = f"""
import os
import ipywidgets as widgets
import numpy as np

hidden = "{SECRET}"
slider, label, upload = widgets.IntSlider(), widgets.Label(), widgets.FileUpload()
picture = widgets.Image(value=b"sent as a binary message")
slider.observe(lambda change: setattr(label, "value", f"twice is {{2 * change.new}}"), "value")
upload.on_msg(lambda _, __, buffers: setattr(label, "value", f"{{len(buffers[0])}} bytes"))
with widgets.Output():  # as in interact
    print("captured")
print(f"pid={{os.getpid()}} draw={{np.random.rand()}} served={{os.environ['POPWIDGETS_SERVED']}}")
widgets.VBox([slider, label, upload])
"""

COMPILES = """
from numba.core import event
from popwidgets.core.jit import compile_all

with event.install_recorder("numba:compiler_lock") as recorder:
    print(f"kernels={compile_all()}")
print(f"compiles={len(recorder.buffer)}")
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("instructor") / "course"
    folder.mkdir()
    write_notebook(folder / "controls.ipynb", CONTROLS, text="# Controls\n![A dot](dot.png)")
    PIL.Image.new("L", (1, 1)).save(folder / "dot.png")
    write_notebook(folder / "bench.ipynb", "import popwidgets as pw; pw.Workbench()")
    write_notebook(folder / "compiles.ipynb", COMPILES)
    write_notebook(folder / "failing.ipynb", f"raise ValueError('{SECRET}')", "print('after')")
    write_notebook(folder / "slow.ipynb", "import time; time.sleep(1)", "time.sleep(600)")
    write_notebook(folder / "late.ipynb", *[f"import time; time.sleep(0.2)  # {SECRET}"] * 200)
    write_notebook(folder / "Río & #1.ipynb", "print('<b>río</b>')", title="<i>Río</i>")
    write_notebook(folder / "_draft.ipynb", text=SECRET)
    write_notebook(folder.parent / "outside.ipynb", text=SECRET)
    (folder / "damaged.ipynb").write_text("{")
    (folder / "answers.txt").write_text(SECRET)
    return folder


@pytest.fixture(scope="module")
def server(folder):
    # Too few open files for this class, unless the server asks for more.
    program = ["sh", "-c", 'ulimit -Sn 32 && exec "$@"', "sh", *driving.POPWIDGETS]
    options = ["--class-size=2", "--base-url=eco/101"]
    with driving.serving(folder, *options, warm_up=True, program=program) as server:
        yield server


@pytest.fixture
def visit(server):
    visitors = []

    def visit(name="controls"):
        visitors.append(Visitor(server.lesson_url(name)))
        return visitors[-1]

    yield visit
    for visitor in visitors:
        visitor.leave()


def printed(visitor, name):
    return re.search(rf"\b{name}=([\d.e-]+)", visitor.html)[1]


def label(visitor):
    return visitor.widgets[visitor.find("LabelModel")[0]]["value"]


def test_it_listens_on_loopback_and_its_kernels_in_a_private_folder(server, visit):
    ports = [tuple(it.laddr) for it in server.process.net_connections() if it.status == "LISTEN"]
    assert ports == [("127.0.0.1", urlsplit(server.url).port)]
    kernel = psutil.Process(int(printed(visit(), "pid")))
    (folder,) = {Path(it.laddr).parent for it in kernel.net_connections("unix") if it.laddr}
    assert folder.stat().st_mode & 0o777 == 0o700


def test_the_landing_page_lists_the_folder_under_the_prefix(server):
    assert server.url.endswith("/eco/101/")
    page = fetch(server.url.rstrip("/")).text
    assert all(it.startswith(("/eco/101/", "#")) for it in re.findall('(?:href|src)="(.*?)"', page))
    assert ">Controls</a>" in page and "&lt;i&gt;Río" in page and "damaged" in page
    assert "_draft" not in page
    assert fetch(server.url.removesuffix("eco/101/")).status_code == 404


def test_a_picture_beside_a_notebook_is_put_into_the_page(visit):
    assert 'src="data:image/png;base64,' in visit().html


def test_odd_names_and_printed_markup_stay_text(visit):
    page = visit("Río & #1").html
    assert "&lt;b&gt;río" in page
    assert "<i>Río" not in page


def test_each_visitor_has_a_kernel_and_random_numbers_of_their_own(visit):
    first, second = visit().connect(), visit().connect()
    first.set(first.find("IntSliderModel")[0], value=21)
    second.set(second.find("IntSliderModel")[0], value=4)
    assert (label(first), label(second)) == ("twice is 42", "twice is 8")
    assert printed(first, "draw") != printed(second, "draw")
    assert printed(first, "served") == "1"


def test_nothing_is_left_to_compile_or_load_once_it_is_ready(visit):
    visitor = visit("compiles")
    assert int(printed(visitor, "kernels")) > 0
    assert printed(visitor, "compiles") == "0"


def test_a_message_larger_than_any_upload_arrives(visit):
    visitor = visit().connect()
    upload = visitor.find("FileUploadModel")[0]
    visitor.wait_for(visitor.tell(upload, {"method": "custom", "content": {}}, [bytes(12_000_000)]))
    assert label(visitor) == "12000000 bytes"


def test_the_largest_upload_also_passes_through_jupyter():
    # In a notebook and behind the launcher, the limit on a message is Tornado's default.
    assert tornado.websocket._default_max_message_size > limits.MAX_BYTES + 100_000


def test_a_path_that_is_pasted_as_a_table_is_not_opened(visit, folder):
    table = folder / "marks.csv"
    table.write_text(f"year,{SECRET}\n" + "".join(f"{2000 + n},{50 + n}\n" for n in range(20)))
    visitor = visit("bench").connect()
    for panel in visitor.having("status"):
        visitor.wait_for(visitor.tell(panel, {"method": "custom", "content": {"seen": True}}))
    upload = visitor.having("most_bytes")[0]
    for pasted, is_shown in [(str(table), False), (table.read_text(), True)]:
        request = {"method": "custom", "content": {"id": "paste"}}
        visitor.wait_for(visitor.tell(upload, request, [pasted.encode()]))
        while any(
            visitor.widgets[it]["status"]["state"] == "busy" for it in visitor.having("status")
        ):
            visitor.receive()
        assert (SECRET in str(visitor.widgets)) == is_shown, pasted


def test_leaving_ends_the_kernel(visit):
    visitor = visit().connect()
    kernel = psutil.Process(int(printed(visitor, "pid")))
    visitor.leave()
    driving.wait_until(lambda: not kernel.is_running(), "the kernel to end")
    assert fetch(visitor.kernel_url).status_code == 404


def test_leaving_while_the_page_loads_ends_the_kernel(server):
    with fetch(server.lesson_url("slow"), stream=True) as response:
        head = next(line for line in response.iter_lines() if b"kernelId" in line).decode()
    kernel_url = f"{server.url}api/kernels/" + re.search(r'"kernelId": "(.*?)"', head)[1]
    driving.wait_until(lambda: fetch(kernel_url).status_code == 404, "the kernel to end", 60)


def test_past_the_cap_a_student_is_asked_to_wait_and_then_gets_in(server, visit):
    first, *_ = [visit() for _ in range(3)]
    refusal = fetch(server.lesson_url("controls"))
    assert (refusal.status_code, refusal.headers["Retry-After"]) == (503, "5")
    assert "All places are taken" in refusal.text
    assert fetch(server.url).ok
    first.leave()
    assert "pid=" in visit().html


def test_a_failing_cell_is_explained_to_the_instructor_only(server, visit):
    page = visit("failing").html
    assert "This step could not be run" in page and "after" in page
    assert SECRET not in page
    assert f"ValueError: {SECRET}" in server.log


def test_a_damaged_notebook_gives_a_page_that_says_so(server):
    response = fetch(server.lesson_url("damaged"))
    assert not response.ok
    assert "cannot be read as a notebook" in response.text


@pytest.mark.parametrize("channel", ["shell", "control"])
def test_a_visitor_cannot_run_code(visit, tmp_path, channel):
    visitor, mark = visit().connect(), tmp_path / "ran"
    request = {"code": f"open({str(mark)!r}, 'w')", "silent": False, "cursor_pos": 0}
    kinds = ["execute", "inspect", "complete", "history", "debug", "create_subshell"]
    refused = {visitor.send(f"{kind}_request", request, channel=channel) for kind in kinds}
    # A channel keeps its order, so by the answer to this the others would have had theirs.
    allowed = visitor.send("kernel_info_request", {}, channel=channel)
    while (answered := visitor.receive()["parent_header"].get("msg_id")) != allowed:
        assert answered not in refused
    assert not mark.exists()
    assert SECRET not in visitor.html


def test_a_visitor_who_connects_early_is_not_sent_the_source(server):
    with fetch(server.lesson_url("late"), stream=True) as response:
        lines = response.iter_lines()
        early = Visitor(response.url, next(it for it in lines if b"kernelId" in it).decode())
        early.open_socket()
        heard = []
        while sum(it["parent_header"].get("msg_type") == "execute_request" for it in heard) < 4:
            heard.append(early.receive())
        early.leave()
    assert SECRET not in str(heard)


@pytest.mark.parametrize("protocols", [None, ["v1.kernel.websocket.jupyter.org"]])
def test_a_garbled_message_ends_that_connection_and_not_the_class(server, visit, protocols):
    visitor = visit()
    visitor.open_socket(protocols)
    visitor.socket.send_binary(b"not a message")
    frames = (visitor.socket.recv_data(control_frame=True) for _ in range(10))
    assert any(opcode == ABNF.OPCODE_CLOSE for opcode, _ in frames)
    assert fetch(server.url).ok


@pytest.mark.parametrize("method", ["GET", "POST", "PUT", "DELETE"])
def test_jupyters_own_routes_are_absent(server, method):
    routes = ["kernels", "kernelspecs", "sessions", "terminals", "contents/answers.txt"]
    for route in routes:
        assert fetch(f"{server.url}api/{route}", method).status_code in (403, 404, 405)


def test_a_kernel_cannot_be_deleted_or_restarted_through_the_api(visit):
    visitor = visit()
    token = {"cookies": {"_xsrf": "ab"}, "headers": {"X-XSRFToken": "ab"}}
    assert fetch(visitor.kernel_url, "DELETE", **token).status_code == 405
    assert not fetch(f"{visitor.kernel_url}/restart", "POST", **token).ok
    assert fetch(visitor.kernel_url).ok


def test_a_visitor_cannot_read_files(server, folder):
    address = urlsplit(server.url)
    routes = ["", "files/", "static/", "voila/files/", "voila/render/", "voila/static/"]
    routes += ["voila/themes/", "voila/labextensions/", "voila/templates/lab/static/"]
    target = str(folder / "answers.txt")
    names = ["answers.txt", "_draft.ipynb", "../outside.ipynb", "..%2Foutside.ipynb", target]
    names += ["../" * 20 + target[1:], "%2e%2e%2f" * 20 + target[1:]]
    for path in (address.path + route + name for route in routes for name in names):
        # Not requests, which would tidy the dots away.
        with closing(http.client.HTTPConnection(address.netloc)) as connection:
            connection.request("GET", path)
            response = connection.getresponse()
            assert response.status in (403, 404), path
            assert SECRET.encode() not in response.read()


def test_a_port_in_use_is_named():

    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        with pytest.raises(PopwidgetsError, match=f"Port {port} is in use"):
            Address(port=port).bind()
