"""Moves a panel's controls to the settings that do a task, a little at a time."""

from collections.abc import Mapping, Sequence
from typing import Any

from ..core import checks
from ..core.errors import PopwidgetsError
from ..kit.controls.form import Form, unattended
from ..kit.controls.settings import Number, Whole


def checked_moves(form: Form, solution: Any, name: str = "solution") -> list[dict[str, Any]]:
    """A solution as a list of moves, each of which gives some settings."""
    moves = [solution] if isinstance(solution, Mapping) else solution
    if not (moves and isinstance(moves, Sequence) and all(isinstance(m, Mapping) for m in moves)):
        raise PopwidgetsError(
            f'{name} must give the settings that do the task, as in {{"theta": 7}}, or be a list '
            f"of such moves, but is {checks.brief(solution)}."
        )
    for move in moves:
        form.check_move(move)
    return [dict(move) for move in moves]


class Demonstration:
    """One showing of a solution. A single move glides, and several are made in turn."""

    @unattended()
    def __init__(self, form: Form, moves: list[dict[str, Any]], at_first: dict[str, Any]) -> None:
        self._form, self._moves, self._made = form, moves, 0
        # Whatever else the student has changed could spoil it.
        named = {name for move in moves for name in move}
        now = form.all_values
        if any(now[name] != value for name, value in at_first.items() if name not in named):
            form.move(at_first, follow=False)
        self._start = form.all_values

    @unattended()
    def advance(self, share: float) -> None:
        """Go this share of the way."""
        if len(self._moves) == 1:
            due = [self._part_way(self._moves[0], share)]
        else:
            reached = round(share * len(self._moves))
            due, self._made = self._moves[self._made : reached], reached
        for move in due:
            self._form.move(move)

    def _part_way(self, move: dict[str, Any], share: float) -> dict[str, Any]:
        if share >= 1:
            return move
        between = dict(move)
        for name, end in move.items():
            form, own_name = self._form.locate(name)
            control, start = form.settings[own_name], self._start[name]
            if isinstance(control, Number | Whole) and control.slider:
                by_ratio = control.log and min(start, end) > 0
                value = (
                    start * (end / start) ** share if by_ratio else start + share * (end - start)
                )
                rounded = round(value) if isinstance(control, Whole) else float(f"{value:.3g}")
                between[name] = min(max(rounded, min(start, end)), max(start, end))
        return between
