"""The diffusion coefficient, from labelled walkers.

The rule only ever exchanges the contents of sites, so every site's content is a walker. Put a label in
place of s and the same kernel moves the labels.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from . import _checks, _jobs, _kernels
from ._memory import check_memory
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
    ndim, steps = _checks.as_whole_number("ndim", ndim, 1, 3), _checks.as_whole_number("steps", steps, 1)
    driver, key = _checks.as_driver(driver), np.uint64(_checks.as_seed(seed))
    runs = _RUNS[ndim] if runs is None else _checks.as_whole_number("runs", runs, 2)
    side = _SIZES[ndim] if size is None else _checks.as_whole_number("size", size, 3, int(2 ** (31 / ndim)))

    work = _kernels.follow_walkers((side,) * ndim, steps, driver, key, runs)
    what = f"{runs:,} runs of {side**ndim:,} walkers"
    check_memory(work.lattice_bytes + 24 * runs * ndim**2, what, "use a smaller `size` or fewer `runs`")
    tensors = np.zeros((runs, ndim, ndim))

    def collect(part: _kernels.Part) -> None:
        for moved in part.values:
            xyz = np.array([forward * moved[:, axis] for axis, forward in DIRECTIONS[:ndim]], float)
            tensors[part.run] = np.einsum("ai,bi->ab", xyz, xyz) / (2 * steps * side**ndim)

    _jobs.run_shared(work, collect, progress)
    values = np.trace(tensors, axis1=1, axis2=2) / ndim
    return Estimate(
        value=float(values.mean()),
        stderr=float(values.std(ddof=1) / math.sqrt(runs)),
        tensor=tensors.mean(axis=0),
        tensor_stderr=tensors.std(axis=0, ddof=1) / math.sqrt(runs),
    )
