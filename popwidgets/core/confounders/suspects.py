"""One exactly counted series whose fitted curve is concave, for one of three reasons."""

from dataclasses import dataclass

import numpy as np

from .. import checks
from ..checks import Floats
from ..models import ThetaLogistic
from .experiment import Experiment
from .scenarios import PREY, migration, predator_prey

CAUSES = ("crowding", "immigration", "enemy")
_STEPS, _FOUNDERS, _K, _ATTACK = 20, 10, 500, 3.7
# The residents' curve and the immigrants a year. The two are matched, so that the counts are alike.
_RECOVERIES = {
    "crowding": (ThetaLogistic(r_m=3.2, theta=0.1, K=_K), 1),
    "immigration": (ThetaLogistic(r_m=0.33, theta=1, K=0.9 * _K), 18),
}


@dataclass(frozen=True, eq=False)
class Suspect:
    """A series, and the truth behind it.

    Attributes
    ----------
    truth
        The residents' own growth curve, in an average year.
    experiment
        An `Experiment` with the one series and its fit.
    resident_growth
        Each year's r with that year's immigrants left out, as marking the animals would give it.
    """

    truth: ThetaLogistic
    experiment: Experiment
    resident_growth: Floats


def suspect(cause: str, seed: checks.Seed = None) -> Suspect:
    """Simulate and fit 20 counts, bent by "crowding", by "immigration" or by an "enemy".

    The first two recover from 10 animals, as in `migration`. The third is `predator_prey`.
    """
    if checks.one_of("cause", cause, CAUSES) == "enemy":
        run = predator_prey(_ATTACK, PREY, steps=_STEPS, replicates=1, seed=seed)
        return Suspect(PREY, run, run.pairs(0)[1])
    truth, arrivals = _RECOVERIES[cause]
    run = migration(
        0,
        arrivals,
        theta=truth.theta,
        r_m=(0.85 * truth.r_m, 1.15 * truth.r_m),
        K=(0.7 * truth.K, 1.3 * truth.K),
        start=_FOUNDERS,
        steps=_STEPS,
        replicates=1,
        seed=seed,
    )
    counts, immigrants = run.counts[0], run.driver[0]
    return Suspect(truth, run, np.log((counts[1:] - immigrants[:-1]) / counts[:-1]))
