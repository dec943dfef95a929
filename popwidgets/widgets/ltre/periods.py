"""The view of the difference between two periods (Koons et al., Fig. 4)."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ...core.display import show
from ...kit import DATA, FIT, GUIDE, INK, YOURS, Axis, Chart, Picture, Table
from .demography import STRUCTURE, bar_chart, bars, shortened, stacked
from .scene import Scene, moved, signed

# In the order of the result's columns. The colour is the path, and the paler shade is the spread.
_EFFECTS = (
    ("mean, direct", FIT, 0.9),
    ("mean, through structure", STRUCTURE, 0.9),
    ("SD, direct", FIT, 0.35),
    ("SD, through structure", STRUCTURE, 0.35),
)


def periods_picture(scene: Scene) -> Picture:
    result, halves = scene.study.periods(scene.second), scene.study.halves(scene.second)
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
    rows += [
        line("Difference in ln λ_g", "observed"),
        line("Explained", "explained"),
        line("Residual", "residual"),
        ("… from unequal starting structures", signed(result.start_effect)),
    ]
    table = Table(rows, (), "Does it add up?", wide=False, name="periods_balance")
    parts = [*_timelines(scene, halves), effects_chart(shown, result.residual), table]
    return Picture(_sentence(scene), parts, result.notes)


def effects_chart(shown: pd.DataFrame, residual: float) -> Chart:
    """The four effects of each rate, a row a rate."""
    values = np.vstack([shown.to_numpy(), np.zeros(len(_EFFECTS))])
    across = Axis("Effect on mean growth")
    chart = bar_chart("Four effects of each rate", across, [*shown.index, "residual"], 40)
    for base, size, (label, style, shade) in zip(
        stacked(values).T, values.T, _EFFECTS, strict=True
    ):
        bars(chart, size, style, label, base=base, opacity=shade)
    bars(chart, [*np.zeros(len(shown)), residual], GUIDE)
    chart.points(values.sum(axis=1)[:-1], np.arange(len(shown), 0, -1), INK, "all four", size=7)
    chart.name = "periods"
    return chart


def periods_numbers(scene: Scene) -> pd.DataFrame:
    result = scene.study.periods(scene.second)
    table = result.contributions.assign(total=result.contributions.sum(axis=1))
    if result.draws > 1:
        low, high = result.interval()
        table = pd.concat([table, low.add_suffix(" 2.5%"), high.add_suffix(" 97.5%")], axis=1)
    totals = {name: getattr(result, name) for name in ("observed", "explained", "residual")}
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
    sizes = scene.study.periods(scene.second).contributions.sum(axis=1).abs()
    return sizes.idxmax() if sizes.max() > 1e-12 else None


def _sentence(scene: Scene) -> str:
    result = scene.study.periods(scene.second)
    sentence = f"Mean growth λ_g {moved(*result.mean_growth)}"
    if (largest := _largest(scene)) is not None:
        effects = result.contributions.loc[largest].to_numpy()
        sentence += (
            f", a difference of {signed(result.observed)} in ln λ_g. The largest contribution is "
            f"from {scene.name(largest)}: {signed(effects[::2].sum())} directly and "
            f"{signed(effects[1::2].sum())} through structure"
        )
    sentence += f". The residual is {signed(result.residual)}."
    if result.observed * result.explained < -1e-18:
        sentence += (
            f" The contributions add up to {signed(result.explained)}, which has the wrong sign, "
            "so they do not explain this difference."
        )
    return sentence
