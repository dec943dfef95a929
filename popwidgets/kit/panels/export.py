"""A panel's numbers as CSV, and its state as Python."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from ..charts.picture import Markup, Picture, Table
from ..literals import call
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


def defused(cell: Any) -> Any:
    """Text that a spreadsheet would take for a formula, with an apostrophe before it."""
    starts_formula = isinstance(cell, str) and (
        cell.startswith(_FORMULA_STARTS) or cell.lstrip().startswith(_FORMULA_STARTS)
    )
    return f"'{cell}" if starts_formula else cell
