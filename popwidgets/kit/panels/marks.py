"""A user's own points and lines on a panel's charts."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ...core import checks
from ...core.checks import Floats
from ...core.errors import PopwidgetsError
from ..charts.chart import Chart
from ..charts.picture import Picture
from ..palette import COLOURS, Style


@dataclass(frozen=True, eq=False)
class Mark:
    """The arguments of `Panel.mark`."""

    chart: str
    x: Floats | None
    y: Floats | None
    label: str
    line: bool
    colour: str

    @classmethod
    def checked(cls, chart: str, x: Any, y: Any, label: Any, line: bool, colour: Any) -> "Mark":
        if x is None and y is None:
            raise PopwidgetsError(
                "A mark needs x, for an upright line; y, for a level one; or both."
            )
        x, y = (
            None if it is None else checks.floats(name, it).ravel()
            for name, it in (("x", x), ("y", y))
        )
        if x is not None and y is not None and x.size != y.size and 1 not in (x.size, y.size):
            raise PopwidgetsError(f"A mark has {x.size:,} values of x but {y.size:,} of y.")
        return cls(chart, x, y, str(label), bool(line), checks.one_of("colour", colour, COLOURS))

    def draw(self, chart: Chart) -> None:
        style, ends = Style(self.colour), (-np.inf, np.inf)
        if self.x is None and self.y is not None:
            chart.line(ends, self.y[:, None], style, self.label, dash="dashed")
        elif self.y is None and self.x is not None:
            chart.line(self.x[:, None], ends, style, self.label, dash="dashed")
        elif self.line:
            chart.line(self.x, self.y, style, self.label)
        else:
            chart.points(self.x, self.y, style, self.label, marker="triangle-up", size=10)


@dataclass
class Marks:
    """All of a panel's marks, and the `limits` at which each chart's axes are held."""

    drawn: list[Mark] = field(default_factory=list)
    limits: dict[str, dict[str, tuple[float, float]]] = field(default_factory=dict)

    def hold(self, chart: str, **ends: Any) -> None:
        self.limits[chart] = {name: _ends(name, it) for name, it in ends.items() if it is not None}

    def applied(self, picture: Picture) -> Picture:
        marked = {mark.chart for mark in self.drawn}
        bare = [it.name for it in picture.printable if not isinstance(it, Chart)]
        notes = [f"Marks need axes, and “{name}” has none." for name in bare if name in marked]
        parts = [self._on(it) if isinstance(it, Chart) else it for it in picture.parts]
        return Picture(picture.sentence, parts, [*picture.notes, *notes])

    def _on(self, part: Chart) -> Chart:
        marks = [mark for mark in self.drawn if mark.chart == part.name]
        if not marks and not self.limits.get(part.name):
            return part
        chart = replace(part, layers=list(part.layers))
        for name, (low, high) in self.limits.get(part.name, {}).items():
            setattr(chart, name, replace(getattr(chart, name), low=low, high=high))
        for mark in marks:
            mark.draw(chart)
        return chart


def _ends(name: str, given: Any) -> tuple[float, float]:
    ends = checks.floats(name, given).ravel().tolist()
    if len(ends) != 2 or not -np.inf < ends[0] < ends[1] < np.inf:
        raise PopwidgetsError(f"{name} must be (low, high), but is {checks.brief(given)}.")
    return ends[0], ends[1]
