"""The compiled rule: one step for every dimension and every width of site (see `_layout`).

Kernels know arrays and nothing else, and check nothing. `_rule.step` is the same rule in plain NumPy.
"""

import numpy as np
from numpy.typing import NDArray

from ._coins import toss
from ._jit import inline, kernel, never_inline
from ._layout import LABELS, PAIR, STRIPS, Cells, Layout, planes_at
from ._ring import can_sweep, step_ends, sweep
from ._vector import BYTES, Vector, copy, load, splat, store

COINS = -1  # The `driver` that stands for ideal coins.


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
    return _select(which, splat(table & 1 != 0), splat(table & 2 != 0))


@inline
def _flips(cells: Cells, at: int, ahead: int, plane: int, axis: int, ndim: int) -> Vector:
    """The bits of s that change when the site `at` trades with the site `ahead` of it along `axis`."""
    trade = load(cells, at + plane) & ~load(cells, ahead + plane)
    for other in range(1, ndim):
        mine, theirs = load(cells, at + (other + 1) * plane), load(cells, ahead + (other + 1) * plane)
        trade = trade & (~(mine | theirs) if other == axis else mine & theirs)
    return trade & (load(cells, at) ^ load(cells, ahead))


@inline
def _step(cells: Cells, layout: Layout, ndim: int, driver: int, old: int, new: int) -> None:
    """Compute the planes at `new` from those at `old`. Callers give `ndim` as a constant, to unroll it."""
    plane, rows = layout.plane, layout.rows
    for offset in range(rows[0] // BYTES * BYTES, rows[-1] + layout.columns * layout.width, BYTES):
        at = old + offset
        s = load(cells, at)
        for axis in range(ndim):
            stride = layout.strides[axis]
            s = s ^ _flips(cells, at - stride, at, plane, axis, ndim)
            s = s ^ _flips(cells, at, at + stride, plane, axis, ndim)
        for axis in range(ndim):
            stride, bits = layout.strides[axis], at + (axis + 1) * plane
            driven = _drive(driver, load(cells, bits - stride), load(cells, bits), load(cells, bits + stride))
            store(cells, bits - old + new, driven)
        store(cells, new + offset, s)


@inline
def _wrap_rows(cells: Cells, layout: Layout, start: int, width: int) -> None:
    length = layout.columns * width
    for offset in layout.rows:
        copy(cells, start + offset - width, start + offset + length - width, width)
        copy(cells, start + offset + length, start + offset, width)


@inline
def _join_strips(cells: Cells, seams: NDArray[np.int64], start: int) -> None:
    """Each strip has been wrapped onto itself; shift the border's bits so that it meets the next strip."""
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
        if layout.width == STRIPS:  # Spelt out, because a copy of constant width is a single move.
            _wrap_rows(cells, layout, start, STRIPS)
        elif layout.width == LABELS:
            _wrap_rows(cells, layout, start, LABELS)
        elif layout.width == PAIR:
            _wrap_rows(cells, layout, start, PAIR)
        else:
            _wrap_rows(cells, layout, start, BYTES)
        for n in range(len(layout.border)):
            copy(cells, start + layout.border[n, 0], start + layout.border[n, 1], layout.border[n, 2])
        if layout.width == STRIPS:
            _join_strips(cells, layout.seams, start)


@inline
def _pin(cells: Cells, layout: Layout, base: int) -> None:
    for n in range(len(layout.pins)):
        at, clear, fill = base + layout.pins[n, 0], layout.pins[n, 1], layout.pins[n, 2]
        if layout.width == BYTES:
            store(cells, at, splat(fill != 0))
        else:
            for i in range(at, at + layout.width):
                cells[i] = cells[i] & ~clear | fill


@kernel
def advance(
    cells: Cells, layout: Layout, driver: int, seed: np.uint64, run: int, start: int, stop: int
) -> None:
    """Take the lattice from time `start` to time `stop`."""
    never_inline()
    time, sweeps = start, can_sweep(layout, driver)
    while sweeps and time + 2 <= stop:
        old, halfway = planes_at(layout, time), planes_at(layout, time + 1)
        _wrap_rows(cells, layout, old, BYTES)
        _wrap_rows(cells, layout, old + layout.plane, BYTES)
        step_ends(cells, layout, old, halfway)
        _pin(cells, layout, halfway)
        sweep(cells, layout, old, halfway)
        _pin(cells, layout, old)
        time += 2
    while time < stop:
        old, new = planes_at(layout, time), planes_at(layout, time + 1)
        _wrap(cells, layout, old)
        if layout.ndim == 1:
            _step(cells, layout, 1, driver, old, new)
        elif layout.ndim == 2:
            _step(cells, layout, 2, driver, old, new)
        else:
            _step(cells, layout, 3, driver, old, new)
        _pin(cells, layout, new)
        time += 1
        if driver == COINS:
            toss(cells, layout, seed, run, time)
