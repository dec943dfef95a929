"""The kernel's half of the widgets that send a user's requests, one at a time."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import traitlets

from ..palette import css_variables
from ..problems import explained
from .scripts import KIT, Scripted

LECTURE_STYLE = (KIT / "browser/lecture.css").read_text(encoding="utf-8")
STYLE = css_variables() + (KIT / "browser/style.css").read_text(encoding="utf-8") + LECTURE_STYLE


@dataclass(frozen=True)
class Download:
    """A file for the browser to save."""

    name: str
    content: bytes


class Channel(Scripted):
    """Hands each request to `handle`, and then tells the browser that it may send the next.

    The browser keeps only the latest of the moves made meanwhile, so a drag never builds a queue.
    Any bytes that come with a request are its "content".
    """

    rules = STYLE
    reply = traitlets.Dict().tag(sync=True)

    def __init__(self, handle: Callable[[dict[str, Any]], Any], **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self._handle: Callable[[dict[str, Any]], Any] | None = handle
        self.on_msg(self._on_request)

    def close(self) -> None:
        self._handle = None
        super().close()

    def _on_request(self, _widget: Any, request: Any, buffers: Any) -> None:
        if not isinstance(request, dict) or self._handle is None:
            return
        problem = ""
        with self.hold_sync():
            # An exception in a callback would show neither on a served page nor in its log.
            try:
                answer = self._handle({**request, "content": b"".join(buffers or ())})
                if isinstance(answer, Download):
                    self.send({"download": answer.name}, [answer.content])
            except Exception as error:
                problem = explained(error)
            self.reply = {"id": request.get("id"), "problem": problem}
