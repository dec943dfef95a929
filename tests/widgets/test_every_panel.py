"""What every public panel must do, in every corner of its controls."""

import inspect
import io
import json
import math
import re
import threading
import zlib
from base64 import b64decode
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from ipywidgets.widgets.widget import _instances as open_widgets

import popwidgets as pw
from popwidgets.kit import Markup, Panel, Table
from popwidgets.kit.browser import scripts
from popwidgets.kit.charts.projection import projected
from popwidgets.kit.charts.still import still_of

# Found without importing them.
NAMES = [
    name
    for name, home in pw._HOMES.items()
    if home.startswith("widgets.") and name not in ("DataPicker", "GrowthSliders")
]
RANDOM_COMBINATIONS = 8
NOT_A_NUMBER = re.compile(r"\b(nan|inf|NaN|None)\b(?! of)")


def make(name):
    kind = getattr(pw, name)
    assert issubclass(kind, Panel)
    # Few replicates are quick, and are the harder case for a figure.
    return kind(replicates=kind.replicates.low) if hasattr(kind, "replicates") else kind()


@pytest.fixture(params=NAMES)
def panel(request):
    panel = make(request.param)
    yield panel
    panel.close()


def choices(widget):
    """For each control in view, the values at its ends, and a way to draw one at random."""
    for control in widget.settings_form.described():
        kind, name = control["kind"], control["name"]
        if kind in ("number", "player"):
            ends = [control["low"], control["high"]]
            yield name, ends, lambda rng, c=control: slider_value(c, rng.random())
        elif kind in ("choice", "switch"):
            values = [False, True] if kind == "switch" else [v for v, _ in control["options"]]
            if values:
                yield name, values[:12], lambda rng, v=values: v[rng.integers(len(v))]
        elif kind == "seed":
            yield name, [], lambda rng: int(rng.integers(1000))


def slider_value(control, share):
    low, high = control["low"], control["high"]
    value = low * (high / low) ** share if control["log"] else low + share * (high - low)
    return round(value) if control.get("whole") else value


def check_picture_or_message(panel):
    panel.refresh()
    where = f"{panel!r} {panel.state['data']}"
    if panel.error:
        assert isinstance(panel.logic.failure, pw.PopwidgetsError), (where, panel.logic.failure)
        assert not NOT_A_NUMBER.search(panel.error), (where, panel.error)
        return
    picture = panel.picture
    assert picture.sentence.strip(), where
    words = [picture.sentence, *picture.notes]
    words += [part.html for part in picture.parts if isinstance(part, Table | Markup)]
    for chart in picture.charts:
        words += [chart.title, *(layer.label for layer in chart.layers)]
        words += [*chart.x.marks().values(), *chart.y.marks().values()]
        assert any(shows(chart, layer) for layer in chart.layers), (where, chart.title)
        assert all(map(math.isfinite, (chart.x.low, chart.x.high, chart.y.low, chart.y.high)))
    for text in words:
        assert not NOT_A_NUMBER.search(text), (where, text)


def shows(chart, layer):
    x, y = projected(chart, layer)
    known = ~np.isnan(x + y)
    x, y = x[known], y[known]
    return x.size > 0 and x.max() >= 0 and x.min() <= 1 and y.max() >= 0 and y.min() <= 1


def test_each_end_of_each_control_gives_a_picture_or_a_message(panel):
    panel.refresh()
    assert not panel.error
    for name, ends, _ in list(choices(panel)):
        start = panel.state
        for value in ends:
            if value != getattr(panel, name):
                panel.update(**{name: value})
                check_picture_or_message(panel)
        panel.logic.computation.is_wanted = False  # spares a picture that nobody looks at
        panel.restore(start)


@pytest.mark.slow
def test_random_combinations_give_a_picture_or_a_message(panel):
    rng = np.random.default_rng(zlib.crc32(type(panel).__name__.encode()))
    panel.live_view.build()
    for _ in range(RANDOM_COMBINATIONS):
        panel.logic.computation.is_wanted = False
        for widget in filter(None, [getattr(panel, "picker", None), panel]):
            values = {
                name: ends[rng.integers(len(ends))] if ends and rng.random() < 0.4 else draw(rng)
                for name, ends, draw in choices(widget)
            }
            widget.update(**values)
        check_picture_or_message(panel)


def test_its_state_and_its_python_each_rebuild_it(panel):
    rng = np.random.default_rng(0)
    start = panel.state
    for name, _, draw in list(choices(panel))[:2]:
        panel.update(**{name: draw(rng)})
    twin, namespace = type(panel)(), {}
    twin.restore(json.loads(json.dumps(panel.state, allow_nan=False)))
    exec(panel.export("python"), namespace)  # noqa: S102
    for other in (panel, twin, namespace["panel"]):
        other.refresh()
        assert other.settings == panel.settings
        assert (other.error or other.sentence) == (panel.error or panel.sentence)
    twin.close()
    namespace["panel"].close()
    panel.logic.computation.is_wanted = False
    panel.reset()
    assert panel.state == start


def test_it_exports_its_figure_and_its_numbers(panel):
    assert len(pd.read_csv(io.BytesIO(panel.export("csv")))) > 0
    svg = panel.export("svg").decode()
    assert svg.count('id="axes_') == len(panel.picture.printable)
    images = re.findall(r"svg\+xml;base64,([^\"]+)", still_of(panel.picture))
    assert len(images) >= len(panel.picture.charts)
    for image in map(b64decode, images):
        assert not re.search(rb"nan%|inf%", image) and ElementTree.fromstring(image).get("viewBox")


@pytest.mark.parametrize("name", NAMES)
def test_closing_it_leaves_no_widget_or_thread(name):
    widgets, threads = set(open_widgets), set(threading.enumerate())
    panel = make(name)
    panel.live_view.build()
    assert len(open_widgets) > len(widgets)
    panel.close()
    # Scripts and styles are sent once, and stay for the next panel.
    shared = {
        id(it)
        for holder in scripts._sent.values()
        for it in (holder, getattr(holder, "layout", None))
    }
    left = [open_widgets[key] for key in set(open_widgets) - widgets]
    assert [widget for widget in left if id(widget) not in shared] == []
    assert [t for t in set(threading.enumerate()) - threads if t.name == "popwidgets"] == []


def test_it_says_what_it_is(panel):
    assert panel.title
    assert inspect.getdoc(panel) != inspect.getdoc(Panel)
