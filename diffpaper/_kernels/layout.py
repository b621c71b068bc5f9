"""How a lattice lies in memory for the kernels.

All of it is in one flat array, `words`. A *word* is an unsigned integer.

Each variable has a *plane* of its own: s, then X, Y and Z. There are two sets of planes, so that a step can
read one set and write the other. Time k is held in set k % 2. A plane is the lattice (a to f, below) inside
a *border* one site thick. The border repeats the opposite edge, so a neighbour is always a fixed number of
words away, even across the edge of the torus:

    words:  [ s | X | Y ][ s | X | Y ]        a plane:   . D E F . pad
             even times    odd times                     C a b c A pad      Rows are padded to
                                                         F d e f D pad      whole vectors.
                                                         . A B C . pad

The rule uses only bitwise operations, so each bit of a word can be a lattice of its own. What the bits stand
for is the layout's *use*:

    STRIPS      One run, cut along its first axis into eight strips, one per bit. A site is one byte.
    LABELS      One run. s is a walker's number, and X, Y and Z fill all their bits alike. A site is 4 bytes.
    FEW_RUNS    A *tile* of 16 runs, one per bit. A site is 2 bytes.
    MANY_RUNS   A tile of 256 or 512 runs, one per bit. A site is a whole vector, whose words are *lanes*.

A ring of 24 sites as STRIPS takes three bytes, and each strip's border comes from the strips beside it:

    bit 0:   23 |  0  1  2 |  3
    bit 1:    2 |  3  4  5 |  6
    ...
    bit 7:   20 | 21 22 23 |  0
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import vector
from .jit import Constant, inline, with_constants

STRIPS, LABELS, FEW_RUNS, MANY_RUNS = range(4)

Words = NDArray[Any]  # Both sets of planes, as a flat array of words.
Table = NDArray[np.int64]

_WORD_TYPES = {STRIPS: np.uint8, LABELS: np.uint32, FEW_RUNS: np.uint16, MANY_RUNS: np.uint64}
_BIT_OF_STRIP = np.array([1, 2, 4, 8, 16, 32, 64, 128], np.uint8)


class Settings(NamedTuple):
    """What a calculation runs under, as the rest of the package gives it."""

    sources: NDArray[np.bool_]  # A mask in the shape of the lattice.
    sinks: NDArray[np.bool_]  # Likewise.
    walls: NDArray[np.bool_]  # Likewise.
    driver: int | str  # An elementary rule's number, or "random" for ideal coins.
    seed: int


@with_constants
class Layout(NamedTuple):
    """All that a kernel must know of a lattice. Offsets are in words, from the start of a plane."""

    # Each of these is a `Constant`: the kernels are compiled for their values.
    ndim: int
    use: int
    lanes: int  # The words in one site.
    vector: int  # The words in one vector.
    coins: int  # 1 if the low bits are tossed afresh at every step, and 0 if the driver computes them.
    has_walls: int  # 1 or 0.

    driver: int  # The number of the elementary rule.
    seed: np.uint64
    sites: int  # The sites of the lattice.
    columns: int  # The sites in one row of a plane, without the border.
    plane_size: int  # The words in one plane.
    strides: tuple[int, int, int]  # The words from a site to the next one along x, y and z.
    rows: Table  # [row]: the offset of each row's first site.
    border: Table  # [copy, (to, from, length)]: the copies that fill the border along y and z.
    seams: Table  # [2, (to, from, length, bit)]: what lies before the first strip, and after the last.
    pins: Table  # [pin, (offset, bits to clear, bits to set)]: the sources and sinks.
    walls: Words | None  # A plane with its border, whose bits are 1 at the walls.


class Sizes:
    """The measurements of the planes for a lattice. They are known before any memory is taken."""

    def __init__(self, lattice: tuple[int, ...], use: int) -> None:
        self.site_bytes = {STRIPS: 1, LABELS: 4, FEW_RUNS: 2, MANY_RUNS: vector.WIDTH}[use]
        word_bytes = min(self.site_bytes, 8)
        self.lanes = self.site_bytes // word_bytes
        self.vector = vector.WIDTH // word_bytes  # In words.

        # The sides of a plane, without the border and with it.
        self.sides = _strip_shape(lattice) if use == STRIPS else list(lattice)
        self.padded = [side + 2 for side in self.sides]
        # A row is a whole number of vectors, because a load costs half as much from an aligned address.
        sites_in_vector = self.vector // self.lanes
        self.padded[-1] = math.ceil(self.padded[-1] / sites_in_vector) * sites_in_vector

        # The words from one site to the next along each array axis.
        self.strides = [self.lanes * math.prod(self.padded[axis + 1 :]) for axis in range(len(lattice))]
        # A spare vector at each end keeps the border's own neighbours within the plane.
        self.plane_size = self.vector + self.lanes * math.prod(self.padded) + self.vector
        self.plane_bytes = self.plane_size * word_bytes
        self.total_bytes = 2 * (len(lattice) + 1) * self.plane_bytes

    def inside(self, axes: int) -> Table:
        """The offsets of all places that are inside the border along the first `axes` axes.

        Along the other axes, each place is at index 0, which is in the border.
        """
        offsets = np.array([self.vector], np.int64)
        for axis in range(axes):
            along_axis = self.strides[axis] * np.arange(1, self.sides[axis] + 1)
            offsets = np.add.outer(offsets, along_axis).ravel()
        return offsets


def lay_out(settings: Settings, use: int) -> Layout:
    """The layout for a lattice with these settings."""
    lattice = settings.sources.shape
    ndim = len(lattice)
    sizes = Sizes(lattice, use)

    # Where the rows begin: one site after their border.
    rows = sizes.inside(ndim - 1) + sizes.lanes

    # Where the neighbours are. x is the last array axis. y points up, but rows are counted downward.
    along_x = sizes.strides[-1]
    along_y = -sizes.strides[-2] if ndim >= 2 else 0
    along_z = sizes.strides[-3] if ndim == 3 else 0

    return Layout(
        ndim=Constant(ndim),
        use=Constant(use),
        lanes=Constant(sizes.lanes),
        vector=Constant(sizes.vector),
        coins=Constant(settings.driver == "random"),
        has_walls=Constant(settings.walls.any()),
        driver=-1 if isinstance(settings.driver, str) else settings.driver,
        seed=np.uint64(settings.seed),
        sites=math.prod(lattice),
        columns=sizes.sides[-1],
        plane_size=sizes.plane_size,
        strides=(along_x, along_y, along_z),
        rows=rows,
        border=_border_table(sizes),
        seams=_seam_table(sizes, lattice[0]),
        pins=_pin_table(settings, use, rows, sizes.lanes),
        walls=_wall_plane(settings.walls, use, sizes),
    )


def _border_table(sizes: Sizes) -> Table:
    """The copies of whole rows and layers that fill the border. The ends of each row are filled apart."""
    copies = [np.empty((0, 3), np.int64)]
    for axis, side in enumerate(sizes.sides[:-1]):
        starts = sizes.inside(axis)
        stride = sizes.strides[axis]
        lengths = np.full(len(starts), stride)
        # Index 0 repeats the last index inside, and the index after the last repeats the first.
        for to, origin in [(0, side), (side + 1, 1)]:
            copies.append(np.column_stack([starts + to * stride, starts + origin * stride, lengths]))
    return np.concatenate(copies)


def _seam_table(sizes: Sizes, length: int) -> Table:
    """For STRIPS: where to find the neighbours of the two outer strips, if the first axis has this length."""
    height = sizes.sides[0]
    stride = sizes.strides[0]
    before_first_strip = length - 1
    after_last_strip = (8 * height) % length
    seams = []
    for border_index, neighbour in [(0, before_first_strip), (height + 1, after_last_strip)]:
        strip, index_in_strip = divmod(neighbour, height)
        to = sizes.vector + border_index * stride
        origin = sizes.vector + (index_in_strip + 1) * stride
        seams.append([to, origin, stride, strip])
    return np.array(seams, np.int64)


def _pin_table(settings: Settings, use: int, rows: Table, lanes: int) -> Table:
    """For each word that holds a source or a sink: the bits to clear, and then the bits to set."""
    is_pin = settings.sources | settings.sinks
    if not is_pin.any():
        return np.empty((0, 3), np.int64)

    def as_words(mask: NDArray[np.bool_]) -> NDArray[Any]:
        if use == STRIPS:
            return _fold(_strips(mask)).reshape(len(rows), -1)
        return (mask * np.int8(-1)).reshape(len(rows), -1)  # -1 has every bit set.

    to_clear = as_words(is_pin)
    to_set = as_words(settings.sources)
    row, column = np.nonzero(to_clear)
    return np.column_stack([rows[row] + column * lanes, to_clear[row, column], to_set[row, column]])


def _wall_plane(walls: NDArray[np.bool_], use: int, sizes: Sizes) -> Words | None:
    """The walls as one more plane. They never change, so all times and runs share it."""
    if not walls.any():
        return None  # Even an empty array would take time to compile, in every function.
    plane = _aligned_zeros(sizes.plane_size, use, sizes.vector)
    # These two are views, so writing to them fills the plane.
    sites = plane[sizes.vector : -sizes.vector].reshape(*sizes.padded, sizes.lanes)
    with_border = sites[tuple(slice(side + 2) for side in sizes.sides)]

    # The mask gets a border from its opposite edges. The last strips may run on beyond that border.
    padded = walls
    for axis, side in enumerate(sizes.sides):
        length = 8 * side if use == STRIPS and axis == 0 else side
        padded = _wrapped(padded, axis, -1, length + 1)

    if use == STRIPS:
        height = sizes.sides[0]
        strips = [padded[first : first + height + 2] for first in range(0, 8 * height, height)]
        with_border[..., 0] = _fold(np.array(strips, np.uint8))
    else:
        with_border[padded] = np.iinfo(plane.dtype).max  # Every bit is set.
    return plane


def _strip_shape(lattice: tuple[int, ...]) -> list[int]:
    return [math.ceil(lattice[0] / 8), *lattice[1:]]


def _strips(lattice: NDArray[Any]) -> NDArray[np.uint8]:
    """The lattice as `[strip, *site]`. Where the lattice runs out, the last strips go round it again."""
    shape = _strip_shape(lattice.shape)
    end_to_end = _wrapped(lattice.astype(np.uint8, copy=False), 0, 0, 8 * shape[0])
    return end_to_end.reshape(8, *shape)


def _wrapped(lattice: NDArray[Any], axis: int, start: int, stop: int) -> NDArray[Any]:
    """The indices from `start` to `stop` along an axis, where those beyond its ends go round the lattice.

    They must include the whole lattice. `np.pad` gives the same, but takes far longer on a small array.
    """
    before = lattice.take(np.arange(start, 0), axis, mode="wrap")
    after = lattice.take(np.arange(lattice.shape[axis], stop), axis, mode="wrap")
    return np.concatenate([before, lattice, after], axis)


def _fold(strips: NDArray[Any]) -> NDArray[np.uint8]:
    """Eight strips of 0 and 1, `[strip, *site]`, as one byte for each site. Strip 0 goes into bit 0."""
    return np.einsum("s,s...->...", _BIT_OF_STRIP, strips)  # The sum, over s, of each bit times its strip.


def allocate(layout: Layout) -> Words:
    """Both sets of planes, full of zeros."""
    return _aligned_zeros(2 * (layout.ndim + 1) * layout.plane_size, layout.use, layout.vector)


def _aligned_zeros(size: int, use: int, words_in_vector: int) -> Words:
    """`size` words, at an address that is a multiple of the vector's width."""
    memory = np.zeros(size + words_in_vector, _WORD_TYPES[use])
    address = memory.ctypes.data // memory.itemsize  # In words.
    skipped = -address % words_in_vector
    return memory[skipped : skipped + size]


@inline
def planes_at(layout: Layout, time: int) -> int:
    """Where in `words` the planes of `time` begin."""
    return (time & 1) * (layout.ndim + 1) * layout.plane_size


def fill(words: Words, y: NDArray[np.uint8], time: int) -> None:
    """Put the states `y` into the planes of `time`, as STRIPS."""
    sizes = Sizes(y.shape, STRIPS)
    planes = words.reshape(2, y.ndim + 1, sizes.plane_size)[time & 1]
    inside_border = tuple(slice(1, side + 1) for side in sizes.sides)
    bit_of_state = [y.ndim, *range(y.ndim)]  # For s, X, Y and Z.
    strips = _strips(y)
    for plane, bit in zip(planes, bit_of_state, strict=True):
        padded = plane[sizes.vector : -sizes.vector].reshape(sizes.padded)
        padded[inside_border] = _fold((strips >> bit) & 1)
