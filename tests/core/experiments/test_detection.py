import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from popwidgets.core.experiments.detection import Monitoring, _error_of_mean


def simulated(monitoring, replicates=2000):
    runs = [monitoring.simulate(1, replicate) for replicate in range(replicates)]
    return (np.log(np.array(each) / 100) for each in zip(*runs, strict=True))


def test_a_regulated_population_is_a_stationary_autoregression_from_its_first_year():
    sizes, counts = simulated(Monitoring(0.3, 0.15, 0.2, 10, twice=True))
    assert sizes.std(axis=0) == pytest.approx(0.15 / (1 - 0.7**2) ** 0.5, rel=0.06)
    assert np.corrcoef(sizes[:, 4], sizes[:, 5])[0, 1] == pytest.approx(0.7, abs=0.03)
    errors = (counts.mean(axis=1) - sizes).std()
    assert errors == pytest.approx(0.2 / 2**0.5, rel=0.02)
    assert np.mean([_error_of_mean(it) ** 2 for it in counts]) == pytest.approx(errors**2, rel=0.04)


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
    assert 0.015 < np.mean(list(walks.findings(analysis, 400, 2))) < 0.085
    assert np.mean(list(walks.findings("exact", 100, 2))) > 0.15
