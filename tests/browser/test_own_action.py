"""Only a student's own action in a step completes it, and an answer has one standing."""

import pytest
from playwright.sync_api import expect

import popwidgets as pw
from popwidgets import teaching as ask
from popwidgets.teaching.sheets import load_sheet
from tests.browser import steps
from tests.browser.desk import Desk, link_to


@pytest.fixture
def desk(stage):
    return Desk(stage)


def test_a_link_waits_for_the_prediction_and_leaves_the_step_as_it_was(desk):
    desk.open(suffix=link_to(0.42, r_m=1.5), predicts=True)
    assert (desk.panel.theta, desk.panel.logic.focus.is_opened_out) == (1, False)
    assert "once you have made or skipped" in desk.step.stages.shown(desk.panel.picture).notes[0]
    desk.press("Skip")
    assert (desk.panel.theta, desk.panel.r_m, desk.panel.logic.focus.is_opened_out) == (
        0.42,
        1.5,
        True,
    )
    desk.move(theta=0.4)
    expect(desk.stage.card("task")).to_contain_text("Nothing in the whole panel counts")
    desk.open(predicts=True)
    assert desk.panel.theta == 0.4
    desk.panel.logic.open_out(False)
    desk.wait()
    assert (desk.panel.theta, desk.panel.r_m, desk.state_of("task")) == (1, 0.5, "open")
    desk.move(theta=0.3)
    assert desk.answers()["one", "task"] == "0.3"


def test_a_link_does_not_tick_a_task_outside_a_step(stage):
    stage.page.clock.install()
    panel = pw.GrowthCurve(key="bend")
    panel.refresh()
    task = ask.Task("task", "Bend it.", panel, lambda it: it.theta < 0.5)
    stage.show(stage.keeper_of(panel), task, at="/one" + link_to(0.42))
    stage.page.clock.run_for(1000)
    expect(stage.card("task")).to_contain_text("with a move of your own")
    assert task.met and stage.card("task").get_attribute("data-state") == "open"


def test_show_me_that_is_cut_short_neither_ticks_nor_taints_the_task(desk):
    desk.open()
    desk.stage.press("Show me")
    while desk.panel.theta >= 0.5:
        desk.page.clock.run_for(100)
        desk.stage.sync()
    desk.stage.sync()
    desk.open()
    assert desk.step.task.met and desk.state_of("task") == "open"
    desk.move(theta=0.3)
    assert desk.state_of("task") == "right" and not steps.stored(desk.page, "task")["shown"]


def test_clearing_takes_the_settings_too_and_nothing_comes_back(desk):
    desk.open()
    desk.move(theta=0.3)
    desk.press("Clear this lesson")
    desk.press("Erase them")
    desk.wait()
    assert (desk.panel.theta, desk.stage.storage()) == (1, {})


def test_a_step_keeps_its_slider_through_edits_but_not_what_its_text_takes_for_granted(desk):
    desk.open()
    desk.move(theta=3, K=250)
    desk.open(prompt="Make it concave.")
    assert (desk.panel.theta, desk.panel.K) == (3, 250)
    desk.open(r_m=0.2)
    assert (desk.panel.theta, desk.panel.K, desk.panel.r_m) == (3, 100, 0.2)


def standings(stage, question, tmp_path):
    """What the card, the sheet's list and the marks make of the stored answer."""
    stage.show(question, ask.AnswerSheet())
    stage.sign("Student A")
    answer = load_sheet(stage.download("Download answer sheet", tmp_path)).answers[0]
    marked = "right" if answer.is_right else "shown" if answer.shown else answer.status
    places = stage.card(question.key), stage.page.locator(".pw-answers > li").first
    return {*(it.get_attribute("data-state") for it in places), marked}


def choice(right="Falls", wrong="Rises"):
    return ask.Choice("c", "Which?", right, {wrong: "No."})


def test_a_stray_click_changes_no_standing(stage, tmp_path):
    stage.show(choice())
    stage.page.get_by_role("radio", name="Rises").check()
    stage.press("Check")
    stage.page.get_by_role("radio", name="Falls").check()
    assert steps.stored(stage.page, "c")["correct"] is False
    stage.press("Check")
    stage.page.get_by_text("Rises").click(force=True)
    assert standings(stage, choice(), tmp_path) == {"right"}


def test_a_choice_is_marked_by_the_question_as_it_now_is_unless_its_option_has_gone(
    stage, tmp_path
):
    stage.show(choice())
    stage.page.get_by_role("radio", name="Falls").check()
    stage.press("Check")
    assert standings(stage, choice(right="Drops"), tmp_path) == {"right"}
    expect(stage.card("c")).to_contain_text("You chose “Falls”, before the options were reworded")
    assert standings(stage, choice("Rises", "Falls"), tmp_path) == {"wrong"}


def test_a_corrected_tolerance_reaches_the_page_the_sheet_and_a_saved_file(stage, tmp_path):
    def number(tolerance):
        return ask.Number("n", "How many?", 10, tolerance)

    stage.show(number(0.1))
    for typed in ("10.5", "10.4"):
        stage.page.get_by_label("How many?").fill(typed)
        stage.press("Check")
    stage.press("Show the answer")
    expect(stage.page.get_by_label("How many?")).not_to_be_editable()
    assert standings(stage, number(0.1), tmp_path) == {"shown"}
    assert standings(stage, number(1), tmp_path) == {"right"}
    stage.show(ask.AnswerSheet(), at="/another-lesson")
    (saved,) = load_sheet(stage.download("Save to a file", tmp_path)).answers
    assert saved.is_right and saved.first_right


def test_a_sample_is_no_setting_and_travels_with_the_file(stage, tmp_path):
    def opened():
        panel = pw.GullyExplorer(pw.DataPicker(), controls=["theta"], charts=["curve"])
        step = ask.Step("own", "Title", "Text.", panel, own_sample=True)
        stage.widgets.append(step)
        stage.show(step.opening, stage.keeper_of(panel), ask.AnswerSheet())
        stage.sync()
        return panel

    first = opened()
    first.theta = 0.3
    stage.sync()
    file = stage.download("Save to a file", tmp_path)
    stage.page.evaluate("localStorage.clear()")
    second = opened()
    expect(stage.load(file)).to_have_text("Loaded 0 answers and the settings of 1 panel.")
    stage.sync()
    stage.sync()
    assert (second.theta, second.picker.seed) == (0.3, first.picker.seed)
