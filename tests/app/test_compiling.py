"""A notebook says when it is compiling."""

import os

import nbformat
import pytest
from nbclient import NotebookClient

from tests.app.notebooks import write_notebook

FIT = "import popwidgets as pw\nfit = pw.fit(pw.examples.census('yeast'))"


@pytest.mark.slow
def test_a_cell_that_compiles_says_so_until_it_is_done_and_a_later_one_does_not(tmp_path):
    path = write_notebook(tmp_path / "a.ipynb", FIT, "import time; time.sleep(4)")

    def run():
        said = []
        client = NotebookClient(notebook := nbformat.read(path, 4), kernel_name="python3")
        client.on_cell_executed = lambda cell, **_: said.extend(map(str, cell.outputs))
        client.execute(env={**os.environ, "NUMBA_CACHE_DIR": str(tmp_path / "cache")})
        return said, [it for cell in notebook.cells for it in cell.outputs]

    (notice,), left = run()
    assert [output["data"] for output in left] == [{"text/plain": ""}]
    assert "popwidgets is compiling" in notice
    assert run() == ([], [])
