"""The papers' numbers beside ours: one table for the lessons, the command, the docs and tests."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from importlib import import_module

import pandas as pd

from ..core import checks
from ..core.display import counted, decimals, show
from ..core.errors import DataUnavailableError
from .claim import Claim, Estimate

PAPERS = {
    "getz": "Getz & Lloyd-Smith (2006)",
    "clark": "Clark et al. (2010)",
    "bhowmick": "Bhowmick et al.",
    "koons": "Koons et al. (2016)",
}
HEADER = ("Quantity", "Paper", "Its error", "Ours", "Our error", "Verdict")
AGREES, DIFFERS, UNCLEAR, NEEDS_DATA = "agrees", "differs", "cannot tell", "needs the GPDD"
BLANK = "–"
RULE = (
    "The errors are Monte Carlo standard errors; the paper's is what we estimate for a study of "
    "its size. Two values agree if they are no further apart than the paper's rounding plus three "
    "times the combined error."
)


@dataclass(frozen=True)
class Row:
    """A claim and our value of it, which is None if the data are not on this machine."""

    claim: Claim
    ours: Estimate | None

    @property
    def verdict(self) -> str:
        if self.ours is None:
            return NEEDS_DATA
        if self.claim.differs(self.ours):
            return DIFFERS
        return AGREES if self.claim.agrees(self.ours) else UNCLEAR

    @property
    def reason(self) -> str:
        """Why the two do not agree, if they do not."""
        if self.verdict in (AGREES, NEEDS_DATA):
            return ""
        return self.claim.reason or "This was expected to agree. Please report it."

    def cells(self) -> tuple[str, ...]:
        """The row as text, under `HEADER`."""
        claim, ours = self.claim, self.ours
        numbers = [_published(claim), _error(claim.published_error)]
        numbers += [_ours(claim, ours), _error(ours.error)] if ours else ["", ""]
        printed = (_with_unit(number, claim.unit) if number else BLANK for number in numbers)
        return claim.quantity, *printed, self.verdict


def claims(paper: str, topic: str | None = None) -> list[Claim]:
    """A paper's claims: all of them, or those of one topic."""
    listed = import_module(f"{__package__}.{checks.one_of('paper', paper, PAPERS)}").CLAIMS
    if topic is None:
        return list(listed)
    checks.one_of("topic", topic, dict.fromkeys(claim.topic for claim in listed))
    return [claim for claim in listed if claim.topic == topic]


def recompute(claim: Claim) -> Row:
    """Work out our value. Nothing is downloaded."""
    try:
        return Row(claim, claim.compute())
    except DataUnavailableError:
        return Row(claim, None)


def tally(rows: list[Row]) -> str:
    """A sentence on how many rows agree."""
    verdicts = [row.verdict for row in rows]
    agree, differ, unclear, missing = map(verdicts.count, (AGREES, DIFFERS, UNCLEAR, NEEDS_DATA))
    parts = []
    if agree > 1 and not differ + unclear:
        parts.append(f"All {agree} of the published values that we recomputed agree with ours.")
    elif agree or differ or unclear:
        parts.append(
            f"Of {counted(agree + differ + unclear, 'published value')} recomputed, {agree} "
            f"{'agrees' if agree == 1 else 'agree'} with ours and {differ} "
            f"{'differs' if differ == 1 else 'differ'}."
        )
    if unclear:
        parts.append(f"For the other {unclear}, chance is too large to tell.")
    if missing:
        parts.append(
            f"{counted(missing, 'value needs', 'values need')} the Global Population Dynamics "
            "Database (GPDD)."
        )
    return " ".join(parts)


def frame(rows: Iterable[Row]) -> pd.DataFrame:
    """The rows with their numbers unrounded."""
    return pd.DataFrame(
        {
            "quantity": row.claim.quantity,
            "unit": row.claim.unit,
            "paper": row.claim.published,
            "paper_error": row.claim.published_error,
            "ours": row.ours.value if row.ours else math.nan,
            "our_error": row.ours.error if row.ours else math.nan,
            "verdict": row.verdict,
            "reason": row.reason,
        }
        for row in rows
    )


def footnotes(rows: Iterable[Row]) -> dict[str, int]:
    """Numbers the reasons, since several rows often share one."""
    reasons = dict.fromkeys(row.reason for row in rows if row.reason)
    return {reason: number for number, reason in enumerate(reasons, 1)}


def noted_cells(rows: list[Row]) -> list[tuple[str, ...]]:
    """Each row's cells, with the number of its footnote after the verdict."""
    notes = footnotes(rows)
    return [
        (*row.cells()[:-1], row.verdict + (f" (note {notes[row.reason]})" if row.reason else ""))
        for row in rows
    ]


def _with_unit(number: str, unit: str) -> str:
    return number + unit if unit in ("", "%") else f"{number} {unit}"


def _decimals(size: float) -> int:
    """The decimal place of the first digit of `size`."""
    return -math.floor(math.log10(size) + 1e-9)


def _fixed(value: float, places: int) -> str:
    if not math.isfinite(value) or (value and not 1e-4 <= abs(value) < 1e9):
        return show(value)
    return decimals(value, max(places, 0))


def _published(claim: Claim) -> str:
    """With the digits that the paper prints, trailing zeros included."""
    if claim.rounding:
        places = _decimals(2 * claim.rounding)
        if math.isclose(round(claim.published, places), claim.published):
            return _fixed(claim.published, places)
    return show(claim.published, 8)


def _error_decimals(error: float) -> int:
    # A leading 1 or 2 is too coarse a digit to round to.
    return _decimals(error / 3)


def _error(error: float) -> str:
    if not error:
        return ""
    return _fixed(error, _error_decimals(error)) if math.isfinite(error) else show(error)


def _ours(claim: Claim, ours: Estimate) -> str:
    """To the first digit of its error, or else to one digit more than the paper prints."""
    if not ours.value or not math.isfinite(ours.value):
        return show(ours.value)
    if not (claim.rounding or ours.error) and float(ours.value).is_integer():
        return _fixed(ours.value, 0)
    first = _decimals(abs(ours.value))
    if 0 < ours.error < math.inf:
        return _fixed(ours.value, max(_error_decimals(ours.error), first))
    printed = _decimals(2 * claim.rounding) + 1 if claim.rounding else first + 3
    return _fixed(ours.value, min(max(printed, first + 2), first + 6))
