"""The verdict on a series, its data checks, and whether a series like it could recover θ."""

from collections.abc import Sequence
from dataclasses import replace
from html import escape

import numpy as np
import pandas as pd

from ...core.assessment import CountsAssessment, Finding, Recovery
from ...core.display import percent, show
from ...core.fitting.solvers.theta_search import THETA_RANGE
from ...kit import FIT, TRUTH, Axis, Chart, Markup, Picture, Table
from ...kit.charts.picture import subscripted
from ..counts.time_charts import logistic_chart

PARTS = {"verdict": "Verdict", "checks": "Data checks", "recovery": "Could it recover θ?"}
_COLUMNS = ("question", "grade", "answer", "reason")
_TOPICS = (
    "What happened",
    "Crowding slows it",
    "Capacity K",
    "Shape θ",
    "Top rate r_m",
    "Allee effect",
    "Extinction",
)
_SIGNS = {"good": ("✓", "Sound"), "caution": ("!", "Take care"), "poor": ("✕", "Weak")}


def picture_of(result: CountsAssessment, part: str, folded: bool = True) -> Picture:
    """One of the `PARTS` of an assessment. The verdict's reasons may be `folded` away."""
    if not result.verdict:
        shown = result.checks if part == "checks" else (*result.findings, *result.checks)
        return Picture(result.headline, [_listed(shown, part)])
    doubts = [c.question[0].lower() + c.question[1:] for c in result.checks if c.grade != "good"]
    checked = f"The data checks raise doubts about: {'; '.join(doubts)}."
    if part == "checks":
        sentence = checked if doubts else "The counts pass every check."
        return Picture(sentence, [_listed(result.checks, part)])
    if part != "recovery":
        parts: list[Chart | Markup] = [_listed(result.in_order(), "verdict", folded)]
        if result.culture is not None:
            parts.append(replace(logistic_chart(result.culture), name="verdict", wide=True))
        return Picture(result.headline, parts, [checked] if doubts else [])
    if result.fit is None:
        return Picture(
            "No. Too few of these counts are one step apart to fit a θ to their growth rates."
        )
    if result.recovery is None:
        return Picture(
            "No. The best θ-logistic curve does not fall through zero growth as numbers rise, so "
            "there is no θ to recover, and nothing to simulate from."
        )
    return _recovery(result.recovery)


def answers_table(result: CountsAssessment) -> Table:
    """The verdict at a glance, without its reasons."""
    named = list(zip(_TOPICS, result.findings, strict=False))
    named[1:1] = [("Will it go on?", result.outlook)] if result.outlook else []
    rows = [(topic, f"{_SIGNS[it.grade][0]}\u00a0{it.answer}") for topic, it in named]
    return Table(rows, caption="The evidence: ✓ sound, ! take care, ✕ weak", wide=False)


def numbers_of(result: CountsAssessment, part: str) -> pd.DataFrame:
    if part == "recovery" and result.recovery is not None:
        return result.recovery.table.rename_axis("truth")
    findings = (*result.checks, *result.verdict, *result.in_order()[: 1 + bool(result.outlook)])
    return pd.DataFrame([{name: getattr(it, name) for name in _COLUMNS} for it in findings])


def _listed(findings: Sequence[Finding], name: str, folded: bool = False) -> Markup:
    items = []
    for finding in findings:
        sign, meaning = _SIGNS[finding.grade]
        mark = f'<i class="pw-{finding.grade}" role="img" aria-label="{meaning}">{sign}</i>'
        question, answer, reason = (
            subscripted(escape(text)) for text in (finding.question, finding.answer, finding.reason)
        )
        told, reason = f"<b>{mark}{answer}</b>", f"<span>{reason}</span>"
        told = f"<details><summary>{told}</summary>{reason}</details>" if folded else told + reason
        items.append(f"<div><dt>{question}</dt><dd>{told}</dd></div>")
    rows = [(it.question, f"{_SIGNS[it.grade][1]}: {it.answer}", it.reason) for it in findings]
    html = f'<dl class="pw-findings">{"".join(items)}</dl>'
    return Markup(html, name=name, printed=lambda: Table(rows))


def _recovery(recovery: Recovery) -> Picture:
    table, estimates = recovery.table, recovery.estimates
    places = np.arange(len(table))[::-1]
    chart = Chart(
        f"Estimates of θ from {len(estimates)} simulated series like yours, for each truth",
        Axis("Estimated θ (concave below 1)", 6e-4, 160, log=True),
        Axis.of_names("True curve", [str(name) for name in table.index[::-1]]),
        wide=True,
        height=340,
        name="recovery",
    )
    chart.vline(1)
    scatter = np.linspace(-0.3, 0.14, len(estimates))[:, None]
    chart.points(estimates.to_numpy(), places + scatter, FIT, "one series", size=4, opacity=0.55)
    truths = table["theta"].to_numpy()[:, None]
    chart.line(truths, places[:, None] + [-0.4, 0.24], TRUTH, "true θ", dash="solid", width=3.5)
    # Estimates at a limit of the search lie on top of one another, so their share is written.
    for limit, align, side in zip(THETA_RANGE, ("start", "end"), (1, -1), strict=True):
        shares = np.isclose(estimates, limit).mean(axis=0)
        many = shares >= 0.05
        words = [f"{percent(share)} at the limit" for share in shares[many]]
        chart.text(limit, places[many] + 0.38, words, align=align, offset=(7 * side, 0))
    rows = [
        [
            f"{show(row.theta)} ({row.Index})",
            f"{show(row.low, 2)} to {show(row.high, 2)}",
            *map(percent, (row.concave, row.close)),
        ]
        for row in table.itertuples()
    ]
    header = ["True θ", "Central 90% of estimates", "Called concave", "Within a factor of 2"]
    answer = ["No.", "In part.", "Yes."][recovery.tells_shape + recovery.tells_value]
    sentence = (
        f"{answer} Series like yours were rightly called concave "
        f"{percent(table.at['concave', 'concave'])} of the time and convex "
        f"{percent(table.at['convex', 'convex'])}, where a coin would score 50%. Your own fitted "
        f"θ came back within a factor of two {percent(table.at['fitted', 'close'])} of the time."
    )
    notes = [
        f"Each simulated series has {recovery.transitions:,} growth rates, with your gaps, first "
        "count and noise. We ask for 80% before calling a result reliable.",
        "The simulated counts have no error and their model is right, so real ones will do worse.",
    ]
    if recovery.at_limit:
        notes.append("The fitted θ is at a limit of the search, so its coming back proves nothing.")
    return Picture(sentence, [chart, Table(rows, header)], notes)
