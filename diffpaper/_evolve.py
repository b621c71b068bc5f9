"""One run: its initial state and its orbit."""

from __future__ import annotations

import hashlib
import reprlib
from dataclasses import KW_ONLY, dataclass
from enum import Enum
from itertools import pairwise
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _kernels, _rule, _slips
from ._shared import checks, jobs
from ._shared.limits import check_memory
from ._shared.seeds import Seed, as_seed, as_seed_and_run, as_seed_number
from ._shared.sites import Mask, Sites, as_boundaries

# The settings of bare states. They also stand for the settings that a stored orbit lacks, so they must never
# change: a file with coins and without a seed goes on with the seed 0, and not with a new seed.
PLAIN_SETTINGS: dict[str, Any] = {
    "sources": None,
    "sinks": None,
    "walls": None,
    "driver": 30,
    "seed": 0,
    "run": 0,
}


class _LeftOut(Enum):
    """The default of `sources`, `sinks` and `walls` in `evolve`. None would mean that there are none."""

    AS_IN_THE_ORBIT = "<as in the orbit>"

    def __repr__(self) -> str:
        return self.value  # Shift+Tab shows this.


@dataclass(frozen=True, eq=False, repr=False)
class Orbit:
    """The states of one run at several times, as `evolve` returns them.

    The whole lattice at one time is a *frame*. In Jupyter an orbit displays as a picture.
    Pass an orbit to `evolve` to go on from its last frame, with the same settings.

    To draw or save frames that you made with `step`, write ``Orbit(times, states)``. Both may be lists, and
    there must be one frame for each time. The frames must hold states, and not just 0 and 1: on a plane, for
    example, a particle is 4 or more. Give any settings by keyword, as in ``Orbit(times, states, walls=0)``.

    Attributes
    ----------
    times : array of int, shape (frames,)
        The time k of each frame.
    states : array of uint8, shape (frames, *lattice)
        The state y of each site in each frame.
    sources, sinks : array of bool in the shape of the lattice, or None
        The sites that were kept full, and the sites that were kept empty. None means that there were none.
    walls : array of bool in the shape of the lattice, or None
        The sites that never exchanged. None means that there were none.
    driver : int or "random", default 30
        What the low bits followed: an elementary rule, or ideal coins.
    seed, run : int
        The two numbers from which ideal coins are tossed. Give both to `evolve` to get the same coins.
        They say nothing of the start, and this `seed` may differ from the one that you gave to `evolve`.
        If you make an orbit with coins yourself, `seed` and `run` work as in `initial_state`: with neither,
        the orbit gets a new seed.

    Examples
    --------
    >>> import diffpaper as dp
    >>> orbit = dp.evolve(dp.initial_state([0, 1] * 25), 10, every=5)
    >>> orbit.times
    array([ 0,  5, 10])
    >>> orbit.states.shape
    (3, 50)
    >>> orbit.driver
    30
    >>> y = dp.initial_state([0, 0, 1, 1, 0, 0])
    >>> dp.Orbit([0, 1], [y, dp.step(y)])
    <Orbit: 6 sites, 2 frames up to k = 1>
    """

    times: NDArray[np.int64]
    states: NDArray[np.uint8]
    _: KW_ONLY
    sources: Mask | None = None
    sinks: Mask | None = None
    walls: Mask | None = None
    driver: int | str = 30
    seed: Seed = None
    run: int | None = None

    def __post_init__(self) -> None:
        has_coins = checks.as_driver(self.driver) == "random"
        seed = 0 if self.seed is None and not has_coins else self.seed  # A rule needs no new seed.
        seed, run = as_seed_and_run(seed, self.run)
        vars(self).update(seed=seed, run=run)
        self._check_fields()
        _slips.warn_if_frames_are_patterns(self.states)

    def _check_fields(self) -> None:
        """Bring each field into the form that the rest of the package relies on, or raise an error."""
        times = checks.as_times(self.times)
        states = checks.as_frames_of_states(self.states, times)
        boundaries = as_boundaries(states.shape[1:], self.sources, self.sinks, self.walls)
        vars(self).update(  # The class is frozen, so `self.times = times` would be refused.
            times=times,
            states=states,
            **boundaries.as_fields(),
            driver=checks.as_driver(self.driver),
            seed=as_seed_number(self.seed),
            run=checks.as_whole_number("run", self.run),
        )

    @property
    def ndim(self) -> int:
        """The dimension of the lattice: 1, 2 or 3."""
        return self.states.ndim - 1

    @property
    def particles(self) -> NDArray[np.bool_]:
        """The paper's s: True where a site holds a particle. The shape is that of `states`.

        This is a new array each time, so a change to it does not reach the orbit. To add or remove particles
        during a run, change the states themselves, as the help of `step` shows.

        Each use computes all the frames, even for ``orbit.particles[k]``. So write
        ``particles = orbit.particles`` once, before a loop. On 1,000 frames of the letters, that makes the
        loop over a hundred times as fast.
        """
        return self.states >= 2**self.ndim

    def at(self, times: ArrayLike) -> Self:
        """Choose some of the frames.

        Parameters
        ----------
        times : int or list of int
            One or more of the orbit's `times`, in any order.

        Returns
        -------
        Orbit
            An orbit with one frame for each of these times, and the same settings.

        Examples
        --------
        >>> import diffpaper as dp
        >>> orbit = dp.evolve(dp.initial_state([0, 1] * 25), 10)
        >>> orbit.at([2, 7]).states.shape
        (2, 50)
        """
        frames = checks.as_frame_numbers(times, self.times)
        chosen = {"times": self.times[frames], "states": self.states[frames]}
        return checks.unchecked(type(self), vars(self) | chosen)

    def path(self, site: int | tuple[int, ...]) -> NDArray[np.int64]:
        """Follow one walker: the content of a site, whether that is a particle or a hole.

        The orbit must have kept every step. The path is not wrapped round the ring: a walker that leaves
        site 0 to the left is at -1. So ``path - path[0]`` is its displacement, and ``path % length`` is the
        site where it is. A path goes on through a source or a sink, although the content is replaced there.

        Parameters
        ----------
        site : int, or tuple of int
            Where the walker is in the first frame: a number in 1D, ``(row, column)`` in 2D, and
            ``(layer, row, column)`` in 3D. A negative index counts from the end.

        Returns
        -------
        array of int, shape (frames,) in 1D and otherwise (frames, ndim)
            Where the walker is in each frame.

        Raises
        ------
        ValueError
            If the frames show that the path is wrong, as `paths` explains.

        Examples
        --------
        >>> import diffpaper as dp
        >>> orbit = dp.evolve([0, 3, 0, 0, 1, 1, 0], 5)
        >>> orbit.path(1)
        array([1, 2, 2, 2, 2, 1])
        """
        start = checks.as_site(site, self.states.shape[1:])
        return self._follow(start[np.newaxis])[:, 0]

    def paths(self) -> NDArray[np.int64]:
        """Follow every particle of the first frame, as `path` follows one.

        The orbit must have kept every step. The particles are in the order of
        ``np.nonzero(orbit.particles[0])``, and ``paths - paths[0]`` gives their displacements.

        These particles pass each other, because two that face each other change places. That is our reading
        of the rule. In the paper's reading both stay, so on a line the particles keep their order. In a gas,
        their mean square displacement then grows like √k at long times, and not like k. The recipe
        "Single file" in docs/recipes.md follows the particles in that way.

        Returns
        -------
        array of int, shape (frames, particles) in 1D and otherwise (frames, particles, ndim)
            Where each particle is in each frame.

        Raises
        ------
        ValueError
            If a path leads from a particle to an empty site, or the other way, with no source or sink there.
            That can happen with frames of your own, if they skip steps or hold a reaction, or if the orbit
            was not given their walls, sources or sinks. A wrong path that meets only one kind of content,
            as on a full lattice, goes unnoticed.

        Warns
        -----
        UserWarning
            If a mean over the paths would mislead: if some particles are inside walls, if a sink has removed
            some, or if the orbit has sources.

        Examples
        --------
        >>> import diffpaper as dp
        >>> orbit = dp.evolve([0, 3, 0, 0, 1, 3, 0], 2)
        >>> orbit.paths()
        array([[1, 5],
               [2, 6],
               [2, 6]])
        """
        at_first, at_last = self.states[[0, -1]] >= 2**self.ndim
        places = self._follow(np.argwhere(at_first))
        _slips.warn_if_paths_mislead(at_first, at_last, walls_of(self), self.sources is not None)
        return places

    def _follow(self, starts: NDArray[np.int64]) -> NDArray[np.int64]:
        """The paths from the sites `starts`, `[walker, array axis]`, in the form that `paths` returns."""
        if np.any(np.diff(self.times) != 1):
            raise ValueError(
                "a path needs an orbit that kept every step, but this one has the times "
                f"{reprlib.repr(self.times[:7].tolist())}: call evolve(y, steps) without `every` or `times`"
            )
        check_memory(
            8 * len(self.times) * starts.size,
            f"{len(starts):,} paths of {len(self.times):,} frames",
            "take fewer steps, or follow one walker at a time with path(site)",
        )
        places = _rule.follow(self.states, starts, walls_of(self))
        _require_constant_contents(self, places)
        return places[..., 0] if self.ndim == 1 else places

    def __setstate__(self, stored: dict[str, Any]) -> None:
        """Open a pickle. In some, the settings are missing or stand together under `_settings`."""
        fields = PLAIN_SETTINGS | stored
        fields.update(fields.pop("_settings", {}))
        vars(self).update(fields)
        with checks.opening_a_pickle():
            check_stored(self)

    def _repr_png_(self) -> bytes:
        # Imported late, since only Jupyter calls this and matplotlib is slow.
        from . import plot
        from ._shared.bitmaps import figure_png

        return figure_png(plot.overview(self))

    def __repr__(self) -> str:
        sites = "×".join(map(str, self.states.shape[1:]))
        return f"<Orbit: {sites} sites, {len(self.times)} frames up to k = {np.max(self.times)}>"


def check_stored(orbit: Orbit) -> None:
    """Check an orbit that comes from a file."""
    orbit._check_fields()
    if orbit.ndim > 1:  # A ring of 0 and 1 may well be from `evolve`, as in Figure 1(b).
        _slips.warn_if_frames_are_patterns(orbit.states)


def walls_of(orbit: Orbit) -> Mask:
    """The orbit's walls as a mask, even if it has none."""
    return np.zeros(orbit.states.shape[1:], bool) if orbit.walls is None else orbit.walls


def _require_constant_contents(orbit: Orbit, places: NDArray[np.int64]) -> None:
    """Raise if one of the walkers, `[frame, walker, array axis]`, changes between particle and hole.

    The rule only moves contents. So away from sources and sinks, such a change proves that a path is wrong.
    """
    shape = orbit.states.shape[1:]
    is_pin = np.zeros(shape, bool)  # A pin is a source or a sink.
    for pins in (orbit.sources, orbit.sinks):
        if pins is not None:
            is_pin |= pins

    # A path may run beyond the lattice's edge, so we wrap it. Each site then gets one number: its index in
    # the flattened lattice, which is what `take` expects.
    sites_in_each_frame = (np.ravel_multi_index(tuple(place.T), shape, mode="wrap") for place in places)
    for frame, (sites, next_sites) in enumerate(pairwise(sites_in_each_frame)):
        contents = orbit.states[frame].take(sites) >> orbit.ndim  # 1 for a particle, and 0 for a hole.
        next_contents = orbit.states[frame + 1].take(next_sites) >> orbit.ndim
        has_changed = contents != next_contents
        if not has_changed.any():
            continue
        meets_a_pin = is_pin.take(sites) | is_pin.take(next_sites)
        if (has_changed & ~meets_a_pin).any():
            raise ValueError(
                f"these frames give no paths, because the frame at k = {orbit.times[frame + 1]} does not "
                "follow from the one before it by the rule's exchanges. If the run had walls, sources or "
                "sinks, give them to the orbit, as in Orbit(times, states, walls=walls). Other causes are "
                "steps that were skipped between the frames, walls that change, and a reaction"
            )


def initial_state(particles: ArrayLike, *, seed: Seed = None, run: int | None = None) -> NDArray[np.uint8]:
    """Make the states from which a run starts: your particles, with random low bits.

    The *low bits* (X, and in more dimensions Y and Z) say which way each site faces. They must start at
    random, or nothing moves. After this start the rule uses no random numbers.

    Call this once for each run. If you call it before each step, with no seed or with a generator, the low
    bits are tossed afresh: that is an experiment with ideal coins, and not with rule 30. To change the
    particles during a run of rule 30, keep the low bits, as the help of `step` shows.

    Parameters
    ----------
    particles : array of values from 0 to 1, with 1, 2 or 3 axes
        1 (or True) for a particle, and 0 for an empty site. A value between them is a density: the site
        gets a particle with that chance, independently of all other sites, runs and low bits.
        Each axis needs at least 3 sites.
    seed : int or numpy.random.Generator, optional
        Chooses the random bits. With neither `seed` nor `run`, each call draws new ones. A number from 0 to
        2**64 - 1 gives the same bits in every call, on every machine. A generator gives each call its next
        seed, so use one for a loop that you want to repeat.
    run : int, optional
        Gives the start of the run with this number in ``ensemble(particles, ..., seed=seed)``. If you give
        only one of `seed` and `run`, the other is 0.

    Returns
    -------
    array of uint8, in the shape of `particles`
        The states y, for `evolve` or `step`: 2s + X in 1D, 4s + 2Y + X in 2D, and 8s + 4Z + 2Y + X in 3D.

    Examples
    --------
    >>> import diffpaper as dp
    >>> y = dp.initial_state([0, 0, 1, 1, 0, 0])
    >>> y // 2  # The particles.
    array([0, 0, 1, 1, 0, 0], dtype=uint8)
    >>> gas = dp.initial_state([0.3] * 100_000, seed=0)
    >>> print(f"{(gas // 2).mean():.2f}")
    0.30
    """
    density = checks.as_density("particles", particles)
    seed, run = as_seed_and_run(seed, run)
    return _kernels.random_start(density, seed, run)


def evolve(
    y: ArrayLike | Orbit,
    steps: int | None = None,
    *,
    times: ArrayLike | None = None,
    every: int = 1,
    sources: Sites = _LeftOut.AS_IN_THE_ORBIT,
    sinks: Sites = _LeftOut.AS_IN_THE_ORBIT,
    walls: Sites = _LeftOut.AS_IN_THE_ORBIT,
    driver: int | str | None = None,
    seed: Seed = None,
    run: int | None = None,
    progress: bool | None = None,
) -> Orbit:
    """Run the automaton once, on a ring or a torus: equations (1) and (3) of the paper, step after step.

    Give either `steps` or `times`.

    Parameters
    ----------
    y : array of int with 1, 2 or 3 axes, or Orbit
        The states at time 0, usually from `initial_state`. If `y` is an orbit, the new orbit starts from
        the old one's last frame, at the time ``y.times[-1]``. It also keeps the old orbit's `sources`,
        `sinks`, `walls` and `driver`, except those that you give here.
    steps : int, optional
        How many steps to take.
    times : list of int, optional
        The times to keep, in any order, in place of `steps` and `every`. They count from 0, also when `y`
        is an orbit.
    every : int, default 1
        Keep one frame in so many steps. The first and the last frame are always kept.
    sources, sinks : list of sites, mask or NumPy index, optional
        Sites that are filled (sources) or emptied (sinks) at the start and after every step. Their low bits
        run on as usual. Examples: ``0``, ``[0, -1]``, and in 2D ``[(5, 7), (2, 3)]`` or ``np.s_[:, 0]``.
        None means that there are none, also if `y` is an orbit that has some.
    walls : list of sites, mask or NumPy index, optional
        Sites that never exchange, and so keep what they hold. Their low bits run on as usual. They are
        named as sources are, and None means none. Walls are our addition, and are not in the paper.
    driver : int or "random", optional
        What the low bits follow: the number of an elementary rule from 0 to 255, or "random" for ideal
        coins, which are tossed afresh at every step. The default is the paper's rule 30.
    seed : int or numpy.random.Generator, optional
        Chooses the ideal coins. A rule tosses none. With neither `seed` nor `run`, each call draws new coins,
        but an orbit that has coins goes on with its own. One fixed number gives the same coins to all starts
        with the same low bits. A generator gives each call its next seed, so use one for a loop that you
        want to repeat.
    run : int, optional
        Together with `seed`, it gives the coins of the run with this number in `ensemble`, whatever the
        start is. "Ideal coins" in docs/formats.md says what one of the two does alone.
    progress : bool, optional
        Whether to show a progress bar. By default it appears after two seconds of work.

    Returns
    -------
    Orbit
        Its `times` have the shape (frames,). Its `states` and `particles` have the shape (frames, *lattice).

    Warns
    -----
    UserWarning
        If the run is so long that the driver's bits can repeat on one side of the lattice, as with 1000
        steps of rule 30 on 20 sites, or of rule 90 on 64. The particles may then freeze or fly. The warning
        cannot find every such side.
        Also if walls hold every particle, or if a rule drives a low bit that is the same at every site.
        Also if you give numbers as `seed` or `run` without driver="random", and `y` is an array that was not
        made by `initial_state` with these numbers.
        Also if a call has the same coins and steps as the call that made its start. Other calls that share
        their coins get no warning.

    See Also
    --------
    ensemble : The mean of many runs.
    step : One step, for a loop of your own.

    Examples
    --------
    >>> import diffpaper as dp
    >>> y = dp.initial_state([0] * 20 + [1] * 10 + [0] * 20)
    >>> orbit = dp.evolve(y, 100, every=25)
    >>> orbit.times
    array([  0,  25,  50,  75, 100])
    >>> orbit.particles.sum(axis=1)  # No particle is made or lost.
    array([10, 10, 10, 10, 10])
    >>> dp.evolve(y, times=[0, 50, 500])
    <Orbit: 50 sites, 3 frames up to k = 500>
    >>> dp.evolve(orbit, 2).times  # This goes on from the orbit's end.
    array([100, 101, 102])
    """
    # Where the run starts. Bare states count as an orbit of one frame, at time 0.
    start = checks.as_states(y.states[-1] if isinstance(y, Orbit) else y)
    if isinstance(y, Orbit):
        earlier = y
    else:
        earlier = checks.unchecked(Orbit, PLAIN_SETTINGS | {"times": [0], "states": start[np.newaxis]})
    start_time = int(earlier.times[-1])

    # The settings. One that is left out is taken from the earlier orbit.
    sources = earlier.sources if sources is _LeftOut.AS_IN_THE_ORBIT else sources
    sinks = earlier.sinks if sinks is _LeftOut.AS_IN_THE_ORBIT else sinks
    walls = earlier.walls if walls is _LeftOut.AS_IN_THE_ORBIT else walls
    boundaries = as_boundaries(start.shape, sources, sinks, walls)
    particles = boundaries.hold(start >> start.ndim)  # With the sources filled and the sinks emptied.
    driver = checks.as_driver(earlier.driver if driver is None else driver)
    gives_numbers = (seed is not None or run is not None) and not isinstance(seed, np.random.Generator)
    seed, run = _seed_and_run_of_coins(earlier, start, driver, seed, run)

    # The times to keep.
    if times is None:
        times = _evenly_spaced_times(start_time, steps, every, start.size)
    else:
        times = _listed_times(start_time, times, steps, every, start.size)

    # Slips that would give a useless orbit.
    end_time = int(times.max())
    takes_a_step = end_time > start_time
    is_pattern = not isinstance(y, Orbit) and checks.warn_if_pattern(y, start)
    if takes_a_step:
        _slips.warn_if_nothing_can_move(particles, boundaries.walls)
    if takes_a_step and driver != "random":
        if not is_pattern:  # A pattern's Y is 0 too, but one warning is enough.
            _slips.warn_if_a_low_bit_is_uniform(start)
        driven_since = 0 if driver == earlier.driver else start_time
        _slips.warn_if_bits_repeat(start.shape, driver, end_time - driven_since)
        if gives_numbers and not isinstance(y, Orbit) and not _is_initial_state(start, seed, run):
            _slips.warn_of_idle_seed()

    # The run itself. The kernel makes an empty array and the work that fills it, in order of time.
    rising_times, order = jobs.in_rising_order(times)
    settings = _kernels.Settings(boundaries.sources, boundaries.sinks, boundaries.walls, driver, seed)
    pinned_start = (particles << start.ndim) | _rule.low_bits(start)
    states, work = _kernels.record_orbit(pinned_start, start_time, rising_times, settings, run)
    jobs.run_here(work, progress)

    if takes_a_step and driver == "random":  # This slip shows only at the end of the run.
        _slips.warn_if_coins_come_again(start, end=states[-1])

    fields = {"times": times, "states": states[order], "driver": driver, "seed": seed, "run": run}
    return checks.unchecked(Orbit, fields | boundaries.as_fields())


def _seed_and_run_of_coins(
    earlier: Orbit, start: NDArray[np.uint8], driver: int | str, seed: Seed, run: int | None
) -> tuple[int, int]:
    """The two numbers that the new orbit keeps, from the arguments `seed` and `run` of `evolve`."""
    gives_neither = seed is None and run is None
    gives_both = seed is not None and run is not None
    run = checks.as_whole_number("run", earlier.run if run is None else run)
    if gives_neither and driver == "random" and earlier.driver != "random":
        return as_seed(None), run  # Coins begin here, with a new seed.

    seed = as_seed_number(earlier.seed) if seed is None else as_seed(seed)
    if gives_neither or gives_both or driver != "random":
        return seed, run

    # Only one number is given, and a loop may give the same one with every start. So we mix the start into
    # the seed, unless this is the start of that run in an ensemble, whose coins it must then get.
    if _is_initial_state(start, seed, run):
        return seed, run
    return _seed_from_start(start, seed, run), run


def _is_initial_state(y: NDArray[np.uint8], seed: int, run: int) -> bool:
    """Whether `y` has the low bits that `initial_state` gives for this seed and run."""
    no_particles = np.zeros(y.shape, bool)
    return np.array_equal(_rule.low_bits(y), _kernels.random_start(no_particles, seed, run))


def _seed_from_start(y: NDArray[np.uint8], seed: int, run: int) -> int:
    """A seed for the coins of a run that starts from `y`. docs/formats.md gives this formula.

    The particles are left out, so that two kinds of particle with the same low bits share their coins.
    """
    message = seed.to_bytes(8, "little") + run.to_bytes(8, "little") + _rule.low_bits(y).tobytes()
    return int.from_bytes(hashlib.sha256(message).digest()[:8], "little")


def _evenly_spaced_times(start_time: int, steps: Any, every: Any, sites: int) -> NDArray[np.int64]:
    """The start, every `every` steps after it, and the end."""
    if steps is None:
        raise TypeError("steps or times must be given, as in evolve(y, 100), got None for both")
    if isinstance(steps, list | tuple | range) or np.ndim(steps) > 0:
        raise TypeError(
            f"steps must be one whole number, got {reprlib.repr(steps)}: "
            "for a list of times, write evolve(y, times=[...])"
        )
    steps = checks.as_whole_number("steps", steps, 0, checks.LARGEST - start_time)
    every = checks.as_whole_number("every", every, 1)
    frames_before_end = len(range(0, steps, every))
    _check_size(frames_before_end + 1, sites, "keep fewer frames with a larger `every` or fewer `steps`")
    return start_time + np.append(np.arange(frames_before_end, dtype=np.int64) * every, steps)


def _listed_times(start_time: int, times: ArrayLike, steps: Any, every: Any, sites: int) -> NDArray[np.int64]:
    if steps is not None or every != 1:
        raise TypeError("times takes the place of steps and every, so it cannot be given with either of them")
    times = checks.as_times(times)
    allowed = f"at least {start_time}, where the orbit ends (times count from 0, not from there)"
    checks.require_all("times", times, times >= start_time, allowed)
    _check_size(len(times), sites, "ask for fewer `times`")
    return times


def _check_size(frames: int, sites: int, advice: str) -> None:
    frame_bytes = sites + 8  # A byte for each state, and eight for the time.
    check_memory(frames * frame_bytes, f"an orbit of {frames:,} frames of {sites:,} sites", advice)
