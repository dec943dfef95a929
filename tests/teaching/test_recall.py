"""What a Recall finds in earlier notebooks. tests/scripts has which of them it asks."""

import pytest

from popwidgets import PopwidgetsError
from popwidgets.app.export.sources import code_digest
from popwidgets.app.headless.handout import handout
from popwidgets.app.lesson import Lesson
from popwidgets.teaching import Choice, Recall
from tests.app.notebooks import write_notebook
from tests.teaching.rolls import empty_the_roll


def choice(key, right="Yes"):
    return f'Choice("{key}", "Is it {key}?", "{right}", {{"No": "Look again."}})'


@pytest.fixture(autouse=True)
def course(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("JPY_SESSION_NAME", raising=False)
    write_notebook(tmp_path / "1-a.ipynb", choice("red"), choice("big"), id="a", title="A <b>")
    write_notebook(tmp_path / "b.ipynb", choice("soft"), text="# Bees")
    return tmp_path


def sources(recall):
    return [it["lesson"] for it in recall.typical]


def test_it_takes_only_sound_closing_choices_and_asks_them_as_they_were_asked(course):
    kept = 'Choice(prompt=r"Is $r_m$ *big*?", key="kept", right="2", wrong={"10": "No", "1": "No"})'
    write_notebook(
        course / "c.ipynb",
        "raise SystemExit",
        f'Step("step", "Title", "Text", task={choice("in-step")})',
        'Choice("made", f"Is it {x}?", "Yes", {"No": "No."})',
        'Choice("faulty", "Is it?", "Yes", {"Yes": "Twice."})',
        'Choice("short", "Is it?")',
        "%matplotlib inline",
        f"pw.teaching.{kept}",
    )
    own = eval(kept, {"Choice": Choice}).asked.details  # noqa: S307
    empty_the_roll()
    assert Recall("c").typical == [own | {"lesson": "c", "title": "c"}]


def test_the_typical_pair_is_spread_over_the_first_lessons_that_are_there(course):
    (course / "damaged.ipynb").write_text('{"cells": [1]}')
    assert sources(Recall("a", "b")) == ["a", "b"]
    assert sources(Recall("gone", "damaged", "b", "1-a.ipynb")) == ["b", "a"]
    assert len({it["key"] for it in Recall("a", "a").typical}) == 2
    assert sources(Recall("gone", "../b")) == []


@pytest.mark.parametrize(("given", "said"), [((), "Name the lessons"), ((["a"],), "must be text")])
def test_it_needs_ids(given, said):
    with pytest.raises(PopwidgetsError, match=said):
        Recall(*given)


def test_a_handout_has_the_typical_pair_and_only_the_instructors_has_answers(course):
    lesson = Lesson.at(write_notebook(course / "c.ipynb", 'Recall("b", "a")'))
    student, key = (handout(lesson, {1: [Recall("b", "a")]}, it) for it in (False, True))
    assert "Recall, from “Bees”.</strong> Is it soft?" in student and "A &lt;b&gt;" in student
    assert (student.count("Answer:"), key.count("Answer:</strong> Yes")) == (0, 2)


def test_an_export_is_stale_only_when_what_it_recalls_has_changed(course):
    lesson = Lesson.at(write_notebook(course / "c.ipynb", 'Recall("b", "later")'))
    first = code_digest(lesson, {})
    write_notebook(course / "b.ipynb", choice("soft"), text="# Bees\n\nMore words.")
    assert code_digest(lesson, {}) == first
    write_notebook(course / "b.ipynb", choice("soft", "Very"), text="# Bees")
    edited = code_digest(lesson, {})
    write_notebook(course / "later.ipynb", choice("new"))
    assert len({first, edited, code_digest(lesson, {})}) == 3
