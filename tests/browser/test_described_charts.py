"""A chart's description and its size, from a server and on a static site."""

import re

import pytest
from playwright.sync_api import expect

from tests.app.export.reading import exported
from tests.app.notebooks import write_notebook
from tests.browser import driving, static, steps
from tests.browser.access import check_access

CELLS = [
    "from popwidgets import kit\nfrom popwidgets.teaching import *",
    """class Own(kit.Panel):
    level = kit.Whole(2, 1, 9, "Level")
    def _compute(self):
        return self.level
    def _draw(self, level):
        def click(_at):
            self.level = 5
        one = kit.Chart("One", kit.Axis("N", 0, 10), kit.Axis("r", 0, 10), on_click=click)
        one.points([1, 2], [3, 4], kit.DATA, "<b>data</b>")
        one.line([0, 10], [0, level], kit.FIT, "secret")
        two = kit.Chart("Two", kit.Axis("Year", 0, 10), kit.Axis("N", 0, 10))
        two.vline(7, kit.GUIDE)
        return kit.Picture("Some more words. " * (2 + 8 * (level > 5)), [one, two])
own = Own()
Step("own", "Own", "Text.", own, explanation="That is the reason for it. " * 16,
     predict=Predict("guess", "Guess.", ["This", "That"]),
     task=Task("high", "Go.", own, lambda it: it.level == 9, solution={"level": 9}))""",
]


@pytest.fixture(params=["served", "static"])
def step(request, new_page, server_for, tmp_path):
    notebook = write_notebook(tmp_path / "own.ipynb", *CELLS, text="# Own")
    page = new_page()
    page.set_viewport_size({"width": 1280, "height": 720})
    if request.param == "served":
        driving.visit(page, server_for(tmp_path).lesson_url("own"))
    else:
        assert not exported(notebook, tmp_path / "site").failures
        static.visit(page, (tmp_path / "site" / "own.html").as_uri())
    return steps.open_step(page, 1)


def test_charts_are_described_as_shown_and_hold_still_during_a_drag(step):
    page, (one, two) = step.page, step.locator(".pw-chart").all()
    figure, opener = one.locator(".figure"), one.get_by_role("button", name="Describe this chart")
    expect(figure).to_have_accessible_name(re.compile(r"2 points at \(1, 3\) and \(2, 4\)\.$"))
    expect(two.locator(".figure")).to_have_accessible_name(re.compile("Year.*upright line at 7"))
    opener.press("Enter")
    expect(one.locator(".pw-description")).to_contain_text("<b>data</b>")
    assert "secret" not in step.inner_html()

    steps.predict(step)
    expect(one.get_by_role("row").last).to_have_text("102")
    one.locator(".pw-description").click()
    step.get_by_role("slider").press("ArrowRight")
    expect(one.get_by_role("row").last).to_have_text("103")
    expect(figure).to_have_accessible_name(re.compile(r"secret.*rises from \(0, 0\) to \(10, 3\)"))
    opener.press("Escape")
    expect(one.get_by_role("table")).to_have_count(0)

    tall, slider = figure.bounding_box()["height"], step.get_by_role("slider")
    assert tall > 400
    slider.hover()
    page.mouse.down()
    box = slider.bounding_box()
    for share, stage in ((0.75, "try"), (1, "explain")):
        steps.repainting(
            step, lambda x=box["x"] + share * box["width"]: page.mouse.move(x, box["y"])
        )
        expect(step).to_have_attribute("data-stage", stage)
        assert figure.bounding_box()["height"] == tall
    page.mouse.up()
    driving.wait_until(lambda: step.bounding_box()["height"] <= 670, "the charts to give way")
    assert figure.bounding_box()["height"] < tall

    opener.click()
    assert step.bounding_box()["height"] <= 670
    check_access(page)
