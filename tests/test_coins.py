"""Which ideal coins `evolve` tosses: those that the reader names, or else those of the start."""

import hashlib
import struct

import numpy as np
import pytest
from scipy.stats import sem

import diffpaper as dp
from tests.support import random_states, splitmix64

pytestmark = pytest.mark.filterwarnings("error")

BOX = [0] + [1] * 60 + [0] * 60
REPETITIONS = 300


def coins(y, steps, **settings):
    return dp.evolve(y, steps, driver="random", **settings)


def in_right_half(y):
    return int((y[61:] // 2).sum())


@pytest.fixture(scope="module")
def true_counts():
    """The particles in the right half at k = 150, in 4,000 runs with NumPy's coins and Table 1."""
    random = np.random.default_rng(0)
    table = dp.rule_table()
    s = np.tile(np.uint8(BOX[1:]), (4000, 1))  # Without the wall.
    for _ in range(150):
        y = 2 * s + random.integers(2, size=s.shape, dtype=np.uint8)
        y = np.pad(y, [(0, 0), (1, 1)], constant_values=[(0, 0), (0, 1)])  # These ends face outward.
        s = table[y[:, :-2], y[:, 1:-1], y[:, 2:]] // 2
    return s[:, 60:].sum(axis=1)


def assert_same_mean_and_variance(counts, true_counts):
    samples = np.array(counts), true_counts
    squares = [(sample - sample.mean()) ** 2 for sample in samples]
    for ours, true in (samples, squares):
        error = np.hypot(true.std() / np.sqrt(len(ours)), sem(true))
        assert ours.mean() == pytest.approx(true.mean(), abs=5 * error)


@pytest.mark.parametrize(
    ("for_start", "calls", "for_call"),
    [
        (lambda r: {"seed": r}, 1, lambda r, k: {}),
        (lambda r: {"seed": 1, "run": r}, 1, lambda r, k: {"seed": 1}),
        (lambda r: {"seed": r}, 15, lambda r, k: {}),
        (lambda r: {"seed": r}, 15, lambda r, k: {"seed": r}),
        (lambda r: {"seed": r}, 15, lambda r, k: {"run": k}),
    ],
    ids=["one call", "one call without its run", "15 calls", "15 calls with one seed", "15 calls with runs"],
)
def test_an_ordinary_loop_is_right_and_silent(true_counts, for_start, calls, for_call):
    counts = []
    for r in range(REPETITIONS):
        y = dp.initial_state(BOX, **for_start(r))
        for k in range(calls):
            y = coins(y, 150 // calls, walls=0, **for_call(r, k)).states[-1]
        counts.append(in_right_half(y))
    assert_same_mean_and_variance(counts, true_counts)


@pytest.mark.slow
def test_a_loop_over_runs_that_change_from_rule_30_to_coins(true_counts):
    starts = (dp.evolve(dp.initial_state(BOX, seed=r), 0, walls=0) for r in range(REPETITIONS))
    assert_same_mean_and_variance([in_right_half(coins(y, 150).states[-1]) for y in starts], true_counts)


@pytest.mark.parametrize("given", [{}, {"seed": 2**64 - 1}, {"run": 70}], ids=str)
@pytest.mark.parametrize("shape", [(40,), pytest.param((5, 7), marks=pytest.mark.slow)], ids=str)
def test_the_derived_seed_is_the_documented_one(shape, given):
    y = np.asfortranarray(random_states(shape))
    run = given.get("run", 0)
    low_bits = bytes(int(state) % 2 ** len(shape) for state in y.flat)
    digest = hashlib.sha256(struct.pack("<QQ", given.get("seed", 0), run) + low_bits).digest()
    (seed,) = struct.unpack("<Q", digest[:8])

    orbit = coins(y, 3, **given)
    assert (orbit.seed, orbit.run) == (seed, run)
    X = [(splitmix64(seed, 0, run // 64, 3, 0, site) >> (run % 64)) & 1 for site in range(y.size)]
    assert (orbit.states[3].ravel() % 2).tolist() == X


def test_named_coins_keep_their_numbers():
    any_start = random_states((40,))
    both = coins(any_start, 3, seed=5, run=7)
    for orbit, numbers in [
        (both, (5, 7)),
        (dp.evolve(both, 3), (5, 7)),
        (coins(both, 3), (5, 7)),
        (coins(dp.initial_state(BOX), 3), (0, 0)),
        (coins(dp.initial_state(BOX, seed=5), 3, seed=5), (5, 0)),
        (coins(dp.initial_state(BOX, run=7), 3, run=7), (0, 7)),
    ]:
        assert (orbit.seed, orbit.run) == numbers


def test_an_orbit_with_a_derived_seed_goes_on_and_is_saved_and_replayed(tmp_path):
    y = dp.initial_state(BOX, seed=4)
    whole = coins(y, 30)
    dp.save_orbit(coins(y, 10), tmp_path / "a.npz")
    assert np.array_equal(dp.evolve(dp.load_result(tmp_path / "a.npz"), 20).states, whole.states[10:])
    assert np.array_equal(dp.evolve(coins(y, 0), 30).states, whole.states)
    assert np.array_equal(coins(y, 30, seed=whole.seed, run=whole.run).states, whole.states)


def test_two_inks_with_the_same_low_bits_never_share_a_site():
    left = np.arange(100) < 50
    one, other = (coins(dp.initial_state(ink, seed=4), 200).particles for ink in (left, ~left))
    assert (one != other).all() and other[-1, left].any()


@pytest.mark.parametrize("times", [[1], [100], [7, 0]], ids=str)
def test_a_loop_that_names_the_same_coins_is_told_to_leave_them_out(times):
    """`test_an_ordinary_loop_is_right_and_silent` follows this advice."""
    y = coins(dp.initial_state(BOX), max(times), seed=1, run=0).states[-1]
    with pytest.warns(UserWarning, match="same coins as the call.*Leave `seed` and `run` out") as caught:
        dp.evolve(y, times=times, driver="random", seed=1, run=0)
    assert [warning.filename for warning in caught] == [__file__]


def test_on_a_tiny_ring_equal_coins_are_chance():
    orbit = coins(dp.initial_state([0, 1, 0, 1]), 1)
    were_equal = 0
    for _ in range(200):
        orbit = dp.evolve(orbit, 1)
        were_equal += np.array_equal(*orbit.states % 2)
    assert were_equal


def calls_until_the_low_bits_come_again(sites, seed):
    y = dp.initial_state(np.zeros(sites), seed=seed)
    seen = set()
    while y.tobytes() not in seen:
        seen.add(y.tobytes())
        y = coins(y, 1).states[-1]
    return len(seen)


@pytest.mark.slow
@pytest.mark.parametrize("sites", [10, 20])
def test_when_a_loop_comes_back_to_the_same_low_bits(sites):
    """Draws among n things first repeat after √(πn/2) draws, with the variance (2 - π/2) n."""
    calls = [calls_until_the_low_bits_come_again(sites, seed) for seed in range(40)]
    error = np.sqrt((2 - np.pi / 2) * 2**sites / 40)
    assert np.mean(calls) == pytest.approx(np.sqrt(np.pi / 2 * 2**sites), abs=5 * error)


def test_a_loop_that_drops_the_low_bits_is_told_to_keep_them():
    """`test_an_ordinary_loop_is_right_and_silent` follows this advice."""
    with pytest.warns(UserWarning, match="low bits are 0 at every site.*seed=r.*from the last frame"):
        coins(2 * np.array(BOX), 10)
    coins(2 * np.array(BOX), 10, seed=3)
    coins([0, 2, 2, 0], 10)  # On a tiny ring, such low bits come by chance.
