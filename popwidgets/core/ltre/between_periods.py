"""The LTRE of the difference in mean growth between two periods (Koons et al. 2016, eqns 7–8)."""

from typing import Any

import numpy as np
import pandas as pd

from ..checks import Floats, one_of
from ..errors import PopwidgetsError
from ..matrices import LifeCycle
from ..matrices.life_cycle import formulas_of
from ..matrices.projection import follow, starting_point
from ..matrices.reading import read_rates
from ..matrices.table import Table, common_draws, shares
from .path import integrated_effects
from .real_time import real_time_slopes
from .record import spread
from .results import EFFECTS, PeriodsLTRE, balance
from .through_time import deviations

METHODS = ("integrated", "koons")
_BROKEN_PATH = (
    "The contributions do not add up, because growth changes too abruptly between the two periods' "
    "rates. Look for a formula with a divisor or a difference that comes to zero on the way."
)


def periods(
    cycle: LifeCycle,
    rates_a: Any,
    rates_b: Any,
    start_a: Any = None,
    start_b: Any = None,
    *,
    method: str = "integrated",
) -> PeriodsLTRE:
    """Split ln λ_g(b) − ln λ_g(a) among the vital rates and the starting structure.

    The change in a rate's mean, and that in its standard deviation, each act directly and through
    the structure of later steps. What else differs, chiefly the order of its good and bad steps,
    is its timing.

    Parameters
    ----------
    rates_a, rates_b
        Tables as for `variance`, equally long. They may hold posterior draws.
    start_a, start_b
        The abundances at the start of each period. By default a starts at the stable structure of
        its first step, and b where the projection of a ends.
    method
        "integrated" sums the sensitivities along the path from a to b, so the parts add up to the
        whole. "koons" is the approximation of Koons et al. (2016): elasticities midway along that
        path, times Δ ln μ and Δ ln σ. It leaves the timing and the start in its residual.
    """
    one_of("method", method, METHODS)
    formulas = formulas_of(cycle)
    a = read_rates(rates_a, formulas.rates, "the rates of period a", formulas.stages)
    b = read_rates(rates_b, formulas.rates, "the rates of period b", formulas.stages)
    if a.steps != b.steps:
        raise PopwidgetsError(
            f"The two periods must be equally long, but a has {a.steps} rows and b has {b.steps}. "
            f"Keep {min(a.steps, b.steps)} steps of each."
        )
    a.require_steps(2, "An LTRE between periods")
    matrices_a, matrices_b = (formulas.matrices(t.values, t.place) for t in (a, b))
    starts = [starting_point(formulas, start_a, matrices_a, "the start of period a")]
    if start_b is not None:
        starts.append(starting_point(formulas, start_b, matrices_b, "the start of period b"))
    draws = common_draws(a, b, *starts)
    a, b = spread(a, draws), spread(b, draws)
    first, *given = (shares(spread(start, draws))[:, 0] for start in starts)
    structure_a, growth_a = follow(a, matrices_a, first)
    second = given[0] if given else structure_a[:, -1]
    log_a, log_b = (np.log(g).mean(axis=1) for g in (growth_a, follow(b, matrices_b, second)[1]))

    def midway(at: tuple[int, ...]) -> str:
        return f"midway between period b's rates and those {a.place(at)}"

    reference = (a.values + b.values) / 2
    direct, indirect, by_start = real_time_slopes(formulas, reference, (first + second) / 2, midway)
    swings, mean = deviations(reference), reference.mean(axis=1)
    slopes = np.stack(
        [part.mean(axis=1) for part in (direct, indirect, swings * direct, swings * indirect)], -1
    )
    if method == "koons":
        shift, stretch, notes = _changes(a, b)
        contributions = slopes * np.stack([shift, shift, stretch, stretch], axis=-1) + 0.0
        start_effect = (by_start * (second - first)).sum(axis=-1)
        samples = balance(contributions, log_b - log_a, axis=(1, 2))
    else:
        contributions, start_effect = integrated_effects(formulas, a, b, first, second)
        samples = balance(contributions, log_b - log_a, axis=(1, 2), besides=start_effect)
        notes = [_BROKEN_PATH] if (abs(samples["residual"]) > 1e-6).any() else []
    slopes[..., :2] *= mean[..., np.newaxis]

    def table(values: Floats) -> pd.DataFrame:
        effects = list(EFFECTS[: values.shape[-1]])
        return pd.DataFrame(values.mean(axis=0), list(formulas.rates), effects)

    return PeriodsLTRE(
        contributions=table(contributions),
        observed=float(samples["observed"].mean()),
        explained=float(samples["explained"].mean()),
        residual=float(samples["residual"].mean()),
        elasticities=table(slopes),
        mean_growth=(float(np.exp(log_a.mean())), float(np.exp(log_b.mean()))),
        start_effect=float(start_effect.mean()),
        method=method,
        notes=(*a.notes, *b.notes, *notes),
        samples={**samples, "start_effect": start_effect},
    )


def _changes(a: Table, b: Table) -> tuple[Floats, Floats, list[str]]:
    """μ Δ ln μ and Δ ln σ of each rate, and notes on those that have no logarithm."""
    mean_a, mean_b = a.values.mean(axis=1), b.values.mean(axis=1)
    sd_a, sd_b = (deviations(t.values).std(axis=1, ddof=1) for t in (a, b))
    same_sign, both_vary = mean_a * mean_b > 0, (sd_a > 0) & (sd_b > 0)
    with np.errstate(divide="ignore", invalid="ignore"):
        shift = np.where(
            same_sign, (mean_a + mean_b) / 2 * np.log(mean_b / mean_a), mean_b - mean_a
        )
        stretch = np.where(both_vary, np.log(sd_b / sd_a), 2 * np.sign(sd_b - sd_a))
    notes = []
    for i, name in enumerate(a.columns):
        if (~same_sign & (mean_a != mean_b))[:, i].any():
            notes.append(
                f"The mean of {name} is zero in one period or changes sign, so its plain "
                "difference stands in for the difference of logarithms."
            )
        if (~both_vary & (sd_a != sd_b))[:, i].any():
            notes.append(
                f"{name} is constant in one period and has no ln σ, so Δσ over the mean of the "
                "two σ stands in for Δ ln σ."
            )
    return shift, stretch, notes
