import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import popwidgets as pw
from popwidgets.core.fitting.scoring import losses_of_truth, score, with_best_capacity

TITS = pw.examples.census("great-tit")
TRUTH = pw.Ricker(0.8, 200)


@given(st.floats(0.05, 3), st.floats(0.1, 5), st.floats(100, 300), st.floats(0.05, 1))
def test_a_score_is_scipys_normal_likelihood_and_never_beats_the_fit(r_m, theta, K, sigma):
    _, N, r = TITS.pairs
    model, peak = pw.ThetaLogistic(r_m, theta, K), pw.fit(TITS).log_likelihood
    scored = score(TITS, model, sigma, peak)
    assert scored.terms == pytest.approx(stats.norm.logpdf(r, r_m * (1 - (N / K) ** theta), sigma))
    better = score(TITS, model, None, peak).log_likelihood
    best = score(TITS, with_best_capacity(TITS, r_m, theta), None, peak).log_likelihood
    assert scored.log_likelihood - 1e-6 <= better <= best + 1e-6 <= peak + 2e-6


def test_the_truths_loss_is_that_of_a_regression_with_its_intercept_held():
    counts = pw.simulate(TRUTH, 30, 0.25, 20, seed=1)
    for row, loss in zip(counts, losses_of_truth(TRUTH, counts), strict=True):
        N, r = row[:-1], np.diff(np.log(row))
        free = np.linalg.lstsq(np.c_[np.ones(29), N], r, rcond=None)[1][0]
        held = np.linalg.lstsq(N[:, None], r - 0.8, rcond=None)[1][0]
        assert loss == pytest.approx(29 / 2 * np.log(held / free), abs=1e-8)


def test_the_cut_off_keeps_the_truth_19_times_in_20_unless_the_series_is_very_short():
    def kept(years):
        return np.mean(
            losses_of_truth(TRUTH, pw.simulate(TRUTH, years, 0.25, 20_000, seed=1)) < 1.92
        )

    assert kept(100) == pytest.approx(0.95, abs=0.006)
    assert 0.88 < kept(8) < 0.93
