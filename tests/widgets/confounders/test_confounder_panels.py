"""The panels on Getz & Lloyd-Smith (2006), and what their lesson says of them."""

import math

import numpy as np
import pytest
from scipy import stats

import popwidgets as pw
from popwidgets.core.confounders.experiment import fitted
from popwidgets.core.fitting.solvers.theta_batch import SIBLY_GRID
from popwidgets.kit import Pointer, Table
from popwidgets.widgets.confounders.confounder_charts import ThetaScale


@pytest.fixture
def make():
    made = []
    yield (
        lambda name, *args, **settings: (
            made.append(getattr(pw, name)(*args, **settings)) or made[-1]
        )
    )
    for panel in made:
        panel.close()


def rows(panel):
    table = next(part for part in panel.picture.parts if isinstance(part, Table))
    return {first: rest for first, *rest in table.rows}


def layer(chart, label):
    return next(layer for layer in chart.layers if layer.label == label)


def click(panel, chart, x, y):
    chart = panel.picture.charts[chart]
    chart.on_click(Pointer(x, y, chart))


def test_the_floor_holds_with_migration_and_without(make):
    result = make("MigrationPanel", floor=True, immigration=0, replicates=200).result
    assert result.experiment.counts.min() == result.control.counts.min() == 1


def test_one_moth_overflows_into_a_number_of_digits(make):
    panel = make("TimeStepPanel", start=1)
    panel._use_moth()
    digits = math.floor(0.62 * (512**2 - 1) / math.log(10)) + 1
    assert f"an impossible number, with {digits:,} digits" in panel.sentence
    assert rows(panel)["K/20"][0] == "247"
    assert rows(panel)["K/2"][1] == f"{256 * math.exp(0.62 * 3):,.0f}"
    assert layer(panel.picture.charts[1], "off the chart").x.size == panel.steps


def test_theta_passes_through_zero_by_way_of_gompertz(make):
    panel = make("TimeStepPanel", theta=0)
    assert panel.result.model == pw.Gompertz(0.5, 512)
    at_zero = panel.result.logs["continuous"].to_numpy()
    for theta in (-1e-4, 1e-4):
        panel.theta = theta
        assert panel.result.logs["continuous"].to_numpy() == pytest.approx(at_zero, rel=1e-3)


def test_steps_swing_where_continuous_growth_does_not(make):
    panel = make("TimeStepPanel", return_rate=2.4)
    click(panel, 0, 100.04, 0)
    assert panel.sentence.startswith("From N = 100,")
    assert "swings about K" in panel.sentence
    assert layer(panel.picture.charts[1], "continuous time").y.max() == pytest.approx(512)


def test_the_moths_model_goes_level_and_noise_brings_back_its_swings(make, with_gpdd):
    panel = make("ReplayPanel")
    assert "θ = −2, r_m = −0.62 and K = 512" in panel.sentence
    assert panel.sentence.endswith("stays level.")
    assert panel.census.counts.min() == pytest.approx(512 / 2, rel=0.03)
    panel.noise = 1
    assert "none of 8 lags" in panel.sentence
    assert 3 <= panel.result.replay.exploded <= 20


def test_offline_the_great_tits_tell_the_same_story_and_the_lynx_another(make):
    panel = make("ReplayPanel")
    assert panel.picker.standing_in
    assert panel.result.fit.params["theta"] < 0
    assert panel.sentence.endswith("stays level.")
    panel.noise = 1
    assert "none of 12 lags" in panel.sentence
    panel.picker.example = "lynx"
    assert {5, 10} <= set(layer(panel.picture.charts[2], "outside").x)


def test_the_moths_counts_are_real(make, with_gpdd):
    curve, after = make("TimeStepPanel", moth=True, charts=["curve", "next"]).picture.charts
    counts = pw.gpdd.census(6321, download=False).counts
    assert layer(curve, "the moth's real counts").y == pytest.approx(np.diff(np.log(counts)))
    assert layer(after, "the moth's real counts").y == pytest.approx(counts[1:])


def test_nothing_stands_in_for_the_moths_counts(make):
    for chart in make("TimeStepPanel", moth=True).picture.charts:
        (missing,) = [it for it in chart.layers if it.style.colour == "data"]
        assert missing.x.size == 0 and "need the GPDD" in missing.label


def test_the_path_through_an_r_N_plot_breaks_at_a_gap(make):
    census = pw.Census([20, 45, 80, 95, 110, 90, 104, 97], [1, 2, 3, 4, 7, 8, 9, 10])
    (chart,) = make("ReplayPanel", census, joined=True, charts=["curve"]).picture.charts
    assert np.array_equal(
        layer(chart, "in order of time").x, [20, 45, 80, np.nan, 110, 90, 104], equal_nan=True
    )


def test_only_marked_animals_show_the_residents_growth(make):
    panel = make("SuspectPanel")
    rings = layer(panel.picture.charts[1], "without immigrants")
    assert rings.y[0] == pytest.approx(0.33, abs=0.06)
    panel.marked = False
    assert "without immigrants" not in [it.label for it in panel.picture.charts[1].layers]


def test_a_curve_with_no_K_is_refused_in_words(make):
    panel = make("ReplayPanel", pw.examples.census("wolves"))
    panel.refresh()
    assert "has no K" in panel.error


def test_a_replay_crosses_gaps_and_zeros(make):
    census = pw.Census([20, 45, 80, 0, 95, 110, 90, 104, 97], [1, 2, 3, 4, 5, 8, 9, 10, 11])
    chart = make("ReplayPanel", census, noise=1, method="exact").picture.charts[0]
    assert np.isfinite(layer(chart, "counts").y).sum() == 8
    assert np.isfinite(layer(chart, "one noisy run").y).sum() == 11


def test_migration_starts_on_the_papers_experiment(make):
    panel = make("MigrationPanel")
    assert np.array_equal(panel.result.experiment.counts, pw.confounders.migration(seed=1).counts)
    assert rows(panel)["Your migration"][0] == rows(panel)["Paper: 50 in, 10% out"][0] == "0.7"
    assert "fell below one individual" in panel.picture.notes[0]
    panel.update(immigration=0, emigration=0)
    assert rows(panel)["Your migration"] == rows(panel)["No migration"]
    panel.theta = 3
    assert list(rows(panel)) == ["Your migration", "No migration"]


@pytest.mark.parametrize(
    ("settings", "low", "high"),
    [
        ({"emigration": 0}, 0.5, 0.9),
        ({"immigration": 0}, 1.7, 2.3),
        ({"immigration": 10}, 0.8, 1.1),
        ({"r_m": 0.5}, 1.6, 2.6),
    ],
)
def test_it_is_arrivals_after_crashes_that_lower_theta(make, settings, low, high):
    assert low <= make("MigrationPanel", **settings).result.experiment.median <= high


def test_a_click_on_an_interval_shows_its_series_without_a_new_experiment(make):
    panel = make("MigrationPanel", series=30)
    run = panel.result.experiment
    click(panel, 1, 0, 41.2)
    assert panel.series == 41
    assert panel.result.experiment is run
    assert np.array_equal(layer(panel.picture.charts[2], "counts").y, run.counts[40])
    panel.replicates = 10
    assert panel.series == 10


def test_the_histogram_hides_the_coarseness_of_the_grid():
    truth = stats.norm(2, 7)
    draws = truth.ppf(np.linspace(0.0001, 0.9999, 5000))
    run = fitted("", 2, np.ones((5000, 5)), np.ones((5000, 5)))
    run.fits["theta"] = SIBLY_GRID[np.abs(draws[:, None] - SIBLY_GRID).argmin(axis=1)]
    run.fits["status"] = "ok"
    edges, shares = ThetaScale(-10, 10, width=1, tick=5).bars(run)
    assert shares.sum() == pytest.approx(1)
    expected = np.diff(truth.cdf([-np.inf, *edges[1:-1], np.inf]))
    assert shares == pytest.approx(expected, abs=0.005)


def test_predators_make_the_curves_concave_and_runs_of_weather_do_not(make):
    panel = make("HiddenDriverPanel")
    run, control = panel.result.experiment, panel.result.control
    assert run.share_below(1) > 0.9 and run.share_below(0) > 0.5 and run.coverage > 0.95
    assert control.share_below(1) == pytest.approx(0.5, abs=0.05)
    panel.attack = 0
    assert panel.result.experiment.counts == pytest.approx(control.counts)
    panel.driver = "weather"
    assert panel.result.experiment.share_below(1) < 0.5
    panel.update(sigma=0.5, autocorrelation=-0.8)
    assert panel.result.experiment.share_below(1) > 0.65


def test_the_published_lynx_and_hares_are_beside_the_simulation(make, with_gpdd):
    picture = make("HiddenDriverPanel", replicates=10).picture
    dots, tallies = picture.charts[3].layers[1:]
    assert len(set(zip(dots.x, dots.y, strict=True))) == 25
    assert tallies.detail[0] == ["4 of 5 negative", "17 of 20 negative"]
    assert not picture.notes


def test_stand_ins_are_labelled(make):
    hidden = make("HiddenDriverPanel", replicates=10).picture
    hawks = make("MethodBiasPanel", case="sparrowhawk").picture
    for picture, chart in ((hidden, 3), (hawks, 0)):
        assert picture.charts[chart].title.startswith("Stand-in")
        assert "stand in" in picture.notes[-1]


def test_the_censuses_of_a_continuous_logistic_follow_the_closed_form(make):
    panel = make("MethodBiasPanel")
    pairs = panel.result.fit.transitions
    assert pairs.r.to_numpy() == pytest.approx(1 - np.log1p(math.expm1(1) * pairs.N / 100))
    assert panel.sentence.endswith("fitted θ of 0.57.")
    panel.r_m = 0.1
    assert panel.sentence.endswith("fitted θ of 0.94.")
    click(panel, 1, 0.01, 1)
    assert panel.interval == 0.02
    assert panel.result.fit.params["theta"] == pytest.approx(panel.result.by_interval.iloc[0])


def test_the_sparrowhawks_estimate_is_within_chance_of_saethers(make, with_gpdd):
    panel = make("MethodBiasPanel", case="sparrowhawk")
    assert rows(panel)["Sibly's method, rerun here"] == rows(panel)["Sibly's method, in the paper"]
    counts, run = panel.result.fit.census.counts, panel.result.experiment
    assert (counts.min(), counts.max()) == (29, 39)
    assert 2 <= run.median <= 3.2
    assert run.share_below(-3.98) == pytest.approx(1 / 7, abs=3 * math.sqrt(6 / 49 / 1000))


@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("TimeStepPanel", {"theta": -32, "return_rate": 10, "start": 1e-3, "K": 1e9}),
        ("TimeStepPanel", {"theta": 32, "return_rate": 10, "start": 1e9, "K": 2}),
        ("MigrationPanel", {"emigration": 1, "immigration": 0, "replicates": 1}),
        ("MigrationPanel", {"theta": 30, "r_m": 5, "start": 1e5, "replicates": 30}),
        ("HiddenDriverPanel", {"attack": 20, "theta": 30, "r_m": 5, "sigma": 2, "replicates": 30}),
        ("HiddenDriverPanel", {"driver": "weather", "autocorrelation": 1, "replicates": 30}),
        ("MethodBiasPanel", {"r_m": 10, "theta": 10, "interval": 5}),
        ("MethodBiasPanel", {"case": "sparrowhawk", "steps": 5, "sigma": 0.3}),
        ("ReplayPanel", {"noise": 10}),
    ],
)
def test_the_most_that_can_be_typed_still_gives_a_picture(make, name, settings):
    panel = make(name, **settings)
    assert "undefined" not in panel.sentence
    assert len(panel.export("csv").splitlines()) > 1
