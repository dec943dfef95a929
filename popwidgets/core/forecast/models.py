"""The six models of a forecast, and their priors.

With x = ln N less the mean log count, all are cases of

    x′ = x + g − slope · f(x) − delayed · x₋₁ + noise,    g′ = memory · g + N(0, wander²),

where f(x) is x, or e^x − 1 if the curve is bent. Without a slope, g is the trend; with one, it
sets K. The noise is normal, but now and then there is a shock too. In some populations a shock
lasts, like any other noise, and the other steps make up for its mean. In others it is a dip or a
spike that is gone a step later.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from statistics import NormalDist

import numpy as np
from scipy.special import expit, ndtr

from ..checks import Floats
from . import learned

# The rows of a table of models, which has a column for each set of parameters.
SIGMA, ERROR, POISSON, SHOCK_CHANCE, SHOCK_MEAN, SHOCK_SD, LASTS = range(7)
SLOPE, DELAYED, BENT, MEMORY, WANDER, FIRST_TREND, TURN = range(7, 14)
ROWS = 14

TITLES = {
    "exponential": "a steady trend",
    "changed-trend": "a trend that has changed",
    "fading-trend": "a trend that fades",
    "gompertz": "Gompertz",
    "ricker": "Ricker",
    "delayed-gompertz": "delayed Gompertz",
}
UNREGULATED = ("exponential", "changed-trend", "fading-trend")
_SHOCKS = ("shock_size", "shock_chance", "shock_lean", "shock_lasts")
_SHARED = ("noise", "error_share", "poisson", *_SHOCKS)
PARAMETERS = {
    "exponential": (*_SHARED, "trend"),
    "changed-trend": (*_SHARED, "trend", "turn"),
    "fading-trend": (*_SHARED, "trend_memory", "passing_trend"),
    "gompertz": (*_SHARED, "start", "return_rate", "wander"),
    "ricker": (*_SHARED, "start", "return_rate", "wander"),
    "delayed-gompertz": (*_SHARED, "start", "cycle_memory", "period", "wander"),
}
_UNLEARNED = {
    # Whole numbers have Poisson error, unless they are too steady for it, as a full census is.
    "poisson": NormalDist().inv_cdf(0.9),
    # Counts alone do not tell errors from brief real changes, so the GPDD cannot teach this.
    "error_share": -1.0,
    "turn": 0.0,
}
# The widths are not learned, so that a population unlike those of the GPDD can still have its say.
_WIDTHS = {
    **dict.fromkeys(("noise", "start"), 1.5),
    "error_share": 3.0,
    "shock_chance": 0.5,
    "shock_lean": 0.7,
    "period": 0.7,
}


@dataclass(frozen=True)
class Priors:
    """What is expected of a population before its counts are seen.

    Attributes
    ----------
    centres
        The mean of each parameter's normal prior, on the scale that `table_of` undoes.
    recall
        What a step's likelihood is worth beside the next one's, since populations change.
    volatility
        The SD of ln(σ to come / σ so far).
    """

    centres: Mapping[str, float] = field(default_factory=learned.CENTRES.copy)
    recall: float = learned.RECALL
    volatility: float = learned.VOLATILITY

    @classmethod
    def of_a_culture(cls) -> "Priors":
        """It starts far below K, and most of its scatter is in the counting."""
        return cls({**learned.CENTRES, "start": 2.0, "error_share": 4.0})

    def of(self, model: str) -> tuple[Floats, Floats]:
        """The centres and widths of a model's parameters."""
        names, centres = PARAMETERS[model], {**_UNLEARNED, **self.centres}
        return np.array([centres[it] for it in names]), np.array(
            [_WIDTHS.get(it, 1.0) for it in names]
        )


def table_of(model: str, points: Floats, error: float, whole: bool) -> Floats:
    """The models at `points`, which has a row for each set of parameters.

    `error` is τ, or NaN if it is unknown. Only then can `whole` counts have Poisson error.
    """
    at = dict(zip(PARAMETERS[model], points.T, strict=True))
    table = np.zeros((ROWS, len(points)))
    noise, share = np.exp(at["noise"]), expit(at["error_share"])
    table[SIGMA] = sigma = noise * np.sqrt(1 - share)
    if math.isnan(error):
        table[ERROR], table[POISSON] = noise * np.sqrt(share), (at["poisson"] > 0) & whole
    else:
        table[ERROR], noise = error, sigma
    shock = noise * np.exp(at["shock_size"]) / np.hypot(1, at["shock_lean"])
    table[SHOCK_MEAN], table[SHOCK_SD] = shock * at["shock_lean"], shock
    table[SHOCK_CHANCE], table[MEMORY] = expit(at["shock_chance"]) / 2, 1.0
    table[LASTS] = at["shock_lasts"] > 0
    if model == "fading-trend":
        table[MEMORY] = expit(at["trend_memory"])
        table[FIRST_TREND] = noise * np.exp(at["passing_trend"])
        table[WANDER] = table[FIRST_TREND] * np.sqrt(1 - table[MEMORY] ** 2)
    elif model in UNREGULATED:
        table[FIRST_TREND], table[TURN] = np.exp(at["trend"]), ndtr(at.get("turn", -math.inf))
    else:
        if model == "delayed-gompertz":
            memory, period = expit(at["cycle_memory"]), 2 + np.exp(at["period"])
            table[SLOPE], table[DELAYED] = 1 - 2 * memory * np.cos(2 * math.pi / period), memory**2
        else:
            table[SLOPE], table[BENT] = 2 * expit(at["return_rate"]), model == "ricker"
        pull = table[SLOPE] + table[DELAYED]
        table[WANDER] = pull * noise * np.exp(at["wander"])
        # The first size lies off K by luck and by its history, which sets it growing or shrinking.
        by_luck = sigma * np.sqrt(pull + table[DELAYED])
        table[FIRST_TREND] = np.hypot(by_luck, pull * np.exp(at["start"]))
    return table
