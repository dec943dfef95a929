"""A series of counts, and the transitions in it from which growth rates come."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from . import checks
from .checks import Floats
from .display import Plotted, Summarised, counted, show
from .errors import PopwidgetsError
from .headings import ERROR_HEADING, tokens
from .intervals import ROUNDING, are_one_step, usual_step

_TIME_UNITS = ("year", "month", "week", "day", "hour", "generation")
_TIME_HEADINGS = (*_TIME_UNITS, "yr", "date", "time", "t", "step")


class Pairs(NamedTuple):
    """Each transition's starting `time` and size `N`, and its growth rate `r` = ln(N′/N) a step."""

    time: Floats
    N: Floats
    r: Floats


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Census(Summarised, Plotted):
    """Counts of one population through time.

    Parameters
    ----------
    counts
        A list, array or pandas Series, or a DataFrame with a column of counts and one of times,
        and perhaps one of standard errors, headed "SE" or the like. NaN or None is a missing count.
    times
        When each was made, as numbers in any order. By default a Series' index, or 0, 1, 2, …
        Dates on the same day of each year stand for their years.
    step
        The time between one census and the next. By default the commonest interval. An interval
        within a fifth of it makes a transition too, with its growth rate scaled to one step.
        Counts any other distance apart make none.
    standard_errors
        The standard error of each count, in the counts' own unit, or NaN where there is none.
        Trends, fits and risks use them, unless they are given another `measurement_error`.
    name, unit, time_unit, source
        Labels for figures and reports, such as "Grizzly bears", "adult females", "year".
    notes
        What was skipped or assumed on the way here. The census adds its own.
    """

    counts: Floats
    times: Floats
    step: float
    name: str
    unit: str
    time_unit: str
    source: str
    left_out: tuple[float, ...]
    given_notes: tuple[str, ...]
    standard_errors: Floats | None

    def __init__(
        self,
        counts: Any,
        times: Any = None,
        *,
        step: float | None = None,
        standard_errors: Any = None,
        name: str = "",
        unit: str = "",
        time_unit: str = "",
        source: str = "",
        notes: Any = (),
    ) -> None:
        given = [notes] if isinstance(notes, str) else [str(note) for note in notes]
        if isinstance(counts, pd.DataFrame):
            counts, unit_of_time, beside = _series_in(counts, timed=times is not None)
            time_unit = time_unit or unit_of_time
            if standard_errors is None and beside is not None and beside.notna().any():
                standard_errors = beside
                given.append(f"“{beside.name}” was taken for the standard errors of the counts.")
        if isinstance(counts, pd.Series):
            name = name or ("" if counts.name is None else str(counts.name))
            times = counts.index if times is None else times
        values = checks.floats("counts", counts)
        if values.ndim != 1 or values.size == 0:
            raise PopwidgetsError(
                f"counts must be one series of numbers, but has the shape {values.shape}. Pass "
                "one column of a table, or use fit_many for an array of series."
            )
        when = _checked_times(times, values.size)
        _check_counts(values, when)
        errors = _checked_errors(standard_errors, values, when)
        if (np.diff(when) < 0).any():
            order = np.argsort(when)
            values, when = values[order], when[order]
            errors = None if errors is None else errors[order]
            given.append("The counts were put in order of time.")
        vars(self).update(
            counts=_locked(values),
            times=_locked(when),
            standard_errors=None if errors is None else _locked(errors),
            step=usual_step(when) if step is None else checks.positive("step", step),
            name=str(name),
            unit=str(unit),
            time_unit=str(time_unit),
            source=str(source),
            left_out=(),
            given_notes=tuple(given),
        )

    def __len__(self) -> int:
        return self.counts.size

    @property
    def notes(self) -> tuple[str, ...]:
        """What was skipped or assumed, in words."""
        notes = list(self.given_notes)
        for count, what in (
            (np.isnan(self.counts).sum(), "missing count"),
            ((self.counts == 0).sum(), "zero"),
        ):
            if count:
                notes.append(
                    f"{counted(count, what)}: no growth rate leads to or from "
                    f"{'it' if count == 1 else 'them'}."
                )
        if (uneven := self._nearly_equal()).size:
            notes.append(
                f"Intervals from {show(uneven.min())} to {show(uneven.max())} are nearly equal, "
                f"and the growth over each is scaled to one step of {self.step:g}."
            )
        if gaps := int((~self.one_step_apart()).sum()):
            notes.append(
                f"{counted(gaps, 'gap')} where counts are not one step ({self.step:g}) apart: no "
                "transition spans a gap."
            )
        if self.left_out:
            times = ", ".join(f"{time:.10g}" for time in self.left_out)
            notes.append(f"{counted(len(self.left_out), 'transition')} left out, from {times}.")
        return tuple(notes)

    @property
    def pairs(self) -> Pairs:
        """The columns of `transitions`, as arrays."""
        keep = self._usable()
        if self.left_out:
            keep &= ~np.isin(self.times[:-1], self.left_out)
        N, following = self.counts[:-1][keep], self.counts[1:][keep]
        steps = np.diff(self.times)[keep] / self.step
        steps[np.abs(steps - 1) <= ROUNDING] = 1
        return Pairs(self.times[:-1][keep], N, (np.log(following) - np.log(N)) / steps)

    def transitions(self) -> pd.DataFrame:
        """A row for each pair of successive positive counts: its `time`, `N` and r = ln(N′/N)."""
        return pd.DataFrame(self.pairs._asdict())

    def without(self, *times: float) -> "Census":
        """The same counts, leaving out the transitions that start at these times."""
        starts = self.times[:-1][self._usable()]
        left_out = set(self.left_out)
        for time in times:
            match = starts[np.abs(starts - checks.number("time", time)) <= 1e-6 * self.step]
            if match.size == 0:
                raise PopwidgetsError(
                    f"No transition starts at {time:.10g}. Give the time of a positive count that "
                    "has another one step later."
                )
            left_out.add(float(match[0]))
        return self.replaced(left_out=tuple(sorted(left_out)))

    def between(self, first: float, last: float) -> "Census":
        """The counts from time `first` to time `last`, both included."""
        first, last = checks.number("first", first), checks.number("last", last)
        keep = (self.times >= first) & (self.times <= last)
        if not keep.any():
            raise PopwidgetsError(
                f"No count was made from {first:g} to {last:g}: the series runs from "
                f"{self.times[0]:g} to {self.times[-1]:g}."
            )
        counts, times = _locked(self.counts[keep]), _locked(self.times[keep])
        errors = None if self.standard_errors is None else _locked(self.standard_errors[keep])
        left_out = tuple(time for time in self.left_out if times[0] <= time < times[-1])
        return self.replaced(counts=counts, times=times, standard_errors=errors, left_out=left_out)

    @property
    def has_errors(self) -> bool:
        errors = self.standard_errors
        return errors is not None and bool(np.isfinite(errors[self.counts > 0]).any())

    def trimmed(self) -> "Census":
        """From the first count to the last. A row of a wide table has many blanks around them."""
        times = self.times[~np.isnan(self.counts)]
        return self.between(times[0], times[-1]) if times.size else self

    def replaced(self, **changes: Any) -> "Census":
        other = object.__new__(Census)
        vars(other).update(vars(self), **changes)
        return other

    def one_step_apart(self) -> NDArray[np.bool_]:
        return are_one_step(np.diff(self.times), self.step)

    def _nearly_equal(self) -> Floats:
        """The intervals that pass for one step, if some differ from it by more than rounding."""
        intervals = np.diff(self.times)[self.one_step_apart()]
        spread = np.ptp(np.append(intervals, self.step))
        return intervals if spread > ROUNDING * self.step else intervals[:0]

    def _usable(self) -> NDArray[np.bool_]:
        return self.one_step_apart() & (self.counts[:-1] > 0) & (self.counts[1:] > 0)

    def span_in_words(self, steps: float = 1) -> str:
        """So many steps in words: "50 years", or "50 steps" if time has no unit."""
        if not self.time_unit and self.step == 1:
            return f"{show(steps)} step{'' if steps == 1 else 's'}"
        length = steps * self.step
        return f"{show(length)} {self.time_unit or 'time unit'}{'' if length == 1 else 's'}"

    @property
    def per_step(self) -> str:
        """What follows a rate: "a year", "an hour" or "every 2 years"."""
        return self._per_time if self.step == 1 else f"every {self.span_in_words()}"

    @property
    def _per_time(self) -> str:
        unit = self.time_unit or ("step" if self.step == 1 else "time unit")
        return f"an {unit}" if unit.startswith(("hour", "a", "e", "i", "o")) else f"a {unit}"

    def as_python(self, call: Callable[..., str]) -> str:
        labels = {key: getattr(self, key) for key in ("name", "unit", "time_unit")}
        given = {"times": self.times, "step": self.step, **{k: v for k, v in labels.items() if v}}
        if self.standard_errors is not None:
            given["standard_errors"] = self.standard_errors
        without = call(".without", self.left_out, {}) if self.left_out else ""
        return call("pw.Census", [self.counts], given) + without

    def summarised(self) -> tuple[str, list[tuple[str, str]], tuple[str, ...]]:
        known = self.counts[~np.isnan(self.counts)]
        rows = [
            ("times", f"{self.times[0]:.10g} to {self.times[-1]:.10g}"),
            ("counts", f"{known.size:,}, from {show(known.min())} to {show(known.max())}")
            if known.size
            else ("counts", "none"),
            ("transitions", f"{self.pairs.time.size:,}"),
        ]
        if self.standard_errors is not None:
            rows.append(("standard errors", f"{np.isfinite(self.standard_errors).sum():,}"))
        rows += [
            (key, text) for key, text in (("unit", self.unit), ("source", self.source)) if text
        ]
        return self.name or "Census", rows, self.notes


def as_census(data: Any) -> Census:
    """`data` if it is a Census, or else a Census of it."""
    return data if isinstance(data, Census) else Census(data)


def are_whole(counts: Floats) -> bool:
    return bool(np.allclose(counts, np.round(counts), rtol=1e-9, atol=0, equal_nan=True))


def _series_in(frame: pd.DataFrame, timed: bool) -> tuple[pd.Series, str, pd.Series | None]:
    """The counts by time, the unit of that time if its heading gives one, and standard errors."""
    columns = [column for _, column in frame.items()]
    times = [it for it in columns if _heading(it) in _TIME_HEADINGS or it.dtype.kind == "M"]
    numeric = [it for it in columns if it.dtype.kind in "iuf" and not any(it is t for t in times)]
    named = [it for it in numeric if any(_are_errors_of(it, other) for other in numeric)]
    errors = named[0] if len(named) == 1 else None
    numeric = [it for it in numeric if it is not errors]
    indexed = _heading(frame.index) in _TIME_HEADINGS or frame.index.dtype.kind == "M"
    if not (times or timed or indexed) and len(numeric) == 2:
        # With no heading to go by, the times are the one column that rises in even steps.
        even = [it for it in numeric if it.diff().nunique() == 1 and it.diff().iloc[-1] > 0]
        if len(even) == 1:
            times, numeric = even, [it for it in numeric if it is not even[0]]
    if len(numeric) != 1 or len(times) > 1:
        raise PopwidgetsError(
            f"The table has the columns {checks.brief(list(frame.columns))}, and it is not clear "
            "which one holds the counts, as numbers, and which the times. Name them, as in "
            "read_census(frame, time='year', count='adults')."
        )
    series = numeric[0].set_axis(pd.Index(times[0])) if times and not timed else numeric[0]
    unit = _heading(series.index)
    return series, unit if unit in _TIME_UNITS and not timed else "", errors


def _are_errors_of(errors: pd.Series, counts: pd.Series) -> bool:
    """Whether it is headed "SE", or "SE of" these counts: not of a logarithm, nor a percentage."""
    rest, found = ERROR_HEADING.subn("", " ".join(tokens(str(errors.name))))
    is_theirs = set(rest.split()) <= {"of", "the", *tokens(str(counts.name))}
    return bool(found) and is_theirs and errors is not counts and "%" not in str(errors.name)


def _heading(column: pd.Series | pd.Index) -> str:
    return str(column.name).strip().lower().removesuffix("s")


def _checked_times(times: Any, size: int) -> Floats:
    if times is None:
        return np.arange(size, dtype=np.float64)
    when = checks.floats("times", _years_if_dates(times))
    if when.shape != (size,):
        raise PopwidgetsError(f"There are {size} counts but {when.size} times. Give one time each.")
    if not np.isfinite(when).all():
        place = int(np.argmin(np.isfinite(when))) + 1
        raise PopwidgetsError(
            f"Time number {place} is missing or infinite. Give each count a time."
        )
    distinct, repeats = np.unique(when, return_counts=True)
    if (repeats > 1).any():
        raise PopwidgetsError(
            f"There are {repeats.max()} counts for time {distinct[repeats.argmax()]:.10g}. Keep "
            "one, or combine them."
        )
    return when


def _years_if_dates(times: Any) -> Any:
    """Dates on the same day of each year are years. Any others leave the step in doubt."""
    listed = isinstance(times, (list, tuple, np.ndarray, pd.Index, pd.Series))
    holds = pd.api.types.infer_dtype(times) if listed else ""
    if holds not in ("date", "datetime", "datetime64", "period", "timedelta", "timedelta64"):
        return times
    if not holds.startswith("timedelta"):
        dates = pd.PeriodIndex(times) if holds == "period" else pd.DatetimeIndex(times)
        if dates.month.nunique() == dates.day.nunique() == 1 and dates.year.is_unique:
            return dates.year
    raise PopwidgetsError(
        "times must be numbers, or dates on the same day of each year, but are other dates or "
        "durations. Pass numbers, or let read_census work out the step from a table of dates."
    )


def _check_counts(counts: Floats, times: Floats) -> None:
    for bad, advice in (
        (np.isinf(counts), "A count must be finite; use NaN for a missing one."),
        (counts < 0, "A count cannot be negative; use NaN for a missing one, and undo logarithms."),
    ):
        if bad.any():
            first = int(bad.argmax())
            raise PopwidgetsError(
                f"The count at time {times[first]:.10g} is {counts[first]:g}. {advice}"
            )


def _checked_errors(errors: Any, counts: Floats, times: Floats) -> Floats | None:
    if errors is None:
        return None
    values = checks.floats("standard_errors", errors)
    if values.shape != counts.shape:
        raise PopwidgetsError(
            f"There are {counted(counts.size, 'count')} but "
            f"{counted(values.size, 'standard error')}. Give one for each count, with NaN where "
            "there is none."
        )
    if (bad := (values < 0) | np.isinf(values)).any():
        raise PopwidgetsError(
            f"The standard error at time {times[bad.argmax()]:.10g} is {values[bad.argmax()]:g}. "
            "It must be finite and not negative; use NaN for a missing one."
        )
    return values


def _locked(values: Floats) -> Floats:
    values.flags.writeable = False
    return values
