"""Gives a panel a setting, and so a slider, for each parameter of a `Formula`."""

from collections.abc import Callable, Collection, Mapping
from typing import Any, ClassVar

from ...core.display import symbol
from ...core.errors import PopwidgetsError
from ...core.formula import Formula
from ...kit import Number
from ..counts.census_panel import CensusPanel

# Arguments and attributes of a panel that are not to be found on its class.
_TAKEN = {"charts", "controls", "ghosts", "key", "over", "picker"}


class TakesFormula(CensusPanel):
    """A panel whose `__new__` may call `for_formula`. `_formula` is None if it did not."""

    _formula: ClassVar[Formula | None] = None

    def __init__(self, census: Any = None, **settings: Any) -> None:
        if self._formula:
            settings.pop("model", None)
        super().__init__(census, **settings)

    def _formula_as_set(self, formula: Formula) -> Formula:
        return formula.with_values(**{name: getattr(self, name) for name in formula.params})

    def _arguments(self) -> Mapping[str, Any]:
        return {**super()._arguments(), **({"model": self._formula} if self._formula else {})}


class _Fixed:
    """Takes the place of a setting that a panel of a formula cannot change."""

    def __init__(self, value: Any = None) -> None:
        self._value = value

    def __set_name__(self, _owner: type, name: str) -> None:
        self._name = name

    def __get__(self, _panel: Any, _owner: Any = None) -> Any:
        if self._value is None:
            raise AttributeError(f"A panel of a formula has no {self._name}.")
        return self._value

    def __set__(self, _panel: Any, _value: Any) -> None:
        raise PopwidgetsError(
            f"This panel was made for one formula, so {self._name} cannot be set. For another "
            "model, make another panel."
        )


def for_formula(
    bases: tuple[type[TakesFormula], ...],
    formula: Formula,
    dropped: Collection[str],
    place: Callable[[str], dict[str, Any]] = lambda name: {},
    **members: Any,
) -> Any:
    """A subclass whose `model` is the formula, with its parameters for the `dropped` settings.

    Settings belong to a class, and as settings these can be observed, linked, stored and chosen.
    """
    panel = bases[-1]
    taken = {name for base in bases for name in dir(base)} - set(dropped) | {*_TAKEN, *members}
    made: dict[str, Any] = {name: _Fixed() for name in dropped}
    for index, (name, value, low, high) in enumerate(formula.parameters):
        if name in taken or name == "model" or name.startswith("_"):
            raise PopwidgetsError(
                f"{panel.__name__} has its own use for the name {name}. Give that parameter of "
                "the formula another."
            )
        slider = Number(value, low, high, symbol(name), log=high > 10 * low > 0, **place(name))
        if not slider.group:
            slider.order = index - len(formula.params)  # above the panel's own controls
        made[name] = slider
    made |= {"model": _Fixed(formula), "_formula": formula, **members}
    return type(panel.__name__, bases, made | {"__module__": panel.__module__})
