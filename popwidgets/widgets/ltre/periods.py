"""The view of the difference between two periods (Koons et al., Fig. 4)."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ...core.display import listed, show
from ...core.ltre import PeriodsLTRE
from ...kit import DATA, FIT, GUIDE, INK, KINDS, YOURS, Axis, Chart, Picture, Table
from .demography import STRUCTURE, bar_chart, bars, shortened, stacked
from .scene import Scene, moved, signed

# The colour is the route, and the paler shade is the spread.
_EFFECTS = {
    "mean, direct": (FIT, 0.9),
    "mean, through structure": (STRUCTURE, 0.9),
    "sd, direct": (FIT, 0.35),
    "sd, through structure": (STRUCTURE, 0.35),
    "timing": (KINDS[1], 0.9),
}
_START = "starting structure"


def periods_picture(scene: Scene) -> Picture:
    result, halves = scene.periods, scene.study.halves(scene.second)
    effects = result.contributions
    shown = scene.rows(effects, scene.leading(effects.abs().sum(axis=1)))

    def line(label: str, name: str) -> tuple[str, str]:
        text = signed(getattr(result, name), 3)
        if result.draws > 1:
            text += " ({} to {})".format(*map(signed, result.interval(name)))
        return label, text

    rows = [
        (f"λ_g, {_span(scene, rows)}", show(growth, 4))
        for rows, growth in zip(halves, result.mean_growth, strict=True)
    ]
    rows.append(line("Difference in ln λ_g", "observed"))
    if result.method == "koons":
        rows += [
            line("Explained", "explained"),
            line("Residual", "residual"),
            ("… from unequal starting structures", signed(result.start_effect)),
        ]
    else:
        rows += [
            ("From the vital rates", signed(effects.to_numpy().sum(), 3)),
            line(f"From the {_START}", "start_effect"),
            line("Explained", "explained"),
            # Any less is the error of the integration.
            ("Residual", signed(round(result.residual, 8))),
        ]
    table = Table(rows, (), "Does it add up?", wide=False, name="periods_balance")
    parts = [*_timelines(scene, halves), effects_chart(result, shown), table]
    return Picture(_sentence(scene), parts, result.notes)


def effects_chart(result: PeriodsLTRE, shown: pd.DataFrame) -> Chart:
    """A row for each rate that is `shown`, and one for the rest of the difference."""
    rest, its_size = (
        ("residual", result.residual) if result.method == "koons" else (_START, result.start_effect)
    )
    values = np.vstack([shown.to_numpy(), np.zeros(shown.shape[1])])
    across = Axis("Effect on mean growth")
    chart = bar_chart("What changed mean growth", across, [*shown.index, rest], 40)
    for base, size, effect in zip(stacked(values).T, values.T, shown.columns, strict=True):
        style, shade = _EFFECTS[effect]
        bars(chart, size, style, effect.replace("sd", "SD"), base=base, opacity=shade)
    bars(chart, [*np.zeros(len(shown)), its_size], GUIDE)
    chart.points(values.sum(axis=1)[:-1], np.arange(len(shown), 0, -1), INK, "net effect", size=7)
    chart.name = "periods"
    return chart


def periods_numbers(scene: Scene) -> pd.DataFrame:
    result = scene.periods
    table = result.contributions.assign(total=result.contributions.sum(axis=1))
    if result.draws > 1:
        low, high = result.interval()
        table = pd.concat([table, low.add_suffix(" 2.5%"), high.add_suffix(" 97.5%")], axis=1)
    totals = {} if result.method == "koons" else {_START: result.start_effect}
    totals |= {name: getattr(result, name) for name in ("observed", "explained", "residual")}
    return pd.concat([table, pd.Series(totals, name="total").to_frame()]).rename_axis("rate")


def _span(scene: Scene, rows: slice) -> str:
    return f"{scene.when(rows.start)} to {scene.when(rows.stop - 1)}"


def _timelines(scene: Scene, halves: tuple[slice, slice]) -> list[Chart]:
    """Abundance, and the rate that contributed most, over the two periods."""
    charts = [replace(scene.abundance_chart(), name="timeline")]
    if (largest := _largest(scene)) is not None:
        values, name = scene.study.rates[largest].to_numpy(), scene.name(largest)
        up = Axis(shortened(name, 18))
        chart = Chart(
            f"The largest contributor: {name}", scene.time_axis, up, height=180, name="contributor"
        )
        chart.line(scene.x, values, DATA)
        ends = [scene.x[[rows.start, rows.stop - 1]] for rows in halves]
        chart.line(ends, [[values[rows].mean()] for rows in halves], FIT, "mean of each period")
        charts.append(chart)
    for chart in charts:
        chart.wide = len(charts) == 1
        for rows, style, label in zip(halves, (GUIDE, YOURS), ("first", "second"), strict=True):
            left, right = scene.x[rows.start], scene.x[rows.stop - 1] + scene.gap
            chart.span(left, right, style, f"{label} period" if chart is charts[0] else "")
    return charts


def _largest(scene: Scene) -> str | None:
    sizes = scene.periods.contributions.sum(axis=1).abs()
    return sizes.idxmax() if sizes.max() > 1e-12 else None


def _sentence(scene: Scene) -> str:
    result = scene.periods
    sentence = f"Mean growth λ_g {moved(*result.mean_growth)}"
    if (largest := _largest(scene)) is not None:
        effects = result.contributions.loc[largest]
        routes = {"direct": "directly", "structure": "through structure", "timing": "from timing"}
        parts = [
            f"{signed(part.sum())} {words}"
            for route, words in routes.items()
            if len(part := effects.filter(like=route))
        ]
        sentence += (
            f", a difference of {signed(result.observed)} in ln λ_g. Of the rates, "
            f"{scene.name(largest)} contributes most: {listed(parts)}"
        )
    if result.method != "koons":
        return f"{sentence}. The {_START} contributes {signed(result.start_effect)}."
    sentence += f". The residual is {signed(result.residual)}."
    if result.observed * result.explained < -1e-18:
        sentence += (
            f" The contributions add up to {signed(result.explained)}, which has the wrong sign, "
            "so they do not explain this difference."
        )
    return sentence
