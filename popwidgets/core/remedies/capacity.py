"""A carrying capacity that follows a trend or a covariate."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .. import checks
from ..census import Census, as_census
from ..checks import Floats
from ..display import Summarised, counted, show
from ..errors import PopwidgetsError
from ..fitting import Fit, fit
from ..fitting.diagnosis import unused_errors
from ..fitting.likelihood import aicc, allowed_loss, rss_ratio
from ..fitting.solvers.theta_batch import RSS, fit_rows, holding

# The search lets K change by up to this factor over the covariate's range.
_MOST_CHANGE = 1e4
_SCAN, _ZOOM = 161, 17


@dataclass(frozen=True, repr=False, eq=False)
class VaryingK(Summarised):
    """A fit in which K_t = K exp(effect · (x_t − mean x)), for a covariate x or for time.

    Attributes
    ----------
    effect
        The change in ln K for each unit of the covariate.
    capacity
        K_t at each count, indexed by time; NaN where the covariate is missing.
    adjusted
        The `Fit` of r against N · K / K_t. Its r_m, θ, K and log-likelihood are this model's. Its
        intervals and AICc take the effect as known; use `aicc` and `interval` here.
    constant
        The same model with a constant K, fitted to the same transitions.
    warnings
        Reasons to doubt the fit, in words.
    """

    effect: float
    capacity: pd.Series
    adjusted: Fit
    constant: Fit
    warnings: tuple[str, ...]
    _profile: "_Profile"

    @property
    def aicc(self) -> float:
        """Akaike's criterion for small samples, counting the effect and σ."""
        return aicc(self.adjusted.log_likelihood, len(self.adjusted.params) + 2, self.adjusted.n)

    def interval(self, level: float = 0.95) -> tuple[float, float]:
        """The profile-likelihood interval of the effect; infinite where the data set no bound."""
        profile = self._profile
        most = self.adjusted.rss * rss_ratio(allowed_loss(checks.confidence(level)), profile.r.size)
        return profile.edge(self.effect, most, -1), profile.edge(self.effect, most, 1)

    def summarised(self) -> tuple[str, list[tuple[str, str]], tuple[str, ...]]:
        low, high = self.interval()
        rows = [
            ("effect on ln K", f"{show(self.effect)} (95% interval {show(low)} to {show(high)})"),
            ("K", f"{show(self.capacity.min())} to {show(self.capacity.max())}"),
            ("return rate", show(self.adjusted.return_rate)),
            ("AICc", f"{show(self.aicc, 4)}; with a constant K, {show(self.constant.aicc, 4)}"),
        ]
        return f"Varying K, {self.adjusted.model_name} model", rows, self.warnings


@dataclass(frozen=True, eq=False)
class _Profile:
    """For a given effect the model is the ordinary one, in N · exp(−effect · x)."""

    log_N: Floats
    x: Floats
    r: Floats
    held: Floats

    @property
    def limit(self) -> float:
        return math.log(_MOST_CHANGE) / float(np.ptp(self.x))

    def squares(self, effects: Floats) -> Floats:
        crowding = self.log_N - np.outer(effects, self.x)
        rss = fit_rows(crowding, np.tile(self.r, (effects.size, 1)), "exact", self.held)[:, RSS]
        return np.where(np.isnan(rss), math.inf, rss)

    def scan(self) -> Floats:
        # Closest together about zero, where a small change in K is already a large one in fit.
        return self.limit * np.sinh(np.linspace(-5, 5, _SCAN)) / math.sinh(5)

    def best(self) -> float:
        effects = self.scan()
        for _ in range(8):
            place = int(self.squares(effects).argmin())
            best, around = effects[place], effects[max(place - 1, 0) : place + 2]
            effects = np.union1d(np.linspace(around[0], around[-1], _ZOOM - 1), best)
        return float(best)

    def edge(self, best: float, most: float, side: int) -> float:
        effects = np.append(self.scan(), best)
        effects = side * np.sort(side * effects[side * effects >= side * best])
        for _ in range(5):
            allowed = np.flatnonzero(self.squares(effects) <= most)
            last = allowed[-1] if allowed.size else 0
            if last == effects.size - 1:
                return side * math.inf
            effects = np.linspace(effects[last], effects[last + 1], _ZOOM)
        return float(effects[_ZOOM // 2])


def varying_k(census: Any, covariate: Any = None, model: str = "ricker") -> VaryingK:
    """Fit a model whose ln K is a straight line in a covariate, or in time.

    Parameters
    ----------
    covariate
        A value for each count, or a pandas Series indexed by the census's times. The value at a
        time sets K for the step that starts then. A missing value leaves that step out. With no
        covariate, K has a trend.
    model
        "ricker" or "theta-logistic".
    """
    census = as_census(census)
    checks.one_of("model", model, ("ricker", "theta-logistic"))
    values = census.times if covariate is None else _aligned(covariate, census)
    pairs = census.transitions()
    x = values[np.searchsorted(census.times, pairs["time"])]
    missing = int(np.isnan(x).sum())
    pairs, x = pairs[~np.isnan(x)], x[~np.isnan(x)]
    needed = 4 if model == "ricker" else 5
    if x.size < needed:
        raise PopwidgetsError(
            f"A varying K in the {model} model needs {needed} transitions"
            f"{'' if covariate is None else ' that start at a time with a covariate'}, but there "
            f"{'is' if x.size == 1 else 'are'} {x.size}. The counts run from "
            f"{census.times[0]:.10g} to {census.times[-1]:.10g}."
        )
    if np.ptp(x) == 0:
        raise PopwidgetsError(f"The covariate is always {x[0]:g}, so it cannot explain a change.")
    constant = fit(pairs, model)
    held = holding(theta=1.0) if model == "ricker" else holding()
    profile = _Profile(np.log(pairs["N"].to_numpy()), x - x.mean(), pairs["r"].to_numpy(), held)
    effect = profile.best()
    adjusted = fit(pairs.assign(N=pairs["N"] * np.exp(-effect * profile.x)), model)
    with np.errstate(over="ignore"):
        capacity = adjusted.params["K"] * np.exp(effect * (values - x.mean()))

    warnings = [*unused_errors(census), *adjusted.warnings]
    if missing:
        warnings.append(f"{counted(missing, 'transition')} left out for want of a covariate.")
    if abs(effect) >= 0.999 * profile.limit:
        warnings.append(
            "The effect is at the limit of the search. Growth follows the driver with little sign "
            "of crowding, so K means nothing here."
        )
    if covariate is None:
        warnings.append(
            "A population that only wanders, with no K at all, often seems to follow a trend. "
            "Look for a cause before you believe this one."
        )
    series = pd.Series(capacity, index=pd.Index(census.times, name="time"), name="K")
    return VaryingK(effect, series, adjusted, constant, tuple(warnings), profile)


def _aligned(covariate: Any, census: Census) -> Floats:
    values = checks.floats("covariate", covariate)
    if isinstance(covariate, pd.Series):
        if not pd.api.types.is_numeric_dtype(covariate.index) or not covariate.index.is_unique:
            raise PopwidgetsError(
                "The covariate's index must hold times as numbers, each once. To match its values "
                "to the counts in order, pass a list."
            )
        by_time = pd.Series(values, index=covariate.index.astype(float)).dropna().sort_index()
        matched = by_time.reindex(census.times, method="nearest", tolerance=1e-3 * census.step)
        values = matched.to_numpy()
    elif values.shape != census.times.shape:
        raise PopwidgetsError(
            f"The covariate has {counted(values.size, 'value')} for {counted(len(census), 'count')}"
            ". Give one for each count, or give each value its time."
        )
    if (np.abs(values) > 1e100).any():
        raise PopwidgetsError("The covariate holds an infinite value. Mark a missing one as NaN.")
    return values
