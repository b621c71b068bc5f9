"""The paths of many particles at once."""

import numpy as np
import pytest

import diffpaper as dp
from tests.support import random_states


@pytest.mark.filterwarnings("ignore:the low bit", "ignore:no particle", "ignore:.*inside walls")
@pytest.mark.parametrize("shape", [(3,), (37,), (5, 7), (3, 4, 5)])
@pytest.mark.parametrize("share_of_walls", [0, 0.2])
def test_each_path_is_where_that_particle_goes_when_it_is_alone(shape, share_of_walls):
    walls = np.random.default_rng(1).random(shape) < share_of_walls
    y = random_states(shape)
    orbit = dp.evolve(y, 80, walls=walls)
    paths = orbit.paths()
    starts = np.argwhere(orbit.particles[0])
    assert paths.shape == (81, len(starts), len(shape))[: 2 if len(shape) == 1 else 3]
    assert (np.abs(np.diff(paths, axis=0)) <= 1).all()  # They are not wrapped round the lattice.
    for number, start in enumerate(starts):
        alone = y % 2 ** len(shape)
        alone[*start] += 2 ** len(shape)
        sites = np.argwhere(dp.evolve(alone, 80, walls=walls).particles)[:, 1:]
        assert np.array_equal(paths[:, number].reshape(81, -1) % shape, sites)
        assert np.array_equal(paths[:, number], orbit.path(tuple(start)))


def test_no_particles_and_no_steps():
    assert dp.evolve(dp.initial_state(np.zeros((5, 5)), seed=0), 4).paths().shape == (5, 0, 2)
    assert dp.evolve([3, 0, 2], 0).paths().tolist() == [[0, 2]]


def test_refusals(monkeypatch):
    y = dp.initial_state(np.ones(1000), seed=0)
    with pytest.raises(ValueError, match="kept every step"):
        dp.evolve(y, 10, every=2).paths()
    monkeypatch.setenv("DIFFPAPER_MAX_GB", "0.0005")
    orbit = dp.evolve(y, 100)
    assert len(orbit.path(0)) == 101
    with pytest.raises(ValueError, match="1,000 paths of 101 frames .*memory limit"):
        orbit.paths()


def own_frames(particles, steps, change=lambda y: y, **walls):
    frames = [dp.initial_state(particles, seed=0)]
    for _ in range(steps):
        frames.append(dp.step(change(frames[-1].copy()), **walls))
    return frames


BLOCK = [0] + [1] * 10 + [0] * 89
CAUSES = "no paths.*walls, sources or sinks.*skipped.*reaction"


@pytest.mark.filterwarnings("error")
def test_frames_whose_walls_the_orbit_was_not_given():
    frames = own_frames(BLOCK, 500, walls=0)
    with pytest.raises(ValueError, match=CAUSES):
        dp.Orbit(range(501), frames).paths()
    advised = dp.Orbit(range(501), frames, walls=0).paths()
    assert np.array_equal(advised, dp.evolve(frames[0], 500, walls=0).paths()) and advised.min() == 1
    at_the_wall = 1 + np.argmin(advised.min(axis=0))
    with pytest.raises(ValueError, match=CAUSES):
        dp.Orbit(range(501), frames).path(at_the_wall)


@pytest.mark.parametrize("particles", [BLOCK, np.eye(50)], ids=["1D", "2D"])
def test_frames_that_skip_steps(particles):
    with pytest.raises(ValueError, match=CAUSES):
        dp.Orbit(range(51), own_frames(particles, 500)[::10]).paths()


def test_frames_with_a_sink_of_the_readers_own():
    def empty_site_12(y):
        y[12] %= 2
        return y

    frames = own_frames(BLOCK, 200, empty_site_12)
    with pytest.raises(ValueError, match=CAUSES):
        dp.Orbit(range(201), frames).paths()
    with pytest.warns(UserWarning, match="after a sink has removed them"):
        advised = dp.Orbit(range(201), frames, sinks=12).paths()
    assert np.array_equal(advised, dp.evolve(frames[0], 200).paths())


def test_a_hole_that_a_source_fills_keeps_its_path():
    y = dp.initial_state(np.zeros(100), seed=0)
    orbit = dp.evolve(y, 200, sources=50)
    paths = [orbit.path(site) for site in range(45, 50)]
    assert any(50 in path for path in paths)
    assert np.array_equal(paths, [dp.evolve(y, 200).path(site) for site in range(45, 50)])


@pytest.mark.filterwarnings("error")
def test_the_upgrade_step_for_frames_with_a_reaction():
    def let_pairs_vanish(y):
        meet = (y == 3) & (np.roll(y, -1) == 2)
        y[meet | np.roll(meet, 1)] -= 2
        return y

    frames = own_frames(BLOCK, 200, let_pairs_vanish)
    times = range(201)
    with pytest.raises(ValueError, match=CAUSES):
        dp.Orbit(times, frames).paths()
    advised = dp.Orbit(times, np.array(frames) | 2).paths()[:, frames[0] >= 2]
    assert np.array_equal(advised, dp.evolve(frames[0], 200).paths())
