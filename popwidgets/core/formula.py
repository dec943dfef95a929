"""A growth model of one's own, written as a formula in N."""

import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from . import checks
from .checks import Floats
from .errors import PopwidgetsError
from .expression import parse
from .models import MODELS, TAPE, GrowthModel, crossings
from .tape import ABUNDANCE, tape_of, with_values

MOST_PARAMETERS = 8
# How many times smaller or larger than a bare value its parameter may be.
_REACH = 1000.0
_LARGEST = 1e100
# These are columns of a bootstrap and of a surface's floor, or an argument.
_RESERVED = ("sigma", "status", "loss", "log_likelihood", "name")


@dataclass(frozen=True, init=False, repr=False)
class Formula(GrowthModel):
    """A growth model of your own: the growth rate r = ln(N′/N), written as a formula in N.

    ``Formula("log(R / (1 + (R - 1) * N / K))", R=(2.5, 1, 50), K=100)`` is the Beverton–Holt model.

    Parameters
    ----------
    text
        Numbers, N, parameters, ``+ - * / ^``, round brackets, exp, log or ln (both natural) and
        sqrt. It is read as arithmetic, and never run as Python.
    name
        What tables and legends call the model. By default, its formula.
    **parameters
        Each as (value, low, high). A fit searches from low to high, and a slider spans them. A bare
        value may be up to 1,000 times smaller or larger, and a bare 0 lies from −10 to 10.
    """

    text: str
    _name: str
    # (name, value, low, high)
    parameters: tuple[tuple[str, float, float, float], ...]
    _tape: Floats = field(compare=False)

    def __init__(self, text: str, /, *, name: str = "", **parameters: Any) -> None:
        used = names_in(text)
        if not isinstance(name, str) or name in MODELS:
            raise PopwidgetsError(
                f"name must be text, and not that of a built-in model, but is {checks.brief(name)}."
            )
        # Python turns a keyword such as ϕ into φ.
        spelt = {unicodedata.normalize("NFKC", it): it for it in used}
        given = {key if key in used else spelt.get(key, key): it for key, it in parameters.items()}
        if missing := [it for it in used if it not in given]:
            raise PopwidgetsError(
                f"The formula uses {missing[0]}, which has no value. Give it one, as {missing[0]}=1"
                f" or {missing[0]}=(value, low, high). Abundance is a capital {ABUNDANCE}."
            )
        if unused := [it for it in given if it not in used]:
            raise PopwidgetsError(
                f"{unused[0]} is given a value, but is not a parameter of {checks.brief(text)}."
            )
        ranged = tuple((key, *_ranged(key, value)) for key, value in given.items())
        vars(self).update(text=text.strip(), _name=name, parameters=ranged)
        vars(self)["_tape"] = tape_of(parse(text), list(given))

    @property
    def name(self) -> str:  # type: ignore[override]
        """What tables and legends call the model."""
        return self._name or f"r = {self.text}"

    @property
    def title(self) -> str:  # type: ignore[override]
        """The same as `name`."""
        return self.name

    @property
    def params(self) -> dict[str, float]:
        """The parameters by name."""
        return {name: value for name, value, _, _ in self.parameters}

    @property
    def bounds(self) -> dict[str, tuple[float, float]]:
        """The least and greatest value that a fit tries for each parameter."""
        return {name: (low, high) for name, _, low, high in self.parameters}

    def parameter_names(self) -> tuple[str, ...]:  # type: ignore[override]
        """The parameters, in the order in which they were given."""
        return tuple(self.params)

    def __repr__(self) -> str:
        named = [f"name={self._name!r}"] * bool(self._name)
        named += ["{}=({:g}, {:g}, {:g})".format(*parameter) for parameter in self.parameters]
        return f"Formula({', '.join([repr(self.text), *named])})"

    def with_values(self, /, **values: float) -> "Formula":
        """A value outside its bounds widens them."""
        ranged = []
        for name, old, low, high in self.parameters:
            value = checks.number(name, values.get(name, old), -_LARGEST, _LARGEST)
            ranged.append((name, value, min(low, value), max(high, value)))
        other = object.__new__(type(self))
        shared = {key: vars(self)[key] for key in ("text", "_name", "_tape")}
        vars(other).update(shared, parameters=tuple(ranged))
        return other

    def _packed(self) -> Floats:
        return np.append(TAPE, with_values(self._tape, list(self.params.values())))

    @cached_property
    def landmarks(self) -> dict[str, float]:
        return crossings(self.growth)

    def as_python(self, call: Callable[..., str]) -> str:
        named = {"name": self._name} if self._name else {}
        return call("pw.Formula", [self.text], named | {it[0]: it[1:] for it in self.parameters})


def names_in(text: Any) -> list[str]:
    """The parameters of a formula, in order of appearance."""
    if not isinstance(text, str):
        raise PopwidgetsError(
            f'A formula is text, such as "r * (1 - N / K)", but this is {checks.brief(text)}.'
        )
    if "=" in text:
        raise PopwidgetsError(
            f"Cannot read {checks.brief(text)}: write only what follows the equals sign, as in "
            "r * (1 - N / K)."
        )
    names = [name for name in parse(text).names if name != ABUNDANCE]
    if taken := [name for name in names if name in _RESERVED]:
        raise PopwidgetsError(f"A parameter cannot be called {taken[0]}. Give it another name.")
    if len(names) > MOST_PARAMETERS:
        raise PopwidgetsError(
            f"The formula has {len(names)} parameters, and may have {MOST_PARAMETERS}. Write "
            "numbers in place of some."
        )
    return names


def slopes_of(model: Formula, names: list[str], N: Floats) -> Floats:
    """The exact slope of the growth rate in each of these parameters, a column each."""
    slopes = parse(model.text).evaluate({**model.params, ABUNDANCE: N})[1]
    return np.column_stack([np.broadcast_to(slopes[name], N.shape) for name in names])


def undefined(model: GrowthModel, N: float) -> PopwidgetsError:
    """The error for a formula that cannot be worked out at `N`."""
    return PopwidgetsError(
        f"The model {checks.brief(model.name)} has no value at N = {N:.4g}, as when it takes the "
        "logarithm or the root of a negative number. Change the formula or its parameters."
    )


def _ranged(name: str, given: Any) -> tuple[float, float, float]:
    if isinstance(given, str) or not (isinstance(given, Sequence) or np.ndim(given)):
        value = checks.number(name, given, -_LARGEST / _REACH, _LARGEST / _REACH)
        low, high = sorted((value / _REACH, value * _REACH)) if value else (-10.0, 10.0)
        return value, low, high
    if len(given) != 3:
        raise PopwidgetsError(
            f"{name} must be a value, or (value, low, high), but is {checks.brief(given)}."
        )
    value, low, high = (checks.number(name, number, -_LARGEST, _LARGEST) for number in given)
    if not (low <= value <= high and high - low > 1e-9 * max(abs(low), abs(high))):
        raise PopwidgetsError(
            f"{name} has the value {value:g} and the range {low:g} to {high:g}. Give the value "
            "first, then a low end and a higher one that hold it."
        )
    return value, low, high
