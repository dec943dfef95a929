"""A lesson's address and its stored work go by its id, whatever its file is called."""

import json
import shutil
from types import SimpleNamespace

import pytest

from popwidgets.app.cli import main
from popwidgets.app.course import Course
from popwidgets.kit.browser import host
from popwidgets.kit.keeping.storage import place
from tests.app.export.reading import exported, notes_of
from tests.app.notebooks import write_notebook
from tests.app.visitor import fetch
from tests.browser import driving

IDS = [
    "00-before",
    *("01-primer", "02-scoring", "03-gully", "04-ensembles", "02-regressions", "05-remedies"),
    *("05-wrong-counts", "06-allee", "07-extinction", "08-matrices", "08-ltre", "09-workbench"),
    "13-after",
]


def ids_in(folder):
    return {it.path.stem: it.id for it in Course.at(folder).lessons()}


def in_vs_code(monkeypatch, notebook):
    shell = SimpleNamespace(user_ns={"__vsc_ipynb_file__": str(notebook)})
    with monkeypatch.context() as patch:
        patch.setattr(host, "get_ipython", lambda: shell)
        return place()


def test_our_files_are_in_course_order_and_keep_their_released_names():
    course = Course.at(None)
    assert [it.file[:3] for it in course.lessons()] == [f"{n:02}-" for n in range(14)]
    assert [course.find(f"{it}.ipynb") for it in IDS] == course.lessons()


@pytest.mark.parametrize(
    ("asked", "given"),
    [
        ({"3-yeast": "one", "3-yeast-Copy1": "one"}, ["one", "3-yeast-Copy1"]),
        ({"5-yeast": "2-yeast", "0-a": "2-yeast"}, ["2-yeast", "0-a"]),
        ({"5-yeast": "2-yeast", "2-yeast": None}, ["5-yeast", "2-yeast"]),
        ({"a": "one", "b": "ONE"}, ["a", "b"]),
        ({"a": "one", "b": "one", "c": "a"}, ["a", "b", "c"]),
        ({"week2": "week1", "week3": "week2.ipynb"}, ["week1", "week2"]),
        ({"a": "Río & #1", "_a": "Río & #1"}, ["Río & #1"]),
        *(({"a": it}, ["a"]) for it in ("../b", "b\\c", "", "NUL", "b\n1", "é" * 99, 7, ["b"])),
    ],
)
def test_server_and_kernel_give_each_notebook_an_id_of_its_own(
    tmp_path, monkeypatch, capsys, asked, given
):
    for stem, id_ in asked.items():
        write_notebook(tmp_path / f"{stem}.ipynb", "1", **({} if id_ is None else {"id": id_}))
    expected = dict(zip(asked, given, strict=False))
    assert ids_in(tmp_path) == expected
    Course.at(tmp_path).report_ids()
    said = capsys.readouterr().err
    for stem, id_ in expected.items():
        notebook = tmp_path / f"{stem}.ipynb"
        assert ids_in(notebook) == {stem: id_}
        assert (f"{stem}.ipynb goes by" in said) == (id_ == stem and asked[stem] is not None)
        monkeypatch.setenv("JPY_SESSION_NAME", str(notebook))
        assert (place()["lesson"], sorted(place()["lessons"])) == (id_, sorted(given))
        assert in_vs_code(monkeypatch, notebook)["lesson"] == id_


def test_a_renamed_notebook_keeps_its_work_in_vs_code(tmp_path, monkeypatch):
    old = write_notebook(tmp_path / "old.ipynb", "1")
    before = in_vs_code(monkeypatch, old)
    old.unlink()
    assert in_vs_code(monkeypatch, write_notebook(tmp_path / "new.ipynb", id="old")) == before


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_notebook_saved_on_windows_reads_alike(tmp_path, encoding):
    path = write_notebook(tmp_path / "a.ipynb", "1", text="# Río", id="b")
    path.write_text(path.read_text("utf-8"), encoding)
    (lesson,) = Course.at(tmp_path).lessons()
    assert (lesson.id, lesson.title, len(lesson.cells)) == ("b", "Río", 2)


@pytest.mark.parametrize("text", ["", "[]", '{"nbformat": []}', '{"nbformat": 4, "cells": [1]}'])
def test_a_damaged_notebook_is_listed_with_its_problem(tmp_path, text):
    (tmp_path / "a.ipynb").write_text(text)
    (lesson,) = Course.at(tmp_path).lessons()
    assert lesson.title == "a" and "cannot be read as a notebook" in lesson.problem


def test_a_copy_under_the_released_names_gains_only_what_it_lacks(tmp_path):
    for lesson in Course.at(None).lessons():
        notebook = json.loads(shutil.copy(lesson.path, tmp_path / lesson.address).read_bytes())
        del notebook["metadata"]["popwidgets"]["id"]
        (tmp_path / lesson.address).write_text(json.dumps(notebook))
    (tmp_path / "08-matrices.ipynb").unlink()
    assert main(["lessons", str(tmp_path)]) == 0
    assert ids_in(tmp_path) == {it: it for it in IDS} and Course.at(tmp_path).is_ours


@pytest.fixture
def renamed(tmp_path):
    (folder := tmp_path / "course").mkdir()
    write_notebook(folder / "b.ipynb", "1", text="# First\n[On](c.ipynb#Top)", id="a")
    write_notebook(folder / "c.ipynb", "1", text="# Second\n[Back](b.ipynb) [Too](a.ipynb)", id="b")
    return folder


def test_a_lesson_is_served_under_its_id(renamed):
    (renamed / "damaged.ipynb").write_text("{\n<<<<<<< HEAD")
    with driving.serving(renamed, "--base-url=/eco/") as server:
        second = fetch(server.lesson_url("c") + "?pw=1")
        damaged = fetch(server.lesson_url("damaged"))
    assert second.url == server.lesson_url("b") + "?pw=1"
    assert 'data-lesson="b.ipynb"' in second.text and "/handout/b.ipynb.js" in second.text
    assert '<a href="a.ipynb">Back</a> <a href="a.ipynb">Too</a>' in second.text
    assert damaged.status_code == 500 and "line 2" in damaged.text


@pytest.mark.slow
def test_a_lesson_is_exported_under_its_id(renamed, tmp_path):
    assert not exported(renamed, site := tmp_path / "site").failures
    assert notes_of(site).keys() == {"a.ipynb", "b.ipynb"}
    assert '<a href="b.html#Top">On</a>' in (site / "a.html").read_text("utf-8")
    assert main(["export", str(tmp_path / "paper"), "--handouts", "--lessons", str(renamed)]) == 0
    assert "First" in (tmp_path / "paper" / "a-answers.html").read_text("utf-8")
