"""The fits with measurement error, and the verdict, beside statsmodels' Gompertz fit."""

import warnings
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from statsmodels.tsa.statespace.sarimax import SARIMAX

import popwidgets as pw
from benchmarks.timing import Row, fastest
from popwidgets.core.experiments import detection
from popwidgets.core.fitting import regulation
from validation.truths import TRUTHS

_TIMED, _COMPARED = 2, 30
# The three steps of the lesson, each with its target.
_DETECTION_STEPS = {
    "false alarms": ({"tests": "exact", "years": 20}, 0.45),
    "power": ({"return_rate": 0.5}, 3.4),
    "two visits": ({"return_rate": 0.5, "tests": "allowing", "visits": "twice"}, 2.7),
}


def speed() -> Iterator[Row]:
    """Mean times over series of 30 counts, from each truth that leaves no gaps or zeros."""
    rng = np.random.default_rng(1)
    truths = [it for it in TRUTHS if not (it.missed or it.poisson or it.reported)]
    series = [truth.sample(30, rng)[0] for _ in range(_COMPARED) for truth in truths]
    series = [it for it in series if it.counts.all()]
    gompertz = partial(pw.fit, model="gompertz", measurement_error="estimate")
    for census in [*series, *map(pw.examples.census, pw.examples.names())]:
        if _statsmodels(census).llf > gompertz(census).log_likelihood + 1e-6:
            raise AssertionError(f"statsmodels found a better fit to {census.counts.tolist()}.")
    works = (
        _statsmodels,
        gompertz,
        partial(pw.fit, measurement_error="estimate"),
        _verdict,
    )
    timed = series[: _TIMED * len(truths)]
    theirs, linear, curved, verdict = np.mean(
        [[fastest(partial(work, it), 3) for work in works] for it in timed], axis=0
    )
    yield Row.speed_up("A Gompertz fit with error against statsmodels", theirs, linear, 100)
    yield Row.cost("A θ-logistic fit with error against that Gompertz fit", theirs, curved, 0.5)
    yield Row.cost("A whole verdict against the same", theirs, verdict, 2)
    for name, (settings, target) in _DETECTION_STEPS.items():
        work = f"A detection step ({name}) against the same"
        yield Row.cost(work, theirs, _detection(settings), target)


def _verdict(census: pw.Census) -> None:
    """With no simulated walks left over from the last."""
    regulation._by_chance.cache_clear()
    pw.assess_counts(census, seed=1)


def _detection(settings: dict[str, Any]) -> float:
    def work() -> None:
        regulation._by_chance.cache_clear()
        detection._luck.cache_clear()
        panel._compute()

    panel = pw.DetectionPanel(**settings)
    return fastest(work, 3)


def _statsmodels(census: pw.Census) -> Any:
    with warnings.catch_warnings(action="ignore"):
        model = SARIMAX(np.log(census.counts), order=(1, 0, 0), trend="c", measurement_error=True)
        return model.fit(disp=False)
