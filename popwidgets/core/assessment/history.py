"""What the counts did: the opening of the headline, and the finding on the trend."""

import numpy as np

from ..census import Census
from ..display import counted, show
from ..extinction.last_count import last_zeros
from ..fitting.trends import Trend, change
from .findings import USUAL_LENGTH, Finding

QUESTION = "Is it rising or falling?"
# Half the width of an interval that still says something, in ln N a step.
_USEFUL_REACH = 0.1


def what_happened(census: Census) -> str:
    """One sentence of plain fact, with no model in it."""
    known = ~np.isnan(census.counts)
    times, counts = census.times[known], census.counts[known]
    if zeros := last_zeros(census):
        if not counts.any():
            return f"{zeros}."
        last = np.flatnonzero(counts)[-1]
        return f"{zeros}, down from {show(counts[last])} {_when(census, times[last])}."
    if counts.size < 2:
        return "There is only one count." if counts.size else "There are no counts."
    first, last = counts[0], counts[-1]
    span = census._span((times[-1] - times[0]) / census.step)
    if first == last:
        text = f"The counts began and ended at {show(last)}, over {span}"
    else:
        text = (
            f"The counts {'rose' if last > first else 'fell'} from {show(first)} to {show(last)} "
            f"in {span}"
        )
    # The ends alone would hide a boom or a crash between them.
    if counts.max() > 1.5 * max(first, last) or 1.5 * counts.min() < min(first, last):
        text += f", and ranged from {show(counts.min())} to {show(counts.max())}"
    return f"{text}."


def trend_finding(census: Census, trend: Trend | None, has_runs: bool) -> Finding:
    """The grade follows how sure the interval is, and not whether it happens to leave out 0."""
    if zeros := last_zeros(census):
        reason = f"{zeros}, and no rate describes a fall to nothing."
        if trend is not None:
            reason += f" Until then the trend was {trend._in_words()}."
        return Finding(QUESTION, "caution", "Down to zero", reason)
    if trend is None:
        return Finding(QUESTION, "poor", "Cannot tell", "A trend takes three counts above zero.")
    low, high = trend.interval()
    answer = "Rising" if low > 0 else "Falling" if high < 0 else ""
    answer = answer or f"Somewhere from {change(low)} to {change(high)} {census._per_time}"
    reason = (
        f"The trend is {trend._in_words()}, or r = {show(trend.rate, 2)}, from "
        f"{counted(trend.intervals, 'interval')}."
    )
    doubts = []
    if trend.intervals < USUAL_LENGTH:
        doubts.append("A series this short may have missed the rare bad spells.")
    if has_runs:
        doubts.append("Good and bad spells come in runs, so the interval may be too narrow.")
    if (census.counts == 0).any():
        doubts.append("The zeros are left out.")
    wide = (high - low) / 2 * census.step > _USEFUL_REACH
    if wide and low < 0 < high:
        reason += " That allows both a fast decline and a fast rise."
        return Finding(QUESTION, "poor", "Cannot tell", reason)
    grade = "caution" if doubts or wide else "good"
    doubts = doubts or [
        "The interval is too narrow if luck comes in runs, or the counts missed a rare disaster."
    ]
    return Finding(QUESTION, grade, answer, " ".join([reason, *doubts]), (low, high))


def has_runs(trend: Trend | None) -> bool:
    """Whether each change tends to be like the one before it."""
    if trend is None:
        return False
    changes, lengths = trend._surface.series.intervals
    misses = (changes - trend.rate * trend.census.step * lengths) / np.sqrt(lengths)
    return bool(misses[1:] @ misses[:-1] > (misses @ misses) / np.sqrt(misses.size))


def _when(census: Census, time: float) -> str:
    return (
        f"in {time:.10g}"
        if census.time_unit == "year" and time > 1000
        else f"at {census.time_unit or 'time'} {time:.10g}"
    )
