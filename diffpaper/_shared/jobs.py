"""Long work as short jobs on an executor: one mechanism for threads, processes, Dask, progress and Ctrl-C.

A job takes some runs on for a while, and reads them out at the wanted times that it passes. It returns that
part of the result and, if its runs are not finished, the job that goes on. Between two jobs Python can show
progress and hear Ctrl-C. In `_kernels`, the files `orbits`, `counts` and `walkers` each define a kind of job.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from .limits import cpu_count, memory_limit
from .progress import Progress

Times = NDArray[np.int64]  # Distinct, and rising.


# What a job is


class Part(NamedTuple):
    """One job's share of the result."""

    run: int  # The first of the job's runs.
    frame: int  # The place, among all wanted times, of the first time that the job read out.
    values: NDArray[Any]  # [frame, ...]: what it read out. The kind of job says what these mean.
    steps: int  # The steps that it took, summed over its runs.


@dataclass(frozen=True, eq=False, kw_only=True)
class Job(ABC):
    """Some runs, and how far they have come. A job can be pickled, and so sent to another process."""

    times: Times  # All the wanted times.
    most_steps: int  # How many steps one job may take ...
    most_frames: int  # ... and how many times it may read out.
    runs: range = range(0)
    time: int = 0  # The time that the runs have reached.
    frame: int = 0  # How many of the wanted times have been read out.

    @abstractmethod
    def run_until(self, stop: int, times: Times) -> tuple[NDArray[Any], Self]:
        """Go on to time `stop`. Return what was read out at `times`, and a job with the new lattice."""

    def __call__(self) -> tuple[Part, Self | None]:
        """Do the job. Return its part of the result, and the job that goes on if there is more to do."""
        coming = self.times[self.frame : self.frame + self.most_frames]
        stop = min(self.time + self.most_steps, int(coming[-1]))
        passed = coming[: coming.searchsorted(stop, "right")]

        values, later = self.run_until(stop, passed)

        part = Part(self.runs.start, self.frame, values, steps=len(self.runs) * (stop - self.time))
        frames_done = self.frame + len(passed)
        if frames_done == len(self.times):
            return part, None
        return part, replace(later, time=stop, frame=frames_done)

    def compile(self) -> None:
        """Take no step, so that the kernel is compiled in this thread, where Ctrl-C can stop it."""
        self.run_until(self.time, self.times[:0])


class Work(NamedTuple):
    """A whole calculation. Nothing large is made before `jobs` is called."""

    jobs: Callable[[int], Iterator[Job]]  # Given the number of workers: the first job for each range of runs.
    steps: int  # All steps, summed over the runs.
    lattice_bytes: int  # The memory for one job's lattice.
    job_bytes: int  # All the memory that one job may hold.


# How jobs are run


def in_rising_order(times: NDArray[np.int64]) -> tuple[Times, Any]:
    """The distinct times in rising order, as jobs need them, and an index that undoes the sorting."""
    if (times[1:] > times[:-1]).all():
        return times, slice(None)  # Unlike an array of indices, this will not copy a large result.
    return np.unique(times, return_inverse=True)


def run_here(work: Work, progress: bool | None) -> None:
    """Do the `work` of one run in this thread."""
    first_job = next(work.jobs(1))
    part, job = first_job()  # Any compiling is done here, before the bar's clock.
    with Progress(work.steps, progress) as bar:
        bar.add(part.steps)
        while job is not None:
            part, job = job()
            bar.add(part.steps)


def run_shared(
    work: Work,
    collect: Callable[[Part], None],
    progress: bool | None,
    executor: Executor | None = None,
    in_flight: int | None = None,
) -> None:
    """Share `work` among workers, and pass each part of the result to `collect`, in no fixed order.

    At most `in_flight` jobs are with the executor at a time, so that a billion runs take little memory.
    """
    workers = cpu_count()
    if in_flight is None:
        in_flight = 2 * workers if executor is None else max(2 * workers, 32)
    jobs_that_fit = memory_limit() / work.job_bytes
    in_flight = max(1, int(min(in_flight, jobs_that_fit)))

    fresh_jobs = work.jobs(workers)
    first_jobs = list(islice(fresh_jobs, in_flight))  # Any compiling is done here, before the bar's clock.
    pending: set[Future[tuple[Part, Job | None]]] = set()
    with Progress(work.steps, progress) as bar, ExitStack() as stack:
        if executor is None:
            executor = stack.enter_context(ThreadPoolExecutor(workers, thread_name_prefix="diffpaper"))
        try:
            for job in first_jobs:
                pending.add(executor.submit(job))
            while pending:
                # The timeout lets Ctrl-C through on Windows, where a plain wait cannot be interrupted.
                done, pending = wait(pending, timeout=0.2, return_when=FIRST_COMPLETED)
                for future in done:
                    part, next_job = future.result()
                    collect(part)
                    bar.add(part.steps)
                    if next_job is None:
                        next_job = next(fresh_jobs, None)
                    if next_job is not None:
                        pending.add(executor.submit(next_job))
        finally:
            for future in pending:
                future.cancel()
