"""How much log-likelihood the truth loses by chance, and so where to cut an interval off."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...core.census import Census
from ...core.checks import Floats
from ...core.display import counted, percent
from ...core.fitting import Fit, fit
from ...core.fitting.scoring import losses_of_truth
from ...core.models import Ricker
from ...core.simulation import simulate
from ...kit import Axis, Chart, Frame, Number, Panel, Picture, Seed, Whole
from ...kit.palette import DATA, FIT, TRUTH, WARNING, YOURS
from ..counts import census_charts as charts
from ..fitting.piles import mark_latest, pile_axis

_TRUTH, _SIGMA, _SERIES = Ricker(0.8, 200.0), 0.25, 1000
_WIDEST = 5.0
_EDGES = np.linspace(0, _WIDEST, 26)


@dataclass(frozen=True, eq=False)
class TruthsLosses:
    """The time series so far.

    Attributes
    ----------
    fit
        The Ricker model fitted to the latest.
    losses
        The log-likelihood that the true r_m loses in each, with K and σ at their best.
    kept
        The share of them in which that is within the cut-off.
    """

    fit: Fit
    losses: Floats
    kept: float


class CutoffPanel(Panel):
    """Simulate series with r_m = 0.8, K = 200 and σ = 0.25, and see what the true r_m loses.

    Parameters
    ----------
    frame
        How many series are shown.
    cutoff
        The greatest loss at which a value of r_m is kept.
    years
        How many counts each series has.
    seed
        Which random numbers are drawn. The same seed gives the same picture.
    """

    title = "How much does the truth lose?"
    chart_names = {
        "census": "The latest series, with the true and the fitted line.",
        "losses": "What the true r_m has lost in every series so far.",
    }

    frame = Frame(1, 1, _SERIES, "Series so far", log=True)
    cutoff = Number(1.0, 0, _WIDEST, "Cut-off", step=0.05)
    years = Whole(100, 8, 200, "Counts in each series", log=True)
    seed = Seed()

    def _compute(self) -> TruthsLosses:
        counts, losses = self._remember(_simulated, self.years, self.seed)
        so_far = losses[: self.frame]
        latest = self._remember(_fitted, counts, self.frame - 1)
        return TruthsLosses(latest, so_far, float(np.mean(so_far <= self.cutoff)))

    def _draw(self, result: TruthsLosses) -> Picture:
        parts = self._parts(
            census=lambda: self._census_chart(result.fit), losses=lambda: self._histogram(result)
        )
        clauses = {
            "census": (
                f"In series {self.frame:,} the best line has r_m = {result.fit.params['r_m']:.2f}, "
                f"and the true r_m of {_TRUTH.r_m} loses {result.losses[-1]:.2f}."
            ),
            "losses": (
                f"A cut-off of {self.cutoff:g} keeps the truth in {percent(result.kept, 1)} of "
                f"{counted(self.frame, 'series', 'series')}."
            ),
        }
        return Picture(self._says(clauses), parts)

    def _census_chart(self, best: Fit) -> Chart:
        axes = Axis("Abundance N", 0, 450), Axis("Growth rate r per year", -1.2, 1.4)
        chart = Chart(f"Series {self.frame:,}", *axes, height=320)
        chart.hline(0)
        chart.points(best.pairs.N, best.pairs.r, DATA, size=5, opacity=0.6)
        charts.draw_curve(chart, best.model, FIT, "best line")
        charts.draw_curve(chart, _TRUTH, TRUTH, "true line")
        return chart

    def _histogram(self, result: TruthsLosses) -> Chart:
        losses = np.minimum(result.losses, _WIDEST - 1e-9)
        heights = np.histogram(losses, _EDGES)[0]
        ticks: dict[float, str] = {**{n: str(n) for n in range(5)}, 5: "5+"}
        # The margin keeps a mark at a loss of 0 from being cut in half.
        across = Axis("Loss of the true r_m", -0.15, _WIDEST, ticks=ticks)
        chart = Chart("What the truth lost", across, pile_axis("Series", heights), height=320)
        chart.histogram(_EDGES, heights, TRUTH, opacity=0.6)
        rejected = np.histogram(losses[result.losses > self.cutoff], _EDGES)[0]
        chart.histogram(_EDGES, rejected, WARNING, "truth ruled out")
        if self._shows("census"):
            height = heights[np.searchsorted(_EDGES, losses[-1], "right") - 1]
            mark_latest(chart, losses[-1], height)
        chart.vline(self.cutoff, YOURS, "your cut-off")
        if self._offers("cutoff"):
            chart.on_drag = lambda at: self.update(cutoff=round(20 * at.x) / 20)
        return chart

    def _numbers(self, result: TruthsLosses) -> pd.DataFrame:
        return pd.DataFrame({"census": np.arange(1, self.frame + 1), "loss": result.losses})


def _simulated(years: int, seed: int) -> tuple[Floats, Floats]:
    counts = simulate(_TRUTH, years, _SIGMA, _SERIES, seed)
    return counts, losses_of_truth(_TRUTH, counts)


def _fitted(counts: Floats, row: int) -> Fit:
    return fit(Census(counts[row]), "ricker")
