"""How this package has numba compile its functions."""

from collections.abc import Callable
from typing import Any

from numba import njit, types
from numba.extending import intrinsic

inline = njit(forceinline=True, error_model="numpy", no_cpython_wrapper=True)


def kernel(function: Callable[..., Any]) -> Any:
    """Compile on first use, release the GIL, and cache on disk unless there is nowhere to write."""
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
