"""The conservation scheme of Bhowmick et al., on any series."""

import math
from collections.abc import Generator
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from ...core import allee
from ...core.allee.conservation import Scheme
from ...core.census import Census
from ...core.checks import Floats
from ...core.display import percent, show
from ...core.models import GrowthModel
from ...data import gpdd
from ...kit import Axis, Chart, Choice, Number, Picture, Progress, Seed, Switch, Table
from ...kit.palette import COMPARISON, FIT, GUIDE, INK, TRUTH, WARNING, YOURS
from ...papers import bhowmick
from ..counts import census_charts as charts
from ..counts.census_panel import CensusPanel
from .bifurcation_diagram import column_centres, ink

_ROWS = {"": "Another series"} | {
    str(id): f"{row.name} ({id})" for id, row in bhowmick.TABLE_3.items()
}
_RESAMPLES, _MOST_DRAWS = 200, 100_000


@dataclass(frozen=True, eq=False)
class Appraisal:
    """The conservation scheme, run on one series.

    Attributes
    ----------
    scheme
        The result of `allee.conservation_scheme`.
    census
        The counts, in the chosen unit.
    interval
        The 95% profile interval of γ.
    window
        The least and greatest γ of the diagram.
    raster
        The diagram's pixels; None without the chart `diagram`.
    """

    scheme: Scheme
    census: Census
    interval: tuple[float, float]
    window: tuple[float, float]
    raster: Floats | None


class ConservationPanel(CensusPanel):
    """Run the six-step conservation scheme of Bhowmick et al., and see how firm its verdict is.

    Parameters
    ----------
    census
        A Census, a list of counts, a DataFrame of years and counts, or a `DataPicker`.
    species
        A GPDD id of the paper's Table 3, as text, to choose in the picker.
    multiplier
        Multiplies every count, as a change of unit would.
    table
        Show the paper's Table 3 beside our values.
    seed
        Which random numbers are drawn. The same seed gives the same picture.
    """

    title = "The conservation scheme"
    _takes_counts_as_exact = True
    chart_names = {
        "curve": "The weak Allee fit, and the size at which it grows fastest.",
        "stability": "The return rate in bootstrap resamples; above 2, K is unstable.",
        "diagram": "Where the population would end up at each γ.",
        "steps": "The six steps of the scheme, and its verdict.",
        "printed": "The paper's Table 3, and what its values imply.",
        "refitted": "With the GPDD, our own fits to the series of Table 3.",
    }
    folded = ("More",)
    default_data = {"gpdd": 1149, "example": "wildebeest"}

    species = Choice(
        "", _ROWS, "From Table 3", when=lambda panel: panel.picker is not None and gpdd.available()
    )
    multiplier = Number(
        1.0, 1, 1000, "Multiply counts by", log=True, least=1e-12, most=1e6,
        hint="The same animals, in another unit.",
    )  # fmt: skip
    table = Switch(False, "Show the paper's ten fits (Table 3)")
    seed = Seed(button="Draw again", group="More")

    @property
    def _row(self) -> str:
        """The id in Table 3 of the counts on show, if they are there."""
        return next((id for id in _ROWS if self.census.name.endswith(f"(GPDD {id})")), "")

    def _follow(self, before: dict[str, Any]) -> dict[str, Any]:
        if "species" in before and self.species and self.picker is not None:
            self.picker.update(source="gpdd", gpdd=int(self.species), search="")
        return {"species": self._row}

    def _usual_charts(self) -> list[str]:
        return list(self.chart_names)[: None if self.table else -2]

    def _compute(self) -> Generator[Progress, None, Appraisal]:
        wanted = self.census, self.multiplier, self.seed, self._shows("diagram")
        if not self._knows(_appraise, *wanted):
            yield Progress(0.2, _appraise(*wanted, rough=True) if len(self.census) < 200 else None)
        if self._shows("printed", "refitted"):
            _table_3(gpdd.available())
        return self._remember(_appraise, *wanted)

    def _draw(self, result: Appraisal) -> Picture:
        scheme, notes = result.scheme, list(result.scheme.fit.warnings)
        compared = self._row and self.multiplier == 1 and self._shows("curve")
        printed = bhowmick.TABLE_3[int(self._row)].model if compared else None
        if printed and bhowmick.misfit(printed, self.census) > 1:
            notes.append(
                "Table 3's curve fits these counts worse than zero growth does. The paper may have "
                "used another unit, or other years."
            )
        if scheme.model.K < 1:
            notes.append("K is below 1 in this unit, so it is a lower γ that brings chaos.")
        parts = self._parts(
            curve=lambda: self._curve_chart(result, printed),
            stability=lambda: _stability(scheme),
            diagram=lambda: _diagram(result),
            steps=lambda: _steps(result),
            printed=lambda: _table_3(gpdd.available())[0],
            refitted=lambda: _table_3(True)[1] if gpdd.available() else None,
        )
        return Picture(self._says(_clauses(result)), parts, notes)

    def _curve_chart(self, result: Appraisal, printed: GrowthModel | None) -> Chart:
        chart = charts.rates_chart(result.census, "The fitted curve", height=270)
        charts.draw_curve(chart, result.scheme.model, FIT, "our fit")
        charts.draw_transitions(chart, result.census, "transitions")
        chart.vline(result.scheme.peak.size, YOURS, "x*", width=1.5)
        if self.multiplier == 1:
            charts.draw_curve(chart, self.truth, TRUTH, "true curve")
        charts.draw_curve(chart, printed, COMPARISON, "Table 3")
        return chart

    def _numbers(self, result: Appraisal) -> pd.DataFrame:
        scheme = result.scheme
        numbers = {
            **scheme.fit.params,
            "fastest_growth": scheme.peak.size,
            "gamma_doubling": scheme.critical.doubling,
            "gamma_chaos": scheme.critical.chaos,
            "return_rate": scheme.return_rate,
            "share_unstable": scheme.share_unstable,
        }
        return pd.Series(numbers, name="value").rename_axis("quantity").to_frame()


def _appraise(
    given: Census, multiplier: float, seed: int, drawn: bool, rough: bool = False
) -> Appraisal:
    unit = given.unit if multiplier == 1 else ""
    census = given.replaced(counts=given.counts * multiplier, standard_errors=None, unit=unit)
    resamples = 10 if rough else min(_RESAMPLES, max(_MOST_DRAWS // len(census), 20))
    scheme = allee.conservation_scheme(census, resamples, seed)
    model, doubling = scheme.model, scheme.critical.doubling
    marks = [model.gamma, *(doubling + np.log([0.6, 1.9]) / math.log(model.K))]
    room = 0.1 * np.ptp(marks)
    window = float(min(marks) - room), float(max(marks) + room)
    raster = None
    if drawn:
        gammas = column_centres(*window, 50 if rough else 500)
        diagram = allee.bifurcation(model, "gamma", gammas, burn_in=300)
        raster = ink(diagram, 0, 2.2 * model.K, rows=170)
    return Appraisal(scheme, census, scheme.fit.interval("gamma"), window, raster)


def _diagram(result: Appraisal) -> Chart:
    model, critical = result.scheme.model, result.scheme.critical
    chart = Chart(
        "Vary γ, and hold the rest",
        Axis("Cooperation γ", *result.window),
        Axis("Abundance N", 0, 2.2 * model.K),
        wide=True,
        height=220,
    )
    chart.shade(result.raster, result.window, (0, 2.2 * model.K), FIT)
    chart.vline(model.gamma, FIT, "fitted γ")
    chart.vline(critical.doubling, INK, "first doubling", dash="dashed")
    if not math.isnan(critical.chaos):
        chart.vline(critical.chaos, INK, "first chaos", dash="dotted", width=2)
    return chart


def _stability(scheme: Scheme) -> Chart:
    edges = 2 * 10 ** np.linspace(-2, 2, 33)
    rates = np.clip(scheme.return_rates, 1.01 * edges[0], 0.99 * edges[-1])
    heights, unstable = np.histogram(rates, edges)[0], edges[:-1] > 1.99
    chart = Chart(
        "How sure is it that K is stable?",
        Axis("Return rate in bootstrap resamples", edges[0], edges[-1], log=True),
        Axis("Resamples", 0, whole=True),
        height=270,
    )
    chart.histogram(edges, heights * ~unstable, FIT, "stable", opacity=0.6)
    chart.histogram(edges, heights * unstable, WARNING, "unstable")
    chart.vline(2, GUIDE)
    return chart


def _steps(result: Appraisal) -> Table:
    scheme = result.scheme
    model, peak, critical = scheme.model, scheme.peak, scheme.critical
    low, high = map(show, result.interval)
    where = "0: growth is fastest when rarest"
    if peak.size > 0:
        spread = " to ".join(map(show, peak.interval()))
        known = math.isfinite(peak.standard_error)
        where = f"{show(peak.size)} ({f'95%: {spread}' if known else 'not identified'})"
    chaos = "none found" if math.isnan(critical.chaos) else f"γ = {show(critical.chaos)}"
    release = "The last count is already at x* or above"
    if scheme.release > 0:
        release = f"Adding {show(scheme.release)} would lift the last count to x*"
    rows = [
        (
            "1. Fit",
            f"γ = {show(model.gamma)} (95%: {low} to {high}), r = {show(model.r)}, "
            f"θ = {show(model.theta)}, K = {show(model.K)}",
        ),
        ("2. x*", where),
        ("3. First doubling", f"γ = {show(critical.doubling)}"),
        ("4. First chaos", chaos),
        ("5. Verdict", {True: "At risk", False: "Not at risk", None: "No answer"}[scheme.at_risk]),
        ("6. Release", release),
    ]
    return Table(rows, caption="The six steps")


@cache
def _table_3(with_counts: bool) -> list[Table]:
    table = bhowmick.table_3()
    header = ["Series", "γ", "γ-critical, printed", "First doubling", "First chaos"]
    columns = ["gamma", "printed", "doubling", "chaos"]
    tables = [_table(table, columns, header, "Table 3, and what its r, θ and K imply")]
    if with_counts:
        header = ["Series", "K, printed", "Our K", "Our γ", "Our first doubling"]
        header += ["Misfit, printed", "Our misfit"]
        columns = ["K", "our_K", "our_gamma", "our_doubling", "misfit", "our_misfit"]
        caption = "Our own fits (misfit over 1: worse than zero growth)"
        tables.append(_table(table, columns, header, caption))
    return tables


def _table(table: pd.DataFrame, columns: list[str], header: list[str], caption: str) -> Table:
    def cell(value: float) -> str:
        return f"{value:.2f}".replace("-", "−") if abs(value) < 10 else show(value)

    rows = [(_ROWS[str(id)], *map(cell, row)) for id, *row in table[columns].itertuples()]
    return Table(rows, header, caption)


def _clauses(result: Appraisal) -> dict[str, str]:
    scheme, (low, high) = result.scheme, result.interval
    gamma, chaos = show(scheme.model.gamma), show(scheme.critical.chaos)
    if scheme.is_at_limit:
        verdict = (
            f"γ ran to {gamma}, a limit of the search. That is no estimate, so the rule has no "
            "answer."
        )
    elif scheme.fit.status == "failed":
        verdict = "The fitted curve has no K among the counts, so the rule has no answer."
    elif scheme.at_risk is None:
        verdict = f"The fitted γ is {gamma}, but no γ gives chaos, so the rule has no answer."
    else:
        verdict = (
            f"The fitted γ is {gamma} and chaos begins at {chaos}, so the rule calls this "
            f"population {'at risk' if scheme.at_risk else 'not at risk'}."
        )
        if low < scheme.critical.chaos < high:
            verdict += " The interval of γ reaches both sides of that value."
    stability = (
        f"The return rate rθKᵞ is {show(scheme.return_rate)}; it is 2 or more, making "
        f"K unstable, in {percent(scheme.share_unstable)} of resamples."
    )
    return {"diagram steps": verdict, "stability": stability}
