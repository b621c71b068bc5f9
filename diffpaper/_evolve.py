"""One run: its initial state and its orbit."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _checks, _jobs, _kernels
from ._memory import check_memory
from ._pins import as_pins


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
        frames = _checks.as_frame_numbers(times, self.times)
        return made_with(settings_of(self), self.times[frames], self.states[frames])

    def _repr_png_(self) -> bytes:
        from . import _pictures, plot  # Upward, and late: only Jupyter calls this.

        return _pictures.figure_png(plot.overview(self))

    def __repr__(self) -> str:
        sites = "×".join(map(str, self.states.shape[1:]))
        return f"<Orbit: {sites} sites, {len(self.times)} frames up to k = {self.times[-1]}>"


class _Unset(int):
    """A default, which gives way to the setting of an orbit that is continued."""


DEFAULTS: dict[str, Any] = {
    "sources": None,
    "sinks": None,
    "driver": _Unset(30),
    "seed": _Unset(0),
    "run": _Unset(0),
}


def made_with(settings: dict[str, Any], times: NDArray[np.int64], states: NDArray[np.uint8]) -> Orbit:
    """An orbit that remembers those arguments of `evolve` that were not at their defaults."""
    orbit = Orbit(times, states)
    if settings:
        vars(orbit)["_settings"] = settings
    return orbit


def settings_of(orbit: Orbit) -> dict[str, Any]:
    return getattr(orbit, "_settings", {})


def initial_state(particles: ArrayLike, *, seed: int = 0, run: int = 0) -> NDArray[np.uint8]:
    """States with these particles and random low bits: the start of run number `run` of an ensemble."""
    occupied, key, run = (
        _checks.as_particles(particles),
        np.uint64(_checks.as_seed(seed)),
        _checks.as_whole_number("run", run),
    )
    y = occupied * np.uint8(2**occupied.ndim)
    _kernels.add_low_bits(y.reshape(-1), y.ndim, key, run)
    return y


def evolve(
    y: ArrayLike | Orbit,
    steps: int,
    *,
    every: int = 1,
    sources: Any = None,
    sinks: Any = None,
    driver: int | str = DEFAULTS["driver"],
    seed: int = DEFAULTS["seed"],
    run: int = DEFAULTS["run"],
    progress: bool | None = None,
) -> Orbit:
    """The orbit of the states `y` on a ring or torus, kept at times 0, every, 2·every, ... and `steps`.

    `sources` stay occupied and `sinks` empty; each is a mask or a NumPy index. `driver` is the number of the
    elementary rule behind the low bits, or "random" for ideal coins, which `seed` and `run` then select.

    If `y` is an `Orbit`, this goes on from its last frame and time, with its settings unless you give others.
    """
    given = {"sources": sources, "sinks": sinks, "driver": driver, "seed": seed, "run": run}
    earlier, time = (settings_of(y), int(y.times[-1])) if isinstance(y, Orbit) else ({}, 0)
    sources, sinks, driver, seed, run = (
        earlier.get(name, value) if value is DEFAULTS[name] else value for name, value in given.items()
    )
    start = _checks.as_states(y.states[-1] if isinstance(y, Orbit) else y)
    steps, every = (
        _checks.as_whole_number("steps", steps, 0, _checks.LARGEST - time),
        _checks.as_whole_number("every", every, 1),
    )
    driver, key, run = (
        _checks.as_driver(driver),
        np.uint64(_checks.as_seed(seed)),
        _checks.as_whole_number("run", run),
    )
    pins = as_pins(start.shape, sources, sinks)
    frames = -(-steps // every) + 1
    what = f"an orbit of {frames:,} frames of {start.size:,} sites"
    check_memory(frames * (start.size + 8), what, "keep fewer frames with a larger `every` or fewer `steps`")
    if steps and driver != "random" and not (start & 1).any():
        advice = "start from diffpaper.initial_state(particles)"
        _checks.warn(f"the low bit X is 0 at every site, so nothing can ever move: {advice}")
    elif not isinstance(y, Orbit):
        _checks.warn_if_pattern(y, start)

    start = np.where(pins < 0, start, start % 2**start.ndim | pins.astype(np.uint8) << start.ndim)
    times = time + np.append(np.arange(frames - 1, dtype=np.int64) * every, steps)
    states, work = _kernels.record_orbit(start, times, pins, driver, key, run)
    _jobs.run_here(work, progress)
    used = {"sources": pins == 1, "sinks": pins == 0, "driver": driver, "seed": int(key), "run": run}
    unusual = {name: value for name, value in used.items() if np.any(value != (DEFAULTS[name] or 0))}
    return made_with(unusual, times, states)
