"""What changed between a check of concepts before a course and the same check after it."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

from ...core.display import counted
from ..sheets import Answer
from .hand_ins import printable
from .students import Student, Tell


@dataclass(frozen=True)
class Change:
    """Of the `students` who answered a question both times, how many were right each time.

    `mistake` is their commonest wrong option afterwards, which so many were `mistaken` in.
    """

    concept: str
    students: int
    before: int
    after: int
    mistake: str
    mistaken: int


@dataclass(frozen=True)
class Check:
    """The later `lesson`. `students` did both, and the `unpaired` only that one."""

    lesson: str
    changes: tuple[Change, ...]
    students: int
    unpaired: int

    @property
    def overall(self) -> str:
        """The shares of all paired answers that were right, and the normalised gain."""
        asked = sum(it.students for it in self.changes)
        before = sum(it.before for it in self.changes)
        after = sum(it.after for it in self.changes)
        shares = f"Overall, {before / asked:.0%} right before and {after / asked:.0%} after"
        if before == asked:
            return f"{shares}, so there was nothing to gain (n = {self.students:,})."
        gain = f"{(after - before) / (asked - before):z.2f}".replace("-", "−")
        return f"{shares}: a normalised gain of {gain} (n = {self.students:,})."

    @property
    def left_out(self) -> str:
        who = counted(self.unpaired, "student")
        return f"Left out {who} with no earlier answers to compare." if self.unpaired else ""


def checks_of(students: Sequence[Student], lessons: Collection[str] = ()) -> list[Check]:
    """One for each lesson that repeats an earlier one's questions, among any `lessons` given."""
    found: dict[str, list[list[tuple[str, Answer]]]] = defaultdict(list)
    for student in students:
        theirs = defaultdict(list)
        for earlier, later in _pairs(student):
            theirs[later.lesson].append((earlier, later))
        for lesson, pairs in theirs.items():
            found[lesson].append(pairs)
    return [_check(it, found[it]) for it in sorted(found) if it in lessons or not lessons]


def report_checks(checks: Sequence[Check], tell: Tell) -> None:
    for check in checks:
        both = counted(check.students, "student")
        tell(f"Concepts before and after the course, from {check.lesson!r}: {both} did both.")
        if check.changes:
            names = [printable(it.concept)[:50] for it in check.changes]
            width = max(map(len, names))
            tell(f"  {'':{width}}     n  before  after  commonest wrong option after")
            for name, it in zip(names, check.changes, strict=True):
                shares = f"{it.before / it.students:6.0%}  {it.after / it.students:5.0%}"
                mistake = f"  {it.mistaken}× {printable(it.mistake)[:70]}" * bool(it.mistaken)
                tell(f"  {name:{width}}  {it.students:4}  {shares}{mistake}")
            tell(f"  {check.overall}")
        if check.unpaired:
            tell(f"  {check.left_out} Collect the sheets of both checks together.")


def _pairs(student: Student) -> Iterator[tuple[str, Answer]]:
    """What they said before, or "", and after. The first counts, as a later one may be informed."""
    first: dict[tuple[str, str], Answer] = {}
    for answer in (it for sheet in student.sheets for it in sheet.answers):
        is_superseded = answer.earlier or answer.key.endswith("Z)")  # as in KEY (TIME)
        if answer.concept and answer.is_answered and not is_superseded:
            first.setdefault((answer.lesson, answer.key), answer)
    for later in (it for it in first.values() if it.before and it.outcome):
        earlier = first.get((later.before, later.key))
        # If the right option has been reworded since, the earlier answer cannot be judged.
        is_comparable = earlier and later.outcome in earlier.options
        yield (earlier.answer if earlier and is_comparable else later.said_before), later


def _check(lesson: str, students: list[list[tuple[str, Answer]]]) -> Check:
    by_question: dict[str, list[tuple[str, Answer]]] = defaultdict(list)
    # The fullest sheet gives the order of the questions.
    for pairs in sorted(students, key=len, reverse=True):
        for earlier, later in pairs:
            by_question[later.key] += [(earlier, later)] * bool(earlier)
    both = sum(any(earlier for earlier, _ in pairs) for pairs in students)
    changes = tuple(_change(it) for it in by_question.values() if it)
    return Check(lesson, changes, both, len(students) - both)


def _change(pairs: list[tuple[str, Answer]]) -> Change:
    wrong = Counter(sorted(it.answer for _, it in pairs if it.answer != it.outcome))
    ((concept, _),) = Counter(it.concept for _, it in pairs).most_common(1)
    before = sum(earlier == later.outcome for earlier, later in pairs)
    mistake = next(iter(wrong.most_common(1)), ("", 0))
    return Change(concept, len(pairs), before, len(pairs) - wrong.total(), *mistake)
