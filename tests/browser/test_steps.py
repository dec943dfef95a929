"""Every lesson in steps, from a server."""

import pytest
from playwright.sync_api import expect

from tests.browser import driving, steps
from tests.browser.access import axe_findings, check_access
from tests.browser.calls import callers_of
from tests.teaching.lessons import IN_STEPS

LAPTOP, PHONE = {"width": 1280, "height": 720}, {"width": 390, "height": 780}
HEADER = 49


def opened(new_page, server_for, lesson, screen):
    page = new_page(dark=IN_STEPS.index(lesson) % 2 == 1)
    page.set_viewport_size(screen)
    driving.visit(page, server_for().lesson_url(lesson.id), scroll=False)
    # The first screen has something to do: the first step, or all of the Recall that precedes it.
    recall = page.locator("main > .site-output:has(.pw-recalled)")
    if any("Recall(" in cell.source for cell in lesson.cells[: lesson.steps[0].cell]):
        expect(recall).to_be_in_viewport(ratio=1)
    else:
        expect(page.locator(".pw-step input:visible").first).to_be_in_viewport(ratio=1)
    above = sum(it.bounding_box()["height"] for it in recall.all())
    assert page.locator(".bqplot.figure").first.bounding_box()["y"] - above <= 450
    return page


@pytest.fixture
def callers(lesson):
    with callers_of(lesson) as callers:
        yield callers


@pytest.mark.parametrize("lesson", IN_STEPS, ids=lambda it: it.id)
def test_each_step_fits_a_laptop_and_a_phone_and_can_be_shown(
    new_page, server_for, lesson, callers
):
    page = opened(new_page, server_for, lesson, LAPTOP)
    # Show me then goes straight to the solution. Other tests watch it glide.
    page.emulate_media(reduced_motion="reduce")
    has_predicted, too_tall = False, {}
    for number, outline in enumerate(lesson.steps, 1):
        step = steps.open_step(page, number)
        expect(step.locator("h2")).to_contain_text(f"{number} of {len(lesson.steps)}")
        heights = [step.bounding_box()["height"]]
        if step.get_attribute("data-stage") == "predict":
            expect(step.locator(".pw-control:visible, .pw-live:visible")).to_have_count(0)
            if not has_predicted:
                assert axe_findings(page, ".pw-step[data-stage=predict]") == []
            has_predicted = True
            steps.predict(step)
        if step.locator(".pw-asks").count():
            expect(step).to_have_attribute("data-stage", "try")
            expect(step.locator(".pw-step-closing:not([data-outcome]) p")).to_have_count(0)
        assert 1 <= step.locator(".pw-chart").count() <= 2
        assert step.locator(".pw-control:visible").count() <= 3
        for hint in step.get_by_role("button", name="Hint").all():
            hint.click()
        heights.append(step.bounding_box()["height"])
        if caller := callers.get(outline.key):
            caller.miss(step)
            heights.append(step.bounding_box()["height"])
            steps.next_case(step)
            heights.append(step.bounding_box()["height"])
        steps.finish(step)
        heights.append(step.bounding_box()["height"])
        if max(heights) > 670:
            too_tall[outline.key] = heights
        if step.locator("[data-kind=task]").count():
            assert steps.result_of(page, outline.last_question)["shown"], outline.key
    assert too_tall == {}
    expect(page.locator(".site-bar > .site-done")).to_have_count(len(lesson.steps))
    check_access(page)
    # That has left the page as narrow as a phone.
    for step, outline in zip(page.locator(".pw-step").all(), lesson.steps, strict=True):
        assert steps.height_of_the_work(step) <= PHONE["height"] - HEADER, outline.key
