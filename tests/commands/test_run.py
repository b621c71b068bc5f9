"""The frames that `diffpaper run` keeps when --every is not given, and what it reports."""

import numpy as np
import pytest

from diffpaper._commands.cli import main
from diffpaper._commands.run import _steps_to_keep


@pytest.mark.parametrize(
    ("shape", "suffix", "most_frames"),
    [
        ((9, 9), ".gif", 100),
        ((20,), ".png", 100),
        ((150,), ".png", 300),
        ((900,), ".png", 500),
        ((5000, 5000), ".npz", 8),
    ],
)
@pytest.mark.parametrize("steps", [0, 1, 199, 1000, 1001])
def test_the_default_is_the_fewest_steps_that_fit(shape, suffix, most_frames, steps):
    every = next(n for n in range(1, 2000) if n * most_frames >= steps)
    assert _steps_to_keep(steps, np.broadcast_to(False, shape), suffix) == [*range(0, steps, every), steps]


@pytest.mark.parametrize("steps", [*range(30), 1000, 1001])
def test_a_png_gets_six_pictures_if_there_are_so_many_times(steps):
    kept = _steps_to_keep(steps, np.zeros((9, 9), bool), ".png")
    assert (kept[0], kept[-1], len(kept)) == (0, steps, min(6, steps + 1))
    assert steps == 0 or np.ptp(np.diff(kept)) <= 1


@pytest.mark.parametrize(("name", "is_picture"), [("a.gif", True), ("a.npz", False)])
def test_a_picture_of_a_3d_pattern_says_what_it_shows(tmp_path, capsys, name, is_picture):
    pattern = np.zeros((9, 20, 20), bool)
    pattern[0] = pattern[4, 5, :7] = True
    np.save(tmp_path / "a.npy", pattern)
    assert main(["run", str(tmp_path / "a.npy"), "--steps", "0", "--out", str(tmp_path / name)]) == 0
    report = capsys.readouterr().out
    assert "407 particles" in report
    assert ("only the middle layer, which starts with 7 of" in report) == is_picture
