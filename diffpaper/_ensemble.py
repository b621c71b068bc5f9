"""Many runs from the same density, and how often each site is occupied in them."""

from __future__ import annotations

import reprlib
from concurrent.futures import Executor
from dataclasses import KW_ONLY, dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _kernels, _slips
from ._shared import checks, jobs
from ._shared.limits import check_memory
from ._shared.seeds import Seed, as_seed, as_seed_number
from ._shared.sites import Mask, Sites, as_boundaries, as_mask


@dataclass(frozen=True, eq=False, repr=False)
class Ensemble:
    """How often each site was occupied in many runs, as `ensemble` returns it.

    In Jupyter an ensemble displays as a picture of its `density`. For counts of your own, write
    ``Ensemble(times, runs, counts)``, where `times` and `counts` may be lists. Give any `walls` by keyword.

    Attributes
    ----------
    times : array of int, shape (frames,)
        The times k at which the particles were counted.
    runs : int
        The number of runs.
    counts : array of int, shape (frames, *lattice)
        In how many runs each site held a particle, at each time.
    walls : array of bool in the shape of the lattice, or None
        The sites that never exchanged. None means that there were none.
    driver : int, "random" or None
        What the low bits followed: an elementary rule, or ideal coins.
    seed : int or None
        The seed of the runs. Give it to `ensemble`, with the other arguments as before, to get the same
        counts. `driver` and `seed` are None for counts of your own, and for results from before version 2.

    Examples
    --------
    >>> import diffpaper as dp
    >>> result = dp.ensemble([0, 0, 1, 0, 0], times=[0, 1], runs=1000)
    >>> result.counts[0]
    array([   0,    0, 1000,    0,    0])
    >>> result.density.shape
    (2, 5)
    """

    times: NDArray[np.int64]
    runs: int
    counts: NDArray[np.int64]
    _: KW_ONLY
    walls: Mask | None = None
    driver: int | str | None = None
    seed: int | None = None

    def __post_init__(self) -> None:
        """Bring each field into the form that the rest of the package relies on, or raise an error."""
        times = checks.as_times(self.times)
        runs = checks.as_whole_number("runs", self.runs, 1)
        counts = checks.as_frames_of_counts(self.counts, times, runs)
        walls = as_mask("walls", self.walls, counts.shape[1:])
        vars(self).update(  # The class is frozen, so `self.times = times` would be refused.
            times=times,
            runs=runs,
            counts=counts,
            walls=walls if walls.any() else None,
            driver=None if self.driver is None else checks.as_driver(self.driver),
            seed=None if self.seed is None else as_seed_number(self.seed),
        )

    @property
    def density(self) -> NDArray[np.float64]:
        """The paper's ρ: the fraction of runs in which each site was occupied, in the shape of `counts`."""
        return self.counts / self.runs

    @property
    def stderr(self) -> NDArray[np.float64]:
        """The standard error of `density`, which is √(ρ(1 − ρ) / runs), in the shape of `counts`.

        It is 0 at a site that was empty in every run, or full in every run. So do not use it to weight a
        fit, as with the `sigma` of ``curve_fit``. The recipe "Fit D to a profile" in docs/recipes.md shows
        how to fit.
        """
        density = self.density
        return np.sqrt(density * (1 - density) / self.runs)

    def at(self, times: ArrayLike) -> Self:
        """Choose some of the times.

        Parameters
        ----------
        times : int or list of int
            One or more of the ensemble's `times`, in any order.

        Returns
        -------
        Ensemble
            The counts at these times only, with the same walls, driver and seed.

        Examples
        --------
        >>> import diffpaper as dp
        >>> result = dp.ensemble([0, 0, 1, 0, 0], times=[0, 1, 2])
        >>> result.at(2).density.shape
        (1, 5)
        """
        frames = checks.as_frame_numbers(times, self.times)
        chosen = {"times": self.times[frames], "counts": self.counts[frames]}
        return checks.unchecked(type(self), vars(self) | chosen)

    def __setstate__(self, stored: dict[str, Any]) -> None:
        """Open a pickle. In some, `walls`, `driver` or `seed` is missing."""
        vars(self).update(stored)
        with checks.opening_a_pickle():
            self.__post_init__()

    def _repr_png_(self) -> bytes:
        # Imported late, since only Jupyter calls this and matplotlib is slow.
        from . import plot
        from ._shared.bitmaps import figure_png

        return figure_png(plot.overview(self))

    def __repr__(self) -> str:
        sites = "×".join(map(str, self.counts.shape[1:]))
        return f"<Ensemble: {sites} sites, {self.runs:,} runs, k = {reprlib.repr(self.times.tolist())}>"


def ensemble(
    particles: ArrayLike,
    times: ArrayLike,
    *,
    runs: int = 10_000,
    seed: Seed = None,
    sources: Sites = None,
    sinks: Sites = None,
    walls: Sites = None,
    driver: int | str = 30,
    executor: Executor | None = None,
    in_flight: int | None = None,
    progress: bool | None = None,
) -> Ensemble:
    """Run the automaton many times, and count how often each site is occupied.

    This measures the density ρ of the paper's equations (5) to (9), as its Figures 3 and 4 do. Each run
    starts from random low bits of its own. Run number r does not depend on how many runs there are, and
    ``evolve(initial_state(particles, seed=s, run=r), ..., seed=s, run=r)`` replays it, where s is the
    result's `seed`.

    Parameters
    ----------
    particles : array of values from 0 to 1, with 1, 2 or 3 axes
        The start: 1 (or True) for a particle, and 0 for an empty site. A value between them is a density:
        each run puts a particle there with that chance. Each axis needs at least 3 sites.
    times : list of int
        The times k at which to count, in any order.
    runs : int, default 10_000
        The number of runs. Four times as many halve the noise.
    seed : int or numpy.random.Generator, optional
        Chooses the random starts, and any coins. Without it, each call draws a new seed, which the result
        keeps. A number from 0 to 2**64 - 1 gives the same counts in every call, on every machine.
        A generator gives each call its next seed, so use one for a loop that you want to repeat.
    sources, sinks : list of sites, mask or NumPy index, optional
        Sites that are filled (sources) or emptied (sinks) at the start and after every step.
        Examples: ``0``, ``[0, -1]``, and in 2D ``[(5, 7), (2, 3)]`` or ``np.s_[:, 0]``.
    walls : list of sites, mask or NumPy index, optional
        Sites that never exchange, and so keep what they hold. Their low bits run on as usual. They are
        named as sources are. Walls are our addition, and are not in the paper.
    driver : int or "random", default 30
        What the low bits follow: the number of an elementary rule from 0 to 255, or "random" for ideal
        coins, which are tossed afresh at every step.
    executor : concurrent.futures.Executor, optional
        Where the work is done, such as a process pool or Dask's ``client.get_executor()``. It is left open.
        The default is one thread for each processor that this program may use, but no more than the
        environment variables NUMBA_NUM_THREADS and OMP_NUM_THREADS allow, if they are set.
    in_flight : int, optional
        How many short jobs are handed to the executor at a time. The default is two for each processor of
        this machine, and at least 32 for your own executor. Raise it for a larger cluster.
    progress : bool, optional
        Whether to show a progress bar. By default it appears after two seconds of work.

    Returns
    -------
    Ensemble
        Its `counts`, `density` and `stderr` have the shape (len(times), *lattice).

    Warns
    -----
    UserWarning
        If the run is so long that the driver's bits can repeat on one side of the lattice, as with 1000
        steps of rule 30 on 20 sites, or of rule 90 on 64. The particles may then freeze or fly. The warning
        cannot find every such side. Also if walls hold every particle, so that none can move.

    See Also
    --------
    gaps : Compare the result with a theory.

    Examples
    --------
    In one step a particle goes left, stays or goes right, with the chances 1/4, 1/2 and 1/4.

    >>> import diffpaper as dp
    >>> result = dp.ensemble([0, 0, 1, 0, 0], times=[1], runs=1_000_000, seed=0)
    >>> result.density.round(2)
    array([[0.  , 0.25, 0.5 , 0.25, 0.  ]])
    """
    density = checks.as_density("particles", particles)
    times = checks.as_times(times)
    runs = checks.as_whole_number("runs", runs, 1)
    seed = as_seed(seed)
    driver = checks.as_driver(driver)
    boundaries = as_boundaries(density.shape, sources, sinks, walls)
    if in_flight is not None:
        in_flight = checks.as_whole_number("in_flight", in_flight, 1)
    if executor is not None and not isinstance(executor, Executor):
        raise TypeError(
            "executor must be a concurrent.futures.Executor (for Dask, client.get_executor()), "
            f"got {reprlib.repr(executor)}"
        )

    # Plan the work, and see that it fits.
    rising_times, order = jobs.in_rising_order(times)
    settings = _kernels.Settings(boundaries.sources, boundaries.sinks, boundaries.walls, driver, seed)
    density = boundaries.hold(density)  # With the sources filled and the sinks emptied.
    work = _kernels.count_runs(density, rising_times, settings, runs)
    check_memory(
        8 * len(times) * density.size + work.lattice_bytes,
        f"an ensemble of {len(times):,} times of {density.size:,} sites",
        "ask for fewer `times` or a smaller lattice",
    )

    if times.any():
        _slips.warn_if_nothing_can_move(density, boundaries.walls)
        _slips.warn_if_bits_repeat(density.shape, driver, int(times.max()))

    # Each job counts some of the runs at some of the times. Add up what they find.
    counts = np.zeros((len(rising_times), density.size), np.int64)

    def collect(part: jobs.Part) -> None:
        counts[part.frame : part.frame + len(part.values)] += part.values

    jobs.run_shared(work, collect, progress, executor, in_flight)
    counts_as_asked = counts[order].reshape(len(times), *density.shape)
    return Ensemble(times, runs, counts_as_asked, walls=boundaries.walls, driver=driver, seed=seed)
