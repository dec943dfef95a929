"""The migration experiment of Getz & Lloyd-Smith (2006), Fig. 2."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from ...core.confounders import Experiment, migrant_growth, migration
from ...core.display import percent, show
from ...core.models import ThetaLogistic
from ...kit import Axis, Chart, Number, Picture, Pointer, Seed, Switch, Whole
from ...kit.palette import FIT, GUIDE, TRUTH, WARNING, YOURS
from ...papers.getz import FIGURE_2
from . import confounder_charts as charts
from .confounder_charts import Controlled, ControlledPanel

_K = 500.0
_INTERVALS = 25
_SCALE = charts.ThetaScale(-1, 6, width=0.1, tick=1)
_PAPERS = {"theta": 2, "r_m": 1.75, "steps": 20}
_PAPERS_ROWS = {True: "Paper: 50 in, 10% out", False: "Paper: no migration"}


class MigrationPanel(ControlledPanel):
    """Simulate populations that gain and lose migrants, and fit them as if they were closed.

    The starting settings are those of Fig. 2 of Getz & Lloyd-Smith (2006).

    Parameters
    ----------
    immigration
        How many animals arrive each year, on average.
    emigration
        The share of the population that leaves each year.
    r_m
        The mean of r_m, which is drawn each year from between 3/7 and 11/7 of this.
    theta
        The population's true θ. K averages 500.
    series
        Which series is drawn, from 1.
    steps
        How many counts each series has.
    start
        The size that each series starts from.
    floor
        Whether one animal survives every crash, with migration and without.
    replicates
        How many series are simulated and fitted.
    seed
        Which random numbers are drawn. The same seed gives the same picture.
    """

    title = "Migration, fitted as density dependence"
    chart_names = {
        "histogram": "The θ fitted to every series, with and without migration.",
        "intervals": "The 95% intervals of 25 series, against the true θ.",
        "counts": "One simulated series through time.",
        "fit": "One series' growth rates, with the fitted and the true curve.",
        "table": "What the fits found, beside the paper's figures.",
        "lift": "The growth curve of an average year, with and without its immigrants.",
    }
    folded = ("More",)

    immigration = Number(50.0, 0, 200, "Immigrants a year", step=1, most=1e4)
    emigration = Number(0.1, 0, 0.6, "Share that emigrates", step=0.01, most=1)
    r_m = Number(1.75, 0.25, 2.5, "Mean r_m", step=0.05, least=0.01, most=5)
    theta = Number(2.0, 0.2, 5, "True θ", step=0.1, least=0.1, most=30)
    series = Whole(1, 1, 1000, "Series to show", most=5000)
    seed = Seed()
    steps = Whole(20, 6, 100, "Counts in a series", most=200, group="More")
    start = Number(_K, 10, 1000, "First count", log=True, least=1, most=1e5, group="More")
    floor = Switch(
        False,
        "Never below one animal",
        group="More",
        hint="The paper's equation goes on with fractions of an animal.",
    )
    replicates = Whole(1000, 100, 5000, "Number of series", log=True, least=1, group="More")

    def _usual_charts(self) -> list[str]:
        return [name for name in self.chart_names if name != "lift"]

    def _scenarios(self) -> tuple[partial[Experiment], partial[Experiment]]:
        population: dict[str, Any] = {"theta": self.theta, "start": self.start}
        population |= {"r_m": (self.r_m * 3 / 7, self.r_m * 11 / 7), "floor": float(self.floor)}
        migrating = partial(migration, self.emigration, self.immigration, **population)
        return migrating, partial(migration, 0, 0, **population)

    def _draw(self, result: Controlled) -> Picture:
        run, control = result.experiment, result.control
        row = min(self.series, len(run.counts)) - 1
        runs = {"Your migration": run, "No migration": control}
        truth = ThetaLogistic(self.r_m, self.theta, _K)
        label = "true curve, in an average year"
        parts = self._parts(
            histogram=lambda: _SCALE.histogram(run, "your migration", control, "no migration"),
            intervals=lambda: self._intervals_chart(run, row),
            counts=lambda: _rescued_counts(run, row),
            fit=lambda: _rescued_rates(run, row, charts.fit_chart(run, row, truth, label)),
            table=lambda: charts.figures_table(self.theta, runs, *self._published()),
            lift=lambda: self._lift_chart(truth),
        )
        setting = f"With {show(self.immigration)} arriving and {percent(self.emigration)} leaving"
        notes = charts.labelled_notes(runs)
        if self.emigration == self.immigration == 0:
            setting, notes = "With no migration", charts.labelled_notes({"No migration": control})
        return Picture(self._says(charts.clauses(run, setting)), parts, notes)

    def _lift_chart(self, truth: ThetaLogistic) -> Chart:
        x, y = Axis("Abundance N", 0, 2.2 * _K), Axis("Growth rate r per year", -8, 4)
        chart, sizes = Chart("An average year", x, y), np.geomspace(1, 2.2 * _K, 150)
        counted = partial(
            migrant_growth, truth, emigration=self.emigration, immigration=self.immigration
        )
        chart.hline(0)
        chart.vline(self.start, GUIDE, "first count", dash="dashed")
        chart.line(sizes, counted(sizes, immigration=0), TRUTH, "residents alone")
        chart.line(sizes, counted(sizes), WARNING, "with immigrants", dash="solid", width=2.5)
        chart.points(self.start, counted(self.start), YOURS, "r from that count", size=11)
        return chart

    def _intervals_chart(self, run: Experiment, row: int) -> Chart:
        first = row - row % _INTERVALS
        shown = slice(first, first + _INTERVALS)
        thetas = run.fits[["theta_low", "theta", "theta_high"]].to_numpy()[shown]
        places, covers = _SCALE.clip(thetas), run.covers_truth[shown]
        numbers = first + 1 + np.arange(len(thetas))
        y = Axis("Series", first, first + _INTERVALS + 1, whole=True)
        title = f"95% intervals of series {numbers[0]:,} to {numbers[-1]:,}"
        chart = Chart(title, _SCALE.axis(), y, height=250, on_click=self._pick)
        chart.boxes(-np.inf, np.inf, row + 0.5, row + 1.5, YOURS, "shown below", opacity=0.25)
        for these, style, label in ((covers, FIT, "holds true θ"), (~covers, WARNING, "misses it")):
            ends = places[these][:, ::2]
            chart.line(ends, numbers[these, None], style, label, width=1.75, dash="solid")
            chart.points(places[these, 1], numbers[these], style, size=5)
        chart.vline(float(_SCALE.clip(self.theta)), TRUTH)
        return chart

    def _published(self) -> Iterator[list[str]]:
        """The paper's rows of the table, if the population is the paper's."""
        if all(np.isclose(getattr(self, name), value) for name, value in _PAPERS.items()):
            for migrating, name in _PAPERS_ROWS.items():
                median, below, coverage = FIGURE_2[migrating]
                yield [name, show(median), f"{below}%", f"{coverage}%"]

    def _pick(self, pointer: Pointer) -> None:
        first = (self.series - 1) // _INTERVALS * _INTERVALS + 1
        last = min(first + _INTERVALS - 1, self.replicates)
        self.series = min(max(round(pointer.y), first), last)


def _rescues(run: Experiment, row: int) -> Any:
    """The years whose next count is mostly immigrants."""
    return np.flatnonzero(run.driver[row, :-1] > run.counts[row, 1:] / 2)


def _rescued_counts(run: Experiment, row: int) -> Chart:
    chart, years = charts.series_chart(run, row, "counts"), _rescues(run, row)
    chart.points(years + 2, run.counts[row, years + 1], WARNING, "mostly immigrants", size=7)
    return chart


def _rescued_rates(run: Experiment, row: int, chart: Chart) -> Chart:
    sizes, years = run.counts[row], _rescues(run, row)
    r = np.log(sizes[years + 1] / sizes[years])
    with np.errstate(divide="ignore"):
        unaided = np.log(np.maximum(sizes[years + 1] - run.driver[row, years], 0) / sizes[years])
    lifts = np.column_stack([unaided, r])
    chart.line(sizes[years, None], lifts, WARNING, "lift from immigrants", dash="solid", width=1)
    chart.points(sizes[years], r, WARNING, "next count mostly immigrants", size=7)
    return chart
