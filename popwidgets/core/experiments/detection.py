"""How often the test of density dependence finds it, in populations that are counted with error."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..census import Census
from ..checks import Floats
from ..fitting.regulation import LEVEL, p_values
from ..fitting.state_space.series import ESTIMATE, LogCounts

# What is tested: the true sizes, the counts as if they were exact, or the counts with their error.
ANALYSES = ("sizes", "exact", "allowing")
LONGEST, SIZE = 100, 100.0


@dataclass(frozen=True)
class Monitoring:
    """A Gompertz population, which is a random walk if `return_rate` is 0, and how it is counted.

    `sigma` and `error` are SDs of logarithms. With `twice`, each year has two independent counts.
    """

    return_rate: float
    sigma: float
    error: float
    years: int
    twice: bool

    def simulate(self, seed: int, replicates: int) -> tuple[Floats, Floats]:
        """True sizes, with a row a year and a column a population; and each visit's counts."""
        draws = _luck(seed, replicates)[:, : self.years]
        logs, carried = self.sigma * draws[0], 1 - self.return_rate
        # A regulated population starts with all the luck that it carries from earlier years.
        logs[0] *= np.linalg.norm(carried ** np.arange(LONGEST)) if self.return_rate else 0
        for year in range(1, self.years):
            logs[year] += carried * logs[year - 1]
        return SIZE * np.exp(logs), SIZE * np.exp(logs + self.error * draws[1 : 2 + self.twice])

    def share_found(self, analysis: str, replicates: int, seed: int) -> float:
        """The share of the populations in which density dependence is shown."""
        sizes, counts = map(np.log, self.simulate(seed, replicates))
        logs = sizes if analysis == "sizes" else counts.mean(axis=0)
        error: float | str = 0.0
        if analysis == "allowing" and not self.twice:
            error = ESTIMATE
        elif analysis == "allowing" and self.error:
            # Half the gap between two counts scatters as much as their mean does.
            logs, error = logs / np.sqrt(np.mean((counts[0] - logs) ** 2, axis=0)), 1.0
        design = LogCounts.of(Census(np.ones(self.years)), error)
        return float((p_values(design, logs) <= LEVEL).mean())


@lru_cache(maxsize=2)
def _luck(seed: int, replicates: int) -> Floats:
    """Always the full length, so that more years carry on the same history."""
    rngs = (np.random.default_rng([seed, replicate]) for replicate in range(replicates))
    return np.stack([rng.standard_normal((3, LONGEST)) for rng in rngs], axis=2)
