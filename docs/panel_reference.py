"""The text of panels.md, from each panel's settings and docstrings."""

import inspect
import re
import typing
from collections.abc import Generator, Iterable, Iterator
from functools import cached_property
from typing import Any

import numpy as np

import popwidgets as pw
from popwidgets import kit
from popwidgets.kit.controls.configurable import Configurable
from popwidgets.kit.controls.form import declared_controls, declared_settings
from popwidgets.kit.controls.settings import Action, Setting

# A limit this far out is there only to prevent overflow.
_HUGE = 1e9
_SECTION = re.compile(r"^(\w+)\n-+\n", re.MULTILINE)
_ENTRY = re.compile(r"^(\S.*)\n((?: +.*\n?)+)", re.MULTILINE)
OF_EVERY_PANEL = ("key", "controls", "charts", "title")


def panel_reference() -> str:
    widgets = {
        name: it
        for name in pw.__all__
        if inspect.isclass(it := getattr(pw, name)) and issubclass(it, Configurable)
    }
    contents = ", ".join(f"[{name}](#{name.lower()})" for name in widgets)
    blocks = (block for widget in widgets.values() for block in _page(widget) if block)
    return "\n\n".join([contents, *blocks]) + "\n"


def entries(thing: type, section: str) -> dict[str, str]:
    """What a section of its docstring, or of a base's, says of each name."""
    found = {}
    for base in reversed(thing.__mro__):
        if base.__module__.startswith("popwidgets") and base.__doc__:
            _, *parts = _SECTION.split(inspect.cleandoc(base.__doc__))
            text = dict(zip(parts[::2], parts[1::2], strict=True)).get(section, "")
            for names, meaning in _ENTRY.findall(text):
                found.update(dict.fromkeys(names.split(", "), _flowed(meaning)))
    return found


def result_types(panel: Any) -> list[type]:
    """Our own classes that the panel's `result` may be of. A table is described in words."""
    made = typing.get_type_hints(panel._compute)["return"]
    if typing.get_origin(made) is Generator:
        made = typing.get_args(made)[-1]
    kinds = () if typing.get_origin(made) is list else typing.get_args(made) or (made,)
    return [it for it in kinds if it.__module__.startswith("popwidgets")]


def fields(result: type) -> dict[str, str]:
    computed = inspect.getmembers(result, lambda it: isinstance(it, property | cached_property))
    said = {name: _introduction(it)[0] for name, it in computed if not name.startswith("_")}
    return {**entries(result, "Attributes"), **said}


def _page(widget: Any) -> Iterator[str]:
    yield f"## {widget.__name__}"
    yield from _introduction(widget)
    meanings, settings = entries(widget, "Parameters"), declared_settings(widget)
    arguments = [
        (name, meanings[name])
        for name in inspect.signature(widget.__init__).parameters
        if name in meanings and name not in (*OF_EVERY_PANEL, *settings)
    ]
    yield _table(["Argument", "Meaning"], arguments)
    chosen_apart = getattr(widget, "header_names", ())
    rows = [
        (
            name,
            meanings[name]
            + " It has no control." * (it.label is None and name not in chosen_apart),
            _values(it),
            _default(it),
        )
        for name, it in settings.items()
    ]
    yield _table(["Setting", "Meaning", "Values", "Default"], rows)
    if not issubclass(widget, kit.Panel):
        yield _table(["Attribute", "What it holds"], entries(widget, "Attributes").items())
        return
    buttons = [it for it in declared_controls(widget) if isinstance(it, Action)]
    others = [f"`{name}`" for name in chosen_apart if name not in settings and "." not in name]
    others += [f"`{it.name.lstrip('_')}` (the button “{it.label}”)" for it in buttons]
    if others:
        yield f"`controls` may also name {', '.join(others)}."
    yield _table(["Chart", "What it shows"], widget.chart_names.items())
    for result in result_types(widget):
        yield f"`result`: {_introduction(result)[0]}"
        yield _table(["Field", "What it holds"], fields(result).items())


def _values(setting: Setting[Any]) -> str:
    if isinstance(setting, kit.Seed):
        return "A whole number from 0"
    if isinstance(setting, kit.Number | kit.Whole):
        taken, slider = (setting.least, setting.most), (setting.low, setting.high)
        text = _span(*taken) + ", whole" * isinstance(setting, kit.Whole)
        return text + f" (slider: {_span(*slider)})" * (setting.slider and slider != taken)
    if isinstance(setting, kit.Choice) and setting.options is not None:
        return ", ".join(f'`"{it}"`' for it in setting.options)
    kinds = {
        kit.Choice: "One of its menu",
        kit.Switch: "True or False",
        kit.Times: "A list of times",
    }
    return kinds.get(type(setting), "Text" if isinstance(setting, kit.Text) else "A whole number")


def _span(low: float, high: float) -> str:
    if high >= _HUGE:
        if low <= -_HUGE:
            return "Any number"
        return "Above 0" if 0 < low <= 1 / _HUGE else f"{_number(low)} or more"
    return f"{_number(low)} to {_number(high)}"


def _number(value: float) -> str:
    text = f"{value:,.0f}" if abs(value) >= 1e4 else np.format_float_positional(value, trim="-")
    return text.replace("-", "−")


def _default(setting: Setting[Any]) -> str:
    value = setting.default_value
    if isinstance(value, str):
        return f'`"{value}"`'
    return f"`{value:.6g}`" if isinstance(value, float) else f"`{value}`"


def _introduction(thing: Any) -> list[str]:
    text = _SECTION.split(inspect.getdoc(thing) or "")[0]
    return [_flowed(paragraph) for paragraph in text.strip().split("\n\n")]


def _flowed(text: str) -> str:
    return " ".join(text.split()).replace("``", "`")


def _table(head: list[str], rows: Iterable[tuple[str, ...]]) -> str:
    """Names of which the same is said share a row."""
    names: dict[tuple[str, ...], list[str]] = {}
    for name, *rest in rows:
        names.setdefault(tuple(it.replace("|", "\\|") for it in rest), []).append(f"`{name}`")
    cells = [[", ".join(shared), *rest] for rest, shared in names.items()]
    lines = [f"| {' | '.join(row)} |" for row in [head, *cells]]
    return "\n".join([lines[0], "|---" * len(head) + "|", *lines[1:]]) if cells else ""
