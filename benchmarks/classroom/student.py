"""A script that fetches what a student's browser fetches, and sends what it sends."""

import random
import time
import uuid

import requests

from popwidgets.app.course import Course
from tests.app.visitor import Reader, fetch, outputs_in
from tests.browser import driving

from .outcome import Outcome

LESSONS = {it.id: it for it in Course.at(None).lessons()}
# At each panel a student drags a slider several times, and thinks between the drags. At a Call they
# miss once.
DRAGS, MOVES_IN_A_DRAG, THINKING_SECONDS = 3, 5, (2.0, 6.0)
# A page looks for something to report this often.
LOOK_SECONDS = 0.2


class Student(Reader):
    def ask(self, widget: str, **request: object) -> None:
        """Send a request as a panel's controls do, and wait for the picture and the reply."""
        request_id = uuid.uuid4().hex
        self.tell(widget, {"method": "custom", "content": {**request, "id": request_id}})
        while self.widgets[widget]["reply"].get("id") != request_id:
            self.receive()
        if problem := self.widgets[widget]["reply"]["problem"]:
            raise RuntimeError(f"{request}: {problem}")

    def wait_for_picture(self, status: str) -> None:
        while not self.widgets[status]["status"].get("paints"):
            if problem := self.widgets[status]["status"].get("error"):
                raise RuntimeError(problem)
            self.receive()

    def drag(self, controls: str, chance: random.Random) -> list[float]:
        """Move a slider a little at a time, and return how long each move took to be answered."""
        sliders = [
            control
            for control in self.widgets[controls]["controls"]
            if control["kind"] in ("number", "player")
            and not (control.get("hidden") or control.get("disabled"))
        ]
        times = []
        slider = chance.choice(sliders) if sliders else None
        for _ in range(MOVES_IN_A_DRAG if slider else 0):
            low, high = slider["low"], slider["high"]
            value, step = self.widgets[controls]["values"][slider["name"]], chance.gauss(0, 0.03)
            value = value * (high / low) ** step if slider["log"] else value + step * (high - low)
            value = min(max(round(value) if slider.get("whole") else value, low), high)
            start = time.perf_counter()
            self.ask(controls, name=slider["name"], value=value)
            times.append(time.perf_counter() - start)
        return times

    def report(self, lesson: str, **news: object) -> None:
        address = f"{self.base}room/api/report/{lesson}.ipynb"
        fetch(address, "POST", json=news, cookies=self.cookies).raise_for_status()

    def state_of(self, panel: str) -> str:
        return self.widgets[panel]["status"]["state"]


class Attendance:
    """One student's way through a lesson: each step in turn, and then each whole panel."""

    def __init__(self, lesson: str, seed: int, outcome: Outcome, pace: float = 1.0) -> None:
        self._lesson, self._outcome, self._pace = lesson, outcome, pace
        self._chance = random.Random(seed)
        self._used: set[str] = set()

    def run(self, url: str, files: list[str]) -> Student:
        start = time.perf_counter()
        student = self._student = Student(url)
        with requests.Session() as session:
            session.trust_env = False
            for file in files:
                session.get(file, timeout=driving.PATIENCE).raise_for_status()
        student.fetch_outputs("paused").connect().draw(*student.outputs)
        built = (it for it in student.having("status") if student.state_of(it) != "waiting")
        student.wait_for_picture(next(built))
        self._outcome.waiting.append(time.perf_counter() - start)
        student.fetch_outputs("finished")
        if "could not be run" in str(student.cells):
            raise RuntimeError("a cell of the lesson failed")
        shown = {cell: ids for cell, html in student.cells if (ids := outputs_in(html))}
        if lost := [it.key for it in LESSONS[self._lesson].steps if it.cell not in shown]:
            raise RuntimeError(f"these steps never came: {lost}")
        for cell, outputs in shown.items():
            student.draw(*outputs)
            self._work_at(cell)
        for panel in student.having("status"):
            if "Something went wrong" in (
                error := student.widgets[panel]["status"].get("error", "")
            ):
                raise RuntimeError(error)
        return student

    def _work_at(self, cell: int) -> None:
        student, chance = self._student, self._chance
        openings = [it for it in self._new("_step") if "title" in student.widgets[it]["_step"]]
        self._report(at=cell)
        for opening in openings:
            if samples := student.widgets[opening]["_step"]["samples"]:
                self._tell(opening, sample=chance.randint(1, samples))
        for panel in self._new("status"):
            if student.state_of(panel) == "waiting":
                student.ask(panel, seen=True)
        for opening in (it for it in openings if student.widgets[it]["_step"]["predict"]):
            self._tell(opening, withhold=False, sketched=None)
            self._report(at=cell, predictions={cell: [chance.randrange(2)]})
        for controls in self._new("controls"):
            for _ in range(DRAGS):
                if times := student.drag(controls, chance):
                    self._outcome.response += times
                    self._think()
        for question in self._new("_question"):
            if "cases" in (asked := student.widgets[question]["_question"]):
                self._call(question, asked["cases"], asked["in_a_row"] + 1)
        for opening in openings:
            estimate = student.widgets[opening]["_estimate"]
            if cell == self._outcome.watched_cell:
                self._outcome.voted.append(time.perf_counter())
                time.sleep(chance.uniform(0, LOOK_SECONDS))
            self._report(
                at=cell, answers={cell: [1]}, estimates={cell: estimate} if estimate else {}
            )

    def _call(self, question: str, cases: int, calls: int) -> None:
        """Ask for each case, and then for its outcome."""
        student, first = self._student, self._chance.randrange(cases)
        for case in (it % cases for it in range(first, first + calls)):
            self._tell(question, case=case, phase="open", afresh=True)
            self._think()
            self._tell(question, case=case, phase="judging", afresh=False)
            while not (progress := student.widgets[question]["_progress"]).get("run"):
                if problem := progress.get("problem"):
                    raise RuntimeError(problem)
                student.receive()
            self._tell(question, case=case, phase="judged", afresh=False)

    def _think(self) -> None:
        time.sleep(self._pace * self._chance.uniform(*THINKING_SECONDS))

    def _new(self, trait: str) -> list[str]:
        found = [it for it in self._student.having(trait) if it not in self._used]
        self._used.update(found)
        return found

    def _tell(self, widget: str, **content: object) -> None:
        self._student.wait_for(self._student.tell(widget, {"method": "custom", "content": content}))

    def _report(self, **news: object) -> None:
        self._student.report(self._lesson, **news)
