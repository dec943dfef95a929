import re

import nbformat
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

_KEY = re.compile(r'(\b(Step|Sketch|Predict|Task|Call|Vote|Number|Choice|Text)\(\s*|\bkey=)"[^"]+')
# A first cell with a panel that needs no kernel compiled.
DOTS = """import popwidgets as pw
from popwidgets.teaching import Predict, Sketch, Step, Task, Text
from popwidgets.kit import COMPARISON, Axis, Chart, Number, Panel, Picture
class Dots(Panel):
    size = Number(1, 1, 9, "Size")
    def _compute(self):
        return self.size
    def _draw(self, size):
        chart = Chart("Dots", Axis("Across", 0, 8), Axis("Up", 0, 8))
        chart.points(range(1, 8), range(1, 8), COMPARISON, size=9)
        return Picture(f"The size is {size:g}.", [chart])"""


def write_notebook(path, *code, text=None, **card):
    """A notebook with no kernelspec, as an author's editor may well leave it."""
    cells = [new_markdown_cell(text)] if text else []
    cells += [new_code_cell(source) for source in code]
    nbformat.write(new_notebook(cells=cells, metadata={"popwidgets": card} if card else {}), path)
    return path


def write_repeated(path, lesson, times):
    """A lesson whose cells come `times` times over, with keys of their own each time."""
    notebook = nbformat.read(lesson, 4)
    cells = []
    for turn in range(times):
        for cell in notebook.cells:
            source = _KEY.sub(rf"\g<0>-{turn}", cell.source) if turn else cell.source
            is_code = cell.cell_type == "code"
            cells.append(new_code_cell(source) if is_code else new_markdown_cell(cell.source))
    nbformat.write(new_notebook(cells=cells), path)
    return path
