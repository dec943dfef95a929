import re

import pytest
from playwright.sync_api import expect

from tests.browser import driving, steps
from tests.browser.panels import control, drag_chart, drawing, plot_box, press, set_value


@pytest.mark.quick
def test_a_student_begins_the_primer_and_comes_back_to_it(open_lesson, server_for, tmp_path):
    page = open_lesson("01-primer", scroll=False)
    first = steps.open_step(page, 1)
    expect(first.locator(".pw-live")).to_contain_text("100, 126, 159, 200")
    first.get_by_role("textbox").fill("800")
    press(first, "Check")
    expect(first).to_have_attribute("data-stage", "explain")
    first.get_by_role("button", name="Next").click()

    expect(page.locator(".pw-step[data-key=yeast]")).to_be_in_viewport(ratio=0.9)
    page.keyboard.press("Shift")

    plot = steps.open_step(page, 4)
    plot.locator(".pw-sketch").wait_for()
    before = drawing(plot)
    press(plot, "Commit")
    expect(plot).to_contain_text("Drag on the chart first.")
    drag_chart(plot, 1, (0.32, 0.63), (0.8, 0.27))
    steps.repainting(plot, plot.get_by_role("button", name="Commit").click)
    assert drawing(plot) != before
    expect(plot.locator(".pw-legend").last).to_contain_text("your prediction")
    expect(plot).to_contain_text("Your prediction was close")
    plot.get_by_role("textbox").fill("0.8")
    press(plot, "Check")
    expect(plot).to_have_attribute("data-stage", "explain")

    race = steps.open_step(page, 5)
    steps.predict(race, option=0)
    expect(race).to_contain_text("so less is taken off")
    steps.finish(race)
    expect(control(race, "theta").get_by_role("textbox")).to_have_value("0.5")
    press(race, "Explore everything")
    set_value(race, "K", 250)
    press(race, "Copy link")
    expect(race.locator(".pw-keeper")).to_contain_text("Copied")
    link = page.evaluate("navigator.clipboard.readText()")
    press(race, "Show less")
    press(race, "Reset")

    page.goto(server_for().url)
    expect(page.locator(".site-card[data-lesson^='01-primer']")).to_contain_text(
        "3 of 9 steps done"
    )
    page.get_by_role("link", name="Continue at step 6").click()
    driving.wait_for_widgets(page)
    expect(page.locator(".pw-step[data-key=shapes]")).to_be_in_viewport(ratio=0.9)
    page.keyboard.press("Shift")
    page.evaluate("location.hash = 'step-race'")
    expect(page.locator(".pw-step[data-key=race]")).to_be_in_viewport(ratio=0.9)
    page.keyboard.press("Shift")
    expect(steps.open_step(page, 4).locator(".pw-legend").last).to_contain_text("your prediction")
    page.goto(link)
    race = page.locator(".pw-step[data-key=race]")
    expect(control(race, "K").get_by_role("textbox")).to_have_value("250")
    page.keyboard.press("Shift")

    answers = steps.download_sheet(page, sheet := tmp_path / "sheet.html")
    assert set(answers.lesson) == {"01-primer"}
    statuses = answers.status[["year-twelve", "read-r-m", "half-of-K", "two-herds"]]
    assert statuses.tolist() == ["right", "right", "answered", "open"]
    page.goto(sheet.as_uri())
    for line in [
        "200 animals become 800.",
        "You predicted: Later, to the same level",
        "The outcome: Sooner, to the same level",
        re.compile(r"The outcome: r\s=\s0.29 at N\s=\s130"),
    ]:
        expect(page.locator("body")).to_contain_text(line)
    expect(page.locator("ol")).not_to_contain_text("Mostly concave, like the birds")


def test_the_pad_of_a_sketch_is_never_painted_off_its_chart(open_lesson):
    page = open_lesson("01-primer", scroll=False)
    step = steps.open_step(page, 4)
    step.locator(".pw-sketch").wait_for()
    plot_box(step, 1)
    step.locator(".plotarea_background").last.evaluate(
        """plot => {
            const pad = plot.closest('.pw-chart').querySelector('.pw-sketch');
            const heights = () => [plot, pad].map(it => it.getBoundingClientRect().height);
            window.painted = [];
            new ResizeObserver(() => painted.push(heights())).observe(plot);
        }"""
    )
    for height in (620, 900):
        page.set_viewport_size({"width": 1280, "height": height})
        plot_box(step, 1)
    plots, pads = zip(*page.evaluate("painted"), strict=True)
    assert max(plots) - min(plots) > 50
    assert pads == pytest.approx(plots, abs=1)
