"""A glossary's terms open in place, and links outlive a rewriting, wherever a lesson is shown."""

import json
from base64 import urlsafe_b64encode

import nbformat
import pytest
from playwright.sync_api import expect

from tests.app.export.reading import exported
from tests.app.notebooks import DOTS, write_notebook
from tests.browser import driving, static, steps
from tests.browser.access import axe_findings
from tests.browser.jupyter import jupyter_server

STEP = """Step("one", "One", "Crowding lowers **[growth per head](term:per-capita-growth-rate)**.",
    Dots(), predict=Predict("guess", "Is it the [Ricker model](term:)?",
    ["A [cohort](term:)", "No"]))"""
GLOSSARY = 'id = "terms"\n[glossary]\ncohort = "Those born in one {}."'


@pytest.fixture(scope="module")
def course(tmp_path_factory):
    folder = tmp_path_factory.mktemp("terms")
    (folder / "course.toml").write_text(GLOSSARY.format("year"))
    text = "# Terms\n\nA long line that ends near the edge with [bias](term:)."
    cells = [DOTS, STEP, 'Text("why", "Why a [prior](term:)?")', 'pw.GrowthCurve(key="reused")']
    file = write_notebook(folder / "a.ipynb", *cells, text=text)
    notebook = nbformat.read(file, 4)
    folded = {"jp-MarkdownHeadingCollapsed": True}
    notebook.cells.append(nbformat.v4.new_markdown_cell("### Further", metadata=folded))
    notebook.cells.append(nbformat.v4.new_code_cell('Dots(key="free")'))
    notebook.cells.append(nbformat.v4.new_markdown_cell("## The end"))
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
    nbformat.write(notebook, file)
    return folder


@pytest.fixture(scope="module")
def site(course, tmp_path_factory):
    site = tmp_path_factory.mktemp("site")
    assert not exported(course, site, frames=20).failures
    return site


@pytest.fixture(params=["served", "static"])
def visit(request, course, server_for):
    if request.param == "served":
        address = server_for(course).lesson_url("a")
        return lambda page, link="": driving.visit(page, address + link, scroll=False)
    address = (request.getfixturevalue("site") / "a.html").as_uri()
    return lambda page, link="": static.visit(page, address + link)


def term(page, words):
    return page.get_by_role("button", name=words, exact=True)


def link(key, panel="Dots"):
    state = {"version": 1, "panel": panel, "settings": {"size": 9}}
    return f"#pw=1&panel={key}&state={urlsafe_b64encode(json.dumps(state).encode()).decode()}"


def assert_on_screen(page):
    box, size = page.locator(".pw-definition").bounding_box(), page.viewport_size
    assert 0 <= box["x"] < box["x"] + box["width"] <= size["width"]
    assert 0 <= box["y"] < box["y"] + box["height"] <= size["height"]


def test_a_term_opens_and_closes_and_disturbs_nothing(new_page, visit):
    page = visit(new_page(width=390, dark=True))
    step, box = steps.open_step(page, 1), page.locator(".pw-definition")
    term(page, "bias").focus()
    before = step.bounding_box()
    term(page, "bias").press("Space")
    expect(box).to_contain_text("an error with a direction")
    assert_on_screen(page)
    assert step.bounding_box() == before
    term(page, "cohort").click()
    expect(box).to_have_text("cohort Those born in one year.")
    expect(page.locator(".pw-term[aria-expanded=true]")).to_have_count(1)
    expect(page.get_by_role("radio", name="A cohort")).not_to_be_checked()
    assert axe_findings(page) == []
    page.keyboard.press("Escape")
    expect(box).to_be_empty()
    term(page, "Ricker model").press("Enter")
    expect(box.locator("math").first).to_be_visible()
    page.locator("h1").click()
    expect(box).to_be_empty()
    page.locator(".site-output").nth(2).evaluate("it => it.scrollIntoView()")
    term(page, "prior").click()
    expect(box).to_contain_text("Bayesian")
    expect(page.get_by_label("Why a prior?")).not_to_be_focused()

    page.get_by_text("Contents").click()
    page.locator(".site-menu").get_by_role("link", name="Glossary").click()
    expect(page.locator("dt:text-is('cohort') + dd")).to_have_text("Those born in one year.")
    assert axe_findings(page) == []


def test_in_the_lecture_view_escape_closes_the_term_first(new_page, visit):
    page = visit(new_page())
    steps.open_step(page, 1).get_by_role("button", name="Lecture view").first.click()
    term(page, "growth per head").click()
    box, at = page.locator(".pw-definition"), term(page, "growth per head").bounding_box()
    assert_on_screen(page)
    assert 0 < box.bounding_box()["y"] - at["y"] - at["height"] < 20
    page.keyboard.press("Escape")
    expect(box).to_be_empty()
    expect(page.locator("[data-lecture]")).to_have_count(1)


@pytest.mark.parametrize("key", ["dropped", "reused"])
def test_a_link_whose_panel_has_gone_opens_in_one_outside_the_steps(new_page, visit, key):
    page = visit(new_page(), link(key))
    expect(page.locator(".site-fold[open] .pw-sentence")).to_have_text("The size is 9.")
    expect(page.locator(".site-fold .pw-panel")).to_be_in_viewport()
    expect(page.locator("body")).not_to_contain_text("could not be used")
    assert "#" not in page.url


def test_a_link_that_no_panel_can_open_says_why(new_page, course, server_for):
    address = server_for(course).lesson_url("a") + link("reused", "NoisePanel")
    page = driving.visit(new_page(), address, scroll=False)
    expect(page.locator("body")).to_contain_text("belongs to the panel 'NoisePanel'")


def test_terms_and_a_link_whose_panel_has_gone_in_jupyter(new_page, course):
    page = new_page()
    with jupyter_server(course) as server:
        page.goto(f"{server.url}lab/tree/a.ipynb?token={server.token}{link('dropped')}")
        page.wait_for_function(
            """() => window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status
                === "idle" """
        )
        expect(page.locator(".jp-RenderedMarkdown").first).to_contain_text("edge with bias.")
        page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
        expect(page.locator(".pw-sentence", has_text="The size is 9.")).to_be_visible()
        plot = page.locator(".pw-panel", has_text="The size is 9.").locator(".plotarea_background")
        driving.wait_until(lambda: plot.first.bounding_box()["width"] > 200, "the unfolded chart")
        # bqplot complains of a chart's size while its cell is hidden.
        page.problems[:] = [it for it in page.problems if "A negative value" not in it]
        page.keyboard.press("Shift")  # which stops the page from following the panel
        term(page, "cohort").press("Enter")
        expect(page.locator(".pw-definition")).to_have_text("cohort Those born in one year.")
        page.keyboard.press("Escape")
        expect(page.locator(".pw-definition")).to_be_empty()


def test_an_edited_definition_reaches_the_next_export(tmp_path):
    folder, site = tmp_path / "course", tmp_path / "site"
    folder.mkdir()
    step = 'from popwidgets.teaching import Step\nStep("one", "One", "A [cohort](term:).")'
    write_notebook(folder / "a.ipynb", step, text="A [prior](term:).")
    for unit in ("year", "season"):
        (folder / "course.toml").write_text(GLOSSARY.format(unit))
        assert not exported(folder, site).failures
        files = [*site.glob("frames/*/*.js"), site / "_glossary.html"]
        assert [f"born in one {unit}" in it.read_text("utf-8") for it in files] == [True] * 3
