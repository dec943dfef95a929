"""The ID on the answer sheet, and the sample that follows from it."""

from playwright.sync_api import expect

import popwidgets as pw
from popwidgets import teaching as ask
from popwidgets.teaching.sheets import load_sheet
from tests.browser.test_questions import SAMPLES, choice

ID = "Student ID or e-mail"


def test_the_sheet_carries_an_id_and_says_when_it_has_none(stage, tmp_path):
    stage.show(choice(), ask.AnswerSheet())
    stage.page.get_by_label("Your name").fill("Student A")
    assert load_sheet(stage.download("Download answer sheet", tmp_path)).id == ""
    expect(stage.page.locator(".pw-sheet")).to_contain_text("It has no ID")
    stage.page.get_by_label(ID).fill(" <b>007 ")
    sheet = stage.download("Download answer sheet", tmp_path)
    assert load_sheet(sheet).id == "<b>007"
    stage.press("Erase all my work")
    stage.press("Erase them")
    expect(stage.page.get_by_label(ID)).to_have_value("")
    stage.load(SAMPLES / "sheet-v1-id.html")
    expect(stage.page.get_by_label(ID)).to_have_value("00124")
    stage.page.goto(sheet.as_uri())
    expect(stage.page.locator("body")).to_contain_text("<b>007")


def test_a_sample_follows_the_id_until_its_question_is_answered(stage):
    panel = pw.NoisePanel(controls=["sigma"])
    step = ask.Step("own", "Title", "Text.", panel, task=(asked := choice()), own_sample=True)
    stage.widgets += [step, panel]
    widgets = step.opening, asked, ask.AnswerSheet()

    def seed(id_=None, afresh=False):
        if afresh:
            stage.page.evaluate("localStorage.clear()")
        stage.show(*widgets)
        if id_:
            stage.sign("", id_)
            stage.sync()
        return panel.seed

    anonymous = seed()
    assert seed() == anonymous and any(seed(afresh=True) != anonymous for _ in range(5))
    mine = seed("a@example.org")
    assert seed("b@example.org") != mine == seed(" A@example.org", afresh=True)
    stage.page.get_by_label("Rises").check()
    stage.press("Check")
    assert seed("b@example.org") == mine


def test_a_sample_stays_once_its_number_has_been_shown(stage):
    panel = pw.NoisePanel(controls=["sigma"])
    asked = ask.Number("n", "How many?", 1, 0.1)
    step = ask.Step("own", "Title", "Text.", panel, task=asked, own_sample=True)
    stage.widgets += [step, panel]
    stage.show(step.opening, asked, ask.AnswerSheet())
    mine = panel.seed
    stage.press("Show me")
    for id_ in ("a@example.org", "b@example.org"):
        stage.sign("", id_)
        stage.sync()
        assert panel.seed == mine
