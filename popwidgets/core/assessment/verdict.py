"""The verdict in plain words: what happened, whether it will go on, and six more questions."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import pandas as pd

from .. import checks
from ..census import Census, as_census
from ..display import Summarised, counted, html_table, listed
from ..errors import PopwidgetsError
from ..fitting import fit, logistic_fit, trends
from ..fitting.comparison import compare_models
from ..fitting.diagnosis import constant_series
from ..fitting.logistic_fit import LogisticFit
from ..fitting.regulation import Regulation, regulation, shown_if_exact
from ..fitting.result import Fit
from ..fitting.state_space.series import recent
from ..forecast.last_count import last_zeros
from ..forecast.result import Risk
from ..forecast.risk import risk as risk_of
from . import history
from .culture import Culture
from .curve import Curve, WithError, without_curve
from .findings import Finding, check_counts, interpolated
from .replicas import Recovery, recovery

# With fewer, AICc is not defined for the θ-logistic.
LEAST_TRANSITIONS = 6
_LEAST_FOR_GOOD = 12
_REGULATION, _RISK = "Does growth slow with crowding?", "How likely is it to die out?"
_TOPICS = (
    "density dependence",
    "the carrying capacity",
    "the shape of the curve",
    "the maximum growth rate",
)
_OTHER_CAUSES = "Growth that stopped for another reason, such as a lost habitat, can look the same."


@dataclass(frozen=True, repr=False, eq=False)
class CountsAssessment(Summarised):
    """The result of `assess_counts`.

    Attributes
    ----------
    census
        The counts that were assessed.
    headline
        What is known, in a few sentences.
    checks, verdict
        Findings about the data, and six about what they support. Each has a `question`, a `grade`
        ("good", "caution" or "poor"), an `answer` and a `reason`.
    fit, recovery
        The θ-logistic fit, and what series like this one made of a known θ. Each is None if the
        counts do not allow it.
    trend, risk
        The results of `trend` and `risk` behind the findings, or None.
    findings
        The finding on what happened, and then those of `verdict`.
    outlook
        The finding on whether that will go on, or None if there is no forecast.
    culture
        The logistic fit behind the findings if the counts are those of a growing culture, or None.
    """

    census: Census
    headline: str
    checks: tuple[Finding, ...]
    verdict: tuple[Finding, ...] = ()
    fit: Fit | None = None
    recovery: Recovery | None = None
    trend: trends.Trend | None = None
    risk: Risk | None = None
    findings: tuple[Finding, ...] = ()
    outlook: Finding | None = None
    culture: LogisticFit | None = None

    @cached_property
    def models(self) -> pd.DataFrame | None:
        """The table of `compare_models`, or None if the counts do not allow it."""
        return None if self.fit is None else compare_models(self.census)

    def in_order(self) -> list[Finding]:
        """Every finding but the checks, as they are shown."""
        return [*self.findings[:1], *filter(None, [self.outlook]), *self.verdict]

    def summarised(self) -> tuple[str, list[tuple[str, str]], list[str]]:
        rows = [(it.question, f"{it.answer} ({it.grade})") for it in self.in_order()]
        doubts = [it for it in self.checks if it.grade != "good"]
        return self.headline, rows, [f"{it.question}: {it.answer}. {it.reason}" for it in doubts]

    def _repr_html_(self) -> str:
        reasons = html_table((it.question, it.reason) for it in self.in_order())
        return f"{super()._repr_html_()}<details><summary>The reasons</summary>{reasons}</details>"


def assess_counts(census: Any, seed: checks.Seed = None) -> CountsAssessment:
    """Check a series, fit it, and say in plain words what it can and cannot support.

    A series too short or too flat to fit gets its checks, its trend, and a headline to say so.
    """
    census, rng = as_census(census), checks.generator(seed)
    trend, curve = None, logistic_fit.culture(census)
    with suppress(PopwidgetsError):
        trend = trends.trend(census)
    story, past = history.story(census, trend, curve), history.past(census, trend, curve)
    intervals = max(int((census.counts > 0).sum()) - 1, 0)
    if why := _why_no_verdict(census, intervals, curve):
        headline, found = f"{story} {why}", check_counts(census)
        return CountsAssessment(census, headline, found, trend=trend, findings=(past,))
    # The risk draws first, so that the same seed gives the same figure wherever it is asked for.
    risk, on_risk = _risk(census, rng)
    outlook, ahead = history.future(risk, curve) if risk else (None, "")
    tested, with_error = regulation(census), WithError(recent(census, None))
    best, why = _best_fit(census)
    recovered = None
    if best is not None:
        with suppress(PopwidgetsError):
            recovered = recovery(census, seed=rng)
    culture = None if curve is None else Culture(curve)
    if culture is not None:
        on_curve = culture.findings()
    elif best is None:
        on_curve = without_curve(with_error, why)
    else:
        on_curve = Curve(best, with_error, tested.shown, recovered).findings()
        if tested.has_delay:
            why = "Growth also follows the size a step earlier, which this curve leaves out."
            on_curve = [_doubted(finding, why) for finding in on_curve]
    verdict = [_regulation(census, tested, culture), *on_curve, on_risk]
    filled_in = "Filled-in counts make this look surer than it is." * bool(interpolated(census))
    for why in (
        "This describes the counts before the zeros." * bool(last_zeros(census)),
        filled_in,
        "A series this short can look this clear by chance." * (intervals < _LEAST_FOR_GOOD),
    ):
        verdict = [_doubted(finding, why) for finding in verdict]
    return CountsAssessment(
        census,
        " ".join(filter(None, [story, ahead, _what_else_is_known(verdict)])),
        check_counts(census, curve or best),
        tuple(verdict),
        *(best, recovered, trend, risk),
        findings=(_doubted(past, filled_in), *verdict),
        outlook=outlook,
        culture=curve,
    )


def _why_no_verdict(census: Census, intervals: int, curve: LogisticFit | None) -> str:
    if intervals < LEAST_TRANSITIONS and curve is None:
        return (
            f"Too short to judge more: comparing growth curves takes at least {LEAST_TRANSITIONS} "
            f"intervals between counts above zero, and these give {intervals}."
        )
    known = census.counts[census.counts >= 0]
    return str(constant_series(known[0])) if (known == known[0]).all() else ""


def _best_fit(census: Census) -> tuple[Fit | None, str]:
    """The θ-logistic, or else why there is none."""
    if (rates := census.pairs.time.size) < LEAST_TRANSITIONS:
        return None, (
            "That takes counts above zero and one step apart, and these give only "
            f"{counted(rates, 'growth rate')}."
        )
    try:
        return fit(census), ""
    except PopwidgetsError as error:
        return None, str(error)


def _doubted(finding: Finding, why: str) -> Finding:
    if finding.grade != "good" or not why:
        return finding
    return replace(finding, grade="caution", reason=f"{finding.reason} {why}")


def _what_else_is_known(verdict: list[Finding]) -> str:
    """What else the counts show, for the headline."""
    for grade, verb in (("good", "tell you about"), ("caution", "give a rough idea of")):
        found = zip(_TOPICS, verdict, strict=False)
        known = [topic for topic, it in found if it.grade == grade]
        if known and (grade == "good" or verdict[0].grade != "poor"):
            return f"The counts also {verb} {listed(known)}."
    return "The counts do not settle whether, or how, crowding slows growth."


def _regulation(census: Census, tested: Regulation, culture: Culture | None) -> Finding:
    series = tested.series
    cut = series.times[0] > census.times[census.counts > 0][0]
    reason = f"{tested.in_words()}{f' (judged from {series.times[0]:.10g} on)' * bool(cut)}."
    if tested.shown:
        reason += " Standard errors that are too small would overstate this." * series.errors_given
        if tested.has_delay:
            return Finding(_REGULATION, "good", "Yes, after a delay", reason)
        return Finding(_REGULATION, "good", "Yes", f"{reason} {_OTHER_CAUSES}")
    if culture is not None and culture.has_slowed:
        reason = f"Growth slowed along the logistic curve. {reason} {_OTHER_CAUSES}"
        return Finding(_REGULATION, "caution", "Probably", reason)
    if shown_if_exact(series):
        reason += (
            " Exact counts like these would show it, but errors in counting make the same pattern."
        )
        return Finding(_REGULATION, "poor", "Only if the counts are exact", reason)
    return Finding(_REGULATION, "poor", "Not shown", f"{reason} That does not show it is absent.")


def _risk(census: Census, seed: checks.Seed) -> tuple[Risk | None, Finding]:
    try:
        risk = risk_of(census, seed=seed)
    except PopwidgetsError as error:
        answer = "It may be gone already" if last_zeros(census) else "Cannot tell"
        return None, Finding(_RISK, "poor", answer, str(error))
    low, high = risk.interval()
    if risk.probability >= 0.25:
        answer = "is likely" if risk.probability >= 0.7 else "is a real danger"
    else:
        answer = "cannot be ruled out" if risk.probability >= 0.1 else "looks unlikely"
    # A count of a few cannot fall tenfold.
    fall = "A tenfold fall" if risk.start > 5 * risk.threshold else "A fall"
    reason = " ".join([risk.in_words(), *risk.notes])
    return risk, Finding(
        _RISK, "caution" if high - low < 0.5 else "poor", f"{fall} {answer}", reason
    )
