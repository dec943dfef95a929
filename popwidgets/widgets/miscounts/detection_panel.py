"""False alarms and missed regulation, when populations are counted with error."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ...core.census import Census
from ...core.checks import Floats
from ...core.display import decimals, percent
from ...core.errors import PopwidgetsError
from ...core.experiments.detection import ANALYSES, LONGEST, SIZE, Monitoring
from ...core.fitting import Fit, fit
from ...core.models import Exponential, Gompertz
from ...kit import Axis, Chart, Choice, Number, Panel, Picture, Seed, Whole
from ...kit.palette import COMPARISON, DATA, FIT, GUIDE, TRUTH, YOURS
from ..counts.census_charts import draw_curve

_LOOKS = {
    "sizes": ("True sizes, tested", TRUTH),
    "exact": ("Counts, taken as exact", COMPARISON),
    "allowing": ("Counts, allowing for error", FIT),
}
_PLANS = {
    "planned": ("One count a year", FIT),
    "longer": ("Twice as many years", COMPARISON),
    "twice": ("Two counts a year", YOURS),
}
_TESTS = {
    "all": "All three",
    "exact": "Counts taken as exact",
    "allowing": "Counts allowing for error",
}


def _yearly_counts(monitoring: Monitoring, seed: int, replicates: int) -> Census:
    """The first population's, averaged on logs as they are for the test."""
    logs = np.log(monitoring.simulate(seed, replicates)[1][..., 0]).mean(axis=0)
    return Census(np.exp(logs), np.arange(1, monitoring.years + 1), time_unit="year")


class DetectionPanel(Panel):
    """Test many miscounted populations for density dependence, and see how often it is found.

    The test is the verdict's, without its check for a delay. `result` has the share of the
    populations in which it finds density dependence, for each analysis: of the true `sizes`, of
    counts taken as `exact`, and of counts `allowing` for their error. With the chart `plans`, it
    also has the shares that allow for error with one count a year (`planned`), with that for twice
    as many years (`longer`), and with two counts a year (`twice`).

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
        "rates": "That population's r–N plot, with the true curve and one fitted to the counts.",
        "found": "The share of the populations in which each analysis finds density dependence.",
        "plans": "That share, allowing for error, after each way of doubling the number of counts.",
    }
    folded = ("More",)

    return_rate = Number(0.0, 0, 0.8, "True return rate", step=0.1)
    measurement_error = Number(0.2, 0, 0.4, "Observation error τ", step=0.02)
    years = Whole(40, 10, 80, "Years of counts", step=5, most=LONGEST)
    visits = Choice("once", {"once": "Once a year", "twice": "Twice a year"}, "Counted")
    tests = Choice("all", _TESTS, "Analyses", group="More")
    sigma = Number(0.15, 0.05, 0.4, "Process error σ", step=0.01, least=0.005, group="More")
    replicates = Whole(200, 20, 1000, "Populations", slider=False, group="More")
    seed = Seed(group="More")

    @property
    def _monitoring(self) -> Monitoring:
        noises = self.sigma, self.measurement_error
        return Monitoring(self.return_rate, *noises, self.years, self.visits == "twice")

    @property
    def example(self) -> Fit:
        """The Gompertz model fitted to the first population's yearly counts, taken as exact."""
        return self._remember(fit, self._census(), "gompertz")

    def _first(self) -> tuple[Floats, Floats]:
        """The first population's true sizes, and its counts with a row for each visit."""
        sizes, counts = self._monitoring.simulate(self.seed, self.replicates)
        return sizes[..., 0], counts[..., 0]

    def _census(self) -> Census:
        return self._remember(_yearly_counts, self._monitoring, self.seed, self.replicates)

    def _usual_charts(self) -> list[str]:
        return ["counts", "found"]

    def _plans(self) -> dict[str, Monitoring]:
        if 2 * self.years > LONGEST:
            raise PopwidgetsError(
                f"The chart of plans doubles the years, so it takes up to {LONGEST // 2} of them."
            )
        planned = replace(self._monitoring, twice=False)
        longer, twice = replace(planned, years=2 * self.years), replace(planned, twice=True)
        return {"planned": planned, "longer": longer, "twice": twice}

    def _compute(self) -> pd.Series:
        names = [it for it in ANALYSES if self.tests in ("all", it) and self._shows("found")]
        shares = [self._monitoring.share_found(it, self.replicates, self.seed) for it in names]
        for name, plan in self._plans().items() if self._shows("plans") else ():
            names.append(name)
            shares.append(plan.share_found("allowing", self.replicates, self.seed))
        return pd.Series(shares, pd.Index(names, name="analysis"), float, "found")

    def _draw(self, shares: pd.Series) -> Picture:
        parts = self._parts(
            counts=self._counts_chart,
            rates=self._rates_chart,
            found=lambda: self._bars(shares.drop(list(_PLANS), errors="ignore")),
            plans=lambda: self._plans_chart(shares),
        )
        truth = "have density dependence" if self.return_rate else "have no density dependence"
        looks = _LOOKS | _PLANS
        told = [f"{looks[str(k)][0]}: found in {percent(v)}." for k, v in shares.items()]
        error = percent(0.5 / self.replicates**0.5, 1)
        sentence = (
            f"All {self.replicates:,} populations {truth}. {' '.join(told)} Standard errors are "
            f"at most {error}."
        )
        return Picture(self._says({"rates": self._on_rates, "found plans": sentence}), parts)

    def _on_rates(self) -> str:
        return (
            f"The true return rate is {self.return_rate:g}. Taken as exact, these counts give "
            f"{decimals(self.example.return_rate, 2)}."
        )

    def _counts_chart(self) -> Chart:
        sizes, counts = self._first()
        years, top = np.arange(1, self.years + 1), max(250, 1.1 * counts.max())
        axes = Axis("Year", 0, self.years + 1, whole=True), Axis("Abundance N", 0, top)
        is_one_of_many = self._shows("found", "plans")
        title = f"One of the {self.replicates:,} populations" if is_one_of_many else "The counts"
        chart = Chart(title, *axes)
        chart.line(years, sizes, TRUTH, "true size")
        if self.visits == "twice":
            chart.line(np.column_stack([years, years]), counts.T, DATA, width=1.5)
        chart.points(years, counts, DATA, "counts", size=5)
        return chart

    def _rates_chart(self) -> Chart:
        _, N, r = self._census().pairs
        reach = max(1.0, 1.1 * np.abs(r).max())
        across = Axis("Abundance N", 0, max(250, 1.1 * N.max()))
        chart = Chart("The r–N plot", across, Axis("Growth rate r per year", -reach, reach))
        truth = Gompertz(self.return_rate, SIZE) if self.return_rate else Exponential(0)
        draw_curve(chart, truth, TRUTH, "true curve")
        draw_curve(chart, self.example.model, COMPARISON, "fitted curve")
        label = "from each year's average" if self.visits == "twice" else "from the counts"
        chart.points(N, r, DATA, label, size=6)
        return chart

    def _plans_chart(self, shares: pd.Series) -> Chart:
        across = Axis("Share in which density dependence is found", 0, 1.15, percent=True)
        chart = Chart("Tests that allow for error", across, Axis("", -0.6, 2.9, ticks={}))
        for place, (name, (label, style)) in enumerate(reversed(_PLANS.items())):
            chart.boxes(0, shares[name], place - 0.25, place + 0.15, style, label.lower())
            chart.text(0, place + 0.32, label, align="start", offset=(6, 0))
            share = f"{shares[name]:.0%}"
            chart.text(shares[name], place - 0.05, share, style, align="start", offset=(6, 0))
        return chart

    def _bars(self, shares: pd.Series) -> Chart:
        rows = Axis("", -0.6, len(shares) - 0.1, ticks={})
        across = Axis("Share of the populations", 0, 1.15, percent=True)
        chart = Chart("“Density dependence found”", across, rows)
        chart.vline(0.05, GUIDE, "5%: the false alarms allowed", dash="dashed", width=1.5)
        for place, (name, share) in enumerate(shares[::-1].items()):
            label, style = _LOOKS[str(name)]
            chart.boxes(0, share, place - 0.25, place + 0.15, style, label.lower())
            chart.text(0.05, place + 0.32, label, align="start", offset=(6, 0))
            end = max(share, 0.05)
            chart.text(end, place - 0.05, percent(share), style, align="start", offset=(6, 0))
        return chart

    def _numbers(self, shares: pd.Series) -> pd.DataFrame:
        return shares.to_frame()
