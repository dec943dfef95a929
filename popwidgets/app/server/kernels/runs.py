"""Runs a lesson's cells in its kernel, while the page is already being read."""

import asyncio
import math
import sys
from collections.abc import Sequence
from typing import Any

from nbformat import NotebookNode
from traitlets.config import Config
from voila.execute import VoilaExecutor

from .parts import part_ends
from .protocol import WIDGET_VIEW

_MODULE = "popwidgets.app.server.kernels.on_demand"
_SEND_ON_DEMAND = f"; __import__('importlib').import_module({_MODULE!r}).Sender().install()"
_LOST = [NotebookNode(output_type="error")]


class Run:
    """`results` gains the number and the outputs of each code cell.

    For a browser, they come a part at a time, and the kernel sends a widget only when the page
    needs it. The run also pauses after the part with the first panel, until `go_on` is set, so that
    the time to the first figure does not depend on what follows it.
    """

    def __init__(
        self, kernel: Any, cells: Sequence[Any], config: Config, for_browser: bool
    ) -> None:
        self.results: list[tuple[int, list[Any]]] = []
        self.is_set_up, self.go_on = asyncio.Event(), asyncio.Event()
        self.has_finished = self._has_paused = False
        self._news = asyncio.Event()
        self._for_browser = for_browser
        self._cells = [NotebookNode(cell) for cell in cells]
        notebook = NotebookNode(cells=self._cells, metadata=NotebookNode())
        self._executor = VoilaExecutor(notebook, km=kernel, config=config)
        self._task = asyncio.create_task(self._run(kernel.kernel_id))

    @property
    def is_paused(self) -> bool:
        return self._has_paused and not self.go_on.is_set()

    async def wait(self, count: float = math.inf) -> None:
        """Until there are more than `count` results, or no more are on their way."""
        while len(self.results) <= count and not (self.has_finished or self.is_paused):
            await self._news.wait()

    def cancel(self) -> None:
        self._task.cancel()

    async def _run(self, kernel_id: str) -> None:
        code = [index for index, cell in enumerate(self._cells) if cell.cell_type == "code"]
        sources = [self._cells[index].source for index in code]
        ends = part_ends(sources) if self._for_browser else [True] * len(code)
        part: list[tuple[int, list[Any]]] = []
        try:
            client = await self._executor.async_start_new_kernel_client()
            set_up = f"__import__('os').environ['VOILA_KERNEL_ID'] = {kernel_id!r}"
            await client.execute(
                set_up + _SEND_ON_DEMAND * self._for_browser, silent=True, reply=True
            )
            self.is_set_up.set()
            for index, is_end in zip(code, ends, strict=True):
                if self.is_paused:
                    await self.go_on.wait()
                cell = await self._executor.execute_cell(self._cells[index], None, index, False)
                part.append((index + 1, cell.outputs))
                if is_end:
                    self._has_paused |= self._for_browser and _has_first_panel(part)
                    self._tell(part)
                    part = []
        except Exception as error:
            # nbclient also says that the kernel has died when the run is cancelled.
            if not self._task.cancelling():
                print(f"A lesson stopped running: {error!r}", file=sys.stderr, flush=True)
            unrun = code[len(self.results) + len(part) :]
            part += [(index + 1, _LOST if index == unrun[0] else []) for index in unrun]
        finally:
            self.is_set_up.set()
            if self._executor.kc:
                self._executor.kc.stop_channels()
            self.has_finished = True
            self._tell(part)

    def _tell(self, results: list[tuple[int, list[Any]]]) -> None:
        self.results += results
        news, self._news = self._news, asyncio.Event()
        news.set()


def _has_first_panel(part: list[tuple[int, list[Any]]]) -> bool:
    bundles = (output.get("data", {}) for _, outputs in part for output in outputs)
    return any("first_panel" in bundle.get(WIDGET_VIEW, ()) for bundle in bundles)
