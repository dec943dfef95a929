"""The chance that a counted population falls to a given size."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import softmax

from .. import checks
from ..census import Census, as_census
from ..checks import Floats
from ..display import show
from ..errors import PopwidgetsError
from ..extinction.process import Diffusion
from ..fitting.logistic_fit import LogisticFit, culture
from ..models import Exponential, Gompertz, GrowthModel, Ricker
from . import models
from .filtering import XG, XX, B, G, X
from .last_count import last_zeros, tenfold_fall
from .models import SHOCK_CHANCE, SHOCK_MEAN, SHOCK_SD, SIGMA, UNREGULATED, Priors
from .posterior import LEAST_COUNTS, Record, Sample, design, posterior
from .result import Risk
from .stepping import Luck

HORIZON, LONGEST = 50, 2000
# Sets of parameters that are stepped: for each model, and to share out by weight.
_LEAST_DRAWS, _SHARED_DRAWS = 24, 600
_OF_A_CULTURE = ("gompertz", "ricker")


@dataclass(frozen=True, eq=False)
class Futures:
    """All that a risk takes from the counts. Any number of questions can be put to it.

    `draws` has a column for each set of parameters, of the model in `names`, worth its `shares`.
    """

    census: Census
    record: Record
    draws: Floats
    names: Any
    shares: Floats
    luck: Luck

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
        # A culture's rise is neither luck nor a trend that might as well have been a fall.
        curve = culture(census)
        priors, names = (
            (Priors.of_a_culture(), _OF_A_CULTURE) if curve else (Priors(), models.TITLES)
        )
        record = Record.of(_once_grown(census, curve), measurement_error)
        samples = posterior(record, priors, names=names)
        return cls.drawn(census, record, samples, priors, Luck.of(rng))

    @classmethod
    def drawn(
        cls, census: Census, record: Record, samples: dict[str, Sample], priors: Priors, luck: Luck
    ) -> "Futures":
        """From a posterior."""
        weights = softmax([it.log_evidence for it in samples.values()])
        counts = [_LEAST_DRAWS + round(_SHARED_DRAWS * it) for it in weights]
        draws = np.hstack(
            [it.table[:, it.picks(n)] for it, n in zip(samples.values(), counts, strict=True)]
        )
        draws[SIGMA] *= np.exp(priors.volatility * design(1024)[: sum(counts), 0])
        names, shares = np.repeat([*samples], counts), np.repeat(weights / counts, counts)
        return cls(census, record, draws, names, shares, luck)

    def risk(
        self, threshold: float | None = None, horizon: int = HORIZON, start: float | None = None
    ) -> Risk:
        """As the function `risk`."""
        last, tenth = tenfold_fall(self.census)
        size = last if start is None else checks.positive("start", start)
        tenth = tenth if start is None else size / 10
        threshold = tenth if threshold is None else checks.positive("threshold", threshold)
        horizon, record = checks.whole("horizon", horizon, 1, LONGEST), self.record
        if threshold >= size:
            raise PopwidgetsError(
                f"The population is at {show(size)}, so it is at or below the threshold of "
                f"{show(threshold)} already. Choose a lower threshold."
            )
        draws, centre = self.draws, record.series.centre
        if start is not None:
            draws = draws.copy()
            draws[[X, B]], draws[[XX, XG]] = math.log(size) - centre, 0
        highest = math.floor(threshold + 1e-9) + 0.5 if record.whole else threshold / record.unit
        chances, counted, paths = self.luck.futures(
            draws, math.log(threshold) - centre, highest, record.centre, horizon
        )
        true_by_step, counted_by_step = np.minimum(self.shares @ [chances, counted], 1.0)
        return Risk(
            self.census,
            float(true_by_step[-1]),
            float(counted_by_step[-1]),
            *(size, threshold, horizon, self._notes()),
            _names=self.names,
            _shares=self.shares,
            _chances=chances,
            _true=true_by_step,
            _counted=counted_by_step,
            _logs=paths + centre,
        )

    def diffusion(self, threshold: float) -> Diffusion:
        """One curve that stands for the futures, for questions that stepping cannot answer."""
        drifting = np.isin(self.names, UNREGULATED)
        used = drifting
        if self.shares[drifting].sum() < 0.5:
            bent = self.names == "ricker"
            used = max(bent, ~drifting & ~bent, key=lambda it: self.shares[it].sum())
        draws = self.draws[:, used]

        def usual(values: Floats) -> float:
            return float(np.average(values, weights=self.shares[used]))

        growth, pull = usual(draws[G]), usual(draws[models.SLOPE] + draws[models.DELAYED])
        centre = self.record.series.centre
        model: GrowthModel = Exponential(growth)
        if draws[models.BENT].any() and growth > -pull:
            model = Ricker(growth + pull, math.exp(centre) * (1 + growth / pull))
        elif pull:
            model = Gompertz(pull, math.exp(min(max(centre + growth / pull, -100), 100)))
        shocks = draws[SHOCK_CHANCE] * (draws[SHOCK_MEAN] ** 2 + draws[SHOCK_SD] ** 2)
        variance = math.exp(usual(np.log(draws[SIGMA] ** 2 + shocks)))
        return Diffusion(model, 0.0, max(variance, 1e-12), threshold, log_growth=True)

    def _notes(self) -> tuple[str, ...]:
        times, census, notes = self.record.series.times, self.census, []
        if times[0] > census.times[census.counts > 0][0]:
            notes.append(f"It rests on the counts from {times[0]:.10g} on.")
        if np.isnan(census.counts[-1]):
            notes.append(f"It looks ahead from the last count, at {times[-1]:.10g}.")
        notes.append(
            "It leaves out new threats, an Allee effect, and the bad luck of being few, so a low "
            "figure is no promise of safety."
        )
        return tuple(notes)


def _once_grown(census: Census, curve: LogisticFit | None) -> Census:
    """Of a culture that has levelled off, the counts from half of K on."""
    if curve is None or not curve._has_levelled:
        return census
    times = census.times[census.counts > 0]
    first = min(times[curve.size_at(times) >= curve.params["K"] / 2][0], times[-LEAST_COUNTS])
    return census.between(first, census.times[-1])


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

    Futures are stepped under six models, each weighted by how well it fits, with priors learned
    from real populations. A series that ends in a zero is refused.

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
