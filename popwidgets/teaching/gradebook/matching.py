"""Finds each student's row in a roster. Where there is doubt, it finds none and says why."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from ..sheets import Sheet
from .roster import Person
from .students import Student, Tell, are_akin, id_key, name_key


@dataclass(frozen=True)
class Matches:
    """The student of each person who handed something in, and the sheets that are no one's."""

    found: dict[Person, Student]
    strays: list[tuple[Sheet, str]]


def match(sheets: Iterable[Sheet], people: Sequence[Person], tell: Tell) -> Matches:
    finder, found, strays = _Finder(people), defaultdict(list), []
    for sheet in sheets:
        person, remark = finder.find(sheet)
        if person is None:
            strays.append((sheet, remark))
            continue
        found[person].append(sheet)
        if remark:
            tell(f"Took {sheet.who} in {sheet.file} to be {person.name!r}: {remark}.")
    return Matches({person: Student.of(theirs) for person, theirs in found.items()}, strays)


class _Finder:
    def __init__(self, people: Sequence[Person]) -> None:
        self._by_id: dict[str, set[Person]] = defaultdict(set)
        # A login is often the first part of an e-mail address.
        self._by_login: dict[str, set[Person]] = defaultdict(set)
        self._by_name: dict[tuple[str, ...], set[Person]] = defaultdict(set)
        for person in people:
            for key in filter(None, map(id_key, person.ids)):
                self._by_id[key].add(person)
                self._by_login[_login(key)].add(person)
            if person.weak_id:
                self._by_login[id_key(person.weak_id)].add(person)
            if name := name_key(person.name):
                self._by_name[name].add(person)

    def find(self, sheet: Sheet) -> tuple[Person | None, str]:
        """Whose a sheet is, and a remark if that needs a look; or None, and the reason."""
        key, namesakes = id_key(sheet.id), self._by_name[name_key(sheet.name)]
        alike = {it for it in self._by_login[_login(key)] if are_akin(it.name, sheet.name)}
        holders = self._by_id[key] or alike
        if len(holders) > 1 and len(holders & namesakes) != 1:
            return None, "several rows have that ID"
        if holders:
            (person,) = holders & namesakes or holders
            if namesakes and person not in namesakes:
                return None, f"the ID is that of {person.name!r}, but the name is another student's"
            return person, "" if are_akin(person.name, sheet.name) else "only the ID agrees"
        lack = "no row has that ID" if key else "it has no ID"
        if len(namesakes) == 1:
            return next(iter(namesakes)), f"the name agrees, though {lack}" if key else ""
        return None, f"{lack}, and {'several rows have' if namesakes else 'no row has'} that name"


def _login(key: str) -> str:
    return id_key(key.partition("@")[0]) or key
