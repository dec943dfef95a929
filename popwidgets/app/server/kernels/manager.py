"""One kernel an open page: started ahead of need, limited in number, and ended when left."""

import asyncio
import math
import os
import sys
import time
from collections import defaultdict, deque
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from queue import Empty
from typing import Any

import traitlets
import zmq
from ipykernel.kernelspec import RESOURCES, get_kernel_dict
from jupyter_client.asynchronous import AsyncKernelClient
from jupyter_client.channels import AsyncZMQSocketChannel
from jupyter_client.kernelspec import KernelSpec, KernelSpecManager
from jupyter_server.services.kernels.kernelmanager import AsyncMappingKernelManager
from jupyter_server.utils import ApiPath

from ...headless.process import lesson_environment
from ...sweeper import Sweeper
from ..memory import make_expendable
from .forking import ForkingProvisioner, Nursery
from .runs import Run
from .websocket import KernelSocket

_PRELOAD = "__import__('importlib').import_module('popwidgets.app.warmup').load()"


@dataclass(frozen=True)
class Limits:
    """How many kernels there are, how many may be opening a lesson, and for how many seconds an
    unused one is kept.
    """

    spare: int = 1
    cap: float = math.inf
    loading: float = math.inf
    disconnected: float = 120
    idle: float = math.inf

    @classmethod
    def for_class(cls, size: int) -> "Limits":
        # Half as many again, for the students who keep an earlier lesson open in another tab.
        return cls(spare=size, cap=math.ceil(1.5 * size), idle=2 * 3600)


class ThisPython(KernelSpecManager):
    """Run every notebook in the server's own environment, where popwidgets is installed."""

    def find_kernel_specs(self) -> dict[str, str]:
        return {"python3": RESOURCES}

    def get_kernel_spec(self, kernel_name: str) -> KernelSpec:
        return KernelSpec(resource_dir=RESOURCES, **get_kernel_dict())


def kernel_environment(temporary_folder: str) -> dict[str, str]:
    environment = lesson_environment(temporary_folder)
    # Or ipykernel 6 warns, for each kernel, of a debugger that no lesson uses.
    environment.setdefault("PYDEVD_DISABLE_FILE_VALIDATION", "1")
    environment.pop("PYTHONDONTWRITEBYTECODE", None)
    return environment


class WakefulChannel(AsyncZMQSocketChannel):
    """Looks again now and then for a reply that came without waking it.

    A send can use up the socket's one notice of a reply, and Voilà sends for each Output widget.
    """

    async def get_msg(self, timeout: float | None = None) -> dict[str, Any]:  # type: ignore[override]
        end = time.monotonic() + (math.inf if timeout is None else timeout)
        while (left := end - time.monotonic()) > 0.25:
            with suppress(Empty):
                return await super().get_msg(timeout=0.25)
        return await super().get_msg(timeout=max(left, 0))


class PromptClient(AsyncKernelClient):
    """Jupyter's own client waits for 0.2 s of silence, even from a kernel that is ready."""

    shell_channel_class: Any = traitlets.Type(WakefulChannel)

    def start_channels(self, *_: Any, **__: Any) -> None:
        """Without the heartbeat, whose thread fails noisily if the page is closed as it starts."""
        super().start_channels(hb=False)

    async def wait_for_ready(self, timeout: float | None = None) -> None:
        self.kernel_info()
        try:
            await self.shell_channel.get_msg(timeout=0.5)
            await self.iopub_channel.get_msg(timeout=0.1)
        except Empty:
            await super().wait_for_ready(timeout)


class LessonKernels(AsyncMappingKernelManager):
    """Keeps spare kernels that have imported everything and run no lesson yet.

    Voilà's own preheating runs each notebook in a pool of its own. Ours serves any lesson from one
    pool, so its memory does not grow with the number of lessons.
    """

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        # The default of 1,023 runs out at about 170 open lessons.
        self.context.set(zmq.MAX_SOCKETS, 4096)
        self.limits = Limits(spare=0)
        self.sweeper: Sweeper | None = None
        self.nursery: Nursery | None = None
        self.sockets: dict[str, list[KernelSocket]] = defaultdict(list)
        self.runs: dict[str, Run] = {}
        self._spares: deque[asyncio.Task[str]] = deque()
        self._taken: set[str] = set()
        self._arriving = 0
        self._heaters = asyncio.Semaphore(os.cpu_count() or 1)
        self._closing = False

    @property
    def open_lessons(self) -> int:
        return len(self._taken) + self._arriving

    @property
    def is_full(self) -> bool:
        loading = self._arriving + sum(not run.has_finished for run in self.runs.values())
        return self.open_lessons >= self.limits.cap or loading >= self.limits.loading

    async def preheat(self) -> None:
        assert self.sweeper is not None
        self.nursery = Nursery(kernel_environment(self.connection_dir), self.sweeper, self._refill)
        await self.nursery.start()
        self._refill()
        await asyncio.gather(*self._spares)

    async def take(self) -> str:
        """The id of a kernel that is the caller's alone, until `release`."""
        self._arriving += 1
        try:
            kernel_id = await self._living_spare() or await self._start()
        finally:
            self._arriving -= 1
        self._taken.add(kernel_id)
        self.restart_clock(kernel_id)
        # Later, so that the page that is loading has the processor to itself.
        asyncio.get_running_loop().call_later(3, self._refill)
        return kernel_id

    async def release(self, kernel_id: str) -> None:
        """End a page's kernel. A page may ask twice, and may ask for one that has been culled."""
        if kernel_id in self._taken:
            self._taken.remove(kernel_id)
            if run := self.runs.pop(kernel_id, None):
                run.cancel()
            for socket in self.sockets.pop(kernel_id, []):
                socket.close()
            await self.shutdown_kernel(kernel_id, now=True)
            self._refill()

    async def close(self) -> None:
        self._closing = True
        if self.nursery:
            self.nursery.close()
        self._taken.clear()
        for run in self.runs.values():
            run.cancel()
        for spare in self._spares:
            spare.cancel()
        await asyncio.gather(*self._spares, return_exceptions=True)
        await self.shutdown_all(now=True)

    def pre_start_kernel(self, kernel_name: str | None, kwargs: Any) -> Any:
        kernel, kernel_name, kernel_id = super().pre_start_kernel(kernel_name, kwargs)
        kernel.client_factory = PromptClient
        if self.nursery:
            provisioner = ForkingProvisioner(
                kernel_id=kernel_id, kernel_spec=kernel.kernel_spec, parent=kernel
            )
            provisioner.nursery = self.nursery
            kernel.provisioner = provisioner
        return kernel, kernel_name, kernel_id

    def get_kernel(self, kernel_id: str) -> Any:
        # Typed upstream as a blocking manager, without the attributes that Jupyter's server adds.
        return super().get_kernel(kernel_id)

    def start_watching_activity(self, kernel_id: str) -> None:
        """Jupyter would decode every message a second time for this. The page's line tells us."""
        kernel = self.get_kernel(kernel_id)
        kernel.execution_state, kernel.reason = "idle", ""
        self.restart_clock(kernel_id)

    def notify_disconnect(self, kernel_id: str) -> None:
        super().notify_disconnect(kernel_id)
        # Or a student who had been reading for a while would lose the kernel to a blip in the wifi.
        self.restart_clock(kernel_id)

    async def cull_kernel_if_idle(self, kernel_id: str) -> None:
        if kernel_id not in self._taken:
            return
        connected = self.kernel_model(kernel_id)["connections"] > 0
        kernel = self.get_kernel(kernel_id)
        run = self.runs.get(kernel_id)
        if not connected and run and not (run.has_finished or run.is_paused):
            allowed = 5 * self.limits.disconnected  # a slow cell of a page that is still loading
        else:
            allowed = self.limits.idle if connected else self.limits.disconnected
        unused = (datetime.now(UTC) - kernel.last_activity).total_seconds()
        if unused > allowed or not await kernel.is_alive():
            await self.release(kernel_id)

    def restart_clock(self, kernel_id: str) -> None:
        if kernel_id in self:
            self.get_kernel(kernel_id).last_activity = datetime.now(UTC)

    def _refill(self) -> None:
        if self.nursery and self.nursery.is_away:
            return  # a spare that is not forked takes twice the memory, which is probably short
        # Once the class is in, one spare is enough for those who turn to the next lesson.
        wanted = max(self.limits.spare - self.open_lessons, min(self.limits.spare, 1))
        wanted = int(min(wanted, self.limits.cap - self.open_lessons))
        while len(self._spares) < wanted and not self._closing:
            self._spares.append(asyncio.create_task(self._heat()))

    async def _living_spare(self) -> str | None:
        while self._spares:
            try:
                kernel_id = await self._spares.popleft()
            except RuntimeError:
                self.log.exception("A spare kernel did not start.")
                continue
            if await self.get_kernel(kernel_id).is_alive():
                return kernel_id
            await self.shutdown_kernel(kernel_id, now=True)
        return None

    async def _start(self) -> str:
        kernel_id = await self.start_kernel(
            path=ApiPath(""),
            env=kernel_environment(self.connection_dir),
            # The history is one SQLite file, for which a class of kernels would queue.
            extra_arguments=["--HistoryManager.enabled=False", "--log-level=ERROR"],
        )
        pid = self.get_kernel(kernel_id).provisioner.pid
        make_expendable(pid)
        if self.sweeper:
            self.sweeper.adopt(pid)
        return kernel_id

    async def _heat(self) -> str:
        async with self._heaters:
            kernel_id = await self._start()
            client = self.get_kernel(kernel_id).client()
            client.start_channels()
            try:
                await client.wait_for_ready(timeout=120)
                await client.execute(_PRELOAD, silent=True, reply=True)
            except RuntimeError:
                await self.shutdown_kernel(kernel_id, now=True)
                raise
            finally:
                client.stop_channels()
            return kernel_id


def private_transport(connection_folder: str) -> str:
    """Sockets in a private folder where they fit, since any user of a host can read a TCP one."""
    return "ipc" if sys.platform != "win32" and len(connection_folder) < 50 else "tcp"
