"""LTREs of one series: its variance, and its changes from step to step.

Each has a transient and an asymptotic form. They differ only in the growth rate that is explained
and in what it depends on, which a `_Growth` holds.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..checks import Floats
from ..errors import PopwidgetsError
from ..matrices import LifeCycle
from ..matrices.asymptotics import dominant_root, dominant_vectors
from ..matrices.formulas import Place, first_true
from ..matrices.life_cycle import formulas_of
from ..matrices.reading import read_rates
from ..matrices.table import Table
from .record import line_up
from .results import SequentialLTRE, VarianceLTRE, balance

_VARIANCE, _CHANGE = "An LTRE of variance", "An LTRE of step-to-step change"


def variance(cycle: LifeCycle, rates: Any, abundances: Any = None) -> VarianceLTRE:
    """Split the variance of the realised growth rate among vital rates and stages.

    With x running over the rates and the stages' shares, and s = ∂λ/∂x at their means, the
    contribution of x_i is s_i Σ_j cov(x_i, x_j) s_j (Koons et al. 2016, eqns 5 and 6).

    Parameters
    ----------
    rates
        A row a step and a column a rate, with years in a column or the index if you like.
    abundances
        A column a stage, and a row for the start of each step; one more row may close the last.
        A single row is a start to project from, and None starts at the first stable structure.

    Posterior draws may be a table with a row a draw and columns such as ``phi[3]`` and ``N[2,14]``,
    a table with a column named "draw", arrays of draws × steps × columns, or a dict of draws ×
    steps arrays by name. The result then has credible intervals.
    """
    return _variance(_realised(cycle, rates, abundances, 3, _VARIANCE))


def sequential(cycle: LifeCycle, rates: Any, abundances: Any = None) -> SequentialLTRE:
    """Split each change in the realised growth rate among vital rates and stages.

    The contribution of x is (x_{t+1} − x_t) ∂λ/∂x, with the derivative taken midway between the
    two steps. The arguments are those of `variance`.
    """
    return _sequential(_realised(cycle, rates, abundances, 2, _CHANGE))


def asymptotic_variance(cycle: LifeCycle, rates: Any) -> VarianceLTRE:
    """The classical LTRE: split the variance of each step's λ₁ among the vital rates."""
    return _variance(_asymptotic(cycle, rates, 3, _VARIANCE))


def asymptotic_sequential(cycle: LifeCycle, rates: Any) -> SequentialLTRE:
    """The classical LTRE: split each change in λ₁ among the vital rates."""
    return _sequential(_asymptotic(cycle, rates, 2, _CHANGE))


@dataclass(frozen=True)
class _Growth:
    """A growth rate (draws, steps), its causes (draws, steps, names) and its slope in them."""

    kind: str
    values: Floats
    names: list[str]
    causes: Floats
    sensitivities: Callable[[Floats, Place], Floats]
    rates: Table
    notes: tuple[str, ...]

    def series(self) -> pd.Series:
        return pd.Series(self.values.mean(axis=0), self.rates.times, name=self.kind)


def _realised(cycle: LifeCycle, rates: Any, abundances: Any, least: int, purpose: str) -> _Growth:
    record = line_up(cycle, rates, abundances, least, purpose)
    formulas = record.formulas

    def sensitivities(at: Floats, place: Place) -> Floats:
        values, structure = np.split(at, [len(formulas.rates)], axis=-1)
        yields = formulas.matrices(values, place).sum(axis=-2)
        growth = (yields * structure).sum(axis=-1, keepdims=True)
        by_rate = formulas.slopes(values, np.ones_like(structure), structure, place)
        return np.concatenate([by_rate, yields - growth], axis=-1)

    causes = np.concatenate([record.rates.values, record.structure], axis=-1)
    names = [*formulas.rates, *formulas.stages]
    return _Growth(
        "realised", record.growth, names, causes, sensitivities, record.rates, record.notes
    )


def _asymptotic(cycle: LifeCycle, rates: Any, least: int, purpose: str) -> _Growth:
    formulas = formulas_of(cycle)
    table = read_rates(rates, formulas.rates, known=formulas.stages)
    table.require_steps(least, purpose)

    def sensitivities(at: Floats, place: Place) -> Floats:
        right, left = dominant_vectors(formulas.matrices(at, place))
        if undefined := first_true(np.isnan(right[..., 0])):
            raise PopwidgetsError(
                f"λ₁ is a repeated eigenvalue {place(undefined)}, so it has no "
                "sensitivities and there is no asymptotic LTRE. The transient LTRE still works."
            )
        return formulas.slopes(at, left, right, place)

    roots = dominant_root(formulas.matrices(table.values, table.place))
    names = list(formulas.rates)
    return _Growth("asymptotic", roots, names, table.values, sensitivities, table, table.notes)


def deviations(values: Floats) -> Floats:
    """Departures from the mean over steps; exactly zero for what varies only by rounding."""
    varies = np.ptp(values, axis=1, keepdims=True) > 1e-13 * abs(values).max(axis=1, keepdims=True)
    return (values - values.mean(axis=1, keepdims=True)) * varies


def _variance(growth: _Growth) -> VarianceLTRE:
    draws, steps = growth.values.shape
    slopes = growth.sensitivities(growth.causes.mean(axis=1), growth.rates.place)
    effects = deviations(growth.causes) * slopes[:, np.newaxis]
    contributions = np.einsum("dti,dt->di", effects, effects.sum(axis=-1)) / (steps - 1) + 0.0
    samples = balance(contributions, (deviations(growth.values) ** 2).sum(axis=1) / (steps - 1))
    pooled = effects.reshape(draws * steps, -1)
    mean, names = contributions.mean(axis=0), growth.names
    observed, explained = float(samples["observed"].mean()), float(mean.sum())
    stages = mean[len(growth.rates.columns) :].sum()
    return VarianceLTRE(
        contributions=pd.Series(mean, names, name="contribution"),
        observed=observed,
        explained=explained,
        residual=observed - explained,
        covariances=pd.DataFrame(pooled.T @ pooled / (draws * (steps - 1)), names, names),
        sensitivities=pd.Series(slopes.mean(axis=0), names, name="sensitivity"),
        growth=growth.series(),
        structure_share=float(stages / explained) if explained > 0 else np.nan,
        notes=growth.notes,
        samples=samples,
    )


def _sequential(growth: _Growth) -> SequentialLTRE:
    def place(at: tuple[int, ...]) -> str:
        return f"midway to the next step from that {growth.rates.place(at)}"

    midpoints = (growth.causes[:, 1:] + growth.causes[:, :-1]) / 2
    contributions = np.diff(growth.causes, axis=1) * growth.sensitivities(midpoints, place) + 0.0
    samples = balance(contributions, np.diff(growth.values, axis=1))
    times = growth.rates.times[1:]

    def series(name: str) -> pd.Series:
        return pd.Series(samples[name].mean(axis=0), times, name=name)

    return SequentialLTRE(
        contributions=pd.DataFrame(contributions.mean(axis=0), times, growth.names),
        observed=series("observed"),
        explained=series("explained"),
        residual=series("residual"),
        growth=growth.series(),
        notes=growth.notes,
        samples=samples,
    )
