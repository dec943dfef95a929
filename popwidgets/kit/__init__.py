"""What a new panel is made of. The guide to writing lessons has an example."""

from .browser.channel import Download
from .charts.axis import Axis
from .charts.chart import Chart, Pointer
from .charts.picture import Markup, Picture, Table
from .controls.settings import Choice, Frame, Number, Seed, Switch, Text, Times, Whole, action
from .palette import COMPARISON, DATA, FIT, GUIDE, INK, KINDS, TRUTH, WARNING, YOURS
from .panels.panel import Panel
from .panels.runner import Progress

__all__ = [
    "COMPARISON", "DATA", "FIT", "GUIDE", "INK", "KINDS", "TRUTH", "WARNING", "YOURS",
    "Axis", "Chart", "Choice", "Download", "Frame", "Markup", "Number", "Panel", "Picture",
    "Pointer", "Progress", "Seed", "Switch", "Table", "Text", "Times", "Whole", "action",
]  # fmt: skip
