"""Whether to trust a fit with measurement error, in words."""

from collections.abc import Iterator, Sequence

import numpy as np

from ...census import Census
from ...display import counted, listed, show, symbol
from ..likelihood import allowed_loss
from .curved import CurvedSurface
from .series import LONGEST_GAP, individual
from .surface import ERROR, SIGMA, Held, Peak, Surface


def noise_warnings(
    surface: Surface, peaks: Sequence[Peak], held: Held, names: Sequence[str]
) -> Iterator[str]:
    """A variance that has collapsed, and another peak that is nearly as high."""
    best, loss = peaks[0], allowed_loss(0.95)
    if best.values[ERROR] == 0 and surface.is_free(ERROR, held):
        yield (
            "The measurement error is estimated as 0. That often happens when there is error, and "
            "does not show that the counts are exact: they allow an SD of up to "
            f"{show(surface.interval(ERROR, held, peaks, loss)[1], 2)}."
        )
    if best.values[SIGMA] == 0:
        yield (
            "The population's own noise is estimated as 0, so every wobble is put down to "
            "counting. A forecast from that would be far too sure: the counts allow a σ of up to "
            f"{show(surface.interval(SIGMA, held, peaks, loss)[1], 2)}."
        )
    near = (it for it in peaks[1:] if it.log_likelihood > best.log_likelihood - loss)
    for rival in near:
        rival = surface.climb(held, rival, 1e-7)
        behind = best.log_likelihood - rival.log_likelihood
        if 1e-4 < behind < loss and _differs(best, rival):
            shown = [name for name in names if name not in held and name not in ("K", "r_m")]
            least = 0.01 * np.hypot(rival.values[SIGMA], rival.values[ERROR])
            values = [f"{symbol(name)} = {show(rival.values[name], 2)}" for name in shown]
            values += [
                f"{symbol(name)} = {show(rival.values[name] * (rival.values[name] > least), 2)}"
                for name in (SIGMA, ERROR)
            ]
            yield (
                f"The likelihood has a second peak, only {show(behind, 2)} units lower, with "
                f"{listed(values)}. The counts do not choose between the two."
            )
            return


def _differs(first: Peak, second: Peak) -> bool:
    """Whether two peaks differ much in their noise, their return rate or their shape."""
    one, other = first.values, second.values
    angles = [np.arctan2(it[ERROR], it[SIGMA]) for it in (one, other)]
    shapes = [np.log1p(it.get("theta", 0)) for it in (one, other)]
    slopes = [it.get("b", it["return_rate"]) for it in (one, other)]
    return bool(max(np.ptp(angles), np.ptp(shapes) / 3, np.ptp(slopes)) > 0.25)


def series_warnings(surface: Surface, census: Census) -> Iterator[str]:
    """What the fit made of counts that it could not take as they are."""
    series = surface.series
    if zeros := int((census.counts[census.times > series.times[0]] == 0).sum()):
        yield (
            f"{counted(zeros, 'zero')} {'was' if zeros == 1 else 'were'} taken as a count of "
            f"{show(individual(census) / 2)}."
        )
    errors = census.standard_errors if series.errors_given else None
    if errors is not None and (lacking := int(np.isnan(errors[census.counts > 0]).sum())):
        yield (
            f"{counted(lacking, 'count has', 'counts have')} no standard error, and the median "
            "relative error of the others stands in."
        )
    curved = isinstance(surface, CurvedSurface)
    if curved and (np.diff(series.times) > LONGEST_GAP * census.step).any():
        yield f"The fit starts afresh after a gap of over {LONGEST_GAP} steps."
    if surface.model == "gompertz" and not curved and series.starts_far:
        yield (
            "This model takes the first count to be a usual one for the population, and it lies "
            "far from the later counts. For a recovery or a decline, fit the Ricker or "
            "θ-logistic model."
        )
