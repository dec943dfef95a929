import io

import pandas as pd
import pytest
from PIL import Image
from playwright.sync_api import expect

from tests.browser import panels, steps
from tests.browser.access import check_access
from tests.browser.driving import settle, visit, wait_until


def download(panel, kind):
    with panel.page.expect_download() as started:
        panel.get_by_role("button", name=kind, exact=True).click()
    return io.BytesIO(started.value.path().read_bytes())


def test_a_student_uncovers_r_m_in_the_survey_with_no_gpdd(new_page, server_for):
    page = visit(new_page(), server_for().lesson_url("03-gully"), scroll=False)
    step = steps.open_step(page, 8)
    expect(step).to_contain_text("85% of the fits are concave")
    assert "83%" not in step.inner_text() and "implausible" not in step.inner_text()
    steps.predict(step, 2)
    expect(step).to_contain_text("As you predicted")
    expect(step.locator(".pw-chart")).to_contain_text("fits in this stripe")
    assert "In 83% of those" in panels.sentence(step)


@pytest.mark.parametrize(
    "gpdd",
    [pytest.param(False, marks=pytest.mark.thorough), True],
    ids=["offline", "with the GPDD"],
)
def test_a_student_goes_further(open_lesson, gpdd):
    page = open_lesson("03-gully", gpdd=gpdd)

    curve = page.locator(".site-fold").get_by_role("group", name="A growth curve over the counts")
    before = panels.drawing(curve)
    panels.set_value(curve, "lock", True)
    panels.control(curve, "theta").get_by_role("slider").press("Home")
    expect(curve.locator(".pw-sentence")).to_contain_text("θ = 0.01")
    settle(page, quiet_ms=100)
    assert panels.control(curve, "r_m").get_by_role("textbox").input_value() == "50"
    assert panels.drawing(curve) != before

    gully, wildebeest, _ = (
        page.locator(".site-fold").get_by_role("group", name="The likelihood gully").all()
    )
    before = panels.drawing(gully)
    panels.drag_chart(gully, 0, (0.6, 0.45), (0.2, 0.5))
    theta = panels.control(gully, "theta").get_by_role("textbox").input_value()
    assert float(theta) == pytest.approx(0.01, rel=0.1)
    assert panels.drawing(gully) != before

    bootstrap = page.locator(".site-fold").get_by_role("group", name="The bootstrap")
    before = panels.drawing(bootstrap)
    bootstrap.get_by_role("button", name="Play").click()
    wait_until(lambda: "central 90%" in panels.sentence(bootstrap), "ten frames")
    assert panels.drawing(bootstrap) != before
    panels.press(bootstrap, "End")
    assert "of 1,000 resamples" in panels.sentence(bootstrap)

    panels.press(wildebeest, "Go to the best fit")
    assert f"θ = {8.67 if gpdd else 7.15}," in panels.sentence(wildebeest)
    offer = wildebeest.get_by_role("button", name="Download the GPDD")
    assert offer.is_visible() != gpdd
    assert ("stands in" in wildebeest.inner_text()) != gpdd
    # The axes of this chart run to 1.15 times the largest count, and down to 1.4 times its fall.
    panels.click_chart(wildebeest, 1, 1 / 1.15, 0.115)
    assert panels.control(wildebeest, "left_out").get_by_role("textbox").input_value() == "1977"
    assert panels.sentence(wildebeest).startswith("These counts put θ between")

    if not gpdd:
        panels.set_value(curve, "K", "many")
        assert "must be a number" in curve.get_by_role("alert").first.inner_text()
        assert Image.open(download(gully, "PNG")).width > 1000
        assert len(pd.read_csv(download(bootstrap, "CSV"))) == 1000
        panels.press(curve, "Python")
        assert "theta=0.01," in curve.get_by_label("Python for this panel").input_value()
        raster = gully.locator(".bqplot image")
        before = raster.get_attribute("href")
        panels.press(curve, "New sample")
        wait_until(lambda: raster.get_attribute("href") != before, "a new surface", 30)
        check_access(page)
