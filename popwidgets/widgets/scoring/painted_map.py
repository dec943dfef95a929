"""A blank map of θ and r_m, on which each pair that is tried paints its cell."""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from ...core.census import Census
from ...core.checks import Floats
from ...core.fitting.gully import likelihood_surface
from ...core.fitting.likelihood import allowed_loss
from ...kit import FIT, GUIDE, INK, WARNING, YOURS, Axis, Chart

Cell = tuple[int, int]
COLUMNS, ROWS = 10, 12


def _series(first: float, count: int) -> Floats:
    """1, 2, 5, 10, 20, … times `first`."""
    steps = np.arange(count)
    return np.array([float(f"{first * (1, 2, 5)[it % 3] * 10 ** (it // 3):.3g}") for it in steps])


@dataclass(frozen=True, eq=False)
class PaintedMap:
    """`losses` has a row for each of `r_m` and a column for each of `theta`."""

    theta: Floats
    r_m: Floats
    losses: Floats

    @classmethod
    def of(cls, census: Census) -> "PaintedMap":
        straight = likelihood_surface(census, 1.0, 1.0).floor["r_m"].iloc[0]
        decade = 10.0 ** round(np.log10(max(straight, 1e-3)))
        theta, r_m = _series(0.01, COLUMNS), _series(decade / 100, ROWS + 2)[2:]
        surface = likelihood_surface(census, theta, r_m)
        return cls(theta, r_m, np.maximum(surface.peak - surface.log_likelihood, 0))

    def cell(self, theta: float, r_m: float) -> Cell:
        """The column and row nearest to a pair."""
        column, row = np.abs(np.log(self.theta / theta)), np.abs(np.log(self.r_m / r_m))
        return int(column.argmin()), int(row.argmin())

    def chart(self, tried: Collection[Cell], here: Cell) -> Chart:
        x = Axis("Shape θ (log scale)", -0.5, COLUMNS - 0.5, ticks=_ticks(self.theta, 0))
        y = Axis("r_m (log scale)", -0.5, ROWS - 0.5, ticks=_ticks(self.r_m, 1))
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
        texts = [f"{it:.1f}" if it < 9.95 else f"{it:.0f}" if it < 99.5 else "99+" for it in losses]
        chart.text(columns, rows, texts, INK)
        chart.layers[ruled:] = [replace(it, is_lasting=True) for it in chart.layers[ruled:]]
        corners = np.array([[-1, 1, 1, -1, -1], [-1, -1, 1, 1, -1]]) / 2
        chart.line(here[0] + corners[0], here[1] + corners[1], YOURS)
        return chart


def _ticks(values: Floats, first: int) -> dict[float, str]:
    return {place: f"{values[place]:g}" for place in range(first, values.size, 3)}
