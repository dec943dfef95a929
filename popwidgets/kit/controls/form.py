"""A set of settings: checked, changed together, and described as controls. It holds no widget."""

import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cache
from typing import Any, NamedTuple

import traitlets

from ...core import checks
from ...core.errors import PopwidgetsError
from .settings import Action, Control, Setting, labelled

# JupyterLab handles widget messages on another thread than cells, and long work ends on a third.
# Panels call one another, so a lock each could deadlock.
LOCK = threading.RLock()
_is_unattended = False


@contextmanager
def unattended() -> Iterator[None]:
    """No change made in this block, to any form, is a student's own move."""
    global _is_unattended
    with LOCK:
        before, _is_unattended = _is_unattended, True
        try:
            yield
        finally:
            _is_unattended = before


@cache
def declared_controls(kind: type) -> list[Control]:
    """A class's settings and actions, in the order of their declaration."""
    members = {name: it for base in reversed(kind.__mro__) for name, it in vars(base).items()}
    found = [getattr(it, "action", it) for it in members.values()]
    return sorted((it for it in found if isinstance(it, Control)), key=lambda it: it.order)


@cache
def declared_settings(kind: type) -> dict[str, Setting[Any]]:
    return {it.name: it for it in declared_controls(kind) if isinstance(it, Setting)}


class Inner(NamedTuple):
    """A form within another, such as a panel's picker.

    A move calls its settings `prefix` and their own names. A state has them in its data, under
    `stored_as`.
    """

    form: "Form"
    prefix: str
    stored_as: str


class Form:
    """The settings that `owner` declares, whose traits hold their values.

    After a change, `follow` takes the old values of what changed and returns the settings that
    must change with them. `on_change` is then called once for all of it.
    """

    def __init__(
        self,
        owner: traitlets.HasTraits,
        follow: Callable[[dict[str, Any]], Mapping[str, Any]],
        on_change: Callable[[], None],
    ) -> None:
        self._owner, self._follow, self._on_change = owner, follow, on_change
        self.controls = declared_controls(type(owner))
        self.settings = declared_settings(type(owner))
        self.inner: Inner | None = None
        # What `configure` has changed of each control, and whom to tell when any may look new.
        self.looks: dict[str, dict[str, Any]] = {}
        self.watchers: list[Callable[[], None]] = []
        self.changes = 0
        self.is_own_move = False
        self._batch: dict[str, Any] | None = None
        for name in self.settings:
            owner.observe(lambda change: self.touch(change.name, change.old), name)

    def value(self, name: str) -> Any:
        return getattr(self._owner, name)

    @property
    def values(self) -> dict[str, Any]:
        return {name: self.value(name) for name in self.settings}

    def checked(self, settings: Mapping[str, Any]) -> dict[str, Any]:
        for name in settings:
            checks.one_of(f"A setting of {type(self._owner).__name__}", name, self.settings)
        return {name: self.settings[name].validate(None, it) for name, it in settings.items()}

    def update(self, settings: Mapping[str, Any], follow: bool = True) -> None:
        """Change several settings at once. If one is refused, none changes."""
        values = self.checked(settings)
        with self.together(follow) as given:
            given.update(values)
            for name, value in values.items():
                setattr(self._owner, name, value)

    @contextmanager
    def together(self, follow: bool = True) -> Iterator[set[str]]:
        """Treat all changes in the block as one. Names that are put in the set do not follow."""
        given: set[str] = set()
        with LOCK:
            if self._batch is not None:
                yield given
                return
            before = self._batch = {}
            try:
                yield given
                if before and follow:
                    for name, value in self.checked(self._follow(dict(before))).items():
                        if name not in given:
                            setattr(self._owner, name, value)
            finally:
                self._batch = None
                if before:
                    self.announce()
                self.show()

    def touch(self, name: str, old: Any = None) -> None:
        """Note that `name` has changed. Call this for state that is not a setting."""
        with self.together() as given:
            given.add(name)
            assert self._batch is not None
            self._batch.setdefault(name, old)

    def announce(self) -> None:
        self.changes, self.is_own_move = self.changes + 1, not _is_unattended
        self._on_change()

    @property
    def all_values(self) -> dict[str, Any]:
        """With those of the inner form, by the names that a move gives them."""
        if self.inner is None:
            return self.values
        inner = {self.inner.prefix + name: it for name, it in self.inner.form.values.items()}
        return self.values | inner

    def locate(self, name: str) -> tuple["Form", str]:
        """The form that has a setting of a move, and its name there."""
        if self.inner and str(name).startswith(self.inner.prefix):
            return self.inner.form, name.removeprefix(self.inner.prefix)
        return self, name

    def name_of(self, form: "Form", name: str) -> str:
        """What a move calls a setting of this form or of the inner one."""
        return self.inner.prefix + name if self.inner and form is self.inner.form else name

    def path(self, name: str) -> list[str]:
        """Where a setting of a move is in a panel's state."""
        form, own_name = self.locate(name)
        above = ["data", self.inner.stored_as] if self.inner and form is not self else ["settings"]
        return [*above, own_name]

    def check_move(self, move: Mapping[str, Any]) -> None:
        for form, settings in self._divided(move):
            form.checked(settings)

    def move(self, move: Mapping[str, Any], follow: bool = True) -> None:
        """`update`, for settings of either form."""
        for form, settings in self._divided(move):
            form.update(settings, follow)

    def _divided(self, move: Mapping[str, Any]) -> list[tuple["Form", dict[str, Any]]]:
        """The inner form's part is first, since new data may change the other settings."""
        parts: dict[Form, dict[str, Any]] = {}
        for name, value in move.items():
            form, own_name = self.locate(name)
            parts.setdefault(form, {})[own_name] = value
        return sorted(parts.items(), key=lambda part: part[0] is self)

    def configure(self, name: str, look: Mapping[str, Any]) -> None:
        checks.one_of("name", name, [control.name for control in self.controls])
        old = self.looks.get(name, {})
        self.looks[name] = {**old, **look}
        if self._batch is None and self.looks[name] != old:
            self.show()

    def show(self) -> None:
        """Have the controls drawn again."""
        for watcher in self.watchers:
            watcher()

    def described(self, names: Sequence[str] | None = None) -> list[dict[str, Any]]:
        """Each control as the browser draws it. Those chosen by `names` leave their groups."""
        described = [self._described(it) for it in self.controls if it.label is not None]
        if names is None:
            return described
        by_name = {it["name"].lstrip("_"): {**it, "group": ""} for it in described}
        return [by_name[name] for name in names if name in by_name]

    def _described(self, control: Control) -> dict[str, Any]:
        look = {name: getattr(control, name) for name in ("name", "label", "group", "hint")}
        look |= control.describe() | self.looks.get(control.name, {})
        look["hidden"] = bool(
            look.get("hidden") or (control.when and not control.when(self._owner))
        )
        if "options" in look:
            # As pairs, since JavaScript reorders the keys that look like numbers.
            look["options"] = [list(pair) for pair in labelled(look["options"]).items()]
        return look

    def press(self, name: Any) -> Any:
        """Do what a button does."""
        return getattr(self._owner, self._control(name, Action))()

    def enter(self, name: Any, value: Any) -> None:
        """Take a value from a control. A refusal is shown under it, so need not name it."""
        name = self._control(name, Setting)
        try:
            values = self.checked({name: value})
        except PopwidgetsError as error:
            raise PopwidgetsError(str(error).replace(name, "This", 1)) from None
        self.update(values)

    def _control(self, name: Any, kind: type[Control]) -> str:
        shown = (it for it in self.controls if isinstance(it, kind) and it.label is not None)
        if not any(it.name == name for it in shown):
            raise PopwidgetsError(f"There is no control called {checks.brief(name)}.")
        return name
