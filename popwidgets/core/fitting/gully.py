"""The likelihood over (θ, r_m), with K and σ profiled out.

At each θ the rss is a parabola in r_m, so the surface, its floor and its contours all follow in
closed form from a few sums.
"""

import math
from dataclasses import dataclass, field
from typing import Any, overload

import numpy as np
import pandas as pd

from .. import checks
from ..checks import Floats
from ..display import Plotted, Summarised, show
from ..errors import PopwidgetsError
from ..formula import Formula
from ..jit import OutMatrix, Vector, kernel
from .fits import Fit, exact_fit, prototype_of
from .formula_surface import FormulaSurface, checked_values, formula_surface, spanned
from .likelihood import allowed_loss, log_likelihood, rss_ratio
from .solvers.theta_line import fill_powers
from .solvers.theta_search import THETA_RANGE

_LEAST_R_M = 1e-9


@dataclass(frozen=True)
class _Parabolas:
    """rss = least + curvature (r_m − centre)² at each θ, for r_m above `level_below`.

    Below that the best curve would have to rise with N, which no K gives, and it is level instead.
    """

    least: Floats
    centre: Floats
    curvature: Floats
    level_below: Floats
    r: Floats

    def rss(self, r_m: Floats) -> Floats:
        level = self.r.size * (self.r.var() + (r_m - self.r.mean()) ** 2)
        sloping = self.least + self.curvature * (r_m - self.centre) ** 2
        return np.where(r_m > self.level_below, sloping, level)

    def best_r_m(self) -> Floats:
        best = np.where(self.centre > self.level_below, self.centre, self.r.mean())
        return np.maximum(best, _LEAST_R_M)

    def edge(self, rss: float, side: int) -> Floats:
        with np.errstate(invalid="ignore"):
            sloping = self.centre + side * np.sqrt((rss - self.least) / self.curvature)
            level = self.r.mean() + side * np.sqrt(rss / self.r.size - self.r.var())
        return np.maximum(np.where(sloping > self.level_below, sloping, level), _LEAST_R_M)


@dataclass(frozen=True, repr=False, eq=False)
class LikelihoodSurface(Summarised, Plotted):
    """The result of `likelihood_surface`.

    Attributes
    ----------
    log_likelihood
        A row for each of `r_m`, a column for each of `theta`.
    floor
        The bottom of the gully: at each `theta`, the best `r_m`, its `log_likelihood`, and its
        `loss` against `peak`.
    peak
        The greatest log-likelihood of any curve with r_m > 0. It is `fit`'s, unless that failed.
    """

    theta: Floats
    r_m: Floats
    log_likelihood: Floats
    floor: pd.DataFrame
    peak: float
    fit: Fit
    _parabolas: _Parabolas = field(kw_only=True)

    def region(self, level: float = 0.95) -> pd.DataFrame:
        """The joint confidence region: at each `theta`, its `low` and `high` r_m, or NaN."""
        loss = allowed_loss(checks.confidence(level), parameters=2)
        n = self._parabolas.r.size
        rss = n / (2 * math.pi) * math.exp(-2 * self.peak / n - 1) * rss_ratio(loss, n)
        inside = self.floor["loss"].to_numpy() <= loss
        low, high = (np.where(inside, self._parabolas.edge(rss, side), np.nan) for side in (-1, 1))
        return pd.DataFrame({"theta": self.theta, "low": low, "high": high})

    def summarised(self) -> tuple[str, list[tuple[str, str]], tuple[str, ...]]:
        rows = [spanned("theta", self.theta), spanned("r_m", self.r_m)]
        return "Likelihood surface", [*rows, ("peak", show(self.peak, 7))], self.fit.warnings


@overload
def likelihood_surface(census: Any, theta: Any = None, r_m: Any = None) -> LikelihoodSurface: ...
@overload
def likelihood_surface(census: Any, *, model: Formula, over: Any = None) -> FormulaSurface: ...
def likelihood_surface(
    census: Any, theta: Any = None, r_m: Any = None, *, model: Any = None, over: Any = None
) -> LikelihoodSurface | FormulaSurface:
    """The log-likelihood over θ and r_m, or over any two parameters of a `Formula`.

    At each point, σ and the other parameters take their best values.

    `theta` and `r_m` are the positive values to try. By default they are spaced evenly in the
    logarithm, over 0.001–100 and 0.001–1,000.

    For a formula, give it as `model`. `over` names the two parameters, as ``("b", "R")``, or is a
    dict of the values to try for each. By default they span what the counts allow.
    """
    if isinstance(model, Formula):
        if theta is not None or r_m is not None:
            raise PopwidgetsError("With a formula, give the values to try as over={name: values}.")
        return formula_surface(census, model, over)
    if over is not None or (model is not None and prototype_of(model).name != "theta-logistic"):
        raise PopwidgetsError(
            "The built-in surface is the θ-logistic's, over θ and r_m. For any other, write the "
            "model as a pw.Formula, and pass that as model."
        )
    best = exact_fit(census)
    _, N, r = best.pairs
    theta = np.geomspace(*THETA_RANGE, 301) if theta is None else theta
    r_m = np.geomspace(1e-3, 1e3, 301) if r_m is None else r_m
    thetas = checked_values("theta", theta, positive=True)
    rates = checked_values("r_m", r_m, positive=True)
    parabolas = _parabolas(N, r, thetas)
    floor_r_m = parabolas.best_r_m()
    floor = log_likelihood(parabolas.rss(floor_r_m), r.size)
    peak = best.log_likelihood
    if best.model is None or best.params["r_m"] <= 0:
        whole = _parabolas(N, r, np.geomspace(*THETA_RANGE, 1001))
        peak = float(log_likelihood(whole.rss(whole.best_r_m()).min(), r.size))
    loss = np.maximum(peak - floor, 0)
    return LikelihoodSurface(
        thetas,
        rates,
        log_likelihood(parabolas.rss(rates[:, None]), r.size),
        pd.DataFrame({"theta": thetas, "r_m": floor_r_m, "log_likelihood": floor, "loss": loss}),
        peak,
        best,
        _parabolas=parabolas,
    )


def _parabolas(N: Floats, r: Floats, thetas: Floats) -> _Parabolas:
    u, sums = np.log(N), np.empty((3, thetas.size))
    _power_sums(u, float(u.max()), r - r.mean(), thetas, sums)
    mean_e, spread, product = sums
    slope, n = product / spread, r.size
    return _Parabolas(
        least=np.maximum(n * r.var() - slope * product, 0),
        centre=r.mean() - slope * (1 + mean_e),
        curvature=n * spread / (spread + n * (1 + mean_e) ** 2),
        level_below=r.mean() + product / (n * (1 + mean_e)),
        r=r,
    )


@kernel
def _power_sums(u: Vector, high: float, centred_r: Vector, thetas: Vector, out: OutMatrix) -> None:
    e = np.empty(u.size)
    for k in range(thetas.size):
        fill_powers(u, high, thetas[k], e)
        mean = spread = product = 0.0
        for i in range(u.size):
            mean += e[i]
        mean /= u.size
        for i in range(u.size):
            spread += (e[i] - mean) ** 2
            product += (e[i] - mean) * centred_r[i]
        out[0, k], out[1, k], out[2, k] = mean, spread, product
