"""False alarms and missed regulation, when populations are counted with error."""

import numpy as np
import pandas as pd

from ...core.display import percent
from ...core.experiments.detection import ANALYSES, LONGEST, Monitoring
from ...kit import Axis, Chart, Choice, Number, Panel, Picture, Seed, Whole
from ...kit.palette import COMPARISON, DATA, FIT, GUIDE, TRUTH

_LOOKS = {
    "sizes": ("True sizes, tested", TRUTH),
    "exact": ("Counts, taken as exact", COMPARISON),
    "allowing": ("Counts, allowing for error", FIT),
}
_TESTS = {
    "all": "All three",
    "exact": "Counts taken as exact",
    "allowing": "Counts allowing for error",
}


class DetectionPanel(Panel):
    """Test many miscounted populations for density dependence, and see how often it is found.

    The test is the verdict's, without its check for a delay. `result` has the share of the
    populations in which it finds density dependence, for each analysis: of the true `sizes`, of
    counts taken as `exact`, and of counts `allowing` for their error.

    Parameters
    ----------
    return_rate
        The true share of a displacement from K that is undone in a year. With 0 there is no
        density dependence, so every finding is false.
    measurement_error
        τ, the SD of ln(count) about ln(true size).
    years
        How long each population is counted for.
    visits
        With "twice", the two counts of a year are averaged, and their gaps give the error.
    tests
        Which analyses are run.
    sigma
        The standard deviation of the growth rate from year to year.
    replicates
        How many populations are simulated.
    seed
        Which random numbers are drawn. The same seed gives the same picture.
    """

    title = "Is density dependence found?"
    chart_names = {
        "counts": "One of the populations, and its counts.",
        "found": "The share of the populations in which each analysis finds density dependence.",
    }
    folded = ("More",)

    return_rate = Number(0.0, 0, 0.8, "True return rate", step=0.1)
    measurement_error = Number(0.2, 0, 0.4, "Counting error τ", step=0.02)
    years = Whole(40, 10, 80, "Years of counts", step=5, most=LONGEST)
    visits = Choice("once", {"once": "Once a year", "twice": "Twice a year"}, "Counted")
    tests = Choice("all", _TESTS, "Analyses", group="More")
    sigma = Number(0.15, 0.05, 0.4, "Process noise σ", step=0.01, group="More")
    replicates = Whole(200, 20, 1000, "Populations", slider=False, group="More")
    seed = Seed(group="More")

    @property
    def _monitoring(self) -> Monitoring:
        noises = self.sigma, self.measurement_error
        return Monitoring(self.return_rate, *noises, self.years, self.visits == "twice")

    def _compute(self) -> pd.Series:
        names = [it for it in ANALYSES if self.tests in ("all", it) and self._shows("found")]
        shares = [self._monitoring.share_found(it, self.replicates, self.seed) for it in names]
        return pd.Series(shares, pd.Index(names, name="analysis"), float, "found")

    def _draw(self, shares: pd.Series) -> Picture:
        parts = self._parts(counts=self._counts_chart, found=lambda: self._bars(shares))
        truth = "have density dependence" if self.return_rate else "have no density dependence"
        told = [f"{_LOOKS[str(k)][0]}: found in {percent(v)}." for k, v in shares.items()]
        error = percent(0.5 / self.replicates**0.5, 1)
        sentence = (
            f"All {self.replicates:,} populations {truth}. {' '.join(told)} Standard errors are "
            f"at most {error}."
        )
        return Picture(self._says({"found": sentence}), parts)

    def _counts_chart(self) -> Chart:
        sizes, counts = (it[..., 0] for it in self._monitoring.simulate(self.seed, self.replicates))
        years, top = np.arange(1, self.years + 1), max(250, 1.1 * counts.max())
        axes = Axis("Year", 0, self.years + 1, whole=True), Axis("Abundance N", 0, top)
        chart = Chart(f"One of the {self.replicates:,} populations", *axes)
        chart.line(years, sizes, TRUTH, "true size")
        chart.points(years, counts, DATA, "counts", size=5)
        return chart

    def _bars(self, shares: pd.Series) -> Chart:
        rows = Axis("", -0.6, len(shares) - 0.1, ticks={})
        across = Axis("Share of the populations", 0, 1.06, percent=True)
        chart = Chart("“Density dependence found”", across, rows)
        chart.vline(0.05, GUIDE, "5%: the false alarms allowed", dash="dashed", width=1.5)
        for place, (name, share) in enumerate(shares[::-1].items()):
            label, style = _LOOKS[str(name)]
            chart.boxes(0, share, place - 0.25, place + 0.15, style)
            words = f"{label}: {percent(share)}"
            chart.text(0.05, place + 0.32, words, align="start", offset=(6, 0))
        return chart

    def _numbers(self, shares: pd.Series) -> pd.DataFrame:
        return shares.to_frame()
