import re

import pytest
from playwright.sync_api import expect

from tests.browser import driving, steps
from tests.browser.panels import click_chart, control, drag_chart, drawing, press, set_value


@pytest.mark.quick
def test_a_student_begins_the_primer_and_comes_back_to_it(open_lesson, server_for, tmp_path):
    page = open_lesson("01-primer", scroll=False)
    first = steps.open_step(page, 1)
    expect(first.locator(".pw-live")).to_have_text("This pair: r = −0.33")
    set_value(first, "pair", 17)
    expect(first).to_have_attribute("data-stage", "explain")
    first.get_by_role("button", name="Next").click()

    plot = page.locator(".pw-step[data-key=plot]")
    expect(plot).to_be_in_viewport(ratio=0.9)
    plot.locator(".pw-sketch").wait_for()
    before = drawing(plot)
    press(plot, "Commit")
    expect(plot).to_contain_text("Drag on the chart first.")
    drag_chart(plot, 0, (0.32, 0.5), (0.8, 0.15))
    steps.repainting(plot, plot.get_by_role("button", name="Commit").click)
    assert drawing(plot) != before
    expect(plot.locator(".pw-legend").first).to_contain_text("your prediction")
    click_chart(plot, 0, 206 / 402.5, 0.57)
    expect(plot.locator(".pw-step-closing")).to_contain_text("Your prediction was close")

    forward = steps.open_step(page, 4)
    steps.predict(forward, option=2)
    steps.finish(forward)
    expect(forward.locator(".pw-step-closing")).to_contain_text("Above K the line is below zero")
    press(forward, "Explore everything")
    expect(control(forward, "r_m").get_by_role("textbox")).to_have_value("1.15")
    set_value(forward, "K", 250)
    press(forward, "Copy link")
    expect(forward.locator(".pw-keeper")).to_contain_text("Copied")
    link = page.evaluate("navigator.clipboard.readText()")
    press(forward, "Show less")
    press(forward, "Reset")

    page.goto(server_for().url)
    expect(page.locator(".site-card[data-lesson^='01-primer']")).to_contain_text(
        "3 of 8 steps done"
    )
    page.get_by_role("link", name="Continue at step 5").click()
    driving.wait_for_widgets(page)
    expect(page.locator(".pw-step[data-key=bend]")).to_be_in_viewport(ratio=0.9)
    page.keyboard.press("Shift")
    page.evaluate("location.hash = 'step-forward'")
    expect(page.locator(".pw-step[data-key=forward]")).to_be_in_viewport(ratio=0.9)
    page.keyboard.press("Shift")
    expect(steps.open_step(page, 2).locator(".pw-legend").first).to_contain_text("your prediction")
    page.goto(link)
    forward = page.locator(".pw-step[data-key=forward]")
    expect(control(forward, "K").get_by_role("textbox")).to_have_value("250")
    page.keyboard.press("Shift")

    answers = steps.download_sheet(page, sheet := tmp_path / "sheet.html")
    assert set(answers.lesson) == {"01-primer"}
    assert answers.status[["highest-rate", "one-year", "half"]].tolist() == [
        "right",
        "answered",
        "open",
    ]
    page.goto(sheet.as_uri())
    for line in [
        "You found: The highest growth rate is 0.64, from 1976 to 1977.",
        "You predicted: It grows without limit",
        "The outcome: It reaches the same level sooner",
        re.compile(r"The outcome: r\s=\s0.29 at N\s=\s130"),
        re.compile(r"You were shown: With rm\s=\s1.15"),
    ]:
        expect(page.locator("body")).to_contain_text(line)
    expect(page.locator("ol")).not_to_contain_text("It gets steeper")
