"""A growth model that a student types, fitted to the workbench's counts."""

import math
import re
from collections.abc import Generator
from dataclasses import dataclass
from typing import Any

import pandas as pd

from ...core import checks
from ...core.census import Census
from ...core.display import decimals, listed, show, symbol
from ...core.errors import PopwidgetsError
from ...core.fitting import Fit, fit
from ...core.fitting.comparison import compare_models
from ...core.fitting.formula_surface import FormulaSurface, formula_surface
from ...core.formula import Formula, names_in
from ...core.models import ALLEE_MODELS, MODELS
from ...kit import FIT, Chart, Choice, Picture, Progress, Table, Text
from ...kit.panels.export import literal
from ..counts import census_charts as charts
from ..counts.census_panel import CensusPanel, typical_size
from ..fitting.surface_charts import formula_surface_chart

_YOURS = "Your model"
_CLASSICS = {
    "Beverton–Holt": ("log(R / (1 + (R - 1) * N / K))", "R from 1 to 50"),
    "Hassell": ("log(R) - b * log(1 + N / K)", "R from 1 to 50\nb from 0.01 to 50"),
    "Maynard Smith–Slatkin": ("log(R / (1 + (N / K)^b))", "R from 1 to 50\nb from 0.01 to 50"),
}
_NUMBER = r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)"
_RANGE = re.compile(rf"([^\s:=]+)[\s:=]+(?:from\s+)?{_NUMBER}(?:\s+to\s+|,?\s+){_NUMBER}")
_SEVERAL: dict[str, Any] = {"when": lambda panel: len(panel._names) > 2, "group": "The surface"}


@dataclass(frozen=True, eq=False)
class OwnFit:
    fit: Fit
    bounds: dict[str, tuple[float, float]]
    intervals: dict[str, tuple[float, float]]
    models: pd.DataFrame
    surface: FormulaSurface | None = None


class OwnModel(CensusPanel):
    """Type a formula for the growth rate, and see whether the counts pin its parameters down."""

    title = "A model of your own"
    _takes_counts_as_exact = True
    chart_names = {
        "curve": "The growth rates, and your model fitted to them.",
        "surface": "The likelihood over two of its parameters.",
        "estimates": "Its estimates, with their 95% intervals.",
        "ranking": "Your model among the four simple ones.",
    }

    folded = ("The surface",)

    classic = Choice("Hassell", {**{it: it for it in _CLASSICS}, "": "My own"}, "Start from")
    formula = Text(
        _CLASSICS["Hassell"][0],
        "Growth rate r =",
        longest=500,
        hint="Use N for abundance, any names for parameters, + − * / ^, exp, log and sqrt. "
        "Press Enter to fit it.",
    )
    ranges = Text(
        _CLASSICS["Hassell"][1],
        "Ranges to search",
        lines=3,
        longest=2000,
        placeholder="b from -1 to 5",
        hint="One to a line. A parameter with no line gets a wide range above zero.",
    )
    across = Choice("", None, "Across", **_SEVERAL)
    up = Choice("", None, "Up", **_SEVERAL)

    @property
    def _names(self) -> list[str]:
        try:
            return names_in(self.formula)
        except PopwidgetsError:
            return []

    def _follow(self, before: dict[str, Any]) -> dict[str, Any]:
        now = self.settings
        if "classic" in before and self.classic:
            now["formula"], now["ranges"] = _CLASSICS[self.classic]
        elif "formula" in before:
            now["classic"] = next((k for k, v in _CLASSICS.items() if v[0] == self.formula), "")
        return now

    def _over(self) -> list[str]:
        """The chosen pair of parameters, as far as the formula has them."""
        names = self._names
        spare = [it for it in names if it != "K"] if len(names) > 2 else names
        across = self.across if self.across in names else spare[-1]
        up = next(it for it in (self.up, *spare, *names) if it in names and it != across)
        return [across, up]

    def _compute(self) -> Generator[Progress, None, OwnFit]:
        census = self.census
        charts.check_rates(census)
        model = _typed(self.formula, self.ranges, census)
        over = self._over() if len(model.params) > 1 and self._shows("surface") else []
        for setting, name in zip(("across", "up"), over, strict=False):
            shown = getattr(self, setting)
            options = {it: symbol(it) for it in model.params if it != name}
            self.configure(setting, options={**options, shown: symbol(name)})
        yield Progress(0.1)
        best = fit(census, model)
        intervals = {name: best.interval(name) for name in best.params}
        table = compare_models(census, [*(it for it in MODELS if it not in ALLEE_MODELS), model])
        yield Progress(0.4)
        surface = formula_surface(census, model, over) if over else None
        return OwnFit(best, model.bounds, intervals, table, surface)

    def _draw(self, result: OwnFit) -> Picture:
        parts = self._parts(
            curve=lambda: self._curve_chart(result.fit),
            surface=lambda: result.surface and formula_surface_chart(result.surface),
            estimates=lambda: _estimates(result),
            ranking=lambda: _ranking(result.models),
        )
        clauses = {"estimates surface": _pinned(result), "ranking": _ranked(result.models)}
        return Picture(self._says(clauses), parts, result.fit.warnings)

    def _on_failure(self, error: Exception) -> None:
        # What another formula gave must not pass for this one's.
        if self._view is not None:
            self._view.show(Picture(""))
        self._tell(sentence="", notes=[], charts=0)
        super()._on_failure(error)

    def _curve_chart(self, best: Fit) -> Chart:
        chart = charts.rates_chart(self.census, "The best fit of your model", height=320)
        charts.draw_curve(chart, best.model, FIT, "your model")
        charts.draw_transitions(chart, self.census, "data")
        return chart

    def _numbers(self, result: OwnFit) -> pd.DataFrame:
        rows = {name: (it, *result.intervals[name]) for name, it in result.fit.params.items()}
        table = pd.DataFrame(rows.values(), list(rows), ["estimate", "low", "high"])
        return table.rename_axis("parameter")

    def _code(self) -> str:
        model = literal(_typed(self.formula, self.ranges, self.census))
        lines = [f"census = {literal(self.census)}", f"model = {model}", "pw.fit(census, model)"]
        return "\n".join(["import popwidgets as pw", "", *lines, ""])


def _typed(text: str, ranges: str, census: Census) -> Formula:
    if not text.strip():
        raise PopwidgetsError("Type a formula for the growth rate, such as r * (1 - N / K).")
    names, N = names_in(text), census.pairs.N
    if "n" in names and "N" not in re.findall(r"\w+", text):
        raise PopwidgetsError("The formula has a small n. Write abundance as a capital N.")
    least, most = (float(f"{it:.0e}") for it in (N.min(), max(N.max(), 1)))
    bounds = {
        it: (least / 1e3, most * 1e3) if it == "K" else (1e-3 / most, 1e3 * most) for it in names
    }
    for line in filter(None, map(str.strip, ranges.replace("−", "-").splitlines())):
        found = _RANGE.fullmatch(line)
        if not found or not -1e100 <= float(found[2]) < float(found[3]) <= 1e100:
            raise PopwidgetsError(
                f"Cannot read the range {checks.brief(line)}. Write a name, a low end and a "
                "higher one, as in: R from 1 to 50."
            )
        if found[1] in bounds:
            bounds[found[1]] = float(found[2]), float(found[3])
    typical = {"K": typical_size(census)}
    given = {
        k: (min(max(typical.get(k, 1.0), low), high), low, high)
        for k, (low, high) in bounds.items()
    }
    return Formula(text, name=_YOURS, **given)


def _pinned(result: OwnFit) -> str:
    bounds = result.bounds
    loose = [symbol(k) for k, ends in result.intervals.items() if set(ends) & set(bounds[k])]
    if loose:
        return f"These counts do not pin down {listed(loose)}."
    return "Every 95% interval lies inside the range that was searched." if bounds else ""


def _ranked(table: pd.DataFrame) -> str:
    behind = table.at[_YOURS, "delta_aicc"]
    if not math.isfinite(behind):
        return "There are too few counts to rank your model by AICc."
    others = table.drop(_YOURS)
    rival, lead = MODELS[others.index[0]].title, others["delta_aicc"].iloc[0] - behind
    if abs(lead) <= 2:
        return f"By AICc, your model is about as good as the best of the others, the {rival}."
    side = "better" if lead > 0 else "worse"
    return f"By AICc, your model is {side} than the {rival}, by {decimals(abs(lead), 1)} units."


def _estimates(result: OwnFit) -> Table:
    bounds = result.bounds
    rows = [
        (
            symbol(name),
            show(value),
            *(" to ".join(map(show, it[name])) for it in (result.intervals, bounds)),
        )
        for name, value in result.fit.params.items()
    ]
    rows.append(("σ", show(result.fit.sigma), "", ""))
    return Table(rows, ("", "Estimate", "95% interval", "Range searched"), "The estimates", False)


def _ranking(table: pd.DataFrame) -> Table:
    rows = [
        (
            MODELS[name].title if name in MODELS else name,
            decimals(behind, 1) if math.isfinite(behind) else "too few counts",
            str(count),
        )
        for name, behind, count in table[["delta_aicc", "parameters"]].itertuples()
    ]
    return Table(rows, ("Model", "ΔAICc", "Parameters"), "The models, best first", False)
