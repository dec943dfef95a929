"""A panel's numbers as CSV, and its state as Python."""

import math
import textwrap
from collections.abc import Mapping, Sequence
from itertools import starmap
from keyword import iskeyword
from typing import Any
from unicodedata import is_normalized

import numpy as np
import pandas as pd

from ..charts.picture import Markup, Picture, Table
from .logic import Logic

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def csv_bytes(frame: pd.DataFrame) -> bytes:
    """A table as a CSV that a spreadsheet reads as UTF-8, with no text taken for a formula.

    The index is written only if it has a name.
    """
    frame = frame.reset_index(allow_duplicates=True) if any(frame.index.names) else frame.copy()
    for place, kind in enumerate(frame.dtypes):
        if not pd.api.types.is_numeric_dtype(kind):
            frame.isetitem(place, frame.iloc[:, place].astype(object).map(defused))
    frame.columns = pd.Index([defused(name) for name in frame.columns])
    return frame.to_csv(index=False, lineterminator="\r\n").encode("utf-8-sig")


def drawn_numbers(picture: Picture) -> pd.DataFrame:
    """Every labelled point and line of a picture, or its first table if it has no chart."""
    frames = [
        pd.DataFrame({"chart": chart.title, "series": layer.label, "x": layer.x, "y": layer.y})
        for chart in picture.charts
        for layer in chart.layers
        if layer.label and layer.kind != "image"
    ]
    if frames:
        return pd.concat(frames, ignore_index=True).dropna()
    for part in picture.parts:
        part = part.printed() if isinstance(part, Markup) and part.printed else part
        if isinstance(part, Table):
            return pd.DataFrame(list(part.rows), columns=list(part.header) or None)
    return pd.DataFrame({"sentence": [picture.sentence]})


class Source(str):
    """Python that `literal` passes on as it is."""


def literal(value: Any) -> str:
    """Python that rebuilds a setting, a table, or anything that has an `as_python` method."""
    if isinstance(value, Source):
        return value
    if hasattr(type(value), "as_python"):
        return value.as_python(call)
    if isinstance(value, pd.DataFrame):
        return call("pd.DataFrame", [value.to_dict("list")], {"index": value.index})
    if isinstance(value, pd.Series):
        return call("pd.Series", [value.to_numpy()], {"index": value.index})
    if isinstance(value, Mapping):
        return f"{{{', '.join(f'{literal(k)}: {literal(v)}' for k, v in value.items())}}}"
    if isinstance(value, np.ndarray | np.generic | pd.Index):
        return literal(value.tolist())
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(literal, value))}]"
    if isinstance(value, float):
        return repr(value).removesuffix(".0") if math.isfinite(value) else f'float("{value}")'
    return repr(value)


def call(function: str, positional: Sequence[Any], named: Mapping[str, Any]) -> str:
    """A call, with an argument to a line if it is long."""
    arguments = [*map(literal, positional), *starmap(_keyword, named.items())]
    short = f"{function}({', '.join(arguments)})"
    if len(short) <= 80:
        return short
    return f"{function}(\n{textwrap.indent(''.join(f'{a},{chr(10)}' for a in arguments), '    ')})"


def python_of(kind: type, arguments: Mapping[str, Any], logic: Logic, title: Any) -> str:
    """A script that makes a panel of this `kind` as it now is. `title` may give that argument."""
    name = "pw." * kind.__module__.startswith("popwidgets.") + kind.__name__
    look = {"controls": logic.focus.controls, "charts": logic.focus.charts}
    look = {what: it for what, it in look.items() if it is not None}
    made = call(name, [], {**arguments, **logic.form.values, **look, **title})
    lines = [f"panel = {made}", *(call("panel.mark", [], vars(it)) for it in logic.marks.drawn)]
    for chart, limits in logic.marks.limits.items():
        lines.append(call("panel.set_limits", [], {"chart": chart, **limits}))
    imports = ["import pandas as pd"] * ("pd." in made) + ["import popwidgets as pw"]
    return "\n".join([*imports, "", *lines, "panel", ""])


def _keyword(name: str, value: Any) -> str:
    is_plain = name.isidentifier() and not iskeyword(name) and is_normalized("NFKC", name)
    return f"{name}={literal(value)}" if is_plain else f"**{literal({name: value})}"


def defused(cell: Any) -> Any:
    """Text that a spreadsheet would take for a formula, with an apostrophe before it."""
    starts_formula = isinstance(cell, str) and (
        cell.startswith(_FORMULA_STARTS) or cell.lstrip().startswith(_FORMULA_STARTS)
    )
    return f"'{cell}" if starts_formula else cell
