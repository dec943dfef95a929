"""The published figures of Getz & Lloyd-Smith (2006), Science, doi:10.1126/science.1121388."""

import math
from collections.abc import Callable
from functools import cache

import numpy as np
import pandas as pd

from ..core.census import Census
from ..core.confounders import Experiment, migration
from ..core.fitting import Fit, fit
from ..core.models import ThetaLogistic
from ..data import gpdd
from .claim import Claim, Estimate, percent_error

XYLENA_ID = 6321
XYLENA = ThetaLogistic(r_m=-0.62, theta=-2, K=512)
# The paper calls the sparrowhawk ID 3253, which in version 2 of the GPDD is a butterfly.
SPARROWHAWK_ID = 6575
SPARROWHAWK_THETA = {"sibly": -3.98, "saether": 2.57}
SIBLY_INTERVAL, SAETHER_DEVIATION = (-15.8, 6.31), 0.69
# Our fit to the sparrowhawk with θ held at Sæther's value, for machines without the GPDD.
SPARROWHAWK, SPARROWHAWK_SIGMA = ThetaLogistic(r_m=0.441, theta=2.57, K=34.1), 0.082
LYNX, HARE = "Lynx canadensis", "Lepus americanus"
# How many published θ the paper found negative, out of how many.
NEGATIVE = {LYNX: (17, 20), HARE: (4, 5)}
# With migration and without: the median θ, the percentage below 2, and the coverage.
FIGURE_2 = {True: (0.7, 99.9, 7.1), False: (1.9, 52.2, 62.9)}

_THEIR_REPLICATES, _OUR_REPLICATES = 1000, 10_000

_MISPRINT = (
    "The paper's own parameters give 0.62 × (512² − 1) = 1.6×10⁵, so the exponent 7 in our copy "
    "looks like a misprint. The growth is impossible either way."
)
_NO_START = (
    "Not reproduced. The paper gives no starting size; ours is 500, and other starts or a burn-in "
    "give 46–56%. Without immigrants nine series in ten crash below one individual, and the paper "
    "does not say how it treated those."
)
_NO_FLOOR = (
    "The paper's control is unbiased only because its equation goes on with fractions of an "
    "animal. A floor of one cushions crashes as immigrants do, and lowers the median estimate to "
    "1.1. The paper mentions no floor."
)


def sparrowhawk() -> Census:
    """The Eskdale sparrowhawks over the years that the paper compares. Never downloads."""
    return gpdd.census(SPARROWHAWK_ID, download=False).between(1975, 1989)


def published_thetas(species: str) -> pd.Series:
    """The θ that Sibly et al. (2005) published for each series of a species. Never downloads."""
    catalog = gpdd.catalog(download=False)
    return catalog.loc[catalog["species"] == species, "sibly_theta"].dropna()


def _xylena(name: str) -> Callable[[], Estimate]:
    return lambda: Estimate(_sibly(gpdd.census(XYLENA_ID, download=False)).params[name])


def _sibly(census: Census) -> Fit:
    return fit(census, method="sibly")


def _growth(
    what: str, published: float, rounding: float, value: Callable[[], float], reason: str = ""
) -> Claim:
    quantity = f"Xylena's growth {what}"
    return Claim("xylena", quantity, published, lambda: Estimate(value()), rounding, reason=reason)


@cache
def _experiment(migrating: bool, floor: float) -> Experiment:
    flows = (0.1, 50) if migrating else (0, 0)
    return migration(*flows, floor=floor, replicates=_OUR_REPLICATES, seed=1)


def _share_claim(
    migrating: bool,
    what: str,
    published: float,
    share: Callable[[Experiment], float],
    reason: str = "",
    floor: float = 0,
) -> Claim:
    def compute() -> Estimate:
        experiment = _experiment(migrating, floor)
        ours = 100 * share(experiment)
        return Estimate(ours, percent_error(ours, experiment.estimates.size))

    quantity = f"{'With' if migrating else 'Without'} migration: {what}"
    error = percent_error(published, _THEIR_REPLICATES)
    return Claim("migration", quantity, published, compute, 0.05, error, "%", reason)


def _median_claim(migrating: bool, published: float) -> Claim:
    def compute() -> Estimate:
        estimates = _experiment(migrating, 0).estimates
        # The error of a median is 1/(2 f √n), with the density f taken from the middle fifth.
        low, high = np.quantile(estimates, [0.4, 0.6])
        error = (high - low) / 0.2 / (2 * math.sqrt(estimates.size))
        return Estimate(float(np.median(estimates)), float(error))

    quantity = f"{'With' if migrating else 'Without'} migration: median estimate of θ"
    return Claim("migration", quantity, published, compute, rounding=0.05)


def _figure_2(migrating: bool, why_coverage: str = "") -> list[Claim]:
    median, below, coverage = FIGURE_2[migrating]
    covering = "95% intervals that include 2"
    return [
        _share_claim(migrating, "estimates of θ below 2", below, Experiment.share_below),
        _median_claim(migrating, median),
        _share_claim(migrating, covering, coverage, lambda run: run.coverage, why_coverage),
    ]


def _cycle_claims(species: str, name: str) -> list[Claim]:
    def count(below: float) -> Callable[[], Estimate]:
        return lambda: Estimate(int((published_thetas(species) < below).sum()))

    negative, series = NEGATIVE[species]
    return [
        Claim("cycles", f"{name}: series with a published θ", series, count(below=math.inf)),
        Claim("cycles", f"{name}: those in which it is negative", negative, count(below=0)),
    ]


def _interval_end(end: int, rounding: float) -> Claim:
    def compute() -> Estimate:
        return Estimate(_sibly(sparrowhawk()).interval("theta")[end])

    quantity = f"Sparrowhawk: {('lower', 'upper')[end]} end of the 95% interval"
    return Claim("sparrowhawk", quantity, SIBLY_INTERVAL[end], compute, rounding)


CLAIMS = [
    Claim("xylena", "Xylena vetusta: θ", -2, _xylena("theta"), rounding=0.05),
    Claim("xylena", "Xylena vetusta: r₀", -0.62, _xylena("r_m"), rounding=0.005),
    Claim("xylena", "Xylena vetusta: K", 512, _xylena("K"), rounding=0.5),
    _growth("rate ln(N′/N) from N = 1", 1.6e7, 0.05e7, lambda: XYLENA.growth(1), _MISPRINT),
    _growth("rate ln(N′/N) from K/20", 247, 0.5, lambda: XYLENA.growth(XYLENA.K / 20)),
    _growth("factor N′/N from K/2", 6.4, 0.05, lambda: math.exp(XYLENA.growth(XYLENA.K / 2))),
    *_figure_2(migrating=True),
    *_figure_2(migrating=False, why_coverage=_NO_START),
    _share_claim(
        False,
        "estimates of θ below 2, with a floor of one animal",
        FIGURE_2[False][1],
        Experiment.share_below,
        reason=_NO_FLOOR,
        floor=1,
    ),
    *_cycle_claims(LYNX, "Canada lynx"),
    *_cycle_claims(HARE, "Snowshoe hare"),
    Claim(
        "sparrowhawk",
        "Sparrowhawk, 1975–1989: θ",
        SPARROWHAWK_THETA["sibly"],
        lambda: Estimate(_sibly(sparrowhawk()).params["theta"]),
        rounding=0.005,
    ),
    _interval_end(0, rounding=0.05),
    _interval_end(1, rounding=0.005),
]
