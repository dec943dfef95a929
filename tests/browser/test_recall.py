"""A Recall and our check of concepts, on a server and on a static site."""

import json
import shutil

import pytest

from popwidgets.app.cli import main
from tests.app.export.reading import COARSEST, exported
from tests.app.notebooks import write_notebook
from tests.browser import driving, static

expect = pytest.importorskip("playwright.sync_api").expect
pytestmark = pytest.mark.slow
IMPORTS = "from popwidgets.teaching import AnswerSheet, Choice, Recall"


def choice(key):
    return f'Choice("{key}", "Is it {key}?", "Yes", {{"No": "It is {key}."}}, "Of course.")'


@pytest.fixture(scope="module")
def course(tmp_path_factory):
    folder = tmp_path_factory.mktemp("recall")
    for name, cells in {
        "one": [choice("red"), choice("round")],
        "two": [choice("soft")],
        "three": ['Recall("two", "gone", "one")', choice("last"), "AnswerSheet()"],
        "four": ['Recall("gone")', 'Recall("two", "one")'],
    }.items():
        write_notebook(folder / f"{name}.ipynb", IMPORTS, *cells, text=f"# Lesson {name}")
    for name in ("00-before", "13-after"):
        shutil.copy(static.LESSONS / f"{name}.ipynb", folder)
    return folder


@pytest.fixture(scope="module")
def site(course, tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    assert not exported(course, folder, **COARSEST).failures
    return folder


@pytest.fixture(params=["served", "static"])
def go(request, course, new_page, server_for):
    page = new_page()
    if request.param == "served":
        yield lambda name: driving.visit(page, server_for(course).lesson_url(name))
        return
    with static.hosting(request.getfixturevalue("site")) as address:
        yield lambda name: static.visit(page, f"{address}{name}.html")


def answer(card, *options):
    for option in options:
        card.get_by_label(option, exact=True).check()
        card.get_by_role("button", name="Check").click()


def hand_in(page, file):
    sheet = page.locator(".pw-sheet")
    if (name := sheet.get_by_label("Your name")).is_editable():
        name.fill("Ada")
    with page.expect_download() as download:
        sheet.get_by_role("button", name="Download answer sheet").click()
    download.value.save_as(file)


def stored(page, lesson):
    items = page.evaluate("({...localStorage})").items()
    return {item: json.loads(it) for item, it in items if f'"{lesson}","answer"' in item}


def test_what_was_missed_comes_back_until_it_is_right_at_the_first_try(go, tmp_path, capsys):
    page = go("three")
    card = page.locator(".pw-recalled")
    expect(card).to_contain_text("Recall 1 of 2 from “Lesson two”")
    # Looking fixes nothing, and the lesson can be finished without it.
    answer(page.locator("[data-key=last]"), "Yes")
    expect(page.locator(".site-resume")).to_have_text("Download the answer sheet")

    answer(go("one").locator("[data-key=round]"), "No", "Yes")
    before = stored(page, "one")
    go("three")
    expect(page.locator("[data-slide] .pw-recalled")).to_contain_text("Is it round?")
    answer(card, "Yes")
    expect(card).to_contain_text("Right. Of course.")

    answer(go("one").locator("[data-key=red]"), "No")
    go("three")
    expect(card).to_contain_text("Recall 2 of 2 from “Lesson two”")
    answer(card, "No")
    expect(card).to_contain_text("Not quite. It is soft.")
    assert before.items() <= stored(page, "one").items() and not stored(page, "two")

    sheet = page.locator(".pw-sheet")
    expect(sheet).to_contain_text("You have answered 1 of 1 question.")
    hand_in(page, tmp_path / "in" / "ada.html")
    assert "Is it soft?" in (tmp_path / "in" / "ada.html").read_text().partition("<h2>Recalled")[2]
    assert main(["collect", str(tmp_path / "in"), "--gradebook", "-o", "-"]) == 0
    assert ",Ada,1,1,1,1," in capsys.readouterr().out

    go("four")
    expect(card).to_contain_text("Is it red?")
    card.get_by_role("button", name="Next question").click()
    expect(card).to_contain_text("Is it soft?")
    expect(card.locator("legend")).to_be_focused()
    assert page.locator(".site-problem:visible").count() == 0


def test_a_check_is_silent_before_and_is_compared_after(go, tmp_path, capsys):
    def commit(page, key, option):
        card = page.locator(f"[data-key={key}]")
        card.get_by_label(option).check()
        card.get_by_role("button", name="Commit").click()
        return card.locator(".pw-feedback")

    page = go("00-before")
    for key, option in [("goats", "It helps"), ("pike", "I don't know")]:
        said = commit(page, key, option)
        expect(said).to_have_text("Noted. The answer comes at the end of the course.")
    hand_in(page, tmp_path / "before.html")
    go("13-after")
    said = commit(page, "goats", "It harms")
    expect(said).to_contain_text("Right. Growth per goat")
    expect(said).to_contain_text("Before the course you said: It helps")
    expect(commit(page, "pike", "A level")).to_contain_text("The right answer: A falling trend")
    hand_in(page, tmp_path / "after" / "ada.html")
    for folder in (tmp_path, tmp_path / "after"):
        assert main(["collect", str(folder), "-o", "-"]) == 0
        assert "0% right before and 50% after: a normalised gain of 0.50" in capsys.readouterr().err
