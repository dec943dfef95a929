"""A fit that allows for measurement error."""

import math
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ... import checks
from ...census import Census
from ...checks import Floats
from ...display import counted, show, symbol
from ...errors import PopwidgetsError
from ...models import Exponential, GrowthModel, checked_model
from ..bootstrap import Bootstrap
from ..diagnosis import SHAPE_NOT_TOLD, curve_warnings, is_among
from ..likelihood import aicc, allowed_loss
from ..result import Fit
from ..solvers.solution import FAILED, LOWER_LIMIT, OK, STATUSES, UPPER_LIMIT
from ..solvers.theta_search import THETA_RANGE
from .curved import CurvedSurface
from .doubts import noise_warnings, series_warnings
from .linear import LinearSurface
from .posterior import draws_from
from .series import ESTIMATE, GIVEN
from .surface import ERROR, SIGMA, Peak, Surface

_DRAWS = 400
# A σ under this share of τ is as good as 0.
_COLLAPSED = 0.05


@dataclass(frozen=True, repr=False, eq=False)
class StateSpaceFit(Fit):
    """As `Fit`. Its `sigma` is the population's own noise, and its `rss` is NaN."""

    census: Census
    _: KW_ONLY
    _surface: Surface
    _peaks: list[Peak]

    @classmethod
    def of(
        cls,
        census: Census,
        prototype: GrowthModel,
        held: dict[str, float],
        surface: Surface,
        peaks: list[Peak],
    ) -> "StateSpaceFit":
        params = _estimates(prototype, held, peaks[0])
        method = "REML" if getattr(surface, "reml", False) else "ML"
        status = STATUSES[_status(params, held, surface, peaks[0])]
        return cls(
            *(prototype.name, method, params, held, math.nan, status, census, census.pairs),
            prototype=prototype,
            _surface=surface,
            _peaks=peaks,
        )

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """Reasons not to trust the fit, in words."""
        surface, warnings = self._surface, []
        if self.model_name == "gompertz" and self.status.endswith("limit"):
            warnings.append(
                "The return rate ran to 0, where the model is a random walk and K means nothing."
                if self.status == "lower limit"
                else f"The return rate ran to its upper limit, {show(self.return_rate)}."
            )
        elif self.model_name != "exponential":
            warnings += curve_warnings(self, _sizes(surface))
        if self.status == "ok" and "theta" in self._free:
            straight = surface.peaks({**self.fixed, "theta": 1.0})[0]
            if self.log_likelihood - straight.log_likelihood < allowed_loss(0.95):
                warnings.append(SHAPE_NOT_TOLD)
        warnings += noise_warnings(surface, self._peaks, self.fixed, list(self.params))
        return (*warnings, *series_warnings(surface, self.census))

    @property
    def sigma(self) -> float:
        """σ, the SD of the population's own noise in a step."""
        return self._peaks[0].values[SIGMA]

    @property
    def measurement_error(self) -> float:
        """τ, the SD of ln(count) about ln(true size). Of given errors, the root mean square."""
        return self._peaks[0].values[ERROR]

    @property
    def log_likelihood(self) -> float:
        """Of the log counts: given the first, unless the model has a stationary start."""
        return self._peaks[0].log_likelihood

    @property
    def aicc(self) -> float:
        """Akaike's criterion for small samples, counting σ, and τ if that was estimated."""
        k = len(self._free) + 1 + self._surface.is_free(ERROR, {})
        n = self.n + self._is_stationary - (self.method == "REML")
        return aicc(self.log_likelihood, k, n)

    @cached_property
    def sizes(self) -> pd.Series:
        """The `size` of `states` alone, which is far quicker to find than its interval."""
        series, logs = self._surface.series, self._surface.states(self._peaks[0])
        with np.errstate(over="ignore"):
            sizes = pd.Series(np.exp(logs + series.centre), series.times, name="size")
        return sizes.reindex(pd.Index(self.census.times, name="time"))

    @cached_property
    def states(self) -> pd.DataFrame:
        """A row a time: the `count`, and the true `size` with its 95% interval, `low` to `high`.

        The size is the likeliest under the estimates. Its interval allows for their uncertainty,
        so it does not close up when τ is estimated as 0.
        """
        series = self._surface.series
        logs = self._surface.states(self._peaks[0])
        family = CurvedSurface(series.without_long_gaps(), self.model_name)
        if family.series.intervals[0].size < len(self.params) + 1:
            raise PopwidgetsError(
                "These counts are too many steps apart to follow the sizes between them. Give the "
                "census a longer step."
            )
        start = family.peaks(self.fixed)[0]
        means, spreads = family.smoothed(
            draws_from(family, start, self.fixed, _DRAWS, checks.generator(0))
        )
        found = ~np.isnan(means).any(axis=1)
        means, spreads = np.vstack([logs, means[found]]), np.vstack([0 * logs, spreads[found]])
        middle = means.mean(axis=0)
        reach = 1.96 * np.sqrt(means.var(axis=0) + (spreads**2).mean(axis=0))
        ends = {"low": np.minimum(middle - reach, logs), "high": np.maximum(middle + reach, logs)}
        with np.errstate(over="ignore"):
            sizes = np.exp(pd.DataFrame({"size": logs, **ends}, series.times) + series.centre)
        times = pd.Index(self.census.times, name="time")
        return pd.DataFrame({"count": self.census.counts}, times).join(sizes)

    def interval(self, name: str, level: float = 0.95) -> tuple[float, float]:
        """As for any fit, and also of "sigma" and "measurement_error".

        It spans every value that the data allow, even if some between its ends are not.
        """
        checks.one_of("name", name, [*self.params, *["return_rate"] * self.has_r_m, SIGMA, ERROR])
        loss = allowed_loss(checks.confidence(level))
        if name == "return_rate" and "r_m" in self.fixed:
            return self._return_rates_of_held_r_m(level)
        if not self._surface.is_free(name, self.fixed):
            return self._peaks[0].values[name], self._peaks[0].values[name]
        return self._surface.interval(name, self.fixed, self._peaks, loss)

    @cached_property
    def covariance(self) -> pd.DataFrame:
        """From the curvature of the likelihood at its peak; infinite if that is not a summit."""
        names, best = self._free, self._peaks[0]
        steps = np.diag([self._small_step(name) for name in names])

        def height(move: Floats) -> float:
            held = {name: self.params[name] + it for name, it in zip(names, move, strict=True)}
            return self._surface.climb({**self.fixed, **held}, best, 1e-9).log_likelihood

        covariance = np.full(steps.shape, math.inf)
        if self.status == "ok" and names:
            bends = np.array(
                [[height(u - v) + height(v - u) - height(u + v) - height(-u - v) for u in steps]
                 for v in steps]
            )  # fmt: skip
            if np.isfinite(bends).all() and np.linalg.eigvalsh(bends).min() > 0:
                covariance = 4 * steps @ np.linalg.inv(bends) @ steps
        return pd.DataFrame(covariance, index=names, columns=names)

    def bootstrap(
        self, resamples: int = 1000, seed: checks.Seed = None, *, threads: int | None = None
    ) -> Bootstrap:
        """Refit counts simulated from the fit, since two pairs share each count's error."""
        resamples, rng = checks.whole("resamples", resamples, 1), checks.generator(seed)
        series = self._surface.series
        model, (_, steps, _, guess) = checked_model(self.model), series.nodes
        logs = rng.standard_normal((steps.size, resamples))
        for t, step in enumerate(steps):
            if step == math.inf:
                logs[t] = guess[t]
                continue
            growth = step * model.growth(np.exp(logs[t - 1] + series.centre))
            logs[t] = (logs[t - 1] + growth + self.sigma * math.sqrt(step) * logs[t]).clip(-50, 50)
        errors = self.measurement_error * np.sqrt(series.shares) + 0 * series.logs
        rows = []
        for path in logs[series.places].T:
            counted_path = replace(series, logs=path + errors * rng.standard_normal(path.size))
            surface = replace(self._surface, series=counted_path)
            peak = surface.fitted(self.fixed)[0]
            params = _estimates(self.prototype, self.fixed, peak)
            derived = {name: peak.values[name] for name in ["return_rate"] * self.has_r_m}
            status = STATUSES[_status(params, self.fixed, surface, peak)]
            rows.append({**params, **derived, SIGMA: peak.values[SIGMA], "status": status})
        return Bootstrap.of_simulations(rows, self._free_params, self.pairs.N.size)

    def _for_a_risk(self) -> tuple[GrowthModel, float]:
        surface, held, best, model = self._surface, self.fixed, self._peaks[0], self.model
        if model is None:
            surface, held = LinearSurface(surface.series, "exponential", reml=True), {}
            best = surface.fitted(held)[0]
            model = Exponential(best.values["r"])
        if best.values[SIGMA] > _COLLAPSED * best.values[ERROR]:
            return model, best.values[SIGMA]
        # No population is free of luck, so take the mean of the values that the counts allow.
        sigmas = surface.series.spread * (np.arange(20) + 0.5) / 20
        heights = np.array([surface.climb({**held, SIGMA: it}, best, 1e-3)[0] for it in sigmas])
        return model, float(np.average(sigmas, weights=np.exp(heights - heights.max())))

    def _small_step(self, name: str) -> float:
        scale = self._surface.scale(name, self._peaks[0])
        return 0.01 * scale.step * (self.params[name] if scale.log else 1)

    @property
    def _is_stationary(self) -> bool:
        return self.model_name == "gompertz" and not isinstance(self._surface, CurvedSurface)

    def _score(self) -> tuple[float, int, int]:
        surface, height = self._surface, self.log_likelihood
        if self._is_stationary:
            surface = CurvedSurface(surface.series.without_long_gaps(), self.model_name)
            height = surface.peaks(self.fixed)[0].log_likelihood
        parameters = len(self._free) + 1 + surface.is_free(ERROR, {})
        return height, parameters, surface.series.intervals[0].size

    def options(self) -> dict[str, Any]:
        series = self._surface.series
        error = ESTIMATE if math.isnan(series.error) else series.error
        given = GIVEN if series.errors_given else error
        return {"fixed": self.fixed, "measurement_error": given, "reml": self.method == "REML"}

    @property
    def n(self) -> int:
        return self._surface.series.intervals[0].size

    def summarised(self) -> tuple[str, list[tuple[str, str]], tuple[str, ...]]:
        _, rows, warnings = super().summarised()
        known = "" if self._surface.is_free(ERROR, {}) else " (given)"
        rows.insert(len(self.params) + 1, (symbol(ERROR), show(self.measurement_error, 5) + known))
        counts = counted(_sizes(self._surface).size, "count")
        title = f"{self.prototype.title} state-space fit ({self.method}) to {counts}"
        return self._titled(title), rows, warnings


def _estimates(prototype: GrowthModel, held: dict[str, float], peak: Peak) -> dict[str, float]:
    params = {name: peak.values[name] for name in prototype.parameter_names()}
    for limit in THETA_RANGE:
        if "theta" not in held and abs(params.get("theta", 0) / limit - 1) < 1e-3:
            params["theta"] = limit
            if "r_m" not in held:
                params["r_m"] = peak.values["return_rate"] / limit
    return params


def _sizes(surface: Surface) -> Any:
    logs = surface.series.logs
    return np.exp(logs[~np.isnan(logs)] + surface.series.centre)


def _status(params: dict[str, float], held: dict[str, float], surface: Surface, peak: Peak) -> int:
    if "K" not in params:
        return OK
    rate = params.get("r_m", params.get("return_rate", 1.0))
    if "return_rate" in params.keys() - held.keys() and not isinstance(surface, CurvedSurface):
        if rate < 1e-5:
            return LOWER_LIMIT
        if rate > (2 if surface.series.is_even else 1) - 1e-5:
            return UPPER_LIMIT

    def loss_at(K: float) -> float:
        return peak.log_likelihood - surface.climb({**held, "K": K}, peak, 1e-3).log_likelihood

    if not (rate > 0 and is_among(params["K"], _sizes(surface), loss_at)):
        return FAILED
    if "theta" in params.keys() - held.keys() and params["theta"] in THETA_RANGE:
        return LOWER_LIMIT if params["theta"] < 1 else UPPER_LIMIT
    return OK
