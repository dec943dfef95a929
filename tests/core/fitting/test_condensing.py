"""A long series is searched in a condensed form, which must change no result."""

import numpy as np
import pytest
from hypothesis import given, seed, settings
from hypothesis import strategies as st

import popwidgets as pw
from popwidgets.core.fitting.solvers import condensing
from popwidgets.core.fitting.solvers.formula import FormulaSolver
from tests.core.fitting.formulas import CURVES, FORMULAS, evolved

pytestmark = pytest.mark.filterwarnings("error")


def counts(kind, size=3000, luck=1):
    rng = np.random.default_rng(luck)
    if kind == "small":
        return pw.Census(rng.poisson(3, size))
    if kind == "walk":
        return pw.Census(1000 * np.exp(np.cumsum(rng.normal(0, 0.1, size))))
    model = pw.Ricker(2.8 if kind == "chaos" else 0.5, 100)
    return pw.Census(pw.simulate(model, size, seed=luck).ravel())


KINDS = ["steady", "chaos", "walk", "small"]


@seed(1)
@settings(max_examples=40)
@given(
    st.sampled_from(KINDS),
    st.integers(0, 10**6),
    st.tuples(st.floats(1, 50), st.floats(1, 1e4), st.floats(0.01, 50)),
)
def test_a_smooth_curve_has_the_same_sum_of_squares(kind, luck, parameters):
    _, N, r = counts(kind, luck=luck).pairs
    few = condensing.condensed(N, r)
    whole = np.sum((r - CURVES["Hassell"](N, *parameters)) ** 2)
    ours = few.weights @ (few.r - CURVES["Hassell"](few.N, *parameters)) ** 2
    assert ours == pytest.approx(whole, rel=1e-9)
    assert few.weights.sum() == pytest.approx(N.size)
    assert (few.N.min(), few.N.max()) == (N.min(), N.max())


def test_the_number_of_points_does_not_grow_with_the_series():
    sizes = [condensing.condensed(*counts("steady", it).pairs[1:]).N.size for it in (1000, 100_000)]
    assert max(sizes) < 150


@pytest.mark.parametrize(
    "N", [np.full(900, 7.0), np.resize([5.0, 9.0], 900), 100 + 1e-13 * np.arange(900)]
)
def test_counts_that_hardly_differ(N):
    r = np.random.default_rng(1).normal(size=N.size)
    few = condensing.condensed(N, r)
    assert few.weights @ (few.r - few.N / 9) ** 2 == pytest.approx(np.sum((r - N / 9) ** 2))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    "formula",
    [
        FORMULAS["Shepherd"],
        pw.Formula("log(1 + r * (1 - N / K))", r=(0.5, 0.001, 10), K=(100, 1, 1e7)),
        pw.Formula("a / (N - K)", a=(1, -100, 100), K=(100, 1, 1e7)),
    ],
    ids=["cliff", "undefined for large N", "pole"],
)
def test_the_fit_is_that_of_the_whole_series(kind, formula, monkeypatch):
    census = counts(kind, 600 if len(formula.params) > 2 else 3000)

    def results():
        fit = pw.fit(census, formula)
        K = np.geomspace(10, 1e5, 9)
        floor = FormulaSolver(formula).profile(*census.pairs[1:], {"K": K})[:, -1]
        return fit.rss, floor, fit.interval("K")

    rss, floor, interval = results()
    monkeypatch.setattr(condensing.Series, "forms", lambda _: iter(()))
    whole_rss, whole_floor, whole_interval = results()
    assert rss == pytest.approx(whole_rss, rel=1e-9)
    assert floor == pytest.approx(whole_floor, rel=1e-9)
    assert interval == pytest.approx(whole_interval, rel=1e-6)


def test_a_long_series_is_fitted_as_well_as_by_differential_evolution():
    census = counts("steady")
    least = evolved("Hassell", census, 1, logarithms=True)
    assert pw.fit(census, FORMULAS["Hassell"]).rss <= least * (1 + 1e-9)


def test_a_solver_that_is_given_other_counts_forgets_the_first():
    solver, (_, N, r) = FormulaSolver(FORMULAS["Beverton–Holt"]), counts("steady").pairs
    near, far = (solver.solve(scale * N, r, {}).params["K"] for scale in (1, 10))
    assert far == pytest.approx(10 * near, rel=1e-5)
