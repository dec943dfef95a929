"""A widget whose state is a few settings, each with a control."""

import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cache
from typing import Any, ClassVar, TypeVar

import ipywidgets
import traitlets

from ...core import checks
from ...core.errors import PopwidgetsError
from ..browser.channel import Channel
from ..browser.lifetime import close_all
from .settings import Action, Control, Setting, labelled

W = TypeVar("W")
# JupyterLab handles widget messages on another thread than cells, and long work ends on a third.
# Panels call one another, so a lock each could deadlock.
LOCK = threading.RLock()
_is_unattended = False


@contextmanager
def unattended() -> Iterator[None]:
    """No change made in this block, to any widget, is a student's own move."""
    global _is_unattended
    with LOCK:
        before, _is_unattended = _is_unattended, True
        try:
            yield
        finally:
            _is_unattended = before


class Controls(Channel):
    """The controls of one `Configurable`."""

    script = "controls"
    controls: Any = traitlets.List().tag(sync=True)
    values = traitlets.Dict().tag(sync=True)
    folded: Any = traitlets.List().tag(sync=True)


def chosen(described: list[dict[str, Any]], names: Sequence[str]) -> list[dict[str, Any]]:
    """These controls, in this order and out of their groups."""
    by_name = {it["name"].lstrip("_"): {**it, "group": ""} for it in described}
    return [by_name[name] for name in names if name in by_name]


class Configurable(ipywidgets.Box):
    """The base of panels, and of sets of controls such as the data picker.

    Groups of controls that `folded` names start closed.
    """

    folded: ClassVar[tuple[str, ...]] = ()
    revision = traitlets.Int(0, read_only=True, help="Goes up at each change of the settings.")

    def __init__(self, **settings: Any) -> None:
        self._owned: list[Any] = []
        self._controls: Controls | None = None
        self._lent: list[tuple[Controls, Sequence[str]]] = []
        self._overrides: dict[str, dict[str, Any]] = {}
        self._batch: dict[str, Any] | None = None
        # The number of the latest change if that was a student's own move, and otherwise 0.
        self._own_move = 0
        values = self._checked(settings)
        super().__init__(_dom_classes=["pw-box"])
        for name in self._known_settings():
            self.observe(self._on_setting, name)
        try:
            self._set_up()
            self.update(**values)
        except Exception:
            self.close()
            raise

    @property
    def settings(self) -> dict[str, Any]:
        """The value of each setting."""
        return {name: getattr(self, name) for name in self._known_settings()}

    def update(self, **settings: Any) -> None:
        """Change several settings at once. If one is refused, none changes."""
        self._assign(self._checked(settings))

    def configure(self, name: str, **look: Any) -> None:
        """Change a control: its `label`, `hint`, `low`, `high`, `options`, `hidden` or `disabled`.

        This moves a slider's ends, and not the limits of the values that the setting takes.
        """
        checks.one_of("name", name, [control.name for control in self._known_controls()])
        old = self._overrides.get(name, {})
        self._overrides[name] = {**old, **look}
        if self._batch is None and self._overrides[name] != old:
            self._show_controls()

    def __del__(self) -> None:
        """Do nothing, since ipywidgets keeps a widget alive until it is closed.

        The inherited method would close it again, and so wait for LOCK in whichever thread collects
        garbage. That may be a fitting thread, for which the holder of LOCK is itself waiting.
        """

    def close(self) -> None:
        """Close this widget and all that it made."""
        with LOCK:
            if getattr(self, "comm", None) is None:
                return
            layout, owned, self._owned, self._controls = self.layout, self._owned, [], None
            super().close()
            close_all(*owned)
            layout.close()

    def __repr__(self) -> str:
        listed = ", ".join(f"{name}={checks.brief(value)}" for name, value in self.settings.items())
        return f"{type(self).__name__}({listed})"

    def _set_up(self) -> None:
        """Runs once the widget exists, before the constructor's settings are applied."""

    def _follow(self, before: dict[str, Any]) -> Mapping[str, Any]:
        """Settings that must change because those in `before`, with their old values, just did."""
        return {}

    def _changed(self) -> None:
        """Runs after each change of one or more settings."""

    def _own(self, widget: W) -> W:
        """Close `widget` along with this one."""
        self._owned.append(widget)
        return widget

    def _checked(self, settings: Mapping[str, Any]) -> dict[str, Any]:
        known = self._known_settings()
        for name in settings:
            checks.one_of(f"A setting of {type(self).__name__}", name, known)
        return {name: known[name].validate(self, value) for name, value in settings.items()}

    def _assign(self, values: Mapping[str, Any], follow: bool = True) -> None:
        with self._together(follow) as given:
            given.update(values)
            for name, value in values.items():
                setattr(self, name, value)

    @contextmanager
    def _together(self, follow: bool = True) -> Iterator[set[str]]:
        """Treat all changes in the block as one. `_follow` spares the names put in the set."""
        given: set[str] = set()
        with LOCK:
            if self._batch is not None:
                yield given
                return
            before = self._batch = {}
            try:
                yield given
                if before and follow:
                    for name, value in self._checked(self._follow(dict(before))).items():
                        if name not in given:
                            setattr(self, name, value)
            finally:
                self._batch = None
                if before:
                    self._announce()
                self._show_controls()

    def _announce(self) -> None:
        self._own_move = 0 if _is_unattended else self.revision + 1
        self._changed()
        self.set_trait("revision", self.revision + 1)

    def _on_setting(self, change: Any) -> None:
        self._touch(change.name, change.old)

    def _touch(self, name: str, old: Any = None) -> None:
        """Note that `name` has changed. Call this for state that is not a setting."""
        with self._together() as given:
            given.add(name)
            assert self._batch is not None
            self._batch.setdefault(name, old)

    def _make_controls(self) -> Controls:
        self._controls = self._own(
            Controls(
                self._on_request,
                layout=self.layout,
                folded=list(self.folded),
                controls=self._described(),
                values=self.settings,
            )
        )
        return self._controls

    def _some_controls(self, names: Sequence[str], layout: ipywidgets.Layout) -> Controls:
        """Further controls for these settings, to be shown and closed by another widget."""
        controls = Controls(self._on_request, layout=layout)
        self._lent.append((controls, names))
        self._show_controls()
        return controls

    def _described(self) -> list[dict[str, Any]]:
        described = []
        for control in self._known_controls():
            if control.label is None:
                continue
            look = {
                "name": control.name,
                "label": control.label,
                "group": control.group,
                "hint": control.hint,
                **control.describe(),
                **self._overrides.get(control.name, {}),
            }
            look["hidden"] = bool(look.get("hidden") or (control.when and not control.when(self)))
            if "options" in look:
                # As pairs, since JavaScript reorders the keys that look like numbers.
                look["options"] = [list(pair) for pair in labelled(look["options"]).items()]
            described.append(look)
        return described

    def _show_controls(self) -> None:
        if self._controls is not None:
            with self._controls.hold_sync():
                self._controls.controls = self._described()
                self._controls.values = self.settings
        self._lent = [(controls, names) for controls, names in self._lent if controls.comm]
        for controls, names in self._lent:
            with controls.hold_sync():
                controls.controls, controls.values = chosen(self._described(), names), self.settings

    def _on_request(self, request: dict[str, Any]) -> Any:
        controls = {c.name: c for c in self._known_controls() if c.label is not None}
        if isinstance(controls.get(request.get("action")), Action):
            return getattr(self, request["action"])()
        name = request.get("name")
        if not isinstance(name, str) or not isinstance(controls.get(name), Setting):
            raise PopwidgetsError(f"There is no control called {checks.brief(name)}.")
        try:
            values = self._checked({name: request.get("value")})
        except PopwidgetsError as error:
            raise PopwidgetsError(str(error).replace(name, "This", 1)) from None
        self._assign(values)
        return None

    @classmethod
    @cache
    def _known_controls(cls) -> list[Control]:
        """The settings and actions, in the order of their declaration."""
        members = {name: it for base in reversed(cls.__mro__) for name, it in vars(base).items()}
        found = [getattr(it, "action", it) for it in members.values()]
        return sorted((it for it in found if isinstance(it, Control)), key=lambda it: it.order)

    @classmethod
    @cache
    def _known_settings(cls) -> dict[str, Setting[Any]]:
        return {it.name: it for it in cls._known_controls() if isinstance(it, Setting)}
