"""The pairs bootstrap: resample the transitions, and fit each resample."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .. import checks
from ..checks import Floats
from ..display import Plotted, Summarised, show, symbol
from ..errors import PopwidgetsError
from .solvers.solution import STATUSES

BLOCK_VALUES = 2**16
_MOST_DRAWS = 5 * 10**8
_STATUS_TYPE = pd.CategoricalDtype(list(STATUSES))


@dataclass(frozen=True, repr=False, eq=False)
class Bootstrap(Summarised, Plotted):
    """Fits to resamples of the transitions.

    Attributes
    ----------
    samples
        A row a resample: the model's parameters, `sigma` and `status`. None is left out.
    draws
        How often each transition was drawn: a row a resample, a column a transition. A fit
        with measurement error refits simulated counts instead, and these are then all 1.
    """

    samples: pd.DataFrame
    draws: NDArray[np.uint8]
    estimates: Mapping[str, float]

    @classmethod
    def of_simulations(
        cls, rows: list[dict[str, Any]], estimates: Mapping[str, float], transitions: int
    ) -> "Bootstrap":
        """From fits to simulated counts, each with its `status`."""
        samples = pd.DataFrame(rows).astype({"status": _STATUS_TYPE})
        draws = np.broadcast_to(np.uint8(1), (len(rows), transitions))
        return cls(samples, draws, estimates)

    @property
    def statuses(self) -> dict[str, int]:
        """How many resamples ended in each status."""
        counts = self.samples["status"].value_counts()
        return {status: int(counts[status]) for status in STATUSES}

    def interval(self, name: str, level: float = 0.9) -> tuple[float, float]:
        """The percentile interval, over every resample that gave a value.

        Fits that failed or ended at a limit count too: leaving them out would narrow the interval
        just where the data say least.
        """
        checks.one_of("name", name, self.samples.columns.drop("status"))
        return central_interval(self.samples[name].to_numpy(), checks.confidence(level))

    def summarised(self) -> tuple[str, list[tuple[str, str]], list[str]]:
        rows = [
            (symbol(name), " to ".join(map(show, self.interval(name))))
            for name in self.samples.columns.drop("status")
        ]
        tally = ", ".join(f"{status} {n:,}" for status, n in self.statuses.items() if n)
        return f"90% intervals from {len(self.samples):,} resamples", rows, [f"Fits: {tally}."]


def central_interval(values: Floats, level: float) -> tuple[float, float]:
    """The central `level` of the finite values."""
    known = values[np.isfinite(values)]
    if known.size == 0:
        return math.nan, math.nan
    low, high = np.quantile(known, [(1 - level) / 2, (1 + level) / 2])
    return float(low), float(high)


def drawn(resamples: int, n: int, seed: checks.Seed) -> NDArray[np.uint8]:
    """How often each of `n` transitions is drawn: a row a resample."""
    resamples = checks.whole("resamples", resamples, 1)
    if resamples * n > _MOST_DRAWS:
        raise PopwidgetsError(
            f"{resamples:,} resamples of {n:,} transitions are too many to hold. Ask for at most "
            f"{_MOST_DRAWS // n:,}."
        )
    rng = checks.generator(seed)
    block = max(1, BLOCK_VALUES // n)
    draws = np.empty((resamples, n), dtype=np.uint8)
    for start in range(0, resamples, block):
        some = draws[start : start + block]
        picks = rng.integers(n, size=some.shape) + n * np.arange(len(some))[:, None]
        some[:] = np.bincount(picks.ravel(), minlength=some.size).reshape(some.shape)
    draws.flags.writeable = False
    return draws


def status_column(codes: Floats) -> pd.Categorical:
    """Status codes as words."""
    return pd.Categorical.from_codes(codes.astype(np.int8), dtype=_STATUS_TYPE)
