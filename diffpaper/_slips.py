"""Warnings of a run that is allowed, but that will not give what was meant. None changes a result."""

from __future__ import annotations

import random
from functools import lru_cache
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _rule
from ._shared import checks
from ._shared.sites import Mask

# Two tosses of so many coins are equal by chance once in 10^9 times. On fewer low bits we cannot tell.
_FEWEST_COINS = 30
_FEWEST_SITES = 30  # A smaller lattice with a uniform Y or Z is taken for an example that was made by hand.

_ADVISED_SIDE = 50  # For rule 30. The table of short rings in docs/paper.md has the measurements.
_FEWEST_STEPS = 200  # A shorter run is taken for a toy, even on a tiny ring.
_REPEATS_ALLOWED = 3  # A run may last so many times as long as the bits take to repeat.

# These two keep the search for a repeat down to a few milliseconds for each side.
_STEPS_SEARCHED = 1000
_LONGEST_SIDE = 2000


class ShortSideWarning(checks.SlipWarning):
    """The driver's bits can repeat. A panel that says so in its own words hides this warning."""


# The start


def warn_if_a_low_bit_is_uniform(start: NDArray[np.uint8]) -> None:
    """Warn if X, Y or Z is the same at every site. Every elementary rule keeps it so."""
    uniform = _first_uniform_bit(start)
    if uniform is None:
        return
    name, value = uniform
    if name != "X" and start.size < _FEWEST_SITES:
        return

    if name == "X":  # Two sites exchange only if their X differ.
        harm = "nothing can ever move"
    else:  # Y and Z choose a site's axis.
        harm = "the particles may never move along one of the axes"
    words = f"the low bit {name} is {value} at every site, so {harm}. Start again, with random low bits."
    checks.warn(checks.SlipWarning(words, in_python="start from diffpaper.initial_state(particles)"))


def _first_uniform_bit(y: NDArray[np.uint8]) -> tuple[str, int] | None:
    """The name and the value of the first low bit that is the same at every site, if there is one."""
    for axis in range(y.ndim):
        bit = (y >> axis) & 1
        if bit.min() == bit.max():
            return "XYZ"[axis], int(bit.max())
    return None


def warn_if_frames_are_patterns(states: NDArray[np.uint8]) -> None:
    """Warn if the frames of a reader's orbit look like particles, and not like states."""
    if states.max() == 1:
        particle = 2 ** (states.ndim - 1)
        words = (
            "the frames hold only 0 and 1, and as states these are both empty sites, so no particle shows."
        )
        advice = f"if the 1s are particles, give Orbit(times, {particle} * np.array(states, int))"
        checks.warn(checks.SlipWarning(words, in_python=advice))


def warn_if_nothing_can_move(start: NDArray[Any], walls: Mask) -> None:
    """Warn if there are particles, and walls hold them all.

    `start` is the particles or their density, with the sources filled and the sinks emptied.
    """
    particles = np.count_nonzero(start)
    if particles == 0:
        return
    # A particle that cannot move is inside a wall, or it has a wall as its right neighbour. So each wall site
    # accounts for at most two such particles: one inside it, and one on its left. If there are more than
    # twice as many particles as wall sites, some particle can move, and we need not search for it.
    if particles > 2 * np.count_nonzero(walls):
        return
    is_open = ~walls
    for axis in range(start.ndim):
        can_exchange = is_open & (_rule.ahead(is_open, axis) | _rule.behind(is_open, axis))
        if (can_exchange & (start > 0)).any():
            return
    checks.warn(
        "no particle can ever move, because each is inside a wall or has walls on all sides. "
        "`walls` must be True at the solid sites: if your mask is True at the open ones, give walls=~mask"
    )


# Seeds and coins


def warn_of_idle_seed() -> None:
    """For a `seed` or `run` that tosses no coins, and that did not make the start either."""
    checks.warn(
        'without driver="random", the `seed` and `run` of evolve have no effect, because a rule tosses no '
        "coins. Leave them out here, and give them where the start is made, as in "
        "evolve(initial_state(particles, seed=s), ...)"
    )


def warn_if_coins_come_again(start: NDArray[np.uint8], end: NDArray[np.uint8]) -> None:
    """Warn if a run with coins ended on the low bits with which it began.

    Then the start is the end of an earlier call, which tossed the very same coins.
    """
    are_the_same = np.array_equal(_rule.low_bits(start), _rule.low_bits(end))
    if are_the_same and start.size * start.ndim >= _FEWEST_COINS:
        checks.warn(
            "this call tosses the same coins as the call that made its start, because both have the same "
            "`seed` and `run`. In a loop the particles will not diffuse. Leave `seed` and `run` out, or "
            "make a generator before the loop, with rng = numpy.random.default_rng(0), and give seed=rng"
        )


# Paths


def warn_if_paths_mislead(at_first: Mask, at_last: Mask, walls: Mask, has_sources: bool) -> None:
    """Warn if a mean over all paths would mislead. The particles of the first and last frame are given."""
    in_walls = np.count_nonzero(at_first & walls)
    if in_walls:
        checks.warn(
            f"{in_walls:,} of the {at_first.sum():,} particles are inside walls, where they never move, "
            "so a D from these paths is too small: start from initial_state(particles * ~orbit.walls)"
        )
    if has_sources or at_last.sum() < at_first.sum():
        checks.warn(
            "paths() follows the particles of the first frame, even after a sink has removed them, and "
            "none that a source makes later: for paths, run without sources and sinks. To see where the "
            "particles really are, use orbit.particles"
        )


# Short sides


def warn_if_bits_repeat(shape: tuple[int, ...], driver: int | str, steps: int) -> None:
    """Warn if the low bits may repeat on one of the sides, in a run of so many steps.

    Each row of X is a ring of its own, and so is each column of Y. So the other sides do not help.
    The words do not hold `steps`. Python shows equal warnings once, so a loop of calls gives only one.
    """
    if isinstance(driver, str):
        return
    short_sides = [side for side in sorted(set(shape)) if is_too_short(side, driver, steps)]
    if not short_sides:
        return
    places = " and ".join(f"on a side of {side} sites" for side in short_sides)
    if driver == 30 and max(short_sides) < _ADVISED_SIDE:
        remedy = f"Make every side at least {_ADVISED_SIDE} sites long"
    else:  # We know no safe length. A longer side can even be worse: rule 90 fails on 64 and 128.
        remedy = "Try fewer steps, or sides of other lengths"
    words = (
        f"the bits of rule {driver} can repeat {places} before this run ends, so the particles may freeze or "
        f"fly, and not diffuse. {remedy}."
    )
    in_python = 'you can lengthen a side with thicker walls, or use ideal coins: driver="random"'
    checks.warn(ShortSideWarning(words, in_python))


def is_too_short(side: int, driver: int, steps: int) -> bool:
    """Whether we have a reason to distrust a ring of `side` sites, in a run of so many steps.

    Our limits leave real failures out. Rule 90 freezes on 64 sites after 32 steps, and on 2,048 sites too.
    """
    if steps < _FEWEST_STEPS or side > _LONGEST_SIDE:
        return False
    # A ring has 2^side different rows. If each next row were drawn by chance, one would come again after
    # about the square root of that number of steps. We allow half as many.
    if steps > 2 ** (side / 2 - 1):
        return True
    repeat = steps_until_repeat(driver, side)
    return repeat is not None and steps >= _REPEATS_ALLOWED * repeat


@lru_cache(1024)
def steps_until_repeat(driver: int, side: int) -> int | None:
    """The median, over five fixed starts, of the steps until a row comes again. None if we find no repeat."""
    found = []
    misses = 0
    for seed in range(5):
        steps = _steps_from(random.Random(seed).getrandbits(side), driver, side)
        if steps is not None:
            found.append(steps)
        else:
            misses += 1
        if misses == 3:
            return None
    return sorted(found)[2]  # The third of five. Any miss would come after it.


def _steps_from(row: int, driver: int, side: int) -> int | None:
    """The steps until a row comes again. The binary digits of `row` are the ring, so a step is quick.

    This is `_rule.elementary` for all sites at once.
    """
    all_ones = (1 << side) - 1
    all_cases = product((0, 1), repeat=3)  # (left, centre, right), in the order of the driver's digits.
    cases_that_give_1 = [case for digit, case in enumerate(all_cases) if (driver >> digit) & 1]
    seen = set()
    for steps in range(_STEPS_SEARCHED):
        if row in seen:
            return steps
        seen.add(row)

        # Turn the ring by one site each way, so that every site gets the bit of that neighbour.
        left = (row >> 1) | ((row & 1) << (side - 1))
        right = ((row << 1) & all_ones) | (row >> (side - 1))

        # `left_is[0]` marks the sites whose left neighbour is 0, and `left_is[1]` those where it is 1.
        left_is = (left ^ all_ones, left)
        centre_is = (row ^ all_ones, row)
        right_is = (right ^ all_ones, right)

        row = 0
        for left_bit, centre_bit, right_bit in cases_that_give_1:
            row |= left_is[left_bit] & centre_is[centre_bit] & right_is[right_bit]
    return None
