"""Steps as an instructor may write them, unlike any of ours."""

import pytest
from playwright.sync_api import expect

from tests.app.notebooks import write_notebook
from tests.browser import driving, steps
from tests.browser.access import check_access
from tests.browser.panels import press, set_value

CELLS = [
    "import popwidgets as pw\nfrom popwidgets.teaching import *",
    """noise = pw.NoisePanel()
Step("whole", "All of it", "Text.", noise, explanation="Because.",
     task=Task("long", "Count longer.", noise, lambda it: it.years > 50))""",
    """Step("words", "No *figure*", "A list:\\n\\n- $x^2$\\n- <b>two</b>",
     explanation="That is why.", predict=Predict("guess", "Guess."), task=Text("why", "Why?"))""",
    """curve = pw.GrowthCurve(model="ricker", controls=["K"], charts=["curve"])
def live(panel):
    if panel.K < 20:
        raise pw.PopwidgetsError("Too few.")
    return f"<i>{panel.K:g}</i>"
Step("last", "Last", "Text.", curve, task=Task("k", "Go.", curve, lambda it: False, live=live))""",
    "AnswerSheet()",
]


@pytest.fixture
def page(open_lesson, tmp_path):
    return open_lesson(write_notebook(tmp_path / "own.ipynb", *CELLS, text="# Own"))


def test_any_part_of_a_step_can_be_left_out_and_nothing_is_locked(page):
    whole, words, last = page.locator(".pw-step").all()
    expect(whole.get_by_role("button", name="Explore everything")).to_be_visible()
    steps.finish(whole)
    expect(whole.locator(".pw-step-closing")).to_contain_text("Because.")

    assert [words.locator(tag).count() for tag in ("h2 em", "li", "msup", ".pw-prose b")] == [
        1,
        2,
        1,
        0,
    ]
    words.get_by_label("Guess.").fill("<b>Up</b>")
    press(words, "Commit")
    expect(words.locator(".pw-made:visible")).to_have_text("You predicted: <b>Up</b>")
    words.get_by_label("Why?").fill("Since")
    expect(words).to_have_attribute("data-stage", "try")
    press(words, "Show the explanation")
    expect(words.locator(".pw-step-closing")).to_contain_text("That is why.")

    expect(last.locator(".pw-live")).to_have_text("<i>100</i>")
    set_value(last, "K", 10)
    expect(last.locator(".pw-asks")).to_contain_text("Too few.")
    expect(last.locator(".pw-live")).to_be_empty()

    press(page.locator(".pw-sheet"), "Clear this lesson")
    press(page.locator(".pw-sheet"), "Erase them")
    expect(last.locator(".pw-live")).to_have_text("<i>100</i>")
    expect(words).to_have_attribute("data-stage", "predict")
    expect(page.locator(".site-done")).to_have_count(0)
    driving.settle(page)
    check_access(page)
