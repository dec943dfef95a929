import pytest
from playwright.sync_api import expect

from tests.browser import driving, panels, steps
from tests.browser.access import axe_findings
from tests.browser.lecture import SMALLEST_TICK, wait_until_it_fits


@pytest.mark.parametrize(("width", "height", "tick_pixels"), [(1920, 1080, 20), (1024, 768, 12)])
def test_a_lesson_is_given_with_a_clicker(new_page, server_for, width, height, tick_pixels):
    page = new_page()
    page.set_viewport_size({"width": width, "height": height})
    driving.visit(page, server_for().lesson_url("03-gully"), scroll=False)
    page.get_by_role("button", name="Lecture view").first.click()
    page.wait_for_function("document.fullscreenElement")
    step = page.locator("[data-lecture] .pw-step")

    def turn(key, to):
        page.keyboard.press(key)
        expect(step).to_have_attribute("data-key", to)
        expect(step.locator(".pw-status")).to_have_attribute("data-state", "ready")
        wait_until_it_fits(page, tick_pixels)

    page.keyboard.press("ArrowLeft")
    expect(page.locator("[data-lecture] .pw-recalled")).to_be_in_viewport(ratio=1)
    turn("PageDown", "impostor")
    steps.repainting(step, lambda: step.get_by_role("slider").first.press("ArrowRight"))
    turn("PageDown", "return-rate")
    panels.press(step, "Run it")
    expect(step.locator(".pw-step-closing")).to_contain_text("Not this time")
    wait_until_it_fits(page, tick_pixels)
    for key in ("expose", "which-series", "surface"):
        turn("ArrowRight", key)
    assert axe_findings(page) == []

    # The pointer must land where it seems to, though everything is enlarged.
    plot = panels.plot_box(step, 1)
    assert step.locator(".pw-sketch").bounding_box() == pytest.approx(plot, abs=3)
    steps.predict(step)
    wait_until_it_fits(page, tick_pixels)
    panels.drag_chart(step, 1, (0.6, 0.45), (0.2, 0.5))
    theta = panels.control(step, "theta").get_by_role("textbox").input_value()
    assert float(theta) == pytest.approx(0.01, rel=0.1)
    expect(step).to_have_attribute("data-stage", "explain")
    wait_until_it_fits(page, tick_pixels)

    turn("PageUp", "which-series")
    page.keyboard.press("Escape")
    expect(page.locator("[data-lecture], [inert], :fullscreen")).to_have_count(0)
    expect(page.locator(".site-step h2").nth(3)).to_be_in_viewport()

    panel = steps.unfold(page, "Other samples")
    panels.set_value(panel, "seed", "Student A")
    assert panels.control(panel, "seed").get_by_role("textbox").input_value().isdecimal()
    panel.get_by_role("button", name="Lecture view").click()
    expect(panel).to_have_attribute("data-lecture", "")
    page.wait_for_function(f"() => {SMALLEST_TICK} >= {tick_pixels}")
