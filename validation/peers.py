"""Other people's forecasts of a fall, for the hindcast. Each simulates futures of ln(count)."""

import warnings
from collections.abc import Callable

import numpy as np
import pandas as pd
from statsmodels.tsa.ar_model import ar_select_order
from statsmodels.tsa.exponential_smoothing.ets import ETSModel

from validation.real import YEARS_AHEAD, Question

_LUCK = np.random.default_rng(1).standard_normal((4000, YEARS_AHEAD))
_MOST_LAGS = 3


def chances(question: Question) -> dict[str, np.ndarray]:
    """Each peer's chance of each fall. A zero is half an individual, as it is for us."""
    counts = question.counts[np.flatnonzero(question.counts > 0)[0] :]
    half = min(counts[counts > 0].min(), 1) / 2
    logs = pd.Series(np.log(np.maximum(counts, half))).dropna()
    floors = np.log(question.thresholds)
    with warnings.catch_warnings(action="ignore"):
        lowest = {name: futures(logs).min(axis=1) for name, futures in PEERS.items()}
    return {name: (it[:, None] <= floors).mean(axis=0) for name, it in lowest.items()}


def _driftless_walk(logs: pd.Series) -> np.ndarray:
    sigma = np.sqrt(np.mean(np.diff(logs) ** 2 / np.diff(logs.index)))
    return logs.iloc[-1] + sigma * _LUCK.cumsum(axis=1)


def _walk_with_drift(logs: pd.Series) -> np.ndarray:
    changes, years = np.diff(logs), np.diff(logs.index)
    drift = changes.sum() / years.sum()
    sigma = np.sqrt(((changes - drift * years) ** 2 / years).sum() / (years.size - 1))
    return logs.iloc[-1] + (drift + sigma * _LUCK).cumsum(axis=1)


def _smoothing(logs: pd.Series) -> np.ndarray:
    """With no trend, a trend or a damped one, whichever has the least AICc."""
    fits = [
        ETSModel(_filled(logs), trend=trend, damped_trend=damped).fit(disp=False)
        for trend, damped in ((None, False), ("add", False), ("add", True))
    ]
    best = min(fits, key=lambda it: it.aicc)
    errors = _LUCK.T * np.sqrt(best.mse)
    return best.simulate(YEARS_AHEAD, "end", len(_LUCK), random_errors=errors).to_numpy().T


def _autoregression(logs: pd.Series) -> np.ndarray:
    """With the number of lags that has the least AIC."""
    known = _filled(logs).to_numpy()
    fit = ar_select_order(known, _MOST_LAGS, ic="aic").model.fit()
    constant, *slopes = fit.params
    paths = [*known[-_MOST_LAGS:]]
    for luck in _LUCK.T:
        carried = sum(slope * paths[-lag] for lag, slope in enumerate(slopes, 1))
        paths.append(constant + carried + np.sqrt(fit.sigma2) * luck)
    return np.column_stack(paths[_MOST_LAGS:])


def _filled(logs: pd.Series) -> pd.Series:
    return logs.reindex(range(logs.index[-1] + 1)).interpolate()


PEERS: dict[str, Callable[[pd.Series], np.ndarray]] = {
    "A walk with no drift": _driftless_walk,
    "A walk with drift (Dennis et al. 1991)": _walk_with_drift,
    "statsmodels' exponential smoothing": _smoothing,
    "statsmodels' autoregression": _autoregression,
}
