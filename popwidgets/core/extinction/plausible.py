"""The models that a series leaves plausible, each with parameters drawn from its posterior."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..census import Census
from ..checks import Floats
from ..errors import PopwidgetsError
from ..fitting.delay import with_earlier_counts
from ..fitting.regulation import Regulation, recent, regulation
from ..fitting.state_space.curved import CurvedSurface
from ..fitting.state_space.posterior import draws_from
from ..fitting.state_space.series import LogCounts
from ..fitting.state_space.surface import Peak
from ..models import MODELS, DelayedGompertz
from . import stepping

WALK = "exponential"
# The same, with each growth rate carrying over a part of the last.
RUNS, _MOST_MEMORY, _LEAST_FOR_RUNS = "runs-of-luck", 0.8, 8
_CURVES = ("gompertz", "ricker", "theta-logistic")
TITLES = {WALK: WALK, RUNS: RUNS, DelayedGompertz.name: "delayed Gompertz"}
TITLES |= {name: MODELS[name].title for name in _CURVES}
_RIVAL_AICC = 4.0
_DRAWS = {WALK: 600, "gompertz": 400, "ricker": 200, "theta-logistic": 200}
# A population has settled at K once its counts have crossed it this often.
_CROSSINGS = 3
LEAST_INTERVALS = 4


@dataclass(frozen=True, eq=False)
class Evidence:
    """What a series says of its dynamics, with measurement error allowed for.

    `peaks` has those of each simple model that there are counts enough for.
    """

    census: Census
    series: LogCounts
    regulation: Regulation
    peaks: dict[str, list[Peak]]

    @classmethod
    def of(
        cls, census: Census, measurement_error: float | str | None, rng: np.random.Generator
    ) -> "Evidence":
        filled = _without_zeros(census)
        series = recent(filled, measurement_error)
        changes = series.intervals[0]
        if changes.size < LEAST_INTERVALS:
            raise PopwidgetsError(
                f"Too few counts: a risk needs at least {LEAST_INTERVALS + 1} above zero, and "
                f"there are {changes.size + 1}."
            )
        if np.ptp(changes / series.intervals[1]) < 1e-9:
            raise PopwidgetsError(
                "These counts are constant, or change at a constant rate, so they show nothing "
                "of the good and bad years on which a risk depends."
            )
        # A dip to a stand-in for zero and back would pass for regulation, so the test skips zeros.
        tested = regulation(census, measurement_error, rng)
        names = [name for name in _CURVES if math.isfinite(_penalty(series, name))]
        peaks = {name: CurvedSurface(series, name).peaks({}) for name in (WALK, *names)}
        return cls(filled, series, tested, peaks)

    @property
    def aicc(self) -> dict[str, float]:
        """Of the exponential model, and of each curve that falls as numbers rise."""
        return {
            name: _penalty(self.series, name) - 2 * best.log_likelihood
            for name, (best, *_) in self.peaks.items()
            if name == WALK or (best.values["b"] > 0 and math.isfinite(best.log_likelihood))
        }

    @property
    def has_settled(self) -> bool:
        """Whether density dependence is shown, about a K that the counts keep crossing."""
        if not self.regulation.shown:
            return False
        aicc, logs = self.aicc, self.series.logs[~np.isnan(self.series.logs)]
        curves = sorted(aicc.keys() - {WALK}, key=aicc.__getitem__)
        if not curves:
            return False
        above = np.exp(logs + self.series.centre) > self.peaks[curves[0]][0].values["K"]
        return int((above[1:] != above[:-1]).sum()) >= _CROSSINGS

    def weights(self) -> dict[str, float]:
        """The plausible models, and each one's share in the single figure."""
        aicc = self.aicc
        walk = aicc.pop(WALK)
        least = min([*aicc.values(), *[walk] * (not self.has_settled)])
        support = {
            name: math.exp((least - it) / 2)
            for name, it in aicc.items()
            if it <= least + _RIVAL_AICC
        }
        delayed = {DelayedGompertz.name: 0.0} if self.regulation.has_delay else {}
        if not self.has_settled:
            runs = {RUNS: 0.0} if not self.regulation.shown and self._may_have_runs else {}
            return {WALK: 1.0, **runs, **dict.fromkeys(support, 0.0), **delayed}
        if delayed:
            return {DelayedGompertz.name: 1.0, **dict.fromkeys(support, 0.0)}
        return {name: value / sum(support.values()) for name, value in support.items()}

    def draws(self, name: str, rng: np.random.Generator) -> Floats:
        """A table for `stepping`, of a plausible model."""
        if name in (RUNS, DelayedGompertz.name):
            return self._draws_with_memory(name, rng)
        surface = CurvedSurface(self.series, name)
        models = draws_from(surface, self.peaks[name][0], {}, _DRAWS[name], rng, wary=True)
        means, spreads = (it[:, -1] for it in surface.smoothed(models))
        start = np.where(np.isnan(means), self.series.logs[-1], means)
        return np.column_stack([models[:, :4], 0 * start, start, np.nan_to_num(spreads), start])

    @cached_property
    def _lagged(self) -> tuple[Floats, Floats, Floats]:
        """ln N, the ln N before it, and r, wherever there are all three."""
        (time, N, r), before = with_earlier_counts(self.census)
        late, centre = time >= self.series.times[0], self.series.centre
        return np.log(N[late]) - centre, np.log(before[late]) - centre, r[late]

    @property
    def _may_have_runs(self) -> bool:
        now, before, r = self._lagged
        return r.size >= _LEAST_FOR_RUNS and (now - before) @ (r - r.mean()) > 0

    def _draws_with_memory(self, name: str, rng: np.random.Generator) -> Floats:
        """From the posterior of a regression, which takes the counts as exact."""
        (now, before, r), count = self._lagged, _DRAWS["gompertz"]
        causes = [now - before] if name == RUNS else [-now, -before]
        design = np.column_stack([np.ones(r.size), *causes])
        inverse, width = np.linalg.pinv(design), design.shape[1]
        misses = r - design @ (inverse @ r)
        sigma = np.sqrt(misses @ misses / rng.chisquare(r.size - width, count))
        root = np.linalg.qr(inverse.T, mode="r")
        found = inverse @ r + sigma[:, None] * rng.standard_normal((count, width)) @ root
        if name == RUNS:
            memory = found[:, 1].clip(0, _MOST_MEMORY)
            level = found[:, 0] + (found[:, 1] - memory) * causes[0].mean()
            found = np.column_stack([level, -memory, memory])
        draws = np.zeros((count, 8))
        draws[:, [stepping.A, stepping.B, stepping.DELAYED]] = found
        draws[:, stepping.SIGMA] = sigma
        draws[:, [stepping.BEFORE, stepping.START]] = self.series.nodes[3, -2:]
        return draws


def _without_zeros(census: Census) -> Census:
    """Each zero between positive counts becomes half the smallest of those.

    To skip it would hide the worst years, on which a risk most depends.
    """
    positive = census.counts > 0
    inside = np.logical_or.accumulate(positive) & np.logical_or.accumulate(positive[::-1])[::-1]
    if not (zero := inside & (census.counts == 0)).any():
        return census
    errors = census.standard_errors
    return census._changed(
        counts=np.where(zero, census.counts[positive].min() / 2, census.counts),
        standard_errors=None if errors is None else np.where(zero, np.nan, errors),
    )


def _penalty(series: LogCounts, name: str) -> float:
    """AICc's, counting the variances that are estimated."""
    n = series.intervals[0].size
    k = len(MODELS[name].parameter_names()) + 1 + math.isnan(series.error)
    return 2 * k * n / (n - k - 1) if n > k + 1 else math.inf
