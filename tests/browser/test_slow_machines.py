"""A lesson on a slow computer, a bad network or an old browser."""

import pytest
from playwright.sync_api import expect

from tests.app.notebooks import write_notebook
from tests.app.visitor import fetch
from tests.browser import driving
from tests.browser.panels import drawing
from tests.browser.slow import Conditions, faults_of_a_load

OWN_WIDGET = """
import anywidget, traitlets

class Echo(anywidget.AnyWidget):
    _esm = '''export default {render({model, el}) {
        el.innerHTML = '<button>Ask</button>';
        el.onclick = () => model.send('hello');
        model.on('change:said', () => el.append(model.get('said')));
    }}'''
    said = traitlets.Unicode().tag(sync=True)

echo = Echo()
echo.on_msg(lambda *_: setattr(echo, "said", "heard"))
echo
"""
# The first so many figures fail to be drawn.
FAILING_FIGURES = """
const make = Document.prototype.createElementNS;
let left = %d;
Document.prototype.createElementNS = function (space, name) {
    const isFigure = name === "svg" && /bqplot/.test(new Error().stack);
    if (isFigure && !sessionStorage.mended && left-- > 0) throw new Error("no figure");
    return make.call(this, space, name);
}"""


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("course")
    cells = ["import popwidgets as pw\npw.teaching.Text('why', 'Why?')", "pw.GrowthCurve()"]
    write_notebook(folder / "one.ipynb", *cells, text="# One")
    write_notebook(folder / "own.ipynb", OWN_WIDGET, *cells)
    with driving.serving(folder, warm_up=True) as server:
        yield server


def test_lesson_after_lesson_in_one_slow_tab_has_no_dead_widget(new_page, server_for):
    page, server = new_page(), server_for()
    for turn, lesson in enumerate(["01-primer", "03-gully", "08-ltre"]):
        conditions = Conditions(slowdown=6, slow_link=turn == 2, same_tab=True)
        assert faults_of_a_load(page, server.lesson_url(lesson), conditions, turn) == []


def test_widgets_whose_scripts_start_late_still_hear_the_kernel(new_page, server):
    page = new_page()
    page.add_init_script(driving.LATE_SCRIPTS)
    page.goto(server.lesson_url("own"))
    driving.use_lesson(page)
    page.get_by_role("button", name="Ask").click()
    expect(page.get_by_text("heard")).to_be_visible()


@pytest.mark.parametrize("failures", [1, 5])
def test_a_view_that_fails_is_drawn_again_without_a_word(new_page, server, failures):
    page = new_page()
    page.add_init_script(FAILING_FIGURES % failures)
    page.goto(server.lesson_url("one"))
    expect(page.locator("[data-state=drawn] .bqplot.figure:has(path.line)")).to_have_count(2)
    before = drawing(page.locator(".pw-chart").first)
    driving.use_lesson(page)
    driving.wait_until(lambda: drawing(page.locator(".pw-chart").first) != before, "a new curve")
    expect(page.locator(".jupyter-widgets-error-widget, .site-lost:visible")).to_have_count(0)
    assert any("Could not create a view" in problem for problem in page.problems)
    page.problems.clear()


def test_a_model_that_fails_is_sent_again(new_page, server):
    page = new_page()
    page.add_init_script(
        """Object.defineProperty(window, "jupyterapp", {configurable: true, set(app) {
            Object.defineProperty(window, "jupyterapp", {value: app});
            const manager = app.widgetManager, load = manager.loadClass;
            manager.loadClass = (name, ...rest) => name === "FigureModel" && !window.failed
                ? Promise.reject((window.failed = new Error("no model")))
                : load.call(manager, name, ...rest);
        }})"""
    )
    page.goto(server.lesson_url("one"))
    expect(page.locator("[data-state=drawn] .bqplot.figure")).to_have_count(2)
    driving.use_lesson(page)
    assert page.evaluate("Boolean(window.failed)")
    expect(page.locator(".jupyter-widgets-error-widget, .site-lost:visible")).to_have_count(0)
    page.problems.clear()


def test_a_view_that_keeps_failing_is_reported_and_a_reload_keeps_the_work(new_page, server):
    page = new_page()
    page.add_init_script(FAILING_FIGURES % 1000)
    page.goto(server.lesson_url("one"))
    page.get_by_label("Why?").fill("Because")
    expect(page.locator(".site-lost")).to_contain_text("could not be drawn")
    page.evaluate("sessionStorage.mended = 1")
    with page.expect_navigation():
        page.get_by_role("button", name="Reload the lesson").click()
    page.problems.clear()
    driving.use_lesson(page)
    expect(page.get_by_label("Why?")).to_have_value("Because")


@pytest.mark.parametrize("failures", [1, 1000])
def test_a_library_that_does_not_arrive_is_tried_once_more(new_page, server, failures):
    page = new_page()
    fails = iter([True] * failures)
    page.route("**/voila/*/bundle.*", lambda it: it.abort() if next(fails, 0) else it.continue_())
    page.goto(server.lesson_url("one"), wait_until="commit")
    if failures == 1:
        driving.use_lesson(page)
    else:
        expect(page.locator(".site-lost")).to_contain_text("could not be drawn")
    page.problems[:] = [it for it in page.problems if "Failed to load resource" not in it]


def test_a_dropped_connection_leaves_nothing_undrawn(new_page, server_for):
    page = driving.visit(new_page(), server_for().lesson_url("01-primer"), scroll=False)
    page.evaluate("void jupyterapp.widgetManager.kernel.reconnect()")
    page.get_by_role("heading", name="Your answers").evaluate("it => it.scrollIntoView()")
    expect(page.locator(".pw-sheet")).to_contain_text("answered 0 of")
    driving.use_lesson(page)


def test_a_script_that_cannot_be_loaded_is_reported(new_page, server):
    page = new_page()
    page.add_init_script(
        """const create = URL.createObjectURL;
        URL.createObjectURL = blob => blob.size > 5000 ? "blob:none" : create(blob)"""
    )
    page.goto(server.lesson_url("one"))
    expect(page.locator(".site-lost")).to_contain_text("could not be drawn")
    page.goto("about:blank")
    page.problems.clear()


def test_a_start_that_never_ends_offers_a_reload(new_page, server):
    page = new_page()
    page.clock.install()
    page.route("**/voila/*/bundle.*", lambda route: route.fulfill(content_type="text/javascript"))
    page.goto(server.lesson_url("one"))
    expect(page.locator(".site-lost")).to_be_hidden()
    page.clock.fast_forward(91_000)
    expect(page.locator(".site-lost")).to_contain_text("taking a long time")


def test_safari_16_has_a_working_lesson(new_page, server):
    page = new_page()
    page.add_init_script(driving.AS_SAFARI_16)
    page.goto(server.lesson_url("own"))
    driving.use_lesson(page)
    expect(page.get_by_label("Why?")).to_be_editable()


def test_an_older_browser_gets_the_text_and_one_sentence_and_holds_no_kernel(new_page, server):
    page = new_page()
    page.add_init_script("CSS.supports = () => false")
    page.goto(server.lesson_url("one"))
    expect(page.get_by_role("alert")).to_contain_text("too old")
    expect(page.get_by_role("heading", name="One")).to_be_visible()
    expect(page.locator(".site-loading, .site-pending").filter(visible=True)).to_have_count(0)
    kernel = page.evaluate("JSON.parse(document.scripts[0].text).kernelId")
    driving.wait_until(lambda: not fetch(f"{server.url}api/kernels/{kernel}").ok, "its end", 30)
    page.goto("about:blank")
    page.problems.clear()  # this browser is new enough to start Voilà, which finds no kernel


def test_a_phone_keeps_its_place_while_the_steps_around_it_are_drawn(new_page, server_for):
    page = new_page()
    page.set_viewport_size({"width": 390, "height": 780})
    driving.visit(page, server_for().lesson_url("03-gully"), scroll=False)
    page.locator(".site-step").evaluate_all(
        """cells => {
            window.heights = [];
            const note = () => heights.push(...cells.map(it => it.offsetHeight));
            const observer = new ResizeObserver(note);
            cells.forEach(it => observer.observe(it));
        }"""
    )
    page.locator(".site-menu summary").click()
    page.get_by_role("link", name="6. Counts of your own").click()
    step = page.locator('.pw-step[data-key="own-census"]')
    expect(step.locator(".pw-status")).to_have_attribute("data-state", "ready")
    driving.settle(page)
    assert min(page.evaluate("heights")) >= 600
    expect(step.locator("h2")).to_be_in_viewport()
