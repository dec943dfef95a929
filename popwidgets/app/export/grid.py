"""A panel's controls as the sides of a grid, with a picture to be made for each of its cells."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

from ...kit.controls.configurable import Controls
from ...kit.controls.form import Form
from ...kit.controls.settings import Times
from ...kit.panels.panel import Panel
from ..headless.running import parts_of
from . import stops

MOST_CONTROLS = 3
Cell = tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Side:
    """A setting, by the `name` that a solution gives it. `widget` has its control, if any does."""

    name: str
    form: Form
    own_name: str
    look: Mapping[str, Any]
    widget: Controls | None

    @property
    def kind(self) -> str:
        """scale, seed, set, text, or a list such as a menu."""
        if self.widget is None:
            return "list"
        if isinstance(self.form.settings[self.own_name], Times):
            return "set"
        kind = self.look["kind"]
        return (
            "scale" if kind in stops.ALONG_A_SCALE else kind if kind in ("seed", "text") else "list"
        )

    def value(self) -> Any:
        return self.plain(self.form.value(self.own_name))

    def plain(self, value: Any) -> Any:
        """A value as the setting would hold it, and then as JSON would."""
        value = self.form.checked({self.own_name: value})[self.own_name]
        return list(value) if isinstance(value, tuple) else value


def controls_of(panel: Panel) -> list[Side] | None:
    """Those on show, or None if there are too many."""
    side, found = panel.live_view.side, []
    for widget in parts_of(side):
        if isinstance(widget, Controls):
            for look in (it for it in widget.controls if it["kind"] != "action"):
                name = panel.settings_form.name_of(widget.form, look["name"])
                found.append(Side(name, widget.form, look["name"], look, widget))
        elif widget is not side:
            return None
    return found if side in panel.children and len(found) <= MOST_CONTROLS else None


def with_unseen(form: Form, sides: list[Side], moves: Sequence[Mapping[str, Any]]) -> list[Side]:
    """With the settings that have no control, but which Show me or an explanation changes."""
    known = {side.name for side in sides}
    names = dict.fromkeys(name for move in moves for name in move if name not in known)
    return [*sides, *(Side(name, *form.locate(name), {}, None) for name in names)]


class Grid:
    """About `room` cells, among which are the present settings and those that `moves` make.

    `words` are the step's, whose numbers become stops if there is room. `clickable` has the
    members that a click can add to each setting that is a set.
    """

    def __init__(
        self,
        sides: Sequence[Side],
        moves: Sequence[Mapping[str, Any]],
        room: float,
        words: str = "",
        clickable: Mapping[str, Sequence[float]] | None = None,
    ) -> None:
        self.sides = sides
        found: dict[Side, list[Any]] = {}
        # The sides that have least to offer go first, and leave the rest of the room to the others.
        for done, side in enumerate(sorted(sides, key=_breadth)):
            needed = [side.value(), *(side.plain(it[side.name]) for it in moves if side.name in it)]
            left = room / math.prod(map(len, found.values()))
            share = left ** (1 / (len(sides) - done))
            found[side] = _stops(side, needed, share, words, (clickable or {}).get(side.name, ()))
        self.stops = [found[side] for side in sides]
        self.start: Cell = tuple(self.place({side.name: side.value() for side in sides}))

    def __len__(self) -> int:
        return math.prod(map(len, self.stops))

    def place(self, move: Mapping[str, Any]) -> list[Any]:
        """The stop of each side that a move names, and None for the others."""
        return [
            values.index(side.plain(move[side.name])) if side.name in move else None
            for side, values in zip(self.sides, self.stops, strict=True)
        ]

    def settings(self, cell: Cell) -> dict[str, Any]:
        each = zip(self.sides, self.stops, cell, strict=True)
        return {side.name: values[stop] for side, values, stop in each}

    def outwards(self) -> Iterator[tuple[Cell, Cell]]:
        """Each cell, with one that came before it and is a stop nearer to the start."""
        orders = [
            [*range(first, len(values)), *range(first - 1, -1, -1)]
            for first, values in zip(self.start, self.stops, strict=True)
        ]
        for cell in product(*orders):
            nearer = list(cell)
            if moved := [n for n, stop in enumerate(cell) if stop != self.start[n]]:
                nearer[moved[-1]] += 1 if cell[moved[-1]] < self.start[moved[-1]] else -1
            yield cell, tuple(nearer)


def _breadth(side: Side) -> float:
    if side.kind == "scale":
        return len(stops.spread(side.look))
    return len(stops.seeds(0, math.inf)) if side.kind == "seed" else 0


def _stops(
    side: Side, needed: list[Any], share: float, words: str, clickable: Sequence[float]
) -> list[Any]:
    if side.kind == "set":
        return stops.sets_near(needed, clickable)
    if side.kind == "scale":
        named = stops.mentioned(words, side.look)[: round(share / 7)]
        return sorted({*stops.spread(side.look, max(share, 3)), *needed, *named})
    offered = [value for value, _label in side.look.get("options", ())]
    if side.kind == "seed":
        offered = stops.seeds(needed[0], share)
    elif side.look.get("kind") == "switch":
        offered = [False, True]
    every = [*offered, *needed]
    return [it for place, it in enumerate(every) if it not in every[:place]]
