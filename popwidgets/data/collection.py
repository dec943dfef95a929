"""Many series in one array, as a survey takes them, and how a user's own table becomes one."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, fields, replace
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
from .reader.series import same_series
from .reader.series.reading import Member, Reading
from .reader.settling import attempted, settled
from .reader.values import words
from .reader.values.messages import ChoiceNeeded, quoted
from .reader.values.options import Options

_Read = tuple[Reading, list[Member]]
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
# These number a table's records, and say nothing of where or what was counted.
_RECORD_NUMBERS = ("id", "record id", "series id", "row", "")
_COORDINATES = ("lat", "latitude", "lon", "long", "longitude")
# Series that agree in so many digits do not do so by chance.
_TELLING_DIGITS = 10


@dataclass(frozen=True, eq=False)
class Collection:
    """`catalog` has each series' label, species, taxon_class and time_unit, and `counts` its row.

    A user's table also gives the `censuses` by name, how many series were `unread`, and the names
    of those that are `copies` of an earlier one.
    """

    name: str
    catalog: pd.DataFrame
    counts: Floats
    censuses: dict[str, Census] = field(default_factory=dict)
    unread: int = 0
    notes: tuple[str, ...] = ()
    copies: tuple[str, ...] = ()


def own_table(source: Any, reading: dict[str, Any]) -> Collection:
    known = [option.name for option in fields(Options)]
    for name in reading:
        checks.one_of("Beside the rules of the survey, an argument", name, known)
    attempt, members = _members(opened(source, limits.MAX_SURVEY_BYTES), Options(**reading))
    twice = _entered_twice(attempt, members)
    members = [twice.get(it.name, it) for it in members]
    censuses = {it.name: it.census.trimmed() for it in members if isinstance(it.census, Census)}
    failed = [it for it in members if not isinstance(it.census, Census)]
    notes = list(attempt.notes)
    if failed:
        if not censuses and isinstance(failed[0].census, PopwidgetsError):
            raise failed[0].census
        notes.append(
            f"{counted(len(failed), 'series', 'series')} could not be read. The first is "
            f"{quoted(failed[0].name)}: {failed[0].census}"
        )
    if twice:
        notes.append(
            f"Counted once: the rows that repeat a time and its count, in "
            f"{counted(len(twice), 'series', 'series')}. The first is {quoted(next(iter(twice)))}."
        )
    if copies := _copies(members, censuses, is_wide=bool(attempt.table.across)):
        copy, original = next(iter(copies.items()))
        notes.append(
            f"Left out as copies: {counted(len(copies), 'series', 'series')} with the species, "
            f"times and counts of an earlier one. The first is {quoted(copy, 120)}, which repeats "
            f"{quoted(original, 120)}."
        )
    if not any(census.time_unit for census in censuses.values()):
        notes.append("The table does not say that its times are years, so no series is annual.")
    about = [_about(it, censuses[it.name]) for it in members if it.name in censuses]
    catalog = pd.DataFrame(about).set_index("label", drop=False).rename_axis("name")
    counts = _padded(list(censuses.values()))
    return Collection(
        attempt.file_name or "table",
        catalog,
        counts,
        censuses,
        len(failed),
        tuple(notes),
        tuple(copies),
    )


def _entered_twice(attempt: Reading, members: list[Member]) -> dict[str, Member]:
    """The series that were refused for having several counts at a time, where those are equal."""
    refused = {
        it.name
        for it in members
        if isinstance(it.census, ChoiceNeeded) and it.census.option == "repeats"
    }
    if not refused:
        return {}

    def combined(how: str) -> Iterator[Member]:
        options = replace(attempt.options, repeats=how)
        return Reading(attempt.table, attempt.file_name, options).every_series()

    return {
        most.name: most
        for most, mean in zip(combined("max"), combined("mean"), strict=True)
        if most.name in refused
        and isinstance(most.census, Census)
        and isinstance(mean.census, Census)
        and np.allclose(most.census.counts, mean.census.counts, 1e-12, 0, equal_nan=True)
    }


def _copies(members: list[Member], censuses: dict[str, Census], is_wide: bool) -> dict[str, str]:
    """Each series that repeats an earlier one, and that one.

    A short or flat series may do so by chance, so it must have the other's labels too. Its ID may
    differ only if the labels name a place.
    """
    firsts: dict[tuple[Any, ...], str] = {}
    copies, met = {}, Counter[tuple[str, ...]]()
    for member in members:
        # In a long table, series that share every label come from different columns of counts.
        met[every := tuple(member.labels.values())] += 1
        column = 0 if is_wide and every else met[every]
        if (census := censuses.get(member.name)) is None:
            continue
        known = ~np.isnan(census.counts)
        counts = census.counts[known]
        labels = {k: v for k, v in member.labels.items() if _heading(k) not in _RECORD_NUMBERS}
        whose: str | tuple[str, ...] = tuple(labels.values())
        if _is_telling(counts):
            whose = _species(member) or whose
        elif not any(label and _is_place(heading) for heading, label in labels.items()):
            whose = every
        key = whose, column, census.time_unit, census.times[known].tobytes(), counts.tobytes()
        if (first := firsts.setdefault(key, member.name)) != member.name:
            copies[member.name] = first
    return copies


def _is_telling(counts: Floats) -> bool:
    """Whether its changes hold enough digits: up to three for a new value, and one for an old.

    Densities such as 0.33333 come from small counts, and round thousands are as few as units.
    """
    digits, seen = 0, set(counts[:1].tolist())
    for count in counts[1:][np.diff(counts) != 0].tolist():
        figures = f"{count:.2e}".partition("e")[0].replace(".", "").rstrip("0")
        digits += 1 if count in seen else max(len(figures), 1)
        if digits >= _TELLING_DIGITS:
            return True
        seen.add(count)
    return False


@lru_cache(maxsize=256)
def _is_place(name: str) -> bool:
    return any(word in words.PLACES or word in _COORDINATES for word in _heading(name).split())


def _species(member: Member) -> str:
    """Or "" if the labels do not say."""
    labels = {_heading(name): label for name, label in member.labels.items()}
    named = (" ".join(labels[h] for h in it) for it in _SPECIES if all(map(labels.get, it)))
    return next(named, "")


def _members(file: Source, options: Options) -> _Read:
    def read(options: Options) -> _Read:
        reading = Reading(file.table(options), file.name, options)
        return reading, list(reading.every_series())

    def same(one: _Read, other: _Read) -> bool:
        a, b = ([m.census for m in it[1] if isinstance(m.census, Census)] for it in (one, other))
        return len(a) == len(b) and all(map(same_series, a, b))

    return settled(lambda it: attempted(partial(read, it)), options, same).taken()


def _about(member: Member, census: Census) -> dict[str, str]:
    labels = {_heading(name): label for name, label in member.labels.items()}
    return {
        "label": member.name,
        "species": _species(member) or member.name,
        "taxon_class": labels.get("class", labels.get("taxon class", "")).capitalize(),
        "time_unit": census.time_unit if census.step == 1 else census.span_in_words(),
    }


@lru_cache(maxsize=256)
def _heading(name: str) -> str:
    return " ".join(words.tokens(name))


def places_of(census: Census) -> NDArray[np.int64]:
    """Where each count goes in its row. One empty place stands for a gap of any length."""
    return np.concatenate([[0], np.cumsum(2 - census.one_step_apart())])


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
