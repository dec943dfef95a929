"""`fit`, when it is asked to allow for measurement error."""

import math
from typing import Any

from ...census import Census
from ...display import counted
from ...errors import PopwidgetsError
from ...models import MODELS, GrowthModel
from ..diagnosis import constant_series
from .curved import CurvedSurface
from .linear import LinearSurface
from .result import StateSpaceFit
from .series import LogCounts
from .surface import Surface

_LINEAR, _CURVED = ("exponential", "gompertz"), ("ricker", "theta-logistic")
MOST_NODES = 5000


def fit(
    census: Census | None,
    prototype: GrowthModel,
    method: str,
    held: dict[str, float],
    measurement_error: Any,
    reml: Any,
) -> StateSpaceFit:
    """The arguments are those of the public `fit`, as far as it has checked them."""
    name = prototype.name
    _check_options(prototype, method, held, reml)
    if census is None:
        raise PopwidgetsError(
            "Measurement error links each growth rate to the next, so it needs the counts in order "
            "of time, and not (N, r) pairs."
        )
    series = LogCounts.of(census, measurement_error)
    # The Gompertz model's exact likelihood has a stationary start, which a recovery belies.
    is_moving = name == "gompertz" and series.errors_given and series.starts_far
    is_curved = name in _CURVED or (is_moving and not reml and series.places[-1] <= MOST_NODES)
    if is_curved:
        series = series.without_long_gaps()
    free = len(prototype.params) - len(held) + 1 + math.isnan(series.error)
    changes = series.intervals[0]
    if changes.size < free:
        raise PopwidgetsError(
            f"Too few counts: this {name} fit needs at least {free + 1} above zero to estimate "
            f"{counted(free, 'parameter')}, noise included, and has {changes.size + 1}."
        )
    if not changes.any():
        raise constant_series(math.exp(series.centre))
    surface: Surface
    if not is_curved:
        surface = LinearSurface(series, name, bool(reml))
        if not 0 < held.get("return_rate", 1) < (2 if series.is_even else 1 + 1e-12):
            raise PopwidgetsError(
                f"return_rate is held at {held['return_rate']:g}, but this fit needs one above 0 "
                f"and {'below 2' if series.is_even else 'up to 1, since the times are uneven'}."
            )
    elif series.places[-1] > MOST_NODES:
        raise PopwidgetsError(
            f"These counts span {series.places[-1]:,} steps, and a {name} fit with measurement "
            f"error takes at most {MOST_NODES:,}. Fit a part of them, or the gompertz model."
        )
    else:
        surface = CurvedSurface(series, name)
    peaks = surface.fitted(held)
    if not math.isfinite(peaks[0].log_likelihood):
        advice = " Hold other values, or none." * bool(held)
        raise PopwidgetsError(f"The {name} model finds no true sizes behind these counts.{advice}")
    return StateSpaceFit.of(census, prototype, held, surface, peaks)


def takes_errors(prototype: GrowthModel) -> bool:
    """Whether a model has a state-space form."""
    return prototype.name in _LINEAR + _CURVED and type(prototype) is MODELS[prototype.name]


def _check_options(prototype: GrowthModel, method: str, held: dict[str, float], reml: Any) -> None:
    name = prototype.name
    if not takes_errors(prototype):
        raise PopwidgetsError(
            "Measurement error can be allowed for in the exponential, gompertz, ricker and "
            f"theta-logistic models, and this is {name}."
        )
    if reml not in (True, False):
        raise PopwidgetsError(f"reml must be True or False, but is {reml!r}.")
    if reml and name not in _LINEAR:
        raise PopwidgetsError(
            f"REML is for the exponential and gompertz models, and this is {name}."
        )
    if reml and held.keys() & {"r", "K"}:
        raise PopwidgetsError(
            "REML averages over r or K, so that cannot be held. Use ML to hold it."
        )
    if method != "exact":
        raise PopwidgetsError(
            f"The method {method!r} takes the counts to have no error. Use 'exact'."
        )
    if held.get("theta", 1) < 0:
        raise PopwidgetsError(
            f"theta is held at {held['theta']:g}, but a fit with measurement error needs it above "
            "0."
        )
