"""The lesson's text is true of its panels."""

import json
from pathlib import Path

import pytest

import popwidgets as pw
from popwidgets.kit import Panel
from popwidgets.teaching.questions import Question

LESSON = Path(__file__).parents[3] / "lessons" / "08-ltre.ipynb"


@pytest.fixture(scope="module")
def lesson():
    """Each panel and question, by its key."""
    made = []
    with pytest.MonkeyPatch.context() as patch:
        for kind in (Panel, Question):

            def recording(self, *arguments, init=kind.__init__, **named):
                init(self, *arguments, **named)
                made.append(self)

            patch.setattr(kind, "__init__", recording)
        cells = json.loads(LESSON.read_text(encoding="utf-8"))["cells"]
        code = ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"]
        exec("\n".join(code[:-1]), {})  # noqa: S102
    yield {widget.key: widget for widget in made}
    for widget in reversed(made):
        widget.close()


def test_the_story_of_the_tree(lesson):
    study = lesson["years"].result
    realised, asymptotic = study.growth["realised"], study.growth["asymptotic"]
    assert 10 <= len(study.reversals) <= 14
    assert (study.rates["rho"].idxmax(), asymptotic.idxmax(), realised.idxmax()) == (8, 9, 10)
    assert realised[9] < 1
    assert study.structure["adult"][9] < 0.2
    assert list(realised.loc[10:11]) == pytest.approx([2, 0.5], abs=0.05)
    assert 0 < asymptotic[11] - asymptotic[10] < 0.1
    crash = study.sequential.contributions.loc[11]
    assert crash["juvenile"] + crash["adult"] < crash["rho"] < -10 * abs(crash["Sj"] + crash["Sa"])
    assert study.at_mean.elasticities["Sa"] > 4 * study.at_mean.elasticities.drop("Sa").max()
    assert abs(study.variance.shares["Sa"]) < 0.02
    assert study.asymptotic_variance.shares["Sj"] > 0.9
    assert study.variance.shares["rho"] + study.variance.structure_share > 0.9


def test_the_story_of_the_map(lesson):
    assert set(lesson["map"].result.transient.idxmax(axis=1)) == {"rho", "adult"}
    single = pw.ltre.life_history_grid(seed=lesson["map"].seed).transient.idxmax(axis=1)
    assert single.loc[0.85:, 0.75:].isin(["Sj", "Sa"]).any()


def test_the_story_of_the_trend(lesson):
    effects = lesson["trend"].result.periods().contributions
    assert effects.loc["Sa", "mean, through structure"] < effects.loc["Sa", "mean, direct"] < 0
    assert effects.filter(like="sd").abs().sum().sum() < 0.1 * effects.abs().sum().sum()


def test_the_story_of_the_turtles(lesson):
    study = lesson["turtles"].result
    assert study.total[2021] < study.total[1981] / 2 < study.total[2001] / 2
    assert study.at_mean.elasticities.idxmax() == "Sa"
    assert study.asymptotic_variance.shares.idxmax() == "Sj"
    assert study.variance.shares.idxmax() == "rho"
    effects = study.periods().contributions
    assert effects.sum(axis=1).idxmin() == "rho"
    assert effects.loc["rho", "mean, through structure"] > -effects.loc["rho", "mean, direct"] / 2
    shifts = study.rates.loc[2001:].mean() - study.rates.loc[:2000].mean()
    assert (shifts * study.at_mean.sensitivities).idxmin() == "rho"
