"""The checks to make on counts before believing any fit to them."""

from dataclasses import dataclass, field

import numpy as np

from ..census import Census, are_whole
from ..checks import Floats
from ..display import counted, percent, show
from ..fitting.diagnosis import NEAR, count_warnings
from ..fitting.logistic_fit import LogisticFit
from ..fitting.result import Fit

# Clark et al. (2010) kept series with at least 19 transitions.
USUAL_LENGTH = 19
# Counts say something about a sparse population once they go below this share of K.
SPARSE = 0.3


@dataclass(frozen=True)
class Finding:
    """A question about the counts, its answer in a word or two, and the reason.

    `grade` is "good", "caution" or "poor": how far the counts can be relied on for this.
    """

    question: str
    grade: str
    answer: str
    reason: str
    _interval: tuple[float, float] | None = field(default=None, repr=False, compare=False)


def check_counts(census: Census, best: Fit | None = None) -> tuple[Finding, ...]:
    """Check the counts and, given their `best` fit, its residuals and their reach from its K."""
    time, N, r = census.pairs
    found = [_length(census, r.size), _gaps(census), _zeros(census)]
    if r.size:
        found += [
            _size(N, r),
            _jumps(census, time, N, r),
            _filled_in(census),
            _reach(N, capacity(best)),
        ]
    if best is not None and best.model is not None and not isinstance(best, LogisticFit):
        found.append(_memory(census, time, r - best.model.growth(N)))
    return tuple(found)


def capacity(fit: Fit | None) -> float | None:
    """The fit's K, if its curve falls through zero growth among the counts or just beyond them."""
    if fit is None or fit.model is None or not fit.return_rate > 0:
        return None
    N, K = fit.pairs.N, fit.params["K"]
    return K if N.min() / NEAR <= K <= NEAR * N.max() else None


def interpolated(census: Census) -> int:
    """How many counts lie midway between their neighbours, if too many for chance; or else 0."""
    change = np.diff(census.counts)
    bend, slope = np.abs(np.diff(change)), np.abs(change[1:])
    # Whole numbers that were filled in are rounded, and small ones line up by chance.
    rounded = (bend <= 1) & (slope >= 50) | (bend == 0) & (slope >= 10)
    found = int((rounded if are_whole(census.counts) else bend < 1e-6 * slope).sum())
    return found if found >= max(3, len(census) / 5) else 0


def _length(census: Census, rates: int) -> Finding:
    known = int(np.isfinite(census.counts).sum())
    reason = f"They come from {counted(known, 'count')}, and each needs two in a row."
    if rates >= USUAL_LENGTH:
        grade = "good"
    else:
        grade = "caution" if rates >= 10 else "poor"
        reason += f" Clark et al. (2010) set aside series with fewer than {USUAL_LENGTH}."
    return Finding("Length", grade, counted(rates, "growth rate"), reason)


def _gaps(census: Census) -> Finding:
    known = np.isfinite(census.counts)
    places = np.flatnonzero(known)
    joined = census.one_step_apart() & known[:-1] & known[1:]
    after = census.times[places[:-1]][~joined[places[:-1]]]
    step = _step(census)
    if after.size == 0:
        about = "about " * bool(census._nearly_equal().size)
        return Finding("Gaps", "good", "None", f"The counts are all {about}{step} apart.")
    reason = (
        f"Counts are usually {step} apart, but not after {_some(after)}. The trend and the risk "
        "span a gap, but the growth curve is fitted without it."
    )
    grade = "poor" if after.size > places.size / 3 else "caution"
    return Finding("Gaps", grade, counted(after.size, "gap"), reason)


def _step(census: Census) -> str:
    if not census.time_unit:
        return "one step" if census.step == 1 else f"{census.step:g} time units"
    return f"{census.step:g} {census.time_unit}{'' if census.step == 1 else 's'}"


def _zeros(census: Census) -> Finding:
    when = census.times[census.counts == 0]
    if when.size == 0:
        return Finding("Zeros", "good", "None", "Every count is above zero.")
    reason = (
        f"The count is zero at {_some(when)}. The trend and the risk take it as a count below one, "
        "but it gives no growth rate. If a zero means “not counted”, mark it as missing."
    )
    grade = "poor" if when.size > np.isfinite(census.counts).sum() / 5 else "caution"
    return Finding("Zeros", grade, counted(when.size, "zero"), reason)


def _size(N: Floats, r: Floats) -> Finding:
    median = f"Median {show(float(np.median(N)))}"
    if warnings := count_warnings(N, r):
        return Finding("Small counts", "caution", median, warnings[0].partition("). ")[2])
    if are_whole(N):
        reason = "Chance in counting so many individuals is a minor part of the changes."
        return Finding("Small counts", "good", median, reason)
    reason = (
        "These are not whole numbers, so they cannot show how many individuals were seen. If it "
        "was only a few, sampling error mimics density dependence."
    )
    return Finding("Small counts", "caution", "Unknown", reason)


def _jumps(census: Census, time: Floats, N: Floats, r: Floats) -> Finding:
    worst = int(np.abs(r).argmax())
    after = show(census.counts[np.searchsorted(census.times, time[worst]) + 1])
    change = f"from {show(N[worst])} at {time[worst]:.10g} to {after} a step later"
    # Fivefold, and far beyond the usual change: a slipped digit looks like this.
    if abs(r[worst]) > max(np.log(5), 6 * np.median(np.abs(r))):
        reason = f"The count goes {change}, far more than usual. Check that it is not a slip."
        return Finding("Odd jumps", "caution", "Check one", reason)
    return Finding("Odd jumps", "good", "None", f"The largest change in proportion is {change}.")


def _filled_in(census: Census) -> Finding:
    if found := interpolated(census):
        reason = (
            "They lie on the straight line between their neighbours, as if filled in. That hides "
            "the noise and makes every interval too narrow. Leave unsurveyed times empty."
        )
        return Finding("Filled-in counts", "poor", counted(found, "count"), reason)
    return Finding("Filled-in counts", "good", "None seen", "No stretch looks interpolated.")


def _memory(census: Census, time: Floats, residuals: Floats) -> Finding:
    question = "Runs and cycles"
    adjacent = np.diff(np.searchsorted(census.times, time)) == 1
    products = (residuals[1:] * residuals[:-1])[adjacent]
    correlation = products.sum() / max(residuals @ residuals, 1e-20)
    reason = f"Successive departures from the curve have a correlation of {show(correlation, 2)}"
    if abs(correlation) <= max(0.2, 2 / np.sqrt(residuals.size)):
        return Finding(question, "good", "None seen", f"{reason}, too little to matter or detect.")
    cause = (
        "Cycles, age structure and runs of bad years do this."
        if correlation > 0
        else "Errors in counting do this."
    )
    reason += f". {cause} The models assume none, so their intervals may mislead."
    return Finding(question, "caution", "Present", reason)


def _reach(N: Floats, K: float | None) -> Finding:
    question = "Reach from K"
    if K is None:
        reason = (
            f"Growth was measured from {show(N.min())} to {show(N.max())}, and the best "
            "curve does not level off within that range."
        )
        return Finding(question, "poor", "No K in sight", reason)
    answer = f"{percent(N.min() / K)} to {percent(N.max() / K)} of K"
    sparse = int((N < SPARSE * K).sum())
    if sparse == 0:
        reason = (
            f"With K near {show(K)}, growth was never measured below {percent(SPARSE)} of it. "
            "Whatever a curve says about a sparse population is extrapolation."
        )
        return Finding(question, "poor", answer, reason)
    reason = (
        f"With K near {show(K)}, growth was measured {counted(sparse, 'time')} below "
        f"{percent(SPARSE)} of it, where curves of different shapes part."
    )
    return Finding(question, "good" if sparse >= 3 else "caution", answer, reason)


def _some(times: Floats, most: int = 4) -> str:
    rest = f" and {times.size - most:,} more" if times.size > most else ""
    return ", ".join(f"{time:.10g}" for time in times[:most]) + rest
