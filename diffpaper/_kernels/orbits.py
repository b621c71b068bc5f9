"""The work behind `evolve`: one run, with its states read out."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from .._shared.jobs import Job, Times, Work
from .budget import steps_in_budget
from .jit import inline, kernel
from .layout import STRIPS, Layout, Settings, Words, allocate, fill, lay_out, planes_at
from .step import advance
from .vector import Vector, load, store

MOST_STATES = 2**25  # How many states one job may read out, unless a single frame has more.

States = NDArray[np.uint8]


def record_orbit(y: States, start: int, times: Times, settings: Settings, run: int) -> tuple[States, Work]:
    """An array `[frame, *site]`, and the work that fills it from the states `y` at time `start`.

    The jobs write straight into the array, so they must run in this process.
    """
    layout = lay_out(settings, STRIPS)
    words = allocate(layout)
    fill(words, y, start)
    size = len(times) * y.size
    states = np.empty(size + layout.vector, np.uint8)
    job = _OrbitJob(
        layout=layout,
        times=times,
        most_steps=steps_in_budget(layout, words.nbytes),
        most_frames=max(1, MOST_STATES // y.size),
        runs=range(run, run + 1),
        time=start,
        words=words,
        states=states,
    )
    work = Work(lambda _: iter([job]), int(times[-1]) - start, words.nbytes, words.nbytes)
    return states[:size].reshape(len(times), *y.shape), work


@dataclass(frozen=True, eq=False, kw_only=True)
class _OrbitJob(Job):
    layout: Layout
    words: Words
    states: States  # The whole orbit, flat.

    def run_until(self, stop: int, times: Times) -> tuple[States, Self]:
        unwritten = self.states[self.frame * self.layout.sites :]
        _record(self.words, self.layout, self.runs.start, self.time, stop, times, unwritten)
        return self.states[:0], self  # There is nothing to hand over: the states are already in place.


@kernel
def _record(
    words: Words, layout: Layout, run: int, start: int, stop: int, times: Times, states: States
) -> None:
    """Take one run from time `start` to time `stop`, and write its states at each of `times`.

    `words` holds the run as STRIPS, and is advanced in place. `states` is `[frame, site]` made flat, with
    one vector to spare at its end.
    """
    time = start
    for frame in range(len(times)):
        advance(words, layout, run, time, times[frame])
        time = times[frame]
        _unfold(words, layout, time, states, frame * layout.sites)
    advance(words, layout, run, time, stop)


@inline
def _unfold(words: Words, layout: Layout, time: int, states: States, frame_start: int) -> None:
    """Write the states at `time` to `states`, from `frame_start` on.

    Whole vectors are written, so a write can run past the end of its row. The next write corrects that.
    """
    sites_in_strip = layout.columns * len(layout.rows)
    for strip in range(8):
        for row in range(len(layout.rows)):
            first_site = strip * sites_in_strip + row * layout.columns
            columns = min(layout.columns, layout.sites - first_site)  # The last strips run past the lattice.
            for column in range(0, columns, layout.vector):
                at = planes_at(layout, time) + layout.rows[row] + column
                y = _move_bit(load(words, layout, at), strip, layout.ndim)  # s is the state's highest bit.
                for axis in range(layout.ndim):
                    low_bit = load(words, layout, at + (axis + 1) * layout.plane_size)
                    y = y | _move_bit(low_bit, strip, axis)
                store(states, frame_start + first_site + column, y)


@inline
def _move_bit(vector: Vector, source: int, to: int) -> Vector:
    """In every byte, move bit number `source` to bit number `to`, and clear the other bits."""
    return ((vector >> source) & 0x0101010101010101) << to
