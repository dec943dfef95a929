"""A task and a paragraph that follow a panel, without ever making it compute."""

from collections.abc import Callable, Mapping, Sequence
from html import escape
from typing import Any

import ipywidgets

from ..core import checks
from ..core.errors import PopwidgetsError
from ..kit.browser.lifetime import close_on_rerun
from ..kit.charts.picture import subscripted
from .follower import Follower
from .goal import Goal
from .markup import Wording
from .questions import Question

Moves = Mapping[str, Any] | Sequence[Mapping[str, Any]]


class TaskCard(Question):
    """What `Task` and `Call` share: a hint, and *Show me*."""

    _kind = "task"
    asked: Goal

    def __init__(
        self,
        key: str,
        prompt: str,
        wording: Wording,
        goal: Goal,
        hint: str,
        explanation: str,
        **details: Any,
    ) -> None:
        super().__init__(
            key,
            prompt,
            wording,
            goal,
            follows=True,
            solved=goal.solution is not None,
            hint=wording("hint", hint, required=False),
            explanation=wording("explanation", explanation, required=False),
            **details,
        )
        self.on_msg(self._on_show)
        goal.follow()

    @property
    def met(self) -> bool:
        """Whether the panel's latest picture passes the check."""
        return self.asked.progress["met"]

    def _on_show(self, _widget: Any, request: Any, _buffers: Any) -> None:
        if not isinstance(request, dict) or "case" in request or self.asked.solution is None:
            return
        try:
            share = checks.number("share", request.get("share"), 0, 1)
            self.asked.solve(share, afresh=bool(request.get("afresh")))
        except PopwidgetsError as error:
            self.asked.fail(str(error))
        self.send({"share": request.get("share")})


class Task(TaskCard):
    """Something to do with a panel. It is ticked once the student's own move gets there.

    Parameters
    ----------
    key, prompt
        As for `Predict`.
    panel
        The panel, or DataPicker, to watch.
    check
        Takes the panel after each picture, and says whether the task is done.
    hint
        Shown on request.
    explanation
        Shown once it is done.
    live
        Takes the panel, and returns the number that the student is steering, with its name.
    found
        Takes the panel, and returns a sentence for the answer sheet on what the student found.
    solution
        The settings to which *Show me* moves the panel; a list of such moves; or a function of the
        panel that gives either. A picker's settings are named as in "census.seed".
    """

    def __init__(
        self,
        key: str,
        prompt: str,
        panel: Any,
        check: Callable[[Any], Any],
        hint: str = "",
        explanation: str = "",
        *,
        live: Callable[[Any], str] | None = None,
        found: Callable[[Any], str] | None = None,
        solution: Moves | Callable[[Any], Moves] | None = None,
    ) -> None:
        goal = Goal(panel, check, live, found, solution)
        super().__init__(key, prompt, Wording(), goal, hint, explanation)


class Commentary(ipywidgets.HTML):
    """A paragraph that stays true of whatever a panel or DataPicker now shows.

    Parameters
    ----------
    panel
        The panel, or DataPicker, to follow.
    text
        Takes the panel after each picture, and returns plain text.
    """

    def __init__(self, panel: Any, text: Callable[[Any], str]) -> None:
        self.follower = Follower(panel, "text", text)
        super().__init__()
        close_on_rerun(self)
        self.follower.start(self._write, self._write)

    def close(self) -> None:
        """Stop following the panel, and take the paragraph off the page."""
        if self.comm is not None:
            self.follower.stop()
            self.layout.close()
            self.style.close()
        super().close()

    def _write(self, text: Any) -> None:
        look = (
            "margin:0;white-space:pre-line;color:var(--jp-content-font-color1,inherit);"
            "font:var(--site-prose,var(--jp-content-font-size1) / 1.6 "
            "var(--jp-content-font-family))"
        )
        html = subscripted(escape(str(text or "")))
        self.value = f'<p class="pw-commentary" style="{look}">{html}</p>'
