"""A risk with its band, and how it is put in words."""

from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np
import pandas as pd

from .. import checks
from ..census import Census
from ..checks import Floats
from ..display import Plotted, Summarised, percent, show
from .models import TITLES

# A model counts in full in the band if it has this share of the leading one's weight.
_PLAUSIBLE = 0.05


@dataclass(frozen=True, repr=False, eq=False)
class Risk(Summarised, Plotted):
    """The result of `risk`. Never quote `probability` without its `interval`.

    Attributes
    ----------
    probability
        The chance that the true size is at `threshold` or below at some census within `horizon`
        steps.
    counted
        The chance that a count is, with its error. This is the one that later counts can check.
    start
        The size that the futures start from: the last count, unless another was given.
    notes
        What it rests on, in words.
    """

    census: Census
    probability: float
    counted: float
    start: float
    threshold: float
    horizon: int
    notes: tuple[str, ...]
    _: KW_ONLY
    # For each set of parameters: its model, its weight, its chance by each step, and a few paths.
    _names: Any
    _shares: Floats
    _chances: Floats
    _logs: Floats
    # The two chances by each step.
    _true: Floats
    _counted: Floats

    def interval(self, level: float = 0.9) -> tuple[float, float]:
        """The band of `probability`: how much it depends on what the counts leave unknown."""
        low, high = self._band(level, slice(-1, None))
        return float(low[0]), float(high[0])

    def by_step(self, level: float = 0.9) -> pd.DataFrame:
        """Within each number of steps: `probability`, its band `low` to `high`, and `counted`."""
        low, high = self._band(level, slice(None))
        columns = {"probability": self._true, "low": low, "high": high, "counted": self._counted}
        return pd.DataFrame(columns).rename_axis("steps")

    def sizes(self, level: float = 0.9) -> pd.DataFrame:
        """The `median` true size after each number of steps, and its range from `low` to `high`."""
        tail = (1 - checks.confidence(level)) / 2
        ends = self._sizes_at([tail, 0.5, 1 - tail], slice(None))
        return pd.DataFrame(ends.T, columns=["low", "median", "high"]).rename_axis("steps")

    @property
    def models(self) -> pd.DataFrame:
        """A row a model: its `weight`, its `probability`, and its 90% band."""
        rows = {}
        for name in dict.fromkeys(self._names.tolist()):
            mine = self._names == name
            chances = self._chances[mine, -1]
            ends = np.quantile(chances, [0.05, 0.95])
            rows[name] = self._shares[mine].sum(), chances.mean(), *ends
        columns = ["weight", "probability", "low", "high"]
        return pd.DataFrame.from_dict(rows, "index", columns=columns).rename_axis("model")

    def _band(self, level: float, steps: slice) -> tuple[Floats, Floats]:
        """It spans the central `level` of each plausible model, and less of the others."""
        tail = (1 - checks.confidence(level)) / 2
        # A few dire draws can lift the mean above every model's range.
        ends = [self._true[steps]]
        models = [self._names == name for name in set(self._names.tolist())]
        weights = [self._shares[mine].sum() for mine in models]
        for mine, weight in zip(models, weights, strict=True):
            if (cut := tail * max(_PLAUSIBLE * max(weights) / (weight + 1e-300), 1)) < 0.5:
                ends += [*np.quantile(self._chances[mine, steps], [cut, 1 - cut], axis=0)]
        return np.min(ends, axis=0), np.max(ends, axis=0)

    def _sizes_at(self, shares: list[float], steps: slice) -> Floats:
        draws, kept, _ = self._logs.shape
        logs = self._logs[:, :, steps].reshape(draws * kept, -1)
        return np.exp(np.minimum(_quantiles(logs, self._shares.repeat(kept), shares), 700))

    def _lower_after(self, steps: int) -> float:
        """The chance that the true size is then below what it is now."""
        return float(self._shares @ (self._logs[:, :, steps] < self._logs[:, :, 0]).mean(axis=1))

    def futures(self, count: int) -> Floats:
        """The sizes in some futures, a row each, from the models in proportion to their weights."""
        draws = np.searchsorted(self._shares.cumsum(), (np.arange(count) + 0.5) / count)
        return np.exp(np.minimum(self._logs[draws, np.arange(count) % self._logs.shape[1]], 700))

    def figure_in_words(self) -> str:
        """As "about 44% (90% band: 3% to 97%)"."""
        figure, (low, high) = chance(self.probability), map(chance, self.interval())
        spread = f"90% band: {low} to {high}" if low != high else "so is its whole 90% band"
        return f"{'about ' * figure[0].isdigit()}{figure} ({spread})"

    def in_words(self) -> str:
        return (
            f"The chance of falling from {show(self.start)} to {show(self.threshold)} within "
            f"{self.census.span_in_words(self.horizon)} is {self.figure_in_words()}."
        )

    def summarised(self) -> tuple[str, list[tuple[str, str]], tuple[str, ...]]:
        rows = [("of a count that low", chance(self.counted))]
        rows += [
            (f"if {TITLES[str(name)]}", f"{chance(it.probability)}; weight {percent(it.weight)}")
            for name, it in self.models.iterrows()
        ]
        return self.in_words(), rows, self.notes


def chance(share: float) -> str:
    """No simulation makes an outcome certain, or tells one in 200 from less."""
    return "under 1%" if share < 0.01 else "over 99%" if share > 0.99 else percent(share)


def _quantiles(values: Floats, weights: Floats, shares: list[float]) -> Floats:
    """Of each column, whose rows have these weights. The result has a row for each share."""
    order = values.argsort(axis=0)
    below = weights[order].cumsum(axis=0) / weights.sum()
    places = np.array([(below < share).sum(axis=0) for share in shares]).clip(max=len(values) - 1)
    return np.take_along_axis(values, np.take_along_axis(order, places, axis=0), axis=0)
