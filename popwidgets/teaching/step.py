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
from ..kit.charts.chart import Chart
from ..kit.charts.picture import Picture
from ..kit.charts.still import still_of
from ..kit.keeping.storage import StoringWidget
from ..kit.panels.panel import Panel
from ..widgets.fitting.class_cloud import class_cloud
from . import printing
from .class_view import ClassView, with_sketches
from .follower import Follower
from .following import Task
from .markup import Wording, plain, tree, with_plain_numbers, words
from .own_sample import SAMPLES, OwnSample
from .own_settings import OwnSettings
from .questions import Choice, Number, Predict, Text
from .roll import ROLL, STEPS
from .sketch import Sketch
from .solutions import Demonstration, back_to_the_step, checked_moves
from .withholding import STAND_BY, without_entries, without_outcome

_HERE = Path(__file__).parent


class _Prose(StoringWidget):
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
        A `Task`, or a `Number`, `Choice` or `Text`.
    explanation
        Markdown that opens when the task is done or shown.
    sentence
        Takes the panel after each picture, and returns plain text to replace its own sentence and
        notes.
    withhold
        The charts, and the entries of legends, that are the outcome. By default, all but the data.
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
        task: Task | Number | Choice | Text | None = None,
        explanation: str = "",
        sentence: Callable[[Any], str] | None = None,
        withhold: Iterable[str] | None = None,
        omit: Iterable[str] = (),
        ending: Mapping[str, Any] | None = None,
        own_sample: bool = False,
    ) -> None:
        self.key, wording = words("key", key), Wording()
        self.title = wording("title", title)
        _check_kind("panel", panel, Panel)
        _check_kind("predict", predict, Predict, Sketch)
        _check_kind("task", task, Task, Number, Choice, Text)
        self.panel, self.predict, self.task = panel, predict, task
        self._withheld = None if withhold is None else _names("withhold", withhold)
        self._omitted = _names("omit", omit)
        opening = _paragraphs("text", text, required=True)
        closing = _paragraphs("explanation", explanation, required=False)
        if panel is None and (sentence or ending or isinstance(predict, Sketch)):
            raise PopwidgetsError("A step needs a panel to have a sentence, an ending or a Sketch.")
        self._ending = checked_moves(panel, ending, "ending") if ending else []
        self._narrator = None if sentence is None else Follower(panel, "sentence", sentence)
        self._sample = OwnSample(panel, task, self._on_estimate) if own_sample else None
        self._class: ClassView | None = None
        self._surveyor = None
        if isinstance(predict, Sketch):
            self._surveyor = Follower(panel, "outcome", predict._survey)
        close_on_rerun(self)
        STEPS.make_room(self.key)
        if panel is not None and panel._lens is not None:
            raise PopwidgetsError("That panel is in another step. Make one for each step.")

        self._is_withholding, self._sketched = predict is not None, None
        super().__init__(_dom_classes=["pw-step", "pw-wide"])
        asked = {"predict": predict and predict._question, "task": task and task._question}
        heading = {
            "title": self.title,
            "rich": wording.trees,
            "words": plain(opening),
            "samples": SAMPLES if own_sample else 0,
            "cloud": bool(self._sample and self._sample.truth),
        }
        self._opening = _Prose(_step={"key": self.key, **asked, **heading, "text": opening})
        self._closing = _Prose(_step={"key": self.key, **asked, "text": closing})
        parts = [self._opening, predict, task, panel, self._closing]
        inside = [part for part in parts if part is not None]
        self.children = [ipywidgets.Box(inside, layout=self.layout, _dom_classes=["pw-stages"])]
        self._opening.on_msg(self._on_stage)
        self._numbering = traitlets.dlink((STEPS, "entries"), (self._opening, "_steps"))
        STEPS.add(self, {"key": self.key})
        self._take_over()

    def close(self) -> None:
        """Take the step off the page. Its panel and questions stay open, as do stored answers."""
        if getattr(self, "comm", None) is None:
            return
        self._numbering.unlink()
        STEPS.remove(self)
        for follower in filter(None, [self._narrator, self._surveyor, self._sample]):
            follower.stop()
        if self.panel is not None:
            if self.panel.comm is not None:
                back_to_the_step(self.panel)
            self.panel._admit = None
            self.panel._show_through(None)
        inside = self.children
        super().close()
        close_all(self._opening, self._closing, *inside)

    def __repr__(self) -> str:
        return f"Step({self.key!r}, {self.title!r})"

    def _repr_mimebundle_(self, **kwargs: Any) -> Any:
        bundle = super()._repr_mimebundle_(**kwargs)
        if self.panel is not None:
            bundle = self.panel._displayed(bundle)
        if not outputs.are_kept() or self.comm is None:
            return bundle
        picture = self.panel._settled() if self.panel else Picture("")
        lines = [self._opening._step["words"], picture.sentence]
        lines += [line for it in self._questions for line in printing.in_words(it._question)]
        bundle = outputs.with_still(bundle, self._on_paper(picture), lines)
        return self.panel._with_png(bundle, picture) if self.panel else bundle

    @property
    def _questions(self) -> list[Any]:
        return [it for it in (self.predict, self.task) if it is not None]

    def _on_paper(self, picture: Picture) -> str:
        """The step round a picture, for a saved notebook."""
        if picture.sentence == STAND_BY:
            picture = replace(picture, sentence="")
        asked = [printing.asking(it._question) for it in self._questions]
        asked.insert(self.predict is not None, still_of(picture))
        return printing.step(self._opening._step, "".join(asked))

    def _take_over(self) -> None:
        panel, predict = self.panel, self.predict
        for question in self._questions:
            question._in_step = True
            ROLL.amend(question.key, step=STEPS.number(self.key))
        if panel is None:
            return
        if panel.key == "":
            panel.key = self.key
        if panel._view is None:  # or else the student may have moved it already
            panel._start = panel.state
        self._settings = OwnSettings(panel, self.task, self._ending, lambda: self._is_withholding)
        panel._admit = self._settings.admit
        panel._show_through(self._lens)
        if self._narrator:
            self._narrator.start(self._say, self._say)
        if self._surveyor and predict:
            self._surveyor.start(lambda it: predict.set_trait("_progress", it), panel.report)

    def _lens(self, picture: Picture) -> Picture:
        view = self._class
        if view and view.kind == "estimates" and self._sample:
            return class_cloud(view.rows_of(2), self._sample.truth if view.with_truth else None)
        if view and view.kind == "sketches" and isinstance(self.predict, Sketch):
            picture = self._own_view(picture, self._is_withholding and not view.with_truth)
            return with_sketches(picture, self.predict, view)
        return self._own_view(picture, self._is_withholding)

    def _own_view(self, picture: Picture, is_withholding: bool) -> Picture:
        parts = [self._as_shown(it) if isinstance(it, Chart) else it for it in picture.parts]
        picture = replace(picture, parts=parts)
        if not is_withholding:
            return picture
        picture = without_outcome(picture, self._withheld)
        return replace(picture, notes=[*picture.notes, *self._settings.notes])

    def _as_shown(self, chart: Chart) -> Chart:
        chart = without_entries(chart, self._omitted)
        if isinstance(self.predict, Sketch) and chart.name == self.predict._chart:
            self.predict._draw(chart, self._sketched)
        return chart

    def _say(self, sentence: Any) -> None:
        assert self.panel is not None
        if not (self._is_withholding or self.panel._opened_out or self._class):
            self.panel._tell(sentence=with_plain_numbers(sentence), notes=[])

    def _on_estimate(self, estimate: list[float]) -> None:
        self._opening._estimate = estimate

    def _on_stage(self, _widget: Any, message: Any, _buffers: Any) -> None:
        """The browser holds the answers, so it says whether the prediction has been made."""
        if not isinstance(message, dict) or self.panel is None:
            return
        if message.get("explained"):
            with self.panel._answering():
                if self._ending:
                    back_to_the_step(self.panel)
                    Demonstration(self.panel, self._ending, {}).advance(1)
        elif "sample" in message:
            self._adopt(message["sample"])
        elif "class" in message:
            self._class = ClassView.asked_for(message["class"])
            self.panel._show_through(self._lens)
        else:
            news = bool(message.get("withhold")), message.get("sketched")
            if news != (self._is_withholding, self._sketched):
                self._is_withholding, self._sketched = news
                with self.panel._answering():
                    self._settings.release()
                    self.panel._show_through(self._lens)

    def _adopt(self, seed: Any) -> None:
        if self._sample and self.panel:
            with self.panel._answering():
                self._sample.adopt(seed)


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
