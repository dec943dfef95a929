"""What the two kinds of state-space likelihood share: peaks, and the intervals around them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ...checks import Floats
from .series import LogCounts

Held = Mapping[str, float]
SIGMA, ERROR = "sigma", "measurement_error"
# A variance has collapsed if setting it to zero loses no more log-likelihood than this.
NO_LOSS = 1e-6


class Peak(NamedTuple):
    """`values` has the model's parameters, σ and τ, and whatever else the search needs."""

    log_likelihood: float
    values: dict[str, float]


class Scale(NamedTuple):
    """How to walk a parameter outwards: from `low` to `high`, by at first about `step`."""

    low: float
    high: float
    step: float
    log: bool = False


@dataclass(frozen=True, eq=False)
class Surface:
    """The likelihood of one model for one series."""

    series: LogCounts
    model: str

    def peaks(self, held: Held) -> list[Peak]:
        """The peaks that a search of the whole surface finds, the highest first."""
        raise NotImplementedError

    def climb(self, held: Held, start: Peak, tolerance: float) -> Peak:
        """The peak above the point nearest to `start` that has the `held` values."""
        raise NotImplementedError

    def scale(self, name: str, peak: Peak) -> Scale:
        """The range of a parameter."""
        raise NotImplementedError

    def states(self, peak: Peak) -> Floats:
        """The likeliest true ln N at each row of the series, less its centre."""
        raise NotImplementedError

    def fitted(self, held: Held) -> list[Peak]:
        """As `peaks`, with a variance of the highest exactly zero if it has collapsed."""
        best, *others = self.peaks(held)
        for name, other in ((ERROR, SIGMA), (SIGMA, ERROR)):
            if self.is_free(name, held) and best.values[name] < 0.02 * best.values[other]:
                edge = self.climb({**held, name: 0.0}, best, 1e-10)
                if edge.log_likelihood > best.log_likelihood - NO_LOSS:
                    return [Peak(edge.log_likelihood, {**edge.values, name: 0.0}), *others]
        return [best, *others]

    def is_free(self, name: str, held: Held) -> bool:
        return name not in held and (name != ERROR or math.isnan(self.series.error))

    def held_noise(self, held: Held) -> tuple[float, float]:
        """σ and τ, each NaN if it is free."""
        return held.get(SIGMA, math.nan), held.get(ERROR, self.series.error)

    def noise_grid(self, held: Held, count: int) -> Floats:
        """Values of the noise's coordinate; one only, if it has no effect."""
        sigma, error = self.held_noise(held)
        places = np.arange(count, dtype=np.float64)
        if math.isnan(sigma) and math.isnan(error):
            return places * (math.pi / 2 / (count - 1))
        return places * (1.3 / (count - 1)) if self.moves_noise(held) else np.zeros(1)

    def moves_noise(self, held: Held) -> bool:
        sigma, error = self.held_noise(held)
        return (math.isnan(sigma) and error != 0) or (math.isnan(error) and sigma != 0)

    def noise_at(self, held: Held, sigma: float, error: float) -> float:
        """The coordinate of this σ and τ."""
        free_sigma, free_error = map(math.isnan, self.held_noise(held))
        if free_sigma and free_error:
            return math.atan2(error, sigma)
        return (sigma if free_sigma else error) / self.series.spread

    def interval(
        self, name: str, held: Held, peaks: Sequence[Peak], loss: float, thorough: bool = True
    ) -> tuple[float, float]:
        """The outermost values of a parameter that lose no more than `loss`.

        It follows the ridge out from each peak that is high enough. If `thorough`, it then searches
        the whole surface just beyond each end for another ridge.
        """
        floor = peaks[0].log_likelihood - loss
        starts = [
            it for it in peaks if it.log_likelihood > floor and not math.isnan(it.values[name])
        ]
        scale = self.scale(name, peaks[0])
        if not starts:
            return scale.low, scale.high
        ends = []
        for side in (-1, 1):
            profile = _Profile(self, name, held, floor, side, scale)
            outermost = max(starts, key=lambda it: side * it.values[name])
            ends.append(profile.end_from(outermost, starts, thorough))
        return ends[0], ends[1]


@dataclass(frozen=True)
class _Profile:
    """One side of a profile likelihood. Distances along it are on the parameter's own scale."""

    surface: Surface
    name: str
    held: Held
    floor: float
    side: int
    scale: Scale

    def end_from(self, inside: Peak, others: Sequence[Peak], thorough: bool) -> float:
        limit, step = self.scale.high if self.side > 0 else self.scale.low, self.scale.step
        # The likelihood may rise again towards a limit, so that is tried first.
        can_be_held = math.isfinite(limit) and (limit or not self.scale.log)
        if can_be_held and self._search(limit).log_likelihood >= self.floor:
            return limit
        end = inside.values[self.name]
        for _ in range(6):
            for _ in range(14):
                value = self._moved(inside.values[self.name], step)
                value = min(value, limit) if self.side > 0 else max(value, limit)
                trial = self._climb(value, inside)
                if trial.log_likelihood < self.floor:
                    break
                inside, step = trial, 2 * step
                if value == limit or (self.scale.log and step > 40):
                    return limit
            else:
                return limit
            end = self._regula_falsi(inside, trial, 1e-5 if thorough else 1e-2)
            step = self.scale.step
            beyond = self._moved(end, 0.03 * step)
            if self.side * (beyond - limit) >= 0:
                break
            rivals = (
                [self._search(beyond)] if thorough else [self._climb(beyond, it) for it in others]
            )
            rival = max(rivals, key=lambda it: it.log_likelihood)
            if rival.log_likelihood < self.floor:
                break
            inside, end = rival, beyond
        return end

    def _regula_falsi(self, inside: Peak, outside: Peak, tolerance: float) -> float:
        """Where the profile falls through the floor, by the Illinois method."""
        near, far = (self._place(it.values[self.name]) for it in (inside, outside))
        above, below = (it.log_likelihood - self.floor for it in (inside, outside))
        last = 0
        for _ in range(40):
            share = above / (above - below) if below > -20 else 0.5
            middle = near + (far - near) * share
            value = math.exp(middle) if self.scale.log else middle
            trial = self._climb(value, inside, tolerance / 10)
            height = trial.log_likelihood - self.floor
            if abs(height) < tolerance or abs(far - near) < tolerance * self.scale.step:
                break
            if height > 0:
                inside, near, above = trial, middle, height
                below, last = below / (1 + (last > 0)), 1
            else:
                far, below = middle, height
                above, last = above / (1 + (last < 0)), -1
        return value

    def _place(self, value: float) -> float:
        return math.log(value) if self.scale.log else value

    def _moved(self, value: float, step: float) -> float:
        return value * math.exp(self.side * step) if self.scale.log else value + self.side * step

    def _climb(self, value: float, start: Peak, tolerance: float = 1e-3) -> Peak:
        return self.surface.climb({**self.held, self.name: value}, start, tolerance)

    def _search(self, value: float) -> Peak:
        return self.surface.peaks({**self.held, self.name: value})[0]


def hollows(costs: Floats, most: int) -> Any:
    """The flat places of the lowest cells of a table that have no lower neighbour in line."""
    lowest = np.ones(costs.shape, dtype=bool)
    lowest[1:] &= costs[1:] < costs[:-1]
    lowest[:-1] &= costs[:-1] <= costs[1:]
    lowest[:, 1:] &= costs[:, 1:] < costs[:, :-1]
    lowest[:, :-1] &= costs[:, :-1] <= costs[:, 1:]
    places = lowest.ravel().nonzero()[0]
    return places[costs.ravel()[places].argsort()[:most]]


def exp_or_limit(power: float) -> float:
    """e^power, but infinite where that overflows."""
    return math.inf if power > 709 else math.exp(power)
