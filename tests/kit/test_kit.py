"""The base class, on a small panel of the kind that an instructor might write."""

import io
import json
import threading
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import traitlets
from hypothesis import given
from hypothesis import strategies as st

import popwidgets as pw
from popwidgets.kit import DATA, FIT, Axis, Chart, Choice, Number, Panel, Picture, Progress
from popwidgets.kit.charts.projection import projected
from popwidgets.kit.panels import computing
from popwidgets.kit.panels.export import csv_bytes
from tests.browser.driving import wait_until


class Line(Panel):
    slope = Number(1.0, 0, 10, "Slope", most=100)
    sign = Choice("up", ["up", "down"], "Sign")

    def _compute(self):
        if self.slope == 7:
            raise pw.PopwidgetsError("Seven is too steep.")
        return self.slope / (self.slope != 8) * (1 if self.sign == "up" else -1)

    def _draw(self, slope):
        chart = Chart("<b>$x$</b>", Axis("x", 0, 1), Axis("y"))
        chart.line([0, 1], [0, slope], FIT, "=1+1")
        return Picture(f"The slope is {slope:g}.", [chart])


class Slow(Line):
    """Each run waits at its gate after a first, coarse picture."""

    def _compute(self):
        slope = self.slope
        yield Progress(0.5, -1.0)
        self.started.set()
        self.gates[slope].wait(30)
        return slope


def test_nothing_is_computed_until_it_is_wanted():
    panel = Line(slope=2)
    panel.slope = 3
    assert panel.draws == 0
    assert (panel.result, panel.draws) == (3, 1)


def test_several_settings_change_in_one_picture_or_not_at_all():
    panel = Line()
    panel.refresh()
    panel.update(slope=2, sign="down")
    assert (panel.result, panel.draws) == (-2, 2)
    with pytest.raises(pw.PopwidgetsError, match="sign must be one of"):
        panel.update(slope=5, sign="sideways")
    with pytest.raises(traitlets.TraitError, match="between 0 and 100"):
        panel.slope = 101
    with pytest.raises(pw.PopwidgetsError, match="Did you mean 'slope'"):
        Line(slop=2)
    assert panel.settings == {"slope": 2, "sign": "down"}


def test_settings_can_be_linked():
    first, second = Line(), Line()
    traitlets.link((first, "slope"), (second, "slope"))
    second.slope = 4
    assert first.sentence == "The slope is 4."


@pytest.mark.parametrize(("slope", "message"), [(7, "too steep"), (8, "ZeroDivisionError")])
def test_an_error_is_shown_over_the_last_good_picture(slope, message):
    panel = Line(slope=2)
    panel.live_view.build()
    panel.slope = slope
    assert message in panel.error
    assert panel.live_view.status.status["sentence"] == "The slope is 2."
    assert panel.live_view.status.status["state"] == "error"
    panel.reset()
    assert (panel.error, panel.slope) == ("", 2)


def test_a_stale_run_is_dropped_and_its_thread_ends(monkeypatch):
    monkeypatch.setattr(computing, "in_kernel", lambda: True)
    panel = Slow()
    panel.gates, panel.started = {1: threading.Event(), 2: threading.Event()}, threading.Event()
    seen = []
    panel.observe(lambda _: seen.append(panel.result), "draws")
    panel.live_view.build()
    assert panel.live_view.status.status["state"] == "busy"
    assert panel.live_view.status.status["sentence"] == "The slope is -1."
    assert panel.started.wait(30)
    panel.slope = 2
    for gate in panel.gates.values():
        gate.set()
    wait_until(
        lambda: all(t.name != "popwidgets" for t in threading.enumerate()), "the threads", 30
    )
    assert seen == [2]
    assert panel.live_view.status.status["state"] == "ready"


def test_a_browser_can_reach_only_the_controls():
    panel = Line()
    panel.live_view.build()
    for request in (
        {"action": "close"},
        {"name": "key", "value": "x"},
        {"name": "slope", "value": "x"},
    ):
        panel.live_view.controls._on_request(None, request, [])
        assert panel.live_view.controls.reply["problem"]
    assert (panel.comm is not None, panel.key, panel.slope) == (True, "", 1)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"version": 2}, "upgrade popwidgets"),
        ({"panel": "Other"}, "belongs to the panel 'Other'"),
        ({"settings": {"sign": "down", "slope": -1}}, "slope must be between"),
        ({"settings": {"colour": 1}}, "setting of Line"),
        ({"settings": [1]}, "not the state"),
    ],
)
def test_a_bad_state_changes_nothing(change, cause):
    panel = Line(slope=3)
    with pytest.raises(pw.PopwidgetsError, match=cause):
        panel.restore({**panel.state, **change})
    assert panel.settings == {"slope": 3, "sign": "up"}


def test_a_state_of_version_1_opens():
    state = json.loads((Path(__file__).parent / "samples" / "state-v1.json").read_text())
    panel = pw.GrowthCurve()
    panel.restore(state)
    assert panel.settings.items() >= state["settings"].items()
    assert panel.census.name.startswith("Grizzly")
    assert panel.ghosts == (pw.ThetaLogistic(0.5, 1, 45),)


def test_axes_hold_still_while_the_line_fits():
    panel = Line(slope=10)
    ends = [(panel.picture.charts[0].y.low, panel.picture.charts[0].y.high)]
    for slope in (9, 6, 50):
        panel.slope = slope
        ends.append((panel.picture.charts[0].y.low, panel.picture.charts[0].y.high))
    assert ends[0] == ends[1] == ends[2]
    assert ends[3][1] >= 50


def test_text_stays_text_on_the_page_and_in_exports():
    panel = Line()
    panel.live_view.build()
    assert "&lt;b&gt;" in panel.live_view.parts.widget.children[0].children[0].value
    assert "&lt;b&gt;$x$" in panel.export("svg").decode()
    assert pd.read_csv(io.BytesIO(panel.export("csv")))["series"].tolist() == ["'=1+1"] * 2
    table = pd.DataFrame({"@a": [" =x", "ok"], "n": [-1.5, 2]})
    assert csv_bytes(table).decode("utf-8-sig").split("\r\n")[:2] == ["'@a,n", "' =x,-1.5"]


@given(st.lists(st.floats(), max_size=4), st.booleans(), st.sampled_from([None, 0, 1]))
def test_any_values_give_an_axis_with_ends_and_ticks_in_order(values, log, low):
    axis = Axis("x", low, log=log).fitted([np.array(values)], None)
    assert axis.low < axis.high
    assert list(axis.marks()) == sorted(axis.marks())
    assert axis.position(axis.value(0.25)) == pytest.approx(0.25, abs=1e-3)


@pytest.mark.parametrize(
    ("axis", "labels"),
    [
        (Axis("", 0.001, 100, log=True), "0.001 0.01 0.1 1 10 100"),
        (Axis("", 0, 1.6e6), "0 0.5M 1M 1.5M"),
        (Axis("", 1958, 1987, whole=True), "1960 1965 1970 1975 1980 1985"),
        (Axis("", -0.1, 0.4, percent=True), "−10% 0% 10% 20% 30% 40%"),
    ],
)
def test_tick_labels_read_well(axis, labels):
    assert " ".join(axis.marks().values()) == labels


def test_a_long_series_is_thinned_but_keeps_its_extremes():
    y = np.random.default_rng(1).uniform(0.4, 0.6, 100_000)
    y[[123, 70_000]] = 0.01, 0.99
    chart = Chart("", Axis("", 0, y.size), Axis("", 0, 1))
    chart.line(np.arange(y.size), y, DATA)
    chart.points(np.arange(y.size), y)
    for layer in chart.layers:
        shown = projected(chart, layer)[1]
        assert (shown.min(), shown.max()) == (0.01, 0.99)
        assert shown.size < 4000


def test_a_name_or_a_long_number_is_a_seed_that_never_changes(make):
    def seed(given):
        return make(pw.DataPicker, seed=given).seed

    assert seed(2**31 - 1) == seed("2147483647") == 2**31 - 1
    # The first four bytes of the SHA-256 of "abc" are ba7816bf.
    assert seed("abc") == seed(" A bc") == 0xBA7816BF % 2**31
    assert seed(20261234567) == seed("20261234567") == seed(20261234567.0) != seed(20261234568)
    assert seed("1" * 30) != seed("1" * 29 + "2")
    for refused in (-1, 1.5, " ", None, True, float("inf")):
        with pytest.raises(pw.PopwidgetsError, match="seed"):
            seed(refused)


def test_a_panel_first_seen_with_an_error_says_nothing_of_an_earlier_result():
    panel = Line(slope=2)
    panel.refresh()
    panel.slope = 7
    panel.live_view.build()
    status = panel.live_view.status.status
    assert status["state"] == "error" and not status.keys() & {"sentence", "charts"}


def test_a_closed_panel_still_reports_to_a_script():
    panel = Line(controls=["slope"])
    panel.live_view.build()
    panel.close()
    panel.logic.open_out(True)
    panel.slope = 7
    panel.refresh()
    assert "too steep" in panel.error and panel.live_view.controls is None


def test_settings_stored_for_one_formula_are_not_taken_for_those_of_another(make):
    def start(text):
        panel = make(pw.GrowthCurve, model=pw.Formula(text, r=0.5, K=100), key="own")
        panel.children[-1].identify()
        return panel.children[-1]._identity["start"]

    assert start("r * (1 - N/K)") == start("r * (1 - N/K)") != start("r * log(K/N)")
