"""The base of panels that simulate one of the scenarios of Clark et al. (2010)."""

from typing import Any

from ...core.experiments import Scenario
from ...kit import Choice, Number, Panel, Whole

METHODS = {"exact": "Exact", "nelder-mead": "Nelder–Mead (the paper's)", "sibly": "Sibly's grid"}
METHOD_HINT = (
    "Exact finds the best θ from 0.001 to 100. Nelder–Mead walks uphill until it tires. "
    "Sibly's grid tries a list of θ from −32 to 32."
)
COUNTING, MORE = "How it is counted", "More"
# The time that each method takes for one count, relative to the exact one.
_COST = {"exact": 1, "nelder-mead": 20, "sibly": 2}
_QUICK_WORK = 110_000


def is_quick(counts: int, method: str) -> bool:
    """Whether so many counts can be fitted between two frames of a drag."""
    return counts * _COST[method] <= _QUICK_WORK


def _only(*kinds: str) -> dict[str, Any]:
    return {"when": lambda panel: panel.kind in kinds}


class ScenarioPanel(Panel):
    """The settings of a `Scenario`, all but θ, and the method of fitting.

    Parameters
    ----------
    kind
        Whether the population stays near K, recovers from a low start, or follows a K that cycles.
    return_rate
        The true r_m·θ. A recovering population's r_m is set by how long it takes to recover.
    start
        A recovering population's first size, as a share of K.
    amplitude
        How far a cycling K swings each way, as a share of its mean.
    phase
        Where in K's cycle the counts begin.
    sigma
        The standard deviation of the growth rate from year to year.
    length
        How many counts each series has.
    counting
        Whether a count is off by a percentage, or is a Poisson draw.
    error_percent
        The standard deviation of a count, as a percentage of the true size.
    method
        How each series is fitted, as for `fit`.
    K
        The true carrying capacity, which matters for Poisson counts.
    replicates
        How many series are simulated and fitted.
    """

    kind = Choice(
        "stationary",
        {"stationary": "Stays near K", "recovering": "Recovers", "sinusoidal": "K rises and falls"},
        "The population",
    )
    return_rate = Number(
        0.5, 0.05, 2, "Return rate r_m·θ", least=1e-3, most=4, **_only("stationary", "sinusoidal")
    )
    start = Number(0.1, 0.02, 1, "First size ÷ K", log=True, least=1e-4, **_only("recovering"))
    amplitude = Number(1 / 3, 0, 0.9, "Amplitude ÷ K", **_only("sinusoidal"))
    phase = Number(0.0, 0, 360, "Phase (degrees)", step=5, least=-360, **_only("sinusoidal"))
    sigma = Number(0.1, 0, 0.5, "Process error σ", most=2)
    length = Whole(20, 10, 100, "Counts in a series", log=True, least=5, most=500, group=COUNTING)
    counting = Choice(
        "percent",
        {"percent": "A percentage", "poisson": "Poisson"},
        "Kind of error",
        group=COUNTING,
    )
    error_percent = Number(
        0.0,
        0,
        40,
        "Observation error τ (%)",
        step=1,
        most=100,
        group=COUNTING,
        when=lambda panel: panel.counting == "percent",
    )
    method = Choice("exact", METHODS, "Fitting method", group=COUNTING, hint=METHOD_HINT)
    K = Number(100.0, 10, 1e4, "True K", log=True, least=2, most=1e12, group=MORE)
    replicates = Whole(1000, 10, 10_000, "Series simulated", slider=False, group=MORE)

    def _scenario(self, theta: float = 1.0) -> Scenario:
        return Scenario(
            self.kind,
            theta,
            self.return_rate,
            self.K,
            self.sigma,
            self.length,
            "poisson" if self.counting == "poisson" else self.error_percent / 100,
            self.start,
            amplitude=self.amplitude,
            phase=self.phase,
        )
