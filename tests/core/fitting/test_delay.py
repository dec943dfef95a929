import numpy as np
import pytest
from scipy import optimize, stats

import popwidgets as pw

CYCLING = pw.DelayedGompertz(direct=-0.38, delayed=0.74, K=1000)
LYNX = pw.examples.census("lynx")


def test_a_simulation_has_the_autocorrelations_of_the_ar2_process():
    x = np.log(pw.simulate(CYCLING, 100_000, 0.3, seed=1)[0] / 1000)
    first = 1.38 / 1.74
    assert [np.corrcoef(x[k:], x[:-k])[0, 1] for k in (1, 2)] == pytest.approx(
        [first, 1.38 * first - 0.74], abs=0.01
    )
    assert CYCLING.period == pytest.approx(2 * np.pi / abs(np.angle(np.roots([1, -1.38, 0.74])[0])))
    assert np.isnan(pw.DelayedGompertz(0.3, 0.05, 10).period)


def test_the_fit_and_its_errors_are_scipys_and_skip_gaps():
    counts = LYNX.counts.copy()
    counts[10] = np.nan
    fit = pw.fit(counts, "delayed-gompertz")
    triples = np.column_stack([counts[:-2], counts[1:-1], counts[2:]])
    before, N, after = triples[~np.isnan(triples).any(axis=1)].T

    def curve(_, direct, delayed, K):
        return -direct * np.log(N / K) - delayed * np.log(before / K)

    best, covariance = optimize.curve_fit(curve, N, np.log(after / N), [0, 0.5, 20])
    assert len(fit.transitions) == 16
    assert list(fit.params.values()) == pytest.approx(best, rel=1e-6)
    assert list(fit.standard_errors.values()) == pytest.approx(np.diag(covariance) ** 0.5, rel=1e-4)


@pytest.mark.parametrize("name", ["direct", "delayed", "K"])
def test_each_end_of_an_interval_loses_what_it_should(name):
    fit = pw.fit(LYNX, pw.DelayedGompertz)
    for end in fit.interval(name):
        loss = fit.log_likelihood - pw.fit(LYNX, CYCLING, fixed={name: end}).log_likelihood
        assert loss == pytest.approx(stats.chi2.ppf(0.95, 1) / 2, abs=1e-5)
    low, high = fit.bootstrap(100, seed=1).interval(name)
    assert low < fit.params[name] < high


def test_models_are_compared_on_the_same_transitions():
    table = pw.compare_models(LYNX, ["gompertz", "delayed-gompertz"])
    assert table.index[0] == "delayed-gompertz"
    assert [len(fit.transitions) for fit in table["fit"]] == [19, 19]
    undelayed = pw.fit(LYNX, "delayed-gompertz", fixed={"delayed": 0})
    assert undelayed.log_likelihood == pytest.approx(table.loc["gompertz", "log_likelihood"])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: pw.Diffusion(CYCLING), "N alone"),
        (lambda: pw.ExtinctionPanel(pw.fit(LYNX, CYCLING)), "N alone"),
        (lambda: pw.fit(LYNX.transitions(), CYCLING), "order of time"),
        (lambda: pw.fit(2.0 ** np.arange(9), CYCLING), "cannot be told apart"),
        (lambda: pw.fit([5, 6, 7, 9], CYCLING), "Too few"),
    ],
)
def test_what_cannot_take_a_delay_says_so(call, message):
    with pytest.raises(pw.PopwidgetsError, match=message):
        call()
