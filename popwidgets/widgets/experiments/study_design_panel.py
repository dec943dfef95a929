"""How long a series, from how low a start, tells concave from convex."""

from collections.abc import Callable, Generator
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from ...core.display import percent, show
from ...core.experiments import Scenario, study_design
from ...core.experiments.ensembles import LENGTHS, STARTS, Tally
from ...data.surveyed import shipped_survey
from ...kit import Axis, Chart, Choice, Number, Panel, Picture, Pointer, Progress, Seed, Whole
from ...kit.palette import DATA, FIT, GUIDE, INK, KINDS, YOURS
from .scenario_panel import MORE, is_quick

_ENOUGH = 0.8
_EXAMPLES = 8
_LOWEST_FIRST = sorted(STARTS)
_LEAST_START = 0.01
_SIGMAS = (0.02, 0.05, 0.1, 0.2, 0.3, 0.6)
_RIGHT = Axis("Right calls", 0, 1.1, percent=True)


@dataclass(frozen=True)
class Designs:
    """Rows of `experiments.study_design`, with `right`, the mean of the two shapes' shares.

    Attributes
    ----------
    yours
        That of your design.
    grid
        Those of the standard designs; None without the chart `designs`.
    changes
        Those of your design "As planned", "Longer" and "Lower"; None without the chart `changes`.
    noise
        Those of your design at each of several σ; None without the chart `noise`.
    """

    yours: pd.Series
    grid: Any
    changes: Any = None
    noise: Any = None


@dataclass(frozen=True)
class _Study:
    """All that the designs share."""

    scenario: Scenario
    contrast: float
    level: float | None
    replicates: int
    seed: int

    def but(self, **changes: Any) -> "_Study":
        return replace(self, scenario=replace(self.scenario, **changes))


class StudyDesignPanel(Panel):
    """Plan a study: how many counts, from how low a start, will tell concave from convex?

    Parameters
    ----------
    length
        How many counts your design has.
    start
        Its first size, as a share of K, which is 100.
    sigma
        The standard deviation of the growth rate from year to year.
    error_percent
        The standard deviation of a count, as a percentage of the true size.
    evidence
        A call is right if the estimate of θ, or its whole 95% interval, is on the true side of 1.
    contrast
        The θ of the convex population. The concave one has its inverse.
    recovery
        How long both take to grow from 0.1 K to 0.9 K, which sets r_m.
    replicates
        How many series of each shape are simulated, for each design.
    seed
        Which random numbers are drawn. The same seed gives the same picture.
    """

    title = "Planning a study"
    chart_names = {
        "designs": "How often each standard design calls the shape rightly.",
        "examples": "A few series of each shape, by your design.",
        "changes": "How often your design calls the shape rightly, and how often it would with "
        "three times the counts, or from a fifth of the first size.",
        "noise": "How often your design calls the shape rightly, as the process error grows.",
    }
    folded = (MORE,)

    length = Whole(20, 10, 160, "Number of counts", log=True, least=5, most=500)
    start = Number(1.0, 0.02, 1, "First size ÷ K", log=True, least=_LEAST_START)
    sigma = Number(0.1, 0.01, 0.3, "Process error σ", least=1e-3, most=1)
    error_percent = Number(0.0, 0, 30, "Observation error τ (%)", step=1, most=100)
    evidence = Choice(
        "estimate",
        {"estimate": "The estimate of θ", "interval": "The 95% interval of θ"},
        "A call rests on",
    )
    contrast = Number(3.0, 1.5, 10, "Convex θ", log=True, hint="Concave θ is 1 ÷ this.", group=MORE)
    recovery = Whole(15, 5, 50, "Years from 0.1 K to 0.9 K", least=2, most=1000, group=MORE)
    replicates = Whole(400, 10, 5000, "Series of each shape", slider=False, group=MORE)
    seed = Seed(group=MORE)

    def _usual_charts(self) -> list[str]:
        return ["designs", "examples"]

    def _study(self) -> _Study:
        scenario = Scenario(
            "recovering",
            sigma=self.sigma,
            measurement_error=self.error_percent / 100,
            recovery=self.recovery,
        )
        level = 0.95 if self.evidence == "interval" else None
        return _Study(scenario, self.contrast, level, self.replicates, self.seed)

    def _compute(self) -> Generator[Progress, None, Designs]:
        study, start, length = self._study(), self.start, self.length
        if not is_quick(2 * length * study.replicates, "exact"):
            yield Progress(0)
        yours = _design(study, start, length).iloc[0]
        changes = noise = None
        if self._shows("changes"):
            changes = yield from self._compared(_changes, study, start, length)
        if self._shows("noise"):
            noise = yield from self._compared(_noises, study.but(sigma=0), start, length)
        if not self._shows("designs"):
            return Designs(yours, None, changes, noise)
        if not self._knows(_grid, study):
            # Each yield lets a stale run stop. `_design` keeps the cells for `_grid`.
            for done, size in enumerate(LENGTHS):
                for low in STARTS:
                    yield Progress(sum(LENGTHS[:done]) / sum(LENGTHS))
                    _design(study, low, size)
        return Designs(yours, self._remember(_grid, study), changes, noise)

    def _compared(
        self, compare: Callable[..., pd.DataFrame], *plan: Any
    ) -> Generator[Progress, None, pd.DataFrame]:
        if not self._knows(compare, *plan):
            yield Progress(0)
        return self._remember(compare, *plan)

    def _draw(self, designs: Designs) -> Picture:
        yours, grid = designs.yours, designs.grid
        sentence = (
            f"With {self.length} counts from {percent(self.start)} of K, a concave population "
            f"(θ = {show(1 / self.contrast, 2)}) is called rightly {percent(yours['if_concave'])} "
            f"of the time, and a convex one (θ = {show(self.contrast, 2)}) "
            f"{percent(yours['if_convex'])}."
        )
        sentence += "" if grid is None else f" {_cheapest(grid)}"
        notes = [
            f"{where}: {tally} A lost series counts as a wrong call."
            for where, rows in (("Your design", yours.to_frame().T), ("The whole grid", grid))
            if rows is not None and (tally := Tally.of(rows)).lost
        ]
        sentence += f" Standard errors are at most {percent(0.5 / self.replicates**0.5, 1)}."
        parts = self._parts(
            designs=lambda: self._map(grid),
            examples=self._examples,
            changes=lambda: _changes_chart(designs.changes),
            noise=lambda: self._noise_chart(designs),
        )
        return Picture(sentence, parts, notes)

    def _map(self, grid: pd.DataFrame) -> Chart:
        across = Axis.of_names("Number of counts", [str(length) for length in LENGTHS])
        up = Axis.of_names("First size ÷ K", [show(start) for start in _LOWEST_FIRST])
        chart = Chart("Right calls, for the harder shape", across, up, height=310)
        chart.on_click = self._on_click
        power = grid["power"].unstack().loc[_LOWEST_FIRST, list(LENGTHS)].to_numpy()
        y, x = np.indices(power.shape)
        sides = (-0.5, len(LENGTHS) - 0.5), (-0.5, len(STARTS) - 0.5)
        chart.shade(0.03 + 0.5 * power**3, *sides, FIT, "stronger colour: more often", smooth=False)
        # The rows are not evenly spaced, so a design between them is placed by interpolation.
        at_x = np.interp(np.log(self.length), np.log(LENGTHS), x[0])
        at_y = np.interp(np.log(self.start), np.log(_LOWEST_FIRST), y[:, 0])
        chart.outline([at_x - 0.5, at_x + 0.5], at_y - 0.5, at_y + 0.5, YOURS, "your design")
        chart.text(x, y, [[f"{share:.0%}" for share in row] for row in power], INK)
        return chart

    def _noise_chart(self, designs: Designs) -> Chart:
        across = Axis("Process error σ (log scale)", 0.017, 0.7, log=True, ticks=_SIGMAS)
        chart = Chart("How often the shape is right", across, _RIGHT, height=310)
        chart.hline(0.5, GUIDE, "tossing a coin")
        real = shipped_survey(True).fits["sigma"].median()
        chart.vline(
            real, DATA, f"median σ of the real series: {show(real, 2)}", dash="dotted", width=2
        )
        chart.line(_SIGMAS, designs.noise["right"], FIT, "right shape")
        chart.points(self.sigma, designs.yours["right"], FIT, size=11)
        chart.vline(self.sigma, YOURS, "your σ", width=1.25)
        return chart

    def _examples(self) -> Chart:
        design = replace(self._study().scenario, start=self.start, length=self.length)
        time = Axis("Count number", 1, self.length, whole=True)
        size = Axis("N ÷ K", 0, 1.6)
        chart = Chart(f"{_EXAMPLES} series of each shape", time, size, height=310)
        chart.hline(1, GUIDE)
        x, shapes = (
            np.arange(1, self.length + 1),
            {"concave": 1 / self.contrast, "convex": self.contrast},
        )
        for place, (shape, theta) in enumerate(shapes.items()):
            population = replace(design, theta=theta)
            counts = population.simulate(_EXAMPLES, self.seed + place)[1]
            label = f"{shape}, θ = {show(theta, 2)}, r_m = {show(population.model.r_m, 2)}"
            chart.line(x, counts / design.K, KINDS[place], label, width=1.25, opacity=0.8)
        return chart

    def _on_click(self, at: Pointer) -> None:
        column = min(max(round(at.x), 0), len(LENGTHS) - 1)
        row = min(max(round(at.y), 0), len(STARTS) - 1)
        self.update(length=LENGTHS[column], start=_LOWEST_FIRST[row])

    def _numbers(self, designs: Designs) -> pd.DataFrame:
        table = designs.grid.copy()
        table.loc[designs.yours.name, :] = designs.yours
        return table.drop(columns="right")


@lru_cache(maxsize=128)
def _design(study: _Study, start: float, length: int) -> pd.DataFrame:
    # A cell at a time, so that your design gives the same numbers as its cell of the grid.
    options = {name: value for name, value in vars(study).items() if name != "scenario"}
    rows = study_design(study.scenario, [length], [start], **options)
    return rows.assign(right=(rows["if_concave"] + rows["if_convex"]) / 2)


def _grid(study: _Study) -> pd.DataFrame:
    return pd.concat([_design(study, start, length) for start in STARTS for length in LENGTHS])


def _changes(study: _Study, start: float, length: int) -> pd.DataFrame:
    rows = {
        "As planned": _design(study, start, length),
        "Longer": _design(study, start, 3 * length),
        "Lower": _design(study, max(start / 5, _LEAST_START), length),
    }
    return pd.concat(rows.values()).set_axis(list(rows))


def _noises(study: _Study, start: float, length: int) -> pd.DataFrame:
    rows = [_design(study.but(sigma=sigma), start, length) for sigma in _SIGMAS]
    return pd.concat(rows).set_axis(pd.Index(_SIGMAS, name="sigma"))


def _changes_chart(changes: pd.DataFrame) -> Chart:
    across = Axis.of_names("The study", list(changes.index))
    chart = Chart("How often the shape is right", across, _RIGHT, height=310)
    x, right = np.arange(len(changes)), changes["right"].to_numpy()
    for bars, style, label in (slice(1), DATA, "as planned"), (slice(1, None), FIT, "one change"):
        chart.boxes(x[bars] - 0.35, x[bars] + 0.35, 0, right[bars], style, label)
        chart.text(x[bars], right[bars], [*map(percent, right[bars])], style, offset=(0, 9))
    chart.hline(0.5, GUIDE, "tossing a coin")
    return chart


def _cheapest(grid: pd.DataFrame) -> str:
    enough = grid.index[grid["power"] >= _ENOUGH]
    if enough.empty:
        return f"No design in the grid gets both right {_ENOUGH:.0%} of the time."
    start, length = min(enough, key=lambda design: (design[1], -design[0]))
    return (
        f"The shortest design in the grid that gets both right {_ENOUGH:.0%} of the time is "
        f"{length} counts from {percent(start)} of K."
    )
