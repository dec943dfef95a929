"""Fitting the delayed Gompertz model, which is a regression of r on ln N and the ln N before it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..census import Census, Pairs
from ..checks import Floats
from ..display import show
from ..errors import PopwidgetsError
from ..models import DelayedGompertz, GrowthModel
from .result import Fit
from .solvers.solution import FAILED, NO_FIT, OK, Solution, span

_SLOPES = ("direct", "delayed")


def with_earlier_counts(census: Census | None) -> tuple[Pairs, Floats]:
    """The transitions that have a positive count one step before them, and those counts."""
    if census is None:
        raise PopwidgetsError(
            "The delayed model needs the counts in order of time, and (N, r) pairs have none. Fit "
            "it to the counts."
        )
    pairs = census.pairs
    places = np.searchsorted(census.times, pairs.time)
    kept = np.append(False, census._usable())[places]
    return Pairs(*(column[kept] for column in pairs)), census.counts[places[kept] - 1]


def only_with_earlier_counts(census: Census | None) -> Census:
    """The census without the transitions that the delayed model cannot use."""
    usable = with_earlier_counts(census)[0].time
    assert census is not None
    unusable = np.setdiff1d(census.pairs.time, usable).tolist()
    return census.replaced(left_out=tuple(sorted({*census.left_out, *unusable})))


@dataclass(frozen=True, eq=False)
class DelaySolver:
    """Least squares, for transitions whose earlier counts are `before`."""

    before: Floats

    def solve(self, N: Floats, r: Floats, fixed: Mapping[str, float]) -> Solution:
        return self._weighted(N, r, np.ones(r.size), fixed)

    def solve_resamples(
        self, N: Floats, r: Floats, draws: NDArray[np.int64], fixed: Mapping[str, float]
    ) -> Floats:
        found = (self._weighted(N, r, np.sqrt(weights), fixed) for weights in draws)
        return np.array([[*it.params.values(), it.rss, it.status] for it in found])

    def interval(
        self, N: Floats, r: Floats, fixed: Mapping[str, float], name: str, most_rss: float
    ) -> tuple[float, float]:
        def excess(value: float) -> float:
            return self.solve(N, r, {**fixed, name: value}).rss - most_rss

        best, reach = self.solve(N, r, fixed).params[name], np.geomspace(1e-3, 100, 16)
        offsets = np.concatenate([-reach, [0], reach])
        if name != "K":
            return span(excess, best + offsets, (-math.inf, math.inf))
        middle = best if 1e-100 < best < 1e100 else float(np.median(N))
        low, high = span(
            lambda it: excess(math.exp(it)), math.log(middle) + offsets, (-math.inf, math.inf)
        )
        return (0.0, math.inf) if math.isnan(low) else (math.exp(low), math.exp(high))

    def _weighted(
        self, N: Floats, r: Floats, roots: Floats, fixed: Mapping[str, float]
    ) -> Solution:
        centre = math.log(fixed["K"]) if "K" in fixed else float(np.log(N).mean())
        columns = dict(zip(_SLOPES, centre - np.log([N, self.before]), strict=True))
        rest = r - sum(fixed[name] * columns.pop(name) for name in _SLOPES if name in fixed)
        if "K" not in fixed:
            columns["level"] = np.ones(r.size)
        design = np.reshape([*columns.values()], (-1, r.size)).T * roots[:, None]
        found, _, rank, _ = np.linalg.lstsq(design, rest * roots, rcond=1e-10)
        if rank < len(columns):
            cause = (
                "Each count follows so exactly from the last that their effects cannot be told "
                "apart."
            )
            return Solution(dict.fromkeys((*_SLOPES, "K"), math.nan), math.nan, NO_FIT, (cause,))
        values = {**fixed, **dict(zip(columns, found.tolist(), strict=True))}
        total = values["direct"] + values["delayed"]
        shift = values.get("level", 0.0) / total if total else math.inf
        K = fixed.get("K", math.exp(centre + shift) if abs(centre + shift) < 700 else math.nan)
        params = {"direct": values["direct"], "delayed": values["delayed"], "K": K}
        rss = float(((rest * roots - design @ found) ** 2).sum())
        cause = ""
        if not (total > 0 and K > 0):
            cause = (
                "growth does not fall as the population stays larger, so nothing holds it at a K"
            )
        elif not N.min() <= K <= N.max():
            cause = f"K = {show(K)} lies outside the counts, so it is a guess"
        warnings = (f"The fit has failed: {cause}.",) if cause else ()
        return Solution(params, rss, FAILED if cause else OK, warnings)


class DelayedFit(Fit):
    """A fit of the delayed model."""

    def _slope(self, model: GrowthModel, name: str) -> Floats:
        assert isinstance(model, DelayedGompertz) and isinstance(self._solver, DelaySolver)
        if name == "K":
            return np.full(self.n, (model.direct + model.delayed) / model.K)
        return np.log(model.K / (self.pairs.N if name == "direct" else self._solver.before))
