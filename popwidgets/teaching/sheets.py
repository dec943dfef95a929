"""Reads the answer sheets that students hand in. `work_file.js` writes them."""

import json
import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from ..core import checks
from ..core.errors import PopwidgetsError
from .senders import Sender

FORMAT, VERSION = "popwidgets-work", 1
COLUMNS = [
    *("name", "lesson", "question", "kind", "prompt", "answer", "status"),
    *("attempts", "first_answer", "saved", "file", "id", "right", "shown"),
]
MARKABLE = ("choice", "number", "task")
LARGEST = 20_000_000
_STANDINGS = ("open", "draft", "answered", "right", "wrong", "shown")
_EMBEDDED = re.compile(rf"<script[^<>]{{0,200}}{FORMAT}[^<>]{{0,200}}>([^<]*)", re.IGNORECASE)
_WORK_FIELDS = {"name": str, "saved": str, "answers": list}
_ANSWER_FIELDS: dict[str, Any] = {
    **dict.fromkeys(("lesson", "key", "kind", "prompt", "answer", "first"), str),
    "submitted": bool,
    "correct": bool | None,
    "attempts": int,
}
_NOT_A_SHEET = (
    "It is not an answer sheet. Ask for the file that “Download answer sheet” gives, unchanged."
)


@dataclass(frozen=True)
class Answer:
    """One record of a sheet. docs/formats.md gives the meaning of each field."""

    lesson: str
    key: str
    kind: str
    prompt: str
    answer: str
    first: str
    status: str
    attempts: int
    shown: bool
    first_right: bool | None
    matched: bool | None
    outcome: str
    reply: str
    step: int | None
    earlier: bool
    recalled: bool
    has_expected: bool
    concept: str
    before: str
    said_before: str
    options: tuple[str, ...]

    @property
    def is_answered(self) -> bool:
        return self.status not in ("open", "draft")

    @property
    def is_right(self) -> bool:
        return self.kind in MARKABLE and self.status == "right" and not self.shown


@dataclass(frozen=True)
class Sheet:
    """One file. An answer sheet `is_whole`, but saved work leaves out untouched questions."""

    name: str
    id: str
    saved: str
    file: str
    is_whole: bool
    answers: tuple[Answer, ...]
    course: str = ""
    sender: Sender | None = None

    @property
    def is_own(self) -> bool:
        """Whether its name is that of whoever handed it in, as far as we know."""
        return not self.sender or self.sender.could_be(self.name)

    @cached_property
    def lessons(self) -> list[str]:
        return list(dict.fromkeys(it.lesson for it in self.answers))

    @property
    def who(self) -> str:
        """The student, for a message. The quotes keep control characters from the terminal."""
        return f"{self.name!r} ({self.id!r})" if self.id else repr(self.name)

    def table(self) -> pd.DataFrame:
        """A row for each question."""
        rows = [
            (
                *(self.name, it.lesson, it.key, it.kind, it.prompt, it.answer, it.status),
                *(it.attempts, it.first, self.saved, self.file, self.id),
                *((int(it.is_right), int(it.shown)) if it.kind in MARKABLE else (None, None)),
            )
            for it in self.answers
        ]
        return pd.DataFrame(rows, columns=COLUMNS).astype({"right": "Int8", "shown": "Int8"})


def load_sheet(path: Path) -> Sheet:
    with path.open("rb") as file:
        return parse_sheet(file.read(LARGEST + 1), path.name)


def parse_sheet(content: bytes, file: str, sender: Sender | None = None) -> Sheet:
    """An answer sheet, or a file of saved work. `file` is what to call it."""
    text = _text(content)
    work = _work(text)
    _check(work, _WORK_FIELDS, "It")
    for field in ("id", "course"):
        if not isinstance(work.setdefault(field, ""), str):
            raise PopwidgetsError(f"It has no valid “{field}”.")
    for place, record in enumerate(work["answers"], 1):
        _check(record, _ANSWER_FIELDS, f"Its answer {place}")
        if record.get("standing", "open") not in _STANDINGS:
            raise PopwidgetsError(f"Its answer {place} has no valid “standing”.")
    if not work["answers"]:
        raise PopwidgetsError("It holds no answers.")
    name, id_, saved, course = (
        encodable(work[it].strip()) for it in ("name", "id", "saved", "course")
    )
    answers = tuple(map(_answer, work["answers"]))
    return Sheet(
        name, id_, saved, encodable(file), not text.startswith("{"), answers, course, sender
    )


def encodable(text: str) -> str:
    """Text without the halves of emoji that a browser can store but UTF-8 cannot."""
    return text.encode("utf-8", "replace").decode()


def _text(data: bytes) -> str:
    from ..data.reader.files.decoding import decode  # which a lesson's page has no use for

    if len(data) > LARGEST:
        raise PopwidgetsError(_NOT_A_SHEET)
    if not data:
        raise PopwidgetsError("It is empty. Ask for it to be handed in again.")
    return decode(data)[0].strip()


def _work(text: str) -> dict[str, Any]:
    if not text.startswith("{"):
        found = _EMBEDDED.search(text)
        if not found:
            raise PopwidgetsError(_NOT_A_SHEET)
        text = found[1]
    try:
        work = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise PopwidgetsError(f"It is damaged or cut short ({error}).") from None
    if not isinstance(work, dict) or work.get("format") != FORMAT:
        raise PopwidgetsError(_NOT_A_SHEET)
    return work


def _check(record: Any, fields: dict[str, Any], what: str) -> None:
    if not isinstance(record, dict):
        raise PopwidgetsError(f"{what} is not a record, but {checks.brief(record)}.")
    if record.get("version") != VERSION:
        raise PopwidgetsError(
            f"{what} has format version {checks.brief(record.get('version'))}, and this "
            f"popwidgets reads version {VERSION}. A newer popwidgets may read it."
        )
    for name, kind in fields.items():
        if name not in record or not isinstance(record[name], kind):
            raise PopwidgetsError(f"{what} has no valid “{name}”.")


def _answer(record: dict[str, Any]) -> Answer:
    def optional(name: str, kind: type, otherwise: Any = None) -> Any:
        return record[name] if type(record.get(name)) is kind else otherwise

    texts = ("lesson", "key", "kind", "prompt", "answer", "first")
    optional_texts = ("outcome", "reply", "concept", "before", "said_before")
    return Answer(
        **{name: encodable(record[name]) for name in texts},
        status=_status(record),
        attempts=record["attempts"],
        shown=_was_shown(record),
        first_right=optional("first_right", bool),
        matched=optional("matched", bool),
        **{name: encodable(optional(name, str, "")) for name in optional_texts},
        options=tuple(encodable(str(it)) for it in optional("options", list, ())),
        step=optional("step", int),
        earlier=record.get("earlier") is True,
        recalled=bool(optional("recalled", int)),
        has_expected=record.get("expected") is not None,
    )


def _was_shown(record: dict[str, Any]) -> bool:
    if "standing" in record:
        return bool(record["standing"] == "shown")
    # For any other kind of question, what is revealed is a hint or an outcome.
    was_told = record["kind"] == "number" and record.get("revealed") is True
    return (was_told and record.get("first_right") is not True) or record.get("shown") is True


def _status(record: dict[str, Any]) -> str:
    """The page's own standing decides. Only a sheet from an earlier release lacks one."""
    if standing := record.get("standing"):
        return "answered" if standing == "shown" else str(standing)
    if not record["answer"].strip():
        return "open"
    if not record["submitted"]:
        return "draft"
    return {None: "answered", True: "right", False: "wrong"}[record["correct"]]
