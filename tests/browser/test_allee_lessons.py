import pytest

from tests.browser import panels
from tests.browser.access import check_access
from tests.browser.driving import wait_until


def done(page, key):
    task = page.locator(f'.pw-question[data-key="{key}"]')
    wait_until(lambda: task.get_attribute("data-state") == "right", f"the task {key!r}", 30)


def says(panel, words):
    wait_until(lambda: words in panels.sentence(panel), f"a sentence with {words!r}", 60)


def value(panel, name):
    return panels.control(panel, name).get_by_role("textbox", include_hidden=True).input_value()


def raster(panel):
    return panel.locator(".bqplot image").first.get_attribute("href")


def test_a_student_works_through_the_allee_lesson(open_lesson):
    page = open_lesson("06-allee")

    weak, strong = page.get_by_role("group", name="Growth when rare").all()
    panels.set_value(weak, "gamma", 1)
    done(page, "hump")
    panels.drag_chart(strong, 0, (0.5, 0.5), (0.2, 0.5))
    says(strong, "dwindles")

    chaos = page.get_by_role("group", name="From a steady state to chaos")
    before = panels.drawing(chaos)
    panels.click_chart(chaos, 0, (1.29 - 1.029) / (1.451 - 1.029), 0.5)
    says(chaos, "every 4 steps")
    done(page, "four-cycle")
    assert panels.drawing(chaos) != before
    before = raster(chaos)
    panels.drag_chart(chaos, 0, (0.75, 0.2), (0.95, 0.7))
    says(chaos, "chaotic")
    assert 1.32 < float(value(chaos, "low")) < float(value(chaos, "high")) < 1.44
    wait_until(lambda: raster(chaos) != before, "a new diagram", 30)
    panels.press(chaos, "Reset")
    says(chaos, "settles at K")
    panels.set_value(chaos, "r", 1.7)
    done(page, "synergy")

    herring = page.get_by_role("group", name="Fit an Allee model")
    assert herring.get_by_role("button", name="Download the GPDD").is_visible()
    assert "years 2, 16 and 17" in page.locator(".pw-commentary").inner_text()
    says(herring, "do not establish")
    panels.set_value(herring, "left_out", "2, 16, 17")
    done(page, "find-threshold")

    peaks = page.get_by_role("group", name="Compare two sizes")
    panels.set_value(peaks, "demographic", 1)
    done(page, "lose-power")
    assert page.locator('.pw-status[data-state="error"]').count() == 0
    check_access(page)


def test_the_real_herring_can_be_clicked_into_the_papers_fit(open_lesson):
    page = open_lesson("06-allee", gpdd=True)
    assert "1948, 1962 and 1963" in page.locator(".pw-commentary").inner_text()
    herring = page.locator(".pw-panel").nth(3)
    herring.scroll_into_view_if_needed()
    says(herring, "With 23 transitions")
    # The axes run to 1.15 times the largest count, and to 1.6 times the largest growth rate.
    for N, r in [(73, 1.023), (488, -0.815), (216, -0.596)]:
        panels.click_chart(herring, 0, N / (1.15 * 819), 0.5 + r / (3.2 * 1.109))
    says(herring, "a = 214")
    assert value(herring, "left_out") == "1948, 1962, 1963"
    done(page, "find-threshold")


def test_a_student_works_through_the_extinction_lesson(open_lesson):
    page = open_lesson("07-extinction")
    noise, start, times, density, gully = page.get_by_role(
        "group", name="The risk of extinction"
    ).all()

    before = panels.drawing(noise)
    panels.control(noise, "environmental").get_by_role("slider").press("End")
    done(page, "large-at-risk")
    assert panels.drawing(noise) != before

    panels.drag_chart(start, 1, (0.25, 0.5), (54 / 104, 0.5))
    assert float(value(start, "start")) == pytest.approx(54, abs=1)
    panels.set_value(start, "start", 54)
    says(start, "is 9.9%")
    panels.set_value(start, "threshold", 60)
    assert "extinct already" in start.get_by_role("alert").last.inner_text()
    panels.set_value(start, "threshold", 2)
    says(start, "from 54 to 2 before")

    says(times, "3.94 years, and the mean is 7,669 years")
    panels.set_value(times, "start", 240)
    done(page, "median-leaps")

    panels.set_value(density, "demographic", 27)
    done(page, "noisier")

    says(gully, "22% (90% of bootstrap fits")
    panels.set_value(gully, "hold_theta", True)
    says(gully, "55%")
    done(page, "riskier-theta")

    scheme = page.get_by_role("group", name="The conservation scheme")
    says(scheme, "not at risk")
    panels.set_value(scheme, "example", "grizzly")
    says(scheme, "a limit of the search")
    panels.set_value(scheme, "example", "moose")
    done(page, "at-risk")
    check_access(page)
