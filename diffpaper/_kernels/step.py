"""The compiled rule, for every dimension and use. `_rule.step` is the same rule in plain NumPy.

Start with `advance`, and then `_step`. `layout.py` explains `words`, planes and the border.

A `Vector` holds one variable (s, X, Y or Z) for many sites or many runs, one in each bit. So there is no `if`
on a site's state: `a & b` is "a and b" for all of them at once, `~a` is "not a", and `a ^ b` is "a differs
from b". `load(words, layout, at)` reads the vector that begins at `words[at]`, and `store` writes one.
"""

from __future__ import annotations

import numpy as np

from .coins import toss
from .jit import inline, inner, never_inline, only_if
from .layout import MANY_RUNS, STRIPS, Layout, Words, planes_at
from .ring import can_sweep, step_ends, sweep
from .vector import Vector, copy, load, store


@inner
def advance(words: Words, layout: Layout, run: int, start: int, stop: int) -> None:
    """Take the lattice in `words` from time `start` to time `stop`. Only ideal coins need the `run`."""
    never_inline()  # This is a hint to the compiler, and does no work.
    steps_taken = _sweep_ring(words, layout, start, stop)  # 0, unless the faster path of `ring.py` applies.
    time = start + steps_taken
    while time < stop:
        old = planes_at(layout, time)
        new = planes_at(layout, time + 1)
        _fill_border(words, layout, old)
        _step(words, layout, old, new)
        _pin(words, layout, new)
        time += 1
        _toss_if_coins(words, layout, run, time)


# The rule


@inline
def _step(words: Words, layout: Layout, old: int, new: int) -> None:
    """Compute the planes that begin at `new` from those that begin at `old`, whose border must be filled.

    The loop runs straight through the border and the padding. What it writes there is never used.
    """
    first = (layout.rows[0] // layout.vector) * layout.vector  # Rounded down, to be aligned.
    end = layout.rows[-1] + layout.columns * layout.lanes
    for offset in range(first, end, layout.vector):
        here = old + offset

        # s changes if the site exchanges with a neighbour that holds the other value. A site faces only
        # one neighbour, so at most one of these changes applies. A pair with a wall in it never exchanges.
        s = load(words, layout, here)
        for axis in range(layout.ndim):
            stride = layout.strides[axis]
            if axis == 0 and layout.ndim > 1:
                stride = layout.lanes  # The same number as a constant, which is faster except on a ring.
            behind = _changes(words, layout, here - stride, here, axis)
            s = s ^ (behind & ~_either_is_wall(words, layout, offset - stride, offset))
            ahead = _changes(words, layout, here, here + stride, axis)
            s = s ^ (ahead & ~_either_is_wall(words, layout, offset, offset + stride))

        # X follows the driver along x, Y along y, and Z along z.
        if not layout.coins:
            for axis in range(layout.ndim):
                stride = layout.strides[axis]
                to_its_plane = (axis + 1) * layout.plane_size
                left = load(words, layout, here + to_its_plane - stride)
                centre = load(words, layout, here + to_its_plane)
                right = load(words, layout, here + to_its_plane + stride)
                store(words, new + offset + to_its_plane, _drive(layout.driver, left, centre, right))
        store(words, new + offset, s)


@inline
def _changes(words: Words, layout: Layout, first: int, second: int, axis: int) -> Vector:
    """1 where s changes at both of two neighbours. `second` is the site after `first` along `axis`."""
    # They face each other if X is 1 at the first and 0 at the second ...
    first_X = load(words, layout, first + layout.plane_size)
    second_X = load(words, layout, second + layout.plane_size)
    exchange = first_X & ~second_X
    # ... and both have chosen this axis, as in `_rule.chooses_axis`. For x, Y and Z must be 1. For y, Y must
    # be 0 and Z 1. For z, Y must be 1 and Z 0.
    for bit in range(1, layout.ndim):
        to_its_plane = (bit + 1) * layout.plane_size
        at_first = load(words, layout, first + to_its_plane)
        at_second = load(words, layout, second + to_its_plane)
        if bit == axis:
            exchange = exchange & ~(at_first | at_second)
        else:
            exchange = exchange & (at_first & at_second)
    contents_differ = load(words, layout, first) ^ load(words, layout, second)
    return exchange & contents_differ


@only_if(has_walls=1)
def _either_is_wall(words: Words, layout: Layout, offset: int, next_offset: int) -> Vector:
    return load(layout.walls, layout, offset) | load(layout.walls, layout, next_offset)


@inline
def _drive(driver: int, left: Vector, centre: Vector, right: Vector) -> Vector:
    """The elementary rule with the number `driver`, on every bit.

    Bit number 4·left + 2·centre + right of `driver` is the result.
    """
    if driver == 30:  # A shortcut for the usual case. `ring.py` has this formula too.
        return left ^ (centre | right)
    # Narrow the eight bits of `driver` down to one: by `right`, then by `centre`, and then by `left`.
    if_left_0 = _select(centre, _look_up(driver, right), _look_up(driver >> 2, right))
    if_left_1 = _select(centre, _look_up(driver >> 4, right), _look_up(driver >> 6, right))
    return _select(left, if_left_0, if_left_1)


@inline
def _select(which: Vector, if_0: Vector, if_1: Vector) -> Vector:
    """The bits of `if_0` where `which` is 0, and those of `if_1` where it is 1."""
    return if_0 ^ (which & (if_0 ^ if_1))


@inline
def _look_up(table: int, which: Vector) -> Vector:
    """Bit 0 of `table` where `which` is 0, and bit 1 of `table` where it is 1."""
    if_0 = -(table & 1)  # The minus sign spreads the bit: -0 has no bit set, and -1 has every bit set.
    if_1 = -((table >> 1) & 1)
    return _select(which, if_0, if_1)


@inline
def _pin(words: Words, layout: Layout, planes: int) -> None:
    """Fill the sources and empty the sinks, in the set of planes that begins at `planes`."""
    for n in range(len(layout.pins)):
        at = planes + layout.pins[n, 0]
        to_clear = layout.pins[n, 1]
        to_set = layout.pins[n, 2]
        if layout.use == MANY_RUNS:
            zeros = load(words, layout, at) & 0  # A whole vector is one site, so all its bits are cleared.
            store(words, at, zeros | to_set)
        else:
            words[at] = (words[at] & ~to_clear) | to_set


@only_if(coins=1)
def _toss_if_coins(words: Words, layout: Layout, run: int, time: int) -> None:
    toss(words, layout, run, time)


# The border


@inline
def _fill_border(words: Words, layout: Layout, planes: int) -> None:
    """Copy each edge to the border beyond the opposite edge, in the set of planes at `planes`."""
    for variable in range(layout.ndim + 1):
        plane_start = planes + variable * layout.plane_size
        for offset in layout.rows:
            _fill_row_ends(words, layout, plane_start + offset)
        for n in range(len(layout.border)):
            to = plane_start + layout.border[n, 0]
            origin = plane_start + layout.border[n, 1]
            copy(words, to, origin, layout.border[n, 2])
        _join_strips(words, layout, plane_start)


@inline
def _fill_row_ends(words: Words, layout: Layout, first: int) -> None:
    """Fill the border at both ends of the row whose first site is at `first`."""
    one_site = layout.lanes  # In words.
    last = first + (layout.columns - 1) * one_site
    copy(words, first - one_site, last, one_site)
    copy(words, last + one_site, first, one_site)


@only_if(use=STRIPS)
def _join_strips(words: Words, layout: Layout, plane_start: int) -> None:
    """Make each strip's border meet the next strip. So far it meets the strip's own other end.

    A shift by one bit does that for seven strips. The bit that comes free is taken from `layout.seams`.
    The indices are unsigned and the bit numbers cut to 0 ... 7 so that the loops can use vectors.
    """
    length = layout.seams[0, 2]  # A row of `seams` is (to, from, length, bit).

    # The border before each strip takes the end of the strip in the bit below.
    border = plane_start + layout.seams[0, 0]
    origin = plane_start + layout.seams[0, 1]
    origin_bit = layout.seams[0, 3] & 7
    for i in range(length):
        to = np.uintp(border + i)
        before_first_strip = (words[np.uintp(origin + i)] >> origin_bit) & 1
        words[to] = (words[to] << 1) | before_first_strip

    # The border after each strip takes the start of the strip in the bit above.
    border = plane_start + layout.seams[1, 0]
    origin = plane_start + layout.seams[1, 1]
    origin_bit = layout.seams[1, 3] & 7
    for i in range(length):
        to = np.uintp(border + i)
        after_last_strip = (words[np.uintp(origin + i)] >> origin_bit) & 1
        words[to] = (words[to] >> 1) | (after_last_strip << 7)


# The faster path of `ring.py`


@only_if(use=MANY_RUNS, ndim=1, coins=0, has_walls=0)
def _sweep_ring(words: Words, layout: Layout, start: int, stop: int) -> int:
    """Go as far towards `stop` as the faster path can, and return the number of steps taken."""
    sweeps = (stop - start) // 2 if can_sweep(layout) else 0
    now = planes_at(layout, start)
    halfway = planes_at(layout, start + 1)
    row = layout.rows[0]
    for _ in range(sweeps):
        _fill_row_ends(words, layout, now + row)  # s
        _fill_row_ends(words, layout, now + row + layout.plane_size)  # X
        step_ends(words, layout, now, halfway)
        _pin(words, layout, halfway)
        sweep(words, layout, now, halfway)
        _pin(words, layout, now)
    return 2 * sweeps
