"""Real populations from the GPDD: series to learn from, and forecasts whose outcome is known."""

import zlib
from dataclasses import dataclass
from functools import cache

import numpy as np

import popwidgets as pw

YEARS_AHEAD, FALLS, FOLDS = 10, (2, 5), 5
LEAST_COUNTS, _LEAST_POSITIVE = 20, 12
# No one study may outweigh the rest, and no one long series.
_MOST_FROM_A_SOURCE, _MOST_FROM_A_SERIES = 20, 4


@dataclass(frozen=True)
class Series:
    """A yearly series, with NaN for each year that was not counted."""

    source: str
    counts: np.ndarray

    @property
    def fold(self) -> int:
        """All the series of one publication are held out together."""
        return zlib.crc32(self.source.encode()) % FOLDS


@dataclass(frozen=True)
class Question(Series):
    """The `counts` that a forecast is given, and the ten that came `next`."""

    next: np.ndarray
    is_last: bool

    @property
    def thresholds(self) -> np.ndarray:
        return self.counts[-1] / np.array(FALLS)

    @property
    def came(self) -> np.ndarray:
        """Whether some count was as low as each threshold."""
        return self.next.min() <= self.thresholds

    @property
    def lasted(self) -> np.ndarray:
        """Whether two counts in a row were."""
        return np.maximum(self.next[1:], self.next[:-1]).min() <= self.thresholds


@cache
def series(least: int = LEAST_COUNTS) -> list[Series]:
    """The yearly series that have this many counts."""
    catalog = pw.gpdd.catalog(download=False)
    chosen = catalog[(catalog["time_unit"] == "year") & (catalog["counts"] >= least)]
    chosen = chosen.groupby("source").head(_MOST_FROM_A_SOURCE)
    table = pw.gpdd.count_table(chosen.index, download=False).to_numpy()
    found = [row[: np.flatnonzero(~np.isnan(row))[-1] + 1] for row in table]
    return [
        Series(source, counts)
        for source, counts in zip(chosen["source"], found, strict=True)
        if _can_be_judged(counts)
    ]


@cache
def questions() -> list[Question]:
    """Each long series is cut ten years from its end, then twenty, and so on."""
    found = []
    for whole in series(LEAST_COUNTS + YEARS_AHEAD):
        ends = range(whole.counts.size - YEARS_AHEAD, 0, -YEARS_AHEAD)[:_MOST_FROM_A_SERIES]
        for end in ends:
            past, future = whole.counts[:end], whole.counts[end : end + YEARS_AHEAD]
            if _can_be_judged(past) and past[-1] > 0 and not np.isnan(future).any():
                found.append(Question(whole.source, past, future, end == ends[0]))
    return found


def _can_be_judged(counts: np.ndarray) -> bool:
    known, positive = np.isfinite(counts).sum(), counts[counts > 0]
    return known >= LEAST_COUNTS and positive.size >= _LEAST_POSITIVE and np.ptp(positive) > 0
