"""Run the rule and read it out: one run's states, many runs' counts, or walkers' displacements."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .coins import toss
from .jit import inline, kernel
from .layout import Cells, Layout, planes_at
from .step import advance
from .vector import VECTOR, Vector, load, splat, store

Array = NDArray[Any]
Span = tuple[int, int]  # From and to.
Times = NDArray[np.int64]  # Distinct, and rising.


@inline
def _move_bit(vector: Vector, source: int, to: int) -> Vector:
    """In every byte, move bit number `source` to bit number `to` and clear the rest."""
    return (vector >> splat(source) & splat(0x0101010101010101)) << splat(to)


@kernel
def record(cells: Cells, layout: Layout, run: int, span: Span, times: Times, states: Array) -> None:
    """Take one run through a span of time, writing its state at each of `times` to flat `states`.

    Whole vectors are written, in rising order, so `states` needs `VECTOR` to spare at its end.
    """
    time, columns, strip = span[0], layout.columns, layout.columns * len(layout.rows)
    for frame, stop in enumerate(times):
        advance(cells, layout, run, time, stop)
        time = stop
        for bit in range(8):
            for row, offset in enumerate(layout.rows):
                site = bit * strip + row * columns
                for i in range(0, min(columns, layout.sites - site), VECTOR):
                    at = planes_at(layout, time) + offset + i
                    y = _move_bit(load(cells, at), bit, layout.ndim)
                    for axis in range(layout.ndim):
                        y = y | _move_bit(load(cells, at + (axis + 1) * layout.plane), bit, axis)
                    store(states, frame * layout.sites + site + i, y)
    advance(cells, layout, run, time, span[1])


@inline
def _ones(word: np.uint64) -> np.uint64:
    """The number of bits set. LLVM knows this loop, and uses one instruction where there is one."""
    count = np.uint64(0)
    while word:
        word &= word - np.uint64(1)
        count += np.uint64(1)
    return count


@inline
def _count(cells: Cells, layout: Layout, time: int, runs: int, counts: Array) -> None:
    """Add to `counts` the particles of the tile's first `runs` runs."""
    lanes, columns = layout.lanes, layout.columns
    for lane in range(min(lanes, -(-runs // 64))):
        wanted = ~np.uint64(0) >> np.uint64(64 - min(64, runs - 64 * lane))
        for row, offset in enumerate(layout.rows):
            at = planes_at(layout, time) + offset + lane
            for i in range(columns):
                counts[np.uintp(row * columns + i)] += _ones(cells[np.uintp(at + i * lanes)] & wanted)


@kernel
def tally(
    cells: Cells, layout: Layout, runs: Span, span: Span, times: Times, particles: Array, counts: Array
) -> None:
    """Take a range of runs through a span of time, adding the occupied sites at `times` to `counts`.

    A span from 0 starts from flat `particles`, a tile of runs at a time. A later one resumes one tile.
    """
    lanes, columns = layout.lanes, layout.columns
    for run in range(runs[0], runs[1], 8 * cells.itemsize * lanes):
        time = span[0]
        if time == 0:
            # A store may overshoot its site: the next one mends that, and the last ends in the border.
            for row, offset in enumerate(layout.rows):
                for i in range(columns):
                    store(cells, offset + i * lanes, splat(-1 if particles[row * columns + i] else 0))
            toss(cells, layout, run, time)
        for frame, stop in enumerate(times):
            advance(cells, layout, run, time, stop)
            time = stop
            _count(cells, layout, time, runs[1] - run, counts[frame])
        advance(cells, layout, run, time, span[1])


@kernel
def follow(
    cells: Cells, layout: Layout, run: int, span: Span, places: Array, moved: Array, spare: Array
) -> bool:
    """Take one run on a lattice with equal sides through a span of time.

    `places[site]` are a site's coordinates, and `moved[site]` how far the walker that is there has come.
    `moved` and `spare` take turns: return whether the answer ends up in `spare`.
    """
    side, swapped = layout.columns, False
    if span[0] == 0:
        toss(cells, layout, run, span[0])
    # In less than half a lap, the shortest way round the ring is the way that a walker really went.
    half = (side - 1) // 2
    for start in range(span[0], span[1], half):
        stop = min(start + half, span[1])
        for row, offset in enumerate(layout.rows):
            for i in range(side):
                cells[planes_at(layout, start) + offset + i] = row * side + i
        advance(cells, layout, run, start, stop)
        for row, offset in enumerate(layout.rows):
            for i in range(side):
                site, origin = row * side + i, cells[planes_at(layout, stop) + offset + i]
                for axis in range(layout.ndim):
                    way = places[site, axis] - places[origin, axis]
                    spare[site, axis] = moved[origin, axis] + way + side * (way < -half) - side * (way > half)
        moved, spare, swapped = spare, moved, not swapped
    return swapped
