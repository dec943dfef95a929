"""How wrong counts make a population look regulated."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...core import checks
from ...core.census import Census
from ...core.display import decimals
from ...core.fitting import Fit, fit
from ...core.models import Exponential
from ...kit import Axis, Chart, Number, Panel, Picture, Seed, Whole
from ...kit.palette import COMPARISON, DATA, TRUTH, YOURS
from ..counts.census_charts import draw_curve

_YEARS = np.arange(1, 22)
_RATE = 0.02


@dataclass(frozen=True, eq=False)
class Miscounted:
    """Wrong counts of a population that grows steadily.

    Attributes
    ----------
    census
        The counts.
    sizes
        The true sizes.
    fit
        The Gompertz model, fitted as if they were exact.
    """

    census: Census
    sizes: checks.Floats
    fit: Fit


class MiscountPanel(Panel):
    """Miscount a population that grows by 2% every year, and see density dependence appear.

    Parameters
    ----------
    count
        What is counted in `year`, before any `measurement_error`.
    year
        The year of that count.
    size
        The true size in year 11.
    measurement_error
        τ, the SD of ln(count) about ln(true size), in every year.
    seed
        Which random numbers are drawn. The same seed gives the same picture.
    """

    title = "What a wrong count does"
    chart_names = {
        "counts": "The true sizes and the counts, through time.",
        "rates": "The r–N plot of the counts, and the curve fitted to it.",
    }

    count = Number(100.0, 50, 200, "The count written down", step=1)
    year = Whole(11, 2, 20, "The year of that count")
    size = Number(100.0, 60, 170, "True size in year 11", step=1)
    measurement_error = Number(
        0.0, 0, 0.3, "Observation error τ", step=0.01, hint="0.2 means counts about 20% off."
    )
    seed = Seed()

    @property
    def _sizes(self) -> checks.Floats:
        return self.size * np.exp(_RATE * (_YEARS - 11))

    def _compute(self) -> Miscounted:
        draws = checks.generator(self.seed).standard_normal(_YEARS.size)
        # So few draws could otherwise scatter far less, or more, than the slider says.
        errors = self.measurement_error * (draws - draws.mean()) / draws.std()
        counts = np.where(self.year == _YEARS, self.count, self._sizes) * np.exp(errors)
        census = Census(counts, _YEARS, time_unit="year")
        return Miscounted(census, self._sizes, fit(census, "gompertz"))

    def _draw(self, result: Miscounted) -> Picture:
        parts = self._parts(
            counts=lambda: self._counts_chart(result.census),
            rates=lambda: self._rates_chart(result),
        )
        sentence = (
            "The population has no density dependence at all. Taken as exact, its counts give a "
            f"return rate of {decimals(result.fit.return_rate, 2)}."
        )
        return Picture(sentence, parts)

    def _counts_chart(self, census: Census) -> Chart:
        axes = Axis("Year", 0, _YEARS.size + 1, whole=True), Axis("Abundance N", 0, 220)
        chart = Chart("The counts", *axes)
        chart.line(_YEARS, self._sizes, TRUTH, "true size")
        chart.line(_YEARS, census.counts, DATA)
        chart.points(_YEARS, census.counts, DATA, "counts", size=5.5)
        if self._offers("count") or self._is_far_off:
            count = census.counts[self.year - 1]
            chart.points(self.year, count, YOURS, f"year {self.year}", size=12)
        if self._offers("count"):
            chart.on_drag = lambda at: self.update(count=type(self).count.nearest(round(at.y)))
        return chart

    def _rates_chart(self, result: Miscounted) -> Chart:
        _, N, r = result.census.pairs
        axes = Axis("Abundance N", 35, 220), Axis("Growth rate r per year", -1, 1)
        chart = Chart("The r–N plot", *axes)
        chart.hline(_RATE, TRUTH, "true growth")
        # A level fit has no K, and so no model.
        draw_curve(chart, result.fit.model or Exponential(_RATE), COMPARISON, "fitted curve")
        chart.points(N, r, DATA, "from the counts", size=6)
        pair = [self.year - 2, self.year - 1]
        if self._offers("count") or self._is_far_off:
            chart.points(N[pair], r[pair], YOURS, "using that count", size=10)
        if self._is_far_off:
            for it in pair:
                align, offset = ("end", (-4, -13)) if N[it] > 170 else ("start", (4, 13))
                chart.text(N[it], r[it], f"year {it + 1}", YOURS, align=align, offset=offset)
        return chart

    @property
    def _is_far_off(self) -> bool:
        return bool(abs(self.count - self._sizes[self.year - 1]) > 8)

    def _numbers(self, result: Miscounted) -> pd.DataFrame:
        return pd.DataFrame(
            {"year": _YEARS, "true_size": self._sizes, "count": result.census.counts}
        )
