"""Clears up after a command, even one that is killed and so can do nothing for itself.

A small process reads the ids of the command's workers from a pipe. The pipe closes however the
command ends, and the process then ends those workers and removes their temporary folder.
"""

import shutil
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from typing import Any, Self

import psutil

# For a process that Ctrl-C must not reach. Each system heeds one of these.
DETACHED: dict[str, Any] = {
    "start_new_session": True,
    "creationflags": getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
}
_LONGEST_WAIT_SECONDS = 10


class Sweeper:
    """Neither `folder` nor an adopted process outlasts the `with` block."""

    def __enter__(self) -> Self:
        self.folder = tempfile.mkdtemp(prefix="popwidgets-")
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, self.folder],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            bufsize=0,
            **DETACHED,
        )
        return self

    def __exit__(self, *_: object) -> None:
        self._process.communicate()
        shutil.rmtree(self.folder, ignore_errors=True)  # the sweeper itself may have been killed

    def adopt(self, pid: int) -> None:
        assert self._process.stdin is not None
        with suppress(OSError):
            self._process.stdin.write(b"%d\n" % pid)


def is_alive(process: psutil.Process) -> bool:
    """False too if its id has passed to another process, or no parent has come to collect it."""
    try:
        return bool(process.is_running() and process.status() != psutil.STATUS_ZOMBIE)
    except psutil.Error:
        return False


def _main(folder: str) -> None:
    # A service manager sends this to the command and to all that it started.
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    workers: list[psutil.Process] = []
    for line in sys.stdin:
        with suppress(psutil.Error):
            workers = [psutil.Process(int(line)), *filter(is_alive, workers)]
    _end(workers)
    shutil.rmtree(folder, ignore_errors=True)


def _end(workers: list[psutil.Process]) -> None:
    family = set(workers)
    for worker in workers:
        with suppress(psutil.Error):
            family.update(worker.children(recursive=True))
    for process in family:
        with suppress(psutil.Error):
            process.kill()
    # Until they have gone, they could write to the folder, and Windows would not remove it.
    deadline = time.monotonic() + _LONGEST_WAIT_SECONDS
    while any(map(is_alive, family)) and time.monotonic() < deadline:
        time.sleep(0.02)


if __name__ == "__main__":
    _main(sys.argv[1])
