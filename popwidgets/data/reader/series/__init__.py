"""From a table to the counts of one population: which series, how combined, and on what step."""

from typing import Any

import numpy as np

from ....core.census import Census
from ..opening import Source, opened
from ..settling import Outcome, attempted, settled
from ..values.messages import Answer, ChoiceNeeded
from ..values.options import Missing, Options, ReadAs, Series
from ..values.times import HOURS
from .reading import Reading, count_at


def read_census(
    source: Any,
    time: str | int | None = None,
    count: str | int | None = None,
    *,
    series: Series | None = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
    dates: str | None = None,
    repeats: str | None = None,
    missing: Missing = (),
    encoding: str | None = None,
    standard_error: str | int | None = None,
    table: str | int | None = None,
    step: float | None = None,
    visits: str | None = None,
    uncounted: str | None = None,
    logarithms: str | None = None,
    separator: str | None = None,
    read_as: ReadAs = (),
) -> Census:
    """Read one series of counts from a text table, a workbook or an R data file.

    A file with one plain reading needs no option, and the census's `notes` begin with what was
    read. If readings differ, the error shows each, and names the option that chooses one.

    Parameters
    ----------
    source
        A path, bytes, an open file, an ipywidgets ``FileUpload``, a DataFrame, or the table
        itself as text.
    time, count
        A column's name, or its position counting from 1. ``time="none"`` takes the rows as equal
        steps, and ``count="rows"`` counts the rows of a file that has one for each animal.
    series
        Which rows or columns to take: a name or ID, a list of them, ``"*estuary*"`` for all that
        have a word, or a value for each of some columns, as in ``{"plot": ["A", "B"]}``.
    sheet, table
        A sheet or R object, and one of several tables on it: a name, or a position from 1.
    separator, decimal, dates, encoding
        How a text is written, such as "comma", ",", "day-first" and "cp1250".
    visits, repeats, uncounted
        How to combine a site's counts for one time, and then the sites: "mean", "sum" or "max".
        If the set of sites changes, ``repeats="index"`` is their total by a site + year model;
        or else `uncounted` says to "skip" the times that lack a site, or "ignore" the lack.
    logarithms
        Those to undo: "ln", "log10" or "log2", with "+1" after it if 1 was added first; or "none".
    missing, read_as
        Cells that mean "not counted", as in ``["<5", 9999]``, or a number: ``{"c. 600": 600}``.
    standard_error
        The column of standard errors, of CVs or of lower limits, or "none". By default it is one
        with a name such as "SE", if that can only belong to these counts.
    step
        The time from one census to the next. An interval within a fifth of it is one step too,
        and of counts that are closer together, those a step apart are kept.
    """
    options = Options(**{name: it for name, it in locals().items() if name != "source"})
    return census_in(opened(source), options).taken()


def census_in(source: Source, options: Options) -> Outcome[Census]:
    def attempt(options: Options) -> Outcome[Census]:
        made = attempted(lambda: Reading(source.table(options), source.name, options))
        return attempted(it.census, it) if (it := made.result) else Outcome(None, made.problem)

    outcome = settled(attempt, options, same_series)
    if isinstance(outcome.problem, ChoiceNeeded):
        outcome.problem.glimpses = _glimpses(outcome.examples)
    return outcome


def same_series(one: Census, other: Census) -> bool:
    """Whether they differ at most in where time starts, and in its unit."""
    if not np.array_equal(one.counts, other.counts, equal_nan=True):
        return False
    have_units = {one.time_unit, other.time_unit} <= HOURS.keys()
    a, b = ((it.times - it.times[0]) / it.step for it in (one, other))
    steps = [HOURS[it.time_unit] * it.step if have_units else 1 for it in (one, other)]
    return bool(np.allclose(a * steps[0], b * steps[1], rtol=1e-6, atol=0))


def _glimpses(examples: dict[Answer, Census]) -> dict[Answer, str]:
    """A few counts of each, from just before they first differ."""
    known = {answer: np.flatnonzero(~np.isnan(it.counts)) for answer, it in examples.items()}
    pairs = [np.c_[it.times, it.counts][known[answer]] for answer, it in examples.items()]
    size = min(map(len, pairs), default=0)
    differ = np.ptp([it[:size] for it in pairs], axis=0).any(axis=1) if size else []
    parting = int(np.argmax([*differ, True])) if len(pairs) > 1 else 0
    start, glimpses = max(parting - 1, 0), {}
    for answer, places in known.items():
        text = ", ".join(count_at(examples[answer], place) for place in places[start : start + 3])
        glimpses[answer] = f"{'… ' if start else ''}{text}{' …' if places.size > start + 3 else ''}"
    return glimpses
