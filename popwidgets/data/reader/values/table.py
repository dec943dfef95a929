"""A table as it was found in a sheet: named columns of cells that still know where they were."""

import re
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import Any, TypeVar

from . import words
from .cells import NUMBER, Cell, Kind, kind
from .messages import quoted, shown
from .names import Names, places_of

T = TypeVar("T")
BLANK = "(blank)"
_GOLDEN = (1 + 5**0.5) / 2
_DITTO = ('"', "〃")


def spread(items: Sequence, most: int = 200) -> Sequence:
    """At most about `most` items, from all along a sequence."""
    if len(items) < 2 * most:
        return items
    # Not every nth, which in a long table may be the same year or species each time.
    return [items[n] for n in sorted({int(len(items) * (k * _GOLDEN % 1)) for k in range(most)})]


@dataclass(frozen=True, eq=False)
class Column:
    name: str
    cells: Sequence[Cell]
    places: Sequence[str | int]  # each cell's row number; its heading, if time runs across
    named: bool = True
    parts: tuple["Column", ...] = ()  # those that it was made from, as a date may be

    @cached_property
    def role(self) -> str:
        return words.role(self.name) if self.named else ""

    @cached_property
    def sample(self) -> Sequence[Cell]:
        """Some of the cells that hold anything."""
        filled = spread([cell for cell in self.cells if cell != ""])
        return [cell for cell in filled if kind(cell) is not Kind.MISSING]

    @cached_property
    def holds(self) -> Kind:
        """What most of its cells hold."""
        kinds = [kind(cell) for cell in self.sample]
        if not kinds:
            return Kind.BLANK
        if kinds.count(Kind.TEXT) > len(kinds) / 2:
            return Kind.TEXT
        return Kind.DATE if kinds.count(Kind.DATE) > len(kinds) / 2 else Kind.NUMBER

    @cached_property
    def repeats(self) -> bool:
        """Whether any of its cells is there twice."""
        filled = [cell for cell in self.cells if cell != ""]
        return len(set(filled)) < len(filled)

    @cached_property
    def start(self) -> list[float]:
        """Its first plain numbers, which are enough to show how it runs."""
        texts = (shown(cell).replace(",", ".") for cell in self.cells[:200])
        return [float(it) for it in texts if re.fullmatch(r"-?\d{1,15}(\.\d+)?", it, re.ASCII)]

    @cached_property
    def labels(self) -> list[str]:
        """Its cells as text, with a ditto mark or a merged cell repeating the label above.

        Where labels are written out row after row, a blank is a label that was not known.
        """
        texts = list(map(shown, self.cells))
        written_again = sum(a == b != "" for a, b in pairwise(texts))
        merged = bool(texts[0]) and texts.count("") > written_again
        for row in range(1, len(texts)):
            if texts[row] in _DITTO or (merged and not texts[row]):
                texts[row] = texts[row - 1]
        return texts

    @cached_property
    def rows_of(self) -> dict[str, list[int]]:
        """Where each of its `labels` is."""
        return places_of(self.labels)

    @cached_property
    def lookup(self) -> Names:
        return Names(label or BLANK for label in self.rows_of)

    def only(self, rows: Sequence[int]) -> "Column":
        cells, places = [self.cells[row] for row in rows], [self.places[row] for row in rows]
        return Column(self.name, cells, places, self.named)

    def without_percent(self) -> "Column":
        cells = [cell.rstrip("% ") if isinstance(cell, str) else cell for cell in self.cells]
        return replace(self, cells=cells)

    def meaning(self, meanings: Mapping[str, Cell], prefix: str = "") -> "Column":
        """With the cells that the user has explained read as they say."""
        cells = (meanings.get(prefix + shown(cell), cell) for cell in self.cells)
        return replace(self, cells=list(cells)) if meanings else self

    def cite(self, row: int) -> str:
        place, name = self.places[row], quoted(self.name)
        if isinstance(place, str):
            return f"{quoted(self.cells[row])} (row {name}, column {quoted(place)})"
        column = f"column {name}" if self.named else self.name
        return f"{quoted(self.cells[row])} (row {place}, {column})"


@dataclass(frozen=True, eq=False)
class Table:
    """Columns of one length, and what their layout says of them.

    If the file had time along a row, that row is now the first column, and `across` holds the
    file's columns of labels, with a cell for each series.
    """

    columns: list[Column]
    notes: tuple[str, ...] = ()
    delimiter: str = ""
    sheet: str = ""
    across: list[Column] | None = None
    name: str = ""
    neighbours: tuple[str, ...] = ()  # the names of the sheet's tables, if it has several
    titles: Column | None = None  # the title that each row stood under, if there were several
    estimates: Column | None = None  # in a summary of a model, which has a row a parameter
    constants: Column | None = None  # its estimates that have no time, with their names as places
    draws: bool = False  # each row is a posterior draw
    matrices: bool = False  # its columns are the times, the stages, and then the entries
    _kept: dict[Hashable, Any] = field(default_factory=dict, init=False, repr=False)

    def once(self, key: Hashable, work: Callable[[], T]) -> T:
        """`work()`, kept so that choosing another series does not go through the table again."""
        if key not in self._kept:
            self._kept[key] = work()
        return self._kept[key]

    def __len__(self) -> int:
        return len(self.columns[0].cells)

    @cached_property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    @cached_property
    def _lookup(self) -> Names:
        return Names(self.names)

    def named(self, wanted: str) -> Column | None:
        """The column of this name, in any case."""
        return None if (place := self._lookup.first(wanted)) is None else self.columns[place]

    def column(self, option: str, wanted: str | int) -> Column:
        """The column of this name, or at this position, counting from 1."""
        return self.columns[self._lookup.pick(option, wanted, "The table has no column")]

    @cached_property
    def decimal_marks(self) -> set[str]:
        """The decimal marks that some number in the table cannot be read without."""
        numeric = [column for column in self.columns[:200] if column.holds is Kind.NUMBER]
        return {mark for column in numeric for cell in column.sample if (mark := needs_mark(cell))}


def needs_mark(cell: Cell) -> str:
    """The decimal mark under which alone this cell is a number, if there is one."""
    if isinstance(cell, float) or cell.isdigit():
        return ""
    fitting = [mark for mark, pattern in NUMBER.items() if pattern.fullmatch(cell)]
    return fitting[0] if len(fitting) == 1 else ""
