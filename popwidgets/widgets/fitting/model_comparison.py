"""Growth models ranked by AICc, each among those that share its error model."""

import math
from collections.abc import Callable, Generator, Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ...core.census import Census
from ...core.display import decimals, listed, percent, show, symbol
from ...core.fitting import Fit
from ...core.fitting.comparison import compare_models
from ...core.fitting.regulation import LEVEL
from ...core.models import ALLEE_MODELS, FITTED_MODELS, MODELS, DelayedGompertz
from ...kit import KINDS, TRUTH, Axis, Chart, Choice, Picture, Progress, Switch, Table
from ...kit.palette import Style
from ..counts import census_charts as charts
from ..counts.census_panel import CensusPanel
from .estimates import with_interval

_CAPTIONS = {
    "environmental": "The models, best first",
    "demographic": "The Allee models, whose noise falls with N",
}
_DASHES = ("dash_dotted", "solid", "dotted", "solid", "solid", "dash_dotted", "dotted")
_STYLES = {
    name: Style(KINDS[kind].colour, dash, 3 if dash == "dotted" else 2)
    for name, kind, dash in zip(MODELS, (7, 0, 2, 1, 3, 4, 6), _DASHES, strict=True)
}
_STYLES[DelayedGompertz.name] = Style(KINDS[5].colour, "dashed", 2.5)
_TITLES = {name: kind.title for name, kind in FITTED_MODELS.items()}
# Models within this many units of AICc of the best are usually read as tied with it.
_TIED = 2.0
_FAULTS = {
    "failed": ", finds no K among the counts",
    "lower limit": ", at the end of its search",
    "upper limit": ", at the end of its search",
    "no fit": ", no fit",
}
_QUICK_COUNTS = 200
_PARTS: tuple[str, ...] = ("curves", "weights", "ranking")
_ALLEE_PARTS = tuple(f"allee_{name}" for name in _PARTS)


class ModelComparison(CensusPanel):
    """Fit the simple models first, and see by AICc whether the counts ask for more.

    `result` is the table of `compare_models`, with each `return_rate` and its 95% interval, from
    `return_low` to `return_high`.

    Parameters
    ----------
    census
        A Census, a list of counts, a DataFrame of years and counts, or a `DataPicker`.
    allee
        Add the Allee models. They assume another kind of noise, so they are ranked apart.
    delay
        Add a Gompertz model whose growth also depends on N one step earlier. All the models are
        then fitted to the transitions that it can use.
    only_theta
        Leave out the exponential and Gompertz models, to ask only whether θ is needed.
    details
        The model whose estimates and warnings are listed, or "best".
    """

    title = "Which model do the counts support?"
    chart_names = {
        "curves": "The fitted curves of the four simple models.",
        "weights": "Each simple model's share of the support, by AICc.",
        "ranking": "A table of the simple models, best first.",
        "allee_curves": "The fitted curves of the Allee models.",
        "allee_weights": "Each Allee model's share of the support.",
        "allee_ranking": "A table of the Allee models, best first.",
        "estimates": "A table of one model's estimates.",
    }

    allee = Switch(False, "Add the Allee models")
    delay = Switch(False, "Add a delay", hint="Growth may also follow last year's numbers.")
    only_theta = Switch(False, "Ask only about θ", hint="No exponential or Gompertz model.")
    details = Choice(
        "best",
        {"best": "The lowest AICc", **_TITLES},
        "Estimates of",
    )

    def _follow(self, before: dict[str, Any]) -> dict[str, Any]:
        switch = "delay" if self.details == DelayedGompertz.name else "allee"
        if self.details not in (*ALLEE_MODELS, DelayedGompertz.name) or getattr(self, switch):
            return {}
        return {switch: True} if "details" in before else {"details": "best"}

    def _usual_charts(self) -> list[str]:
        return [*_PARTS, *_ALLEE_PARTS * self.allee, "estimates"]

    def _compute(self) -> Generator[Progress, None, pd.DataFrame]:
        allee = self.details in ALLEE_MODELS or self._shows(*_ALLEE_PARTS)
        wanted = self.census, allee, self.delay, self.only_theta
        if len(self.census) > _QUICK_COUNTS and not self._knows(_ranked, *wanted):
            yield Progress(0.1)
        return self._remember(_ranked, *wanted)

    def _draw(self, table: pd.DataFrame) -> Picture:
        makers: dict[str, Callable[[], Any]] = {}
        clauses, notes = {}, []
        for errors, group in table.groupby("error_model", sort=False):
            names, verdict = _PARTS, _verdict(group)
            if errors == "demographic":
                names = _ALLEE_PARTS
                verdict = f"Among the Allee models, {verdict[0].lower()}{verdict[1:]}"
            elif self._shows(*names[1:]):
                verdict += _tested(group)
            makers[names[0]] = partial(self._curves, group)
            makers[names[1]] = partial(_weights, group)
            makers[names[2]] = partial(_ranking, group, _CAPTIONS[str(errors)], self.census)
            clauses[" ".join(names[1:])] = verdict
        if self._shows(*_ALLEE_PARTS[1:]):
            notes.append(
                "The two tables assume different noise, so compare models only within a table. "
                "The best Allee model is not evidence of an Allee effect."
            )
        if self.delay and self._shows("curves"):
            notes.append(
                "The delayed curve is drawn for a population that was as large a step earlier."
            )
        name = self.details if self.details in table.index else table.index[0]
        if (chosen := table.loc[name, "fit"]) is not None:
            makers["estimates"] = partial(_estimates, chosen)
        if note := table.loc[name, "note"]:
            notes.append(f"{_TITLES[name]}: {note}")
        return Picture(self._says(clauses), self._parts(**makers), notes)

    def _curves(self, group: pd.DataFrame) -> Chart:
        title = "The Allee curves" if group.index[0] in ALLEE_MODELS else "The fitted curves"
        chart = charts.rates_chart(self.census, title, height=260)
        # Dotted curves go last, since each is the limit of another and would hide under it.
        for name in sorted(group.index, key=lambda it: (_STYLES[it].dash == "dotted", it)):
            if (result := group.loc[name, "fit"]) is not None:
                charts.draw_curve(chart, result.model, _STYLES[name], _TITLES[name])
        charts.draw_curve(chart, self.truth, TRUTH, "true curve")
        charts.draw_transitions(chart, self.census, "data")
        return chart

    def _numbers(self, table: pd.DataFrame) -> pd.DataFrame:
        estimates: list[Any] = [{} if result is None else result.params for result in table["fit"]]
        params = pd.DataFrame(estimates, table.index).drop(columns="return_rate", errors="ignore")
        return table.drop(columns="fit").join(params)


def _tested(group: pd.DataFrame) -> str:
    """AICc prefers density dependence for most random walks, so the verdict's test has a say."""
    if not group["regulation_p"].iloc[0] > LEVEL:
        return ""
    return (
        " That does not show density dependence: AICc also prefers it for most random walks, and "
        "these counts do not pass a test that allows for chance and for errors in counting."
    )


def _ranked(census: Census, allee: bool, delay: bool, only_theta: bool) -> pd.DataFrame:
    names = [name for name in MODELS if allee or name not in ALLEE_MODELS]
    if only_theta:
        names = [name for name in names if name not in ("exponential", "gompertz")]
    table = compare_models(census, names + [DelayedGompertz.name] * delay)
    rates = [
        (result.return_rate, *result.interval("return_rate"))
        if result is not None and result.params.keys() & {"r_m", "return_rate"}
        else (math.nan,) * 3
        for result in table["fit"]
    ]
    table[["return_rate", "return_low", "return_high"]] = rates
    return table


def _weights(group: pd.DataFrame) -> Chart:
    names = [name for name in reversed(_TITLES) if name in group.index]
    # The names stand over their bars, where there is room for them on a phone.
    rows = Axis("Model", -0.45, len(names) - 0.2, ticks={})
    chart = Chart(
        "Share of the support", Axis("Akaike weight", 0, 1.06, percent=True), rows, height=260
    )
    weights = group.loc[names, "weight"].to_numpy()
    for place, (name, weight) in enumerate(zip(names, weights, strict=True)):
        chart.boxes(0, weight, place - 0.25, place + 0.15, _STYLES[name])
    labels = [f"{_TITLES[n]}: {percent(w)}" for n, w in zip(names, weights, strict=True)]
    chart.text(0, np.arange(len(names)) + 0.34, labels, align="start", offset=(6, 0))
    return chart


def _ranking(group: pd.DataFrame, caption: str, census: Census) -> Table:
    header = [
        "Model (parameters)",
        "ΔAICc",
        f"Return rate {census.per_step} (95%)",
        "Log-likelihood",
    ]
    rows = [list(_cells(name, row)) for name, row in group.iterrows()]
    if group["return_rate"].isna().all():
        for row in (header, *rows):
            del row[2]
    return Table(rows, header, caption)


def _cells(name: Any, row: pd.Series) -> Iterator[str]:
    yield f"{_TITLES[name]} ({row['parameters']}){_FAULTS.get(row['status'], '')}"
    yield decimals(row["delta_aicc"], 1) if math.isfinite(row["aicc"]) else "too few counts"
    rate = row["return_rate"], row["return_low"], row["return_high"]
    yield "–" if math.isnan(rate[0]) else with_interval(*rate).replace("to\u00a0", "to ")
    yield "–" if row["fit"] is None else decimals(row["log_likelihood"], 2)


def _estimates(result: Fit) -> Table:
    values = {**result.params, "sigma": result.sigma}
    caption = f"Estimates of the {_TITLES[result.model_name]} model"
    cells = [show(value) + result.unit_of(name) for name, value in values.items()]
    return Table([("Estimate", *cells)], ["Parameter", *map(symbol, values)], caption)


def _verdict(group: pd.DataFrame) -> str:
    ranked = group[np.isfinite(group["aicc"])]
    if ranked.empty:
        return "There are too few transitions to rank these models by AICc."
    best, *rivals = (_TITLES[name] for name in ranked.index[ranked["delta_aicc"] <= _TIED])
    if len(ranked) == 1:
        return f"Only the {best} model can be ranked on so few transitions."
    text = f"The {best} model has the lowest AICc, with {percent(ranked['weight'].iloc[0])} of the "
    if rivals:
        text += (
            f"weight, but {listed(rivals)} {'is' if len(rivals) == 1 else 'are'} within 2 units."
        )
    else:
        text += "weight, and no other is within 2 units."
    if ranked["status"].iloc[0] == "failed":
        text += " It finds no K among the counts, so do not use its estimates."
    return text
