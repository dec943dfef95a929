"""The traits that a panel declares. Each checks its values and describes its own control."""

import math
from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal
from hashlib import sha256
from itertools import count
from numbers import Integral
from typing import Any, TypeVar
from unicodedata import normalize

import numpy as np
import traitlets

from ...core import checks
from ...core.errors import PopwidgetsError

T = TypeVar("T")
_declared = count()


class SettingError(PopwidgetsError, traitlets.TraitError):
    """A value that a setting cannot take."""


class Control:
    """What settings and actions share: a place among the controls.

    `label` None gives no control. `group` is a heading, and `when` takes the panel and says
    whether the control is shown.
    """

    name: Any

    def _place(
        self,
        label: str | None,
        group: str = "",
        when: Callable[[Any], Any] | None = None,
        hint: str = "",
    ) -> None:
        self.label, self.group, self.when, self.hint = label, group, when, hint
        self.order = next(_declared)

    def describe(self) -> dict[str, Any]:
        """What the browser needs to draw the control."""
        raise NotImplementedError


class Setting(Control, traitlets.TraitType[T, T]):
    """A trait that is part of a panel's state."""

    def __init__(self, default: T, label: str | None = None, **place: Any) -> None:
        traitlets.TraitType.__init__(self, default)
        self._place(label, **place)

    def validate(self, obj: Any, value: Any) -> T:
        try:
            return self.checked(value)
        except PopwidgetsError as error:
            raise SettingError(str(error)) from None

    def checked(self, value: Any) -> T:
        """`value` in its working type."""
        raise NotImplementedError


class _Slider(Setting[T]):
    def __init__(
        self,
        default: T,
        low: float,
        high: float,
        label: str | None = None,
        *,
        log: bool = False,
        step: float | None = None,
        least: float | None = None,
        most: float | None = None,
        slider: bool = True,
        **place: Any,
    ) -> None:
        super().__init__(default, label, **place)
        self.low, self.high, self.log, self.step, self.slider = low, high, log, step, slider
        self.least, self.most = low if least is None else least, high if most is None else most

    def describe(self) -> dict[str, Any]:
        scale = {"low": self.low, "high": self.high, "log": self.log, "step": self.step}
        return {"kind": "number" if self.slider else "field", **scale}


class Number(_Slider[float]):
    """A slider from `low` to `high`, with a field that takes values from `least` to `most`."""

    def checked(self, value: Any) -> float:
        return checks.number(self.name, value, self.least, self.most)

    def nearest(self, value: float) -> float:
        """The value that this setting takes which is nearest to `value`."""
        return float(min(max(value, self.least), self.most))


class Whole(_Slider[int]):
    """A `Number` that is whole."""

    def checked(self, value: Any) -> int:
        return checks.whole(self.name, value, self.least, self.most)

    def describe(self) -> dict[str, Any]:
        return {**super().describe(), "whole": True}


class Frame(Whole):
    """A `Whole` with buttons to play, pause, step and jump to the end."""

    def describe(self) -> dict[str, Any]:
        return {**super().describe(), "kind": "player"}


class Seed(Whole):
    """The seed of whatever is random, with a button that moves to the next one.

    A name, or a number that is too long for a seed, always turns into the same seed.
    """

    def __init__(self, default: int = 1, button: str = "New sample", **place: Any) -> None:
        place = {
            "hint": "The number of this random sample. Type your name for one of your own.",
            **place,
        }
        super().__init__(default, 0, 2**31 - 1, "Seed", slider=False, **place)
        self.button = button

    def checked(self, value: Any) -> int:
        if isinstance(value, Integral) and int(value) > self.most:
            value = f"{Decimal(int(value)):f}"
        elif isinstance(value, float) and value.is_integer() and value > self.most:
            value = f"{value:.0f}"
        if not isinstance(value, str):
            return super().checked(value)
        text = "".join(normalize("NFKC", _text(self.name, value, 1000)).casefold().split())
        if not text:
            raise PopwidgetsError(f"{self.name} is empty. Give a whole number, or a name.")
        if text.isdecimal() and int(text) <= self.most:
            return int(text)
        digest = sha256(text.encode("utf-8", "replace")).digest()
        return int.from_bytes(digest[:4]) % (int(self.most) + 1)

    def describe(self) -> dict[str, Any]:
        return {**super().describe(), "kind": "seed", "button": self.button}


class Choice(Setting[str]):
    """One of `options`: a list of names, or a dict of each name's label.

    With `options` None any text is allowed, and `configure(name, options=…)` fills the menu.
    """

    def __init__(
        self,
        default: str,
        options: Mapping[str, str] | Iterable[str] | None,
        label: str | None = None,
        **place: Any,
    ) -> None:
        super().__init__(default, label, **place)
        self.options = None if options is None else labelled(options)

    def checked(self, value: Any) -> str:
        if self.options is None:
            return _text(self.name, value, 1000)
        return checks.one_of(self.name, value, self.options)

    def describe(self) -> dict[str, Any]:
        return {"kind": "choice", "options": self.options or {}}


class Switch(Setting[bool]):
    """On or off."""

    def checked(self, value: Any) -> bool:
        if not isinstance(value, bool | np.bool_):
            raise PopwidgetsError(
                f"{self.name} must be True or False, but is {checks.brief(value)}."
            )
        return bool(value)

    def describe(self) -> dict[str, Any]:
        return {"kind": "switch"}


class Text(Setting[str]):
    """Text of at most `longest` characters. With `live` it is sent as it is typed."""

    def __init__(
        self,
        default: str = "",
        label: str | None = None,
        *,
        lines: int = 1,
        longest: int = 10_000,
        live: bool = False,
        placeholder: str = "",
        **place: Any,
    ) -> None:
        super().__init__(default, label, **place)
        self.longest = longest
        self._look = {"lines": lines, "live": live, "placeholder": placeholder}

    def checked(self, value: Any) -> str:
        return _text(self.name, value, self.longest)

    def describe(self) -> dict[str, Any]:
        return {"kind": "text", **self._look}


class Times(Setting[tuple[float, ...]]):
    """A set of times, such as the transitions left out. It is typed as "1948, 1962"."""

    def __init__(self, label: str | None = None, **place: Any) -> None:
        super().__init__((), label, **place)

    def checked(self, value: Any) -> tuple[float, ...]:
        if isinstance(value, str):
            words = value.replace("−", "-").replace(",", " ").replace(";", " ").split()
            value = [_number_or_word(word) for word in words]
        if not isinstance(value, Iterable) or isinstance(value, Mapping):
            raise PopwidgetsError(
                f"{self.name} must be a list of times, but is {checks.brief(value)}."
            )
        return tuple(sorted({checks.number(f"Each of {self.name}", time) for time in value}))

    def describe(self) -> dict[str, Any]:
        return {"kind": "text", "lines": 1, "placeholder": "none"}


def toggled(times: tuple[float, ...], time: float) -> tuple[float, ...]:
    """`times` without `time` if it is there, and with it otherwise."""
    kept = tuple(other for other in times if not math.isclose(other, time, rel_tol=1e-9))
    return kept if len(kept) < len(times) else (*times, time)


class Action(Control):
    """The button of a method; see `action`."""

    def __init__(self, name: str, label: str, **place: Any) -> None:
        self.name = name
        self._place(label, **place)

    def describe(self) -> dict[str, Any]:
        return {"kind": "action"}


def action(label: str, **place: Any) -> Callable[[T], T]:
    """Give a method a button. If it returns a `Download`, the browser saves that file."""

    def mark(method: Any) -> Any:
        method.action = Action(method.__name__, label, **place)
        return method

    return mark


def labelled(options: Mapping[str, str] | Iterable[str]) -> dict[str, str]:
    """Each option's label, which is its name unless a dict gives another."""
    return dict(options) if isinstance(options, Mapping) else {name: name for name in options}


def _text(name: str, value: Any, longest: int) -> str:
    if not isinstance(value, str):
        raise PopwidgetsError(f"{name} must be text, but is {checks.brief(value)}.")
    if len(value) > longest:
        raise PopwidgetsError(
            f"{name} can hold {longest:,} characters, but has {len(value):,}. Shorten it."
        )
    return value


def _number_or_word(word: str) -> float | str:
    try:
        return float(word)
    except ValueError:
        return word
