"""How many questions each student answered, and how many rightly."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import astuple, dataclass, fields

import pandas as pd

from ...core.display import counted, listed
from ...core.errors import PopwidgetsError
from ..sheets import MARKABLE, Answer, Sheet
from .students import Student, Tell, files_of, saved_at


@dataclass(frozen=True)
class Mark:
    """`answered` is out of `of`, and `right` out of `markable`."""

    answered: int = 0
    right: int = 0
    of: int = 0
    markable: int = 0

    @classmethod
    def total(cls, marks: Iterable["Mark"]) -> "Mark":
        return cls(*map(sum, zip(*map(astuple, marks), strict=True)))


class Markbook:
    """The lessons that count, and what each asks.

    Saved work holds every lesson that a student has touched, so it brings a lesson in only if that
    is among those `chosen`, or if no one has handed in an answer sheet.
    """

    def __init__(self, sheets: Sequence[Sheet], chosen: Sequence[str], tell: Tell) -> None:
        self._tell = tell
        found = sorted({lesson for it in sheets for lesson in it.lessons})
        chosen = [it.removesuffix(".ipynb") for it in chosen]
        if unknown := [it for it in chosen if it not in found]:
            raise PopwidgetsError(
                f"No sheet is for the lesson {unknown[0]!r}. They are for {_quoted(found)}."
            )
        whole = sorted({lesson for it in sheets if it.is_whole for lesson in it.lessons})
        self.lessons = list(dict.fromkeys(chosen)) or whole or found
        if not chosen and (rest := [it for it in found if it not in self.lessons]):
            tell(f"Left out {_quoted(rest)}, found only in saved work. --lesson says which count.")
        self._asked = {lesson: self._questions(lesson, sheets) for lesson in self.lessons}

    def answers(self, student: Student, lesson: str) -> list[Answer]:
        """Those on the student's latest sheet, to the questions that the lesson asks."""
        if not (sheets := student.sheets_for(lesson)):
            return []
        latest = sheets[-1]
        if latest.is_whole:
            return _current(latest, lesson)
        return [it for it in _current(latest, lesson) if (it.key, it.kind) in self._asked[lesson]]

    def mark(self, student: Student, lesson: str) -> Mark:
        answers, sheets = self.answers(student, lesson), student.sheets_for(lesson)
        # A sheet from another version of the lesson is marked on the questions that it asked.
        asked = _keys(answers) if sheets and sheets[-1].is_whole else self._asked[lesson]
        return Mark(
            sum(it.is_answered for it in answers),
            sum(it.is_right for it in answers),
            len(asked),
            sum(kind in MARKABLE for _, kind in asked),
        )

    def total(self, student: Student) -> Mark:
        return Mark.total(self.mark(student, lesson) for lesson in self.lessons)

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
        return pd.DataFrame(rows, columns=["id", "name", *parts, *columns])

    def report(self, students: Sequence[Student]) -> None:
        """Say what was counted, and which sheets were set aside for later ones."""
        for lesson in self.lessons:
            handed_in = [it for it in students if it.sheets_for(lesson)]
            usual = self.mark(Student(()), lesson)
            self._tell(
                f"{lesson!r}: {counted(len(handed_in), 'student')}; "
                f"{counted(usual.of, 'question')}, of which {usual.markable} can be right."
            )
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
                f"{files_of(older)}.{fewer * (best > mark.answered)}{namesakes * (not student.id)}"
            )
        if (mark.of, mark.markable) != (usual.of, usual.markable):
            self._tell(
                f"  {latest.file} is from another version of the lesson, and is marked on its own "
                f"{counted(mark.of, 'question')}."
            )

    def _questions(self, lesson: str, sheets: Sequence[Sheet]) -> frozenset[tuple[str, str]]:
        """Those on most answer sheets, or on the latest of as many."""
        about = sorted((it for it in sheets if lesson in it.lessons), key=saved_at, reverse=True)
        versions = Counter(_keys(_current(it, lesson)) for it in about if it.is_whole)
        if versions:
            return versions.most_common(1)[0][0]
        self._tell(
            f"There is only saved work for {lesson!r}, so a question that no one tried is not "
            "counted. An answer sheet lists them all."
        )
        return _keys(answer for it in about for answer in _current(it, lesson))


def _current(sheet: Sheet, lesson: str) -> list[Answer]:
    """Once each, and without the answers to earlier versions of the lesson."""
    answers = (it for it in sheet.answers if it.lesson == lesson and not it.earlier)
    return list({(it.key, it.kind): it for it in answers}.values())


def _keys(answers: Iterable[Answer]) -> frozenset[tuple[str, str]]:
    return frozenset((it.key, it.kind) for it in answers)


def _quoted(lessons: Sequence[str]) -> str:
    return listed([repr(it) for it in lessons])
