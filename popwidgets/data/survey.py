"""Fit every series of a database, under the screening rules of Clark et al. (2010)."""

import os
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..core import checks
from ..core.census import Census
from ..core.checks import Floats
from ..core.display import Summarised, percent, show
from ..core.errors import PopwidgetsError
from ..core.fitting import exact_fit, fit_many
from ..core.fitting.solvers.theta_batch import METHODS
from . import examples, gpdd
from .collection import Collection, own_table, places_of

_FISH_IN_LIVING_PLANET = (
    "Actinopteri Actinopterygii Coelacanthi Dipneusti Elasmobranchii Holocephali Myxini "
    "Petromyzonti Sarcopterygii"
)
TAXA = {
    "Mammalia": "Mammals",
    "Aves": "Birds",
    "Osteichthyes": "Fish",
    "Chondrichthyes": "Fish",
    "Chondrichtyhes": "Fish",  # as the GPDD spells it for two series
    "Cephalaspidomorphi": "Fish",
    **dict.fromkeys(_FISH_IN_LIVING_PLANET.split(), "Fish"),
    "Insecta": "Insects",
}
OTHER_TAXA = "Others"
_BUILT_IN = ("gpdd", "examples")


@dataclass(frozen=True, repr=False, eq=False)
class Survey(Summarised):
    """The series that passed the screening, and their fits.

    Attributes
    ----------
    fits
        A row a series, indexed by GPDD id or by name: `label`, `taxon` and the columns of
        `fit_many`.
    funnel
        How many series were left after each rule, in the order applied.
    notes
        What was skipped or assumed in reading your own table.
    """

    source: str
    method: str
    fits: pd.DataFrame
    funnel: pd.Series
    _counts: tuple[Floats, ...] | None  # None if they are the GPDD's, with none blanked
    notes: tuple[str, ...]
    _wholes: tuple[Census, ...]

    @property
    def concave(self) -> float:
        """The share of the fits with θ < 1; NaN if there are none."""
        return float((self.fits["theta"] < 1).mean())

    def by_taxon(self) -> pd.DataFrame:
        """For each taxon: how many `series`, the share `concave`, and the median `return_rate`."""
        groups = self.fits.assign(concave=self.fits["theta"] < 1).groupby("taxon")
        table = groups.agg(
            series=("concave", "size"),
            concave=("concave", "mean"),
            return_rate=("return_rate", "median"),
        )
        return table.loc[
            [t for t in dict.fromkeys([*TAXA.values(), OTHER_TAXA]) if t in table.index]
        ]

    def census(self, id: int | str) -> Census:
        """One series as it was fitted: counts that a rule removed are missing."""
        fitted = self._fitted(id)
        if self._wholes:
            whole = self._wholes[self.fits.index.get_loc(id)]
            places = places_of(whole)
        else:
            named = self.source == "examples"
            whole = examples.census(str(id)) if named else gpdd.census(int(id), False)
            places = np.rint((whole.times - whole.times[0]) / whole.step).astype(int)
        return Census(
            fitted[places],
            whole.times,
            step=whole.step,
            name=whole.name,
            unit=whole.unit,
            time_unit=whole.time_unit,
            source=whole.source,
            notes=whole.given_notes,
        )

    def bootstrap(
        self, id: int | str, resamples: int = 1000, seed: checks.Seed = None
    ) -> pd.Series:
        """One series as a row of the paper's Table 1, by the exact method.

        It holds `theta` and `r_m`, each with the `_low` and `_high` ends of its 90% interval.
        """
        best = exact_fit(self._fitted(id))
        resampled, row = best.bootstrap(resamples, seed), {}
        for name in ("theta", "r_m"):
            low, high = resampled.interval(name, level=0.9)
            row.update({name: best.params[name], f"{name}_low": low, f"{name}_high": high})
        return pd.Series(row, name=id)

    def _fitted(self, id: int | str) -> Floats:
        if id not in self.fits.index:
            raise PopwidgetsError(
                f"The series {checks.brief(id)} is not in this survey. Its .fits lists those that "
                "passed the screening."
            )
        if self._counts is None:
            return gpdd.count_table([int(id)], download=False).to_numpy()[0]
        return self._counts[self.fits.index.get_loc(id)]

    def summarised(self) -> tuple[str, list[tuple[str, str]], list[str]]:
        rows = [(str(rule), f"{left:,}") for rule, left in self.funnel.items()]
        rows += [
            ("concave", percent(self.concave)),
            ("median return rate", show(self.fits["return_rate"].median())),
        ]
        return f"Survey of θ ({self.method})", rows, list(self.notes)


def survey(
    source: Any = "gpdd",
    *,
    method: str = "exact",
    transitions: int = 19,
    annual: bool = True,
    reject_sparse: bool = True,
    blank_small: bool = False,
    blank_extremes: bool = False,
    reject_small: bool = False,
    one_per_species: bool = False,
    reject_failed: bool = True,
    download: bool = True,
    **reading: Any,
) -> Survey:
    """Screen many series, and fit the θ-logistic to those that are left.

    The defaults follow the paper's main survey (Fig. 3). The three rules that are off, with
    `one_per_species`, follow its reduced set (Table 1).

    Parameters
    ----------
    source
        "gpdd", the built-in "examples", or a table of your own, as for `read_census`. In your
        own, series with the same species, times and counts are taken once.
    transitions
        The fewest that a series may have, before and after counts are blanked.
    annual
        Keep only series that were counted once a year.
    reject_sparse
        Reject a series if a fifth or more of its counts are 2 or less. The authors judged runs of
        such counts by eye.
    blank_small, blank_extremes
        Treat as missing the counts below 5; and those below K/5 or above 2 K, refitting K until
        none is left.
    reject_small
        Reject a series whose median count is below 20.
    one_per_species
        Keep the longest series of each species. The authors thinned out related series by eye.
    reject_failed
        Reject fits with negative growth, or with no K within the counts.
    reading
        For your own table, any options of `read_census`. `series` then chooses the part that is
        surveyed, as in ``series={"Class": "Aves"}``.
    """
    checks.one_of("method", method, METHODS)
    least = checks.whole("transitions", transitions, 4)
    found = _load(source, download, reading)
    counts, funnel = found.counts, {"All series": len(found.catalog) + found.unread}
    if found.unread:
        funnel["Could be read"] = len(found.catalog)
    about = found.catalog[["label", "species", "time_unit"]].assign(
        taxon=found.catalog["taxon_class"].map(TAXA).fillna(OTHER_TAXA),
        span=counts.shape[1] - np.isnan(counts[:, ::-1]).argmin(axis=1),
    )

    def keep(rule: str, passed: np.ndarray) -> None:
        nonlocal about, counts
        about, counts = about[passed], counts[passed]
        funnel[rule] = len(about)

    if found.copies:
        keep("Not a copy of another", ~about.index.isin(found.copies))
    if annual:
        keep("Counted once a year", (about["time_unit"] == "year").to_numpy())
    keep(f"At least {least} transitions", _transitions(counts) >= least)
    if reject_sparse:
        keep("Few counts of 2 or less", 5 * (counts <= 2).sum(axis=1) < (counts >= 0).sum(axis=1))
    if blank_small:
        counts[counts < 5] = np.nan
    if blank_extremes:
        blank_far_from_K(counts)
    if blank_small or blank_extremes:
        keep("Still long enough after blanking", _transitions(counts) >= least)
    if reject_small:
        keep(
            "Median count of 20 or more",
            np.array([np.nanmedian(row) >= 20 for row in counts], bool),
        )
    if one_per_species:
        longest_first = np.argsort(-_transitions(counts), kind="stable")
        repeated = about["species"].iloc[longest_first].duplicated().reindex(about.index)
        keep("Longest series of its species", ~repeated.to_numpy(bool))

    about = about.join(fit_many(counts, method).set_axis(about.index))
    if (about["status"] == "no fit").any():
        keep("Counts that vary", (about["status"] != "no fit").to_numpy())
    if reject_failed:
        keep("Fit did not fail", (about["status"] != "failed").to_numpy())
    fits = about.drop(columns=["species", "time_unit", "span"])
    # Without their padding, which is most of the table.
    rows = tuple(row[:span].copy() for row, span in zip(counts, about["span"], strict=True))
    wholes = tuple(found.censuses[name] for name in fits.index) if found.censuses else ()
    left = pd.Series(funnel, name="series")
    return Survey(found.name, method, fits, left, rows, found.notes, wholes)


def _load(source: Any, download: bool, reading: dict[str, Any]) -> Collection:
    is_word = isinstance(source, str) and source.isalpha()
    is_word = is_word and (source in _BUILT_IN or not os.path.exists(source))
    if not is_word:
        return own_table(source, reading)
    checks.one_of("source, unless it is a table or a file,", source, _BUILT_IN)
    if reading:
        raise PopwidgetsError(
            f"{next(iter(reading))} is not a rule of the survey. The options of read_census go "
            "only with a table of your own."
        )
    if source == "gpdd":
        counts = gpdd.count_table(download=download).to_numpy()
        return Collection(source, gpdd.catalog(download), counts)
    catalog = examples.catalog()
    series = [pd.Series(examples.census(name).counts) for name in catalog.index]
    return Collection(source, catalog, pd.concat(series, axis=1).to_numpy().T)


def _transitions(counts: Floats) -> np.ndarray:
    positive = counts > 0
    return (positive[:, 1:] & positive[:, :-1]).sum(axis=1)


def blank_far_from_K(counts: Floats) -> None:
    """In each row, set to NaN the counts below K/5 or above 2 K, refitting until none is left.

    K comes from the exact fit, or is the median count where that fit fails.
    """
    changing = np.arange(len(counts))
    while changing.size:
        some = counts[changing]
        fits = fit_many(some)
        K = fits["K"].to_numpy(copy=True)
        for row in np.flatnonzero(fits["status"].isin(["failed", "no fit"])):
            positive = some[row][some[row] > 0]
            K[row] = np.median(positive) if positive.size else np.nan
        extreme = (some < K[:, None] / 5) | (some > 2 * K[:, None])
        counts[changing] = np.where(extreme, np.nan, some)
        changing = changing[extreme.any(axis=1)]
