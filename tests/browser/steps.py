"""Work through a lesson's steps as a student does, and measure them."""

import re

from playwright.sync_api import expect

from popwidgets.teaching.sheets import load_sheet
from tests.browser import driving

_TOGETHER = """step => {
    const boxes = ['.pw-control', '.pw-chart', '.pw-live:not(:empty)']
        .flatMap(kind => [...step.querySelectorAll(kind)].filter(it => it.checkVisibility())
            .slice(0, kind === '.pw-chart' ? 2 : 1))
        .map(it => it.getBoundingClientRect());
    return Math.max(...boxes.map(it => it.bottom)) - Math.min(...boxes.map(it => it.top));
}"""


def open_step(page, number):
    """Scroll to a step, from 1, and wait for its figure."""
    cell = page.locator(".site-step").nth(number - 1)
    cell.evaluate("cell => cell.scrollIntoView()")
    step = cell.locator(".pw-step[data-stage]")
    expect(step.locator(".pw-status")).to_have_attribute("data-state", "ready")
    step.locator(".plotarea_background").first.wait_for()
    driving.settle(page, quiet_ms=100)
    return step


def repainting(step, action):
    status = step.locator(".pw-status")
    before = status.get_attribute("data-paints")
    action()
    expect(status).not_to_have_attribute("data-paints", before)
    driving.settle(step.page, quiet_ms=100)


def predict(step, option=0):
    """Choose an option, or nudge the first handle of a sketch, and commit."""
    card = step.locator('[data-kind="predict"]')
    if card.get_by_role("radio").count():
        card.get_by_role("radio").nth(option).check()
    else:
        card.get_by_role("slider").first.press("ArrowUp")
    repainting(step, card.get_by_role("button", name="Commit").click)


def finish(step):
    """Press Show me, write something, or try each option of a multiple choice.

    A step with no task is finished by its prediction.
    """
    card = step.locator(".pw-asks .pw-card")
    if not card.count():
        pass
    elif card.get_attribute("data-kind") == "text":
        card.get_by_role("textbox").fill("They fell.")
        card.get_by_role("button", name="Compare with a model answer").click()
    elif card.get_attribute("data-kind") != "choice":
        card.get_by_role("button", name="Show me").click()
    else:
        for radio in card.get_by_role("radio").all():
            if card.get_attribute("data-state") != "right":
                radio.check()
                radio.press("Enter")
    expect(step).to_have_attribute("data-stage", "explain")


def next_case(step):
    """Go on from a call that has been answered."""
    repainting(step, step.get_by_role("button", name=re.compile(" case$")).click)


def height_of_the_work(step):
    """From top to bottom of the charts, the live number and the first control."""
    return step.evaluate(_TOGETHER)


def download_sheet(page, path):
    page.locator("main > .site-output").last.evaluate("it => it.scrollIntoView()")
    if not page.get_by_label("Your name").input_value():
        page.get_by_label("Your name").fill("Student A")
    with page.expect_download() as download:
        page.get_by_role("button", name="Download answer sheet").click()
    download.value.save_as(path)
    return load_sheet(path).table().set_index("question")


def stored(page, key):
    """The stored answer to a question."""
    return page.evaluate(
        """key => JSON.parse(Object.entries(localStorage)
            .find(([item]) => item.endsWith(`"answer","${key}"]`))[1])""",
        key,
    )


def result_of(page, key):
    """A task's stored answer, once it holds what the panel showed. Long work may end late."""
    driving.wait_until(lambda: stored(page, key)["answer"] != "The explanation", key)
    return stored(page, key)


def unfold(page, heading, index=0):
    """Open a section of Going further, and wait for one of its panels."""
    fold = page.locator(".site-fold").filter(has=page.locator("summary", has_text=heading))
    fold.evaluate("fold => { fold.open = true; fold.scrollIntoView(); }")
    fold.locator(".site-output").nth(index).evaluate("it => it.scrollIntoView()")
    panel = fold.locator(".site-output").nth(index).locator(".pw-panel").first
    expect(panel.locator(".pw-status").first).to_have_attribute("data-state", "ready")
    driving.settle(page, quiet_ms=100)
    return panel


def at_work(page, number):
    """A step, past any prediction, and its panel."""
    step = open_step(page, number)
    for skip in step.get_by_role("button", name="Skip").all():
        repainting(step, skip.click)
    return step, step.locator(".pw-panel")
