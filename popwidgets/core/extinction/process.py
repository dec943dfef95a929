"""`Diffusion`: a growth model with noise, and what follows for its extinction."""

import math
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np

from .. import checks
from ..checks import Floats
from ..display import Summarised, show, symbol
from ..errors import PopwidgetsError
from ..fitting import Fit
from ..formula import Formula, undefined
from ..models import GrowthModel, checked_model
from . import passage
from .mesh import Coefficients, Mesh
from .paths import Paths, simulate_paths

_LARGEST = 1e50


@dataclass(frozen=True, repr=False)
class Diffusion(Summarised):
    """dN = N·growth(N) dt + √(demographic·N + environmental·N²) dW; Bhowmick et al., eqn 8.

    Time is in the model's steps. Methods that take sizes take a number or an array, and return
    the same.

    Parameters
    ----------
    model
        Any growth model.
    demographic, environmental
        The two variances, σ_d² and σ_e². At least one must be above zero.
    threshold
        The size at which the population counts as extinct.
    log_growth
        Read the model's growth as the mean change in ln N over good and bad years, as a fit with
        environmental noise does. This adds environmental/2 to it.
    """

    model: GrowthModel
    demographic: float = 1.0
    environmental: float = 0.0
    threshold: float = 1.0
    _: KW_ONLY
    log_growth: bool = False

    def __post_init__(self) -> None:
        checked_model(self.model, own_growth=True)
        for name in ("demographic", "environmental"):
            vars(self)[name] = checks.number(name, getattr(self, name), 0, _LARGEST)
        checks.positive("threshold", self.threshold)
        vars(self)["threshold"] = checks.number("threshold", self.threshold, 1 / _LARGEST, _LARGEST)
        if self.demographic + self.environmental < 1e-20:
            raise PopwidgetsError(
                "The demographic and environmental variances are both zero, so nothing is left "
                "to chance. Make at least one of them positive."
            )
        if isinstance(self.model, Formula):
            # The noise can take a population to any size.
            sizes = np.geomspace(self.threshold, max(1e20, 1e6 * self.threshold), 400)
            if (lost := np.isnan(self.model.growth(sizes))).any():
                raise undefined(self.model, sizes[lost.argmax()])

    @classmethod
    def from_fit(cls, fit: Fit, threshold: float = 1.0) -> "Diffusion":
        """The fitted curve with the noise that its fit assumed.

        σ² is demographic for the Allee models, whose fits are weighted by N, and environmental
        for the others. If a fit with measurement error found no K, the curve is the exponential.
        """
        if not isinstance(fit, Fit):
            raise PopwidgetsError(f"fit must come from pw.fit, but is {checks.brief(fit)}.")
        model, sigma = fit._for_a_risk()
        if fit.error_model == "demographic":
            return cls(model, sigma**2, 0.0, threshold)
        return cls(model, 0.0, sigma**2, threshold, log_growth=True)

    def hit_probability(self, n0: Any, upper: float) -> Any:
        """The chance of falling from `n0` to the threshold before rising to `upper` (§3.7)."""
        upper = checks.number("upper", upper, high=_LARGEST)
        if upper <= self.threshold * (1 + 1e-12):
            raise PopwidgetsError(
                f"upper must be above the threshold, {self.threshold:g}, but is {upper:g}."
            )
        top = np.log([upper])
        x = np.minimum(self._logs("n0", n0), top[0])
        mesh = Mesh(self._coefficients, np.concatenate([self._floor, x.ravel(), top]), top[0])
        above = np.logaddexp.accumulate(np.append(mesh.log_scale_steps(), -math.inf)[::-1])[::-1]
        return _like(np.exp(above[mesh.index(x)] - above[0]))

    def mean_time(self, n0: Any) -> Any:
        """The mean time from `n0` to extinction (§3.6).

        It is infinite if the population can grow for ever, or if it is beyond floating point:
        `log10_mean_time` tells the two apart.
        """
        with np.errstate(over="ignore"):
            return _like(np.power(10.0, self.log10_mean_time(n0)))

    def log10_mean_time(self, n0: Any) -> Any:
        """The logarithm to base 10 of `mean_time`, however large that is."""
        x = self._logs("n0", n0)
        mesh = self._mesh(x)
        return _like(mesh.log_mean_times()[mesh.index(x)] / math.log(10))

    def median_time(self, n0: Any) -> Any:
        """The time by which half of the populations that start at `n0` are extinct.

        It is infinite if half never are, or not before time 10²⁸⁰.
        """
        x = self._logs("n0", n0)
        medians = np.zeros(x.shape)
        for place in np.ndindex(x.shape):
            mesh, start = self._passage_mesh(x[place])
            medians[place] = passage.median_time(mesh, start) if start else 0.0
        return _like(medians)

    def extinct_by(self, n0: Any, times: Any) -> Any:
        """The chance that a population of `n0` is extinct by each of `times`.

        Several starting sizes give a row each.
        """
        x, when = self._logs("n0", n0), _within("times", times, passage.LONGEST)
        distinct, places = np.unique(when, return_inverse=True)
        later = distinct > 1e-30
        chances = np.empty(x.shape + when.shape)
        for place in np.ndindex(x.shape):
            mesh, start = self._passage_mesh(x[place])
            row = np.full(distinct.size, 0.0 if start else 1.0)
            if start:
                row[later] = passage.extinct_by(mesh, start, distinct[later])
            chances[place] = row[places].reshape(when.shape)
        return _like(chances)

    def green(self, n0: float, sizes: Any) -> Any:
        """The Green's function (eqn 12): time spent at `sizes` before extinction, per unit of N."""
        start, x = self._logs("n0", checks.number("n0", n0)), self._logs("sizes", sizes)
        mesh = self._mesh(np.append(x, start))
        at, lesser = mesh.index(x), mesh.index(np.minimum(x, start))
        potential = mesh.potential()
        log_time = mesh.log_scale_below()[lesser] + (potential[at] - potential[lesser]) - x
        with np.errstate(over="ignore"):
            return _like(2 * np.exp(log_time) / self._coefficients.variance(x))

    def stationary_density(self, sizes: Any) -> Any:
        """The long-run density of N if the threshold reflected populations back (§3.5)."""
        x, mesh = self._bounded_mesh(sizes)
        log_density = mesh.log_speed()[mesh.index(x)] - mesh.log_speed_above()[0] - x
        below = checks.floats("sizes", sizes) < self.threshold
        return _like(np.where(below, 0.0, np.exp(np.minimum(log_density, 700))))

    def quasi_stationary_density(self, sizes: Any) -> Any:
        """The long-run density of N among the populations that are not yet extinct."""
        x = self._logs("sizes", sizes)
        mesh = self._bounded_mesh(self.threshold)[1]
        log_density = mesh.log_quasi_stationary()
        if log_density is None:
            raise PopwidgetsError(
                "These populations decline so steadily that the survivors do not settle to one "
                "distribution of sizes."
            )
        return _like(np.interp(x, mesh.x, np.exp(log_density), right=0) * np.exp(-x))

    def simulate(
        self, n0: float, times: Any, replicates: int = 100, seed: checks.Seed = None
    ) -> Paths:
        """`replicates` paths that start from `n0` at time 0, recorded at increasing `times`."""
        start = checks.number("n0", n0, 0, _LARGEST)
        when = _within("times", times, passage.LONGEST)
        if when.ndim != 1 or when.size == 0 or (np.diff(when) <= 0).any():
            raise PopwidgetsError("times must be a list of increasing times, such as range(101).")
        replicates = checks.whole("replicates", replicates, 1, 1e8 // when.size)
        seeds = checks.generator(seed).integers(2**32, size=replicates)
        return simulate_paths(self._coefficients, self.threshold, start, when, seeds)

    @property
    def _coefficients(self) -> Coefficients:
        lift = self.environmental / 2 if self.log_growth else 0.0
        return Coefficients(self.model, self.demographic, self.environmental, lift)

    @property
    def _floor(self) -> Floats:
        return np.log([self.threshold])

    def _logs(self, name: str, sizes: Any) -> Floats:
        """ln of sizes, those below the threshold counting as at it."""
        values = _within(name, sizes, _LARGEST)
        logs = np.log(np.maximum(values, self.threshold))
        return np.where(values > self.threshold, logs, self._floor[0])

    def _mesh(self, x: Floats, coarseness: float = 1.0) -> Mesh:
        anchors, process = np.append(x, self._floor), self._coefficients
        return Mesh(process, anchors, process.top(float(anchors.max())), coarseness)

    def _passage_mesh(self, x: Floats) -> tuple[Mesh, int]:
        mesh = self._mesh(x, coarseness=3.0)
        return mesh, int(mesh.index(x))

    def _bounded_mesh(self, sizes: Any) -> tuple[Floats, Mesh]:
        x = self._logs("sizes", sizes)
        mesh = self._mesh(x)
        if mesh.log_speed_above()[0] == math.inf:
            raise PopwidgetsError(
                "Nothing in this model stops a population from growing for ever, so its size has "
                "no long-run distribution."
            )
        return x, mesh

    def summarised(self) -> tuple[str, list[tuple[str, str]], list[str]]:
        rows = [(symbol(name), show(value)) for name, value in self.model.params.items()]
        rows += [
            ("demographic variance", show(self.demographic)),
            ("environmental variance", show(self.environmental)),
            ("extinct at", show(self.threshold)),
        ]
        remarks = ["Growth is read as the mean change in ln N."] if self.log_growth else []
        return f"{self.model.title} diffusion", rows, remarks


def _within(name: str, values: Any, most: float) -> Floats:
    array = checks.floats(name, values)
    bad = array[~((array >= 0) & (array <= most))]
    if bad.size:
        raise PopwidgetsError(f"{name} must be from 0 to {most:g}, but holds {bad[0]:g}.")
    return array


def _like(values: Any) -> Any:
    return values if np.ndim(values) else float(values)
