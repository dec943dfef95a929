"""A risk with its band, and how it is put in words."""

from dataclasses import KW_ONLY, dataclass

import numpy as np
import pandas as pd

from .. import checks
from ..census import Census
from ..checks import Floats
from ..display import Summarised, percent, show
from .plausible import TITLES


@dataclass(frozen=True, repr=False, eq=False)
class Risk(Summarised):
    """The result of `risk`. Never quote `probability` without its `interval`.

    Attributes
    ----------
    probability
        The chance of being at `threshold` or below at some census within `horizon` steps.
    start
        The size that the futures start from: the last count, unless another was given.
    notes
        What it rests on, in words.
    """

    census: Census
    probability: float
    start: float
    threshold: float
    horizon: int
    notes: tuple[str, ...]
    _: KW_ONLY
    _weights: dict[str, float]
    # For each model, a row a draw of its parameters, and a column a step.
    _chances: dict[str, Floats]
    _paths: Floats

    def interval(self, level: float = 0.9) -> tuple[float, float]:
        """The band that spans the central `level` of the chances under every plausible model."""
        low, high = self._band(level, slice(-1, None))
        return float(low[0]), float(high[0])

    def by_step(self, level: float = 0.9) -> pd.DataFrame:
        """The `probability` within each number of steps, and its band from `low` to `high`."""
        low, high = self._band(level, slice(None))
        columns = {
            "probability": weighted_mean(self._weights, self._chances),
            "low": low,
            "high": high,
        }
        return pd.DataFrame(columns).rename_axis("steps")

    @property
    def models(self) -> pd.DataFrame:
        """A row a plausible model: its `weight`, its `probability`, and its 90% band."""
        rows = {
            name: (self._weights[name], it[:, -1].mean(), *np.quantile(it[:, -1], [0.05, 0.95]))
            for name, it in self._chances.items()
        }
        columns = ["weight", "probability", "low", "high"]
        return pd.DataFrame.from_dict(rows, "index", columns=columns).rename_axis("model")

    def _band(self, level: float, steps: slice) -> tuple[Floats, Floats]:
        tail = (1 - checks.confidence(level)) / 2
        ends = np.array(
            [np.quantile(it[:, steps], [tail, 1 - tail], axis=0) for it in self._chances.values()]
        )
        # A few dire draws can lift the mean above the band.
        mean = weighted_mean(self._weights, self._chances)[steps]
        return np.minimum(ends[:, 0].min(axis=0), mean), np.maximum(ends[:, 1].max(axis=0), mean)

    def _figure(self) -> str:
        """As "about 44% (90% band: 3% to 97%)"."""
        figure, (low, high) = chance(self.probability), map(chance, self.interval())
        spread = f"90% band: {low} to {high}" if low != high else "so is its whole 90% band"
        return f"{'about ' * figure[0].isdigit()}{figure} ({spread})"

    def _in_words(self) -> str:
        return (
            f"The chance of falling from {show(self.start)} to {show(self.threshold)} within "
            f"{self.census._span(self.horizon)} is {self._figure()}."
        )

    def _summary(self) -> tuple[str, list[tuple[str, str]], tuple[str, ...]]:
        rows = [
            (TITLES[str(name)], f"{chance(it.probability)} ({chance(it.low)} to {chance(it.high)})")
            for name, it in self.models.iterrows()
        ]
        return self._in_words(), rows, self.notes


def chance(share: float) -> str:
    """No simulation makes an outcome certain, or tells one in 200 from less."""
    return "under 1%" if share < 0.01 else "over 99%" if share > 0.99 else percent(share)


def weighted_mean(weights: dict[str, float], chances: dict[str, Floats]) -> Floats:
    return np.minimum(sum(weights[name] * it.mean(axis=0) for name, it in chances.items()), 1.0)
