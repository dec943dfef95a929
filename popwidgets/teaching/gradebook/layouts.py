"""Tells the three kinds of roster apart, and finds what each of their columns holds."""

import re
from dataclasses import dataclass, field

from ...core.errors import PopwidgetsError

Rows = list[list[str]]
CANVAS, MOODLE, WORKSHEET = "Canvas's gradebook", "Moodle's gradebook", "Moodle's worksheet"
# Canvas imports nothing from a column whose heading holds one of these.
CANVAS_TOTALS = re.compile(r"(Current|Final) (Score|Points|Grade)|Override (Score|Grade)")

_ID_HEADINGS = {
    *("id", "idnumber", "studentid", "studentnumber", "username", "login", "email"),
    *("emailaddress", "sisuserid", "sisloginid", "integrationid"),
}
_NAME_HEADINGS = {"student", "name", "fullname", "firstname", "lastname", "surname"}
_OTHER_HEADINGS = {"institution", "department", "group", "groups", "section"}
_NOT_MOODLE_MARKS = re.compile(
    r"^last downloaded|^suspended|^feedback:|^course total|\((feedback|percentage|letter)\)$",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Layout:
    """Columns, from 0. The system never imports those that are `unread`.

    `number` holds the number that is in a student's files' names. `points` is Canvas's row of
    maxima, and `maximum` the worksheet's column. Where the headings are not in English, `groups`
    has every column that may name a group.
    """

    kind: str
    names: list[int]
    ids: list[int]
    marks: list[int]
    unread: set[int]
    number: list[int] = field(default_factory=list)
    groups: list[int] = field(default_factory=list)
    points: list[str] | None = None
    maximum: int | None = None


def layout_of(rows: Rows, file: str) -> Layout:
    """Any other list of students is treated as Moodle's gradebook is."""
    plain = list(map(plain_heading, rows[0]))
    ids = [n for n, it in enumerate(plain) if it in _ID_HEADINGS or _holds_emails(rows, n)]
    if plain[0] in ("student", "lastname") and {"id", "section"} <= set(plain):
        return _canvas(rows, plain, ids)
    if {"identifier", "grade"} <= set(plain) and {"maximumgrade", "scale"} & set(plain):
        return _worksheet(plain, ids)
    if (grade := _translated_grade(rows)) is not None:
        return _translated_worksheet(rows, [it for it in ids if 0 < it < grade], grade)
    if any(cell.strip() == "Points Possible" for row in rows[1:4] for cell in row):
        raise PopwidgetsError(
            f"{file} looks like Canvas's gradebook, but does not start with the columns from "
            "Student to Section, which Canvas needs. Export it again, and give that file unchanged."
        )
    return _moodle(rows, plain, ids)


def plain_heading(heading: str) -> str:
    return re.sub(r"[\W_]", "", heading.casefold())


def as_number(cell: str) -> float | None:
    """The last point or comma is the decimal mark, as it is to Canvas."""
    found = re.fullmatch(r"([0-9][0-9.,]*?)(?:[.,]([0-9]*))?", cell.strip())
    return float(f"{re.sub('[.,]', '', found[1])}.{found[2] or 0}") if found else None


def _canvas(rows: Rows, plain: list[str], ids: list[int]) -> Layout:
    """After Section come notes, then assignments with their numbers in brackets, then totals."""
    number, first = plain.index("id"), plain.index("section") + 1
    points = next((it for it in rows if "points possible" in it[0].casefold()), None)
    marks = [
        place
        for place, heading in enumerate(rows[0])
        if place >= first
        and (
            (points and as_number(points[place]) is not None)
            or (re.search(r"\(\d+\)$", heading.strip()) and not CANVAS_TOTALS.search(heading))
        )
    ]
    names = [it for it in range(first) if plain[it] in _NAME_HEADINGS]
    ids = [it for it in ids if it != number and it not in marks]
    return Layout(CANVAS, names, ids, marks, set(names), [number], points=points)


def _moodle(rows: Rows, plain: list[str], ids: list[int]) -> Layout:
    names = [place for place, heading in enumerate(plain) if heading in _NAME_HEADINGS]
    if not names and ids and ids[0] >= 2:
        # In another language, it still starts with both names and the ID number.
        names, ids = [0, 1], sorted({2, *ids})
    first = max([*ids, *names, 0]) + 1
    others = {place for place, heading in enumerate(plain) if heading in _OTHER_HEADINGS}
    marks = [
        place
        for place, heading in enumerate(rows[0])
        if place >= first
        and place not in others
        and heading.strip()
        and not _NOT_MOODLE_MARKS.search(heading.strip())
        and not _holds_times(rows, place)
    ]
    return Layout(MOODLE, names, ids, marks, {*range(first), *others} - set(ids))


def _worksheet(plain: list[str], ids: list[int]) -> Layout:
    """With blind marking there are no names, and the identifier stands for one."""

    def headed(*headings: str) -> list[int]:
        return [place for place, heading in enumerate(plain) if heading in headings]

    grade, number = plain.index("grade"), headed("identifier")[:1]
    names, maximum = headed(*_NAME_HEADINGS), headed("maximumgrade", "scale")[0]
    unread = {*names, *headed("onlinetext", *_OTHER_HEADINGS)}
    return Layout(
        WORKSHEET, names or number, ids, [grade], unread, number, headed("group"), maximum=maximum
    )


def _translated_grade(rows: Rows) -> int | None:
    """A worksheet's rows start with one word and a number, and the maximum follows the grade."""
    starts = [re.fullmatch(r"(\D{2,})\d+", it) for it in _filled(rows, 0)]
    if len({it and it[1] for it in starts}) != 1 or not starts[0]:
        return None
    # At least two columns follow: whether the grade can be changed, and when it last was.
    for grade in reversed(range(2, len(rows[0]) - 3)):
        maxima = {row[grade + 1].strip() for row in rows[1:]}
        if len(maxima) == 1:
            (maximum,) = maxima
            are_marks = all(as_number(it) is not None for it in _filled(rows, grade))
            if (as_number(maximum) and are_marks) or _is_scale(rows, grade, maximum):
                return grade
    return None


def _is_scale(rows: Rows, grade: int, cell: str) -> bool:
    steps = set(map(str.strip, cell.splitlines()))
    return len(steps) > 1 and steps.issuperset(_filled(rows, grade))


def _translated_worksheet(rows: Rows, ids: list[int], grade: int) -> Layout:
    """The second column is the name, or with blind marking the status, which many rows share."""
    has_names = grade > 2 and 2 * len(set(_filled(rows, 1))) > len(rows) - 1
    groups = [it for it in range(2, grade) if it not in ids]
    unread = set(range(1, grade))
    return Layout(WORKSHEET, [int(has_names)], ids, [grade], unread, [0], groups, maximum=grade + 1)


def _filled(rows: Rows, column: int) -> list[str]:
    return [cell for row in rows[1:] if (cell := row[column].strip())]


def _holds_emails(rows: Rows, column: int) -> bool:
    cells = _filled(rows, column)
    return sum(bool(re.fullmatch(r"[^@\s]+@[^@\s]+", it)) for it in cells) > len(cells) / 2


def _holds_times(rows: Rows, column: int) -> bool:
    """Moodle's last column, in any language, is the time of the export in seconds."""
    cells = _filled(rows, column)
    return bool(cells) and all(re.fullmatch(r"\d{10}", it) for it in cells)
