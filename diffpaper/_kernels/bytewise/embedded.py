"""`diffpaper.step` inside a reader's own compiled function.

No Python runs there, so this is the one file of `_kernels` that checks arguments. Wrong types are refused
while numba compiles, and wrong values when the code runs. The messages are fixed texts, because code that
formats a number takes seconds to compile.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from numba import njit, types
from numba.core.errors import TypingError
from numpy.typing import NDArray

from .rows import STEP_FROM_COMPILED, WALL, Bytes


def step_for_types(y: Any, driver: Any, walls: Any) -> Callable[..., Bytes]:
    """The function to compile for arguments of these numba types. An omitted one comes as its default."""
    _check_types(y, driver, walls)
    advance = STEP_FROM_COMPILED[y.ndim]
    highest = 2 ** (y.ndim + 1) - 1
    bad_states = f"y must be whole states from 0 to {highest} in {y.ndim}D, but it holds another value"

    def step(y: Any, driver: Any = 30, walls: Any = None) -> Bytes:
        for side in y.shape:
            if side < 3:
                _refuse("y must have 3 sites or more along each axis")
        if driver < 0 or driver > 255:
            _refuse("driver must be a whole number from 0 to 255")
        states = np.empty(y.shape, np.uint8)
        if not _copy_states(y.ravel(), highest, states.ravel()):
            _refuse(bad_states)
        if walls is not None:
            if walls.shape != y.shape:
                _refuse("walls must be a mask in the shape of y, but it has another shape")
            if not _mark_walls(walls.ravel(), states.ravel()):
                _refuse("the values of walls must be 0 or 1 (for all sites above 0, give walls > 0)")

        new = np.empty(y.shape, np.uint8)
        advance(states, np.int64(driver), new)
        return new

    return step


def _check_types(y: Any, driver: Any, walls: Any) -> None:
    if not (isinstance(y, types.Array) and isinstance(y.dtype, types.Integer) and 1 <= y.ndim <= 3):
        raise TypingError(f"in compiled code, y must be an array of integers with 1, 2 or 3 axes, got {y}")
    if not isinstance(driver, int | types.Integer | types.Omitted):
        raise TypingError(f"in compiled code, driver must be an integer from 0 to 255, got {driver}")
    if walls is None or isinstance(walls, types.NoneType | types.Omitted):
        return
    if not (isinstance(walls, types.Array) and walls.ndim == y.ndim):
        raise TypingError(f"in compiled code, walls must be a mask in the shape of y, got {walls}")


@njit
def _refuse(message: str) -> None:
    """Print the message too: inside `prange`, numba can lose an error, and leave work undone in silence."""
    print("Error in diffpaper.step:", message)
    raise ValueError(message)


# These two loops go on after a bad value. A loop that can stop early would not get vector instructions.


@njit
def _copy_states(values: NDArray[Any], highest: int, states: Bytes) -> bool:
    """Copy the flat `values` to `states`. Say whether all are from 0 to `highest`, which is 3, 7 or 15."""
    all_bits = values.dtype.type(0)
    for site in range(len(values)):
        states[site] = values[site]
        all_bits |= values[site]
    return 0 <= all_bits <= highest  # A value that is too large, or negative, has set a higher bit.


@njit
def _mark_walls(mask: NDArray[Any], states: Bytes) -> bool:
    """Add `WALL` to the states where the flat `mask` is 1. Say whether it holds only 0 and 1."""
    is_binary = True
    for site in range(len(mask)):
        states[site] |= WALL * (mask[site] == 1)
        is_binary &= (mask[site] == 0) | (mask[site] == 1)
    return is_binary
