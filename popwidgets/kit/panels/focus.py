"""Which of a panel's controls and charts are shown, until it is opened out."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from ...core import checks
from ...core.errors import PopwidgetsError
from ..charts.chart import Chart
from ..charts.picture import Markup, Picture, Table

# In pixels. A chart that was small to share a screen with three others need not stay so.
_ROOMY = 320
_Named = Chart | Table | Markup


def chosen(panel: str, what: str, given: Any, allowed: Collection[str] | None) -> Any:
    """The `controls` or `charts` that a panel was given, as a tuple of names or None."""
    if given is None:
        return None
    names = [given] if isinstance(given, str) or not isinstance(given, Iterable) else list(given)
    if what == "charts" and not names:
        raise PopwidgetsError("charts must name at least one chart. Leave it out to show all.")
    if allowed is None:
        return tuple(dict.fromkeys(map(str, names)))
    if not allowed and names:
        raise PopwidgetsError(f"{panel} has no {what} to choose from.")
    label = f"Each of the {what} of {panel}"
    return tuple(dict.fromkeys(checks.one_of(label, name, allowed) for name in names))


@dataclass
class Focus:
    """`own_controls` and `own_charts` are those that the `panel` was made with, or None for all.

    Without `cuts_pictures` the charts are views, each of which is a whole picture.
    """

    panel: str
    chart_names: Mapping[str, str]
    usual_charts: Callable[[], Sequence[str]]
    own_controls: tuple[str, ...] | None = None
    own_charts: tuple[str, ...] | None = None
    is_opened_out: bool = False
    cuts_pictures: bool = True

    @property
    def controls(self) -> tuple[str, ...] | None:
        return None if self.is_opened_out else self.own_controls

    @property
    def charts(self) -> tuple[str, ...] | None:
        return None if self.is_opened_out else self.own_charts

    @property
    def on_show(self) -> Sequence[str]:
        return self.charts or self.usual_charts()

    def offers(self, control: str) -> bool:
        return self.controls is None or control in self.controls

    def applied(self, picture: Picture) -> Picture:
        """With a name on every part, and none but those that were chosen."""
        if not self.cuts_pictures:
            return picture
        parts, seen = [], Counter[str]()
        for part in picture.parts:
            if isinstance(part, _Named) and not part.name:
                seen[kind := "chart" if isinstance(part, Chart) else "table"] += 1
                part = replace(part, name=f"{kind}_{seen[kind]}")
            parts.append(part)
        if (wanted := self.charts) is None:
            return replace(picture, parts=parts)
        named = {part.name: part for part in parts if isinstance(part, _Named)}
        for name in wanted:
            checks.one_of(f"Each of the charts of {self.panel}", name, self.chart_names or named)
        kept = [named[name] for name in wanted if name in named]
        if len(kept) <= 2:
            kept = [_roomy(part) if len(kept) == 1 or not part.wide else part for part in kept]
        about = " ".join(self.chart_names.get(part.name, "") for part in kept)
        sentence = (
            picture.sentence or about or "With these settings, there is nothing to draw here."
        )
        others = [part for part in parts if not isinstance(part, _Named)]
        return Picture(sentence, [*kept, *others], picture.notes)


def _roomy(part: _Named) -> _Named:
    return replace(part, height=max(part.height, _ROOMY)) if isinstance(part, Chart) else part
