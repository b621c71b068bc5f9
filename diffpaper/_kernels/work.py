"""Long work cut into short jobs, each of which takes some runs on for a while and reads them out."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np

from .layout import FEW_RUNS, LABELS, MANY_RUNS, STRIPS, WIDTHS, Layout, allocate, fill, footprint, lay_out
from .readout import Array, Times, follow, record, tally
from .vector import VECTOR

BUDGET = 2**30  # The bytes of lattice that one job may update: some hundredths of a second, tenths at worst.
CACHE = 2**22  # A tile larger than this holds few runs and not many, to stay near the processor.
STATES, COUNTS = 2**25, 2**20  # What one job may read out, unless a single frame has more.
# What a step costs, in passes over the lattice: with a numbered driver, and with a coin for each site.
PASSES = {STRIPS: (4, 128), LABELS: (4, 4), FEW_RUNS: (0.5, 8), MANY_RUNS: (0.5, 8)}
TILE_STEPS = 16  # Starting a tile of runs, or counting it, costs about so many steps.
JOBS_EACH = 8  # Tiles are bundled only so far that each worker still gets so many jobs.
WALKER_BYTES = 36  # For each axis: a site's place, and four copies of its walker's displacement.


class Part(NamedTuple):
    """What one job read out, from this `frame` of the times on, and its steps summed over its runs."""

    run: int
    frame: int
    values: Array
    steps: int


@dataclass(frozen=True, eq=False)
class Job:
    """Take a range of `runs` on from `time`, by at most `stride` steps and `frames` of the `times`."""

    read: Callable[["Job", int, Times], tuple[Array, Any]]  # Goes on; gives values and a new `state`.
    layout: Layout
    times: Times
    stride: int
    frames: int
    state: Any
    runs: tuple[int, int] = (0, 0)
    time: int = 0
    frame: int = 0

    def __call__(self) -> tuple[Part, Self | None]:
        times = self.times[self.frame :][: self.frames]
        stop = min(self.time + self.stride, int(times[-1]))
        times = times[: np.searchsorted(times, stop, "right")]
        values, state = self.read(self, stop, times)
        part = Part(self.runs[0], self.frame, values, (self.runs[1] - self.runs[0]) * (stop - self.time))
        frame = self.frame + len(times)
        return part, replace(self, time=stop, frame=frame, state=state) if frame < len(self.times) else None


class Work(NamedTuple):
    """Nothing large is made before `start` is called with the number of workers."""

    start: Callable[[int], Iterator[Job]]
    steps: int
    lattice_bytes: int
    job_bytes: int


def _first_job(read: Any, layout: Layout, size: int, times: Times, frames: int, state: Any) -> Job:
    """A job with no runs yet. It is tried at once, so that compiling happens where Ctrl-C can stop it."""
    cost = PASSES[layout.use][layout.coins] * size + VECTOR * len(layout.pins)
    job = Job(read, layout, times, max(1, int(BUDGET / cost)), frames, state)
    read(job, 0, times[:0])
    return job


def _record(job: Job, stop: int, times: Times) -> tuple[Array, Any]:
    cells, states = job.state
    record(cells, job.layout, job.runs[0], (job.time, stop), times, states[job.frame * job.layout.sites :])
    return states[:0], job.state


def record_orbit(
    y: Array, times: Times, pins: Array, driver: int | str, seed: np.uint64, run: int
) -> tuple[Array, Work]:
    """An array `[frame, *site]`, and the work for this process that fills it from `y` at `times[0]` on."""
    layout, states = lay_out(pins, STRIPS, driver, seed), np.empty(len(times) * y.size + VECTOR, np.uint8)
    cells, time = allocate(layout), int(times[0])
    fill(cells, y, time)
    first = _first_job(_record, layout, cells.nbytes, times, max(1, STATES // y.size), (cells, states))
    jobs = iter([replace(first, runs=(run, run + 1), time=time)])
    work = Work(lambda _: jobs, int(times[-1]) - time, cells.nbytes, cells.nbytes)
    return states[:-VECTOR].reshape(len(times), *y.shape), work


def _tally(job: Job, stop: int, times: Times) -> tuple[Array, Any]:
    particles, earlier = job.state
    cells, counts = allocate(job.layout), np.zeros((len(times), job.layout.sites), np.uint32)
    if earlier is not None:
        cells[:] = earlier  # A copy is aligned again after pickling, and lets an executor retry.
    tally(cells, job.layout, job.runs, (job.time, stop), times, particles, counts)
    return counts, (particles, cells)


def count_runs(
    start: Array, times: Times, pins: Array, driver: int | str, seed: np.uint64, runs: int
) -> Work:
    """Work whose parts add up to the number of runs with a particle, `[frame, flat site]`."""
    use = MANY_RUNS if footprint(start.shape, MANY_RUNS) <= CACHE else FEW_RUNS
    size, end, frames = footprint(start.shape, use), int(times[-1]), max(1, COUNTS // start.size)

    def jobs(workers: int) -> Iterator[Job]:
        layout, batch = lay_out(pins, use, driver, seed), 8 * WIDTHS[use]
        first = _first_job(_tally, layout, size, times, frames, (start.ravel(), None))
        if len(times) <= frames:  # Tiles that one job can finish go several to a job.
            tiles = first.stride // (end + TILE_STEPS * (1 + len(times)))
            batch *= max(1, min(tiles, runs // (batch * JOBS_EACH * workers)))
        return (replace(first, runs=(run, min(run + batch, runs))) for run in range(0, runs, batch))

    return Work(jobs, runs * end, size, 2 * size + 4 * start.size * min(frames, len(times)))


def _follow(job: Job, stop: int, times: Times) -> tuple[Array, Any]:
    places, earlier = job.state
    cells, moved = earlier or (allocate(job.layout), np.zeros(places.shape, np.int64))
    spare = np.empty_like(moved)
    if follow(cells, job.layout, job.runs[0], (job.time, stop), places, moved, spare):
        moved = spare
    return moved[None][: len(times)], (places, (cells, moved))


def follow_walkers(shape: tuple[int, ...], steps: int, driver: int | str, seed: np.uint64, runs: int) -> Work:
    """Work in which each run's last part has one frame: the displacements, `[walker, array axis]`."""
    size = footprint(shape, LABELS) + WALKER_BYTES * len(shape) * math.prod(shape)

    def jobs(_: int) -> Iterator[Job]:
        layout = lay_out(np.full(shape, -1, np.int8), LABELS, driver, seed)
        places = np.indices(shape, np.int32).reshape(len(shape), -1).T.copy()
        first = _first_job(_follow, layout, footprint(shape, LABELS), np.array([steps]), 1, (places, None))
        return (replace(first, runs=(run, run + 1)) for run in range(runs))

    return Work(jobs, runs * steps, size, size)
