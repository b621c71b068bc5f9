"""The diffusion coefficient, from labelled walkers.

The rule only ever exchanges the contents of sites, so every site's content is a walker. Put a label in
place of s and the same kernel moves the labels.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from . import _checks
from ._jobs import BUDGET, run_jobs
from ._layout import LABELS, Layout, allocate, footprint, lay_out
from ._progress import progress_bar
from ._readout import follow
from ._rule import DIRECTIONS

# Primes on whose rings the linear drivers (90, 150, ...) have long cycles.
_SIZES = {1: 10_007, 2: 131, 3: 37}
_RUNS = {1: 128, 2: 64, 3: 32}


@dataclass(frozen=True, eq=False, repr=False)
class Estimate:
    """D in sites² per step: `value` is the mean of the diagonal of `tensor` (x, y, z)."""

    value: float
    stderr: float
    tensor: NDArray[np.float64]
    tensor_stderr: NDArray[np.float64]

    def __repr__(self) -> str:
        digits = max(4, -math.floor(math.log10(self.stderr or 1)))
        return f"D = {self.value:.{digits}f} ± {self.stderr:.{digits}f}"


class _Part(NamedTuple):
    """The steps that one job took and, if they were its run's last, the sums of products of displacements."""

    run: int
    steps: int
    products: NDArray[np.float64] | None


@dataclass(frozen=True, eq=False)
class _Job:
    """Follow the walkers of one run for a while."""

    layout: Layout
    places: NDArray[np.int32]
    driver: int
    seed: np.uint64
    steps: int
    run: int = 0
    time: int = 0
    state: tuple[NDArray[np.uint8], NDArray[np.int64]] | None = None

    def __call__(self) -> tuple[_Part, Self | None]:
        cells, moved = self.state or (allocate(self.layout), np.zeros(self.places.shape, np.int64))
        span = self.time, min(self.steps, self.time + max(1, BUDGET // (4 * len(cells))))
        moved = follow(cells, self.layout, self.driver, self.seed, self.run, span, self.places, moved)
        part = _Part(self.run, span[1] - span[0], None)
        if span[1] < self.steps:
            return part, replace(self, time=span[1], state=(cells, moved))
        xyz = np.array([forward * moved[:, axis] for axis, forward in DIRECTIONS[: self.layout.ndim]], float)
        return part._replace(products=np.einsum("ai,bi->ab", xyz, xyz)), None


def diffusion_coefficient(
    ndim: int = 1,
    *,
    steps: int = 1000,
    driver: int | str = 30,
    seed: int = 0,
    size: int | None = None,
    runs: int | None = None,
    progress: bool | None = None,
) -> Estimate:
    """Measure D as the walkers' mean square displacement after `steps`, divided by 2·steps.

    Each of `runs` independent lattices has `size` sites a side and a walker on every site. Walkers on one
    lattice are correlated, so the standard error comes from the scatter between lattices.
    """
    ndim, steps = _checks.whole("ndim", ndim, 1, 3), _checks.whole("steps", steps, 1)
    rule, key = _checks.driver(driver), _checks.seed(seed)
    runs = _RUNS[ndim] if runs is None else _checks.whole("runs", runs, 2)
    side = _SIZES[ndim] if size is None else _checks.whole("size", size, 3, int(2 ** (31 / ndim)))
    shape = (side,) * ndim
    job_size = footprint(shape, LABELS) + 36 * ndim * side**ndim
    what = f"{runs:,} runs of {side**ndim:,} walkers"
    _checks.fits(job_size + 24 * runs * ndim**2, what, "use a smaller `size` or fewer `runs`")

    places = np.indices(shape, np.int32).reshape(ndim, -1).T.copy()
    first = _Job(lay_out(shape, LABELS), places, rule, key, steps)
    replace(first, steps=0)()  # Compiles the kernels here, where Ctrl-C can stop it.
    tensors = np.zeros((runs, ndim, ndim))
    with progress_bar(runs * steps, "steps", progress) as report:

        def collect(part: _Part) -> None:
            if part.products is not None:
                tensors[part.run] = part.products / (2 * steps * side**ndim)
            report(part.steps)

        run_jobs((replace(first, run=run) for run in range(runs)), collect, job_size)
    values = np.trace(tensors, axis1=1, axis2=2) / ndim
    return Estimate(
        value=float(values.mean()),
        stderr=float(values.std(ddof=1) / math.sqrt(runs)),
        tensor=tensors.mean(axis=0),
        tensor_stderr=tensors.std(axis=0, ddof=1) / math.sqrt(runs),
    )
