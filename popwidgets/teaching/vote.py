"""A vote on a claim, which a course asks for again after each piece of evidence."""

from collections.abc import Iterable

from .markup import Wording
from .questions import Question, distinct, options_in

_SCALE = (
    "Accept, and I am sure",
    "Accept, with doubts",
    "Reject, with doubts",
    "Reject, and I am sure",
)


class Vote(Question):
    """One page of a case file: a piece of evidence, and the student's vote after it.

    The votes that have one key, in all of a course's lessons, make one file. Each shows the
    evidence and the votes that came before it. A vote is never marked, and cannot be changed.

    Parameters
    ----------
    key, prompt
        As for `Predict`. State the claim in each prompt, since a student may start at any lesson.
    evidence
        What this lesson adds to the file, in a sentence or two.
    by
        Who brought that evidence.
    options
        The scale, from one end to the other. Give the same in every lesson.
    """

    _kind = "predict"

    def __init__(
        self, key: str, prompt: str, evidence: str, by: str, options: Iterable[str] = _SCALE
    ) -> None:
        wording = Wording()
        super().__init__(
            key,
            prompt,
            wording,
            options=distinct(options_in(options), wording),
            evidence=wording("evidence", evidence),
            by=wording("by", by),
            outcome="",
            explanation="",
        )
