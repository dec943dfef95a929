"""Finds each sheet's row in a roster. Where there is doubt, it finds none and says why."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from ..names import are_akin, id_key, login_key, name_key, words
from ..senders import Sender
from ..sheets import Sheet
from .layouts import CANVAS, WORKSHEET
from .roster import Person, Roster
from .students import Student, Tell, files_of

# Whose a sheet is, and a remark if that needs a look; or no one, and the reason.
Found = tuple[list[Person], str]


@dataclass(frozen=True)
class Matches:
    """The student of each person who handed something in, and the sheets that are no one's."""

    found: dict[Person, Student]
    strays: list[tuple[Sheet, str]]


def match(sheets: Iterable[Sheet], roster: Roster, tell: Tell, doubt: Tell) -> Matches:
    finder, strays = _Finder(roster), []
    claims: dict[Person, list[tuple[Sheet, str]]] = defaultdict(list)
    for sheet in sheets:
        people, remark = finder.find(sheet)
        if not people:
            strays.append((sheet, remark))
        for person in people:
            claims[person].append((sheet, remark))
    found = {}
    for person, theirs in claims.items():
        sure = [sheet for sheet, remark in theirs if not remark]
        kept = list(sure)
        for sheet, remark in (it for it in theirs if it[1]):
            if _gives_way(sheet, person, sure):
                strays.append((sheet, f"{remark}, and {person.name!r} has a sheet of their own"))
            else:
                tell(f"Counted {sheet.file}, of {sheet.who}, for {person.name!r}: {remark}.")
                kept.append(sheet)
        senders = {(it.sender.download, it.sender.number) for it in kept if it.sender}
        if len(senders) > len({download for download, _ in senders}):
            doubt(
                f"Different students handed in sheets that match the row of {person.name!r}: "
                f"{files_of(kept)}. Add --leave-out with the name of the one that is not theirs."
            )
        found[person] = Student.of(kept)
    return Matches(found, strays)


def _gives_way(sheet: Sheet, person: Person, sure: Sequence[Sheet]) -> bool:
    """A sheet that may be another student's must not take the place of this one's."""
    if not sheet.sender and not are_akin(person.name, sheet.name):
        return bool(sure)
    return any(set(it.lessons) & set(sheet.lessons) for it in sure)


class _Finder:
    def __init__(self, roster: Roster) -> None:
        self._people, self._kind = roster.people, roster.layout.kind
        self._has_groups = "Group" in roster.headings
        self._by_id: dict[str, set[Person]] = defaultdict(set)
        self._by_login: dict[str, set[Person]] = defaultdict(set)
        self._by_name: dict[tuple[str, ...], set[Person]] = defaultdict(set)
        self._by_group: dict[tuple[str, ...], list[Person]] = defaultdict(list)
        self._by_number = {it.number: it for it in roster.people if it.number}
        for person in roster.people:
            for key in filter(None, map(id_key, person.ids)):
                self._by_id[key].add(person)
                self._by_login[login_key(key)].add(person)
            if person.number and self._kind == CANVAS:
                self._by_login[id_key(person.number)].add(person)
            if name := name_key(person.name):
                self._by_name[name].add(person)
            for group in set(filter(None, map(words, person.groups))):
                self._by_group[group].append(person)

    def find(self, sheet: Sheet) -> Found:
        sender = sheet.sender
        if sender and (sender.system, self._kind) == ("Moodle", WORKSHEET):
            return self._in_worksheet(sheet, sender)
        if not sender or sender.is_anonymous:
            return self._by_what_was_typed(sheet)
        if (sender.system, self._kind) == ("Canvas", CANVAS):
            if person := self._by_number.get(sender.number):
                return self._handed_in_by(person, sheet)
            named, lack = [], f"no row has Canvas's ID {sender.number}"
        else:
            named = self._called(sender)
            lack = f"{'several rows have' if named else 'no row has'} the name {sender.label!r}"
        holders = self._holders(sheet)
        if len(named) > 1:
            named = [it for it in named if it in holders]
        elif not named and sheet.is_own:
            named = [it for it in holders if are_akin(it.name, sheet.name)]
        if len(named) == 1:
            return self._handed_in_by(named[0], sheet)
        advice = ". The assignment's grading worksheet would match it" * (sender.system == "Moodle")
        return [], f"{lack}, which it was handed in under{advice}"

    def _called(self, sender: Sender) -> list[Person]:
        if sender.system == "Moodle":
            return list(self._by_name[name_key(sender.label)])
        return [it for it in self._people if sender.is_called(it.name)]

    def _in_worksheet(self, sheet: Sheet, sender: Sender) -> Found:
        """A group's number may by chance be a participant's too, so the name is looked at first."""
        person, label = self._by_number.get(sender.number), words(sender.label)
        if (members := self._by_group[label]) and not (person and words(person.name) == label):
            return members, ""
        # Older Moodles give each member of a group a copy, under "Group-Name".
        if not person or (
            self._has_groups and not {*words(person.name)} <= {*label, person.number}
        ):
            return [], f"no row is that of {str(sender)!r}. Is the worksheet this assignment's?"
        is_blind = person.name.endswith(person.number)
        if is_blind or self._has_groups:
            return [person], ""
        return self._handed_in_by(person, sheet)

    def _handed_in_by(self, person: Person, sheet: Sheet) -> Found:
        is_theirs = are_akin(person.name, sheet.name) or (
            person in self._holders(sheet) and not self._by_name[name_key(sheet.name)]
        )
        return [person], "" if is_theirs else "they handed it in, though it has another name"

    def _holders(self, sheet: Sheet) -> set[Person]:
        alike = {it for it in self._by_login[login_key(sheet.id)] if are_akin(it.name, sheet.name)}
        return self._by_id[id_key(sheet.id)] or alike

    def _by_what_was_typed(self, sheet: Sheet) -> Found:
        key, namesakes = id_key(sheet.id), self._by_name[name_key(sheet.name)]
        holders = self._holders(sheet)
        if len(holders) > 1 and len(holders & namesakes) != 1:
            return [], "several rows have that ID"
        if holders:
            (person,) = holders & namesakes or holders
            if namesakes and person not in namesakes:
                return [], f"the ID is that of {person.name!r}, but the name is another student's"
            return [person], "" if are_akin(person.name, sheet.name) else "only the ID agrees"
        lack = "no row has that ID" if key else "it has no ID"
        if len(namesakes) == 1:
            return [*namesakes], f"the name agrees, though {lack}" if key else ""
        return [], f"{lack}, and {'several rows have' if namesakes else 'no row has'} that name"
