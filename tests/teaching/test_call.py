import pytest

import popwidgets as pw
from popwidgets.app.headless.printed_steps import solved, to_do
from popwidgets.teaching import Call, Predict, Step, Vote, printing
from tests.teaching.rolls import empty_the_roll

CASES = [{"census.seed": seed} for seed in (3, 4, 5)]


@pytest.fixture(autouse=True)
def fresh_roll():
    yield
    empty_the_roll()


@pytest.fixture
def panel(make):
    return make(pw.GrowthCurve, make(pw.DataPicker), controls=["theta"], charts=["curve"])


def call(panel, cases=CASES, **how):
    how = how or {"answer": lambda it: it.picker.seed, "tolerance": 0}
    return Call("c", "Which?", panel, cases, reply=lambda it: f"It was {it.picker.seed}.", **how)


def tell(step, **news):
    step.task._handle_custom_msg(news, [])


def labels(step):
    return {layer.label for layer in step.stages.still().charts[0].layers}


def test_nothing_of_the_outcome_is_sent_until_the_case_is_run(panel):
    step = Step("s", "S", "Text.", panel, task=call(panel))
    panel.refresh()
    assert step.task.asked.progress == {"case": 0, "met": False}
    assert "true curve" not in labels(step)
    tell(step, case=0, phase="judging")
    assert step.task.asked.progress["right"] == 3 and "true curve" in labels(step)
    tell(step, case=4, phase="open", afresh=True)
    assert step.task.asked.progress == {"case": 1, "met": False} and panel.picker.seed == 4


def test_reset_and_stored_settings_stay_in_the_case_in_hand(panel):
    step = Step("s", "S", "Text.", panel, task=call(panel))
    panel.theta = 3
    stored = panel.state
    tell(step, case=2, phase="open")
    assert (panel.picker.seed, panel.theta) == (5, 3)
    panel.reset()
    assert (panel.picker.seed, panel.theta) == (5, 1)
    panel.logic.take("stored", stored, is_familiar=True)
    assert (panel.picker.seed, panel.theta) == (5, 3)


def test_a_link_waits_until_the_call_has_been_judged(panel):
    step = Step("s", "S", "Text.", panel, task=call(panel))
    panel.refresh()
    panel.logic.take("link", panel.state, is_familiar=True)
    assert step.stages.still().notes == ["The whole panel will open once you have made your call."]
    tell(step, case=0, phase="judging")
    assert step.task.asked.progress["run"]
    tell(step, case=0, phase="judged")
    assert panel.logic.focus.is_opened_out


def test_printing_a_call_leaves_its_controls_where_they_were(panel):
    how = {"check": lambda it: it.theta > 2, "solution": {"theta": 3}}
    step = Step("s", "S", "Text.", panel, task=call(panel, **how))
    panel.refresh()
    to_do(step.stages)
    assert panel.theta == 1


def test_on_paper_the_outcome_is_overleaf(panel):
    step = Step("s", "S", "Text.", panel, task=call(panel))
    panel.refresh()
    front, back = to_do(step.stages).split("Turn over")
    assert "It was 3." in back and "It was" not in front
    assert "In the first case:</strong> 3. It was 3." in solved(step.stages)


def test_a_vote_is_printed_with_its_evidence():
    printed = printing.asking(Vote("v", "So?", "A *clue*.", "Smith").asked.details)
    assert "from Smith.</strong> A <em>clue</em>." in printed and printed.count("<li>") == 4


@pytest.mark.parametrize(
    ("cases", "how", "message"),
    [
        (CASES, {"answer": len}, "Say how the student calls it"),
        (CASES, {"check": bool}, "Say how the student calls it"),
        (CASES, {"answer": len, "options": ["a", "b"], "replies": {"c": "No."}}, "replies"),
        (CASES[:1], {}, "at least 2 dicts"),
        ([{"K": 90}, {"r_m": 1}], {}, "the same settings"),
        ([{"theta": 2}, {"theta": 3}], {}, "cannot have a control"),
        ([{"colour": 2}, {"colour": 3}], {}, "colour"),
    ],
)
def test_a_call_that_could_not_work_is_refused(panel, cases, how, message):
    with pytest.raises(pw.PopwidgetsError, match=message):
        call(panel, cases, **how)


def test_a_call_is_its_steps_only_prediction(panel):
    with pytest.raises(pw.PopwidgetsError, match="neither predict nor own_sample"):
        Step("s", "S", "Text.", panel, predict=Predict("p", "?"), task=call(panel))


def test_a_set_up_stands_in_until_the_prediction_is_made(panel, make):
    set_up = make(pw.CountsToRates, pw.examples.census("yeast"), charts=["counts"])
    step = Step("s", "S", "Text.", panel, predict=Predict("p", "?"), set_up=set_up)
    panel.refresh()
    assert [it.name for it in step.stages.still().charts] == ["counts"]
    step.stages.withhold(False)
    assert [it.name for it in step.stages.still().charts] == ["curve"]
