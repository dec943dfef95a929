"""The steps and questions of a lesson, and the sheet that gathers a student's answers."""

from .answer_sheet import AnswerSheet
from .following import Commentary, Task
from .questions import Choice, Number, Predict, Text
from .recall import Recall
from .sketch import Sketch
from .step import Step

__all__ = [
    "AnswerSheet", "Choice", "Commentary", "Number", "Predict", "Recall", "Sketch", "Step", "Task",
    "Text",
]  # fmt: skip
