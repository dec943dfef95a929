"""Which growth model the counts favour, by AICc."""

import math
from collections.abc import Sequence, Sized
from typing import Any

import numpy as np
import pandas as pd

from .. import checks
from ..errors import PopwidgetsError
from ..models import ALLEE_MODELS, DelayedGompertz, GrowthModel
from .delay import only_with_earlier_counts
from .fits import ModelKind, default_error, fit, pairs_of, prototype_of
from .likelihood import aicc
from .regulation import regulation
from .state_space.fits import takes_errors
from .state_space.series import ESTIMATE, checked_error


def compare_models(
    census: Any,
    models: Sequence[ModelKind] = ("exponential", "ricker", "gompertz", "theta-logistic"),
    *,
    measurement_error: float | str | None = None,
) -> pd.DataFrame:
    """Fit each model and rank them by AICc.

    Each of `models` is as for `fit`: a name, a model's class or a `Formula`. So is
    `measurement_error`. Standard errors are left unused if a formula or the delayed model is among
    the models, since the others could not then be ranked beside it.

    With the delayed model among them, all are fitted to the transitions that it can use.

    Only fits that share an error model are compared: the Allee models are weighted by N, so their
    `delta_aicc` and `weight` are worked out among themselves.

    Returns
    -------
    A row a model, best first within each error model: error_model, parameters (with σ),
    log_likelihood, aicc, delta_aicc, weight, status, note, the `fit` itself, and regulation_p. A
    model that cannot be fitted has the status "no fit", a weight of 0 and the reason in its note.

    AICc prefers density dependence for most random walks. So each model that has it carries
    `regulation_p`, the p-value of the verdict's test, which allows for chance and for errors.
    """
    if isinstance(models, str) or not isinstance(models, Sized) or len(models) == 0:
        raise PopwidgetsError(
            f"models must be a list of names or formulas, but is {checks.brief(models)}."
        )
    prototypes, source = list(dict.fromkeys(map(prototype_of, models))), pairs_of(census)[0]
    names = [it.name for it in prototypes]
    if repeated := [name for name in names if names.count(name) > 1]:
        raise PopwidgetsError(
            f"Two of the models are called {checks.brief(repeated[0])}. Give each Formula a name."
        )
    ranked_together = [it for it in prototypes if it.name not in ALLEE_MODELS]
    error = default_error(source, ranked_together)
    error = error if measurement_error is None else checked_error(measurement_error)
    if error and (unable := [it.name for it in ranked_together if not takes_errors(it)]):
        raise PopwidgetsError(
            f"The {unable[0]} model cannot allow for measurement error, so it cannot be ranked "
            "beside models that do. Leave it out, or take the counts as exact."
        )
    if any(isinstance(prototype, DelayedGompertz) for prototype in prototypes):
        census = only_with_earlier_counts(source)
    rows = {it.name: _row(census, it, 0 if it.name in ALLEE_MODELS else error) for it in prototypes}
    table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("model")
    if table["fit"].isna().all():
        raise PopwidgetsError(table["note"].iloc[0])
    if np.isinf(table["aicc"]).all():
        raise PopwidgetsError(
            "Too few counts to compare models: AICc takes at least "
            f"{table['parameters'].min() + 2} growth rates, and these give "
            f"{table['fit'].dropna().iloc[0].n}."
        )
    groups = table["error_model"]
    delta = (table["aicc"] - table["aicc"].groupby(groups).transform("min")).fillna(math.inf)
    support = np.exp(-delta / 2)
    table.insert(4, "delta_aicc", delta)
    table.insert(5, "weight", (support / support.groupby(groups).transform("sum")).fillna(0.0))
    table["regulation_p"] = math.nan
    if source is not None:
        # The test's own default, and not the fits', since exact counts would flatter it.
        tested = regulation(source, measurement_error or None)
        table.loc[table.index != "exponential", "regulation_p"] = tested.p
    return table.sort_values(["error_model", "aicc"], ascending=[False, True], kind="stable")


def _row(census: Any, prototype: GrowthModel, error: float | str) -> dict[str, Any]:
    row: dict[str, Any] = {
        "error_model": "demographic" if prototype.name in ALLEE_MODELS else "environmental",
        "parameters": len(prototype.params) + 1 + (error == ESTIMATE),
    }
    try:
        result = fit(census, prototype, measurement_error=error)
    except PopwidgetsError as problem:
        row |= {"log_likelihood": math.nan, "aicc": math.inf, "status": "no fit"}
        return row | {"note": str(problem), "fit": None}
    score = result._score()
    row |= {"log_likelihood": score[0], "aicc": aicc(*score), "status": result.status}
    return row | {"note": " ".join(result.warnings), "fit": result}
