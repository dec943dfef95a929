"""A step with no widget in it: its words, its questions, and the stage that it has reached.

The live widget, the exporter, the handouts and the answer key all work a step through this.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from ..kit.charts.chart import Chart
from ..kit.charts.picture import Picture
from ..kit.panels.logic import Logic, logic_of
from ..widgets.fitting.class_cloud import class_cloud
from .asked import Asked
from .cases import Cases
from .class_view import ClassView, with_sketches
from .drawing import Drawing
from .follower import Follower
from .markup import Node, with_plain_numbers
from .own_sample import OwnSample
from .own_settings import OwnSettings
from .solutions import Demonstration
from .withholding import without_entries, without_outcome


@dataclass(eq=False)
class Stages:
    """`opening` has the key, title and text. The rest are the arguments of `Step`, checked.

    The `panel` is there for the author's functions, which take it.
    """

    opening: dict[str, Any]
    explanation: list[Node]
    panel: Any = None
    predict: Asked | None = None
    task: Asked | None = None
    sentence: Callable[[Any], Any] | None = None
    withheld: Sequence[str] | None = None
    omitted: Sequence[str] = ()
    ending: list[dict[str, Any]] = field(default_factory=list)
    sample: OwnSample | None = None
    set_up: Any = None

    def __post_init__(self) -> None:
        self.logic: Logic | None = self.panel and logic_of(self.panel)
        self.questions = [it for it in (self.predict, self.task) if it is not None]
        self.cases = self.task if isinstance(self.task, Cases) else None
        self.is_withholding, self._sketched = bool(self.predict or self.cases), None
        self._is_judging = False
        self._class: ClassView | None = None
        self._followers: list[Any] = [it for it in (self.sample, self.cases) if it]

    def open(self) -> None:
        """Take charge of the panel, which then starts in the first stage."""
        if (logic := self.logic) is None:
            return
        self._settings = OwnSettings(
            logic, self.task, self.ending, lambda: self.is_withholding or self._is_judging
        )
        logic.join(self)
        if self.cases:
            self.cases.start()
        if self.sentence:
            self._followers.append(narrator := Follower(self.panel, "sentence", self.sentence))
            narrator.start(self._say, self._say)
        if isinstance(self.predict, Drawing):
            self._followers.append(surveyor := Follower(self.panel, "outcome", self.predict.survey))
            surveyor.start(self.predict.publish, logic.report)

    def close(self) -> None:
        """Give the panel back, at the step's own settings."""
        for follower in self._followers:
            follower.stop()
        if self.logic is not None and self.panel.comm is not None:
            self.logic.open_out(False)
            self.logic.join(None)

    def withhold(self, is_withholding: bool, sketched: Any = None) -> None:
        """Hide the outcome or show it, with what the student has drawn."""
        if self.logic and (is_withholding, sketched) != (self.is_withholding, self._sketched):
            self.is_withholding, self._sketched = is_withholding, sketched
            if self.cases:
                self.cases.is_run = not is_withholding
            with self.logic.batch():
                self._settings.release()
                self.logic.redraw()

    def call(self, case: int, phase: Any, afresh: bool = True) -> None:
        """Show one of a Call's cases. It is "open", "judging" or "judged", in that order."""
        if self.logic and self.cases:
            self._is_judging = phase == "judging"
            with self.logic.batch():
                self.withhold(phase == "open")
                self.cases.use(case, afresh)
                self._settings.release()

    def explain(self) -> None:
        """Move the panel to what the explanation is about."""
        if self.logic and self.ending:
            with self.logic.batch():
                self.logic.open_out(False)
                Demonstration(self.logic.form, self.ending, {}).advance(1)

    def use_sample(self, seed: Any) -> None:
        """Give the panel one student's own sample."""
        if self.logic and self.sample:
            with self.logic.batch():
                self.sample.adopt(seed)

    def show_class(self, view: ClassView | None) -> None:
        """Draw what the class has sketched or estimated, or with None the usual figure."""
        self._class = view
        if self.logic:
            self.logic.redraw()

    def still(self) -> Picture:
        """What the panel shows in this stage."""
        return self.logic.still() if self.logic else Picture("")

    def admit(self, origin: str, state: dict[str, Any], is_familiar: bool) -> None:
        self._settings.admit(origin, state, is_familiar)

    def shown(self, picture: Picture) -> Picture:
        """What this stage makes of a picture of the panel."""
        view = self._class
        if view and view.kind == "estimates" and self.sample:
            return class_cloud(view.rows_of(2), self.sample.truth if view.with_truth else None)
        if view and view.kind == "sketches" and isinstance(self.predict, Drawing):
            picture = self._own_view(picture, self.is_withholding and not view.with_truth)
            return with_sketches(picture, self.predict, view)
        return self._own_view(picture, self.is_withholding)

    def _say(self, sentence: Any) -> None:
        assert self.logic is not None
        if not (self.is_withholding or self._class or self.logic.focus.is_opened_out):
            self.logic.say(with_plain_numbers(sentence))

    def _own_view(self, picture: Picture, is_withholding: bool) -> Picture:
        withheld = self.withheld
        if is_withholding and self.set_up is not None:
            picture, withheld = self.set_up.picture, withheld or ()
        parts = [self._as_shown(it) if isinstance(it, Chart) else it for it in picture.parts]
        picture = replace(picture, parts=parts)
        if not is_withholding:
            return picture
        picture = without_outcome(picture, withheld, is_called=bool(self.cases))
        return replace(picture, notes=[*picture.notes, *self._settings.notes])

    def _as_shown(self, chart: Chart) -> Chart:
        chart = without_entries(chart, self.omitted)
        if isinstance(self.predict, Drawing) and chart.name == self.predict.chart:
            self.predict.draw(chart, self._sketched)
        return chart
