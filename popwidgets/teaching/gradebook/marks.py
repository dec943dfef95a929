"""How many questions each student answered, and how many rightly."""

from collections.abc import Sequence
from dataclasses import astuple, dataclass, fields

import pandas as pd

from ...core.display import counted
from ..sheets import MARKABLE, Answer
from .scope import Scope, current, keys
from .students import Student, Tell, files_of


@dataclass(frozen=True)
class Mark:
    """`answered` is out of `of`, and `right` out of `markable`."""

    answered: int = 0
    right: int = 0
    of: int = 0
    markable: int = 0


class Markbook:
    """The marks that sheets earn within a `Scope`."""

    def __init__(self, scope: Scope, tell: Tell) -> None:
        self.lessons, self.disputed = scope.lessons, scope.disputed
        self._asked, self._tell = scope.asked, tell

    def answers(self, student: Student, lesson: str) -> list[Answer]:
        """Those on the student's latest sheet, to the questions that the lesson asks."""
        if not (sheets := student.sheets_for(lesson)):
            return []
        latest = sheets[-1]
        if latest.is_whole:
            return current(latest, lesson)
        return [it for it in current(latest, lesson) if (it.key, it.kind) in self._asked[lesson]]

    def mark(self, student: Student, lesson: str) -> Mark:
        answers, sheets = self.answers(student, lesson), student.sheets_for(lesson)
        # A sheet from another version of the lesson is marked on the questions that it asked.
        asked = keys(answers) if sheets and sheets[-1].is_whole else self._asked[lesson]
        return Mark(
            sum(it.is_answered for it in answers),
            sum(it.is_right for it in answers),
            len(asked),
            sum(kind in MARKABLE for _, kind in asked),
        )

    def total(self, student: Student) -> Mark:
        marks = (astuple(self.mark(student, lesson)) for lesson in self.lessons)
        return Mark(*map(sum, zip(*marks, strict=True)))

    @property
    def usual(self) -> Mark:
        """The mark of a student who handed in nothing, which says what marks are out of."""
        return self.total(Student(()))

    def table(self, students: Sequence[Student]) -> pd.DataFrame:
        """A row for each student: the totals, and then the same for each lesson."""
        parts = [it.name for it in fields(Mark)]
        columns = [f"{lesson}_{part}" for lesson in self.lessons for part in parts]
        rows = []
        for student in students:
            marks = [self.total(student), *(self.mark(student, it) for it in self.lessons)]
            rows.append([student.id, student.name, *(n for it in marks for n in astuple(it))])
        table = pd.DataFrame(rows, columns=["id", "name", *parts, *columns])
        if any(it.senders for it in students):
            table["handed_in_by"] = ["; ".join(map(str, it.senders)) for it in students]
        return table

    def report(self, students: Sequence[Student]) -> None:
        """Say what was counted, and which sheets were set aside for later ones."""
        for lesson in self.lessons:
            handed_in = [it for it in students if it.sheets_for(lesson)]
            usual = self.mark(Student(()), lesson)
            self._tell(
                f"{lesson!r}: {counted(len(handed_in), 'student')}; "
                f"{counted(usual.of, 'question')}, of which {usual.markable} can be right."
            )
            lacking = [it.who for it in students if not it.sheets_for(lesson)]
            if lacking and len(self.lessons) > 1:
                self._tell(f"  It counts as unanswered for {', '.join(lacking)}.")
            for student in handed_in:
                self._report_on(student, lesson, usual)

    def _report_on(self, student: Student, lesson: str, usual: Mark) -> None:
        *older, latest = student.sheets_for(lesson)
        mark = self.mark(student, lesson)
        if older:
            best = max(self.mark(Student((it,)), lesson).answered for it in older)
            fewer = f" It has {mark.answered} answered, against {best} before."
            namesakes = " They have no ID, so check that they are one student's."
            self._tell(
                f"  Used the latest sheet of {student.who}, {latest.file}, and not "
                f"{files_of(older)}.{fewer * (best > mark.answered)}"
                f"{namesakes * (not student.id and not student.senders)}"
            )
        if (mark.of, mark.markable) != (usual.of, usual.markable):
            self._tell(
                f"  {latest.file} is from another version of the lesson, and is marked on its own "
                f"{counted(mark.of, 'question')}."
            )
