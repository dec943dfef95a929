"""A blank map of two parameters, on which each pair that is tried paints its cell."""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from ...core.census import Census
from ...core.checks import Floats
from ...core.errors import PopwidgetsError
from ...core.fitting import exact_fit
from ...core.fitting.gully import likelihood_surface
from ...core.fitting.likelihood import allowed_loss
from ...core.fitting.scoring import score
from ...core.models import Ricker
from ...kit import FIT, GUIDE, INK, WARNING, YOURS, Axis, Chart

Cell = tuple[int, int]
COLUMNS, ROWS = 10, 12
_CORNERS = np.array([[-1, 1, 1, -1, -1], [-1, -1, 1, 1, -1]]) / 2
_BEST = "best in its column"


def _series(first: float, count: int) -> Floats:
    """1, 2, 5, 10, 20, … times `first`."""
    steps = np.arange(count)
    return np.array([float(f"{first * (1, 2, 5)[it % 3] * 10 ** (it // 3):.3g}") for it in steps])


def _multiples(about: float, first: int, count: int) -> Floats:
    """Multiples of a round number, from the `first` on."""
    unit = float(f"{about:.1g}")
    return np.array([float(f"{unit * it:.3g}") for it in range(first, first + count)])


@dataclass(frozen=True, eq=False)
class PaintedMap:
    """`losses` has a row for each of `up` and a column for each of `across`, which `names` name."""

    names: tuple[str, str]
    across: Floats
    up: Floats
    losses: Floats

    @classmethod
    def of_curves(cls, census: Census) -> "PaintedMap":
        """θ and r_m on log scales, with K and σ at their best."""
        straight = likelihood_surface(census, 1.0, 1.0).floor["r_m"].iloc[0]
        decade = 10.0 ** round(np.log10(max(straight, 1e-3)))
        theta, r_m = _series(0.01, COLUMNS), _series(decade / 100, ROWS + 2)[2:]
        surface = likelihood_surface(census, theta, r_m)
        losses = np.maximum(surface.peak - surface.log_likelihood, 0)
        return cls(("theta", "r_m"), theta, r_m, losses)

    @classmethod
    def of_lines(cls, census: Census) -> "PaintedMap":
        """Round values of r_m and K about the best straight line, with σ at its best."""
        best = exact_fit(census, "ricker")
        if not isinstance(line := best.model, Ricker) or line.r_m <= 0:
            raise PopwidgetsError(
                "These counts give no line that falls to a K, so there is no map of r_m and K."
            )
        r_m = _multiples(line.r_m / 5, 1, COLUMNS)
        K = _multiples(line.K / 20, round(line.K / float(f"{line.K / 20:.1g}")) - 5, ROWS)
        peak = best.log_likelihood
        losses = [[score(census, Ricker(x, y), None, peak).loss for x in r_m] for y in K]
        return cls(("r_m", "K"), r_m, K, np.array(losses))

    @property
    def is_logged(self) -> bool:
        return self.names[0] == "theta"

    def cell(self, across: float, up: float) -> Cell:
        """The column and row nearest to a pair."""
        scale = np.log if self.is_logged else np.asarray
        column, row = np.abs(scale(self.across) - scale(across)), np.abs(scale(self.up) - scale(up))
        return int(column.argmin()), int(row.argmin())

    def settings(self, cell: Cell) -> dict[str, float]:
        return {self.names[0]: self.across[cell[0]], self.names[1]: self.up[cell[1]]}

    def chart(self, tried: Collection[Cell], here: Cell) -> Chart:
        if self.is_logged:
            labels = "Shape θ (log scale)", "r_m (log scale)"
            ticks = _ticks(self.across, 0, 3), _ticks(self.up, 1, 3)
        else:
            labels = "Maximum growth r_m", "Carrying capacity K"
            ticks = _ticks(self.across, 1, 2), _ticks(self.up, 1, 2)
        x = Axis(labels[0], -0.5, COLUMNS - 0.5, ticks=ticks[0])
        y = Axis(labels[1], -0.5, ROWS - 0.5, ticks=ticks[1])
        chart = Chart("The loss of each pair that you try", x, y, height=340)
        chart.line(np.arange(0.5, COLUMNS - 1)[:, None], [-1, ROWS], GUIDE, opacity=0.3)
        chart.line([-1, COLUMNS], np.arange(0.5, ROWS - 1)[:, None], GUIDE, opacity=0.3)
        columns, rows = np.array(sorted(tried), dtype=int).reshape(-1, 2).T
        losses, allowed = self.losses[rows, columns], allowed_loss(0.95)
        ruled = len(chart.layers)
        for these, style, label, opacity in [
            (losses < allowed, FIT, f"loses under {allowed:.2f}", 0.45),
            (losses >= allowed, WARNING, "loses more", 0.22),
        ]:
            across, up = columns[these], rows[these]
            chart.boxes(
                across - 0.5, across + 0.5, up - 0.5, up + 0.5, style, label, opacity=opacity
            )
        chart.text(columns, rows, [_in_a_cell(it, allowed) for it in losses], INK)
        chart.layers[ruled:] = [replace(it, is_lasting=True) for it in chart.layers[ruled:]]
        chart.line(here[0] + _CORNERS[0], here[1] + _CORNERS[1], YOURS)
        return chart

    def filled_chart(self, here: Cell) -> Chart:
        """Every cell painted, and the best in each column outlined."""
        chart = self.chart([(x, y) for x in range(COLUMNS) for y in range(ROWS)], here)
        columns, rows = np.arange(COLUMNS)[:, None], self.losses.argmin(axis=0)[:, None]
        chart.line(columns + _CORNERS[0], rows + _CORNERS[1], INK, _BEST, width=1.5)
        return replace(chart, title="The loss of every pair")

    def profile_chart(self) -> Chart:
        """The least loss in each column of a map of lines."""
        least, allowed, half = self.losses.min(axis=0), allowed_loss(0.95), self.across[0] / 2
        x = Axis("Maximum growth r_m", half, self.across[-1] + half)
        y = Axis("Loss (lower is better)", -0.05 * least.max(), 1.15 * max(least.max(), allowed))
        chart = Chart("The profile of r_m", x, y, height=340)
        if (kept := self.across[least < allowed]).size:
            chart.span(kept[0] - half, kept[-1] + half, FIT, "not ruled out")
        chart.hline(allowed, GUIDE, f"a loss of {allowed:.2f}", dash="dashed")
        chart.line(self.across, least, INK, width=1.5)
        chart.points(self.across, least, INK, _BEST, size=8)
        return chart


def _ticks(values: Floats, first: int, every: int) -> dict[float, str]:
    return {place: f"{values[place]:g}" for place in range(first, values.size, every)}


def _in_a_cell(loss: float, allowed: float) -> str:
    # Rounding must not put a loss that is ruled out under the cut-off.
    if round(loss, 1) < allowed <= loss:
        return f"{loss:.2f}"
    return f"{loss:.1f}" if loss < 9.95 else f"{loss:.0f}" if loss < 99.5 else "99+"
