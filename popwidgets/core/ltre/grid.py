"""Both LTREs of variance across the 19 × 19 life histories of Koons et al. (2016, Figs 2, 3)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..checks import Floats, Seed, generator, number, whole
from ..display import Summarised, percent, show
from ..jit import Matrix, OutMatrix, helper, kernel
from .life_history import LEAST_RATE, VARYING, LifeHistory, relative_spreads, replacement

SURVIVALS = np.arange(1, 20) / 20
CAUSES = (*VARYING, *LifeHistory.cycle.stages)
_INDEX = pd.MultiIndex.from_product([SURVIVALS, SURVIVALS], names=["Sj", "Sa"])
# The kernel's columns: five transient contributions, three asymptotic, and var(λ_t).
_TRANSIENT, _ASYMPTOTIC, _OBSERVED = slice(0, 5), slice(5, 8), 8


@dataclass(frozen=True, repr=False, eq=False)
class LifeHistoryGrid(Summarised):
    """Tables with a row a life history, indexed by (Sj, Sa). Each is a mean over the replicates.

    Attributes
    ----------
    transient, asymptotic
        Each cause's share of what that LTRE explains.
    errors
        ln(observed variance of the realised growth rate / sum of contributions), for each LTRE.
    mean_errors
        `errors` averaged over the life histories instead, with a row a replicate.
    """

    transient: pd.DataFrame
    asymptotic: pd.DataFrame
    errors: pd.DataFrame
    mean_errors: pd.DataFrame

    @property
    def structure_share(self) -> pd.Series:
        """The two stages' shares together."""
        return self.transient["juvenile"] + self.transient["adult"]

    def summarised(self) -> tuple[str, Sequence[tuple[str, str]], Sequence[str]]:
        share = self.structure_share
        rows = [("structure's share", f"{percent(share.min())} to {percent(share.max())}")]
        rows += [(f"mean log error, {n}", show(e, 2)) for n, e in self.errors.mean().items()]
        return f"LTREs of {len(share)} life histories", rows, ()


def life_history_grid(
    *,
    gamma: float = 0.5,
    variability: float = 0.5,
    buffered: bool = True,
    steps: int = 25,
    replicates: int = 1,
    seed: Seed = None,
) -> LifeHistoryGrid:
    """Simulate every `LifeHistory` with Sj and Sa in 0.05, 0.1, …, 0.95 and λ₁ = 1.

    Each run starts at the stable structure of its first step, and goes through both LTREs of
    variance. `variability` and `buffered` are as in `LifeHistory.simulate`.
    """
    gamma, variability = number("gamma", gamma, 0.001, 1), number("variability", variability, 0.01)
    steps, replicates = whole("steps", steps, 3, 10**4), whole("replicates", replicates, 1, 10**4)
    rng = generator(seed)
    results = np.zeros((replicates, len(_INDEX), 9))
    for result in results:
        _both_ltres(*draw_rates(gamma, variability, buffered, steps, rng), gamma, result)
    transient, asymptotic = results[..., _TRANSIENT], results[..., _ASYMPTOTIC]
    explained = np.stack([transient.sum(axis=-1), asymptotic.sum(axis=-1)], axis=-1)
    errors = np.log(results[..., _OBSERVED, np.newaxis] / explained)
    kinds = ["transient", "asymptotic"]
    return LifeHistoryGrid(
        transient=pd.DataFrame((transient / explained[..., :1]).mean(axis=0), _INDEX, CAUSES),
        asymptotic=pd.DataFrame((asymptotic / explained[..., 1:]).mean(axis=0), _INDEX, VARYING),
        errors=pd.DataFrame(errors.mean(axis=0), _INDEX, kinds),
        mean_errors=pd.DataFrame(errors.mean(axis=1), columns=kinds),
    )


def draw_rates(
    gamma: float, variability: float, buffered: bool, steps: int, rng: np.random.Generator
) -> tuple[Floats, Floats, Floats]:
    """Sj, Sa and ρ, each as life histories × steps."""
    Sj, Sa = (mean.reshape(-1, 1) for mean in np.meshgrid(SURVIVALS, SURVIVALS, indexing="ij"))
    rho = replacement(Sj, Sa, gamma)
    precision = relative_spreads(Sj, Sa, rho, gamma, variability, buffered) ** -2
    shape = (len(Sj), steps)
    juvenile, adult = (
        np.maximum(rng.beta(mean * (p - 1), (1 - mean) * (p - 1), shape), LEAST_RATE)
        for mean, p in ((Sj, precision[0]), (Sa, precision[1]))
    )
    return juvenile, adult, rng.gamma(precision[2], rho / precision[2], shape)


@helper
def _root_and_gap(Sj: float, Sa: float, rho: float, gamma: float) -> tuple[float, float]:
    """λ₁, and λ₁ − λ₂."""
    stay = Sj * (1 - gamma)
    gap = math.sqrt((stay - Sa) * (stay - Sa) + 4 * rho * Sj * gamma)
    return (stay + Sa + gap) / 2, gap


@kernel
def _both_ltres(Sj: Matrix, Sa: Matrix, rho: Matrix, gamma: float, out: OutMatrix) -> None:
    steps = Sj.shape[1]
    adults, growth = np.empty(steps), np.empty(steps)
    for h in range(Sj.shape[0]):
        root = _root_and_gap(Sj[h, 0], Sa[h, 0], rho[h, 0], gamma)[0]
        excess = max(root - Sj[h, 0] * (1 - gamma), 0.0)
        adult = excess / (excess + rho[h, 0])
        mean_Sj = mean_Sa = mean_rho = mean_adult = mean_growth = 0.0
        for t in range(steps):
            adults[t] = adult
            growth[t] = Sj[h, t] * (1 - adult) + (rho[h, t] + Sa[h, t]) * adult
            mean_Sj += Sj[h, t] / steps
            mean_Sa += Sa[h, t] / steps
            mean_rho += rho[h, t] / steps
            mean_adult += adult / steps
            mean_growth += growth[t] / steps
            adult = (Sj[h, t] * gamma * (1 - adult) + Sa[h, t] * adult) / growth[t]

        at_means = mean_Sj * (1 - mean_adult) + (mean_rho + mean_Sa) * mean_adult
        root, gap = _root_and_gap(mean_Sj, mean_Sa, mean_rho, gamma)
        root_by_Sj = ((1 - gamma) * (root - mean_Sa) + gamma * mean_rho) / gap
        root_by_Sa = (root - mean_Sj * (1 - gamma)) / gap
        root_by_rho = mean_Sj * gamma / gap
        for t in range(steps):
            d_Sj, d_Sa, d_rho = Sj[h, t] - mean_Sj, Sa[h, t] - mean_Sa, rho[h, t] - mean_rho
            d_adult = adults[t] - mean_adult
            transient = (
                d_Sj * (1 - mean_adult),
                d_Sa * mean_adult,
                d_rho * mean_adult,
                -d_adult * (mean_Sj - at_means),
                d_adult * (mean_rho + mean_Sa - at_means),
            )
            asymptotic = (d_Sj * root_by_Sj, d_Sa * root_by_Sa, d_rho * root_by_rho)
            total = transient[0] + transient[1] + transient[2] + transient[3] + transient[4]
            for i in range(5):
                out[h, i] += transient[i] * total / (steps - 1)
            total = asymptotic[0] + asymptotic[1] + asymptotic[2]
            for i in range(3):
                out[h, 5 + i] += asymptotic[i] * total / (steps - 1)
            out[h, 8] += (growth[t] - mean_growth) * (growth[t] - mean_growth) / (steps - 1)
