"""Moves a panel's controls to the settings that do a task, a little at a time."""

from collections.abc import Mapping, Sequence
from typing import Any

from ..core import checks
from ..core.errors import PopwidgetsError
from ..kit.controls.configurable import unattended
from ..kit.controls.settings import Number, Whole

_OF_PICKER = "census."


def settings_of(panel: Any) -> dict[str, Any]:
    """A panel's settings, and those of its picker under names such as "census.seed"."""
    picked = getattr(getattr(panel, "picker", None), "settings", {})
    return {**getattr(panel, "settings", {}), **{_OF_PICKER + k: v for k, v in picked.items()}}


def back_to_the_step(panel: Any) -> None:
    """Close a step's whole panel, if that is open."""
    if getattr(panel, "_left", None):
        panel._open_out(False)


def checked_moves(panel: Any, solution: Any, name: str = "solution") -> list[dict[str, Any]]:
    """A solution as a list of moves, each of which gives some settings."""
    moves = [solution] if isinstance(solution, Mapping) else solution
    if not (moves and isinstance(moves, Sequence) and all(isinstance(m, Mapping) for m in moves)):
        raise PopwidgetsError(
            f'{name} must give the settings that do the task, as in {{"theta": 7}}, or be a list '
            f"of such moves, but is {checks.brief(solution)}."
        )
    for move in moves:
        for widget, values in by_owner(panel, move):
            widget._checked(values)
    return [dict(move) for move in moves]


class Demonstration:
    """One showing of a solution. A single move glides, and several are made in turn."""

    @unattended()
    def __init__(self, panel: Any, moves: list[dict[str, Any]], at_first: dict[str, Any]) -> None:
        self._panel, self._moves, self._made = panel, moves, 0
        # Whatever else the student has changed could spoil it.
        named = {name for move in moves for name in move}
        now = settings_of(panel)
        if any(now[name] != value for name, value in at_first.items() if name not in named):
            for widget, values in by_owner(panel, at_first):
                widget._assign(values, follow=False)
        self._start = settings_of(panel)

    @unattended()
    def advance(self, share: float) -> None:
        """Go this share of the way."""
        if len(self._moves) == 1:
            due = [self._part_way(self._moves[0], share)]
        else:
            reached = round(share * len(self._moves))
            due, self._made = self._moves[self._made : reached], reached
        for move in due:
            for widget, values in by_owner(self._panel, move):
                widget.update(**values)

    def _part_way(self, move: dict[str, Any], share: float) -> dict[str, Any]:
        if share >= 1:
            return move
        between = dict(move)
        for name, end in move.items():
            ((owner, (own_name,)),) = by_owner(self._panel, {name: end})
            control, start = owner._known_settings()[own_name], self._start[name]
            if isinstance(control, Number | Whole) and control.slider:
                by_ratio = control.log and min(start, end) > 0
                value = (
                    start * (end / start) ** share if by_ratio else start + share * (end - start)
                )
                rounded = round(value) if isinstance(control, Whole) else float(f"{value:.3g}")
                between[name] = min(max(rounded, min(start, end)), max(start, end))
        return between


def by_owner(panel: Any, move: Mapping[str, Any]) -> list[tuple[Any, dict[str, Any]]]:
    """The picker's part of a move and then the panel's, since new counts may change the panel."""
    picker = getattr(panel, "picker", None)
    theirs = {name for name in move if picker and str(name).startswith(_OF_PICKER)}
    parts = [
        (picker, {name.removeprefix(_OF_PICKER): move[name] for name in theirs}),
        (panel, {name: value for name, value in move.items() if name not in theirs}),
    ]
    return [(owner, values) for owner, values in parts if values]
