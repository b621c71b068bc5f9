"""Random bits, each a function of (seed, run, time, axis, site) alone.

So any run can be made without the others, and no number depends on the machine or on NumPy's version.
"""

import numpy as np
from numpy.typing import NDArray

from ._jit import inline, kernel, never_inline
from ._layout import LABELS, PAIR, STRIPS, Cells, Layout, planes_at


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


@kernel
def toss(cells: Cells, layout: Layout, seed: np.uint64, run: int, time: int) -> None:
    """Fill X, Y and Z with the coins of `time`, for the runs from `run` on."""
    never_inline()
    columns, strip = layout.columns, layout.columns * len(layout.rows)
    pairs, labels, words = cells.view(np.uint16), cells.view(np.uint32), cells.view(np.uint64)
    for axis in range(layout.ndim):
        for row, offset in enumerate(layout.rows):
            at, first = planes_at(layout, time) + (axis + 1) * layout.plane + offset, row * columns
            stream = _stream(seed, run, time, axis)
            # An unsigned index cannot count from the end, which lets these loops vectorise.
            if layout.width == STRIPS:
                for bit in range(8):
                    start = (bit * strip + first) % layout.sites
                    for i in range(columns):
                        site = start + i - (layout.sites if start + i >= layout.sites else 0)
                        coin = np.uint8(_coin(stream, site, run))
                        cells[np.uintp(at + i)] = cells[np.uintp(at + i)] >> 1 | coin << 7
            elif layout.width == LABELS:
                for i in range(columns):
                    labels[np.uintp(at // LABELS + i)] = -_coin(stream, first + i, run)
            elif layout.width == PAIR:
                for i in range(columns):
                    pairs[np.uintp(at // PAIR + i)] = _splitmix(stream, first + i) >> np.uint64(run & 63)
            else:
                for lane in range(8):
                    stream = _stream(seed, run + 64 * lane, time, axis)
                    for i in range(columns):
                        words[np.uintp(at // 8 + 8 * i + lane)] = _splitmix(stream, first + i)
