"""Make a lesson's calls in a browser, by what its own cells give in this process."""

import re
from contextlib import contextmanager

from playwright.sync_api import expect

from popwidgets.teaching import Call, Step
from tests.browser import driving, steps
from tests.browser.panels import set_value
from tests.teaching.lessons import main_path


class Caller:
    """Calls the cases of one step."""

    def __init__(self, known):
        self._known, self._asked = known, known.task.asked
        self._details = self._asked.details

    def miss(self, step):
        """The step is left with its reply on show."""
        if self._details["in_a_row"] == 1:
            self._call(step, 0, rightly=False)
        # Practice starts at a case of the student's own, which only their first call reveals.
        elif self._call(step, None, rightly=False):
            self._call(step, self._go_on(step), rightly=False)
        expect(step.locator(".pw-step-closing")).to_contain_text("Not this time.")
        expect(step).to_have_attribute("data-stage", "try")

    def make_up_for_it(self, step):
        """After a miss, call rightly for as long as the task asks."""
        for _ in range(self._details["in_a_row"]):
            case = self._go_on(step)
            assert self._call(step, case, rightly=True), (self._known.key, case)
        expect(step).to_have_attribute("data-stage", "explain")

    def _go_on(self, step):
        steps.next_case(step)
        return steps.stored(step.page, self._details["key"])["case"]

    def _call(self, step, case, rightly):
        """Returns whether the page found it right."""
        card, details = step.locator("[data-call]"), self._details
        self._known.panel.live_view.build()
        self._known.stages.call(case or 0, "judged")
        right = self._asked.progress.get("right")
        if "choices" in details:
            place = details["choices"].index(right)
            card.get_by_role("radio").nth(place if rightly else place - 1).check()
        elif "typed" in details:
            wrong = right + 2 * self._asked.progress["tolerance"]
            card.get_by_label("Your call").fill(f"{right if rightly else wrong:.6f}")
        elif rightly:
            for move in self._asked.moves():
                for name, value in move.items():
                    set_value(step, name.rpartition(".")[2], value)
        card.get_by_role("button", name=re.compile("^(Check|Run it)$")).click()
        expect(card).to_have_attribute("data-call", "judged")
        driving.settle(step.page, quiet_ms=100)
        return steps.stored(step.page, details["key"])["last"]["right"]


@contextmanager
def callers_of(lesson):
    """A `Caller` for each step that has a Call, by the step's key."""
    with main_path(lesson) as path:
        called = (it for it in path if isinstance(it, Step) and isinstance(it.task, Call))
        yield {it.key: Caller(it) for it in called}
