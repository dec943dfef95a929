"""Reads a user's vital rates and abundances, in any of their usual layouts."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from difflib import get_close_matches
from typing import Any

import numpy as np
import pandas as pd

from ..checks import Floats, brief, floats
from ..display import counted
from ..errors import PopwidgetsError
from . import parameters
from .formulas import first_true
from .table import DRAW_NAMES, TIME_NAMES, Table


def read_rates(
    data: Any, rates: Sequence[str], what: str = "the rates", known: Sequence[str] = ()
) -> Table:
    """A complete table of vital rates. Columns that are `known` belong to the other table."""
    table = _read(_without(data, known), tuple(rates), what, "vital rate")
    return _without_last_census(table).complete()


def _without_last_census(table: Table) -> Table:
    """One sheet for rates and counts has a last census that no survival follows, or forecasts."""
    absent = np.asarray(np.isnan(table.values).all(axis=0))
    filled = np.flatnonzero(~absent.all(axis=1))
    if len(filled) < 2:
        return table
    lacking = [name for name, gone in zip(table.columns, absent[filled[-1]], strict=True) if gone]
    steps = filled[-1] + (not lacking)
    if steps == table.steps:
        return table
    rows = "row" if table.steps - steps == 1 else f"{table.steps - steps} rows"
    why = f"for want of {', '.join(lacking)}" if lacking else "for being empty"
    return table.rows(slice(steps)).noting(f"Left out, {why}: the last {rows} of {table.what}.")


def read_abundances(
    data: Any, stages: Sequence[str], what: str = "the abundances", known: Sequence[str] = ()
) -> Table:
    """A table of abundances, not yet checked for gaps. One vector makes a table of one row."""
    return _read(_without(data, known), tuple(stages), what, "stage")


def _without(data: Any, known: Sequence[str]) -> Any:
    if isinstance(data, pd.DataFrame) and not data.columns.isin(known).all():
        return data.loc[:, ~data.columns.isin(known)]
    return data


def _read(data: Any, columns: tuple[str, ...], what: str, kind: str) -> Table:
    if isinstance(data, Table):
        return data
    if isinstance(data, pd.Series):
        if not isinstance(data.index, pd.RangeIndex) and len(columns) > 1:
            data = data.to_frame().T.reset_index(drop=True)
        elif data.name in columns:
            data = data.to_frame()
        elif data.index.isin(columns).any():
            data = data.to_dict()
    if isinstance(data, list) and data and all(isinstance(row, Mapping) for row in data):
        data = pd.DataFrame(data)
    if isinstance(data, Mapping):
        if any(np.ndim(floats(f"{n!r} in {what}", data[n])) > 1 for n in columns if n in data):
            return _from_array(_stack_draws(data, columns, what, kind), columns, what)
        try:
            data = pd.DataFrame(dict(data) if any(map(np.ndim, data.values())) else [dict(data)])
        except ValueError:
            sizes = [f"{name} {len(v)}" for name, v in data.items() if hasattr(v, "__len__")]
            raise PopwidgetsError(
                f"The columns of {what} must be equally long, but have: {', '.join(sizes)}."
            ) from None
    if isinstance(data, pd.DataFrame):
        return _from_frame(data, columns, what, kind)
    if data is None or isinstance(data, str):
        raise PopwidgetsError(
            f"Give {what} as a table with a column for each of {', '.join(columns)}, "
            f"not as {brief(data)}."
        )
    return _from_array(floats(what.capitalize(), data), columns, what)


def _stack_draws(data: Mapping[Any, Any], columns: tuple[str, ...], what: str, kind: str) -> Floats:
    _require_columns([str(name) for name in data], columns, what, kind)
    arrays = [floats(f"{name!r} in {what}", data[name]) for name in columns]
    try:
        return np.stack(np.broadcast_arrays(*arrays), axis=-1)
    except ValueError:
        shapes = ", ".join(f"{n} {a.shape}" for n, a in zip(columns, arrays, strict=True))
        raise PopwidgetsError(
            f"Each array in {what} must be draws × steps, but their shapes are: {shapes}."
        ) from None


def _from_array(values: Floats, columns: tuple[str, ...], what: str) -> Table:
    if len(columns) == 1 and values.ndim <= 1:
        values = values.reshape(-1, 1)
    if not 1 <= values.ndim <= 3 or values.shape[-1] != len(columns) or 0 in values.shape[:-1]:
        raise PopwidgetsError(
            f"Each row of {what} needs {counted(len(columns), 'value')} "
            f"({', '.join(columns)}), but what was given has the shape {values.shape}."
        )
    draws = pd.RangeIndex(len(values), name="draw") if values.ndim == 3 else None
    values = values[(np.newaxis,) * (3 - values.ndim)]
    return Table(what, columns, values, pd.RangeIndex(values.shape[1], name="step"), draws=draws)


def _require_columns(present: list[str], columns: tuple[str, ...], what: str, kind: str) -> None:
    spare = {name.lower(): name for name in present if name not in columns}
    for name in columns:
        if present.count(name) > 1:
            raise PopwidgetsError(f"There are two columns named {name!r} in {what}. Keep one.")
        if name not in present:
            near = get_close_matches(name.lower(), spare, n=1, cutoff=0.5)
            hint = f"Is {spare[near[0]]!r} meant? " if near else ""
            raise PopwidgetsError(
                f"There is no column for the {kind} {name!r} in {what}. {hint}The life cycle "
                f"needs {', '.join(columns)}; the columns are {brief(present)}."
            )


def _from_frame(frame: pd.DataFrame, columns: tuple[str, ...], what: str, kind: str) -> Table:
    if len(frame) == 0:
        raise PopwidgetsError(f"There are no rows in {what}.")
    frame = frame.rename(columns=lambda name: str(name).strip())
    frame, notes = parameters.as_needed(frame, columns, what, are_stages=kind == "stage")
    _require_columns(list(frame.columns), columns, what, kind)
    spare = {name: frame.iloc[:, i] for i, name in enumerate(frame.columns) if name not in columns}
    levels = {name: frame.index.get_level_values(i) for i, name in enumerate(frame.index.names)}
    draws = _take(levels, DRAW_NAMES, spare)
    times = _take(levels, TIME_NAMES, spare)
    if times is None:
        times = _unnamed_times(levels, spare, plain=draws is None)
    for labels in (draws, times):
        if labels is not None and (at := first_true(labels.isna())):
            raise PopwidgetsError(f"The {labels.name} is missing in row {at[0] + 1} of {what}.")
    values = _numbers(frame, columns, what, times)
    table = _arranged(values, columns, what, times, draws)
    table = replace(table, notes=(*notes, *table.notes))
    if draws is None and times is None and frame.index.nlevels > 1:
        table = table.noting(
            f"The rows of {what} were taken as one run of steps, whatever their index. If they "
            "are posterior draws, name that level of the index 'draw'."
        )
    if spare and len(spare) <= 20:
        table = table.noting(f"Columns of {what} that were not used: {', '.join(spare)}.")
    return table


def _take(levels: dict[Any, Any], names: Sequence[str], spare: dict[Any, Any]) -> pd.Index | None:
    """Remove and return the first column or index level that has one of these names."""
    for wanted in names:
        for source in (spare, levels):
            for name in source:
                if str(name).lower() == wanted:
                    return _labels(source.pop(name), str(name))
    return None


def _labels(values: Any, name: str) -> pd.Index:
    labels = pd.Index(values, name=name)
    if labels.dtype.kind in "Of":
        numbers = pd.to_numeric(labels, errors="coerce")
        if not numbers.hasnans:
            whole = np.isfinite(numbers).all() and (np.round(numbers) == numbers).all()
            return (numbers.astype(np.int64) if whole else numbers).rename(name)
    return labels


def _unnamed_times(levels: dict[Any, Any], spare: dict[Any, Any], plain: bool) -> pd.Index | None:
    """A spare column of consecutive whole numbers ("Jahr"), or else an index that was set."""
    for name in reversed(spare):
        labels = _labels(spare[name], name)
        if len(labels) > 2 and labels.dtype.kind == "i" and (np.diff(labels) == 1).all():
            del spare[name]
            return labels.rename("step") if name.startswith("Unnamed") or not name else labels
    if len(levels) == 1:
        ((name, index),) = levels.items()
        counting = index.equals(pd.RangeIndex(len(index)))
        # An unnamed index that repeats is what pd.concat leaves behind, and no calendar.
        if name is not None or (plain and not counting and index.is_unique):
            return _labels(index, "step" if name is None else str(name))
    return None


def _numbers(
    frame: pd.DataFrame, columns: tuple[str, ...], what: str, times: pd.Index | None
) -> Floats:
    values = np.empty((len(frame), len(columns)))
    for i, name in enumerate(columns):
        cells = frame[name]
        if cells.dtype.kind not in "iufb":
            text = cells.astype(str).str.strip()
            numbers = pd.to_numeric(text.str.replace("−", "-"), errors="coerce")
            wrong = (numbers.isna() & cells.notna() & ~text.isin(["", "NA"])).to_numpy()
            if at := first_true(wrong):
                (row,) = at
                where = f"in row {row + 1}" if times is None else f"at {times.name} {times[row]}"
                raise PopwidgetsError(
                    f"The value in column {name!r} {where} of {what} is "
                    f"{brief(cells.iloc[row])}, which is not a number."
                )
            cells = numbers
        values[:, i] = cells.to_numpy(dtype=float, na_value=np.nan)
    return values


def _arranged(
    values: Floats,
    columns: tuple[str, ...],
    what: str,
    times: pd.Index | None,
    draws: pd.Index | None,
) -> Table:
    """Rows in any order, sorted into draws × steps."""
    draw, draw_labels = np.zeros(len(values), dtype=int), None
    if draws is not None:
        draw, draw_labels = draws.factorize(sort=draws.dtype.kind in "iuf")
    if times is None:
        step = pd.Series(draw).groupby(draw).cumcount().to_numpy()
        labels: pd.Index = pd.RangeIndex(step.max() + 1, name="step")
    else:
        step, labels = times.factorize(sort=times.dtype.kind in "iufM")
        labels = labels.rename(times.name)
    cube = np.full((draw.max() + 1, len(labels), len(columns)), np.nan)
    cube[draw, step] = values
    table = Table(what, columns, cube, labels, times is not None, draw_labels)
    seen = np.zeros(cube.shape[:2], dtype=int)
    np.add.at(seen, (draw, step), 1)
    if at := first_true(seen > 1):
        raise PopwidgetsError(
            f"There is more than one row {table.place(at)}. Keep one row a "
            "step, or number posterior draws in a column named 'draw'."
        )
    if at := first_true(seen == 0):
        raise PopwidgetsError(
            f"There is nothing {table.place(at)}. Every draw needs the same steps."
        )
    if draws is None and (np.diff(step) < 0).any():
        return table.noting(f"The rows of {what} were put in order of {labels.name}.")
    return table
