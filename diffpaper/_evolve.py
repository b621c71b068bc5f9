"""One run: its initial state and its orbit."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _checks
from ._coins import add_low_bits
from ._jobs import BUDGET
from ._kernels import COINS, advance
from ._layout import STRIPS, allocate, fill, footprint, lay_out
from ._progress import progress_bar
from ._readout import record
from ._vector import BYTES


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

    def __repr__(self) -> str:
        sites = "×".join(map(str, self.states.shape[1:]))
        return f"<Orbit: {sites} sites, {len(self.times)} frames up to k = {self.times[-1]}>"


def initial_state(particles: ArrayLike, *, seed: int = 0, run: int = 0) -> NDArray[np.uint8]:
    """States with these particles and random low bits: the start of run number `run` of an ensemble."""
    occupied, key, run = _checks.particles(particles), _checks.seed(seed), _checks.whole("run", run)
    y = occupied * np.uint8(2**occupied.ndim)
    add_low_bits(y.reshape(-1), y.ndim, key, run)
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
    rule, key, run = _checks.driver(driver), _checks.seed(seed), _checks.whole("run", run)
    pins = _checks.pins(y.shape, sources, sinks)
    frames = -(-steps // every) + 1
    what = f"an orbit of {frames:,} frames of {y.size:,} sites"
    _checks.fits(frames * (y.size + 8), what, "keep fewer frames with a larger `every` or fewer `steps`")
    if steps and rule != COINS and not (y & 1).any():
        message = "the low bit X is 0 at every site, so nothing can ever move: "
        warnings.warn(message + "start from diffpaper.initial_state(particles)", stacklevel=2)

    layout = lay_out(y.shape, STRIPS, pins)
    cells = allocate(layout)
    fill(cells, np.where(pins < 0, y, y % 2**y.ndim | pins.astype(np.uint8) << y.ndim))
    times = np.arange(0, frames * every, every, dtype=np.int64)
    times[-1] = steps
    states = np.empty(frames * y.size + BYTES, np.uint8)

    record(cells, layout, rule, key, run, 0, times[:1], states)
    # Short calls let Ctrl-C through. Tossing a coin for each site costs about as much as 100 steps.
    stride = max(1, BUDGET // (footprint(y.shape, STRIPS) * (128 if rule == COINS else 4)))
    with progress_bar(steps, "steps", progress) as report:
        time, frame = 0, 1
        while time < steps:
            stop = min(time + stride, steps)
            last = min(int(np.searchsorted(times, stop, "right")), frame + max(1, 2**25 // y.size))
            if last > frame:
                stop = int(times[last - 1])
                record(cells, layout, rule, key, run, time, times[frame:last], states[frame * y.size :])
            else:
                advance(cells, layout, rule, key, run, time, stop)
            report(stop - time)
            time, frame = stop, last
    return Orbit(times, states[:-BYTES].reshape(frames, *y.shape))
