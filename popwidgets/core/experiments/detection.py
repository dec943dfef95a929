"""How often the test of density dependence finds it, in populations that are counted with error."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..census import Census
from ..checks import Floats
from ..fitting.regulation import shown_directly
from ..fitting.state_space.series import ESTIMATE, LogCounts

# What is tested: the true sizes, the counts as if they were exact, or the counts with their error.
ANALYSES = ("sizes", "exact", "allowing")
LONGEST, _SIZE = 100, 100.0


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

    def simulate(self, seed: int, replicate: int) -> tuple[Floats, Floats]:
        """One population's true sizes, and its counts with a row for each visit of the year."""
        # Always the full length, so that more years carry on the same history.
        draws = np.random.default_rng([seed, replicate]).standard_normal((3, LONGEST))
        logs, carried = self.sigma * draws[0, : self.years], 1 - self.return_rate
        # A regulated population starts with all the luck that it carries from earlier years.
        logs[0] *= np.linalg.norm(carried ** np.arange(LONGEST)) if self.return_rate else 0
        for year in range(1, self.years):
            logs[year] += carried * logs[year - 1]
        errors = self.error * draws[1 : 2 + self.twice, : self.years]
        return _SIZE * np.exp(logs), _SIZE * np.exp(logs + errors)

    def findings(self, analysis: str, replicates: int, seed: int) -> Iterator[bool]:
        """Whether density dependence is shown, for one population after another."""
        rng = np.random.default_rng(seed)
        for replicate in range(replicates):
            sizes, counts = self.simulate(seed, replicate)
            logs = np.log(counts)
            tested = sizes if analysis == "sizes" else np.exp(logs.mean(axis=0))
            error = _error_of_mean(logs) if analysis == "allowing" else 0.0
            yield shown_directly(LogCounts.of(Census(tested), error), rng)


def _error_of_mean(logs: Floats) -> float | str:
    """Half the gap between two counts scatters as much as their mean does."""
    if len(logs) == 1:
        return ESTIMATE
    return float(np.sqrt(np.mean((logs[0] - logs[1]) ** 2)) / 2)
