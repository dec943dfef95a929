"""What is far from the screen is not drawn, and nothing that a student does is lost by that."""

import pytest
from playwright.sync_api import expect

from tests.app.notebooks import write_notebook
from tests.browser import driving
from tests.browser.panels import control, press, set_value

GAP = "from IPython.display import HTML\nHTML('<div style=\"height: 3000px\"></div>')"
CELLS = [
    "import popwidgets as pw\ncounts = pw.DataPicker(example='grizzly')\ncounts",
    "first = pw.NoisePanel(key='first')\nfirst",
    GAP,
    "pw.teaching.Task('long', 'Count for longer.', first, lambda panel: panel.years > 50)",
    "pw.GrowthCurve(counts, key='far')",
    GAP,
    "pw.teaching.AnswerSheet()",
]
IPYWIDGETS = """
import ipywidgets as w
one, two = w.IntSlider(description="One"), w.IntSlider(description="Two")
w.jslink((one, "value"), (two, "value"))
later, out, ask = w.Label("Made by the cell"), w.Output(), w.Button(description="Show")
with out:
    print("Printed by the cell")
    display(w.Label("Shown by the cell"))
ask.on_click(out.capture()(lambda _: display(later, w.Label("Made by the click"))))
w.VBox([one, two, ask, out])
"""


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("course")
    write_notebook(folder / "long.ipynb", *CELLS)
    write_notebook(folder / "plain.ipynb", GAP, IPYWIDGETS)
    with driving.serving(folder, warm_up=True) as server:
        yield server


@pytest.fixture
def page(new_page, server):
    return driving.visit(new_page(), server.lesson_url("long"), scroll=False)


def reach(page, cell):
    page.locator(f"#site-cell-{cell}").scroll_into_view_if_needed()
    driving.wait_for_widgets(page)
    driving.settle(page)
    return page.locator(f"#site-cell-{cell}")


def reload(page):
    page.evaluate("scrollTo(0, 0)")
    page.reload()
    driving.wait_for_widgets(page)


def stored(page, key):
    return page.wait_for_function("key => Object.keys(localStorage).join().includes(key)", arg=key)


def test_what_is_far_has_its_words_and_tab_reaches_it(page):
    expect(page.locator(".pw-question")).to_have_count(0)
    expect(page.locator("#site-cell-4")).to_have_text("Count for longer.")
    page.get_by_role("button", name="Copy link").press("Tab")
    expect(page.locator(".pw-question")).to_be_in_viewport()


def test_a_distant_task_ticks_and_the_sheet_leads_to_it(page):
    set_value(page.locator(".pw-panel"), "years", 90)
    stored(page, '"answer","long"')
    sheet = reach(page, 7)
    expect(sheet).to_contain_text("answered 1 of 1")
    sheet.get_by_text("Question by question").click()
    sheet.get_by_role("button", name="Count for longer.").click()
    expect(page.locator(".pw-question[data-state=right]")).to_be_in_viewport()


def test_a_distant_panel_keeps_and_restores_the_counts_that_it_shares(page):
    picker = page.locator("#site-cell-1")
    for example in ("yeast", "moose"):
        set_value(picker, "example", example)
        page.wait_for_function("it => JSON.stringify(localStorage).includes(it)", arg=example)
        reload(page)
        expect(control(picker, "example").locator("select")).to_have_value(example)
    set_value(picker, "example", "yeast")
    expect(control(reach(page, 5), "example").locator("select")).to_have_value("yeast")


def test_a_link_and_a_file_reach_a_distant_panel(page, new_page, server, tmp_path):
    far = reach(page, 5)
    set_value(far, "theta", 7)
    press(far, "Copy link")
    expect(far).to_contain_text("Copied")
    link = page.evaluate("navigator.clipboard.readText()")
    stored(page, '"panel","far"')
    with page.expect_download() as download:
        press(reach(page, 7), "Save to a file")
    download.value.save_as(file := tmp_path / "work.json")

    for way in ("link", "query", "link in an open page", "file"):
        other = new_page()
        start = {"link": link, "query": link.replace("#", "?")}.get(way, server.lesson_url("long"))
        driving.visit(other, start, scroll=False)
        far = other.locator("#site-cell-5")
        if way == "file":
            reach(other, 7).locator("input[type=file]").set_input_files(file)
            reach(other, 5)
        elif way == "link in an open page":
            other.goto(link)
        expect(control(far, "theta").get_by_role("textbox"), way).to_have_value("7")
        expect(far, way).to_be_in_viewport()
        assert other.url == server.lesson_url("long")


def test_questions_and_the_sheet_are_still_drawn_once_the_kernel_has_gone(open_lesson):
    page = open_lesson("01-primer", scroll=False)
    page.evaluate(
        "navigator.sendBeacon(`/voila/api/shutdown/${jupyterapp.widgetManager.kernel.id}`)"
    )
    expect(page.locator(".site-lost")).to_contain_text("lost its connection")
    page.context.set_offline(True)
    page.get_by_role("heading", name="Two new cases").evaluate("it => it.scrollIntoView()")
    page.get_by_label("Further right, and level").check()
    page.keyboard.press("Enter")
    page.get_by_role("heading", name="Your answers").evaluate("it => it.scrollIntoView()")
    with page.expect_download() as download:
        page.get_by_role("button", name="Save to a file").click()
    assert "Further right, and level" in download.value.path().read_text()
    page.problems.clear()  # the browser's own reports of the failed requests


def test_plain_ipywidgets_keep_their_links_and_their_outputs(new_page, server):
    page = driving.visit(new_page(), server.lesson_url("plain"))
    page.get_by_role("slider").first.press("ArrowRight")
    expect(page.locator(".widget-readout")).to_have_text(["1", "1"])
    page.get_by_role("button", name="Show").click()
    for text in (
        "Printed by the cell",
        "Shown by the cell",
        "Made by the cell",
        "Made by the click",
    ):
        expect(page.get_by_text(text)).to_be_visible()
