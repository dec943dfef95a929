"""Which lessons count, and what each asks. No one student's sheet may decide that for the rest."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence

from ...core.display import counted, listed
from ...core.errors import PopwidgetsError
from ..sheets import Answer, Sheet
from .students import Student, Tell, as_typed, files_of, saved_at

Questions = frozenset[tuple[str, str]]


class Scope:
    """The `lessons`, and the questions `asked` of a student who has no answer sheet for one.

    They are a best guess wherever `doubt` was called, and the questions are in any lesson that is
    `disputed`. `chosen` are the instructor's lessons, and `models` the sheets that they vouch for.
    """

    def __init__(
        self,
        students: Sequence[Student],
        chosen: Sequence[str],
        models: Sequence[Sheet],
        tell: Tell,
        doubt: Tell,
    ) -> None:
        self._students, self._doubt = students, doubt
        self._models = {lesson: it for it in models for lesson in it.lessons}
        sheets = [it for student in students for it in student.sheets]
        found = sorted({lesson for it in (*sheets, *models) for lesson in it.lessons})
        if unknown := [it for it in chosen if it not in found]:
            raise PopwidgetsError(
                f"--lesson is {unknown[0]!r}, but no sheet is for that lesson. They are for "
                f"{_quoted(found)}."
            )
        self.lessons = list(dict.fromkeys(chosen)) or self._handed_in() or found
        if not chosen and (rest := [it for it in found if it not in self.lessons]):
            tell(f"Left out {_quoted(rest)}, found only in saved work. --lesson says which count.")
        self.disputed: list[str] = []
        self.asked = {lesson: self._questions(lesson) for lesson in self.lessons}

    def _handed_in(self) -> list[str]:
        """Saved work holds every lesson that a student has touched, so it brings none in."""
        theirs = [
            {lesson for it in student.sheets if it.is_whole for lesson in it.lessons}
            for student in self._students
        ]
        lessons = sorted(set(self._models).union(*theirs))
        counts = {lesson: sum(lesson in it for it in theirs) for lesson in lessons}
        voters = sum(map(bool, theirs))
        agreed = [it for it in lessons if it in self._models or _is_clear(counts[it], voters)]
        if len(lessons) > 1 and len(self._students) > 1 and agreed != lessons:
            tally = listed([f"{it!r} ({counted(n, 'student')})" for it, n in counts.items()])
            likely = agreed or [max(lessons, key=counts.__getitem__)]
            self._doubt(
                f"The sheets are for {tally}, and each lesson that counts is part of everyone's "
                "maximum. Name those that count, as in "
                f"{' '.join(f'--lesson {as_typed(it)}' for it in likely)}."
            )
        return lessons

    def _questions(self, lesson: str) -> Questions:
        if lesson in self._models:
            return keys(current(self._models[lesson], lesson))
        versions: dict[Questions, dict[int, Sheet]] = defaultdict(dict)
        for place, student in enumerate(self._students):
            for sheet in (it for it in student.sheets_for(lesson) if it.is_whole):
                versions[keys(current(sheet, lesson))][place] = sheet
        latest = [it.sheets_for(lesson)[-1:] for it in self._students]
        saved = [it for each in latest for it in each if not it.is_whole]
        if not versions:
            self._doubt(
                f"There is only saved work for {lesson!r}, which does not list the questions that "
                "were not tried. Download an answer sheet from that lesson yourself, and name it "
                "with --questions. If the lesson does not count, name those that do with --lesson."
            )
            return keys(it for sheet in saved for it in current(sheet, lesson))
        usual = max(versions, key=lambda it: len(versions[it]))
        votes = len(versions[usual])
        examples = [max(it.values(), key=saved_at) for it in versions.values()]
        if len(versions) > 1:
            is_disputed = not _is_clear(votes, sum(map(len, versions.values())))
        else:
            is_disputed = votes == 1 and any(_goes_beyond(it, examples[0], lesson) for it in saved)
        if is_disputed:
            self.disputed.append(lesson)
            if saved or not all(latest):
                self._doubt(_dispute(lesson, examples))
        return usual


def report_courses(students: Sequence[Student], lessons: Sequence[str], tell: Tell) -> None:
    """Only a notice, since each copy of a course that a student makes has an id of its own."""
    for lesson in lessons:
        sheets = [it for each in students for it in each.sheets_for(lesson)[-1:] if it.course]
        for usual, votes in Counter(it.course for it in sheets).most_common(1):
            others = [it for it in sheets if it.course != usual]
            if others and _is_clear(votes, len(sheets)):
                tell(f"From another course than {usual!r}, or a copy of it: {files_of(others)}")


def current(sheet: Sheet, lesson: str) -> list[Answer]:
    """Once each, and without the answers to earlier versions of the lesson.

    Nor do those to a Recall count, since it asks each student different questions.
    """
    answers = (it for it in sheet.answers if it.lesson == lesson)
    answers = (it for it in answers if not (it.earlier or it.recalled))
    return list({(it.key, it.kind): it for it in answers}.values())


def keys(answers: Iterable[Answer]) -> Questions:
    return frozenset((it.key, it.kind) for it in answers)


def _is_clear(votes: int, voters: int) -> bool:
    """Two thirds, so that no one vote can turn a clear choice into another."""
    return votes >= 2 and 3 * votes >= 2 * voters


def _goes_beyond(saved: Sheet, sheet: Sheet, lesson: str) -> bool:
    """The answer to a question that was since reworded is kept under "KEY (TIME)"."""
    known = keys(it for it in sheet.answers if it.lesson == lesson)
    return any(not re.search(r" \(.+\)$", key) for key, _ in keys(current(saved, lesson)) - known)


def _dispute(lesson: str, examples: Sequence[Sheet]) -> str:
    sizes = [f"{it.file} has {counted(len(current(it, lesson)), 'question')}" for it in examples]
    sizes += ["saved work holds others"] * (len(examples) == 1)
    return (
        f"The sheets differ on what {lesson!r} asks: {listed(sizes)}. That decides the maximum of "
        "a student who has no answer sheet for it. Name a sheet of the right version with "
        "--questions."
    )


def _quoted(names: Sequence[str]) -> str:
    return listed([repr(it) for it in names])
