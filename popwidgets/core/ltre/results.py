"""What the LTREs return. Each says what was observed, what was explained and what is left."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ..checks import Floats, confidence, one_of
from ..display import Plotted, Summarised, percent, show
from ..errors import PopwidgetsError

EFFECTS = (
    "mean, direct",
    "mean, through structure",
    "sd, direct",
    "sd, through structure",
    "timing",
)


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class _Decomposition(Summarised, Plotted):
    notes: tuple[str, ...]
    samples: dict[str, Floats] = field(repr=False)

    @property
    def draws(self) -> int:
        """How many posterior draws went in. With more than one, the results are their means."""
        return len(self.samples["observed"])

    def interval(self, name: str = "contributions", level: float = 0.95) -> tuple[Any, Any]:
        """The (low, high) equal-tailed interval over posterior draws, shaped like `name` itself.

        `name` is "contributions", "observed", "explained" or "residual", or for two periods
        "start_effect".
        """
        samples = self.samples[one_of("name", name, self.samples)]
        tail = (1 - confidence(level)) / 2
        if self.draws < 2:
            raise PopwidgetsError(
                "An interval needs posterior draws, and a summary of them is not enough. Give a "
                "table with a row a draw and columns such as phi[3], tables with a column named "
                "'draw', or arrays of draws × steps × columns."
            )
        low, high = np.quantile(samples, [tail, 1 - tail], axis=0)
        like = getattr(self, name)
        if isinstance(like, float):
            return float(low), float(high)
        return like * 0 + low, like * 0 + high

    def _balance(self, observed: str) -> list[tuple[str, str]]:
        labels = {"explained": "explained", "observed": observed, "residual": "residual"}
        return [
            (label, show(getattr(self, name)) + self._range(self.samples[name]))
            for name, label in labels.items()
        ]

    def _range(self, samples: Floats) -> str:
        if self.draws < 2:
            return ""
        low, high = np.quantile(samples, [0.025, 0.975])
        return f" (95%: {show(low)} to {show(high)})"


def balance(
    contributions: Floats, observed: Floats, axis: Any = -1, besides: Floats | float = 0.0
) -> dict[str, Floats]:
    """The four quantities of every LTRE, for each draw. `besides` is explained as well."""
    explained = contributions.sum(axis=axis) + besides
    return {
        "contributions": contributions,
        "observed": observed,
        "explained": explained,
        "residual": observed - explained,
    }


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class VarianceLTRE(_Decomposition):
    """The variance of a growth rate over time, split among its causes.

    Attributes
    ----------
    contributions
        By vital rate and, for the transient LTRE, by stage. One can be negative, when it varies
        against the others.
    observed, explained, residual
        The variance, the sum of the contributions, and the first less the second.
    covariances
        cov(x_i, x_j) s_i s_j for every pair. Its rows sum to the contributions.
    sensitivities
        s, at the means over time.
    growth
        The growth rate whose variance this is, step by step.
    structure_share
        The stages' part of what is explained; NaN if nothing varied.
    """

    contributions: pd.Series
    observed: float
    explained: float
    residual: float
    covariances: pd.DataFrame
    sensitivities: pd.Series
    growth: pd.Series
    structure_share: float

    @property
    def shares(self) -> pd.Series:
        """The contributions as fractions of their sum."""
        return self.contributions / (self.explained if self.explained > 0 else np.nan)

    def summarised(self) -> tuple[str, Sequence[tuple[str, str]], Sequence[str]]:
        rows = []
        for i, (name, value) in enumerate(self.contributions.items()):
            spread = self._range(self.samples["contributions"][:, i])
            share = f", {percent(value / self.explained)}" if self.explained > 0 else ""
            rows.append((str(name), f"{show(value)}{spread}{share}"))
        title = f"Contributions to the variance of the {self.growth.name} growth rate"
        return title, rows + self._balance("observed variance"), self.notes


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class SequentialLTRE(_Decomposition):
    """Each step-to-step change in a growth rate, split among its causes.

    Attributes
    ----------
    contributions
        A row a change, labelled with the later of its two steps; a column a rate or stage.
    observed, explained, residual
        Each change, the sum of its contributions, and the first less the second.
    growth
        The growth rate that changes, step by step.
    """

    contributions: pd.DataFrame
    observed: pd.Series
    explained: pd.Series
    residual: pd.Series
    growth: pd.Series

    def summarised(self) -> tuple[str, Sequence[tuple[str, str]], Sequence[str]]:
        sizes = [*self.contributions.abs().mean().items()]
        sizes += [(n, getattr(self, n).abs().mean()) for n in ("explained", "observed", "residual")]
        title = f"Mean size of contributions to changes in the {self.growth.name} growth rate"
        return title, [(str(name), show(size)) for name, size in sizes], self.notes


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class PeriodsLTRE(_Decomposition):
    """The difference in ln λ_g between two periods, split among its causes.

    Attributes
    ----------
    contributions
        A row a rate. The columns are the effects of the change in its mean and in its standard
        deviation, each direct and through structure. The integrated method adds "timing".
    observed, explained, residual
        ln λ_g of period b less that of a, the sum of the effects, and the first less the second.
    elasticities
        The real-time elasticities of the population midway between the periods, laid out like the
        first four columns of `contributions`.
    mean_growth
        λ_g of periods a and b.
    start_effect
        The effect of the periods' different starting structures. The integrated method counts it
        as explained. With "koons" it is a first-order estimate of part of the residual.
    method
        "integrated" or "koons".
    """

    contributions: pd.DataFrame
    observed: float
    explained: float
    residual: float
    elasticities: pd.DataFrame
    mean_growth: tuple[float, float]
    start_effect: float
    method: str

    def summarised(self) -> tuple[str, Sequence[tuple[str, str]], Sequence[str]]:
        rows = []
        for i, (name, effects) in enumerate(self.contributions.iterrows()):
            spread = self._range(self.samples["contributions"][:, i].sum(axis=-1))
            parts = f"{show(effects.filter(like='structure').sum())} through structure"
            if "timing" in effects:
                parts += f", {show(effects['timing'])} from timing"
            rows.append((str(name), f"{show(effects.sum())}{spread}, {parts}"))
        start = show(self.start_effect) + self._range(self.samples["start_effect"])
        explained, observed, residual = self._balance("observed difference")
        if self.method == "koons":
            rows += [explained, observed, residual, ("of which, unequal starts", start)]
        else:
            rows += [("starting structure", start), explained, observed]
        return "Contributions to the difference in ln λ_g between two periods", rows, self.notes
