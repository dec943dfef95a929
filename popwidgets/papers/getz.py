"""The published figures of Getz & Lloyd-Smith (2006), Science, doi:10.1126/science.1121388."""

import math
from collections.abc import Callable
from functools import cache

import numpy as np
import pandas as pd

from ..core import confounders
from ..core.census import Census
from ..core.fitting import Fit, fit
from ..core.models import ThetaLogistic
from ..data import gpdd
from .claim import Claim, Estimate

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


@cache
def _experiment(migrating: bool, floor: float) -> confounders.Experiment:
    flows = (0.1, 50) if migrating else (0, 0)
    return confounders.migration(*flows, floor=floor, replicates=_OUR_REPLICATES, seed=1)


def _percent_error(percentage: float, replicates: int) -> float:
    return math.sqrt(percentage * (100 - percentage) / replicates)


def _share_claim(
    migrating: bool,
    what: str,
    published: float,
    share: Callable[[confounders.Experiment], float],
    reason: str = "",
    floor: float = 0,
) -> Claim:
    def compute() -> Estimate:
        experiment = _experiment(migrating, floor)
        ours = 100 * share(experiment)
        return Estimate(ours, _percent_error(ours, experiment.estimates.size))

    return Claim(
        "migration",
        f"{'With' if migrating else 'Without'} migration: {what}",
        published,
        compute,
        rounding=0.05,
        published_error=_percent_error(published, _THEIR_REPLICATES),
        unit="%",
        reason=reason,
    )


def _median_claim(migrating: bool, published: float) -> Claim:
    def compute() -> Estimate:
        estimates = _experiment(migrating, 0).estimates
        # The error of a median is 1/(2 f √n), with the density f taken from the middle fifth.
        low, high = np.quantile(estimates, [0.4, 0.6])
        error = (high - low) / 0.2 / (2 * math.sqrt(estimates.size))
        return Estimate(float(np.median(estimates)), float(error))

    quantity = f"{'With' if migrating else 'Without'} migration: median estimate of θ"
    return Claim("migration", quantity, published, compute, rounding=0.05)


def _cycle_claims(species: str, name: str) -> list[Claim]:
    negative, series = NEGATIVE[species]
    return [
        Claim(
            "cycles",
            f"{name}: series with a published θ",
            series,
            lambda: Estimate(len(published_thetas(species))),
        ),
        Claim(
            "cycles",
            f"{name}: those in which it is negative",
            negative,
            lambda: Estimate(int((published_thetas(species) < 0).sum())),
        ),
    ]


CLAIMS = [
    Claim("xylena", "Xylena vetusta: θ", -2, _xylena("theta"), rounding=0.05),
    Claim("xylena", "Xylena vetusta: r₀", -0.62, _xylena("r_m"), rounding=0.005),
    Claim("xylena", "Xylena vetusta: K", 512, _xylena("K"), rounding=0.5),
    Claim(
        "xylena",
        "Xylena's growth rate ln(N′/N) from N = 1",
        1.6e7,
        lambda: Estimate(XYLENA.growth(1)),
        rounding=0.05e7,
        reason="The paper's own parameters give 0.62 × (512² − 1) = 1.6×10⁵, so the exponent 7 "
        "in our copy looks like a misprint. The growth is impossible either way.",
    ),
    Claim(
        "xylena",
        "Xylena's growth rate ln(N′/N) from K/20",
        247,
        lambda: Estimate(XYLENA.growth(XYLENA.K / 20)),
        rounding=0.5,
    ),
    Claim(
        "xylena",
        "Xylena's growth factor N′/N from K/2",
        6.4,
        lambda: Estimate(math.exp(XYLENA.growth(XYLENA.K / 2))),
        rounding=0.05,
    ),
    _share_claim(True, "estimates of θ below 2", FIGURE_2[True][1], lambda run: run.share_below()),
    _median_claim(True, FIGURE_2[True][0]),
    _share_claim(True, "95% intervals that include 2", FIGURE_2[True][2], lambda run: run.coverage),
    _share_claim(
        False, "estimates of θ below 2", FIGURE_2[False][1], lambda run: run.share_below()
    ),
    _median_claim(False, FIGURE_2[False][0]),
    _share_claim(
        False,
        "95% intervals that include 2",
        FIGURE_2[False][2],
        lambda run: run.coverage,
        reason="Not reproduced. The paper gives no starting size; ours is 500, and other starts "
        "or a burn-in give 46–56%. Without immigrants nine series in ten crash below one "
        "individual, and the paper does not say how it treated those.",
    ),
    _share_claim(
        False,
        "estimates of θ below 2, with a floor of one animal",
        FIGURE_2[False][1],
        lambda run: run.share_below(),
        reason="The paper's control is unbiased only because its equation goes on with fractions "
        "of an animal. A floor of one cushions crashes as immigrants do, and lowers the median "
        "estimate to 1.1. The paper mentions no floor.",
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
    Claim(
        "sparrowhawk",
        "Sparrowhawk: lower end of the 95% interval",
        SIBLY_INTERVAL[0],
        lambda: Estimate(_sibly(sparrowhawk()).interval("theta")[0]),
        rounding=0.05,
    ),
    Claim(
        "sparrowhawk",
        "Sparrowhawk: upper end of the 95% interval",
        SIBLY_INTERVAL[1],
        lambda: Estimate(_sibly(sparrowhawk()).interval("theta")[1]),
        rounding=0.005,
    ),
]
