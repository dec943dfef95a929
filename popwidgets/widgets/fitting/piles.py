"""A histogram that fills up one series at a time."""

from typing import Any

import numpy as np

from ...core.checks import Floats
from ...kit import FIT, Axis, Chart


def pile_axis(label: str, heights: Floats, least: int = 4) -> Axis:
    """Doubling the axis now and then is easier to follow than stretching it at each frame."""
    doublings = np.ceil(np.log2(max(heights.max(), least) / least))
    return Axis(label, 0, 1.1 * least * 2**doublings, whole=True)


def mark_latest(chart: Chart, x: Any, height: Any) -> None:
    """A mark just over the bar that the latest series fell into."""
    above = height + 0.04 * (chart.y.high or 0)
    chart.points(x, above, FIT, "this series", marker="diamond", size=10)
