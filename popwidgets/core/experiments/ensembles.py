"""Simulate many series from a known model, fit each, and see what comes back."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .. import checks
from ..census import Census
from ..checks import Floats
from ..display import Summarised, counted, percent, show
from ..errors import PopwidgetsError
from ..fitting import fit_many
from ..fitting.likelihood import allowed_loss
from .scenario import Scenario

THETAS = (0.1, 0.3, 1.0, 3.0, 10.0)
LENGTHS = (10, 20, 40, 80, 160)
STARTS = (1.0, 0.5, 0.25, 0.1, 0.02)


@dataclass(frozen=True)
class Tally:
    """What became of every replicate.

    Those that went `extinct` (below one animal), `overflowed`, or had `no_fit` give no θ. The rest
    are `fitted`. Of them, `failed` have r_m ≤ 0 or no K within the counts, and `at_limit` ended at
    a limit of the search for θ. Both still count as concave or convex.
    """

    fitted: int
    extinct: int
    overflowed: int
    no_fit: int
    failed: int
    at_limit: int

    @classmethod
    def of(cls, table: pd.DataFrame) -> "Tally":
        """The total of a table that has a column for each count."""
        return cls(*(int(table[field.name].sum()) for field in fields(cls)))

    @property
    def lost(self) -> int:
        """How many gave no θ."""
        return self.extinct + self.overflowed + self.no_fit

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(*(mine + vars(other)[name] for name, mine in vars(self).items()))

    def __str__(self) -> str:
        losses = {
            "went extinct": self.extinct,
            "overflowed": self.overflowed,
            "had too few usable counts": self.no_fit,
        }
        lost = ", ".join(f"{count:,} {what}" for what, count in losses.items() if count)
        total = f"{self.fitted + self.lost:,} series"
        text = (
            f"Of {total}, {lost}; {self.fitted:,} were fitted."
            if lost
            else f"All {total} were fitted."
        )
        if self.failed:
            text += (
                f" That includes {counted(self.failed, 'failed fit')} (negative growth, or no K "
                "within the counts)."
            )
        return text


@dataclass(frozen=True, repr=False, eq=False)
class Ensemble(Summarised):
    """Simulated series and their fits.

    Attributes
    ----------
    sizes, counts
        The true sizes and what was counted, a row a replicate.
    fits
        The rows of `fit_many` for the replicates that were fitted, indexed by replicate.
    tally
        Accounts for every replicate.
    """

    scenario: Scenario
    method: str
    sizes: Floats
    counts: Floats
    fits: pd.DataFrame
    tally: Tally

    @property
    def concave(self) -> float:
        """The share of the fits with θ < 1; NaN if there are none."""
        return share_of(self.fits["theta"].to_numpy() < 1)[0]

    @property
    def error(self) -> float:
        """The Monte Carlo standard error of `concave`."""
        return share_of(self.fits["theta"].to_numpy() < 1)[1]

    def census(self, replicate: int) -> Census:
        """One replicate's counts, numbered from 0."""
        row = checks.whole("replicate", replicate, 0, len(self.counts) - 1)
        return Census(self.counts[row], name=f"Simulated series {row}")

    def summarised(self) -> tuple[str, list[tuple[str, str]], list[str]]:
        rows = [("concave", f"{percent(self.concave, 1)} ± {percent(self.error, 1)}")]
        labels = {"theta": "θ", "return_rate": "r_m·θ", "K": "K", "sigma": "σ"}
        rows += [(f"median {text}", show(self.fits[key].median())) for key, text in labels.items()]
        title = (
            f"Fits ({self.method}) to {self.scenario.kind} series with θ = {self.scenario.theta:g}"
        )
        return title, rows, [str(self.tally)]


def ensemble(
    scenario: Scenario | None = None,
    replicates: int = 1000,
    method: str = "exact",
    seed: checks.Seed = None,
) -> Ensemble:
    """Simulate series and fit the θ-logistic to each; Fig. 2 of Clark et al. (2010)."""
    scenario = _checked(scenario)
    sizes, counts = scenario.simulate(replicates, seed)
    fits = fit_many(counts, method)
    outcome, usable = tally(sizes, fits)
    return Ensemble(scenario, method, sizes, counts, fits[usable], outcome)


def concavity(
    scenario: Scenario | None = None,
    thetas: Iterable[float] = THETAS,
    replicates: int = 1000,
    method: str = "exact",
    seed: checks.Seed = None,
) -> pd.DataFrame:
    """The share of fits that are concave, at each true θ; one line of the paper's Fig. 4.

    Returns
    -------
    A row a θ: `concave`, its Monte Carlo `error`, and the counts of a `Tally`.
    """
    scenario, rng, rows = _checked(scenario), checks.generator(seed), {}
    for theta in _values("thetas", thetas):
        run = ensemble(replace(scenario, theta=theta), replicates, method, rng)
        rows[theta] = {"concave": run.concave, "error": run.error, **vars(run.tally)}
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("theta")


def study_design(
    scenario: Scenario | None = None,
    lengths: Iterable[int] = LENGTHS,
    starts: Iterable[float] = STARTS,
    *,
    contrast: float = 3.0,
    level: float | None = None,
    replicates: int = 500,
    seed: checks.Seed = None,
) -> pd.DataFrame:
    """How often a study of each length, from each start, calls the curvature rightly.

    Two recovering populations are simulated, a concave one with θ = 1/`contrast` and a convex one
    with θ = `contrast`. `scenario` gives their K, σ, measurement error and speed of recovery. A
    call is right if the fitted θ is on the true side of 1. With a `level`, the profile interval
    at that level must exclude 1 as well. A population that is lost is not a right call.

    Returns
    -------
    A row for each (start, length): the share of right calls `if_concave` and `if_convex`, the
    `power`, which is the lesser of them, its Monte Carlo `error`, and the counts of a `Tally`.
    """
    scenario, rng, rows = _checked(scenario), checks.generator(seed), {}
    contrast = checks.number("contrast", contrast, 1.01, 100)
    needed = None if level is None else allowed_loss(checks.confidence(level))
    lengths = _values("lengths", lengths)
    for start in _values("starts", starts):
        for length in lengths:
            design = replace(scenario, kind="recovering", start=start, length=length)
            concave, convex = (
                ensemble(replace(design, theta=theta), replicates, seed=rng)
                for theta in (1 / contrast, contrast)
            )
            shares = [share_of(_right_calls(run, needed)) for run in (concave, convex)]
            power, error = min(shares)
            rows[start, design.length] = {
                "if_concave": shares[0][0],
                "if_convex": shares[1][0],
                "power": power,
                "error": error,
                **vars(concave.tally + convex.tally),
            }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis(["start", "length"])


def tally(sizes: Floats, fits: pd.DataFrame) -> tuple[Tally, NDArray[np.bool_]]:
    """Account for each row of true `sizes` and its fit. Also marks the rows that give a θ."""
    overflowed = ~np.isfinite(sizes).all(axis=1)
    extinct = (sizes.min(axis=1) < 1) & ~overflowed
    status = fits["status"].to_numpy()
    no_fit = (status == "no fit") & ~extinct & ~overflowed
    usable = ~(overflowed | extinct | no_fit)
    at_limit = (status == "lower limit") | (status == "upper limit")
    marks = usable, extinct, overflowed, no_fit, usable & (status == "failed"), usable & at_limit
    return Tally(*(int(mark.sum()) for mark in marks)), usable


def share_of(hits: NDArray[np.bool_]) -> tuple[float, float]:
    """The share that are true, and its binomial standard error."""
    if hits.size == 0:
        return math.nan, math.nan
    share = float(hits.mean())
    return share, math.sqrt(share * (1 - share) / hits.size)


def _right_calls(run: Ensemble, needed: float | None) -> NDArray[np.bool_]:
    fitted = run.fits.index.to_numpy()
    right = np.zeros(len(run.counts), dtype=bool)
    right[fitted] = (run.fits["theta"].to_numpy() < 1) == (run.scenario.theta < 1)
    if needed is not None:
        straight = fit_many(run.counts[fitted], fixed={"theta": 1.0})["log_likelihood"].to_numpy()
        right[fitted] &= run.fits["log_likelihood"].to_numpy() - straight > needed
    return right


def _checked(scenario: Scenario | None) -> Scenario:
    if scenario is None or isinstance(scenario, Scenario):
        return scenario or Scenario()
    raise PopwidgetsError(
        f'scenario must be a Scenario, such as Scenario("recovering", sigma=0.05), but is '
        f"{checks.brief(scenario)}."
    )


def _values(name: str, values: Any) -> list[Any]:
    array = checks.floats(name, values)
    if array.ndim != 1 or array.size == 0:
        raise PopwidgetsError(f"{name} must be a list of numbers, but is {checks.brief(values)}.")
    return list(array.tolist())
