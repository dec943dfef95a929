"""Whatever three students do at one browser, each has exactly the answers that they gave."""

import itertools
import json

from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from tests.browser.desk import Desk, link_to

STUDENTS, LESSONS = st.sampled_from("ABC"), st.sampled_from(["one", "two"])


class Classroom(RuleBasedStateMachine):
    """`given` has each student's answers, as (whether it is final, when it was given, its text)."""

    def __init__(self, desk):
        super().__init__()
        self.desk, self.page, self.clock = desk, desk.page, itertools.count(1)
        self.given, self.files = {name: {} for name in "ABC"}, []
        self.page.goto(desk.stage.origin)
        self.page.evaluate("localStorage.clear()")
        self.reload("one")
        self.sit_down("A")

    def sit_down(self, student):
        self.student = student
        self.desk.stage.sign(f"Student {student}", f"{student}001")
        if self.page.get_by_role("button", name="Open my earlier work").count():
            self.desk.press("Open my earlier work")

    def give(self, key, answer, is_final=False):
        own = self.given[self.student]
        if not own.get((self.lesson, key), [False])[0]:
            own[self.lesson, key] = is_final, next(self.clock), answer

    @rule()
    def write(self):
        words = f"{self.student} wrote {next(self.clock)}."
        self.page.get_by_label("Why?").fill(words)
        self.give("text", words)

    @rule(option=st.sampled_from(["Right", "Wrong"]), is_checked=st.booleans())
    def choose(self, option, is_checked):
        radio = self.page.get_by_label(option, exact=True)
        radio.dispatch_event("click")
        if is_checked:
            radio.dispatch_event("keydown", {"key": "Enter"})
            self.give("choice", option, is_final=option == "Right")

    @rule()
    def do_the_task(self):
        theta = 0.1 + next(self.clock) / 1000
        self.desk.panel.logic.open_out(False)
        self.desk.move(theta=theta)
        self.give("task", f"{theta:g}", is_final=True)

    @rule(afresh=st.booleans())
    def follow_a_link(self, afresh):
        if afresh:
            self.desk.open(self.lesson, link_to(0.42))
        else:
            self.page.evaluate("it => { location.hash = it; }", link_to(0.42))
            self.page.wait_for_function("!location.hash")
            self.desk.wait()

    @rule(lesson=LESSONS)
    def reload(self, lesson):
        self.lesson = lesson
        self.desk.open(lesson)

    @rule()
    def clear(self):
        self.desk.press("Clear this lesson")
        self.desk.press("Erase them")
        own = self.given[self.student]
        self.given[self.student] = {at: it for at, it in own.items() if at[0] != self.lesson}

    @rule()
    def save(self):
        self.files.append((self.student, dict(self.given[self.student]), self.desk.saved()))

    @precondition(lambda self: self.files)
    @rule(place=st.integers(0, 9), goes_on=st.booleans())
    def load(self, place, goes_on):
        owner, held, text = self.files[place % len(self.files)]
        self.desk.load(text)
        if owner != self.student:
            self.desk.press("Put this work away and open the file" if goes_on else "Cancel")
            if not goes_on:
                return
        self.student, own = owner, self.given[owner]
        own |= {at: max(it, own.get(at, it)) for at, it in held.items()}

    @rule(student=STUDENTS)
    def hand_over(self, student):
        self.desk.press("Hand over to the next student")
        assert self.desk.answers() == {} and self.desk.panel.theta == 1
        self.sit_down(student)

    @invariant()
    def the_work_is_its_owners(self):
        self.desk.wait()
        work = json.loads(self.desk.saved())
        assert work["name"] == f"Student {self.student}"
        held = {
            (it["lesson"], it["key"]): it["answer"] for it in work["answers"] if it["submitted"]
        }
        earlier = [held.pop(at) for at in list(held) if "(" in at[1]]
        assert held == {at: it[2] for at, it in self.given[self.student].items()}
        assert all(words.startswith(self.student) for words in earlier)


def test_no_sequence_loses_an_answer_or_gives_one_to_another(stage):
    desk = Desk(stage)
    # Shrinking a failure would take many minutes in a browser.
    seeded = settings(
        max_examples=12,
        stateful_step_count=25,
        derandomize=True,
        deadline=None,
        phases=[Phase.generate],
    )
    run_state_machine_as_test(lambda: Classroom(desk), settings=seeded)
