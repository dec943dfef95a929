"""Which sheets are one student's, and which of them counts."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime

from ..sheets import Sheet

Tell = Callable[[str], None]


@dataclass(frozen=True)
class Student:
    """`sheets` run from the earliest to the latest."""

    sheets: tuple[Sheet, ...]

    @classmethod
    def of(cls, sheets: Iterable[Sheet]) -> "Student":
        return cls(tuple(sorted(sheets, key=saved_at)))

    @property
    def name(self) -> str:
        return next((it.name for it in reversed(self.sheets) if it.name), "")

    @property
    def id(self) -> str:
        return next((it.id for it in reversed(self.sheets) if it.id), "")

    @property
    def who(self) -> str:
        return f"{self.name!r} ({self.id!r})" if self.id else repr(self.name)

    def sheets_for(self, lesson: str) -> list[Sheet]:
        return [it for it in self.sheets if lesson in it.lessons]


def saved_at(sheet: Sheet) -> datetime:
    """A time that cannot be read counts as the earliest."""
    try:
        time = datetime.fromisoformat(sheet.saved)
    except ValueError:
        time = datetime.min
    return time if time.tzinfo else time.replace(tzinfo=UTC)


def id_key(text: str) -> str:
    """An ID without its case and spaces, or the leading zeros that a spreadsheet drops."""
    plain = "".join(unicodedata.normalize("NFKC", text).casefold().split())
    return (plain.lstrip("0") or "0") if plain.isdecimal() else plain


def name_key(text: str) -> tuple[str, ...]:
    """A name's words, whatever their order, case and accents."""
    letters = unicodedata.normalize("NFKD", re.sub("['’]", "", text).casefold())
    return tuple(sorted(re.findall(r"\w+", re.sub("[\u0300-\u036f]", "", letters))))


def are_akin(name: str, other: str) -> bool:
    """Whether one name could be a shorter form of the other."""
    ours, theirs = set(name_key(name)), set(name_key(other))
    return ours <= theirs or theirs <= ours


def students_of(sheets: Sequence[Sheet], tell: Tell) -> list[Student]:
    """By ID. A sheet that has none goes by its name, and one with neither stands alone."""
    groups = _by_id([it for it in sheets if id_key(it.id)], tell)
    owners = defaultdict(list)
    for group in groups:
        for name in {name_key(it.name) for it in group}:
            owners[name].append(group)
    by_name = defaultdict(list)
    for sheet in (it for it in sheets if not id_key(it.id)):
        by_name[name_key(sheet.name), "" if name_key(sheet.name) else sheet.file].append(sheet)
    for (name, _), nameds in by_name.items():
        namesakes, files = owners[name] if name else [], files_of(nameds)
        if len(namesakes) == 1:
            tell(f"Taken by its name to belong to {namesakes[0][0].who}, having no ID: {files}")
            namesakes[0] += nameds
            continue
        if namesakes:
            tell(f"Kept apart, since it has no ID and several students share its name: {files}")
        groups.append(nameds)
    return in_order(map(Student.of, groups))


def in_order(students: Iterable[Student]) -> list[Student]:
    return sorted(students, key=lambda it: (it.name.casefold(), id_key(it.id)))


def files_of(sheets: Iterable[Sheet]) -> str:
    return ", ".join(it.file for it in sheets)


def _by_id(sheets: Sequence[Sheet], tell: Tell) -> list[list[Sheet]]:
    """A shared computer may keep the last student's ID, so another name is another student."""
    holders: dict[str, list[list[Sheet]]] = defaultdict(list)
    for sheet in sorted(sheets, key=lambda it: -len(name_key(it.name))):
        known = holders[id_key(sheet.id)]
        if group := next((it for it in known if are_akin(it[0].name, sheet.name)), None):
            group.append(sheet)
        else:
            known.append([sheet])
    for known in (it for it in holders.values() if len(it) > 1):
        names = "; ".join(f"{it[0].name!r} in {files_of(it)}" for it in known)
        tell(f"The ID {known[0][0].id!r} comes with different names, which are kept apart: {names}")
    return [group for known in holders.values() for group in known]
