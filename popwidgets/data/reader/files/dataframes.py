"""From a pandas DataFrame to a sheet."""

from datetime import date
from numbers import Real
from typing import Any

import pandas as pd

from .. import limits
from ..values.cells import Cell, Sheet
from . import text


def sheet_of(frame: pd.DataFrame) -> Sheet:
    """Its headings and rows. The index is a column too, unless it only numbers the rows."""
    limits.check_cells(*frame.shape)
    index = frame.index
    # Rows picked from a long table keep their old numbers, which must not pass for times.
    row_numbers = index.dtype.kind in "iu" and not any(index.names) and not _are_years(index)
    row_numbers &= frame.shape[1] > 1 or isinstance(index, pd.RangeIndex)
    if not row_numbers:
        frame = frame.reset_index(
            allow_duplicates=True, names=["" if name is None else name for name in index.names]
        )
    headings = [" ".join(map(str, it)) if isinstance(it, tuple) else it for it in frame.columns]
    rows = [[_cell(value) for value in row] for row in frame.itertuples(index=False, name=None)]
    if not isinstance(frame.columns, pd.RangeIndex) or _are_years(frame.columns):
        # pandas numbers the columns that have no heading.
        rows.insert(0, ["" if isinstance(n, Real) and n < 1500 else _cell(n) for n in headings])
    return text.sheet_of(rows, first=1 - (len(rows) > len(frame)))


def _are_years(index: pd.Index) -> bool:
    return len(index) > 0 and index.min() >= 1500 and index.max() <= 2200


def _cell(value: Any) -> Cell:
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return ""
    if isinstance(value, Real) and not isinstance(value, bool):
        return float(value) if abs(float(value)) < 1e300 else str(value)
    return str(value).removesuffix(" 00:00:00") if isinstance(value, date) else str(value)
