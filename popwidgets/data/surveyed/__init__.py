"""Our fits of the GPDD at the default screening. They are results, so they need no download.

`python -m validation.surveyed` writes the two tables beside this file. Neither holds a series.
"""

from functools import cache
from pathlib import Path

import pandas as pd

from ...core.fitting.solvers.solution import STATUSES
from ..survey import Survey

FITS, FUNNEL = (Path(__file__).with_name(name) for name in ("fits.csv", "funnel.csv"))


def survey_fits(reject_failed: bool = True) -> pd.DataFrame:
    """Our θ-logistic fits of the GPDD series that pass `survey`'s default rules. Never downloads.

    A row a series, indexed by GPDD id. It has the columns of ``survey().fits``, to six digits, and
    `species`; `theta_low` and `theta_high`, the 95% profile interval of θ, where 0.001 or 100 means
    no bound; and `least_over_K` and `most_over_K`, the smallest positive count and the largest, as
    multiples of K. With ``reject_failed=False`` the fits whose `status` is "failed" are there too,
    without those four numbers.
    """
    return shipped_survey(bool(reject_failed)).fits.copy()


@cache
def shipped_survey(reject_failed: bool) -> Survey:
    """As `survey` gives it. Only a series' own `census` and `bootstrap` need the GPDD."""
    kinds = {"status": pd.CategoricalDtype(STATUSES)}
    fits = pd.read_csv(FITS, index_col="id", dtype=kinds, encoding="utf-8")
    funnel = pd.read_csv(FUNNEL, index_col=0)["series"].rename_axis(None)
    if reject_failed:
        fits = fits[fits["status"] != "failed"]
    else:
        funnel = funnel.iloc[:-1]
    return Survey("gpdd", "exact", fits, funnel, None, (), ())
