"""The instructors' answer key, made by running each lesson and doing its tasks."""

import os
import re
import tempfile
from collections.abc import Iterator
from typing import Any
from unittest import mock

from popwidgets.app.lesson import Lesson
from popwidgets.teaching import Recall, Step
from popwidgets.teaching.printing import answer_to
from popwidgets.teaching.questions import Question
from tests.teaching.lessons import AFTER, IN_STEPS, main_path, questions_in

_EXERCISE = re.compile(r"^(\d+)\. (.+)$", re.MULTILINE)


def answer_key() -> str:
    with tempfile.TemporaryDirectory() as empty, mock.patch.dict(os.environ, POPWIDGETS_DATA=empty):
        return "\n\n".join(block for it in [*IN_STEPS, AFTER] for block in _page(it)) + "\n"


def exercises(lesson: Lesson) -> Iterator[tuple[str, str, str]]:
    """Where each numbered line of Markdown is, its words, and the answer in its cell's metadata."""
    for cell in lesson.cells:
        if cell.cell_type == "markdown":
            answers = cell.metadata.get("popwidgets", {}).get("answers", [])
            heading = cell.source.partition("\n")[0].lstrip("# ")
            for (number, asked), answer in zip(
                _EXERCISE.findall(cell.source), answers, strict=True
            ):
                yield f"{heading}, {number}", asked, answer


def _page(lesson: Lesson) -> Iterator[str]:
    rows, steps = [], 0
    with main_path(lesson) as path:
        for shown in path:
            if isinstance(shown, Recall):
                rows += [("Recall, typically", it["prompt"], it["right"]) for it in shown.typical]
            steps += isinstance(shown, Step)
            place = f"Step {steps}" if isinstance(shown, Step) else "Closing"
            if isinstance(shown, Question):
                place = shown.asked.details.get("concept", place)
            rows += [
                (place, it.asked.details["prompt"], _answer(it, shown))
                for it in questions_in(shown)
            ]
    rows += exercises(lesson)
    yield f"## {lesson.title}"
    lines = ("| " + " | ".join(" ".join(cell.split()) for cell in row) + " |" for row in rows)
    yield "\n".join(["| Where | Prompt | Answer |", "|---|---|---|", *lines])


def _answer(question: Question, shown: Any) -> str:
    if isinstance(shown, Step) and shown.panel is not None:
        shown.stages.withhold(False)
        shown.panel.refresh()
    question.asked.solve()
    lead, answer = answer_to(question.asked.details, question.asked.progress)
    return f"*{lead}:* {answer}" if lead else answer
