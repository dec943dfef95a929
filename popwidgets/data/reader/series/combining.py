"""Makes one count of the several that a time may have: first a site's visits, then the sites."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ....core.checks import Floats
from ....core.site_index import MOST_TIMES, site_index
from .. import limits
from ..options import ALLOWED, MISSING, Options
from ..values import words
from ..values.messages import ChoiceNeeded, Contradiction, listed, quoted
from ..values.ordering import Times, meant
from ..values.table import Column

_RESULTS = {"mean": "mean", "sum": "sum", "max": "largest count"}
# A mean stands if the series that are absent would move it by less than this share.
_HARMLESS = 0.05


@dataclass(frozen=True)
class Counts:
    """Every count that was chosen, column by column, with the place of its series in `names`."""

    columns: list[Column]
    times: Times
    values: Floats
    errors: Floats | None
    series: NDArray[np.intp]
    names: Sequence[str]

    def cite(self, place: int) -> str:
        column, row = divmod(place, self.times.values.size)
        return self.columns[column].cite(row)


def one_a_time(
    counts: Counts, options: Options, notes: list[str]
) -> tuple[Floats, Floats, Floats | None]:
    """The times, and a count and perhaps a standard error for each."""
    times = np.resize(counts.times.values, counts.values.size)
    when, places = np.unique(times, return_inverse=True)
    if when.size == times.size and not counts.names:
        return times, counts.values, counts.errors
    shape = max(len(counts.names), 1), when.size
    limits.check_cells(*shape)
    variances = np.nan if counts.errors is None else counts.errors**2
    cells = {"cell": counts.series * when.size + places, "count": counts.values, "var": variances}
    rows = pd.DataFrame(cells).dropna(subset="count")
    if (again := rows.duplicated("cell", keep=False)).any():
        how = _for_visits(counts, rows, rows[again], times, options)
        notes.append(f"Where a series has several counts for one time, their {how} is used.")
        rows = _merged(rows, how, may_spread=True)
    values, spreads = np.full((2, *shape), np.nan)
    values.flat[rows["cell"]], spreads.flat[rows["cell"]] = rows["count"], rows["var"]
    if counts.names:
        kept = _without_totals(values, counts.names, options, notes)
        names = [counts.names[n] for n in kept]
        # Sites differ for good, so the scatter among them is no error of one year's mean.
        are_replicates = counts.times.unit != "year"
        values, spreads = _across(
            values[kept], spreads[kept], names, when, options, notes, are_replicates
        )
    return when, values.ravel(), None if np.isnan(spreads).all() else np.sqrt(spreads).ravel()


def _for_visits(
    counts: Counts, rows: pd.DataFrame, again: pd.DataFrame, times: Floats, options: Options
) -> str:
    """With one series, or if nothing is to be added up, `repeats` can speak for the visits too."""
    repeats = options.repeats
    is_pasted = len(again) < len(rows) / 2 and (again.groupby("cell")["count"].nunique() == 1).all()
    is_plain = repeats in ("mean", "max") or (repeats == "sum" and not (counts.names or is_pasted))
    if how := options.visits or (is_plain and repeats):
        return how
    first, second = again.index[again["cell"] == again["cell"].iloc[0]][:2]
    whose = f"of {quoted(counts.names[counts.series[first]])} " if counts.names else ""
    problem = (
        f"{counts.cite(first)} and {counts.cite(second)} are both counts {whose}for time "
        f"{times[first]:.10g}. Keep one, or say how to combine them."
    )
    raise ChoiceNeeded(problem, "visits" if repeats or whose else "repeats", ALLOWED["visits"])


def _merged(rows: pd.DataFrame, how: str, may_spread: bool) -> pd.DataFrame:
    """A row a cell. Given errors are independent, and a mean with none has that of its scatter."""
    if how == "max":
        return rows.sort_values("count").drop_duplicates("cell", keep="last")
    groups = rows.groupby("cell")
    sizes = groups.size()
    variances = groups["var"].sum().where(groups["var"].count() == sizes)
    if how == "mean":
        variances /= sizes**2
        if may_spread and variances.isna().all() and (sizes > 1).mean() > 0.5:
            variances = groups["count"].var() / sizes
    return pd.DataFrame({"count": groups["count"].agg(how), "var": variances}).reset_index()


def _across(
    values: Floats,
    variances: Floats,
    names: list[str],
    when: Floats,
    options: Options,
    notes: list[str],
    are_replicates: bool,
) -> tuple[Floats, Floats]:
    how, known = options.repeats or "sum", ~np.isnan(values)
    whose = f"{len(names):,} series: {listed(names, 4)}"
    lacking = ~known & known.any(axis=0)
    is_asked = lacking.any() and not options.uncounted
    index = site_index(values) if (how == "index" or is_asked) and when.size <= MOST_TIMES else None
    if how == "index":
        if index is None:
            raise Contradiction(
                f"These series give no index, which needs at most {MOST_TIMES:,} times, tied "
                "together by series that were counted at more than one. Choose other series."
            )
        notes.append(
            f"Each count is the total of {whose}. A site + year Poisson model fills in the "
            f"{lacking.sum():,} of {(known | lacking).sum():,} counts that were not made, and "
            "gives the standard errors."
        )
        return index.totals, index.standard_errors**2
    notes.append(f"Each count is the {_RESULTS[how]} of {whose}.")
    if lacking.any():
        time, series = np.argwhere(lacking.T)[0]
        change = (
            f"The set of series changes: {quoted(names[series])} has no count for {when[time]:.10g}"
        )
        means = np.nansum(values, axis=0) / np.maximum(known.sum(axis=0), 1)
        is_harmless = index and np.allclose(
            len(names) * means, np.nan_to_num(index.totals), rtol=_HARMLESS, atol=0
        )
        if is_asked and (how == "sum" or not is_harmless):
            other = "Or skip the times that lack a series, or ignore what is lacking."
            instead = ChoiceNeeded(other, "uncounted", ALLOWED["uncounted"])
            problem = f"{change}, which alone can move the {_RESULTS[how]}."
            raise ChoiceNeeded(problem, "repeats", ["index"], instead) if index else _only(problem)
        if options.uncounted == "skip" and not (known := known & known.all(axis=0)).any():
            raise Contradiction(f"{change}, and no time has them all. Choose other series.")
        taken = "Such times are skipped" if options.uncounted == "skip" else "It is left out then"
        notes.append(f"{change}. {taken}.")
    cells = {"cell": known.nonzero()[1], "count": values[known], "var": variances[known]}
    rows = _merged(pd.DataFrame(cells), how, are_replicates).set_index("cell")
    rows = rows.reindex(range(when.size))
    return rows["count"].to_numpy(), rows["var"].to_numpy()


def _only(problem: str) -> ChoiceNeeded:
    return ChoiceNeeded(problem, "uncounted", ALLOWED["uncounted"])


def _without_totals(
    values: Floats, names: Sequence[str], options: Options, notes: list[str]
) -> list[int]:
    """The series that were counted, and are not the total or the mean of others beside them."""
    counted = kept = np.flatnonzero(~np.isnan(values).all(axis=1)).tolist()
    # Subtotals follow or lead their parts, and once they are gone, so does the grand total.
    for _ in range(2):
        parts: list[int] = []
        start, sums = 0, np.nansum(values, axis=1)
        for series in kept:
            totals = sums[parts[start:]][::-1].cumsum() if len(kept) <= 1000 else np.empty(0)
            size = int(np.abs(totals - sums[series]).argmin()) + 1 if totals.size else 0
            if size > 1 and _is_made_of(values[series], values[parts[-size:]], 1):
                start = len(parts)
            else:
                parts.append(series)
        kept = parts[::-1]
    largest = max(kept, key=sums.__getitem__)
    named = [n for n in kept if not words.SUMMARIES.isdisjoint(words.tokens(names[n]))]
    for series in dict.fromkeys([*named[:9], largest]):
        others, name = [it for it in kept if it != series], names[series]
        tokens = words.tokens(name)
        share = 1 if words.MEANS.isdisjoint(tokens) else max(len(others), 1)
        if len(others) > (series not in named) and _is_made_of(
            values[series], values[others], share
        ):
            kept = others
        elif (
            others
            and _is_named_as_total(tokens)
            and sums[series] * share >= 0.8 * sums[others].sum()
        ):
            problem = f"{quoted(name)} is named like a total, but is not that of the other series."
            kept = others if meant(name, [MISSING, name], problem, options) == MISSING else kept
    if len(kept) < len(counted):
        totals_named = [names[n] for n in sorted({*counted} - {*kept})]
        notes.append(f"Left out as a total or mean of the others: {listed(totals_named)}.")
    return kept


def _is_named_as_total(tokens: list[str]) -> bool:
    return "total" in tokens or (len(tokens) == 1 and tokens[0] in words.SUMMARIES)


def _is_made_of(whole: Floats, parts: Floats, share: int) -> bool:
    """Whether it is their sum over `share` at every time, but for the rounding of each."""
    known = ~np.isnan(whole) & ~np.isnan(parts).all(axis=0)
    whole, parts = whole[known], np.nan_to_num(parts[:, known])
    digits = next((n for n in range(7) if np.allclose(whole, whole.round(n), 0, 1e-9)), 7)
    # Whole numbers add up exactly, unless they are large enough to be rounded estimates.
    slack = np.minimum(10.0**-digits * (len(parts) / share + 1) / 2, 0.02 * whole)
    is_near = np.abs(whole - parts.sum(axis=0) / share) <= slack + 1e-9 * whole
    return bool(
        (whole > 0).sum() > 2 and is_near.all() and parts.any(axis=1).sum() > (len(parts) > 1)
    )
