"""A population's future, worked out a stage at a time so that a panel can show each."""

import math
from collections.abc import Generator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ...core.allee.risk import band_of, resampled_risks
from ...core.checks import Floats
from ...core.errors import PopwidgetsError
from ...core.extinction import Diffusion, Paths
from ...core.extinction.steps import in_steps
from ...core.fitting import Fit
from ...core.forecast.result import Risk
from ...kit import Progress
from ..counts.census_charts import round_up

_PATHS, _PILOT = 400, 8
# Futures in whole steps: of the best fit, and of each bootstrap fit.
_STEPPED, _RESAMPLED = 4000, 200
# Steps of simulation: how many are taken while a slider waits, and how many at most.
_QUICK_STEPS, _MOST_STEPS = 2e5, 1.5e6


@dataclass(frozen=True, eq=False)
class Outlook:
    """The future of a population.

    Attributes
    ----------
    risk
        The `Diffusion` that it follows. With every plausible model, the leading one's, which
        gives only the times to extinction and the charts by size.
    start
        Its first size.
    times, chances
        Times ahead, and the chance that it is extinct by each.
    fit
        The fit behind the curve, or None.
    loss
        The log-likelihood that this fit gives up by holding θ.
    counts
        The positive counts, if there are any.
    time_unit
        What one step is called.
    paths
        Simulated futures; None without the charts `paths` and `risk`, or if they would take too
        long.
    band
        The central 90% of the chances over bootstrap fits, or the band of `forecast` if `spans`;
        None without a fit to exact counts, or without the chart `risk`.
    lost
        How many of those fits had no curve.
    forecast
        What `pw.risk` makes of the same question; None unless the curve is fitted to counts.
    spans
        Whether `chances`, `band` and `paths` are those of `forecast`.
    stepped
        Whether they are those of the fitted curve in whole steps, which can overshoot and crash.
    """

    risk: Diffusion
    start: float
    times: Floats
    chances: Floats
    fit: Fit | None
    loss: float
    counts: Floats
    time_unit: str
    paths: Paths | None = None
    band: pd.DataFrame | None = None
    lost: int = 0
    forecast: Risk | None = None
    spans: bool = False
    stepped: bool = False

    @property
    def chance(self) -> float:
        """The chance of extinction within the time ahead."""
        return float(self.chances[-1])

    @property
    def _is_diffusion(self) -> bool:
        """Whether the chances over time are those of `risk` itself."""
        return not (self.spans or self.stepped)

    @cached_property
    def upper(self) -> float:
        """The size that counts as recovery: K, unless there is none above the threshold."""
        K, threshold = self.risk.model.landmarks.get("K", 0.0), self.risk.threshold
        return min(K, 1e50) if 1.01 * threshold < K else min(round_up(3 * self.start), 1e50)

    @cached_property
    def hit_probability(self) -> float:
        """The chance of extinction before recovery."""
        return self.risk.hit_probability(self.start, self.upper)

    @cached_property
    def median_time(self) -> float:
        """The time by which half of such populations are extinct."""
        return self.risk.median_time(self.start)

    @cached_property
    def log10_mean_time(self) -> float:
        """The logarithm of `mean_time`, however large that is."""
        return self.risk.log10_mean_time(self.start)

    @property
    def mean_time(self) -> float:
        """The mean time to extinction; infinite if some last for ever."""
        return 10.0**self.log10_mean_time if self.log10_mean_time < 308 else math.inf


def spanning(forecast: Risk, leading: Diffusion, fit: Fit | None, time_unit: str) -> Outlook:
    """The outlook under every plausible model."""
    table, census = forecast.by_step().rename_axis("time"), forecast.census
    times = table.index.to_numpy(float)
    return Outlook(
        *(leading, forecast.start, times, table["probability"].to_numpy(), fit, 0.0),
        counts=census.counts[census.counts > 0],
        time_unit=time_unit,
        paths=Paths.of_steps(forecast.futures(_PATHS), forecast.threshold),
        band=table[["low", "high"]].set_axis(pd.Index(times, name="time")),
        forecast=forecast,
        spans=True,
    )


def stepped(outlook: Outlook, steps: int, seed: int) -> Outlook:
    """With the chances and the futures of its curve in whole steps."""
    paths = in_steps(outlook.risk, outlook.start, steps, _STEPPED, seed)
    return replace(
        outlook, times=paths.times, chances=paths.extinct_by(), paths=paths, stepped=True
    )


def with_paths(outlook: Outlook, seed: int) -> Generator[Progress, None, Outlook]:
    """With as many simulated futures as there is time for."""
    future = outlook.risk, outlook.start, outlook.times
    if not (pilot := _paths_if_possible(*future, _PILOT, seed)):
        return outlook
    cost = max(pilot.steps / _PILOT, 1)
    if cost * _PATHS > _QUICK_STEPS:
        yield Progress(0.1, replace(outlook, paths=pilot))
    count = int(np.clip(_MOST_STEPS / cost, _PILOT, _PATHS))
    return replace(outlook, paths=_paths_if_possible(*future, count, seed) or pilot)


def with_band(outlook: Outlook, resamples: int, seed: int) -> Generator[Progress, None, Outlook]:
    """With the spread of the risk over bootstrap fits, if the curve was fitted by regression."""
    if outlook.fit is None or not resamples or outlook.fit.measurement_error:
        return outlook
    yield Progress(0.1, outlook)
    chances, times = [], outlook.times[:: 1 if outlook.stepped else 4]
    for each in resampled_risks(outlook.fit, outlook.risk, resamples, seed):
        chances.append(
            in_steps(each, outlook.start, times.size - 1, _RESAMPLED, seed).extinct_by()
            if outlook.stepped
            else each.extinct_by(outlook.start, times)
        )
        if len(chances) % 10 == 0:
            yield Progress(0.1 + 0.9 * len(chances) / resamples)
    band = band_of(chances, times, 0.9) if chances else None
    return replace(outlook, band=band, lost=resamples - len(chances))


def _paths_if_possible(
    risk: Diffusion, start: float, times: Any, count: int, seed: int
) -> Paths | None:
    try:
        return risk.simulate(start, times, count, seed)
    except PopwidgetsError:
        return None
