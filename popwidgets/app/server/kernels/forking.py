"""The server's end of the nursery: keeps one running, and gets kernels from it."""

import asyncio
import json
import os
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any, cast

import psutil
from jupyter_client.provisioning import LocalProvisioner

from ....core.errors import PopwidgetsError
from ...sweeper import DETACHED, Sweeper, is_alive
from . import nursery

_SHORTEST_PAUSE, _LONGEST_PAUSE = 1.0, 300.0
_LONGEST_FORK_SECONDS = 10


class ForkedKernel:
    """As much of `subprocess.Popen` as jupyter_client uses.

    It is not our child, so its id may pass to another process as soon as it ends.
    """

    stdin = stdout = stderr = None

    def __init__(self, pid: int, lifeline: socket.socket) -> None:
        self.pid, self._process, self._lifeline = pid, psutil.Process(pid), lifeline

    def poll(self) -> int | None:
        if is_alive(self._process):
            return None
        self._lifeline.close()
        return 0

    wait = poll

    def send_signal(self, number: int) -> None:
        if self.poll() is None:
            with suppress(ProcessLookupError):
                os.killpg(self.pid, number)


class Nursery:
    """Started again whenever it dies. `on_return` is called when its successor is warm."""

    def __init__(
        self, environment: dict[str, str], sweeper: Sweeper, on_return: Callable[[], None]
    ) -> None:
        self._environment, self._sweeper, self._on_return = environment, sweeper, on_return
        self._process: subprocess.Popen[bytes] | None = None
        self._requests: socket.socket | None = None
        self._keeper: asyncio.Task[None] | None = None
        self._is_warm = False

    @property
    def is_away(self) -> bool:
        """Whether kernels could be forked here, but cannot just now."""
        return nursery.CAN_FORK and not (self._is_warm and self._status() is None)

    async def start(self) -> None:
        await self._warm_up()
        was_killed = nursery.CAN_FORK and self._status() == -signal.SIGKILL
        if not self._is_warm and not was_killed:
            raise PopwidgetsError("The warm-up failed, for the reason given above.")
        if nursery.CAN_FORK:
            self._keeper = asyncio.create_task(self._keep_running())

    async def fork(self, arguments: list[str], folder: str) -> ForkedKernel | None:
        """Start a kernel; None if it must be started the usual way."""
        if self._requests is None or self.is_away:
            return None
        lifeline, its_end = socket.socketpair()
        lifeline.setblocking(False)
        kernel = None
        try:
            with suppress(OSError, ValueError, psutil.Error):
                with its_end:
                    request = json.dumps([arguments, folder]).encode()
                    socket.send_fds(self._requests, [request], [its_end.fileno()])
                async with asyncio.timeout(_LONGEST_FORK_SECONDS):
                    pid = await asyncio.get_running_loop().sock_recv(lifeline, 32)
                kernel = ForkedKernel(int(pid), lifeline)
        finally:
            if kernel is None:
                lifeline.close()
        return kernel

    def close(self) -> None:
        if self._keeper:
            self._keeper.cancel()
        self._end_process()

    async def _keep_running(self) -> None:
        """The pause doubles while it keeps dying, since each start takes memory and seconds."""
        pause = _SHORTEST_PAUSE
        while True:
            since = time.monotonic()
            while self._status() is None:
                await asyncio.sleep(0.25)
            if time.monotonic() - since > _LONGEST_PAUSE:
                pause = _SHORTEST_PAUSE
            print(
                f"The process that starts lessons quickly has stopped (status {self._status()}), "
                f"and will be started again in {pause:g} s. Open lessons are not affected.",
                file=sys.stderr,
                flush=True,
            )
            await asyncio.sleep(pause)
            pause = min(2 * pause, _LONGEST_PAUSE)
            with suppress(OSError):  # no memory for a new process yet
                await self._warm_up()
            if self._is_warm:
                print("Lessons start quickly again.", file=sys.stderr, flush=True)
                self._on_return()

    async def _warm_up(self) -> None:
        self._end_process()
        its_end = None
        if nursery.CAN_FORK:
            self._requests, its_end = socket.socketpair(type=socket.SOCK_SEQPACKET)
            self._requests.setblocking(False)
        try:
            process = self._process = subprocess.Popen(
                # -P, or a stray script in its folder could shadow a module.
                [sys.executable, "-P", "-m", nursery.__name__],
                stdin=its_end.fileno() if its_end else subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                env=self._environment,
                cwd=self._sweeper.folder,
                **DETACHED,
            )
        finally:
            if its_end:
                its_end.close()
        self._sweeper.adopt(process.pid)
        self._is_warm = await asyncio.to_thread(_becomes_warm, process)

    def _status(self) -> int | None:
        return self._process.poll() if self._process else 0

    def _end_process(self) -> None:
        self._is_warm = False
        if self._process:
            self._process.kill()
            self._process.wait()
        if self._requests:
            self._requests.close()


def _becomes_warm(process: subprocess.Popen[bytes]) -> bool:
    assert process.stdout is not None
    with process.stdout as word:
        if word.readline():
            return True
    process.wait()
    return False


class ForkingProvisioner(LocalProvisioner):
    """Gets its kernel from the nursery."""

    nursery: Nursery

    async def launch_kernel(self, cmd: list[str], **kwargs: Any) -> Any:
        kernel = await self.nursery.fork(cmd[cmd.index("-f") :], kwargs["cwd"])
        if kernel is None:
            return await super().launch_kernel(cmd, **kwargs)
        # No `pgid`, or jupyter_client would signal that number, whoever has it by then.
        self.process, self.pid = cast(Any, (kernel, kernel.pid))
        return self.connection_info
