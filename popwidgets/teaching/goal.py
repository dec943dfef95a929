"""A task with no widget in it: how it is judged, and how it is shown."""

from collections.abc import Callable
from contextlib import nullcontext
from typing import Any

from ..core.display import show, symbol
from ..kit.problems import explained
from .asked import EXPLORING, Asked
from .follower import Follower, function_of_panel, value_for
from .markup import with_plain_numbers
from .solutions import Demonstration, checked_moves


class Goal(Asked):
    """The arguments are those of `Task`. `at_first` has the settings from which it is shown."""

    follower: Follower

    def __init__(
        self, panel: Any, check: Callable[[Any], Any], live: Any, found: Any, solution: Any
    ) -> None:
        super().__init__(Follower(panel, "check", self._judged))
        self.form, self.solution = self.follower.form, solution
        self._check = function_of_panel("check", check)
        self._live = None if live is None else function_of_panel("live", live)
        self._found = None if found is None else function_of_panel("found", found)
        if not callable(solution):
            self.moves()
        self.at_first = self.form.all_values
        self._demonstration: Demonstration | None = None
        self.publish({})

    def publish(self, progress: dict[str, Any]) -> None:
        super().publish({"met": False, **progress})

    def moves(self) -> list[dict[str, Any]]:
        """The solution, for the panel as it now is."""
        if self.solution is None:
            return []
        return checked_moves(self.form, value_for(self.follower.panel, self.solution))

    def solve(self, share: float = 1, afresh: bool = True) -> None:
        """Move the panel this share of the way to the solution. A fault goes in `progress`."""
        if self.solution is None:
            return
        logic = self.follower.logic
        try:
            with logic.batch() if logic else nullcontext():
                if afresh or self._demonstration is None:
                    if logic and logic.left:
                        logic.open_out(False)
                    self._demonstration = Demonstration(self.form, self.moves(), self.at_first)
                self._demonstration.advance(share)
        except Exception as error:
            self.fail(explained(error))

    def _judged(self, panel: Any) -> dict[str, Any]:
        if self.follower.is_exploring:
            return {"problem": EXPLORING}
        progress: dict[str, Any] = {}
        if self._live:
            progress["live"] = with_plain_numbers(self._live(panel))
        if self._check(panel):
            found = with_plain_numbers(self._found and self._found(panel))
            progress |= {"met": True, "answer": found.strip() or self._how()}
            progress["own"] = self.follower.is_own_doing
        return progress

    def _how(self) -> str:
        """What the student changed, for the answer sheet."""
        parts = [
            f"{self._named(name)} = {show(value, 4) if isinstance(value, float) else value}"
            for name, value in self.form.all_values.items()
            if value != self.at_first.get(name) and len(str(value)) <= 40
        ]
        return f"Done with {', '.join(parts)}" if parts else "Done"

    def _named(self, setting: str) -> str:
        form, name = self.form.locate(setting)
        return symbol(name) if form is self.form else f"counts: {name}"
