"""What every view of the LTRE panel draws on: a study, its calendar, and its charts over time."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ...core.checks import Floats
from ...core.display import show
from ...core.errors import PopwidgetsError
from ...core.ltre import PeriodsLTRE, Study
from ...kit import COMPARISON, DATA, FIT, GUIDE, YOURS, Axis, Chart, Pointer, Table
from .demography import cause_name, stage_style
from .life_cycle_graph import life_cycle_graph

_MOST_ROWS = 14


def _whole(times: pd.Index) -> bool:
    return times.dtype.kind in "iu"


def numbers_of(times: pd.Index) -> Any:
    """What a slider calls each step: its year, or its row where times are not whole numbers."""
    return times.to_numpy(int) if _whole(times) else np.arange(1, len(times) + 1)


def signed(value: float, digits: int = 2) -> str:
    """A change, with its sign. What is left by rounding alone reads 0."""
    return "0" if abs(value) < 1e-12 else f"{'+' if value > 0 else ''}{show(value, digits)}"


def moved(before: float, after: float) -> str:
    """Words such as "rose from 1 to 1.2", with enough digits to tell the two apart."""
    if abs(after - before) <= 1e-9 * after:
        return f"stayed at {show(after)}"
    digits = next((d for d in range(3, 10) if show(before, d) != show(after, d)), 10)
    way = "rose" if after > before else "fell"
    return f"{way} from {show(before, digits)} to {show(after, digits)}"


def balance_table(of: str, rows: Sequence[Sequence[str]], ltres: Collection[str]) -> Table:
    """What was observed and explained in the chart `of`, with a column for each of the `ltres`."""
    growth = ("Growth rate", "realised, λ_t", "λ₁")[: 1 + len(ltres)]
    return Table([growth, *rows], ["", *ltres], "Does it add up?", wide=False, name=f"{of}_balance")


@dataclass(frozen=True)
class Scene:
    """A `study`, and the rows of the chosen `step` and of the start of the `second` period.

    `method` is that of the LTRE of periods. `shows` says whether any of some charts is on show.
    `pick` is given the number of a step that is clicked.
    """

    study: Study
    step: int
    second: int | None
    method: str
    shows: Callable[..., bool]
    pick: Callable[[int], None]

    @property
    def periods(self) -> PeriodsLTRE:
        return self.study.periods(self.second, method=self.method)

    @cached_property
    def x(self) -> Floats:
        """Where each step lies on the time axis."""
        return numbers_of(self.study.times).astype(float)

    @cached_property
    def gap(self) -> float:
        """The usual distance between steps."""
        return float(np.median(np.diff(self.x)))

    @property
    def unit(self) -> str:
        return "year" if str(self.study.times.name).lower() in ("year", "years", "yr") else "step"

    @property
    def numbering(self) -> str:
        """What the sliders' numbers count."""
        return self.unit if _whole(self.study.times) else "row"

    @cached_property
    def time_axis(self) -> Axis:
        times, ends = self.study.times, (self.x[0] - 0.7 * self.gap, self.x[-1] + 1.2 * self.gap)
        label = str(times.name)[:1].upper() + str(times.name)[1:]
        if _whole(times):
            return Axis(label, *ends, whole=True)
        rows = range(len(times) // 8, len(times), -(-len(times) // 3))
        return Axis(label, *ends, ticks={self.x[row]: self.time(row) for row in rows})

    def time(self, row: int) -> str:
        return str(self.study.times[row]).removesuffix(" 00:00:00")

    def when(self, row: int) -> str:
        """A step in a sentence: "year 7", or just "2007"."""
        small = _whole(self.study.times) and abs(self.x[row]) < 1000
        return f"{self.unit} {self.time(row)}" if small else self.time(row)

    def name(self, cause: Any) -> str:
        return cause_name(self.study.cycle, str(cause))

    def leading(self, sizes: pd.Series, most: int = _MOST_ROWS) -> list[str]:
        """The causes that get a row of their own: those that act at all, or else the largest."""
        acting = sizes[sizes > 0]
        kept = acting if len(acting) <= most else acting.nlargest(most - 1)
        return [name for name in sizes.index if name in kept.index]

    def rows(self, table: pd.DataFrame, kept: Sequence[str]) -> pd.DataFrame:
        """The `kept` rows under their full names, and the sum of any others that are not zero."""
        values, own = table.to_numpy(), table.index.isin(kept)
        names = [self.name(cause) for cause in table.index[own]]
        if not np.nan_to_num(values[~own]).any():
            return pd.DataFrame(values[own], names, table.columns)
        values = np.vstack([values[own], np.nansum(values[~own], axis=0)])
        return pd.DataFrame(values, [*names, "all others"], table.columns)

    def ltres(self, analysis: str) -> tuple[dict[str, Any], list[str]]:
        """The "Transient" LTRE of this name, and the "Asymptotic" one or a note on its absence."""
        found = {"Transient": getattr(self.study, analysis)}
        try:
            return found | {"Asymptotic": getattr(self.study, f"asymptotic_{analysis}")}, []
        except PopwidgetsError as error:
            return found, [str(error)]

    def mark_step(self, chart: Chart) -> None:
        """Tint the chosen change, and let a click choose another."""
        chart.span(self.x[self.step - 1], self.x[self.step], YOURS, "the change you chose")
        chart.on_click = self._pick_change

    def _pick_change(self, at: Pointer) -> None:
        # A click on a year's own point, or just past it, means the change into that year.
        row = np.searchsorted(self.x, at.x - 0.3 * self.gap)
        self.pick(int(self.x[np.clip(row, 1, len(self.x) - 1)]))

    def graph(self) -> Any:
        cycle = self.study.cycle
        matrix = cycle.matrix(self.study.rates.to_numpy()).to_numpy()
        return life_cycle_graph(cycle, matrix, "The life cycle, averaged over time")

    def abundance_chart(self) -> Chart:
        total = self.study.total.to_numpy()
        title = "Abundance, relative to the start" if np.isclose(total[0], 1) else "Abundance"
        up = Axis("Total N, log scale", log=True)
        chart = Chart(title, self.time_axis, up, height=180, name="abundance")
        chart.line(np.append(self.x, self.x[-1] + self.gap)[: len(total)], total, DATA, width=2)
        return chart

    def structure_chart(self) -> Chart:
        shares = self.study.structure.to_numpy()[:, ::-1]
        title = f"Structure, as each {self.unit} starts"
        chart = Chart(
            title, self.time_axis, Axis("Share", 0, 1, percent=True), height=180, name="structure"
        )
        tops, stages = shares.cumsum(axis=1), self.study.cycle.stages
        for i, stage in enumerate(reversed(stages)):
            style = stage_style(len(stages) - 1 - i)
            chart.band(self.x, tops[:, i] - shares[:, i], tops[:, i], style, stage, opacity=0.7)
        return chart

    def growth_chart(self, wide: bool = False) -> Chart:
        realised, asymptotic = self.study.growth.to_numpy().T
        title, up = "Realised and asymptotic growth", Axis("Growth rate λ")
        chart = Chart(
            title, self.time_axis, up, height=230 if wide else 180, wide=wide, name="growth"
        )
        chart.hline(1, GUIDE)
        chart.line(self.x, asymptotic, COMPARISON, "asymptotic, λ₁")
        chart.line(self.x, realised, FIT, "realised, λ_t")
        return chart

    def population(self, shown: Sequence[Chart]) -> list[Any]:
        """The life cycle and what the population did, less the charts that are `shown` already."""
        charts = [self.abundance_chart(), self.structure_chart(), self.growth_chart()]
        titles = {chart.title for chart in shown}
        return [self.graph(), *(chart for chart in charts if chart.title not in titles)]
