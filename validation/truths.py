"""Populations whose truth is known, and the series that counting them gives.

They are simulated here in plain NumPy, so that nothing of the package stands on both sides.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

import popwidgets as pw

K = 1000.0
HORIZON = 50
Growth = Callable[[Any, Any], Any]


@dataclass(frozen=True)
class Truth:
    """`growth` gives the mean of ln(N′/N) from N and the N before it.

    `r_m`, `theta`, `K` and the underlying `trend` are the true values, or NaN where there is none.
    The rest say how the population or its counts depart from the models that are fitted. For the
    last ten counts and after, growth is changed by `turn`.
    """

    name: str
    about: str
    growth: Growth
    sigma: float
    tau: float = 0.0
    start: float | None = None
    trend: float = math.nan
    K: float = math.nan
    r_m: float = math.nan
    theta: float = math.nan
    memory: float = 0.0
    crashes: float = 0.0
    poisson: bool = False
    missed: float = 0.0
    reported: bool = False
    turn: float = 0.0
    time_unit: str = ""

    @property
    def is_limit(self) -> bool:
        """Whether it has runs of luck, rare crashes or a turn, which counts may not reveal."""
        return bool(self.memory or self.crashes or self.turn)

    def run(
        self,
        N: Any,
        before: Any,
        luck: Any,
        steps: int,
        rng: np.random.Generator,
        unturned: int = 0,
    ) -> Any:
        """The sizes after each step, a column each, and the luck of the last."""
        sizes = []
        for turn in np.where(np.arange(steps) >= unturned, self.turn, 0):
            fresh = self.sigma * rng.standard_normal(N.shape)
            luck = self.memory * luck + math.sqrt(1 - self.memory**2) * fresh
            # A crash takes 70%, and the other years make up for it on average.
            crash = math.log(0.3) * ((rng.random(N.shape) < self.crashes) - self.crashes)
            N, before = (
                np.maximum(N * np.exp(self.growth(N, before) + turn + luck + crash), 1e-9),
                N,
            )
            sizes.append(N)
        return np.column_stack(sizes), luck

    def sample(
        self, length: int, rng: np.random.Generator
    ) -> tuple[pw.Census, Callable[[float], float], Any]:
        """A census, the true chance of falling to a size within the horizon, and the true sizes."""
        first, burn_in = np.array([self.start or K]), 0 if self.start else 50
        luck = self.sigma * rng.standard_normal(1)
        steps = burn_in + length - 1
        sizes, luck = self.run(first, first, luck, steps, rng, steps - 10)
        sizes = np.append(first, sizes)[-length:]
        taus = self.tau * (rng.uniform(0.5, 1.5, length) if self.reported else 1)
        counts = np.round(sizes * np.exp(taus * rng.standard_normal(length)))
        if self.poisson:
            counts = rng.poisson(sizes).astype(float)
        counts[1:-1][rng.random(length - 2) < self.missed] = math.nan
        errors = counts * np.sqrt(np.expm1(taus**2)) if self.reported else None

        def risk(threshold: float) -> float:
            N, before = (np.full(2000, it) for it in (sizes[-1], sizes[-2]))
            return float(
                (self.run(N, before, luck, HORIZON, rng)[0].min(axis=1) <= threshold).mean()
            )

        return pw.Census(counts, standard_errors=errors, time_unit=self.time_unit), risk, sizes


def _drift(
    name: str, about: str, rate: float, sigma: float, start: float = K, **more: Any
) -> Truth:
    return Truth(name, about, lambda N, _: rate, sigma, start=start, trend=rate, **more)


def _logistic(
    name: str, about: str, r_m: float, sigma: float, theta: float = 1, **more: Any
) -> Truth:
    def growth(N: Any, _: Any) -> Any:
        return r_m * (1 - (N / K) ** theta)

    trend = math.nan if "start" in more else 0.0
    return Truth(name, about, growth, sigma, trend=trend, K=K, r_m=r_m, theta=theta, **more)


def _allee(name: str, about: str, rate: float, threshold: float, start: float) -> Truth:
    def growth(N: Any, _: Any) -> Any:
        return rate * (N - threshold) * (1 - N / K)

    return Truth(name, about, growth, 0.1, start=start, K=K, r_m=-rate * threshold)


def _cycling(N: Any, before: Any) -> Any:
    return 0.38 * np.log(N / K) - 0.74 * np.log(before / K)


def _culture(N: Any, _: Any) -> Any:
    return 0.5 - np.log1p(math.expm1(0.5) * N / K)


TRUTHS = [
    _drift("walk", "No growth", 0, 0.15),
    _drift("noisy drift", "Growth of 0.02", 0.02, 0.1, tau=0.15),
    _drift("decline", "Growth of −0.04, from 5,000", -0.04, 0.15, 5000),
    _drift("noisy decline", "Growth of −0.03, from 5,000", -0.03, 0.1, 5000, tau=0.2),
    _logistic("Ricker", "r_m = 0.3, near K", 0.3, 0.15),
    _logistic("noisy Ricker", "r_m = 0.3, near K", 0.3, 0.15, tau=0.15),
    _logistic("recovery", "Ricker, r_m = 0.4, from 50", 0.4, 0.1, start=50),
    _logistic("noisy recovery", "Ricker, r_m = 0.4, from 50", 0.4, 0.1, start=50, tau=0.2),
    _logistic("very noisy Ricker", "r_m = 0.5, near K", 0.5, 0.4, tau=0.4),
    _allee("Allee", "0.0012 (N − 100)(1 − N/K), from 170", 0.0012, 100, 170),
    Truth("cycles", "AR(2) on logs, 1.38 and −0.74", _cycling, 0.3, trend=0, K=K),
    _drift("very noisy walk", "No growth", 0, 0.1, tau=0.4),
    _drift(
        "gappy decline",
        "Growth of −0.04, from 5,000; 40% of counts missed",
        -0.04,
        0.12,
        5000,
        tau=0.1,
        missed=0.4,
    ),
    _drift(
        "surveyed decline",
        "Growth of −0.03, from 5,000; standard errors given",
        -0.03,
        0.1,
        5000,
        tau=0.2,
        reported=True,
    ),
    _drift("runs of luck", "No growth; successive years correlate by 0.5", 0, 0.15, memory=0.5),
    _drift("crashing walk", "No growth; 70% die in one year of 20", 0, 0.08, crashes=0.05),
    _drift("small walk", "No growth, from 30; Poisson counts", 0, 0.12, 30, poisson=True),
    _logistic("overshoot", "Ricker, r_m = 1.5, near K", 1.5, 0.4),
    _logistic("convex recovery", "r_m = 0.25, θ = 3, from 30", 0.25, 0.05, 3, start=30, tau=0.05),
    _logistic(
        "concave recovery", "r_m = 0.8, θ = 0.3, from 30", 0.8, 0.05, 0.3, start=30, tau=0.05
    ),
    _allee("low Allee", "0.002 (N − 20)(1 − N/K), from 50", 0.002, 20, 50),
    Truth(
        "turn",
        "Growth of 0.08, then −0.08 from ten counts before the end",
        lambda N, _: 0.08,
        0.05,
        start=K,
        turn=-0.16,
    ),
    Truth(
        "culture",
        "Continuous logistic, r = 0.5 a day, from 10",
        _culture,
        0.01,
        0.1,
        start=10,
        K=K,
        r_m=0.5,
        theta=1,
        time_unit="day",
    ),
]
