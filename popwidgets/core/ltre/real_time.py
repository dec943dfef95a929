"""Real-time sensitivities: what a rate at one step does to growth, then and in all later steps."""

import numpy as np

from ..checks import Floats
from ..errors import PopwidgetsError
from ..matrices.formulas import Formulas, Place
from ..matrices.projection import advance


def real_time_slopes(
    formulas: Formulas, values: Floats, start: Floats, place: Place
) -> tuple[Floats, Floats, Floats]:
    """∂(Σ ln λ)/∂θ_t, directly and through later structures; and ∂(ln λ_g)/∂(start).

    Carrying each perturbation forward costs a recursion for every rate. One backward pass gives
    the same sums: `worth` is what an individual of each stage adds to the final population.
    """
    matrices = formulas.matrices(values, place)
    structure, growth = advance(matrices, start)
    backwards = advance(np.swapaxes(matrices[:, ::-1], -1, -2), np.ones_like(start))[0]
    with np.errstate(all="ignore"):
        worth = backwards[:, ::-1] / (backwards[:, ::-1] * structure).sum(axis=-1, keepdims=True)
    if not np.isfinite(worth).all():
        raise PopwidgetsError(
            "A population with rates between the two periods' dies out. The periods are too "
            "unlike for this LTRE."
        )
    per_growth = structure[:, :-1] / growth[..., np.newaxis]
    direct = formulas.slopes(values, np.ones_like(per_growth), per_growth, place)
    indirect = formulas.slopes(values, worth[:, 1:] - 1, per_growth, place)
    return direct, indirect, worth[:, 0] / values.shape[1]
