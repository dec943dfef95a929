"""Every panel can show any one of its charts, with any of its controls."""

import io

import pandas as pd
import pytest

import popwidgets as pw
from tests.widgets.test_every_panel import NAMES, check_picture_or_message

PANELS = [name for name in NAMES if name != "Workbench"]
NEEDS = {("MethodBiasPanel", it): {"case": "sparrowhawk"} for it in ("histogram", "table")}
NEEDS["SurveyPanel", "clear_cases"] = {"taxon": "Fish"}  # the fewest to bootstrap
CHARTS = [(name, chart) for name in PANELS for chart in getattr(pw, name).chart_names]


def quick(name):
    kind = getattr(pw, name)
    return {"replicates": kind.replicates.low} if hasattr(kind, "replicates") else {}


def names(panel):
    return [part.name for part in panel.picture.parts if hasattr(part, "name")]


def controls(panel):
    return [control["name"] for control in panel.live_view.controls.controls]


def press_the_button(panel, whole=True):
    panel.logic.open_out(whole)


@pytest.mark.parametrize(("name", "chart"), CHARTS)
def test_each_chart_stands_alone(make, request, name, chart):
    if chart == "refitted" or name == "SurveyPanel":
        request.getfixturevalue("with_gpdd")
    panel = make(getattr(pw, name), charts=[chart], **quick(name), **NEEDS.get((name, chart), {}))
    check_picture_or_message(panel)
    assert names(panel) == [chart]
    assert "nothing to draw" not in panel.sentence
    assert len(panel.to_figure().axes) == 1
    assert len(pd.read_csv(io.BytesIO(panel.export("csv")))) > 0


@pytest.mark.parametrize("name", PANELS)
def test_the_button_gives_the_whole_panel_and_then_the_focus_again(make, name):
    kind = getattr(pw, name)
    chart = next(iter(kind.chart_names))
    whole = make(kind, **quick(name))
    focused = make(kind, charts=[chart], controls=[], **quick(name))
    whole.live_view.build()
    focused.live_view.build()
    assert set(names(whole)) <= set(kind.chart_names)
    assert focused.live_view.controls is None
    press_the_button(focused)
    assert (names(focused), focused.sentence) == (names(whole), whole.sentence)
    assert focused.logic.controls == whole.logic.controls
    press_the_button(focused, False)
    assert names(focused) == [chart]


@pytest.mark.parametrize("name", NAMES)
def test_a_wrong_name_gets_the_list(name):
    kind = getattr(pw, name)
    with pytest.raises(pw.PopwidgetsError, match=", ".join(kind.chart_names)):
        kind(charts=["nonesuch"])
    with pytest.raises(pw.PopwidgetsError, match="controls"):
        kind(controls=["nonesuch"])


def test_controls_come_in_the_order_given_and_out_of_their_folds(make):
    panel = make(pw.GrowthCurve, controls=["zoom", "fit", "theta"])
    panel.live_view.build()
    assert controls(panel) == ["zoom", "fit", "theta"]
    assert {control["group"] for control in panel.live_view.controls.controls} == {""}
    assert panel.picker not in panel.live_view.side.children
    with_counts = make(pw.GrowthCurve, controls=["census"])
    with_counts.live_view.build()
    assert with_counts.live_view.side.children == (with_counts.picker,)


@pytest.mark.parametrize(
    ("kind", "chart", "work"),
    [
        ("AlleeFitPanel", "curve", "core.fitting.result.Fit.bootstrap"),
        ("BifurcationExplorer", "cobweb", "widgets.allee.bifurcation_explorer.sharp_diagram"),
        ("ConservationPanel", "steps", "widgets.allee.conservation_panel.ink"),
        ("ExtinctionPanel", "start", "core.extinction.Diffusion.simulate"),
        ("GrowthCurve", "curve", "widgets.fitting.growth_curve.simulate"),
        ("GullyExplorer", "profile", "widgets.fitting.gully_explorer.surface_chart"),
        ("HarvestPanel", "runs", "widgets.experiments.harvest_panel.harvests_along_gully"),
        ("HiddenDriverPanel", "counts", "widgets.confounders.confounder_charts._control"),
        ("MethodBiasPanel", "curve", "widgets.confounders.method_bias_panel.apparent_theta"),
        ("MigrationPanel", "fit", "widgets.confounders.confounder_charts._control"),
        ("NoisePanel", "history", "widgets.counts.noise_panel.fit_many"),
        ("PeakComparison", "curves", "core.allee.peak_test_trials"),
        ("StudyDesignPanel", "examples", "widgets.experiments.study_design_panel._grid"),
        ("SurveyPanel", "histogram", "widgets.fitting.many_fits.theta_cloud"),
        ("ViabilityPanel", "risks", "widgets.experiments.viability_panel._sweep"),
    ],
)
def test_what_is_not_shown_is_not_computed(make, monkeypatch, kind, chart, work):
    def refuse(*_, **__):
        raise LookupError(work)

    monkeypatch.setattr(f"popwidgets.{work}", refuse)
    assert make(getattr(pw, kind), charts=[chart], **quick(kind)).sentence
    with pytest.raises(LookupError, match=work):
        _ = make(getattr(pw, kind), **quick(kind)).sentence


def test_the_sentence_speaks_only_of_what_is_shown(make):
    def sentence(chart):
        return make(pw.GullyExplorer, charts=[chart]).sentence

    assert "about equally well" in sentence("profile")
    assert sentence("curve").startswith("Your point")
    assert sentence("counts") == "The counts through time."
    assert "Lyapunov" not in make(pw.BifurcationExplorer, charts=["series"]).sentence
    assert "share" not in make(pw.LTREPanel, charts=["elasticities"]).sentence


def test_charts_may_come_from_several_views(make):
    panel = make(pw.LTREPanel, charts=["periods", "life_cycle", "variance"])
    assert names(panel) == ["periods", "life_cycle", "variance"]
    assert "view" not in [it["name"] for it in panel.logic.controls if not it["hidden"]]


def test_state_and_python_keep_the_focus(make):
    look = {"controls": ["theta"], "charts": ["surface"], "title": "Find the gully"}
    panel, twin, namespace = make(pw.GullyExplorer, **look), make(pw.GullyExplorer, **look), {}
    exec(panel.export("python"), namespace)  # noqa: S102
    assert (names(namespace["panel"]), namespace["panel"].title) == (["surface"], look["title"])
    namespace["panel"].close()
    press_the_button(panel)
    twin.restore(panel.state)
    assert len(names(twin)) == 4
    twin.reset()
    assert names(twin) == ["surface"]


def test_a_title_can_be_given_and_changed(make):
    panel = make(pw.NoisePanel, title="Week 3")
    assert panel.live_view.status.title == "Week 3"
    panel.title = "Week 4"
    assert (panel.live_view.status.title, pw.NoisePanel.title) == ("Week 4", "Two kinds of noise")
    assert "Week 4" in panel.export("svg").decode()


def test_a_stand_in_is_owned_up_to_when_the_picker_is_hidden(make):
    own = pw.Census([5, 9, 14, 12, 15, 13, 16], name="Our pond")
    picker = make(pw.DataPicker, gpdd=1, stand_in=own)
    assert picker.census is own
    assert "stand in: Our pond" in make(pw.GrowthCurve, picker, controls=[]).picture.notes[0]
    picker.gpdd = 2
    assert picker.census.name == pw.examples.census(picker.example).name


def test_the_workbench_can_show_one_view_and_leave_the_verdict_undone(make, monkeypatch):
    bench = make(pw.Workbench, charts=["gully"], controls=[])
    with monkeypatch.context() as patch:
        patch.setattr(bench, "_compute", lambda: pytest.fail("the verdict is not on show"))
        bench._prepare(is_first=True)
        assert [type(it).__name__ for it in bench.children] == [
            "StyleOnly",
            "Button",
            "GullyExplorer",
        ]
    bench._opener.click()
    assert len(bench.children) == 6
    assert bench.result.headline == bench.sentence
    assert bench.to_figure("recovery").axes[0].get_xscale() == "log"


class Own(pw.kit.Panel):
    """As an instructor may have written it before panels had these arguments."""

    controls = pw.kit.Whole(2, 1, 5, "Control plots")

    def _compute(self):
        return self.controls

    def _draw(self, result):
        chart = pw.kit.Chart("Plots", pw.kit.Axis("x"), pw.kit.Axis("y"))
        chart.points(1, result)
        return pw.kit.Picture("Some plots.", [chart, pw.kit.Table([["plots", str(result)]])])


def test_ones_own_panel_has_numbered_charts_and_keeps_its_settings(make):
    assert make(Own, controls=4).result == 4
    assert names(make(Own, charts=["table_1"])) == ["table_1"]
    with pytest.raises(pw.PopwidgetsError, match="chart_1, table_1"):
        _ = make(Own, charts=["plots"]).result


def test_limits_hold_an_axis_in_the_picture_and_in_the_exported_python(make):
    panel, made = make(pw.NoisePanel), {}
    usual = panel.picture.charts[1]
    panel.set_limits("rates", y=(-3, 2))
    exec(panel.export("python"), made)  # noqa: S102
    for chart in (panel.picture.charts[1], made["panel"].picture.charts[1]):
        assert (chart.x, chart.y.low, chart.y.high) == (usual.x, -3, 2)
    made["panel"].close()
    for bad in ((2, 1), (0, float("inf")), 5):
        with pytest.raises(pw.PopwidgetsError, match="low, high"):
            panel.set_limits("rates", x=bad)
    panel.set_limits("rates")
    panel.reset()
    assert panel.picture.charts[1].y == usual.y
