"""Compiled kernels on disk. The cache only saves time, so no fault in it may stop a calculation.

This file uses private parts of numba. If a later numba lacks them, each process compiles its own kernels.
"""

from __future__ import annotations

import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from types import FunctionType
from typing import Any


def _target() -> tuple[str, str, str] | None:
    """What numba compiles for: the operating system, the processor's name, and its list of features.

    This is the machine's own processor, unless NUMBA_CPU_NAME or NUMBA_CPU_FEATURES names another.
    """
    try:
        from numba.core.registry import cpu_target

        system, processor, features = cpu_target.target_context.codegen().magic_tuple()
    except Exception:
        return None
    return system, processor, features


TARGET = _target()

_SOURCES = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.rglob("*.py")))
_CHECKSUM = zlib.crc32(_SOURCES + repr(TARGET).encode())


def renamed(function: Callable[..., Any], constants: tuple[int, ...]) -> Callable[..., Any]:
    """A copy of `function`, with a name that gives it cache files of its own.

    The name holds a checksum of this whole folder, because numba compiles a kernel again when the kernel's
    own file changes, but not when a file that it calls into changes. The name also tells the `constants` and
    the processors apart, because two processes that add to one cache file can mix up its entries.
    """
    copy = FunctionType(function.__code__, function.__globals__)
    parts = [function.__name__, *map(str, constants), f"{_CHECKSUM:08x}"]
    copy.__qualname__ = "_".join(parts)
    return copy


def _forgiving_cache(function: Callable[..., Any]) -> Any:
    """numba's cache, except that a damaged file counts as a missing one, and a failed write is ignored."""
    from numba.core.caching import FunctionCache

    class ForgivingCache(FunctionCache):
        def load_overload(self, *arguments: Any) -> Any:
            try:
                return super().load_overload(*arguments)
            except Exception:  # The files are pickles, and a damaged pickle can raise nearly any error.
                with suppress(Exception):
                    self.flush()  # This writes an empty index, so that the new compilation can be stored.
                return None

        def save_overload(self, *arguments: Any) -> None:
            with suppress(Exception):  # The disk may be full, or hold a damaged index that is read-only.
                super().save_overload(*arguments)

    return ForgivingCache(function)


def keep_on_disk(dispatcher: Any) -> None:
    """Do for a numba function what `cache=True` does, but with the forgiving cache."""
    with suppress(Exception):  # numba has changed, or it found no folder that it can write to.
        dispatcher._cache = _forgiving_cache(dispatcher.py_func)
