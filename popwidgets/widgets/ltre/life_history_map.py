"""Both LTREs of variance across 361 life histories (Koons et al. 2016, Figs 2 and 3)."""

from collections.abc import Generator
from typing import Any

import numpy as np
import pandas as pd

from ...core import checks
from ...core.display import percent, show
from ...core.errors import PopwidgetsError
from ...core.ltre import LifeHistory, LifeHistoryGrid, life_history_grid
from ...core.ltre.grid import SURVIVALS
from ...kit import (
    Axis,
    Chart,
    Choice,
    Number,
    Panel,
    Picture,
    Pointer,
    Progress,
    Seed,
    Switch,
    Whole,
)
from ...kit.palette import COMPARISON, DATA, FIT, INK, PAPER, Style
from .demography import RATE_STYLES, STRUCTURE, bar_chart, bars, cause_name, stage_style
from .ltre_panel import LTREPanel

_HALF = 0.025
_EDGES = (SURVIVALS[0] - _HALF, SURVIVALS[-1] + _HALF)
_TICKS = (0.1, 0.3, 0.5, 0.7, 0.9)
_CAUSES = {
    **dict(zip(("Sj", "rho", "Sa"), RATE_STYLES, strict=False)),
    "adult": STRUCTURE,
    "juvenile": stage_style(1),
}
_SHARED = ("Sj", "Sa", "gamma", "variability", "buffered")
_SHARE_CLASSES = {
    "under 10%": -np.inf,
    "10–30%": 0.1,
    "30–50%": 0.3,
    "50–75%": 0.5,
    "over 75%": 0.75,
}
_ERROR_CLASSES = {"within ±0.1": -0.1, "0.1–0.5": 0.1, "0.5–1": 0.5, "1–2": 1.0, "over 2": 2.0}


class LifeHistoryMap(Panel):
    """Map what makes growth vary, and how far each LTRE errs, over juvenile and adult survival.

    Parameters
    ----------
    panel
        An `LTREPanel` in which to open the chosen life history. Without one, a click opens a panel
        under the maps.
    view
        Which maps are shown, unless `charts` chooses them.
    Sj, Sa
        One coordinate of the chosen life history, to the nearest 0.05.
    opened
        Whether the panel under the maps is shown.
    variability
        How much the rates vary from year to year, as for `LifeHistory.simulate`.
    gamma
        The share of surviving juveniles that mature each year.
    buffered
        Whether the rates that λ₁ is most elastic to vary least.
    replicates
        How many runs of each life history are averaged.
    seed
        Which random numbers are drawn. The same seed gives the same picture.
    """

    title = "Across life histories"
    chart_names = {
        "structure": "Structure's share of the variance, in each life history.",
        "cell": "Each cause's share in the chosen life history, by both LTREs.",
        "transient_leader": "The largest cause in each life history, by the transient LTRE.",
        "asymptotic_leader": "The largest cause in each life history, by the asymptotic LTRE.",
        "transient_error": "How far the transient LTRE is from adding up, in each life history.",
        "asymptotic_error": "How far the asymptotic LTRE is from adding up, in each life history.",
    }
    folded = ("Simulation settings",)

    view = Choice(
        "causes",
        {"causes": "Causes", "errors": "Error of each LTRE"},
        "Show",
        when=lambda panel: not panel.logic.focus.charts,
    )
    Sj = Number(0.15, 0.05, 0.95, "Juvenile survival S_J", step=0.05)
    Sa = Number(0.85, 0.05, 0.95, "Adult survival S_A", step=0.05, hint="Or click a cell.")
    opened = Switch(False, "Open it under the maps", when=lambda panel: not panel._linked)
    variability = Number(0.5, 0.05, 0.9, "Variability", step=0.01)
    gamma = Number(0.5, 0.05, 1, "Maturation γ", step=0.01)
    buffered = Switch(True, "Elastic rates vary less")
    replicates = Whole(20, 1, 50, "Runs for each cell", most=200, group=folded[0])
    seed = Seed(button="New years", group=folded[0])

    def __init__(self, panel: LTREPanel | None = None, **settings: Any) -> None:
        if panel is not None and not (isinstance(panel, LTREPanel) and panel._given is None):
            raise PopwidgetsError(
                "panel must be an LTREPanel with no tables of its own, but is "
                f"{checks.brief(panel)}."
            )
        self._panel, self._linked = panel, panel is not None
        self._shown: dict[str, Any] = {}
        super().__init__(**settings)

    @property
    def cell(self) -> tuple[float, float]:
        """The chosen (Sj, Sa), as the tables of `result` are indexed."""
        return _nearest(self.Sj), _nearest(self.Sa)

    @property
    def panel(self) -> LTREPanel:
        """The panel in which the chosen life history opens."""
        if self._panel is None:
            self._panel = self._own(LTREPanel(population=False))
            self._open()
        return self._panel

    def _open(self) -> None:
        self._shown = self._life_history()
        self.panel.update(**self._shown, balanced=True)

    def _life_history(self) -> dict[str, Any]:
        Sj, Sa = self.cell
        return {**{name: getattr(self, name) for name in _SHARED}, "Sj": Sj, "Sa": Sa}

    def _follow(self, before: dict[str, Any]) -> dict[str, Any]:
        # A linked panel keeps its own state, so it follows a move but not a restored map.
        if self._linked and before.keys() & set(_SHARED):
            self._open()
        return {}

    def _changed(self) -> None:
        if self._panel is not None and not self._linked and self._shown != self._life_history():
            self._open()
        super()._changed()

    def _pick(self, at: Pointer) -> None:
        self.update(
            Sj=_nearest(at.x),
            Sa=_nearest(at.y),
            opened=not self._linked and self._offers("opened") and not self.logic.focus.charts,
        )
        self._open()

    def _compute(self) -> Generator[Progress, None, LifeHistoryGrid]:
        design = self.gamma, self.variability, self.buffered, self.seed
        replicates = self.replicates
        if replicates > 2 and not self._knows(_grid, *design, replicates):
            yield Progress(1 / replicates, _grid(*design, 1))
        return self._remember(_grid, *design, replicates)

    def _usual_charts(self) -> list[str]:
        return [it for it in self.chart_names if it.endswith("error") == (self.view == "errors")]

    def _draw(self, grid: LifeHistoryGrid) -> Picture:
        parts = self._parts(
            structure=lambda: self._structure_map(grid),
            cell=lambda: self._cell_chart(grid),
            transient_leader=lambda: self._leaders(grid, "transient"),
            asymptotic_leader=lambda: self._leaders(grid, "asymptotic"),
            transient_error=lambda: self._error_map(grid.errors["transient"], FIT),
            asymptotic_error=lambda: self._error_map(grid.errors["asymptotic"], COMPARISON),
        )
        below = [self.panel] if self.opened and not self._linked else []
        return Picture(self._sentence(grid), [*parts, *below])

    def _sentence(self, grid: LifeHistoryGrid) -> str:
        cell, mean, here = self.cell, grid.errors.mean(), grid.errors.loc[self.cell]
        first = [_name(it.loc[cell].idxmax()) for it in (grid.transient, grid.asymptotic)]
        differ = grid.transient.idxmax(axis=1) != grid.asymptotic.idxmax(axis=1)
        errors = [kind for kind in ("transient", "asymptotic") if self._shows(f"{kind}_error")]
        clauses = {
            "structure cell": f"In your cell structure's part of the variance is "
            f"{percent(grid.structure_share[cell])}.",
            "cell": f"The transient LTRE ranks {first[0]} first, and the asymptotic LTRE "
            f"{first[1]}.",
        }
        if self._shows("transient_leader") and self._shows("asymptotic_leader"):
            clauses["transient_leader"] = (
                f"{'They' if self._shows('cell') else 'The two LTREs'} name different leaders in "
                f"{percent(differ.mean())} of the {len(differ)} life histories."
            )
        if len(errors) == 2:
            clauses["transient_error"] = (
                f"The mean log error is {show(mean['transient'], 2)} for the transient LTRE and "
                f"{show(mean['asymptotic'], 2)} for the asymptotic one. In your cell they are "
                f"{show(here['transient'], 2)} and {show(here['asymptotic'], 2)}, so the "
                f"asymptotic LTRE's contributions add up to {percent(np.exp(-here['asymptotic']))} "
                "of the realised variance."
            )
        elif errors:
            clauses[f"{errors[0]}_error"] = (
                f"The mean log error of the {errors[0]} LTRE is {show(mean[errors[0]], 2)}. In "
                f"your cell it is {show(here[errors[0]], 2)}."
            )
        return self._says(clauses)

    def _structure_map(self, grid: LifeHistoryGrid) -> Chart:
        chart = self._map("Structure's part of the variance")
        _fill_classes(chart, grid.structure_share, _SHARE_CLASSES, STRUCTURE)
        return self._marked(chart)

    def _cell_chart(self, grid: LifeHistoryGrid) -> Chart:
        cell = self.cell
        transient, asymptotic = grid.transient.loc[cell], grid.asymptotic.loc[cell]
        title = f"Your cell: S_J = {show(cell[0])}, S_A = {show(cell[1])}"
        across = Axis("Part of what is explained", -0.1, 1.05, ticks=[0, 0.5, 1], percent=True)
        chart = bar_chart(title, across, [_name(cause) for cause in transient.index], 40)
        bars(chart, transient, FIT, "transient LTRE", lane=(0, 2))
        bars(chart, [*asymptotic, 0, 0], COMPARISON, "asymptotic LTRE", lane=(1, 2))
        return chart

    def _leaders(self, grid: LifeHistoryGrid, kind: str) -> Chart:
        shares = getattr(grid, kind)
        leader = shares.columns.to_numpy()[shares.to_numpy().argmax(axis=1)]
        chart = self._map(f"Largest cause, by the {kind} LTRE")
        for cause, style in _CAUSES.items():
            if cause in shares:
                leads = leader == cause
                _fill(chart, leads, style, _name(cause) if leads.any() else "", 0.9)
        return self._marked(chart)

    def _error_map(self, errors: pd.Series, style: Style) -> Chart:
        chart = self._map(f"Log error of the {errors.name} LTRE")
        _fill(chart, errors.to_numpy() < -0.1, DATA, "below −0.1", 0.35)
        _fill_classes(chart, errors, _ERROR_CLASSES, style)
        return self._marked(chart)

    def _map(self, title: str) -> Chart:
        # Ticks given as a dict draw no grid, which would cut through the cells.
        ticks = {tick: show(tick) for tick in _TICKS}
        axes = (Axis(f"{stage} survival", *_EDGES, ticks=ticks) for stage in ("Juvenile", "Adult"))
        return Chart(title, *axes, height=260, on_click=self._pick)

    def _marked(self, chart: Chart) -> Chart:
        x, y = self.cell
        square = x + _HALF * np.array([-1, 1, 1, -1, -1]), y + _HALF * np.array([-1, -1, 1, 1, -1])
        chart.line(*square, PAPER, width=5)
        chart.line(*square, INK, width=2)
        return chart

    def _numbers(self, grid: LifeHistoryGrid) -> pd.DataFrame:
        parts = [
            grid.transient.add_prefix("transient share, "),
            grid.asymptotic.add_prefix("asymptotic share, "),
            grid.errors.add_prefix("log error, "),
        ]
        return pd.concat(parts, axis=1)


def _grid(
    gamma: float, variability: float, buffered: bool, seed: int, replicates: int
) -> LifeHistoryGrid:
    return life_history_grid(
        gamma=gamma, variability=variability, buffered=buffered, replicates=replicates, seed=seed
    )


def _nearest(survival: float) -> float:
    return float(SURVIVALS[np.argmin(abs(SURVIVALS - survival))])


def _fill(chart: Chart, cells: Any, style: Style, label: str, opacity: float) -> None:
    """Colour the cells that are true, given in the order of the grid's tables."""
    x, y = (SURVIVALS[i] for i in np.nonzero(cells.reshape(len(SURVIVALS), -1)))
    chart.boxes(x - _HALF, x + _HALF, y - _HALF, y + _HALF, style, label, opacity=opacity)


def _fill_classes(chart: Chart, values: pd.Series, classes: dict[str, float], style: Style) -> None:
    """A shade for each class, which runs from its lower limit to that of the next."""
    which = np.digitize(values.to_numpy(), list(classes.values())) - 1
    for i, label in enumerate(classes):
        _fill(chart, which == i, style, label, 0.07 + 0.88 * i / (len(classes) - 1))


def _name(cause: Any) -> str:
    return cause_name(LifeHistory.cycle, str(cause))
