"""What the population did: the headline's opening, and the findings on its past and future."""

import numpy as np

from ..census import Census, are_whole
from ..display import show
from ..fitting.logistic_fit import LogisticFit
from ..fitting.realised import STABLE, UNCERTAIN, Change
from ..fitting.trends import Trend
from ..forecast.last_count import last_zeros
from ..forecast.result import Risk, chance
from .findings import Finding

PAST, FUTURE = "What happened while it was counted?", "Will it go on?"
STEPS_AHEAD = 10
# A direction is called likely from this chance on, if the median future has moved by this factor.
_LIKELY, _MOVED = 0.7, 1.05
# A size is steady if nine in ten futures stay within this factor.
_STEADY = 1.5
_GOING = {
    "steep decline": "falling steeply",
    "moderate decline": "falling",
    STABLE: STABLE,
    "moderate increase": "rising",
    "strong increase": "rising strongly",
}
# Swings about the line are large if they span this factor, and far more than the line does.
_SWINGS = 4


def what_happened(census: Census) -> str:
    """One sentence of plain fact, with no model in it."""
    known = ~np.isnan(census.counts)
    times, counts = census.times[known], census.counts[known]
    if zeros := last_zeros(census):
        if not counts.any():
            return f"{zeros}."
        last = np.flatnonzero(counts)[-1]
        return f"{zeros}, down from {show(counts[last])} {_when(census, times[last])}."
    if counts.size < 2:
        return "There is only one count." if counts.size else "There are no counts."
    first, last = counts[0], counts[-1]
    span = census.span_in_words((times[-1] - times[0]) / census.step)
    if first == last:
        text = f"The counts began and ended at {show(last)}, over {span}"
    else:
        text = (
            f"The counts {'rose' if last > first else 'fell'} from {show(first)} to {show(last)} "
            f"in {span}"
        )
    # The ends alone would hide a boom or a crash between them.
    if counts.max() > 1.5 * max(first, last) or 1.5 * counts.min() < min(first, last):
        text += f", and ranged from {show(counts.min())} to {show(counts.max())}"
    return f"{text}."


def story(census: Census, trend: Trend | None, curve: LogisticFit | None) -> str:
    """What the counts did, and what that shows of the population."""
    facts = what_happened(census)
    if trend is None or _has_vanished(census):
        return facts
    if curve is not None:
        return f"{facts} They follow a logistic curve, with {curve.in_words()}."
    whole, turn = trend.realised, trend._turn
    overall = "Beneath the swings," if _swings(whole) else "Overall"
    if whole.category == UNCERTAIN:
        text = f"They scatter too much to show a direction: {whole.in_words()}."
    elif whole.category == STABLE:
        text = f"{overall} the population was stable, at {whole.in_words()}."
    else:
        text = f"{overall} that is a {whole.category}, of {whole.in_words()}."
    if turn is not None:
        verb = "is now" if _goes_on(turn) else "was later"
        text += f" But it {verb} {_going(whole, turn)}: {_lately(turn)}."
    return f"{facts} {text}"


def past(census: Census, trend: Trend | None, curve: LogisticFit | None) -> Finding:
    """The class of the change that took place."""
    if _has_vanished(census):
        reason = f"{last_zeros(census)}, and no rate describes a fall to nothing."
        return Finding(PAST, "caution", "Down to zero", reason)
    if trend is None:
        return Finding(PAST, "poor", "Cannot tell", "A trend takes three counts above zero.")
    whole, turn = trend.realised, trend._turn
    if curve is not None:
        answer = "Rose, and levelled off" if curve._has_levelled else "Still rising"
        reason = f"The logistic curve through the counts has {curve.in_words()}."
        return Finding(PAST, "good", answer, reason, (whole.low, whole.high))
    answer, grade = whole.category.capitalize(), "poor" if whole.category == UNCERTAIN else "good"
    reason = f"Allowing for errors in counting, the population changed by {whole.in_words()}"
    if turn is not None:
        answer += f", but {'now' if _goes_on(turn) else 'later'} {_going(whole, turn)}"
        grade = "caution" if grade == "poor" else grade
        reason += f", and by {_lately(turn)}"
    elif grade == "good" and _swings(whole):
        answer += ", with large swings"
    reason += (
        ". Part of that may be luck. The underlying trend, once good and bad spells even out, is "
        f"{trend.in_words()}."
    )
    return Finding(PAST, grade, answer, reason, (whole.low, whole.high))


def future(risk: Risk, curve: LogisticFit | None) -> tuple[Finding, str]:
    """Where the forecast goes next: the finding, and a sentence for the headline."""
    if curve is not None:
        if curve._has_levelled:
            answer = "No: it has stopped growing"
        else:
            answer = "Until it nears K" if curve.has_K else "For a while"
        reason = "A culture grows until its food or its room runs short, and may then decline."
        return Finding(FUTURE, "caution", answer, reason), ""
    ahead, lower = risk.census.span_in_words(STEPS_AHEAD), risk._lower_after(STEPS_AHEAD)
    now = risk._sizes_at([0.5], slice(1))[0, 0]
    low, middle, high = risk._sizes_at([0.05, 0.5, 0.95], slice(STEPS_AHEAD, STEPS_AHEAD + 1))[:, 0]
    whole = are_whole(risk.census.counts)
    reach = f"from {_roughly(low, whole)} to {_roughly(high, whole)}"
    reason = (
        f"In {ahead}, nine in ten of the simulated futures lie {reach}. The chance of being lower "
        f"then than now is {chance(lower)}."
    )
    if max(lower, 1 - lower) >= _LIKELY and not 1 / _MOVED < middle / now < _MOVED:
        way, side = ("fall", "lower") if lower > 0.5 else ("rise", "higher")
        odds = chance(max(lower, 1 - lower))
        sentence = f"The chance of being {side} in {ahead} is {odds}."
        return Finding(FUTURE, "caution", f"Likely to {way}", reason), sentence
    if now / _STEADY < low and high < now * _STEADY:
        sentence = f"It is likely to stay about level for the next {ahead}."
        return Finding(FUTURE, "caution", "Likely to stay level", reason), sentence
    sentence = f"In {ahead} it could be anywhere {reach}."
    return Finding(FUTURE, "poor", "Could go either way", reason), sentence


def _has_vanished(census: Census) -> bool:
    """Whether the counts end in more zeros than they have ever come back from."""
    known = census.counts[~np.isnan(census.counts)]
    runs = np.diff(np.flatnonzero(known), append=known.size) - 1
    return bool(runs[-1] > runs[:-1].max(initial=0)) if runs.size else bool(known.size)


def _swings(whole: Change) -> bool:
    census = whole.census
    positive = census.counts > 0
    swing = np.ptp(np.log(census.counts[positive]) - whole.rate * census.times[positive])
    return bool(swing > max(np.log(_SWINGS), 2 * abs(whole.rate) * (whole.last - whole.first)))


def _goes_on(turn: Change) -> bool:
    """Whether the last few counts bear it out. In a cycle, they may have turned again."""
    counts = turn.census.counts[~np.isnan(turn.census.counts)]
    return turn.category == STABLE or bool(
        (counts[-2:].sum() - counts[-5:-3].sum()) * turn.rate > 0
    )


def _going(whole: Change, turn: Change) -> str:
    if whole.rate * turn.rate > 0 and not {whole.category, turn.category} & {STABLE, UNCERTAIN}:
        way = "falling" if turn.rate < 0 else "rising"
        return f"{way} {'faster' if abs(turn.rate) > abs(whole.rate) else 'more slowly'}"
    return _GOING[turn.category]


def _lately(turn: Change) -> str:
    census = turn.census
    span = census.span_in_words((turn.last - turn.first) / census.step)
    return f"{turn.in_words()} over the last {span}"


def _roughly(size: float, whole: bool) -> str:
    return show(float(f"{round(size) if whole else size:.2g}"))


def _when(census: Census, time: float) -> str:
    return (
        f"in {time:.10g}"
        if census.time_unit == "year" and time > 1000
        else f"at {census.time_unit or 'time'} {time:.10g}"
    )
