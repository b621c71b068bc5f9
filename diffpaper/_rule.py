"""The rule in plain NumPy, and its table. The compiled kernels are tested against this.

A site's state is a number whose binary digits are the particle s and the *low bits*:

    1D:  y = 2s + X          2D:  y = 4s + 2Y + X          3D:  y = 8s + 4Z + 2Y + X

As in the paper, the letter y is both a state and the name of an axis. In the code `y` is always a state, and
`axis` is 0, 1 or 2 for the axes x, y and z. The low bit of an axis is bit number `axis` of the state.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._shared import checks
from ._shared.sites import Mask, Sites, as_mask


class Direction(NamedTuple):
    """Where one of the paper's axes lies in an array."""

    array_axis: int
    forward: int  # +1 if the next site along the axis has a higher index, and -1 if it has a lower one.


# Arrays are laid out like images, [layer, row, column]. So x is the array's last axis.
# The y axis points up, and so it runs against the rows.
DIRECTIONS = (Direction(-1, +1), Direction(-2, -1), Direction(-3, +1))


def step(y: ArrayLike, *, driver: int = 30, walls: Sites = None) -> NDArray[np.uint8]:
    """Apply the rule once, in plain NumPy: equations (1) and (3) of the paper.

    Each site faces one of its neighbours. On a ring it faces right if its bit X is 1, and left if X is 0.
    Two neighbours that face each other exchange their contents s. Then X follows the driver.

    This function is written to be read. The public `diffpaper.step`, in `_step.py`, gives the same states
    with compiled code. Its help describes the arguments, and lists the directions in 2D and 3D.
    """
    states = checks.as_states(y)
    driver = checks.as_rule_number(driver)
    is_wall = as_mask("walls", walls, states.shape)
    checks.warn_if_pattern(y, states)
    ndim = states.ndim
    s = states >> ndim
    X = states & 1

    # Neighbours that face each other exchange contents. On a ring there is only the one axis.
    new_s = s
    for axis in range(ndim):
        on_this_axis = chooses_axis(states, axis, ndim) & ~is_wall
        faces_forward = on_this_axis & (X == 1)
        faces_back = on_this_axis & (X == 0)
        new_s = np.where(faces_forward & ahead(faces_back, axis), ahead(s, axis), new_s)
        new_s = np.where(faces_back & behind(faces_forward, axis), behind(s, axis), new_s)

    # X follows the driver along x, Y along y, and Z along z.
    new_low_bits = np.zeros_like(states)
    for axis in range(ndim):
        bit = (states >> axis) & 1
        new_bit = elementary(driver, behind(bit, axis), bit, ahead(bit, axis))
        new_low_bits |= new_bit << axis

    return ((new_s << ndim) | new_low_bits).astype(np.uint8)


def low_bits(y: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """The states without their particles: X, or 2Y + X, or 4Z + 2Y + X."""
    return y & (2**y.ndim - 1)


def ahead(values: NDArray[Any], axis: int) -> NDArray[Any]:
    """For each site, the value at the next site along `axis`. On a ring that is the right neighbour."""
    direction = DIRECTIONS[axis]
    return np.roll(values, -direction.forward, direction.array_axis)


def behind(values: NDArray[Any], axis: int) -> NDArray[Any]:
    """For each site, the value at the site before it along `axis`. On a ring that is the left neighbour."""
    direction = DIRECTIONS[axis]
    return np.roll(values, direction.forward, direction.array_axis)


def chooses_axis(y: NDArray[Any], axis: int, ndim: int) -> NDArray[np.bool_]:
    """Whether each site faces along `axis`.

    Y and Z decide. If both are 1, the site chooses x. If only Y is 0 it chooses y, and if only Z is 0 it
    chooses z. If both are 0 it rests. A bit that the lattice does not have counts as 1.
    """
    chosen = np.ones(y.shape, bool)
    for bit in range(1, ndim):
        wanted = 0 if bit == axis else 1
        chosen &= ((y >> bit) & 1) == wanted
    return chosen


def elementary(number: int, left: NDArray[Any], centre: NDArray[Any], right: NDArray[Any]) -> NDArray[Any]:
    """The elementary rule with this Wolfram number, on arrays of 0 and 1.

    The three bits spell a case from 0 to 7, and that binary digit of `number` is the result.
    """
    case = 4 * left + 2 * centre + right
    return (np.uint8(number) >> case) & 1


def facing(ndim: int) -> NDArray[np.int64]:
    """For each state, the way to the neighbour that it faces: `[state, array axis]`. It is 0 if it rests."""
    states = np.arange(2 ** (ndim + 1))
    sign = np.where(states & 1, +1, -1)
    ways = np.zeros((len(states), ndim), np.int64)
    for axis, direction in enumerate(DIRECTIONS[:ndim]):
        chosen = chooses_axis(states, axis, ndim)
        ways[chosen, direction.array_axis] = direction.forward * sign[chosen]
    return ways


def follow(states: NDArray[np.uint8], starts: NDArray[np.int64], walls: Mask) -> NDArray[np.int64]:
    """Where the walkers from the sites `starts`, `[walker, array axis]`, are in each frame of `states`.

    The result is `[frame, walker, array axis]`, and is not wrapped round the lattice.
    """
    shape = walls.shape
    way_of_state = facing(len(shape))
    has_walls = walls.any()
    places = np.empty((len(states), *starts.shape), np.int64)
    places[0] = starts
    for frame, y in enumerate(states[:-1]):
        here = places[frame]
        site = np.ravel_multi_index(tuple(here.T), shape, mode="wrap")  # The number of each walker's site.
        way = way_of_state.take(y.take(site), axis=0)

        there = here + way
        neighbour = np.ravel_multi_index(tuple(there.T), shape, mode="wrap")
        neighbours_way = way_of_state.take(y.take(neighbour), axis=0)

        exchanges = (neighbours_way == -way).all(axis=1)  # The two sites face each other.
        if has_walls:
            exchanges &= ~(walls.take(site) | walls.take(neighbour))
        places[frame + 1] = np.where(exchanges[:, np.newaxis], there, here)
    return places


def rule_table(ndim: int = 1, *, driver: int = 30) -> NDArray[np.uint8]:
    """Give the next state of a site for every state of its neighbourhood. In 1D this is the paper's Table 1.

    Parameters
    ----------
    ndim : {1, 2}, default 1
        The dimension of the lattice.
    driver : int, default 30
        The number, from 0 to 255, of the elementary rule that the low bits X and Y follow.

    Returns
    -------
    array of uint8
        In 1D the shape is (4, 4, 4), and the index is ``[left, centre, right]``.
        In 2D the shape is (8, 8, 8, 8, 8), and the index is ``[centre, top, right, bottom, left]``.

    Examples
    --------
    >>> import diffpaper as dp
    >>> table = dp.rule_table()
    >>> print(table[3, 0, 0])
    3
    """
    ndim = checks.as_whole_number("ndim", ndim, 1, 2, why="the 3D table would have 16^7 entries")
    # We set all the neighbourhoods side by side in one lattice, take a step, and read each centre.
    if ndim == 1:
        left, centre, right = np.indices((4, 4, 4))
        patches = np.stack([left, centre, right], axis=-1)
        later = step(patches.reshape(-1), driver=driver).reshape(patches.shape)
        return later[..., 1].copy()

    centre, top, right, bottom, left = np.indices((8,) * 5)
    patches = np.zeros((*centre.shape, 3, 3), np.uint8)
    patches[..., 0, 1] = top
    patches[..., 1, 0] = left
    patches[..., 1, 1] = centre
    patches[..., 1, 2] = right
    patches[..., 2, 1] = bottom
    later = step(patches.reshape(-1, 3), driver=driver).reshape(patches.shape)
    return later[..., 1, 1].copy()
