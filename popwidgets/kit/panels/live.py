"""A panel on a live page: its widgets, which show its `Logic` and pass on what a student does."""

import re
from base64 import b64encode
from typing import Any, ClassVar

import ipywidgets

from ..browser import outputs
from ..browser.channel import Download
from ..browser.host import served
from ..browser.lifetime import close_all
from ..charts.description import described
from ..charts.picture import Picture
from ..controls.configurable import Controls
from ..controls.form import LOCK
from ..keeping.keeper import Keeper
from .logic import Listener, Logic
from .view import PictureView, Status

# In seconds: how long a cell waits for long work, so that its saved output has the result.
_BRIEFLY = 0.25


class LiveView(Listener):
    """Until `build` there are only the status line and the keeper."""

    _any_displayed: ClassVar[bool] = False

    def __init__(self, panel: Any) -> None:
        self._panel = panel
        self._logic: Logic = panel._logic
        self.side: Any = None
        self.controls: Controls | None = None
        self.parts: PictureView | None = None
        self.has_opener, self._is_showing_code, self._paints = True, False, 0
        look = {"title": panel._heading, "can_open_out": self._logic.can_open_out}
        self.status = Status(self._answer, layout=panel.layout, **look)
        self.foot = [self.status, *([] if panel.key is None else [Keeper(panel)])]
        panel.children, self._logic.listener = self.foot, self

    def build(self, wait: bool = False) -> None:
        """Make the controls and the figure. With `wait`, long work is finished first."""
        logic, panel = self._logic, self._panel
        with LOCK, panel.hold_sync():
            if self.parts is not None or panel.comm is None:
                return
            frame = panel._frame()
            self.parts = PictureView(panel.layout)
            self.side = ipywidgets.Box(
                self._sidebar(), layout=panel.layout, _dom_classes=["pw-side"]
            )
            reported = logic.error if logic.failure is None else ""
            # Nothing that was drawn before now has reached these widgets.
            logic.shown, logic.status = None, {}
            logic.computation.restart(wait)
            if reported:
                logic.report(reported)
            frame.children = [self.side, self.parts.widget, *self.foot]

    def close(self) -> None:
        close_all(*self.foot, *filter(None, [self.side, self.controls]))
        if self.parts is not None:
            self.parts.close()
        self.side = self.controls = self.parts = None

    def displayed(self, bundle: Any) -> Any:
        """Complete the output of a cell that shows the panel, alone or inside something else."""
        is_first, LiveView._any_displayed = not LiveView._any_displayed, True
        self._panel._prepare(is_first)
        if is_first and served():
            # The page draws this one however far down it is, and so has the libraries in hand.
            bundle["application/vnd.jupyter.widget-view+json"]["first_panel"] = True
        return bundle

    def settled(self) -> Picture:
        """What is on show after long work has ended. Someone who watches is not kept waiting."""
        if not outputs.are_watched():
            self._panel.refresh()
        else:
            self._logic.computation.catch_up()
            self._logic.computation.runner.wait(_BRIEFLY)
        with LOCK:
            return self._logic.still()

    def with_png(self, bundle: Any, picture: Picture) -> Any:
        """LaTeX and Markdown need a file. matplotlib is too slow for a cell that is watched."""
        if picture.printable and not outputs.are_watched():
            from ..charts.figures import figure_bytes

            file = figure_bytes(picture.printable, picture.sentence, "png", self._panel._heading)
            bundle["image/png"] = b64encode(file).decode()
        return bundle

    def on_picture(self, picture: Picture) -> None:
        if self.parts is not None:
            self.parts.show(picture)
            self._paints += 1

    def on_status(self) -> None:
        logic, status = self._logic, self.status
        self._panel.set_trait("error", logic.error)
        with status.hold_sync():
            if self.parts is not None:
                status.status = {**logic.status, "paints": self._paints}
            elif logic.error and logic.failure is None:
                # Until it is built the panel must stay waiting, or the browser would never ask.
                status.status = {"state": "waiting", "error": logic.error}
            if logic.picture is None and logic.shown is not None:  # an error has cleared it
                status.code = ""
            elif self._is_showing_code and logic.draws != self._panel.draws:
                status.code = self._panel._code()
            # Inside the hold, so that what follows the panel reaches the browser before the status.
            self._panel.set_trait("draws", logic.draws)

    def on_focus(self) -> None:
        logic, status = self._logic, self.status
        status.can_open_out = logic.step is not None or (self.has_opener and logic.can_open_out)
        if status.opened_out == logic.focus.is_opened_out:
            return
        status.opened_out = logic.focus.is_opened_out
        if self.side is not None:
            stale, self.controls = self.controls, None
            self.side.children = self._sidebar()
            if stale is not None:
                stale.close()

    def _sidebar(self) -> list[ipywidgets.Widget]:
        logic, header = self._logic, list(self._panel._header())
        if not logic.controls:
            return header
        look = {"layout": self._panel.layout, "folded": list(self._panel.folded)}
        self.controls = Controls(logic.form, logic.focus.controls, logic.batch, **look)
        return [*header, self.controls]

    def _answer(self, request: dict[str, Any]) -> Download | None:
        logic, panel = self._logic, self._panel
        if "describe" in request:
            with LOCK:
                charts = logic.shown.charts if logic.shown else []
                self.status.send({"described": [described(it) for it in charts]})
            return None
        with logic.batch():
            if "export" in request:
                name = re.sub(r"(?<=[a-z])(?=[A-Z])", "-", type(panel).__name__).lower()
                return Download(f"{name}.{request['export']}", panel.export(request["export"]))
            if "seen" in request:
                self.build()
            elif "open_out" in request:
                logic.open_out(bool(request["open_out"]))
            elif "reset" in request:
                panel.reset()
            elif "code" in request:
                self._is_showing_code = bool(request["code"])
                self.status.code = panel._code()
            elif "pointer" in request:
                logic.point(request["chart"], request["pointer"], request["at"], request["size"])
        return None
