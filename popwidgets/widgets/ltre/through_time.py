"""The views that look at one change from a step to the next."""

import numpy as np
import pandas as pd

from ...core.display import counted, percent, show
from ...kit import COMPARISON, FIT, GUIDE, YOURS, Axis, Chart, Picture, Table
from .demography import RATE_STYLES, STRUCTURE, bar_chart, bars, stack_changes, whiskers
from .scene import Scene, balance_table, moved, signed


def growth_picture(scene: Scene) -> Picture:
    """Realised against asymptotic growth (Koons et al., Fig. 1)."""
    study, pair = scene.study, [scene.step - 1, scene.step]
    growth, structure = scene.growth_chart(wide=True), scene.structure_chart()
    for chart in (growth, structure):
        scene.mark_step(chart)
    realised, asymptotic = study.growth.to_numpy()[pair].T
    rates, shares = study.rates.to_numpy(), study.structure.to_numpy()
    rows = [
        (scene.name(name), *map(show, rates[pair, i]))
        for i, name in enumerate(study.cycle.rates)
        if np.ptp(rates[:, i]) > 0
    ][:8]
    rows += [
        (scene.name(stage), *map(percent, shares[pair, i]))
        for i, stage in enumerate(study.cycle.stages[:8])
    ]
    header = ["", *(scene.when(row).capitalize() for row in pair)]
    sentence = (
        f"From {scene.when(pair[0])} to {scene.when(pair[1])}, λ₁ {moved(*asymptotic)} and the "
        f"realised growth rate {moved(*realised)}. The two went opposite ways in "
        f"{len(study.reversals):,} of {counted(len(scene.x) - 1, 'change')}."
    )
    table = Table(rows, header, "The change you chose", wide=False, name="change")
    return Picture(sentence, [growth, structure, table, scene.graph(), scene.abundance_chart()])


def growth_numbers(scene: Scene) -> pd.DataFrame:
    study = scene.study
    parts = [study.rates, study.structure.add_suffix(" share"), study.growth.add_suffix(" growth")]
    return pd.concat(parts, axis=1).assign(total=study.total.to_numpy()[: len(scene.x)])


def steps_picture(scene: Scene) -> Picture:
    """The LTRE of each change, and both LTREs of the chosen one."""
    result, row = scene.study.sequential, scene.step - 1
    ltres, notes = scene.ltres("sequential")
    columns = {kind: it.contributions.iloc[row] for kind, it in ltres.items()}
    both = pd.DataFrame(columns, result.contributions.columns)
    kept = scene.leading(result.contributions.abs().max())
    shown, results = scene.rows(both, kept), ltres.values()

    title = f"From {scene.when(row)} to {scene.when(row + 1)}"
    chart = bar_chart(title, Axis("Contribution to the change"), [*shown.index, "residual"])
    chart.name = "step"
    for i, (kind, it) in enumerate(ltres.items()):
        values = np.append(shown[kind], it.residual.iloc[row])
        bars(chart, values, (FIT, COMPARISON)[i], f"{kind.lower()} LTRE", lane=(i, len(results)))
    if result.draws > 1:
        padding = [np.nan] * (len(shown) + 1 - len(kept))
        low, high = ([*end[kept].iloc[row], *padding] for end in result.interval())
        whiskers(chart, low, high, (0, len(results)))
    balance = [
        ("Observed change", *(signed(it.observed.iloc[row], 3) for it in results)),
        ("Explained", *(signed(it.explained.iloc[row], 3) for it in results)),
        ("Residual", *(signed(it.residual.iloc[row], 3) for it in results)),
    ]
    table = balance_table("step", balance, ltres)
    return Picture(_steps_sentence(scene), [_stacked_chart(scene), chart, table], notes)


def steps_numbers(scene: Scene) -> pd.DataFrame:
    result = scene.study.sequential
    parts = [result.contributions, result.explained, result.observed, result.residual]
    if classical := scene.ltres("sequential")[0].get("Asymptotic"):
        others = [classical.contributions, classical.observed, classical.residual]
        parts.append(pd.concat(others, axis=1).add_prefix("asymptotic "))
    return pd.concat(parts, axis=1)


def _stacked_chart(scene: Scene) -> Chart:
    result, cycle = scene.study.sequential, scene.study.cycle
    by_rate = result.contributions[list(cycle.rates)]
    rates = scene.rows(by_rate.T, scene.leading(by_rate.abs().sum(), len(RATE_STYLES)))
    structure = result.contributions[list(cycle.stages)].to_numpy().sum(axis=1)
    values = np.column_stack([*rates.to_numpy(), structure, result.residual])
    styles = [*RATE_STYLES[: len(rates)], STRUCTURE, GUIDE]
    names = [*rates.index, "structure", "residual"]

    title = f"What changed the realised growth rate from the {scene.unit} before"
    chart = Chart(title, scene.time_axis, Axis("Contribution"), height=250, wide=True, name="steps")
    x, half = scene.x[1:], 0.38 * scene.gap
    chart.span(x[scene.step - 1] - 1.3 * half, x[scene.step - 1] + 1.3 * half, YOURS, "your choice")
    stack_changes(chart, x, half, values, styles, names, result.observed)
    chart.on_click = lambda at: scene.pick(int(x[np.argmin(abs(x - at.x))]))
    return chart


def _steps_sentence(scene: Scene) -> str:
    result, cycle, row = scene.study.sequential, scene.study.cycle, scene.step - 1
    parts = result.contributions.iloc[row]
    by_rate, structure = parts[list(cycle.rates)], parts[list(cycle.stages)].sum()
    sentence = (
        f"From {scene.when(row)} to {scene.when(row + 1)}, the realised growth rate "
        f"{moved(*result.growth.iloc[row : row + 2])}. Structure contributed {signed(structure)} "
        f"and the vital rates {signed(by_rate.sum())}"
    )
    if by_rate.abs().max() > 1e-12:
        largest = by_rate.abs().idxmax()
        sentence += f", of which the largest was {scene.name(largest)} ({signed(by_rate[largest])})"
    return f"{sentence}. The residual is {signed(result.residual.iloc[row])}."
