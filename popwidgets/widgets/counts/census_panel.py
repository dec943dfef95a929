"""The base of panels that show one series of counts."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, ClassVar

import ipywidgets
import numpy as np
import traitlets

from ...core.census import Census, as_census
from ...core.errors import PopwidgetsError
from ...core.fitting.diagnosis import unused_errors
from ...core.models import GrowthModel
from ...kit import Panel, Picture
from ...kit.controls.configurable import Controls
from ...kit.controls.form import Inner, declared_settings
from ...kit.literals import Source, call
from .data_picker import DataPicker

_OF_PICKER, _STORED_AS = "census.", "picker"


class CountsTrait(traitlets.TraitType[Census, Any]):
    def validate(self, obj: Any, value: Any) -> Census:
        return as_census(value)


class CensusPanel(Panel):
    """A panel of `census`: a Census, a list of counts, or a `DataPicker` that panels may share.

    With none, it has a picker of its own, made with the settings `default_data`. A change of the
    counts reaches `_follow` under the name "census". Among `controls`, "census" is the whole
    picker, and a name such as "census.seed" is one of its controls.
    """

    default_data: ClassVar[Mapping[str, Any]] = {}
    _takes_counts_as_exact: ClassVar[bool] = False
    census = CountsTrait()
    header_names = ("census", *(_OF_PICKER + name for name in declared_settings(DataPicker)))

    def __init__(self, census: Any = None, **settings: Any) -> None:
        self.picker = census if isinstance(census, DataPicker) else None
        self._given = None if census is None or self.picker else as_census(census)
        self._picker_controls: ipywidgets.Widget | None = None
        super().__init__(**settings)

    @property
    def truth(self) -> GrowthModel | None:
        """The model behind simulated counts, or None."""
        return self.picker.truth if self.picker and self.census is self.picker.census else None

    def close(self) -> None:
        """Close the panel. A picker that it was given stays open."""
        if getattr(self, "comm", None) is not None and self.picker is not None:
            self.picker.unobserve(self._on_pick, "census")
            self.picker._count_user(-1)
        super().close()

    def _set_up(self) -> None:
        if self._given is None and self.picker is None:
            self.picker = self._own(DataPicker(**self.default_data))
        if self.picker is not None:
            self.picker.observe(self._on_pick, "census")
            self.picker._count_user(1)
            self.settings_form.inner = Inner(self.picker.settings_form, _OF_PICKER, _STORED_AS)
        self.observe(self._on_census, "census")
        self.census = self.picker.census if self.picker else self._given

    def _on_pick(self, change: Any) -> None:
        self.census = change.new

    def _on_census(self, change: Any) -> None:
        self.logic.free_axes()
        self.settings_form.touch("census", change.old)

    def _header(self) -> Sequence[ipywidgets.Widget]:
        if self.picker is None:
            return []
        if self._offers("census"):
            self.picker._build()
            return [self.picker]
        located = map(self.settings_form.locate, self.logic.focus.controls or ())
        chosen = [name for form, name in located if form is self.picker.settings_form]
        if chosen and self._picker_controls is None:
            controls = Controls(self.picker.settings_form, chosen, layout=self.layout)
            self._picker_controls = self._own(controls)
        return [self._picker_controls] if self._picker_controls else []

    def _annotated(self, picture: Picture) -> Picture:
        if self._takes_counts_as_exact and (first := unused_errors(self.census)):
            notes = [note.replace(first[0], "").strip() for note in picture.notes]
            picture = replace(picture, notes=[*first, *filter(None, notes)])
        if self.picker is None or not self.picker.standing_in or self._offers("census"):
            return picture
        # The picker would have said so.
        note = f"The real counts are not on this computer, and these stand in: {self.census.name}."
        return replace(picture, notes=[note, *picture.notes])

    def _arguments(self) -> Mapping[str, Any]:
        if self.picker is None or self.census is not self.picker.census:
            return {"census": self.census}
        return {"census": Source(call("pw.DataPicker", [], self.picker._relevant()))}

    def _data_state(self) -> dict[str, Any]:
        return {_STORED_AS: self.picker.settings} if self.picker else {}

    def _data_restorer(self, data: dict[str, Any]) -> Callable[[], None]:
        picker, settings = self.picker, data.get(_STORED_AS, {})
        if not isinstance(settings, dict):
            raise PopwidgetsError("The state's choice of counts is damaged.")
        if picker is None:
            if settings:
                raise PopwidgetsError("The state chooses other counts, and this panel has its own.")
            return lambda: None
        values = picker.settings_form.checked(settings)
        return lambda: picker.settings_form.update(values, follow=False)


def typical_size(census: Census) -> float:
    """The median of the positive counts, to three digits."""
    positive = census.counts[census.counts > 0]
    return float(f"{np.median(positive):.3g}") if positive.size else 1.0
