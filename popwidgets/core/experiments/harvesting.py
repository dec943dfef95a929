"""The harvest that a growth curve recommends, and what it does to the true population."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .. import checks
from ..checks import Floats
from ..display import Summarised, percent, show
from ..errors import PopwidgetsError
from ..fitting import exact_fit
from ..jit import Matrix, OutMatrix, Vector, kernel
from ..models import Gompertz, GrowthModel, Ricker, ThetaLogistic, checked_model, growth_rate

POLICIES = ("share", "quota")
# A population below this share of its K has collapsed.
COLLAPSE = 0.05


@dataclass(frozen=True, repr=False)
class SustainableYield(Summarised):
    """The largest `catch` a step that a curve says can go on for ever.

    It is taken after the population has grown from `abundance`, and is `share` of the animals
    then alive.
    """

    catch: float
    abundance: float
    share: float

    def summarised(self) -> tuple[str, list[tuple[str, str]], list[str]]:
        rows = [
            ("catch a step", show(self.catch)),
            ("abundance left", show(self.abundance)),
            ("share taken", percent(self.share, 1)),
        ]
        return "Maximum sustainable yield", rows, []


@dataclass(frozen=True, repr=False, eq=False)
class Harvest(Summarised):
    """Harvested populations: `abundance` after each step's `catches`, a row a replicate.

    The first column of `abundance` is the start. `collapsed` is the share of replicates that ever
    fell below 5% of K. They stay in every average.
    """

    abundance: Floats
    catches: Floats
    collapsed: float

    @property
    def lasting_catch(self) -> float:
        """The mean catch a step in the second half, when the first windfall is over."""
        return float(self.catches[:, self.catches.shape[1] // 2 :].mean())

    def summarised(self) -> tuple[str, list[tuple[str, str]], list[str]]:
        rows = [
            ("lasting catch a step", show(self.lasting_catch)),
            ("collapsed", percent(self.collapsed)),
        ]
        return "{:,} populations harvested for {:,} steps".format(*self.catches.shape), rows, []


def sustainable_yield(model: GrowthModel) -> SustainableYield:
    """The peak of the surplus N (e^r(N) − 1), for a Ricker, Gompertz or θ-logistic model."""
    K = _capacity(model)
    if not (model.growth(K / 2) > 0 and model.params.get("theta", 1) > 0):
        raise PopwidgetsError(
            f"{model} has no sustainable yield: that needs r_m, θ and the return rate above zero."
        )
    if model.params.get("return_rate", 0) >= 1:
        raise PopwidgetsError(
            "A Gompertz curve with a return rate of 1 or more has no peak yield: it says that the "
            "fewer animals are left, the more there will be next time."
        )
    # In logs, since a curve with a huge r_m peaks at a vanishingly small abundance.
    low, high = math.log(K) - 600, math.log(K)
    for _ in range(6):
        log_N = np.linspace(low, high, 601)
        growth = np.maximum(model.growth(np.exp(log_N)), 1e-300)
        log_surplus = log_N + growth + np.log(-np.expm1(-growth))
        best = int(log_surplus.argmax())
        low, high = log_N[max(best - 1, 0)], log_N[min(best + 1, 600)]
    if log_surplus[best] > 700:
        raise PopwidgetsError(f"The yield of {model} is too large to hold in a number.")
    catch, abundance = math.exp(log_surplus[best]), math.exp(log_N[best])
    return SustainableYield(catch, abundance, -math.expm1(-growth[best]))


def harvest(
    truth: GrowthModel,
    believed: GrowthModel,
    *,
    policy: str = "share",
    effort: float = 1.0,
    sigma: float = 0.1,
    steps: int = 50,
    replicates: int = 1000,
    seed: checks.Seed = None,
) -> Harvest:
    """Harvest populations that follow `truth`, from K, on the advice of the curve `believed`.

    Each step a population grows, with process noise `sigma`, and then loses the recommended
    ``"share"`` of its animals or the recommended ``"quota"``, multiplied by `effort`.
    """
    K = _capacity(truth)
    advice = sustainable_yield(believed)
    effort = checks.number("effort", effort, 0)
    by_share = checks.one_of("policy", policy, POLICIES) == "share"
    share, quota = (effort * advice.share, 0.0) if by_share else (0.0, effort * advice.catch)
    shape = checks.whole("replicates", replicates, 1), checks.whole("steps", steps, 1)
    noise = checks.number("sigma", sigma, 0, 5) * checks.generator(seed).standard_normal(shape)
    abundance, catches = np.full((shape[0], shape[1] + 1), K), np.empty(shape)
    _harvest(truth.packed(), share, quota, noise, abundance, catches)
    if not np.isfinite(abundance).all():
        raise PopwidgetsError(f"Populations that follow {truth} overflow. Lower its growth rate.")
    return Harvest(abundance, catches, float((abundance.min(axis=1) < COLLAPSE * K).mean()))


def harvests_along_gully(
    census: Any,
    truth: GrowthModel,
    thetas: Iterable[float],
    *,
    seed: checks.Seed = None,
    **options: Any,
) -> pd.DataFrame:
    """Fit the counts with θ held at each of `thetas`, and harvest `truth` on each curve's advice.

    Every θ meets the same good and bad years. The `options` are those of `harvest`.

    Returns
    -------
    A row a θ: the fit's `r_m`, `K` and `loss` of log-likelihood against the best θ; the `catch` and
    `share` that it recommends; the `lasting_catch` that comes of it, and the share `collapsed`.
    The last four are NaN for a curve that has no sustainable yield.
    """
    _capacity(truth)
    best, rows = exact_fit(census).log_likelihood, {}
    years = seed if isinstance(seed, int) else int(checks.generator(seed).integers(2**31))
    for theta in checks.floats("thetas", thetas).ravel().tolist():
        held = exact_fit(census, fixed={"theta": theta})
        row = rows[theta] = [held.params["r_m"], held.params["K"], best - held.log_likelihood]
        try:
            believed = checked_model(held.model)
            advice = sustainable_yield(believed)
        except PopwidgetsError:
            row += [math.nan] * 4
        else:
            outcome = harvest(truth, believed, seed=years, **options)
            row += [advice.catch, advice.share, outcome.lasting_catch, outcome.collapsed]
    columns = ["r_m", "K", "loss", "catch", "share", "lasting_catch", "collapsed"]
    return pd.DataFrame.from_dict(rows, orient="index", columns=columns).rename_axis("theta")


def _capacity(model: GrowthModel) -> float:
    if not isinstance(checked_model(model), Ricker | Gompertz | ThetaLogistic):
        raise PopwidgetsError(
            f"A harvest needs a Ricker, Gompertz or θ-logistic model, but this is {model}."
        )
    return model.params["K"]


@kernel
def _harvest(
    model: Vector,
    share: float,
    quota: float,
    noise: Matrix,
    abundance: OutMatrix,
    catches: OutMatrix,
) -> None:
    for i in range(noise.shape[0]):
        for t in range(noise.shape[1]):
            N = abundance[i, t]
            grown = N * math.exp(growth_rate(model, N) + noise[i, t]) if N > 0.0 else 0.0
            catches[i, t] = min(grown, share * grown + quota)
            abundance[i, t + 1] = grown - catches[i, t]
