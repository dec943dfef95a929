"""What a click or a drag on each part of a chart does to the controls, found by trying them all."""

from collections.abc import Callable, Sequence
from functools import cache, lru_cache
from itertools import groupby
from typing import Any

import numpy as np
from scipy.ndimage import distance_transform_edt

from ...core.errors import PopwidgetsError
from ...kit.charts.chart import Chart, Pointer
from ...kit.panels.logic import Logic
from .grid import Side

# The patches that a chart is divided into. Each is about 5 px wide.
ACROSS, UP = 80, 60
_BLOCKS = (4, 2)
Effect = list[Any]


def effects(logic: Logic, sides: Sequence[Side]) -> dict[str, dict[str, list[Effect]]]:
    """For each chart and way of pointing at it: the effect in each patch, row by row from below.

    An effect has the value that each side is given, or None. For a set, it has the member that is
    put in or taken out.
    """
    found: dict[str, dict[str, list[Effect]]] = {}
    charts, before = logic.still().charts, logic.state
    # In one batch, so that nothing is drawn.
    with logic.batch(), logic.form.together(follow=False):
        for chart in charts:
            for way in ("click", "drag"):
                if handler := getattr(chart, f"on_{way}"):
                    probe = _Probe(chart, handler, sides)
                    patches = _surveyed(probe.effect)
                    if any(it is not None for effect in patches for it in effect):
                        found.setdefault(chart.name, {})[way] = patches
                    probe.put(probe.starts[0])
        logic.restore(before)
    return found


def _surveyed(effect_at: Callable[[tuple[float, float]], Effect]) -> list[Effect]:
    """A block whose corners agree is taken to be the same throughout, which spares most tries."""

    @cache
    def tried(x: int, y: int) -> Effect:
        return effect_at(((min(x, ACROSS - 1) + 0.5) / ACROSS, (min(y, UP - 1) + 0.5) / UP))

    def found(x: int, y: int) -> Effect:
        for size in _BLOCKS:
            left, low = x - x % size, y - y % size
            corners = (tried(left + right, low + up) for right in (0, size) for up in (0, size))
            if all(it == tried(left, low) for it in corners):
                return tried(left, low)
        return tried(x, y)

    return [found(x, y) for y in range(UP) for x in range(ACROSS)]


def runs(
    patches: Sequence[Effect], stops: Sequence[Sequence[Any]], sides: Sequence[Side]
) -> list[Any]:
    """[how many patches in a row, their effect], with each value moved to its nearest stop."""

    @lru_cache(maxsize=None, typed=True)
    def snapped(place: int, value: Any) -> Any:
        if value is None or sides[place].kind != "scale":
            return value
        return min(stops[place], key=lambda stop: abs(stop - value))

    patches = _with_pictures(patches, stops, sides)
    moved = ([snapped(*it) for it in enumerate(effect)] for effect in patches)
    return [[len(list(run)), effect] for effect, run in groupby(moved)]


def _with_pictures(
    patches: Sequence[Effect], stops: Sequence[Sequence[Any]], sides: Sequence[Side]
) -> Sequence[Effect]:
    """A whole number may name a point, and the next number one that lies far away.

    So a patch whose number has no picture takes the effect of the nearest patch whose number has.
    """
    if len(sides) != 1 or not sides[0].look.get("whole"):
        return patches
    known = set(stops[0])
    lacking = np.reshape([it[0] not in known for it in patches], (UP, ACROSS))
    if lacking.all():
        return patches
    rows, columns = distance_transform_edt(lacking, return_distances=False, return_indices=True)
    nearest = (rows * ACROSS + columns).ravel()
    return [
        own if own[0] is None else patches[it] for own, it in zip(patches, nearest, strict=True)
    ]


class _Probe:
    """Points from two states. A setting that ends the same from both is set by the pointer."""

    def __init__(
        self, chart: Chart, handler: Callable[[Pointer], Any], sides: Sequence[Side]
    ) -> None:
        self._chart, self._handler, self._sides = chart, handler, sides
        now = [side.value() for side in sides]
        self.starts = [now, [_other(side, it) for side, it in zip(sides, now, strict=True)]]

    def put(self, values: Sequence[Any]) -> None:
        for side, value in zip(self._sides, values, strict=True):
            if side.kind in ("scale", "set"):
                side.form.update({side.own_name: value})

    def effect(self, at: tuple[float, float]) -> Effect:
        chart, ends = self._chart, []
        for start in self.starts:
            self.put(start)
            try:
                self._handler(Pointer(chart.x.value(at[0]), chart.y.value(at[1]), chart))
            except PopwidgetsError:
                return [None] * len(start)
            ends.append([side.value() for side in self._sides])
            # If all have moved, the pointer has set them.
            if all(new != old for new, old in zip(ends[0], self.starts[0], strict=True)):
                break
        return list(map(_effect, self._sides, self.starts[0], ends[0], ends[-1]))


def _other(side: Side, value: Any) -> Any:
    if side.kind != "scale":
        return value
    return side.look["low"] if value != side.look["low"] else side.look["high"]


def _effect(side: Side, before: Any, one: Any, other: Any) -> Any:
    if side.kind == "set":
        toggled = set(before) ^ set(one)
        return toggled.pop() if len(toggled) == 1 else None
    return one if side.kind == "scale" and one == other else None
