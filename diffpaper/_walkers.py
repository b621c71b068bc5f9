"""The diffusion coefficient, from labelled walkers.

The rule only ever exchanges the contents of sites, so every site's content is a walker. Put a label in
place of s, and the same kernel moves the labels.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _kernels
from ._rule import DIRECTIONS
from ._shared import checks, jobs
from ._shared.limits import check_memory
from ._shared.seeds import Seed, as_seed

# For each dimension. The sizes are primes on whose rings the linear drivers (90, 150, ...) have long cycles.
_DEFAULT_SIZE = {1: 10_007, 2: 131, 3: 37}
_DEFAULT_RUNS = {1: 128, 2: 64, 3: 32}

# D may change by up to this factor between half the time and the whole time. If the walkers fly, which
# is to keep going one way, D doubles. If they freeze, it halves.
LARGEST_FACTOR = 1.5


def _value_first(operation: Callable[[Any, Any], Any]) -> Callable[[Estimate, Any], Any]:
    """The method behind an expression such as `estimate * 2`."""
    return lambda estimate, other: operation(estimate.value, other)


def _value_second(operation: Callable[[Any, Any], Any]) -> Callable[[Estimate, Any], Any]:
    """The method behind an expression such as `2 * estimate`."""
    return lambda estimate, other: operation(other, estimate.value)


@dataclass(frozen=True, eq=False, repr=False)
class Estimate:
    """A measured diffusion coefficient D with its error, as `diffusion_coefficient` returns it.

    An estimate also serves as a number, which is its `value`. Arithmetic on it gives a plain float.
    To test for equality, use `value`: an estimate is equal only to itself.

    Attributes
    ----------
    value : float
        D, in sites² per step. It is the mean of the diagonal of `tensor`.
    stderr : float
        The standard error of `value`.
    tensor : array of float, shape (ndim, ndim)
        The mean of Δa·Δb / (2·steps), where Δa and Δb are a walker's displacements along two of the axes
        x, y and z. x points right, and y points up.
    tensor_stderr : array of float, shape (ndim, ndim)
        The standard error of each entry of `tensor`.

    Examples
    --------
    >>> import diffpaper as dp
    >>> D = dp.diffusion_coefficient(seed=0)
    >>> D
    D = 0.3231 ± 0.0004
    >>> print(f"{D:.3f} is {D / 0.25 - 1:.0%} above 1/4")
    0.323 is 29% above 1/4
    """

    value: float
    stderr: float
    tensor: NDArray[np.float64]
    tensor_stderr: NDArray[np.float64]

    def __repr__(self) -> str:
        digits = 4
        if self.stderr:  # Show enough digits for the error to have one.
            digits = max(digits, -math.floor(math.log10(self.stderr)))
        return f"D = {self.value:.{digits}f} ± {self.stderr:.{digits}f}"

    # What follows lets an estimate serve as a number.

    def __float__(self) -> float:
        return float(self.value)

    def __format__(self, specification: str) -> str:
        return format(self.value, specification) if specification else str(self)

    def __round__(self, digits: int | None = None) -> float:
        return round(self.value, digits)

    def round(self, decimals: int = 0, out: Any = None) -> Any:
        """The value, rounded. NumPy calls this for `np.round(estimate, 2)`."""
        return np.round(self.value, decimals, out)

    def __int__(self) -> int:
        return int(self.value)

    def __pos__(self) -> float:
        return self.value

    def __neg__(self) -> float:
        return -self.value

    def __abs__(self) -> float:
        return abs(self.value)

    def __array_ufunc__(self, function: Any, method: str, *arguments: Any, **options: Any) -> Any:
        """NumPy calls this for `np.sqrt(estimate)`, `array * estimate` and the like."""
        numbers = [float(each) if isinstance(each, Estimate) else each for each in arguments]
        return getattr(function, method)(*numbers, **options)

    __add__ = _value_first(operator.add)
    __sub__ = _value_first(operator.sub)
    __mul__ = _value_first(operator.mul)
    __truediv__ = _value_first(operator.truediv)
    __floordiv__ = _value_first(operator.floordiv)
    __mod__ = _value_first(operator.mod)
    __pow__ = _value_first(operator.pow)
    __lt__ = _value_first(operator.lt)
    __le__ = _value_first(operator.le)
    __gt__ = _value_first(operator.gt)
    __ge__ = _value_first(operator.ge)
    __radd__ = _value_second(operator.add)
    __rsub__ = _value_second(operator.sub)
    __rmul__ = _value_second(operator.mul)
    __rtruediv__ = _value_second(operator.truediv)
    __rfloordiv__ = _value_second(operator.floordiv)
    __rmod__ = _value_second(operator.mod)
    __rpow__ = _value_second(operator.pow)


def diffusion_coefficient(
    ndim: int = 1,
    *,
    steps: int = 1000,
    driver: int | str = 30,
    seed: Seed = None,
    size: int | None = None,
    runs: int | None = None,
    progress: bool | None = None,
) -> Estimate:
    """Measure the diffusion coefficient D of the paper's equation (9), in sites² per step.

    The content of every site is a walker. D is the walkers' mean square displacement along one axis,
    divided by 2·steps. Walkers on one lattice are not independent, so the standard error comes from the
    scatter between several lattices. The lattices are shared among threads as in `ensemble`, within the
    limits that NUMBA_NUM_THREADS and OMP_NUM_THREADS set.

    Parameters
    ----------
    ndim : {1, 2, 3}, default 1
        The dimension of the lattice. Ideal coins give D = 1/4, 1/16 and 1/64.
    steps : int, default 1000
        How many steps the walkers take.
    driver : int or "random", default 30
        What the low bits follow: the number of an elementary rule from 0 to 255, or "random" for ideal
        coins, which are tossed afresh at every step.
    seed : int or numpy.random.Generator, optional
        Chooses the random low bits. Without it, each call draws new ones. A number from 0 to 2**64 - 1 gives
        the same estimate in every call. A generator gives each call its next seed.
    size : int, optional
        The number of sites along each axis. The default is 10,007 in 1D, 131 in 2D, and 37 in 3D.
    runs : int, optional
        The number of lattices, at least 2. The default is 128 in 1D, 64 in 2D, and 32 in 3D.
    progress : bool, optional
        Whether to show a progress bar. By default it appears after two seconds of work.

    Returns
    -------
    Estimate
        D as `value`, with its standard error `stderr`. It can be used as a number.

    Warns
    -----
    UserWarning
        If the walkers plainly fly or freeze, so that the value is no diffusion coefficient. The sign is that
        the value after half of the steps differs by a factor of over 1.5, and by more than noise. Another
        sign is a value that is a hundred times as large, or as small, as with ideal coins. With only a few
        dozen walkers in all runs together, noise can hide these signs.

    Notes
    -----
    On a short ring, rare walkers that fly can escape both the warning and the standard error, because a few
    runs may hold none of them. For example, on 36 sites after 100,000 steps, 16 runs give 0.33 ± 0.02, but
    100,000 runs give 0.53 ± 0.02. So on a short ring, make thousands of runs.

    Examples
    --------
    >>> import diffpaper as dp
    >>> print(f"{dp.diffusion_coefficient(seed=0):.2f}")
    0.32
    >>> print(f"{dp.diffusion_coefficient(driver=90, seed=0):.2f}")
    0.25
    """
    ndim = checks.as_whole_number("ndim", ndim, 1, 3)
    steps = checks.as_whole_number("steps", steps, 1)
    driver = checks.as_driver(driver)
    seed = as_seed(seed)
    runs = checks.as_whole_number("runs", _DEFAULT_RUNS[ndim] if runs is None else runs, 2)
    largest_size = int(2 ** (31 / ndim))  # A walker's label must fit in 32 bits.
    size = checks.as_whole_number("size", _DEFAULT_SIZE[ndim] if size is None else size, 3, largest_size)

    found = measure(ndim, steps, driver, seed, size, runs, progress)
    if found.flies_or_freezes:
        checks.warn(
            f"this is not diffusion: the value is {found.halfway:.3g} after {steps // 2:,} steps and "
            f"{found.estimate:.3g} after {steps:,}, so the walkers fly or freeze. "
            "Try another `size`, fewer `steps`, or another `driver`."
        )
    return found.estimate


class Measurement(NamedTuple):
    estimate: Estimate
    halfway: float  # D after half of the steps.
    flies_or_freezes: bool


def measure(
    ndim: int, steps: int, driver: int | str, seed: int, size: int, runs: int, progress: bool | None
) -> Measurement:
    """`diffusion_coefficient` for arguments that are checked, with a verdict in place of its warning."""
    walkers = size**ndim
    half = max(1, steps // 2)
    times = np.unique([half, steps])  # With only one step, these two times are the same.
    work = _kernels.follow_walkers(size, ndim, times, driver, seed, runs)
    check_memory(
        work.lattice_bytes + 32 * runs * ndim**2,  # The two arrays below, and two copies of `tensors`.
        f"{runs:,} runs of {walkers:,} walkers",
        "use a smaller `size` or fewer `runs`",
    )
    tensors = np.zeros((runs, ndim, ndim))
    squares_halfway = np.zeros(runs)  # The squared displacements, summed over the walkers and the axes.

    def collect(part: jobs.Part) -> None:
        for moved in part.values:  # [walker, array axis]. A part has one such frame, or none.
            time = times[part.frame]
            if time == half:
                squares_halfway[part.run] = np.square(moved, dtype=float).sum()
            if time == steps:
                tensors[part.run] = _tensor(moved, steps)

    jobs.run_shared(work, collect, progress)
    estimate = _estimate(tensors)
    halfway = float(squares_halfway.mean()) / (2 * half * walkers * ndim)
    # The displacements on one lattice add up to 0, so one of its walkers tells nothing new.
    noise = _noise_of_diffusion(ndim, steps, walkers=runs * (walkers - 1))
    return Measurement(estimate, halfway, _flies_or_freezes(halfway, estimate.value, 4.0**-ndim, noise))


def _tensor(moved: NDArray[np.int64], steps: int) -> NDArray[np.float64]:
    """One run's mean of Δa·Δb / (2·steps), from its displacements `[walker, array axis]`."""
    walkers, ndim = moved.shape
    along_xyz = np.array([way.forward * moved[:, way.array_axis] for way in DIRECTIONS[:ndim]], float)
    sums_of_products = np.einsum("aw,bw->ab", along_xyz, along_xyz)  # Summed over the walkers, w.
    return sums_of_products / (2 * steps * walkers)


def _estimate(tensors: NDArray[np.float64]) -> Estimate:
    """The mean of the runs' tensors, `[run, axis, axis]`."""
    runs, ndim, _ = tensors.shape
    values = np.trace(tensors, axis1=1, axis2=2) / ndim  # D from each run.
    return Estimate(
        value=float(values.mean()),
        stderr=float(values.std(ddof=1) / math.sqrt(runs)),
        tensor=tensors.mean(axis=0),
        tensor_stderr=tensors.std(axis=0, ddof=1) / math.sqrt(runs),
    )


def _noise_of_diffusion(ndim: int, steps: int, walkers: int) -> float:
    """The relative change of D that chance causes between half the time and the end, in true diffusion.

    The measured error would not serve: if a few runs fly, they make it about as large as D itself.
    """
    # For one walker the variance is 2 after a long walk. It is larger while most walkers have not yet moved.
    variance = 2 + 4**ndim / steps
    return math.sqrt(variance / walkers)


def _flies_or_freezes(halfway: float, at_end: float, with_coins: float, noise: float) -> bool:
    """Judge from D at two times. `with_coins` is the D that ideal coins would give."""
    smaller, larger = sorted([halfway, at_end])
    if smaller > 100 * with_coins:  # So fast that they fly, however few the walkers are.
        return True
    if noise > 1 / 4:  # There are too few walkers to tell.
        return False
    if larger < with_coins / 100:  # Frozen walkers may swing to and fro, and give the same tiny value twice.
        return True
    factor_by_chance = math.exp(4 * noise)  # Four standard errors, as a factor. It is about 1 + 4·noise.
    return larger > max(LARGEST_FACTOR, factor_by_chance) * smaller
