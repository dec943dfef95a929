"""A step in the student's handout, and in the instructor's copy."""

from contextlib import suppress
from dataclasses import replace

from ...core.errors import PopwidgetsError
from ...kit.charts.picture import Picture
from ...kit.charts.still import still_of
from ...teaching import Sketch, Step, Task, printing
from ...teaching.questions import Question
from ...teaching.solutions import Demonstration
from .pencil import to_sketch_on, with_outcome

_OWN_SAMPLE = "On screen, each student has a sample of their own. This is only one of them."


def to_do(step: Step) -> str:
    """What follows a prediction is overleaf, as on screen it waits until the prediction is made."""
    opening, predict = step._opening._step, step.predict
    task = printing.asking(step.task._question) if step.task else ""
    if predict is None:
        return printing.step(opening, _figure(step) + task)
    set_up = replace(_picture(step), sentence="")
    figure = to_sketch_on(set_up, predict) if isinstance(predict, Sketch) else still_of(set_up)
    asked = printing.asking(predict._question)
    front = printing.ending_a_sheet(printing.step(opening, asked + figure))
    _withhold(step, False)
    back = _figure(step) + task
    _withhold(step, True)
    return front + (back and printing.step_continued(opening, back))


def solved(step: Step) -> str:
    """With the figure that its explanation is about. This leaves the panel moved."""
    _withhold(step, False)
    opening, predict = step._opening._step, step.predict
    outcome = answered(predict) if predict else ""
    if isinstance(predict, Sketch):
        outcome += with_outcome(_picture(step), predict)
    task = answered(step.task) if step.task else ""
    if step.panel is not None:
        with suppress(PopwidgetsError):
            Demonstration(step.panel, step._ending, {}).advance(1)
    why = printing.set_apart(printing.html_of(step._closing._step["text"]))
    if not isinstance(predict, Sketch):
        return printing.step(opening, outcome + _figure(step) + task) + why
    rest = printing.step_continued(opening, _figure(step) + task) if task or step._ending else ""
    return printing.step(opening, outcome) + rest + why


def answered(question: Question) -> str:
    """With its answer. A task is done on its panel."""
    if isinstance(question, Task) and question._solution is not None:
        question._on_show(None, {"share": 1, "afresh": True}, None)
    return printing.answered(question._question, question._progress)


def _withhold(step: Step, withhold: bool) -> None:
    step._on_stage(None, {"withhold": withhold}, None)


def _picture(step: Step) -> Picture:
    picture = step.panel._still() if step.panel else Picture("")
    return replace(picture, notes=[*picture.notes, _OWN_SAMPLE]) if step._sample else picture


def _figure(step: Step) -> str:
    return still_of(_picture(step)) if step.panel else ""
