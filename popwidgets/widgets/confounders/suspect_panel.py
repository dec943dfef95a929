"""A concave fit, whose cause is for the student to name."""

import numpy as np
import pandas as pd

from ...core.confounders import Suspect, suspect
from ...core.display import show
from ...kit import Axis, Chart, Choice, Panel, Picture, Seed, Switch
from ...kit.palette import COMPARISON, DATA, FIT, GUIDE, KINDS, TRUTH
from ..counts.census_charts import round_up
from .confounder_charts import series_chart

_CAUSES = {"crowding": "Early crowding", "immigration": "Immigration", "enemy": "An enemy"}


class SuspectPanel(Panel):
    """One exactly counted series, whose r–N plot is bent by crowding, immigrants or an enemy.

    Parameters
    ----------
    cause
        What bends the plot, as for `confounders.suspect`.
    marked
        Whether the animals are marked, so that r can be worked out without the year's immigrants.
    seed
        Which random numbers are drawn. The same seed gives the same picture.
    """

    title = "What bent this curve?"
    chart_names = {
        "counts": "The counts through time, with any enemy.",
        "rates": "The growth rates in order of time, with the fitted and the true curve.",
    }

    cause = Choice("immigration", _CAUSES, "Cause")
    marked = Switch(True, "The animals are marked")
    seed = Seed()

    def _compute(self) -> Suspect:
        return suspect(self.cause, self.seed)

    def _draw(self, result: Suspect) -> Picture:
        parts = self._parts(counts=lambda: self._counts(result), rates=lambda: self._rates(result))
        fitted = round(result.experiment.median, 1)
        sentence = (
            f"The residents' true θ is {show(result.truth.theta)}, and the counts are fitted with "
            f"θ {'=' if fitted else 'near'} {show(fitted)}."
        )
        if self.cause == "enemy":
            sentence += " The true curve leaves out the enemy."
        return Picture(sentence, parts)

    def _counts(self, result: Suspect) -> Chart:
        run = result.experiment
        chart = series_chart(run, 0, "counts")
        chart.title, chart.y = "The counts", Axis("Abundance N", 0, _top(result))
        # Every cause has this entry, so that a step can withhold it by one name.
        what = "parasitoids" if self.cause == "enemy" else "immigrants"
        years = np.arange(1, run.counts.shape[1] + 1)
        chart.line(years, run.driver[0], KINDS[2], f"unseen: {what}")
        return chart

    def _rates(self, result: Suspect) -> Chart:
        run, right = result.experiment, _top(result)
        N, r = run.pairs(0)
        # The axes follow the points alone, since a true curve would give the cause away.
        y = Axis("Growth rate r per year", min(r.min(), -0.2) - 0.15, r.max() + 0.2)
        chart = Chart("The r–N plot, joined in order of time", Axis("Abundance N", 0, right), y)
        sizes = right * np.linspace(0.02, 1, 80) ** 1.6
        chart.hline(0)
        chart.line(sizes, result.truth.growth(sizes), TRUTH, "true curve")
        chart.line(sizes, run.curve(0, sizes), FIT, "fitted curve")
        chart.line(N, r, GUIDE)
        if self.marked:
            own = result.resident_growth
            chart.points(N, own, COMPARISON, "without immigrants", size=12, marker="ring")
        chart.points(N, r, DATA, "all animals", size=6)
        return chart

    def _numbers(self, result: Suspect) -> pd.DataFrame:
        N, r = result.experiment.pairs(0)
        columns = {"N": N, "r": r, "r_of_residents": result.resident_growth}
        return pd.DataFrame(columns, index=pd.RangeIndex(1, N.size + 1, name="year"))


def _top(result: Suspect) -> float:
    return round_up(1.05 * float(result.experiment.counts.max()))
