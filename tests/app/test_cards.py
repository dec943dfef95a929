"""The landing page's cards: their figures, their groups and their numbers."""

import re
from xml.etree import ElementTree

import pytest

from popwidgets.app.cli import main
from popwidgets.app.course import Course
from popwidgets.app.export.pages import Pages
from tests.app.notebooks import DOTS, write_notebook
from tests.app.visitor import fetch
from tests.browser import driving

SVG = '<svg xmlns="http://www.w3.org/2000/svg"/>'
ASKED = """Step("ask", "Ask", "Text", predict=Predict("p", "Which?", ["A", "B"], outcome="A"),
    panel=pw.GrowthCurve(charts=["curve"]))"""
TOLD = 'Step("tell", "Tell", "Text", panel=pw.GrowthCurve(charts=["curve"]))'
LATER = ASKED.replace('"ask"', '"later"').replace('"p"', '"q"')
OTHER = 'Step("dots", "Dots", "Text", panel=Dots())'


@pytest.fixture
def course(tmp_path):
    write_notebook(tmp_path / "0.ipynb", title="Before", numbered=False)
    for name, paper in [("1 #í", "A: <b>"), ("2", "A: <b>"), ("3", "B"), ("4", "A: <b>")]:
        write_notebook(tmp_path / f"{name}.ipynb", title=f"T{name[0]}", paper=paper)
    (tmp_path / "figures").mkdir()
    for name in ("0", "1 #í"):
        (tmp_path / "figures" / f"{name}.svg").write_text(SVG)
    return Course.at(tmp_path)


def test_each_of_our_lessons_has_a_small_figure_and_no_figure_is_left_over():
    ours = Course.at(None)
    wanted = {it.figure_file for it in ours.lessons() if it.numbered}
    assert set((ours.folder / "figures").iterdir()) == wanted, "python -m docs.regenerate figures"
    for file in wanted:
        assert ElementTree.parse(file).getroot().get("viewBox") and file.stat().st_size < 50_000


def test_a_run_of_lessons_with_one_paper_is_a_group(course):
    cards = Pages(course, course.lessons(), "").landing().partition("</main>")[0]
    groups = cards.split("<section")[1:]
    titles = [re.findall(r">(\w+)</a>", it) for it in groups]
    assert titles == [["Before"], ["T1", "T2"], ["T3"], ["T4"]]
    assert "<h2" not in groups[0] and "<h2>A: <span>&lt;b&gt;</span></h2>" in groups[3]


def test_an_unnumbered_lesson_takes_no_number_and_no_figure(course):
    pages = Pages(course, lessons := course.lessons(), "")
    assert re.findall(r"Lesson (\d)", pages.landing()) == list("1234")
    assert [it for it in pages.assets if "figures" in it] == ["assets/figures/1 #í.svg"]
    assert pages.landing().count('src="assets/figures/1%20%23%C3%AD.svg?v=') == 2
    before, first = (pages.lesson(it, "frames", "handout.js") for it in lessons[:2])
    assert "Lesson 1 of 4 · A: &lt;b&gt;" in first and not re.search(r"Lesson \d", before)
    assert re.findall(r'<li value="(\d)"><a[^>]*>T(\d)', first) == [(it, it) for it in "1234"]


def test_a_copy_of_our_lessons_has_their_figures(tmp_path):
    assert main(["lessons", str(tmp_path)]) == 0
    assert all(it.has_figure == it.numbered for it in Course.at(tmp_path).lessons())


@pytest.mark.slow
def test_a_server_sends_the_figures(course):
    with driving.serving(course.folder) as server:
        (address,) = re.findall(r'src="/(figures/[^"#]+)"', fetch(server.url).text)
        assert fetch(server.url + address).text == SVG
        assert fetch(f"{server.url}figures/2.svg").status_code == 404


@pytest.mark.slow
def test_the_command_hides_the_first_outcome_and_keeps_an_authors_own_file(tmp_path, capsys):
    def colours(name):
        return set(re.findall(r"var\(--pw-(\w+)", (tmp_path / f"figures/{name}.svg").read_text()))

    write_notebook(tmp_path / "usual.ipynb", DOTS, ASKED, TOLD)
    write_notebook(tmp_path / "named.ipynb", DOTS, ASKED, LATER, OTHER, figure="later/curve")
    write_notebook(tmp_path / "wrong.ipynb", DOTS, OTHER, figure="dots/map")
    write_notebook(tmp_path / "words.ipynb", text="No chart")
    write_notebook(tmp_path / "own.ipynb", DOTS, OTHER)
    (tmp_path / "figures").mkdir()
    (tmp_path / "figures/own.svg").write_text(SVG)
    assert main(["figures", str(tmp_path)]) == 2
    assert "only dots/chart_1" in capsys.readouterr().err
    assert {"data"} <= colours("usual") <= {"data", "guide", "paper"}
    assert colours("named") > colours("usual")
    assert (tmp_path / "figures/own.svg").read_text() == SVG
    assert {it.stem for it in (tmp_path / "figures").iterdir()} == {"usual", "named", "own"}
