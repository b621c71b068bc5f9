"""Random bits, each a function of (seed, run, time, axis, site) alone.

So any run can be made without the others, and no number depends on the machine or on NumPy's version.
"""

import numpy as np
from numpy.typing import NDArray

from .jit import inline, inner, kernel, never_inline, only_if
from .layout import LABELS, STRIPS, Cells, Layout, planes_at


@inline
def _splitmix(state: np.uint64, index: int) -> np.uint64:
    """Output number `index` of the generator SplitMix64 (Steele, Lea and Flood, 2014)."""
    z = state + np.uint64(index + 1) * np.uint64(0x9E3779B97F4A7C15)
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))


@inline
def _stream(seed: np.uint64, run: int, time: int, axis: int) -> np.uint64:
    """The generator whose output number i holds site i's coins for 64 runs; bit `run % 64` is this run's."""
    return _splitmix(_splitmix(_splitmix(_splitmix(seed, 0), run // 64), time), axis)


@inline
def _coin(stream: np.uint64, site: int, run: int) -> np.uint64:
    return _splitmix(stream, site) >> np.uint64(run & 63) & np.uint64(1)


@kernel
def add_low_bits(states: NDArray[np.uint8], ndim: int, seed: np.uint64, run: int) -> None:
    """Put the coins of time 0 into the low bits of flat `states`."""
    for axis in range(ndim):
        stream = _stream(seed, run, 0, axis)
        for site in range(len(states)):
            states[site] |= np.uint8(_coin(stream, site, run) << np.uint64(axis))


# An unsigned index cannot count from the end, which lets the loops below vectorise.
@only_if(use=STRIPS)
def _toss_strips(cells: Cells, layout: Layout, at: int, first: int, stream: np.uint64, run: int) -> None:
    """Fill the row at `at`, whose first site in the first strip is number `first`."""
    for bit in range(8):
        start = (bit * layout.columns * len(layout.rows) + first) % layout.sites
        for i in range(layout.columns):
            site = start + i - (layout.sites if start + i >= layout.sites else 0)
            cells[np.uintp(at + i)] = cells[np.uintp(at + i)] >> 1 | np.uint8(_coin(stream, site, run)) << 7


@inner
def toss(cells: Cells, layout: Layout, run: int, time: int) -> None:
    """Fill X, Y and Z with the coins of `time`, for the runs from `run` on."""
    never_inline()
    for axis in range(layout.ndim):
        for row, offset in enumerate(layout.rows):
            at, first = planes_at(layout, time) + (axis + 1) * layout.plane + offset, row * layout.columns
            if layout.use == STRIPS:
                _toss_strips(cells, layout, at, first, _stream(layout.seed, run, time, axis), run)
                continue
            for i in range(layout.columns):
                for lane in range(layout.lanes):  # Innermost, so that the stores are contiguous.
                    stream = _stream(layout.seed, run + 64 * lane, time, axis)
                    coins = _splitmix(stream, first + i) >> np.uint64(run & 63)
                    word = -(coins & np.uint64(1)) if layout.use == LABELS else coins
                    cells[np.uintp(at + i * layout.lanes + lane)] = word
