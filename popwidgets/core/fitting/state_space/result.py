"""A fit that allows for measurement error."""

import math
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import Any, NoReturn

import numpy as np
import pandas as pd

from ... import checks
from ...census import Census, Pairs
from ...display import counted, show, symbol
from ...errors import PopwidgetsError
from ...models import GrowthModel
from ..diagnosis import SHAPE_NOT_TOLD, curve_warnings
from ..likelihood import allowed_loss
from ..result import Fit
from ..solvers.solution import FAILED, LOWER_LIMIT, OK, STATUSES, UPPER_LIMIT, Solution
from ..solvers.theta_search import THETA_RANGE
from .curved import CurvedSurface
from .doubts import noise_warnings, series_warnings
from .posterior import draws_from
from .series import ESTIMATE, GIVEN
from .surface import ERROR, SIGMA, Peak, Surface

_DRAWS = 400


@dataclass(frozen=True, repr=False, eq=False)
class StateSpaceFit(Fit):
    """As `Fit`. Its `sigma` is the population's own noise, and its `rss` is NaN."""

    _: KW_ONLY
    _surface: Surface
    _peaks: list[Peak]

    @classmethod
    def of(
        cls,
        census: Census,
        pairs: Pairs,
        prototype: GrowthModel,
        held: dict[str, float],
        surface: Surface,
        peaks: list[Peak],
    ) -> "StateSpaceFit":
        params = {name: peaks[0].values[name] for name in prototype.parameter_names()}
        for limit in THETA_RANGE:
            if "theta" not in held and abs(params.get("theta", 0) / limit - 1) < 1e-3:
                params["theta"] = limit
                if "r_m" not in held:
                    params["r_m"] = peaks[0].values["return_rate"] / limit
        method = "REML" if getattr(surface, "reml", False) else "ML"
        status = STATUSES[_status(params, held, surface)]
        no_solver: Any = None
        return cls(
            *(prototype.name, method, params, held, math.nan, status, census, pairs),
            _prototype=prototype,
            _solver=no_solver,
            _exact_solver=no_solver,
            _surface=surface,
            _peaks=peaks,
        )

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """Reasons not to trust the fit, in words."""
        assert self.census is not None
        surface, warnings = self._surface, []
        if self.model_name == "gompertz" and self.status.endswith("limit"):
            warnings.append(
                "The return rate ran to 0, where the model is a random walk and K means nothing."
                if self.status == "lower limit"
                else f"The return rate ran to its upper limit, {show(self.return_rate)}."
            )
        elif self.model_name != "exponential":
            solution = Solution(self.params, math.nan, STATUSES.index(self.status))
            warnings += curve_warnings(solution, "exact", self.fixed, _sizes(surface))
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
        """Of the log counts: all of them for the Gompertz model, and else given the first."""
        return self._peaks[0].log_likelihood

    @property
    def aicc(self) -> float:
        """Akaike's criterion for small samples, counting σ, and τ if that was estimated."""
        k = len(self._free) + 1 + self._surface.is_free(ERROR, {})
        n = self._n + (self.model_name == "gompertz") - (self.method == "REML")
        return -2 * self.log_likelihood + 2 * k * n / (n - k - 1) if n > k + 1 else math.inf

    @cached_property
    def states(self) -> pd.DataFrame:
        """A row a time: the `count`, and the true `size` with its 95% interval, `low` to `high`.

        The size is the likeliest under the estimates. Its interval allows for their uncertainty,
        so it does not close up when τ is estimated as 0.
        """
        assert self.census is not None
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
        counts = pd.DataFrame(
            {"count": self.census.counts}, pd.Index(self.census.times, name="time")
        )
        return counts.join(sizes)

    def interval(self, name: str, level: float = 0.95) -> tuple[float, float]:
        """As for any fit, and also of "sigma" and "measurement_error".

        It spans every value that the data allow, even if some between its ends are not.
        """
        checks.one_of("name", name, [*self.params, *["return_rate"] * self._has_r_m, SIGMA, ERROR])
        loss = allowed_loss(checks.confidence(level))
        if name == "return_rate" and "r_m" in self.fixed:
            thetas = self.interval("theta", level) if "theta" in self.params else (1.0, 1.0)
            low, high = sorted(self.fixed["r_m"] * theta for theta in thetas)
            return low, high
        if not self._surface.is_free(name, self.fixed):
            return self._peaks[0].values[name], self._peaks[0].values[name]
        return self._surface.interval(name, self.fixed, self._peaks, loss)

    @property
    def covariance(self) -> NoReturn:
        """Refused: the summit is seldom round."""
        raise PopwidgetsError(
            "A fit with measurement error has no standard errors, since its likelihood is a ridge "
            "that often peaks at an edge. Use its interval."
        )

    def bootstrap(
        self, resamples: int = 1000, seed: checks.Seed = None, *, threads: int | None = None
    ) -> NoReturn:
        """Refused: the pairs are not independent."""
        raise PopwidgetsError(
            "A fit with measurement error cannot be bootstrapped by pairs, since each count's "
            "error is shared by two of them. Use its profile intervals."
        )

    def _options(self) -> dict[str, Any]:
        error = self._surface.series.error
        given = (
            GIVEN if self._surface.series.errors_given else ESTIMATE if math.isnan(error) else error
        )
        return {"fixed": self.fixed, "measurement_error": given, "reml": self.method == "REML"}

    @property
    def _n(self) -> int:
        return self._surface.series.intervals[0].size

    def _summary(self) -> tuple[str, list[tuple[str, str]], tuple[str, ...]]:
        _, rows, warnings = super()._summary()
        known = "" if self._surface.is_free(ERROR, {}) else " (given)"
        rows.insert(len(self.params) + 1, (symbol(ERROR), show(self.measurement_error, 5) + known))
        assert self.census is not None
        rows.append(("rates are for", self.census._span()))
        counts = counted(_sizes(self._surface).size, "count")
        title = f"{self._prototype.title} state-space fit ({self.method}) to {counts}"
        return (
            title + (f" of {self.census.name}" if self.census.name else ""),
            rows,
            warnings,
        )


def _sizes(surface: Surface) -> Any:
    logs = surface.series.logs
    return np.exp(logs[~np.isnan(logs)] + surface.series.centre)


def _status(params: dict[str, float], held: dict[str, float], surface: Surface) -> int:
    if "K" not in params:
        return OK
    rate = params.get("r_m", params.get("return_rate", 1.0))
    if "return_rate" in params.keys() - held.keys():
        if rate < 1e-5:
            return LOWER_LIMIT
        if rate > (2 if surface.series.is_even else 1) - 1e-5:
            return UPPER_LIMIT
    sizes = _sizes(surface)
    if not (rate > 0 and sizes.min() <= params["K"] <= sizes.max()):
        return FAILED
    if "theta" in params.keys() - held.keys() and params["theta"] in THETA_RANGE:
        return LOWER_LIMIT if params["theta"] < 1 else UPPER_LIMIT
    return OK
