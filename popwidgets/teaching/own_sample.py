"""Gives a step's panel the student's own seed, which the browser works out and keeps."""

from collections.abc import Callable
from typing import Any

from ..core.errors import PopwidgetsError
from ..kit.controls.form import unattended
from ..kit.panels.logic import logic_of
from ..widgets.fitting.class_cloud import estimate_from
from .goal import Goal

# A static site holds the pictures of every sample, and a server must give the same ones.
SAMPLES = 60
_TRIES = 20


class OwnSample:
    """Tells `on_estimate` the best fit to the student's counts, if they are the class's kind."""

    def __init__(self, panel: Any, task: Any, on_estimate: Callable[[list[float]], None]) -> None:
        self._panel, self._task, self._on_estimate = panel, task, on_estimate
        picker = getattr(panel, "picker", None)
        self._picker = picker if picker and picker.source == "simulated" else None
        if panel is None or not (self._picker or "seed" in panel.settings):
            raise PopwidgetsError(
                "own_sample needs a panel that has a seed, or one whose counts are simulated by a "
                "DataPicker."
            )
        self._logic = logic_of(panel)
        self._seeded = (self._picker or panel).settings_form
        self._name = self._logic.form.name_of(self._seeded, "seed")
        if self._name in (self._logic.focus.own_controls or ()):
            raise PopwidgetsError(
                f"own_sample sets the seed, so take {self._name!r} out of controls."
            )
        self.truth = self._picker.truth if self._picker else None
        self._at_first = self._seeded.values
        self._seed: int | None = None

    @unattended()
    def adopt(self, seed: Any) -> None:
        """Reset and Show me then come back to this seed too."""
        logic = self._logic
        if self._seed is None:
            self._panel.observe(self._on_change, "revision")
        self._seed = self._usable(self._seeded.checked({"seed": seed})["seed"])
        is_untouched = logic.state == logic.start
        logic.start_with(self._name, self._seed)
        self._at_first["seed"] = self._seed
        if isinstance(self._task, Goal) and self._task.form is logic.form:
            self._task.at_first[self._name] = self._seed
        self._on_change()
        if is_untouched:
            # Other settings may have followed the sample, and none of that is the student's work.
            logic.start = logic.state
            logic.form.touch("start")

    def stop(self) -> None:
        if self._seed is not None:
            self._panel.unobserve(self._on_change, "revision")

    def _usable(self, seed: int) -> int:
        """The first from `seed` on whose counts have a fit, so that no student is left without."""
        if self._picker is None:
            return seed
        trial = type(self._picker)(**self._at_first)
        try:
            for trial.seed in ((seed + it) % 2**31 for it in range(_TRIES)):
                if estimate_from(trial.census):
                    return trial.seed
        finally:
            trial.close()
        return seed

    @unattended()
    def _on_change(self, _change: Any = None) -> None:
        # In the whole panel any sample may be tried, and the last estimate stands meanwhile.
        if self._logic.focus.is_opened_out:
            return
        if self._seeded.value("seed") != self._seed:
            self._seeded.update({"seed": self._seed})
        elif self._picker and self._picker.truth == self.truth and self._is_as_set():
            self._on_estimate(estimate_from(self._picker.census))

    def _is_as_set(self) -> bool:
        """Whether the counts differ from the class's only by the step's own controls."""
        changed = (it for it, value in self._seeded.values.items() if value != self._at_first[it])
        form, focus = self._logic.form, self._logic.focus
        return all(focus.offers(form.name_of(self._seeded, it)) for it in changed)
