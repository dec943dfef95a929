"""Gives a step's panel the student's own seed, which the browser works out and keeps."""

from collections.abc import Callable
from typing import Any

from ..core.errors import PopwidgetsError
from ..kit.controls.configurable import unattended
from ..widgets.fitting.class_cloud import estimate_from
from .following import Task
from .solutions import settings_of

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
        self._owner: Any = self._picker or panel
        self._name = "census.seed" if self._picker else "seed"
        if self._name in (panel._own_controls or ()):
            raise PopwidgetsError(
                f"own_sample sets the seed, so take {self._name!r} out of controls."
            )
        self.truth = self._picker.truth if self._picker else None
        self._at_first = settings_of(panel)
        self._seed: int | None = None

    @unattended()
    def adopt(self, seed: Any) -> None:
        """Reset and Show me then come back to this seed too."""
        if self._seed is None:
            self._panel.observe(self._on_change, "revision")
        self._seed = self._usable(self._owner._checked({"seed": seed})["seed"])
        start = self._panel._start
        is_untouched = self._panel.state == start
        (start["data"]["picker"] if self._picker else start["settings"])["seed"] = self._seed
        self._at_first[self._name] = self._seed
        if isinstance(self._task, Task) and self._task._panel is self._panel:
            self._task._at_first[self._name] = self._seed
        self._on_change()
        if is_untouched:
            # Other settings may have followed the sample, and none of that is the student's work.
            self._panel._start = self._panel.state
            self._panel._touch("start")

    def stop(self) -> None:
        if self._seed is not None:
            self._panel.unobserve(self._on_change, "revision")

    def _usable(self, seed: int) -> int:
        """The first from `seed` on whose counts have a fit, so that no student is left without."""
        if self._picker is None:
            return seed
        given = {name: self._at_first[f"census.{name}"] for name in self._picker.settings}
        trial = type(self._picker)(**given)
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
        if self._panel._opened_out:
            return
        if self._owner.seed != self._seed:
            self._owner.seed = self._seed
        elif self._picker and self._picker.truth == self.truth and self._is_as_set():
            self._on_estimate(estimate_from(self._picker.census))

    def _is_as_set(self) -> bool:
        """Whether the counts differ from the class's only by the step's own controls."""
        return all(
            value == self._at_first[name] or self._panel._offers(name)
            for name, value in settings_of(self._panel).items()
            if name.startswith("census.")
        )
