"""The series of a table, and the columns of labels that tell them apart.

An item is a row of the file. In a long table it is one count, and where time runs across it is a
whole series. Beyond that, the two are alike.
"""

from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise

from .. import roles
from ..values import words
from ..values.cells import Kind
from ..values.messages import clipped
from ..values.names import Names, loose, places_of
from ..values.table import BLANK, Column, Table

JOINT = " · "
_LONGEST_LABEL, _MOST_PARTS = 40, 4


class Catalogue:
    """`keys` tell the series apart, and a value is looked for in `labels`.

    `members` has the items of each series, and `series_of` the series of each item. `about` has
    each series' label, for the columns that are the same all through a series.
    """

    def __init__(self, table: Table, time: Column | None, possible: list[Column]) -> None:
        self.table, self.keys = table, [] if table.across else _keys(table, time, possible)
        keyed = list(zip(*(key.labels for key in self.keys), strict=True)) or [()] * len(table)
        items = table.columns[1:] if table.across else keyed
        numbers: dict[object, int] = {}
        self.series_of = [numbers.setdefault(it, len(numbers)) for it in items]
        self.members = list(places_of(self.series_of).values())
        steady = (it for it in possible if _combinations(self.series_of, it.labels) == len(self))
        self.about = {it: [it.labels[rows[0]] for rows in self.members] for it in steady}
        # Any other column of numbers may be the counts of another species.
        self.labels = [column for column in possible if column in self.about or is_label(column)]

    def __len__(self) -> int:
        return len(self.members)

    @cached_property
    def naming(self) -> list[Column]:
        """As few columns as tell the series apart, with the one that names the animal if any."""
        varying = [c for c, labels in self.about.items() if len(set(labels)) > 1]
        chosen: list[Column] = []
        told_apart = 1
        for column in sorted(varying, key=self._preference):
            more = _combinations(*(self.about[it] for it in [*chosen, column]))
            # The last place is kept for an ID, which settles what is left.
            has_room = len(chosen) < _MOST_PARTS - 2 or column in self.keys or more == len(self)
            if more > told_apart and has_room:
                chosen.append(column)
                told_apart = more
        return [column for column in varying if column in chosen]

    def _preference(self, column: Column) -> tuple[int, ...]:
        tokens, is_number = words.tokens(column.name), column.holds is not Kind.TEXT
        ranks = [rank for rank, word in enumerate(words.NAMES) if word in tokens]
        if ranks and not is_number and words.PLACES.isdisjoint(tokens):
            return 0, ranks[0], -len(column.labels[0])  # "Vulpes vulpes" before "vulpes"
        return (1, is_number) if column.role == "group" else (2, is_number, -len(column.rows_of))

    @cached_property
    def names(self) -> list[str]:
        """What each series is offered as. A long table of one series has no names."""
        if not self.naming:
            return [column.name for column in self.table.columns[1:]] if self.table.across else []
        parts = [
            [clipped(label, _LONGEST_LABEL) or BLANK for label in self.about[column]]
            for column in self.naming
        ]
        names = [JOINT.join(labels) for labels in zip(*parts, strict=True)]
        tally, places = Counter(names), self.naming[0].places
        return [
            name if tally[name] == 1 else f"{name} (row {places[items[0]]})"
            for name, items in zip(names, self.members, strict=True)
        ]

    @cached_property
    def lookup(self) -> Names:
        return Names(self.names)

    @cached_property
    def _texts(self) -> list[str]:
        labels = zip(self.names, *self.about.values(), strict=False)
        return [f" {loose(' '.join(it))} " for it in labels]

    def search(self, text: str) -> list[int]:
        """The series that have every word of `text` in their labels, whole words first."""
        wanted, texts = loose(text).split(), self._texts
        found = [n for n, labels in enumerate(texts) if all(word in labels for word in wanted)]
        return sorted(found, key=lambda n: sum(f" {word} " not in texts[n] for word in wanted))


def catalogue_of(table: Table, time: Column | None, counts: Sequence[Column]) -> Catalogue:
    possible = table.across or table.once(("labels", time), lambda: _possible_labels(table, time))
    labels = [column for column in possible if column not in counts]
    return table.once(("catalogue", time, *labels), lambda: Catalogue(table, time, labels))


def is_label(column: Column) -> bool:
    is_id = not {"id", "code"}.isdisjoint(words.tokens(column.name))
    return column.holds is Kind.TEXT or is_id or _names_a_group(column)


def _combinations(*columns: Sequence) -> int:
    """How many different rows these columns make."""
    return len(set(zip(*columns, strict=True)))


def _possible_labels(table: Table, time: Column | None) -> list[Column]:
    filled = (column for column in table.columns if column.holds is not Kind.BLANK)
    others = [column for column in filled if not roles.is_part_of(column, time)]
    return [c for c in others if is_label(c) or len(set(c.cells)) == 1 or _numbers_runs(c, time)]


def _numbers_runs(column: Column, time: Column | None) -> bool:
    """Whether its numbers are labels under a name that we do not know, such as "tank".

    Each then has its own run of rows, or comes round equally often at each time.
    """
    if time is None or not time.repeats or column.role or column.holds is not Kind.NUMBER:
        return False
    cells, distinct = column.cells, len(set(column.cells))
    if distinct > len(cells) / 3 or min(Counter(cells).values()) < 3:
        return False
    in_runs = sum(a != b for a, b in pairwise(cells)) < 2 * distinct and "" not in cells
    if in_runs:
        return sum(a != b for a, b in pairwise(time.cells)) > len(cells) / 2
    pairs, times = Counter(zip(time.cells, cells, strict=True)), len(set(time.cells))
    balanced = max(Counter(pairs.values()).values())
    return balanced >= 0.9 * distinct * times and distinct < times


def _names_a_group(column: Column) -> bool:
    if column.holds is Kind.TEXT:
        return column.role in ("group", "count")  # "Population" may hold names
    return column.role == "group" and roles.is_bookkeeping(column, None)


def _keys(table: Table, time: Column | None, labels: list[Column]) -> list[Column]:
    """Those named as groups, and then any others while the times still repeat."""
    named = [column for column in labels if _names_a_group(column) or column is table.titles]
    # An identifier for each row, such as a record number, tells no series apart.
    keys = [column for column in named if 1 < len(column.rows_of) <= max(2, len(table) / 2)]
    if time is None or not time.repeats:
        return keys
    others = [column for column in labels if column not in named and column.role != "aside"]
    others = [column for column in others if 1 < len(column.rows_of) <= len(table) / 2]
    told_apart = _combinations(time.cells, *(key.labels for key in keys))
    for column in sorted(others, key=lambda column: column.holds is not Kind.TEXT):
        if told_apart == len(table):
            break
        more = _combinations(time.cells, *(key.labels for key in [*keys, column]))
        if more > 1.2 * told_apart:
            keys.append(column)
            told_apart = more
    return keys
