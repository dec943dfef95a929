"""Widgets as the plain data from which static/models.js draws them."""

from collections.abc import Collection, Mapping
from functools import cache
from typing import Any

import ipywidgets

from ...kit.browser.channel import Channel
from ...kit.charts.axis import Axis
from ...kit.charts.chart import Chart
from ...kit.charts.picture import Markup, Picture, Table
from ...kit.charts.surround import caption, css_classes, margins
from ...kit.charts.svg import Plot
from ...kit.controls.configurable import Controls
from ...kit.keeping.keeper import Keeper
from ...kit.keeping.storage import StoringWidget
from ...kit.panels.view import Status
from ...teaching import AnswerSheet, Recall
from ...teaching.questions import Question
from ...teaching.step import Prose

# The widgets whose own scripts run on a static page.
SCRIPTED = (Controls, Status, Keeper, Prose, Question, Recall, AnswerSheet)
State = dict[str, Any]


def state_of(widget: Any) -> State:
    """What may change from one frame to the next, and what the widget's script needs besides."""
    if isinstance(widget, ipywidgets.HTML):
        return {"value": widget.value}
    state = {name: getattr(widget, name) for name in _read_by_script(widget.__class__)}
    if isinstance(widget, Status):
        kept = ("state", "error") if widget.status.get("error") else ("state", "sentence", "notes")
        state["status"] = {name: widget.status.get(name) for name in kept}
    elif isinstance(widget, Controls):
        names = [it["name"] for it in widget.controls]
        state["values"] = {name: widget.values[name] for name in names if name in widget.values}
    elif isinstance(widget, Question):
        # Only the page can know whether a frame was reached by the student's own move.
        progress = widget.asked.progress
        state["_progress"] = {name: it for name, it in progress.items() if name != "own"}
    elif isinstance(widget, Prose):
        state["_estimate"] = []
    return state


@cache
def _read_by_script(kind: Any) -> list[str]:
    """Its traits, less those that only carry it to a live page and back."""
    plumbing = {*Channel.class_trait_names(), *StoringWidget.class_trait_names()}
    return sorted(set(kind.class_trait_names(sync=True)) - plumbing)


def parts_state(picture: Picture, pointable: Mapping[str, Collection[str]]) -> State:
    """Lists are dicts here, so that a frame need hold only the items that differ."""
    drawn = (it for it in picture.parts if isinstance(it, Chart | Table | Markup))
    return {"parts": {str(place): _part(it, pointable) for place, it in enumerate(drawn)}}


def _part(part: Chart | Table | Markup, pointable: Mapping[str, Collection[str]]) -> State:
    if not isinstance(part, Chart):
        return {"classes": "pw-markup" + " pw-whole-row" * part.wide, "html": part.html}
    plot = Plot(part)
    ways = [way for way in pointable.get(part.name, ()) if getattr(part, f"on_{way}")]
    lasting = [it for it in part.layers if it.is_lasting]
    passing = [it for it in part.layers if not it.is_lasting]
    return {
        "name": part.name,
        "classes": " ".join(css_classes(part, ways)),
        "caption": caption(part),
        "height": part.height,
        "padding": "{top}px {right}px {bottom}px {left}px".format(**margins(part)),
        "x": _scale(part.x),
        "y": _scale(part.y),
        "axes": plot.axes(),
        "layers": {str(place): plot.marks(layer) for place, layer in enumerate(passing)},
        "lasting": [piece for layer in lasting for piece in plot.pieces(layer)],
    }


def _scale(axis: Axis) -> State:
    return {"low": axis.low, "high": axis.high, "log": axis.log}
