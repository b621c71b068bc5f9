"""Starts in which each run draws its own particles."""

from fractions import Fraction

import numpy as np
import pytest
from scipy.stats import binom

import diffpaper as dp
from diffpaper._kernels import counts
from tests.support import RISK, assert_binomial, splitmix64


def density(shape):
    """Chances, with some sites that are surely full and some that are surely empty."""
    return np.random.default_rng(0).uniform(-0.2, 1.2, shape).clip(0, 1)


def test_particles_are_drawn_as_documented():
    rho = np.array([0.3, 0.5, 0.999, 1e-3, 2 / 3, 0.75] * 20)
    seed = 2**64 - 1
    run = 200
    expected = []
    for site, chance in enumerate(rho):
        number = Fraction(0)
        for digit in range(64):
            word = splitmix64(seed, 0, run // 64, digit, 3, site)
            number += Fraction((word >> (run % 64)) & 1, 2 ** (digit + 1))
        expected.append(number < Fraction(chance))
    assert (dp.initial_state(rho, seed=seed, run=run) >> 1).tolist() == expected


@pytest.mark.parametrize("shape", [(50,), (6, 7), (3, 4, 5)])
def test_certain_sites_and_low_bits_are_those_of_a_pattern(shape):
    rho = density(shape)
    y = dp.initial_state(rho, seed=2, run=9)
    plain = dp.initial_state(rho == 1, seed=2, run=9)
    certain = (rho == 0) | (rho == 1)
    assert np.array_equal(y[certain], plain[certain])
    assert np.array_equal(y % 2**y.ndim, plain % 2**y.ndim)


@pytest.mark.parametrize("shape", [(21,), (9, 12)])
@pytest.mark.parametrize("largest_tile", [counts.LARGEST_TILE, 0], ids=["many runs", "few runs"])
def test_any_run_can_be_replayed(monkeypatch, shape, largest_tile):
    monkeypatch.setattr(counts, "LARGEST_TILE", largest_tile)
    rho = density(shape)
    pins = {"sources": 1, "sinks": 2}
    starts = [dp.initial_state(rho, seed=3, run=run) for run in range(600)]
    replays = [dp.evolve(y, times=[0, 9], **pins).particles for y in starts]
    assert np.array_equal(dp.ensemble(rho, [0, 9], runs=600, seed=3, **pins).counts, np.sum(replays, axis=0))


@pytest.mark.slow
@pytest.mark.parametrize("shape", [(40,), (9, 14)])
def test_with_ideal_coins_the_mean_is_the_mean_field(shape):
    rho = density(shape)
    result = dp.ensemble(rho, [0, 1, 30], runs=200_000, driver="random", seed=0)
    assert_binomial(result, dp.theory.mean_field(rho, [0, 1, 30]))


def test_a_particle_is_independent_of_neighbours_other_runs_and_low_bits():
    """At density 1/2, two independent bits agree half of the time."""
    half = np.full((30, 30, 30), 0.5)
    y = dp.initial_state(half, seed=0)
    s = y >> 3
    others = [np.roll(s, 1), *((y >> bit) & 1 for bit in range(3))]
    others += [dp.initial_state(half, run=run) >> 3 for run in (1, 64)]
    others.append(dp.initial_state(half, seed=1) >> 3)
    low, high = binom.interval(1 - RISK / len(others), s.size, 0.5)
    for other in others:
        assert low <= np.sum(s == other) <= high
