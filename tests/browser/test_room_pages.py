"""An instructor's page and three students' pages, through the gully lesson."""

import io
import json
import re
from urllib.parse import urlsplit

import pytest
from PIL import Image
from playwright.sync_api import expect

import popwidgets as pw
from popwidgets.app.course import Course
from tests.app.notebooks import write_notebook
from tests.browser import driving, panels, steps
from tests.browser.access import axe_findings, check_access

LESSON, LAPTOP = "03-gully", {"width": 1280, "height": 720}


@pytest.fixture(scope="module")
def server():
    with driving.serving("--room") as server:
        yield server


def scanned(code):
    import zxingcpp

    return zxingcpp.read_barcode(Image.open(io.BytesIO(code.screenshot()))).text


def expect_bars(instructor, *bars):
    expect(instructor.locator(".room-card li")).to_have_text([f"{it}{count}" for it, count in bars])


def turn(instructor, pages, key):
    for _ in range(pages):
        instructor.keyboard.press("PageDown")
    step = instructor.locator(f'[data-lecture] .pw-step[data-key="{key}"]')
    expect(step.locator(".pw-status")).to_have_attribute("data-state", "ready")
    return step


def own_theta(page):
    """Do the step with a sample of one's own. Returns the fit of that sample, made afresh."""
    steps.finish(steps.open_step(page, 6))
    driving.wait_until(lambda: "sample" in steps.stored(page, "own-forecast"), "the sample's seed")
    picker = pw.DataPicker(seed=steps.stored(page, "own-forecast")["sample"])
    theta = pw.fit(picker.census).params["theta"]
    picker.close()
    return theta


def test_a_class_goes_through_a_prediction_and_the_cloud(new_page, server):
    instructor, *students = pages = [new_page() for _ in range(4)]
    for page in pages:
        page.set_viewport_size(LAPTOP)
    instructor.goto(server.room_key)
    assert "/key/" not in instructor.url
    address = scanned(instructor.get_by_role("img", name="A QR code"))
    assert address == server.url

    reports = []
    for number, page in enumerate(students):
        page.on("request", lambda it: "/room/" in it.url and reports.append(it.post_data))
        page.goto(address)
        known = {"version": 1, "name": "Student A", "id": f"{number}@example.org"}
        page.evaluate(
            """it => localStorage['popwidgets:["","","name",""]'] = it""", json.dumps(known)
        )
        driving.visit(page, server.lesson_url(LESSON), scroll=False)
        expect(page.get_by_text("Room is on")).to_be_in_viewport()
    for page in students[:2]:
        steps.open_step(page, 3)
    expect(instructor.locator(".room-present")).to_have_text("3 students here")
    expect(instructor.locator(".room-busy .room-steps b")).to_have_text(["1", "", "2", *[""] * 7])
    assert axe_findings(instructor) == []
    instructor.get_by_role("link", name="Pay for one more study").click()
    driving.wait_for_widgets(instructor)
    turn(instructor, 0, "expose")

    for page, option in zip(students, [0, 0, 1], strict=True):
        steps.predict(steps.open_step(page, 3), option)
    expect(instructor.get_by_role("button", name="Predictions 3")).to_be_visible()
    expect(instructor.locator(".room-card")).to_be_hidden()
    instructor.keyboard.press("p")
    long, crash = "200 years of the steady population", "20 years of recovery from a crash"
    either = "Either of them would usually do"
    expect_bars(instructor, (long, 2), (crash, 1), (either, 0))
    instructor.keyboard.press("t")
    expect_bars(instructor, (long, 2), (f"✓ {crash}", 1), (either, 0))
    assert axe_findings(instructor) == []

    turn(instructor, 1, "which-series")
    steps.finish(steps.open_step(students[0], 4))
    instructor.keyboard.press("a")
    expect_bars(instructor, ("✓ Did it", 0), ("Asked to be shown", 1))

    step = turn(instructor, 1, "surface")
    expect(instructor.locator(".room-card")).to_be_hidden()
    instructor.keyboard.press("p")
    for page in students:
        steps.predict(steps.open_step(page, 5))
    expect(step).to_contain_text("The class: 3 predictions")

    thetas = [own_theta(page) for page in students]
    step = turn(instructor, 1, "own-census")
    instructor.keyboard.press("e")
    expect(step).to_contain_text("The class: 3 series")
    ends = re.search(r"runs from (\S+) to (\S+)\. ", panels.sentence(step)).groups()
    assert [*map(float, ends)] == pytest.approx([min(thetas), max(thetas)], rel=0.05)
    expect(step.locator(".pw-chart")).not_to_contain_text("truth")
    instructor.keyboard.press("t")
    expect(step.locator(".pw-chart")).to_contain_text("truth")

    # A reload keeps a student's sample, and adds no vote.
    said = panels.sentence(steps.open_step(students[0], 6))
    driving.visit(students[0], server.lesson_url(LESSON), scroll=False)
    expect(steps.open_step(students[0], 6)).to_contain_text(said)

    turn(instructor, 3, "disown")
    instructor.keyboard.press("PageDown")
    expect(instructor.locator("[data-lecture] [data-key=steady-deer]")).to_be_visible()
    wrong = "Its growth curve is strongly concave"
    for page in students[:2]:
        page.get_by_role("heading", name="Two new cases").evaluate("it => it.scrollIntoView()")
        for option in (wrong, "Its return rate is about 0.3"):
            page.locator("[data-key=steady-deer]").get_by_label(option).check()
            page.keyboard.press("Enter")
    instructor.keyboard.press("a")
    expect(instructor.locator(".room-card h2")).to_have_text("2 first answers")
    expect(instructor.locator(".room-card li", has_text=wrong).locator("b")).to_have_text("2")
    for _ in range(4):
        instructor.keyboard.press("PageUp")
    expect(instructor.get_by_role("button", name="Estimates 3")).to_be_visible()

    words = set(re.findall(r"[^\W\d]+", "".join(filter(None, reports))))
    assert {"at", "predictions", "answers", "estimates"} == words - {"e", "null"}
    students.pop().goto("about:blank")
    instructor.get_by_role("link", name="2 students").click()
    instructor.on("dialog", lambda dialog: dialog.accept())
    instructor.get_by_role("button", name="Reset the room").click()
    expect(instructor.get_by_text("The room is reset.")).to_be_visible()
    cell = Course.at(None).find(f"{LESSON}.ipynb").steps[5].cell
    tally = instructor.request.get(f"{server.url}room/api/tally?lesson={LESSON}.ipynb&cell={cell}")
    assert tally.json()["estimates"] == [] and urlsplit(instructor.url).path == "/room/"
    check_access(instructor)
    check_access(students[0])


def test_the_commonest_wrong_numbers_are_named(new_page, tmp_path):
    number = 'pw.teaching.Number("n", "What is r?", -0.29, 0.01)'
    write_notebook(tmp_path / "one.ipynb", "import popwidgets as pw", number)
    with driving.serving(tmp_path, "--room") as server:
        instructor, page = new_page(), new_page()
        for given in ("-0.25", "−0,252", "-0.29", "my name"):
            page.context.clear_cookies()
            driving.visit(page, server.lesson_url("one"), scroll=False)
            with page.expect_response(
                lambda it: "/room/" in it.url and "answers" in (it.request.post_data or "")
            ):
                for tried in (given, "-0.29"):
                    if page.get_by_label("What is r?").is_editable():
                        page.get_by_label("What is r?").fill(tried)
                        page.keyboard.press("Enter")
            page.evaluate("localStorage.clear()")
        instructor.goto(server.room_key)
        driving.visit(instructor, f"{server.url}room/lead/one.ipynb", scroll=False)
        instructor.get_by_role("button", name="Answers 4").click()
        expect_bars(instructor, ("✓ Right", 2), ("About −0.25", 2), ("Asked to be shown", 0))
        for each in (instructor, page):
            each.goto("about:blank")


def test_a_page_stops_speaking_of_a_room_that_has_closed(new_page, tmp_path):
    write_notebook(
        tmp_path / "one.ipynb", "import popwidgets as pw", 'pw.teaching.Number("n", "r?", 1)'
    )
    page, port = new_page(), f"--port={driving.free_port()}"
    with driving.serving(tmp_path, port, "--room") as server:
        driving.visit(page, server.lesson_url("one"))
        expect(page.get_by_text("Room is on")).to_be_visible()
    with driving.serving(tmp_path, port):
        page.get_by_label("r?").fill("1")
        page.keyboard.press("Enter")
        expect(page.locator(".room-notice:visible, .room-aside:visible")).to_have_count(0)
        page.goto("about:blank")
    page.problems.clear()  # the browser's own reports of the failed requests
