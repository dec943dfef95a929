"""The landmarks of a growth curve: where it crosses zero, and where it is highest."""

import math

import numpy as np
import pandas as pd

from ..errors import PopwidgetsError
from ..formula import Formula
from ..models import (
    AlleeGompertz,
    GrowthModel,
    StrongAllee,
    WeakAllee,
    checked_model,
    return_rate_at,
)


def equilibria(model: GrowthModel) -> pd.DataFrame:
    """The sizes at which a population stays put, in order, indexed by "zero", "a" and "K".

    `return_rate` is −N·growth′(N), the share of a small displacement undone in a step. An
    equilibrium is `stable` in continuous time if that is positive, and `stable_in_steps` (eqn 7)
    if it is also below 2. Zero is stable if the smallest populations decline.
    """
    params = checked_model(model, own_growth=True).landmarks
    sizes = {name: params[name] for name in ("a", "K") if params.get(name, 0) > 0}
    rare = model.growth(1e-9 * min(sizes.values(), default=1.0))
    rows = {"zero": (0.0, -model.growth(0.0) + 0.0, rare < 0, rare < 0)}
    for name, size in sizes.items():
        rate = 0.0 if params.get("a") == params.get("K") else return_rate_at(model, size)
        rows[name] = (size, rate, rate > 0, 0 < rate < 2)
    columns = ["size", "return_rate", "stable", "stable_in_steps"]
    return pd.DataFrame(rows.values(), list(rows), columns).sort_values("size")


def fastest_growth(model: GrowthModel) -> float:
    """x*, the size at which growth per head is fastest; 0 if that is when the species is rarest.

    For the weak Allee model it is K (γ/(γ + θ))^(1/θ).
    """
    if not isinstance(checked_model(model), WeakAllee | StrongAllee | AlleeGompertz):
        if isinstance(model, Formula):
            raise PopwidgetsError("The size of fastest growth is known only for built-in models.")
        if "K" in model.params and return_rate_at(model, model.params["K"]) > 0:
            return 0.0
        raise PopwidgetsError(_no_peak(model))
    params = model.params
    K, theta = params["K"], params.get("theta", 0.0)
    if params["r"] * (theta or math.log(K)) <= 0 or theta < 0:
        raise PopwidgetsError(_no_peak(model))
    if "gamma" in params:
        gamma = params["gamma"]
        return K * math.exp(-math.log1p(theta / gamma) / theta) if gamma > 0 else 0.0

    def rising(N: float) -> bool:
        log_share = math.log(N / K)
        room = math.expm1(min(-theta * log_share, 700)) / theta if theta else -log_share
        return room > 1 - params["a"] / N

    if params["a"] < 0:
        sizes = K * np.geomspace(1e-12, 1, 500)
        best = int(np.argmax(model.growth(sizes)))
        if best == 0 or not rising(sizes[best - 1]):
            return 0.0
        low, high = sizes[best - 1], sizes[min(best + 1, 499)]
    else:
        low, high = sorted((params["a"], K))
    for _ in range(60):
        middle = (low + high) / 2
        low, high = (middle, high) if rising(middle) else (low, middle)
    return float(low)


def _no_peak(model: GrowthModel) -> str:
    return (
        f"{model} has no size of fastest growth: that needs a curve that falls at high "
        "abundance, with a positive rate and θ."
    )
