"""The tables among the objects of an R data file, as rows of cells.

rdata parses the file. Its conversion is not used, since that gives up on a whole workspace for one
fitted model in it, and turns dates into plain numbers.
"""

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from itertools import islice
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
import rdata

Rows = list[Any]
Tables = Iterator[tuple[str, Rows]]
Members = list[tuple[str, "_Object"]]
_DEEPEST, _MOST_TABLES, _LEAST_DRAWS = 4, 200, 20


def unpack(content: bytes, most_cells: int) -> Iterator[dict[str, Any]]:
    _Object.room = most_cells
    root = rdata.parser.parse_data(content).object
    objects = _pairs(root) if content.startswith(b"RD") else {"": root}
    found = (t for n, it in objects.items() if n[:1] != "." for t in _tables(_Object(it), n, 0))
    return ({"name": path.lstrip("$"), "rows": rows} for path, rows in islice(found, _MOST_TABLES))


def _text(char: Any) -> str:
    with suppress(UnicodeError):
        return (char.value or b"").decode()
    return char.value.decode("cp1252", "replace")


def _words(found: Any) -> list[str]:
    return list(map(_text, found.value)) if found and found.info.type.name == "STR" else []


def _pairs(found: Any) -> dict[str, Any]:
    """A pairlist, which is how R keeps a workspace and an object's attributes."""
    pairs = {}
    while found is not None and found.info.type.name == "LIST":
        tag, (value, found) = found.tag, found.value
        pairs["" if tag is None else _text((tag.referenced_object or tag).value)] = value
    return pairs


class _Object:
    """An R object with its attributes. Only a vector or an array of values has a `shape`."""

    room = 0  # how many more cells the file may give

    def __init__(self, found: Any) -> None:
        self.found, self.type, self.about = found, found.info.type.name, _pairs(found.attributes)
        self.classes, self.names = _words(self.about.get("class")), _words(self.about.get("names"))
        size = [len(found.value)] if self.type in ("STR", "INT", "REAL", "LGL") else []
        self.shape = self.about["dim"].value.tolist() if size and "dim" in self.about else size
        self.is_numbers = self.type in ("INT", "REAL") and len(found.value) > 2
        margins = self.about["dimnames"].value if "dimnames" in self.about else []
        self.margins = [*map(_words, margins), [], [], []]

    def members(self) -> Members:
        named = zip(self.names or [""] * len(self.found.value), self.found.value, strict=True)
        return [(name or str(n), _Object(it)) for n, (name, it) in enumerate(named, 1)]

    def cells(self) -> Any:
        """As an array of its shape."""
        _Object.room -= len(values := self.found.value)
        if _Object.room < 0:
            raise MemoryError
        levels = _words(self.about.get("levels"))
        cells: Any = _words(self.found) or [self._cell(it, levels) for it in values.tolist()]
        return np.array(cells, object).reshape(self.shape, order="F")

    def _cell(self, value: Any, levels: list[str]) -> str | float:
        if value is None or math.isnan(value):
            return ""
        if "factor" in self.classes:
            return levels[value - 1]
        if "Date" in self.classes or "POSIXct" in self.classes:
            seconds = value * (86_400 if "Date" in self.classes else 1)
            return _date(seconds, _words(self.about.get("tzone")))
        return float(value) if self.type != "LGL" and math.isfinite(value) else str(value).upper()

    def rows(self, layer: Any = None) -> Rows:
        """Of the matrix, or of one `layer` of the array, with their names."""
        rows, (down, across) = (self.cells() if layer is None else layer).tolist(), self.margins[:2]
        if down:
            rows = [[name, *row] for name, row in zip(down, rows, strict=True)]
        return [[*[""] * bool(down), *across], *rows] if across else rows


def _table(members: Members, row_names: list[str]) -> Rows:
    columns = [[name, *it.cells()] for name, it in members if len(it.shape) == 1]
    return list(zip(*[["", *row_names]] * bool(row_names), *columns, strict=True))


def _tables(found: _Object, path: str, depth: int) -> Tables:
    shape, name = found.shape, path.rpartition("$")[2] or "count"
    if found.type == "VEC" and "data.frame" in found.classes:
        yield path, _table(found.members(), _words(found.about.get("row.names")))
    elif found.type == "VEC" and found.found.value and depth < _DEEPEST:
        yield from _in_list(found, path, depth)
    elif found.is_numbers and "tsp" in found.about:
        start, _, frequency = found.about["tsp"].value.tolist()
        values = enumerate(found.cells().reshape(shape[0], -1))
        rows = [[round(start + n / frequency, 6), *row] for n, row in values]
        yield path, [["year" if start > 1000 else "time", *(found.margins[1] or [name])], *rows]
    elif found.is_numbers and len(shape) == 1:
        yield path, _table([(name, found)], found.names or found.margins[0])
    elif found.is_numbers and len(shape) == 2:
        yield path, found.rows()
    elif found.is_numbers and len(shape) == 3 and shape[0] == shape[1]:
        titles = found.margins[2] or map(str, range(1, shape[2] + 1))
        layers = zip(titles, np.moveaxis(found.cells(), 2, 0), strict=True)
        yield path, [row for title, it in layers for row in ([title], *found.rows(it))]


def _in_list(found: _Object, path: str, depth: int) -> Tables:
    members = found.members()
    shape = members[0][1].shape
    alike = len(members) > 1 and all(it.is_numbers and it.shape == shape for _, it in members)
    if "mcmc.list" in found.classes:
        chains = [it.rows() for _, it in members]
        yield path, [chains[0][0], *(row for chain in chains for row in chain[1:])]
    elif found.names and _are_draws(members, path):
        columns = [column for name, it in members for column in _columns_of_draws(name, it)]
        yield path, list(zip(*columns, strict=True))
    elif alike and len(shape) == 2 and shape[0] == shape[1]:
        yield path, [row for title, it in members for row in ([title], *it.rows())]
    elif "sims.list" in found.names:  # the rest of a fitted model repeats its draws
        for name, it in members:
            if name == "sims.list" or "data.frame" in it.classes:
                yield from _tables(it, f"{path}${name}", depth + 1)
    else:  # a list with a class is some fit, whose vectors are no counts
        if alike and len(shape) == 1 and len(members) > 2 and not found.classes:
            yield path or "list", _table(members, [])
        times = {it.shape[0]: [(name, it)] for name, it in members[::-1] if _are_times(name, it)}
        for name, it in members:
            if len(it.shape) != 1 or "tsp" in it.about:
                yield from _tables(it, f"{path}${name}", depth + 1)
            elif it.is_numbers and not found.classes and not _are_times(name, it):
                beside, names = times.get(it.shape[0], []), it.names or it.margins[0]
                yield f"{path}${name}", _table([*beside, (name, it)], [] if beside else names)


def _are_times(name: str, it: _Object) -> bool:
    values = it.found.value if it.is_numbers else [0]
    years = 1500 <= values[0] <= 2200 and set(np.diff(values).tolist()) <= {1, 2, 3, 4, 5}
    said = any(re.fullmatch(r"(?i)(year|yr|time|date|posixct)s?", w) for w in (name, *it.classes))
    return len(it.shape) == 1 and (years or said)


def _are_draws(members: Members, path: str) -> bool:
    """Whether the list is a sims.list, which has the draws along each array's first dimension."""
    if not all(it.is_numbers and it.shape[0] == members[0][1].shape[0] for _, it in members):
        return False
    if path.endswith("sims.list") or any(name in ("deviance", "lp__") for name, _ in members):
        return True
    # A model's data may have a row a site. They show by their zeros, headings, years or few rows.
    arrays = [it for _, it in members if len(it.shape) > 1]
    whole = [it.found.value for it in arrays if not (it.found.value % 1 > 0).any()]
    if len(whole) == len(arrays) or any((it == 0).any() for it in whole):
        return False
    long = all(it.shape[0] > max(_LEAST_DRAWS - 1, *it.shape[1:]) for it in arrays)
    return long and not any(it.margins[1] or _are_times(name, it) for name, it in members)


def _columns_of_draws(name: str, it: _Object) -> Iterator[Rows]:
    cells = it.cells()
    for place in np.ndindex(cells.shape[1:]):
        index = f"[{','.join(str(n + 1) for n in place)}]" if cells[0:1].size > 1 else ""
        yield [name + index, *cells[:, *place]]


def _date(seconds: float, zones: list[str]) -> str:
    """In the column's own time zone, or a survey at midnight could fall on the day before."""
    with suppress(OverflowError):
        time = datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=round(seconds))
        with suppress(ValueError, LookupError, OSError):  # it has no zone, or an unknown one
            time = time.astimezone(ZoneInfo(zones[0]))
        return str(time.replace(tzinfo=None)).removesuffix(" 00:00:00")
    return str(seconds)
