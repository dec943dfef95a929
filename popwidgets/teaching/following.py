"""A task and a paragraph that follow a panel, without ever making it compute."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import nullcontext
from html import escape
from typing import Any

import ipywidgets

from ..core import checks
from ..core.display import show, symbol
from ..kit.browser.channel import explained
from ..kit.browser.lifetime import close_on_rerun
from ..kit.charts.picture import subscripted
from .follower import Follower, function_of_panel, value_for
from .markup import Wording, with_plain_numbers
from .questions import EXPLORING, Question
from .solutions import Demonstration, back_to_the_step, checked_moves, settings_of

_Moves = Mapping[str, Any] | Sequence[Mapping[str, Any]]


class Task(Question):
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

    _kind = "task"
    _follower: Follower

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
        solution: _Moves | Callable[[Any], _Moves] | None = None,
    ) -> None:
        self._panel, self._follower = panel, Follower(panel, "check", self._judged)
        self._check = function_of_panel("check", check)
        self._live = None if live is None else function_of_panel("live", live)
        self._found = None if found is None else function_of_panel("found", found)
        if solution is not None and not callable(solution):
            checked_moves(panel, solution)
        self._solution, self._at_first = solution, settings_of(panel)
        self._demonstration: Demonstration | None = None
        wording = Wording()
        super().__init__(
            key,
            prompt,
            wording,
            follows=True,
            solved=solution is not None,
            hint=wording("hint", hint, required=False),
            explanation=wording("explanation", explanation, required=False),
        )
        self._publish({})
        self.on_msg(self._on_show)
        self._follower.start(self._publish, self._fail, lambda: self._publish({}))

    @property
    def met(self) -> bool:
        """Whether the panel's latest picture passes the check."""
        return self._progress["met"]

    def _judged(self, panel: Any) -> dict[str, Any]:
        if self._follower.is_exploring:
            return {"problem": EXPLORING}
        progress: dict[str, Any] = {}
        if self._live:
            progress["live"] = with_plain_numbers(self._live(panel))
        if self._check(panel):
            found = with_plain_numbers(self._found and self._found(panel))
            progress |= {"met": True, "answer": found.strip() or self._how()}
            progress["own"] = self._follower.is_own_doing
        return progress

    def _how(self) -> str:
        """What the student changed, for the answer sheet."""
        parts = [
            f"{symbol(name).replace('census.', 'counts: ')} = "
            f"{show(value, 4) if isinstance(value, float) else value}"
            for name, value in settings_of(self._panel).items()
            if value != self._at_first.get(name) and len(str(value)) <= 40
        ]
        return f"Done with {', '.join(parts)}" if parts else "Done"

    def _publish(self, progress: dict[str, Any]) -> None:
        self._progress = {"met": False, **progress}

    def _fail(self, message: str) -> None:
        self._publish({"problem": message})

    def _show(self, share: float, *, afresh: bool) -> None:
        """Move the panel this share of the way to the solution."""
        with getattr(self._panel, "_answering", nullcontext)():
            if afresh or self._demonstration is None:
                back_to_the_step(self._panel)
                moves = checked_moves(self._panel, value_for(self._panel, self._solution))
                self._demonstration = Demonstration(self._panel, moves, self._at_first)
            self._demonstration.advance(share)

    def _on_show(self, _widget: Any, request: Any, _buffers: Any) -> None:
        if not isinstance(request, dict) or self._solution is None:
            return
        try:
            share = checks.number("share", request.get("share"), 0, 1)
            self._show(share, afresh=bool(request.get("afresh")))
        except Exception as error:
            self._fail(explained(error))
        self.send({"share": request.get("share")})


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
        self._follower = Follower(panel, "text", text)
        super().__init__()
        close_on_rerun(self)
        self._follower.start(self._write, self._write)

    def close(self) -> None:
        """Stop following the panel, and take the paragraph off the page."""
        if self.comm is not None:
            self._follower.stop()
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
