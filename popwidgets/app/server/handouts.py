"""Makes each lesson's handout once, for all who ask, in a process that yields to the class."""

import asyncio
import os
import sys
from pathlib import Path

from ...core.errors import PopwidgetsError
from ...data import gpdd
from ...glossary import glossary_edition
from ..headless.process import LessonProcess
from ..sweeper import Sweeper
from .memory import make_expendable

_LONGEST_SECONDS = 300
_SECONDS_BEFORE_ANOTHER_TRY = 60


def are_made_ahead() -> bool:
    """Whether a page asks before anyone prints. On a hub, every student would pay for it."""
    usual = "0" if os.environ.get("JUPYTERHUB_USER") else "1"
    return os.environ.get("POPWIDGETS_PRINT_AHEAD", usual) != "0"


class Handouts:
    def __init__(self, sweeper: Sweeper) -> None:
        self._sweeper = sweeper
        self._made: dict[Path, tuple[object, asyncio.Task[str]]] = {}
        self._one_at_a_time = asyncio.Lock()

    async def of(self, notebook: Path) -> str:
        """Its HTML, or "" if the lesson fails. A new notebook, glossary or GPDD renews it."""
        sources = notebook.stat().st_mtime_ns, glossary_edition(notebook.parent), gpdd.available()
        if notebook not in self._made or self._made[notebook][0] != sources:
            self._made[notebook] = sources, asyncio.create_task(self._make(notebook))
        return await asyncio.shield(self._made[notebook][1])

    async def _make(self, notebook: Path) -> str:
        async with self._one_at_a_time:
            process = LessonProcess(
                self._sweeper, "popwidgets.app.headless.handout", notebook, "student"
            )
            make_expendable(process.pid)
            try:
                reports = asyncio.to_thread(lambda: list(process.reports()))
                return str((await asyncio.wait_for(reports, _LONGEST_SECONDS))[-1]["result"][0])
            except (PopwidgetsError, TimeoutError) as error:
                reason = str(error) or "It took too long."
                print(f"{notebook.name} has no handout. {reason}", file=sys.stderr, flush=True)
                if not isinstance(error, TimeoutError):  # it may have been ended for its memory
                    later = asyncio.get_running_loop().call_later
                    later(_SECONDS_BEFORE_ANOTHER_TRY, self._made.pop, notebook, None)
                return ""
            finally:
                process.stop()
