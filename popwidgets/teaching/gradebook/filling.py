"""Puts the marks into one column of a roster."""

import math
import re
from collections.abc import Sequence

from ...core.display import counted
from ...core.errors import PopwidgetsError
from .layouts import CANVAS, CANVAS_TOTALS, MOODLE, WORKSHEET, plain_heading
from .marks import Mark, Markbook
from .matching import Matches
from .roster import Roster
from .students import Tell

_OURS = "popwidgets"
# Canvas's marks for a student who is excused, or who was not set the work.
_EXEMPT = ("EX", "N/A")
# The maximum of a grade item that Moodle makes during an import.
_NEW_IN_MOODLE = 100.0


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
    if not any(_share(book.total(it), by)[1] for it in matches.found.values()):
        raise PopwidgetsError("None of these questions can be right. Use --mark answered.")
    column, comma = _column(roster, heading), roster.has_decimal_commas
    if column is None:
        points = points or _new_maximum(roster, book, by)
        # For a new item, Moodle reads only a decimal point.
        comma = comma and roster.layout.kind == CANVAS
        column = roster.add_column(_new_heading(roster, heading), _number(points, comma))
        tell(_how_to_import(roster, roster.headings[column], points))
    else:
        points = _maximum(roster, column, points)
    filled = replaced = 0
    for person, student in matches.found.items():
        row = roster.rows[person.row]
        before, about = row[column].strip(), _about(roster, row)
        if before.upper() in _EXEMPT:
            tell(f"Left the {before} of {person.name!r} as it is.")
        elif about.get("gradecanbechanged") == "No":
            tell(f"Left the mark of {person.name!r}, which Moodle has locked.")
        elif any(student.sheets_for(lesson) for lesson in book.lessons):
            count, total = _share(book.total(student), by)
            row[column] = _number(points * count / max(total, 1), comma)
            filled += 1
            replaced += before not in ("", "-")
            if about.get("status", "").startswith("Draft"):
                tell(f"Marked the sheet of {person.name!r}, though Moodle holds it as a draft.")
    tell(
        f"Filled in {counted(filled, 'mark')} under {roster.headings[column]!r}, out of "
        f"{points:g}, for the questions {'answered' if by == 'answered' else 'that are right'}."
    )
    if replaced:
        tell(f"{replaced:,} of them took the place of a mark that was there.")
    _list_the_absent(roster, matches, book.lessons, tell)


def _share(mark: Mark, by: str) -> tuple[int, int]:
    return (mark.answered, mark.of) if by == "answered" else (mark.right, mark.markable)


def _number(value: float, comma: bool) -> str:
    return f"{value:.2f}".rstrip("0").rstrip(".").replace(".", "," if comma else ".")


def _about(roster: Roster, row: Sequence[str]) -> dict[str, str]:
    if roster.layout.kind != WORKSHEET:
        return {}
    return dict(zip(map(plain_heading, roster.headings), map(str.strip, row), strict=True))


def _column(roster: Roster, heading: str | None) -> int | None:
    """The one that is asked for, or else ours. None if it must be added."""
    columns, wanted = roster.layout.marks, (heading or _OURS).strip().casefold()
    titles = {it: roster.headings[it].strip().casefold() for it in columns}
    named = [it for it in columns if wanted in titles[it]]
    if roster.layout.kind == WORKSHEET:
        if heading and not named:
            raise PopwidgetsError(
                f"--column is {heading!r}, but Moodle reads a worksheet's marks only from "
                f"{_listed(roster, columns)}. Leave out --column."
            )
        return columns[0]
    # Moodle heads the total of a category as it would an item whose name ends in "total".
    items = [it for it in named if not re.fullmatch(r"[^:]* total \(\D+\)", titles[it])]
    named = [it for it in named if titles[it] == wanted] or items or named
    if len(named) > 1:
        raise PopwidgetsError(
            f"Several columns of {roster.file} match {heading or _OURS!r}: "
            f"{_listed(roster, named)}. Name one in full with --column."
        )
    if named:
        _check_canvas_reads(roster, roster.headings[named[0]])
    return named[0] if named else None


def _new_heading(roster: Roster, heading: str | None) -> str:
    heading = (heading or _OURS).strip()
    if heading.casefold() in (it.strip().casefold() for it in roster.headings):
        raise PopwidgetsError(
            f"The column {heading!r} of {roster.file} does not take marks. Give another heading "
            "with --column."
        )
    _check_canvas_reads(roster, heading)
    return heading


def _check_canvas_reads(roster: Roster, heading: str) -> None:
    if roster.layout.kind == CANVAS and (found := CANVAS_TOTALS.search(heading)):
        raise PopwidgetsError(
            f"Canvas would not import {heading!r}, since it takes {found[0]!r} for a total. Rename "
            "the assignment, or give another heading with --column."
        )


def _maximum(roster: Roster, column: int, points: float | None) -> float:
    """An import never changes the maximum of a column that exists."""
    stated, heading = roster.points(column), roster.headings[column]
    if stated and points and not math.isclose(points, stated):
        raise PopwidgetsError(
            f"--points is {points:g}, but {heading!r} is out of {stated:g} in "
            f"{roster.layout.kind}, and an import cannot change that. Leave out --points, or "
            "change the assignment's maximum and export again."
        )
    if stated:
        return stated
    if roster.layout.kind == WORKSHEET or roster.layout.points:
        raise PopwidgetsError(
            f"In {roster.file}, {heading!r} is worth no points, or is marked on a scale. Give the "
            "assignment a maximum in points, and export again."
        )
    if not points:
        raise PopwidgetsError(
            f"{roster.file} does not say what {heading!r} is out of. Give its maximum with "
            "--points."
        )
    return points


def _new_maximum(roster: Roster, book: Markbook, by: str) -> float:
    if roster.layout.kind == MOODLE:
        return _NEW_IN_MOODLE
    most = _share(book.usual, by)[1]
    if book.disputed or not most:
        raise PopwidgetsError(
            f"The sheets differ on what {(book.disputed or book.lessons)[0]!r} asks, so the new "
            "column's maximum is in doubt. Give it with --points."
        )
    return most


def _how_to_import(roster: Roster, heading: str, points: float) -> str:
    added = f"Added the column {heading!r}."
    if roster.layout.marks:
        added += f" --column would fill one of {_listed(roster, roster.layout.marks)}."
    if roster.layout.kind == CANVAS:
        return f"{added} Let Canvas make a new assignment of it, worth {points:g}."
    if points == _NEW_IN_MOODLE:
        return f"{added} When you import it into Moodle, map it to “New grade item”."
    return f"{added} In Moodle, first add a grade item out of {points:g}, and map it to that."


def _listed(roster: Roster, columns: Sequence[int]) -> str:
    return ", ".join(repr(roster.headings[it]) for it in columns)


def _list_the_absent(roster: Roster, matches: Matches, lessons: Sequence[str], tell: Tell) -> None:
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
