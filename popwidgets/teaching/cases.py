"""A called task with no widget in it: its cases, and how a call is judged."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from ..core import checks
from ..core.errors import PopwidgetsError
from ..kit.controls.form import unattended
from ..kit.panels.logic import logic_of
from ..kit.panels.panel import Panel
from .follower import function_of_panel
from .goal import Goal
from .markup import with_plain_numbers


class Cases(Goal):
    """The arguments are those of `Call`. `marking` gives the right answer for a picture.

    Until a case `is_run`, the `progress` holds nothing of its outcome.
    """

    def __init__(
        self,
        panel: Any,
        cases: Sequence[Mapping[str, Any]],
        check: Any,
        solution: Any,
        marking: Callable[[Any], dict[str, Any]] | None,
        reply: Any,
        live: Any,
    ) -> None:
        if not isinstance(panel, Panel):
            raise PopwidgetsError(f"panel must be a panel, but is {checks.brief(panel)}.")
        self._panel, self._logic, self.cases = panel, logic_of(panel), cases
        for case in cases:
            self._logic.form.check_move(case)
        if shown := [name for name in cases[0] if self._logic.focus.offers(name)]:
            raise PopwidgetsError(
                f"The cases set {shown[0]!r}, so it cannot have a control. Give the panel "
                "controls=[…] without it, or controls=[] for none."
            )
        self.number, self.is_run, self._marking = 0, False, marking
        with unattended():
            self._logic.form.move(cases[0])
        self._first = self._logic.state
        self._reply = function_of_panel("reply", reply)
        super().__init__(panel, check or (lambda _panel: True), live, reply, solution)

    @unattended()
    def use(self, number: int, afresh: bool = True) -> None:
        """Put the panel in this case. Unless it starts `afresh`, the controls stay as they are."""
        logic, number = self._logic, number % len(self.cases)
        if number == self.number:
            return
        moved = {
            name: value
            for name, value in self.form.all_values.items()
            if logic.focus.offers(name) and name not in self.cases[0]
            if value != self.at_first[name]
        }
        self.number = number
        with logic.batch():
            logic.restore(self._first)
            self.form.move(self.cases[number])
            logic.start, self.at_first = logic.state, self.form.all_values
            self.form.move({} if afresh else moved)
            self.form.touch("start")

    def start(self) -> None:
        """Hold the panel to the case in hand, whatever settings the browser has stored."""
        self._panel.observe(self._hold, "revision")

    def stop(self) -> None:
        self._panel.unobserve(self._hold, "revision")

    @unattended()
    def _hold(self, _change: Any) -> None:
        if not self._logic.focus.is_opened_out:
            self.form.move(self.cases[self.number])

    def _judged(self, panel: Any) -> dict[str, Any]:
        progress: dict[str, Any] = {"case": self.number}
        if self.follower.is_exploring:
            return super()._judged(panel)
        if self._live:
            progress["live"] = with_plain_numbers(self._live(panel))
        if self.is_run:
            reply = with_plain_numbers(self._reply(panel))
            progress |= {"run": True, "met": bool(self._check(panel)), "answer": reply}
            progress |= self._marking(panel) if self._marking else {}
        return progress
