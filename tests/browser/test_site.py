"""Our template in a browser: the landing page, finding one's way, and losing the connection."""

import re

import psutil
import pytest
from playwright.sync_api import expect

from popwidgets.app.course import Course
from tests.app.notebooks import write_notebook
from tests.app.visitor import Visitor
from tests.browser import driving, steps
from tests.browser.access import axe_findings, check_access

SLIDER = """
import os
import ipywidgets as widgets

slider, label = widgets.IntSlider(description="Size"), widgets.Label()
slider.observe(lambda change: setattr(label, "value", f"twice is {2 * change.new}"), "value")
print(f"pid={os.getpid()}")
widgets.VBox([slider, label])
"""
QUESTION = """
from popwidgets.teaching import Text
Text("why", "Why?")
"""
TEXT = r"""# First

Growth is $r = \theta N$. $\newcommand{\E}{\mathbb{E}}$ Its mean is $\E[r]$.

$$r = r_m \left[1 - (N/K)^\theta\right] + \varepsilon_1 + \varepsilon_2 + \varepsilon_3
+ \varepsilon_4 + \varepsilon_5 + \varepsilon_6 + \varepsilon_7 + \varepsilon_8$$

| A table that is | much_too_wide_for_the_screen_of_a_phone | much_too_wide_for_it_again |
|---|---|---|
| 1 | 2 | 3 |

## A step
"""


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("course")
    write_notebook(folder / "1.ipynb", SLIDER, QUESTION, text=TEXT)
    write_notebook(folder / "2.ipynb", SLIDER, text="# Second")
    with driving.serving(folder, "--base-url=/eco/", "--class-size=1", warm_up=True) as server:
        yield server


def kernel_of(page):
    return psutil.Process(int(re.search(r"pid=(\d+)", page.inner_text("main"))[1]))


def slide(page):
    page.get_by_role("slider").press("ArrowRight")
    expect(page.get_by_text(re.compile("twice is [1-9]"))).to_be_visible()


def test_the_landing_page(new_page, server_for):
    page = new_page()
    page.goto(server_for().url)
    titles = [lesson.title for lesson in Course.at(None).lessons()]
    expect(page.locator(".site-card a")).to_have_text(titles)
    assert axe_findings(page) == []
    page.get_by_role("button", name="Dark theme").press("Enter")
    page.reload()
    expect(page.locator("html")).to_have_attribute("data-theme", "dark")
    check_access(page)


def test_a_reader_finds_the_way_and_leaves_no_kernel(new_page, server):
    page = new_page(dark=True)
    page.goto(server.url)
    page.get_by_role("link", name="First").press("Enter")
    driving.wait_for_widgets(page)
    expect(page.locator(".site-text math:not(mjx-container *)")).to_have_count(2)
    expect(page.locator("mjx-container")).to_have_count(2)
    expect(page.locator(".site-loading")).to_be_hidden()
    slide(page)
    page.get_by_text("Contents").press("Enter")
    page.get_by_role("link", name="A step").press("Enter")
    expect(page.get_by_role("heading", name="A step")).to_be_focused()
    check_access(page)

    ways_out = [page.locator("a[rel=next]").click, page.reload]
    for leave in [*ways_out, lambda: page.close(run_before_unload=True)]:
        driving.wait_for_widgets(page)
        kernel, other = kernel_of(page), page.context.new_page()
        leave()
        # Well before the culler would step in.
        driving.wait_until(lambda: other.title() or not kernel.is_running(), "its end", 60)  # noqa: B023


def test_a_request_made_as_the_page_is_left_is_no_error(new_page, server_for):
    page = driving.visit(new_page(), server_for().lesson_url("01-primer"), scroll=False)
    step, _ = steps.at_work(page, 2)
    step.get_by_role("button", name="Explore everything").evaluate("""button => {
        dispatchEvent(new Event("beforeunload"));
        button.click();
    }""")
    expect(page.locator("[data-pending]")).to_have_count(1)
    assert page.problems == []


def test_a_lost_connection_has_a_way_back_and_loses_nothing(new_page, server):
    page = driving.visit(new_page(), server.lesson_url("1"))
    page.get_by_role("textbox", name="Why?").fill("Because of the gully")
    page.get_by_role("textbox", name="Why?").blur()
    banner = page.locator(".site-lost")
    expect(banner).to_be_hidden()
    assert page.problems == []

    kernel_of(page).kill()
    expect(banner).to_contain_text("lost its connection")
    page.context.set_offline(True)
    banner.get_by_role("button").click()
    expect(banner).to_contain_text("The server is not answering")
    page.context.set_offline(False)
    with page.expect_navigation():
        banner.get_by_role("button").click()
    page.problems.clear()  # the browser's own reports of the failed requests

    driving.wait_for_widgets(page)
    expect(page.get_by_role("textbox", name="Why?")).to_have_value("Because of the gully")
    slide(page)


def test_with_no_storage_the_banner_saves_the_work_before_it_reloads(new_page, server):
    page = new_page()
    page.add_init_script("Storage.prototype.setItem = () => { throw new DOMException('') }")
    driving.visit(page, server.lesson_url("1"))
    page.get_by_role("textbox", name="Why?").fill("Only in memory")
    kernel_of(page).kill()
    banner = page.locator(".site-lost")
    expect(banner).to_contain_text("a reload would lose it")
    expect(page.locator("body")).not_to_contain_text("kept in this browser")
    with page.expect_download() as download:
        banner.get_by_role("button", name="Save to a file").click()
    assert "Only in memory" in download.value.path().read_text()
    expect(banner.get_by_role("button")).to_have_text("Reload the lesson")
    page.problems.clear()  # the browser's own reports of the failed requests


def test_a_frozen_server_shows_until_it_answers_again(new_page, server):
    page = driving.visit(new_page(), server.lesson_url("2"))
    server.process.suspend()
    try:
        page.get_by_role("slider").press("ArrowRight")
        expect(page.locator(".site-lost")).to_contain_text("slow to answer")
    finally:
        server.process.resume()
    expect(page.locator(".site-lost")).to_be_hidden()
    expect(page.get_by_text("twice is 2")).to_be_visible()


def test_the_landing_page_leads_to_whatever_is_left_to_do(new_page, server_for):
    page, lessons = new_page(), Course.at(None).lessons()
    done = {"version": 1, "kind": "task", "prompt": "?", "answer": "x", "first": "x", "attempts": 1}
    done |= {"submitted": True, "correct": True, "revealed": False, "time": "2027"}
    done |= {"name": "", "id": ""}

    def after(lesson, kind, *keys):
        names = [["", "popwidgets", "first", lesson.id, kind, key] for key in keys]
        page.evaluate(
            """([names, it]) => names.forEach(name =>
                localStorage["popwidgets.2:" + JSON.stringify(name)] = JSON.stringify(it))""",
            [names, done],
        )
        page.reload()
        return page.inner_text(".site-hero .site-button")

    page.goto(server_for().url)
    for lesson, following in zip(lessons, [*lessons[1:], None], strict=True):
        if lesson.steps:
            first, *others = (step.last_question for step in lesson.steps)
            assert after(lesson, "answer", first) == f"Continue at step 2 of “{lesson.title}”"
            assert after(lesson, "answer", *others).startswith("Finish the closing questions")
        closing = [key for _, key in lesson.closing.questions]
        assert after(lesson, "answer", *closing).startswith("Download the answer sheet")
        last = f"Go on to “{following.title}”" if following else "You have finished every lesson"
        assert after(lesson, "sheet", "").startswith(last)


def test_a_browser_without_mathml_is_told_that_it_is_too_old(new_page, server):
    page = new_page()
    page.add_init_script("delete window.MathMLElement")
    page.goto(server.lesson_url("2"))
    expect(page.get_by_role("alert")).to_contain_text("Edge 109")
    page.problems.clear()


def test_the_waiting_page_lets_a_student_in_by_itself(new_page, server):
    others = [Visitor(server.lesson_url("2")) for _ in range(2)]
    page = new_page()
    try:
        page.goto(server.lesson_url("2") + "#kept")
        expect(page.get_by_role("heading")).to_have_text("All places are taken for the moment")
    finally:
        for other in others:
            other.leave()
    driving.wait_for_widgets(page)
    assert page.url.endswith("#kept")
    page.problems[:] = [problem for problem in page.problems if "503" not in problem]
