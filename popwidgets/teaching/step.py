"""One idea on one screen: a few sentences, a prediction, a panel, a task and an explanation."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from textwrap import dedent
from typing import Any

import ipywidgets
import traitlets

from ..core import checks
from ..core.errors import PopwidgetsError
from ..kit.browser import outputs
from ..kit.browser.channel import LECTURE_STYLE
from ..kit.browser.lifetime import close_all, close_on_rerun
from ..kit.charts.picture import Picture
from ..kit.charts.still import still_of
from ..kit.keeping.storage import StoringWidget
from ..kit.panels.logic import logic_of
from ..kit.panels.panel import Panel
from . import printing
from .call import Call
from .class_view import ClassView
from .follower import function_of_panel
from .following import Task
from .markup import Wording, plain, tree, words
from .own_sample import SAMPLES, OwnSample
from .questions import Choice, Number, Predict, Text
from .roll import ROLL, STEPS
from .sketch import Sketch
from .solutions import checked_moves
from .stages import Stages

_HERE = Path(__file__).parent


class Prose(StoringWidget):
    """The opening of a step, or its explanation. The opening also keeps track of the stage."""

    script = "prose"
    rules = (_HERE / "step.css").read_text(encoding="utf-8") + LECTURE_STYLE
    _step = traitlets.Dict().tag(sync=True)
    _steps = traitlets.List(traitlets.Dict()).tag(sync=True)
    _estimate = traitlets.List(traitlets.Float()).tag(sync=True)


class Step(ipywidgets.Box):
    """One idea on one screen, in three stages: predict, try, explain.

    Parameters
    ----------
    key
        Names the step, and its panel if that has no key; unique in a lesson.
    title, text
        The heading, and the two or three sentences that set the step up, in Markdown.
    panel
        The figure and its controls. Give it at most two `charts` and three `controls`.
    predict
        A `Predict` or a `Sketch`. The outcome is withheld until it is made or skipped.
    task
        A `Task` or a `Call`, or a `Number`, `Choice` or `Text`.
    explanation
        Markdown that opens when the task is done or shown.
    sentence
        Takes the panel after each picture, and returns plain text to replace its own sentence and
        notes.
    withhold
        The charts, and the entries of legends, that are the outcome of the prediction or the
        `Call`. By default, all but the data.
    set_up
        Another panel, whose figure stands in for the step's until the `Predict` is made.
    at_once
        Whether the prediction is answered as soon as it is made, beside the figure as it starts.
        Otherwise its answer waits for the explanation, so that the task can find it out.
    omit
        Entries of legends to leave out, since the lesson has yet to explain them.
    ending
        Settings to which the panel moves as the explanation opens, so that it shows what is being
        explained. A `Task` needs none, since doing it has moved the panel.
    own_sample
        Whether each student gets a seed of their own, so the step must be true of any sample. In
        the room, the fits to a DataPicker's counts make the class's cloud.
    """

    def __init__(
        self,
        key: str,
        title: str,
        text: str,
        panel: Panel | None = None,
        *,
        predict: Predict | Sketch | None = None,
        task: Task | Call | Number | Choice | Text | None = None,
        explanation: str = "",
        sentence: Callable[[Any], str] | None = None,
        withhold: Iterable[str] | None = None,
        omit: Iterable[str] = (),
        ending: Mapping[str, Any] | None = None,
        own_sample: bool = False,
        set_up: Panel | None = None,
        at_once: bool = False,
    ) -> None:
        self.key, wording = words("key", key), Wording()
        self.title = wording("title", title)
        _check_kind("panel", panel, Panel)
        _check_kind("predict", predict, Predict, Sketch)
        _check_kind("task", task, Task, Call, Number, Choice, Text)
        _check_kind("set_up", set_up, Panel)
        self.panel, self.predict, self.task = panel, predict, task
        withheld = None if withhold is None else _names("withhold", withhold)
        opening = _paragraphs("text", text, required=True)
        closing = _paragraphs("explanation", explanation, required=False)
        if panel is None and (sentence or ending or isinstance(predict, Sketch)):
            raise PopwidgetsError("A step needs a panel to have a sentence, an ending or a Sketch.")
        if set_up is not None and not (panel and isinstance(predict, Predict)):
            raise PopwidgetsError("A step needs a panel and a Predict to have a set_up.")
        if isinstance(task, Call) and (predict or own_sample or task.asked.follower.panel != panel):
            raise PopwidgetsError(
                "A Call must be about its step's panel. It is a prediction with cases of its own, "
                "so the step can have neither predict nor own_sample."
            )
        first, second = (it.asked if it else None for it in (predict, task))
        sample = OwnSample(panel, second, self._on_estimate) if own_sample else None
        heading = {"title": self.title, "rich": wording.trees, "words": plain(opening)}
        shared = {"samples": SAMPLES if sample else 0, "cloud": bool(sample and sample.truth)}
        self.stages = Stages(
            opening={"key": self.key, **heading, **shared, "text": opening},
            explanation=closing,
            panel=panel,
            predict=first,
            task=second,
            sentence=None if sentence is None else function_of_panel("sentence", sentence),
            withheld=withheld,
            omitted=_names("omit", omit),
            ending=checked_moves(panel.settings_form, ending, "ending") if panel and ending else [],
            sample=sample,
            set_up=set_up,
        )
        close_on_rerun(self)
        STEPS.make_room(self.key)
        if panel is not None and logic_of(panel).step is not None:
            raise PopwidgetsError("That panel is in another step. Make one for each step.")

        super().__init__(_dom_classes=["pw-step", "pw-wide"])
        asked: dict[str, Any] = {
            "predict": first and first.details,
            "task": second and second.details,
        }
        asked |= {"at_once": True} if at_once else {}
        self.opening = Prose(_step=self.stages.opening | asked)
        self._closing = Prose(_step={"key": self.key, **asked, "text": closing})
        parts = [self.opening, predict, task, panel, self._closing]
        inside = [part for part in parts if part is not None]
        self.children = [ipywidgets.Box(inside, layout=self.layout, _dom_classes=["pw-stages"])]
        self.opening.on_msg(self._on_stage)
        if isinstance(task, Call):
            task.on_msg(self._on_call)
        self._numbering = traitlets.dlink((STEPS, "entries"), (self.opening, "_steps"))
        STEPS.add(self, {"key": self.key})
        for question in filter(None, (predict, task)):
            question._in_step = True
            ROLL.amend(question.key, step=STEPS.number(self.key))
        if panel is not None:
            panel.key = self.key if panel.key == "" else panel.key
            if panel.live_view.parts is None:  # or else the student may have moved it already
                logic_of(panel).start = panel.state
        self.stages.open()

    def close(self) -> None:
        """Take the step off the page. Its panel and questions stay open, as do stored answers."""
        if getattr(self, "comm", None) is None:
            return
        self._numbering.unlink()
        STEPS.remove(self)
        self.stages.close()
        if isinstance(self.task, Call):
            self.task.on_msg(self._on_call, remove=True)
        inside = self.children
        super().close()
        close_all(self.opening, self._closing, *inside)

    def __repr__(self) -> str:
        return f"Step({self.key!r}, {self.title!r})"

    def _repr_mimebundle_(self, **kwargs: Any) -> Any:
        bundle, view = super()._repr_mimebundle_(**kwargs), self.panel and self.panel.live_view
        bundle = view.displayed(bundle) if view else bundle
        if not outputs.are_kept() or self.comm is None:
            return bundle
        stages, picture = self.stages, view.settled() if view else Picture("")
        lines = [stages.opening["words"], picture.sentence]
        lines += [line for it in stages.questions for line in printing.in_words(it.details)]
        # A panel that has failed has no parts, and its sentence is the error.
        is_waiting = stages.is_withholding and picture.parts
        figure = replace(picture, sentence="") if is_waiting else picture
        asked = [printing.asking(it.details) for it in stages.questions]
        asked.insert(self.predict is not None, still_of(figure))
        bundle = outputs.with_still(bundle, printing.step(stages.opening, "".join(asked)), lines)
        return view.with_png(bundle, picture) if view else bundle

    def _on_estimate(self, estimate: list[float]) -> None:
        self.opening._estimate = estimate

    def _on_stage(self, _widget: Any, message: Any, _buffers: Any) -> None:
        """The browser holds the answers, so it says whether the prediction has been made."""
        if not isinstance(message, dict):
            return
        if message.get("explained"):
            self.stages.explain()
        elif "sample" in message:
            self.stages.use_sample(message["sample"])
        elif "class" in message:
            self.stages.show_class(ClassView.asked_for(message["class"]))
        else:
            self.stages.withhold(bool(message.get("withhold")), message.get("sketched"))

    def _on_call(self, _widget: Any, message: Any, _buffers: Any) -> None:
        if isinstance(message, dict) and isinstance(message.get("case"), int):
            self.stages.call(message["case"], message.get("phase"), bool(message.get("afresh")))


def _check_kind(name: str, given: Any, *kinds: type) -> None:
    if given is not None and not isinstance(given, kinds):
        wanted = " or ".join(kind.__name__ for kind in kinds)
        raise PopwidgetsError(f"A step's {name} must be a {wanted}, but is {checks.brief(given)}.")


def _names(name: str, given: Any) -> list[str]:
    listed = [given] if isinstance(given, str) or not isinstance(given, Iterable) else given
    return [words(f"Each of {name}", each) for each in listed]


def _paragraphs(name: str, text: Any, required: bool) -> list[Any]:
    """Text in triple quotes is indented with its code, except for its first line."""
    first, _, rest = words(name, text, required=required).partition("\n")
    return tree(f"{first}\n{dedent(rest)}", paragraphs=True)
