"""A panel that shows only some of its controls and charts, until it is opened out."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, ClassVar

from ...core import checks
from ...core.errors import PopwidgetsError
from ..charts.chart import Chart
from ..charts.picture import Markup, Picture, Table
from ..controls.configurable import chosen
from .computing import Computing

# In pixels. A chart that was small to share a screen with three others need not stay so.
_ROOMY = 320
_Named = Chart | Table | Markup


class Focused(Computing):
    """`chart_names` has a sentence on what each of the panel's charts and tables shows.

    A panel that leaves it empty has whatever names its parts carry, or else chart_1, table_1, …
    """

    chart_names: ClassVar[Mapping[str, str]] = {}
    # Names by which the widgets of `_header` can be chosen along with the controls.
    _header_names: ClassVar[tuple[str, ...]] = ()

    def __init__(self, **settings: Any) -> None:
        controls = [it.name.lstrip("_") for it in self._known_controls() if it.label is not None]
        self._own_controls = self._choice("controls", settings, [*self._header_names, *controls])
        self._own_charts = self._choice("charts", settings, self.chart_names or None)
        if self._own_charts == ():
            raise PopwidgetsError("charts must name at least one chart. Leave it out to show all.")
        self._opened_out = False
        super().__init__(**settings)

    def _option(self, name: str, settings: dict[str, Any]) -> Any:
        """Take an argument of every panel from `settings`, unless this one has such a setting."""
        return None if name in self._known_settings() else settings.pop(name, None)

    def _choice(
        self, what: str, settings: dict[str, Any], allowed: Collection[str] | None
    ) -> tuple[str, ...] | None:
        if (given := self._option(what, settings)) is None:
            return None
        names = [given] if isinstance(given, str) or not isinstance(given, Iterable) else given
        if allowed is None:
            return tuple(dict.fromkeys(map(str, names)))
        if not allowed and list(names):
            raise PopwidgetsError(f"{type(self).__name__} has no {what} to choose from.")
        label = f"Each of the {what} of {type(self).__name__}"
        return tuple(dict.fromkeys(checks.one_of(label, name, allowed) for name in names))

    @property
    def _can_open_out(self) -> bool:
        return self._own_charts is not None or self._own_controls is not None

    @property
    def _chosen_charts(self) -> tuple[str, ...] | None:
        return None if self._opened_out else self._own_charts

    def _offers(self, control: str) -> bool:
        return self._opened_out or self._own_controls is None or control in self._own_controls

    def _usual_charts(self) -> Sequence[str]:
        """What the present settings show, if no charts were chosen."""
        return list(self.chart_names)

    def _shows(self, *names: str) -> bool:
        """Whether any of these is on show. `_compute` leaves out the work of those that are not."""
        return not set(names).isdisjoint(self._chosen_charts or self._usual_charts())

    def _parts(self, **makers: Callable[[], Any]) -> list[Any]:
        """Make those parts that are on show. A maker gives None if there is nothing to draw."""
        wanted = self._chosen_charts or self._usual_charts()
        made = ((name, makers[name]()) for name in wanted if name in makers)
        return [replace(part, name=name) for name, part in made if part is not None]

    def _says(self, clauses: Mapping[str, str | Callable[[], str]]) -> str:
        """The clauses about what is on show. Each is keyed by its charts, as "curve counts"."""
        apt = (it for names, it in clauses.items() if self._shows(*names.split()))
        return " ".join(filter(None, (it() if callable(it) else it for it in apt)))

    def _focused(self, picture: Picture) -> Picture:
        """With a name on every part, and none but those that were chosen."""
        parts, seen = [], Counter[str]()
        for part in picture.parts:
            if isinstance(part, _Named) and not part.name:
                seen[kind := "chart" if isinstance(part, Chart) else "table"] += 1
                part = replace(part, name=f"{kind}_{seen[kind]}")
            parts.append(part)
        if (wanted := self._chosen_charts) is None:
            return replace(picture, parts=parts)
        named = {part.name: part for part in parts if isinstance(part, _Named)}
        for name in wanted:
            checks.one_of(
                f"Each of the charts of {type(self).__name__}", name, self.chart_names or named
            )
        kept = [named[name] for name in wanted if name in named]
        if len(kept) <= 2:
            kept = [_roomy(part) if len(kept) == 1 or not part.wide else part for part in kept]
        about = " ".join(self.chart_names.get(part.name, "") for part in kept)
        sentence = (
            picture.sentence or about or "With these settings, there is nothing to draw here."
        )
        others = [part for part in parts if not isinstance(part, _Named)]
        return Picture(sentence, [*kept, *others], picture.notes)

    def _described(self) -> list[dict[str, Any]]:
        described = super()._described()
        if self._opened_out or self._own_controls is None:
            return described
        return chosen(described, self._own_controls)


def _roomy(part: _Named) -> _Named:
    return replace(part, height=max(part.height, _ROOMY)) if isinstance(part, Chart) else part
