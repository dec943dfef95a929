"""From a source to its tables. The last is kept, so that a loop over its series parses it once."""

from functools import cache, lru_cache, partial
from typing import Any

import pandas as pd

from . import limits
from .files.sources import content_of, sheets_in
from .layout import choose_table
from .values.cells import Sheet
from .values.options import Options
from .values.table import Table


class Source:
    """A file, and what has been made of it under the options tried so far."""

    def __init__(self, name: str, content: str | bytes | pd.DataFrame) -> None:
        self.name, self._sheets = name, cache(partial(sheets_in, content))
        self._tables: dict[tuple[object, ...], Table] = {}

    def sheets(self, options: Options) -> list[Sheet]:
        return self._sheets(options.encoding, options.separator)

    def table(self, options: Options, may_be_matrices: bool = False) -> Table:
        where = options.encoding, options.separator, str(options.sheet), str(options.table)
        if (key := (where, may_be_matrices)) not in self._tables:
            self._tables[key] = choose_table(self.sheets(options), options, may_be_matrices)
        return self._tables[key]


_kept = lru_cache(maxsize=1)(Source)


def opened(source: Any, most_bytes: int | None = None) -> Source:
    if isinstance(source, pd.DataFrame):
        return Source("", source)
    name, content = content_of(source, most_bytes)
    limits.check_bytes(len(content), most_bytes)
    return _kept(name, content)
