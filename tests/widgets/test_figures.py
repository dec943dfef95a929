"""Results and panels on matplotlib axes, in the units of their data."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure

import popwidgets as pw
from popwidgets.kit.charts.render import typeset
from tests.core.fitting.formulas import FORMULAS

HERD = pw.examples.census("wildebeest")
HISTORY = pw.ltre.LifeHistory(0.3, 0.8)
RATES = HISTORY.simulate(12, seed=1)
RESULTS = {
    "census": lambda: HERD,
    "fit": lambda: pw.fit(HERD),
    "fit of pairs": lambda: pw.fit(HERD.transitions(), "ricker"),
    "failed fit": lambda: pw.fit([1, 2, 5, 14, 50, 230, 1500]),
    "logistic fit": lambda: pw.fit(pw.examples.census("yeast"), "logistic"),
    "logistic with no K": lambda: pw.fit([1, 2, 4, 8, 16, 32], "logistic"),
    "risk": lambda: pw.risk(HERD, seed=1),
    "risk with zeros": lambda: pw.risk([3, 0, 4, 2, 0, 5, 1, 3, None], horizon=1, seed=1),
    "bootstrap": lambda: pw.fit(HERD).bootstrap(50, seed=1),
    "bootstrap of one": lambda: pw.fit(HERD, "exponential").bootstrap(50, seed=1),
    "surface": lambda: pw.likelihood_surface(HERD),
    "uneven surface": lambda: pw.likelihood_surface(HERD, [9, 1, 2, 30], 0.1),
    "formula's surface": lambda: pw.likelihood_surface(HERD, model=FORMULAS["Hassell"]),
    "variance": lambda: pw.ltre.variance(HISTORY.cycle, RATES),
    "sequential": lambda: pw.ltre.sequential(HISTORY.cycle, RATES),
    "periods": lambda: pw.ltre.periods(HISTORY.cycle, RATES[:6], RATES[6:]),
}


def new_axes():
    return Figure().add_subplot()


def line(axes, label):
    return next(it for it in axes.lines if it.get_label() == label).get_xydata().T


# The oldest matplotlib that we allow calls names that pyparsing has deprecated.
@pytest.mark.filterwarnings(
    "error::UserWarning", "error::RuntimeWarning", "ignore::DeprecationWarning"
)
@pytest.mark.parametrize("name", RESULTS)
def test_each_result_draws_itself(name):
    axes = new_axes()
    assert RESULTS[name]().plot(ax=axes) is axes
    axes.figure.draw_without_rendering()
    assert axes.get_title("left") and axes.get_xlabel() and axes.has_data()


def test_what_is_drawn_is_the_data_and_the_fitted_curve():
    assert line(HERD.plot(new_axes()), "counts") == pytest.approx(
        np.array([HERD.times, HERD.counts])
    )
    fit = pw.fit(HERD, "ricker")
    axes = fit.plot(new_axes())
    assert line(axes, "data") == pytest.approx(np.array(HERD.pairs[1:]))
    N, r = line(axes, "Ricker fit")
    assert r == pytest.approx(fit.params["r_m"] * (1 - N / fit.params["K"]))


def test_a_second_fit_on_the_same_axes_has_another_colour():
    axes = pw.fit(HERD, "ricker").plot(pw.fit(HERD).plot(new_axes()))
    assert len({it.get_color() for it in axes.lines if it.get_label().endswith(" fit")}) == 2
    assert [it.get_text() for it in axes.get_legend().texts].count("data") == 1


def test_a_risks_fan_starts_at_the_last_count_and_follows_its_median():
    risk = pw.risk(HERD, horizon=12, seed=1)
    times, sizes = line(risk.plot(new_axes()), "median future")
    assert (times[0], times[-1]) == (1986, 1998)
    assert sizes == pytest.approx(risk.sizes()["median"].to_numpy())


def test_with_no_axes_it_makes_a_pyplot_figure():
    from matplotlib import pyplot

    axes = HERD.plot()
    assert pyplot.gca() is axes
    pyplot.close(axes.figure)
    with pytest.raises(pw.PopwidgetsError, match="matplotlib Axes"):
        HERD.plot("left")


def test_the_darkest_pixel_of_a_surface_is_at_the_best_fit():
    surface = pw.likelihood_surface(HERD)
    axes = surface.plot(new_axes())
    image = axes.images[0]
    darkness, (left, right, bottom, top) = image.get_array()[..., 3], image.get_extent()
    row, column = np.argwhere(darkness == darkness.max()).mean(axis=0) / darkness.shape
    place = image.get_transform().transform(
        [left + column * (right - left), bottom + row * (top - bottom)]
    )
    best = surface.fit.params["theta"], surface.fit.params["r_m"]
    assert axes.transData.inverted().transform(place) == pytest.approx(best, rel=0.1)


def test_any_chart_of_a_panel_is_a_figure_and_the_panel_stays_as_it_was(make):
    panel = make(pw.GullyExplorer, HERD, theta=3, charts=["counts"])
    before = panel.picture
    axes = panel.to_figure("surface").axes[0]
    assert line(axes, "your point").ravel() == pytest.approx([3, panel.r_m])
    assert (axes.get_xscale(), panel.picture) == ("log", before)
    with pytest.raises(pw.PopwidgetsError, match="surface, curve, profile, counts"):
        panel.to_figure("gully")


def test_marks_are_in_data_units_and_survive_redraws_and_export(make):
    panel, namespace = make(pw.GullyExplorer, HERD), {}
    panel.mark("surface", 2, 0.25, "field study")
    panel.mark("curve", y=0.1, label="life history", colour="truth")
    panel.update(theta=5, left_out=[1977])
    panel.reset()
    exec(panel.export("python"), namespace)  # noqa: S102
    for each in (panel, namespace["panel"]):
        assert line(each.to_figure("surface").axes[0], "field study").ravel() == pytest.approx(
            [2, 0.25]
        )
        assert line(each.to_figure("curve").axes[0], "life history")[1][0] == 0.1
    namespace["panel"].close()
    assert sum(it.label == "field study" for it in panel.picture.charts[0].layers) == 1
    panel.unmark("surface")
    labels = {layer.label for chart in panel.picture.charts for layer in chart.layers}
    assert labels & {"field study", "life history"} == {"life history"}


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("nowhere", 1, 1), "must be one of"),
        (("curves",), "needs x"),
        (("curves", [1, 2], [1, 2, 3]), "2 values of x but 3"),
        (("curves", "many", 1), "only numbers"),
    ],
)
def test_a_bad_mark_is_refused_and_the_panel_goes_on(make, arguments, cause):
    panel = make(pw.PriorPanel)
    with pytest.raises(pw.PopwidgetsError, match=cause):
        panel.mark(*arguments)
    assert panel.sentence


def test_a_mark_on_a_table_is_explained(make):
    panel = make(pw.PriorPanel)
    panel.mark("table", 1, 1)
    assert panel.picture.notes[-1] == "Marks need axes, and “table” has none."


def test_an_export_has_subscripts_tables_and_the_life_cycle(make):
    assert r"r$_\mathregular{m}$ = " in make(pw.NoisePanel).export("svg").decode()
    svg = make(pw.LTREPanel).export("svg").decode()
    assert all(
        words in svg for words in ("Does it add up?", "Explained", "The life cycle", "adult")
    )
    assert "The sums for year 1" in make(pw.ProjectionPanel).export("svg").decode()


@pytest.mark.filterwarnings("ignore:Glyph", "ignore:.*glyph")
@given(
    st.lists(st.sampled_from([*"$\\{}^_ %#a\n", "r_m", r"\frac", "$x$"]), max_size=8).map("".join)
)
def test_a_users_text_is_never_taken_for_a_formula(name):
    axes = pw.Census([1, 2, 3], name=name).plot(new_axes())
    axes.figure.draw_without_rendering()
    assert typeset(name).replace(r"\$", "").count("$") == 2 * typeset(name).count("mathregular")
