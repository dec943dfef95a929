"""The likelihood of each mix of a population's own noise and measurement error."""

from dataclasses import dataclass

import numpy as np

from ...census import Census
from ...checks import Floats
from ..likelihood import allowed_loss
from .linear import LinearSurface
from .series import ESTIMATE, LogCounts
from .surface import ERROR, Peak

_TOPS = (0.05, 0.1, 0.2, 0.4, 0.6, 1.0, 1.5, 2.5, 4.0, 10.0)


@dataclass(frozen=True, eq=False)
class Ridge:
    """`losses` of log-likelihood has a row for each τ in `sds`, and a column for each σ."""

    sds: Floats
    losses: Floats
    _surface: LinearSurface
    _peaks: list[Peak]

    def errors_allowed(self) -> tuple[float, float]:
        """The 95% profile interval of τ."""
        return self._surface.interval(ERROR, {}, self._peaks, allowed_loss(0.95))


def ridge(census: Census, reml: bool, cells: int = 40) -> Ridge:
    """The Gompertz model's profile over its return rate and K."""
    surface = LinearSurface(LogCounts.of(census, ESTIMATE), "gompertz", reml)
    peaks, reach = surface.fitted({}), 1.3 * surface.series.spread
    # The axes end at a few round values, so that they seldom move with a slider.
    sds = np.linspace(0, next((top for top in _TOPS if top >= reach), reach), cells + 1)
    losses = peaks[0].log_likelihood - surface.log_likelihoods(np.maximum(sds, 1e-4 * reach), sds)
    return Ridge(sds, losses.clip(0, 1e6), surface, peaks)
