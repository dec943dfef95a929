"""A diffusion's curve and noise taken in whole steps, as a fit to counts has them."""

import math

from .. import checks
from ..simulation import simulate
from .paths import Paths
from .process import Diffusion


def in_steps(risk: Diffusion, start: float, steps: int, count: int, seed: checks.Seed) -> Paths:
    """`count` futures. Unlike the diffusion's, they can overshoot K and crash."""
    sigma, noise = math.sqrt(risk.environmental), risk.demographic
    sizes = simulate(risk.model, steps + 1, sigma, count, seed, start=start, demographic=noise)
    return Paths.of_steps(sizes, risk.threshold)
