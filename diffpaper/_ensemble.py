"""Many runs from the same particles, one run per bit."""

import reprlib
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _checks
from ._jobs import BUDGET, cpu_count, run_jobs
from ._kernels import COINS
from ._layout import PAIR, Layout, allocate, footprint, lay_out
from ._progress import progress_bar
from ._readout import tally
from ._vector import BYTES

_CACHE = 2**22  # A tile larger than this holds 16 runs and not 512, to stay near the processor.
_COUNTS = 2**20  # The counts that one job may return, unless a single frame has more.


@dataclass(frozen=True, eq=False, repr=False)
class Ensemble:
    """`counts[n, *site]` is the number of `runs` in which the site was occupied at `times[n]`."""

    times: NDArray[np.int64]
    runs: int
    counts: NDArray[np.int64]

    @property
    def density(self) -> NDArray[np.float64]:
        """The fraction of runs in which each site was occupied."""
        return self.counts / self.runs

    @property
    def stderr(self) -> NDArray[np.float64]:
        """The binomial standard error of `density`."""
        density = self.density
        return np.sqrt(density * (1 - density) / self.runs)

    def at(self, times: ArrayLike) -> "Ensemble":
        """Only the counts at this time, or these times."""
        frames = _checks.frames(times, self.times)
        return Ensemble(self.times[frames], self.runs, self.counts[frames])

    def __repr__(self) -> str:
        sites = "×".join(map(str, self.counts.shape[1:]))
        return f"<Ensemble: {sites} sites, {self.runs:,} runs, k = {reprlib.repr(self.times.tolist())}>"


class _Part(NamedTuple):
    """What one job counted, from this frame on, and the steps that it took in all its runs."""

    frame: int
    counts: NDArray[np.uint32]
    steps: int


@dataclass(frozen=True, eq=False)
class _Job:
    """Take a range of runs on from `time`, by at most `stride` steps and `frames` of the sorted `times`."""

    layout: Layout
    driver: int
    seed: np.uint64
    particles: NDArray[np.bool_]
    times: NDArray[np.int64]
    stride: int
    frames: int
    runs: tuple[int, int] = (0, 0)
    time: int = 0
    frame: int = 0
    cells: NDArray[np.uint8] | None = None

    def __call__(self) -> tuple[_Part, Self | None]:
        times = self.times[self.frame :][: self.frames]
        stop = min(self.time + self.stride, int(times[-1]))
        times = times[times <= stop]
        cells, counts = allocate(self.layout), np.zeros((len(times), self.layout.sites), np.uint32)
        if self.cells is not None:
            cells[:] = self.cells  # A copy is aligned again after pickling, and lets an executor retry.
        span = (self.time, stop)
        tally(cells, self.layout, self.driver, self.seed, self.particles, self.runs, span, times, counts)
        part = _Part(self.frame, counts, (self.runs[1] - self.runs[0]) * (stop - self.time))
        frame = self.frame + len(times)
        return part, replace(self, time=stop, frame=frame, cells=cells) if frame < len(self.times) else None


def ensemble(
    particles: ArrayLike,
    times: ArrayLike,
    *,
    runs: int = 10_000,
    seed: int = 0,
    sources: Any = None,
    sinks: Any = None,
    driver: int | str = 30,
    executor: Executor | None = None,
    in_flight: int | None = None,
    progress: bool | None = None,
) -> Ensemble:
    """Count how often each site is occupied at `times`, over runs that differ only in their low bits.

    Run r is `evolve(initial_state(particles, seed=seed, run=r), ..., seed=seed, run=r)`, which explains
    `sources`, `sinks` and `driver`. Work goes to `executor`, at most `in_flight` jobs at a time, and by
    default to a thread for each processor. `progress=None` shows a bar only when the work is long.
    """
    start, times = _checks.particles(particles), _checks.times(times)
    runs, key, rule = _checks.whole("runs", runs, 1), _checks.seed(seed), _checks.driver(driver)
    in_flight = None if in_flight is None else _checks.whole("in_flight", in_flight, 1)
    if executor is not None and not isinstance(executor, Executor):
        raise TypeError(
            "executor must be a concurrent.futures.Executor (for Dask, client.get_executor()), "
            f"got {reprlib.repr(executor)}"
        )
    pins = _checks.pins(start.shape, sources, sinks)
    width = BYTES if footprint(start.shape, BYTES) <= _CACHE else PAIR
    size = footprint(start.shape, width)
    what = f"an ensemble of {len(times):,} times of {start.size:,} sites"
    _checks.fits(8 * len(times) * start.size + size, what, "ask for fewer `times` or a smaller lattice")

    distinct, order = np.unique(times, return_inverse=True)
    layout, end = lay_out(start.shape, width, pins), int(distinct[-1])
    cost = size // 2 * (16 if rule == COINS else 1) + BYTES * len(layout.pins)  # Of one step, in bytes.
    stride, frames = max(1, BUDGET // cost), max(1, _COUNTS // start.size)
    start = np.where(pins < 0, start, pins == 1).ravel()
    first = _Job(layout, rule, key, start, distinct, stride, frames)
    batch = 8 * width
    if len(distinct) <= frames:
        # Tiles that one job can finish go several to a job. Starting or counting one costs some 16 steps.
        tiles = stride // (end + 16 * (1 + len(distinct)))
        batch *= max(1, min(tiles, runs // (batch * 8 * cpu_count())))
    jobs = (replace(first, runs=(run, min(run + batch, runs))) for run in range(0, runs, batch))

    replace(first, stride=0, frames=1)()  # With no runs, this compiles the kernel, where Ctrl-C can stop it.
    counts = np.zeros((len(distinct), start.size), np.int64)
    with progress_bar(runs * end, "steps", progress) as report:

        def collect(part: _Part) -> None:
            counts[part.frame : part.frame + len(part.counts)] += part.counts
            report(part.steps)

        run_jobs(jobs, collect, 2 * size + 4 * start.size * min(frames, len(distinct)), executor, in_flight)
    in_order = counts if np.array_equal(times, distinct) else counts[order]
    return Ensemble(times, runs, in_order.reshape(len(times), *pins.shape))
