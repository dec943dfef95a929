"""Long work off the event path, with stale runs dropped."""

import threading
from collections.abc import Callable, Generator
from dataclasses import dataclass
from typing import Any

from ..controls.form import LOCK

# A run that starts mid-drag is stale almost at once, so it waits this many seconds first.
_PAUSE = 0.06


@dataclass(frozen=True)
class Progress:
    """The `share` of the work that is done, with a `partial` result to draw if there is one."""

    share: float
    partial: Any = None


Steps = Generator[Progress, None, Any]


def finished(steps: Steps) -> Any:
    """Run to the end, and return the result."""
    while True:
        try:
            next(steps)
        except StopIteration as end:
            return end.value


class Runner:
    """Carries on one generator at a time in a thread, which ends with its work."""

    def __init__(self) -> None:
        self._cancelled = threading.Event()
        self._cancelled.set()
        self._one_at_a_time = threading.Lock()

    @property
    def busy(self) -> bool:
        return not self._cancelled.is_set()

    def wait(self, seconds: float) -> None:
        """Until the current run ends, or for so long."""
        self._cancelled.wait(seconds)

    def cancel(self) -> None:
        """Drop the current run. It stops at its next step, and nothing more is heard of it."""
        self._cancelled.set()

    def start(
        self,
        steps: Steps,
        on_progress: Callable[[Progress], None],
        on_result: Callable[[Any], None],
        on_error: Callable[[Exception], None],
    ) -> None:
        self.cancel()
        cancelled = self._cancelled = threading.Event()

        def report(listener: Callable[[Any], None], news: Any, last: bool) -> None:
            with LOCK:
                if not cancelled.is_set():
                    if last:
                        cancelled.set()
                    listener(news)

        def run() -> None:
            if cancelled.wait(_PAUSE):
                return
            with self._one_at_a_time:
                try:
                    while not cancelled.is_set():
                        report(on_progress, next(steps), last=False)
                except StopIteration as end:
                    report(on_result, end.value, last=True)
                except Exception as error:
                    report(on_error, error, last=True)

        threading.Thread(target=run, name="popwidgets", daemon=True).start()
