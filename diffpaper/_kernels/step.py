"""The compiled rule: one step for every dimension and use. `_rule.step` is the same in plain NumPy."""

import numpy as np

from .coins import toss
from .jit import inline, inner, never_inline, only_if
from .layout import MANY_RUNS, STRIPS, Cells, Layout, planes_at
from .ring import can_sweep, step_ends, sweep
from .vector import Vector, copy, load, splat, store


@inline
def _select(which: Vector, if_0: Vector, if_1: Vector) -> Vector:
    return if_0 ^ (which & (if_0 ^ if_1))


@inline
def _drive(driver: int, left: Vector, centre: Vector, right: Vector) -> Vector:
    """An elementary rule on every bit."""
    if driver == 30:
        return left ^ (centre | right)
    return _select(
        left,
        _select(centre, _pick(driver, right), _pick(driver >> 2, right)),
        _select(centre, _pick(driver >> 4, right), _pick(driver >> 6, right)),
    )


@inline
def _pick(table: int, which: Vector) -> Vector:
    return _select(which, splat(-(table & 1)), splat(-(table >> 1 & 1)))


@inline
def _flips(cells: Cells, at: int, ahead: int, plane: int, axis: int, ndim: int) -> Vector:
    """The bits of s that change when the site `at` trades with the site `ahead` of it along `axis`."""
    trade = load(cells, at + plane) & ~load(cells, ahead + plane)
    for other in range(1, ndim):
        mine, theirs = load(cells, at + (other + 1) * plane), load(cells, ahead + (other + 1) * plane)
        trade = trade & (~(mine | theirs) if other == axis else mine & theirs)
    return trade & (load(cells, at) ^ load(cells, ahead))


@inline
def _step(cells: Cells, layout: Layout, old: int, new: int) -> None:
    """Compute the planes at `new` from those at `old`."""
    ndim, plane, rows, vector = layout.ndim, layout.plane, layout.rows, layout.vector
    for offset in range(rows[0] // vector * vector, rows[-1] + layout.columns * layout.lanes, vector):
        at = old + offset
        s = load(cells, at)
        for axis in range(ndim):
            stride = layout.strides[axis]
            s = s ^ _flips(cells, at - stride, at, plane, axis, ndim)
            s = s ^ _flips(cells, at, at + stride, plane, axis, ndim)
        if not layout.coins:
            for axis in range(ndim):
                stride, bits = layout.strides[axis], at + (axis + 1) * plane
                left, right = load(cells, bits - stride), load(cells, bits + stride)
                store(cells, bits - old + new, _drive(layout.driver, left, load(cells, bits), right))
        store(cells, new + offset, s)


@inline
def _wrap_row(cells: Cells, layout: Layout, at: int) -> None:
    length = layout.columns * layout.lanes
    copy(cells, at - layout.lanes, at + length - layout.lanes, layout.lanes)
    copy(cells, at + length, at, layout.lanes)


@only_if(use=STRIPS)
def _join_strips(cells: Cells, layout: Layout, start: int) -> None:
    """Each strip has been wrapped onto itself; shift the border's bits so that it meets the next strip."""
    seams = layout.seams
    before, last, length, last_bit = start + seams[0, 0], start + seams[0, 1], seams[0, 2], seams[0, 3]
    after, first, first_bit = start + seams[1, 0], start + seams[1, 1], seams[1, 3]
    for i in range(length):
        to = np.uintp(before + i)
        cells[to] = cells[to] << 1 | cells[np.uintp(last + i)] >> (last_bit & 7) & 1
    for i in range(length):
        to = np.uintp(after + i)
        cells[to] = cells[to] >> 1 | cells[np.uintp(first + i)] >> (first_bit & 7) << 7


@inline
def _wrap(cells: Cells, layout: Layout, base: int) -> None:
    """Copy each edge to the border beyond the opposite edge."""
    for variable in range(layout.ndim + 1):
        start = base + variable * layout.plane
        for offset in layout.rows:
            _wrap_row(cells, layout, start + offset)
        for n in range(len(layout.border)):
            copy(cells, start + layout.border[n, 0], start + layout.border[n, 1], layout.border[n, 2])
        _join_strips(cells, layout, start)


@inline
def _pin(cells: Cells, layout: Layout, base: int) -> None:
    for n in range(len(layout.pins)):
        at, clear, fill = base + layout.pins[n, 0], layout.pins[n, 1], layout.pins[n, 2]
        if layout.use == MANY_RUNS:
            store(cells, at, splat(fill))
        else:
            cells[at] = cells[at] & ~clear | fill


@only_if(use=MANY_RUNS, ndim=1, coins=0)
def _sweeps(cells: Cells, layout: Layout, start: int, stop: int) -> int:
    """Go as far towards `stop` as the ring's fast path can, and return the number of steps."""
    steps = (stop - start) // 2 * 2 if can_sweep(layout) else 0
    old, halfway, row = planes_at(layout, start), planes_at(layout, start + 1), layout.rows[0]
    for _ in range(steps // 2):
        _wrap_row(cells, layout, old + row)
        _wrap_row(cells, layout, old + row + layout.plane)
        step_ends(cells, layout, old, halfway)
        _pin(cells, layout, halfway)
        sweep(cells, layout, old, halfway)
        _pin(cells, layout, old)
    return steps


@only_if(coins=1)
def _toss_again(cells: Cells, layout: Layout, run: int, time: int) -> None:
    toss(cells, layout, run, time)


@inner
def advance(cells: Cells, layout: Layout, run: int, start: int, stop: int) -> None:
    """Take the lattice from time `start` to time `stop`."""
    never_inline()
    time = start + _sweeps(cells, layout, start, stop)
    while time < stop:
        old, new = planes_at(layout, time), planes_at(layout, time + 1)
        _wrap(cells, layout, old)
        _step(cells, layout, old, new)
        _pin(cells, layout, new)
        time += 1
        _toss_again(cells, layout, run, time)
