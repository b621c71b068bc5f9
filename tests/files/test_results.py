import csv

import numpy as np
import pytest
from PIL import Image, ImageSequence

import diffpaper as dp
from tests.support import random_states


@pytest.mark.parametrize("shape", [(9,), (5, 7), (3, 4, 5)])
def test_round_trips(tmp_path, shape):
    y = random_states(shape)
    path = tmp_path / "a.npz"
    settings = {"driver": "random", "seed": 2**64 - 1, "run": 3, "sources": 0, "sinks": -1}
    for save, result in [
        (dp.save_ensemble, dp.ensemble(y % 2, [9, 0, 9], runs=77, seed=0)),
        (dp.save_orbit, dp.evolve(y, 13, every=5)),
        (dp.save_orbit, dp.evolve(y, 13, every=5, **settings)),
    ]:
        save(result, path)
        loaded = dp.load_result(path)
        assert type(loaded) is type(result)
        np.testing.assert_equal(vars(loaded), vars(result))
    assert np.array_equal(dp.evolve(loaded, 20).states, dp.evolve(y, 33, **settings).states[13:])


def test_csv(tmp_path):
    dp.save_ensemble(dp.Ensemble(np.array([5]), 4, np.array([[0, 2, 4]])), tmp_path / "a.csv")
    rows = list(csv.reader((tmp_path / "a.csv").read_text().splitlines()))
    assert rows[0] == ["k", "site", "count", "runs", "density", "stderr"]
    assert rows[2] == ["5", "1", "2", "4", "0.5", "0.25"] and len(rows) == 4
    for name, words in [("b.csv", "1D"), ("b.png", ".npz or .csv")]:
        with pytest.raises(ValueError, match=words):
            dp.save_ensemble(dp.ensemble(np.eye(3), [1], seed=0), tmp_path / name)


@pytest.mark.parametrize(
    ("arrays", "words"),
    [
        ({"x": [1]}, "but this has x"),
        ({"times": [0], "states": np.array([None])}, "pickle"),
        ({"times": [0, 1], "states": [[0, 1, 2]]}, "2 times"),
        ({"times": [0], "states": [[0, 1, 4]]}, "0 to 3"),
        ({"times": [-1], "states": [[0, 1, 2]]}, "times must"),
        ({"times": [0], "runs": 2, "counts": [[0, 1, 3]]}, "0 to 2"),
        ({"times": [0], "runs": "many", "counts": [[0, 1, 3]]}, "runs must"),
        ({"times": [0], "states": [[0, 1, 2]], "driver": 999}, "driver must .*got 999"),
        ({"times": [0], "states": [[0, 1, 2]], "driver": [30, 90]}, "driver must"),
        ({"times": [0], "states": [[0, 1, 2]], "seed": -1}, "seed must"),
        ({"times": [0], "states": [[0, 1, 2]], "sinks": np.ones(4, bool)}, "sinks must"),
    ],
)
def test_other_arrays_are_refused(tmp_path, arrays, words):
    np.savez(tmp_path / "a.npz", **arrays)
    with pytest.raises(ValueError, match=f"a.npz: .*{words}"):
        dp.load_result(tmp_path / "a.npz")


def test_too_large_cut_short_or_taken_for_a_pattern(tmp_path, monkeypatch):
    dp.save_orbit(dp.evolve(random_states((100, 100)), 200), path := tmp_path / "a.npz")
    with pytest.raises(ValueError, match="load_result"):
        dp.load_pattern(path)
    monkeypatch.setenv("DIFFPAPER_MAX_GB", "0.001")
    with pytest.raises(ValueError, match="memory limit"):
        dp.load_result(path)
    path.write_bytes(path.read_bytes()[:-100])
    with pytest.raises(ValueError, match="not a whole .npz"):
        dp.load_result(path)


def test_a_gifs_timing_even_where_nothing_moves(tmp_path):
    states = np.zeros((14_003, 3, 3), np.uint8)
    states[1:3, 0, 0] = 4
    dp.save_orbit(dp.Orbit(np.arange(len(states)), states), tmp_path / "a.gif")
    with Image.open(tmp_path / "a.gif") as gif:
        assert gif.info["loop"] == 0
        assert [frame.info["duration"] for frame in ImageSequence.Iterator(gif)] == [800, 100, 655_350]


def test_a_gif_holds_its_first_and_its_last_frame(tmp_path):
    dp.save_orbit(dp.Orbit(range(3), 2 * np.eye(3)), tmp_path / "a.gif")
    with Image.open(tmp_path / "a.gif") as gif:
        assert [frame.info["duration"] for frame in ImageSequence.Iterator(gif)] == [800, 50, 800]
