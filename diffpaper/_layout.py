"""How a lattice lies in memory for the kernels.

Each variable has a plane of its own: s, then X, Y and Z. A plane is the lattice with a border one site
thick, which repeats the opposite edge, so that a neighbour is always a fixed number of bytes away.
There are two sets of planes, and time k is held in set k % 2.

The rule is bitwise, so the width of a site is free, and its bits can be put to three uses:

    STRIPS         one run, cut along its first axis into eight strips, one per bit
    LABELS         one run; s is a walker's number, and X, Y and Z fill all their bits alike
    PAIR, BYTES    one run per bit
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._jit import inline
from ._vector import BYTES

STRIPS, PAIR, LABELS = 1, 2, 4

Cells = NDArray[np.uint8]  # Both sets of planes.


class Layout(NamedTuple):
    """Lengths and offsets in bytes; offsets count from the start of a plane."""

    ndim: int
    sites: int  # how many the lattice has
    columns: int  # how many a row of the plane has
    width: int  # of one site
    plane: int  # from one plane to the next
    strides: tuple[int, int, int]  # to the next site along x, y and z
    rows: NDArray[np.int64]  # the first site of each row
    border: NDArray[np.int64]  # (to, from, length) of each copy that fills the border along y and z
    seams: NDArray[np.int64]  # (to, from, length, bit) of what lies before the first strip and after the last
    pins: NDArray[np.int64]  # (site, bits to clear, bits to set) for the sources and sinks


def lay_out(lattice: tuple[int, ...], width: int, pins: NDArray[np.int8] | None = None) -> Layout:
    """The layout for a lattice of this shape; `pins` is 1 at sources, 0 at sinks and -1 elsewhere."""
    shape, padded = _shapes(lattice, width)
    steps = [width * math.prod(padded[axis + 1 :]) for axis in range(len(shape))]

    def interior(axes: int) -> NDArray[np.int64]:
        """The offsets of all places that are inside along the first `axes` axes and at 0 along the rest."""
        offsets = np.array([BYTES], np.int64)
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
        [BYTES + to * steps[0], BYTES + (index % height + 1) * steps[0], steps[0], index // height]
        for to, index in [(0, lattice[0] - 1), (height + 1, 8 * height % lattice[0])]
    ]
    rows = interior(len(shape) - 1) + width
    pins = np.full(lattice, -1, np.int8) if pins is None else pins
    clear, full = (
        (_fold(mask) if width == STRIPS else mask * np.uint8(255)).reshape(len(rows), -1)
        for mask in (pins >= 0, pins == 1)
    )
    row, column = pinned = np.nonzero(clear)
    x, y, z = [*steps[::-1], 0, 0][:3]
    return Layout(
        ndim=len(shape),
        sites=math.prod(lattice),
        columns=shape[-1],
        width=width,
        plane=_plane(lattice, width),
        strides=(x, -y, z),  # y points up, and rows count down.
        rows=rows,
        border=np.concatenate([np.empty((0, 3), np.int64), *border]),
        seams=np.array(seams, np.int64),
        pins=np.column_stack([rows[row] + column * width, clear[pinned], full[pinned]]),
    )


def _shapes(lattice: tuple[int, ...], width: int) -> tuple[list[int], list[int]]:
    """A plane's sides without and with the border. Rows are whole vectors, as aligned loads cost half."""
    shape = [-(-lattice[0] // 8) if width == STRIPS else lattice[0], *lattice[1:]]
    padded = [side + 2 for side in shape]
    padded[-1] += -padded[-1] % (BYTES // width)
    return shape, padded


def _plane(lattice: tuple[int, ...], width: int) -> int:
    """A spare vector at each end keeps the border's own neighbours within the plane."""
    return BYTES + math.prod(_shapes(lattice, width)[1]) * width + BYTES


def _fold(bits: NDArray[Any]) -> NDArray[np.uint8]:
    """Pack zeros and ones as `STRIPS`. Where the lattice runs out, the last strips go round it again."""
    shape = _shapes(bits.shape, STRIPS)[0]
    folded = np.zeros(shape, np.uint8)
    for bit, strip in enumerate(np.resize(bits.astype(np.uint8), (8, *shape))):
        folded |= strip << bit
    return folded


def footprint(lattice: tuple[int, ...], width: int) -> int:
    """The bytes in both sets of planes."""
    return 2 * (len(lattice) + 1) * _plane(lattice, width)


def allocate(layout: Layout) -> Cells:
    """Both sets of planes, zeroed and aligned to a vector."""
    size = 2 * (layout.ndim + 1) * layout.plane
    memory = np.zeros(size + BYTES, np.uint8)
    return memory[-memory.ctypes.data % BYTES :][:size]


@inline
def planes_at(layout: Layout, time: int) -> int:
    """Where the planes of `time` begin."""
    return (time & 1) * (layout.ndim + 1) * layout.plane


def fill(cells: Cells, y: NDArray[np.uint8]) -> None:
    """Put the states `y` into the planes of time 0, as `STRIPS`."""
    shape, padded = _shapes(y.shape, STRIPS)
    planes = cells.reshape(2, y.ndim + 1, -1)[0, :, BYTES:-BYTES]
    for plane, bit in zip(planes, [y.ndim, *range(y.ndim)], strict=True):
        plane.reshape(padded)[tuple(slice(1, side + 1) for side in shape)] = _fold(y >> bit & 1)
