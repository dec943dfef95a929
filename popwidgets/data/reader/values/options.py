"""What a user can say of a file. Each question is answered by one of these."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from ....core import checks
from ....core.errors import PopwidgetsError
from .cells import Cell
from .messages import quoted, shown
from .names import typed

Series = str | float | Mapping[str, Any] | Iterable[str | float]
Missing = Iterable[str | float] | str | float
ReadAs = Mapping[Any, Any] | Iterable[str] | str

NONE, MISSING = "none", "missing"
SEPARATORS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ",", "comma and space": ", "}
SEPARATORS |= {"wide spaces": "  ", "space": " ", NONE: ""}
ALLOWED = {
    "separator": tuple(SEPARATORS),
    "decimal": (".", ","),
    "dates": ("day-first", "month-first", "month-year"),
    "logarithms": ("ln", "log10", "log2", "ln+1", "log10+1", "log2+1", NONE),
    "visits": ("mean", "max", "sum"),
    "repeats": ("mean", "sum", "max", "index"),
    "uncounted": ("skip", "ignore"),
}


@dataclass(frozen=True)
class Options:
    """The arguments of `read_census`."""

    time: str | int | None = None
    count: str | int | None = None
    series: Series | None = None
    sheet: str | int | None = None
    table: str | int | None = None
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    dates: str | None = None
    logarithms: str | None = None
    visits: str | None = None
    repeats: str | None = None
    uncounted: str | None = None
    missing: Missing = ()
    read_as: ReadAs = ()
    standard_error: str | int | None = None
    step: float | None = None

    def __post_init__(self) -> None:
        for option, values in ALLOWED.items():
            if getattr(self, option) is not None:
                checks.one_of(option, getattr(self, option), values)
        if self.step is not None:
            checks.positive("step", self.step)
        if not isinstance(self.encoding, str | None):
            raise PopwidgetsError(f"encoding must be a name, but is {checks.brief(self.encoding)}.")

    @cached_property
    def meanings(self) -> dict[str, Cell]:
        """What each doubtful value stands for. A float stays one, whatever the decimal mark."""
        if isinstance(self.read_as, Mapping):
            given = self.read_as.items()
            return {_text(it): to if isinstance(to, float) else _text(to) for it, to in given}
        pairs = [text.rpartition("=") for text in texts(self.read_as)]
        if bad := [meaning for value, _, meaning in pairs if not value]:
            raise PopwidgetsError(f"{quoted(bad[0])} must say what is read as what: 1.5=1500.")
        return {value.strip(): meaning.strip() for value, _, meaning in pairs}

    @cached_property
    def marks(self) -> set[str]:
        """The user's own marks for a missing value."""
        return set(texts(self.missing))

    @property
    def combines(self) -> bool:
        return bool(self.repeats or self.uncounted)

    def answered(self, option: str, choice: str) -> "Options":
        if option == "read_as":
            return replace(self, read_as=self.meanings | Options(read_as=choice).meanings)
        value: Any = [*self.marks, choice] if option == "missing" else choice
        return replace(self, **{option: value})


def texts(given: Any) -> list[str]:
    """One value or several, as cells would show them."""
    several = isinstance(given, Iterable) and not isinstance(given, str | bytes)
    return list(map(_text, given if several else [given]))


def _text(value: Any) -> str:
    return MISSING if value is None else typed(shown(value) if isinstance(value, float) else value)
