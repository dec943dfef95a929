"""Runs a notebook's cells in this process, as IPython would, and gives what each one shows."""

import sys
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, TypeAlias

import ipywidgets
from IPython.core.displayhook import DisplayHook
from IPython.core.interactiveshell import InteractiveShell
from IPython.display import publish_display_data
from IPython.utils.capture import capture_output
from traitlets.config import Config

from ...core.errors import PopwidgetsError
from ...kit.panels.panel import Panel
from .cells import plain_output

_WIDGET = "application/vnd.jupyter.widget-view+json"
# A widget, or HTML.
Output: TypeAlias = ipywidgets.Widget | str


class _LastLine(DisplayHook):
    """The value of a cell's last line is shown like anything else."""

    def write_output_prompt(self) -> None:
        """There is no Out[1]."""

    def write_format_data(self, format_dict: Any, md_dict: Any = None) -> None:
        publish_display_data(format_dict, md_dict)


class _Shell(InteractiveShell):
    is_headless = True
    parent_header: dict[str, Any] = {}

    def enable_gui(self, gui: Any = None) -> None:
        """There is no event loop for %matplotlib to hook into."""


def run(cells: Sequence[Any], folder: Path, go_on: bool = False) -> dict[int, list[Output]]:
    """The outputs of each code cell, by its number from 1. A cell that fails ends the run, unless
    it is to `go_on`, as a served lesson does.
    """
    sys.path.append(str(folder))
    shown: dict[int, list[Output]] = {}
    with tempfile.TemporaryDirectory() as profile:
        config = Config({"HistoryManager": {"enabled": False}})
        shell = _Shell.instance(ipython_dir=profile, config=config, displayhook_class=_LastLine)
        for number, cell in enumerate(cells, 1):
            try:
                if cell.cell_type == "code":
                    shown[number] = _outputs(shell, number, cell.source, folder)
            except PopwidgetsError:
                if not go_on:
                    raise
                shown[number] = ["<p>This step could not be run.</p>"]
    return shown


def parts_of(widget: Any) -> Iterator[Any]:
    """A widget and all that it holds, down to the panels but not inside them."""
    yield widget
    if not isinstance(widget, Panel):
        for child in getattr(widget, "children", ()):
            yield from parts_of(child)


def _outputs(shell: _Shell, number: int, source: str, folder: Path) -> list[Output]:
    # Version 0.1 stored a panel's settings by its cell's code, which a kernel keeps here.
    shell.parent_header = {"content": {"code": source}}
    with capture_output() as captured:
        result = shell.run_cell(source)
    if isinstance(error := result.error_before_exec or result.error_in_exec, KeyboardInterrupt):
        raise error
    if error is not None:
        raise PopwidgetsError(f"Cell {number} failed with {type(error).__name__}: {error}")
    # Warnings are left out, since they name the files of the computer that ran the lesson.
    bundles = [{"text/plain": captured.stdout}, *(it.data for it in captured.outputs)]
    return [output for data in bundles if (output := _output(data, folder)) != ""]


def _output(data: dict[str, Any], folder: Path) -> Output:
    if _WIDGET not in data:
        return plain_output(data, folder)
    name = f"IPY_MODEL_{data[_WIDGET]['model_id']}"
    widget = ipywidgets.widget_serialization["from_json"](name, None)
    return widget if isinstance(widget, ipywidgets.Widget) else ""
