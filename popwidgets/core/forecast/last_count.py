"""Where a series of counts ends, which is where any forecast starts."""

import numpy as np

from ..census import Census, are_whole


def tenfold_fall(census: Census) -> tuple[float, float]:
    """The last count above zero, and the size at which it counts as lost by default."""
    last = float(census.counts[census.counts > 0][-1])
    if are_whole(census.counts) and last > 1:
        return last, float(max(round(last / 10), 1))
    return last, last / 10


def last_zeros(census: Census) -> str:
    """Such words as "The last 4 counts are zero", or none if the last count is above zero."""
    known = census.counts[~np.isnan(census.counts)]
    zeros = int(np.cumprod(known[::-1] == 0).sum())
    if zeros < 2:
        return "The last count is zero" * zeros
    return "Every count is zero" if zeros == known.size else f"The last {zeros:,} counts are zero"
