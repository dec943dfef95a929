"""The base of every panel."""

import re
from base64 import b64encode
from collections.abc import Callable, Mapping, Sequence
from html import escape
from typing import Any, ClassVar

import ipywidgets
import traitlets

from ...core import checks
from ...core.errors import PopwidgetsError
from ..browser import outputs
from ..browser.channel import Download, explained
from ..browser.host import served
from ..browser.lifetime import close_on_rerun
from ..charts.picture import Picture
from ..charts.still import still_of
from ..controls.configurable import LOCK, unattended
from ..keeping.keeper import Keeper
from ..keeping.state import opened, packed
from .exporting import Exporting
from .runner import Progress
from .view import PictureView, Status, point_at

# In seconds: how long a cell waits for long work, so that its saved output has the result.
_BRIEFLY = 0.25
_UNFINISHED = "The panel had not finished its work when this was saved."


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
        if "_status" in vars(panel):
            panel._status.title = panel._heading


class Panel(Exporting):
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
    draws = traitlets.Int(0, read_only=True, help="How many finished pictures there have been.")
    error = traitlets.Unicode("", read_only=True, help="The problem on show, if any.")
    _any_shown: ClassVar[bool] = False
    _view_kind: ClassVar[type[PictureView]] = PictureView

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if isinstance(vars(cls).get("title"), str):
            cls.title = _Title(cls.title)

    def __init__(self, *, key: str | None = "", **settings: Any) -> None:
        if not isinstance(key, str | None):
            raise PopwidgetsError(f"key must be text, but is {checks.brief(key)}.")
        if (title := self._option("title", settings)) is not None:
            self.title = title
        self.key = key
        self._view: PictureView | None = None
        self._on_show: Picture | None = None
        self._lens: Callable[[Picture], Picture] | None = None
        # In a step, the state that the student left to open the whole panel.
        self._left: dict[str, Any] | None = None
        self._admit: Callable[[str, dict[str, Any], bool], None] | None = None
        self._fresh_axes, self._showing_code = True, False
        super().__init__(**settings)
        self._start = self.state
        look = {"title": self._heading, "can_open_out": self._can_open_out, "layout": self.layout}
        self._status = self._own(Status(self._on_status_request, **look))
        with self.hold_sync():
            self.add_class("pw-panel")
            keeper = [] if key is None else [self._own(Keeper(self))]
            self.children = [self._status, *keeper]
        close_on_rerun(self)

    def _header(self) -> Sequence[ipywidgets.Widget]:
        """Widgets to put above the controls."""
        return ()

    def _without_result(self) -> Picture | None:
        """What is shown beside an error. With None, the last picture stays, dimmed.

        That suits a slider moved too far, but not a panel whose data may have been replaced.
        """
        return None

    def _data_state(self) -> dict[str, Any]:
        """Whatever state is not a setting, as JSON would hold it."""
        return {}

    def _data_restorer(self, data: dict[str, Any]) -> Callable[[], None]:
        """Check a `_data_state`, changing nothing, and return a function that puts it in place."""
        return lambda: None

    @property
    def state(self) -> dict[str, Any]:
        """All that `restore` needs, as JSON would hold it."""
        focus: dict[str, Any] = {"opened_out": True} if self._opened_out else {}
        focus |= {"left": self._left} if self._left else {}
        return packed(type(self).__name__, self.settings, {**self._data_state(), **focus})

    def restore(self, state: Mapping[str, Any]) -> None:
        """Return to a `state`. If any of it is refused, nothing changes."""
        settings, data = opened(state, type(self).__name__)
        values = self._checked({**self._start["settings"], **settings})
        restore_data = self._data_restorer(data)
        whole, left = data.get("opened_out") is True, None
        if whole and self._lens is not None:
            left = data.get("left") or self._start
            self._checked(opened(left, type(self).__name__)[0])
        self._fresh_axes = True
        with unattended(), self._together(follow=False):
            restore_data()
            self._assign(values)
            self._left = left
            self._lay_open(whole)

    def reset(self) -> None:
        """Return to the settings that the panel was made with."""
        self.restore(self._start)
        self._changed()

    def report(self, message: str) -> None:
        """Show a problem, until the next picture."""
        self.set_trait("error", message)
        self._status.tell(error=message)

    def close(self) -> None:
        """Stop any work, and close every widget that the panel made."""
        with LOCK:
            if getattr(self, "comm", None) is not None:
                self._runner.cancel()
                self._active, view, self._view = False, self._view, None
                self._remembered.clear()
                super().close()
                if view is not None:
                    view.close()

    def _repr_mimebundle_(self, **kwargs: Any) -> Any:
        bundle = self._displayed(super()._repr_mimebundle_(**kwargs))
        if not outputs.are_kept() or self._view is None:
            return bundle
        picture = self._settled()
        html = f"<p><strong>{escape(self._heading)}</strong></p>{still_of(picture)}"
        return self._with_png(outputs.with_still(bundle, html, [picture.sentence]), picture)

    def _still(self) -> Picture:
        """What is on show, with the words that are under it."""
        status = self._status.status
        if self._failure is not None or self._on_show is None:
            return Picture(self.error or _UNFINISHED)
        notes = [*status.get("notes", ()), *[_UNFINISHED] * self._runner.busy]
        return Picture(status.get("sentence", ""), self._on_show.parts, notes)

    def _settled(self) -> Picture:
        """`_still`, after long work has ended. Someone who is watching is not kept waiting."""
        if not outputs.are_watched():
            self.refresh()
        else:
            self._catch_up()
            self._runner.wait(_BRIEFLY)
        with LOCK:
            return self._still()

    def _with_png(self, bundle: Any, picture: Picture) -> Any:
        """LaTeX and Markdown need a file. matplotlib is too slow for a cell that is watched."""
        if picture._printable and not outputs.are_watched():
            from ..charts.figures import figure_bytes

            file = figure_bytes(picture._printable, picture.sentence, "png", self._heading)
            bundle["image/png"] = b64encode(file).decode()
        return bundle

    def _displayed(self, bundle: Any) -> Any:
        """Complete the output of a cell that shows this panel, alone or inside something else."""
        is_first, Panel._any_shown = not Panel._any_shown, True
        self._prepare(is_first)
        if is_first and served():
            # The page draws this one however far down it is, and so has the libraries in hand.
            bundle["application/vnd.jupyter.widget-view+json"]["first_panel"] = True
        return bundle

    def _prepare(self, is_first: bool) -> None:
        """Get ready to be displayed. A lesson's lower panels wait until they are scrolled to."""
        if is_first or not served():
            self._show(wait=served())

    def _show(self, wait: bool = False) -> None:
        with LOCK:
            if self._view is not None or self.comm is None:
                return
            self._view, self._active = self._view_kind(self.layout), True
            side = ipywidgets.Box(self._sidebar(), layout=self.layout, _dom_classes=["pw-side"])
            self._side = self._own(side)
            reported = self.error if self._failure is None else ""
            self._run(wait)
            if reported:
                self.report(reported)
            self.children = [side, self._view.widget, *self.children]

    def _sidebar(self) -> list[ipywidgets.Widget]:
        return [*self._header(), *([self._make_controls()] if self._described() else [])]

    @property
    def _can_open_out(self) -> bool:
        return super()._can_open_out or self._lens is not None

    def _show_through(self, lens: Callable[[Picture], Picture] | None) -> None:
        """Until the panel is opened out, show what `lens` makes of each picture."""
        with LOCK:
            self._lens = lens
            if self.comm is not None:
                self._status.can_open_out = self._can_open_out
                if self._view is not None:
                    self._changed()

    def _open_out(self, whole: bool) -> None:
        """Show the whole of a focused panel, or go back. A step goes back to its settings too."""
        if self._left and not whole:
            self.restore(self._left)
        elif whole != self._opened_out:
            self._left = self.state if self._lens is not None else None
            with unattended():
                self._lay_open(whole)

    def _lay_open(self, whole: bool) -> None:
        if whole == self._opened_out or not self._can_open_out:
            return
        self._opened_out = self._status.opened_out = whole
        if self._view is not None:
            stale, self._controls = self._controls, None
            self._side.children = self._sidebar()
            if stale is not None:
                self._owned.remove(stale)
                stale.close()
        self._touch("opened_out")

    def _on_progress(self, progress: Progress) -> None:
        news = {} if progress.partial is None else self._paint(progress.partial)
        self._tell(**news, state="busy", share=progress.share, error="")

    def _on_result(self, result: Any) -> None:
        try:
            news = self._paint(result)
        except Exception as error:
            self._on_failure(error)
            return
        self._result, self._failure, self._fresh_axes = result, None, False
        self.set_trait("error", "")
        with self._status.hold_sync():
            self._tell(**news, state="ready", share=0, error="")
            if self._showing_code:
                self._status.code = self._code()
            # Inside the hold, since whatever follows the panel may have a sentence of its own.
            self.set_trait("draws", self.draws + 1)

    def _on_failure(self, error: Exception) -> None:
        self._failure, news = error, dict[str, Any]()
        if (picture := self._without_result()) is not None:
            self._result = self._picture = self._on_show = None
            self._status.code = ""
            if self._view is not None:
                self._view.show(picture)
            news = {"sentence": picture.sentence, "notes": list(picture.notes), "charts": 0}
        self.set_trait("error", explained(error))
        self._tell(**news, state="error", share=0, error=self.error)

    def _tell(self, **news: Any) -> None:
        # Until it is built the panel must stay "waiting", or the browser would never ask for it.
        if self._view is not None:
            self._status.tell(**news)

    def _paint(self, result: Any) -> dict[str, Any]:
        picture = self._drawn(result)
        before = [] if self._fresh_axes or self._picture is None else self._picture.charts
        for chart in picture.charts:
            chart.fit_axes(next((it for it in before if it.name == chart.name), None))
        self._picture = picture
        if self._view is None:
            return {}
        if self._lens is not None and not self._opened_out:
            picture = self._lens(picture)
        self._view.show(picture)
        self._on_show = picture
        return {
            "sentence": picture.sentence,
            "notes": list(picture.notes),
            "charts": len(picture._printable),
            "paints": self._status.status.get("paints", 0) + 1,
        }

    def _on_status_request(self, request: dict[str, Any]) -> Download | None:
        with self._answering():
            if "export" in request:
                name = re.sub(r"(?<=[a-z])(?=[A-Z])", "-", type(self).__name__).lower()
                return Download(f"{name}.{request['export']}", self.export(request["export"]))
            if "seen" in request:
                self._show()
            elif "open_out" in request:
                self._open_out(bool(request["open_out"]))
            elif "reset" in request:
                self.reset()
            elif "code" in request:
                self._showing_code = bool(request["code"])
                self._status.code = self._code()
            elif "pointer" in request and self._picture is not None:
                point_at(self._picture, request)
        return None
