"""Terms as an author writes them. tests/browser/test_terms.py opens them."""

import tomllib
from pathlib import Path

import pytest

import popwidgets as pw
from popwidgets.app.course import Course
from popwidgets.app.headless.handout import handout
from popwidgets.app.lesson import Lesson
from popwidgets.markdown import cell_html, plain, terms_in, tree, tree_html, with_terms
from popwidgets.teaching import Choice, Step, Text
from tests.app.notebooks import write_notebook
from tests.teaching.rolls import empty_the_roll


@pytest.fixture(autouse=True)
def course(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    yield
    empty_the_roll()


def define(lines):
    Path("course.toml").write_text(f'id = "mine"\n{lines}', encoding="utf-8")


def test_each_of_our_entries_is_one_line_that_can_be_set(tmp_path):
    text = Path(pw.__file__).with_name("glossary.toml").read_text(encoding="utf-8")
    lines = [it for it in text.splitlines() if it and not it.startswith("#")]
    terms = [term for line in lines for term in tomllib.loads(line)]
    definitions = dict(Course(tmp_path).definitions())
    assert sorted(definitions) == sorted(terms)
    assert [it for it in definitions.values() if "$" in it] == []


@pytest.mark.parametrize(
    ("source", "term", "words"),
    [
        ("**[Carrying\ncapacity](term:)**", "carrying capacity", "Carrying\ncapacity"),
        ("[per head](term:per-capita-growth-rate)", "per capita growth rate", "per head"),
        ("[it](term:r–N-plot)", "r–N plot", "it"),
        ("[it](term:theta-logistic-model)", "θ-logistic model", "it"),
        (r"[$\theta$-logistic model](term:)", "θ-logistic model", "θ-logistic model"),
    ],
)
def test_steps_and_cells_find_the_same_entry(source, term, words, tmp_path):
    in_a_step = terms_in(tree_html(tree(source)))
    assert list(in_a_step) == [term]
    assert terms_in(with_terms(cell_html(source), tmp_path)) == in_a_step
    assert plain(tree(source)) == words


def test_an_unknown_term_names_the_nearest(tmp_path):
    with pytest.raises(
        pw.PopwidgetsError, match=r"no term 'residuals'\. The nearest is 'residual'"
    ):
        Text("why", "Why [residuals](term:)?")
    with pytest.raises(pw.PopwidgetsError, match="nearest is 'Allee effect'"):
        Step("one", "One", "Text.", explanation="[It](term:allee)")
    notebook = write_notebook(tmp_path / "a.ipynb", text="`[code](term:)` [cohort](term:)")
    assert "no term 'cohort'" in Lesson.at(notebook).problem
    define('[glossary]\ncohort = "Those of one age."')
    assert Lesson.at(notebook).problem == ""


def test_a_course_adds_and_replaces_entries_whose_text_stays_text():
    define('[glossary]\nBias = "<b>Ours</b>, unlike [power](term:)."')
    ((term, definition),) = terms_in(tree_html(tree("[bias](term:)"))).items()
    assert (term, tree_html(definition)) == ("Bias", "&lt;b&gt;Ours&lt;/b&gt;, unlike power.")


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        ('glossary = "bias"', r"needs a line \[glossary\]"),
        ("[glossary]\nbias = 3", "needs a definition in quotes"),
        ('[glossary]\nbias = "$\\lambda$"', "single quotes"),
        ("[glossary]\nbias = '$\\nonsense$'", "definition of 'bias' has maths"),
    ],
)
def test_a_bad_glossary_says_what_is_wrong(lines, cause):
    define(lines)
    with pytest.raises(pw.PopwidgetsError, match=cause):
        Text("why", "Why [bias](term:)?")


def test_a_handout_defines_each_term_of_its_lesson_once(tmp_path):
    lesson = Lesson.at(write_notebook(tmp_path / "a.ipynb", "step", text="A [prior](term:)."))
    task = Choice("which", "Which [prior](term:)?", "This", {"That": "See [bias](term:)."})
    step = Step("one", "One", "A [census](term:).", task=task, explanation="[Power](term:).")
    assert task.asked.details["prompt"] == "Which prior?"
    listed = handout(lesson, {2: [step]}).partition("Terms in this lesson")[2]
    terms = [it.partition(".<")[0] for it in listed.split("<strong>")[1:]]
    assert terms == ["bias", "census", "power", "prior"]
    assert "One count of a population" in listed
