"""Positions on the unit square, read off the axes as a student would read them."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ....core.checks import Floats
from ....core.display import show
from ..axis import Axis, round_step

# In shares of an axis: what is the same place, and what an eye would not tell apart.
HAIR, SLIGHT = 1e-6, 0.015
MOST_LISTED, MOST_ROWS = 4, 60


@dataclass(frozen=True)
class Account:
    """What is said of one layer. Its numbers are `rows` of text, the first being the header.

    `total` is how many rows there would be with no cap, and `key` says how to read the cells.
    """

    words: str
    rows: Sequence[Sequence[str]] = ()
    total: int = 0
    key: str = ""


class Ruler:
    """Reads one axis. `way` is "across" or "up"."""

    def __init__(self, axis: Axis, way: str) -> None:
        axis = _as_marked(axis)
        self.axis, self._way = axis, way
        self.name = axis.label or f"Place {way}"
        self.ticks = dict(sorted(axis.marks().items()))
        labels = axis.ticks if isinstance(axis.ticks, Mapping) else None
        self.is_blank = labels is not None and not self.ticks
        # Ticks that do not say their own value: a name, or an end such as "5+".
        self._named = {
            float(axis.position(value)): text
            for value, text in (labels or {}).items()
            if not math.isclose(_number(text), value, rel_tol=0.01)
        }
        self.has_numbers = labels is None or len(labels) - len(self._named) > 1
        self.has_names = not self.has_numbers and bool(labels) and _are_rows(list(labels or ()))
        if not self.has_numbers:
            self._named = self.ticks
        self._span = abs(axis.value(1) - axis.value(0))

    def __call__(self, position: float, digits: int = 2) -> str:
        """A value to so many `digits`, or to more if the axis shows more."""
        if self.is_blank:
            return f"{position:.0%} of the way {self._way}"
        if self._named:
            nearest = min(self._named, key=lambda it: abs(it - position))
            if self.has_names or abs(nearest - position) < SLIGHT:
                return self._named[nearest]
        if not self.has_numbers:
            before = [text for at, text in self._named.items() if at < position][-1:]
            after = [text for at, text in self._named.items() if at > position][:1]
            side = "between" if before and after else "past" if before else "short of"
            return f"{side} {' and '.join(before + after)}"
        return self._written(self.axis.value(float(position)), digits)

    def exact(self, position: float) -> str:
        return self(position, 3)

    def extent(self, positions: Any) -> str:
        """From the least to the greatest, or one value if they are the same."""
        low, high = np.min(positions), np.max(positions)
        if self.has_names and (covered := [it for it in self.ticks if low <= it <= high]):
            low, high = covered[0], covered[-1]
        return " to ".join(dict.fromkeys([self(low), self(high)]))

    def step(self, start: float, end: float, digits: int = 2) -> str:
        """The difference between two positions."""
        return self._written(self.axis.value(end) - self.axis.value(start), digits)

    def bin(self, low: float, high: float) -> str:
        """A bar's range, or its name if it stands on one, such as "5+"."""
        names = [text for at, text in self._named.items() if low + HAIR < at < high - HAIR]
        return names[0] if names else " to ".join(self(it) for it in (low, high))

    def is_cut_at(self, position: float) -> bool:
        """Whether this is an edge of the chart that what is drawn may go on past."""
        is_edge = abs(position - 0.5) > 0.5 - HAIR
        return bool(is_edge and self(position) not in ("0", "0%", "100%"))

    def whole(self) -> str:
        """The axis itself."""
        name = f"{self._way.capitalize()}: {self.axis.label or 'no name'}"
        if self.is_blank:
            return f"{name}, with no scale." if self.axis.label else ""
        if not self.has_numbers:
            return f"{name.removesuffix(': no name')}, marked {', '.join(self.ticks.values())}."
        log = ", on a log scale" * (self.axis.log and "log" not in self.axis.label)
        ends = [0.0, 1.0]
        if self._named:
            ends = list(self.ticks)
        elif self.axis.percent:
            # One that runs a little past 100%, to make room, is read as ending there.
            ends = [next((it for it in self.ticks if abs(it - end) < 0.06), end) for end in ends]
        elif self.axis.whole and self._span > 2:
            low, high = sorted(map(self.axis.value, ends))
            ends = sorted(self.axis.position([math.ceil(low - HAIR), math.floor(high + HAIR)]))
        return f"{name}, from {self(ends[0])} to {self(ends[-1])}{log}."

    def stops(self, low: float, high: float) -> Floats:
        """These two positions, and some round ones between them."""
        inner = np.array(list(self.ticks))
        first, last = sorted([self.axis.value(low), self.axis.value(high)])
        is_ticked = self.axis.log and ((inner > low) & (inner < high)).sum() > 2
        if self.has_numbers and not is_ticked and last > first:
            step = max(round_step((last - first) / 12), float(self.axis.whole))
            inner = self.axis.position(np.arange(math.ceil(first / step), last / step) * step)
        inner = np.sort(inner[(inner > low + SLIGHT) & (inner < high - SLIGHT)])
        return np.r_[low, inner, high]

    def _written(self, value: float, digits: int) -> str:
        scale, unit = (100, "%") if self.axis.percent else (1, "")
        value, span = scale * value, scale * self._span
        if not self.axis.log:
            if abs(value) < span * 10.0 ** -(digits + 2):
                return f"0{unit}"
            # On an axis from 1960 to 1986, two digits would say nothing.
            beyond = math.floor(math.log10(abs(value))) - math.floor(math.log10(span / 5))
            digits += max(0, beyond)
        text = show(value, min(digits, 12))
        # A year has no comma.
        return (text.replace(",", "") if abs(value) < 1e4 else text) + unit


@dataclass(frozen=True)
class Rulers:
    x: Ruler
    y: Ruler

    def point(self, x: float, y: float) -> str:
        return f"({self.x(x)}, {self.y(y)})"

    def region(self, x: Any, y: Any) -> str:
        """Where some positions lie, leaving out an axis that has no scale."""
        sides = [(self.x, x, "across"), (self.y, y, "up")]
        said = [f"{ruler.extent(at)} {way}" for ruler, at, way in sides if not ruler.is_blank]
        return " and ".join(said) or "part of the chart"

    def table(self, x: Iterable[float], y: Iterable[float]) -> list[list[str]]:
        pairs = [[self.x.exact(across), self.y.exact(up)] for across, up in zip(x, y, strict=True)]
        return [[self.x.name, self.y.name], *pairs]


def some_of(count: int, most: int = MOST_ROWS) -> Any:
    """The indices of as many rows as a table may have, evenly spread."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(int)


def is_inside(positions: Floats) -> Any:
    return np.abs(positions - 0.5) <= 0.5 + HAIR


def _as_marked(axis: Axis) -> Axis:
    """A grid that is drawn by its rows' numbers may be marked with a scale of its own."""
    if not isinstance(axis.ticks, Mapping) or len(axis.ticks) < 3 or _are_rows(list(axis.ticks)):
        return axis
    places, values = axis.position(list(axis.ticks)), [*map(_number, axis.ticks.values())]
    if not (np.array(values) > 0).all() or np.allclose(values, list(axis.ticks), rtol=0.01):
        return axis
    slope, start = np.polyfit(places, np.log10(values), 1)
    if not np.allclose(start + slope * places, np.log10(values), atol=0.005):
        return axis
    return Axis(axis.label, 10**start, 10 ** (start + slope), log=True, ticks=tuple(values))


def _number(text: str) -> float:
    try:
        return float(text.replace("−", "-").replace(",", ""))
    except ValueError:
        return math.nan


def _are_rows(values: list[float]) -> bool:
    return bool(np.allclose(np.diff(sorted(values)), 1))
