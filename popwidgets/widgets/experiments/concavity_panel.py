"""How often a fit is concave, for each true θ."""

from collections.abc import Generator
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from ...core.display import percent, show
from ...core.experiments import Scenario, concavity
from ...core.experiments.ensembles import THETAS, Tally
from ...kit import GUIDE, KINDS, TRUTH, YOURS, Axis, Chart, Choice, Picture, Progress, Seed, Table
from ...kit.palette import Style
from .scenario_panel import COUNTING, MORE, ScenarioPanel, is_quick

_YOURS = "yours"
_FIGURES = {
    "a": {"r_m·θ = 0.5": Scenario(), "r_m·θ = 1": Scenario(return_rate=1)},
    "b": {
        "Recovers, σ = 0.05": Scenario("recovering", sigma=0.05),
        "Recovers, σ = 0.1": Scenario("recovering"),
        "K varies, phase 0°": Scenario("sinusoidal", sigma=0.05),
    },
    "c": {f"σ = {sigma}": Scenario(sigma=sigma) for sigma in (0.1, 0.2, 0.3, 0.4)},
}
_STYLES = [
    Style(KINDS[kind].colour, dash, 1.75)
    for kind, dash in ((0, "solid"), (1, "dash_dotted"), (2, "dotted"), (7, "dashed"))
]


class ConcavityPanel(ScenarioPanel):
    """Can a fit tell concave from convex at all? Fig. 4 of Clark et al. (2010), and your own line.

    `result` has the rows of `experiments.concavity` for each line; the settings make the line
    called "yours".

    Parameters
    ----------
    figure
        The part of the paper's Fig. 4 whose scenarios are simulated for comparison.
    seed
        Which random numbers are drawn. The same seed gives the same picture.
    """

    title = "Concave or convex?"
    chart_names = {
        "shares": "The share of fits that are concave, at each true θ.",
        "table": "The same shares, with their standard errors.",
    }
    folded = (COUNTING, MORE)

    figure = Choice(
        "a",
        {"a": "Near K", "b": "Recovery, varying K", "c": "More noise"},
        "Thin lines show",
        hint="Our runs of the scenarios in Fig. 4a, b and c of Clark et al.",
    )
    figure.order = -1  # above the inherited controls
    seed = Seed(group=MORE)

    def _compute(self) -> Generator[Progress, None, pd.DataFrame]:
        scenarios = {_YOURS: self._scenario(), **_FIGURES[self.figure]}
        how = self.replicates, self.method, self.seed
        quick = is_quick(len(THETAS) * self.length * self.replicates, self.method)
        if not (quick and self._knows(_published, self.figure, *how)):
            # Each yield lets a stale run stop. `_line` keeps its results for what follows.
            for done, scenario in enumerate(scenarios.values()):
                yield Progress(done / len(scenarios))
                _line(scenario, *how)
        published = self._remember(_published, self.figure, *how)
        return pd.concat({_YOURS: _line(scenarios[_YOURS], *how), **published}, names=["line"])

    def _draw(self, table: pd.DataFrame) -> Picture:
        lines = {str(name): rows.droplevel(0) for name, rows in table.groupby("line", sort=False)}
        header = ["True θ", *map(show, THETAS)]
        cells = [(_label(name), *map(_cell, rows.itertuples())) for name, rows in lines.items()]
        caption = "Share concave ± Monte Carlo standard error (the chart's bars show two)"
        parts = self._parts(
            shares=lambda: _chart(lines), table=lambda: Table(cells, header, caption)
        )
        notes = []
        if Tally.of(table).lost:
            notes.append(
                "A series is lost if it dies out or cannot be fitted. It gives no θ, so those "
                "shares describe only the survivors."
            )
        return Picture(_sentence(lines[_YOURS]), parts, notes)

    def _numbers(self, table: pd.DataFrame) -> pd.DataFrame:
        return table


@lru_cache(maxsize=64)
def _line(scenario: Scenario, replicates: int, method: str, seed: int) -> pd.DataFrame:
    return concavity(scenario, THETAS, replicates, method, seed)


def _published(figure: str, replicates: int, method: str, seed: int) -> dict[str, pd.DataFrame]:
    return {name: _line(it, replicates, method, seed) for name, it in _FIGURES[figure].items()}


def _chart(lines: dict[str, pd.DataFrame]) -> Chart:
    chart = Chart(
        "The share of fits that are concave",
        Axis("True θ (log scale)", 0.08, 12.5, log=True, ticks=THETAS),
        Axis("Fits with θ < 1", -0.03, 1.03, percent=True),
        wide=True,
        height=330,
    )
    chart.hline(0.5, GUIDE, "Tossing a coin")
    chart.line([0.08, 1, 1, 12.5], [1, 1, 0, 0], TRUTH, "Always right")
    wide = Style(YOURS.colour, width=4.5)
    for (name, rows), style in zip(lines.items(), [wide, *_STYLES], strict=False):
        share, reach = rows["concave"].to_numpy(), 2 * rows["error"].to_numpy()
        chart.line(THETAS, share, style, _label(name))
        bars = np.column_stack([share - reach, share + reach])
        chart.line(np.array(THETAS)[:, None], bars, style, dash="solid", width=2)
    return chart


def _label(name: str) -> str:
    return "Your scenario" if name == _YOURS else name


def _cell(row: Any) -> str:
    lost = row.extinct + row.overflowed + row.no_fit
    if not row.fitted:
        return "all lost"
    share = f"{percent(row.concave)} ±\u00a0{100 * row.error:.1f}"
    return f"{share} ({lost:,}\u00a0lost)" if lost else share


def _sentence(rows: pd.DataFrame) -> str:
    def told(shape: str, theta: float) -> str:
        share = rows["concave"].loc[theta]
        called = f"is called concave {percent(share)} of the time"
        fate = "never gives a fit" if np.isnan(share) else called
        return f"a strongly {shape} population (θ = {theta:g}) {fate}"

    concave, convex = told("concave", THETAS[0]), told("convex", THETAS[-1])
    return f"In your scenario {concave}, and {convex}. {Tally.of(rows)}"
