"""Keeps a step at the student's own settings, whatever a link or the browser's storage brings."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import Any

from ..core.errors import PopwidgetsError
from ..kit.controls.configurable import unattended
from ..kit.keeping.state import opened, packed
from .follower import value_for
from .following import Task
from .solutions import by_owner, checked_moves, settings_of

_WAITING = "The whole panel will open once you have made or skipped your prediction."


class OwnSettings:
    """Any other settings are shown in the whole panel, which waits for the prediction."""

    def __init__(
        self,
        panel: Any,
        task: Any,
        ending: Sequence[Mapping[str, Any]],
        is_withholding: Callable[[], bool],
    ) -> None:
        self._panel, self._task, self._ending = panel, task, ending
        self._is_withholding = is_withholding
        self._waiting: dict[str, Any] | None = None

    @property
    def notes(self) -> list[str]:
        """What to say under the figure while the outcome is withheld."""
        return [_WAITING] if self._waiting else []

    def admit(self, origin: str, state: dict[str, Any], is_familiar: bool) -> None:
        """A state `is_familiar` if it was reached from the start that the panel has now."""
        panel, name = self._panel, type(self._panel).__name__
        settings, data = opened(state, name)
        panel._checked(settings)
        panel._data_restorer(data)
        is_whole = origin == "link" or data.get("opened_out") is True
        whole = packed(name, settings, {**data, "opened_out": True}) if is_whole else None
        with panel._answering():
            if origin != "link":
                own = (data.get("left") or panel._start) if is_whole else state
                panel.restore(own)
                if not is_familiar:
                    self._drop_what_is_unseen()
            self._waiting = whole
            self.release()
            panel._changed()

    def release(self) -> None:
        """Open the whole panel that was waiting, unless the outcome is still withheld."""
        if self._waiting and not self._is_withholding():
            whole, self._waiting = self._waiting, None
            left = self._panel._left or self._panel.state
            self._panel.restore({**whole, "data": {**whole["data"], "left": left}})

    @unattended()
    def _drop_what_is_unseen(self) -> None:
        """Keep only what the step itself can set, since its text takes the rest for granted."""
        panel, stored = self._panel, self._panel.state
        settings = settings_of(panel)
        start = panel._start
        picked = {name: it for name, it in start["data"].items() if name == "picker"}
        panel.restore({**start, "data": {**stored["data"], **picked}})
        moved = self._moved_by_the_step()
        kept = {name: it for name, it in settings.items() if name in moved or self._offers(name)}
        for owner, values in by_owner(panel, kept):
            owner.update(**values)

    def _offers(self, name: str) -> bool:
        return self._panel._offers(name) or self._panel._offers(name.partition(".")[0])

    def _moved_by_the_step(self) -> set[str]:
        moves, task = list(self._ending), self._task
        if isinstance(task, Task) and task._panel is self._panel and task._solution is not None:
            # Show me reports a solution that fails.
            with suppress(PopwidgetsError):
                moves += checked_moves(self._panel, value_for(self._panel, task._solution))
        return {name for move in moves for name in move}
