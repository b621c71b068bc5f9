"""Random bits, each a function of (seed, run, time, axis, site) alone.

So any run can be made without the others, and no number depends on the machine or on NumPy's version.
Bits come 64 at a time, in a word: bit `run % 64` of the word belongs to that run.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .jit import inline, inner, kernel, never_inline, only_if
from .layout import LABELS, STRIPS, Layout, Words, planes_at

_PARTICLE_AXIS = 3  # X, Y and Z take the axes 0, 1 and 2, so these coins are independent of theirs.


class Start(NamedTuple):
    """A density, split into the sites that are certain and those that each run must draw."""

    full: NDArray[np.bool_]  # [flat site]: whether the density is 1.
    uncertain: NDArray[np.int64]  # The flat sites whose density is between 0 and 1.
    chances: NDArray[np.float64]  # The density at each of those.

    @classmethod
    def of(cls, density: NDArray[Any]) -> Start:
        flat = density.ravel()
        (uncertain,) = ((flat > 0) & (flat < 1)).nonzero()
        return cls(flat == 1, uncertain, flat[uncertain].astype(np.float64))


@inline
def _splitmix(state: np.uint64, index: int) -> np.uint64:
    """Output number `index` of the generator SplitMix64 (Steele, Lea and Flood, 2014)."""
    z = state + np.uint64(index + 1) * np.uint64(0x9E3779B97F4A7C15)
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))


@inline
def _stream(seed: np.uint64, run: int, time: int, axis: int) -> np.uint64:
    """The generator whose output number i is the word of coins for site i."""
    state = _splitmix(seed, 0)
    state = _splitmix(state, run // 64)
    state = _splitmix(state, time)
    return _splitmix(state, axis)


@inline
def _from_run(word: np.uint64, run: int) -> np.uint64:
    """A word for 64 runs, shifted so that bit 0 belongs to `run`, bit 1 to the next run, and so on."""
    return word >> np.uint64(run & 63)


@inline
def _coin(stream: np.uint64, site: int, run: int) -> np.uint64:
    return _from_run(_splitmix(stream, site), run) & np.uint64(1)


@inner
def draw_particles(chance: float, seed: np.uint64, run: int, site: int) -> np.uint64:
    """A word whose bits are 1 with this `chance`, from 0 to below 1. Bit 0 belongs to `run`.

    Each run tosses the binary digits of a random number between 0 and 1, and has a particle if that number
    is less than `chance`. The first digit in which the two differ decides, so a few digits serve 64 runs.
    """
    never_inline()
    particles = np.uint64(0)
    undecided = ~np.uint64(0)
    place = 0
    while undecided and chance > 0:
        digits = _splitmix(_stream(seed, run, place, _PARTICLE_AXIS), site)
        chance *= 2  # This brings the chance's next digit before the point. Nothing is rounded.
        if chance >= 1:
            chance -= 1
            particles |= undecided & ~digits  # These runs tossed 0 against a 1, so their number is less.
            undecided &= digits
        else:
            undecided &= ~digits
        place += 1
    return _from_run(particles, run)


def random_start(density: NDArray[Any], seed: int, run: int) -> NDArray[np.uint8]:
    """The states of one run at time 0: particles drawn from `density`, and tossed low bits."""
    start = Start.of(density)
    states = start.full * np.uint8(2**density.ndim)
    if len(start.uncertain):
        _add_particles(states, start, density.ndim, np.uint64(seed), run)
    _add_low_bits(states, density.ndim, np.uint64(seed), run)
    return states.reshape(density.shape)


@kernel
def _add_particles(states: NDArray[np.uint8], start: Start, ndim: int, seed: np.uint64, run: int) -> None:
    """Draw s for the uncertain sites of `states[flat site]`."""
    for n in range(len(start.uncertain)):
        site = start.uncertain[n]
        s = draw_particles(start.chances[n], seed, run, site) & np.uint64(1)
        states[site] |= np.uint8(s << np.uint64(ndim))


@kernel
def _add_low_bits(states: NDArray[np.uint8], ndim: int, seed: np.uint64, run: int) -> None:
    """Put the coins of time 0 into the low bits of `states[flat site]`."""
    for axis in range(ndim):
        stream = _stream(seed, run, 0, axis)
        for site in range(len(states)):
            states[site] |= np.uint8(_coin(stream, site, run) << np.uint64(axis))


# Indices below are made unsigned (`np.uintp`). A signed index might count from the end of the array, and the
# test for that would keep a loop from using vectors.


@inner
def toss(words: Words, layout: Layout, run: int, time: int) -> None:
    """Overwrite the planes X, Y and Z of `time` with coins, for the runs from `run` on."""
    never_inline()
    for axis in range(layout.ndim):
        plane_start = planes_at(layout, time) + (axis + 1) * layout.plane_size
        for row in range(len(layout.rows)):
            at = plane_start + layout.rows[row]
            first_site = row * layout.columns
            if layout.use == STRIPS:
                _toss_strips(words, layout, at, first_site, _stream(layout.seed, run, time, axis), run)
                continue
            for column in range(layout.columns):
                for lane in range(layout.lanes):  # Innermost, so that the stores are side by side.
                    stream = _stream(layout.seed, run + 64 * lane, time, axis)
                    word = _from_run(_splitmix(stream, first_site + column), run)
                    if layout.use == LABELS:
                        word = -(word & np.uint64(1))  # This one run's coin, in every bit.
                    words[np.uintp(at + column * layout.lanes + lane)] = word


@only_if(use=STRIPS)
def _toss_strips(words: Words, layout: Layout, at: int, first_site: int, stream: np.uint64, run: int) -> None:
    """Fill the row at `at` in all eight strips. In strip 0 the row begins with the site `first_site`."""
    sites_in_strip = layout.columns * len(layout.rows)
    for strip in range(8):
        row_start = (strip * sites_in_strip + first_site) % layout.sites
        _toss_one_strip(words, at, layout.columns, row_start, layout.sites, stream, run)


@inner
def _toss_one_strip(
    words: Words, at: int, columns: int, row_start: int, sites: int, stream: np.uint64, run: int
) -> None:
    """Push one coin into each byte of the row at `at`, for the sites from `row_start` on."""
    never_inline()  # A copy of this loop for each strip and axis would take seconds to compile.
    for column in range(columns):
        site = row_start + column
        if site >= sites:
            site -= sites
        # Each strip's coin enters at the top, so after eight rounds strip 0 has come down to bit 0.
        here = np.uintp(at + column)
        words[here] = (words[here] >> 1) | (np.uint8(_coin(stream, site, run)) << 7)
