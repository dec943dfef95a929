"""A prediction that the student draws or places on a chart."""

from collections.abc import Callable, Sequence
from typing import Any

from ..core import checks
from .drawing import Drawing
from .markup import Wording
from .questions import Question


class Sketch(Question):
    """A prediction that is drawn or placed on a chart of a `Step`, and stays beside the outcome.

    Parameters
    ----------
    key, prompt, reveal
        As for `Predict`.
    chart
        The name of the chart.
    outcome
        What happens: a number for each of `at`, or a function of the panel that gives them.
    at
        The values of x at which the student sets the height of a line. With none, the student
        places one mark along the x axis, and `outcome` is one number.
    tolerance
        How near counts as close, as a share of the axis's length.
    """

    _kind = "predict"

    def __init__(
        self,
        key: str,
        prompt: str,
        chart: str,
        outcome: float | Sequence[float] | Callable[[Any], Any],
        at: Sequence[float] = (),
        tolerance: float = 0.12,
        reveal: str = "",
    ) -> None:
        drawing, wording = Drawing(chart, outcome, at), Wording()
        super().__init__(
            key,
            prompt,
            wording,
            drawing,
            sketch=True,
            follows=True,
            tolerance=checks.number("tolerance", tolerance, 0, 1),
            explanation=wording("reveal", reveal, required=False),
        )
