"""Vital rates or abundances as an array that can say where each of its cells came from."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ..checks import Floats
from ..display import counted, show
from ..errors import PopwidgetsError
from .formulas import first_true

TIME_NAMES = ("year", "years", "yr", "time", "date", "step", "t", "occasion", "season", "month")
DRAW_NAMES = ("draw", ".draw", "iteration", "replicate")


@dataclass(frozen=True)
class Table:
    """`values` is (draws, steps, columns), with one draw for a plain table.

    `dated` says whether the user gave `times`, and `draws` is None for a plain table.
    """

    what: str
    columns: tuple[str, ...]
    values: Floats
    times: pd.Index
    dated: bool = False
    draws: pd.Index | None = None
    notes: tuple[str, ...] = ()

    @property
    def steps(self) -> int:
        return self.values.shape[1]

    def place(self, at: tuple[int, ...]) -> str:
        """Where (draw, step) is, in the user's terms. A draw alone stands for its mean."""
        if len(at) == 1:
            where = f"at the mean of {self.what}"
        elif self.dated:
            where = f"at {self.times.name} {self.times[at[1]]} of {self.what}"
        else:
            where = f"in row {at[1] + 1} of {self.what}"
        return where if self.draws is None else f"{where} (draw {self.draws[at[0]]})"

    def rows(self, positions: Any) -> "Table":
        return replace(self, values=self.values[:, positions], times=self.times[positions])

    def frame(self) -> pd.DataFrame:
        """A row for each draw and step, which reads back as this table."""
        frame = pd.DataFrame(np.concatenate(self.values), columns=list(self.columns))
        if self.dated:
            times = self.times if self.times.dtype.kind in "iuf" else self.times.astype(str)
            names = [name for name in (self.times.name, *TIME_NAMES) if name not in self.columns]
            name = next(name for name in names if str(name).lower() in TIME_NAMES)
            frame.insert(0, name, np.tile(times, len(self.values)))
        if self.draws is not None:
            name = next(name for name in DRAW_NAMES if name not in self.columns)
            frame.insert(0, name, np.repeat(self.draws, self.steps))
        return frame

    def noting(self, note: str) -> "Table":
        return replace(self, notes=(*self.notes, note))

    def gap(self) -> str:
        """The first place where numbered times skip a step, in words; empty if there is none."""
        if self.steps < 3 or not pd.api.types.is_numeric_dtype(self.times):
            return ""
        jumps = np.diff(self.times.to_numpy(dtype=float))
        wide = first_true(jumps > 1.5 * np.median(np.append(jumps, jumps.min())))
        if wide is None:
            return ""
        (i,) = wide
        return f"{self.times.name} jumps from {self.times[i]} to {self.times[i + 1]} in {self.what}"

    def require_steps(self, least: int, purpose: str) -> None:
        if self.steps < least:
            raise PopwidgetsError(
                f"{purpose} needs at least {least} steps, a row each, but {self.what} has "
                f"{counted(self.steps, 'row')}."
            )

    def complete(self) -> "Table":
        """This table, once every cell is known to hold a finite number."""
        if at := first_true(~np.isfinite(self.values)):
            state = "missing" if np.isnan(self.values[at]) else "infinite"
            raise PopwidgetsError(
                f"The value in column {self.columns[at[2]]!r} is {state} {self.place(at[:2])}. "
                "Fill in an estimate, or leave that step out."
            )
        return self


def shares(table: Table) -> Floats:
    """Abundances as each stage's share of its row."""
    values = table.complete().values
    if at := first_true(values < 0):
        raise PopwidgetsError(
            f"The value in column {table.columns[at[2]]!r} is {show(values[at])} "
            f"{table.place(at[:2])}, but an abundance cannot be negative."
        )
    largest = values.max(axis=2, keepdims=True)
    if at := first_true(largest == 0):
        raise PopwidgetsError(
            f"Every stage is zero {table.place(at[:2])}, and an empty "
            "population has no structure or growth rate. Start after that step, or end before it."
        )
    scaled = values / largest
    return scaled / scaled.sum(axis=2, keepdims=True)


def common_draws(*tables: Table) -> pd.Index | None:
    """The draws that these tables share; a plain table goes with any."""
    drawn = [(table.what, table.draws) for table in tables if table.draws is not None]
    for what, draws in drawn[1:]:
        if not draws.equals(drawn[0][1]):
            raise PopwidgetsError(
                f"The draws of {drawn[0][0]} ({len(drawn[0][1]):,}) and of {what} "
                f"({len(draws):,}) are not the same. Give the same draws, numbered alike, for both."
            )
    return drawn[0][1] if drawn else None
