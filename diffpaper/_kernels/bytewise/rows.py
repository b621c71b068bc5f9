"""The rule, for one row of bytes at a time.

A byte holds the site's state, plus `WALL` if the site is a wall. The compiler turns the loop over a row into
vector instructions, as long as that loop has no branch that depends on a site.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from ..jit import inline, inner, kernel

WALL = 16  # The bit above the highest state, which is 15.

Byte = np.uint8
Bytes = NDArray[np.uint8]

# Each of the next three functions reads the lattice `y`, and writes the next states to `new`. Both must be
# in C order, with at least 3 sites on each side. A row stands in for any neighbour that the lattice lacks.


def _step_ring(y: Bytes, driver: int, new: Bytes) -> None:
    _step_row(1, driver, y, (y, y, y, y), new)


def _step_plane(y: Bytes, driver: int, new: Bytes) -> None:
    rows = len(y)
    for row in range(rows):
        here = y[row]
        below = y[(row + 1) % rows]
        above = y[row - 1]
        _step_row(2, driver, here, (below, above, here, here), new[row])


def _step_space(y: Bytes, driver: int, new: Bytes) -> None:
    layers, rows, _ = y.shape
    for layer in range(layers):
        for row in range(rows):
            below = y[layer, (row + 1) % rows]
            above = y[layer, row - 1]
            layer_before = y[layer - 1, row]
            layer_after = y[(layer + 1) % layers, row]
            _step_row(3, driver, y[layer, row], (below, above, layer_before, layer_after), new[layer, row])


_BY_DIMENSION = {1: _step_ring, 2: _step_plane, 3: _step_space}
_FROM_PYTHON = {ndim: kernel(function) for ndim, function in _BY_DIMENSION.items()}
STEP_FROM_COMPILED = {ndim: inner(function) for ndim, function in _BY_DIMENSION.items()}


def step_once(states: Bytes, driver: int, is_wall: NDArray[np.bool_] | None) -> Bytes:
    """The next states. `states` must be in C order."""
    if is_wall is not None:
        states = np.bitwise_or(states, np.uint8(WALL) * is_wall, order="C")
    elif not states.flags.writeable:
        states = states.copy()  # numba would compile the kernel again for a read-only array.
    new = np.empty_like(states)
    _FROM_PYTHON[states.ndim](states, driver, new)
    return new


@inline
def _step_row(ndim: int, driver: int, row: Bytes, beside: tuple[Bytes, ...], new: Bytes) -> None:
    """Step one row. `beside` has the rows behind and ahead along y, and then those along z.

    This is copied into its callers, where `ndim` is a constant. Otherwise it would be several times slower.
    """
    last = len(row) - 1
    for column in range(1, last):
        new[column] = _next_state(ndim, driver, row, beside, column - 1, column, column + 1)
    # The two ends are neighbours. Inside the loop, they would need a branch.
    new[0] = _next_state(ndim, driver, row, beside, last, 0, 1)
    new[last] = _next_state(ndim, driver, row, beside, last - 1, last, 0)


@inline
def _next_state(
    ndim: int, driver: int, row: Bytes, beside: tuple[Bytes, ...], left: int, column: int, right: int
) -> int:
    """The next state of `row[column]`, whose neighbours in the row are in the columns `left` and `right`."""
    at = np.uintp(column)  # For a signed index, numba would add a branch that counts from the end.
    here = row[at]
    below, above, layer_before, layer_after = beside
    behind = (row[np.uintp(left)], below[at], layer_before[at])  # Along x, y and z.
    ahead = (row[np.uintp(right)], above[at], layer_after[at])

    # A site faces only one neighbour, so at most one of these changes applies.
    changes = _changes(ndim, 0, behind[0], here) | _changes(ndim, 0, here, ahead[0])
    if ndim >= 2:
        changes |= _changes(ndim, 1, behind[1], here) | _changes(ndim, 1, here, ahead[1])
    if ndim == 3:
        changes |= _changes(ndim, 2, behind[2], here) | _changes(ndim, 2, here, ahead[2])
    # An exchange flips the particle bit s only if the two sites have different s. The `^` does that flip.
    particle_bit = 1 << ndim
    new_particle = (here ^ changes) & particle_bit

    # We take X from the neighbours along x, Y from those along y, and Z from those along z.
    # Then the driver can work on all the low bits at once.
    bits_behind = (behind[0] & 1) | (behind[1] & 2) | (behind[2] & 4)
    bits_ahead = (ahead[0] & 1) | (ahead[1] & 2) | (ahead[2] & 4)
    new_low_bits = _drive(driver, bits_behind, here, bits_ahead) & (particle_bit - 1)
    return new_particle | new_low_bits


@inline
def _changes(ndim: int, axis: int, first: int, second: int) -> int:
    """The bits in which two neighbours differ, if they face each other, and otherwise 0.

    `second` is the site after `first` along `axis`.
    """
    # As in `_rule.chooses_axis`, a site chooses an axis if its Y and Z are 1, except for that axis's own bit.
    # X then says which way the site faces. In 2D, `faces_forward` and `faces_back` are 3 and 2 along x
    # (axis 0), and 1 and 0 along y (axis 1). The help of `diffpaper.step` lists these values for every
    # dimension. Forward is right along x, and up along y.
    low_bits = (1 << ndim) - 1
    faces_forward = (low_bits & ~(1 << axis)) | 1
    faces_back = faces_forward - 1
    # We compare the bit `WALL` too. So a wall equals neither value, and faces no neighbour.
    first_faces_second = (first & (low_bits | WALL)) == faces_forward
    second_faces_first = (second & (low_bits | WALL)) == faces_back
    # True counts as 1, and False as 0. So the product does the work of an `if`, without a branch.
    return (first ^ second) * (first_faces_second & second_faces_first)


# The driver, as in `_kernels/step.py`, but with every result cut to one byte. With the functions of that
# file, the compiler would work with 64 bits for each site, which is up to ten times slower.


@inline
def _drive(driver: int, left: Byte, centre: Byte, right: Byte) -> Byte:
    """The elementary rule on every bit. Bit number 4·left + 2·centre + right of `driver` is the result."""
    if driver == 30:  # A shortcut for the usual case.
        return np.uint8(left ^ (centre | right))
    if_left_0 = _select(centre, _look_up(driver, right), _look_up(driver >> 2, right))
    if_left_1 = _select(centre, _look_up(driver >> 4, right), _look_up(driver >> 6, right))
    return _select(left, if_left_0, if_left_1)


@inline
def _select(which: Byte, if_0: Byte, if_1: Byte) -> Byte:
    """The bits of `if_0` where `which` is 0, and those of `if_1` where it is 1."""
    return np.uint8(if_0 ^ (which & (if_0 ^ if_1)))


@inline
def _look_up(table: int, which: Byte) -> Byte:
    """Bit 0 of `table` where `which` is 0, and bit 1 of `table` where it is 1."""
    if_0 = np.uint8(255) if table & 1 else np.uint8(0)
    if_1 = np.uint8(255) if table & 2 else np.uint8(0)
    return _select(which, if_0, if_1)
