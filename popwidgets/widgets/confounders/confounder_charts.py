"""What the panels that fit many simulated series by Sibly's method have in common."""

from collections.abc import Callable, Generator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ...core.checks import Floats
from ...core.confounders import Experiment
from ...core.display import percent, show
from ...core.fitting.solvers.theta_batch import SIBLY_GRID
from ...core.models import GrowthModel
from ...kit import COMPARISON, DATA, FIT, GUIDE, INK, TRUTH, Axis, Chart, Panel, Progress, Table
from ..counts.census_charts import point_size, round_up

# With more counts than this in all, an experiment is too slow to run between two slider events.
QUICK_COUNTS = 40_000
# An estimate on Sibly's grid stands for every θ that is nearer to it than to its neighbours.
_CELLS = np.r_[SIBLY_GRID[0] - 4, (SIBLY_GRID[1:] + SIBLY_GRID[:-1]) / 2, SIBLY_GRID[-1] + 4]


@dataclass(frozen=True)
class Controlled:
    """Many simulated series and their fits, with and without a hidden process.

    Attributes
    ----------
    experiment
        The `confounders.Experiment` with it.
    control
        One with the same luck but without it; None without the charts `histogram` and `table`.
    """

    experiment: Experiment
    control: Experiment | None


class ControlledPanel(Panel):
    """Runs an experiment beside its control. A subclass declares these four settings."""

    series: Any
    steps: Any
    replicates: Any
    seed: Any

    def _scenarios(self) -> tuple[partial[Experiment], partial[Experiment]]:
        """The experiment and its control, with all their arguments but the size and the seed."""
        raise NotImplementedError

    def _follow(self, before: dict[str, Any]) -> dict[str, int]:
        return {"series": min(self.series, self.replicates)}

    def _changed(self) -> None:
        self.configure("series", high=max(self.replicates, 2))
        super()._changed()

    def _compute(self) -> Generator[Progress, None, Controlled]:
        shared = {"steps": self.steps, "replicates": self.replicates, "seed": self.seed}
        run, plain = ((it.func, it.args, it.keywords | shared) for it in self._scenarios())
        if self.steps * self.replicates > QUICK_COUNTS and not self._knows(_experiment, *run):
            yield Progress(0.1)
        control = self._remember(_control, *plain) if self._shows("histogram", "table") else None
        return Controlled(self._remember(_experiment, *run), control)

    def _numbers(self, result: Controlled) -> pd.DataFrame:
        fits = {name: run.fits for name, run in vars(result).items() if run is not None}
        numbered = {name: it.set_axis(it.index + 1) for name, it in fits.items()}
        return pd.concat(numbered, names=["run", "series"])


def _experiment(scenario: Callable[..., Experiment], arguments: Any, options: Any) -> Experiment:
    return scenario(*arguments, **options)


# A panel remembers one result for each function.
_control = partial(_experiment)


@dataclass(frozen=True)
class ThetaScale:
    """Estimates from `low` to `high`, in bars `width` wide. The end bars hold all beyond them."""

    low: float
    high: float
    width: float
    tick: float

    def clip(self, theta: Any) -> Floats:
        return np.clip(theta, self.low, self.high)

    def axis(self) -> Axis:
        values = np.arange(self.low, self.high + self.tick / 2, self.tick).tolist()
        ticks = {value: show(value) for value in values}
        ticks |= {self.low: f"≤{show(self.low)}", self.high: f"≥{show(self.high)}"}
        room = 0.04 * (self.high - self.low)
        return Axis("Fitted θ", self.low - room, self.high + room, ticks=ticks)

    def bars(self, experiment: Experiment) -> tuple[Floats, Floats]:
        """The edges of the bars, and the share of the estimates in each.

        The grid is coarse far from 1, so each estimate is spread over its cell. A bar for each
        value of the grid would show humps that are not there.
        """
        edges = np.arange(self.low - self.width / 2, self.high + self.width, self.width)
        tally = np.histogram(experiment.estimates, _CELLS)[0]
        below = np.interp([-np.inf, *edges[1:-1], np.inf], _CELLS, np.r_[0, tally.cumsum()])
        return edges, np.diff(below) / max(tally.sum(), 1)

    def histogram(
        self,
        experiment: Experiment,
        label: str,
        control: Experiment | None = None,
        its_label: str = "",
    ) -> Chart:
        """The histogram of the fitted θ, with that of a labelled control in outline."""
        share = Axis("Share of series", 0, percent=True)
        title = f"θ fitted to {len(experiment.counts):,} series"
        chart = Chart(title, self.axis(), share, height=250)
        mark_concave(chart)
        chart.histogram(*self.bars(experiment), FIT, label)
        if control is not None:
            edges, shares = self.bars(control)
            chart.line(np.repeat(edges, 2), np.r_[0, np.repeat(shares, 2), 0], INK, its_label)
        chart.vline(float(self.clip(experiment.theta)), TRUTH, "true θ")
        return chart


def mark_concave(chart: Chart) -> None:
    """Tint the values of θ below 1."""
    chart.span(-np.inf, 1, COMPARISON, "concave", opacity=0.08)


def series_chart(experiment: Experiment, row: int, label: str) -> Chart:
    """One series through time."""
    counts = experiment.counts[row]
    years = np.arange(1, counts.size + 1)
    time = Axis("Year", 0, counts.size + 1, whole=True)
    chart = Chart(f"Series {row + 1:,}", time, Axis("Abundance N", 0), height=220)
    chart.line(years, counts, DATA)
    chart.points(years, counts, DATA, label, size=point_size(counts.size) - 2)
    return chart


def fit_chart(
    experiment: Experiment, row: int, truth: GrowthModel, truth_label: str, joined: bool = False
) -> Chart:
    """One series' growth rates, with the curve fitted to them and the true one."""
    N, r = experiment.pairs(row)
    right = round_up(1.05 * max(float(N.max(initial=0)), truth.params["K"]))
    low = round_up(1.15 * float((-r).max(initial=0.2)))
    high = round_up(1.1 * float(r.max(initial=truth.params["r_m"])))
    theta = experiment.fits["theta"].iat[row]
    verdict = "no fit" if np.isnan(theta) else f"fitted θ = {show(theta, 2)}"
    x, y = Axis("Abundance N", 0, right), Axis("Growth rate r per year", -low, high)
    chart = Chart(f"Series {row + 1:,}: {verdict}", x, y, height=220)
    sizes = right * np.linspace(0.02, 1, 100) ** 1.6
    chart.hline(0)
    chart.line(sizes, truth.growth(sizes), TRUTH, truth_label)
    chart.line(sizes, experiment.curve(row, sizes), FIT, "fitted curve")
    if joined:
        chart.line(N, r, GUIDE, "from year to year")
    chart.points(N, r, DATA, size=point_size(N.size) - 1)
    return chart


def figures_table(theta: float, runs: Mapping[str, Any], *published: list[str]) -> Table:
    """Each run's median, its share below the true θ and its coverage, over any published rows."""
    rows = [
        [name, show(run.median, 2), percent(run.share_below(), 1), percent(run.coverage, 1)]
        for name, run in runs.items()
    ]
    header = ["", "Median θ", f"Below {show(theta)}", f"Interval holds {show(theta)}"]
    return Table([*rows, *published], header)


def clauses(experiment: Experiment, setting: str) -> dict[str, str]:
    """What became of the true θ, by the charts that show it."""
    if experiment.estimates.size == 0:
        return {"histogram intervals table": f"{setting}, no series could be fitted."}
    return {
        "histogram table": f"{setting}, a true θ of {show(experiment.theta)} gives a median "
        f"estimate of {show(experiment.median, 2)}, and {percent(experiment.share_below(1))} of "
        "the curves are concave.",
        "intervals table": f"The 95% interval holds the true θ in {percent(experiment.coverage)} "
        "of the series.",
    }


def labelled_notes(runs: Mapping[str, Experiment | None]) -> list[str]:
    """The experiments' notes, each saying which experiment it is of."""
    return [f"{name}: {note}" for name, run in runs.items() if run for note in run.notes]
