"""Work belongs to one person in one course."""

import json

import pytest
from playwright.sync_api import expect

from tests.browser.desk import Desk
from tests.browser.test_questions import SAMPLES

FULL = "Storage.prototype.setItem = () => { throw new DOMException('', 'QuotaExceededError') }"


@pytest.fixture
def desk(stage):
    desk = Desk(stage)
    desk.open()
    return desk


def write(desk, words):
    desk.page.get_by_label("Why?").fill(words)


def file_of(desk, words, name="", id_=""):
    """Saved at another computer."""
    desk.stage.sign(name, id_)
    write(desk, words)
    file = desk.saved()
    desk.page.evaluate("localStorage.clear()")
    desk.open("two")
    return file


@pytest.mark.parametrize(
    ("here", "question"),
    [
        ((" student  b", "b002"), None),
        (("Student B", ""), None),
        (("Student A", "A001"), "never joined"),
        (("Student B", "B003"), "never joined"),
        (("Student A", "B002"), "never joined"),
        (("", ""), "1 answer with no name. The file is from Student B (B002). Are both yours?"),
    ],
)
def test_a_file_is_joined_unasked_only_to_its_owners_work(desk, here, question):
    file = file_of(desk, "Of B", "Student B", "B002")
    desk.stage.sign(*here)
    write(desk, "Here")
    expect(desk.load(file)).to_contain_text(question or "Loaded 1 answer")
    if question:
        desk.page.get_by_role("button", name="put this work away").click()
    assert set(desk.answers().values()) == ({"Of B"} if question else {"Of B", "Here"})
    assert "Here" in "".join(desk.stage.storage().values())


def test_on_a_hub_the_login_is_the_person(desk, monkeypatch):
    file = file_of(desk, "Of B", "Student B", "B002")
    monkeypatch.setenv("JUPYTERHUB_USER", "a")
    desk.open()
    expect(desk.page.get_by_role("button", name="Hand over")).to_have_count(0)
    desk.page.get_by_label("Your name").fill("Student A")
    desk.page.get_by_label("Your name").blur()
    expect(desk.load(file)).to_contain_text("not the work of Student A (a), who is logged in")
    assert desk.answers() == {}


def test_another_name_over_someones_work_is_asked_about(desk):
    desk.stage.sign("Student A", "A001")
    write(desk, "Of A")
    desk.open()
    desk.stage.sign("Student B", "B002")
    desk.press("Download answer sheet")
    assert desk.page.evaluate("window.file") is None
    desk.press("No, put it away and start afresh")
    assert (json.loads(desk.saved())["id"], desk.answers()) == ("B002", {})

    desk.press("Hand over to the next student")
    desk.stage.sign("Student A")
    expect(desk.page.get_by_role("button", name="Open my earlier work")).to_have_count(0)
    desk.page.get_by_label("Student ID or e-mail").fill("a001")
    desk.press("Open my earlier work")
    desk.stage.sign("Student A. A.", "A001")
    desk.press("Yes, correct my details")
    assert (json.loads(desk.saved())["name"], *desk.answers().values()) == ("Student A. A.", "Of A")


def test_work_with_no_name_is_put_away_and_can_be_had_back(desk):
    write(desk, "Nameless")
    desk.move(theta=3)
    desk.press("Hand over to the next student")
    assert (desk.answers(), desk.panel.theta) == ({}, 1)
    desk.open()
    desk.page.get_by_text("Left your work here without a name?").click()
    desk.press("This is mine")
    assert (*desk.answers().values(), desk.panel.theta) == ("Nameless", 3)
    desk.press("Erase all my work")
    desk.press("Erase them")
    assert "Nameless" not in "".join(desk.stage.storage().values())


def test_work_that_could_not_be_stored_is_downloaded_at_a_handover(desk):
    desk.page.evaluate(f"() => {{ {FULL} }}")
    write(desk, "Only in memory")
    desk.press("Hand over to the next student")
    assert "Only in memory" in desk.page.evaluate("window.file")
    assert desk.answers() == {}


def test_a_file_displaces_no_written_answer_for_good(desk):
    write(desk, "First thoughts")
    older = desk.stage.storage()
    file = file_of(desk, "Second thoughts", "Student A")
    desk.stage.store(older)
    desk.open()
    desk.load(file)
    desk.press("Yes, join them")
    assert sorted(desk.answers().values()) == ["First thoughts", "Second thoughts"]


def test_two_courses_share_nothing_and_each_takes_its_own_older_work(desk, monkeypatch, tmp_path):
    def open_in(course, lesson):
        (tmp_path / course).mkdir(exist_ok=True)
        monkeypatch.setenv("JPY_SESSION_NAME", str(tmp_path / course / f"{lesson}.ipynb"))
        desk.open()
        return json.loads(desk.saved())["name"], sorted(desk.answers())

    old = json.loads((SAMPLES / "storage-v1.json").read_text("utf-8"))
    desk.stage.store(old | {name.replace("lesson", "other"): it for name, it in old.items()})
    assert open_in("ecology", "lesson") == ("Student A", [("lesson", "c"), ("lesson", "t")])
    file = desk.saved()
    assert open_in("botany", "lesson") == ("", [])
    expect(desk.load(file)).to_contain_text("saved in another course")
    assert open_in("zoology", "other") == ("Student A", [("other", "c"), ("other", "t")])
    assert not any(name.startswith("popwidgets:") for name in desk.stage.storage())


def test_older_work_stays_where_it_is_while_there_is_no_room_to_move_it(desk):
    old = json.loads((SAMPLES / "storage-v1.json").read_text("utf-8"))
    desk.stage.store(old)
    desk.page.add_init_script(FULL)
    desk.open("lesson")
    assert len(desk.answers()) == 2 and desk.stage.storage() == old
