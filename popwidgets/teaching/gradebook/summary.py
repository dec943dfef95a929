"""One page for the instructor: which questions the class got wrong at first, and how."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from html import escape
from pathlib import Path

from ...core.display import counted, listed
from ...kit.charts.picture import subscripted
from ..sheets import Answer
from .concepts import Check
from .marks import Markbook
from .students import Student

_STYLE = Path(__file__).with_suffix(".css")
# The heading, what its share counts, and how many rows one page has room for.
_SECTIONS = {
    "question": ("Questions that were wrong at first", "were wrong, or asked for the answer", 5),
    "predict": ("Predictions that missed", "expected something else", 3),
    "task": ("Tasks that had to be shown", "pressed Show me", 3),
}


@dataclass(frozen=True)
class Trouble:
    """Of the students who `tried` a question, those who `missed` it, and the `ways` they did."""

    asked: Answer
    tried: int
    missed: int
    ways: Counter[str]
    right: str

    @property
    def section(self) -> str:
        return self.asked.kind if self.asked.kind in _SECTIONS else "question"


def troubles(book: Markbook, students: Sequence[Student]) -> list[Trouble]:
    """Each question that anyone missed, from the one that most students did."""
    by_question = defaultdict(list)
    for lesson in book.lessons:
        for answer in (it for student in students for it in book.answers(student, lesson)):
            by_question[lesson, answer.key, answer.kind].append(answer)
    found = filter(lambda it: it.missed, map(_trouble, by_question.values()))
    return sorted(found, key=lambda it: (-it.missed, it.tried))


def summary_page(
    book: Markbook, students: Sequence[Student], titles: Mapping[str, str], checks: Sequence[Check]
) -> str:
    """It names no student, so it can be shown to the class."""
    names = {lesson: titles.get(lesson, lesson) for lesson in book.lessons}
    present = [it for it in students if any(map(it.sheets_for, book.lessons))]
    about = listed([*names.values()]) if len(names) <= 3 else counted(len(names), "lesson")
    compared = {it.lesson: it for it in checks if it.changes}
    found = troubles(book, students)
    found = [it for it in found if not (it.asked.concept and it.asked.lesson in compared)]
    body = [
        "<h1>Where the class went wrong</h1>",
        f"<p>{_text(about)} · {counted(len(present), 'student')}. Each bar is the share of those "
        "who tried the question, before any feedback.</p>",
    ]
    for section, (heading, meaning, room) in _SECTIONS.items():
        if rows := [it for it in found if it.section == section]:
            more = f" · the worst {room} of {len(rows)}" * (len(rows) > room)
            body.append(f"<h2>{heading} <small>{meaning}{more}</small></h2><table>")
            body += [_row(it, names if len(names) > 1 else {}) for it in rows[:room]]
            body.append("</table>")
    if not found:
        body.append(
            "<p>No first answer was wrong, no prediction missed, and no task was shown.</p>"
        )
    concepts = [_concepts(it, titles.get(lesson, lesson)) for lesson, it in compared.items()]
    body = body + concepts if found or not concepts else concepts
    return (
        '<!doctype html>\n<html lang="en-GB"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>Where the class went wrong</title><style>{_STYLE.read_text('utf-8')}</style>"
        f"</head><body><main>{''.join(body)}</main></body></html>\n"
    )


def _trouble(answers: list[Answer]) -> Trouble:
    asked = next((it for it in answers if it.step), answers[0])
    if asked.kind == "predict":
        tried = [it for it in answers if it.matched is not None and it.answer]
        # A sketch has no options, but its reply starts with how it was off.
        ways = [_off(it.reply) or it.answer for it in tried if not it.matched]
        return Trouble(
            asked, len(tried), len(ways), Counter(ways), _usual(it.outcome for it in tried)
        )
    if asked.kind == "text":
        return Trouble(asked, 0, 0, Counter(), "")
    tried = [it for it in answers if it.first or it.attempts or it.shown]
    if asked.kind == "task":
        return Trouble(asked, len(tried), sum(it.shown for it in tried), Counter(), "")
    right = [it.answer for it in answers if it.status == "right"]
    missed = [it for it in tried if not _was_right_at_first(it, right)]
    # What a student types after being shown the answer is no wrong answer.
    typed = [it.first.strip() for it in missed if not (it.shown and it.first in right)]
    return Trouble(asked, len(tried), len(missed), Counter(filter(None, typed)), _usual(right))


def _was_right_at_first(answer: Answer, known_right: Sequence[str]) -> bool:
    """Older sheets do not say, but their answers show what is right."""
    if answer.shown or answer.first_right is not None:
        return bool(answer.first_right)
    if answer.status in ("right", "wrong") and answer.first == answer.answer:
        return answer.status == "right"
    return answer.first in known_right


def _off(reply: str) -> str:
    found = reply.removeprefix("You were ").partition(". The outcome")[0]
    return found.capitalize()[:1] + found[1:] if reply.startswith("You were ") else ""


def _usual(texts: Iterable[str]) -> str:
    return next((text for text, _ in Counter(texts).most_common(1)), "")


def _row(trouble: Trouble, lessons: Mapping[str, str]) -> str:
    asked, share = trouble.asked, trouble.missed / trouble.tried
    place = [lessons.get(asked.lesson, ""), f"Step {asked.step}" if asked.step else ""]
    where = ", ".join(filter(None, place))
    ways = [f"<b>{n:,}×</b> {_text(way, 70)}" for way, n in trouble.ways.most_common(2)]
    ways += [f'<span class="right">✓ {_text(trouble.right, 70)}</span>'] * bool(trouble.right)
    return (
        f'<tr><td><b>{trouble.missed:,} of {trouble.tried:,}</b><span class="bar">'
        f'<i style="width:{share:.0%}"></i></span></td>'
        f"<td>{f'<small>{_text(where, 60)}</small> ' if where else ''}{_text(asked.prompt, 150)}"
        f"<ul>{''.join(f'<li>{it}</li>' for it in ways)}</ul></td></tr>"
    )


def _concepts(check: Check, title: str) -> str:
    rows = []
    for it in check.changes:
        shares = (right / it.students for right in (it.before, it.after))
        bars = "".join(
            f'<td><b>{share:.0%}</b><span class="bar"><i style="width:{share:.0%}"></i></span></td>'
            for share in shares
        )
        mistake = f"<ul><li><b>{it.mistaken:,}×</b> {_text(it.mistake, 70)}</li></ul>"
        rows.append(
            f"<tr>{bars}<td>{_text(it.concept, 70)} <small>n = {it.students:,}</small>"
            f"{mistake * bool(it.mistaken)}</td></tr>"
        )
    return (
        f"<h1>Concepts, before and after <small>{_text(title, 60)}</small></h1>"
        f"<p><b>{check.overall}</b> The gain is the rise, as a share of the room that there was to "
        f'rise. {check.left_out}</p><table class="concepts"><tr><th>Right before</th>'
        "<th>Right after</th><th>Concept, and the commonest wrong option after</th></tr>"
        f"{''.join(rows)}</table>"
    )


def _text(words: str, longest: int = 200) -> str:
    plain = " ".join(words.split())
    return subscripted(escape(plain if len(plain) <= longest else f"{plain[: longest - 1]}…"))
