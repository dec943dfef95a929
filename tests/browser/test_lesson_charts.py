"""What is done with the pointer in the later lessons. test_steps.py does every step by Show me."""

import re

import pytest
from playwright.sync_api import expect

from tests.browser import steps
from tests.browser.access import check_access
from tests.browser.driving import wait_until
from tests.browser.panels import click_chart, control, drag_chart, press, set_value


def is_done(step):
    expect(step.locator("[data-kind=task]")).to_have_attribute("data-state", "right")


def value(panel, name):
    return control(panel, name).get_by_role("textbox", include_hidden=True).input_value()


def test_the_pile_fills_a_design_is_clicked_and_the_survey_is_real(open_lesson):
    page = open_lesson("04-ensembles", gpdd=True, scroll=False)
    step, pile = steps.at_work(page, 2)
    press(pile, "Step")
    expect(pile).to_contain_text("2 fits so far")
    steps.finish(step)
    expect(pile).to_contain_text("1,000 fits so far")

    design = steps.unfold(page, "Planning for real evidence")
    click_chart(design, 0, 0.5, 0.1)
    expect(design).to_contain_text("With 40 counts from 2% of K")

    survey = steps.unfold(page, "The survey of real series")
    expect(survey).to_contain_text(re.compile(r"Of 1,\d{3} GPDD series, 85% get a concave fit"))
    expect(page.locator(".pw-commentary")).to_contain_text("85% of")
    check_access(page)


def test_a_threshold_is_dragged_and_a_covariate_is_pasted(open_lesson):
    page = open_lesson("05-remedies", scroll=False)
    step, geese = steps.at_work(page, 1)
    drag_chart(geese, 0, (0.5, 0.1), (0.5, (0.7 - 0.15) / 1.5))
    assert float(value(geese, "threshold")) == pytest.approx(0.7, abs=0.02)
    press(step, "Run it")
    is_done(step)

    capacity = steps.unfold(page, "Other things for K to follow")
    set_value(capacity, "driver", "typed")
    expect(capacity).to_contain_text("Paste the covariate")
    set_value(
        capacity, "values", "\n".join(f"{year}\t{year * 7 % 11}" for year in range(1902, 1921))
    )
    expect(capacity).to_contain_text("2 transitions left out")


def test_the_real_herring_are_clicked_into_the_papers_fit_and_the_diagram_zooms(open_lesson):
    page = open_lesson("06-allee", gpdd=True, scroll=False)
    step, herring = steps.at_work(page, 7)
    expect(herring).to_contain_text("These are the real herring")
    # The axes run to 1.15 times the largest count, and to 1.6 times the largest growth rate.
    for N, r in [(73, 1.023), (488, -0.815), (216, -0.596)]:
        click_chart(herring, 0, N / (1.15 * 819), 0.5 + r / (3.2 * 1.109))
    assert value(herring, "left_out") == "1948, 1962, 1963"
    expect(step).to_contain_text("144 to 330")
    is_done(step)

    chaos = steps.unfold(page, "Twins, and windows of order")
    click_chart(chaos, 0, (1.29 - 1.029) / (1.451 - 1.029), 0.5)
    expect(chaos).to_contain_text("every 4 steps")
    raster = chaos.locator(".bqplot image").first
    before = raster.get_attribute("href")
    drag_chart(chaos, 0, (0.75, 0.2), (0.95, 0.7))
    expect(chaos).to_contain_text("chaotic")
    assert 1.32 < float(value(chaos, "low")) < float(value(chaos, "high")) < 1.44
    wait_until(lambda: raster.get_attribute("href") != before, "a new diagram", 30)


def test_a_start_is_dragged_and_an_impossible_one_is_refused(open_lesson):
    start = steps.unfold(open_lesson("07-extinction", scroll=False), "From a cliff to a slope")
    drag_chart(start, 1, (0.25, 0.5), (54 / 104, 0.5))
    assert float(value(start, "start")) == pytest.approx(54, abs=1)
    set_value(start, "threshold", 60)
    expect(start.get_by_role("alert").last).to_contain_text("extinct already")


def test_a_year_and_a_life_history_are_clicked(open_lesson):
    page = open_lesson("08-ltre", scroll=False)
    step, years = steps.at_work(page, 3)
    click_chart(years, 0, (21 - 0.3) / 25.9, 0.5)
    is_done(step)

    atlas = steps.unfold(page, "All of the paper's maps")
    click_chart(atlas, 2, 0.87, 0.13)
    expect(atlas).to_contain_text("SJ = 0.85, SA = 0.15")
    opened = steps.unfold(page, "All of the paper's maps", 1)
    expect(control(opened, "Sj").get_by_role("textbox")).to_have_value("0.85")
    check_access(page)
