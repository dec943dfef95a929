"""The likelihood over two of a formula's parameters, with the others and σ profiled out."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .. import checks
from ..checks import Floats
from ..display import Plotted, Summarised, show, symbol
from ..errors import PopwidgetsError
from ..formula import Formula
from .fits import fit
from .likelihood import log_likelihood, rss_ratio
from .result import Fit
from .solvers.formula import FormulaSolver

# The default grid reaches this far down from the peak, in units of log-likelihood.
_DEPTH = 12.0
# Cells times transitions: a long series gets a coarser grid.
_WORK = 400_000
_MOST_CELLS = 10**7


@dataclass(frozen=True, repr=False, eq=False)
class FormulaSurface(Summarised, Plotted):
    """The result of `likelihood_surface` for a `Formula`.

    Attributes
    ----------
    over
        The names of the two parameters: the one across, and the one up.
    across, up
        Their values.
    log_likelihood
        A row for each of `up`, and a column for each of `across`.
    floor
        The bottom of the gully: at each of `across`, the best values of all the other parameters,
        their `log_likelihood`, and their `loss` against `peak`.
    peak, fit
        The greatest log-likelihood, and the best fit.
    """

    over: tuple[str, str]
    across: Floats
    up: Floats
    log_likelihood: Floats
    floor: pd.DataFrame
    peak: float
    fit: Fit

    def summarised(self) -> tuple[str, list[tuple[str, str]], tuple[str, ...]]:
        rows = [spanned(*it) for it in zip(self.over, (self.across, self.up), strict=True)]
        return "Likelihood surface", [*rows, ("peak", show(self.peak, 7))], self.fit.warnings


def formula_surface(census: Any, formula: Formula, over: Any = None) -> FormulaSurface:
    """See `likelihood_surface`."""
    wanted, best = checked_pair(formula, over), fit(census, formula)
    (x, across), (y, up) = (
        (name, around_peak(best, name) if values is None else checked_values(name, values))
        for name, values in wanted.items()
    )
    if across.size * up.size > _MOST_CELLS:
        raise PopwidgetsError(f"A surface may have {_MOST_CELLS:,} cells. Give fewer values.")
    _, N, r = best.pairs
    solver = FormulaSolver(formula)
    rss = solver.profile(N, r, {x: across, y: up[:, None]})[:, -1].reshape(up.size, across.size)
    *bottom, least = solver.profile(N, r, {x: across}).T
    heights = log_likelihood(least, r.size)
    floor = pd.DataFrame(dict(zip(formula.params, bottom, strict=True)))
    floor = floor.assign(log_likelihood=heights, loss=np.maximum(best.log_likelihood - heights, 0))
    surface = log_likelihood(rss, r.size)
    return FormulaSurface((x, y), across, up, surface, floor, best.log_likelihood, best)


def spanned(name: str, values: Floats) -> tuple[str, str]:
    """One side of a grid, as a row of a summary."""
    return symbol(name), f"{values.size} values from {show(values.min())} to {show(values.max())}"


def checked_pair(formula: Formula, over: Any) -> dict[str, Any]:
    """Two parameters, each with its values or None. By default, the last and the first."""
    names = formula.parameter_names()
    if len(names) < 2:
        raise PopwidgetsError(f"A surface needs two parameters, and this formula has {len(names)}.")
    over = (names[-1], names[0]) if over is None else over
    if isinstance(over, str) or not isinstance(over, Mapping | Sequence) or len(over) != 2:
        raise PopwidgetsError(
            f"over must name two parameters, as {(names[-1], names[0])}, but is "
            f"{checks.brief(over)}."
        )
    if len({checks.one_of("Each of over", name, names) for name in over}) != 2:
        raise PopwidgetsError("A surface needs two different parameters. Change one of them.")
    return dict(over) if isinstance(over, Mapping) else dict.fromkeys(over)


def around_peak(best: Fit, name: str) -> Floats:
    """Values of a parameter that span all that the counts allow, and some way beyond."""
    formula = best.prototype
    assert isinstance(formula, Formula)
    _, N, r = best.pairs
    solver = FormulaSolver(formula)
    most = max(best.rss, 1e-6 * float(r @ r)) * rss_ratio(_DEPTH, r.size)
    ends = solver.interval(N, r, {}, name, most)
    return solver.spread(name, int(np.clip(math.sqrt(_WORK / r.size), 15, 121)), ends)


def checked_values(name: str, values: Any, positive: bool = False) -> Floats:
    """One side of a grid."""
    grid = np.atleast_1d(checks.floats(name, values))
    allowed = np.isfinite(grid) & (grid > (0 if positive else -math.inf))
    if grid.ndim != 1 or grid.size == 0 or not allowed.all():
        kind = "finite values above zero" if positive else "finite values"
        raise PopwidgetsError(f"{name} must be a list of {kind}, but is {checks.brief(values)}.")
    return grid
