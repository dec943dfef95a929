"""Keeps a panel's settings in the browser, and puts them in a link."""

import asyncio
import json
from collections import Counter
from functools import cache
from hashlib import sha256
from typing import Any, ClassVar

import traitlets
from IPython.core.getipython import get_ipython

from ...core.errors import PopwidgetsError
from ..browser.host import served
from ..controls.form import Form
from ..literals import Source, literal
from .notebook import last_code, notebook_file
from .state import as_shown
from .storage import StoringWidget

_ORIGINS = {
    "link": "The settings in this link",
    "stored": "Your saved settings",
    "aside": "Your earlier settings",
}
# During a drag, the browser hears of the settings no oftener than this many seconds.
_PAUSE = 0.2
# Sets a start apart from one of version 0.1. migration.js knows it too.
_NOT_OF_A_CELL = "2-"
_unnamed: Counter[str] = Counter()
_in_notebook: list["Keeper"] = []


def _given(form: Form) -> dict[str, Any]:
    """Defaults are left out, so that a setting which a new version adds changes nothing."""
    return {name: it for name, it in form.values.items() if it != form.settings[name].default_value}


def _other_arguments(panel: Any) -> Any:
    """Such as a census or a formula. A picker counts by its settings, and not by its Python."""
    arguments, inner = panel._arguments(), panel.settings_form.inner
    if inner is None:
        return literal(arguments)
    rest = {name: it for name, it in arguments.items() if not isinstance(it, Source)}
    return [_given(inner.form), literal(rest)] if rest else _given(inner.form)


@cache
def _list_panels_after_last_cell(shell: Any) -> None:
    """Only then is it known that no panel has a link's key. A served page asks for itself."""

    def after_cell(result: Any) -> None:
        if result and (result.info.raw_cell or "").strip() == last_code():
            panels = [listed for keeper in _in_notebook for listed in keeper.listed]
            for keeper in _in_notebook:
                keeper._panels = panels

    shell.events.register("post_run_cell", after_cell)


class Keeper(StoringWidget):
    """The "Copy link" button of a `panel`, which also stores and restores its settings."""

    script = "keeper"
    _identity = traitlets.Dict().tag(sync=True)
    _state = traitlets.Dict().tag(sync=True)
    _moved = traitlets.Bool(help="Whether the state differs from that at the start.").tag(sync=True)
    _panels = traitlets.List(traitlets.Dict()).tag(sync=True)
    _linked: ClassVar["Keeper | None"] = None

    def __init__(self, panel: Any) -> None:
        super().__init__()
        self.panel = panel
        self._waiting = False
        self.on_msg(self._on_message)
        panel.observe(self._on_revision, "revision")
        # The rest of the cell may still change the panel, and that is the author's doing.
        self._shell = get_ipython()
        if self._shell is not None:
            self._shell.events.register("post_execute", self.identify)

    @property
    def known_as(self) -> list[str]:
        """What links and storage call the panel, now and formerly. Empty until its cell ends."""
        names = (it.get("key") for it in (self._identity, self._identity.get("former", {})))
        return list(dict.fromkeys(filter(None, names)))

    @property
    def listed(self) -> list[dict[str, Any]]:
        """What links.js needs to choose a panel for a link, under each of this one's keys."""
        kind, in_step = self._state.get("panel"), self._identity.get("in_step")
        return [{"key": key, "kind": kind, "in_step": in_step} for key in self.known_as]

    def close(self) -> None:
        """Let go of the panel. Its stored settings stay."""
        if self.comm is not None:
            self._stop_waiting_for_cell()
            self.panel.unobserve(self._on_revision, "revision")
            self.on_msg(self._on_message, remove=True)
            self.panel = None
            if Keeper._linked is self:
                Keeper._linked = None
            if self in _in_notebook:
                _in_notebook.remove(self)
        super().close()

    def _stop_waiting_for_cell(self) -> None:
        if self._shell is not None:
            self._shell.events.unregister("post_execute", self.identify)
            self._shell = None

    def identify(self) -> None:
        """Name the panel as its cell left it. Stored settings apply only to the same start."""
        shell = self._shell
        request = getattr(shell, "parent_header", None) or {}
        self._stop_waiting_for_cell()
        panel, state, inner = self.panel, self.panel.state, self.panel.settings_form.inner
        made = [state["panel"], _given(panel.settings_form)]
        # In a notebook, nothing tells an unnamed panel that is run again from a new one.
        how = {"keep": bool(panel.key) or served(), "in_step": panel._logic.step is not None}
        if how["in_step"]:
            identity = self._named([state["data"], *made])
        else:
            # A panel that stores nothing is spared writing out its census.
            others = _other_arguments(panel) if how["keep"] or inner else False
            identity = self._named([others, *made], _NOT_OF_A_CELL)
            # Version 0.1 took the cell's source in their place.
            identity["former"] = self._named([request.get("content", {}).get("code", ""), *made])
        if shell is not None and last_code():
            identity["notebook"] = notebook_file().name
            _in_notebook.append(self)
            _list_panels_after_last_cell(shell)
        with self.hold_sync():
            self._state, self._identity = state, identity | how

    def _named(self, made_from: list[Any], prefix: str = "") -> dict[str, Any]:
        digest = sha256(json.dumps(made_from, sort_keys=True).encode()).hexdigest()[:12]
        if not (key := self.panel.key):
            key = f"{type(self.panel).__name__}-{digest[:6]}"
            _unnamed[key] += served()
            key += f"-{_unnamed[key]}" if _unnamed[key] > 1 else ""
        return {"key": key, "start": prefix + digest}

    def _on_revision(self, _change: Any) -> None:
        if self._waiting or not self._identity:
            return
        try:
            asyncio.get_running_loop().call_later(_PAUSE, self._publish)
            self._waiting = True
        except RuntimeError:
            self._publish()

    def _publish(self) -> None:
        self._waiting = False
        if self.panel is not None:
            with self.hold_sync():
                self._state = self.panel.state
                self._moved = self._state != self.panel._logic.start

    def _on_message(self, _widget: Any, message: Any, _buffers: Any) -> None:
        origin = message.get("origin") if isinstance(message, dict) else None
        logic = self.panel._logic
        if origin == "copy":
            self.send({"origin": origin, "state": as_shown(logic.state)})
        elif origin == "afresh":
            logic.take(origin, logic.start, is_familiar=True)
            self.send({"origin": origin, "state": logic.state})
        elif isinstance(origin, str) and origin in _ORIGINS:
            linked = Keeper._linked if message.get("opening") else None
            shown = linked.panel.state if linked else None
            restored = self._restore(origin, message)
            # Panels may share a picker, which one's stored settings must not take from a link.
            if linked and linked is not self and linked.panel.state != shown:
                linked.panel.restore(shown)
            if restored and origin == "link":
                Keeper._linked = self
            self.send({"origin": origin, "restored": restored, "state": logic.state})

    def _restore(self, origin: str, message: dict[str, Any]) -> bool:
        try:
            if message.get("version") != 1:
                raise PopwidgetsError(
                    "They were written by another version of popwidgets, in a format that this "
                    "one cannot read."
                )
            if not isinstance(message.get("state"), dict):
                raise PopwidgetsError("They are damaged or cut short.")
            is_familiar = message.get("start") == self._identity["start"]
            self.panel._logic.take(origin, message["state"], is_familiar)
        except PopwidgetsError as error:
            self.panel.report(f"{_ORIGINS[origin]} could not be used. {error}")
            return False
        return True
