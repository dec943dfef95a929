"""The steps and questions of a lesson, and the sheet that gathers a student's answers."""

from .answer_sheet import AnswerSheet
from .call import Call
from .following import Commentary, Task
from .questions import Choice, Number, Predict, Text
from .recall import Recall
from .sketch import Sketch
from .step import Step
from .vote import Vote

__all__ = [
    "AnswerSheet", "Call", "Choice", "Commentary", "Number", "Predict", "Recall", "Sketch", "Step",
    "Task", "Text", "Vote",
]  # fmt: skip
