import dataclasses
import inspect
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import diffpaper as dp
from diffpaper._kernels import budget
from tests.support import plain_orbit, random_states, seeded, splitmix64

SHAPES = [(3,), (8,), (9,), (63,), (65,), (513,), (3, 3), (63, 5), (4, 65), (17, 130), (3, 3, 3), (9, 4, 66)]

# These tests give a seed to every driver, and some lattices are so small that a low bit runs down.
pytestmark = pytest.mark.filterwarnings("ignore:without driver", "ignore:the low bit Z")


@pytest.mark.parametrize("shape", SHAPES)
def test_kernel_equals_plain_rule(shape):
    y = random_states(shape) | np.uint8(np.arange(np.prod(shape)).reshape(shape) == 0)
    assert (dp.evolve(y, 40).states == plain_orbit(y, 40)).all()


def test_every_driver():
    y = random_states((37,))
    for driver in range(256):
        assert (dp.evolve(y, 6, driver=driver).states == plain_orbit(y, 6, driver)).all()


@pytest.mark.filterwarnings("ignore:the low bit")
@seeded
@given(st.lists(st.integers(3, 20), min_size=1, max_size=3), st.integers(0, 255), st.integers(0, 2**32))
def test_any_lattice_with_any_pins(shape, driver, seed):
    y = random_states(shape, seed)
    kind = np.random.default_rng(seed).integers(10, size=shape)
    pins = {"sources": kind == 0, "sinks": kind == 1}
    assert (dp.evolve(y, 8, driver=driver, **pins).states == plain_orbit(y, 8, driver, **pins)).all()


@pytest.mark.parametrize("shape", [(101,), (31, 20), (7, 11, 9)])
@pytest.mark.parametrize("driver", [30, 110, pytest.param("random", marks=pytest.mark.slow)])
@pytest.mark.filterwarnings("ignore:the bits of rule")
def test_particles_are_conserved_and_move(shape, driver):
    particles = dp.evolve(random_states(shape), 200, driver=driver, run=0).particles.reshape(201, -1)
    assert len(set(particles.sum(axis=1))) == 1
    assert (particles[0] != particles[-1]).any()


@pytest.mark.parametrize(
    ("steps", "every", "times"), [(0, 1, [0]), (6, 3, [0, 3, 6]), (7, 3, [0, 3, 6, 7]), (2, 2**62, [0, 2])]
)
def test_times(steps, every, times):
    y = random_states((20,))
    orbit = dp.evolve(y, steps, every=every)
    assert orbit.times.tolist() == times
    assert orbit.states.dtype == np.uint8
    assert (orbit.states == plain_orbit(y, steps)[times]).all()
    assert (orbit.at(steps).states[0] == orbit.states[-1]).all()


@pytest.mark.parametrize("driver", [30, pytest.param("random", marks=pytest.mark.slow)])
@pytest.mark.parametrize("every", [1, 7, 50])
def test_cutting_the_work_changes_nothing(monkeypatch, driver, every):
    y = random_states((20, 9))
    whole = dp.evolve(y, 60, every=every, driver=driver, run=0)
    monkeypatch.setattr(budget, "BUDGET", 30_000)
    assert (dp.evolve(y, 60, every=every, driver=driver, run=0).states == whole.states).all()


def test_ideal_coins_follow_equation_1():
    y = dp.evolve(random_states((50,)), 30, driver="random", seed=5).states
    assert (dp.rule_table()[np.roll(y, 1, 1), y, np.roll(y, -1, 1)][:-1] >> 1 == y[1:] >> 1).all()
    assert (dp.evolve(y[0], 30, driver="random", seed=6).states != y).any()


def test_low_bits_are_the_documented_splitmix64():
    assert splitmix64(1234567, 0) == 6457827717110365317  # The generator's usual test value.
    seed = 2**64 - 1
    run = 200
    y = dp.initial_state(np.ones((3, 5)), seed=seed, run=run).ravel()
    for axis in range(2):
        words = [splitmix64(seed, 0, run // 64, 0, axis, site) for site in range(15)]
        assert ((y >> axis) & 1).tolist() == [(word >> (run % 64)) & 1 for word in words]
    assert (y >> 2 == 1).all()


def test_a_start_that_cannot_move_warns():
    with pytest.warns(UserWarning, match="initial_state"):
        orbit = dp.evolve([0, 2, 2, 0, 0], 5)
    assert (orbit.states == orbit.states[0]).all()


def test_frozen_ends_do_not_diffuse():
    """The reading of the bar's boundary that this project does not take."""
    table = dp.rule_table()
    for left, right in [(2, 0), (2, 1), (3, 0), (3, 1)]:
        y = np.array([dp.initial_state(np.zeros(100), run=run) for run in range(20)])
        y[:, 0] = left
        y[:, -1] = right
        for _ in range(5000):
            y[:, 1:-1] = table[y[:, :-2], y[:, 1:-1], y[:, 2:]]
        # The heat equation has the far half about a sixth full by now.
        assert not (y[:, 50:] >> 1).any()


@pytest.mark.parametrize(
    "pattern", [[0, 1, 1, 0], np.eye(4, dtype=bool), np.eye(4, dtype=np.uint8), np.ones(9)]
)
def test_a_pattern_in_place_of_states_warns(pattern):
    with pytest.warns(UserWarning, match="initial_state") as caught:
        dp.evolve(pattern, 5)
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("shape", [(50,), (9, 9)])
def test_a_start_with_no_particles_is_silent(shape):
    assert not dp.evolve(dp.evolve(dp.initial_state(np.zeros(shape), seed=0), 5), 5).particles.any()


@pytest.mark.parametrize("shape", [(21,), (9, 12), (4, 5, 6)])
@pytest.mark.parametrize(
    "settings",
    [
        {},
        pytest.param({"driver": "random", "seed": 5, "run": 70}, marks=pytest.mark.slow),
        {"driver": 90, "sinks": 0},
    ],
)
def test_13_steps_and_then_20_are_33(shape, settings):
    y = random_states(shape)
    whole = dp.evolve(y, 33, **settings)
    first = dp.evolve(y, 13, every=5, **settings)
    for rest in (dp.evolve(first, 20), dp.evolve(first.at(13), 20, **settings)):
        assert rest.times.tolist() == list(range(13, 34))
        assert np.array_equal(rest.states, whole.states[13:])


def test_settings_can_change_on_the_way():
    first = dp.evolve(random_states((30,)), 7, driver=90, sources=0)
    rest = dp.evolve(first, 9, driver=30, sources=[])
    assert np.array_equal(rest.states, plain_orbit(first.states[-1], 9))


@pytest.mark.parametrize("name", ["sources", "sinks", "walls"])
def test_none_removes_an_orbits_sites_and_only_an_argument_that_is_left_out_keeps_them(name):
    sites = {"sources": [0], "sinks": [10], "walls": [20]}
    first = dp.evolve(random_states((30,)), 7, **sites)
    last_frame = first.states[-1]
    kept = dp.evolve(first, 60)
    assert np.array_equal(kept.states, dp.evolve(last_frame, 60, **sites).states)

    removed = dp.evolve(first, 60, **{name: None})
    del sites[name]
    assert getattr(removed, name) is None and not np.array_equal(removed.states, kept.states)
    assert np.array_equal(removed.states, dp.evolve(last_frame, 60, **sites).states)
    assert f"{name}: 'Sites' = <as in the orbit>," in str(inspect.signature(dp.evolve))


def test_a_setting_of_0_replaces_the_orbits_own():
    first = dp.evolve(random_states((30,)), 7, driver="random", seed=4, run=5)
    rest = dp.evolve(first, 1, driver=0, seed=0, run=0)
    assert (rest.driver, rest.seed, rest.run) == (0, 0, 0)


def test_settings_are_ordinary_fields():
    orbit = dp.evolve(random_states((30,)), 7, driver=90, sources=0, seed=4, run=5)
    assert (orbit.driver, orbit.seed, orbit.run, orbit.sinks) == (90, 4, 5, None)
    assert np.flatnonzero(orbit.sources).tolist() == [0]
    for copy in (dataclasses.replace(orbit), pickle.loads(pickle.dumps(orbit))):
        np.testing.assert_equal(vars(copy), vars(orbit))
    changed = dp.evolve(dataclasses.replace(orbit, driver=45), 9)
    assert np.array_equal(changed.states, plain_orbit(orbit.states[-1], 9, 45, orbit.sources))


@pytest.mark.parametrize("times", [[0, 5, 50], [50, 0, 7, 7], [13], 13])
def test_listed_times(times):
    y = random_states((9, 12))
    orbit = dp.evolve(y, times=times)
    assert np.array_equal(orbit.times, np.atleast_1d(times))
    assert np.array_equal(orbit.states, plain_orbit(y, 50)[orbit.times])


def test_listed_times_count_from_0_when_an_orbit_goes_on():
    whole = dp.evolve(random_states((30,)), 40, driver="random", run=0)
    rest = dp.evolve(whole.at([0, 13]), times=[13, 20, 40])
    assert np.array_equal(rest.states, whole.states[[13, 20, 40]])
    with pytest.raises(ValueError, match="times must be at least 13.*got 12"):
        dp.evolve(whole.at(13), times=[12, 20])


@pytest.mark.parametrize("shape", [(7,), (9, 11), (9, 11, 13)])
@pytest.mark.parametrize("driver", [30, pytest.param("random", marks=pytest.mark.slow)])
@pytest.mark.filterwarnings("ignore:the low bit", "ignore:the bits of rule")
def test_a_path_is_where_a_lone_particle_goes(shape, driver):
    """The low bits never look at s, so a walker in a crowd goes where a lone particle would."""
    crowd = dp.evolve(dp.initial_state(np.full(shape, 0.5), seed=0), 200, driver=driver, seed=0)
    for site in [(0,) * len(shape), (-1,) * len(shape), (2, 1, 0)[: len(shape)]]:
        lone = np.zeros(shape)
        lone[site] = 1
        places = np.argwhere(dp.evolve(dp.initial_state(lone, seed=0), 200, driver=driver, seed=0).particles)[
            :, 1:
        ]
        path = crowd.path(site)
        assert path.shape == ((201,) if len(shape) == 1 else (201, len(shape)))
        path = path.reshape(places.shape)
        assert np.array_equal(path % shape, places)
        assert np.abs(np.diff(path, axis=0)).sum(axis=1).max() == 1  # It never jumps at an edge.


def test_a_path_is_not_wrapped():
    """Under rule 240, X shifts right, and carries the walker with it."""
    orbit = dp.evolve([3, 0, 0, 0], 9, driver=240)
    assert orbit.path(0).tolist() == list(range(10))
    assert dp.evolve(orbit, 2).path(1).tolist() == [1, 2, 3]
