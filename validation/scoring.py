"""What the verdict says of one simulated series, beside the truth."""

import math
import zlib

import numpy as np

import popwidgets as pw
from validation.truths import Truth

INTERVALS = {"trend": 0, "K": 2, "theta": 3, "r_m": 4}
# What each class says of the yearly factor of change.
_CLAIMS = {
    "steep decline": (0, 0.95),
    "moderate decline": (0, 1),
    "stable": (0.95, 1.05),
    "moderate increase": (1, math.inf),
    "strong increase": (1.05, math.inf),
}


def score(truth: Truth, length: int, replicate: int, seed: int) -> dict[str, object]:
    """A row of facts. One that does not apply to this series is NaN."""
    rng = np.random.default_rng([seed, zlib.crc32(truth.name.encode()), length, replicate])
    census, true_risk, sizes = truth.sample(length, rng)
    assessment = pw.assess_counts(census, rng)
    row: dict[str, object] = {"truth": truth.name, "length": length, "replicate": replicate}
    findings = assessment.findings if assessment.verdict else ()
    row["regulated"] = float(bool(findings) and findings[1].grade == "good")
    values = {**vars(truth), "trend": _slope(census, sizes, -math.inf)}
    for name, place in INTERVALS.items():
        good = bool(findings) and findings[place].grade == "good"
        row[f"{name} good"], row[f"{name} covers"] = float(good), math.nan
        if good and not math.isnan(value := values[name]):
            low, high = findings[place]._interval
            row[f"{name} covers"] = float(low <= value <= high)
    row |= _statements(truth, assessment.trend, sizes)
    row |= dict.fromkeys(("true risk", "risk", "band width", "band covers", "reassured"), math.nan)
    if (risk := assessment.risk) is not None:
        chance, (low, high) = true_risk(risk.threshold), risk.interval(0.9)
        row |= {"true risk": chance, "risk": risk.probability, "band width": high - low}
        # As it is printed, a band does not tell apart chances under 1%, or over 99%.
        least, truth_shown, most = np.clip([low, chance, high], 0.01, 0.99)
        row["band covers"] = float(least <= truth_shown <= most)
        if chance >= 0.1:
            row["reassured"] = float(high < 0.01)
    return row


def _slope(census: pw.Census, sizes: np.ndarray, since: float) -> float:
    """Of the line through the true ln N, at the times that were counted."""
    used = ~np.isnan(census.counts) & (census.times >= since)
    return float(np.polyfit(census.times[used], np.log(sizes[used]), 1)[0])


def _statements(truth: Truth, trend: object, sizes: np.ndarray) -> dict[str, float]:
    """Whether a class is stated, whether it or a recent one is wrong, and the underlying trend."""
    row = dict.fromkeys(("stated", "wrong", "recent wrong", "underlying covers"), math.nan)
    if trend is None:
        return row
    row["stated"] = float(trend.realised.category != "uncertain")
    for key, change in (("wrong", trend.realised), ("recent wrong", trend._turn)):
        if change is not None and change.category != "uncertain":
            least, most = _CLAIMS[change.category]
            row[key] = float(not least < math.exp(_slope(trend.census, sizes, change.first)) < most)
    if not math.isnan(truth.trend):
        low, high = trend.interval()
        row["underlying covers"] = float(low <= truth.trend <= high)
    return row
