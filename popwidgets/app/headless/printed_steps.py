"""A step in the student's handout, and in the instructor's copy."""

from contextlib import suppress
from dataclasses import replace

from ...core.errors import PopwidgetsError
from ...kit.charts.picture import Picture
from ...kit.charts.still import still_of
from ...teaching import printing
from ...teaching.asked import Asked
from ...teaching.drawing import Drawing
from ...teaching.stages import Stages
from .pencil import to_sketch_on, with_outcome

_OWN_SAMPLE = "On screen, each student has a sample of their own. This is only one of them."


def to_do(step: Stages) -> str:
    """What follows a prediction is overleaf, as on screen it waits until the prediction is made."""
    opening, predict = step.opening, step.predict
    task = printing.asking(step.task.details) if step.task else ""
    if step.cases:
        return _to_call(step, task)
    if predict is None:
        return printing.step(opening, _figure(step) + task)
    set_up = replace(_picture(step), sentence="")
    figure = to_sketch_on(set_up, predict) if isinstance(predict, Drawing) else still_of(set_up)
    asked = printing.asking(predict.details)
    front = printing.ending_a_sheet(printing.step(opening, asked + figure))
    step.withhold(False)
    back = _figure(step) + task
    step.withhold(True)
    return front + (back and printing.step_continued(opening, back))


def _to_call(step: Stages, task: str) -> str:
    """The first case, with its outcome overleaf."""
    assert step.cases and step.logic
    stated = step.cases.progress.get("live", "")
    front = printing.step(step.opening, still_of(replace(step.still(), sentence=stated)) + task)
    unsolved = step.logic.state
    step.withhold(False)
    step.cases.solve()
    back = still_of(replace(step.still(), sentence=step.cases.progress.get("answer", "")))
    step.logic.restore(unsolved)  # an export goes on to record this same panel
    step.withhold(True)
    return printing.ending_a_sheet(front) + printing.step_continued(step.opening, back)


def solved(step: Stages) -> str:
    """With the figure that its explanation is about. This leaves the panel moved."""
    step.withhold(False)
    opening, predict = step.opening, step.predict
    outcome = answered(predict) if predict else ""
    if isinstance(predict, Drawing):
        outcome += with_outcome(_picture(step), predict)
    task = answered(step.task) if step.task else ""
    with suppress(PopwidgetsError):
        step.explain()
    why = printing.set_apart(printing.html_of(step.explanation))
    if not isinstance(predict, Drawing):
        return printing.step(opening, outcome + _figure(step) + task) + why
    rest = printing.step_continued(opening, _figure(step) + task) if task or step.ending else ""
    return printing.step(opening, outcome) + rest + why


def answered(question: Asked) -> str:
    """With its answer. A task is done on its panel."""
    question.solve()
    return printing.answered(question.details, question.progress)


def _picture(step: Stages) -> Picture:
    picture = step.still()
    return replace(picture, notes=[*picture.notes, _OWN_SAMPLE]) if step.sample else picture


def _figure(step: Stages) -> str:
    return still_of(_picture(step)) if step.logic else ""
