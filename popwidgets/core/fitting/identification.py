"""Which of a formula's parameters the counts leave open, in words."""

from collections.abc import Iterator

import numpy as np

from ..checks import Floats
from ..display import listed, show, symbol
from ..expression import parse
from ..formula import Formula, slopes_of
from ..tape import ABUNDANCE
from .likelihood import allowed_loss, rss_ratio
from .result import Fit


def formula_warnings(formula: Formula, fit: Fit) -> Iterator[str]:
    """A parameter is not identified if its 95% profile interval reaches one of its bounds."""
    _, N, r = fit.pairs
    model, free = formula.with_values(**fit.params), fit._free
    tied = _tied(formula, free, N)
    if tied:
        verb, why = ("is", "it has no effect on the curve")
        if len(tied) > 1:
            verb, why = "are", "a change in one can be undone exactly by the rest"
        yield (
            f"{listed([symbol(name) for name in tied])} {verb} not identified, by these counts or "
            f"any: {why}. Write a number in place of {'it' if len(tied) == 1 else 'one'}."
        )
    most = fit.rss * rss_ratio(allowed_loss(0.95), r.size) + 1e-13 * float(r @ r)
    for name in (it for it in free if it not in tied):
        low, high = ends = formula.bounds[name]
        reached = [end for end in ends if fit._best_holding({name: end}).rss <= most]
        if len(reached) == 2:
            how = f"both ends of its range, {show(low)} and {show(high)}, fit about as well"
        elif reached:
            end = f"the {'lower' if reached[0] == low else 'upper'} end of its range"
            end += f", {show(reached[0])}"
            how = (
                f"the best fit is at {end}"
                if model.params[name] in ends
                else f"{end}, fits about as well"
            )
        else:
            continue
        yield f"{symbol(name)} is not identified: {how}."
    if free and ABUNDANCE in parse(formula.text).names:
        yield from _equilibrium_warnings(model, N)


def _tied(formula: Formula, free: list[str], N: Floats) -> list[str]:
    """The parameters whose effects cancel whatever their values, as in a * b * N.

    At the best fit, effects can cancel by accident of the counts, so this looks at other values.
    """
    if not free:
        return []
    rng, tied = np.random.default_rng(0), set(free)
    sizes, judged = np.geomspace(N.min() / 100, N.max() * 100, 60), 0
    for _ in range(12):
        moved = {
            name: (value or 1) * rng.uniform(0.4, 2.5) for name, value in formula.params.items()
        }
        slopes = slopes_of(formula.with_values(**moved), free, sizes)
        slopes = slopes[(np.abs(slopes) < 1e100).all(axis=1)]
        if len(slopes) > 2 * len(free):
            lengths = np.maximum(np.linalg.norm(slopes, axis=0), 1e-300)
            _, singular, axes = np.linalg.svd(slopes / lengths, full_matrices=False)
            flat = np.abs(axes[singular < 1e-13]).max(axis=0, initial=0) > 1e-6
            tied, judged = tied & set(np.compress(flat, free)), judged + 1
        if not tied:
            break
    return [name for name in free if judged and name in tied]


def _equilibrium_warnings(model: Formula, N: Floats) -> Iterator[str]:
    if "K" not in model.landmarks:
        yield "The fitted curve never falls through zero growth, so it has no carrying capacity."
    elif not N.min() <= (K := model.landmarks["K"]) <= N.max():
        yield (
            f"The fitted curve reaches zero growth at N = {show(K)}, outside the counts that "
            f"growth was measured from ({show(N.min())} to {show(N.max())}), so that is a guess."
        )
