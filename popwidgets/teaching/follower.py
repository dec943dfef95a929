"""Runs an author's functions of a panel after each of its pictures."""

from collections.abc import Callable
from typing import Any

import traitlets

from ..core import checks
from ..core.errors import PopwidgetsError
from ..kit.controls.form import Form
from ..kit.panels.logic import logic_of


def function_of_panel(name: str, function: Any) -> Callable[[Any], Any]:
    if not callable(function):
        raise PopwidgetsError(
            f"{name} must be a function of the panel, as in lambda panel: …, but is "
            f"{checks.brief(function)}."
        )
    return function


def value_for(panel: Any, given: Any) -> Any:
    """What an author gave, or what it makes of the panel if it is a function."""
    return given(panel) if callable(given) else given


class Follower:
    """Tells `on_value` what `function` makes of each picture, and never asks for one.

    The `panel` may be a DataPicker, which has a `form` but no `logic`.
    """

    def __init__(self, panel: Any, name: str, function: Callable[[Any], Any]) -> None:
        traits = panel.trait_names() if isinstance(panel, traitlets.HasTraits) else []
        self._trait = next((trait for trait in ("draws", "census") if trait in traits), "")
        if not self._trait:
            raise PopwidgetsError(
                f"panel must be a panel or a DataPicker, but is {checks.brief(panel)}. Name it "
                "first, as in panel = pw.GrowthCurve(), and pass that."
            )
        self.panel, self._name, self._function = panel, name, function_of_panel(name, function)
        self.form: Form = panel.settings_form
        self.logic = logic_of(panel) if self._trait == "draws" else None
        self._on_failure: Callable[[Any], None] | None = None
        self._authors_changes = self.form.changes

    @property
    def is_own_doing(self) -> bool:
        """Whether the student's own move left the panel so: not a link, storage or Show me."""
        return self.form.is_own_move and self.form.changes > self._authors_changes

    @property
    def is_exploring(self) -> bool:
        """Whether the student has left a step for its whole panel."""
        return bool(self.logic and self.logic.left)

    def start(
        self,
        on_value: Callable[[Any], None],
        on_error: Callable[[str], None],
        on_no_picture: Callable[[], None] | None = None,
    ) -> None:
        """`on_error` hears that the function failed, and `on_no_picture` that the panel did."""
        self._on_value, self._on_error = on_value, on_error
        self.panel.observe(self._update, self._trait)
        if on_no_picture and self.logic:
            self._on_failure = lambda change: on_no_picture() if change.new else None
            self.panel.observe(self._on_failure, "error")
        self._update()

    def stop(self) -> None:
        self.panel.unobserve(self._update, self._trait)
        if self._on_failure:
            self.panel.unobserve(self._on_failure, "error")

    def _update(self, _change: Any = None) -> None:
        if not (self.logic.draws if self.logic else self.panel.census is not None):
            return
        # An exception here would show nowhere on a served page, and would stop the panel.
        try:
            self._on_value(self._function(self.panel))
        except PopwidgetsError as error:
            self._on_error(str(error))
        except Exception as error:
            self._on_error(f"The lesson's {self._name} failed: {type(error).__name__}: {error}")
