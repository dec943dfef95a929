"""Counts on the step that the user has set, and advice where another step would lose fewer."""

import numpy as np
from numpy.typing import NDArray

from ....core.census import Census
from ....core.checks import Floats
from ....core.display import counted, show
from ....core.intervals import NEARLY, are_one_step


def thinned(times: Floats, counts: Floats, step: float) -> tuple[NDArray[np.intp], list[str]]:
    """Where counts are closer than `step`, the places of those that are a step apart."""
    order = np.argsort(times)
    if not (np.diff(times[order]) < (1 - NEARLY) * step * (1 - 1e-9)).any():
        return np.arange(times.size), []
    order = order[~np.isnan(counts[order])]
    known, kept = times[order], [0]
    while True:
        due = known[kept[-1]] + step
        low, high = np.searchsorted(known, due + np.array([-1, 1]) * NEARLY * step * (1 + 1e-9))
        if (low := max(low, kept[-1] + 1)) >= known.size:
            break
        kept.append(low + int(np.abs(known[low : max(high, low + 1)] - due).argmin()))
    left_out = counted(known.size - len(kept), "count")
    note = f"Left out: {left_out} less than one step ({step:g}) after the last that was kept."
    return order[kept], [note] if len(kept) < known.size else []


def advice(census: Census) -> list[str]:
    """Counts on Monday, Wednesday and Friday have no growth rate over any weekend."""
    intervals = np.diff(census.times)
    steps = intervals / census.step
    lost = ~are_one_step(intervals, census.step)
    # A whole number of steps is only a missed census.
    odd = lost & ((np.abs(steps - steps.round()) > NEARLY) | (steps < 1))
    if odd.sum() < max(2, intervals.size / 10):
        return []
    usual = f"{lost.sum():,} of the {intervals.size:,} intervals"
    low, high = intervals[lost].min(), intervals[lost].max()
    length = show(low) if high - low < 1e-6 * high else f"from {show(low)} to {show(high)}"
    note = f"The counts are unevenly spaced: {usual} are {length}, not {census.step:g}. "
    note += "They give no growth rate, though the trend and the risk use them."
    ways = []
    if period := _period(intervals):
        ways.append(f"to {period:g} to keep one count in each round")
    regular = intervals[odd | ~lost]
    middle = float(f"{(regular.min() + regular.max()) / 2:.3g}")
    if are_one_step(regular, middle).all():
        ways.append(f"to {middle:g} to take the uneven ones as equal")
    return [f"{note} Set the step {', or '.join(ways)}." if ways else note]


def _period(intervals: Floats) -> float | None:
    """The time after which the pattern of intervals mostly repeats itself."""
    for length in range(2, min(7, intervals.size // 2 + 1)):
        rounds = np.convolve(intervals, np.ones(length), "valid")
        usual = float(np.median(rounds))
        if np.isclose(rounds, usual, rtol=0.02).mean() > 0.7:
            return float(f"{usual:.3g}")
    return None
