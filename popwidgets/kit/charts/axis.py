"""An axis: its limits, its ticks, and where along it a value falls."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np

from ...core.checks import Floats
from ...core.display import show

# Anything further off the picture than this many times its size is drawn as if it were there.
_FAR = 50.0
_LARGEST = 1e300


@dataclass(frozen=True)
class Axis:
    """An axis called `label`, from `low` to `high`.

    An end left as None follows what is drawn, and then holds still for as long as that fits.
    `ticks` gives the values to mark, or a dict of their labels. With `percent`, 0.5 reads 50%.
    """

    label: str
    low: float | None = None
    high: float | None = None
    log: bool = False
    ticks: Mapping[float, str] | Sequence[float] | None = None
    percent: bool = False
    whole: bool = False

    @classmethod
    def of_names(cls, label: str, names: Sequence[str]) -> "Axis":
        """An axis with a place for each name, at 0, 1, 2, …"""
        return cls(label, -0.6, len(names) - 0.4, ticks=dict(enumerate(names)))

    def position(self, values: Any) -> Floats:
        """Where values fall: 0 at `low` and 1 at `high`."""
        low, high = self._ends()
        with np.errstate(all="ignore"):
            return np.clip((self._straight(values) - low) / (high - low), -_FAR, _FAR)

    def value(self, position: float) -> float:
        """The value at a position."""
        low, high = self._ends()
        straight = low + position * (high - low)
        return 10.0**straight if self.log else straight

    def marks(self) -> dict[float, str]:
        """The position and label of each tick."""
        ticks = self.ticks
        if ticks is None:
            return _automatic_marks(self)
        labels = list(ticks.values()) if isinstance(ticks, Mapping) else self._labels(ticks)
        return self._placed(list(ticks), labels)

    def fitted(self, drawn: Sequence[Floats], previous: "Axis | None") -> "Axis":
        """This axis with both ends, which hold `drawn` and if possible are those of `previous`."""
        given = [self._usable(end) for end in (self.low, self.high)]
        if given[0] is not None and given[1] is not None and given[0] != given[1]:
            return self
        values = self._straight(np.concatenate([[], *drawn]))
        values = np.clip(values[np.isfinite(values)], -_LARGEST, _LARGEST)
        least, most = (float(values.min()), float(values.max())) if values.size else (0.0, 1.0)
        least = least if given[0] is None else given[0]
        most = most if given[1] is None else given[1]
        if most - least <= 1e-9 * abs(most):
            room = 0.5 if self.log else 0.1 * max(abs(least), abs(most)) or 1.0
            if given[0] is not None and given[1] is None:
                most = least + room
            elif given[0] is None and given[1] is not None:
                least = most - room
            else:
                least, most, given = least - room, most + room, [None, None]
        if previous is not None and (previous.label, previous.log) == (self.label, self.log):
            low, high = previous._ends()
            same = all(end in (None, held) for end, held in zip(given, (low, high), strict=True))
            if same and low <= least and most <= high and most - least > 0.35 * (high - low):
                return replace(self, low=previous.low, high=previous.high)
        grain = round_step((most - least) / 10)
        margin = 0.04 * (most - least)
        ends = [math.floor((least - margin) / grain), math.ceil((most + margin) / grain)]
        low, high = (
            10.0 ** min(max(n * grain, -300), 300) if self.log else n * grain for n in ends
        )
        return replace(
            self,
            low=low if given[0] is None else self.low,
            high=high if given[1] is None else self.high,
        )

    def _straight(self, values: Any) -> Floats:
        values = np.asarray(values, dtype=np.float64)
        if not self.log:
            return values
        with np.errstate(divide="ignore"):
            return np.log10(np.maximum(values, 0))

    def _usable(self, end: float | None) -> float | None:
        if end is None or not math.isfinite(end) or (self.log and end <= 0):
            return None
        return math.log10(end) if self.log else float(end)

    def _ends(self) -> tuple[float, float]:
        low, high = self._usable(self.low), self._usable(self.high)
        assert low is not None and high is not None, "only a fitted axis has both ends"
        return low, high

    def _placed(self, values: Sequence[float], labels: Sequence[str]) -> dict[float, str]:
        positions = np.round(self.position(values), 4).tolist()
        return {at + 0.0: text for at, text in zip(positions, labels, strict=True) if 0 <= at <= 1}

    def _labels(self, values: Sequence[float]) -> list[str]:
        if self.percent:
            return [f"{show(100 * value, 6)}%" for value in values]
        largest = max(map(abs, values), default=0)
        if self.whole and largest < 1e5:
            return [f"{value:.0f}".replace("-", "−") for value in values]
        if self.log:
            return [_short(value, abs(value)) for value in values]
        return [_short(value, largest) for value in values]


@lru_cache(maxsize=256)
def _automatic_marks(axis: Axis) -> dict[float, str]:
    low, high = sorted(axis._ends())
    if axis.log and high - low >= 0.75:
        every = math.ceil((high - low) / 6.01)
        leads = (1, 2, 5) if high - low < 1.9 else (1, 3) if high - low < 2.9 else (1,)
        powers = range(math.floor(low), min(math.ceil(high), 307) + 1)
        values = [lead * 10.0**power for power in powers if power % every == 0 for lead in leads]
    else:
        low, high = (10.0**low, 10.0**high) if axis.log else (low, high)
        step = max(round_step((high - low) / 6.2), 1.0 if axis.whole else 0.0)
        first, last = math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9)
        values = [n * step for n in range(first, last + 1)]
    return axis._placed(values, axis._labels(values))


def round_step(least: float) -> float:
    """The smallest of 1, 2 or 5 times a power of ten that is at least `least`."""
    decade = 10.0 ** math.floor(math.log10(max(least, 1e-300)))
    return next(lead * decade for lead in (1, 2, 5, 10, 20) if lead * decade >= least)


def _short(value: float, largest: float) -> str:
    for size, suffix in ((1e6, "M"), (1e3, "k")):
        if value and max(size, 1e4) <= largest < 1e9:
            return show(value / size, 6) + suffix
    return show(value, 6).replace(",", "")
