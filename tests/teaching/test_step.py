import math

import pytest
from ipywidgets.widgets.widget import _instances as open_widgets

import popwidgets as pw
from popwidgets import kit
from popwidgets.teaching import Number, Predict, Sketch, Step, Task, Text
from popwidgets.teaching.roll import STEPS
from tests.teaching.rolls import empty_the_roll


@pytest.fixture(autouse=True)
def fresh_roll():
    yield
    empty_the_roll()


@pytest.fixture
def panel(make):
    return make(pw.GrowthCurve, controls=["theta"], charts=["curve"])


def legend(panel):
    return panel.live_view.parts.widget.children[0].children[0].value


def tell(step, **news):
    step.opening._handle_custom_msg(news, [])


def test_the_outcome_does_not_reach_the_browser_until_the_prediction_is_made(panel):
    step = Step("s", "S", "Text.", panel, predict=Predict("p", "?"), sentence=lambda it: "r is -1.")
    panel.live_view.build()
    assert "growth from one count" in legend(panel) and "curve" not in legend(panel)
    assert "waits for your prediction" in panel.live_view.status.status["sentence"]
    tell(step, withhold=False)
    assert "your curve" in legend(panel) and "true curve" in legend(panel)
    assert panel.live_view.status.status["sentence"] == "r is −1."


def test_the_whole_panel_and_its_exports_leave_nothing_out(panel):
    Step("s", "S", "Text.", panel, omit=["true curve"], sentence=lambda it: "Ours.")
    panel.live_view.build()
    assert "true curve" not in legend(panel) and b"true curve" in panel.export("svg")
    panel.logic.open_out(True)
    assert "true curve" in legend(panel) and "loses" in panel.live_view.status.status["sentence"]


def test_a_withheld_chart_keeps_its_axes_and_loses_its_title(make):
    panel = make(pw.EnsemblePanel, replicates=100)
    names = [chart.name for chart in panel.picture.charts]
    step = Step(
        "s", "S", "Text.", panel, predict=Predict("p", "?"), withhold=[names[0], "nonesuch"]
    )
    whole, shown = panel.picture, step.stages.shown(panel.picture)
    assert "%" in whole.charts[0].title and "%" not in shown.charts[0].title
    assert shown.charts[0].x == whole.charts[0].x
    assert not any(layer.label for layer in shown.charts[0].layers)
    assert len(shown.charts[1].layers) == len(whole.charts[1].layers)
    assert "withholds “nonesuch”" in shown.notes[0]


def test_a_sketch_is_placed_in_the_charts_units_and_kept_beside_the_outcome(panel):
    sketch = Sketch("k", "Draw.", "curve", lambda it: it.truth.growth([20, 100]), at=[20, 100])
    step = Step("s", "S", "Text.", panel, predict=sketch)
    panel.live_view.build()
    assert sketch.asked.progress["outcome"] == pytest.approx([0.4, 0])
    assert sketch.asked.progress["across"][1] == pytest.approx(100 / panel.picture.charts[0].x.high)
    for damaged in ("x", [1], [1, None], {"a": 1}, [[1, 2], [3]]):
        tell(step, withhold=False, sketched=damaged)
        assert "your prediction" not in legend(panel) and not panel.error
    tell(step, withhold=False, sketched=[0.3, 0.1])
    (mark,) = [
        it for it in step.stages.shown(panel.picture).charts[0].layers if "prediction" in it.label
    ]
    assert (mark.x.tolist(), mark.y.tolist()) == ([20, 100], [0.3, 0.1])


@pytest.mark.parametrize(("chart", "at", "cause"), [("curv", 9, "curve"), ("curve", 900, "lie on")])
def test_a_sketch_that_misses_its_chart_is_reported(panel, chart, at, cause):
    Step("s", "S", "Text.", panel, predict=Sketch("k", "Draw.", chart, [0], at=[at]))
    panel.live_view.build()
    assert cause in panel.error


def test_show_me_glides_and_first_undoes_whatever_would_spoil_it(panel):
    task = Task("t", "Do.", panel, lambda it: it.result.loss < 1, solution={"theta": 0.01})
    panel.live_view.build()
    task.asked.solve(0.5, afresh=True)
    assert panel.theta == pytest.approx(0.1)
    panel.update(model="gompertz", K=250)
    panel.picker.seed = 9
    task.asked.solve(1, afresh=True)
    assert (panel.model, panel.K, panel.picker.seed, panel.theta) == (
        "theta-logistic",
        100,
        3,
        0.01,
    )


def test_one_control_of_a_picker_can_be_offered_and_shown(make):
    panel = make(pw.GullyExplorer, controls=["census.steps"], charts=["profile"])
    task = Task("t", "Do.", panel, lambda it: len(it.census) > 50, solution={"census.steps": 80})
    panel.live_view.build()
    (controls,) = panel.live_view.side.children
    assert [it["name"] for it in controls.controls] == ["steps"]
    task.asked.solve(1, afresh=True)
    assert task.met and controls.values["steps"] == 80
    panel.logic.open_out(True)
    assert panel.live_view.side.children[0] is panel.picker


def test_no_live_number_or_answer_outlasts_its_picture(panel):
    task = Task("t", "Do.", panel, lambda it: True, live=lambda it: f"θ - 2 = {it.theta - 2:g}")
    slips = {(lambda it: math.log10(it.K)): "Use ln."}
    number = Number("n", "ln K?", lambda it: math.log(it.K), 0.01, panel=panel, replies=slips)
    panel.refresh()
    assert task.asked.progress["live"] == "θ - 2 = −1"
    assert (number.asked.progress["shown"], number.asked.progress["slips"]) == (
        "4.61",
        [[2, "Use ln."]],
    )
    panel.census = [0, 0, 0, 0]
    assert panel.error and (task.asked.progress, number.asked.progress) == ({"met": False}, {})


@pytest.mark.parametrize(
    ("make_it", "cause"),
    [
        (lambda p: Step("s", "S", " "), "text is empty"),
        (lambda p: Step("s", "S", "T", "panel"), "panel must be a Panel"),
        (lambda p: Step("s", "S", "T", predict=Text("t", "?")), "Predict or Sketch"),
        (lambda p: Step("s", "S", "T", predict=Sketch("k", "?", "curve", 1)), "needs a panel"),
        (lambda p: Step("s", "S", "T", p, sentence="words"), "function of the panel"),
        (lambda p: [Step(key, "S", "T", p) for key in "ab"], "in another step"),
        (lambda p: Predict("p", "?", ["a", "b"], outcome="c"), "not one of the options"),
        (lambda p: Predict("p", "?", ["a", "b"], replies=["a"]), "must be a dict"),
        (lambda p: Sketch("k", "?", "curve", [1], at=[1, 2]), "a number for each"),
        (lambda p: Sketch("k", "?", "curve", [1, 2], at=[2, 1]), "numbers that rise"),
        (lambda p: Number("n", "?", lambda it: 1), "panel must be a panel"),
        (lambda p: Number("n", "?", 1, replies={"two": "No."}), "key of replies"),
        (lambda p: Task("t", "?", p, bool, solution={"thta": 1}), "theta"),
        (lambda p: Task("t", "?", p, bool, solution=7), "settings that do the task"),
    ],
)
def test_an_authors_mistake_is_named(panel, make_it, cause):
    with pytest.raises(pw.PopwidgetsError, match=cause):
        make_it(panel)


def test_a_step_that_is_made_again_keeps_its_place_and_leaves_nothing_behind(panel):
    Step("a", "A", "Text.", panel)
    Step("b", "B", "Text.")
    before = len(open_widgets)
    again = Step("a", "A", "Other text.", panel)
    assert [it["key"] for it in STEPS.entries] == ["a", "b"]
    assert (len(open_widgets), panel.key) == (before, "a")
    again.close()
    assert panel.logic.step is None


def test_the_panel_moves_to_the_ending_as_the_explanation_opens(panel):
    step = Step("s", "S", "Text.", panel, task=Text("t", "?"), ending={"theta": 3})
    panel.update(K=150)
    step.stages.explain()
    assert (panel.theta, panel.K) == (3, 150)
    with pytest.raises(pw.PopwidgetsError, match="ending must give"):
        Step("s", "S", "Text.", panel, ending=3)


def test_what_is_explored_neither_counts_nor_stays(panel):
    task = Task("t", "Do.", panel, lambda it: it.K > 200, solution={"K": 250})
    number = Number("n", "K?", lambda it: it.K, panel=panel)
    Step("s", "S", "Text.", panel, task=task)
    panel.live_view.build()
    panel.theta = 3
    panel.logic.open_out(True)
    panel.update(K=300, theta=5)
    panel.picker.seed = 9
    assert not task.met and "whole panel" in number.asked.progress["problem"]
    explored = panel.state
    panel.logic.open_out(False)
    assert (panel.theta, panel.K, panel.picker.seed, number.asked.progress["right"]) == (
        3,
        100,
        3,
        100,
    )
    panel.restore(explored)
    task.asked.solve(1, afresh=True)
    assert (panel.logic.focus.is_opened_out, task.met, task.asked.progress["own"]) == (
        False,
        True,
        False,
    )


@pytest.mark.parametrize("name", ["logic", "heading", "title", "charts", "controls"])
def test_a_users_setting_may_have_a_name_that_the_kit_uses(make, name):
    members = {
        name: kit.Number(1.0, 0, 10, "Mine"),
        "_compute": lambda self: getattr(self, name),
        "_draw": lambda self, result: kit.Picture(f"It is {result:g}."),
    }
    panel = make(type("Mine", (kit.Panel,), members), **{name: 2})
    task = Task("t", "Do.", panel, lambda it: it.result == 3, solution={name: 3})
    Step("s", "S", "Text.", panel, task=task)._repr_mimebundle_()
    panel.children[-1].identify()
    task.asked.solve()
    assert task.met and panel.live_view.status.title == "Mine"
    assert f"Mine({name}=3)" in panel.export("python").decode()


def test_a_steps_sentence_comes_after_its_task_has_been_checked(panel):
    task = Task("t", "Do.", panel, lambda it: it.theta > 2)
    step = Step("s", "S", "Text.", panel, task=task, sentence=lambda it: f"{task.met}{it.error}")
    panel.live_view.build()
    panel.report("An old problem.")
    panel.theta = 3
    assert panel.live_view.status.status["sentence"] == step.stages.still().sentence == "True"
