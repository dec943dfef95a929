"""The end of a lesson: what has been answered, a sheet to hand in, and a file to keep."""

from pathlib import Path

import traitlets

from ..kit.browser.lifetime import close_on_rerun
from ..kit.browser.scripts import joined
from ..kit.keeping.storage import StoringWidget
from .questions import STYLE
from .roll import ROLL

_HERE = Path(__file__).parent


class AnswerSheet(StoringWidget):
    """Lists the lesson's questions, and downloads the answers as one page to hand in.

    It also saves the answers and panel settings of every lesson to a file, and loads them again.
    All of it runs in the browser, so it works after the kernel has gone.
    """

    _source = joined(
        "keeping/storage.js",
        _HERE / "answers.js",
        _HERE / "work_file.js",
        _HERE / "answer_sheet.js",
    )
    _rules = STYLE
    _questions = traitlets.List(traitlets.Dict()).tag(sync=True)

    def __init__(self) -> None:
        super().__init__(_questions=ROLL.entries)
        self._link = traitlets.dlink((ROLL, "entries"), (self, "_questions"))
        close_on_rerun(self)

    def close(self) -> None:
        """Take the sheet off the page. The stored answers stay."""
        if self.comm is not None:
            self._link.unlink()
        super().close()

    def __repr__(self) -> str:
        return "AnswerSheet()"
