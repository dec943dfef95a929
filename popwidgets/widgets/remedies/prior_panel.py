"""What is known of r_m from life history, brought to bear on θ."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ...core.census import Census
from ...core.checks import Floats
from ...core.display import percent, show
from ...core.fitting import Fit, exact_fit
from ...core.fitting.gully import likelihood_surface
from ...core.fitting.likelihood import allowed_loss
from ...core.models import Ricker, ThetaLogistic
from ...core.remedies import Posterior, posterior
from ...core.remedies.prior import THETA_RANGE, Z95
from ...kit import COMPARISON, FIT, GUIDE, TRUTH, YOURS, Axis, Chart, Choice, Number, Picture, Table
from ..counts import census_charts as charts
from ..counts.census_panel import CensusPanel
from ..fitting.estimates import with_interval

_THETAS = np.geomspace(*THETA_RANGE, 401)
_NAMES = ("theta", "r_m", "return_rate")


@dataclass(frozen=True)
class InformedFit:
    """A fit with and without what is known of r_m.

    Attributes
    ----------
    free
        The fit to the counts alone.
    informed
        The best fit with r_m held, or the curve at the medians of the posterior.
    interval
        θ's 95% interval, given that knowledge.
    posterior
        The result of `remedies.posterior`; None with r_m held.
    """

    free: Fit
    informed: Fit
    interval: tuple[float, float]
    posterior: Posterior | None


class _CountsAlone:
    def __init__(self, census: Census) -> None:
        self.fit = exact_fit(census)

    @cached_property
    def support(self) -> Floats:
        return np.exp(-likelihood_surface(self.fit.census, _THETAS, 1.0).floor["loss"].to_numpy())

    @cached_property
    def rows(self) -> list[tuple[str, ...]]:
        ricker = exact_fit(self.fit.census, fixed={"theta": 1.0})
        return [("Counts alone", *_cells(self.fit)), ("Ricker", *_cells(ricker))]


class PriorPanel(CensusPanel):
    """Hold r_m at a value from life history, or give it a prior, and see what becomes of θ.

    Parameters
    ----------
    census
        A Census, a list of counts, a DataFrame of years and counts, or a `DataPicker`.
    use
        "held" takes `r_m` as exact, and "prior" as the median of a lognormal prior.
    r_m
        The growth rate when rare that life history suggests.
    factor
        The prior is 95% sure that the rate lies from r_m ÷ factor to r_m × factor.
    """

    title = "Bringing in life history"
    _takes_counts_as_exact = True
    chart_names = {
        "curves": "The curve from the counts alone, and the one informed by life history.",
        "prior": "The prior on r_m, beside its posterior.",
        "support": "How well each θ is supported, with and without that knowledge.",
        "table": "The estimates, with their 95% intervals.",
    }

    use = Choice("held", {"held": "Held at one value", "prior": "Given a prior"}, "r_m is")
    r_m = Number(0.5, 0.02, 5, "r_m from life history", log=True, least=1e-4, most=1e3)
    factor = Number(
        2.0,
        1.1,
        100,
        "To within a factor of",
        log=True,
        least=1.01,
        most=1e4,
        when=lambda panel: panel.use == "prior",
    )

    def _usual_charts(self) -> list[str]:
        return [name for name in self.chart_names if name != "prior" or self.use == "prior"]

    def _compute(self) -> InformedFit:
        free = self._remember(_CountsAlone, self.census).fit
        if self.use == "held":
            held = exact_fit(self.census, fixed={"r_m": self.r_m})
            return InformedFit(free, held, held.interval("theta"), None)
        belief = posterior(self.census, self.r_m, self.factor)
        middle = exact_fit(self.census, fixed={"r_m": belief.r_m, "theta": belief.median})
        return InformedFit(free, middle, belief.interval(), belief)

    def _draw(self, result: InformedFit) -> Picture:
        alone, belief = self._remember(_CountsAlone, self.census), result.posterior
        parts = self._parts(
            curves=lambda: self._curves(result),
            prior=lambda: self._prior_chart(belief) if belief else self._held_chart(),
            support=lambda: self._support_chart(result, alone),
            table=lambda: _table(result, alone),
        )
        notes = list(belief.warnings if belief else result.informed.warnings)
        loss = result.free.log_likelihood - result.informed.log_likelihood
        if not belief and loss > allowed_loss(0.95):
            notes.append(
                f"The counts disagree with this r_m: holding it loses {show(loss, 2)} "
                "log-likelihood units."
            )
        if belief and _leans_on_the_limit(belief):
            notes.append(
                "The low end of θ's interval, and the chance of a concave curve, depend on where "
                "the prior on θ was cut off. A lower limit than 0.01 would move both."
            )
        if belief:
            notes.append(
                "The other priors are even on a log scale: θ from 0.01 to 100, K over the range of "
                "the counts, and σ."
            )
        return Picture(
            self._says({"prior support table": lambda: self._sentence(result)}), parts, notes
        )

    def _curves(self, result: InformedFit) -> Chart:
        label = "with the prior" if result.posterior else "with r_m held"
        rates = charts.rates_chart(self.census, "The curves")
        rates.y = Axis(rates.y.label, rates.y.low, max(rates.y.high or 0, 1.1 * self.r_m))
        charts.draw_curve(rates, self.truth, TRUTH, "true curve")
        charts.draw_curve(rates, result.free.model, FIT, "counts alone")
        charts.draw_curve(rates, result.informed.model, YOURS, label)
        charts.draw_transitions(rates, self.census, "data")
        return rates

    def _held_chart(self) -> Chart:
        chart = _belief_chart(self.r_m / 10, self.r_m * 10)
        chart.line([self.r_m] * 2, [0, 1], YOURS, "held: no doubt at all")
        return chart

    def _prior_chart(self, belief: Posterior) -> Chart:
        spread = math.log(self.factor) / Z95
        reach = max(3 * spread, math.log(10), abs(math.log(belief.r_m / self.r_m)) + 2 * spread)
        logs = math.log(self.r_m) + np.linspace(-reach, reach, 241)
        chart = _belief_chart(math.exp(logs[0]), math.exp(logs[-1]))
        before = np.exp(-0.5 * ((logs - math.log(self.r_m)) / spread) ** 2)
        chart.band(np.exp(logs), 0, before, COMPARISON, "prior: before the counts", opacity=0.25)
        after = belief.density_of_log_r_m(logs)
        chart.line(np.exp(logs), after / after.max(), YOURS, "posterior: after them")
        return chart

    def _support_chart(self, result: InformedFit, alone: _CountsAlone) -> Chart:
        belief = result.posterior
        across = Axis("Shape θ (log scale)", *THETA_RANGE, log=True)
        chart = Chart("Support for each θ", across, Axis("Relative to the best θ", 0, 1.05))
        chart.span(*result.interval, YOURS, "95% interval")
        chart.vline(1, GUIDE)
        chart.line(_THETAS, alone.support, FIT, "likelihood, counts alone")
        chart.line(*self._support(result), YOURS, "posterior" if belief else "likelihood, r_m held")
        if isinstance(truth := self.truth, ThetaLogistic | Ricker):
            chart.vline(truth.params.get("theta", 1.0), TRUTH, "true θ")
        return chart

    def _support(self, result: InformedFit) -> tuple[Floats, Floats]:
        if belief := result.posterior:
            return belief.theta, belief.density / belief.density.max()
        # The peak may be narrower than the grid.
        thetas = np.union1d(_THETAS, np.geomspace(*result.interval, 41))
        heights = likelihood_surface(self.census, thetas, self.r_m).log_likelihood.ravel()
        return thetas, np.exp(heights - heights.max())

    def _sentence(self, result: InformedFit) -> str:
        before = "{} to {}".format(*(show(end, 2) for end in result.free.interval("theta")))
        after = "{} to {}".format(*(show(end, 2) for end in result.interval))
        text = f"The counts alone allow θ from {before}. "
        if result.posterior is None:
            return f"{text}With r_m held at {show(self.r_m)}, they allow {after}."
        return (
            f"{text}With r_m between {show(self.r_m / self.factor, 2)} and "
            f"{show(self.r_m * self.factor, 2)}, θ lies from {after} (each 95% sure), and "
            f"the chance that the curve is concave is {percent(result.posterior.concave)}."
        )

    def _numbers(self, result: InformedFit) -> pd.DataFrame:
        theta, support = self._support(result)
        alone = np.exp(-likelihood_surface(self.census, theta, 1.0).floor["loss"].to_numpy())
        return pd.DataFrame({"theta": theta, "counts_alone": alone, f"r_m_{self.use}": support})


def _belief_chart(low: float, high: float) -> Chart:
    across = Axis("r_m (log scale)", low, high, log=True)
    return Chart("Belief about r_m", across, Axis("Relative to the peak", 0, 1.05))


def _leans_on_the_limit(belief: Posterior) -> bool:
    """Whether one more power of ten below the limit would hold over 1% of the posterior."""
    return bool(np.isclose(belief.theta[0], THETA_RANGE[0]) and belief.density[0] > 0.01)


def _table(result: InformedFit, alone: _CountsAlone) -> Table:
    header = ["", "θ", "r_m", "Return rate r_m·θ"]
    # Three intervals fit across a phone only if each may break.
    rows = [[it.replace("to\u00a0", "to ") for it in row] for row in (*alone.rows, _row(result))]
    return Table(rows, header, "Estimates, with 95% intervals")


def _cells(result: Fit) -> list[str]:
    values = {**result.params, "return_rate": result.return_rate}
    return [
        f"{show(values[name])} (held)"
        if name in result.fixed
        else with_interval(values[name], *result.interval(name))
        for name in _NAMES
    ]


def _row(result: InformedFit) -> tuple[str, ...]:
    if (belief := result.posterior) is None:
        return "r_m held", *_cells(result.informed)
    medians = zip(_NAMES, (belief.median, belief.r_m, belief.return_rate), strict=True)
    return "With the prior", *(with_interval(it, *belief.interval(name)) for name, it in medians)
