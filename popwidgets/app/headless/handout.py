"""A lesson on paper: every figure as it starts, with room to write or with the answers."""

import os
from collections.abc import Iterator, Mapping
from html import escape
from itertools import pairwise
from pathlib import Path
from typing import Any

import ipywidgets

from ...kit.browser.scripts import source_of
from ...kit.charts.still import paragraph, still_of
from ...kit.panels.logic import logic_of
from ...kit.panels.panel import Panel
from ...markdown import terms_in
from ...teaching import AnswerSheet, Predict, Recall, Step, printing
from ...teaching.questions import Question
from ..lesson import Lesson
from .printed_steps import answered, solved, to_do
from .process import Report, answer_with
from .running import Output, parts_of, run

_STYLE = Path(__file__).with_suffix(".css").read_text(encoding="utf-8")
_OPTIONAL = '<div class="pw-new-page"></div>'
_PAGING = source_of("paging")


def handout(lesson: Lesson, outputs: Mapping[int, list[Output]], answers: bool = False) -> str:
    """An article with its style and script. Working out the `answers` leaves the panels moved."""
    for widget in (it for shown in outputs.values() for output in shown for it in parts_of(output)):
        if isinstance(widget, Panel):
            widget.refresh()
    pieces: list[Output] = []
    optional = _first_optional(lesson)
    for number, cell in enumerate(lesson.cells, 1):
        if cell.cell_type == "code":
            pieces += [it for output in outputs[number] for it in _shown_in(output)]
        elif cell.cell_type == "markdown" and not _heads_the_sheet(cell, outputs.get(number + 1)):
            pieces.append(_OPTIONAL * (number == optional))
            pieces.append(lesson.html_of(cell, {}))
            pieces.append(_under_exercises(cell, answers))
    pieces.insert(pieces.index(_OPTIONAL) if _OPTIONAL in pieces else len(pieces), _terms(pieces))
    pairs = pairwise([*(it for it in pieces if it != ""), ""])
    body = "".join(_printed(shown, following, answers) for shown, following in pairs)
    head = "Instructor's copy, with the answers" if answers else "Name:"
    kind = "pw-handout pw-with-answers" if answers else "pw-handout"
    return (
        f"<style>{_STYLE}</style><script>{_PAGING}</script>"
        f'<article class="{kind}">{paragraph(head, "pw-name")}{body}</article>'
    )


def _heads_the_sheet(cell: Any, below: list[Output] | None) -> bool:
    """The answer sheet is not printed, so neither is a heading that has nothing else under it."""
    is_heading = cell.source.startswith("#") and "\n" not in cell.source.strip()
    return is_heading and bool(below) and all(isinstance(it, AnswerSheet) for it in below or ())


def _first_optional(lesson: Lesson) -> int:
    """The cell that leads in to the folded sections. It starts a page, so they can be left out."""
    first = min(lesson.folds, default=0)
    is_led = first > 2 and lesson.cells[first - 2].source.startswith("## ")
    return first - 1 if is_led else 0


def _terms(pieces: list[Output]) -> str:
    """Also those of the explanations and replies, which a student meets only on screen."""
    parts = [part for it in pieces for part in parts_of(it)]
    steps = [it.stages for it in parts if isinstance(it, Step)]
    questions = [it.asked.details for it in parts if isinstance(it, Question)]
    questions += [asked for it in parts if isinstance(it, Recall) for asked in it.typical]
    trees = [it.opening["text"] + it.explanation for it in steps]
    trees += [nodes for it in questions for nodes in it["rich"].values()]
    texts = [it for it in pieces if isinstance(it, str)]
    terms = terms_in("".join([*texts, *map(printing.html_of, trees)]))
    lines = "".join(
        f"<p><strong>{escape(term)}.</strong> {printing.html_of(terms[term])}</p>"
        for term in sorted(terms, key=str.casefold)
    )
    return lines and f"<h2>Terms in this lesson</h2>{lines}"


def _under_exercises(cell: Any, answers: bool) -> str:
    card = cell.metadata.get("popwidgets")
    given = card.get("answers") if isinstance(card, dict) else None
    if not isinstance(given, list):
        return ""
    if not answers:
        return printing.ruled(2 * len(given))
    return printing.set_apart("".join(paragraph(f"{n}. {it}") for n, it in enumerate(given, 1)))


def _shown_in(output: Output) -> Iterator[Output]:
    """What is printed of an output, with the boxes round it taken away."""
    if isinstance(output, str):
        yield _block(output)
    elif isinstance(output, Step | Question | Recall | Panel | ipywidgets.HTML):
        yield output
    else:
        for child in getattr(output, "children", ()):
            yield from _shown_in(child)


def _printed(shown: Output, following: Output, answers: bool) -> str:
    if isinstance(shown, Step):
        return solved(shown.stages) if answers else to_do(shown.stages)
    if isinstance(shown, Panel):
        title, picture = shown.live_view.status.title, logic_of(shown).still()
        figure = f"<h4>{escape(title)}</h4>{still_of(picture)}"
        return f'<section class="pw-printed-panel">{figure}</section>'
    if isinstance(shown, ipywidgets.HTML):
        return _block(shown.value)
    if isinstance(shown, Recall):
        return "".join(
            printing.answered(it, {}) if answers else printing.asking(it) for it in shown.typical
        )
    if not isinstance(shown, Question):
        return str(shown)
    if answers:
        return answered(shown.asked)
    asked = printing.asking(shown.asked.details)
    # Predictions in a row are in sight together on screen too.
    is_last = isinstance(shown, Predict) and not isinstance(following, Predict)
    is_followed_by_outcome = is_last and "concept" not in shown.asked.details
    return printing.ending_a_sheet(asked) if is_followed_by_outcome else asked


def _block(html: str) -> str:
    """A page can start only at a block, which an image or bare text is not."""
    return f"<div>{html}</div>"


def _work(_report: Report, notebook: Path, copies: str) -> list[str]:
    """The student's copy, and with "both" the instructor's too."""
    if copies != "both" and hasattr(os, "nice"):
        os.nice(10)  # a class may be waiting for the same processor
    lesson = Lesson.at(notebook).checked()
    outputs = run(lesson.cells, notebook.parent, go_on=copies != "both")
    wanted = [False, True] if copies == "both" else [False]
    return [handout(lesson, outputs, answers) for answers in wanted]


if __name__ == "__main__":
    answer_with(_work)
