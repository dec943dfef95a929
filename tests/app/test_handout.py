"""What a handout holds, and in what order. tests/browser/test_handouts.py looks at its pages."""

import re
from base64 import b64decode
from pathlib import Path
from xml.etree import ElementTree

import pytest
from nbformat.v4 import new_code_cell

from popwidgets.app.headless.handout import handout
from popwidgets.app.headless.pencil import _with_guides
from popwidgets.app.lesson import Lesson
from popwidgets.kit import FIT, Axis, Chart, Number, Panel, Picture, Table
from popwidgets.teaching import Predict, Sketch, Step, Task, Text
from tests.teaching.rolls import empty_the_roll

STOP = "Turn over only when"


class Slope(Panel):
    chart_names = ("line", "numbers")
    slope = Number(0.001, 0, 1, "Slope")

    def _compute(self):
        return self.slope

    def _draw(self, slope):
        x, y = Axis("Abundance N", 1, 1000, log=True), Axis("Risk", 0, 1, percent=True)
        chart = Chart("SECRET title", x, y, name="line")
        chart.line([1, 1000], [slope, 1000 * slope], FIT, "SECRET legend")
        return Picture("SECRET sentence", [chart, Table([["SECRET table", "1"]], name="numbers")])


@pytest.fixture(autouse=True)
def own_roll():
    empty_the_roll()
    yield
    empty_the_roll()


def read(*shown, answers=False):
    """The words of a handout, with those in its charts."""
    outputs = {number: [it] for number, it in enumerate(shown, 1)}
    lesson = Lesson(Path("a.ipynb"), "a", "", cells=[new_code_cell() for _ in shown])
    html = handout(lesson, outputs, answers).partition("<article")[2]

    def words(found):
        return "|".join(ElementTree.fromstring(b64decode(found[1])).itertext())

    return re.sub(r'base64,([^"]+)', words, html).replace("\u00a0", " ")


def sketching(make, outcome, **where):
    panel = make(Slope)
    predict = Sketch("sketch", "Mark it.", "line", outcome, **where)
    task = Task("t", "Steepen it.", panel, lambda it: it.slope > 0, solution={"slope": 0.0005})
    return Step("s", "Title", "Text.", panel, predict=predict, task=task)


def test_nothing_of_its_own_step_or_a_later_one_comes_before_a_predictions_stop(make):
    predict, task = Predict("p", "Which way?", ["Up", "Down"]), Text("t", "SECRET task")
    first = Step("a", "First", "Text.", make(Slope), predict=predict, task=task)
    later = Step("b", "SECRET heading", "SECRET opening", make(Slope))
    front, back = read(first, later).split(STOP)
    assert "Which way?" in front and "Abundance N" in front and "SECRET" not in front
    continued, rest = back.split("SECRET heading")
    for part in ("title", "legend", "sentence", "table"):
        assert f"SECRET {part}" in continued and f"SECRET {part}" in rest
    assert "SECRET task" in continued


def test_making_the_students_copy_leaves_the_outcome_withheld_for_a_static_site(make):
    step = Step("a", "First", "Text.", make(Slope), predict=Predict("p", "Which way?"))
    assert read(step) == read(step)


def test_predictions_outside_a_step_end_a_sheet_together(make):
    front, back = read(Predict("a", "One?"), Predict("b", "Two?"), make(Slope)).split(STOP)
    assert "One?" in front and "Two?" in front and "SECRET legend" in back


def test_a_sketch_says_what_to_do_with_a_pencil_and_labels_each_value(make):
    front = read(sketching(make, [0.013, 0.32], at=[13, 320])).partition(STOP)[0]
    assert "With a pencil, put a cross on each dashed line, at N = 13 and N = 320." in front
    assert "|13|320" in front and "Mark your prediction here" in front
    assert "32%" not in front and "outcome" not in front


def test_crowded_values_each_have_a_guide_and_no_label_lies_on_another(make):
    at = [1, 2, 100, 110, 120, 130, 1000]
    step = sketching(make, [0.5] * len(at), at=at)
    step.panel.live_view.build(wait=True)
    _, chart = _with_guides(step.panel.logic.still(), step.predict.asked)
    assert [it.x[0] for it in chart.layers if it.kind == "line"] == at
    rows = {it.detail[0][0]: it.y[0] for it in chart.layers if it.kind == "text"}
    assert len({rows["100"], rows["110"], rows["120"]}) == 3 and "130" not in rows


def test_one_mark_has_a_ruler_to_go_on(make):
    step = sketching(make, 24)
    assert "one cross on the thick scale" in read(step)
    _, chart = _with_guides(step.panel.logic.still(), step.predict.asked)
    assert {2, 20, 30, 900} <= {x for layer in chart.layers for x in layer.x}


def test_a_sketch_that_misses_its_chart_asks_for_no_pencil(make):
    assert "With a pencil" not in read(sketching(make, [0.5], at=[5000]))


def test_the_instructor_has_a_sketchs_outcome_from_before_the_task_and_no_stop(make):
    step = sketching(make, lambda it: [13 * it.slope, 320 * it.slope], at=[13, 320])
    copy = read(step, answers=True)
    assert "1% at N = 13; 32% at N = 320" in copy and "|the outcome" in copy
    assert STOP not in copy and step.panel.slope == 0.0005
