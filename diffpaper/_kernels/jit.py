"""How this package has numba compile its functions: late, once, and only what a call needs."""

import logging
import os
import zlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from types import FunctionType
from typing import Any

from numba import config, njit, typeof, types
from numba.core import event
from numba.extending import intrinsic, overload, typeof_impl

# Nothing compiled allocates, so arrays need no reference counts (`_nrt`), which are slow to compile.
_OPTIONS = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_INNER = {**_OPTIONS, "no_cpython_wrapper": True}

inner = njit(**_INNER, forceinline=False)  # For what only compiled code calls.
inline = njit(**_INNER, forceinline=True)

# numba renews a cached kernel when its own file changes, but not when a file that it calls into does.
# So the name that it is cached under includes a checksum of everything in this folder.
_CHECKSUM = zlib.crc32(b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py"))))


class Constant(int):
    """A number that is part of a kernel's type: the kernel is compiled anew for each value."""


def _constants(argument: Any) -> tuple[int, ...]:
    return tuple(f for f in argument if type(f) is Constant) if isinstance(argument, tuple) else ()


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """For what Python calls. It releases the GIL, and is cached on disk unless there is nowhere to write."""

    @cache
    def variant(*key: int) -> Any:
        # Each has a cache of its own, as two processes that add to the same one can mix up its entries.
        if config.DISABLE_JIT:
            raise RuntimeError("diffpaper's kernels cannot run uncompiled: unset NUMBA_DISABLE_JIT")
        copy = FunctionType(function.__code__, function.__globals__)
        copy.__qualname__ = "_".join(map(str, [function.__name__, *key, f"{_CHECKSUM:08x}"]))
        try:
            return njit(**_OPTIONS, nogil=True, cache=True)(copy)
        except RuntimeError:
            return njit(**_OPTIONS, nogil=True)(copy)

    def call(*arguments: Any) -> Any:
        constants = [constant for argument in arguments for constant in _constants(argument)]
        return variant(*constants)(*arguments)

    return call


class _Notice(event.Listener):
    """Say once why there is a wait. numba reports only what it has not found in its cache."""

    said = False

    def on_start(self, event: Any) -> None:
        if not self.said and str(event.data["dispatcher"].py_func.__module__).startswith(__package__):
            self.said = True
            if not os.environ.get("TQDM_DISABLE"):
                logging.getLogger("diffpaper").warning("Compiling for a few seconds, this once.")

    def on_end(self, event: Any) -> None:
        pass


event.register("numba:compile", _Notice())


def with_constants(cls: Any) -> Any:
    """Have numba heed the `Constant` fields of a named tuple, which it would take for any integers."""
    known: dict[tuple[int, ...], Any] = {}  # Typing the arrays anew would slow every call.

    @typeof_impl.register(cls)
    def type_of(fields: Any, _: Any) -> Any:
        if (key := _constants(fields)) not in known:
            kinds = [types.literal(int(f)) if isinstance(f, Constant) else typeof(f) for f in fields]
            known[key] = types.NamedTuple(kinds, cls)
        return known[key]

    return cls


def only_if(**wanted: int) -> Callable[[Callable[..., int | None]], Any]:
    """Inline a function if these constants of its second argument, the layout, match. Otherwise it is 0."""

    def decorate(function: Any) -> Any:
        def choose(*arguments: Any) -> Any:
            has = dict(zip(arguments[1].fields, arguments[1], strict=True))
            match = all(has[name] == types.literal(value) for name, value in wanted.items())
            return function if match else lambda *_: 0

        overload(function, jit_options={**_INNER, "forceinline": True}, strict=False)(choose)
        return function

    return decorate


@intrinsic
def never_inline(_: Any) -> Any:
    """Keep the calling function out of line. Copies of a large one in its callers take long to compile."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> None:
        builder.function.attributes.add("noinline")

    return types.void(), build
