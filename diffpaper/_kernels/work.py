"""Long work, cut into short jobs. Between two jobs Python can show progress and hear Ctrl-C.

A job takes some runs on for a while, and reads them out at the wanted times that it passes. `orbits.py`,
`counts.py` and `walkers.py` each define one kind of job. `diffpaper._jobs` runs them.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from .layout import FEW_RUNS, LABELS, MANY_RUNS, STRIPS, Layout

Times = NDArray[np.int64]  # Distinct, and rising.

BUDGET = 2**30  # The bytes of lattice that one job may update: some hundredths of a second, tenths at worst.

# What one step costs, counted in passes over the lattice's bytes. These are rough measurements.
_PASSES_WITH_DRIVER = {STRIPS: 4, LABELS: 4, FEW_RUNS: 0.5, MANY_RUNS: 0.5}
_PASSES_WITH_COINS = {STRIPS: 128, LABELS: 4, FEW_RUNS: 8, MANY_RUNS: 8}
_BYTES_FOR_A_PIN = 64


def steps_in_budget(layout: Layout, lattice_bytes: int) -> int:
    """How many steps one job may take."""
    passes = _PASSES_WITH_COINS if layout.coins else _PASSES_WITH_DRIVER
    cost_of_a_step = passes[layout.use] * lattice_bytes + _BYTES_FOR_A_PIN * len(layout.pins)
    return max(1, int(BUDGET / cost_of_a_step))


class Part(NamedTuple):
    """One job's share of the result."""

    run: int  # The first of the job's runs.
    frame: int  # The place, among all wanted times, of the first time that the job read out.
    values: NDArray[Any]  # [frame, ...]: what it read out. The kind of job says what these mean.
    steps: int  # The steps that it took, summed over its runs.


@dataclass(frozen=True, eq=False, kw_only=True)
class Job(ABC):
    """Some runs, and how far they have come. A job can be pickled, and so sent to another process."""

    layout: Layout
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
        passed = coming[: np.searchsorted(coming, stop, "right")]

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
