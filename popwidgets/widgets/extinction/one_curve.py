"""The first of the extinction panel's two jobs: the risk that one curve and its noise give."""

from collections.abc import Generator
from dataclasses import dataclass

import numpy as np

from ...core.checks import Floats
from ...core.extinction import Diffusion
from ...kit import Progress
from .outlook import Outlook, with_paths


@dataclass(frozen=True, eq=False)
class Question:
    """What the panel asks of a population. Futures are simulated only if it asks `over_time`."""

    start: float
    threshold: float
    horizon: float
    seed: int
    over_time: bool
    counts: Floats
    time_unit: str


def chances(risk: Diffusion, asked: Question) -> Outlook:
    """With no futures yet."""
    times = np.linspace(0, asked.horizon, 81)
    return Outlook(
        risk=risk,
        start=asked.start,
        times=times,
        chances=risk.extinct_by(asked.start, times),
        fit=None,
        loss=0.0,
        counts=asked.counts,
        time_unit=asked.time_unit,
    )


def of_one_curve(risk: Diffusion, asked: Question) -> Generator[Progress, None, Outlook]:
    outlook = chances(risk, asked)
    return (yield from with_paths(outlook, asked.seed)) if asked.over_time else outlook
