"""A growth model that a student types, fitted to the workbench's counts."""

import math
import re
from collections.abc import Generator, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from ...core import checks
from ...core.census import Census
from ...core.display import decimals, listed, show, symbol
from ...core.errors import PopwidgetsError
from ...core.fitting import Fit, fit
from ...core.fitting.comparison import compare_models
from ...core.fitting.formula_ranges import Ends, ranged_formula
from ...core.fitting.formula_surface import FormulaSurface, formula_surface
from ...core.formula import Formula, names_in
from ...core.models import ALLEE_MODELS, MODELS
from ...kit import FIT, Chart, Choice, Picture, Progress, Table, Text
from ...kit.literals import literal
from ..counts import census_charts as charts
from ..counts.census_panel import CensusPanel
from ..fitting.surface_charts import formula_surface_chart

_YOURS = "Your model"
_CLASSICS = {
    "Beverton–Holt": ("log(R / (1 + (R - 1) * N / K))", "R from 1 to 50"),
    "Hassell": ("log(R) - b * log(1 + N / K)", "R from 1 to 50\nb from 0.01 to 50"),
    "Maynard Smith–Slatkin": ("log(R / (1 + (N / K)^b))", "R from 1 to 50\nb from 0.01 to 50"),
}
_CLASSIC_OF = {formula: name for name, (formula, _) in _CLASSICS.items()}
_NUMBER = r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)"
_RANGE = re.compile(rf"([^\s:=]+)[\s:=]+(?:from\s+)?{_NUMBER}(?:\s+to\s+|,?\s+){_NUMBER}")
_SEVERAL: dict[str, Any] = {"when": lambda panel: len(panel._names) > 2, "group": "The surface"}


@dataclass(frozen=True, eq=False)
class OwnFit:
    formula: str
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
        hint="Use N for abundance, any names for parameters, + − * / ^, exp, ln (or log) and "
        "sqrt. Press Enter to fit it.",
    )
    ranges = Text(
        _CLASSICS["Hassell"][1],
        "Ranges to search",
        lines=3,
        longest=2000,
        placeholder="b from -1 to 5",
        hint="One to a line. A parameter with no line gets a wide range that suits the counts.",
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
        # A classic's ranges come and go with its formula, and the student's own stay.
        left = _ranges_of(before.get("formula", self.formula))
        own = [line for line in _lines(self.ranges) if line not in left]
        if "classic" in before and self.classic:
            now["formula"] = _CLASSICS[self.classic][0]
            now["ranges"] = _merged(_ranges_of(now["formula"]), own)
        elif "formula" in before:
            now["classic"] = _CLASSIC_OF.get(self.formula, "")
            now["ranges"] = _merged(own, _ranges_of(self.formula))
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
        text, ranges, names = self.formula, self.ranges, _checked_names(self.formula)
        over = self._over() if len(names) > 1 and self._shows("surface") else []
        for setting, name in zip(("across", "up"), over, strict=False):
            shown = getattr(self, setting)
            options = {it: symbol(it) for it in names if it != name}
            self.configure(setting, options={**options, shown: symbol(name)})
        yield Progress(0.1)
        model = self._remember(_typed, text, ranges, census)
        best = fit(census, model)
        intervals = {name: best.interval(name) for name in best.params}
        table = compare_models(census, [*(it for it in MODELS if it not in ALLEE_MODELS), model])
        yield Progress(0.4)
        surface = formula_surface(census, model, over) if over else None
        return OwnFit(text.strip(), best, model.bounds, intervals, table, surface)

    def _draw(self, result: OwnFit) -> Picture:
        parts = self._parts(
            curve=lambda: self._curve_chart(result.fit),
            surface=lambda: result.surface and formula_surface_chart(result.surface),
            estimates=lambda: _estimates(result),
            ranking=lambda: _ranking(result.models),
        )
        clauses = {"estimates surface": _pinned(result), "ranking": _ranked(result.models)}
        notes = [*_range_notes(result, _given(self.ranges)), *result.fit.warnings]
        return Picture(self._says(clauses), parts, notes)

    def _without_result(self) -> Picture:
        return Picture("")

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
        model = literal(self._remember(_typed, self.formula, self.ranges, self.census))
        lines = [f"census = {literal(self.census)}", f"model = {model}", "pw.fit(census, model)"]
        return "\n".join(["import popwidgets as pw", "", *lines, ""])


def without_leftovers(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Stored settings, less a classic's ranges if they were kept for a formula that has no R."""
    formula = settings.get("formula", OwnModel.formula.default_value)
    is_classic = settings.get("ranges") in [ranges for _, ranges in _CLASSICS.values()]
    is_left_over = is_classic and "R" not in re.findall(r"\w+", formula)
    return {**settings, **({"ranges": ""} if is_left_over else {})}


def _lines(ranges: str) -> list[str]:
    return list(filter(None, map(str.strip, ranges.splitlines())))


def _ranges_of(formula: str) -> list[str]:
    """The lines that come with a classic formula."""
    return _lines(_CLASSICS[_CLASSIC_OF[formula]][1]) if formula in _CLASSIC_OF else []


def _merged(first: list[str], second: list[str]) -> str:
    """Both sets of lines. Where they give the same parameter, the `first` holds."""
    taken = {re.split(r"[\s:=]", line)[0] for line in first}
    return "\n".join([*first, *(it for it in second if re.split(r"[\s:=]", it)[0] not in taken)])


def _checked_names(text: str) -> list[str]:
    if not text.strip():
        raise PopwidgetsError("Type a formula for the growth rate, such as r * (1 - N / K).")
    names = names_in(text)
    if "n" in names and "N" not in re.findall(r"\w+", text):
        raise PopwidgetsError("The formula has a small n. Write abundance as a capital N.")
    return names


def _given(ranges: str) -> dict[str, Ends]:
    given = {}
    for line in _lines(ranges.replace("−", "-")):
        found = _RANGE.fullmatch(line)
        if not found or not -1e100 <= float(found[2]) < float(found[3]) <= 1e100:
            raise PopwidgetsError(
                f"Cannot read the range {checks.brief(line)}. Write a name, a low end and a "
                "higher one, as in: R from 1 to 50."
            )
        given[found[1]] = float(found[2]), float(found[3])
    return given


def _typed(text: str, ranges: str, census: Census) -> Formula:
    _checked_names(text)
    # With a negative K, a classic would no longer be the model of that name.
    return ranged_formula(text, census, _given(ranges), _YOURS, positive=text in _CLASSIC_OF)


def _range_notes(result: OwnFit, given: Mapping[str, Ends]) -> Iterator[str]:
    """Where a range, and not the formula, has shaped the result."""
    for name, value in result.fit.params.items():
        if value in given.get(name, ()):
            yield (
                f"The range given for {symbol(name)} holds the fit back. With a wider one, your "
                "model may rank higher."
            )
        elif name not in given and result.bounds[name][1] < 0:
            yield f"The fit is best with {symbol(name)} below zero. To prevent that, give a range."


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
    header = ("", "Estimate", "95% interval", "Range searched")
    return Table(rows, header, f"The estimates for r = {result.formula}", False)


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
