"""All that a panel shows for one result."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from html import escape
from typing import Any

from ...core.display import html_table
from .chart import Chart

SUBSCRIPT = re.compile(r"(?<!\w)([^\W\d_])_([a-zA-Z0-9]{1,3})(?![^\W²])")
NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True)
class Table:
    """Rows of plain text, each led by its heading."""

    rows: Iterable[Sequence[str]]
    header: Sequence[str] = ()
    caption: str = ""
    wide: bool = True
    name: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "rows", [tuple(row) for row in self.rows])

    @property
    def html(self) -> str:
        table = subscripted(html_table(self.rows, self.header, self.caption))
        # A table that is too wide scrolls, and the keyboard must be able to reach it.
        name = escape(self.caption or "Table")
        return f'<div class="pw-scroll" tabindex="0" role="group" aria-label="{name}">{table}</div>'


@dataclass(frozen=True)
class Markup:
    """HTML or SVG that a panel writes itself. It must escape whatever came from a user.

    `printed` gives the chart or table that takes its place in an exported figure.
    """

    html: str
    wide: bool = True
    name: str = ""
    printed: Callable[[], Chart | Table] | None = None


@dataclass(frozen=True)
class Picture:
    """One `sentence` that says what is shown; the `parts` that show it; and `notes` of caution.

    A part is a `Chart`, a `Table`, `Markup`, or a widget that the panel owns.
    """

    sentence: str
    parts: Sequence[Any] = ()
    notes: Sequence[str] = ()

    @property
    def charts(self) -> list[Chart]:
        return [part for part in self.parts if isinstance(part, Chart)]

    @property
    def printable(self) -> list[Chart | Table | Markup]:
        """The parts that an exported figure holds."""
        return [
            part
            for part in self.parts
            if isinstance(part, Chart | Table) or (isinstance(part, Markup) and part.printed)
        ]


def in_rows(
    parts: Iterable[Chart | Table], is_half: Callable[[Chart | Table], bool]
) -> list[list[Chart | Table]]:
    """Two parts that follow one another share a row, if each takes only half of it."""
    rows: list[list[Chart | Table]] = []
    for part in parts:
        if rows and len(rows[-1]) == 1 and is_half(rows[-1][0]) and is_half(part):
            rows[-1].append(part)
        else:
            rows.append([part])
    return rows


def as_printed(part: Chart | Table | Markup) -> Chart | Table:
    """One of a picture's `printable` parts, as a figure shows it."""
    if not isinstance(part, Markup):
        return part
    assert part.printed is not None
    return part.printed()


def subscripted(html: str) -> str:
    """Escaped text with r_m and the like set as subscripts."""
    return SUBSCRIPT.sub(r"\1<sub>\2</sub>", html)
