"""What the order of the rows says of their times: that they start again, or that one is a slip."""

import datetime
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ....core import checks
from ....core.checks import Floats
from .messages import ChoiceNeeded, quoted, shown
from .options import MISSING, Options
from .table import Column


class Times(NamedTuple):
    values: Floats
    unit: str = ""
    notes: tuple[str, ...] = ()


def meant(doubt: str, readings: Sequence[str], problem: str, options: Options) -> str:
    """The one of the `readings` that the user has given for a doubt."""
    if doubt not in options.meanings:
        raise ChoiceNeeded(problem, "read_as", [f"{doubt}={it}" for it in readings])
    return checks.one_of(quoted(doubt), shown(options.meanings[doubt]), readings)


def unwrapped(
    values: Floats, period: float, column: Column, options: Options, is_sure: bool = True
) -> Floats:
    """Distinct times that come round, as weeks do at New Year, counted on past the turn."""
    steps, ordered = np.diff(values), np.sort(values)
    if (steps >= 0).all() or (steps <= 0).all():
        return values
    gaps, over = np.diff(ordered), ordered[0] + period - ordered[-1]
    ways = (it for it in (values, values[::-1]) if (np.diff(it) < 0).sum() == 1 and it[-1] < it[0])
    turned = next(ways, None)
    last = gaps.argmax() if turned is None else ordered.searchsorted(turned[0]) - 1
    if turned is None or over > 1.2 * gaps[last] or not is_sure:
        is_tight = gaps[last] <= (2 * over if turned is None else np.delete(gaps, last).max())
        first = column.cite(int(np.argmax(values == ordered[last + 1])))
        problem = f"The times are out of order. They may begin at {first}, and run on past a turn."
        if is_tight or meant("times", ["run on", "sorted"], problem, options) == "sorted":
            return values
    return values + period * (values <= ordered[last])


def check_order(times: Times, column: Column, options: Options, is_one_series: bool) -> None:
    """Ask about a time that is far from the others, or out of place in an orderly file."""
    values = times.values
    steps = np.sort(np.diff(np.sort(values)))
    if values.size < 5 or "times" in options.meanings or not (usual := steps[steps.size // 3]):
        return
    way, order = 1 if np.median(np.diff(values)) >= 0 else -1, values.argsort()
    gaps = np.diff(values[order], prepend=-np.inf, append=np.inf)
    nearest = np.minimum(gaps[:-1], gaps[1:])[order.argsort()]
    is_end = (values == values.min()) | (values == values.max())
    is_far = is_end & (nearest > 5 * (np.ptp(values) - nearest))
    if times.unit == "year" and np.median(values) <= (now := datetime.date.today().year):
        is_far |= (values > now) & (nearest > 5 * usual)
    own = way * values
    before, after = np.r_[np.nan, own[:-1]], np.r_[own[1:], np.nan]
    if (own < before).sum() <= max(1, values.size / 8):
        # A row that was added late fills a hole, and leaves none where it stands.
        is_odd = (after - before > 1.5 * usual) & (is_end | (nearest < 0.8 * usual))
        is_odd |= is_end & (nearest > 3 * usual)
        is_far |= is_odd & ~(before > after) & ((own < before) | (own > after))
    for row in np.flatnonzero(is_far).tolist():
        text = shown(column.cells[row])
        slot = way * np.fmax(before[row] + usual, after[row] - usual)
        is_plain = text == f"{values[row]:.10g}" and not after[row] - before[row] > 2 * usual
        readings = [f"{slot:.10g}"] if is_plain and slot not in values else []
        if text not in map(shown, options.meanings.values()):
            problem = f"{column.cite(row)} is far from the times around it, and may be a slip."
            meant(f"time {text}", [*readings, MISSING, text], problem, options)
    # A spreadsheet may have misread some dates, which shows as disorder and uneven steps.
    is_uneven = np.isclose(steps, usual, 0.2).mean() < 0.6 and times.unit != "year"
    if is_one_series and (own < before).any() and is_uneven and not is_far.any():
        cell = column.cite(int((own < before).argmax()))
        problem = f"{cell} is out of order, and the times are uneven if sorted. Check them."
        meant("times", ["sorted"], problem, options)
