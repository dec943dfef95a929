"""Which sheets are one student's, when there is no roster to say."""

import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from itertools import combinations

from ...core.errors import PopwidgetsError
from ..names import are_akin, id_key, login_key, name_key
from ..senders import Sender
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
        """Never that of someone else whose sheet they handed in."""
        typed = (it.name for it in reversed(self.sheets) if it.name and it.is_own)
        given = (str(it) if it.is_anonymous else it.label for it in self.senders)
        return next(typed, "") or next(given, "")

    @property
    def id(self) -> str:
        return next((it.id for it in reversed(self.sheets) if it.id and it.is_own), "")

    @property
    def senders(self) -> list[Sender]:
        return list(dict.fromkeys(it.sender for it in self.sheets if it.sender))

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


def files_of(sheets: Iterable[Sheet]) -> str:
    return ", ".join(it.file for it in sheets)


def as_typed(*values: str) -> str:
    """Arguments to copy into any shell. A student chose them, so none may run anything."""
    safe = (it if it.isprintable() and not re.search(r'["$`\\%!]', it) else "…" for it in values)
    return " ".join(it if re.fullmatch(r"[\w@./-]+", it) else f'"{it}"' for it in safe)


def students_of(
    sheets: Sequence[Sheet], tell: Tell, doubt: Tell, same: Iterable[Sequence[str]] = ()
) -> list[Student]:
    """By who handed in, then by ID, then by name. Each of `same` holds the IDs of one student."""
    groups = _by_sender([it for it in sheets if it.sender], tell)
    loose = [it for it in sheets if not it.sender]
    _add_by_id(groups, [it for it in loose if id_key(it.id)], tell, doubt)
    for ids in same:
        groups = _joined(groups, ids)
    _add_by_name(groups, [it for it in loose if not id_key(it.id)], tell, doubt)
    return sorted(map(Student.of, groups), key=lambda it: (it.name.casefold(), id_key(it.id)))


def check_namesakes(
    students: Sequence[Student], lessons: Sequence[str], tell: Tell, doubt: Tell
) -> None:
    """Two rows with one name may be one student's, and then each holds a part of the mark."""
    named = [(it, set(name_key(it.name))) for it in students if name_key(it.name)]
    for (one, ours), (other, theirs) in combinations(named, 2):
        if ours != theirs and not (len(ours & theirs) == min(len(ours), len(theirs)) > 1):
            continue
        if _places(one) & _places(other):
            continue
        first, second = ({it for it in lessons if each.sheets_for(it)} for each in (one, other))
        ids = [next(map(str, it.senders), it.id) for it in (one, other)]
        advice = f" If they are one student, add --same-student {as_typed(*ids)}." * all(ids)
        if first - second and second - first:
            doubt(
                f"{one.who} and {other.who} handed in different lessons, so each would get a part "
                f"of the marks.{advice} To keep them apart, add --namesakes."
            )
        else:
            tell(f"{one.who} and {other.who} have a row each.{advice}")


def _places(student: Student) -> set[str]:
    """Two students who share one of these were told apart by Moodle or Canvas."""
    return {it.download if it.system == "Moodle" else it.system for it in student.senders}


def _by_sender(sheets: Sequence[Sheet], tell: Tell) -> list[list[Sheet]]:
    """Moodle numbers a student anew in each assignment, so there the name and ID join them."""
    sent: dict[Sender, list[Sheet]] = defaultdict(list)
    for sheet in sheets:
        assert sheet.sender
        sent[sheet.sender].append(sheet)
    alike: dict[Hashable, list[Sender]] = defaultdict(list)
    for sender, theirs in sent.items():
        student = Student.of(theirs)
        is_named = sender.system == "Moodle" and any(it.is_own for it in theirs)
        mark = (sender.label, id_key(student.id)) if is_named else sender.number or sender.label
        alike[sender.system, mark].append(sender)
    groups: dict[Hashable, list[Sheet]] = defaultdict(list)
    for key, senders in alike.items():
        numbers = {(it.download, it.number) for it in senders}
        are_several = len(numbers) > len({it.download for it in senders})
        for sender in senders:
            groups[key, sender.number * are_several] += sent[sender]
    return [_own_first(it, tell) for it in groups.values()]


def _own_first(sheets: Sequence[Sheet], tell: Tell) -> list[Sheet]:
    """Someone else's sheet counts for whoever handed it in, unless they also gave their own."""
    own, kept = [it for it in sheets if it.is_own], []
    ids = {id_key(it.id) for it in own if it.id}
    for sheet in sheets:
        assert sheet.sender
        if not (sheet.is_own or sheet.sender.is_anonymous or id_key(sheet.id) in ids):
            bears = f"{sheet.file} bears the name {sheet.who}"
            if set(sheet.lessons) <= {lesson for it in own for lesson in it.lessons}:
                tell(f"{bears}, and is set aside for the own sheet of {sheet.sender.label!r}.")
                continue
            tell(f"{bears}, but counts for {sheet.sender.label!r}, who handed it in.")
        kept.append(sheet)
    return kept


def _add_by_id(groups: list[list[Sheet]], sheets: Sequence[Sheet], tell: Tell, doubt: Tell) -> None:
    """A shared computer may keep the last student's ID, so another name is another student."""
    holders: dict[str, list[list[Sheet]]] = defaultdict(list)
    for group in groups:
        for login in {login_key(it.id) for it in group if it.is_own}:
            holders[login].append(group)
    for sheet in sorted(sheets, key=lambda it: (-len(name_key(it.name)), "@" not in it.id)):
        known = [it for it in holders[login_key(sheet.id)] if _holds(it, sheet.id)]
        akin = [it for it in known if are_akin(_fullest_name(it), sheet.name)]
        if len(akin) == 1:
            akin[0].append(sheet)
            continue
        if akin:
            doubt(_whose(sheet.file, akin))
        elif known:
            tell(
                f"The ID {sheet.id!r} comes with different names, which are kept apart: "
                f"{_fullest_name(known[0])!r} in {files_of(known[0])}; "
                f"{sheet.name!r} in {sheet.file}"
            )
        groups.append([sheet])
        holders[login_key(sheet.id)].append(groups[-1])


def _holds(group: Sequence[Sheet], id_: str) -> bool:
    """A login is the same ID as the e-mail address that starts with it."""
    addresses = {id_key(it.id) for it in group if it.is_own and "@" in it.id}
    return "@" not in id_ or not addresses or id_key(id_) in addresses


def _fullest_name(group: Sequence[Sheet]) -> str:
    return max((it.name for it in group if it.is_own), key=lambda it: len(name_key(it)))


def _add_by_name(
    groups: list[list[Sheet]], sheets: Sequence[Sheet], tell: Tell, doubt: Tell
) -> None:
    """A sheet with no name either stands alone."""
    owners, by_name = defaultdict(list), defaultdict(list)
    for group in groups:
        for name in {name_key(it.name) for it in group if it.is_own}:
            owners[name].append(group)
    for sheet in sheets:
        by_name[name_key(sheet.name), "" if name_key(sheet.name) else sheet.file].append(sheet)
    for (name, _), nameds in by_name.items():
        namesakes, files = owners[name] if name else [], files_of(nameds)
        if len(namesakes) == 1:
            owner = Student.of(namesakes[0]).who
            tell(f"Taken by its name to belong to {owner}, having no ID: {files}")
            namesakes[0] += nameds
            continue
        if namesakes:
            doubt(_whose(files, namesakes))
        groups.append(nameds)


def _whose(files: str, groups: Iterable[Sequence[Sheet]]) -> str:
    owners = " or ".join(Student.of(it).who for it in groups)
    return (
        f"{files} could belong to {owners}. Add --namesakes to give it a row of its own, or "
        "--leave-out with the file's name."
    )


def _joined(groups: list[list[Sheet]], ids: Sequence[str]) -> list[list[Sheet]]:
    for id_ in ids:
        if not any(id_key(id_) in _ids(it) for it in groups):
            raise PopwidgetsError(f"--same-student has the ID {id_!r}, which is on no sheet.")
    wanted = set(map(id_key, ids))
    theirs = [sheet for it in groups if wanted.intersection(_ids(it)) for sheet in it]
    return [theirs, *(it for it in groups if not wanted.intersection(_ids(it)))]


def _ids(group: Sequence[Sheet]) -> Iterator[str]:
    for sheet in group:
        yield from map(id_key, filter(None, (sheet.id * sheet.is_own, str(sheet.sender or ""))))
