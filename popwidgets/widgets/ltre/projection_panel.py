"""A projection matrix at work, one year at a time."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...core.checks import Floats
from ...core.display import percent, show
from ...core.ltre import LifeHistory
from ...core.matrices import Asymptotics, Projection
from ...kit import Axis, Chart, Frame, Markup, Number, Panel, Picture, Switch, Table
from ...kit.palette import COMPARISON, DATA, FIT, GUIDE, TRUTH, YOURS
from .demography import heading, stage_style
from .life_cycle_graph import life_cycle_graph

_YEARS, _FOUNDERS = 12, 100
_TIME = Axis("Year", -0.3, _YEARS + 0.3, whole=True)


@dataclass(frozen=True)
class TwoStarts:
    """One matrix, applied to two starting structures.

    Attributes
    ----------
    projection
        The population from your start, as from `LifeCycle.project`.
    twin
        The one from the stable structure.
    long_run
        The matrix's long-run behaviour, as from `LifeCycle.asymptotics`.
    """

    projection: Projection
    twin: Projection
    long_run: Asymptotics


class ProjectionPanel(Panel):
    """Follow 100 juveniles and adults through a projection matrix, with the sums written out.

    Parameters
    ----------
    year
        How many years have passed.
    adults
        The adults' share at the start.
    Sj, Sa, rho, gamma
        One of the rates of `ltre.LifeHistory`. They are the same every year.
    twin
        Also follow a population that starts at the stable structure, in place of the sums. `charts`
        overrides this.
    """

    title = "A projection matrix at work"
    chart_names = {
        "life_cycle": "The life cycle, with the entries of its matrix.",
        "sums": "One year's matrix multiplication, written out.",
        "stages": "The numbers of juveniles and adults in each year.",
        "totals": "The size of your population, and of one that starts at the stable structure.",
        "structure": "The adults' share in both populations.",
        "growth": "The realised growth rate in each year, against λ₁.",
    }

    year = Frame(1, 1, _YEARS, "Year")
    adults = Number(
        0.2, 0, 1, "Adults at the start", step=0.01, hint="As a share of the population."
    )
    Sj = Number(0.2, 0.05, 0.95, "Juvenile survival S_J", step=0.01, least=0.01, most=0.99)
    Sa = Number(0.5, 0.05, 0.95, "Adult survival S_A", step=0.01, least=0.01, most=0.99)
    rho = Number(6.0, 0.1, 12, "Recruitment ρ", step=0.1, least=0.01, most=1000)
    gamma = Number(0.5, 0.05, 1, "Maturation γ", step=0.01, least=0.01)
    twin = Switch(False, "Compare with a stable start", when=lambda it: not it.logic.focus.charts)

    def _usual_charts(self) -> list[str]:
        above = ["totals", "structure"] if self.twin else ["life_cycle", "sums", "stages"]
        return [*above, "growth"]

    def _compute(self) -> TwoStarts:
        history = LifeHistory(self.Sj, self.Sa, self.rho, self.gamma)
        long_run, twin = self._remember(_stable_start, history)
        return TwoStarts(self._remember(_project, history, self.adults), twin, long_run)

    def _draw(self, result: TwoStarts) -> Picture:
        matrix = result.long_run.matrix.to_numpy()
        parts = self._parts(
            life_cycle=lambda: life_cycle_graph(LifeHistory.cycle, matrix, "The life cycle"),
            sums=lambda: self._sums(result),
            stages=lambda: self._stages_chart(result),
            totals=lambda: self._totals_chart(result),
            structure=lambda: self._structure_chart(result),
            growth=lambda: self._growth_chart(result),
        )
        if self._shows("totals", "structure"):
            return Picture(self._twin_sentence(result), parts)
        before, after = result.projection.total.iloc[self.year - 1 : self.year + 1]
        clauses = {
            "sums stages growth": f"In year {self.year} the population goes from {show(before, 4)} "
            f"to {show(after, 4)}: a realised growth rate of {show(after / before)}.",
            "growth": "In the long run it is multiplied by "
            f"λ₁ = {show(result.long_run.growth_rate)} a year.",
        }
        return Picture(self._says(clauses), parts)

    def _sums(self, result: TwoStarts) -> Markup:
        matrix = result.long_run.matrix.to_numpy()
        before, after = result.projection.abundances.to_numpy()[self.year - 1 : self.year + 1]
        counts = [_tinted(show(n, 4), stage) for stage, n in enumerate(before)]
        results = [_tinted(show(n, 4), stage) for stage, n in enumerate(after)]
        product = [
            _bracketed([[show(entry, 4) for entry in row] for row in matrix], "matrix <b>A</b>"),
            "<span>×</span>",
            _bracketed([[n] for n in counts], "before"),
            "<span>=</span>",
            _bracketed([[n] for n in results], "after"),
        ]
        lines = [
            f'<p style="margin:5px 0"><span style="display:inline-block;width:5em">{name}</span>'
            f"{show(row[0], 4)} × {counts[0]} + {show(row[1], 4)} × {counts[1]} = {total}</p>"
            for name, row, total in zip(("Juveniles", "Adults"), matrix, results, strict=True)
        ]
        row = "display:flex;flex-wrap:wrap;gap:8px;align-items:center;justify-content:center"
        return Markup(
            f"{heading(f'The sums for year {self.year}')}"
            f'<div style="{row};margin:28px 0 14px">{"".join(product)}</div>'
            f'<div style="width:fit-content;margin:auto">{"".join(lines)}</div>',
            wide=False,
            printed=lambda: _sums_table(matrix, before, after, self.year),
        )

    def _stages_chart(self, result: TwoStarts) -> Chart:
        juveniles, adults = result.projection.abundances.to_numpy()[: self.year + 1].T
        time = Axis("Years passed", -0.6, _YEARS + 0.6, whole=True)
        chart = Chart("Abundance", time, Axis("Individuals", 0), height=230)
        x = np.arange(self.year + 1)
        chart.boxes(x - 0.4, x + 0.4, 0, adults, stage_style(1), "adults")
        chart.boxes(x - 0.4, x + 0.4, adults, adults + juveniles, stage_style(0), "juveniles")
        # Unseen, but it keeps the axis still while the years play.
        chart.points(0, result.projection.total.max(), DATA, opacity=0)
        return chart

    def _growth_chart(self, result: TwoStarts) -> Chart:
        realised, x = result.projection.realised.to_numpy(), np.arange(1, self.year + 1)
        chart = Chart("Growth in each year", _TIME, Axis("Growth rate λ", 0), height=230)
        if self.twin and not self.logic.focus.charts:
            chart.wide, chart.height = True, 190
        chart.hline(1, GUIDE)
        chart.hline(result.long_run.growth_rate, COMPARISON, "asymptotic, λ₁")
        chart.line(x, realised[: self.year], FIT, "realised, λ_t")
        chart.points(x, realised[: self.year], FIT)
        chart.points(0, realised.max(), DATA, opacity=0)
        return chart

    def _totals_chart(self, result: TwoStarts) -> Chart:
        chart = Chart("Abundance", _TIME, Axis("Total N, log scale", log=True), height=230)
        return self._both(chart, result.projection.total, result.twin.total)

    def _structure_chart(self, result: TwoStarts) -> Chart:
        chart = Chart("Structure", _TIME, Axis("Adults' share", 0, 1, percent=True), height=230)
        return self._both(
            chart, *(it.structure["adult"] for it in (result.projection, result.twin))
        )

    def _both(self, chart: Chart, yours: pd.Series, twins: pd.Series) -> Chart:
        x = np.arange(self.year + 1)
        chart.line(x, twins.to_numpy()[x], TRUTH, "stable start")
        chart.line(x, yours.to_numpy()[x], YOURS, "your start")
        return chart

    def _twin_sentence(self, result: TwoStarts) -> str:
        yours, twins = (it.total.iloc[self.year] for it in (result.projection, result.twin))
        return (
            f"With {percent(self.adults)} adults, growth in the first year is "
            f"{show(result.projection.realised.iloc[0])}, although λ₁ is "
            f"{show(result.long_run.growth_rate)}. By the end of year {self.year} there are "
            f"{show(yours)}, or {show(yours / twins)} times as many as from the stable start of "
            f"{percent(result.long_run.stable_structure['adult'])} adults."
        )

    def _numbers(self, result: TwoStarts) -> pd.DataFrame:
        yours = result.projection
        return yours.abundances.rename_axis("year").assign(
            total=yours.total,
            realised_growth=[np.nan, *yours.realised],
            total_from_stable_start=result.twin.total,
        )


def _project(history: LifeHistory, adults: float) -> Projection:
    start = [_FOUNDERS * (1 - adults), _FOUNDERS * adults]
    return history.cycle.project(_in_order(history), start, _YEARS)


def _stable_start(history: LifeHistory) -> tuple[Asymptotics, Projection]:
    long_run = history.cycle.asymptotics(_in_order(history))
    return long_run, _project(history, long_run.stable_structure["adult"])


def _in_order(history: LifeHistory) -> list[float]:
    return [history.rates[name] for name in history.cycle.rates]


def _sums_table(matrix: Floats, before: Floats, after: Floats, year: int) -> Table:
    rows = [
        (
            name,
            " + ".join(f"{show(a, 4)} × {show(n, 4)}" for a, n in zip(row, before, strict=True)),
            show(total, 4),
        )
        for name, row, total in zip(("Juveniles", "Adults"), matrix, after, strict=True)
    ]
    return Table(
        rows, ("", "From juveniles + from adults", "After"), f"The sums for year {year}", wide=False
    )


def _tinted(text: str, stage: int) -> str:
    tint = f"color-mix(in srgb,{stage_style(stage).css} 25%,transparent)"
    return f'<span style="padding:1px 5px;border-radius:9px;background:{tint}">{text}</span>'


def _bracketed(rows: list[list[str]], name: str) -> str:
    cells = "".join(f"<span>{cell}</span>" for row in rows for cell in row)
    grid = (
        f"display:grid;grid-template-columns:repeat({len(rows[0])},auto);gap:6px 14px;"
        "padding:4px 8px;border-inline:1.5px solid;border-radius:7px;text-align:center"
    )
    above = "position:absolute;inset:-20px -12px auto;font-size:12.5px;color:var(--pw-quiet)"
    return (
        f'<span style="position:relative;{grid}"><span style="{above}">{name}</span>{cells}</span>'
    )
