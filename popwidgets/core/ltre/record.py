"""Rates and abundances, lined up step by step."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ..checks import Floats
from ..display import percent, show
from ..errors import PopwidgetsError
from ..matrices.formulas import Formulas, first_true
from ..matrices.life_cycle import formulas_of
from ..matrices.projection import follow, starting_point
from ..matrices.reading import read_abundances, read_rates
from ..matrices.table import Table, common_draws, shares


@dataclass(frozen=True)
class Record:
    """What an LTRE looks back on. Every array has the axes (draws, steps, …).

    `structure` is that at the start of each step, and `growth` is 1ᵀA n. `totals` is N, with one
    more step if the census after the last is known. `counts` is what was given, if anything.
    """

    formulas: Formulas
    rates: Table
    counts: Table | None
    matrices: Floats
    structure: Floats
    growth: Floats
    totals: Floats
    notes: tuple[str, ...]


def line_up(cycle: Any, rates: Any, abundances: Any, least: int, purpose: str) -> Record:
    """Check both tables. Abundances of one row, or None, are a start to project from."""
    formulas = formulas_of(cycle)
    table = read_rates(rates, formulas.rates, known=formulas.stages)
    table.require_steps(least, purpose)
    matrices = formulas.matrices(table.values, table.place)
    if abundances is None:
        counts = starting_point(formulas, None, matrices, "the abundances")
    else:
        counts = read_abundances(abundances, formulas.stages, known=formulas.rates)
    notes = list(dict.fromkeys([*table.notes, *counts.notes]))
    if counts.steps == 1:
        start = shares(counts)[:, 0]
        table = spread(table, common_draws(table, counts))
        structure, growth = follow(table, matrices, start)
        with np.errstate(over="ignore"):
            relative = np.cumprod(np.insert(growth, 0, 1.0, axis=1), axis=1)
            totals = counts.values.sum(axis=2) * relative
        structure = structure[:, :-1]
        origin = "the first step's stable structure" if abundances is None else "the given start"
        notes.append(f"The structure was projected from {origin}.")
    else:
        counts = _matching(table, counts)
        if counts.dated and not table.dated:
            table = replace(table, times=counts.times[: table.steps], dated=True)
        table = spread(table, common_draws(table, counts))
        structure = shares(counts.rows(slice(table.steps)))
        structure = np.broadcast_to(structure, (len(table.values), *structure.shape[1:]))
        growth = (matrices.sum(axis=-2) * structure).sum(axis=-1)
        totals = counts.values.sum(axis=2)
        if (counts.values[:, -1] < 0).any():
            shares(counts)
        notes += _disagreement(table, growth, totals)
    if gap := table.gap():
        notes.append(f"There is a gap: {gap}.")
    given = None if abundances is None else counts
    return Record(formulas, table, given, matrices, structure, growth, totals, tuple(notes))


def spread(table: Table, draws: pd.Index | None) -> Table:
    """The table, repeated for each draw if it is a plain one."""
    if draws is None:
        return table
    values = np.broadcast_to(table.values, (len(draws), *table.values.shape[1:]))
    return replace(table, values=values, draws=draws)


def _matching(rates: Table, counts: Table) -> Table:
    """The censuses that open each step, and the one that closes the last if there is one."""
    if not (rates.dated and counts.dated):
        if counts.steps - rates.steps not in (0, 1):
            raise PopwidgetsError(
                f"The rates have {rates.steps} rows and the abundances {counts.steps}. Give a row "
                "of abundances for the start of each step (and, if you like, one for the end of "
                "the last), or a single row to project from."
            )
        return counts
    rows = counts.times.get_indexer(rates.times)
    if at := first_true(rows < 0):
        absent = rates.times[at[0]]
        raise PopwidgetsError(
            f"The abundances have no row for {rates.times.name} {absent}, which the rates have. "
            "Each step needs the abundances at its start."
        )
    return counts.rows(np.append(rows, rows[-1] + 1) if rows[-1] + 1 < counts.steps else rows)


def _disagreement(rates: Table, growth: Floats, totals: Floats) -> list[str]:
    """A note if the counts do not grow as the rates say, which a transposed matrix also causes."""
    if rates.gap():
        return []
    counted = (totals[:, 1:] / totals[:, :-1]).mean(axis=0)
    modelled = growth.mean(axis=0)[: len(counted)]
    misses = np.nan_to_num(abs(counted - modelled) / np.maximum(modelled, 1e-9))
    worst = int(np.argmax(misses))
    if misses[worst] < 0.02:
        return []
    return [
        "The abundances do not grow quite as the rates say: the two differ by "
        f"{percent(float(np.median(misses)))} in a typical step, and most "
        f"{replace(rates, draws=None).place((0, worst))} ({show(counted[worst])} counted, "
        f"{show(modelled[worst])} from the rates). What is decomposed is the growth that the "
        "rates give from each step's structure."
    ]
