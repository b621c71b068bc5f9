"""Random bits, each a function of (seed, run, time, axis, site) alone.

So any run can be made without the others, and no number depends on the machine or on NumPy's version.
"""

import numpy as np
from numpy.typing import NDArray

from .jit import inline, inner, kernel, never_inline, only_if
from .layout import FEW_RUNS, LABELS, MANY_RUNS, STRIPS, Cells, Layout, planes_at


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


# Each of the next four fills the row at `at`, whose first site is number `first`.
# An unsigned index cannot count from the end, which lets their loops vectorise.


@only_if(use=STRIPS)
def _toss_strips(cells: Cells, layout: Layout, at: int, first: int, stream: np.uint64, run: int) -> None:
    for bit in range(8):
        start = (bit * layout.columns * len(layout.rows) + first) % layout.sites
        for i in range(layout.columns):
            site = start + i - (layout.sites if start + i >= layout.sites else 0)
            cells[np.uintp(at + i)] = cells[np.uintp(at + i)] >> 1 | np.uint8(_coin(stream, site, run)) << 7


@only_if(use=LABELS)
def _toss_labels(cells: Cells, layout: Layout, at: int, first: int, stream: np.uint64, run: int) -> None:
    labels = cells.view(np.uint32)
    for i in range(layout.columns):
        labels[np.uintp(at // layout.width + i)] = -_coin(stream, first + i, run)


@only_if(use=FEW_RUNS)
def _toss_few(cells: Cells, layout: Layout, at: int, first: int, stream: np.uint64, run: int) -> None:
    pairs = cells.view(np.uint16)
    for i in range(layout.columns):
        pairs[np.uintp(at // layout.width + i)] = _splitmix(stream, first + i) >> np.uint64(run & 63)


@only_if(use=MANY_RUNS)
def _toss_many(
    cells: Cells, layout: Layout, at: int, first: int, seed: np.uint64, run: int, time: int, axis: int
) -> None:
    words = cells.view(np.uint64)
    for lane in range(8):
        stream = _stream(seed, run + 64 * lane, time, axis)
        for i in range(layout.columns):
            words[np.uintp(at // 8 + 8 * i + lane)] = _splitmix(stream, first + i)


@inner
def toss(cells: Cells, layout: Layout, seed: np.uint64, run: int, time: int) -> None:
    """Fill X, Y and Z with the coins of `time`, for the runs from `run` on."""
    never_inline()
    for axis in range(layout.ndim):
        stream = _stream(seed, run, time, axis)
        for row, offset in enumerate(layout.rows):
            at, first = planes_at(layout, time) + (axis + 1) * layout.plane + offset, row * layout.columns
            _toss_strips(cells, layout, at, first, stream, run)
            _toss_labels(cells, layout, at, first, stream, run)
            _toss_few(cells, layout, at, first, stream, run)
            _toss_many(cells, layout, at, first, seed, run, time, axis)
