"""Do ahead of time all that a student would otherwise wait for."""

import io
import os
import pkgutil
import shutil
import sys
from contextlib import suppress
from importlib import import_module
from pathlib import Path

from ..core.errors import PopwidgetsError

# Panels import these only when they need them, which on a cold disk or without bytecode is slow.
_LIBRARIES = [
    *("contourpy", "latex2mathml.converter", "mistune", "PIL.Image"),
    *("scipy.linalg", "scipy.optimize", "scipy.special"),
]
_RARELY_USED = ["chardet", "python_calamine", "rdata", "requests", "scipy.stats"]


def load() -> int:
    """Import every panel and load every numba kernel, compiling those that are not in the cache.

    Returns the number of kernels.
    """
    from ..core.jit import compile_all

    for name in ("data", "papers", "kit", "widgets", "teaching"):
        package = import_module(f"popwidgets.{name}")
        for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
            import_module(module.name)
    for name in _LIBRARIES:
        import_module(name)
    return compile_all()


def adopt_shared_cache(package: Path) -> None:
    """Copy the cache of a read-only installation to where numba will look for it.

    numba ignores a cache that it cannot write to, so on a hub each student would compile afresh.
    An entry names its source, numba version and processor, so one that does not fit goes unused.
    """
    from ..core.jit_cache import private_cache

    for index in package.rglob("__pycache__/*.nbi"):
        if os.access(index.parent, os.W_OK) or not (folder := private_cache(index.parent)):
            continue
        copy = folder / index.name
        with suppress(OSError):  # then numba compiles, which is only slower
            if not copy.exists() or copy.stat().st_mtime < index.stat().st_mtime:
                folder.mkdir(parents=True, exist_ok=True)
                for file in [*index.parent.glob(f"{index.stem}.*.nbc"), index]:
                    shutil.copyfile(file, folder / file.name)


def fill_caches() -> int:
    """Write numba's cache, matplotlib's list of fonts, and the bytecode of all that lessons import.

    Returns the number of numba kernels.
    """
    sys.dont_write_bytecode = False
    from ..data import gpdd

    adopt_shared_cache(Path(__file__).parents[1] / "core")
    kernels = load()
    for name in _RARELY_USED:
        import_module(name)
    if gpdd.available():
        with suppress(PopwidgetsError):  # a damaged copy is for the panels to explain
            gpdd.catalog(download=False)
    figure = import_module("matplotlib.figure").Figure()
    figure.text(0, 0, "θ")
    for kind in ("png", "svg"):
        figure.savefig(io.BytesIO(), format=kind)
    return kernels
