"""Fitting growth models to counts: one series with `fit`, or thousands with `fit_many`."""

import math
from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from .. import checks
from ..census import Census, Pairs, as_census
from ..checks import Floats
from ..display import counted
from ..errors import PopwidgetsError
from ..formula import Formula
from ..jit import in_blocks
from ..models import FITTED_MODELS, DelayedGompertz, GrowthModel, checked_model
from . import delay
from .bootstrap import status_column
from .diagnosis import constant_series, doubts, reconsidered
from .likelihood import log_likelihood, sibly_rss_ratio
from .logistic_fit import LOGISTIC, culture, fit_logistic
from .result import Fit
from .solvers.choice import solver_for
from .solvers.lines import LineSolver
from .solvers.nelder_mead import MOST_STEPS
from .solvers.solution import FAILED, NO_FIT, STATUSES
from .solvers.theta_batch import COLUMNS, METHODS, STEPS, fit_rows, holding
from .state_space.series import GIVEN, LogCounts, checked_error

ModelKind = str | GrowthModel | type[GrowthModel]
_BLOCK_VALUES = 20_000
_PROTOTYPES = {
    name: kind(*[2.0] * len(kind.parameter_names())) for name, kind in FITTED_MODELS.items()
}


def fit(
    census: Any,
    model: ModelKind = "theta-logistic",
    method: str = "exact",
    fixed: Mapping[str, float] | None = None,
    *,
    measurement_error: float | str | None = None,
    reml: bool = False,
) -> Fit:
    """Fit a growth model to the growth rates r = ln(N′/N) of a series, by maximum likelihood.

    Parameters
    ----------
    census
        A `Census`, a list, array or Series of counts, or a DataFrame: of years and counts, or of
        pairs with the columns N and r.
    model
        exponential, ricker, gompertz, theta-logistic, weak-allee, strong-allee, allee-gompertz or
        delayed-gompertz. The Allee models weight each pair by N. A model's class, or a `Formula`,
        will do as well. "logistic" is the continuous curve through N against time, for a culture.
    method
        How to search for θ in the θ-logistic. "exact" finds the global maximum for θ from 0.001 to
        100. "nelder-mead" is the search of Clark et al. (2010), and "sibly" the grid of Sibly et
        al. (2005), which includes negative θ.
    fixed
        Parameters to hold, such as ``{"r_m": 0.3}``.
    measurement_error
        The SD of ln(count) about ln(true size), "estimate", or "given" for the census's own
        standard errors. Any but 0 fits a state-space model, which also spans gaps. It is for the
        first four models. By default it is "given" where that is possible, and else 0.
    reml
        Use restricted likelihood, which is less biased, in a state-space fit of the exponential
        or Gompertz model.
    """
    source, pairs = pairs_of(census)
    error = None if measurement_error is None else checked_error(measurement_error)
    if isinstance(model, str) and model == LOGISTIC:
        return fit_logistic(source, method, _checked_mapping(fixed), error, reml)
    prototype = prototype_of(model)
    solver = solver_for(prototype, checks.one_of("method", method, METHODS))
    held, name = _checked_fixed(prototype, fixed), prototype.name
    if error is None:
        is_plain = method == "exact" and held.get("theta", 1) > 0
        error = default_error(source, [prototype]) if is_plain else 0
    if reml or error:
        from .state_space import fits

        return fits.fit(source, prototype, method, held, error, reml)
    if isinstance(prototype, DelayedGompertz):
        pairs, before = delay.with_earlier_counts(source)
        solver = delay.DelaySolver(before)
    _check_enough(pairs.N, pairs.r, name, len(prototype.params) - len(held), source)
    solution = solver.solve(pairs.N, pairs.r, held)
    if solution.status == NO_FIT or not math.isfinite(solution.rss):
        cause = " ".join(solution.warnings) or "Its curve overflows at these counts."
        advice = " Hold other values, or none." * bool(held)
        raise PopwidgetsError(f"The {name} model cannot be fitted. {cause}{advice}")
    if solution.status == FAILED and isinstance(solver, LineSolver) and method == "exact":
        solution = reconsidered(solution, solver, pairs, held)
    return (delay.DelayedFit if isinstance(prototype, DelayedGompertz) else Fit)(
        name,
        method,
        solution.params,
        held,
        solution.rss,
        STATUSES[solution.status],
        source,
        pairs,
        prototype=prototype,
        _solver=solver,
        _exact_solver=solver if method == "exact" else solver_for(prototype, "exact"),
        _doubts=partial(_doubts, of_solver=solution.warnings),
    )


def exact_fit(
    census: Any,
    model: ModelKind = "theta-logistic",
    method: str = "exact",
    fixed: Mapping[str, float] | None = None,
) -> Fit:
    """As the papers fit: a regression that takes each count as exact, whatever its error."""
    return fit(census, model, method, fixed, measurement_error=0)


def default_error(census: Census | None, prototypes: Iterable[GrowthModel]) -> float | str:
    """The census's standard errors, if it has some and all these models can use them on it."""
    if census is None or not census.has_errors:
        return 0
    from .state_space.fits import MOST_NODES, takes_errors

    is_short = LogCounts.of(census, 0).places[-1] <= MOST_NODES if census.pairs.N.size else True
    return GIVEN if is_short and all(map(takes_errors, prototypes)) else 0


def _doubts(fit: Fit, of_solver: tuple[str, ...]) -> tuple[str, ...]:
    found = doubts(fit, of_solver)
    if fit.census is None or "r_m" not in fit.params or not (curve := culture(fit.census)):
        return found
    return (
        *found,
        "These counts look like a culture's, which grows between counts, and a model of whole "
        f"steps distorts that. The logistic curve has {curve.in_words()}.",
    )


def prototype_of(model: Any) -> GrowthModel:
    """A model of the kind that `model` names, is, or is the class of."""
    if isinstance(model, type) and issubclass(model, tuple(FITTED_MODELS.values())):
        model = object.__new__(model)
    if not isinstance(model, GrowthModel):
        if not isinstance(model, str):
            raise PopwidgetsError(
                "model must be a name such as 'ricker', a class such as pw.Ricker, or a "
                f"pw.Formula(…), but is {checks.brief(model)}."
            )
        if checks.one_of("model", model, [*FITTED_MODELS, LOGISTIC]) == LOGISTIC:
            raise PopwidgetsError(
                "The logistic curve is fitted to N against time, and this takes a model of growth "
                "rates. The Ricker model is the logistic in whole steps."
            )
        return _PROTOTYPES[model]
    if type(model) is DelayedGompertz:
        return _PROTOTYPES[model.name]
    return model if isinstance(checked_model(model), Formula) else _PROTOTYPES[model.name]


def fit_many(
    counts: Any,
    method: str = "exact",
    fixed: Mapping[str, float] | None = None,
    *,
    threads: int | None = None,
) -> pd.DataFrame:
    """Fit the θ-logistic to every row of an array of counts.

    Zeros and NaN break transitions, so pad series of unequal length with NaN. `method` and `fixed`
    are as in `fit`.

    Returns
    -------
    A row a series: r_m, theta, K, sigma, log_likelihood, status, return_rate and the number of
    transitions used; for `sibly` also theta_low and theta_high, its 95% interval. The status is
    "ok", "lower limit", "upper limit", "failed", or "no fit" for a series that is too short, is
    constant or has overflowed.
    """
    checks.one_of("method", method, METHODS)
    fixed = _checked_fixed(_PROTOTYPES["theta-logistic"], fixed)
    usable = type(counts) is np.ndarray and counts.dtype == np.float64
    array = counts if usable else checks.floats("counts", counts)
    if array.ndim != 2:
        raise PopwidgetsError(
            f"counts must have a row for each series, but has the shape {array.shape}. For one "
            "series, use fit."
        )
    held, rows = holding(**fixed), np.empty((len(COLUMNS), len(array)))
    ratios = np.empty(0)
    if method == "sibly":
        ratios = sibly_rss_ratio(0.95, np.arange(array.shape[1]) - 3 + len(fixed))

    def fit_some(some: slice) -> None:
        block = np.ascontiguousarray(array[some])
        if (block < 0).any():
            row, column = np.argwhere(block < 0)[0]
            raise PopwidgetsError(
                f"counts[{some.start + row}, {column}] is {block[row, column]:g}. A count cannot "
                "be negative; use NaN for a missing one."
            )
        with np.errstate(divide="ignore", invalid="ignore"):
            logs = np.log(block)
            r = np.diff(logs, axis=1)
        if np.isinf(block).any():
            r[np.isinf(block).any(axis=1)] = math.nan
        rows[:, some] = fit_rows(logs, r, method, held, rss_ratios=ratios).T

    block = max(1, _BLOCK_VALUES // max(array.shape[1], 1))
    in_blocks(fit_some, len(array), block=block, threads=threads)
    r_m, theta, K, rss, status, n, low, high, _ = rows
    columns = {
        "r_m": r_m,
        "theta": theta,
        "K": K,
        "sigma": np.sqrt(rss / n),
        "log_likelihood": log_likelihood(rss, n),
        "status": status_column(status),
        "return_rate": r_m * theta,
        "transitions": n.astype(np.int64),
    }
    if method == "sibly":
        columns.update(theta_low=low, theta_high=high)
    index = counts.index if isinstance(counts, pd.DataFrame) else None
    return pd.DataFrame(columns, index=index, copy=False)


def nelder_mead_path(census: Any) -> pd.DataFrame:
    """The best r_m, theta, K and sigma after each step of the `nelder-mead` search."""
    source, (_, N, r) = pairs_of(census)
    _check_enough(N, r, "theta-logistic", 3, source)
    path = np.empty((MOST_STEPS, 4))
    steps = int(fit_rows(np.log(N)[None], r[None], "nelder-mead", holding(), path=path)[0, STEPS])
    return pd.DataFrame(path[:steps], columns=["r_m", "theta", "K", "sigma"])


def pairs_of(data: Any) -> tuple[Census | None, Pairs]:
    """The census, if `data` is counts, and the time, N and r of each transition."""
    if not (isinstance(data, pd.DataFrame) and "r" in data.columns):
        census = as_census(data)
        return census, census.pairs
    if not {"N", "r"} <= set(data.columns):
        raise PopwidgetsError(
            f"A table of pairs needs the columns N and r, but has {checks.brief(list(data))}. For "
            "counts, pass one column."
        )
    N, r = checks.floats("N", data["N"]), checks.floats("r", data["r"])
    bad = ~(np.isfinite(N) & (N > 0) & np.isfinite(r))
    if bad.any():
        row = int(bad.argmax())
        raise PopwidgetsError(
            f"Row {data.index[row]} has N = {N[row]:g} and r = {r[row]:g}. N must be above zero, "
            "and both must be finite."
        )
    time = checks.floats("time", data["time"] if "time" in data else range(N.size))
    return None, Pairs(time, N, r)


def _checked_mapping(fixed: Any) -> Mapping[str, float]:
    if not isinstance(fixed, Mapping | None):
        raise PopwidgetsError(
            f"fixed must be a dict such as {{'K': 100}}, but is {checks.brief(fixed)}."
        )
    return fixed or {}


def _checked_fixed(model: GrowthModel, fixed: Mapping[str, float] | None) -> dict[str, float]:
    if not (fixed := _checked_mapping(fixed)):
        return {}
    names = model.parameter_names()
    for name in fixed:
        checks.one_of(f"A parameter held in the {model.name} model", name, names)
    # The model's own checks say whether each value is allowed.
    values = model.with_values(**fixed).params
    return {name: values[name] for name in fixed}


def _check_enough(N: Floats, r: Floats, model: str, free: int, census: Census | None) -> None:
    if N.size <= free:
        notes = " ".join(census.notes) if census is not None else ""
        raise PopwidgetsError(
            f"Too few transitions: the {model} model needs at least {free + 1} to estimate "
            f"{counted(free, 'parameter')} and σ, and there {'is' if N.size == 1 else 'are'} "
            f"{N.size}. {notes}".strip()
        )
    sizes = np.unique(np.log(N)).size
    if sizes == 1 and not r.any():
        raise constant_series(N[0])
    if sizes < free:
        raise PopwidgetsError(
            f"Growth was measured from only {counted(sizes, 'population size')}, and the {model} "
            f"model needs at least {free} different ones."
        )
