"""Questions that the browser marks and stores by itself, so that they outlive the kernel."""

import re
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from hashlib import sha256
from pathlib import Path
from typing import Any, ClassVar

import traitlets

from ..core import checks
from ..core.display import show
from ..core.errors import PopwidgetsError
from ..kit.browser import outputs
from ..kit.browser.lifetime import close_on_rerun
from ..kit.keeping.storage import StoringWidget
from . import printing
from .asked import EXPLORING, Asked
from .concept import concept_details
from .follower import Follower, value_for
from .markup import Wording, words
from .roll import ROLL

_HERE = Path(__file__).parent
STYLE = (_HERE / "style.css").read_text(encoding="utf-8")
# What the answer sheet needs, to mark an answer as the question itself does.
_FOR_MARKING = ("options", "right", "tolerance", "follows", "outcome", "shown", "concept")


class Question(StoringWidget):
    """What every question has: a `key` under which its answer is kept, and a `prompt`."""

    script = "question"
    rules = STYLE
    _kind: ClassVar[str]
    _question = traitlets.Dict().tag(sync=True)
    _in_step = traitlets.Bool().tag(sync=True)
    _progress: Any = traitlets.Dict(help="What depends on a panel's picture.").tag(sync=True)

    def __init__(
        self, key: str, prompt: str, wording: Wording, asked: Asked | None = None, **details: Any
    ) -> None:
        self._prompt, self.asked = words("prompt", prompt), asked or Asked()
        question = {"key": words("key", key), "kind": self._kind}
        question["prompt"] = wording("prompt", prompt)
        ROLL.make_room(question["key"])
        self.asked.details = question | details | {"rich": wording.trees}
        super().__init__(_question=self.asked.details, _progress=self.asked.progress)
        self.asked.on_progress = partial(self.set_trait, "_progress")
        close_on_rerun(self)
        ROLL.add(self, question | {name: details[name] for name in _FOR_MARKING if name in details})

    @property
    def key(self) -> str:
        """The name under which the answer is stored and collected."""
        return self._question["key"]

    @property
    def prompt(self) -> str:
        """What the student is asked."""
        return self._prompt

    def close(self) -> None:
        """Take the question off the page and the answer sheet. Its stored answer stays."""
        if self.comm is not None:
            ROLL.remove(self)
            if self.asked.follower:
                self.asked.follower.stop()
        super().close()

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.key!r}, {self.prompt!r})"

    def _repr_mimebundle_(self, **kwargs: Any) -> Any:
        bundle, asked = super()._repr_mimebundle_(**kwargs), self._question
        if not outputs.are_kept():
            return bundle
        return outputs.with_still(bundle, printing.asking(asked), printing.in_words(asked))


class Predict(Question):
    """A prediction to commit to before trying a panel. It never counts as right or wrong.

    Parameters
    ----------
    key
        Names the answer in storage and in the collected CSV; unique in a lesson.
    prompt
        The question. Like all of its text, it may hold Markdown and $maths$.
    options
        What to choose from, in this order. With none, the student writes the prediction.
    reveal
        What happens, which the student may ask to see once committed. A `Step` shows it with
        its explanation.
    outcome
        The option that comes true, which is then set beside the student's.
    replies
        What to tell a student who chose each of the other options.
    concept
        Makes it part of a check of concepts, and names it in the summary that `collect` gives.
    before
        In the check after the course, the id of the lesson that asked it before, under this key.
    """

    _kind = "predict"

    def __init__(
        self,
        key: str,
        prompt: str,
        options: Iterable[str] = (),
        reveal: str = "",
        *,
        outcome: str | None = None,
        replies: Mapping[str, str] | None = None,
        concept: str = "",
        before: str = "",
    ) -> None:
        listed, wording, replies = options_in(options), Wording(), replies_in(replies)
        shown = distinct(listed, wording) if listed else []
        for option in [*replies, *([] if outcome is None else [outcome])]:
            if option not in listed:
                raise PopwidgetsError(
                    f"{checks.brief(option)} is not one of the options. Give outcome and the keys "
                    "of replies exactly as they are in options."
                )
        super().__init__(
            key,
            prompt,
            wording,
            options=shown,
            outcome=shown[listed.index(outcome)] if outcome else "",
            feedback=[wording("A reply", replies.get(it, ""), required=False) for it in listed],
            explanation=wording("reveal", reveal, required=False),
            **concept_details(concept, before, shown, outcome, bool(reveal or replies)),
        )


class Choice(Question):
    """Multiple choice, with feedback for each wrong option.

    The options are shuffled, the same way for the whole class; numbers are put in order.

    Parameters
    ----------
    key, prompt
        As for `Predict`.
    right
        The right option.
    wrong
        Each wrong option, and what to tell a student who picks it.
    explanation
        Shown with the right answer.
    """

    _kind = "choice"

    def __init__(
        self, key: str, prompt: str, right: str, wrong: Mapping[str, str], explanation: str = ""
    ) -> None:
        wording = Wording()
        details = choice_details(wording, key, right, wrong, explanation)
        super().__init__(key, prompt, wording, **details)


def choice_details(
    wording: Wording, key: str, right: str, wrong: Mapping[str, str], explanation: str = ""
) -> dict[str, Any]:
    """What the browser needs to ask and mark a `Choice`."""
    if not isinstance(wrong, Mapping):
        raise PopwidgetsError(
            'wrong must give each wrong option its feedback, as in {"option": "feedback"}, '
            f"but is {checks.brief(wrong)}."
        )
    options = distinct([right, *wrong], wording)
    replies = [wording(f"The feedback for {option!r}", wrong[option]) for option in wrong]
    feedback = dict(zip(options, ["", *replies], strict=True))
    shown = _arranged(str(key), options)
    return {
        "options": shown,
        "feedback": [feedback[option] for option in shown],
        "right": options[0],
        "explanation": wording("explanation", explanation, required=False),
    }


class Number(Question):
    """A number, which is right within `tolerance` of `answer`.

    Parameters
    ----------
    key, prompt
        As for `Predict`.
    answer, tolerance
        The right value, and how far off an answer may be, in the same units. `answer` may be a
        function of `panel`, and is then what the panel shows when the student presses Check.
    explanation
        Shown with the right answer, or on request after two wrong ones.
    replies
        What to tell a student who gives each likely wrong number, to within `tolerance`. These
        numbers may be functions of `panel` too.
    panel
        The panel, or DataPicker, that those functions take.
    """

    _kind = "number"

    def __init__(
        self,
        key: str,
        prompt: str,
        answer: float | Callable[[Any], float],
        tolerance: float = 0.0,
        explanation: str = "",
        *,
        replies: Mapping[Any, str] | None = None,
        panel: Any = None,
    ) -> None:
        wording = Wording()
        replies, tolerance = replies_in(replies), checks.number("tolerance", tolerance, 0)
        slips = [(slip, wording("A reply", it)) for slip, it in replies.items()]
        self._marked = partial(marking_of, answer, tolerance, slips)
        follows = any(map(callable, [answer, *replies]))
        self.asked = Asked(Follower(panel, "answer", self._marking) if follows else None)
        super().__init__(
            key,
            prompt,
            wording,
            self.asked,
            **({"follows": True, "tolerance": tolerance} if follows else self._marked(None)),
            explanation=wording("explanation", explanation, required=False),
        )
        self.asked.follow()

    def _marking(self, panel: Any) -> dict[str, Any]:
        if self.asked.follower and self.asked.follower.is_exploring:
            raise PopwidgetsError(EXPLORING)
        return self._marked(panel)


class Text(Question):
    """An answer in the student's own words. It is never marked.

    Parameters
    ----------
    key, prompt
        As for `Predict`.
    model_answer
        What the student may compare with, after writing something.
    """

    _kind = "text"

    def __init__(self, key: str, prompt: str, model_answer: str = "") -> None:
        wording = Wording()
        model = wording("model_answer", model_answer, required=False)
        super().__init__(key, prompt, wording, explanation=model)


def marking_of(
    answer: Any, tolerance: Any, slips: Iterable[tuple[Any, str]], panel: Any
) -> dict[str, Any]:
    """What the browser needs to mark a number. Each number given may be a function of `panel`."""
    right = checks.number("answer", value_for(panel, answer))
    allowed = checks.number("tolerance", value_for(panel, tolerance), 0)
    # The answer is printed with enough digits to be accepted if it is typed back in.
    digits = next(d for d in range(3, 18) if abs(float(f"{right:.{d}g}") - right) <= allowed)
    known = [[checks.number("Each key of replies", value_for(panel, it)), why] for it, why in slips]
    return {"right": right, "shown": show(right, digits), "slips": known, "tolerance": allowed}


def options_in(given: Any) -> list[Any]:
    if isinstance(given, str) or not isinstance(given, Iterable):
        raise PopwidgetsError(f"options must be a list, but is {checks.brief(given)}.")
    return list(given)


def replies_in(given: Any) -> Mapping[Any, Any]:
    if not isinstance(given, Mapping | None):
        raise PopwidgetsError(
            'replies must be a dict, as in {"option": "reply"} or {-0.5: "Check the sign."}, but '
            f"is {checks.brief(given)}."
        )
    return given or {}


def distinct(options: list[Any], wording: Wording) -> list[str]:
    texts = [wording("An option", option) for option in options]
    if len(texts) < 2:
        raise PopwidgetsError("There is only one option. Give the student at least two.")
    for text in texts:
        if texts.count(text) > 1:
            raise PopwidgetsError(f"The option {text!r} is given twice. Make the options differ.")
    return texts


def _arranged(key: str, options: list[str]) -> list[str]:
    numbers = [option.replace("−", "-").removesuffix("%") for option in options]
    if all(re.fullmatch(r"-?\d+(\.\d+)?", number) for number in numbers):
        return [option for _, option in sorted(zip(map(float, numbers), options, strict=True))]
    return sorted(options, key=lambda option: sha256(f"{key}\n{option}".encode()).digest())
