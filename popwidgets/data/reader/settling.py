"""Tries each reading that a file allows, drops those it contradicts, and asks if the rest differ.

No stage of the reader picks among readings. It raises a `Fork`, and is run again with each answer.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, Generic, TypeVar

from ...core.errors import PopwidgetsError
from .values.messages import Answer, ChoiceNeeded, Contradiction, Fork
from .values.options import Options

T = TypeVar("T")
# So many choices of an option are tried, and each is followed through so many further questions.
MOST_TRIED, _FURTHEST = 6, 5


@dataclass(frozen=True)
class Outcome(Generic[T]):
    """A `result` or a `problem`, and the `reading` as far as it got.

    `examples` has what each answer to a question gives, with the first answer to any later one.
    """

    result: T | None = None
    problem: PopwidgetsError | None = None
    reading: Any = None
    examples: dict[Answer, T] = field(default_factory=dict)

    @property
    def example(self) -> T | None:
        return next(iter(self.examples.values()), None) if self.problem else self.result

    def taken(self) -> T:
        if self.result is None:
            raise self.problem or AssertionError
        return self.result


def attempted(work: Callable[[], T], reading: Any = None) -> Outcome[T]:
    try:
        return Outcome(work(), None, reading)
    except PopwidgetsError as problem:
        return Outcome(None, problem, reading)


def settled(
    attempt: Callable[[Options], Outcome[T]],
    options: Options,
    same: Callable[[T, T], bool],
    ahead: int = 0,
) -> Outcome[T]:
    """`ahead` is how many answers have been supposed on the way here."""
    outcome = attempt(options)
    question = outcome.problem
    if not isinstance(question, ChoiceNeeded) or isinstance(question, Contradiction):
        return outcome
    if isinstance(question, Fork):
        answers = [(question.option, choice) for choice in question.choices[:MOST_TRIED]]
    else:
        # An example of a mean must not turn into one of an index.
        fresh = (it for it in question.answers(1) if it[0] != "repeats" or not options.repeats)
        answers = list(fresh)[:1] if 0 < ahead < _FURTHEST else []
    tried = {it: settled(attempt, options.answered(*it), same, ahead + 1) for it in answers}
    if isinstance(question, Fork) and len(question.choices) <= MOST_TRIED:
        possible = [it for it in tried if not isinstance(tried[it].problem, Contradiction)]
        first, *others = possible or answers[:1]
        if all(_agree(tried[first], tried[other], same) for other in others):
            if ahead or not tried[first].problem:
                return tried[first]
            return settled(attempt, options.answered(*first), same)
    if not ahead:
        untried = [it for it in question.answers(MOST_TRIED) if it not in tried]
        tried |= {it: settled(attempt, options.answered(*it), same, 1) for it in untried}
    dropped = {answer for answer, it in tried.items() if isinstance(it.problem, Contradiction)}
    for way in question.ways:
        left = tuple(choice for choice in way.choices if (way.option, choice) not in dropped)
        way.choices = left or way.choices
    examples = {answer: it.example for answer, it in tried.items() if it.example is not None}
    return replace(outcome, examples=examples)


def _agree(one: Outcome[T], other: Outcome[T], same: Callable[[T, T], bool]) -> bool:
    if one.example is None or other.example is None:
        return str(one.problem) == str(other.problem)
    return type(one.problem) is type(other.problem) and same(one.example, other.example)
