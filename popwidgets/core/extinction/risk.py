"""The chance that a counted population falls to a given size, with all that is unknown about it."""

import math
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np
import pandas as pd

from .. import checks
from ..census import Census, are_whole, as_census
from ..checks import Floats
from ..display import Summarised, counted, listed, percent, show
from ..errors import PopwidgetsError
from ..fitting import Fit
from ..models import MODELS, DelayedGompertz, Exponential, checked_model
from ..simulation import simulate
from . import stepping
from .plausible import RUNS, WALK, Evidence
from .process import Diffusion

HORIZON, LONGEST = 50, 2000
_STEPPED_PATHS = 2000


@dataclass(frozen=True, repr=False, eq=False)
class Risk(Summarised):
    """The result of `risk`. Never quote `probability` without its `interval`.

    Attributes
    ----------
    probability
        The chance of being at `threshold` or below at some census within `horizon` steps.
    start
        The size that the futures start from: the last count, unless another was given.
    notes
        What it rests on, in words.
    """

    census: Census
    probability: float
    start: float
    threshold: float
    horizon: int
    notes: tuple[str, ...]
    _: KW_ONLY
    _weights: dict[str, float]
    # For each model, a row a draw of its parameters, and a column a step.
    _chances: dict[str, Floats]
    _paths: Floats

    def interval(self, level: float = 0.9) -> tuple[float, float]:
        """The band that spans the central `level` of the chances under every plausible model."""
        low, high = self._band(level, slice(-1, None))
        return float(low[0]), float(high[0])

    def by_step(self, level: float = 0.9) -> pd.DataFrame:
        """The `probability` within each number of steps, and its band from `low` to `high`."""
        low, high = self._band(level, slice(None))
        columns = {"probability": _mean(self._weights, self._chances), "low": low, "high": high}
        return pd.DataFrame(columns).rename_axis("steps")

    @property
    def models(self) -> pd.DataFrame:
        """A row a plausible model: its `weight`, its `probability`, and its 90% band."""
        rows = {
            name: (self._weights[name], it[:, -1].mean(), *np.quantile(it[:, -1], [0.05, 0.95]))
            for name, it in self._chances.items()
        }
        columns = ["weight", "probability", "low", "high"]
        return pd.DataFrame.from_dict(rows, "index", columns=columns).rename_axis("model")

    def _band(self, level: float, steps: slice) -> tuple[Floats, Floats]:
        tail = (1 - checks.confidence(level)) / 2
        ends = np.array(
            [np.quantile(it[:, steps], [tail, 1 - tail], axis=0) for it in self._chances.values()]
        )
        # A few dire draws can lift the mean above the band.
        mean = _mean(self._weights, self._chances)[steps]
        return np.minimum(ends[:, 0].min(axis=0), mean), np.maximum(ends[:, 1].max(axis=0), mean)

    def _figure(self) -> str:
        """As "about 44% (90% band: 3% to 97%)"."""
        figure, (low, high) = chance(self.probability), map(chance, self.interval())
        spread = f"90% band: {low} to {high}" if low != high else "so is its whole 90% band"
        return f"{'about ' * figure[0].isdigit()}{figure} ({spread})"

    def _in_words(self) -> str:
        return (
            f"The chance of falling from {show(self.start)} to {show(self.threshold)} within "
            f"{self.census._span(self.horizon)} is {self._figure()}."
        )

    def _summary(self) -> tuple[str, list[tuple[str, str]], tuple[str, ...]]:
        rows = [
            (_title(str(name)), f"{chance(it.probability)} ({chance(it.low)} to {chance(it.high)})")
            for name, it in self.models.iterrows()
        ]
        return self._in_words(), rows, self.notes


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
        probability = float(_mean(self.weights, chances)[-1])
        return Risk(
            *(self.census, probability, size, threshold, horizon, self._notes()),
            _weights=self.weights,
            _chances=chances,
            _paths=sizes,
        )

    def diffusion(self, threshold: float) -> Diffusion:
        """The leading curve as a diffusion, for questions that stepping cannot answer."""
        name, model = WALK, None
        for curve in (
            sorted(self.weights, key=lambda it: -self.weights[it]) * self.evidence.has_settled
        ):
            if curve in MODELS and (values := self.evidence.peaks[curve][0].values)["K"] > 0:
                name, model = (
                    curve,
                    MODELS[curve](*map(values.get, MODELS[curve].parameter_names())),
                )
                break
        best = self.evidence.peaks[name][0].values
        sigma = np.median(self.draws.get(name, next(iter(self.draws.values())))[:, stepping.SIGMA])
        return Diffusion(
            model or Exponential(best["a"]), 0.0, max(sigma**2, 1e-12), threshold, log_growth=True
        )

    def _notes(self) -> tuple[str, ...]:
        evidence, census = self.evidence, self.census
        leading = [_title(name) for name, weight in self.weights.items() if weight]
        others = [_title(name) for name, weight in self.weights.items() if not weight]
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
            f"A low figure is no promise of safety: it leaves out any disaster that these {seen} "
            "did not show, an Allee effect, and the bad luck of being few."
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


def tenfold_fall(census: Census) -> tuple[float, float]:
    """The last count above zero, and the size at which it counts as lost by default."""
    last = float(census.counts[census.counts > 0][-1])
    return last, float(max(round(last / 10), 1)) if are_whole(
        census.counts
    ) and last > 1 else last / 10


def last_zeros(census: Census) -> str:
    """ "The last 4 counts are zero", or nothing if the last count is above zero."""
    known = census.counts[~np.isnan(census.counts)]
    zeros = int(np.cumprod(known[::-1] == 0).sum())
    if zeros == known.size > 1:
        return "Every count is zero"
    return (
        ""
        if not zeros
        else f"The last {'count is' if zeros == 1 else f'{zeros:,} counts are'} zero"
    )


def chance(share: float) -> str:
    """No simulation makes an outcome certain, or tells one in 200 from less."""
    return "under 1%" if share < 0.01 else "over 99%" if share > 0.99 else percent(share)


def _mean(weights: dict[str, float], chances: dict[str, Floats]) -> Floats:
    return np.minimum(sum(weights[name] * it.mean(axis=0) for name, it in chances.items()), 1.0)


def _title(name: str) -> str:
    return (
        "delayed Gompertz"
        if name == DelayedGompertz.name
        else name
        if name in (WALK, RUNS)
        else MODELS[name].title
    )


def _models(titles: list[str]) -> str:
    return f"{listed(titles)} model{'s' * (len(titles) > 1)}"
