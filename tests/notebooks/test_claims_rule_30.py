"""What notebook 05 and docs/paper.md say about rule 30: its formula, its D, its relatives, its limits."""

import warnings
from itertools import product

import numpy as np
import pytest
from scipy.stats import sem, t

import diffpaper as dp
from diffpaper._shared.paths import NOTEBOOKS
from tests.notebooks.test_open_questions import definitions
from tests.support import RISK, random_states


def test_equation_4_is_rule_30():
    for x0, x1, x2 in product((0, 1), repeat=3):
        digit_of_30 = (30 >> (4 * x0 + 2 * x1 + x2)) & 1
        assert (x0 + x1 + x2 + x1 * x2) % 2 == digit_of_30


@pytest.fixture(scope="module")
def beyond():
    return definitions("05_beyond_the_paper")


def all_moves(driver, steps):
    """The moves `[time, case]` of a lone particle under the rule's table, from every first row that matters.

    The line is so long that the particle cannot notice its ends. It loses a site at each end in every step.
    """
    table = dp.rule_table(driver=driver)
    bits = 4 * steps - 1
    y = np.indices((2,) * bits, np.uint8).reshape(bits, -1)  # [site, case]
    y = np.pad(y, [(1, 1), (0, 0)])
    y[len(y) // 2] += 2
    places = [np.zeros(y.shape[1], int)]
    for _ in range(steps):
        y = table[y[:-2], y[1:-1], y[2:]]
        places.append(np.argmax(y >= 2, axis=0) - len(y) // 2)
    return np.diff(places, axis=0)


@pytest.mark.parametrize("driver", [30, 86])
def test_the_64_cases_have_the_chances_of_an_endless_line(beyond, driver):
    on_the_ring = [beyond.three_moves(first_row, driver) for first_row in product((0, 1), repeat=6)]
    on_the_line = all_moves(driver, 3).T
    for moves in product((-1, 0, 1), repeat=3):
        assert on_the_ring.count(list(moves)) / 64 == np.all(on_the_line == moves, axis=1).mean()


@pytest.mark.parametrize(
    ("driver", "apart", "same_way", "back"), [(30, 1, 8, 8), (30, 2, 10, 6), (86, 1, 4, 16)]
)
def test_the_counts_out_of_64_that_the_text_gives(driver, apart, same_way, back):
    moves = all_moves(driver, 3)
    products = moves[0] * moves[apart]
    assert 64 * np.mean(products == 1) == same_way
    assert 64 * np.mean(products == -1) == back


@pytest.mark.slow
@pytest.mark.parametrize("driver", [30, 86])
def test_the_sums_for_D_are_those_of_the_correlations(beyond, driver):
    """The notebook gets its sums from mean squares. Here the first five come from products of moves."""
    moves = all_moves(driver, 5)
    correlations = np.mean(moves[0] * moves[1:], axis=1)
    sums = beyond.sums_for_D(driver)
    assert sums[:5].tolist() == np.cumsum([1 / 4, *correlations]).tolist()
    assert f"| {sums[2]} | {sums[9]:.5f} |" in (NOTEBOOKS.parent / "docs/paper.md").read_text("utf-8")


@pytest.mark.parametrize("shape", [(7,), (8,), (4, 5)])
def test_two_starts_have_the_same_next_state(shape):
    particle = 2 ** len(shape)
    with_zeros = random_states(shape) // particle * particle
    with_ones = with_zeros + 1  # X is 1 at every site.
    with warnings.catch_warnings(action="ignore"):  # The library warns that X = 0 moves nothing.
        assert np.array_equal(dp.step(with_zeros), dp.step(with_ones))


@pytest.mark.parametrize("shape", [(41,), (9, 11)])
def test_the_exchanges_can_be_undone(shape):
    particle = 2 ** len(shape)
    orbit = dp.evolve(random_states(shape), 30)
    s = orbit.states[-1] // particle
    assert not np.array_equal(s, orbit.particles[0])
    for earlier in orbit.states[-2::-1]:
        low_bits = earlier % particle
        s = dp.step(particle * s + low_bits) // particle
    assert np.array_equal(s, orbit.particles[0])


def test_the_two_readings_differ_in_paths_but_not_in_density():
    """In the paper's reading a particle hops only to an empty site. Places count on past the ring's end."""
    orbit = dp.evolve(random_states((41,)), 60)
    places = np.flatnonzero(orbit.particles[0])
    for y in orbit.states:
        assert sorted(places % 41) == np.flatnonzero(y >= 2).tolist()
        assert np.all(np.diff(places) > 0)
        X = y[places % 41] % 2
        facing = np.where(X == 1, 1, -1)
        target = y[(places + facing) % 41]
        is_empty_and_faces_back = target == 1 - X
        places = places + facing * is_empty_and_faces_back
    assert np.any(np.diff(orbit.paths()[-1]) < 0)  # In our reading, particles have passed each other.


def test_rule_149_gives_the_mirror_image_of_the_automaton():
    """In a mirror the sites are in reverse order, and each faces the other way."""
    y = random_states((41,))
    orbit = dp.evolve(y, 60).states
    mirrored = dp.evolve(y[::-1] ^ 1, 60, driver=149).states
    assert np.array_equal(mirrored, orbit[:, ::-1] ^ 1)


def test_rule_135_is_rule_30_with_1_for_left():
    y = random_states((41,))
    s = y // 2
    X = y % 2
    for particles in dp.evolve(y ^ 1, 60, driver=135).particles:
        assert np.array_equal(particles, s)
        faces_right = X == 0
        first_of_pair = faces_right & ~np.roll(faces_right, -1)
        second_of_pair = np.roll(first_of_pair, 1)
        s = np.select([first_of_pair, second_of_pair], [np.roll(s, -1), np.roll(s, 1)], s)
        X = np.roll(X, 1) ^ (X | np.roll(X, -1))


def test_the_walkers_on_30_sites_fly_in_the_end():
    """Twice the steps give a diffusing walker twice the mean square, and a flying one four times as much.

    The runs are the same at both times, and so the limit 3 only has to tell 2 from 4.
    """
    with warnings.catch_warnings(action="ignore"):
        early, late = (
            dp.diffusion_coefficient(size=30, steps=k, runs=16, seed=0) for k in (500_000, 1_000_000)
        )
    assert 2 * late.value / early.value > 3


@pytest.mark.parametrize(("driver", "is_straight"), [(30, False), ("random", True)])
def test_the_steady_state_is_a_straight_line_only_with_ideal_coins(driver, is_straight):
    """Site 3, beside the source. A bar of 50 sites forgets its start in about 1000 steps."""
    line = np.linspace(1, 0, 50)
    gaps = []
    for seed in range(32):
        options = {"runs": 512, "seed": seed, "sources": 0, "sinks": -1, "driver": driver}
        density = dp.ensemble(line, range(3000, 6001, 50), **options).density
        gaps.append(density[:, 3].mean() - line[3])
    limit = t.isf(RISK / 2, len(gaps) - 1) * sem(gaps)
    if is_straight:
        assert abs(np.mean(gaps)) < limit
    else:
        assert np.mean(gaps) < -limit
