"""A picture with less in it: without its outcome, or without what a lesson has yet to explain."""

from collections.abc import Callable, Collection
from dataclasses import replace
from typing import Any

from ..core.display import listed
from ..kit.charts.chart import Chart, Layer
from ..kit.charts.picture import Markup, Picture, Table

_OF_THE_SET_UP = ("data", "guide")
_UNPOINTED: dict[str, Any] = dict.fromkeys(f"on_{way}" for way in Chart.WAYS)
_STAND_BY = "The figure waits for your prediction."
_CALL_FIRST = "The outcome is hidden until you have called it."


def without_outcome(picture: Picture, names: Collection[str] | None, is_called: bool) -> Picture:
    """Without these charts' contents and these entries of legends; by default, all but the data.

    A student may point at the charts to make a call, but not before a prediction.
    """
    parts = []
    for part in picture.parts:
        if isinstance(part, Chart):
            parts.append(replace(_set_up(part, names), **({} if is_called else _UNPOINTED)))
        elif names is not None and not (isinstance(part, Table | Markup) and part.name in names):
            parts.append(part)
    known = [part.name for part in picture.printable]
    known += [_entry(layer) for chart in picture.charts for layer in chart.layers if layer.label]
    notes = [
        f"The lesson withholds “{name}”, but the figure has only {listed([*dict.fromkeys(known)])}."
        for name in names or ()
        if name not in known
    ]
    return Picture(_CALL_FIRST if is_called else _STAND_BY, parts, notes)


def without_entries(chart: Chart, entries: Collection[str]) -> Chart:
    """A copy without these entries of its legend, and the unlabelled marks that go with them."""
    gone = {layer.style.colour for layer in chart.layers if _entry(layer) in entries}
    gone -= {it.style.colour for it in chart.layers if it.label and _entry(it) not in entries}
    gone -= {"guide"}  # which is also the colour of the zero line
    return _keeping(chart, lambda it: _entry(it) not in entries and it.style.colour not in gone)


def _set_up(chart: Chart, names: Collection[str] | None) -> Chart:
    if names is None:
        left = _keeping(chart, lambda layer: layer.style.colour in _OF_THE_SET_UP)
        is_blank = all(layer.style.colour != "data" for layer in left.layers)
    else:
        is_blank = chart.name in names
        guides = _keeping(chart, _is_ruled_line)
        left = guides if is_blank else without_entries(chart, names)
    # A title may give the outcome away.
    title = "What will appear here?" if is_blank else chart.title
    return replace(left, title=title)


def _is_ruled_line(layer: Layer) -> bool:
    return layer.kind == "line" and layer.style.colour == "guide" and not layer.label


def _keeping(chart: Chart, wanted: Callable[[Layer], bool]) -> Chart:
    """White marks are the halo of the next point or the hole in the last, and go with it."""
    layers, kept = chart.layers, []
    for place, layer in enumerate(layers):
        owner = layer
        if layer.style.colour == "paper":
            is_hole = place > 0 and layers[place - 1].detail is True
            owner = layers[place - 1] if is_hole else layers[min(place + 1, len(layers) - 1)]
        if wanted(owner):
            kept.append(layer)
    return replace(chart, layers=kept)


def _entry(layer: Layer) -> str:
    """A legend's entry, without the count that may follow it."""
    return layer.label.partition(":")[0]
