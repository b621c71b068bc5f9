"""Which random numbers a call gets: new ones, those of a generator, or those that the reader names.

Only this file has tests that give no seed. They can fail by chance only if two draws of at least 64 bits
are equal, so their risk is below 10^-15.
"""

import hashlib
import multiprocessing
import pickle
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


def counts_by_table_1(driver):
    """The particles in the right half at k = 150, in 4,000 runs with NumPy's coins and Table 1."""
    random = np.random.default_rng(0)
    table = dp.rule_table()
    s = np.tile(np.uint8(BOX[1:]), (4000, 1))  # Without the wall.
    X = random.integers(2, size=(4000, len(BOX)), dtype=np.uint8)  # With the wall.
    for _ in range(150):
        y = np.pad(2 * s + X[:, 1:], [(0, 0), (1, 1)], constant_values=[(0, 0), (0, 1)])  # Ends face outward.
        s = table[y[:, :-2], y[:, 1:-1], y[:, 2:]] // 2
        if driver == "random":
            X = random.integers(2, size=X.shape, dtype=np.uint8)
        else:
            X = np.roll(X, 1, axis=1) ^ (X | np.roll(X, -1, axis=1))
    return s[:, 60:].sum(axis=1)


@pytest.fixture(scope="module")
def true_counts():
    return counts_by_table_1("random")


@pytest.fixture
def rng():
    return np.random.default_rng(1)


def assert_same_mean_and_variance(counts, true_counts):
    samples = np.array(counts), true_counts
    squares = [(sample - sample.mean()) ** 2 for sample in samples]
    for ours, true in (samples, squares):
        error = np.hypot(true.std() / np.sqrt(len(ours)), sem(true))
        assert ours.mean() == pytest.approx(true.mean(), abs=5 * error)


# A call without a seed

GAS = np.full(200, 0.5)
Y = dp.initial_state(GAS, seed=3)
CALLS = {
    "initial_state": lambda **seed: dp.initial_state(GAS, **seed),
    "ensemble": lambda **seed: dp.ensemble(GAS, [1], runs=1, **seed).counts,
    "coins": lambda **seed: coins(Y, 1, **seed).states,
    "coins after a rule": lambda **seed: coins(dp.evolve(Y, 1), 1, **seed).states,
    "Orbit": lambda **seed: dp.evolve(dp.Orbit([0], [Y], driver="random", **seed), 1).states,
}


def numbers_of(name):
    return CALLS[name]().tobytes()


@pytest.mark.parametrize("name", CALLS)
def test_each_call_without_a_seed_draws_new_numbers(name):
    assert len({numbers_of(name) for _ in range(3)}) == 3


def test_each_estimate_without_a_seed_is_new():
    """One estimate takes any one value with a chance below 1/100, so ten are all equal once in 10^18."""
    assert len({dp.diffusion_coefficient(steps=20, size=1000, runs=2).value for _ in range(10)}) > 1


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*use of fork")
@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="this system cannot fork")
def test_forked_workers_draw_different_numbers():
    found = [numbers_of("initial_state")]
    with multiprocessing.get_context("fork").Pool(2, maxtasksperchild=1) as pool:
        found += pool.map(numbers_of, ["initial_state"] * 4, chunksize=1)
    assert len(set(found)) == 5


@pytest.mark.parametrize("driver", [30, "random"])
def test_an_ensemble_keeps_the_seed_that_replays_it(tmp_path, driver):
    result = dp.ensemble(GAS, [0, 9], runs=10, driver=driver)
    dp.save_ensemble(result, tmp_path / "a.npz")
    for kept in (result.at([0, 9]), pickle.loads(pickle.dumps(result)), dp.load_result(tmp_path / "a.npz")):
        assert (type(kept.seed), kept.driver) == (int, driver)
        again = dp.ensemble(GAS, kept.times, runs=kept.runs, driver=kept.driver, seed=kept.seed)
        assert np.array_equal(again.counts, result.counts)


def test_an_orbit_with_a_new_seed_goes_on_and_is_saved_and_replayed(tmp_path):
    first = coins(Y, 10)
    whole = coins(Y, 30, seed=first.seed, run=first.run)
    dp.save_orbit(first, tmp_path / "a.npz")
    for kept in (first, first.at(10), pickle.loads(pickle.dumps(first)), dp.load_result(tmp_path / "a.npz")):
        assert np.array_equal(dp.evolve(kept, 20).states, whole.states[10:])


def test_a_rule_draws_no_seed():
    for orbit in (dp.evolve(Y, 1), dp.Orbit([0], [Y])):
        assert (orbit.seed, orbit.run) == (0, 0)


# What is stored


@pytest.mark.parametrize("seed", [0, 2**64 - 1, None])
def test_an_ensembles_file_tells_the_seed_0_from_no_seed(tmp_path, seed):
    dp.save_ensemble(dp.Ensemble([0], 2, [[0, 1, 2]], seed=seed), tmp_path / "a.npz")
    loaded = dp.load_result(tmp_path / "a.npz")
    assert (loaded.seed, loaded.driver) == (seed, None)


@pytest.mark.parametrize("settings", [{"driver": "random"}, {"_settings": {"driver": "random"}}], ids=str)
def test_a_pickle_without_a_seed_goes_on_with_the_seed_0(settings):
    orbit = object.__new__(dp.Orbit)
    vars(orbit).update(times=np.array([0]), states=Y[np.newaxis], **settings)
    opened = pickle.loads(pickle.dumps(orbit))
    assert np.array_equal(dp.evolve(opened, 5).states, coins(Y, 5, seed=0, run=0).states)


# A generator


@pytest.mark.parametrize("name", CALLS)
def test_a_generator_gives_each_call_its_next_raw_number(name, rng):
    for number in np.random.PCG64(1).random_raw(3):
        assert np.array_equal(CALLS[name](seed=rng), CALLS[name](seed=number))


@pytest.mark.parametrize("seed", [np.random.RandomState(0), np.random.SeedSequence(0), "1"], ids=type)
def test_another_kind_of_seed_is_told_of_generators(seed):
    with pytest.raises(TypeError, match="(?s)seed must be a whole number .*numpy.random.default_rng"):
        dp.initial_state(GAS, seed=seed)


def test_a_density_that_is_fed_back_keeps_its_particles(rng):
    rho = np.repeat([0, 1, 0], [80, 40, 80])
    for _ in range(100):
        rho = dp.ensemble(rho, [10], seed=rng).density[-1]
    # Each call draws about 40 particles in each of 10,000 runs, and so adds a variance below 40 / 10,000.
    assert rho.sum() == pytest.approx(40, abs=5 * np.sqrt(100 * 40 / 10_000))


@pytest.mark.parametrize("driver", [30, "random"])
def test_one_loop_serves_rule_30_and_coins(driver, rng, true_counts):
    counts = []
    for _ in range(REPETITIONS):
        orbit = dp.evolve(dp.initial_state(BOX, seed=rng), 150, walls=0, driver=driver, seed=rng)
        counts.append(in_right_half(orbit.states[-1]))
    assert_same_mean_and_variance(counts, true_counts if driver == "random" else counts_by_table_1(30))


def test_phases_that_start_from_the_particles_alone(rng, true_counts):
    counts = []
    for _ in range(REPETITIONS):
        s = np.array(BOX, np.uint8)
        for _ in range(15):
            s = coins(dp.initial_state(s, seed=rng), 10, walls=0, seed=rng).states[-1] // 2
        counts.append(in_right_half(2 * s))
    assert_same_mean_and_variance(counts, true_counts)


@pytest.mark.slow
def test_initial_state_before_each_step_gives_ideal_coins(rng, true_counts):
    counts = []
    for _ in range(2 * REPETITIONS):
        s = BOX
        for _ in range(150):
            s = dp.step(dp.initial_state(s, seed=rng), walls=0) // 2
        counts.append(in_right_half(2 * s))
    assert_same_mean_and_variance(counts, true_counts)


@pytest.mark.slow
def test_many_single_steps_on_a_short_ring(rng):
    found = []
    for _ in range(30):
        frames = [dp.initial_state(np.ones(10), seed=rng)]
        for _ in range(1000):
            frames.append(coins(frames[-1], 1, seed=rng).states[-1])
        paths = dp.Orbit(range(1001), frames).paths()
        found.append(np.mean((paths[-1] - paths[0]) ** 2) / (2 * 1000))
    assert np.mean(found) == pytest.approx(1 / 4, abs=5 * sem(found))


def test_a_readers_orbits_get_coins_of_their_own(rng, true_counts):
    starts = [dp.initial_state(BOX, seed=rng) for _ in range(REPETITIONS)]
    orbits = [dp.Orbit([0], [y], walls=0, driver="random", seed=rng) for y in starts]
    counts = [in_right_half(dp.evolve(orbit, 150).states[-1]) for orbit in orbits]
    assert_same_mean_and_variance(counts, true_counts)


@pytest.mark.slow
def test_a_mean_of_estimates_scatters_by_its_error(rng):
    means, variances = [], []
    for _ in range(100):
        found = [dp.diffusion_coefficient(steps=20, size=size, runs=16, seed=rng) for size in range(200, 206)]
        means.append(np.mean([estimate.value for estimate in found]))
        variances.append(np.sum([estimate.stderr**2 for estimate in found]) / 6**2)
    # The variance of 100 normal numbers has the relative error √(2/99).
    assert np.var(means, ddof=1) == pytest.approx(np.mean(variances), rel=5 * np.sqrt(2 / 99))


# Numbers that the reader names


@pytest.mark.parametrize(
    ("for_start", "calls", "for_call"),
    [
        (lambda r: {"seed": 1, "run": r}, 1, lambda r, k: {"seed": 1}),
        (lambda r: {"seed": r}, 15, lambda r, k: {"seed": r}),
        (lambda r: {"seed": r}, 15, lambda r, k: {"run": k}),
    ],
    ids=["one call without its run", "15 calls with one seed", "15 calls with runs"],
)
def test_a_loop_that_gives_one_number_is_right_and_silent(true_counts, for_start, calls, for_call):
    counts = []
    for r in range(REPETITIONS):
        y = dp.initial_state(BOX, **for_start(r))
        for k in range(calls):
            y = coins(y, 150 // calls, walls=0, **for_call(r, k)).states[-1]
        counts.append(in_right_half(y))
    assert_same_mean_and_variance(counts, true_counts)


@pytest.mark.parametrize("given", [{"seed": 0}, {"seed": 2**64 - 1}, {"run": 70}], ids=str)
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
        (coins(dp.initial_state(BOX, seed=0), 3, seed=0), (0, 0)),
        (coins(dp.initial_state(BOX, seed=5), 3, seed=5), (5, 0)),
        (coins(dp.initial_state(BOX, run=7), 3, run=7), (0, 7)),
    ]:
        assert (orbit.seed, orbit.run) == numbers


@pytest.mark.parametrize("given", [{"seed": 6}, {"run": 8}], ids=str)
def test_one_number_gives_an_orbit_with_coins_other_coins(given):
    first = coins(Y, 3, seed=5, run=7)
    numbers = {"seed": 5, "run": 7} | given
    message = struct.pack("<QQ", numbers["seed"], numbers["run"]) + bytes(first.states[-1] % 2)
    (seed,) = struct.unpack("<Q", hashlib.sha256(message).digest()[:8])
    later = dp.evolve(first, 5, **given)
    assert np.array_equal(later.states, dp.evolve(first, 5, seed=seed, run=numbers["run"]).states)
    assert not np.array_equal(later.states, dp.evolve(first, 5).states)


def test_two_inks_with_the_same_low_bits_never_share_a_site():
    left = np.arange(100) < 50
    one, other = (coins(dp.initial_state(ink, seed=4), 200, seed=0).particles for ink in (left, ~left))
    assert (one != other).all() and other[-1, left].any()


@pytest.mark.parametrize("times", [[1], [100], [7, 0]], ids=str)
def test_a_loop_that_names_the_same_coins_is_told_to_give_a_generator(times):
    """`test_many_single_steps_on_a_short_ring` follows this advice."""
    y = coins(Y, max(times), seed=1, run=0).states[-1]
    with pytest.warns(
        UserWarning, match="same coins as the call.*Leave `seed` and `run` out.*seed=rng"
    ) as caught:
        dp.evolve(y, times=times, driver="random", seed=1, run=0)
    assert [warning.filename for warning in caught] == [__file__]


def test_on_a_tiny_ring_equal_coins_are_chance():
    orbit = coins(dp.initial_state([0, 1, 0, 1], seed=0), 1, seed=0)
    were_equal = 0
    for _ in range(200):
        orbit = dp.evolve(orbit, 1)
        were_equal += np.array_equal(*orbit.states % 2)
    assert were_equal
