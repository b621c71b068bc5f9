"""An orbit or an ensemble that a reader makes from frames of their own."""

import re
from collections import deque

import numba
import numpy as np
import pytest
from PIL import Image

import diffpaper as dp
from tests.support import random_states

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.mark.parametrize("suffix", [".gif", ".png", ".npz"])
def test_lists_are_saved_as_arrays_are(tmp_path, suffix):
    frames = [random_states((4, 5), seed) for seed in range(2)]
    dp.save_orbit(dp.Orbit(np.array([0, 5]), np.array(frames)), tmp_path / f"arrays{suffix}")
    for times, states in [(range(0, 6, 5), frames), ([0, 5], np.array(frames, float))]:
        dp.save_orbit(dp.Orbit(times, states), tmp_path / f"own{suffix}")
        if suffix == ".npz":
            np.testing.assert_equal(*(vars(dp.load_result(path)) for path in tmp_path.iterdir()))
        else:
            assert len({path.read_bytes() for path in tmp_path.iterdir()}) == 1


@pytest.mark.parametrize("shape", [(9,), (4, 5), (3, 4, 5)], ids=str)
@pytest.mark.parametrize("container", [list, np.array, np.uint8])
def test_frames_of_0_and_1_get_advice_that_shows_them(tmp_path, shape, container):
    times = [0, 1]
    frames = container([random_states(shape, seed) % 2 == 1 for seed in times])
    with pytest.warns(UserWarning, match="only 0 and 1") as caught:
        orbit = dp.Orbit(times, frames)
    assert [warning.filename for warning in caught] == [__file__]
    dp.save_orbit(orbit.at(1), tmp_path / "a.gif")  # The reader has heard it, so these are silent.
    dp.plot.overview(orbit)

    advice = re.search(r"Orbit\(.*\)", str(caught[0].message))[0]
    mended = eval(advice, {"Orbit": dp.Orbit, "np": np, "times": times, "states": frames})
    dp.save_orbit(mended, tmp_path / "a.gif")
    with Image.open(tmp_path / "a.gif") as film:
        assert film.n_frames == 2 and np.array_equal(mended.particles, frames)


@pytest.mark.parametrize("shape", [(9,), (4, 5)], ids=str)
def test_frames_of_floats_are_drawn(shape):
    states = random_states(shape)[np.newaxis]
    assert dp.Orbit([0], states.astype(float))._repr_png_() == dp.Orbit([0], states)._repr_png_()


def test_an_empty_ring_from_evolve_is_silent(tmp_path):
    orbit = dp.evolve(dp.initial_state(np.zeros(50), seed=0), 5)
    dp.save_orbit(orbit.at([0, 5]), tmp_path / "a.gif", colours="states")
    dp.save_orbit(orbit, tmp_path / "a.npz")
    assert np.array_equal(dp.load_result(tmp_path / "a.npz").states, orbit.states)


def test_a_file_of_0_and_1_on_a_plane_gets_the_warning(tmp_path):
    np.savez(tmp_path / "a.npz", times=[0], states=[np.eye(5)])
    with pytest.warns(UserWarning, match="only 0 and 1"):
        dp.load_result(tmp_path / "a.npz")


@pytest.mark.parametrize(
    "container",
    [
        tuple,
        deque,
        lambda frames: np.array(frames, float),
        pytest.param(numba.typed.List, marks=pytest.mark.slow),
    ],
)
def test_any_sequence_of_frames_becomes_the_orbit_of_evolve(container):
    orbit = dp.evolve(random_states((9,)), 5, walls=0)
    own = dp.Orbit(deque(range(6)), container(list(orbit.states)), walls=0)
    np.testing.assert_equal(vars(own), vars(orbit))
    assert (own.times.dtype, own.states.dtype, own.walls.dtype) == (np.int64, np.uint8, bool)
    assert np.array_equal(dp.evolve(own, 3).states, dp.evolve(orbit, 3).states)


def test_an_ensemble_from_lists(tmp_path):
    result = dp.Ensemble([0, 7], 4.0, [[0, 4, 4], [0, 2.0, 4]], walls=0)
    assert result.at(7).density.tolist() == [[0, 0.5, 1]] and result.walls.tolist() == [True, False, False]
    dp.save_ensemble(result, tmp_path / "a.npz")
    np.testing.assert_equal(vars(dp.load_result(tmp_path / "a.npz")), vars(result))


@pytest.mark.parametrize(
    ("times", "states", "words"),
    [
        ([0, 1], [[0, 2, 3]], r"a frame for each of the 2 times, got shape \(1, 3\)"),
        (range(5), np.full((6, 9), 2, np.uint8), "a frame for each of the 5 times"),
        ([0, 1], [[0, 2, 3], [0, 2, 3, 1]], "differ in shape"),
        ([0, 1], [[0, 2, 3], [0, 2, 255]], r"states must be whole states from 0 to 3.*255 at \[1, 2\]"),
        ([0], np.array([[0, 2, -1]]), "states must be whole states from 0 to 3"),
        ([0], np.uint8([[0, 2, 4]]), "states must be whole states from 0 to 3"),
        ([0], np.array([[0, 2, 2.5]]), "states must be whole states from 0 to 3"),
        ([0, 1, 2], [0, 2, 3], "each frame of states must have 1, 2 or 3 axes"),
        ([0.5], np.array([[0, 2, 3]]), "times must be whole"),
    ],
)
def test_bad_frames_are_refused_at_once(times, states, words):
    with pytest.raises(ValueError, match=words):
        dp.Orbit(times, states)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: dp.Orbit([0], [[0, 2, 3]], driver=300), "driver must"),
        (lambda: dp.Orbit([0], [[0, 2, 3]], walls=7), "walls must"),
        (lambda: dp.Ensemble([0, 1], 4, [[0, 2, 3]]), "counts must have a frame for each of the 2 times"),
        (lambda: dp.Ensemble([0], 2, [[0, 2, 3]]), "counts must be whole numbers from 0 to 2"),
        (lambda: dp.Ensemble([0], 0, [[0, 0, 0]]), "runs must"),
    ],
)
def test_other_bad_fields_are_refused_at_once(make, words):
    with pytest.raises(ValueError, match=words):
        make()


def test_settings_go_by_keyword():
    for make in (lambda: dp.Orbit([0], [[0, 2, 3]], 0), lambda: dp.Ensemble([0], 3, [[0, 2, 3]], 0)):
        with pytest.raises(TypeError, match="positional"):
            make()


def test_the_error_for_bare_frames_names_the_way(tmp_path):
    frames = random_states((3, 5)) % 4
    for call in (lambda: dp.save_orbit(frames, tmp_path / "a.gif"), lambda: dp.plot.overview(list(frames))):
        with pytest.raises(TypeError, match=r"Orbit\(times, states\)"):
            call()
