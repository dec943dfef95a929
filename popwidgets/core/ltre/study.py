"""One population's record, with every LTRE of it."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ..checks import one_of, whole
from ..display import Summarised, show
from ..matrices import Asymptotics, LifeCycle
from ..matrices.asymptotics import dominant_root
from ..matrices.projection import census_times
from ..matrices.table import Table
from . import between_periods, through_time
from .record import line_up
from .results import PeriodsLTRE, SequentialLTRE, VarianceLTRE


class Study(Summarised):
    """A life cycle and its tables, checked once. Each analysis is made when first asked for.

    The arguments are those of `variance`, and each LTRE is the result of the function of its name.
    With posterior draws, `growth`, `structure` and `total` are posterior means.
    """

    def __init__(self, cycle: LifeCycle, rates: Any, abundances: Any = None) -> None:
        self.cycle = cycle
        self._record = line_up(cycle, rates, abundances, 2, "An LTRE")
        self._periods: dict[tuple[int, str], PeriodsLTRE] = {}

    @property
    def notes(self) -> tuple[str, ...]:
        """What was assumed or left out."""
        return self._record.notes

    @property
    def draws(self) -> int:
        """The number of posterior draws; 1 for plain tables."""
        return len(self._record.growth)

    @property
    def times(self) -> pd.Index:
        """The time at which each step starts."""
        return self._record.rates.times

    @cached_property
    def rates(self) -> pd.DataFrame:
        """The vital rates, a row a step."""
        return pd.DataFrame(self._record.rates.values.mean(axis=0), self.times, self.cycle.rates)

    @cached_property
    def structure(self) -> pd.DataFrame:
        """Each stage's share at the start of each step."""
        return pd.DataFrame(self._record.structure.mean(axis=0), self.times, self.cycle.stages)

    @cached_property
    def total(self) -> pd.Series:
        """N at the start of each step, and at the end of the last if that is known."""
        totals = self._record.totals.mean(axis=0)
        return pd.Series(totals, census_times(self.times)[: len(totals)], name="N")

    @cached_property
    def growth(self) -> pd.DataFrame:
        """The "realised" λ_t and the "asymptotic" λ₁ of each step."""
        roots = dominant_root(self._record.matrices)
        both = {"realised": self._record.growth.mean(axis=0), "asymptotic": roots.mean(axis=0)}
        return pd.DataFrame(both, self.times)

    @cached_property
    def reversals(self) -> pd.Index:
        """The steps into which λ_t and λ₁ moved in opposite directions."""
        growth = self.growth.to_numpy()
        changes = np.diff(growth, axis=0)
        directions = np.sign(changes) * (abs(changes) > 1e-9 * growth[1:])
        return self.times[1:][directions.prod(axis=1) < 0]

    @cached_property
    def at_mean(self) -> Asymptotics:
        """The long-run behaviour at the mean rates, with the elasticities."""
        return self.cycle.asymptotics(self._record.rates)

    @cached_property
    def variance(self) -> VarianceLTRE:
        """The transient LTRE of the variance of λ_t."""
        return through_time.variance(self.cycle, self._record.rates, self._record.counts)

    @cached_property
    def sequential(self) -> SequentialLTRE:
        """The transient LTRE of each change in λ_t."""
        return through_time.sequential(self.cycle, self._record.rates, self._record.counts)

    @cached_property
    def asymptotic_variance(self) -> VarianceLTRE:
        """The classical LTRE of the variance of λ₁."""
        return through_time.asymptotic_variance(self.cycle, self._record.rates)

    @cached_property
    def asymptotic_sequential(self) -> SequentialLTRE:
        """The classical LTRE of each change in λ₁."""
        return through_time.asymptotic_sequential(self.cycle, self._record.rates)

    def halves(self, before: int | None = None) -> tuple[slice, slice]:
        """The rows of the longest two equal periods that meet after `before` steps.

        By default they meet in the middle.
        """
        self._record.rates.require_steps(4, "An LTRE between periods")
        steps = len(self.times)
        meet = steps - steps // 2 if before is None else whole("before", before, 2, steps - 2)
        length = min(meet, steps - meet)
        return slice(meet - length, meet), slice(meet, meet + length)

    def periods(self, before: int | None = None, *, method: str = "integrated") -> PeriodsLTRE:
        """The LTRE between the `halves`, each projected from the structure that it began with."""
        halves, record = self.halves(before), self._record
        key = halves[1].start, one_of("method", method, between_periods.METHODS)
        if key not in self._periods:
            rates = replace(record.rates, notes=())
            counts = Table(
                "the abundances", self.cycle.stages, record.structure, self.times, True, rates.draws
            )
            tables = [table.rows(rows) for table in (rates, counts) for rows in halves]
            # Only the latest is kept: with many draws, each is large.
            self._periods = {key: between_periods.periods(self.cycle, *tables, method=method)}
        return self._periods[key]

    def tables(self) -> dict[str, pd.DataFrame]:
        """The tables as they were understood, from which the same study can be made."""
        given = {"rates": self._record.rates, "abundances": self._record.counts}
        return {name: table.frame() for name, table in given.items() if table is not None}

    def summarised(self) -> tuple[str, Sequence[tuple[str, str]], Sequence[str]]:
        rows = [
            (f"{kind} growth rate", f"{show(values.min())} to {show(values.max())}")
            for kind, values in self.growth.items()
        ]
        rows.append(("opposite changes", f"{len(self.reversals):,} of {len(self.times) - 1:,}"))
        return f"A study of {len(self.times):,} steps", rows, self.notes
