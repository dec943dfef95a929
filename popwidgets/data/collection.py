"""Many series in one array, as a survey takes them, and how a user's own table becomes one."""

from dataclasses import dataclass, field, fields
from functools import lru_cache, partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..core import checks
from ..core.census import Census
from ..core.checks import Floats
from ..core.display import counted
from ..core.errors import PopwidgetsError
from .reader import limits
from .reader.opening import Source, opened
from .reader.options import Options
from .reader.series import same_series
from .reader.series.reading import Member, Reading
from .reader.settling import attempted, settled
from .reader.values import words
from .reader.values.messages import quoted

_Read = tuple[list[Member], list[str]]
_MOST_PADDED = 4 * limits.MAX_CELLS
# The first of these that a table has, with all its parts, says which species a series is of.
_SPECIES = (
    ("binomial",),
    ("scientific name",),
    ("genus species",),
    ("genus", "species"),
    ("species",),
    ("species id",),
    ("taxon",),
    ("common name",),
    ("name",),
)


@dataclass(frozen=True, eq=False)
class Collection:
    """`catalog` has each series' label, species, taxon_class and time_unit, and `counts` its row.

    A user's table also gives the `censuses` by name, and how many series were `unread`.
    """

    name: str
    catalog: pd.DataFrame
    counts: Floats
    censuses: dict[str, Census] = field(default_factory=dict)
    unread: int = 0
    notes: tuple[str, ...] = ()


def own_table(source: Any, reading: dict[str, Any]) -> Collection:
    known = [option.name for option in fields(Options)]
    for name in reading:
        checks.one_of("Beside the rules of the survey, an argument", name, known)
    file = opened(source, limits.MAX_SURVEY_BYTES)
    name, (members, table_notes) = file.name, _members(file, Options(**reading))
    censuses = {it.name: it.census._trimmed() for it in members if isinstance(it.census, Census)}
    failed = [it for it in members if not isinstance(it.census, Census)]
    notes = list(table_notes)
    if failed:
        notes.append(
            f"{counted(len(failed), 'series', 'series')} could not be read. The first is "
            f"{quoted(failed[0].name)}: {failed[0].census}"
        )
    if not any(census.time_unit for census in censuses.values()):
        notes.append("The table does not say that its times are years, so no series is annual.")
    about = [_about(it, censuses[it.name]) for it in members if it.name in censuses]
    catalog = pd.DataFrame(about).set_index("label", drop=False).rename_axis("name")
    counts = _padded(list(censuses.values()))
    return Collection(name or "table", catalog, counts, censuses, len(failed), tuple(notes))


def _members(file: Source, options: Options) -> _Read:
    def read(options: Options) -> _Read:
        reading = Reading(file.table(options), file.name, options)
        members = list(reading.every_series())
        if not any(isinstance(it.census, Census) for it in members):
            problems = (it.census for it in members if not isinstance(it.census, Census))
            raise next(problems, PopwidgetsError("The table holds no series of counts."))
        return members, reading.notes

    def same(one: _Read, other: _Read) -> bool:
        a, b = ([m.census for m in it[0] if isinstance(m.census, Census)] for it in (one, other))
        return len(a) == len(b) and all(map(same_series, a, b))

    return settled(lambda it: attempted(partial(read, it)), options, same).taken()


def _about(member: Member, census: Census) -> dict[str, str]:
    labels = {_heading(name): label for name, label in member.labels.items()}
    named = (" ".join(labels[h] for h in it) for it in _SPECIES if all(map(labels.get, it)))
    return {
        "label": member.name,
        "species": next(named, member.name),
        "taxon_class": labels.get("class", labels.get("taxon class", "")).capitalize(),
        "time_unit": census.time_unit if census.step == 1 else census._span(),
    }


@lru_cache(maxsize=256)
def _heading(name: str) -> str:
    return " ".join(words.tokens(name))


def places_of(census: Census) -> NDArray[np.int64]:
    """Where each count goes in its row. One empty place stands for a gap of any length."""
    return np.concatenate([[0], np.cumsum(2 - census._one_step_apart())])


def _padded(censuses: list[Census]) -> Floats:
    places = list(map(places_of, censuses))
    width = max(it[-1] for it in places) + 1
    if len(places) * width > _MOST_PADDED:
        raise PopwidgetsError(
            f"{len(places):,} series, the longest of {width:,} steps, pass the limit of "
            f"{_MOST_PADDED:,} for the one times the other. Survey the long ones apart."
        )
    counts = np.full((len(places), width), np.nan)
    for row, where, census in zip(counts, places, censuses, strict=True):
        row[where] = census.counts
    return counts
