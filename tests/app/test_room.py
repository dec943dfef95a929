import json
import socket
from types import SimpleNamespace

import pytest
import requests
from hypothesis import given
from hypothesis import strategies as st

from popwidgets import PopwidgetsError
from popwidgets.app.server.listening import Address
from popwidgets.app.server.room import joining, seats
from popwidgets.app.server.room.reports import LARGEST_REPORT, read_report
from tests.app.notebooks import write_notebook
from tests.app.visitor import Visitor, fetch
from tests.browser import driving

ANY_JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=3),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from("019a"), inner),
    max_leaves=6,
)


class Class:
    """A room whose clock we set."""

    def __init__(self):
        self.now = 0
        self.room = seats.Room(lambda: self.now)

    def arrive(self):
        return self.room.seat(self.room.enter(None, "a", 999))

    def report(self, seat, lesson="a", **news):
        assert self.room.may_report(seat)
        self.room.record(seat, lesson, read_report(json.dumps(news).encode(), 999))


def test_a_first_vote_stands_and_an_estimate_moves():
    them = Class()
    one, other = them.arrive(), them.arrive()
    them.report(one, at=2, predictions={2: [1]}, estimates={2: [5, 6]})
    them.report(one, at=3, predictions={2: [0]}, estimates={2: [7, 8]})
    them.report(other, at=3, predictions={2: [0], 3: [4]})
    assert them.room.tally("a", 2) == {
        "places": {"a": {3: 2}},
        "predictions": [(0,), (1,)],
        "answers": [],
        "estimates": [(7, 8)],
    }


def test_who_has_left_keeps_a_vote_for_half_a_day():
    them = Class()
    leaver, silent, mover = seats_ = [them.arrive() for _ in range(3)]
    for seat in seats_:
        them.report(seat, at=1, answers={1: [1]})
    them.now = seats.PRESENT_FOR - 1
    them.report(leaver, at=None)
    them.report(mover, "b", at=4)
    them.report(mover, "a", at=None)  # the old page's goodbye comes late
    assert them.room.tally()["places"] == {"a": {1: 1}, "b": {4: 1}}
    them.now += 2
    tally = them.room.tally("a", 1)
    assert tally["places"] == {"b": {4: 1}} and len(tally["answers"]) == 3
    them.now = silent.heard + seats.KEPT_FOR + 1
    assert len(them.room.tally("a", 1)["answers"]) == 2


def test_seats_votes_and_reports_are_limited(monkeypatch):
    monkeypatch.setattr(seats, "MOST_SEATS", 2)
    them = Class()
    voter = them.arrive()
    them.report(voter, answers={cell: [1] for cell in range(1, 999)})
    assert len(voter.votes) == seats.MOST_VOTES
    latest = [them.arrive() for _ in range(5)][-1]
    assert them.room.tally("a", 1)["answers"] == [(1,)]
    them.report(latest, at=1)
    assert them.arrive() is None
    assert sum(them.room.may_report(voter) for _ in range(99)) == seats.BURST - 1
    them.now += 1
    assert sum(them.room.may_report(voter) for _ in range(99)) == seats.REPORTS_A_SECOND


@given(
    st.dictionaries(st.sampled_from(["at", "answers", "estimates", "name"]), ANY_JSON) | ANY_JSON
)
def test_nothing_but_finite_numbers_gets_into_the_room(news):
    try:
        report = read_report(json.dumps(news).encode(), 5)
    except PopwidgetsError:
        return
    assert report.at in (None, *range(6)) and "name" not in news
    json.dumps([*report.votes.values()], allow_nan=False)
    assert all(type(it) is float for values in report.votes.values() for it in values)


def test_the_join_address_is_one_that_a_phone_can_reach(monkeypatch):
    cards = {"lo": "127.0.0.1", "docker0": "198.51.100.1", "wlan0": "192.0.2.7", "off": "192.0.2.9"}
    addresses = {
        name: [SimpleNamespace(family=socket.AF_INET, address=ip)] for name, ip in cards.items()
    }
    states = {name: SimpleNamespace(isup=name != "off") for name in cards}
    monkeypatch.setattr(joining.psutil, "net_if_addrs", lambda: addresses)
    monkeypatch.setattr(joining.psutil, "net_if_stats", lambda: states)
    named, local, proxied = "http://laptop:8866/", "http://localhost:8866/", "https://example.org/"
    everywhere = ["http://192.0.2.7:8866/", "http://198.51.100.1:8866/", named]
    for opened in (named, local):
        assert joining.join_addresses(Address("0.0.0.0"), named, opened) == everywhere
    assert joining.join_addresses(Address(), local, local) == []
    assert joining.join_addresses(Address(), local, proxied) == [proxied]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("course")
    for name in ("one", "two"):
        write_notebook(folder / f"{name}.ipynb", "1", "2")
    return folder


@pytest.fixture(scope="module")
def server(folder):
    with driving.serving(folder, "--room", "--base-url=/ecology/", "--class-size=1") as server:
        yield server


class Browser(requests.Session):
    def __init__(self, server):
        super().__init__()
        self.trust_env, self.server = False, server

    def open(self, url):
        page = self.get(url, timeout=driving.PATIENCE)
        Visitor(url, page.text).leave()
        return page.text

    def ask(self, path, method="GET", **options):
        return self.request(method, f"{self.server.url}room/{path}", timeout=30, **options)

    def report(self, lesson="one", **news):
        return self.ask(f"api/report/{lesson}.ipynb", "POST", json=news).status_code

    def answers(self):
        return self.ask("api/tally?lesson=one.ipynb&cell=1").json()["answers"]


@pytest.fixture
def instructor(server):
    with Browser(server) as browser:
        assert browser.get(server.room_key).url == f"{server.url}room/"
        browser.ask("api/reset", "POST", json={}).raise_for_status()
        yield browser


@pytest.fixture
def student(server):
    with Browser(server) as browser:
        assert "Room is on" in browser.open(server.lesson_url("one"))
        yield browser


def test_a_browser_has_one_vote_however_often_it_opens_the_lesson(server, instructor, student):
    assert student.report(answers={1: [0, 2]}) == 204
    student.open(server.lesson_url("one"))
    assert student.report(answers={1: [1, 3]}) == 204
    assert instructor.answers() == [[0, 2]]
    assert instructor.ask("api/reset", "POST", json={}).status_code == 204
    assert instructor.answers() == []


def test_without_the_secret_there_is_no_tally_and_no_reset(server, instructor, student):
    student.report(answers={1: [1]})
    (cookie,) = (it for it in instructor.cookies if "-key-" in it.name)
    student.cookies.set(cookie.name, "guess")
    for path in ("", "key/guess", "key/%C3%A9", "api/tally?lesson=one.ipynb&cell=1"):
        reply = student.ask(path)
        assert reply.status_code == 403 and "Join the class" not in reply.text
    assert student.ask("api/reset", "POST", json={}).status_code == 403
    sent_on = student.ask("lead/one.ipynb", allow_redirects=False)
    assert sent_on.headers["Location"] == "/ecology/voila/render/one.ipynb"
    # As another site's form would send it, with the instructor's cookie.
    refused = instructor.ask("api/reset", "POST", data={"a": 1})
    assert (refused.status_code, refused.headers["Connection"]) == (415, "close")
    assert instructor.answers() == [[1]]
    for page in (instructor.ask("").text, instructor.open(f"{server.url}room/lead/one.ipynb")):
        assert "Join the class" in page and cookie.value not in page


def test_a_bad_report_is_refused_whole(server, instructor, student):
    with Browser(server) as stranger:
        assert stranger.report(answers={1: [1]}) == 403
    assert student.report("two", answers={1: [1]}) == 403
    assert student.report(answers={1: [1]}, name="Student A") == 400
    assert student.report(answers={1: [1], 2: ["words"]}) == 400
    assert student.report(answers={3: [1]}) == 400
    assert student.report(answers={1: [0] * (LARGEST_REPORT // 3 + 1)}) == 413
    assert instructor.answers() == []
    assert 429 in (student.report(at=1) for _ in range(500))
    assert "Traceback" not in server.log


def test_the_instructor_gets_into_a_full_server(server, instructor):
    visitors = [Visitor(server.lesson_url("one")) for _ in range(2)]
    assert fetch(server.lesson_url("one")).status_code == 503
    assert "data-lead" in instructor.open(f"{server.url}room/lead/one.ipynb")
    for visitor in visitors:
        visitor.leave()


def test_there_is_no_room_unless_it_is_asked_for(folder):
    with driving.serving(folder) as server, Browser(server) as browser:
        assert "room" not in browser.open(server.lesson_url("one")).lower()
        assert "popwidgets-seat" not in str(browser.cookies)
        assert browser.ask("").status_code == browser.ask("api/tally").status_code == 404
        assert "room" not in server.log
