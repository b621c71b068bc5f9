"""How a lattice lies in memory for the kernels.

Each variable has a plane of its own: s, then X, Y and Z. There are two sets of planes, and time k is held
in set k % 2. A plane is the lattice (a to f) inside a border one site thick, which repeats the opposite
edge, so that a neighbour is always a fixed number of words away:

    cells:  [ s | X | Y ][ s | X | Y ]        a plane:   . D E F . pad
             even times    odd times                     C a b c A pad      Rows are padded to
                                                         F d e f D pad      whole vectors.
                                                         . A B C . pad

The rule is bitwise, so a site may be one small word, or a vector of 64-bit words. Its bits serve as:

    STRIPS                one run, cut along its first axis into eight strips, one per bit
    LABELS                one run; s is a walker's number, and X, Y and Z fill all their bits alike
    FEW_RUNS, MANY_RUNS   a tile of runs, one per bit

A ring of 24 sites as STRIPS takes three bytes, and each strip's border comes from the strips beside it:

    bit 0:   23 |  0  1  2 |  3
    bit 1:    2 |  3  4  5 |  6
    ...
    bit 7:   20 | 21 22 23 |  0
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .jit import Constant, inline, with_constants
from .vector import VECTOR

STRIPS, LABELS, FEW_RUNS, MANY_RUNS = range(4)
WIDTHS = {STRIPS: 1, LABELS: 4, FEW_RUNS: 2, MANY_RUNS: VECTOR}  # The bytes of one site.

Cells = NDArray[Any]  # Both sets of planes, in words.


@with_constants
class Layout(NamedTuple):
    """What stays the same throughout a run. Offsets are in words, from the start of a plane."""

    ndim: int  # The first five are each a `Constant`: kernels are compiled for their values.
    use: int
    lanes: int  # the words in a site
    vector: int  # the words in a vector
    coins: int  # whether the low bits are tossed at every step,
    driver: int  # and if not, their elementary rule
    seed: np.uint64
    sites: int  # how many the lattice has
    columns: int  # how many a row of the plane has
    plane: int  # from one plane to the next
    strides: tuple[int, int, int]  # to the next site along x, y and z
    rows: NDArray[np.int64]  # the first site of each row
    border: NDArray[np.int64]  # (to, from, length) of each copy that fills the border along y and z
    seams: NDArray[np.int64]  # (to, from, length, bit) of what lies before the first strip and after the last
    pins: NDArray[np.int64]  # (site, bits to clear, bits to set) for the sources and sinks


def lay_out(pins: NDArray[np.int8], use: int, driver: int | str, seed: np.uint64) -> Layout:
    """The layout for a lattice whose `pins` are 1 at sources, 0 at sinks and -1 elsewhere."""
    (shape, padded), word = _shapes(pins.shape, use), min(WIDTHS[use], 8)
    lanes, vector, length = WIDTHS[use] // word, VECTOR // word, len(pins)
    steps = [lanes * math.prod(padded[axis + 1 :]) for axis in range(len(shape))]

    def interior(axes: int) -> NDArray[np.int64]:
        """The offsets of all places that are inside along the first `axes` axes and at 0 along the rest."""
        offsets = np.array([vector], np.int64)
        for side, step in zip(shape[:axes], steps, strict=False):
            offsets = np.add.outer(offsets, step * np.arange(1, side + 1)).ravel()
        return offsets

    border = [
        interior(axis)[:, None] * [1, 1, 0] + steps[axis] * np.array(copy)
        for axis, side in enumerate(shape[:-1])
        for copy in ([0, side, 1], [side + 1, 1, 1])
    ]
    height = shape[0]
    seams = [
        [vector + to * steps[0], vector + (index % height + 1) * steps[0], steps[0], index // height]
        for to, index in [(0, length - 1), (height + 1, 8 * height % length)]
    ]
    rows = interior(len(shape) - 1) + lanes
    clear, full = (
        (_fold(mask) if use == STRIPS else mask * np.int8(-1)).reshape(len(rows), -1)
        for mask in (pins >= 0, pins == 1)
    )
    row, column = pinned = np.nonzero(clear)
    x, y, z = [*steps[::-1], 0, 0][:3]
    return Layout(
        ndim=Constant(len(shape)),
        use=Constant(use),
        lanes=Constant(lanes),
        vector=Constant(vector),
        coins=Constant(driver == "random"),
        driver=-1 if isinstance(driver, str) else driver,
        seed=seed,
        sites=pins.size,
        columns=shape[-1],
        plane=footprint(pins.shape, use) // (2 * (pins.ndim + 1) * word),
        strides=(x, -y, z),  # y points up, and rows count down.
        rows=rows,
        border=np.concatenate([np.empty((0, 3), np.int64), *border]),
        seams=np.array(seams, np.int64),
        pins=np.column_stack([rows[row] + column * lanes, clear[pinned], full[pinned]]),
    )


def _shapes(lattice: tuple[int, ...], use: int) -> tuple[list[int], list[int]]:
    """A plane's sides without and with the border. Rows are whole vectors, as aligned loads cost half."""
    shape = [-(-lattice[0] // 8) if use == STRIPS else lattice[0], *lattice[1:]]
    padded = [side + 2 for side in shape]
    padded[-1] += -padded[-1] % (VECTOR // WIDTHS[use])
    return shape, padded


def _fold(bits: NDArray[Any]) -> NDArray[np.uint8]:
    """Pack zeros and ones as `STRIPS`. Where the lattice runs out, the last strips go round it again."""
    shape = _shapes(bits.shape, STRIPS)[0]
    folded = np.zeros(shape, np.uint8)
    for bit, strip in enumerate(np.resize(bits.astype(np.uint8), (8, *shape))):
        folded |= strip << bit
    return folded


def footprint(lattice: tuple[int, ...], use: int) -> int:
    """The bytes in all planes. A spare vector at each end keeps the border's neighbours within a plane."""
    return 2 * (len(lattice) + 1) * (VECTOR + math.prod(_shapes(lattice, use)[1]) * WIDTHS[use] + VECTOR)


def allocate(layout: Layout) -> Cells:
    """Both sets of planes, zeroed and aligned to a vector."""
    size, word = 2 * (layout.ndim + 1) * layout.plane, VECTOR // layout.vector
    memory = np.zeros(size + layout.vector, f"u{word}")
    return memory[-memory.ctypes.data % VECTOR // word :][:size]


@inline
def planes_at(layout: Layout, time: int) -> int:
    """Where the planes of `time` begin."""
    return (time & 1) * (layout.ndim + 1) * layout.plane


def fill(cells: Cells, y: NDArray[np.uint8], time: int) -> None:
    """Put the states `y` into the planes of `time`, as `STRIPS`."""
    shape, padded = _shapes(y.shape, STRIPS)
    planes = cells.reshape(2, y.ndim + 1, -1)[time & 1, :, VECTOR:-VECTOR]
    for plane, bit in zip(planes, [y.ndim, *range(y.ndim)], strict=True):
        plane.reshape(padded)[tuple(slice(1, side + 1) for side in shape)] = _fold(y >> bit & 1)
