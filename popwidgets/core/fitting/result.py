"""A fitted growth model, and what can be asked of it."""

import math
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from .. import checks
from ..census import Census, Pairs
from ..checks import Floats
from ..display import Plotted, Summarised, show, symbol
from ..errors import PopwidgetsError
from ..formula import Formula, slopes_of
from ..jit import in_blocks
from ..models import ALLEE_MODELS, FITTED_MODELS, MODELS, GrowthModel, return_rate_of
from .bootstrap import BLOCK_VALUES, Bootstrap, drawn, status_column
from .likelihood import aicc, allowed_loss, log_likelihood, rss_ratio, sibly_rss_ratio
from .solvers.solution import Solution, Solver

# For the logistic and state-space fits, which have their own `interval` and `bootstrap`.
_NO_SOLVER: Any = None


@dataclass(frozen=True, repr=False, eq=False)
class Fit(Summarised, Plotted):
    """The result of `fit`.

    Attributes
    ----------
    params
        The estimates, keyed like the model's arguments. K is NaN if the curve has none.
    status
        "ok", "lower limit", "upper limit" or "failed". `warnings` says what that means here.
    rss
        The residual sum of squares, weighted by N for the Allee models.
    census
        The counts, or None for a fit to (N, r) pairs.
    pairs
        The columns of `transitions`, as arrays.
    """

    model_name: str
    method: str
    params: dict[str, float]
    fixed: dict[str, float]
    rss: float
    status: str
    census: Census | None
    pairs: Pairs
    _: KW_ONLY
    prototype: GrowthModel
    _solver: Solver = _NO_SOLVER
    # Intervals are measured from the true peak, wherever another method happened to stop.
    _exact_solver: Solver = _NO_SOLVER
    _doubts: Callable[["Fit"], tuple[str, ...]] | None = None

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """Reasons not to trust the fit, in words."""
        return self._doubts(self) if self._doubts else ()

    @property
    def model(self) -> GrowthModel | None:
        """The fitted model, or None if a failed fit left a parameter without a value."""
        try:
            return self.prototype.with_values(**self.params)
        except PopwidgetsError:
            return None

    @property
    def transitions(self) -> pd.DataFrame:
        """What was fitted: time, N and r."""
        return pd.DataFrame(self.pairs._asdict())

    @property
    def error_model(self) -> str:
        """Either "environmental" (each residual has variance σ²) or "demographic" (σ²/N)."""
        return "demographic" if self.model_name in ALLEE_MODELS else "environmental"

    @property
    def sigma(self) -> float:
        """σ: √(rss/n), or for the Allee models σ_d = √(rss/(n − p)), as in their papers."""
        return math.sqrt(self.rss / self._variance_divisor)

    @property
    def measurement_error(self) -> float:
        """τ, the SD of ln(count) about ln(true size): 0, unless the fit allowed for error."""
        return 0.0

    @cached_property
    def sizes(self) -> pd.Series:
        """The `size` of `states` alone, by time."""
        return self.states["size"]

    @cached_property
    def states(self) -> pd.DataFrame:
        """A row a time: the `count`, and the true `size` with its 95% interval, `low` to `high`.

        A fit that allows for no error takes each size to be the count.
        """
        if self.census is None:
            raise PopwidgetsError("A fit to (N, r) pairs has no series of sizes. Fit the counts.")
        columns = dict.fromkeys(("count", "size", "low", "high"), self.census.counts)
        return pd.DataFrame(columns, pd.Index(self.census.times, name="time"))

    @property
    def log_likelihood(self) -> float:
        """The log-likelihood of the growth rates, at the σ that maximises it."""
        return float(log_likelihood(self.rss, self.n) + np.log(self._weights).sum() / 2)

    @property
    def aicc(self) -> float:
        """Akaike's criterion for small samples, counting σ; infinite for too few transitions."""
        return aicc(*self._score())

    @property
    def return_rate(self) -> float:
        """The share of a small displacement from K undone in a step: r_m·θ, for the θ-logistic."""
        if isinstance(model := self.model, Formula):
            if "K" not in model.landmarks:
                raise PopwidgetsError(
                    "This fit has no return rate, since its curve never falls through zero growth."
                )
            return return_rate_of(model)
        if "r_m" in self.params:
            return self.params["r_m"] * self.params.get("theta", 1.0)
        if "return_rate" in self.params:
            return self.params["return_rate"]
        raise PopwidgetsError(
            f"A return rate is estimated by the ricker, gompertz and theta-logistic models, and "
            f"this fit is {self.model_name}."
        )

    @cached_property
    def covariance(self) -> pd.DataFrame:
        """The Gauss–Newton covariance of the free parameters; infinite if they are confounded."""
        names, model = self._free, self.model
        covariance = np.full((len(names), len(names)), math.inf)
        if model is not None and names:
            jacobian = np.column_stack([self._slope(model, name) for name in names])
            jacobian *= np.sqrt(self._weights)[:, None]
            lengths = np.linalg.norm(jacobian, axis=0)
            if np.isfinite(lengths).all() and lengths.min() > 0:
                _, singular, axes = np.linalg.svd(jacobian / lengths, full_matrices=False)
                if singular[-1] > 1e-8 * singular[0]:
                    root = axes / singular[:, None] / lengths
                    covariance = self.rss / (self.n - len(names)) * root.T @ root
        return pd.DataFrame(covariance, index=names, columns=names)

    @property
    def standard_errors(self) -> dict[str, float]:
        """From `covariance`. They assume a round summit: in a gully, trust `interval` instead."""
        return dict(zip(self._free, np.sqrt(np.diag(self.covariance)).tolist(), strict=True))

    def interval(self, name: str, level: float = 0.95) -> tuple[float, float]:
        """The profile-likelihood interval of a parameter, or of "return_rate".

        It spans every value that the data allow, even if some between its ends are not. An end at
        a limit of the search, at 0 or at infinity means that the data set no bound on that side.
        For the `sibly` method it is that paper's F-based interval.
        """
        derived = ["return_rate"] if self.has_r_m else []
        checks.one_of("name", name, [*self.params, *derived])
        level = checks.confidence(level)
        if name in self.fixed:
            return self.fixed[name], self.fixed[name]
        if name in derived and "r_m" in self.fixed:
            return self._return_rates_of_held_r_m(level)
        _, N, r = self.pairs
        if self.method == "sibly":
            most = self.rss * float(sibly_rss_ratio(level, self.n - len(self._free)))
        else:
            least = self.rss if self.method == "exact" else self._best_holding({}).rss
            most = least * rss_ratio(allowed_loss(level), self.n)
        most += 1e-13 * float(self._weights @ r**2)  # a perfect fit must pass despite rounding
        return self._solver.interval(N, r, self.fixed, name, most)

    def bootstrap(
        self, resamples: int = 1000, seed: checks.Seed = None, *, threads: int | None = None
    ) -> Bootstrap:
        """Refit resamples of the (N, r) pairs in the same way, as Clark et al. (2010) did."""
        _, N, r = self.pairs
        draws = drawn(resamples, self.n, seed)
        rows = np.empty((len(draws), len(self.params) + 2))

        def fit_some(some: slice) -> None:
            weights = draws[some].astype(np.int64)
            rows[some] = self._solver.solve_resamples(N, r, weights, self.fixed)

        in_blocks(fit_some, len(draws), block=max(1, BLOCK_VALUES // self.n), threads=threads)
        columns = dict(zip(self.params, rows.T, strict=False))
        if self.has_r_m:
            columns["return_rate"] = columns["r_m"] * columns.get("theta", 1.0)
        columns["sigma"] = np.sqrt(rows[:, -2] / self._variance_divisor)
        samples = pd.DataFrame({**columns, "status": status_column(rows[:, -1])})
        return Bootstrap(samples, draws, self._free_params)

    def options(self) -> dict[str, Any]:
        """The arguments with which `fit` makes this fit again."""
        return {"method": self.method, "fixed": self.fixed}

    def _best_holding(self, held: dict[str, float]) -> Solution:
        """The true peak, whatever the method, with these parameters held too."""
        return self._exact_solver.solve(self.pairs.N, self.pairs.r, {**self.fixed, **held})

    def _return_rates_of_held_r_m(self, level: float) -> tuple[float, float]:
        thetas = self.interval("theta", level) if "theta" in self.params else (1.0, 1.0)
        low, high = sorted(self.fixed["r_m"] * theta for theta in thetas)
        return low, high

    def _score(self) -> tuple[float, int, int]:
        """What ranks it among other models: a log-likelihood, its parameters, and its terms."""
        return self.log_likelihood, len(self._free) + 1, self.n

    def _for_a_risk(self) -> tuple[GrowthModel, float]:
        """The curve and the σ from which a risk follows."""
        if self.model is None:
            raise PopwidgetsError(
                "This fit found no growth curve, so it says nothing about extinction. Try a "
                "simpler model."
            )
        return self.model, self.sigma

    def unit_of(self, name: str) -> str:
        """What follows a parameter's value: " a year" for a rate, and else nothing."""
        is_rate = self.prototype.name in FITTED_MODELS and self.model_name not in ALLEE_MODELS
        is_rate &= name in ("r", "r_m", "return_rate")
        return f" {self.census.per_step}" if is_rate and self.census is not None else ""

    def _estimate_rows(self) -> list[tuple[str, str]]:
        return [
            (symbol(name), show(value, 6) + self.unit_of(name) + " (held)" * (name in self.fixed))
            for name, value in self.params.items()
        ]

    def _slope(self, model: GrowthModel, name: str) -> Floats:
        N = self.pairs.N
        if isinstance(model, Formula):
            return slopes_of(model, [name], N)[:, 0]
        value = model.params[name]
        # A threshold or an exponent of N can be 0, where a step in proportion to it would be lost.
        scale = {"a": float(N.mean()), "gamma": 1.0}.get(name, 0.0)
        step = 1e-6 * (max(abs(value), scale) or 1.0)
        above, below = (model.with_values(**{name: value + d}).growth(N) for d in (step, -step))
        with np.errstate(invalid="ignore", over="ignore"):
            return (above - below) / (2 * step)

    @property
    def has_r_m(self) -> bool:
        """In a formula, a parameter of that name may mean anything."""
        return "r_m" in self.params and self.model_name in MODELS

    @property
    def n(self) -> int:
        return self.pairs.N.size

    @property
    def _free(self) -> list[str]:
        return [name for name in self.params if name not in self.fixed]

    @property
    def _free_params(self) -> dict[str, float]:
        return {name: self.params[name] for name in self._free}

    @property
    def _weights(self) -> Floats:
        return self.pairs.N if self.error_model == "demographic" else np.ones(self.n)

    @property
    def _variance_divisor(self) -> int:
        return self.n - len(self._free) if self.error_model == "demographic" else self.n

    def summarised(self) -> tuple[str, list[tuple[str, str]], tuple[str, ...]]:
        rows = self._estimate_rows()
        rows += [
            ("σ", show(self.sigma, 5)),
            ("log-likelihood", show(self.log_likelihood, 7)),
            ("AICc", show(self.aicc, 5)),
            ("status", self.status),
        ]
        if self.census is not None and not any(map(self.unit_of, self.params)):
            rows.append(("rates are for", self.census.span_in_words()))
        title = f"{self.prototype.title} fit ({self.method}) to {self.n:,} transitions"
        return self._titled(title), rows, self.warnings

    def _titled(self, title: str) -> str:
        name = "" if self.census is None else self.census.name
        return f"{title} of {name}" if name else title
