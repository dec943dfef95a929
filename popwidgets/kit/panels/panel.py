"""The base of every panel: what a user calls, and the hooks that a subclass fills in."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields, replace
from functools import cached_property
from html import escape
from typing import Any, ClassVar, TypeVar

import ipywidgets
import pandas as pd
import traitlets

from ...core import checks
from ...core.errors import PopwidgetsError
from ..browser import outputs
from ..browser.host import served
from ..browser.lifetime import close_on_rerun
from ..charts.picture import Picture
from ..charts.still import still_of
from ..controls.configurable import Configurable
from ..controls.form import LOCK
from . import export
from .focus import Focus, chosen
from .live import LiveView
from .logic import Logic, Recipe
from .marks import Mark

T = TypeVar("T")


class _Title:
    """Reads as plain text on a class and on a panel, and tells the browser when it is set."""

    def __init__(self, usual: str) -> None:
        self._usual = usual

    def __get__(self, panel: "Panel | None", _owner: Any = None) -> str:
        return self._usual if panel is None else vars(panel).get("_title", self._usual)

    def __set__(self, panel: "Panel", title: Any) -> None:
        if not isinstance(title, str):
            raise PopwidgetsError(f"title must be text, but is {checks.brief(title)}.")
        panel.__dict__["_title"] = title
        if "live_view" in vars(panel):
            panel.live_view.status.title = panel._heading


class Panel(Configurable):
    """Settings, a computation and a picture of its result.

    A subclass declares its settings, and writes `_compute` and `_draw`. Nothing is computed until
    the panel is seen or asked for its `result`.

    Parameters
    ----------
    key
        Names the panel in links and in the browser's storage; unique in a lesson. With None, the
        panel has no link and nothing is stored.
    controls, charts
        The names of those to show, in order. What only the others need is not computed, and a
        button opens the whole panel. By default, all are shown.
    title
        In place of the panel's own. It can be assigned to later.
    **settings
        Starting values, to which Reset returns.
    """

    title: Any = _Title("")
    # A sentence on each chart and table. Without it, they are called chart_1, table_1 and so on.
    chart_names: ClassVar[Mapping[str, str]] = {}
    # Names by which the widgets of `_header` can be chosen along with the controls.
    header_names: ClassVar[tuple[str, ...]] = ()
    draws = traitlets.Int(0, read_only=True, help="How many finished pictures there have been.")
    error = traitlets.Unicode("", read_only=True, help="The problem on show, if any.")

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if isinstance(vars(cls).get("title"), str):
            cls.title = _Title(cls.title)

    def __init__(
        self,
        *,
        key: str | None = "",
        controls: Any = None,
        charts: Any = None,
        title: Any = None,
        **settings: Any,
    ) -> None:
        if not isinstance(key, str | None):
            raise PopwidgetsError(f"key must be text, but is {checks.brief(key)}.")
        self.key, form, name = key, self.settings_form, type(self).__name__
        look = {"controls": controls, "charts": charts, "title": title}
        # A subclass may have a setting with one of these names.
        settings |= {it: look.pop(it) for it in form.settings if look.get(it) is not None}
        if look.get("title") is not None:
            self.title = title
        labelled = (it.name.lstrip("_") for it in form.controls if it.label is not None)
        offered = [*self.header_names, *labelled]
        focus = Focus(name, self.chart_names, self._usual_charts)
        focus.own_controls = chosen(name, "controls", look.get("controls"), offered)
        focus.own_charts = chosen(name, "charts", look.get("charts"), self.chart_names or None)
        recipe = Recipe(*(getattr(self, f"_{hook.name}") for hook in fields(Recipe)))
        self._logic = Logic(recipe, form, focus)
        self._last_calls: dict[Any, tuple[Any, Any]] = {}
        super().__init__(**settings)
        self._logic.start = self.state
        with self.hold_sync():
            self.add_class("pw-panel")
            self.live_view = LiveView(self)
        close_on_rerun(self)

    @cached_property
    def logic(self) -> Logic:
        """The panel as a plain object. If it may be a user's own, use `logic_of`."""
        return self._logic

    @property
    def _heading(self) -> str:
        """The title, or else the name of the class."""
        return self.title if self.title and isinstance(self.title, str) else type(self).__name__

    @property
    def result(self) -> Any:
        """What the picture shows. This waits for it, and raises the error if there is one."""
        with LOCK:
            self.refresh()
            if self._logic.failure is not None:
                raise self._logic.failure
            return self._logic.result

    @property
    def picture(self) -> Picture:
        """The sentence, charts and tables of `result`."""
        _ = self.result
        assert self._logic.picture is not None
        return self._logic.picture

    @property
    def sentence(self) -> str:
        """What the picture shows, in words."""
        return self.picture.sentence

    @property
    def state(self) -> dict[str, Any]:
        """All that `restore` needs, as JSON would hold it."""
        return self._logic.state

    def refresh(self) -> None:
        """Bring the picture up to date, and wait for it. A problem goes to `error`."""
        self._logic.computation.refresh()

    def restore(self, state: Mapping[str, Any]) -> None:
        """Return to a `state`. If any of it is refused, nothing changes."""
        self._logic.restore(state)

    def reset(self) -> None:
        """Return to the settings that the panel was made with."""
        self.restore(self._logic.start)
        self._changed()

    def report(self, message: str) -> None:
        """Show a problem, until the next picture."""
        self._logic.report(message)

    def export(self, kind: str) -> bytes:
        """The figure ("png", "svg"), its numbers ("csv"), or Python that rebuilds it ("python")."""
        checks.one_of("kind", kind, ["png", "svg", "csv", "python"])
        if kind == "python":
            return self._code().encode()
        if kind == "csv":
            focused = self._logic.focus.charts is not None
            numbers = export.drawn_numbers(self.picture) if focused else self._numbers(self.result)
            return export.csv_bytes(numbers)
        from ..charts.figures import figure_bytes

        return figure_bytes(self.picture.printable, self.sentence, kind, self._heading)

    def to_figure(self, chart: str | None = None) -> Any:
        """One chart or table, by default the first, as a matplotlib figure for a slide.

        It need not be on show. The figure's axes are in the chart's own units.
        """
        from ..charts.figures import slide_of

        with LOCK:
            parts = self.picture.printable
            if chart is not None:
                self._checked_chart(chart)
                parts = [it for it in parts if it.name == chart]
                parts = parts or self._logic.alone(chart).printable
        if not parts:
            raise PopwidgetsError("With these settings, the panel does not draw that chart.")
        return slide_of(parts[0])

    def mark(
        self,
        chart: str,
        x: Any = None,
        y: Any = None,
        label: str = "",
        *,
        line: bool = False,
        colour: str = "ink",
    ) -> None:
        """Add your own marks to a chart, in its units. They stay until `unmark`.

        With `x` and `y` they are points, or a `line` through them. With only one of the two they
        are lines right across. `colour` is ink, data, truth, fit, comparison, yours or warning.
        """
        mark = Mark.checked(self._checked_chart(chart), x, y, label, line, colour)
        with LOCK:
            self._logic.marks.drawn.append(mark)
            self._changed()

    def unmark(self, chart: str | None = None) -> None:
        """Remove your marks from one chart, or from all."""
        with LOCK:
            marks, name = self._logic.marks, chart is not None and self._checked_chart(chart)
            marks.drawn = [mark for mark in marks.drawn if name and mark.chart != name]
            self._changed()

    def set_limits(self, chart: str, x: Any = None, y: Any = None) -> None:
        """Hold a chart's axes between these (low, high). One that is left out follows the panel."""
        with LOCK:
            self._logic.marks.hold(self._checked_chart(chart), x=x, y=y)
            self._changed()

    def close(self) -> None:
        """Stop any work, and close every widget that the panel made."""
        with LOCK:
            if getattr(self, "comm", None) is not None:
                self._logic.computation.stop()
                self._last_calls.clear()
                super().close()
                if "live_view" in vars(self):
                    self.live_view.close()

    def _repr_mimebundle_(self, **kwargs: Any) -> Any:
        view = self.live_view
        bundle = view.displayed(super()._repr_mimebundle_(**kwargs))
        if not outputs.are_kept() or view.parts is None:
            return bundle
        picture = view.settled()
        html = f"<p><strong>{escape(self._heading)}</strong></p>{still_of(picture)}"
        return view.with_png(outputs.with_still(bundle, html, [picture.sentence]), picture)

    def _checked_chart(self, chart: str) -> str:
        names = self.chart_names or [it.name for it in self._logic.alone(None).printable]
        return checks.one_of(f"A chart of {type(self).__name__}", chart, names)

    # The hooks that a subclass writes. docs/contributing.md lists them.

    def _compute(self) -> Any:
        """The result for the present settings, from `core`.

        For long work, make this a generator that yields `Progress` and returns the result. All
        after its first yield runs in a thread, and must change no setting.
        """
        raise NotImplementedError

    def _draw(self, result: Any) -> Picture:
        """The picture of a result."""
        raise NotImplementedError

    def _changed(self) -> None:
        self._logic.computation.changed()

    def _usual_charts(self) -> Sequence[str]:
        """What the present settings show, if no charts were chosen."""
        return list(self.chart_names)

    def _annotated(self, picture: Picture) -> Picture:
        """The picture of `_draw`, with any notes that all of a family of panels add."""
        return picture

    def _without_result(self) -> Picture | None:
        """What is shown beside an error. With None, the last picture stays, dimmed.

        That suits a slider moved too far, but not a panel whose data may have been replaced.
        """
        return None

    def _on_paper(self, picture: Picture) -> Picture:
        """What is on show, with whatever a page that has no kernel would otherwise lack."""
        return picture

    def _data_state(self) -> dict[str, Any]:
        """Whatever state is not a setting, as JSON would hold it."""
        return {}

    def _data_restorer(self, data: dict[str, Any]) -> Callable[[], None]:
        """Check a `_data_state`, changing nothing, and return a function that puts it in place."""
        return lambda: None

    def _numbers(self, result: Any) -> pd.DataFrame:
        """The table that is exported as CSV. By default, whatever has a place in a legend."""
        return export.drawn_numbers(self.picture)

    def _arguments(self) -> Mapping[str, Any]:
        """The constructor's arguments that are not settings, such as a census."""
        return {}

    def _code(self) -> str:
        """Python that rebuilds the panel."""
        title = {"title": self._heading} if "_title" in vars(self) else {}
        return export.python_of(type(self), self._arguments(), self._logic, title)

    def _header(self) -> Sequence[ipywidgets.Widget]:
        """Widgets to put above the controls."""
        return ()

    def _frame(self) -> ipywidgets.Box:
        """The box for the controls and the figure. A panel of panels has another inside it."""
        return self

    def _prepare(self, is_first: bool) -> None:
        """Get ready to be displayed. A lesson's lower panels wait until they are scrolled to."""
        if is_first or not served():
            self.live_view.build(wait=served())

    # What those hooks may call.

    def _shows(self, *names: str) -> bool:
        """Whether any of these is on show. `_compute` leaves out the work of those that are not."""
        return not set(names).isdisjoint(self._logic.focus.on_show)

    def _offers(self, control: str) -> bool:
        """Whether this control is on show."""
        return self._logic.focus.offers(control)

    def _parts(self, **makers: Callable[[], Any]) -> list[Any]:
        """Make those parts that are on show. A maker gives None if there is nothing to draw."""
        made = ((name, makers[name]()) for name in self._logic.focus.on_show if name in makers)
        return [replace(part, name=name) for name, part in made if part is not None]

    def _says(self, clauses: Mapping[str, str | Callable[[], str]]) -> str:
        """The clauses about what is on show. Each is keyed by its charts, as "curve counts"."""
        apt = (it for names, it in clauses.items() if self._shows(*names.split()))
        return " ".join(filter(None, (it() if callable(it) else it for it in apt)))

    def _remember(self, function: Callable[..., T], *arguments: Any) -> T:
        """`function(*arguments)`, which is not called again while the arguments stay the same."""
        last = self._last_calls.get(function)
        if last is None or not _same(last[0], arguments):
            last = self._last_calls[function] = arguments, function(*arguments)
        return last[1]

    def _knows(self, function: Callable[..., Any], *arguments: Any) -> bool:
        """Whether `_remember` has this call's result already."""
        return function in self._last_calls and _same(self._last_calls[function][0], arguments)


def _same(old: Any, new: Any) -> bool:
    """Equal values are the same. Arrays and tables are so only if they are one object."""
    if isinstance(old, tuple) and isinstance(new, tuple):
        return len(old) == len(new) and all(map(_same, old, new))
    return old is new or (not hasattr(old, "shape") and (old == new) is True)
