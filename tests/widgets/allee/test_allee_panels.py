import io
import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import popwidgets as pw
from popwidgets.kit import Pointer, Table
from popwidgets.papers import bhowmick


def layer(chart, label):
    return next(layer for layer in chart.layers if layer.label.startswith(label))


def rebuilt(panel):
    namespace = {}
    exec(panel.export("python"), namespace)  # noqa: S102
    return namespace["panel"]


def test_cooperation_makes_a_hump_and_a_threshold_divides_fates():
    panel = pw.AlleeCurves()
    assert panel.sentence.startswith("No Allee effect")
    panel.update(gamma=1, theta=1)
    assert panel.result.fastest == pytest.approx(30)
    panel.update(model="strong-allee", theta=2, start=19)
    assert "dwindles" in panel.sentence
    chart = panel.picture.charts[0]
    assert layer(chart, "unstable").x.tolist() == [20]
    chart.on_drag(Pointer(21, 0, chart))
    assert panel.result.orbit[[0, -1]] == pytest.approx([21, 60])


def test_the_cursor_follows_clicks_and_keeps_the_diagram():
    panel = pw.BifurcationExplorer()
    raster, chart = panel.result.raster, panel.picture.charts[0]
    for gamma, period, words in [(1.1, 1, "settles"), (1.25, 2, "every 2"), (1.35, 0, "chaotic")]:
        chart.on_click(Pointer(gamma, 10, chart))
        assert (panel.gamma, panel.result.period) == (gamma, period)
        assert words in panel.sentence
        assert panel.result.raster is raster
    assert panel.species == "1149"


def test_the_raster_is_dark_where_the_orbit_goes():
    panel = pw.BifurcationExplorer(gamma=1.25)
    raster, values = panel.result.raster, panel.result.diagram.values
    dark = np.flatnonzero(raster[:, np.abs(values - 1.25).argmin()] == 1)
    sizes = (dark + 0.5) * panel.top / len(raster)
    for size in panel.result.orbit[-2:]:
        assert np.abs(sizes - size).min() < 0.1
    assert dark.size <= 6


def test_zooming_in_and_out():
    panel = pw.BifurcationExplorer()
    start, chart = panel.settings, panel.picture.charts[0]
    chart.on_select(Pointer(1.38, 5, chart), Pointer(1.36, 9, chart))
    assert (panel.low, panel.high, panel.bottom, panel.top) == (1.36, 1.38, 5, 9)
    assert panel.gamma == 1.37
    assert 1.36 < panel.result.diagram.values.min() < panel.result.diagram.values.max() < 1.38
    panel.zoom_out()
    assert panel.settings == {**start, "gamma": 1.37}


def test_the_explorer_takes_a_model_or_a_row_of_table_3():
    ricker = pw.BifurcationExplorer(pw.ThetaLogistic(2.3, 1, 100))
    assert (ricker.parameter, ricker.result.period) == ("r", 2)
    assert ricker.low < 2 < 2.7 < ricker.high
    bloater = pw.BifurcationExplorer(species="1634")
    assert bloater.result.model == bhowmick.TABLE_3[1634].model
    assert bloater.low < bloater.result.critical.doubling < bloater.gamma < bloater.high
    with pytest.raises(pw.PopwidgetsError, match="must be a WeakAllee"):
        pw.BifurcationExplorer(pw.Exponential(0.1))


def test_clicking_three_herring_transitions_out_gives_the_papers_fit(with_gpdd):
    panel = pw.AlleeFitPanel()
    assert "do not establish" in panel.sentence
    rates, counts, _ = panel.picture.charts
    pairs = panel.census.transitions().set_index("time")
    for year in (1948, 1950, 1962, 1950):
        rates.on_click(Pointer(*pairs.loc[year], rates))
    counts.on_click(Pointer(1963.5, 170, counts))
    assert panel.left_out == bhowmick.HERRING_LEFT_OUT
    assert "a = 214 (95%: 144 to 330)" in panel.sentence
    numbers = pd.read_csv(io.BytesIO(panel.export("csv")), index_col="parameter")
    assert numbers.standard_error["K"] == pytest.approx(37.7, abs=0.05)
    panel.grid = True
    assert 1 < panel.result.grid["rss"] / panel.result.fit.rss < 1.5
    panel.census = pw.examples.census("wolves")
    assert panel.left_out == ()


def test_offline_the_herring_has_a_labelled_stand_in():
    panel = pw.AlleeFitPanel(left_out=list(bhowmick.STAND_IN_SHOCKS))
    assert panel.picker.standing_in
    assert panel.picture.charts[1].title.startswith("Simulated")
    assert panel.result.has_threshold


def test_the_comparison_reports_size_and_power():
    panel = pw.PeakComparison(demographic=0.01, studies=50)
    assert panel.result.rejected > 0.9
    assert "detect it" in panel.sentence
    panel.K = 80
    assert panel.result.rejected < 0.2
    assert "false alarm" in panel.sentence


def test_two_real_series_can_be_compared():
    series = [pw.examples.census(name) for name in ("wildebeest", "yeast")]
    panel = pw.PeakComparison(*series)
    expected = pw.allee.compare_peaks(*(pw.fit(each, "weak-allee") for each in series))
    assert panel.result.test == expected
    assert rebuilt(panel).sentence == panel.sentence
    with pytest.raises(pw.PopwidgetsError, match="two series"):
        pw.PeakComparison(series[0])


def test_the_scheme_in_two_units():
    panel = pw.ConservationPanel(pw.examples.census("wildebeest"))
    before = panel.result.scheme
    panel.multiplier = 1000
    after = panel.result.scheme
    assert after.fit.params["K"] == pytest.approx(1000 * before.model.K, rel=1e-4)
    assert after.return_rate == pytest.approx(before.return_rate, rel=1e-3)
    assert after.critical.chaos < before.critical.chaos - 0.05


def test_the_scheme_sets_table_3_beside_our_fit(with_gpdd):
    panel = pw.ConservationPanel(table=True)
    assert panel.species == "1149"
    panel.species = "1634"
    assert panel.census.name.startswith("Bloater")
    assert any("worse than zero growth" in note for note in panel.picture.notes)
    _, printed, ours = (part for part in panel.picture.parts if isinstance(part, Table))
    assert ("Bloater (1634)", "1.01", "0.94", "0.93", "0.99") in printed.rows
    assert len(ours.rows) == 10
    panel.picker.update(source="built-in")
    assert panel.species == ""


def test_the_extinction_panel_shows_the_diffusion():
    model = pw.StrongAllee(r=0.002, a=20, theta=1, K=100)
    panel = pw.ExtinctionPanel(pw.Diffusion(model, 1, 0.01), start=20)
    outlook = panel.result
    assert outlook.mean_time == pytest.approx(148.87, rel=1e-4)
    assert outlook.hit_probability == pytest.approx(0.67976, rel=1e-4)
    assert outlook.paths.extinct_by()[-1] == pytest.approx(outlook.chance, abs=0.1)
    paths, _, by_start, _ = panel.picture.charts
    deaths = outlook.paths.extinction_times
    in_proportion = round(30 * outlook.paths.extinct_by()[-1])
    assert layer(paths, "extinct").x.tolist() == deaths[deaths < math.inf][:in_proportion].tolist()
    by_start.on_drag(Pointer(50, 0.5, by_start))
    assert panel.result.mean_time == pytest.approx(310.69, rel=1e-4)
    panel.threshold = 60
    assert "extinct already" in panel.error


def test_another_model_keeps_the_return_rate():
    panel = pw.ExtinctionPanel(view="start")
    panel.model = "weak-allee"
    assert pw.allee.equilibria(panel.result.risk.model).return_rate["K"] == pytest.approx(0.16)


def test_a_fit_brings_its_noise_its_last_count_and_a_band():
    fit = pw.fit(pw.examples.census("checkerspot"))
    panel = pw.ExtinctionPanel(fit, threshold=10, horizon=50, resamples=10, continuous=True)
    assert panel.result.risk == pw.Diffusion.from_fit(fit, threshold=10)
    assert panel.start == fit.census.counts[-1]
    band = pw.allee.risk_band(fit, panel.start, [50], like=panel.result.risk, resamples=10, seed=1)
    assert panel.result.band.loc[50].tolist() == pytest.approx(band.loc[50].tolist(), abs=1e-4)
    assert "θ-logistic fit" in panel.picture.notes[0]
    assert rebuilt(panel).sentence == panel.sentence

    best = panel.result.chance
    panel.update(hold_theta=True, held_theta=1, resamples=0)
    ricker = pw.fit(fit.census, "ricker")
    assert panel.result.loss == pytest.approx(fit.log_likelihood - ricker.log_likelihood)
    assert panel.result.chance > 2 * best

    held = panel.result.chance
    panel.fitted = False
    assert (panel.fit, panel.theta) == (None, 1)
    assert panel.result.chance == pytest.approx(held)


def test_counts_alone_get_the_risk_of_every_plausible_model(make):
    counts = pw.simulate(pw.Exponential(-0.04), 30, 0.15, seed=8, start=5000)[0]
    panel = make(pw.ExtinctionPanel, census=counts, threshold=80, horizon=50)
    risk = pw.risk(counts, threshold=80, horizon=50, seed=1)
    assert panel.result.chance == risk.probability
    assert tuple(panel.result.band.loc[50]) == risk.interval(0.9)
    assert rebuilt(panel).sentence == panel.sentence == risk.in_words()
    panel.start = 3000
    assert panel.result.chance == pw.risk(counts, 80, 50, 1, start=3000).probability

    panel.update(model="gompertz", start=counts[-1])
    assert panel.result.chance < 0.01
    assert risk.figure_in_words() in panel.sentence
    panel.model = "plausible"
    panel.hold_theta = True
    assert panel.model == "theta-logistic" and panel.fit.fixed == {"theta": 1}


def test_a_state_stored_with_one_model_opens_with_that_model(make):
    panel = make(pw.ExtinctionPanel, census=pw.examples.census("great-tit"), view="start")
    state = panel.state
    state["settings"]["model"] = "theta-logistic"
    panel.restore(state)
    assert panel.result.risk == pw.Diffusion.from_fit(pw.fit(panel.census), threshold=21)


def test_the_sliders_take_over_from_the_leading_model(make):
    panel = make(pw.ExtinctionPanel, census=pw.examples.census("moose"), view="start")
    leading = panel.result.risk
    panel.fitted = False
    assert panel.model == "exponential" and panel.result.risk == leading
    panel.model = "plausible"
    assert panel.fitted and panel.result.spans


def test_a_curve_that_overshoots_is_run_in_steps_as_it_was_fitted(make):
    counts = pw.simulate(pw.Ricker(1.6, 100), 60, 0.5, seed=1)[0]
    fit = pw.fit(counts, "ricker")
    panel = make(pw.ExtinctionPanel, fit, start=100, threshold=8, horizon=50, resamples=0)
    rng, N, lost = np.random.default_rng(2), np.full(20_000, 100.0), False
    for _ in range(50):
        N *= np.exp(fit.model.growth(N) + fit.sigma * rng.standard_normal(N.size))
        lost |= N <= 8
    assert panel.result.chance == pytest.approx(lost.mean(), abs=0.03) and lost.mean() > 0.1
    assert panel.sentence.startswith(
        f"The chance of falling from 100 to 8 within 50 steps is {panel.result.chance:.0%}"
    )
    assert "billion" not in panel.sentence
    panel.continuous = True
    assert panel.result.chance < 0.01


def test_counts_that_end_in_zeros_get_no_forecast(make):
    counts = [58, 70, 49, 66, 81, 54, 62, 75, 0, 0]
    with pytest.raises(pw.PopwidgetsError, match="last 2 counts are zero"):
        _ = make(pw.ExtinctionPanel, census=counts).result
    named = make(pw.ExtinctionPanel, "ricker", census=counts, resamples=0)
    assert named.sentence.startswith("The last 2 counts are zero")


def test_a_fit_with_measurement_error_keeps_it(make):
    fit = pw.fit(pw.examples.census("redstart"), "gompertz", measurement_error=0.3, reml=True)
    panel = make(pw.ExtinctionPanel, fit, view="time")
    assert panel.result.risk.environmental == pytest.approx(fit.sigma**2)
    assert rebuilt(panel).sentence == panel.sentence


def test_the_scheme_gives_no_verdict_from_a_gamma_at_its_limit(make):
    panel = make(pw.ConservationPanel, pw.examples.census("grizzly"), charts=["steps"])
    assert panel.result.scheme.model.gamma == pytest.approx(5)
    assert panel.result.scheme.at_risk is None and "no answer" in panel.sentence


def test_another_fit_can_be_assigned_even_one_to_pairs():
    truth = pw.WeakAllee(r=0.05, gamma=0.6, theta=1.5, K=80)
    fit = pw.fit(pw.allee.draw_pairs(truth, np.linspace(4, 96, 30), seed=1), "weak-allee")
    panel = pw.ExtinctionPanel(census=pw.examples.census("redstart"), resamples=0, view="start")
    assert panel.fit.model_name == "theta-logistic"
    panel.fit = fit
    assert panel.result.risk == pw.Diffusion.from_fit(fit, threshold=9.6)
    assert rebuilt(panel).result.risk == panel.result.risk


@pytest.mark.parametrize("view", ["all", "long-run"])
def test_astronomical_and_endless_lifetimes_are_put_in_words(view):
    safe = pw.Diffusion(pw.Ricker(0.5, 1e6), 1)
    assert "beyond anything that the model can know" in pw.ExtinctionPanel(safe, view=view).sentence
    growing = replace(safe, model=pw.Exponential(0.1))
    assert "for ever" in pw.ExtinctionPanel(growing, view=view).sentence


def test_the_theory_outlasts_the_paths():
    panel = pw.ExtinctionPanel(pw.Diffusion(bhowmick.HERRING, 11.645), start=723, horizon=1e6)
    assert panel.result.paths is None
    assert panel.result.chance == pytest.approx(-math.expm1(-1e6 / 334_026), abs=1e-3)
    assert "No paths" in panel.picture.notes[0]


@pytest.mark.parametrize("kind", [pw.ExtinctionPanel, pw.BifurcationExplorer])
def test_a_fit_with_no_model_is_refused_and_not_replaced_by_the_example(kind):
    with pytest.raises(pw.PopwidgetsError, match="None"):
        kind(pw.fit(pw.examples.census("grizzly")).model)


def test_a_greens_function_beyond_floating_point_says_so():
    tits = pw.examples.census("great-tit")
    panel = pw.ExtinctionPanel("weak-allee", census=tits, view="long-run", threshold=1)
    (layer,) = panel.picture.charts[1].layers
    assert layer.detail[0] == ["Too long to draw"]
    panel.close()
