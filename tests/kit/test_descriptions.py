"""Charts of known shapes, in words and tables."""

import re
from html import unescape

import numpy as np
import pytest

from popwidgets import kit
from popwidgets.kit.charts.description import described, in_words
from popwidgets.kit.charts.still import still_of

X = np.linspace(0, 10, 201)


def blank(x=None, y=None):
    return kit.Chart("Title", x or kit.Axis("N", 0, 10), y or kit.Axis("r", -5, 5))


def said(chart):
    """Of the first layer."""
    return described(chart)["words"][1].partition(": ")[2]


def rows_of(chart):
    return described(chart)["tables"][0][1]


@pytest.mark.parametrize(
    ("y", "words"),
    [
        (
            4 - X,
            "a line that falls from (0, 4) to the bottom edge at (9, −5), straight. "
            "It crosses zero at 4.",
        ),
        (
            4 - X**2 / 25,
            "a line that falls from (0, 4) to (10, 0), bulging upwards through (5, 3).",
        ),
        (X**2 / 25, "a line that rises from (0, 0) to (10, 4), sagging through (5, 1)."),
        (
            4 - (X - 5) ** 2 * 0.16 - 1,
            "a line that starts at (0, −1), rises to a peak at (5, 3) "
            "and falls to (10, −1). It crosses zero at 0.67 and 9.3.",
        ),
        (
            np.minimum(X, 4),
            "a line that rises from (0, 0) to (10, 4), bulging upwards through (4, 4). "
            "It is nearly level from 3.9 on.",
        ),
        (0 * X + 2, "a level line at 2."),
    ],
)
def test_a_curve(y, words):
    chart = blank()
    chart.line(X, y, kit.FIT, "fit")
    assert said(chart) == words


def test_a_peak_that_is_off_the_chart_is_not_given():
    chart = blank()
    chart.line(X, 9 - (X - 5) ** 2, kit.FIT)
    assert "rises to the top edge at (3, 5)" in said(chart)
    assert "peak" not in said(chart)
    assert not [x for x, _ in rows_of(chart)[1:] if 3 < float(x) < 7]


def test_a_curve_is_tabled_at_round_values_on_a_log_axis_and_in_percentages():
    chart = blank(kit.Axis("θ", 0.01, 100, log=True), kit.Axis("Chance", 0, 1, percent=True))
    theta = np.geomspace(0.01, 100, 401)
    chart.line(theta, theta / (1 + theta), kit.FIT)
    assert described(chart)["words"][0] == (
        "Across: θ, from 0.01 to 100, on a log scale. Up: Chance, from 0% to 100%."
    )
    assert dict(rows_of(chart)) == {
        "θ": "Chance",
        "0.01": "0.99%",
        "0.1": "9.09%",
        "1": "50%",
        "10": "90.9%",
        "100": "99%",
    }
    assert re.search("sagging through .* and then bulging", said(chart))


@pytest.mark.parametrize(
    ("y", "trend"),
    [
        (X / 3, "rising to the right, closely"),
        (-X / 5 + np.cos(40 * X), "falling to the right, with scatter"),
        (3 - (X - 5) ** 2 / 5, "highest in the middle"),
        (np.cos(40 * X), "with no clear trend"),
    ],
)
def test_the_trend_of_points(y, trend):
    chart = blank()
    chart.points(X, y)
    assert said(chart).startswith("201 points, covering 0 to 10 across")
    assert trend in said(chart)
    assert described(chart)["tables"][0][0] == "In grey: 60 of 201, evenly chosen"


def test_counts_are_given_whole_and_only_those_in_view():
    chart = blank(kit.Axis("Year", 1959, 1966, whole=True), kit.Axis("Birds", 0, 20_000))
    years, counts = np.arange(1960, 1968), [12_345, 3, 900, 4100, 15_000, 7001, 80, 19_999]
    chart.line(years, counts, kit.DATA)
    chart.points(years, counts, kit.DATA, "counts")
    assert len(described(chart)["words"]) == 2
    assert said(chart).startswith("7 points on a line")
    assert rows_of(chart)[1:3] == [["1960", "12,345"], ["1961", "3"]]
    assert "19,999" not in str(described(chart))


def test_a_bundle():
    chart = blank()
    chart.line(X, np.outer([-0.2, 0.1, 0.3, 2], X), kit.DATA, "futures")
    assert "At 0 across, all are at 0. At 5 across, 3 are at −1 to 1.5." in said(chart)
    assert rows_of(chart)[-1] == ["10", "3", "−2", "1", "3"]


def test_a_histogram_with_two_humps():
    chart = blank()
    chart.histogram(np.arange(11), [0, 1, 4, 1, 0.5, 0.5, 1, 3, 1, 0], kit.FIT)
    assert (
        said(chart) == "8 bars over 1 to 9. The tallest is 4, at 2 to 3. Other peaks: 3 at 7 to 8."
    )
    assert rows_of(chart)[1:3] == [["1 to 2", "1"], ["2 to 3", "4"]]


def test_named_bars_are_read_from_the_top_and_a_stacked_one_by_its_length():
    chart = blank(kit.Axis("Effect", -5, 5), kit.Axis.of_names("", ["births", "deaths"]))
    chart.boxes([0, -1], [2, -4], [-0.3, 0.7], [0.3, 1.3], kit.FIT)
    assert said(chart) == "2 bars: −3 (from −1 to −4) for deaths; 2 for births."


def test_ticks_that_stand_for_other_values_are_not_read_as_numbers():
    chart = blank(kit.Axis("θ", 0, 10, ticks={0: "low", 5: "1", 10: "10"}))
    chart.points([5, 7], [1, 2])
    assert said(chart) == "2 points at (1, 1) and (between 1 and 10, 2)."
    chart.x = kit.Axis("θ", 0, 10, ticks={0: "0.1", 5: "1", 10: "10"})
    assert said(chart) == "2 points at (1, 1) and (2.5, 2)."


def test_a_band_a_tint_rules_and_text():
    chart = blank()
    chart.band(X, -X / 5, X, kit.FIT, "range")
    chart.span(-3, 2, kit.GUIDE, "no counts")
    chart.vline(7, kit.TRUTH, "K")
    chart.vline(70, kit.YOURS, "far")
    chart.text([1, 11], 2, ["here", "gone"])
    assert described(chart)["words"][1:] == [
        "range (blue): a band that covers 0 at 0, −1 to 5 at 5 and −2 to 5 at 10.",
        "no counts (pale grey): a tint over 0 to 2 across.",
        "K (green, dashed): an upright line at 7.",
        "Text: “here” at (1, 2).",
        "Only in the legend: “far”.",
    ]


def test_a_map():
    chart, strength = blank(), np.full((10, 10), 0.1)
    strength[7, 2] = 1
    chart.shade(strength, (0, 10), (-5, 5), kit.FIT, "likelier")
    assert said(chart).startswith("a shaded map, strongest within 2.5 across and 2.5 up.")
    header, *rows = rows_of(chart)
    (peak,) = [(row[0], header[row.index("100")]) for row in rows if "100" in row]
    assert peak == ("1.5 to 2.5", "2.5 to 3.5")


@pytest.mark.parametrize("log", [False, True])
@pytest.mark.parametrize(
    "values", [[], [1], [np.nan] * 5, [np.inf, -np.inf, 0, 1e300, 2], [2] * 20]
)
def test_whatever_can_be_drawn_can_be_described(values, log):
    chart = kit.Chart("", kit.Axis("", log=log), kit.Axis("", log=log))
    for draw in (chart.line, chart.points, chart.area):
        draw(values, values[::-1], kit.DATA)
    chart.band(values, 0, values, kit.FIT)
    chart.boxes(0, values, 1, values, kit.YOURS)
    chart.fit_axes(None)
    assert not re.search("nan|undefined|∞", str(described(chart)))


def test_a_saved_image_has_the_description_as_its_alternative_text():
    chart = blank()
    chart.hline(1, kit.TRUTH, '<b>"K"')
    (text,) = re.findall('alt="([^"<]*)"', still_of(kit.Picture("", [chart])))
    assert unescape(text) == in_words(chart)
    assert in_words(chart).endswith('<b>"K" (green, dashed): a level line at 1.')
