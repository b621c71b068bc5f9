"""Warnings of a run that is allowed, but in which the particles may not diffuse. None changes a result."""

from __future__ import annotations

import random
from functools import lru_cache
from itertools import product
from typing import Any

from numpy.typing import NDArray

from . import _rule
from ._shared import checks
from ._shared.sites import Boundaries

BITS_REPEAT = "the bits of rule"  # How the warning of a short side begins. The panels know it by this.

_ADVISED_SIDE = 50  # For rule 30. The table of short rings in docs/paper.md has the measurements.
_FEWEST_STEPS = 200  # A shorter run is taken for a toy, even on a tiny ring.
_REPEATS_ALLOWED = 3  # A run may last so many times as long as the bits take to repeat.

# These two keep the search for a repeat down to a few milliseconds for each side.
_STEPS_SEARCHED = 1000
_LONGEST_SIDE = 2000


def warn_if_nothing_can_move(start: NDArray[Any], boundaries: Boundaries) -> None:
    """Warn if there are particles, and walls hold them all. `start` is the particles or their density."""
    if not boundaries.walls.any():
        return
    particles = boundaries.hold(start > 0)
    is_open = ~boundaries.walls
    for axis in range(start.ndim):
        can_exchange = is_open & (_rule.ahead(is_open, axis) | _rule.behind(is_open, axis))
        if (particles & can_exchange).any():
            return
    if particles.any():
        checks.warn(
            "no particle can ever move, because each is inside a wall or has walls on all sides. "
            "`walls` must be True at the solid sites: if your mask is True at the open ones, give walls=~mask"
        )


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
    checks.warn(
        f"{BITS_REPEAT} {driver} can repeat {places} before this run ends, so the particles may freeze or "
        f"fly, and not diffuse. {remedy}.{checks.IN_PYTHON}you can lengthen a side with thicker walls, or "
        'use ideal coins: driver="random"'
    )


def is_too_short(side: int, driver: int, steps: int) -> bool:
    """Whether we have a reason to distrust a ring of `side` sites, in a run of so many steps."""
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
