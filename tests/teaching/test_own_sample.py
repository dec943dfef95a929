import numpy as np
import pytest

import popwidgets as pw
from popwidgets.teaching import Sketch, Step, Task
from tests.teaching.rolls import empty_the_roll


@pytest.fixture
def step_of(make):
    empty_the_roll()

    def step_of(panel, **options):
        step = make(Step, "own", "Title", "Text.", panel, **options)
        panel.live_view.build()
        return step

    yield step_of
    empty_the_roll()


@pytest.fixture
def step(make, step_of):
    panel = make(pw.GullyExplorer, controls=["census.start"], charts=["surface"])
    task = Task(
        "low",
        "Start low.",
        panel,
        lambda it: it.picker.start < 0.1,
        solution={"census.start": 0.05},
    )
    sketch = Sketch("draw", "Draw.", "surface", at=[0.01, 1], outcome=[50, 0.5], tolerance=0.1)
    return step_of(panel, predict=sketch, task=task, own_sample=True, sentence=lambda _: "Mine.")


def tell(step, **message):
    step._on_stage(None, message, [])


def best_fit(**settings):
    picker = pw.DataPicker(**settings)
    params = pw.fit(picker.census).params
    picker.close()
    return [params["theta"], params["r_m"]]


def test_the_seed_outlasts_reset_show_me_and_older_settings(step):
    panel, stored = step.panel, step.panel.state
    tell(step, sample=77)
    assert step.opening._estimate == best_fit(seed=77)
    step.task.asked.solve(1, afresh=True)
    assert step.task.met and step.opening._estimate == best_fit(seed=77, start=0.05)
    for undo in (panel.reset, lambda: panel.restore(stored)):
        undo()
        assert (panel.picker.seed, panel.picker.start) == (77, 1)


def test_what_is_tried_in_the_whole_panel_stays_out_of_the_cloud(step):
    tell(step, sample=77)
    step.panel.logic.open_out(True)
    step.panel.picker.update(seed=5, theta=3)
    assert step.panel.picker.seed == 5
    step.panel.logic.open_out(False)
    assert (step.panel.picker.seed, step.panel.picker.theta) == (77, 1)
    assert step.opening._estimate == best_fit(seed=77)


def test_counts_that_have_no_fit_give_way_to_the_next(make, step):
    picker = make(pw.DataPicker)
    barren = next(
        it for it in range(999) if picker.update(seed=it) or not pw.fit(picker.census).model
    )
    tell(step, sample=barren)
    assert step.panel.picker.seed == barren + 1


def test_any_panel_with_a_seed_will_do(make, step_of):
    step = step_of(make(pw.EnsemblePanel, replicates=10, controls=["theta"]), own_sample=True)
    tell(step, sample=9)
    step.panel.reset()
    assert step.panel.seed == 9 and not step.opening._step["cloud"]


@pytest.mark.parametrize(
    ("given", "cause"),
    [({"census": [3, 5, 4, 6, 5, 7]}, "has a seed"), ({"controls": ["census.seed"]}, "take")],
)
def test_a_panel_that_cannot_have_one_is_refused(make, step_of, given, cause):
    with pytest.raises(pw.PopwidgetsError, match=cause):
        step_of(make(pw.GullyExplorer, **given), own_sample=True)


def shown(step, **view):
    tell(step, **{"class": view or None})
    (chart,) = step.stages.shown(step.panel.picture).charts
    return {it.label: it for it in chart.layers}, step.panel.live_view.status.status["sentence"]


def test_the_cloud_has_every_estimate_and_the_truth_only_when_asked(step):
    tell(step, withhold=False)
    rows = [[0.001, 500], [0.8, 0.5], [5, 0.12], ["x", 1], [1], [-1, 2], [1e300, 1], None]
    layers, sentence = shown(step, kind="estimates", rows=rows)
    assert layers["ordinary fits: 2"].x.tolist() == [0.8, 5]
    assert layers["at an end of the search: 1"].y.tolist() == [500]
    assert "truth" not in f"{[*layers]} {sentence}" and "Concave: 2. Convex: 1." in sentence
    layers, sentence = shown(step, kind="estimates", rows=rows, truth=True)
    assert (*layers["truth"].x, *layers["truth"].y) == (1, 0.5) and sentence.endswith("1 of 3.")
    assert shown(step, kind="estimates", rows=[])[1] == "No one has an estimate yet."
    assert shown(step)[1] == "Mine."


def test_sketches_are_laid_over_a_chart_that_keeps_its_secret(step):
    rows = [[40, 0.6], [1, 1], [2, 0.5], [1, 2, 3]]
    layers, _ = shown(step, kind="sketches", rows=rows)
    drawn = layers["one student"].y
    assert drawn[~np.isnan(drawn)].tolist() == [40, 0.6, 1, 1, 2, 0.5]
    assert layers["the class's median"].y.tolist() == [2, 0.6]
    assert layers.keys() == {"", "one student", "the class's median"}
    layers, sentence = shown(step, kind="sketches", rows=rows, truth=True)
    assert layers["outcome"].y.tolist() == [50, 0.5] and sentence.endswith("1 of 3.")
