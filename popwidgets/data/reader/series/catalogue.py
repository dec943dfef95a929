"""The series of a table, and the columns of labels that tell them apart.

An item is a row of the file. In a long table it is one count, and where time runs across it is a
whole series. Beyond that, the two are alike.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property, reduce
from itertools import pairwise

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .. import roles
from ..values import words
from ..values.cells import Cell, Kind
from ..values.messages import clipped
from ..values.names import Names, loose
from ..values.table import Column, Table

Codes = NDArray[np.intp]
JOINT = " · "
BLANK = "(blank)"
_LONGEST_LABEL, _MOST_PARTS = 40, 4


class Catalogue:
    """`keys` tell the series apart, and a value is looked for in `labels`.

    `members` has the items of each series, and `series_of` the series of each item.
    """

    def __init__(self, table: Table, labels: list[Column], keys: list[Column]) -> None:
        self.table, self.labels, self.keys = table, labels, keys
        if table.across:
            self.series_of = list(range(len(table.columns) - 1))
        else:
            self.series_of = _numbered(len(table), (key.labels for key in keys)).tolist()
        self.members: list[list[int]] = [[] for _ in range(max(self.series_of) + 1)]
        for item, series in enumerate(self.series_of):
            self.members[series].append(item)
        self._values: dict[Column, Names] = {}

    def __len__(self) -> int:
        return len(self.members)

    def values(self, column: Column) -> Names:
        if column not in self._values:
            self._values[column] = Names(label or BLANK for label in column.rows_of)
        return self._values[column]

    @cached_property
    def about(self) -> dict[Column, list[str]]:
        """Each series' label, for the columns that are the same all through a series."""
        series = np.array(self.series_of)
        steady = (column for column in self.labels if _follows(column, series))
        return {column: [column.labels[it[0]] for it in self.members] for column in steady}

    @cached_property
    def naming(self) -> list[Column]:
        """As few columns as tell the series apart, with the one that names the animal if any."""
        varying = [c for c, labels in self.about.items() if len(set(labels)) > 1]
        chosen: list[Column] = []
        told_apart = 1
        for column in sorted(varying, key=self._preference):
            more = int(_numbered(len(self), (self.about[c] for c in [*chosen, column])).max()) + 1
            # The last place is kept for an ID, which settles what is left.
            has_room = len(chosen) < _MOST_PARTS - 2 or column in self.keys or more == len(self)
            if more > told_apart and has_room:
                chosen.append(column)
                told_apart = more
            if told_apart == len(self):
                break
        return [column for column in varying if column in chosen]

    def _preference(self, column: Column) -> tuple[int, ...]:
        tokens = words.tokens(column.name)
        if column.holds is Kind.TEXT:
            for rank, word in enumerate(words.NAMES):
                if word in tokens and words.PLACES.isdisjoint(tokens):
                    return 0, rank, -len(column.labels[0])  # "Vulpes vulpes" before "vulpes"
        if column.role == "group":
            return (1 if column.holds is Kind.TEXT else 2), 0
        return (3 if column.holds is Kind.TEXT else 4), -len(column.rows_of)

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
    def by_name(self) -> dict[str, int]:
        return {name: series for series, name in enumerate(self.names)}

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
    if across := table.across:
        return table.once("catalogue", lambda: Catalogue(table, across, []))
    possible = table.once(("labels", time), lambda: _possible_labels(table, time))
    labels = [column for column in possible if column not in counts]

    def made() -> Catalogue:
        keys = _keys(table, time, labels)
        series = _numbered(len(table), (key.labels for key in keys))
        # Any other column of numbers may be the counts of another species.
        kept = [c for c in labels if c in keys or is_label(c) or _follows(c, series)]
        return Catalogue(table, kept, keys)

    return table.once(("catalogue", time, *labels), made)


def is_label(column: Column) -> bool:
    is_id = not {"id", "code"}.isdisjoint(words.tokens(column.name))
    return column.holds is Kind.TEXT or is_id or _names_a_group(column)


def _follows(column: Column, series: Codes) -> bool:
    """Whether it is the same all through each series."""
    return bool(_refined(series, column.labels).max() == series.max())


def _refined(groups: Codes, labels: Sequence[Cell]) -> Codes:
    """The groups, split where these labels differ, and numbered from 0 as they come."""
    codes, distinct = pd.factorize(np.array(labels, object))
    return pd.factorize(groups * len(distinct) + codes)[0]


def _numbered(size: int, columns: Iterable[Sequence[Cell]]) -> Codes:
    return reduce(_refined, columns, np.zeros(size, np.intp))


def _possible_labels(table: Table, time: Column | None) -> list[Column]:
    others = [c for c in table.columns if c is not time and c.holds is not Kind.BLANK]
    others = [column for column in others if not roles.is_part_of(column, time)]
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
    pairs = _numbered(len(table), [time.cells, *(key.labels for key in keys)])
    others = [column for column in labels if column not in named and column.role != "aside"]
    for column in sorted(others, key=lambda column: column.holds is not Kind.TEXT):
        if (told_apart := pairs.max() + 1) == len(table):
            break
        if 1 < len(column.rows_of) <= len(table) / 2:
            finer = _refined(pairs, column.labels)
            if finer.max() + 1 > 1.2 * told_apart:
                keys.append(column)
                pairs = finer
    return keys
