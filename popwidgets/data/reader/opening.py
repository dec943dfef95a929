"""From a source to its tables. The last is kept, so that a loop over its series parses it once."""

from functools import lru_cache
from typing import Any

import pandas as pd

from . import limits
from .files.dataframes import sheet_of
from .files.sources import content_of, sheets_in
from .layout import choose_table
from .options import Options
from .values.cells import Sheet
from .values.table import Table


class Source:
    """A file, and what has been made of it under the options tried so far."""

    def __init__(self, name: str, content: str | bytes | pd.DataFrame) -> None:
        self.name, self._content = name, content
        self._sheets: dict[tuple[str | None, ...], list[Sheet]] = {}
        self._tables: dict[tuple[object, ...], Table] = {}

    def sheets(self, options: Options) -> list[Sheet]:
        key, content = (options.encoding, options.separator), self._content
        if key not in self._sheets:
            is_frame = isinstance(content, pd.DataFrame)
            self._sheets[key] = [sheet_of(content)] if is_frame else sheets_in(content, *key)
        return self._sheets[key]

    def table(self, options: Options, may_be_matrices: bool = False) -> Table:
        key = options.encoding, options.separator, str(options.sheet), str(options.table)
        if (key, may_be_matrices) not in self._tables:
            found = choose_table(self.sheets(options), options, may_be_matrices)
            self._tables[key, may_be_matrices] = found
        return self._tables[key, may_be_matrices]


_kept = lru_cache(maxsize=1)(Source)


def opened(source: Any, most_bytes: int | None = None) -> Source:
    if isinstance(source, pd.DataFrame):
        return Source("", source)
    name, content = content_of(source, most_bytes)
    limits.check_bytes(len(content), most_bytes)
    return _kept(name, content)
