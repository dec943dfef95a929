"""The panels for the remedies of Clark et al."""

import io
import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import popwidgets as pw
from popwidgets.kit import Table

TITS, LYNX, HARE = map(pw.examples.census, ("great-tit", "lynx", "hare"))


def exported(panel):
    return pd.read_csv(io.BytesIO(panel.export("csv")))


def tables(panel):
    return [part for part in panel.picture.parts if isinstance(part, Table)]


def test_the_ricker_row_is_the_regression(make):
    row = make(pw.ModelComparison, TITS).result.loc["ricker"]
    pairs = TITS.transitions()
    line, n = stats.linregress(pairs["N"], pairs["r"]), len(pairs)
    # A loss of χ²/2 in a normal regression is this many standard errors.
    reach = math.sqrt((n - 2) * math.expm1(stats.chi2.ppf(0.95, 1) / n)) * line.intercept_stderr
    assert row[["return_low", "return_rate", "return_high"]].tolist() == pytest.approx(
        [line.intercept - reach, line.intercept, line.intercept + reach]
    )


def test_the_allee_models_are_ranked_apart(make):
    panel = make(pw.ModelComparison, TITS)
    alone = panel.result["weight"]
    panel.details = "strong-allee"
    assert panel.allee
    table = panel.result
    pd.testing.assert_series_equal(table["weight"][alone.index], alone)
    assert table.groupby("error_model")["weight"].sum().tolist() == pytest.approx([1, 1])
    plain, allee, estimates = tables(panel)
    assert (len(plain.rows), len(allee.rows)) == (4, 3)
    assert "Strong Allee" in estimates.caption
    assert "only within a table" in panel.picture.notes[0]
    assert len(exported(panel)) == 7
    panel.allee = False
    assert panel.details == "best"


@pytest.mark.parametrize(
    ("counts", "words"),
    [
        ([10, 14, 12, 15, 11], "too few transitions to rank"),
        ([10, 14, 12, 15, 11], "Only the Exponential model"),
        (pw.examples.census("wildebeest"), "θ-logistic model has the lowest AICc"),
        (pw.examples.census("hare"), "Exponential, Gompertz and θ-logistic are within 2 units"),
        ([10, 11, 13, 17, 25, 45, 130, 1000, 4e9], "It finds no K"),
    ],
)
def test_the_verdict_says_what_the_ranking_is_worth(counts, words, make):
    assert words in make(pw.ModelComparison, counts, allee=True).sentence


def test_an_error_in_a_held_r_m_passes_into_theta(make):
    panel = make(pw.PriorPanel)
    right = panel.result
    assert right.interval[0] < 1 < right.interval[1]
    panel.r_m = 1.5
    wrong = panel.result
    assert wrong.interval[1] < 1
    assert wrong.informed.return_rate == pytest.approx(right.informed.return_rate, rel=0.02)


def test_the_curve_of_support_crosses_the_cut_off_at_the_ends_of_the_interval(make):
    panel = make(pw.PriorPanel, TITS, r_m=1)
    table = exported(panel)
    heights = np.interp(panel.result.interval, table["theta"], table["r_m_held"])
    assert heights == pytest.approx(math.exp(-stats.chi2.ppf(0.95, 1) / 2), rel=0.01)
    panel.r_m = 0.1
    assert "The counts disagree" in panel.picture.notes[-1]


def test_a_vaguer_prior_gives_a_wider_interval(make):
    panel = make(pw.PriorPanel, TITS, use="prior", r_m=1, factor=1.2)
    narrow = panel.result.interval
    assert narrow == pw.remedies.posterior(TITS, 1, 1.2).interval()
    panel.factor = 30
    wide = panel.result.interval
    assert wide[0] < narrow[0] < narrow[1] < wide[1]
    assert [row[0] for row in tables(panel)[0].rows] == ["Counts alone", "Ricker", "With the prior"]


PAIRS = list(zip(HARE.times.astype(int), HARE.counts, strict=True))


@pytest.mark.parametrize(
    "given",
    [
        {"driver": "hare"},
        {"covariate": list(HARE.counts)},
        {"covariate": pd.Series(HARE.counts, HARE.times)[::-1]},
        {"driver": "typed", "values": " ".join(map(str, HARE.counts))},
        {"driver": "typed", "values": "\n".join(map(str, HARE.counts))},
        {"driver": "typed", "values": "Year\tHares\n" + "\n".join(f"{t}\t{n}" for t, n in PAIRS)},
        {"driver": "typed", "values": "\n".join(f"{t};{n}".replace(".", ",") for t, n in PAIRS)},
    ],
)
def test_every_way_to_give_a_covariate_gives_the_same_fit(given, make):
    expected = pw.remedies.varying_k(LYNX, HARE.counts).effect
    panel, namespace = make(pw.VaryingKPanel, LYNX, **given), {}
    assert panel.result.effect == expected
    assert "lowers AICc" in panel.sentence
    exec(panel.export("python"), namespace)  # noqa: S102
    assert namespace["panel"].result.effect == expected
    namespace["panel"].close()


def test_pasted_times_are_matched_and_not_taken_in_order(make):
    text = "\n".join(f"{time} {count}" for time, count in PAIRS[3:])
    panel = make(pw.VaryingKPanel, LYNX, driver="typed", values=text)
    assert panel.result.capacity.isna().tolist() == [True] * 3 + [False] * 18
    assert "3 transitions left out for want of a covariate." in panel.picture.notes


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"driver": "typed"}, "Paste the covariate"),
        ({"driver": "typed", "values": "4 9 2"}, "3 values for 21 counts"),
        ({"driver": "typed", "values": "year,a,b\n1900,4,2\n1901,7,9\n1902,1,3"}, "2 columns"),
        ({"driver": "lynx"}, "its own K"),
        ({"driver": "wolves"}, "run from 1900 to 1920"),
        ({"driver": "given"}, "given no covariate"),
    ],
)
def test_a_covariate_that_cannot_be_used_says_why(settings, message, make):
    with pytest.raises(pw.PopwidgetsError, match=message):
        _ = make(pw.VaryingKPanel, LYNX, **settings).result


def test_pasted_text_is_never_opened_as_a_file(make, tmp_path):
    file = tmp_path / "hares.csv"
    file.write_text("\n".join(map(str, HARE.counts)))
    with pytest.raises(pw.PopwidgetsError, match="pasted covariate cannot be read"):
        _ = make(pw.VaryingKPanel, LYNX, driver="typed", values=str(file)).result


def test_asking_only_about_theta_shares_the_weight_between_two_models(make):
    weights = make(pw.ModelComparison, TITS, only_theta=True).result["weight"]
    gap = pw.fit(TITS).aicc - pw.fit(TITS, "ricker").aicc
    assert set(weights.index) == {"ricker", "theta-logistic"}
    assert weights["ricker"] == pytest.approx(1 / (1 + np.exp(-gap / 2)))
