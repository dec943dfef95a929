"""A widget whose state is a few settings, and the widget of their controls."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from functools import cached_property
from keyword import iskeyword
from typing import Any, ClassVar, TypeVar

import ipywidgets
import traitlets

from ...core import checks
from ..browser.channel import Channel
from ..browser.lifetime import close_all
from .form import LOCK, Form, declared_settings

W = TypeVar("W")


class Controls(Channel):
    """The controls of a `form`, or those with these `names`. Each request is met in a `batch`."""

    script = "controls"
    controls: Any = traitlets.List().tag(sync=True)
    values = traitlets.Dict().tag(sync=True)
    folded: Any = traitlets.List().tag(sync=True)

    def __init__(
        self,
        form: Form,
        names: Sequence[str] | None = None,
        batch: Callable[[], AbstractContextManager[None]] = nullcontext,
        **look: Any,
    ) -> None:
        self.form, self._names, self._batch = form, names, batch
        super().__init__(self._answer, controls=form.described(names), values=form.values, **look)
        form.watchers.append(self._show)

    def close(self) -> None:
        if self.comm is not None:
            self.form.watchers.remove(self._show)
        super().close()

    def _show(self) -> None:
        with self.hold_sync():
            self.controls, self.values = self.form.described(self._names), self.form.values

    def _answer(self, request: dict[str, Any]) -> Any:
        with self._batch():
            if "action" in request:
                return self.form.press(request["action"])
            self.form.enter(request.get("name"), request.get("value"))
        return None


class _Signature:
    """What `help` and Shift-Tab show: a class's own arguments, its settings, and its bases'."""

    def __get__(self, _widget: Any, kind: Any) -> inspect.Signature:
        ours = [it for it in kind.__mro__ if isinstance(getattr(it, "folded", None), tuple)]
        inits = [vars(it)["__init__"] for it in ours if "__init__" in vars(it)]
        own, *inherited = ([*inspect.signature(it).parameters.values()][1:] for it in inits)
        keyword, rest = inspect.Parameter.KEYWORD_ONLY, inspect.Parameter.VAR_KEYWORD
        listed = [it for it in own if it.kind != rest]
        if listed != own:
            listed += [
                inspect.Parameter(name, keyword, default=it.default_value)
                for name, it in declared_settings(kind).items()
                if name.isidentifier() and not iskeyword(name)
            ]
            listed += [it for each in inherited for it in each if it.kind == keyword]
            # Such a class adds a setting for each parameter of a formula.
            listed += [inspect.Parameter("parameters", rest)] * ("__new__" in vars(kind))
        firsts = {it.name: it.replace(annotation=it.empty) for it in reversed(listed)}
        return inspect.Signature([firsts[it] for it in dict.fromkeys(it.name for it in listed)])


class Configurable(ipywidgets.Box):
    """The base of panels, and of sets of controls such as the data picker.

    Groups of controls that `folded` names start closed.
    """

    folded: ClassVar[tuple[str, ...]] = ()
    revision = traitlets.Int(0, read_only=True, help="Goes up at each change of the settings.")
    __signature__ = _Signature()

    def __init__(self, **settings: Any) -> None:
        self._owned: list[Any] = []
        self.settings_form.checked(settings)
        super().__init__(_dom_classes=["pw-box"])
        try:
            self._set_up()
            self.update(**settings)
        except Exception:
            self.close()
            raise

    @cached_property
    def settings_form(self) -> Form:
        """The settings as a plain object, for the kit and for what is built on it."""
        return Form(self, self._follow, self._on_change)

    @property
    def settings(self) -> dict[str, Any]:
        """The value of each setting."""
        return self.settings_form.values

    def update(self, **settings: Any) -> None:
        """Change several settings at once. If one is refused, none changes."""
        self.settings_form.update(settings)

    def configure(self, name: str, **look: Any) -> None:
        """Change a control: its `label`, `hint`, `low`, `high`, `options`, `hidden` or `disabled`.

        This moves a slider's ends, and not the limits of the values that the setting takes.
        """
        self.settings_form.configure(name, look)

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
            layout, owned, self._owned = self.layout, self._owned, []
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

    def _on_change(self) -> None:
        self._changed()
        self.set_trait("revision", self.revision + 1)
