"""One published number, and how we recompute it."""

import math
from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Estimate:
    """Our value, with its Monte Carlo standard error (0 where nothing is random)."""

    value: float
    error: float = 0.0


@dataclass(frozen=True)
class Claim:
    """A row of the reproduction table. Each paper's module lists its own in ``CLAIMS``.

    Attributes
    ----------
    topic
        Groups the rows that one lesson shows, such as "gully".
    quantity
        What the number is, in words.
    published
        The paper's value, in the units that `compute` returns.
    compute
        Recomputes it, with a fixed seed. Raises `DataUnavailableError` if it needs the GPDD and
        that is not on the machine; it never downloads.
    rounding
        Half a unit of the last digit that the paper prints.
    published_error
        The paper's own Monte Carlo standard error, from its number of replicates.
    unit
        Printed after the value, such as "%".
    reason
        Why we differ, as far as is known. Empty for a row that is expected to agree.
    loosest
        The widest tolerance at which a match still means something.
    """

    topic: str
    quantity: str
    published: float
    compute: Callable[[], Estimate]
    rounding: float = 0.0
    published_error: float = 0.0
    unit: str = ""
    reason: str = ""
    loosest: float = math.inf

    def tolerance(self, ours: Estimate) -> float:
        """The rounding, and three standard errors of the difference."""
        return self.rounding + 3 * math.hypot(ours.error, self.published_error)

    def differs(self, ours: Estimate) -> bool:
        """Whether the two are further apart than the tolerance."""
        allowed = self.tolerance(ours) + 1e-12 * abs(self.published)
        return not abs(ours.value - self.published) <= allowed

    def agrees(self, ours: Estimate) -> bool:
        """Whether the two are within a tolerance that is narrow enough to mean something."""
        return not self.differs(ours) and self.tolerance(ours) <= self.loosest


def percent_error(percentage: float, trials: int) -> float:
    """The binomial standard error of a percentage of so many trials."""
    return math.sqrt(percentage * (100 - percentage) / trials)
