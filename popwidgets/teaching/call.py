"""A task whose outcome is hidden until the student has called it."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import Any

from ..core import checks
from ..core.errors import PopwidgetsError
from .cases import Cases
from .follower import function_of_panel
from .following import Moves, TaskCard
from .markup import Wording
from .questions import distinct, marking_of, options_in, replies_in

_WAYS = (
    "Say how the student calls it: give check and solution, if they set the controls; answer and "
    "tolerance, if they type a number; or answer and options, if they choose."
)


class Call(TaskCard):
    """A step's task that is called before it is run. A miss gets a reply, and then a fresh case.

    The student calls it with the panel's controls (`check` and `solution`), by typing a number
    (`answer` and `tolerance`) or by choosing (`answer` and `options`). Until then the step hides
    what its `withhold` names.

    Parameters
    ----------
    key, prompt
        As for `Predict`.
    panel
        The step's panel.
    cases
        The panel's settings in each case, such as a seed or a hidden truth. They have no controls.
    reply
        Takes the panel once a case has been run, and says what happened and why.
    check, solution
        As for `Task`. The check is made once, as the case is run.
    answer
        Takes the panel, and returns the right number or the right option.
    tolerance
        How far off a number may be. It may be a function of the panel.
    options
        What to choose from, in this order.
    replies
        What to tell a student who wrongly chose each option; for a number, as for `Number`.
    in_a_row
        How many right calls in a row finish it. With more than one it is practice. The cases then
        come in runs of so many, and students start at different runs.
    live
        Takes the panel, and states the case. It is shown before the call.
    hint, explanation
        As for `Task`.
    """

    asked: Cases

    def __init__(
        self,
        key: str,
        prompt: str,
        panel: Any,
        cases: Iterable[Mapping[str, Any]],
        *,
        reply: Callable[[Any], str],
        check: Callable[[Any], Any] | None = None,
        solution: Moves | Callable[[Any], Moves] | None = None,
        answer: Callable[[Any], Any] | None = None,
        tolerance: float | Callable[[Any], float] | None = None,
        options: Iterable[str] = (),
        replies: Mapping[Any, str] | None = None,
        in_a_row: int = 1,
        live: Callable[[Any], str] | None = None,
        hint: str = "",
        explanation: str = "",
    ) -> None:
        wording, listed, replies = Wording(), options_in(options), replies_in(replies)
        in_a_row = checks.whole("in_a_row", in_a_row, 1)
        given = tuple(it is not None for it in (check, solution, answer, tolerance))
        details: dict[str, Any] = {}
        marking: Callable[[Any], dict[str, Any]] | None = None
        if given == (False, False, True, False) and listed:
            shown = dict(zip(listed, distinct(listed, wording), strict=True))
            for option in replies:
                checks.one_of("Each key of replies", option, listed)
            feedback = [wording("A reply", replies.get(it, ""), required=False) for it in listed]
            details = {"choices": list(shown.values()), "feedback": feedback}
            marking = partial(_chosen, function_of_panel("answer", answer), shown)
        elif given == (False, False, True, True) and not listed:
            slips = [(slip, wording("A reply", it)) for slip, it in replies.items()]
            details = {"typed": True}
            marking = partial(marking_of, function_of_panel("answer", answer), tolerance, slips)
        elif given != (True, True, False, False) or listed or replies:
            raise PopwidgetsError(_WAYS)
        cases = _checked(cases, in_a_row)
        asked = Cases(panel, cases, check, solution, marking, reply, live)
        details |= {"cases": len(cases), "in_a_row": in_a_row}
        super().__init__(key, prompt, wording, asked, hint, explanation, **details)


def _chosen(answer: Callable[[Any], Any], shown: Mapping[str, str], panel: Any) -> dict[str, Any]:
    right = shown[checks.one_of("answer", answer(panel), shown)]
    return {"right": right, "shown": right}


def _checked(cases: Any, in_a_row: int) -> Sequence[Mapping[str, Any]]:
    listed = list(cases) if isinstance(cases, Iterable) else []
    if len(listed) <= in_a_row or not all(isinstance(it, Mapping) and it for it in listed):
        raise PopwidgetsError(
            f'cases must be a list of at least {in_a_row + 1} dicts of settings, as in [{{"seed": '
            f'1}}, {{"seed": 2}}], so that a miss has a fresh one. It is {checks.brief(cases)}.'
        )
    if any(it.keys() != listed[0].keys() for it in listed):
        raise PopwidgetsError("Each of the cases must give the same settings.")
    return listed
