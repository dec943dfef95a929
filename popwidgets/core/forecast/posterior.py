"""Each model's parameters in proportion to how well they fit, by adaptive importance sampling.

The points are a fixed, evenly spread design, so the same counts always give the same posterior.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri, softmax

from ..census import Census, are_whole
from ..checks import Floats
from ..errors import PopwidgetsError
from ..fitting.state_space.series import LogCounts, individual, recent
from . import filtering, models
from .filtering import BLOCK
from .models import PARAMETERS, TITLES, Priors

LEAST_COUNTS = 5
# Points in each round of adapting, and in the last round of all the models together.
_PILOT, POINTS = 256, 6144
_MOST_ROUNDS, _LEAST_EFFECTIVE = 12, 20
_PRIMES = (2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31)


@dataclass(frozen=True, eq=False)
class Record:
    """A census as the filter takes it. `unit` is what one individual adds to a count."""

    series: LogCounts
    whole: bool
    unit: float

    @classmethod
    def of(cls, census: Census, measurement_error: float | str | None) -> "Record":
        if (positive := int((census.counts > 0).sum())) < LEAST_COUNTS:
            raise PopwidgetsError(
                f"Too few counts: a risk needs at least {LEAST_COUNTS} above zero, and there "
                f"{'is' if positive == 1 else 'are'} {positive}."
            )
        series = recent(census, measurement_error)
        changes, lengths = series.intervals
        if changes.size < LEAST_COUNTS - 1:
            raise PopwidgetsError("These counts are too many steps apart to give a risk.")
        if np.ptp(changes / lengths) < 1e-9:
            raise PopwidgetsError(
                "These counts are constant, or change at a constant rate, so they show nothing "
                "of the good and bad years on which a risk depends."
            )
        return cls(series, are_whole(census.counts), individual(census))

    @cached_property
    def nodes(self) -> Floats:
        logs, steps, shares, _ = self.series.nodes
        counts = np.exp(logs + self.centre)
        is_small = self.whole and math.isnan(self.series.error)
        counts = np.where(counts < 0.75, 0, counts.round() if is_small else counts * math.inf)
        return np.array([logs, steps, np.nan_to_num(shares), counts])

    @property
    def centre(self) -> float:
        """The ln(individuals) at which x = 0."""
        return self.series.centre - math.log(self.unit)


@dataclass(frozen=True, eq=False)
class Sample:
    """Weighted points of one model: their parameters, and their `table` for `stepping`."""

    points: Floats
    table: Floats
    log_weights: Floats

    @property
    def log_evidence(self) -> float:
        """The log-likelihood of the counts, averaged over the prior."""
        top = self.log_weights.max()
        return float(top + np.log(np.exp(self.log_weights - top).mean()))

    def picks(self, count: int) -> NDArray[np.intp]:
        """Which points make a sample of equal weights."""
        # In order of noise, so that the picks span the values on which a risk most depends.
        order = self.points[:, 0].argsort()
        shares = np.exp(self.log_weights - self.log_weights.max())[order].cumsum()
        return order[np.searchsorted(shares, shares[-1] * (np.arange(count) + 0.5) / count)]


def posterior(
    record: Record, priors: Priors, points: int = POINTS, names: Iterable[str] = TITLES
) -> dict[str, Sample]:
    """A sample of each model. The `points` go mostly to those that fit well."""
    samplers = {name: _Sampler(record, priors, name) for name in names}
    weights = softmax([it.adapt() for it in samplers.values()])
    return {
        name: it.sample(_PILOT + BLOCK * round(points * weight / BLOCK))
        for (name, it), weight in zip(samplers.items(), weights, strict=True)
    }


@cache
def design(count: int) -> Floats:
    """Standard normal points that fill the space evenly: Richtmyer's sequence, a row a point."""
    return ndtri(np.outer(np.arange(1, count + 1), np.sqrt(_PRIMES)) % 1)


class _Sampler:
    """A normal proposal for one model, in units of its prior."""

    def __init__(self, record: Record, priors: Priors, model: str) -> None:
        self.record, self.model, self.used = record, model, 0
        self.recall, (self.centres, self.widths) = priors.recall, priors.of(model)
        self.mean, self.root = np.zeros(self.centres.size), np.eye(self.centres.size)
        # The counts say much more than the prior does about the noise.
        self.mean[0] = (math.log(0.7 * record.series.spread) - self.centres[0]) / self.widths[0]
        self.root[0, 0] = 0.5 / self.widths[0]

    def sample(self, count: int) -> Sample:
        end = self.used + count
        normal = design(1 << end.bit_length())[self.used : end, : len(PARAMETERS[self.model])]
        self.used, record, scaled = end, self.record, self.mean + normal @ self.root.T
        points = self.centres + self.widths * scaled
        table, heights = np.empty((filtering.STATE_ROWS, count)), np.empty(count)
        table[: models.ROWS] = models.table_of(
            self.model, points, record.series.error, record.whole
        )
        filtering.filtered(record.nodes, record.centre, self.recall, table, heights)
        ratios = (normal**2 - scaled**2).sum(axis=1) / 2 + np.log(self.root.diagonal()).sum()
        return Sample(points, table, np.maximum(heights, -1e300) + ratios)

    def adapt(self) -> float:
        """Move the proposal on to the posterior. Returns a rough `log_evidence`."""
        untempered = 0
        for _ in range(_MOST_ROUNDS):
            found = self.sample(_PILOT)
            logs, power = found.log_weights - found.log_weights.max(), 1.0
            # While a few points have all the weight, the proposal goes only part of the way.
            for _ in range(60):
                weights = np.exp(power * logs)
                weights /= weights.sum()
                if (effective := 1 / (weights @ weights)) > _LEAST_EFFECTIVE:
                    break
                power *= 0.7
            scaled = (found.points - self.centres) / self.widths
            self.mean = weights @ scaled
            seen = (scaled - self.mean).T * weights @ (scaled - self.mean)
            guess = (np.diag(seen.diagonal()) + self.root @ self.root.T) / 2
            trust = effective / (effective + 30)
            self.root = np.linalg.cholesky(1.2 * (trust * seen + (1 - trust) * guess))
            if (untempered := untempered + (power == 1)) == 2:
                break
        return found.log_evidence
