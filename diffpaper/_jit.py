"""How this package has numba compile its functions."""

import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

from numba import njit, types
from numba.extending import intrinsic

inline = njit(forceinline=True, error_model="numpy", no_cpython_wrapper=True)

# numba renews a cached kernel when its own file changes, but not when a file that it calls into does.
# So the name that it is cached under includes a checksum of all the code that is compiled.
_COMPILED = ("_vector", "_jit", "_layout", "_coins", "_ring", "_kernels", "_readout")
_CHECKSUM = zlib.crc32(b"".join(Path(__file__).with_stem(name).read_bytes() for name in _COMPILED))


def kernel(function: Callable[..., Any]) -> Any:
    """Compile on first use, release the GIL, and cache on disk unless there is nowhere to write."""
    function.__qualname__ += f"_{_CHECKSUM:08x}"
    try:
        return njit(nogil=True, error_model="numpy", cache=True)(function)
    except RuntimeError:
        return njit(nogil=True, error_model="numpy")(function)


@intrinsic
def never_inline(_: Any) -> Any:
    """Keep the calling kernel out of line. Copies of a large kernel in its callers take long to compile."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> None:
        builder.function.attributes.add("noinline")

    return types.void(), build
