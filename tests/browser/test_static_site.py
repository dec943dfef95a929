"""A student at work on an exported site, under a path prefix."""

import json
from base64 import urlsafe_b64encode

import pytest
from playwright.sync_api import expect

from tests.app.export.reading import exported
from tests.app.notebooks import write_notebook
from tests.browser import static, steps

CELLS = [
    "import popwidgets as pw\nfrom popwidgets.teaching import *",
    """gully = pw.GullyExplorer(ride=False, r_m=0.03, controls=["theta", "r_m"], charts=["surface"])
Step("map", "The map", "Text.", gully, sentence=lambda it: f"At {it.theta:g} and {it.r_m:g}.",
     predict=Sketch("ridge", "Where?", "surface", [50, 5], at=[0.01, 0.1]), explanation="Because.",
     task=Task("high", "Drag.", gully, lambda it: it.r_m >= 100, solution={"r_m": 250}))""",
    """yeast = pw.examples.census("yeast")
rates = pw.VerdictPanel(yeast, controls=["left_out"], charts=["rates"])
Step("click", "Leave out", "Text.", rates, sentence=lambda it: f"{len(it.left_out)} out.")""",
    """boot = pw.BootstrapAnimator(controls=["frame"], charts=["histogram"])
Step("own", "Yours", "Text.", boot, own_sample=True, ending={"frame": 1000},
     sentence=lambda it: f"Sample {it.picker.seed}, frame {it.frame}.",
     task=Text("why", "Why?"))""",
    """paint = pw.ScorePanel(theta=1, r_m=1, controls=["theta"], charts=["map"])
Step("paint", "Paint", "Text.", paint, task=Task("low", "Go.", paint, lambda it: it.theta < 0.1,
     solution=[{"theta": 0.2}, {"theta": 0.05}]))""",
    "pw.Workbench()",
    "AnswerSheet()",
]
LIVE = "https://lessons.example/"


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    root = tmp_path_factory.mktemp("static")
    notebook = write_notebook(root / "my lesson.ipynb", *CELLS, text="# Mine")
    assert not exported(notebook, root / "eco 101" / "site", LIVE, frames=100, samples=4).failures
    with static.hosting(root) as url:
        yield f"{url}eco%20101/site/"


@pytest.fixture
def page(new_page, address):
    return static.visit(new_page(), f"{address}my%20lesson.html")


def point_of(step, across, up):
    box = step.locator(".plotarea_background").first.bounding_box()
    return box["x"] + across * box["width"], box["y"] + (1 - up) * box["height"]


def test_a_student_predicts_drags_and_finds_the_work_again(page, address, tmp_path):
    step = steps.open_step(page, 1)
    expect(step.locator("image")).to_have_count(0)
    steps.predict(step)
    expect(step.locator("image")).to_have_count(1)
    expect(step.locator(".site-sketch circle")).to_have_count(2)
    # The axes run from 0.001 to 100 and to 1000.
    page.mouse.move(*point_of(step, 0.6, 0.5))
    page.mouse.down()
    page.mouse.move(*point_of(step, 0.2, 5 / 6), steps=8)
    page.mouse.up()
    expect(step.locator(".pw-sentence")).to_have_text("At 0.01 and 100.")
    expect(step.locator(".pw-step-closing")).to_contain_text("Because.")

    page.goto(f"{address}index.html")
    expect(page.locator(".site-card")).to_contain_text("1 of 3 steps done")
    page.get_by_role("link", name="Mine").click()
    expect(step.locator(".pw-sentence")).to_have_text("At 0.01 and 100.")
    sheet = steps.download_sheet(page, tmp_path / "sheet.html")
    assert sheet.loc["high", "lesson"] == "my lesson" and "100" in sheet.loc["high", "answer"]


def test_a_typed_value_goes_to_the_nearest_frame_and_is_told_so(page):
    step, _ = steps.at_work(page, 1)
    field = step.locator('[data-name="theta"] .pw-field')
    for typed, said in [("0.0101", "nearest value that it has is 0.01."), ("much", "a number")]:
        field.fill(typed)
        field.press("Enter")
        expect(step.locator(".pw-controls .pw-problem")).to_contain_text(said)
        expect(field).to_have_value("0.01")
    expect(step.locator(".pw-sentence")).to_have_text("At 0.01 and 0.03.")


def test_a_click_leaves_a_point_out_and_puts_it_back(page):
    step = steps.open_step(page, 2)
    dots = step.locator('.site-area path[d*="h1M"]').first.get_attribute("d")
    across, down = map(int, dots.split("M")[6].removesuffix("h1").split())
    for said in ("1 out.", "0 out."):
        page.mouse.click(*point_of(step, across / 3000, 1 - down / 3000))
        expect(step.locator(".pw-sentence")).to_have_text(said)


def test_the_map_keeps_each_cell_that_has_been_painted_until_it_is_reset(page):
    page.emulate_media(reduced_motion="reduce")
    step = steps.open_step(page, 4)
    cells = step.locator('.site-area text[font-size="12"]')
    expect(cells).to_have_count(1)
    steps.finish(step)
    expect(cells).to_have_count(3)
    step.get_by_role("button", name="Reset").click()
    expect(cells).to_have_count(1)


def test_a_player_steps_through_the_students_own_sample(page):
    step, seen = steps.open_step(page, 3), set()
    for student in "abcdef":
        page.get_by_label("Student ID or e-mail").fill(student)
        steps.open_step(page, 3)
        seen.add(step.locator(".pw-sentence").inner_text())
    assert len(seen) > 1 and all(it.endswith("frame 1.") for it in seen)
    step.get_by_role("button", name="Step", exact=True).click()
    expect(step.locator(".pw-sentence")).not_to_contain_text("frame 1.")
    step.get_by_role("textbox", name="Why?").fill("Luck.")
    step.get_by_role("button", name="Show the explanation").click()
    expect(step.locator(".pw-sentence")).to_contain_text("frame 1000.")


def test_a_link_waits_for_the_task_and_stored_settings_do_not_tick_it(new_page, address):
    state = {"version": 1, "panel": "ScorePanel", "settings": {"theta": 0.2}}
    link = f"#pw=1&panel=paint&state={urlsafe_b64encode(json.dumps(state).encode()).decode()}"
    page = new_page()
    step = steps.open_step(static.visit(page, f"{address}my%20lesson.html{link}"), 4)
    field = step.get_by_role("textbox")
    expect(step).to_contain_text("once you have finished this step")
    expect(field).to_have_value("1")
    field.fill("0.05")
    field.press("Enter")
    expect(step).to_have_attribute("data-stage", "explain")
    expect(field).to_have_value("0.2")

    field.fill("0.05")
    field.press("Enter")
    page.wait_for_function("JSON.stringify(localStorage).includes(':0.05')")
    page.evaluate("""delete localStorage[Object.keys(localStorage).find(it => /"low"/.test(it))]""")
    page.clock.install()
    steps.open_step(static.visit(page, f"{address}my%20lesson.html"), 4)
    page.clock.run_for(1000)
    expect(step).to_contain_text("with a move of your own")
    assert step.get_attribute("data-stage") == "try"


def test_what_needs_python_says_so_and_links_to_the_live_lesson(page):
    steps.open_step(page, 2).get_by_role("button", name="Explore everything").click()
    notices = page.locator(".site-needs-python")
    expect(notices).to_contain_text(["too many controls", "any upload"])
    for link in notices.get_by_role("link").all():
        expect(link).to_have_attribute("href", f"{LIVE}voila/render/my%20lesson.ipynb")
    expect(page.locator(".pw-findings dd b").first).to_have_css("display", "block")


def test_an_output_that_cannot_be_drawn_says_so_and_the_others_work(new_page, address):
    page = new_page()
    page.add_init_script(
        """const Whole = ResizeObserver;
        console.error = () => {};
        ResizeObserver = function () { ResizeObserver = Whole; throw new Error(); };"""
    )
    static.visit(page, f"{address}my%20lesson.html")
    expect(page.locator(".site-output .site-problem")).to_contain_text("could not be drawn")
    steps.finish(steps.open_step(page, 4))


def test_a_frame_that_does_not_come_leaves_the_controls_true_and_is_asked_for_again(
    new_page, address
):
    page = new_page()
    page.route("**/frames/*/1-*.js", lambda route: route.abort())
    step = steps.open_step(static.visit(page, f"{address}my%20lesson.html"), 2)
    field = step.get_by_role("textbox")
    field.fill("5")
    field.press("Enter")
    expect(step.locator(".pw-status .pw-problem")).to_contain_text("could not be loaded")
    expect(field).to_have_value("")
    page.unroute("**/frames/*/1-*.js")
    field.fill("5")
    field.press("Enter")
    expect(step.locator(".pw-sentence")).to_have_text("1 out.")
    page.problems[:] = [it for it in page.problems if "ERR_FAILED" not in it]
