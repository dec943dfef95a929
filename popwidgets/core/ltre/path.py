"""Real-time sensitivities, integrated along the straight path from one period to the other.

A share u of the way along it, the population has (1 − u) a + u b for its rates at each step, and
for its starting structure. The integrals of its slopes add up to the whole change in ln λ_g.
"""

import numpy as np

from ..checks import Floats
from ..matrices.formulas import Formulas
from ..matrices.table import Table
from .quadrature import Rows, integrals
from .real_time import real_time_slopes
from .through_time import deviations

# About so many numbers are in each array of the integrand.
_BATCH_VALUES = 200_000


def integrated_effects(
    formulas: Formulas, a: Table, b: Table, start_a: Floats, start_b: Floats
) -> tuple[Floats, Floats]:
    """For each draw, the four effects and the timing of each rate; and the effect of the start."""
    draws, steps, rates = a.values.shape
    ends, starts = np.stack([a.values, b.values]), np.stack([start_a, start_b])
    swings = np.stack([deviations(values) for values in ends])
    spreads = swings.std(axis=2)
    mean_spread = spreads.mean(axis=0)

    def integrand(which: Rows, u: Floats) -> Floats:
        # Each half of the path is measured from its own end, since 1 − u cannot be tiny.
        end, draw = np.divmod(which, draws)

        def blend(pair: Floats) -> Floats:
            far = (u / 2).reshape(-1, *[1] * (pair.ndim - 2))
            return pair[end, draw] + far * (pair[1 - end, draw] - pair[end, draw])

        def place(at: tuple[int, ...]) -> str:
            return f"on the way to period b's rates from those {a.place((draw[at[0]], *at[1:]))}"

        *routes, by_start = real_time_slopes(formulas, blend(ends), blend(starts), place)
        change = ends[1, draw] - ends[0, draw]
        shift, swing, spread = _mean(change), blend(swings), blend(spreads)
        weight = _ratio(mean_spread[draw], spread)
        columns = [
            *(shift * _mean(slopes) for slopes in routes),
            *(weight * _mean(slopes, swing) for slopes in routes),
            _mean(routes[0] + routes[1], change),
            _ratio(_mean(swing, swing), spread * mean_spread[draw]),
            (by_start * (start_b - start_a)[draw]).sum(axis=1, keepdims=True),
        ]
        return np.hstack(columns) / 2

    batch = _BATCH_VALUES // (steps * max(rates, len(formulas.stages) ** 2))
    totals = integrals(integrand, 2 * draws, batch).reshape(2, draws, -1).sum(axis=0)
    *effects, whole, variance_left = totals[:, :-1].reshape(draws, 6, rates).swapaxes(0, 1)
    # Blending two periods' steps damps the swings, whose effect goes with their variance. Without
    # `variance_left`, about half of the effect of a change in σ would pass for timing.
    stretch = _ratio(spreads[1] - spreads[0], mean_spread * variance_left)
    effects[2:] = (stretch * elasticity for elasticity in effects[2:])
    timing = np.where(mean_spread > 0, whole - sum(effects), 0.0)
    return np.stack([*effects, timing], axis=-1) + 0.0, totals[:, -1]


def _mean(*factors: Floats) -> Floats:
    """The mean over the steps of a product. NumPy's own is slow along a middle axis."""
    return np.einsum(",".join(["dtr"] * len(factors)) + "->dr", *factors) / factors[0].shape[1]


def _ratio(above: Floats, below: Floats) -> Floats:
    """0 for a rate that never varies."""
    return np.divide(above, below, out=np.zeros_like(above), where=below > 0)
