"""How numba is used here: one signature a kernel, compiled on first call, run without the GIL.

A kernel's signature is read from its annotations and is the only one it ever has. So a stray int
or read-only array never sets off a second compile, and `compile_all` can fill the whole cache
ahead of a class.

numba renews a cached kernel only when the kernel's own file changes. After editing a helper in
another file, touch the files that call it.
"""

import gc
import os
import pkgutil
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import wraps
from importlib import import_module
from typing import Annotated, Any, ParamSpec, TypeVar, cast, get_type_hints

import numpy as np
from numba import njit, types
from numpy.typing import NDArray

from .checks import whole
from .jit_cache import load_or_compile

P = ParamSpec("P")
R = TypeVar("R")

# All are C-contiguous. A kernel may write only to the Out types.
Vector = Annotated[NDArray[np.float64], types.Array(types.float64, 1, "C", readonly=True)]
Matrix = Annotated[NDArray[np.float64], types.Array(types.float64, 2, "C", readonly=True)]
Cube = Annotated[NDArray[np.float64], types.Array(types.float64, 3, "C", readonly=True)]
IntVector = Annotated[NDArray[np.int64], types.Array(types.int64, 1, "C", readonly=True)]
IntMatrix = Annotated[NDArray[np.int64], types.Array(types.int64, 2, "C", readonly=True)]
OutVector = Annotated[NDArray[np.float64], types.Array(types.float64, 1, "C")]
OutMatrix = Annotated[NDArray[np.float64], types.Array(types.float64, 2, "C")]
OutCube = Annotated[NDArray[np.float64], types.Array(types.float64, 3, "C")]

_SCALARS = {float: types.float64, int: types.int64, bool: types.boolean}
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy"}
_HELPER_OPTIONS = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, **_OPTIONS}
_loaders: list[Callable[[], Any]] = []
_compiling = threading.Lock()


def helper(function: Callable[P, R]) -> Callable[P, R]:
    """A compiled function for kernels to call. Python code calls kernels only."""
    return cast(Callable[P, R], njit(**_HELPER_OPTIONS)(function))


def inlined(function: Callable[P, R]) -> Callable[P, R]:
    """A helper that is written out in its caller, so that a loop around it can be vectorised."""
    return cast(Callable[P, R], njit(forceinline=True, **_HELPER_OPTIONS)(function))


def kernel(function: Callable[P, R]) -> Callable[P, R]:
    """A compiled function for Python to call, annotated with scalars and the array types above."""
    compiled: Any = None

    def load() -> Any:
        nonlocal compiled
        with _compiling, _no_collection():
            if compiled is None:
                compiled = load_or_compile(function, _signature(function), **_OPTIONS)
        return compiled

    @wraps(function)
    def call(*args: P.args, **kwargs: P.kwargs) -> R:
        return cast(R, (load() if compiled is None else compiled)(*args, **kwargs))

    _loaders.append(load)
    return call


@contextmanager
def _no_collection() -> Iterator[None]:
    """numba's start-up makes many objects that live on, and collecting meanwhile only slows it."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _signature(function: Callable[..., Any]) -> tuple[Any, ...]:
    hints = get_type_hints(function, include_extras=True)
    hints.pop("return", None)
    return tuple(
        hint.__metadata__[0] if hasattr(hint, "__metadata__") else _SCALARS[hint]
        for hint in hints.values()
    )


def compile_all() -> int:
    """Compile every kernel in `core`, or load it from the cache. Returns how many there are."""
    core = import_module(__name__.rpartition(".")[0])
    for module in pkgutil.walk_packages(core.__path__, f"{core.__name__}."):
        import_module(module.name)
    for load in _loaders:
        load()
    return len(_loaders)


def in_blocks(
    work: Callable[[slice], object], rows: int, *, block: int, threads: int | None = None
) -> None:
    """Call ``work(some_rows)`` on slices that cover `rows`, shared among threads.

    numba's own ``parallel=True`` aborts the process when two threads enter it, hence a pool over
    serial kernels. The slices do not depend on the number of threads, so results do not either.
    """
    slices = [slice(start, min(start + block, rows)) for start in range(0, rows, block)]
    wanted = min(os.cpu_count() or 1, 4) if threads is None else whole("threads", threads, 1)
    if min(wanted, len(slices)) <= 1:
        for some_rows in slices:
            work(some_rows)
        return
    with ThreadPoolExecutor(wanted) as pool:
        list(pool.map(work, slices))
