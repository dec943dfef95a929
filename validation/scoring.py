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
