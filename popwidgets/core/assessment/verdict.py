"""The verdict in plain words: the trend, and six questions that people ask of counts."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from .. import checks
from ..census import Census, as_census
from ..display import Summarised, percent
from ..errors import PopwidgetsError
from ..extinction.last_count import last_zeros
from ..extinction.plausible import Evidence
from ..extinction.result import Risk
from ..extinction.risk import Futures
from ..fitting import fit, regulation, trends
from ..fitting.comparison import compare_models
from ..fitting.result import Fit
from ..fitting.state_space.series import GIVEN, usual_error
from . import history
from .curve import Curve, without_pairs
from .findings import Finding, check_counts, interpolated
from .replicas import Recovery, recovery

# With fewer, AICc is not defined for the θ-logistic.
LEAST_TRANSITIONS = 6
_LEAST_FOR_GOOD = 12
_REGULATION, _RISK = "Does growth slow with crowding?", "How likely is it to die out?"
_TOPICS = (
    "the trend",
    "density dependence",
    "the carrying capacity",
    "the shape of the curve",
    "the maximum growth rate",
    "growth at low numbers",
    "the risk of extinction",
)


@dataclass(frozen=True, repr=False, eq=False)
class CountsAssessment(Summarised):
    """The result of `assess_counts`.

    Attributes
    ----------
    census
        The counts that were assessed.
    headline
        What the counts did, and then the verdict in a sentence or two.
    checks, verdict
        Findings about the data, and six about what they support. Each has a `question`, a `grade`
        ("good", "caution" or "poor"), an `answer` and a `reason`.
    fit, models, recovery
        The θ-logistic fit, the table of `compare_models`, and what series like this one made of a
        known θ. Each is None if the counts do not allow it.
    trend, risk
        The results of `trend` and `risk` behind the findings, or None.
    findings
        The finding on the trend, and then those of `verdict`.
    """

    census: Census
    headline: str
    checks: tuple[Finding, ...]
    verdict: tuple[Finding, ...] = ()
    fit: Fit | None = None
    models: pd.DataFrame | None = None
    recovery: Recovery | None = None
    trend: trends.Trend | None = None
    risk: Risk | None = None
    findings: tuple[Finding, ...] = ()

    def _summary(self) -> tuple[str, list[tuple[str, str]], list[str]]:
        remarks = [f"{f.question} {f.answer}. {f.reason}" for f in self.findings]
        return self.headline, [(f.question, f.answer) for f in self.checks], remarks


def assess_counts(census: Any, seed: checks.Seed = None) -> CountsAssessment:
    """Check a series, fit it, and say in plain words what it can and cannot support.

    A series too short or too flat to fit gets its checks, its trend, and a headline to say so.
    """
    census, rng = as_census(census), checks.generator(seed)
    rates, trend = census.pairs.time.size, None
    with suppress(PopwidgetsError):
        trend = trends.trend(census, GIVEN if usual_error(census) == GIVEN else 0)
    intervals = trend.intervals if trend else rates
    on_trend = history.trend_finding(census, trend, history.has_runs(trend))

    def without_verdict(why: str) -> CountsAssessment:
        headline = f"{history.what_happened(census)} {why}"
        return CountsAssessment(
            census, headline, check_counts(census), trend=trend, findings=(on_trend,)
        )

    if intervals < LEAST_TRANSITIONS:
        return without_verdict(
            f"Too short to judge: comparing growth curves takes at least {LEAST_TRANSITIONS} "
            f"intervals between counts above zero, and these give {intervals}."
        )
    best = models = recovered = None
    if rates >= LEAST_TRANSITIONS:
        try:
            best, models = fit(census), compare_models(census)
        except PopwidgetsError as error:
            return without_verdict(str(error))
    # The risk draws first, so that the same seed gives the same figure wherever it is asked for.
    evidence, risk, on_risk = _outlook(census, rng)
    if best is None:
        on_curve = without_pairs(evidence, rates)
    else:
        with suppress(PopwidgetsError):
            recovered = recovery(census, seed=rng)
        curve = Curve(best, evidence, recovered)
        on_curve = [curve.capacity(), curve.shape(), curve.maximum_rate(), curve.allee]
    if evidence is not None and evidence.regulation.has_delay:
        why = "Growth also follows the size a step earlier, which this curve leaves out."
        on_curve = [_doubted(finding, why) for finding in on_curve]
    findings = [on_trend, _regulation(census, evidence, rng), *on_curve, on_risk]
    for applies, why in (
        (last_zeros(census), "This describes the counts before the zeros."),
        (interpolated(census), "Filled-in counts make this look surer than it is."),
        (intervals < _LEAST_FOR_GOOD, "A series this short can look this clear by chance."),
    ):
        if applies:
            findings = [_doubted(finding, why) for finding in findings]
    headline = f"{history.what_happened(census)} {_headline(findings)}"
    fits = best, models, recovered, trend, risk
    return CountsAssessment(
        census, headline, check_counts(census, best), tuple(findings[1:]), *fits, tuple(findings)
    )


def _doubted(finding: Finding, why: str) -> Finding:
    if finding.grade != "good":
        return finding
    return replace(finding, grade="caution", reason=f"{finding.reason} {why}")


def _headline(findings: list[Finding]) -> str:
    def topics(grade: str, last: str) -> str:
        names = [name for name, it in zip(_TOPICS, findings, strict=True) if it.grade == grade]
        return f" {last} ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))

    parts = [
        ("can tell you about", topics("good", "and")),
        ("give only a rough idea of", topics("caution", "and")),
        ("cannot settle", topics("poor", "or")),
    ]
    said = [f"{verb} {names}." for verb, names in parts if names]
    return "These counts " + " They ".join(said)


def _regulation(census: Census, evidence: Evidence | None, rng: np.random.Generator) -> Finding:
    if evidence is None:
        return Finding(_REGULATION, "poor", "Not shown", "These counts cannot be tested for it.")
    tested, series = evidence.regulation, evidence.regulation.series
    given = usual_error(census) == GIVEN
    cut = series.times[0] > census.times[census.counts > 0][0]
    reason = (
        "Of simulated populations with no density dependence, counted with "
        f"{'your standard errors' if given else 'errors like these'}, {percent(tested.p)} slowed "
        f"this clearly by chance{f' (judged from {series.times[0]:.10g} on)' if cut else ''}."
    )
    if tested.shown:
        reason += " Standard errors that are too small would overstate this." * given
        answer = "Yes, after a delay" if tested.has_delay else "Yes"
        return Finding(_REGULATION, "good", answer, reason)
    if regulation.shown_if_exact(series, rng):
        reason += (
            " Exact counts like these would show it, but errors in counting make the same pattern."
        )
        return Finding(_REGULATION, "poor", "Only if the counts are exact", reason)
    return Finding(_REGULATION, "poor", "Not shown", f"{reason} That does not show it is absent.")


def _outlook(
    census: Census, rng: np.random.Generator
) -> tuple[Evidence | None, Risk | None, Finding]:
    try:
        futures = Futures.of(census, rng)
    except PopwidgetsError as error:
        evidence = None
        if ended := last_zeros(census):
            with suppress(PopwidgetsError):
                evidence = Evidence.of(census, None, rng)
        answer = "It may be gone already" if ended else "Cannot tell"
        return evidence, None, Finding(_RISK, "poor", answer, str(error))
    risk = futures.risk()
    low, high = risk.interval()
    reason = " ".join([risk._in_words(), *risk.notes])
    if low >= 0.5:
        grade, answer = "caution", "is likely"
    elif high <= 0.1:
        grade, answer = "caution", "looks unlikely"
    else:
        grade = "poor"
        answer = "is a real danger" if risk.probability >= 0.25 else "cannot be ruled out"
    # A count of a few cannot fall tenfold.
    fall = "A tenfold fall" if risk.start > 5 * risk.threshold else "A fall"
    return futures.evidence, risk, Finding(_RISK, grade, f"{fall} {answer}", reason)
