"""The result of ``fit(census, "logistic")``, and which series are cultures that it suits."""

import math
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from .. import checks
from ..census import Census
from ..checks import Floats
from ..display import counted, show
from ..errors import PopwidgetsError
from ..formula import Formula
from ..models import GrowthModel
from .bootstrap import Bootstrap
from .diagnosis import constant_series
from .logistic import NAMES, TimeCurve
from .result import Fit
from .state_space.series import ESTIMATE, GIVEN, LogCounts, usual_error

LOGISTIC, PARAMETERS = "logistic", NAMES[:3]
# A culture has at least this many counts, and grows at least so many times over.
_LEAST_COUNTS, _LEAST_RISE = 6, 3
# The share of the variance of ln(count) that its curve may leave, and if times are bare steps.
_MOST_MISSED, _MOST_MISSED_UNTIMED = 0.1, 0.01


@dataclass(frozen=True, repr=False, eq=False)
class LogisticFit(Fit):
    """As `Fit`, of dN/dt = r N (1 − N/K). `r` is for one unit of time, and `N0` is the first size.

    The counts scatter about the curve, so `sigma` is 0. `model` gives the growth over one step.
    """

    census: Census
    _: KW_ONLY
    time_curve: TimeCurve
    _point: Floats

    @classmethod
    def of(cls, census: Census, held: dict[str, float], error: str) -> "LogisticFit":
        least = len(PARAMETERS) - len(held) + 1
        if (positive := int((census.counts > 0).sum())) < max(least, 2):
            raise PopwidgetsError(
                f"Too few counts: the logistic curve needs at least {max(least, 2)} above zero, "
                f"and has {positive}."
            )
        series, shape = LogCounts.of(census, error), {**held, "theta": 1.0}
        if not np.nanmax(np.abs(series.logs)) > 1e-12:
            raise constant_series(math.exp(series.centre))
        curve = TimeCurve.of(series, shape)
        point = curve.best(shape)
        params = {**dict(zip(PARAMETERS, np.exp(point).tolist(), strict=False)), **held}
        far = {**shape, "K": 1e4 * math.exp(curve.logs.max())}
        status = "ok" if params["N0"] < params["K"] and curve.logs[-1] > curve.logs[0] else "failed"
        if "K" not in held and curve.rss(curve.best(far, point)) <= curve.rss(point) * 1.001 + 1e-7:
            params["K"], status = math.inf, "upper limit" if status == "ok" else status
        return cls(
            *(LOGISTIC, "exact", params, held, curve.rss(point), status, census, census.pairs),
            prototype=_over_a_step(census.step),
            time_curve=curve,
            _point=point,
        )

    @property
    def doubling_time(self) -> float:
        """ln 2 / r: how long a sparse population takes to double, in the census's unit of time."""
        return math.log(2) / self.params["r"]

    def size_at(self, times: Any) -> Any:
        """The curve's N at some times."""
        return np.exp(self.time_curve.at(self._point, checks.floats("times", times)))

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """Reasons not to trust the fit, in words."""
        if self.status == "failed":
            return ("The fit has failed: these counts do not rise towards a K.",)
        if not self.has_K:
            return ("Growth has not slowed enough to show K: far larger values fit about as well.",)
        if self._missed > _MOST_MISSED:
            return (
                "The counts stray far from the curve. It suits a steady rise from well below K; "
                "for good and bad years, fit the Ricker model.",
            )
        return ()

    @property
    def model(self) -> Formula | None:
        """The growth rate over one step of the census, or None if the curve has no K."""
        if self.status != "ok":
            return None
        return _over_a_step(self.census.step, self.params["r"], self.params["K"])

    @property
    def sigma(self) -> float:
        """0, since the population follows its curve."""
        return 0.0

    @property
    def measurement_error(self) -> float:
        """The SD of ln(count) about the curve, for a typical count."""
        weight = math.exp(np.log(self.time_curve.weights).mean())
        return math.sqrt(self.rss / weight / (self.n - len(self._free)))

    @property
    def log_likelihood(self) -> float:
        """Of the log counts."""
        return self.time_curve.log_likelihood(self._point)

    @property
    def return_rate(self) -> float:
        """The share of a small displacement from K undone in a step."""
        return -math.expm1(-self.params["r"] * self.census.step)

    @cached_property
    def states(self) -> pd.DataFrame:
        """A row a time: the `count`, and the curve's `size` with its 95% interval."""
        times, size = self.census.times, self.size_at(self.census.times)
        slopes = self.time_curve.slopes(self._point, self._free, times)
        reach = np.exp(np.minimum(1.96 * np.linalg.norm(slopes @ self._root, axis=1), 100))
        columns = {"count": self.census.counts, "size": size, "low": size / reach}
        return pd.DataFrame({**columns, "high": size * reach}, pd.Index(times, name="time"))

    @cached_property
    def covariance(self) -> pd.DataFrame:
        """The Gauss–Newton covariance of the free parameters; infinite if there is no K."""
        values, names = [self.params[it] for it in self._free], self._free
        if not np.isfinite(values).all():
            return pd.DataFrame(math.inf, names, names)
        return pd.DataFrame(np.outer(values, values) * (self._root @ self._root.T), names, names)

    def interval(self, name: str, level: float = 0.95) -> tuple[float, float]:
        """The profile interval of a parameter, or of "doubling_time"."""
        if checks.one_of("name", name, [*self.params, "doubling_time"]) == "doubling_time":
            low, high = self.interval("r", level)
            return math.log(2) / high, math.log(2) / low if low else math.inf
        if name in self.fixed:
            return self.fixed[name], self.fixed[name]
        shape = {**self.fixed, "theta": 1.0}
        return self.time_curve.interval(self._point, shape, name, checks.confidence(level))

    def bootstrap(
        self, resamples: int = 1000, seed: checks.Seed = None, *, threads: int | None = None
    ) -> Bootstrap:
        """Refit counts that are simulated about the curve."""
        curve, rng = self.time_curve, checks.generator(seed)
        spread = np.sqrt(self.rss / (self.n - len(self._free)) / curve.weights)
        logs, rows = curve.at(self._point, curve.times), []
        for _ in range(checks.whole("resamples", resamples, 1)):
            other = replace(curve, logs=logs + spread * rng.standard_normal(logs.size))
            point = other.best({**self.fixed, "theta": 1.0}, self._point)
            rows.append({**dict(zip(PARAMETERS, np.exp(point), strict=False)), "status": "ok"})
        return Bootstrap.of_simulations(rows, self._free_params, self.pairs.N.size)

    @property
    def _root(self) -> Floats:
        """A square root of the covariance of the free parameters' logarithms."""
        curve = self.time_curve
        slopes = curve.slopes(self._point, self._free, curve.times)
        variance = self.rss / (self.n - len(self._free)) * curve.inflation(self._point)
        return np.linalg.pinv(slopes * np.sqrt(curve.weights)[:, None], 1e-7) * math.sqrt(variance)

    @property
    def _missed(self) -> float:
        curve = self.time_curve
        misses = curve.logs - curve.at(self._point, curve.times)
        return float(np.mean(misses**2) / curve.logs.var())

    @cached_property
    def _K_interval(self) -> tuple[float, float]:
        return self.interval("K")

    @property
    def has_K(self) -> bool:
        """Whether growth has slowed enough to show where it will stop."""
        return self._K_interval[1] < 10 * self._K_interval[0]

    @property
    def _has_levelled(self) -> bool:
        return self.size_at(self.time_curve.times[-1]) >= 0.9 * self.params["K"] and self.has_K

    @property
    def n(self) -> int:
        return self.time_curve.logs.size

    def options(self) -> dict[str, Any]:
        return {}

    def _for_a_risk(self) -> tuple[GrowthModel, float]:
        raise PopwidgetsError(
            "The logistic curve puts every wobble down to counting, which leaves no noise for a "
            "risk. Take the risk from the counts themselves."
        )

    def unit_of(self, name: str) -> str:
        return f" {self.census._per_time}" * (name == "r")

    def in_words(self) -> str:
        """As "r = 0.8 an hour (a doubling time of 0.87 hours) and K = 665"."""
        rate = f"r = {show(self.params['r'], 2)}{self.unit_of('r')}"
        doubling = self.census.span_in_words(float(f"{self.doubling_time:.2g}") / self.census.step)
        K = f" and K = {show(self.params['K'])}" * self.has_K
        return f"{rate} (a doubling time of {doubling}){K}"

    def summarised(self) -> tuple[str, list[tuple[str, str]], tuple[str, ...]]:
        rows = self._estimate_rows()
        rows += [
            ("doubling time", self.census.span_in_words(self.doubling_time / self.census.step)),
            ("τ", show(self.measurement_error, 5)),
            ("status", self.status),
        ]
        return self._titled(f"Logistic fit to {counted(self.n, 'count')}"), rows, self.warnings


def fit_logistic(
    census: Census | None,
    method: str,
    fixed: Mapping[str, float],
    error: float | str | None,
    reml: bool,
) -> LogisticFit:
    """The arguments are those of the public `fit`."""
    if census is None:
        raise PopwidgetsError("The logistic curve is fitted to counts and their times, not pairs.")
    if method != "exact" or reml or (error and not isinstance(error, str)):
        raise PopwidgetsError(
            "The logistic curve is fitted by least squares, and finds the size of the errors in "
            "counting itself. Leave out the method, REML and any number for the error."
        )
    held = {}
    for name, value in fixed.items():
        checks.one_of("A parameter held in the logistic model", name, PARAMETERS)
        held[name] = checks.positive(name, value)
    return LogisticFit.of(census, held, usual_error(census) if error in (None, GIVEN) else ESTIMATE)


def culture(census: Census) -> LogisticFit | None:
    """The logistic fit, if the counts rise steadily from far below K and are not by year."""
    counts = census.counts[~np.isnan(census.counts)]
    positive = counts[counts > 0]
    by_year = census.time_unit == "year" or (not census.time_unit and 1700 < census.times[0] < 2200)
    if by_year or positive.size < _LEAST_COUNTS or census.left_out:
        return None
    if not counts[-1] >= _LEAST_RISE * positive[0]:
        return None
    fit = LogisticFit.of(census, {}, usual_error(census))
    most = _MOST_MISSED if census.time_unit or census.step != 1 else _MOST_MISSED_UNTIMED
    return fit if fit.status != "failed" and fit._missed <= most else None


def _over_a_step(step: float, r: float = 1.0, K: float = 100.0) -> Formula:
    text = f"-log(exp(-r * {step:.12g}) + (1 - exp(-r * {step:.12g})) * N / K)"
    return Formula(text, name=LOGISTIC, r=r, K=K)
