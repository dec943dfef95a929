"""Growth models: each gives the growth rate r = ln(N′/N) expected at abundance N."""

import math
from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from . import checks
from .errors import PopwidgetsError
from .jit import OutVector, Vector, helper, kernel
from .tape import value_at

_POWER, _LOG, _WEAK, _STRONG, _STRONG_LOG, TAPE = range(6)


@helper
def growth_rate(model: Vector, N: float) -> float:
    """The growth rate at N, for kernels. `model` is a `GrowthModel.packed()`."""
    if model[0] == TAPE:
        return value_at(model, 1, N)
    form, rate, K, theta, extra = model[0], model[1], model[2], model[3], model[4]
    if rate == 0.0:
        return 0.0
    if form == _LOG:
        return -rate * math.log(N / K)
    if form == _STRONG_LOG:
        return rate * (N - extra) * (1.0 - math.log(N) / math.log(K))
    # expm1 keeps the digits when θ is tiny and r_m is huge.
    room = 1.0 - N / K if theta == 1.0 else -math.expm1(theta * math.log(N / K))
    if form == _WEAK:
        return rate * N**extra * room
    if form == _STRONG:
        return rate * (N - extra) * room
    return rate * room


@kernel
def _growth_rates(model: Vector, N: Vector, out: OutVector) -> None:
    for i in range(N.size):
        out[i] = growth_rate(model, N[i])


@dataclass(frozen=True)
class GrowthModel:
    """What every growth model offers."""

    name: ClassVar[str]
    title: ClassVar[str]

    def __post_init__(self) -> None:
        for name, value in self.params.items():
            check = checks.positive if name == "K" else checks.number
            object.__setattr__(self, name, check(name, value))
        if self.params.get("theta") == 0:
            raise PopwidgetsError(
                "theta must not be 0, where the curve is flat. The limit as θ → 0 is the "
                "Gompertz model."
            )

    @classmethod
    def parameter_names(cls) -> tuple[str, ...]:
        """The model's arguments, in order."""
        return tuple(field.name for field in fields(cls))

    @property
    def params(self) -> dict[str, float]:
        """The parameters by name."""
        return {name: getattr(self, name) for name in self.parameter_names()}

    def growth(self, N: Any) -> Any:
        """The expected growth rate per step at abundance `N`: a number, or an array like `N`."""
        sizes = checks.floats("N", N)
        if (sizes < 0).any():
            raise PopwidgetsError(f"N must not be negative, but holds {np.nanmin(sizes):g}.")
        rates = np.empty_like(sizes)
        _growth_rates(self._packed(), sizes.reshape(-1), rates.reshape(-1))
        return rates if rates.ndim else float(rates)

    def packed(self) -> Vector:
        """The model as the array that kernels take. Its layout is private."""
        return checked_model(self)._packed()

    def _packed(self) -> Vector:
        return np.array(self._packing(), dtype=np.float64)

    def with_values(self, /, **values: float) -> "GrowthModel":
        """The same model with other values of some parameters."""
        return replace(self, **values)

    @cached_property
    def landmarks(self) -> dict[str, float]:
        """The sizes "a" and "K", where growth rises and falls through zero, if it does."""
        if _has_own_growth(self):
            return crossings(self.growth)
        return {name: value for name, value in self.params.items() if name in ("a", "K")}

    def as_python(self, call: Callable[..., str]) -> str:
        return call(f"pw.{type(self).__name__}", [], self.params)

    def _packing(self) -> tuple[float, float, float, float, float]:
        raise NotImplementedError


@dataclass(frozen=True)
class Exponential(GrowthModel):
    """Growth at the same rate `r` at every abundance."""

    r: float
    name = "exponential"
    title = "Exponential"

    def _packing(self) -> tuple[float, float, float, float, float]:
        return _POWER, self.r, math.inf, 1.0, 0.0


@dataclass(frozen=True)
class Ricker(GrowthModel):
    """r = r_m (1 − N/K); eqn 1 of Clark et al. (2010)."""

    r_m: float
    K: float
    name = "ricker"
    title = "Ricker"

    def _packing(self) -> tuple[float, float, float, float, float]:
        return _POWER, self.r_m, self.K, 1.0, 0.0


@dataclass(frozen=True)
class Gompertz(GrowthModel):
    """r = −return_rate · ln(N/K): the θ-logistic as θ → 0 with r_m·θ held at `return_rate`."""

    return_rate: float
    K: float
    name = "gompertz"
    title = "Gompertz"

    def _packing(self) -> tuple[float, float, float, float, float]:
        return _LOG, self.return_rate, self.K, 0.0, 0.0


@dataclass(frozen=True)
class ThetaLogistic(GrowthModel):
    """r = r_m (1 − (N/K)^θ); eqn 2 of Clark et al. (2010).

    The curve is concave for θ < 1 and convex for θ > 1, as the papers use those words. θ and r_m
    may both be negative, as in the fits of Sibly et al. (2005).
    """

    r_m: float
    theta: float
    K: float
    name = "theta-logistic"
    title = "θ-logistic"

    @property
    def return_rate(self) -> float:
        """r_m·θ: the share of a small displacement from K that is undone in one step."""
        return self.r_m * self.theta

    def _packing(self) -> tuple[float, float, float, float, float]:
        return _POWER, self.r_m, self.K, self.theta, 0.0


@dataclass(frozen=True)
class WeakAllee(GrowthModel):
    """Growth rate r N^γ (1 − (N/K)^θ), with cooperation γ; eqn 3 of Bhowmick et al."""

    r: float
    gamma: float
    theta: float
    K: float
    name = "weak-allee"
    title = "Weak Allee"

    def _packing(self) -> tuple[float, float, float, float, float]:
        return _WEAK, self.r, self.K, self.theta, self.gamma


@dataclass(frozen=True)
class StrongAllee(GrowthModel):
    """Growth rate r (N − a)(1 − (N/K)^θ), negative below a; eqn 4 of Bhowmick et al."""

    r: float
    a: float
    theta: float
    K: float
    name = "strong-allee"
    title = "Strong Allee"

    def _packing(self) -> tuple[float, float, float, float, float]:
        return _STRONG, self.r, self.K, self.theta, self.a


@dataclass(frozen=True)
class AlleeGompertz(GrowthModel):
    """Growth rate r (N − a)(1 − ln N / ln K); eqn 5 of Bhowmick et al."""

    r: float
    a: float
    K: float
    name = "allee-gompertz"
    title = "Allee–Gompertz"

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.K == 1:
            raise PopwidgetsError(
                "K must not be 1 in this model, which divides by ln K. Count in a smaller unit."
            )

    def _packing(self) -> tuple[float, float, float, float, float]:
        return _STRONG_LOG, self.r, self.K, 0.0, self.a


@dataclass(frozen=True)
class DelayedGompertz(GrowthModel):
    """r = −direct · ln(N/K) − delayed · ln(N₋₁/K), where N₋₁ is the size one step earlier.

    A predator or a food supply that follows the population acts with such a delay, which is one of
    the objections of Getz & Lloyd-Smith (2006). Enough of it makes cycles.
    """

    direct: float
    delayed: float
    K: float
    name = "delayed-gompertz"
    title = "Delayed Gompertz"

    def growth(self, N: Any, before: Any = None) -> Any:
        """The expected growth rate at `N`, if it was `before` a step earlier; by default also N."""
        if before is None:
            return Gompertz(self.direct + self.delayed, self.K).growth(N)
        now = Gompertz(self.direct, self.K).growth(N)
        return now + Gompertz(self.delayed, self.K).growth(before)

    @property
    def period(self) -> float:
        """The length in steps of the cycle that a displacement sets off; NaN if there is none."""
        if (1 - self.direct) ** 2 >= 4 * self.delayed:
            return math.nan
        return 2 * math.pi / math.acos((1 - self.direct) / (2 * math.sqrt(self.delayed)))


# The models whose growth depends on N alone, which every kernel and panel takes.
MODELS: dict[str, type[GrowthModel]] = {
    model.name: model
    for model in (
        Exponential,
        Ricker,
        Gompertz,
        ThetaLogistic,
        WeakAllee,
        StrongAllee,
        AlleeGompertz,
    )
}
FITTED_MODELS: dict[str, type[GrowthModel]] = {**MODELS, DelayedGompertz.name: DelayedGompertz}
ALLEE_MODELS = (WeakAllee.name, StrongAllee.name, AlleeGompertz.name)


def with_return_rate(name: str, return_rate: float, **shape: float) -> GrowthModel:
    """The model with this `shape` (K, and any of theta, gamma and a) and this return rate.

    Unlike the models' own rates, the return rate means the same in each, and has no unit.
    """
    kind = MODELS[name]
    rate, *others = kind.parameter_names()
    given = {other: shape[other] for other in others}
    unit = return_rate_of(kind(**{rate: 1.0}, **given))
    if unit == 0 or not math.isfinite(unit):
        raise PopwidgetsError(
            f"This {kind.title} curve has no slope to scale at K. Move the threshold a away from "
            "K, or choose a smaller γ."
        )
    return kind(**{rate: return_rate / unit}, **given)


def theta_curves(r_m: Vector, theta: Vector, K: Vector, N: Vector) -> Any:
    """The growth rates at `N` of many θ-logistic fits, a row each; NaN for a fit with no K."""
    with np.errstate(all="ignore"):
        return -r_m[:, None] * np.expm1(theta[:, None] * np.log(N / K[:, None]))


def return_rate_of(model: GrowthModel) -> float:
    """−d growth / d ln N at K: the share of a small displacement that is undone in one step."""
    if model.name not in MODELS:
        return return_rate_at(model, model.landmarks["K"]) if "K" in model.landmarks else 0.0
    form, rate, K, theta, extra = model._packing()
    if math.isinf(K):
        return 0.0
    if form == _LOG:
        return rate
    if form == _STRONG_LOG:
        return rate * (K - extra) / math.log(K)
    with np.errstate(over="ignore"):
        crowd = float(np.power(K, extra)) if form == _WEAK else K - extra if form == _STRONG else 1
    return rate * theta * crowd


def return_rate_at(model: GrowthModel, size: float) -> float:
    """−N·growth′(N) at N = `size`. At the weak Allee model's K this is rθK^γ."""
    below, above = model.growth(size * np.exp([-1e-6, 1e-6]))
    return float(below - above) / 2e-6


def crossings(growth: Callable[[Any], Any]) -> dict[str, float]:
    """The last size "K" at which a curve falls through zero, and the last "a" where it rises."""
    found = {}
    for name, sign in (("a", -1), ("K", 1)):
        sizes = np.geomspace(1e-9, 1e15, 1000)
        for _ in range(6):
            rates = sign * growth(sizes)
            places = np.flatnonzero((rates[:-1] > 0) & (rates[1:] <= 0))
            if places.size == 0:
                break
            sizes = np.linspace(sizes[places[-1]], sizes[places[-1] + 1], 200)
        else:
            if abs(growth(sizes[-1])) < 1e-6:  # or else it jumps there
                found[name] = float(f"{sizes[-1]:.12g}")
    return found


def _has_own_growth(model: GrowthModel) -> bool:
    return type(model).growth is not GrowthModel.growth


def checked_model(model: Any, own_growth: bool = False) -> GrowthModel:
    """`model` itself, if it is one of the growth models.

    A subclass with a `growth` of its own passes only with `own_growth`, which is for code that
    knows a model by nothing else. Kernels and closed forms would take it for its parent.
    """
    if model is None:
        raise PopwidgetsError(
            "model must be a growth model, but is None. A fit's .model is None when the fit found "
            "no curve: read its .warnings, and try a simpler model."
        )
    if not isinstance(model, GrowthModel):
        raise PopwidgetsError(
            "model must be a growth model, such as ThetaLogistic(r_m=0.5, theta=1, K=100) or a "
            f"fit's .model, but is {checks.brief(model)}."
        )
    if isinstance(model, DelayedGompertz):
        raise PopwidgetsError(
            "This takes a growth rate that depends on N alone, and the delayed model's depends on "
            "the size a step earlier too. It can be fitted, compared and simulated."
        )
    if _has_own_growth(model) and not own_growth:
        raise PopwidgetsError(
            f"{type(model).__name__} has a growth method of its own, which the compiled code "
            "cannot call. Write the model as a formula, such as "
            'pw.Formula("r * (1 - N / K)", r=0.5, K=100).'
        )
    return model
