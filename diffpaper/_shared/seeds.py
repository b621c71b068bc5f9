"""From the arguments `seed` and `run` to the numbers that the kernels need.

This is the one place where the package asks the system for a random number.
"""

from __future__ import annotations

import secrets
from typing import Any

import numpy as np

from . import checks

Seed = int | np.random.Generator | None  # What a user may give.


def as_seed_number(value: Any, why: str = "") -> int:
    """A seed as a result keeps it."""
    return checks.as_whole_number("seed", value, 0, 2**64 - 1, why)


def as_seed(value: Seed) -> int:
    """The number that is given, or the next number of a generator, or for None a new number."""
    if value is None:
        return secrets.randbits(64)  # A generator of our own would be copied into every forked worker.
    if isinstance(value, np.random.Generator):
        # A later NumPy may change what `value.integers` gives, but not the raw numbers.
        return int(value.bit_generator.random_raw())
    return as_seed_number(value, why="a generator from numpy.random.default_rng also works")


def as_seed_and_run(seed: Seed, run: int | None) -> tuple[int, int]:
    """If one of the two is given, the other is 0. If neither is given, the seed is new."""
    if run is None:
        return as_seed(seed), 0
    run = checks.as_whole_number("run", run)
    return (0 if seed is None else as_seed(seed)), run
