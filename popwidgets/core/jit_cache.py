"""numba's cache of compiled code, made safe from a full disk, a power cut or a killed process.

Only this module uses names that numba does not promise to keep. If one goes, numba's own cache is
used as it is.
"""

import os
import pickle
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import Any

import numba


def load_or_compile(function: Callable[..., Any], signature: Any, **options: Any) -> Any:
    """As ``njit([signature], cache=True)``, but a fault of the cache costs only a compilation."""
    for start_afresh in (False, True):
        # A damaged pickle can raise anything. A fault of the function's own is raised below.
        with suppress(Exception):
            return _through_cache(function, signature, options, start_afresh)
    return numba.njit([signature], **options)(function)


def private_cache(beside_source: Path) -> Path | None:
    """The folder that numba uses when it cannot write to this `__pycache__`, if that is known."""
    with suppress(ImportError, AttributeError, LookupError, TypeError):
        from numba.core import caching

        # Before numba 0.62 its name was private.
        locator = vars(caching).get("InTreeCacheLocator") or vars(caching)["_InTreeCacheLocator"]
        usual = caching.AppDirs("numba", appauthor=False).user_cache_dir
        own = os.environ.get("NUMBA_CACHE_DIR") or usual
        return Path(own, locator.get_suitable_cache_subpath(str(beside_source)))
    return None


def _through_cache(
    function: Callable[..., Any], signature: Any, options: dict[str, Any], start_afresh: bool
) -> Any:
    compiled: Any = numba.njit(cache=True, **options)(function)
    if compiled is function:  # NUMBA_DISABLE_JIT
        return compiled
    with suppress(Exception):
        compiled._cache = _checked_cache()(function)
    if start_afresh:
        compiled.recompile()  # with no signature yet, this only empties the cache's index
    try:
        compiled.compile(signature)
    except Exception:
        if not compiled.signatures:  # or else it compiled, and only the saving failed
            raise
    compiled.disable_compile()
    return compiled


@cache
def _checked_cache() -> Any:
    """A cache whose entries carry a digest of their content, and of what they were built for.

    numba would run machine code with a hole in it. It also writes its index before the code, so
    an interrupted save leaves the index naming the code of an older source or another processor.
    """
    from numba.core import caching, serialize

    class Entries(caching.CompileResultCacheImpl):
        def get_filename_base(self, fullname: str, abiflags: str) -> str:
            # Apart from plain entries, which numba's own cache would look for here.
            return f"{super().get_filename_base(fullname, abiflags)}c"

        def reduce(self, result: Any) -> tuple[bytes, bytes]:
            content = serialize.dumps(super().reduce(result))
            return self._digest(content, result.codegen), content

        def rebuild(self, context: Any, entry: tuple[bytes, bytes]) -> Any:
            digest, content = entry
            if digest != self._digest(content, context.codegen()):
                return None
            return super().rebuild(context, pickle.loads(content))

        def _digest(self, content: bytes, codegen: Any) -> bytes:
            origin = numba.__version__, self.locator.get_source_stamp(), codegen.magic_tuple()
            return sha256(repr(origin).encode() + content).digest()

    class CheckedCache(caching.FunctionCache):
        _impl_class = Entries

    return CheckedCache
