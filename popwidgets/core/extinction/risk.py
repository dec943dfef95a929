"""The chance that a counted population falls to a given size, with all that is unknown about it."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import checks
from ..census import Census, as_census
from ..checks import Floats
from ..display import counted, listed, show
from ..errors import PopwidgetsError
from ..fitting import Fit
from ..models import MODELS, Exponential, GrowthModel, checked_model
from ..simulation import simulate
from . import stepping
from .last_count import last_zeros, tenfold_fall
from .plausible import TITLES, WALK, Evidence
from .process import Diffusion
from .result import Risk, weighted_mean

HORIZON, LONGEST = 50, 2000
_STEPPED_PATHS = 2000


@dataclass(frozen=True, eq=False)
class Futures:
    """All that a risk takes from the counts. Any number of questions can be put to it."""

    census: Census
    evidence: Evidence
    weights: dict[str, float]
    draws: dict[str, Floats]
    luck: stepping.Luck

    @classmethod
    def of(
        cls, census: Census, seed: checks.Seed, measurement_error: float | str | None = None
    ) -> "Futures":
        rng = checks.generator(seed)
        if zeros := last_zeros(census):
            raise PopwidgetsError(
                f"{zeros}, so there is no population to forecast from. It has died out, or is too "
                "rare for these surveys to find."
            )
        evidence = Evidence.of(census, measurement_error, rng)
        weights = evidence.weights()
        draws = {name: evidence.draws(name, rng) for name in weights}
        return cls(census, evidence, weights, draws, stepping.Luck.of(rng))

    def risk(
        self, threshold: float | None = None, horizon: int = HORIZON, start: float | None = None
    ) -> Risk:
        """As the function `risk`."""
        last, tenth = tenfold_fall(self.census)
        size = last if start is None else checks.positive("start", start)
        tenth = tenth if start is None else size / 10
        threshold = tenth if threshold is None else checks.positive("threshold", threshold)
        horizon, centre = checks.whole("horizon", horizon, 1, LONGEST), self.evidence.series.centre
        if threshold >= size:
            raise PopwidgetsError(
                f"The population is at {show(size)}, so it is at or below the threshold of "
                f"{show(threshold)} already. Choose a lower threshold."
            )
        chances, paths = {}, []
        for name, draws in self.draws.items():
            if start is not None:
                draws = draws.copy()
                draws[:, [stepping.START, stepping.BEFORE]] = math.log(size) - centre
                draws[:, stepping.START_SD] = 0
            chances[name], logs = self.luck.chances(draws, math.log(threshold) - centre, horizon)
            paths.append(
                logs[np.linspace(0, len(logs) - 1, round(30 * self.weights[name])).astype(int)]
            )
        sizes = np.exp(np.minimum(np.vstack(paths) + centre, 700))
        probability = float(weighted_mean(self.weights, chances)[-1])
        return Risk(
            *(self.census, probability, size, threshold, horizon, self._notes()),
            _weights=self.weights,
            _chances=chances,
            _paths=sizes,
        )

    def diffusion(self, threshold: float) -> Diffusion:
        """The leading curve as a diffusion, for questions that stepping cannot answer."""
        peaks = {name: found[0].values for name, found in self.evidence.peaks.items()}
        curves = [it for it in self.weights if it in peaks and peaks[it]["K"] > 0]
        name = WALK
        model: GrowthModel = Exponential(peaks[WALK]["a"])
        if curves and self.evidence.has_settled:
            name = max(curves, key=self.weights.__getitem__)
            model = MODELS[name](*(peaks[name][it] for it in MODELS[name].parameter_names()))
        # At the peak itself σ may be zero.
        draws = self.draws.get(name, next(iter(self.draws.values())))
        variance = max(float(np.median(draws[:, stepping.SIGMA])) ** 2, 1e-12)
        return Diffusion(model, 0.0, variance, threshold, log_growth=True)

    def _notes(self) -> tuple[str, ...]:
        evidence, census = self.evidence, self.census
        leading = [TITLES[name] for name, weight in self.weights.items() if weight]
        others = [TITLES[name] for name, weight in self.weights.items() if not weight]
        if evidence.has_settled:
            basis = f"Density dependence is shown, so the figure is from the {_models(leading)}"
        elif evidence.regulation.shown:
            basis = "The counts have not settled about a K, so the figure carries the trend on"
        else:
            basis = "Density dependence is not shown, so the figure carries the trend on"
        notes = [basis + (f"; the band also spans the {_models(others)}." if others else ".")]
        if zeros := int((census.counts == 0).sum() - (evidence.census.counts == 0).sum()):
            notes.append(
                f"{counted(zeros, 'zero')} in the counts stood at half the smallest other count, "
                "so the true risk may be higher."
            )
        if evidence.series.times[0] > evidence.census.times[evidence.census.counts > 0][0]:
            notes.append(f"It rests on the counts from {evidence.series.times[0]:.10g} on.")
        if np.isnan(census.counts[-1]):
            notes.append(
                f"It looks ahead from the last count, at {evidence.series.times[-1]:.10g}."
            )
        seen = census._span((evidence.series.times[-1] - evidence.series.times[0]) / census.step)
        notes.append(
            f"It leaves out any disaster that these {seen} did not show, an Allee effect, and the "
            "bad luck of being few, so a low figure is no promise of safety."
        )
        return tuple(notes)


def risk(
    census: Any,
    threshold: float | None = None,
    horizon: int = HORIZON,
    seed: checks.Seed = None,
    *,
    start: float | None = None,
    measurement_error: float | str | None = None,
) -> Risk:
    """The chance that a population falls to `threshold` within `horizon` steps, with its band.

    Futures are stepped under every model that the counts leave plausible, with parameters drawn in
    proportion to how well they fit. A series that ends in a zero is refused.

    Parameters
    ----------
    threshold
        By default a tenth of the last count.
    start
        A true size to start from. By default it is what the counts say of the last one.
    measurement_error
        As for `fit`. By default the census's standard errors if it has any, and else an estimate.
    """
    return Futures.of(as_census(census), seed, measurement_error).risk(threshold, horizon, start)


def stepped_chance(
    fit: Fit, start: float, threshold: float, horizon: int, seed: checks.Seed
) -> float:
    """The chance of reaching `threshold` if a fit's estimates were exact, a step at a time."""
    noise = (0.0, fit.sigma**2) if fit.error_model == "demographic" else (fit.sigma, 0.0)
    sizes = simulate(
        checked_model(fit.model),
        horizon + 1,
        noise[0],
        _STEPPED_PATHS,
        seed,
        start=start,
        demographic=noise[1],
    )
    return float((sizes.min(axis=1) <= threshold).mean())


def _models(titles: list[str]) -> str:
    return f"{listed(titles)} model{'s' * (len(titles) > 1)}"
