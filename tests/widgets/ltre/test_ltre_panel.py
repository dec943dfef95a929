import io
import re
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

import popwidgets as pw
from popwidgets.kit import Markup, Pointer, Table
from popwidgets.widgets.ltre.life_cycle_graph import life_cycle_graph

VIEWS = ["growth", "prospective", "variance", "steps", "periods"]
HISTORY = pw.ltre.LifeHistory(0.3, 0.8)
CYCLE = HISTORY.cycle
RATES = HISTORY.simulate(12, seed=1).set_axis(pd.RangeIndex(2001, 2013, name="year"))
COUNTS = CYCLE.project(RATES, [600, 400]).abundances.round()


@pytest.fixture
def make():
    panels = []

    def make(*arguments, **settings):
        panels.append(pw.LTREPanel(*arguments, **settings))
        return panels[-1]

    yield make
    for panel in panels:
        panel.close()


def bars(chart, label, along="x"):
    """The signed length of each box of a layer."""
    (layer,) = (layer for layer in chart.layers if layer.label == label)
    corners = getattr(layer, along).reshape(-1, 5)
    return corners[:, 2] - corners[:, 0]


def names(chart):
    return list(chart.y.ticks.values())[::-1]


def words(picture):
    parts = [part.html for part in picture.parts if isinstance(part, Table | Markup)]
    return " ".join([picture.sentence, *picture.notes, *parts])


def test_presets_rates_and_recruitment_follow_one_another(make):
    panel = make(preset="cicada", variability=0)
    assert (panel.Sj, panel.Sa, panel.rho) == (0.85, 0.15, 1.15)
    panel.Sa = 0.5
    assert panel.preset == "custom"
    assert panel.result.growth.to_numpy() == pytest.approx(1)
    panel.Sa = 0.85
    assert panel.preset == "mammal"
    panel.rho = 2
    assert (panel.balanced, panel.preset, panel.result.rates["rho"].mean()) == (False, "custom", 2)
    panel.preset = "figure-1"
    assert panel.result.at_mean.growth_rate == pytest.approx(1.1351, abs=5e-5)


def test_an_unstable_start_alone_is_all_structure(make):
    panel = make(variability=0)
    assert "no variance to explain" in panel.sentence
    panel.adults = 0.9
    assert panel.result.structure.iloc[0, 1] == pytest.approx(0.9)
    assert "structure (100%)" in panel.sentence
    assert "asymptotic LTRE finds nothing" in panel.sentence


def test_a_trend_changes_only_its_own_rate_in_the_second_half(make):
    plain, drifting = (make(steps=50, trend=trend).result.rates for trend in ("none", "Sa"))
    changed = (plain != drifting).stack()
    assert list(changed.index[changed]) == [(year, "Sa") for year in range(26, 51)]
    calm = make(steps=50, trend="Sa", variability=0).result.rates["Sa"]
    assert (calm[26], calm[50]) == pytest.approx((0.85, 0.75 * 0.85))


def test_the_bars_of_variance_stand_by_their_names_and_add_up(make):
    chart = make(CYCLE, RATES, COUNTS).picture.charts[0]
    drawn = pd.Series(bars(chart, "transient LTRE"), names(chart))
    result = pw.ltre.variance(CYCLE, RATES, COUNTS)
    assert drawn["recruitment"] == result.contributions["rho"]
    assert drawn["structure"] == result.contributions[["juvenile", "adult"]].sum()
    assert drawn.sum() == pytest.approx(result.growth.var())
    roots = CYCLE.project(RATES).asymptotic
    assert bars(chart, "asymptotic LTRE").sum() == pytest.approx(roots.var())


def test_the_stacked_bars_add_up_to_each_change_and_can_be_clicked(make):
    panel = make(CYCLE, RATES, view="steps")
    chart = panel.picture.charts[0]
    parts = ["juvenile survival", "recruitment", "adult survival", "structure", "residual"]
    stacks = sum(bars(chart, label, "y") for label in parts)
    assert stacks == pytest.approx(np.diff(CYCLE.project(RATES).realised))
    chart.on_click(Pointer(2007.3, 0, chart))
    assert panel.sentence.startswith("From 2006 to 2007,")


def test_a_click_between_two_years_picks_that_change(make):
    panel = make(view="growth")
    chart = panel.picture.charts[0]
    for x, year in [(8.4, 9), (8.1, 8), (-5, 2), (99, 25)]:
        chart.on_click(Pointer(x, 1, chart))
        assert panel.year == year
    panel.steps = 10
    assert panel.sentence.startswith("From year 9 to year 10,")


def test_the_effects_are_those_of_the_chosen_periods(make):
    panel = make(CYCLE, RATES, COUNTS, view="periods", split=2005, population=False)
    result = pw.ltre.periods(CYCLE, RATES[:4], RATES[4:8], COUNTS.loc[2001], COUNTS.loc[2005])
    chart = panel.picture.charts[-1]
    for label in ("mean, through structure", "SD, direct", "timing"):
        drawn = dict(zip(names(chart), bars(chart, label), strict=True))
        assert drawn["adult survival"] == pytest.approx(result.contributions[label.lower()]["Sa"])
    assert "2005 to 2008" in words(panel.picture)


@pytest.mark.parametrize(
    ("method", "last_row"), [("integrated", "starting structure"), ("koons", "residual")]
)
def test_the_bars_of_two_periods_add_up_to_the_difference(make, method, last_row):
    panel = make(CYCLE, RATES, COUNTS, charts=["periods"], method=method)
    (chart,) = panel.picture.charts
    result = panel.result.periods(method=method)
    boxes = [
        layer.x.reshape(-1, 5) for layer in chart.layers if layer.x.size == 5 * len(names(chart))
    ]
    assert sum((it[:, 2] - it[:, 0]).sum() for it in boxes) == pytest.approx(result.observed)
    assert last_row in names(chart)


def many_stages():
    matrices = np.random.default_rng(1).uniform(0, 0.3, (8, 6, 6))
    return pw.LifeCycle.from_matrices(matrices)


OWN = {
    "one sheet": lambda: (CYCLE, COUNTS.join(RATES), COUNTS.join(RATES)),
    "draws": lambda: (CYCLE, HISTORY.simulate(6, replicates=5, seed=1), [5, 5]),
    "dates": lambda: (CYCLE, RATES.set_axis(pd.date_range("2001", periods=12, name="date"))),
    "text": lambda: (CYCLE, RATES.set_axis(pd.Index(list("abcdefghijkl"), name="Saison"))),
    "36 rates": many_stages,
    "one stage": lambda: (pw.LifeCycle([["t"]]), {"t": [1, 2, 0.5, 1], "year": [1, 2, 3, 4]}),
    "no rates": lambda: (pw.LifeCycle([[2, 1], [0, 2]]), pd.DataFrame(index=range(6)), [3, 4]),
}


@pytest.mark.parametrize("case", OWN)
def test_every_view_of_own_tables_shows_its_residual_and_exports(make, case):
    panel = make(*OWN[case](), covariances=True)
    for view in VIEWS:
        panel.view = view
        text = words(panel.picture)
        assert not re.search(r"\b(nan|inf)\b", text)
        assert view == "growth" or "residual" in text.lower()
        assert len(pd.read_csv(io.BytesIO(panel.export("csv")))) > 0 or case == "no rates"
    namespace = {}
    exec(panel.export("python"), namespace)  # noqa: S102
    assert namespace["panel"].sentence == panel.sentence
    namespace["panel"].close()


def test_rates_that_have_no_row_of_their_own_still_count(make):
    panel = make(*many_stages())
    chart = panel.picture.charts[0]
    assert names(chart)[-2:] == ["all others", "residual"]
    assert bars(chart, "transient LTRE").sum() == pytest.approx(panel.result.variance.observed)


def test_many_draws_get_intervals_and_short_python(make):
    draws = HISTORY.simulate(26, replicates=200, seed=1)
    panel = make(CYCLE, draws)
    low, high = pw.ltre.variance(CYCLE, draws).interval()
    whiskers = next(it for it in panel.picture.charts[0].layers if it.label.startswith("95%"))
    assert list(whiskers.x[:2]) == [low["Sj"], high["Sj"]]
    assert "rates=rates," in panel.export("python").decode()


def test_with_no_asymptotic_ltre_the_transient_one_is_still_shown(make):
    cycle = pw.LifeCycle([["a", 0], [0, "a"]])
    picture = make(cycle, {"a": [1, 2, 1.5]}, [1, 1]).picture
    assert "to a (100%)" in picture.sentence
    assert any("repeated eigenvalue" in note for note in picture.notes)


def test_bad_tables_are_refused_at_once():
    with pytest.raises(pw.PopwidgetsError, match="need their life cycle"):
        pw.LTREPanel(rates=RATES)
    with pytest.raises(pw.PopwidgetsError, match="Is 'SA' meant"):
        pw.LTREPanel(CYCLE, RATES.rename(columns={"Sa": "SA"}))


def test_the_graph_has_an_arrow_for_each_entry_and_names_stay_text():
    cycle = pw.LifeCycle([[0, 0, 4], [0.5, 0, 0], [0.1, 0.6, 0.9]], ["<b>", '"&', "adult"])
    html = life_cycle_graph(cycle, cycle.matrix().to_numpy(), "Title").html
    svg = ElementTree.fromstring(f"<div>{html}</div>").find(".//svg")
    texts = [text.text for text in svg.iter("text")]
    assert texts == [*cycle.stages, "4", "0.5", "0.1", "0.6", "0.9"]
    assert svg.get("aria-label").startswith('adult to <b>, 4; <b> to "&, 0.5')
    assert len([path for path in svg.iter("path") if path.get("transform")]) == 5


def test_a_residual_that_is_only_rounding_error_reads_as_zero():
    panel = pw.LTREPanel(view="prospective", variability=0, stable=False)
    assert "The residual is 0, of a variance" in panel.sentence
    panel.close()


def test_a_total_with_the_wrong_sign_is_pointed_out(make):
    history, said = pw.ltre.LifeHistory(0.15, 0.15), []
    for seed in range(20):
        panel = make(history.cycle, history.simulate(50, seed=seed), view="periods", method="koons")
        result = panel.result.periods(method="koons")
        said.append("wrong sign" in panel.sentence)
        assert said[-1] == (np.sign(result.observed) != np.sign(result.explained))
    assert any(said) and not all(said)
