import shlex
from pathlib import Path

import pytest

from popwidgets import __version__
from popwidgets.app import cli
from popwidgets.app.course import Course
from tests.app.notebooks import write_notebook


@pytest.fixture
def run(capsys):
    def run(*words):
        try:
            status = cli.main([str(word) for word in words])
        except SystemExit as stop:
            status = stop.code
        return status, "".join(capsys.readouterr())

    return run


def test_help_names_every_command_and_each_has_its_own(run):
    status, overview = run()
    assert status == 0
    for module in Path(cli.__file__).with_name("commands").glob("[a-z]*.py"):
        name = module.stem.replace("_", "-")
        assert name in overview
        status, text = run(name, "--help")
        assert status == 0 and text.startswith(f"usage: popwidgets {name}")
    assert run("--version") == (0, f"popwidgets {__version__}\n")


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("serve --port 70000", "0 to 65535"),
        ("serve --class-size 0", "1 or more"),
        ("serve --base-url http://127.0.0.1/a", "must be a path"),
        ("serve nowhere", "does not exist"),
        ("serve .", "no notebook"),
        ("serve notes.txt", "no notebook"),
        ("lessons notes.txt", "is a file"),
        ("link https://github.com/owner/name --binder binder", "--binder is"),
    ],
)
def test_bad_input_is_named(run, tmp_path, monkeypatch, words, cause):
    monkeypatch.chdir(tmp_path)
    Path("notes.txt").touch()
    status, text = run(*shlex.split(words))
    assert status == 2 and cause in text


def test_fetch_data_says_why_it_failed(run):
    status, text = run("fetch-data")
    assert status == 2 and "popwidgets fetch-data: " in text


def test_fetch_data_keeps_a_copy_that_is_there(run, with_gpdd):
    status, text = run("fetch-data")
    assert status == 0 and "is already in" in text


def test_lessons_are_copied_and_a_changed_one_is_kept(run, tmp_path):
    ours, folder = [it.path for it in Course.at(None).lessons()], tmp_path / "new" / "course"
    assert run("lessons", folder)[0] == 0
    assert [it.path.read_bytes() for it in Course.at(folder).lessons()] == [
        it.read_bytes() for it in ours
    ]
    edited, deleted = folder / ours[0].name, folder / ours[1].name
    edited.write_text("my edit")
    deleted.unlink()
    status, text = run("lessons", folder)
    assert status == 0 and f"{edited.name}: kept" in text and f"{deleted.name}: copied" in text
    assert edited.read_text() == "my edit"


@pytest.mark.parametrize(
    ("words", "launch"),
    [
        ("https://github.com/owner/name", "gh/owner/name/HEAD"),
        ("github.com/owner/name.git/", "gh/owner/name/HEAD"),
        ("git@github.com:owner/name.git --ref v1", "gh/owner/name/v1"),
        ("https://www.github.com/owner/name/tree/term/2", "gh/owner/name/term%2F2"),
        ("https://gitlab.com/group/sub/name/-/tree/main", "gl/group%2Fsub%2Fname/main"),
        ("https://git.example.org/a/b.git", "git/https%3A%2F%2Fgit.example.org%2Fa%2Fb.git/HEAD"),
    ],
)
def test_link_gives_binder_addresses(run, words, launch):
    status, text = run("link", *words.split())
    landing = f"https://mybinder.org/v2/{launch}?urlpath=popwidgets%2F"
    assert status == 0
    assert f"  {landing}\n" in text and f"badge_logo.svg)]({landing})" in text
    for lesson in Course.at(None).lessons():
        assert f"{lesson.title}\n  {landing}voila%2Frender%2F{lesson.id}.ipynb\n" in text


@pytest.mark.parametrize(
    "address",
    ["", "name", "/home/me/repo", "file:///repo", "https://github.com/owner", "https://[", "a b"],
)
def test_link_refuses_what_binder_could_not_fetch(run, address):
    status, text = run("link", address)
    assert status == 2 and "https://github.com/OWNER/NAME" in text


def test_link_never_repeats_a_password(run):
    status, text = run("link", "https://me:hunter2@github.com/owner/name")
    assert status == 2 and "hunter2" not in text


def test_a_course_is_in_natural_order_and_follows_edits(tmp_path):
    write_notebook(tmp_path / "10 last.ipynb")
    write_notebook(tmp_path / "2 first.ipynb", text="Words\n\n# From the heading")
    write_notebook(tmp_path / "_draft.ipynb")
    course = Course.at(tmp_path)
    assert [lesson.title for lesson in course.lessons()] == ["From the heading", "10 last"]
    write_notebook(tmp_path / "10 last.ipynb", title="New", minutes=40)
    assert (course.lessons()[1].title, course.lessons()[1].minutes) == ("New", "40")
    assert [it.file for it in Course.at(tmp_path / "_draft.ipynb").lessons()] == ["_draft.ipynb"]


def test_each_of_our_lessons_has_a_full_card():
    for lesson in Course.at(None).lessons():
        assert lesson.summary and lesson.minutes, lesson
