"""Widgets and lessons on what population counts can and cannot tell us.

The public names are listed in ``__init__.pyi``. Each is imported when it is first used, so a script
that only fits models never loads the widget libraries.
"""

import ast
import os
import sys
from importlib import import_module
from pathlib import Path
from typing import Any

from .core.display import Plotted

__version__ = "0.2.0"

_HOMES = {
    alias.name: statement.module or ""
    for statement in ast.parse(Path(__file__).with_suffix(".pyi").read_bytes()).body
    if isinstance(statement, ast.ImportFrom)
    for alias in statement.names
}

__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    if "ipykernel" in sys.modules and not os.environ.get("POPWIDGETS_SERVED"):
        import_module(f"{__name__}.app.jupyter.compiling")
    if not _HOMES[name]:
        return import_module(f"{__name__}.{name}")
    # With a fromlist, this finds a subpackage as well as a class or function.
    return getattr(__import__(f"{__name__}.{_HOMES[name]}", fromlist=[name]), name)


def __dir__() -> list[str]:
    return __all__


def _plot(result: Any, ax: Any) -> Any:
    return import_module(f"{__name__}.widgets.plots").plot(result, ax)


Plotted.painter = _plot


def load_ipython_extension(shell: Any) -> None:
    """Add the ``%popwidgets`` magic; IPython calls this on ``%load_ext popwidgets``."""
    import_module(f"{__name__}.app.jupyter.magic").register(shell)
