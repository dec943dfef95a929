"""Makes one count of the several that a time may have: first a site's visits, then the sites."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ....core import sites
from ....core.checks import Floats
from .. import limits
from ..values import words
from ..values.messages import ChoiceNeeded, Contradiction, listed, quoted
from ..values.names import Names
from ..values.options import ALLOWED, MISSING, Options
from ..values.ordering import Times, meant
from ..values.table import Column
from .catalogue import JOINT

_RESULTS = {"mean": "mean", "sum": "sum", "max": "largest count"}
# A mean stands if the series that are absent would move it by less than this share.
_HARMLESS = 0.05
Notes = list[str]


class Counts(NamedTuple):
    """Every count that was chosen, column by column, with the place of its series in `names`."""

    columns: list[Column]
    times: Times
    values: Floats
    errors: Floats | None
    series: NDArray[np.intp]
    names: list[str]


def one_a_time(
    counts: Counts, options: Options, notes: Notes
) -> tuple[Floats, Floats, Floats | None]:
    """The times, and a count and perhaps a standard error for each."""
    when, places = np.unique(counts.times.values, return_inverse=True)
    limits.check_counts(when.size)
    size = len(counts.names)
    if when.size == places.size and size == 1:
        return counts.times.values, counts.values, counts.errors
    limits.check_cells(size, when.size)
    counts = _with_spellings_joined(counts, places, options)
    cells, how = counts.series * when.size + places, _for_visits(counts, places, options, notes)
    found = sites.pooled(cells, counts.values, counts.errors, how, size * when.size)
    values, errors = (it.reshape(size, -1) for it in found)
    if size > 1:
        kept = _without_totals(values, counts.names, options, notes)
        names, times = [counts.names[n] for n in kept], Times(when, counts.times.unit)
        found = _across(values[kept], errors[kept], names, times, options, notes)
    return when, found[0], None if np.isnan(found[1]).all() else found[1]


def _with_spellings_joined(counts: Counts, places: np.ndarray, options: Options) -> Counts:
    """A stray "north" would pass for a site of its own that was counted once."""
    names, series = Names(counts.names), counts.series.copy()
    for stray, name in enumerate(counts.names):
        if (usual := names.spellings(name)[0]) != name:
            own, other = series == stray, series == counts.names.index(usual)
            if not np.isin(places[own], places[other]).any():
                problem = f"{quoted(name)} may be another spelling of {quoted(usual)}."
                series[own] = counts.names.index(meant(name, [usual, name], problem, options))
    return counts._replace(series=series)


def _for_visits(counts: Counts, places: np.ndarray, options: Options, notes: Notes) -> str:
    """With one series, or if nothing is to be added up, `repeats` can speak for the visits too."""
    rows = pd.DataFrame({"series": counts.series, "time": places, "count": counts.values}).dropna()
    again, repeats = rows[rows.duplicated(["series", "time"], keep=False)], options.repeats
    if again.empty:
        return "sum"
    is_pasted = len(again) < len(rows) / 2 and again.duplicated(keep=False).all()
    whose = f"of {quoted(counts.names[again.series.iloc[0]])} " if len(counts.names) > 1 else ""
    is_plain = repeats in ("mean", "max") or (repeats == "sum" and not (whose or is_pasted))
    if how := options.visits or (is_plain and repeats):
        notes.append(f"Where a series has several counts for one time, their {how} is used.")
        return how
    pair = next(iter(again.groupby(["series", "time"], sort=False)))[1].index[:2]
    cells = [(column, row) for column in counts.columns for row in range(len(column.cells))]
    first, second = (Column.cite(*cells[place]) for place in pair)
    problem = (
        f"{first} and {second} are both counts {whose}for time "
        f"{counts.times.values[pair[0]]:.10g}. Keep one, or say how to combine them."
    )
    raise ChoiceNeeded(problem, "visits" if repeats or whose else "repeats", ALLOWED["visits"])


def _across(
    values: Floats, errors: Floats, names: list[str], times: Times, options: Options, notes: Notes
) -> tuple[Floats, Floats]:
    how, known = options.repeats or "sum", ~np.isnan(values)
    whose, lacking = f"{len(names):,} series: {listed(names, 4)}", ~known & known.any(axis=0)
    is_asked = lacking.any() and not options.uncounted
    index = sites.site_index(values) if how == "index" or is_asked else None
    if how == "index":
        if index is None:
            raise Contradiction(
                f"These series give no index, which needs at most {sites.MOST_TIMES:,} times, tied "
                "together by series that were counted at more than one. Choose other series."
            )
        notes.append(
            f"Each count is the total of {whose}. A site + year Poisson model fills in the "
            f"{lacking.sum():,} counts that were not made, and gives the standard errors."
        )
        return index
    notes.append(f"Each count is the {_RESULTS[how]} of {whose}.")
    if lacking.any():
        time, series = np.argwhere(lacking.T)[0]
        lack = f"{quoted(names[series])} has no count for {times.values[time]:.10g}"
        scaled = np.nansum(values, axis=0) * len(names) / np.maximum(known.sum(axis=0), 1)
        is_near = index and np.allclose(scaled, np.nan_to_num(index.totals), _HARMLESS, 0)
        if is_asked and (how == "sum" or not is_near):
            problem = f"The set of series changes: {lack}, which can move the {_RESULTS[how]}."
            said = "Or skip the times that lack a series, or ignore the lack." if index else problem
            other = ChoiceNeeded(said, "uncounted", ALLOWED["uncounted"])
            raise ChoiceNeeded(problem, "repeats", ["index"], other) if index else other
        if options.uncounted == "skip" and not (known := known & known.all(axis=0)).any():
            raise Contradiction(f"No time has a count of every series: {lack}.")
        done = "Such times are skipped" if options.uncounted == "skip" else "It is left out then"
        notes.append(f"The set of series changes: {lack}. {done}.")
    # Sites differ for good, so the scatter among them is no error of one year's mean.
    are_replicates, places = times.unit != "year", known.nonzero()[1]
    return sites.pooled(places, values[known], errors[known], how, known.shape[1], are_replicates)


def _without_totals(values: Floats, names: list[str], options: Options, notes: Notes) -> list[int]:
    """The series that were counted, and are not a total, a mean or a measure beside the others."""
    derived, sums = sites.derived(values), np.nansum(values, axis=1)
    left_out, counted = list[int](), np.flatnonzero(~np.isnan(values).all(axis=1)).tolist()
    for series, name in ((n, names[n]) for n in counted):
        label = name.rpartition(JOINT)[2]
        tokens, statistic = words.tokens(label), derived.get(series)
        is_named = len(tokens) == 1 and tokens[0] in words.SUMMARIES
        if words.TOTALS.intersection(tokens):  # a total is about as large as all the others
            is_named = "total" in tokens or (is_named and sums[series] > 0.45 * sums.sum())
        is_named |= words.role(label) == "aside" or words.plain(label) in words.TIME_UNITS.values()
        # A replicate such as "C" or "Plot 9" may happen to be the mean of two others.
        if statistic and (statistic != "mean" or is_named or derived.get(series + 1) == "spread"):
            left_out.append(series)
        elif (is_named or (statistic and label[1:].isalpha())) and len(left_out) < len(counted) - 1:
            why = "is the mean of the series before it" if statistic else "is not named like a site"
            problem = f"{quoted(name)} {why}, and may not be one of those to combine."
            if meant(name, [MISSING, name], problem, options) == MISSING:
                left_out.append(series)
    if left_out:
        notes.append(f"Left out as a total or the like: {listed([names[n] for n in left_out])}.")
    return np.setdiff1d(counted, left_out).tolist()
