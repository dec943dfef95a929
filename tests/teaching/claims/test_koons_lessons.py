"""The numbers and the outcomes that these lessons state. They never use the GPDD."""

import numpy as np
import pytest

import popwidgets as pw
from tests.teaching.lessons import unsaid


def test_the_matrix(panels_of):
    at = panels_of("matrices")
    assert at("two-stages", rho=4.5).result.long_run.growth_rate == pytest.approx(1)
    first = at("sums").result
    assert first.long_run.matrix.to_numpy() == pytest.approx(np.array([[0.1, 6], [0.1, 0.5]]))
    assert first.projection.abundances.to_numpy()[1:3] == pytest.approx(
        np.array([[128, 18], [120.8, 21.8]])
    )
    assert first.long_run.growth_rate == pytest.approx(1.1)
    assert first.long_run.stable_structure["adult"] == pytest.approx(1 / 7)
    behind, ahead = at("head-start", adults=0.03).result, at("head-start").result
    assert (behind.projection.total < behind.twin.total).iloc[1:].all()
    assert (ahead.projection.total > ahead.twin.total).iloc[1:].all()
    tree = at("lever").result.long_run
    assert (
        tree.growth_rate == pytest.approx(1, abs=5e-4) and round(tree.elasticities["Sa"], 1) == 0.7
    )
    raised = {"Sa": 0.935, "Sj": 0.165, "rho": 2.035}
    gains = [at("lever", **{k: v}).result.long_run.growth_rate - 1 for k, v in raised.items()]
    assert round(gains[0], 2) == 0.07 and max(gains[1:]) < 0.015


def test_the_story_of_the_tree(panels_of):
    study = panels_of("matrices")("real-years").result
    realised, asymptotic = study.growth["realised"], study.growth["asymptotic"]
    assert not unsaid("matrices", f"in {len(study.reversals)} of the 24 changes")
    assert (study.rates["rho"].idxmax(), asymptotic.idxmax()) == (8, 9)
    assert study.rates["Sj"][9] > 3 * study.rates["Sj"].mean()
    assert realised[9] < 1 and study.structure["adult"][9] < 0.2
    spread, pull, crash = (
        study.rates.std(),
        study.variance.sensitivities,
        study.sequential.contributions.loc[11],
    )
    assert spread["rho"] > 10 * spread["Sa"] and pull["rho"] == pytest.approx(pull["Sa"])
    assert (spread * pull).idxmax() == "rho" and pull[["Sj", "Sa", "rho"]].idxmax() == "Sj"
    assert study.asymptotic_variance.shares["Sj"] > 0.9
    assert study.variance.shares["rho"] + study.variance.structure_share > 0.9
    assert abs(study.sequential.residual[11]) < 1e-9
    adults, recruits = study.structure["adult"].loc[10:11], study.rates["rho"].loc[10:11]
    assert not unsaid(
        "08-ltre",
        "from {:.0%} to {:.0%}".format(*adults),
        "from {:.2f} to {:.2f}".format(*recruits),
        f"{recruits.diff()[11]:.2f} × {adults[10]:.3f} = {recruits.diff()[11] * adults[10]:.2f}",
        f"here {adults.mean():.3f}",
        f"recruitment {crash['rho']:.2f}",
        f"({spread['rho']:.2f} \\times {pull['rho']:.2f})^2$",
        f"or about {(spread * pull)['rho'] ** 2:.2f}",
        f"down to {study.variance.contributions['rho']:.2f}",
    )


def test_the_map_the_trend_and_the_turtles(panels_of):
    at = panels_of("08-ltre")
    grid = at("which-species").result
    parts = grid.structure_share.unstack()
    assert parts.iat[0, 0] > 0.9 and parts.iloc[-1].max() < 0.05
    assert set(grid.transient.idxmax(axis=1)) == {"rho", "adult"}
    single = pw.ltre.life_history_grid(seed=1).transient.idxmax(axis=1)
    assert single.loc[0.85:, 0.75:].isin(["Sj", "Sa"]).any()

    effects = at("decline").result.periods().contributions
    assert effects.loc["Sa", "mean, through structure"] < effects.loc["Sa", "mean, direct"] < 0
    assert effects.filter(regex="sd|timing").abs().sum().sum() < 0.1 * effects.abs().sum().sum()
    theirs = [
        at("decline", variability=it).result.periods(method="koons").residual for it in (0.25, 0.75)
    ]
    assert abs(theirs[1]) > abs(theirs[0]) > 0.01

    for seed in range(1, 9):
        study = at("beaches", seed=seed).result
        effects = study.periods().contributions
        assert study.total.iloc[40] < study.total.iloc[20] / 2
        assert study.at_mean.elasticities.idxmax() == "Sa"
        assert study.asymptotic_variance.shares.idxmax() == "Sj"
        assert effects.sum(axis=1).idxmin() == "rho"
        assert (
            effects.loc["rho", "mean, through structure"] > -effects.loc["rho", "mean, direct"] / 2
        )
