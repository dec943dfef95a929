import nbformat
import pytest
from playwright.sync_api import expect

from popwidgets.course_id import course_id
from tests.browser.jupyter import jupyter_server
from tests.browser.lecture import wait_until_it_fits
from tests.browser.panels import control, set_value

CELLS = [
    'import popwidgets as pw\npanel = pw.NoisePanel(key="noise")\npanel',
    'pw.teaching.Task("long", "Count longer.", panel, lambda panel: panel.years > 50)',
    'pw.teaching.Text("why", "Why?")',
    "pw.teaching.AnswerSheet()",
]
# Each of these is a shortcut of the notebook: delete the cell, add one, make it Markdown.
TYPED = "add a mammal"


def test_running_a_notebook_again_keeps_answers_and_settings(new_page, tmp_path):
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    notebook = nbformat.v4.new_notebook(
        cells=list(map(nbformat.v4.new_code_cell, CELLS)), metadata={"kernelspec": kernel}
    )
    nbformat.write(notebook, tmp_path / "mine.ipynb")
    page = new_page()
    page.set_viewport_size({"width": 1280, "height": 1800})
    panel, sheet = page.locator(".pw-panel"), page.locator(".pw-sheet")

    def run_all(last_number):
        page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
        expect(page.locator(".jp-InputPrompt").nth(3)).to_have_text(f"[{last_number}]:")
        expect(panel.locator(".pw-status")).to_have_attribute("data-state", "ready")

    with jupyter_server(tmp_path) as server:
        page.goto(f"{server.url}lab/tree/mine.ipynb?token={server.token}")
        page.wait_for_function(
            """() => window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status
                === "idle" """
        )
        run_all(4)
        set_value(panel, "years", 90)
        page.get_by_label("Why?").press_sequentially(TYPED)
        expect(sheet).to_contain_text("answered 2 of 2")
        run_all(8)
        expect(control(panel, "years").get_by_role("textbox")).to_have_value("90")
        expect(page.get_by_label("Why?")).to_have_value(TYPED)
        expect(sheet).to_contain_text("answered 2 of 2")
        item = f'popwidgets.2:["","{course_id(tmp_path)}","first","mine","answer","why"]'
        assert item in page.evaluate("Object.keys(localStorage)")

        page.set_viewport_size(screen := {"width": 1920, "height": 1080})
        panel.get_by_role("button", name="Lecture view").click()
        wait_until_it_fits(page, 20)
        assert panel.bounding_box()["width"] == pytest.approx(screen["width"], abs=1)
        assert panel.evaluate("it => it.contains(document.elementFromPoint(20, 20))")
        page.keyboard.press("Escape")
        expect(page.locator("[data-lecture], [inert]")).to_have_count(0)

        sheet.get_by_role("button", name="Hand over to the next student").click()
        expect(control(panel, "years").get_by_role("textbox")).not_to_have_value("90")
        expect(page.get_by_label("Why?")).to_have_value("")
        expect(sheet).to_contain_text("answered 0 of 2")
        page.goto("about:blank")
