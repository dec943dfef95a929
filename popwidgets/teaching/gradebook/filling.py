"""Puts the marks into one column of a roster."""

from collections.abc import Sequence

from ...core.display import counted
from ...core.errors import PopwidgetsError
from .marks import Mark, Markbook
from .matching import Matches
from .roster import Roster
from .students import Tell

_OURS = "popwidgets"
# Canvas's marks for a student who is excused, or who was not set the work.
_EXEMPT = ("EX", "N/A")


def fill(
    roster: Roster,
    matches: Matches,
    book: Markbook,
    tell: Tell,
    *,
    heading: str | None = None,
    by: str = "right",
    points: float | None = None,
) -> None:
    """The mark is the share of the questions that are `by`, right or answered, times `points`."""
    most = _share(book.usual, by)[1]
    if not most:
        raise PopwidgetsError("None of these questions can be right. Use --mark answered.")
    column = _column(roster, heading)
    stated = roster.points(column)
    asked_for, points = points, points or stated or most
    if points != stated:
        roster.set_points(column, points)
    filled = replaced = 0
    for person, student in matches.found.items():
        row = roster.rows[person.row]
        before = row[column].strip()
        if before.upper() in _EXEMPT:
            tell(f"Left the {before} of {person.name!r} as it is.")
        elif any(student.sheets_for(lesson) for lesson in book.lessons):
            count, total = _share(book.total(student), by)
            row[column] = roster.number(points * count / max(total, 1))
            filled += 1
            replaced += before not in ("", "-")
    tell(
        f"Filled in {counted(filled, 'mark')} under {roster.headings[column]!r}, out of "
        f"{points:g}, for the questions {'answered' if by == 'answered' else 'that are right'}."
    )
    if replaced:
        tell(f"{replaced:,} of them took the place of a mark that was there.")
    if not roster.is_canvas and not asked_for:
        tell(f"Set that item's maximum grade to {points:g}, or give its maximum with --points.")
    _list_the_rest(roster, matches, book.lessons, tell)


def _share(mark: Mark, by: str) -> tuple[int, int]:
    return (mark.answered, mark.of) if by == "answered" else (mark.right, mark.markable)


def _column(roster: Roster, heading: str | None) -> int:
    """The one that is asked for; or else ours, or the only one if that is empty."""
    columns, wanted = roster.mark_columns(), (heading or _OURS).strip().casefold()
    named = [it for it in columns if roster.headings[it].strip().casefold() == wanted]
    named = named or [it for it in columns if wanted in roster.headings[it].casefold()]
    if len(named) == 1:
        return named[0]
    if named:
        raise PopwidgetsError(
            f"Several columns of {roster.file} match {heading or _OURS!r}: "
            f"{_listed(roster, named)}. Name one in full with --column."
        )
    if heading is None and len(columns) == 1 and roster.is_empty(columns[0]):
        return columns[0]
    if roster.is_canvas:
        return roster.add_column((heading or _OURS).strip())
    offer = f"Name one with --column: {_listed(roster, columns)}. Or add" if columns else "Add"
    raise PopwidgetsError(
        f"{roster.file} has no column of marks called {heading or _OURS!r}. {offer} a grade item "
        "in Moodle and export the gradebook again, since an import must have the export's columns."
    )


def _listed(roster: Roster, columns: Sequence[int]) -> str:
    return ", ".join(repr(roster.headings[it]) for it in columns)


def _list_the_rest(roster: Roster, matches: Matches, lessons: Sequence[str], tell: Tell) -> None:
    if matches.strays:
        tell(f"{counted(len(matches.strays), 'sheet')} matched no row, and gave no mark:")
    for sheet, reason in matches.strays:
        tell(f"  {sheet.file}, of {sheet.who}: {reason}")
    absent = [
        person
        for person in roster.people
        if person not in matches.found or not any(map(matches.found[person].sheets_for, lessons))
    ]
    if absent:
        tell(
            f"No sheet was found for {counted(len(absent), 'student')}, whose marks are unchanged:"
        )
    for person in absent:
        tell(f"  {person.name!r}" + (f" ({person.ids[0]!r})" if person.ids else ""))
