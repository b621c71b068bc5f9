"""An orbit that a reader makes from frames of their own."""

import re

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
@pytest.mark.parametrize("container", [list, np.array])
def test_frames_of_0_and_1_get_advice_that_shows_them(tmp_path, shape, container):
    times = [0, 1]
    frames = container([random_states(shape, seed) % 2 == 1 for seed in times])
    with pytest.warns(UserWarning, match="only 0 and 1") as caught:
        dp.save_orbit(dp.Orbit(times, frames), tmp_path / "a.gif")
    assert [warning.filename for warning in caught] == [__file__]

    advice = re.search(r"Orbit\(.*\)", str(caught[0].message))[0]
    mended = eval(advice, {"Orbit": dp.Orbit, "np": np, "times": times, "states": frames})
    dp.save_orbit(mended, tmp_path / "a.gif")
    with Image.open(tmp_path / "a.gif") as film:
        assert film.n_frames == 2 and np.array_equal(mended.particles, frames)


@pytest.mark.parametrize("shape", [(9,), (4, 5)], ids=str)
def test_frames_of_floats_are_drawn(shape):
    states = random_states(shape)[np.newaxis]
    assert dp.Orbit([0], states.astype(float))._repr_png_() == dp.Orbit([0], states)._repr_png_()


def test_an_empty_ring_is_saved_in_silence_where_its_bits_show(tmp_path):
    orbit = dp.evolve(dp.initial_state(np.zeros(50)), 5)
    dp.save_orbit(orbit, tmp_path / "a.gif", colours="states")
    dp.save_orbit(orbit, tmp_path / "a.npz")
    assert np.array_equal(dp.load_result(tmp_path / "a.npz").states, orbit.states)


@pytest.mark.parametrize(
    ("times", "states", "words"),
    [
        ([0, 1], [[0, 2, 3]], "a frame for each of the 2 times, got 1"),
        ([0, 1], [[0, 2, 3], [0, 2, 3, 1]], "one shape"),
        ([0, 1], [[0, 2, 3], [0, 2, 255]], "frame 1 of states must be whole states from 0 to 3"),
        ([0], np.array([[0, 2, -1]]), "states must be whole states from 0 to 3"),
        ([0, 1], np.array([[0, 2, 3]]), "2 times, but states of shape"),
        ([0.5], np.array([[0, 2, 3]]), "times must be whole"),
    ],
)
def test_bad_frames_are_named_and_no_file_is_written(tmp_path, times, states, words):
    with pytest.raises(ValueError, match=words):
        dp.save_orbit(dp.Orbit(times, states), tmp_path / "a.npz")
    assert not list(tmp_path.iterdir())


def test_the_error_for_bare_frames_names_the_way(tmp_path):
    frames = random_states((3, 5)) % 4
    for call in (lambda: dp.save_orbit(frames, tmp_path / "a.gif"), lambda: dp.plot.overview(list(frames))):
        with pytest.raises(TypeError, match=r"Orbit\(times, states\)"):
            call()
