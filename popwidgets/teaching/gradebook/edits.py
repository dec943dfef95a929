"""Notices that a question was edited while the class was answering it."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime

from ...core.display import listed
from .scope import current
from .students import Student, Tell, saved_at


def report_edits(students: Sequence[Student], tell: Tell) -> None:
    """One answer cannot be right and wrong, unless the right one follows the student's panel."""
    verdicts: dict[tuple[str, ...], list[tuple[datetime, str, str]]] = defaultdict(list)
    for student in students:
        latest = {lesson: it for it in student.sheets for lesson in it.lessons}
        for lesson, sheet in latest.items():
            for it in current(sheet, lesson):
                is_fixed = it.kind in ("choice", "number") and not it.has_expected
                if is_fixed and it.status in ("right", "wrong") and not it.shown:
                    given = verdicts[lesson, it.key, it.kind, it.answer.strip()]
                    given.append((saved_at(sheet), it.status, student.who))
    for (lesson, key, _, answer), given in verdicts.items():
        _, newest, _ = max(given)
        if stale := [who for _, status, who in given if status != newest]:
            tell(
                f"The question {key!r} of {lesson!r} seems to have been edited: the answer "
                f"{answer[:60]!r} is {newest} on the latest sheet, but not on all. Ask "
                f"{listed(stale)} to open the lesson and download the sheet again."
            )
