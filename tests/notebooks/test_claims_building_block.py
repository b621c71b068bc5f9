"""The recipes that use the rule as a building block, and our verdict on them in docs/paper.md."""

from contextlib import chdir
from itertools import product
from tempfile import TemporaryDirectory

import numba
import numpy as np
import pytest
from PIL import Image, ImageSequence
from scipy.ndimage import label
from scipy.stats import sem

import diffpaper as dp
from benchmarks.peers import numpy_crystal
from tests.notebooks.recipes import run_recipe

REACTION = "Add a reaction of your own"


def when_the_votes_end(votes, X, limit):
    """For each run `[run, site]`, the step at which one kind is gone, or -1. A vote is +1 or -1.

    This is the automaton with six states, written without the library.
    """
    ends = np.full(len(votes), -1)
    running = np.arange(len(votes))
    majority = np.sign(votes.sum(axis=1))
    for k in range(limit):
        has_both = (votes > 0).any(axis=1) & (votes < 0).any(axis=1)
        assert np.array_equal(np.sign(votes.sum(axis=1)), majority[running])
        ends[running[~has_both]] = k
        votes, X, running = votes[has_both], X[has_both], running[has_both]
        if not len(running):
            break
        right_X = np.roll(X, -1, axis=1)
        right_votes = np.roll(votes, -1, axis=1)
        is_left_of_pair = X & ~right_X
        is_right_of_pair = np.roll(is_left_of_pair, 1, axis=1)
        partner = np.where(is_left_of_pair, right_votes, votes)
        partner = np.where(is_right_of_pair, np.roll(votes, 1, axis=1), partner)
        votes = np.where(votes * partner < 0, 0, partner)
        X = np.roll(X, 1, axis=1) ^ (X | right_X)
    return ends


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("row", [[1] * 26 + [0] * 25, [0, 1] * 25 + [0], [0, 1] * 26], ids=["A", "B", "tie"])
def test_the_recipe_is_the_automaton_with_six_states(row):
    found = run_recipe("Two kinds of particle", {"[1] * 51 + [0] * 50": str(row)})
    votes = 2 * np.array([row]) - 1
    X = dp.initial_state(row, seed=0)[np.newaxis] % 2 == 1
    assert [len(found["counts"]) - 1] == when_the_votes_end(votes, X, 100_000)
    assert (found["A"].sum(), found["B"].sum()) == (max(votes.sum(), 0), max(-votes.sum(), 0))


def test_on_7_sites_some_votes_never_end():
    rows = np.array(list(product((False, True), repeat=7)))
    votes = np.where(rows[rows.sum(axis=1) == 4], 1, -1).astype(np.int8)
    # X repeats within 128 steps, and then shuffles 7 sites in a fixed way, whose order is at most 12.
    # So a run that goes 128 × 13 steps without a reaction has no more. It needs three.
    ends = when_the_votes_end(votes.repeat(128, axis=0), np.tile(rows, (len(votes), 1)), 3 * 128 * 13)
    assert (np.sum(ends < 0), len(ends)) == (665, 4480)


@pytest.mark.slow
@pytest.mark.parametrize(("sites", "stated", "error"), [(51, 510, 7), (101, 2110, 30)])
def test_how_long_the_votes_take(sites, stated, error):
    random = np.random.default_rng(0)
    in_turn = np.where(np.arange(sites) % 2, -1, 1).astype(np.int8)
    votes = random.permuted(np.tile(in_turn, (2000, 1)), axis=1)
    ends = when_the_votes_end(votes, random.random(votes.shape) < 0.5, 10**6)
    assert ends.min() > 0
    assert ends.mean() == pytest.approx(stated, abs=5 * np.hypot(error, sem(ends)))


@pytest.mark.slow
@pytest.mark.parametrize("driver", ['("rule 30", 0.323, "blue")', '("ideal coins", 0.25, "orange")'])
def test_the_reaction_approaches_its_law_from_above(driver):
    changes = {'("rule 30", 0.323, "blue"), ("ideal coins", 0.25, "orange")': driver, "1001": "4001"}
    ratio = run_recipe(REACTION, changes)["ratio"]
    # The count of the particles that are left scatters by no more than its square root.
    error = 1 / np.sqrt(100_000 / np.sqrt(8 * np.pi * 0.323 * np.array([100, 4000])))
    assert ratio[99] > 1 + 5 * error[0]
    assert ratio[3999] == pytest.approx(1, abs=5 * error[1])


def test_initial_state_with_one_seed_in_the_loop_stops_the_reaction():
    changes = {
        "2 * s + X": "dp.initial_state(s, seed=0)",
        "100_000": "1000",
        ', ("ideal coins", 0.25, "orange")': "",
    }
    density = run_recipe(REACTION, changes)["density"]
    assert density[10] == density[-1] > 0.25  # The law would give 0.01 at the end.


# The front


@numba.njit
def speeds_of_a_front(y, steps, has_coins, coins):
    """How far the left and the right end of a block advance in a step. It starts on the middle site."""
    middle = len(y) // 2
    for _ in range(steps):
        if has_coins:
            y = ((y & 2) | coins.integers(0, 2, len(y), np.uint8)).astype(np.uint8)
        for site in range(len(y) - 1):
            only_one_is_full = (y[site] >= 2) != (y[site + 1] >= 2)
            if only_one_is_full and y[site] % 2 == 1 and y[site + 1] % 2 == 0:  # They face each other.
                y[site], y[site + 1] = 3, 2
        y = dp.step(y)
    full = np.flatnonzero(y >= 2)
    return (middle - full[0]) / steps, (full[-1] - middle) / steps


@pytest.mark.slow
@pytest.mark.parametrize(("has_coins", "stated"), [(False, [0.261, 0.286]), (True, [1 / 4, 1 / 4])])
def test_a_front_is_lopsided_under_rule_30(has_coins, stated):
    """The ring is too long for a bit to come round and reach the block."""
    steps = 1000
    one_particle = np.arange(3 * steps + 1) == 3 * steps // 2
    coins = np.random.default_rng(0)
    starts = (dp.initial_state(one_particle, seed=seed) for seed in range(1000))
    speeds = np.array([speeds_of_a_front(y, steps, has_coins, coins) for y in starts])
    rounding = 0 if has_coins else 0.0005
    assert np.all(abs(speeds.mean(axis=0) - stated) < 5 * sem(speeds) + rounding)


# The crystal

SMALL_CRYSTAL = {"side = 401": "side = 201", "40_001": "10_001"}


@pytest.fixture(scope="module")
def small_crystal(tmp_path_factory):
    with chdir(tmp_path_factory.mktemp("crystal")):
        found = run_recipe("Grow a crystal", SMALL_CRYSTAL)
        with Image.open("crystal.gif") as film:
            found["film"] = [np.asarray(frame.convert("L")) < 128 for frame in ImageSequence.Iterator(film)]
    return found


@pytest.mark.slow
def test_the_crystal_is_that_of_plain_numpy_on_the_torus(small_crystal):
    y = small_crystal["frames"][0]
    crystal = np.zeros(y.shape, bool)
    crystal[100, 100] = True
    for _ in range(10_000):
        y, crystal = numpy_crystal(y, crystal, 1)
    assert np.array_equal(crystal, small_crystal["crystal"]) and np.array_equal(y, small_crystal["y"])
    assert (crystal.sum(), (y >= 4).sum()) == (651, 4010)


@pytest.mark.slow
def test_the_film_shows_the_crystal_growing(small_crystal):
    sizes = []
    for is_dark in small_crystal["film"]:
        patches, _ = label(is_dark)
        sizes.append(np.sum(patches == patches[100, 100]))
    assert len(sizes) == 11 and sizes[0] < 10 and np.all(np.diff(sizes) > 0) and sizes[-1] >= 651


def crystals(grow, has_coins, seeds):
    """For each seed, the number of sites and the radius of gyration, on 201×201 sites after 10,000 steps."""
    coins = np.random.PCG64(0)
    found = []
    for seed in seeds:
        crystal = np.zeros((201, 201), bool)
        crystal[100, 100] = True
        y = dp.initial_state(np.where(crystal, 1, 0.1), seed=seed)
        if has_coins:
            for _ in range(10_000):
                y = grow(y, crystal, 1)
                random_bytes = coins.random_raw(y.size // 8 + 1).view(np.uint8)[: y.size]
                y = (y & 4) | (random_bytes.reshape(y.shape) & 3)
        else:
            grow(y, crystal, 10_000)
        found.append((crystal.sum(), np.sqrt(np.argwhere(crystal).var(axis=0).sum())))
    return np.array(found)


@pytest.mark.slow
@pytest.mark.parametrize(("has_coins", "stated"), [(False, [650, 20.9]), (True, [638, 20.8])])
def test_crystals_under_rule_30_and_with_coins(small_crystal, has_coins, stated):
    """The stated means are for the seeds 0 to 499. These 20 others can find only a gross error."""
    found = crystals(small_crystal["grow"], has_coins, range(500, 520))
    spread = np.array([75, 2])  # The standard deviations among those 500.
    assert np.all(abs(found.mean(axis=0) - stated) < 5 * spread * np.sqrt(1 / 20 + 1 / 500))


if __name__ == "__main__":  # The numbers in docs/paper.md.
    with TemporaryDirectory() as folder, chdir(folder):
        grow = run_recipe("Grow a crystal", SMALL_CRYSTAL)["grow"]
    for name, has_coins in [("rule 30", False), ("ideal coins", True)]:
        found = crystals(grow, has_coins, range(500))
        (sites, radius), errors = found.mean(axis=0), sem(found)
        print(f"{name}: {sites:.0f} ± {errors[0]:.0f} sites, radius {radius:.1f} ± {errors[1]:.1f}")
