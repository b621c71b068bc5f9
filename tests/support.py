"""Helpers that several test modules share."""

import os
import shutil
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import settings
from scipy.stats import binom

from diffpaper import _rule

seeded = settings(derandomize=True, deadline=None, max_examples=150, database=None)

# The chance that a statistical test fails although the code is right.
RISK = 1e-6


def skip_where_allowed(reason):
    """Skip the test, or fail it where skips are forbidden."""
    if os.environ.get("DIFFPAPER_NO_SKIP"):
        pytest.fail(reason)
    pytest.skip(reason)


def need(*names):
    """The path of an outside program. Its absence skips the test."""
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        skip_where_allowed(f"{names[0]} is not on PATH")
    return path


def python(*arguments, env=(), **options):
    """Run this Python in a new process. Unless `env` says otherwise, it prints in UTF-8."""
    env = {**os.environ, "PYTHONIOENCODING": "utf-8", **dict(env)}
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, env=env, capture_output=True, encoding="utf-8", timeout=600, **options)


def random_states(shape, seed=0):
    return np.random.default_rng(seed).integers(2 ** (len(shape) + 1), size=shape, dtype=np.uint8)


def plain_orbit(y, steps, driver=30, sources=False, sinks=False):
    """The orbit by the plain NumPy rule; sources and sinks are masks."""
    particle = np.uint8(2**y.ndim)
    orbit = []
    for _ in range(steps + 1):
        y = np.where(sources, y | particle, np.where(sinks, y & ~particle, y))
        orbit.append(y)
        y = _rule.step(y, driver=driver)
    return np.array(orbit)


def splitmix64(state, *indices):
    """The output with the first index is the state for the second, and so on."""
    for index in indices:
        z = (state + (index + 1) * 0x9E3779B97F4A7C15) % 2**64
        z = ((z ^ (z >> 30)) * 0xBF58476D1CE4E5B9) % 2**64
        z = ((z ^ (z >> 27)) * 0x94D049BB133111EB) % 2**64
        state = z ^ (z >> 31)
    return state


def assert_binomial(result, density):
    """Every count lies within its binomial's tails, with RISK shared among them."""
    low, high = binom.interval(1 - RISK / result.counts.size, result.runs, np.clip(density, 0, 1))
    assert ((low <= result.counts) & (result.counts <= high)).all()
