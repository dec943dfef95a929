"""The published figures of Bhowmick, Saha, Chattopadhyay & Bhattacharya, "A modified
theta-logistic model with cooperation for understanding species extinction" (accepted in 2013).
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd

from ..core import allee
from ..core.census import Census
from ..core.display import symbol
from ..core.extinction import Diffusion
from ..core.fitting import Fit, fit
from ..core.models import AlleeGompertz, WeakAllee
from ..data import gpdd
from .claim import Claim, Estimate
from .getz import XYLENA_ID

XYLENA = {"K": 600, "theta": 0.38, "gamma": -0.1}
HERRING_ID = 1765
# The paper does not mention leaving these out, but its fit appears only without them.
HERRING_LEFT_OUT = (1948, 1962, 1963)
HERRING = AlleeGompertz(r=0.011, a=214.4, K=723.3)
HERRING_FIRST_COUNT, HERRING_VARIANCE = 126, 11.645
# The stand-in's transitions that its curve did not make, and what was added to their growth.
STAND_IN_SHOCKS = {2: 1.3, 16: -1.0, 17: -0.7}

SIMULATED = (WeakAllee(1.5, 0.6, 0.5, 80), WeakAllee(1.5, 0.7, 0.4, 130))
TABLES_1_AND_2 = (
    WeakAllee(1.4858, 0.4771, 0.9299, 78.9304),
    WeakAllee(1.6253, 0.5799, 0.8706, 128.7397),
)

_THEIR_RESAMPLES, _BATCHES, _TRIALS = 999, 10, 400


@dataclass(frozen=True)
class Species:
    """A row of Table 3."""

    name: str
    model: WeakAllee
    critical: float


TABLE_3 = {
    1149: Species("Mourning dove", WeakAllee(0.85, 1.05, 0.154, 10.00), 1.18),
    6644: Species("Willow warbler", WeakAllee(0.609, 0.548, 0.161, 19.54), 1.01),
    6649: Species("Coal tit", WeakAllee(2.89, 1.38, 0.081, 3.86), 1.76),
    1634: Species("Bloater", WeakAllee(1.31, 1.014, 0.011, 198.60), 0.94),
    1944: Species("Spanish sardine", WeakAllee(0.034, 0.857, 0.067, 897.33), 1.00),
    2864: Species("Small skipper", WeakAllee(0.373, 1.45, 0.027, 40.14), 1.43),
    3001: Species("Brimstone", WeakAllee(0.11, 0.875, 2.400, 25.00), 0.63),
    3232: Species("Small tortoiseshell", WeakAllee(0.93, 0.51, 0.101, 250.00), 0.56),
    3652: Species("Hedge brown", WeakAllee(1.45, 1.58, 0.001, 475.00), 1.54),
    3856: Species("Hedge brown", WeakAllee(1.95, 0.86, 0.034, 52.83), 0.86),
}


def herring_fit(model: str = "allee-gompertz") -> Fit:
    """A fit to the transitions that give the paper's estimates of eqn 5. Never downloads."""
    census = gpdd.census(HERRING_ID, download=False)
    return fit(census.without(*HERRING_LEFT_OUT), model)


@cache
def herring_stand_in() -> Census:
    """A simulated stock with the herring's curve and its kind of history: a rise, then a crash."""
    random, counts = np.random.default_rng(1), [float(HERRING_FIRST_COUNT)]
    for year in range(1, 22):
        N = counts[-1]
        noise = math.sqrt(HERRING_VARIANCE / N) * random.standard_normal()
        counts.append(N * math.exp(HERRING.growth(N) + STAND_IN_SHOCKS.get(year, 0.0) + noise))
    return Census(
        np.round(counts, 1),
        range(1, len(counts) + 1),
        name="Simulated stand-in for the herring",
        time_unit="year",
        source="Simulated from the herring curve of Bhowmick et al. (a = 214.4, K = 723.3)",
        notes="One lucky year (2) and two years of overfishing (16 and 17) were added.",
    )


# For the GPDD series whose point no built-in series could make.
STAND_INS = {HERRING_ID: herring_stand_in}


def misfit(model: WeakAllee, census: Census) -> float:
    """A curve's RSS, weighted by N, over that of zero growth. Above 1 is worse than no curve."""
    _, N, r = census.pairs
    return float(N @ (r - model.growth(N)) ** 2 / (N @ r**2))


def table_3() -> pd.DataFrame:
    """Table 3 beside what its parameters imply, and, if the GPDD is here, beside our own fits."""
    rows, available = {}, gpdd.available()
    for id, species in TABLE_3.items():
        critical = allee.critical_gammas(species.model)
        row = {"species": species.name, **species.model.params, "printed": species.critical}
        row |= {"doubling": critical.doubling, "chaos": critical.chaos}
        if available:
            census = gpdd.census(id, download=False)
            ours = WeakAllee(**fit(census, "weak-allee").params)
            row |= {"misfit": misfit(species.model, census), "our_misfit": misfit(ours, census)}
            row |= {f"our_{name}": value for name, value in ours.params.items()}
            row["our_doubling"] = allee.critical_gammas(ours).doubling
        rows[id] = row
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("id")


def _herring(
    what: str, published: float, rounding: float, value: Callable[[Fit], float], reason: str = ""
) -> Claim:
    def compute() -> Estimate:
        return Estimate(value(herring_fit()))

    return Claim("allee", f"Herring: {what}", published, compute, rounding, reason=reason)


def xylena_fit(**held: float) -> Fit:
    """Eqn 3, fitted to the moth of Sibly et al. (2005). Never downloads."""
    return fit(gpdd.census(XYLENA_ID, download=False), "weak-allee", fixed=held)


def _xylena(name: str, rounding: float) -> Claim:
    return Claim(
        "allee",
        f"Xylena vetusta: {symbol(name)} of the weak Allee model",
        XYLENA[name],
        lambda: Estimate(xylena_fit().params[name]),
        rounding,
        reason="The 16 growth rates hardly tell such curves apart. The paper's three values lose "
        "2.2 units of log-likelihood against ours, and each lies within our 95% interval.",
    )


def _z(name: str) -> Callable[[Fit], float]:
    return lambda fitted: fitted.params[name] / fitted.standard_errors[name]


def _bootstrap_end(name: str, end: int, published: float, error: float, reason: str = "") -> Claim:
    """`error` is the spread of this percentile over bootstraps of the paper's size."""

    def compute() -> Estimate:
        samples = herring_fit().bootstrap(_BATCHES * _THEIR_RESAMPLES, seed=1).samples
        values, share = samples[name].to_numpy(), (0.025, 0.975)[end]
        batches = np.nanquantile(values.reshape(_BATCHES, -1), share, axis=1)
        spread = batches.std(ddof=1) / math.sqrt(_BATCHES)
        return Estimate(float(np.nanquantile(values, share)), float(spread))

    quantity = f"Herring: {('lower', 'upper')[end]} end of the 95% bootstrap interval of {name}"
    return Claim("allee", quantity, published, compute, 0.005, error, reason=reason)


def _critical(id: int, reason: str = "") -> Claim:
    model = TABLE_3[id].model
    # The printed r and θ are rounded too, which can move the result by more than its last digit.
    r_rounding = 0.5 * 10.0 ** -len(str(model.r).partition(".")[2])
    slack = math.log((1 + r_rounding / model.r) * (1 + 0.0005 / model.theta)) / math.log(model.K)
    return Claim(
        "extinction",
        f"{TABLE_3[id].name} ({id}): γ-critical, as the first doubling",
        TABLE_3[id].critical,
        lambda: Estimate(allee.critical_gammas(model).doubling),
        rounding=0.005 + slack,
        reason=reason,
    )


def _peak(table: int, published: float) -> Claim:
    return Claim(
        "allee",
        f"x* of simulated data set {table}",
        published,
        lambda: Estimate(allee.fastest_growth(TABLES_1_AND_2[table - 1])),
        rounding=0.005,
        reason="Ours is the paper's formula at the estimates in its Tables 1 and 2. The data were "
        "not published, so we cannot tell where the difference arose.",
    )


@cache
def _test_size() -> Estimate:
    trials = allee.peak_test_trials(SIMULATED[0], SIMULATED[0], trials=_TRIALS, seed=1)
    share = float((trials["p_value"] < 0.05).mean())
    return Estimate(100 * share, 100 * math.sqrt(share * (1 - share) / _TRIALS))


def _mean_time(variance: float) -> Claim:
    return Claim(
        "extinction",
        f"Herring: mean time to extinction from 126, with σ_d² = {variance}",
        206,
        lambda: Estimate(Diffusion(HERRING, variance).mean_time(HERRING_FIRST_COUNT)),
        rounding=0.5,
        unit="years",
        reason="Not reproduced. The paper gives no starting size; ours is the first count. The "
        "mean depends so steeply on the start that almost any figure is the mean from somewhere.",
    )


_POWER_OF_TEN = (
    "The printed value is off by a power of ten: the paper's own z values and bootstrap agree "
    "with ours."
)
_MERGED = (
    "In about 4% of resamples a and K merge, or K runs beyond the counts. We keep those fits. The "
    "paper's Gauss–Newton search would seldom converge on them, so it probably lost most."
)

CLAIMS = [
    Claim(
        "allee",
        "Herring: θ of the strong Allee model",
        0.003,
        lambda: Estimate(herring_fit("strong-allee").params["theta"]),
        0.0005,
        reason="The likelihood is almost level there: the paper's θ loses 0.02 units. We agree "
        "with its conclusion, that θ cannot be told from 0.",
    ),
    _herring("r₀", 0.11, 0.005, lambda f: f.params["r"], _POWER_OF_TEN),
    _herring("threshold a", 214.4, 0.05, lambda f: f.params["a"]),
    _herring("K", 723.3, 0.05, lambda f: f.params["K"]),
    _herring("standard error of r₀", 0.03, 0.005, lambda f: f.standard_errors["r"], _POWER_OF_TEN),
    _herring("standard error of a", 0.39, 0.005, lambda f: f.standard_errors["a"], _POWER_OF_TEN),
    _herring("standard error of K", 0.37, 0.005, lambda f: f.standard_errors["K"], _POWER_OF_TEN),
    _herring("z of r₀", 3.514, 0.0005, _z("r")),
    _herring("z of a", 5.414, 0.0005, _z("a")),
    _herring("z of K", 19.188, 0.0005, _z("K")),
    _herring(
        "demographic variance σ_d²",
        3.413,
        0.0005,
        lambda f: f.sigma**2,
        "The printed value is the standard deviation σ_d. Its square is the variance.",
    ),
    _bootstrap_end("a", 0, 150.25, 4.4),
    _bootstrap_end("a", 1, 414.69, 20, _MERGED),
    _bootstrap_end("K", 0, 617.2, 20, _MERGED),
    _bootstrap_end("K", 1, 781.28, 3.3),
    _xylena("K", 0.5),
    _xylena("theta", 0.005),
    _xylena("gamma", 0.05),
    _peak(1, 25.28),
    _peak(2, 45.57),
    Claim("allee", "False alarms of the 5% test of equal x*, 50 pairs", 5, _test_size, unit="%"),
    _mean_time(3.413),
    _mean_time(HERRING_VARIANCE),
    *map(_critical, (1149, 6644)),
    _critical(6649, "Unexplained. The printed value lies between the first doubling and chaos."),
    *map(_critical, (1634, 1944, 2864, 3001, 3232)),
    _critical(3652, "θ = 0.0001, in place of the printed 0.001, would give 1.55."),
    _critical(3856),
]
