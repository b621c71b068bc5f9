"""The rule in plain NumPy, and its table. The compiled kernels are tested against this."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _checks

# For x, y and z: the array axis, and which way along it is forward.
DIRECTIONS = ((-1, +1), (-2, -1), (-3, +1))


def elementary(number: int, left: NDArray[Any], centre: NDArray[Any], right: NDArray[Any]) -> NDArray[Any]:
    """The elementary rule with this Wolfram number, on every bit of unsigned integers."""
    result = np.zeros_like(centre)
    for n in range(8):
        if number >> n & 1:
            result |= (
                (left if n & 4 else ~left) & (centre if n & 2 else ~centre) & (right if n & 1 else ~right)
            )
    return result


def step(y: NDArray[np.uint8], ndim: int, driver: int = 30) -> NDArray[np.uint8]:
    """One step on the last `ndim` axes of the states `y`."""
    s, x = y >> ndim, y & 1
    selector = y & (2**ndim - 2)  # Y and Z: all 1 chooses x, and a lone 0 chooses its own axis.
    new_s, low_bits = s, np.zeros_like(y)
    for axis, (along, forward) in enumerate(DIRECTIONS[:ndim]):
        chosen = selector == (2**ndim - 2) & ~(1 << axis)
        first = chosen & (x == 1) & np.roll(chosen & (x == 0), -forward, along)
        second = np.roll(first, forward, along)
        new_s = np.where(first, np.roll(s, -forward, along), new_s)
        new_s = np.where(second, np.roll(s, forward, along), new_s)
        low_bits |= elementary(driver, np.roll(y, forward, along), y, np.roll(y, -forward, along)) & 1 << axis
    return (new_s << ndim | low_bits).astype(np.uint8)


def moves(y: NDArray[np.uint8]) -> NDArray[np.int8]:
    """Where each site's content goes in one step, -1, 0 or +1, for 1D states along the last axis."""
    x = (y & 1).astype(np.int8)
    first = x * (1 - np.roll(x, -1, axis=-1))
    return (first - np.roll(first, 1, axis=-1)).astype(np.int8)


def rule_table(ndim: int = 1, *, driver: int = 30) -> NDArray[np.uint8]:
    """The next state: `[left, centre, right]` in 1D and `[centre, top, right, bottom, left]` in 2D."""
    ndim = _checks.as_whole_number("ndim", ndim, 1, 2, why="the 3D table would have 16^7 entries")
    driver = _checks.as_rule_number(driver)
    places: list[Any] = [(0,), (1,), (2,)] if ndim == 1 else [(1, 1), (0, 1), (1, 2), (2, 1), (1, 0)]
    centre: Any = (1,) * ndim
    entries = np.indices([2 ** (ndim + 1)] * len(places))
    patches = np.zeros((*entries.shape[1:], *[3] * ndim), np.uint8)
    for place, states in zip(places, entries, strict=True):
        patches[..., *place] = states
    return step(patches, ndim, driver)[..., *centre].copy()
