"""Clark et al. (2010), "The theta-logistic is unreliable for modelling most census data"."""

import math
from collections.abc import Callable
from functools import lru_cache, partial

import numpy as np

from ..core.checks import Floats
from ..core.experiments import Ensemble, Scenario, concavity, ensemble, sustainable_yield
from ..core.experiments.ensembles import THETAS
from ..core.fitting import fit
from ..core.models import Ricker, ThetaLogistic
from ..data import examples, gpdd
from ..data.survey import blank_far_from_K, survey
from .claim import Claim, Estimate, percent_error

_SEED = 2010
_REPLICATES = 2000
# The paper simulates and resamples 1,000 times, and fits by Nelder–Mead.
_THEIRS = 1000
_METHOD = "nelder-mead"

_NO_SUMMIT = (
    "The likelihood of this series has no summit: it rises all the way to θ = 0. The paper's θ "
    "is where its search stopped, and ours is the lower limit of our search. Only the product "
    "r_m·θ is estimated."
)
_BLANKED = (
    "We fit the whole series. For Table 1 the authors first blanked counts far from K. With their "
    "rule applied this product agrees, but then those of the salmon and the lobster do not."
)
_VOLE = (
    "This θ hangs on two counts, the lowest and the highest, which the paper's screening removes. "
    "Without them the likelihood is all but level from θ = 0.1 down, so the two estimates differ "
    "in nothing that the data can see."
)
_PHASE = (
    "The share depends on where in its cycle K starts, which the paper does not say. At 0°, K "
    "starts at its mean, rising, and over half of the fits fail. At 90° it starts at its peak, "
    "and almost none do. At 240° almost no fit is concave."
)


def _quantile(values: Floats, share: float) -> Estimate:
    """The error is half the gap between the quantiles one binomial standard error either side."""
    step = math.sqrt(share * (1 - share) / values.size)
    below, value, above = np.nanquantile(values, [share - step, share, share + step])
    return Estimate(float(value), float(above - below) / 2)


def _parameter(id: int, name: str, blanked: bool = False) -> Estimate:
    counts = gpdd.count_table([id], download=False).to_numpy(copy=True)
    if blanked:
        blank_far_from_K(counts)
    result = fit(counts[0])
    return Estimate(result.return_rate if name == "return_rate" else result.params[name])


def _wildebeest_limit(name: str, share: float) -> Estimate:
    resamples = fit(gpdd.census(7060, download=False)).bootstrap(10 * _THEIRS, seed=_SEED)
    return _quantile(resamples.samples[name].to_numpy(), share)


def _wildebeest() -> list[Claim]:
    claims = []
    # Each limit's own error is the spread of that limit over 100 runs of 1,000 resamples.
    for name, text, value, rounding, limits in (
        ("theta", "θ", 8.7, 0.05, [(6.0, 0.05, 0.11), (24, 0.5, 2.8)]),
        ("r_m", "r_m", 0.11, 0.005, [(0.092, 0.0005, 0.00065), (0.13, 0.005, 0.00085)]),
    ):
        quantity = f"Wildebeest (GPDD 7060): {text}"
        claims.append(Claim("gully", quantity, value, partial(_parameter, 7060, name), rounding))
        for side, share, (limit, *slack) in zip(
            ("lower", "upper"), (0.05, 0.95), limits, strict=True
        ):
            quantity = f"Wildebeest: {text}, {side} 90% bootstrap limit"
            compute = partial(_wildebeest_limit, name, share)
            claims.append(Claim("gully", quantity, limit, compute, slack[0], slack[1]))
    return claims


def _built_in_wildebeest() -> list[Claim]:
    def estimate(name: str) -> Estimate:
        return Estimate(fit(examples.census("wildebeest")).params[name])

    other_years = (
        "The built-in series matches the paper's in its 11 survey years and draws straight lines "
        "between them. After 1978 the paper's has other values there."
    )
    quantity = "Wildebeest (built-in series): "
    return [
        Claim("gully", f"{quantity}θ", 8.7, partial(estimate, "theta"), 0.05, reason=other_years),
        Claim("gully", f"{quantity}r_m", 0.11, partial(estimate, "r_m"), 0.005),
    ]


def _typical_product() -> Claim:
    biased = (
        "The paper reads a round figure off Fig. 2b, where a factor of 1.3 is hard to see. A "
        "return rate fitted to a short series is biased upward."
    )
    quantity = "Typical r_m·θ fitted to simulated counts (ours is the median)"
    return Claim(
        "gully", quantity, 0.5, _baseline_quantile("return_rate", 0.5), 0.05, reason=biased
    )


def _concave_rows() -> list[Claim]:
    claims = []
    for id, species, theta, r_m, why_theta, why_product in (
        (1667, "Chum salmon", 0.009, 64, _NO_SUMMIT, ""),
        (7026, "Spiny lobster", 0.007, 35, _NO_SUMMIT, ""),
        (9200, "Great tit", 0.013, 55, _NO_SUMMIT, _BLANKED),
        (9724, "Fisher", 0.007, 62, _NO_SUMMIT, _BLANKED),
        (47, "Bank vole", 0.036, 39, _VOLE, _BLANKED),
    ):
        quantity, compute = f"{species} (GPDD {id}): θ", partial(_parameter, id, "theta")
        claims.append(Claim("gully", quantity, theta, compute, 0.0005, reason=why_theta))

        quantity = f"{species}: r_m·θ (the paper's is {r_m} × {theta})"
        product, rounding = round(theta * r_m, 3), 0.0005 * r_m + 0.5 * theta
        compute = partial(_parameter, id, "return_rate")
        claims.append(Claim("gully", quantity, product, compute, rounding, reason=why_product))
    quantity = "Bank vole, without counts below K/5 or above 2 K: θ"
    compute = partial(_parameter, 47, "theta", blanked=True)
    return [*claims, Claim("gully", quantity, 0.036, compute, rounding=0.0005, reason=_VOLE)]


@lru_cache(maxsize=2)
def _baseline(measurement_error: float) -> Ensemble:
    return ensemble(Scenario(measurement_error=measurement_error), _REPLICATES, _METHOD, _SEED)


def _concave(quantity: str, published: float, measurement_error: float) -> Claim:
    def compute() -> Estimate:
        run = _baseline(measurement_error)
        return Estimate(100 * run.concave, 100 * run.error)

    error = percent_error(published, _THEIRS)
    return Claim("ensembles", quantity, published, compute, 0.5, error, "%")


def _baseline_quantile(name: str, share: float) -> Callable[[], Estimate]:
    return lambda: _quantile(_baseline(0.0).fits[name].to_numpy(), share)


def _figure_2() -> list[Claim]:
    wider = (
        "The paper's interval matches the central 50% of our fits, 97.6 to 104.6, so it may be an "
        "interquartile range. As a 70% interval it is too narrow: the mean of 20 such counts alone "
        "varies by more."
    )
    even = (
        "Our interval is a little narrower. The paper's is exactly its median ± 0.02, so its "
        "width may have been rounded, but we do not know."
    )
    claims = [
        _concave("Fits that are concave when the true θ is 1", 53, measurement_error=0.0),
        _concave("The same, with 10% measurement error", 64, measurement_error=0.1),
    ]
    # The paper's errors are those of quantiles of 1,000 normal values with its printed spread.
    for quantity, name, share, published, rounding, error, reason in (
        ("Median fitted K", "K", 0.5, 100.6, 0.05, 0.12, ""),
        ("Fitted K, lower end of the central 70%", "K", 0.15, 97.7, 0.05, 0.15, wider),
        ("Fitted K, upper end of the central 70%", "K", 0.85, 104.1, 0.05, 0.15, wider),
        ("Median fitted σ", "sigma", 0.5, 0.088, 0.0005, 0.00076, ""),
        ("Fitted σ, lower end of the central 70%", "sigma", 0.15, 0.068, 0.0005, 0.00093, even),
        ("Fitted σ, upper end of the central 70%", "sigma", 0.85, 0.108, 0.0005, 0.00093, ""),
    ):
        compute = _baseline_quantile(name, share)
        claims.append(Claim("ensembles", quantity, published, compute, rounding, error, "", reason))
    return claims


def _recovery_rate(theta: float) -> Estimate:
    return Estimate(Scenario("recovering", theta).model.r_m)


def _sine_wave(quantity: str, phase: float, reason: str = "") -> Claim:
    def compute() -> Estimate:
        scenario = Scenario("sinusoidal", sigma=0.05, phase=phase)
        shares = concavity(scenario, THETAS, 400, _METHOD, _SEED)
        error = math.sqrt((shares["error"] ** 2).sum()) / len(shares)
        return Estimate(100 * shares["concave"].mean(), 100 * error)

    return Claim("ensembles", quantity, 75, compute, 2.5, percent_error(75, _THEIRS), "%", reason)


def _growth_at_half(theta: float, published: float, rounding: float) -> Claim:
    def compute() -> Estimate:
        return Estimate(100 * ThetaLogistic(1, theta, 2).growth(1))

    quantity = f"Growth at K/2 as a share of r_m, θ = {theta:g}"
    return Claim("primer", quantity, published, compute, rounding, unit="%")


def _size_at_growth(share: float, published: float, rounding: float) -> Claim:
    def compute() -> Estimate:
        sizes = np.linspace(1, 0.5, 5001)
        return Estimate(float(np.interp(share, ThetaLogistic(1, 10, 1).growth(sizes), sizes)))

    quantity = f"N/K at which growth has fallen to {share:.0%} of r_m, θ = 10"
    return Claim("primer", quantity, published, compute, rounding)


CLAIMS = [
    _typical_product(),
    *_built_in_wildebeest(),
    *_wildebeest(),
    *_concave_rows(),
    *_figure_2(),
    Claim("ensembles", "r_m for the recovery, θ = 0.1", 1.9, partial(_recovery_rate, 0.1), 0.05),
    Claim("ensembles", "r_m for the recovery, θ = 10", 0.15, partial(_recovery_rate, 10), 0.005),
    _sine_wave("Fits that are concave when K follows a sine wave, from a phase of 0°", 0, _PHASE),
    _sine_wave("The same from a phase of 90°, which we chose because it agrees", 90),
    Claim(
        "ensembles",
        "Real series that are concave",
        87,
        lambda: Estimate(100 * survey(download=False).concave),
        rounding=0.5,
        # Its 364 series are another selection than ours, so they carry sampling error.
        published_error=percent_error(87, 364),
        unit="%",
    ),
    Claim(
        "remedies",
        "Abundance at the maximum sustainable yield, as a share of K, for θ = 1 and slow growth",
        0.5,
        lambda: Estimate(sustainable_yield(Ricker(r_m=0.09, K=1)).abundance),
        rounding=0.05,
    ),
    _growth_at_half(0.1, published=6.7, rounding=0.05),
    _growth_at_half(1, published=50, rounding=0.0),
    _growth_at_half(10, published=99.9, rounding=0.05),
    _size_at_growth(0.9, published=0.8, rounding=0.05),
    _size_at_growth(0.5, published=0.93, rounding=0.005),
]
