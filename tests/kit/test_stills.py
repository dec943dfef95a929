"""What is left of a panel, a step or a question where there is no kernel."""

import re
import threading
from base64 import b64decode
from xml.etree import ElementTree

import nbformat
import pytest
from nbclient import NotebookClient
from nbconvert import HTMLExporter

import popwidgets as pw
from popwidgets.kit import DATA, Axis, Chart, Picture, Progress
from popwidgets.kit.browser import outputs
from popwidgets.kit.charts.still import still_of
from popwidgets.teaching import Choice, Predict, Step
from tests.app.notebooks import write_notebook


@pytest.fixture
def watched(monkeypatch):
    monkeypatch.setattr(outputs, "are_watched", lambda: True)


def bundle_of(widget):
    bundle = widget._repr_mimebundle_()
    return bundle[0] if isinstance(bundle, tuple) else bundle


def images_in(html):
    return [b64decode(it).decode() for it in re.findall(r"svg\+xml;base64,([^\"]+)", html)]


def test_points_are_drawn_where_the_axes_say_and_a_users_text_stays_text():
    chart = Chart("<b>\x01&", Axis("N", 1, 100, log=True), Axis("r", -1, 3))
    chart.points([10, 100], [0, 3], DATA, "<i>")
    html = still_of(Picture("<script>", [chart]))
    assert "<script>" not in html and "<b>" not in html
    (svg,) = images_in(html)
    assert {"<b>&", "<i>"} <= set(ElementTree.fromstring(svg).itertext())
    width, height, *found = map(
        int, re.search(r'0 0 (\d+) (\d+)" pres[^M]+M(\d+) (\d+)h1M(\d+) (\d+)h1', svg).groups()
    )
    assert found == pytest.approx([width / 2, 0.75 * height, width, 0], abs=0.5)


def test_a_watched_cell_gets_its_picture_without_matplotlib(make, watched):
    panel = make(pw.CountsToRates)
    bundle = bundle_of(panel)
    assert "image/png" not in bundle and len(images_in(bundle["text/html"])) == 2
    assert panel.sentence in bundle["text/plain"]


def test_a_watched_cell_does_not_wait_for_long_work_and_says_so(make, watched, monkeypatch):
    monkeypatch.setattr("popwidgets.kit.panels.computing.in_kernel", lambda: True)
    release = threading.Event()

    class Slow(pw.kit.Panel):
        def _compute(self):
            yield Progress(0.5, "half")
            release.wait(30)
            return "all"

        def _draw(self, result):
            return Picture(f"It has {result}.")

    html = bundle_of(make(Slow))["text/html"]
    release.set()
    assert "It has half." in html and "had not finished" in html


def test_the_workbench_shows_the_counts_that_its_verdict_is_about(make, watched):
    html = bundle_of(make(pw.Workbench, pw.examples.census("wildebeest")))["text/html"]
    assert "Wildebeest" in images_in(html)[0] and "What happened while" in html


def test_a_served_page_is_sent_no_still(make, monkeypatch):
    monkeypatch.setenv("POPWIDGETS_SERVED", "1")
    assert "text/html" not in bundle_of(make(pw.CountsToRates))


def test_questions_keep_their_prompts_and_options_and_give_nothing_away(make, watched):
    panel = make(pw.GrowthCurve, charts=["curve"], controls=["theta"])
    predict = Predict("p", "Which way?", ["Up", "Down"], outcome="Up", replies={"Down": "SECRET"})
    choice = Choice("c", "Is $x<1$?", "Yes", {"No": "SECRET"}, "SECRET")
    step = Step("s", "Title", "Text.", panel, predict=predict, task=choice, explanation="SECRET")
    for widget, words in [(step, ["Which way?", "Down", "Yes"]), (choice, ["Yes", "No"])]:
        bundle = bundle_of(widget)
        for shown in (bundle["text/html"], bundle["text/plain"]):
            assert all(it in shown for it in words) and "SECRET" not in shown
    (figure,) = images_in(bundle_of(step)["text/html"])
    assert "Abundance" in figure and "your curve" not in figure
    for widget in (step, predict, choice):
        widget.close()


def test_a_step_that_waits_for_a_prediction_keeps_the_error_of_its_panel(make, watched):
    class Failing(pw.kit.Panel):
        size = pw.kit.Number(1, 0, 2, "Size")

        def _compute(self):
            if self.size > 1:
                raise pw.PopwidgetsError("That is too large.")

        def _draw(self, result):
            return Picture("It fits.")

    panel = make(Failing)
    step = Step("s", "Title", "Text.", panel, predict=Predict("p", "Which way?"))
    panel.live_view.build()
    panel.size = 2
    assert "That is too large." in bundle_of(step)["text/html"]
    step.close()


@pytest.mark.slow
def test_nbconvert_shows_the_finished_picture_and_its_sentence(tmp_path, make):
    file = write_notebook(tmp_path / "n.ipynb", "import popwidgets as pw\npw.StudyDesignPanel()")
    notebook = NotebookClient(nbformat.read(file, 4), store_widget_state=False).execute()
    data = notebook.cells[0].outputs[-1].data
    assert b64decode(data["image/png"]).startswith(b"\x89PNG")
    assert make(pw.StudyDesignPanel).sentence in data["text/plain"]
    assert images_in(HTMLExporter().from_notebook_node(notebook)[0])[-1].startswith("<svg")
