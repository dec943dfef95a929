import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import popwidgets as pw
from popwidgets.core.experiments.detection import Monitoring
from popwidgets.core.fitting.regulation import p_values, regulation


def simulated(monitoring, replicates=2000):
    return (np.log(np.moveaxis(it, -1, 0) / 100) for it in monitoring.simulate(1, replicates))


def test_a_regulated_population_is_a_stationary_autoregression_from_its_first_year():
    sizes, counts = simulated(Monitoring(0.3, 0.15, 0.2, 10, twice=True))
    assert sizes.std(axis=0) == pytest.approx(0.15 / (1 - 0.7**2) ** 0.5, rel=0.06)
    assert np.corrcoef(sizes[:, 4], sizes[:, 5])[0, 1] == pytest.approx(0.7, abs=0.03)
    errors = (counts.mean(axis=1) - sizes).std()
    assert errors == pytest.approx(0.2 / 2**0.5, rel=0.02)


def test_with_no_return_rate_it_is_a_random_walk():
    sizes, _ = simulated(Monitoring(0, 0.15, 0.2, 10, twice=False))
    assert sizes.var(axis=0) == pytest.approx(0.15**2 * np.arange(10), rel=0.1)


@given(st.floats(0, 0.8), st.integers(10, 99), st.integers(0, 99))
def test_more_years_and_a_second_visit_carry_on_the_same_history(rate, years, seed):
    sizes, counts = Monitoring(rate, 0.15, 0.2, years, twice=False).simulate(seed, 3)
    longer, pairs = Monitoring(rate, 0.15, 0.2, years + 1, twice=True).simulate(seed, 3)
    assert longer[:-1] == pytest.approx(sizes) and pairs[0, :-1] == pytest.approx(counts[0])


@pytest.mark.parametrize(
    ("analysis", "twice"), [("sizes", False), ("allowing", False), ("allowing", True)]
)
def test_false_alarms_are_near_the_level_unless_error_is_ignored(analysis, twice):
    walks = Monitoring(0, 0.15, 0.2, 20, twice)
    assert 0.015 < walks.share_found(analysis, 400, 2) < 0.085
    assert walks.share_found("exact", 100, 2) > 0.15


@pytest.mark.parametrize("twice", [False, True])
def test_many_populations_at_once_get_the_verdicts_test_of_each(twice):
    study = Monitoring(0.7, 0.15, 0.1, 30, twice)
    found = []
    for visits in np.log(study.simulate(1, 40)[1]).T:
        error = np.sqrt(np.mean(np.diff(visits) ** 2)) / 2 if twice else "estimate"
        series = regulation(pw.Census(np.exp(visits.mean(axis=1))), error).series
        found.append(p_values(series, series.logs[:, None])[0] <= 0.05)
    assert 0 < study.share_found("allowing", 40, 1) == np.mean(found) < 1
