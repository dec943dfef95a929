"""Takes a table from the user's computer to the kernel: chosen, dropped or pasted."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import traitlets

from ...data.reader import limits
from ...kit.browser.channel import Channel


@dataclass(frozen=True, eq=False)
class Uploaded:
    """A file in memory. Pasted text has no name."""

    name: str
    content: bytes

    @property
    def source(self) -> dict[str, Any]:
        """What the readers take."""
        return {"name": self.name, "content": self.content}


class Upload(Channel):
    """Hands each file to `receive`. It is never written to disk, nor kept in a widget's state.

    The browser refuses a file over the reader's limit, since a message too large for the
    websocket would be lost in silence.
    """

    script = "upload"
    label = traitlets.Unicode().tag(sync=True)
    in_use = traitlets.Unicode(help="The name of what is being shown.").tag(sync=True)
    most_bytes = traitlets.Int(limits.MAX_BYTES).tag(sync=True)

    def __init__(self, label: str, receive: Callable[[Uploaded], None], **kwargs: Any) -> None:
        def handle(request: dict[str, Any]) -> None:
            limits.check_bytes(len(request["content"]))
            receive(Uploaded(str(request.get("name", ""))[:200], request["content"]))

        super().__init__(handle, label=label, **kwargs)
