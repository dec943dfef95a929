"""Clark et al. (2010): the published values, and those of a separate NumPy and SciPy version.

A simulated value may differ from its reference by the reference's rounding plus four standard
errors of the difference. Four, because some sixty such comparisons are made.
"""

import math

import numpy as np
import pytest

import popwidgets as pw
from popwidgets.data.survey import blank_far_from_K, survey
from popwidgets.papers import clark
from popwidgets.papers.claim import Estimate

Scenario = pw.experiments.Scenario
REFERENCE_SERIES = 2000


def assert_share(ours, error, reference_percent):
    reference = reference_percent / 100
    theirs = math.sqrt(reference * (1 - reference) / REFERENCE_SERIES)
    assert abs(ours - reference) <= 0.005 + 4 * math.hypot(error, theirs)


def assert_quantile(values, share, reference, rounding, reference_size=REFERENCE_SERIES):
    """The reference lies between our quantiles four binomial standard errors either side."""
    reach = 4 * math.sqrt(share * (1 - share) * (1 / len(values) + 1 / reference_size))
    low, high = np.nanquantile(values, [share - reach, share + reach])
    assert low - rounding <= reference <= high + rounding


@pytest.mark.parametrize("claim", clark.CLAIMS, ids=lambda claim: claim.quantity)
def test_a_claim_agrees_unless_it_gives_a_reason(claim, with_gpdd):
    assert claim.agrees(claim.compute()) == (not claim.reason)


@pytest.mark.parametrize(
    ("method", "error", "reference"),
    [("exact", 0.0, 50), ("nelder-mead", 0.0, 51), ("exact", 0.1, 63)],
)
def test_share_concave_at_the_baseline(method, error, reference):
    run = pw.experiments.ensemble(Scenario(measurement_error=error), 2000, method, seed=1)
    assert_share(run.concave, run.error, reference)


@pytest.mark.parametrize(
    ("name", "share", "reference", "rounding"),
    [
        ("K", 0.5, 100.9, 0.05),
        ("K", 0.15, 95.8, 0.05),
        ("K", 0.85, 106.8, 0.05),
        ("sigma", 0.5, 0.090, 0.0005),
        ("return_rate", 0.5, 0.66, 0.005),
    ],
)
def test_spread_of_the_baseline_estimates(name, share, reference, rounding):
    fits = pw.experiments.ensemble(replicates=10_000, seed=1).fits
    assert_quantile(fits[name], share, reference, rounding)


def test_mean_counts_alone_vary_more_than_the_papers_K():
    means = Scenario().simulate(5000, seed=1)[1].mean(axis=1)
    assert np.ptp(np.quantile(means, [0.15, 0.85])) > 104.1 - 97.7


def test_the_low_mode_is_where_the_search_gives_up():
    exact = pw.experiments.ensemble(replicates=2000, seed=1).fits
    no_summit = exact["theta"] <= 0.001
    assert_share(no_summit.mean(), no_summit.sem(), 44)
    stopped = pw.fit_many(Scenario().simulate(2000, seed=1)[1], "nelder-mead")["theta"]
    assert 0.01 < stopped[no_summit].median() < 0.04


@pytest.mark.parametrize(("theta", "r_m"), [(0.1, 1.933), (1, 0.273), (10, 0.148)])
def test_r_m_for_the_recovery(theta, r_m):
    assert Scenario("recovering", theta).model.r_m == pytest.approx(r_m, abs=0.0005)


@pytest.mark.parametrize(
    ("scenario", "references"),
    [
        (Scenario(), [54, 54, 49, 41, 19]),
        (Scenario(return_rate=1), [62, 57, 52, 31, 6]),
        (Scenario("recovering", sigma=0.05), [97, 89, 36, 4, 2]),
        (Scenario("recovering", sigma=0.1), [73, 62, 33, 11, 7]),
    ],
)
def test_figure_4(scenario, references):
    table = pw.experiments.concavity(scenario, replicates=2000, seed=1)
    for row, reference in zip(table.itertuples(), references, strict=True):
        assert_share(row.concave, row.error, reference)


def test_more_process_noise_helps_until_populations_crash():
    calm, rough = (
        pw.experiments.concavity(Scenario(sigma=sigma), [0.1, 10], 2000, seed=1)
        for sigma in (0.1, 0.4)
    )
    gain = rough["concave"][0.1] - calm["concave"][0.1]
    assert gain > 4 * math.hypot(rough["error"][0.1], calm["error"][0.1])
    assert rough["extinct"][10] > 500
    assert calm["extinct"][10] == 0


def test_the_papers_interval_of_K_is_our_interquartile_range():
    K = clark._baseline(0.0).fits["K"]
    assert list(K.quantile([0.25, 0.75])) == pytest.approx([97.6, 104.6], abs=0.05)
    for share, published in ((0.25, 97.7), (0.75, 104.1)):
        assert_quantile(K, share, published, 0.05, reference_size=1000)


def test_a_sinusoidal_K_gives_whatever_its_phase_dictates():
    tables = {
        phase: pw.experiments.concavity(Scenario("sinusoidal", sigma=0.05, phase=phase), seed=1)
        for phase in (0, 45, 90, 225)
    }
    at_the_mean = tables[0]
    assert (at_the_mean["concave"] + 4 * at_the_mean["error"] > 0.15).all()
    assert (at_the_mean["concave"] - 4 * at_the_mean["error"] < 0.25).all()
    # Most of these fits find growth that rises with N, so their θ means little.
    assert at_the_mean["failed"].sum() > 0.7 * at_the_mean["fitted"].sum()
    assert tables[225]["concave"].min() < 0.02
    for phase in (45, 90):
        assert 0.65 < tables[phase]["concave"].mean() < 0.75


def test_with_the_papers_search_the_phase_still_decides():
    """The figures in the reason that the reproduction table gives."""
    tables = {
        phase: pw.experiments.concavity(
            Scenario("sinusoidal", sigma=0.05, phase=phase), [1], 400, "nelder-mead", seed=1
        ).iloc[0]
        for phase in (0, 30, 90, 240)
    }
    assert tables[0]["failed"] / 400 + 4 * 0.025 > 0.5
    for phase in (30, 90):
        assert tables[phase]["concave"] + 4 * tables[phase]["error"] > 0.8
    assert tables[240]["concave"] + 4 * tables[240]["error"] < 0.1


def test_wildebeest(with_gpdd):
    result = pw.fit(pw.gpdd.census(7060))
    assert result.params["theta"] == pytest.approx(8.67347, abs=5e-6)
    assert result.params["r_m"] == pytest.approx(0.108245, abs=5e-7)
    assert result.params["K"] == pytest.approx(1_297_261, abs=0.5)
    assert result.sigma == pytest.approx(0.048526, abs=5e-7)
    assert result.log_likelihood == pytest.approx(40.16793, abs=5e-6)
    samples = result.bootstrap(10_000, seed=1).samples
    for name, share, reference, rounding in [
        ("theta", 0.05, 6.2, 0.05),
        ("r_m", 0.05, 0.093, 0.0005),
        ("r_m", 0.95, 0.126, 0.0005),
    ]:
        assert_quantile(samples[name], share, reference, rounding, reference_size=1000)


def test_wildebeest_upper_limit_against_a_plain_bootstrap(with_gpdd):
    """The reference has 17 for this limit and the paper 24, so it is worked out a third way."""
    result = pw.fit(pw.gpdd.census(7060))
    N, r = result.transitions[["N", "r"]].to_numpy().T
    picks = np.random.default_rng(2).integers(N.size, size=(4000, N.size))
    thetas, explained = np.geomspace(1, 100, 150), []
    for theta in thetas:
        z = ((N / N.max()) ** theta)[picks]
        z -= z.mean(axis=1, keepdims=True)
        explained.append((z * r[picks]).sum(axis=1) ** 2 / (z**2).sum(axis=1))
    limit = np.quantile(thetas[np.argmax(explained, axis=0)], 0.95)
    ours = result.bootstrap(10_000, seed=1).samples["theta"]
    assert_quantile(ours, 0.95, limit, rounding=0.016 * limit, reference_size=4000)
    assert limit > 20


@pytest.mark.parametrize(
    ("id", "return_rate"), [(1667, 0.596), (7026, 0.235), (9200, 0.645), (9724, 0.375)]
)
def test_concave_rows_of_table_1_have_no_summit(id, return_rate, with_gpdd):
    result = pw.fit(pw.gpdd.census(id))
    assert result.status == "lower limit"
    assert result.return_rate == pytest.approx(return_rate, abs=0.0005)


def blanked(id):
    counts = pw.gpdd.count_table([id]).to_numpy(copy=True)
    blank_far_from_K(counts)
    return counts[0]


def test_bank_vole_hangs_on_its_extreme_counts(with_gpdd):
    counts = pw.gpdd.count_table([47]).to_numpy()[0]
    whole = pw.fit(counts)
    assert whole.params["theta"] == pytest.approx(0.468, abs=0.0005)
    assert whole.params["r_m"] == pytest.approx(2.40, abs=0.005)
    assert pw.fit(np.where(counts < whole.params["K"] / 5, np.nan, counts)).status == "lower limit"
    screened = blanked(47)
    assert sorted(counts[np.isnan(screened) & (counts > 0)]) == [
        np.nanmin(counts),
        np.nanmax(counts),
    ]
    best = pw.fit(screened).log_likelihood
    for theta in (0.001, 0.036, 0.1):
        assert best - pw.fit(screened, fixed={"theta": theta}).log_likelihood < 0.01


@pytest.mark.parametrize("id", [47, 1667, 7026, 9200, 9724])
def test_blanking_swaps_which_products_agree(id, with_gpdd):
    place = next(i for i, claim in enumerate(clark.CLAIMS) if f"GPDD {id})" in claim.quantity)
    product = clark.CLAIMS[place + 1]
    assert product.agrees(Estimate(pw.fit(blanked(id)).return_rate)) == bool(product.reason)


def test_three_rows_of_table_1_are_not_public(with_gpdd):
    assert not pw.gpdd.catalog().index.isin([10299, 20125, 20063]).any()


def test_survey_of_real_series(with_gpdd):
    result = survey()
    assert round(100 * result.concave) == 85
    # The reference kept 1,090 series. Our test of failure is stricter about K, and rejects more.
    assert result.funnel.iloc[-1] <= 1090 <= result.funnel.iloc[-2]
    assert len(result.fits) > 0.95 * 1090
