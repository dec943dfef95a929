"""Which growth model the counts favour, by AICc."""

import math
from collections.abc import Sequence, Sized
from typing import Any

import numpy as np
import pandas as pd

from .. import checks
from ..errors import PopwidgetsError
from ..models import ALLEE_MODELS, DelayedGompertz
from .delay import only_with_earlier_counts
from .fits import ModelKind, fit, pairs_of, prototype_of


def compare_models(
    census: Any,
    models: Sequence[ModelKind] = ("exponential", "ricker", "gompertz", "theta-logistic"),
) -> pd.DataFrame:
    """Fit each model and rank them by AICc.

    Each of `models` is as for `fit`: a name, a model's class or a `Formula`.

    With the delayed model among them, all are fitted to the transitions that it can use.

    Only fits that share an error model are compared: the Allee models are weighted by N, so their
    `delta_aicc` and `weight` are worked out among themselves.

    Returns
    -------
    A row a model, best first within each error model: error_model, parameters (with σ),
    log_likelihood, aicc, delta_aicc, weight, status, note, and the `fit` itself. A model that
    cannot be fitted has the status "no fit", a weight of 0 and the reason in its note.
    """
    if isinstance(models, str) or not isinstance(models, Sized) or len(models) == 0:
        raise PopwidgetsError(
            f"models must be a list of names or formulas, but is {checks.brief(models)}."
        )
    rows: dict[str, Any] = {}
    errors = []
    prototypes = list(dict.fromkeys(map(prototype_of, models)))
    if any(isinstance(prototype, DelayedGompertz) for prototype in prototypes):
        census = only_with_earlier_counts(pairs_of(census)[0])
    for prototype in prototypes:
        name = prototype.name
        if name in rows:
            raise PopwidgetsError(
                f"Two of the models are called {checks.brief(name)}. Give each Formula a name."
            )
        row: dict[str, Any] = {
            "error_model": "demographic" if name in ALLEE_MODELS else "environmental",
            "parameters": len(prototype.params) + 1,
        }
        try:
            result = fit(census, prototype)
        except PopwidgetsError as error:
            errors.append(error)
            row.update(log_likelihood=math.nan, aicc=math.inf, status="no fit", note=str(error))
            row["fit"] = None
        else:
            row.update(log_likelihood=result.log_likelihood, aicc=result.aicc)
            row.update(status=result.status, note=" ".join(result.warnings), fit=result)
        rows[name] = row
    if len(errors) == len(prototypes):
        raise errors[0]
    table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("model")
    groups = table["error_model"]
    delta = (table["aicc"] - table["aicc"].groupby(groups).transform("min")).fillna(math.inf)
    support = np.exp(-delta / 2)
    table.insert(4, "delta_aicc", delta)
    table.insert(5, "weight", (support / support.groupby(groups).transform("sum")).fillna(0.0))
    return table.sort_values(["error_model", "aicc"], ascending=[False, True], kind="stable")
