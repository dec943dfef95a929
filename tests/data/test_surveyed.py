import numpy as np
import pandas as pd
import pytest

import popwidgets as pw
from popwidgets.core.errors import DataUnavailableError
from popwidgets.data.surveyed import shipped_survey
from validation import surveyed

STALE = "the shipped fits, which `python -m validation.surveyed` renews,"


def test_the_shipped_fits_are_current(with_gpdd):
    shipped = pw.survey_fits(reject_failed=False)
    pd.testing.assert_frame_equal(shipped, surveyed.fits(), rtol=1e-4, atol=0, obj=STALE)


@pytest.mark.parametrize("reject_failed", [True, False])
def test_rounding_moves_no_fit_across_a_line_that_is_counted(with_gpdd, reject_failed):
    fresh, shipped = pw.survey(reject_failed=reject_failed), shipped_survey(reject_failed)
    pd.testing.assert_series_equal(shipped.funnel, fresh.funnel, obj=STALE)
    assert (shipped.fits["theta"] < 1).equals(fresh.fits["theta"] < 1)
    assert (shipped.fits["r_m"] > 3).equals(fresh.fits["r_m"] > 3)
    for id in fresh.fits.index[::40]:
        assert np.array_equal(shipped.census(id).counts, fresh.census(id).counts, equal_nan=True)


def test_the_numbers_that_the_lessons_quote_need_no_download():
    fits = pw.survey_fits()
    concave = fits[fits["theta"] < 1]
    assert len(fits) == 1044
    assert round(len(concave) / len(fits), 2) == 0.85
    assert round((concave["r_m"] > 3).mean(), 2) == 0.83
    assert fits["theta"].between(fits["theta_low"], fits["theta_high"]).all()
    with pytest.raises(DataUnavailableError, match="Download"):
        shipped_survey(True).census(7060)


def test_a_change_to_the_table_is_the_callers_own():
    mine = pw.survey_fits()
    mine["theta"] = 0.0
    assert (pw.survey_fits()["theta"] > 0).all()
