"""Every lesson as a static page, opened from a disk on a phone, and then printed."""

import pypdfium2
import pytest
from playwright.sync_api import expect

from tests.app.export.reading import COARSEST, exported, notes_of
from tests.browser import paper, static, steps
from tests.browser.access import check_access
from tests.browser.calls import callers_of
from tests.teaching.lessons import IN_STEPS

PHONE, HEADER = {"width": 390, "height": 780}, 49


def on_a_phone(page, file):
    page.set_viewport_size(PHONE)
    page.emulate_media(reduced_motion="reduce")
    return static.visit(page, file.as_uri())


def call_each_rightly(page, lesson):
    """Each after a miss. Returns how many Calls there are."""
    with callers_of(lesson) as callers:
        for number, outline in enumerate(lesson.steps, 1):
            if caller := callers.get(outline.key):
                caller.miss(step := steps.open_step(page, number))
                caller.make_up_for_it(step)
                record = steps.stored(page, outline.last_question)
                assert record["correct"] and not record["shown"], outline.key
    expect(page.locator(".pw-problem:visible")).to_have_count(0)
    return len(callers)


@pytest.mark.parametrize("lesson", IN_STEPS, ids=lambda it: it.id)
def test_every_step_can_be_done_on_a_phone_with_no_server(new_page, lesson, tmp_path):
    assert not exported(lesson.path, tmp_path, **COARSEST).failures
    assert notes_of(tmp_path)[lesson.address]["warnings"] == []
    page = on_a_phone(new_page(dark=True), file := tmp_path / f"{lesson.id}.html")
    has_calls = page.locator("[data-call]").count()
    calls = call_each_rightly(on_a_phone(new_page(), file), lesson) if has_calls else 0
    predictions, only_outcome_overleaf = 0, []
    for number, outline in enumerate(lesson.steps, 1):
        step = page.locator(".pw-step").nth(number - 1)
        if step.get_attribute("data-stage") == "predict":
            predictions += 1
            step.get_by_role("button", name="Skip").click()
            expect(step.locator(".pw-sentence")).not_to_contain_text("waits for your prediction")
        assert steps.height_of_the_work(step) <= PHONE["height"] - HEADER, outline.key
        if not step.locator(".pw-asks .pw-card:not([data-call])").count():
            only_outcome_overleaf.append(number)
        steps.finish(step)
        if step.locator("[data-kind=task]").count():
            assert steps.result_of(page, outline.last_question)["shown"]
    expect(page.locator(".site-bar > .site-done")).to_have_count(len(lesson.steps))
    expect(page.locator(".pw-problem:visible")).to_have_count(0)

    page.wait_for_selector("body[data-printable=ready]")
    for size in paper.SIZES:
        pdf = pypdfium2.PdfDocument(page.pdf(format=size))
        pages = paper.pages_of(pdf)
        assert paper.misplaced_stops(pages) == []
        assert sum(paper.STOP in it for it in pages) == predictions + calls
        assert paper.steps_cut_in_two(pages, len(lesson.steps), only_outcome_overleaf) == []
    text = static.text_of(pdf)
    assert all(f"\n{number}. " in text for number in range(1, len(lesson.steps) + 1))
    assert "Getting ready" not in text and "had not finished" not in text
    check_access(page)
