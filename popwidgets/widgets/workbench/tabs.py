"""A row of tabs, which may end in a button that downloads a file."""

from pathlib import Path

import traitlets

from ...kit.browser.channel import Channel
from ...kit.browser.scripts import Scripted

STYLE = Path(__file__).with_name("style.css").read_text(encoding="utf-8")


class StyleOnly(Scripted):
    """Brings the workbench's style to a page on which it shows no tabs."""

    script = "unseen"
    rules = STYLE


class Tabs(Channel):
    """Sends ``{"chosen": name}`` for a tab, and ``{"download": True}`` for the button."""

    script = "tabs"
    rules = STYLE
    label = traitlets.Unicode().tag(sync=True)
    options = traitlets.Dict().tag(sync=True)
    about = traitlets.Unicode().tag(sync=True)
    chosen = traitlets.Unicode().tag(sync=True)
    download = traitlets.Unicode().tag(sync=True)

    def clear_problem(self) -> None:
        """Take away what the last request was told, once it no longer holds."""
        if self.reply.get("problem"):
            self.reply = {**self.reply, "problem": ""}
