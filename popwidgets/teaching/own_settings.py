"""Keeps a step at the student's own settings, whatever a link or the browser's storage brings."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from ..core.errors import PopwidgetsError
from ..kit.controls.form import unattended
from ..kit.keeping.state import packed
from ..kit.panels.logic import Logic
from .cases import Cases
from .goal import Goal


@dataclass(eq=False)
class OwnSettings:
    """Any other settings are shown in the whole panel, which waits for the prediction."""

    _logic: Logic
    _task: Any
    _ending: Sequence[Mapping[str, Any]]
    _is_withholding: Callable[[], bool]
    _waiting: dict[str, Any] | None = None

    @property
    def notes(self) -> list[str]:
        """What to say under the figure while the outcome is withheld."""
        deed = "your call" if isinstance(self._task, Cases) else "or skipped your prediction"
        return [f"The whole panel will open once you have made {deed}."] if self._waiting else []

    def admit(self, origin: str, state: dict[str, Any], is_familiar: bool) -> None:
        """A state `is_familiar` if it was reached from the start that the panel has now."""
        logic = self._logic
        settings, data = logic.checked(state)
        is_whole = origin == "link" or data.get("opened_out") is True
        whole = packed(state["panel"], settings, {**data, "opened_out": True}) if is_whole else None
        with logic.batch():
            if origin != "link":
                logic.restore((data.get("left") or logic.start) if is_whole else state)
                if not is_familiar:
                    self._drop_what_is_unseen()
            self._waiting = whole
            self.release()
            logic.redraw()

    def release(self) -> None:
        """Open the whole panel that was waiting, unless the outcome is still withheld."""
        if self._waiting and not self._is_withholding():
            whole, self._waiting = self._waiting, None
            left = self._logic.left or self._logic.state
            self._logic.restore({**whole, "data": {**whole["data"], "left": left}})

    @unattended()
    def _drop_what_is_unseen(self) -> None:
        """Keep only what the step itself can set, since its text takes the rest for granted."""
        logic, inner = self._logic, self._logic.form.inner
        settings, data = logic.form.all_values, logic.state["data"]
        if inner is not None:
            data[inner.stored_as] = logic.start["data"][inner.stored_as]
        logic.restore({**logic.start, "data": data})
        moved = self._moved_by_the_step()
        logic.form.move({it: settings[it] for it in settings if it in moved or self._offers(it)})

    def _offers(self, name: str) -> bool:
        return any(map(self._logic.focus.offers, (name, name.partition(".")[0])))

    def _moved_by_the_step(self) -> set[str]:
        moves = list(self._ending)
        if isinstance(self._task, Goal) and self._task.form is self._logic.form:
            # Show me reports a solution that fails.
            with suppress(PopwidgetsError):
                moves += self._task.moves()
        return {name for move in moves for name in move}
