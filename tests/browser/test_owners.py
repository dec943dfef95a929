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


def test_a_name_cannot_be_typed_over_but_can_be_corrected(desk):
    desk.stage.sign("Student A", "A001")
    write(desk, "Of A")
    desk.page.get_by_label("Your name").click()
    desk.page.keyboard.type("Student B\tB002")
    expect(desk.page.locator(".pw-sheet")).to_contain_text("If this is not you")
    assert [json.loads(desk.saved())[it] for it in ("name", "id")] == ["Student A", "A001"]
    desk.stage.sign("Student A. A.", "A001")
    assert (json.loads(desk.saved())["name"], *desk.answers().values()) == ("Student A. A.", "Of A")


def test_a_student_who_returns_cannot_overlook_their_earlier_work(desk):
    desk.stage.sign("Student A", "A001")
    write(desk, "Of A")
    desk.press("Hand over to the next student")
    desk.move(theta=0.3)
    desk.stage.sign("Student A")
    expect(desk.page.get_by_role("button", name="Open my earlier work")).to_have_count(0)
    desk.page.get_by_label("Student ID or e-mail").fill("a001")
    for name in ("Download answer sheet", "Erase all my work"):
        desk.press(name)
        expect(desk.page.locator(".pw-sheet")).to_contain_text("First say whether")
    desk.press("Open my earlier work")
    desk.press("Yes, join them")
    assert sorted(desk.answers().values()) == ["0.3", "Of A"]


@pytest.mark.parametrize(
    ("reply", "answers"), [("Yes, it is mine", ["0.3", "Older"]), ("No, put it away", ["0.3"])]
)
def test_unnamed_work_from_an_earlier_sitting_is_not_taken_unasked(desk, reply, answers):
    write(desk, "Older")
    desk.page.evaluate("sessionStorage.clear()")
    desk.wait()
    desk.open()
    desk.move(theta=0.3)
    desk.stage.sign("Student B", "B002")
    desk.open()
    desk.press("Download answer sheet")
    assert desk.page.evaluate("window.file") is None
    desk.press(reply)
    assert (json.loads(desk.saved())["id"], sorted(desk.answers().values())) == ("B002", answers)
    assert "Older" in "".join(desk.stage.storage().values())


def test_a_handover_lasts_though_the_storage_is_full(desk):
    write(desk, "Of A")
    desk.page.evaluate(
        """() => { localStorage.filler = "";
            for (let size = 2 ** 23; size >= 1; size /= 2) try {
                localStorage.filler += "x".repeat(size);
            } catch {} }"""
    )
    desk.press("Hand over to the next student")
    desk.open()
    assert desk.answers() == {}


def test_clearing_in_another_tab_takes_the_settings_here_too(desk):
    desk.move(theta=0.3)
    other = desk.page.context.new_page()
    other.goto(desk.stage.origin)
    other.evaluate("names => names.forEach(it => delete localStorage[it])", [*desk.stage.storage()])
    expect(desk.stage.card("task")).to_have_attribute("data-state", "open")
    desk.page.wait_for_function("window.queue.length")
    desk.wait()
    assert (desk.panel.theta, desk.stage.storage()) == (1, {})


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


def test_loading_a_file_loses_no_written_answer_of_either_side(desk):
    write(desk, "First thoughts")
    older = desk.stage.storage()
    file = file_of(desk, "Second thoughts", "Student A")
    desk.stage.store(older)
    desk.open()
    desk.load(file)
    desk.press("Yes, join them")
    assert sorted(desk.answers().values()) == ["First thoughts", "Second thoughts"]
    write(desk, "x")
    desk.load(file)
    assert sorted(desk.answers().values()) == ["First thoughts", "Second thoughts", "x"]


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
