"""Fit the GPDD at the default screening, and write the results into the package."""

import numpy as np
import pandas as pd

import popwidgets as pw
from popwidgets.data import surveyed
from popwidgets.data.survey import Survey

_ABOUT_A_FIT = ["theta_low", "theta_high", "least_over_K", "most_over_K"]


def fits() -> pd.DataFrame:
    """What `pw.survey_fits(reject_failed=False)` should hold."""
    found = pw.survey(reject_failed=False, download=False)
    table = found.fits.copy()
    table.insert(1, "species", pw.gpdd.catalog(download=False)["species"])
    ids = table.index[table["status"] != "failed"]
    return table.join(pd.DataFrame([_about(found, id) for id in ids], ids, _ABOUT_A_FIT))


def _about(found: Survey, id: int) -> list[float]:
    census = found.census(id)
    sizes = census.counts[census.counts > 0] / found.fits.at[id, "K"]
    return [*pw.fit(census).interval("theta"), np.min(sizes), np.max(sizes)]


if __name__ == "__main__":
    fits().to_csv(surveyed.FITS, float_format="%.6g", lineterminator="\n")
    pw.survey(download=False).funnel.to_csv(
        surveyed.FUNNEL, index_label="rule", lineterminator="\n"
    )
