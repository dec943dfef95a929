"""What the order of the rows says of their times: that they start again, or that one is a slip."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ....core import checks
from ....core.checks import Floats
from ..options import MISSING, Options
from .messages import ChoiceNeeded, quoted, shown
from .table import Column


@dataclass(frozen=True)
class Times:
    values: Floats
    unit: str = ""
    notes: tuple[str, ...] = ()


def meant(doubt: str, readings: Sequence[str], problem: str, options: Options) -> str:
    """The one of the `readings` that the user has given for a doubt."""
    if doubt not in options.meanings:
        raise ChoiceNeeded(problem, "read_as", [f"{doubt}={it}" for it in readings])
    return checks.one_of(quoted(doubt), options.meanings[doubt], readings)


def unwrapped(values: Floats, period: float, column: Column, options: Options) -> Floats:
    """Distinct times that come round, as weeks do at New Year, counted on past the turn."""
    steps, ordered = np.diff(values), np.sort(values)
    if (steps >= 0).all() or (steps <= 0).all():
        return values
    gaps, over = np.diff(ordered), ordered[0] + period - ordered[-1]
    ways = (it for it in (values, values[::-1]) if (np.diff(it) < 0).sum() == 1 and it[-1] < it[0])
    turned = next(ways, None)
    start = gaps.argmax() if turned is None else ordered.searchsorted(turned[0]) - 1
    inside, usual = gaps[start], np.delete(gaps, start).max()
    if turned is None or over > 1.2 * inside:
        if inside <= (2 * over if turned is None else usual):
            return values
        problem = (
            f"The rows are not in order of {quoted(column.name)}. Its times may run on past the "
            f"point where they start again, beginning at {column.cite(_at(values, ordered, start))}."
        )
        if meant("times", ["run on", "sorted"], problem, options) == "sorted":
            return values
    return values + period * (values <= ordered[start])


def _at(values: Floats, ordered: Floats, gap: int) -> int:
    return int(np.argmax(values == ordered[gap + 1]))


def check_slips(times: Times, column: Column, options: Options) -> None:
    """Ask about a time that is far from the others, or out of place in an orderly file."""
    values = times.values
    if values.size < 5 or not (usual := np.median(np.diff(np.sort(values)))):
        return
    way = 1 if np.median(np.diff(values)) >= 0 else -1
    run = way * np.r_[2 * values[1] - values[2] - way * usual, values, 0]
    run[-1] = 2 * run[-3] - run[-4] + usual
    before, own, after = run[:-2], run[1:-1], run[2:]
    order = np.argsort(values)
    gaps = np.diff(values[order], prepend=-np.inf, append=np.inf)
    nearest = np.minimum(gaps[:-1], gaps[1:])[order.argsort()]
    is_end = np.isin(range(values.size), order[[0, -1]])
    is_far = is_end & (nearest > 10 * (np.ptp(values) - nearest))
    if times.unit == "year":
        now = datetime.date.today().year
        is_far |= (nearest > 5 * usual) & (values > now) & (np.median(values) <= now)
    if (np.diff(own) < 0).sum() <= max(1, values.size / 8):
        has_room = (after - before > 1.5 * usual) & (np.arange(values.size) % (values.size - 1) > 0)
        # A row that was added late fills a hole, and leaves none where it stands.
        is_odd = (has_room & (is_end | (nearest < 0.8 * usual))) | (is_end & (nearest > 3 * usual))
        is_far |= is_odd & (before < after) & ((own < before) | (own > after))
    for row in np.flatnonzero(is_far).tolist():
        text, slot = shown(column.cells[row]), way * (before[row] + after[row]) / 2
        is_plain = text == f"{values[row]:.10g}" and after[row] - before[row] <= 3 * usual
        readings = [f"{slot:.10g}"] * bool(is_plain and slot % 1 == 0 and slot not in values)
        if f"time {text}" not in options.meanings:
            problem = f"{column.cite(row)} is far from the times around it, and may be a slip."
            meant(f"time {text}", [*readings, MISSING, text], problem, options)
