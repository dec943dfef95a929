"""Two students take turns at one browser, through two lessons."""

from contextlib import contextmanager

import pytest
from playwright.sync_api import expect

from popwidgets.teaching.sheets import load_sheet
from tests.app.export.reading import COARSEST, exported
from tests.app.notebooks import DOTS, write_notebook
from tests.browser import driving, static, steps
from tests.browser.access import axe_findings
from tests.browser.panels import control, press

LESSONS = ["one", "two"]
CELLS = [
    DOTS + "\nfrom popwidgets.teaching import AnswerSheet, Call",
    """grown = Dots()
Step("grow", "Grow", "Text.", grown, explanation="So.", task=Task(
    "seven", "Reach 7.", grown, lambda it: it.size == 7, solution={"size": 7},
    live=lambda it: f"Size: {it.size:g}"))""",
    """hidden = Dots(controls=[])
Step("call", "Call", "Text.", hidden, explanation="So.", task=Call(
    "how-big", "How big?", hidden, [{"size": 2}, {"size": 3}], answer=lambda it: it.size,
    tolerance=0.1, reply=lambda it: f"It was {it.size:g}."))""",
    """last = Dots()
Step("last", "Last", "Text.", last, explanation="So.",
     predict=Predict("way", "Which way?", ["Up", "Down"], outcome="Up"),
     task=Task("nine", "Reach 9.", last, lambda it: it.size == 9, solution={"size": 9}))""",
    'Text("why", "Why?")',
    "AnswerSheet()",
]


@pytest.fixture(params=["served", "static"])
def start(request, tmp_path):
    """Starts the course at the same address each time, and gives a way to open a lesson."""
    (course := tmp_path / "course").mkdir()
    for lesson in LESSONS:
        write_notebook(course / f"{lesson}.ipynb", *CELLS, text=f"# Lesson {lesson}")
    port = driving.free_port()

    @contextmanager
    def served():
        with driving.serving(course, f"--port={port}") as server:
            yield lambda page, lesson: driving.visit(page, server.lesson_url(lesson), scroll=False)

    if request.param == "served":
        yield served
        return
    assert not exported(course, tmp_path / "site", **COARSEST).failures
    with static.hosting(tmp_path / "site") as url:

        @contextmanager
        def hosted():
            yield lambda page, lesson: static.visit(page, f"{url}{lesson}.html")

        yield hosted


def work(page, student, step_number):
    """Do one step and write the closing answer. Returns the answers, as the browser stored them."""
    step, _ = steps.at_work(page, step_number)
    steps.finish(step)
    key = step.locator(".pw-asks .pw-card").get_attribute("data-key")
    page.locator("main > .site-output").last.evaluate("it => it.scrollIntoView()")
    (written := page.locator('main > .site-output [data-kind="text"]').last).get_by_role(
        "textbox"
    ).fill(words := f"The words of {student}")
    return {key: None, written.get_attribute("data-key"): words}


def sheet_of(page, tmp_path):
    steps.download_sheet(page, tmp_path / "sheet.html")
    sheet = load_sheet(tmp_path / "sheet.html")
    given = (it for it in sheet.answers if it.answer or it.shown)
    return sheet.name, {it.key: it.answer if it.kind == "text" else None for it in given}


def sign(page, student):
    if not page.get_by_role("dialog").count():
        page.locator(".site-whose").click()
    dialog = page.get_by_role("dialog")
    dialog.get_by_label("Your name").fill(student)
    dialog.get_by_label("Student ID or e-mail").fill(student[-1] * 3)
    return dialog


def hand_over(page):
    page.locator(".site-whose").click()
    with page.expect_navigation():
        page.get_by_role("dialog").get_by_role("button", name="Hand over").click()
    expect(page.get_by_role("dialog")).to_contain_text("has been put away")
    expect(page.locator(".site-whose")).to_have_text("No name yet")


def test_a_student_has_the_same_sample_on_a_server_and_on_a_static_site(new_page, tmp_path):
    cell = """import popwidgets as pw
panel = pw.NoisePanel(controls=["sigma"], charts=["rates"])
pw.teaching.Step("own", "A", "B.", panel, own_sample=True, sentence=lambda it: f"#{it.seed}")"""
    notebook = write_notebook(tmp_path / "own.ipynb", cell)
    assert not exported(notebook, tmp_path / "site", frames=0).failures
    page, seen = new_page(), []
    with driving.serving(notebook) as server, static.hosting(tmp_path / "site") as url:
        for visit, address in [
            (static.visit, f"{url}own.html"),
            (driving.visit, server.lesson_url("own")),
        ]:
            press(sign(visit(page, address), "Student A"), "Close")
            seen.append(steps.open_step(page, 1).locator(".pw-sentence").inner_text())
        page.goto("about:blank")
    assert seen[0] == seen[1] != "#1"


def test_each_sheet_holds_exactly_its_owners_answers(browser, start, tmp_path):
    given, profile = {}, tmp_path / "profile"
    with start() as visit, driving.lasting_page(browser, profile) as page:
        page.emulate_media(reduced_motion="reduce")
        sign(visit(page, LESSONS[0]), "Student A")
        assert axe_findings(page, "dialog") == []
        page.keyboard.press("Escape")
        for lesson in LESSONS:
            given["Student A", lesson] = work(visit(page, lesson), "Student A", 1)
        other_tab = visit(page.context.new_page(), LESSONS[0])
        hand_over(page)
        expect(other_tab.locator(".site-whose")).to_have_text("No name yet")
        other_tab.close()
        press(sign(page, "Student B"), "Close")
        given["Student B", LESSONS[1]] = work(visit(page, LESSONS[1]), "Student B", 2)

    with start() as visit, driving.lasting_page(browser, profile) as page:
        page.emulate_media(reduced_motion="reduce")
        first = steps.open_step(visit(page, LESSONS[0]), 1)
        expect(page.locator(".site-whose")).to_have_text("Student B")
        expect(first.locator(".pw-live")).to_have_text("Size: 1")
        given["Student B", LESSONS[0]] = work(page, "Student B", 3)
        for student in ("Student B", "Student A"):
            if student == "Student A":
                hand_over(page)
                with page.expect_navigation():
                    sign(page, student).get_by_role("button", name="Open my earlier work").click()
            for lesson in LESSONS:
                assert sheet_of(visit(page, lesson), tmp_path) == (student, given[student, lesson])
        first = steps.open_step(visit(page, LESSONS[0]), 1)
        expect(control(first, "size").get_by_role("textbox")).to_have_value("7")
