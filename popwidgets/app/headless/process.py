"""Both ends of a process that runs one lesson, and reports in lines of JSON."""

import json
import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from ...core.errors import PopwidgetsError
from ..sweeper import Sweeper

Report = Callable[..., None]


def lesson_environment(temporary_folder: str) -> dict[str, str]:
    """For any process that runs lessons: one of these, or a server's kernel."""
    environment = {
        # A class keeps every core busy as it is, and idle BLAS threads spin.
        "OPENBLAS_NUM_THREADS": "1",
        **os.environ,
        # ipykernel's choice too, but the nursery imports matplotlib before it can make it.
        "MPLBACKEND": "module://matplotlib_inline.backend_inline",
        "POPWIDGETS_SERVED": "1",
        "TMPDIR": temporary_folder,
    }
    if data := environment.get("POPWIDGETS_DATA"):
        # Lessons run in their own folder.
        environment["POPWIDGETS_DATA"] = os.path.abspath(os.path.expanduser(data))
    return environment


class LessonProcess:
    """`python -m module notebook arguments`, in the notebook's folder."""

    def __init__(self, sweeper: Sweeper, module: str, notebook: Path, *arguments: object) -> None:
        self._process = subprocess.Popen(
            # -P, or a file such as random.py beside the notebook would replace one of Python's.
            [sys.executable, "-P", "-m", module, str(notebook), *map(str, arguments)],
            cwd=notebook.parent,
            env=lesson_environment(sweeper.folder),
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
        )
        self.pid = self._process.pid
        sweeper.adopt(self.pid)

    def reports(self) -> Iterator[dict[str, Any]]:
        """Each as it comes. The last has a `result`, or else this raises the reason."""
        last: dict[str, Any] = {}
        with self._process as process:
            for line in process.stdout or ():
                if not line.endswith(b"\n"):  # it was killed as it wrote
                    break
                last = json.loads(line)
                if "problem" in last:
                    raise PopwidgetsError(last["problem"])
                yield last
        if "result" not in last:
            raise PopwidgetsError(f"Python stopped part of the way, with status {process.poll()}.")

    def stop(self) -> None:
        self._process.kill()


def handout_script(html: str) -> str:
    """What hands a handout to print.js."""
    return f"popwidgetsHandout({json.dumps(html)});\n"


def answer_with(work: Callable[..., Any]) -> None:
    """The process's main: reports what `work(report, notebook, *arguments)` returns."""
    # Whatever a lesson prints, even from C, must not get among the reports.
    line = os.fdopen(os.dup(1), "w", encoding="ascii")
    os.dup2(2, 1)

    def report(**news: Any) -> None:
        print(json.dumps(news), file=line, flush=True)

    try:
        report(result=work(report, Path(sys.argv[1]), *sys.argv[2:]))
    except PopwidgetsError as error:
        report(problem=str(error))
    except (KeyboardInterrupt, BrokenPipeError):
        os._exit(1)
    # A lesson may have left a thread running.
    os._exit(0)
