"""The end of a lesson: what has been answered, a sheet to hand in, and a file to keep."""

import traitlets

from ..kit.browser.lifetime import close_on_rerun
from ..kit.keeping.storage import StoringWidget
from .questions import STYLE
from .roll import ROLL


class AnswerSheet(StoringWidget):
    """Lists the lesson's questions, and downloads the answers as one page to hand in.

    It also saves the answers and panel settings of every lesson to a file, loads them again, and
    hands the browser over to the next student. None of it needs the kernel.
    """

    script = "sheet"
    rules = STYLE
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
