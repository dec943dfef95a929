"""A panel with no widget in it: from settings to a result to a picture, and from a pointer back.

The live widget, the exporter, the handouts and the answer key all work a panel through this.
"""

from collections.abc import Callable, Generator, Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass
from typing import Any, Protocol

from ...core import checks
from ..charts.chart import Chart, Pointer
from ..charts.picture import Picture
from ..controls.form import LOCK, Form, unattended
from ..keeping.state import opened, packed
from ..problems import explained
from .computing import Computation
from .focus import Focus
from .marks import Marks
from .runner import Progress, finished

_UNFINISHED = "The panel had not finished its work when this was saved."


@dataclass(frozen=True)
class Recipe:
    """What is particular to one kind of panel. Each is the hook of that name in `Panel`."""

    compute: Callable[[], Any]
    draw: Callable[[Any], Picture]
    changed: Callable[[], None]
    annotated: Callable[[Picture], Picture]
    without_result: Callable[[], Picture | None]
    on_paper: Callable[[Picture], Picture]
    data_state: Callable[[], dict[str, Any]]
    data_restorer: Callable[[dict[str, Any]], Callable[[], None]]


class Step(Protocol):
    """What a step decides for its panel, until that is opened out."""

    def shown(self, picture: Picture) -> Picture: ...

    def admit(self, origin: str, state: dict[str, Any], is_familiar: bool) -> None: ...


class Listener:
    """Whoever shows the panel. This one shows nothing."""

    def on_picture(self, picture: Picture) -> None:
        """There is another picture to show."""

    def on_status(self) -> None:
        """The `status`, the `error` or the count of `draws` has changed."""

    def on_focus(self) -> None:
        """The panel has been opened out or closed, or has joined or left a step."""


class Logic:
    """Keeps a result and its picture up to date with a `form`."""

    def __init__(self, recipe: Recipe, form: Form, focus: Focus) -> None:
        self._recipe, self.form, self.focus, self.marks = recipe, form, focus, Marks()
        self.computation = Computation(
            recipe.compute, self._on_progress, self._on_result, self._on_failure
        )
        self.batch, self.redraw = self.computation.batch, recipe.changed
        self.listener = Listener()
        self.step: Step | None = None
        # The state to which Reset returns, and that which the student left to open a step out.
        self.start: dict[str, Any] = {}
        self.left: dict[str, Any] | None = None
        # The latest result, its whole picture, and what a step shows of that. None waits.
        self.result: Any = None
        self.picture: Picture | None = None
        self.shown: Picture | None = None
        self.failure: Exception | None = None
        self.status: dict[str, Any] = {}
        self.error, self.draws = "", 0
        self.axes: Sequence[Chart] = ()
        self._frees_axes = True

    @property
    def state(self) -> dict[str, Any]:
        focus: dict[str, Any] = {"opened_out": True} if self.focus.is_opened_out else {}
        focus |= {"left": self.left} if self.left else {}
        return packed(self.focus.panel, self.form.values, {**self._recipe.data_state(), **focus})

    def checked(self, state: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        """A state's settings and data, if `restore` would take them."""
        settings, data = opened(state, self.focus.panel)
        self.form.checked(settings)
        self._recipe.data_restorer(data)
        return settings, data

    def restore(self, state: Mapping[str, Any]) -> None:
        settings, data = opened(state, self.focus.panel)
        values = self.form.checked({**self.start["settings"], **settings})
        restore_data = self._recipe.data_restorer(data)
        whole, left = data.get("opened_out") is True, None
        if whole and self.step is not None:
            left = data.get("left") or self.start
            self.form.checked(opened(left, self.focus.panel)[0])
        self.free_axes()
        with unattended(), self.form.together(follow=False):
            restore_data()
            self.form.update(values)
            self.left = left
            self._lay_open(whole)

    def take(self, origin: str, state: dict[str, Any], is_familiar: bool) -> None:
        """A state from a link or from storage. It `is_familiar` if it had this same start."""
        if self.step is not None:
            self.step.admit(origin, state, is_familiar)
        elif state != self.state:
            self.restore(state)

    def start_with(self, name: str, value: Any) -> None:
        """Have Reset return to another value of one setting."""
        *above, own_name = self.form.path(name)
        part = self.start = deepcopy(self.start)
        for key in above:
            part = part[key]
        part[own_name] = value

    def join(self, step: Step | None) -> None:
        with LOCK:
            self.step = step
            self.listener.on_focus()
            self.redraw()

    @property
    def controls(self) -> list[dict[str, Any]]:
        """Those on show, as the browser draws them."""
        return self.form.described(self.focus.controls)

    @property
    def can_open_out(self) -> bool:
        return (self.step, self.focus.own_controls, self.focus.own_charts) != (None, None, None)

    def open_out(self, whole: bool) -> None:
        """Show the whole of a focused panel, or go back. A step goes back to its settings too."""
        if self.left and not whole:
            self.restore(self.left)
        elif whole != self.focus.is_opened_out:
            self.left = self.state if self.step is not None else None
            with unattended():
                self._lay_open(whole)

    def point(self, chart: int, way: str, places: Any, size: Any) -> None:
        """Click, drag or select on a chart, at `places` that are shares of its width and height."""
        if self.picture is None:
            return
        on, way = self.picture.charts[chart], checks.one_of("pointer", way, Chart.WAYS)
        shares = [[min(max(float(share), 0), 1) for share in at] for at in places]
        if handler := getattr(on, f"on_{way}"):
            handler(*(Pointer(on.x.value(x), on.y.value(y), on, tuple(size)) for x, y in shares))

    def free_axes(self) -> None:
        """Let the next picture fit its axes afresh. Otherwise they move only if they must."""
        self._frees_axes = True

    def keep_axes(self, charts: Sequence[Chart]) -> None:
        """Draw again, as if these charts had been the last."""
        self.axes, self._frees_axes = charts, not charts
        self.computation.changed()

    def still(self) -> Picture:
        """What is on show, for a page that has no kernel."""
        if self.failure is not None or self.shown is None:
            return self._recipe.on_paper(Picture(self.error or _UNFINISHED))
        notes = [*self.shown.notes, *[_UNFINISHED] * self.computation.runner.busy]
        return self._recipe.on_paper(Picture(self.shown.sentence, self.shown.parts, notes))

    def alone(self, chart: str | None) -> Picture:
        """The picture that the panel would have with this one chart, or with None its usual."""
        focus = self.focus
        with LOCK:
            before = focus.own_charts, focus.is_opened_out
            focus.own_charts, focus.is_opened_out = (chart,) if chart else None, False
            try:
                result = self._recipe.compute()
                return self._drawn(finished(result) if isinstance(result, Generator) else result)
            finally:
                focus.own_charts, focus.is_opened_out = before

    def report(self, message: str) -> None:
        self.error = message
        self._tell(error=message)

    def say(self, sentence: str) -> None:
        """Show this in place of the sentence and notes, until the next picture."""
        if self.shown is not None:
            self.shown = Picture(sentence, self.shown.parts)
            self._tell(sentence=sentence, notes=[])

    def _lay_open(self, whole: bool) -> None:
        if whole != self.focus.is_opened_out and self.can_open_out:
            self.focus.is_opened_out = whole
            self.listener.on_focus()
            self.form.touch("opened_out")

    def _drawn(self, result: Any, axes: Sequence[Chart] = ()) -> Picture:
        picture = self.marks.applied(self.focus.applied(self._recipe.draw(result)))
        for chart in picture.charts:
            chart.fit_axes(next((it for it in axes if it.name == chart.name), None))
        return self._recipe.annotated(picture)

    def _paint(self, result: Any, is_finished: bool) -> None:
        picture = self.picture = self._drawn(result, () if self._frees_axes else self.axes)
        self.axes = picture.charts
        if is_finished:
            self.result, self.failure, self._frees_axes = result, None, False
        if self.step is not None and not self.focus.is_opened_out:
            picture = self.step.shown(picture)
        self._show(picture)

    def _show(self, picture: Picture) -> None:
        self.shown = picture
        self.listener.on_picture(picture)
        said = {"sentence": picture.sentence, "notes": list(picture.notes)}
        self.status |= {**said, "charts": len(picture.printable)}

    def _on_progress(self, progress: Progress) -> None:
        if progress.partial is not None:
            self._paint(progress.partial, is_finished=False)
        self._tell(state="busy", share=progress.share, error="")

    def _on_result(self, result: Any) -> None:
        try:
            self._paint(result, is_finished=True)
        except Exception as error:
            self._on_failure(error)
            return
        self.error, self.draws = "", self.draws + 1
        self._tell(state="ready", share=0, error="")

    def _on_failure(self, error: Exception) -> None:
        self.failure, self.error = error, explained(error)
        if (picture := self._recipe.without_result()) is not None:
            self._show(picture)
            self.result, self.picture, self.axes = None, None, ()
            self.status["charts"] = 0
        self._tell(state="error", share=0, error=self.error)

    def _tell(self, **news: Any) -> None:
        self.status |= news
        self.listener.on_status()


def logic_of(panel: Any) -> Logic:
    """A panel's `logic`, even if a user's subclass has a setting of that name."""
    return panel._logic
