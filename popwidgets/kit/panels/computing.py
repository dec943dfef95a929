"""When a panel computes: only if it is wanted, once for each change, and off the event path."""

import asyncio
from collections.abc import Callable, Generator, Iterator
from contextlib import contextmanager
from typing import Any

from ..browser.host import in_kernel
from ..controls.form import LOCK
from .runner import Progress, Runner, finished


class Computation:
    """Calls `compute` after each change once it `is_wanted`, and reports how each run goes."""

    def __init__(
        self,
        compute: Callable[[], Any],
        on_progress: Callable[[Progress], None],
        on_result: Callable[[Any], None],
        on_failure: Callable[[Exception], None],
    ) -> None:
        self._compute, self._listeners = compute, (on_progress, on_result, on_failure)
        self.runner = Runner()
        self.is_wanted = self._is_scheduled = False
        self._is_stale = True
        self._batches = 0

    def refresh(self) -> None:
        """Bring the result up to date, and wait for it."""
        with LOCK:
            self.is_wanted = True
            if self._is_stale or self.runner.busy:
                self._run(wait=True)

    def restart(self, wait: bool) -> None:
        """Run now, whether or not anything has changed."""
        self.is_wanted = True
        self._run(wait)

    def changed(self) -> None:
        with LOCK:
            self._is_stale = True
            self.runner.cancel()
            if not self.is_wanted or self._batches or self._is_scheduled:
                return
            if loop := _kernel_loop():
                # Whatever else this cell or callback changes is drawn along with it.
                self._is_scheduled = True
                loop.call_soon(self.catch_up)
            else:
                self._run()

    def catch_up(self) -> None:
        """Start any run that is due, and leave long work to its thread."""
        with LOCK:
            self._is_scheduled = False
            if self._is_stale and self.is_wanted:
                self._run()

    @contextmanager
    def batch(self) -> Iterator[None]:
        """Compute once, as the block ends. So a browser is answered only when we have drawn."""
        with LOCK:
            self._batches += 1
            try:
                yield
            finally:
                self._batches -= 1
                self.catch_up()

    def stop(self) -> None:
        self.runner.cancel()
        self.is_wanted = False

    def _run(self, wait: bool = False) -> None:
        on_progress, on_result, on_failure = self._listeners
        self.runner.cancel()
        self._is_stale = False
        try:
            result = self._compute()
            if isinstance(result, Generator):
                if wait or not in_kernel():
                    result = finished(result)
                else:
                    on_progress(next(result))
                    self.runner.start(result, *self._listeners)
                    return
        except StopIteration as end:
            result = end.value
        except Exception as error:
            on_failure(error)
            return
        on_result(result)


def _kernel_loop() -> asyncio.AbstractEventLoop | None:
    try:
        return asyncio.get_running_loop() if in_kernel() else None
    except RuntimeError:
        return None
