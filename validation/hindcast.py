"""Forecasts of real populations, judged by what they did next."""

from concurrent.futures import Executor

import numpy as np
import pandas as pd

import popwidgets as pw
from popwidgets.core.forecast.models import Priors
from validation import peers, priors, real
from validation.summary import markdown_table

_OURS = "`risk.counted`"
_BINS = (0, 0.01, 0.05, 0.15, 0.3, 0.5, 0.7, 0.9, 1)
_MOST_RATIO, _MOST_SURPRISES, _MOST_SILENT = 0.95, 0.02, 0.35


def report(pool: Executor) -> tuple[str, bool]:
    """The section of the manual's page, and whether every target is met."""
    questions = real.questions()
    without = list(pool.map(priors.learn, range(real.FOLDS)))
    rows = list(pool.map(chances, questions, [without[it.fold] for it in questions], chunksize=20))
    said = {name: np.array([row[name] for row in rows]) for name in rows[0]}
    came, lasted = (
        np.array([getattr(it, name) for it in questions]) for name in ("came", "lasted")
    )
    last = np.array([it.is_last for it in questions])
    scores = pd.DataFrame({name: _brier(it, came, last) for name, it in said.items()}).T
    ratios = scores.loc[_OURS] / scores.drop(_OURS).min()
    rows = [[name, *(f"{it:.3f}" for it in row)] for name, row in scores.iterrows()]
    rows.append(["**Ours over the best peer's**", *(f"**{it:.2f}**" for it in ratios)])
    header = ["Forecast", "To a half", "To a fifth", "Last ten years: a half", "A fifth"]
    calm, classes = said[_OURS] < 0.01, trend_classes()
    silent = classes.get("uncertain", 0) / classes.sum()
    parts = [
        "### Brier scores",
        f"There are {len(questions)} forecasts from {len({it.source for it in questions})} "
        f"sources, of which {last.sum()} are of a series' last ten years. Lower is better.",
        markdown_table(header, rows),
        "### Reliability",
        _reliability(said[_OURS].ravel(), came.ravel(), lasted.ravel()),
        "### Statements about the trend",
        f"Of the first {real.LEAST_COUNTS} counts of {classes.sum()} series, the classes are: "
        + ", ".join(f"{name} {count / classes.sum():.0%}" for name, count in classes.items())
        + ".",
    ]
    met = ratios.max() <= _MOST_RATIO and silent <= _MOST_SILENT
    return "\n\n".join(parts) + "\n", met and lasted[calm].sum() <= _MOST_SURPRISES * calm.sum()


def chances(question: real.Question, learned: Priors) -> dict[str, np.ndarray]:
    """Each forecaster's chance of each fall."""
    ours = np.array([it.counted for it in priors.forecasts(question, learned)[0]])
    return {_OURS: ours, **peers.chances(question)}


def trend_classes() -> pd.Series:
    """How many series fall in each class."""
    found = []
    for series in real.series():
        counts = series.counts[: np.flatnonzero(series.counts >= 0)[real.LEAST_COUNTS - 1] + 1]
        can_tell = (counts > 0).sum() >= 3
        found.append(pw.trend(counts).realised.category if can_tell else "uncertain")
    return pd.Series(found).value_counts()


def _brier(said: np.ndarray, came: np.ndarray, last: np.ndarray) -> np.ndarray:
    misses = (said - came) ** 2
    return np.append(misses.mean(axis=0), misses[last].mean(axis=0))


def _reliability(said: np.ndarray, came: np.ndarray, lasted: np.ndarray) -> str:
    bins = np.digitize(said, _BINS[1:-1])
    rows = [
        [
            f"{_BINS[place]:.0%} to {_BINS[place + 1]:.0%}",
            str((bins == place).sum()),
            *(f"{it[bins == place].mean():.1%}" for it in (said, came, lasted)),
        ]
        for place in np.unique(bins)
    ]
    return markdown_table(["We said", "Falls", "Mean chance", "Came", "Lasted two years"], rows)
