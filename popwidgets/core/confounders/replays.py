"""Can a fitted model produce the series that it was fitted to?"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from .. import checks
from ..census import Census
from ..checks import Floats
from ..display import Summarised, counted, show
from ..errors import PopwidgetsError
from ..fitting.result import Fit
from ..simulation import simulate

# A replay that strays this many times beyond the largest or smallest count has run away.
RUNAWAY = 1000
_MOST_LAGS = 12
_MOST_STEPS = 20_000


@dataclass(frozen=True, repr=False, eq=False)
class Replay(Summarised):
    """A fitted model run forward from the first count, with no further look at the data.

    Attributes
    ----------
    times, counts
        The census from its first positive count, a step apart; NaN where there is no count.
    skeleton
        The trajectory without noise.
    runs
        A row for each trajectory with noise.
    """

    times: Floats
    counts: Floats
    skeleton: Floats
    runs: Floats

    @property
    def exploded(self) -> int:
        """How many runs passed 1,000 times the largest count."""
        return int(self._too_high.sum())

    @property
    def collapsed(self) -> int:
        """How many of the other runs fell below a thousandth of the smallest count."""
        return int((self._too_low & ~self._too_high).sum())

    @cached_property
    def swing(self) -> pd.Series:
        """The largest size over the smallest, in the second half of the series.

        For the `counts`, for the `skeleton`, and the median for the `runs`.
        """
        late = np.flatnonzero(self.counts > 0)
        late = late[late.size // 2 :]
        with np.errstate(all="ignore"):
            ratios = [
                np.nan_to_num(np.max(sizes, -1) / np.min(sizes, -1), nan=math.inf, posinf=math.inf)
                for sizes in (self.counts[late], self.skeleton[late], self.runs[:, late])
            ]
        medians = [float(np.quantile(ratio, 0.5, method="lower")) for ratio in ratios]
        return pd.Series(medians, index=["counts", "skeleton", "runs"], name="swing")

    @cached_property
    def autocorrelation(self) -> pd.DataFrame:
        """The autocorrelation of ln N by lag: of the `counts`, and `low`, `median`, `high` of runs.

        `low` and `high` hold 95% of the runs that neither exploded nor collapsed. Runs are
        censused only when the real population was.
        """
        lags = np.arange(1, min(_MOST_LAGS, max(self.counts.size // 2, 1)) + 1)
        seen = self.counts > 0
        steady = _autocorrelations(self.runs[~(self._too_high | self._too_low)], seen, lags)
        steady = steady[np.isfinite(steady).all(axis=1)]
        band = np.full((3, lags.size), np.nan)
        if len(steady):
            band = np.quantile(steady, [0.025, 0.5, 0.975], axis=0)
        columns = dict(zip(("low", "median", "high"), band, strict=True))
        observed = _autocorrelations(self.counts[None], seen, lags)[0]
        return pd.DataFrame({"counts": observed, **columns}, index=pd.Index(lags, name="lag"))

    @property
    def strays(self) -> tuple[int, ...]:
        """The lags at which the counts' autocorrelation is outside the range of the runs."""
        table = self.autocorrelation
        outside = (table["counts"] < table["low"]) | (table["counts"] > table["high"])
        return tuple(table.index[outside].tolist())

    @property
    def notes(self) -> tuple[str, ...]:
        """The runs that ran away, in words."""
        total = f"of the {counted(len(self.runs), 'run')}"
        return tuple(
            f"{count:,} {total} {fate}."
            for count, fate in (
                (self.exploded, f"exploded past {RUNAWAY:,} times the largest count"),
                (self.collapsed, f"collapsed below 1/{RUNAWAY:,} of the smallest count"),
            )
            if count
        )

    @property
    def _too_high(self) -> np.ndarray:
        return self.runs.max(axis=1) > RUNAWAY * np.nanmax(self.counts)

    @property
    def _too_low(self) -> np.ndarray:
        return self.runs.min(axis=1) < self.counts[self.counts > 0].min() / RUNAWAY

    def summarised(self) -> tuple[str, list[tuple[str, str]], tuple[str, ...]]:
        rows = [(f"late swing of the {name}", f"{show(x)}-fold") for name, x in self.swing.items()]
        return f"Replay of {self.times.size:,} steps", rows, self.notes


def replay(
    fit: Fit, noise: float = 1.0, replicates: int = 1000, seed: checks.Seed = None
) -> Replay:
    """Run a fitted model from the first count, as in Fig. 1 of Getz & Lloyd-Smith (2006).

    `noise` is the process noise of the runs, as a multiple of the fitted σ.
    """
    if not isinstance(fit, Fit) or fit.census is None:
        raise PopwidgetsError(
            "fit must come from fitting a series of counts, such as pw.fit(census): pairs (N, r) "
            "have no trajectory to replay."
        )
    if fit.model is None:
        raise PopwidgetsError(
            "The best curve never crosses zero growth, so it has no K and cannot be replayed. Try "
            "another method or series."
        )
    spread = checks.number("noise", noise, 0, 1000) * fit.sigma
    times, counts = _on_the_step(fit.census)
    sigma, demographic = (0.0, spread**2) if fit.error_model == "demographic" else (spread, 0.0)
    start = float(counts[0])
    return Replay(
        times,
        counts,
        simulate(fit.model, times.size, 0, seed=0, start=start)[0],
        simulate(
            fit.model, times.size, sigma, replicates, seed, start=start, demographic=demographic
        ),
    )


def _on_the_step(census: Census) -> tuple[Floats, Floats]:
    """The counts from the first positive one, each at its nearest whole step."""
    known = ~np.isnan(census.counts) & (np.cumsum(census.counts > 0) > 0)
    times = census.times[known]
    if (times[-1] - times[0]) / census.step > _MOST_STEPS:
        raise PopwidgetsError(
            f"The series spans more than {_MOST_STEPS:,} steps, too many to replay. Choose a part "
            "of it with census.between(first, last)."
        )
    places, first = np.unique(np.rint((times - times[0]) / census.step), return_index=True)
    counts = np.full(int(places[-1]) + 1, np.nan)
    counts[places.astype(int)] = census.counts[known][first]
    return times[0] + census.step * np.arange(counts.size), counts


def _autocorrelations(sizes: Floats, seen: np.ndarray, lags: np.ndarray) -> Floats:
    logs = np.zeros(sizes.shape)
    logs[:, seen] = np.log(sizes[:, seen])
    logs[:, seen] -= logs[:, seen].mean(axis=1, keepdims=True)
    squares = (logs * logs).sum(axis=1)
    squares[squares < 1e-20] = np.nan  # a level line has no autocorrelation
    products = [np.einsum("ij,ij->i", logs[:, lag:], logs[:, :-lag]) for lag in lags]
    return np.column_stack(products) / squares[:, None]
