"""What else can bend a growth curve: the objections of Getz & Lloyd-Smith (2006), to rerun."""

from .experiment import Experiment
from .replays import Replay, replay
from .scenarios import autocorrelated, migrant_growth, migration, predator_prey
from .suspects import Suspect, suspect
from .time_step import apparent_theta, continuous_pairs, fate, next_sizes, trajectories

__all__ = [
    "Experiment",
    "Replay",
    "Suspect",
    "apparent_theta",
    "autocorrelated",
    "continuous_pairs",
    "fate",
    "migrant_growth",
    "migration",
    "next_sizes",
    "predator_prey",
    "replay",
    "suspect",
    "trajectories",
]
