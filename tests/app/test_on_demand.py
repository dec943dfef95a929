"""Where our sender of widgets stands in for ipywidgets."""

import json
import os

import pytest
from ipywidgets.widgets.widget import _remove_buffers

from popwidgets.app.server.kernels.protocol import without_buffers
from tests.app.notebooks import write_notebook
from tests.app.visitor import Reader
from tests.browser import driving

# As a release of ipywidgets would be that looked the function up only once.
DEAF_WIDGETS = """
import comm, ipykernel.ipkernel, ipywidgets.comm
ipywidgets.comm.create_comm = comm.create_comm
"""


def test_buffers_are_taken_out_of_a_state_as_ipywidgets_does_it():
    state = {
        "image": b"png",
        "x": {"value": memoryview(b"12"), "shape": (2,)},
        "rows": [1, bytearray(b"3"), ({"deep": b"4", "kept": None},)],
    }
    ours, theirs = without_buffers(state), _remove_buffers(state)
    assert json.dumps(ours[0]) == json.dumps(theirs[0])
    assert ours[1:] == theirs[1:] and len(ours[2]) == 4
    assert state["image"] == b"png"


@pytest.mark.slow
def test_a_page_gets_the_widgets_that_pass_the_gate_by(tmp_path):
    (tmp_path / "sitecustomize.py").write_text(DEAF_WIDGETS)
    path = os.pathsep.join(filter(None, [str(tmp_path), os.environ.get("PYTHONPATH")]))
    notebook = write_notebook(tmp_path / "one.ipynb", "import ipywidgets\nipywidgets.IntSlider()")
    with driving.serving(notebook, warm_up=True, env={"PYTHONPATH": path}) as server:
        reader = Reader(server.lesson_url("one")).fetch_outputs("finished").connect()
        # Sent on demand, it would come only once the page asked to draw it.
        assert len(reader.find("IntSliderModel")) == 1
