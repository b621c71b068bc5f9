"""One run: its initial state and its orbit."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _checks, _jobs, _kernels


@dataclass(frozen=True, eq=False, repr=False)
class Orbit:
    """The `states` of one run, indexed `[frame, *site]`, at `times`."""

    times: NDArray[np.int64]
    states: NDArray[np.uint8]

    @property
    def ndim(self) -> int:
        """The dimension of the lattice."""
        return self.states.ndim - 1

    @property
    def particles(self) -> NDArray[np.bool_]:
        """Where the states are upper states."""
        return self.states >= 2**self.ndim

    def at(self, times: ArrayLike) -> "Orbit":
        """Only the frames at this time, or these times."""
        frames = _checks.frames(times, self.times)
        return Orbit(self.times[frames], self.states[frames])

    def _repr_png_(self) -> bytes:
        from . import _pictures, plot  # Upward, and late: only Jupyter calls this.

        return _pictures.figure_png(plot.overview(self))

    def __repr__(self) -> str:
        sites = "×".join(map(str, self.states.shape[1:]))
        return f"<Orbit: {sites} sites, {len(self.times)} frames up to k = {self.times[-1]}>"


def initial_state(particles: ArrayLike, *, seed: int = 0, run: int = 0) -> NDArray[np.uint8]:
    """States with these particles and random low bits: the start of run number `run` of an ensemble."""
    occupied, key, run = _checks.particles(particles), _checks.seed(seed), _checks.whole("run", run)
    y = occupied * np.uint8(2**occupied.ndim)
    _kernels.add_low_bits(y.reshape(-1), y.ndim, key, run)
    return y


def evolve(
    y: ArrayLike,
    steps: int,
    *,
    every: int = 1,
    sources: Any = None,
    sinks: Any = None,
    driver: int | str = 30,
    seed: int = 0,
    run: int = 0,
    progress: bool | None = None,
) -> Orbit:
    """The orbit of the states `y` on a ring or torus, kept at times 0, every, 2·every, ... and `steps`.

    `sources` stay occupied and `sinks` empty; each is a mask or a NumPy index. `driver` is the number of the
    elementary rule behind the low bits, or "random" for ideal coins, which `seed` and `run` then select.
    """
    y = _checks.states(y)
    steps, every = _checks.whole("steps", steps), _checks.whole("every", every, 1)
    driver, key, run = _checks.driver(driver), _checks.seed(seed), _checks.whole("run", run)
    pins = _checks.pins(y.shape, sources, sinks)
    frames = -(-steps // every) + 1
    what = f"an orbit of {frames:,} frames of {y.size:,} sites"
    _checks.fits(frames * (y.size + 8), what, "keep fewer frames with a larger `every` or fewer `steps`")
    if steps and driver != "random" and not (y & 1).any():
        message = "the low bit X is 0 at every site, so nothing can ever move: "
        warnings.warn(message + "start from diffpaper.initial_state(particles)", stacklevel=2)

    start = np.where(pins < 0, y, y % 2**y.ndim | pins.astype(np.uint8) << y.ndim)
    times = np.append(np.arange(frames - 1, dtype=np.int64) * every, steps)
    states, work = _kernels.record_orbit(start, times, pins, driver, key, run)
    _jobs.run_here(work, progress)
    return Orbit(times, states)
