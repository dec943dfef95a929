"""The panels that take a formula."""

import json

import pytest
import traitlets

import popwidgets as pw
from tests.core.fitting.formulas import FORMULAS
from tests.widgets.test_every_panel import check_picture_or_message, choices

TITS, HASSELL = pw.examples.census("great-tit"), FORMULAS["Hassell"]
BEST = pw.fit(TITS, HASSELL)
GREEK = pw.Formula("log(lambda) - r_m * N^theta", r_m=0.01, theta=(1, 0.1, 5), **{"lambda": 2})
PANELS = {
    "curve": lambda model: pw.GrowthCurve(TITS, model=model),
    "gully": lambda model: pw.GullyExplorer(TITS, model=model),
    "risk": lambda model: pw.ExtinctionPanel(model, charts=["risk", "curve"], horizon=10),
    "fitted risk": lambda model: pw.ExtinctionPanel(pw.fit(TITS, model), resamples=5, horizon=10),
}


@pytest.mark.slow
@pytest.mark.parametrize("model", [HASSELL, GREEK], ids=["Hassell", "Greek"])
@pytest.mark.parametrize("name", PANELS)
def test_each_control_works_and_state_and_python_rebuild_it(make, name, model):
    panel, twin, namespace = make(PANELS[name], model), make(PANELS[name], model), {}
    assert panel.sentence
    for setting, ends, _ in list(choices(panel)):
        start = panel.state
        for value in ends[:2] if setting in (*model.params, "across", "up", "fitted") else ():
            panel.update(**{setting: value})
            check_picture_or_message(panel)
        panel.logic.computation.is_wanted = False
        panel.restore(start)
    first = next(iter(model.params))
    panel.update(**{first: 1.1 * model.params[first]})
    twin.restore(json.loads(json.dumps(panel.state)))
    exec(panel.export("python"), namespace)  # noqa: S102
    assert twin.sentence == namespace["panel"].sentence == panel.sentence
    namespace["panel"].close()


def test_the_curve_has_a_slider_for_each_parameter(make):
    panel = make(pw.GrowthCurve, TITS, model=HASSELL, b=2)
    assert isinstance(panel, pw.GrowthCurve)
    sliders = {it["name"]: (it["low"], it["high"]) for it in panel.logic.controls if "low" in it}
    assert sliders == HASSELL.bounds
    other = make(pw.GrowthCurve, TITS, model=HASSELL, controls=["R"])
    traitlets.link((panel, "R"), (other, "R"))
    panel.R = 4
    assert other.result.model.params["R"] == 4
    assert panel.result.model.params == {"R": 4, "K": 100, "b": 2}
    panel.keep()
    panel.fit()
    assert panel.result.loss == pytest.approx(0, abs=1e-9)
    other.restore(panel.state)
    assert other.ghosts[0].params == {"R": 4, "K": 100, "b": 2}
    with pytest.raises(pw.PopwidgetsError, match="make another panel"):
        panel.theta = 2


def test_the_point_rides_the_floor_of_any_two_parameters(make):
    panel = make(pw.GullyExplorer, TITS, model=HASSELL, across="b", up="R")
    assert panel.result.loss == pytest.approx(0, abs=1e-6)
    panel.b = 1.5
    floor = pw.fit(TITS, HASSELL, fixed={"b": 1.5})
    assert (panel.R, panel.result.loss) == pytest.approx(
        (floor.params["R"], BEST.log_likelihood - floor.log_likelihood), abs=1e-5
    )
    panel.across = "R"
    assert panel.result.surface.over == ("R", "b")


def test_the_risk_is_that_of_the_formula(make):
    panel = make(pw.ExtinctionPanel, HASSELL, start=20, demographic=9, b=3, charts=["risk"])
    expected = pw.Diffusion(pw.Formula(HASSELL.text, R=2.5, K=100, b=3), 9, 0.01)
    assert panel.result.chance == pytest.approx(expected.extinct_by(20, 100), rel=1e-3)
    with pytest.raises(pw.PopwidgetsError, match="panel of its own"):
        make(pw.ExtinctionPanel).fit = BEST


def test_a_parameter_may_not_take_a_name_that_the_panel_uses():
    with pytest.raises(pw.PopwidgetsError, match="own use for the name state"):
        pw.GrowthCurve(TITS, model=pw.Formula("state * N", state=1))


def test_a_student_types_a_model_and_it_outlives_the_counts(make):
    bench = make(pw.Workbench, TITS, view="formula")
    bench.refresh()
    typed = bench._analysis("formula")
    assert typed.result.fit.log_likelihood == pytest.approx(BEST.log_likelihood, abs=1e-6)
    assert "do not pin down" in typed.sentence
    typed.update(formula="a − c × N", ranges="a from -2 to 2")
    assert typed.result.fit.rss == pytest.approx(pw.fit(TITS, "ricker").rss)
    behind = pw.compare_models(TITS).at["ricker", "delta_aicc"]
    assert typed.sentence.endswith(f"worse than the Gompertz, by {behind:.1f} units.")
    assert "Growth rate r =: a − c × N" in bench.export("html").decode()

    bench.load(
        "year,count\n" + "\n".join(f"{y},{n}" for y, n in enumerate([5, 9, 14, 12, 15, 13, 16]))
    )
    bench.refresh()
    reopened = make(pw.Workbench)
    reopened.restore(json.loads(json.dumps(bench.state)))
    for each in (bench, reopened):
        assert each._analysis("formula").result.bounds["a"] == (-2, 2)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"formula": ""}, "Type a formula"),
        ({"formula": "r(1 - N/K)"}, "To multiply"),
        ({"formula": "r * (1 - n/K)"}, "capital N"),
        ({"formula": "<img src=x>"}, "equals sign"),
        ({"formula": "log(-N)"}, "no value"),
        ({"ranges": "R from 5 to 1"}, "a low end and a higher one"),
    ],
)
def test_a_mistyped_model_gets_its_cause_and_no_old_result(make, settings, cause):
    typed = make(pw.Workbench, TITS)._analysis("formula")
    typed.live_view.build()
    typed.update(**settings)
    assert cause in typed.error
    assert "pw." not in typed.error
    assert (typed.live_view.parts.widget.children, typed.live_view.status.status["sentence"]) == (
        (),
        "",
    )
