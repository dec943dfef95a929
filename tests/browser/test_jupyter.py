"""Every panel in JupyterLab and in Notebook 7, and the launcher's tile."""

import json
import shutil
from pathlib import Path

import nbformat
import pytest
from playwright.sync_api import expect

from popwidgets.app.course import Course
from popwidgets.app.jupyter.magic import panels
from tests.app.notebooks import write_notebook
from tests.app.visitor import fetch
from tests.browser import driving, steps
from tests.browser.jupyter import jupyter_server, private_home

KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}
KERNEL_IS_IDLE = """() => window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel
    ?.status === "idle" """


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("jupyter")


@pytest.fixture(scope="module")
def server(folder):
    with jupyter_server(folder) as server:
        yield server


def set_preferences(folder, plugin, **settings):
    home = Path(private_home(folder)["JUPYTER_CONFIG_DIR"], "lab", "user-settings")
    path = home / "@jupyterlab" / f"{plugin}.jupyterlab-settings"
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps(settings))


def command(page, name):
    page.evaluate("name => void jupyterapp.commands.execute(name)", name)


def leftovers(page):
    """How many widgets, and threads of ours, the notebook's kernel holds."""
    count = """(len(__import__('ipywidgets').widgets.widget._instances),
        [it.name for it in __import__('threading').enumerate()].count('popwidgets'))"""
    reply = page.evaluate(
        """async count => {
            const {kernel} = jupyterapp.shell.currentWidget.sessionContext.session;
            const request = {code: "", silent: true, user_expressions: {count}};
            return (await kernel.requestExecute(request).done).content.user_expressions.count;
        }""",
        count,
    )
    return reply["data"]["text/plain"]


@pytest.mark.parametrize(
    ("route", "theme"),
    [("lab/tree", "Dark"), pytest.param("notebooks", "Light", marks=pytest.mark.thorough)],
)
def test_every_panel_draws_and_answers(server, folder, new_page, route, theme):
    names = sorted(panels(), key=lambda name: name != "GrowthCurve")
    cells = ["%load_ext popwidgets", *(f"%popwidgets {name}" for name in names)]
    notebook = nbformat.read(path := write_notebook(folder / f"{theme}.ipynb", *cells), 4)
    notebook.metadata.kernelspec = KERNEL
    nbformat.write(notebook, path)
    set_preferences(folder, "apputils-extension/themes", theme=f"JupyterLab {theme}")
    set_preferences(folder, "notebook-extension/tracker", windowingMode="none")

    page = new_page()
    page.goto(f"{server.url}{route}/{path.name}?token={server.token}")
    page.wait_for_function(KERNEL_IS_IDLE)
    expect(page.locator("body")).to_have_attribute("data-jp-theme-name", f"JupyterLab {theme}")
    page.problems.clear()  # Notebook 7 logs errors of its own as it starts
    command(page, "notebook:run-all-cells")

    for index, name in enumerate(names, start=1):
        output = page.locator(".jp-CodeCell").nth(index).locator(".jp-OutputArea")
        output.locator(".pw-status, [data-mime-type*=stderr]").first.wait_for(state="attached")
        panel = output.locator(".pw-panel").first
        panel.scroll_into_view_if_needed()
        status = panel.locator("> .pw-foot .pw-status")
        expect(status, name).to_have_attribute("data-state", "ready")
        for chart in panel.locator(".pw-chart:visible").all():
            expect(chart.locator("path.line, image").first, name).to_be_attached()
    expect(page.locator("[data-mime-type*=stderr], .jupyter-widgets-error-widget")).to_have_count(0)

    driving.move_slider(page.locator(".pw-panel").first)
    ink = page.locator(".pw-sentence").first.evaluate("it => getComputedStyle(it).color")
    assert (float(ink.partition("(")[2].partition(",")[0]) > 128) == (theme == "Dark")

    before, first_panel = leftovers(page), page.locator(".pw-panel").first.element_handle()
    page.evaluate("jupyterapp.shell.currentWidget.content.activeCellIndex = 1")
    command(page, "notebook:run-cell")
    first_panel.wait_for_element_state("hidden")
    driving.move_slider(page.locator(".jp-CodeCell").nth(1).locator(".pw-panel").first)
    assert leftovers(page) == before
    command(page, "docmanager:save")


@pytest.mark.parametrize(
    "route", [pytest.param("lab/workspaces/steps/tree", marks=pytest.mark.thorough), "notebooks"]
)
def test_a_lesson_in_steps_works_with_its_answers_folded_away(server, folder, new_page, route):
    name = f"{route[:3]}-primer.ipynb"
    shutil.copy(Course.at(None).folder / "01-primer.ipynb", folder / name)
    set_preferences(folder, "notebook-extension/tracker", windowingMode="none")
    page = new_page()
    page.goto(f"{server.url}{route}/{name}?token={server.token}")
    page.wait_for_function(KERNEL_IS_IDLE)
    page.problems.clear()
    command(page, "notebook:run-all-cells")
    expect(page.locator(".pw-sheet")).to_contain_text("answered 0 of")
    assert "solution=" not in page.locator(".jp-Notebook").inner_text()
    called = page.locator(".pw-step[data-key=doubling]")
    called.get_by_label("Your call").fill("400")
    called.get_by_label("Your call").press("Enter")
    expect(called.locator(".pw-step-closing")).to_contain_text("200 animals become 800")
    steps.next_case(called)
    steps.finish(called)
    for key in ("plot", "race"):
        step = page.locator(f".pw-step[data-key={key}]")
        step.scroll_into_view_if_needed()
        expect(step.locator(".pw-status")).to_have_attribute("data-state", "ready")
        steps.predict(step)
        expect(step.locator(".pw-step-closing")).to_contain_text("The outcome")
        steps.finish(step)
    expect(step.locator("h2")).to_contain_text("5 of 9")
    expect(page.locator(".pw-sheet")).to_contain_text("answered 5 of")

    command(page, "notebook:expand-all-headings")
    further = page.locator(".pw-panel:not(.pw-stages > *)").first
    driving.move_slider(further)
    plot = further.locator(".plotarea_background").first
    plot.evaluate("it => it.closest('.pw-chart').scrollIntoView()")
    driving.wait_until(lambda: plot.bounding_box()["width"] > 100, "a figure that was folded", 30)
    # bqplot complains of the figures that it drew while their section was folded.
    page.problems[:] = [it for it in page.problems if "<rect> attribute" not in it]
    command(page, "docmanager:save")


def run_in_lab(server, folder, page, name):
    cells = ["import popwidgets as pw\npw.GrowthCurve()", "pw.teaching.Text('why', 'Why?')"]
    notebook = nbformat.read(path := write_notebook(folder / f"{name}.ipynb", *cells), 4)
    notebook.metadata.kernelspec = KERNEL
    nbformat.write(notebook, path)
    page.goto(f"{server.url}lab/workspaces/{name}/tree/{path.name}?token={server.token}")
    page.wait_for_function(KERNEL_IS_IDLE)
    command(page, "notebook:run-all-cells")


def check_that_it_answers(page):
    driving.move_slider(page.locator(".pw-panel"))
    expect(page.locator(".pw-controls")).to_have_count(2)  # the panel's, and its picker's
    expect(page.get_by_label("Why?")).to_be_editable()
    expect(page.locator(".jupyter-widgets-error-widget")).to_have_count(0)


@pytest.mark.parametrize(
    ("browser_fault", "complaint"),
    [("LATE_SCRIPTS", "Failed to initialize model"), ("AS_SAFARI_16", "")],
)
def test_a_slow_or_old_browser_needs_no_second_run(
    server, folder, new_page, browser_fault, complaint
):
    page = new_page()
    page.add_init_script(getattr(driving, browser_fault))
    run_in_lab(server, folder, page, browser_fault)
    check_that_it_answers(page)
    assert complaint in "".join(page.problems), "the fault was not brought about"
    page.problems.clear()


def test_an_output_that_the_manager_gave_up_on_is_drawn_again(server, folder, new_page):
    page = new_page()
    run_in_lab(server, folder, page, "missed")
    check_that_it_answers(page)
    page.evaluate("jupyterapp.commands.execute('docmanager:save')")
    # The models come late, and the manager's wait for them ends just after they have.
    page.add_init_script(
        """const wait = setTimeout;
        window.setTimeout = (callback, ms, ...rest) =>
            wait(callback, /get_model/.test(new Error().stack) ? 9000 : ms, ...rest)"""
    )
    page.problems.clear()
    page.reload()
    check_that_it_answers(page)
    assert "model not found" in "".join(page.problems), "the fault was not brought about"
    page.problems.clear()


def test_the_launcher_tile_opens_the_lessons_to_their_owner_only(server, new_page):
    page = new_page()
    page.goto(f"{server.url}lab/workspaces/empty?token={server.token}")
    with page.context.expect_page() as opened:
        page.locator(".jp-LauncherCard", has_text="Population lessons").click()
    expect(opened.value.get_by_role("link", name="Start the first lesson")).to_be_visible()

    stranger = fetch(f"{server.url}popwidgets/", allow_redirects=False)
    assert stranger.status_code == 302 and "/login" in stranger.headers["Location"]
    (lessons,) = [it for it in server.descendants() if "serve" in it.cmdline()]
    assert lessons.net_connections("tcp") == []
    (socket,) = {Path(it.laddr) for it in lessons.net_connections("unix") if "proxy" in it.laddr}
    assert socket.parent.stat().st_mode & 0o077 == 0
