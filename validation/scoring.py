"""What the verdict says of one simulated series, beside the truth."""

import math
import zlib

import numpy as np

import popwidgets as pw
from validation.truths import Truth

INTERVALS = {"trend": 0, "K": 2, "theta": 3, "r_m": 4}


def score(truth: Truth, length: int, replicate: int, seed: int) -> dict[str, object]:
    """A row of facts. One that does not apply to this series is NaN."""
    rng = np.random.default_rng([seed, zlib.crc32(truth.name.encode()), length, replicate])
    census, true_risk = truth.sample(length, rng)
    assessment = pw.assess_counts(census, rng)
    row: dict[str, object] = {"truth": truth.name, "length": length, "replicate": replicate}
    findings = assessment.findings if assessment.verdict else ()
    row["regulated"] = float(bool(findings) and findings[1].grade == "good")
    for name, place in INTERVALS.items():
        good = bool(findings) and findings[place].grade == "good"
        row[f"{name} good"], row[f"{name} covers"] = float(good), math.nan
        if good and not math.isnan(value := getattr(truth, name)):
            low, high = findings[place]._interval
            row[f"{name} covers"] = float(low <= value <= high)
    if (risk := assessment.risk) is not None:
        chance, (low, high) = true_risk(risk.threshold), risk.interval(0.9)
        row |= {"true risk": chance, "risk": risk.probability, "band width": high - low}
        # As the verdict prints it, a band does not tell apart chances under 1% or over 99%.
        row["band covers"] = float(
            min(low, 0.99) <= chance + 0.01 * (low < 0.01)
            and chance <= (1 if high > 0.99 else max(high, 0.01))
        )
        row["reassured"] = float(high < 0.01) if chance >= 0.1 else math.nan
    return row
