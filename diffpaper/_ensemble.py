"""Many runs from the same particles, one run per bit."""

import reprlib
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _checks, _jobs, _kernels
from ._memory import check_memory
from ._pins import as_pins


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
        frames = _checks.as_frame_numbers(times, self.times)
        return Ensemble(self.times[frames], self.runs, self.counts[frames])

    def _repr_png_(self) -> bytes:
        from . import _pictures, plot  # Upward, and late: only Jupyter calls this.

        return _pictures.figure_png(plot.overview(self))

    def __repr__(self) -> str:
        sites = "×".join(map(str, self.counts.shape[1:]))
        return f"<Ensemble: {sites} sites, {self.runs:,} runs, k = {reprlib.repr(self.times.tolist())}>"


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
    start, times = _checks.as_particles(particles), _checks.as_times(times)
    runs, key, driver = (
        _checks.as_whole_number("runs", runs, 1),
        np.uint64(_checks.as_seed(seed)),
        _checks.as_driver(driver),
    )
    in_flight = None if in_flight is None else _checks.as_whole_number("in_flight", in_flight, 1)
    if executor is not None and not isinstance(executor, Executor):
        raise TypeError(
            "executor must be a concurrent.futures.Executor (for Dask, client.get_executor()), "
            f"got {reprlib.repr(executor)}"
        )
    pins = as_pins(start.shape, sources, sinks)

    start = np.where(pins < 0, start, pins == 1)
    distinct, order = np.unique(times, return_inverse=True)
    work = _kernels.count_runs(start, distinct, pins, driver, key, runs)
    what = f"an ensemble of {len(times):,} times of {start.size:,} sites"
    size = 8 * len(times) * start.size + work.lattice_bytes
    check_memory(size, what, "ask for fewer `times` or a smaller lattice")
    counts = np.zeros((len(distinct), start.size), np.int64)

    def collect(part: _kernels.Part) -> None:
        counts[part.frame : part.frame + len(part.values)] += part.values

    _jobs.run_shared(work, collect, progress, executor, in_flight)
    in_order = counts if np.array_equal(times, distinct) else counts[order]
    return Ensemble(times, runs, in_order.reshape(len(times), *pins.shape))
