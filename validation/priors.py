"""Learn the forecast's priors from the GPDD, and print them or write them into the package."""

import argparse
from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np

import popwidgets as pw
from popwidgets.core.forecast import learned
from popwidgets.core.forecast.models import PARAMETERS, Priors
from popwidgets.core.forecast.posterior import POINTS, Record, posterior
from popwidgets.core.forecast.result import Risk
from popwidgets.core.forecast.risk import Futures
from popwidgets.core.forecast.stepping import Luck
from validation import real

# Round guesses, so that nothing learned from a held-out source can reach its own forecast.
GUESS = Priors(
    {
        "noise": -1,
        "shock_size": 0.5,
        "shock_chance": -2,
        "shock_lean": 0,
        "shock_lasts": 0,
        "trend": -3.5,
        "trend_memory": 1,
        "passing_trend": -1.5,
        "start": -1,
        "return_rate": -1,
        "wander": -1.5,
        "cycle_memory": 0.5,
        "period": 2,
    },
    recall=1,
    volatility=0,
)
_ROUNDS, _REWEIGHTINGS, _POINTS, _PICKS = 3, 10, 1024, 64
# The hindcast looks ten years ahead and a risk fifty, so neither is allowed to go far.
_RECALLS, _VOLATILITIES = (1, 0.985, 0.97), (0, 0.3, 0.6)


def learn(without_fold: int | None = None) -> Priors:
    """From every source, or from all but one fold of them."""
    series = [it for it in real.series() if it.fold != without_fold]
    priors = GUESS
    for _ in range(_ROUNDS):
        priors = _likelier(priors, series)
    return _hedged(priors, [it for it in real.questions() if it.fold != without_fold])


def forecasts(question: real.Question, *priors: Priors, points: int = POINTS) -> list[list[Risk]]:
    """The risk of each fall under each of some priors, which differ only in volatility."""
    census = pw.Census(question.counts)
    record, luck = Record.of(census, None), Luck.of(np.random.default_rng(1))
    samples = posterior(record, priors[0], points)
    futures = [Futures.drawn(census, record, samples, it, luck) for it in priors]
    return [[it.risk(size, real.YEARS_AHEAD) for size in question.thresholds] for it in futures]


def _likelier(priors: Priors, series: list[real.Series]) -> Priors:
    """Move each centre to the mean of the posteriors, again and again: the EM algorithm."""
    samples = [posterior(Record.of(pw.Census(it.counts), None), priors, _POINTS) for it in series]
    points = {
        name: np.array([it[name].points[it[name].picks(_PICKS)] for it in samples])
        for name in PARAMETERS
    }
    evidence = np.array([[it[name].log_evidence for it in samples] for name in PARAMETERS])
    # The series of one source are alike, so n of them count as √n.
    sizes = Counter(it.source for it in series)
    worth = np.array([sizes[it.source] ** -0.5 for it in series])

    def log_prior(of: Priors) -> np.ndarray:
        scaled = [(points[it] - of.of(it)[0]) / of.of(it)[1] for it in PARAMETERS]
        return np.array([-(it**2).sum(axis=2) / 2 for it in scaled])

    base = evidence[:, :, None] - log_prior(priors)
    for _ in range(_REWEIGHTINGS):
        logs = base + log_prior(priors)
        weights = np.exp(logs - logs.max(axis=(0, 2), keepdims=True))
        weights *= worth[:, None] / weights.sum(axis=(0, 2), keepdims=True)
        sums = {name: np.zeros(2) for name in priors.centres}
        for (model, names), mine in zip(PARAMETERS.items(), weights, strict=True):
            for name in sums.keys() & names:
                sums[name] += (mine * points[model][..., names.index(name)]).sum(), mine.sum()
        priors = replace(priors, centres={k: round(a / b, 2) for k, (a, b) in sums.items()})
    return priors


def _hedged(priors: Priors, questions: list[real.Question]) -> Priors:
    """With the recall and the volatility whose forecasts have the best Brier score."""
    scores = []
    for recall in _RECALLS:
        tried = [replace(priors, recall=recall, volatility=it) for it in _VOLATILITIES]
        misses = [
            [[it.counted for it in falls] - question.came.astype(float) for falls in risks]
            for question in questions
            for risks in [forecasts(question, *tried, points=_POINTS)]
        ]
        scores += zip(np.square(misses).sum(axis=(0, 2)), tried, strict=True)
    return min(scores, key=lambda it: it[0])[1]


def as_source(priors: Priors) -> str:
    centres = "".join(f'    "{name}": {value},\n' for name, value in priors.centres.items())
    return (
        f'"""{learned.__doc__}"""\n\nCENTRES = {{\n{centres}}}\n'
        f"RECALL = {priors.recall}\nVOLATILITY = {priors.volatility}\n"
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser("python -m validation.priors", description=__doc__)
    parser.add_argument("--write", action="store_true", help="replace the package's priors")
    write, source = parser.parse_args().write, as_source(learn())
    print(source)
    if write:
        Path(learned.__file__).write_text(source, encoding="utf-8")
