"""Predators, or runs of good and bad years, fitted as if they were density dependence."""

from functools import cache, partial

import numpy as np

from ...core.confounders import Experiment, autocorrelated, predator_prey
from ...core.confounders.scenarios import PREY
from ...core.display import show
from ...core.fitting import fit
from ...core.models import ThetaLogistic
from ...data import examples, gpdd
from ...kit import COMPARISON, FIT, KINDS, Axis, Chart, Choice, Number, Picture, Seed, Whole
from ...papers import getz
from ..counts.gpdd_offer import OffersGpdd
from . import confounder_charts as charts
from .confounder_charts import Controlled, ControlledPanel

_SPECIES = {"Hare": getz.HARE, "Lynx": getz.LYNX}
_SCALE = charts.ThetaScale(-6, 8, width=0.4, tick=2)


class HiddenDriverPanel(ControlledPanel, OffersGpdd):
    """Simulate a population with predators or a slow environment, and fit it as if it had neither.

    The θ published for real lynx and hares are drawn on the same scale.

    Parameters
    ----------
    driver
        What the fit cannot see: predators, or runs of good and bad years.
    attack
        How hard the predators hunt, as for `confounders.predator_prey`.
    autocorrelation
        The correlation of one year's weather with the next's.
    sigma
        The standard deviation of the growth rate from year to year.
    steps
        How many counts each series has.
    series
        Which series is drawn, from 1.
    theta, r_m
        A parameter of the population's own growth curve. K is 1,000.
    replicates
        How many series are simulated and fitted.
    seed
        Which random numbers are drawn. The same seed gives the same picture.
    """

    title = "A hidden driver, fitted as density dependence"
    chart_names = {
        "counts": "One simulated series, with the driver that the fit cannot see.",
        "fit": "One series' growth rates, with the fitted and the true curve.",
        "histogram": "The θ fitted to every series, with and without the driver.",
        "real": "The θ of real lynx and hares.",
        "table": "What the fits found, with and without the driver.",
    }
    folded = ("More",)

    driver = Choice(
        "predators", {"predators": "Predators", "weather": "Runs of weather"}, "Hidden driver"
    )
    attack = Number(
        3.5,
        0,
        5,
        "Attack rate",
        step=0.1,
        most=20,
        when=lambda panel: panel.driver == "predators",
        hint="Below 1, the predators die out.",
    )
    autocorrelation = Number(
        0.8,
        -0.95,
        0.95,
        "Autocorrelation",
        step=0.05,
        least=-1,
        most=1,
        when=lambda panel: panel.driver == "weather",
        hint="Above 0, good years follow good. Below 0, good and bad alternate.",
    )
    sigma = Number(0.1, 0.02, 0.6, "Process error σ", step=0.01, least=0.001, most=2)
    steps = Whole(30, 6, 100, "Counts in a series", most=200)
    series = Whole(1, 1, 1000, "Series to show", most=5000)
    seed = Seed()
    theta = Number(PREY.theta, 0.2, 5, "True θ", step=0.1, least=0.1, most=30, group="More")
    r_m = Number(PREY.r_m, 0.1, 2.5, "True r_m", step=0.05, least=0.01, most=5, group="More")
    replicates = Whole(1000, 100, 5000, "Number of series", log=True, least=1, group="More")

    def _scenarios(self) -> tuple[partial[Experiment], partial[Experiment]]:
        truth = self._truth()
        control = partial(autocorrelated, 0, truth, sigma=self.sigma)
        if self.driver == "predators":
            return partial(predator_prey, self.attack, truth, sigma=self.sigma), control
        return partial(autocorrelated, self.autocorrelation, truth, sigma=self.sigma), control

    def _truth(self) -> ThetaLogistic:
        return ThetaLogistic(self.r_m, self.theta, PREY.K)

    def _draw(self, result: Controlled) -> Picture:
        run, control = result.experiment, result.control
        row = min(self.series, len(run.counts)) - 1
        hunted = self.driver == "predators"
        names = ("With predators", "Alone") if hunted else ("Runs of weather", "Independent years")
        runs = {names[0]: run, names[1]: control}
        setting = f"With an autocorrelation of {show(self.autocorrelation)} in the weather"
        if hunted:
            setting = f"With predators that attack at the rate {show(self.attack)}"
        offline = self._shows("real") and not gpdd.available()
        parts = self._parts(
            counts=lambda: _counts_chart(run, row, hunted),
            fit=lambda: charts.fit_chart(run, row, self._truth(), "true curve", joined=True),
            histogram=lambda: _SCALE.histogram(run, names[0].lower(), control, names[1].lower()),
            real=_pelts_chart if offline else _published_chart,
            table=lambda: charts.figures_table(self.theta, runs),
        )
        notes = charts.labelled_notes(runs)
        if offline:
            parts.append(self._offer)
            notes.append(
                "The θ published for lynx and hares are in the GPDD. Until it is downloaded, our "
                "fits to two built-in series of pelts stand in. They are too short to pin θ down."
            )
        return Picture(self._says(charts.clauses(run, setting)), parts, notes)


def _counts_chart(run: Experiment, row: int, hunted: bool) -> Chart:
    chart = charts.series_chart(run, row, "prey" if hunted else "counts")
    years, driver = np.arange(1, run.counts.shape[1] + 1), run.driver[row]
    if hunted:
        chart.line(years, driver, KINDS[2], "predators, hidden from the fit")
    else:
        sides = years[driver < 0] - 0.5, years[driver < 0] + 0.5, -np.inf, np.inf
        chart.boxes(*sides, KINDS[2], "bad years, hidden from the fit", opacity=0.18)
    return chart


def _species_chart(title: str) -> Chart:
    chart = Chart(title, _SCALE.axis(), Axis.of_names("Species", list(_SPECIES)), height=250)
    charts.mark_concave(chart)
    return chart


def _published_chart() -> Chart:
    chart, (places, heights, tallies) = _species_chart("Real lynx and hares"), _published()
    chart.points(places, heights, COMPARISON, "θ published by Sibly et al.", size=7)
    chart.text(chart.x.high, range(len(tallies)), tallies, align="end", offset=(-4, 0))
    return chart


@cache
def _published() -> tuple[list[float], list[float], list[str]]:
    """The places of the dots, with near values stacked, and each species' tally."""
    places, heights, tallies = [], [], []
    for level, species in enumerate(_SPECIES.values()):
        thetas = getz.published_thetas(species)
        stacks = thetas.groupby(np.round(_SCALE.clip(thetas) / 0.4))
        places += _SCALE.clip(thetas).tolist()
        heights += (
            level + 0.09 * (stacks.cumcount() - (stacks.transform("size") - 1) / 2)
        ).tolist()
        tallies.append(f"{(thetas < 0).sum()} of {thetas.size} negative")
    return places, heights, tallies


def _pelts_chart() -> Chart:
    chart, places = _species_chart("Stand-in: pelts, 1900–1920"), _SCALE.clip(_pelts())
    levels = np.arange(len(places))
    chart.line(places[:, 1:], levels[:, None], FIT, "95% interval", width=1.5)
    chart.points(places[:, 0], levels, FIT, "our fit", size=9)
    return chart


@cache
def _pelts() -> list[tuple[float, float, float]]:
    fits = [fit(examples.census(name.lower()), method="sibly") for name in _SPECIES]
    return [(it.params["theta"], *it.interval("theta")) for it in fits]
