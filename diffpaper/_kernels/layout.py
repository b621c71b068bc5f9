"""How a lattice lies in memory for the kernels.

Each variable has a plane of its own: s, then X, Y and Z. There are two sets of planes, and time k is held
in set k % 2. A plane is the lattice (a to f) inside a border one site thick, which repeats the opposite
edge, so that a neighbour is always a fixed number of bytes away:

    cells:  [ s | X | Y ][ s | X | Y ]        a plane:   . D E F . pad
             even times    odd times                     C a b c A pad      Rows are padded to
                                                         F d e f D pad      whole vectors.
                                                         . A B C . pad

The rule is bitwise, so a site may be any number of bytes wide. Its bits are put to one of these uses:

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

Cells = NDArray[np.uint8]  # Both sets of planes.


@with_constants
class Layout(NamedTuple):
    """Lengths and offsets in bytes; offsets count from the start of a plane."""

    ndim: int  # This, `use` and `width` are each a `Constant`: kernels are compiled for their values.
    use: int
    width: int  # of one site
    sites: int  # how many the lattice has
    columns: int  # how many a row of the plane has
    plane: int  # from one plane to the next
    size: int  # of both sets of planes
    strides: tuple[int, int, int]  # to the next site along x, y and z
    rows: NDArray[np.int64]  # the first site of each row
    border: NDArray[np.int64]  # (to, from, length) of each copy that fills the border along y and z
    seams: NDArray[np.int64]  # (to, from, length, bit) of what lies before the first strip and after the last
    pins: NDArray[np.int64]  # (site, bits to clear, bits to set) for the sources and sinks


def lay_out(lattice: tuple[int, ...], use: int, pins: NDArray[np.int8] | None = None) -> Layout:
    """The layout for a lattice of this shape; `pins` is 1 at sources, 0 at sinks and -1 elsewhere."""
    (shape, padded), width = _shapes(lattice, use), WIDTHS[use]
    steps = [width * math.prod(padded[axis + 1 :]) for axis in range(len(shape))]

    def interior(axes: int) -> NDArray[np.int64]:
        """The offsets of all places that are inside along the first `axes` axes and at 0 along the rest."""
        offsets = np.array([VECTOR], np.int64)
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
        [VECTOR + to * steps[0], VECTOR + (index % height + 1) * steps[0], steps[0], index // height]
        for to, index in [(0, lattice[0] - 1), (height + 1, 8 * height % lattice[0])]
    ]
    rows = interior(len(shape) - 1) + width
    pins = np.full(lattice, -1, np.int8) if pins is None else pins
    clear, full = (
        (_fold(mask) if use == STRIPS else mask * np.uint8(255)).reshape(len(rows), -1)
        for mask in (pins >= 0, pins == 1)
    )
    row, column = pinned = np.nonzero(clear)
    x, y, z = [*steps[::-1], 0, 0][:3]
    return Layout(
        ndim=Constant(len(shape)),
        use=Constant(use),
        width=Constant(width),
        sites=math.prod(lattice),
        columns=shape[-1],
        plane=_plane(lattice, use),
        size=footprint(lattice, use),
        strides=(x, -y, z),  # y points up, and rows count down.
        rows=rows,
        border=np.concatenate([np.empty((0, 3), np.int64), *border]),
        seams=np.array(seams, np.int64),
        pins=np.column_stack([rows[row] + column * width, clear[pinned], full[pinned]]),
    )


def _shapes(lattice: tuple[int, ...], use: int) -> tuple[list[int], list[int]]:
    """A plane's sides without and with the border. Rows are whole vectors, as aligned loads cost half."""
    shape = [-(-lattice[0] // 8) if use == STRIPS else lattice[0], *lattice[1:]]
    padded = [side + 2 for side in shape]
    padded[-1] += -padded[-1] % (VECTOR // WIDTHS[use])
    return shape, padded


def _plane(lattice: tuple[int, ...], use: int) -> int:
    """A spare vector at each end keeps the border's own neighbours within the plane."""
    return VECTOR + math.prod(_shapes(lattice, use)[1]) * WIDTHS[use] + VECTOR


def _fold(bits: NDArray[Any]) -> NDArray[np.uint8]:
    """Pack zeros and ones as `STRIPS`. Where the lattice runs out, the last strips go round it again."""
    shape = _shapes(bits.shape, STRIPS)[0]
    folded = np.zeros(shape, np.uint8)
    for bit, strip in enumerate(np.resize(bits.astype(np.uint8), (8, *shape))):
        folded |= strip << bit
    return folded


def footprint(lattice: tuple[int, ...], use: int) -> int:
    """The bytes in both sets of planes."""
    return 2 * (len(lattice) + 1) * _plane(lattice, use)


def allocate(layout: Layout) -> Cells:
    """Both sets of planes, zeroed and aligned to a vector."""
    memory = np.zeros(layout.size + VECTOR, np.uint8)
    return memory[-memory.ctypes.data % VECTOR :][: layout.size]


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
