"""The widgets of a panel: its status line and toolbar, and a view of each part of its picture."""

from collections import Counter
from collections.abc import Callable
from typing import Any

import ipywidgets
import traitlets

from ..browser.channel import Channel
from ..browser.host import is_headless
from ..browser.lifetime import close_all
from ..charts.chart import Chart
from ..charts.picture import Markup, Picture, Table


class Status(Channel):
    """The sentence, notes, progress and toolbar. It also reports clicks, and being seen."""

    script = "status"
    title = traitlets.Unicode().tag(sync=True)
    can_open_out = traitlets.Bool().tag(sync=True)
    opened_out = traitlets.Bool().tag(sync=True)
    status: Any = traitlets.Dict({"state": "waiting"}).tag(sync=True)
    code = traitlets.Unicode().tag(sync=True)


class _MarkupView:
    def __init__(self, layout: ipywidgets.Layout) -> None:
        self.widget = ipywidgets.HTML(layout=layout)

    def show(self, part: Table | Markup) -> None:
        with self.widget.hold_sync():
            self.widget.value = part.html
            self.widget._dom_classes = ("pw-markup", *["pw-whole-row"] * part.wide)

    def close(self) -> None:
        close_all(self.widget)


class PictureView:
    """Shows one picture after another, reusing its widgets."""

    def __init__(self, layout: ipywidgets.Layout) -> None:
        self.widget = ipywidgets.Box(layout=layout, _dom_classes=["pw-parts"])
        self._views: dict[tuple[Any, int], Any] = {}

    def show(self, picture: Picture) -> None:
        if is_headless():
            return
        # bqplot takes a third of a second to import, which a panel that is never seen can spare.
        from ..charts.chart_view import ChartView

        seen: Counter[Any] = Counter()
        children = []
        for part in picture.parts:
            if isinstance(part, ipywidgets.Widget):
                children.append(part)
                continue
            kind: Callable[[Any], Any] = ChartView if isinstance(part, Chart) else _MarkupView
            place = kind, seen[kind]
            seen[kind] += 1
            if place not in self._views:
                self._views[place] = kind(self.widget.layout)
            self._views[place].show(part)
            children.append(self._views[place].widget)
        self.widget.children = children

    def close(self) -> None:
        for view in self._views.values():
            view.close()
        close_all(self.widget)
