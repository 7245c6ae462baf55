"""Compiles with numba into a cache that cannot go stale.

numba notices a change only in the file of the function itself, so the cache folder is named by a
digest of all the source that the function's module imports. It is named by the processor too:
numba tells processors apart within a folder, but not safely when two nodes write there at once.
"""

import hashlib
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numba
from llvmlite import binding
from numba.core.caching import FunctionCache, IndexDataCacheFile

from strewn.cache import cache_root
from strewn.digests import source_digest

# No reference counts and no exceptions: compiled code only fills arrays that it is handed.
OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def _processor() -> str:
    settings: Any = numba.config
    name = settings.CPU_NAME or binding.get_host_cpu_name()
    features = settings.CPU_FEATURES
    features = binding.get_host_cpu_features().flatten() if features is None else features
    return f"{name}-{hashlib.sha256(features.encode()).hexdigest()[:8]}"


class _ForgivingCache(FunctionCache):
    """A damaged cache, or a full disk, costs only the time to compile."""

    def __init__(self, function: Callable[..., Any], folder: str) -> None:
        """numba would also go by the source's path and date, and compile anew for each install."""
        super().__init__(function)
        self._cache_path = folder
        self._cache_file = IndexDataCacheFile(folder, self._impl.filename_base, None)

    def load_overload(self, *arguments: Any) -> Any:
        try:
            return super().load_overload(*arguments)
        except Exception:  # A cut pickle fails in many ways.
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, *arguments: Any) -> None:
        with suppress(OSError):
            super().save_overload(*arguments)


def compiled(function: Callable[..., Any]) -> Callable[..., Any]:
    settings: Any = numba.config
    usual = settings.CACHE_DIR
    settings.CACHE_DIR = str(cache_root() / _processor() / source_digest(function.__module__))
    try:
        dispatcher = numba.jit(nopython=True, nogil=True, **OPTIONS)(function)
        dispatcher._cache = _ForgivingCache(function, settings.CACHE_DIR)
        return dispatcher
    finally:
        settings.CACHE_DIR = usual
