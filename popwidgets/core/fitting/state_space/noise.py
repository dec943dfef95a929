"""The two variances as one coordinate of a search, and the likelihood that follows from them.

If both are free, the coordinate is an angle: σ and τ are as its cosine and sine, and their common
scale has a closed form. If one is held, it is the other, in units of the series' spread. Either
way a variance of zero is an ordinary point, and not an edge.
"""

import math

from ...jit import helper


@helper
def variances(at: float, sigma: float, error: float, spread: float) -> tuple[float, float, bool]:
    """σ², τ², and whether they are still to be scaled. `sigma` and `error` are NaN if free."""
    least = 1e-14 * spread * spread
    if math.isnan(sigma):
        if math.isnan(error):
            share = math.sin(at) ** 2
            return max(1.0 - share, 1e-14), share, True
        if error == 0.0:
            return 1.0, 0.0, True
        return max((at * spread) ** 2, least), error * error, False
    if math.isnan(error):
        if sigma == 0.0:
            return 1e-14, 1.0, True
        return sigma * sigma, (at * spread) ** 2, False
    return max(sigma * sigma, least), error * error, False


@helper
def misfit(squares: float, log_det: float, count: float, scaled: bool) -> tuple[float, float]:
    """Minus the log-likelihood of `count` normal errors of prediction, and the best scale."""
    scale = max(squares / count, 1e-24) if scaled else 1.0
    value = (count * math.log(2 * math.pi * scale) + log_det + (count if scaled else squares)) / 2
    return (value if value < math.inf else math.inf), scale


def variances_are_scaled(sigma: float, error: float) -> bool:
    """The last value of `variances`, for Python."""
    return all(math.isnan(it) or it == 0 for it in (sigma, error)) and math.isnan(sigma + error)
