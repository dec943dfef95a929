"""The steps of a lesson and its folded sections, read from the notebook without running it."""

import ast
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

_QUESTIONS = dict.fromkeys(("Predict", "Sketch", "Vote"), 0)
_QUESTIONS |= dict.fromkeys(("Task", "Call", "Number", "Choice", "Text"), 1)


@dataclass(frozen=True)
class StepOutline:
    """The step in the notebook's `cell`, from 1. It is done when `last_question` is."""

    cell: int
    key: str
    title: str
    last_question: str


@dataclass(frozen=True)
class Closing:
    """The cell and key of each question that is in no step, and the answer sheet's cell or 0."""

    questions: tuple[tuple[int, str], ...] = ()
    sheet: int = 0


def steps_in(cells: Sequence[Mapping[str, Any]]) -> tuple[StepOutline, ...]:
    """Those whose key and title are written out, as in Step("key", "Title", …)."""
    steps = []
    for number, cell in enumerate(cells, 1):
        calls = _calls(cell["source"]) if cell["cell_type"] == "code" else []
        named = [(name, _literal(call, 0, "key"), call) for name, call in calls]
        asked = sorted((_QUESTIONS[name], key) for name, key, _ in named if name in _QUESTIONS)
        made = [(key, _literal(call, 1, "title")) for name, key, call in named if name == "Step"]
        if len(made) == 1 and all(made[0]):
            steps.append(StepOutline(number, *made[0], asked[-1][1] if asked else ""))
    return tuple(steps)


def closing_in(cells: Sequence[Mapping[str, Any]]) -> Closing:
    """A folded section is optional, so its questions are left out."""
    folded = {n for first, last in folds_in(cells).items() for n in range(first, last + 1)}
    questions, sheet = [], 0
    for number, cell in enumerate(cells, 1):
        is_code = cell["cell_type"] == "code" and number not in folded
        calls = _calls(cell["source"]) if is_code else []
        if "AnswerSheet" in dict(calls):
            sheet = number
        if "Step" not in dict(calls):
            keys = (_literal(call, 0, "key") for name, call in calls if name in _QUESTIONS)
            questions += [(number, key) for key in keys if key]
    return Closing(tuple(questions), sheet)


def closing_choices(cells: Sequence[Mapping[str, Any]]) -> list[tuple[list[Any], dict[str, Any]]]:
    """The arguments and keywords of each closing Choice that has them all written out."""
    found = []
    for number in dict(closing_in(cells).questions):
        for call in (it for name, it in _calls(cells[number - 1]["source"]) if name == "Choice"):
            with suppress(ValueError, TypeError):
                keywords = {str(it.arg): ast.literal_eval(it.value) for it in call.keywords}
                found.append(([ast.literal_eval(it) for it in call.args], keywords))
    return found


def recalls_in(cells: Sequence[Mapping[str, Any]]) -> list[list[str]]:
    """The ids that are written out in each Recall."""
    calls = (it for cell in cells if cell["cell_type"] == "code" for it in _calls(cell["source"]))
    return [
        [_literal(call, place, "") for place in range(len(call.args))]
        for name, call in calls
        if name == "Recall"
    ]


def title_of(cells: Sequence[Mapping[str, Any]], card: Any) -> str:
    """The one in `card`, which is our part of the notebook's metadata, or the first heading."""
    text = "\n".join(it["source"] for it in cells if it["cell_type"] == "markdown")
    heading = re.search(r"^# +(.+)$", text, re.MULTILINE)
    given = card.get("title") if isinstance(card, dict) else ""
    return str(given or (heading[1].strip() if heading else ""))


def folds_in(cells: Sequence[Mapping[str, Any]]) -> dict[int, int]:
    """The first and last cell, from 1, of each section whose heading is collapsed in Jupyter."""
    levels = [_heading_level(cell) for cell in cells]
    folds: dict[int, int] = {}
    for first, (cell, level) in enumerate(zip(cells, levels, strict=True), 1):
        is_free = first > max(folds.values(), default=0)
        if is_free and level and cell["metadata"].get("jp-MarkdownHeadingCollapsed"):
            ends = (index for index in range(first, len(cells)) if 0 < levels[index] <= level)
            folds[first] = next(ends, len(cells))
    return folds


@lru_cache(maxsize=4096)
def shows_something(source: str) -> bool:
    """Whether a cell that has not run yet deserves a placeholder."""
    try:
        statements = ast.parse(source).body
    except SyntaxError:
        return False
    return bool(statements) and isinstance(statements[-1], ast.Expr)


def _heading_level(cell: Mapping[str, Any]) -> int:
    found = re.match(r"(?:\s*\n)? {0,3}(#{1,6}) ", cell["source"])
    return len(found[1]) if found and cell["cell_type"] == "markdown" else 0


def _calls(source: str) -> list[tuple[str, ast.Call]]:
    try:
        nodes = ast.walk(ast.parse(source))
    except (SyntaxError, ValueError):  # perhaps a magic
        return []
    calls = (node for node in nodes if isinstance(node, ast.Call))
    return [(getattr(it.func, "attr", getattr(it.func, "id", "")), it) for it in calls]


def _literal(call: ast.Call, place: int, name: str) -> str:
    given = [*call.args[place : place + 1], *(it.value for it in call.keywords if it.arg == name)]
    value = getattr(given[0], "value", None) if given else None
    return value.strip() if isinstance(value, str) else ""
