"""`~` is the home folder in every path that we take."""

import os
from pathlib import Path

import numpy as np
import pytest

import diffpaper as dp
from diffpaper._commands.cli import _parser, main


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path / "home"))
    (tmp_path / "home").mkdir()
    (tmp_path / "work").mkdir()
    monkeypatch.chdir(tmp_path / "work")
    return tmp_path / "home"


@pytest.mark.parametrize("kind", [str, Path])
def test_the_functions(home, kind):
    orbit = dp.evolve(dp.initial_state(np.eye(5), seed=0), 2)
    dp.save_orbit(orbit, kind("~/new/run.npz"))
    dp.save_ensemble(dp.ensemble([0, 1, 0], [1], seed=0), kind("~/mean.csv"))
    dp.golly.write_rle(kind("~/a.rle"), orbit.states[0])
    dp.golly.write_rule(kind("~/a.rule"))
    assert os.listdir() == []
    assert sorted(os.listdir(home)) == ["a.rle", "a.rule", "mean.csv", "new"]
    assert np.array_equal(dp.load_result(kind("~/new/run.npz")).states, orbit.states)
    assert np.array_equal(dp.golly.read_rle(kind("~/a.rle")), orbit.states[0])
    assert np.array_equal(dp.load_pattern(kind("~/a.rle")), np.eye(5))
    assert np.array_equal(dp.widgets.upload(kind("~/a.rle")).particles, np.eye(5))


def test_the_commands(home):
    np.savetxt(home / "a.csv", np.eye(5))
    assert main(["run", "~/a.csv", "--steps=1", "--out=~/out.gif"]) == main(["golly", "--out=~"]) == 0
    assert os.listdir() == []
    assert sorted(os.listdir(home)) == ["CA.rle", "Diffusion2D.rule", "a.csv", "out.gif"]
    figures = _parser().parse_args(["figures", "--out=~/f", "--notebooks=~/n"])
    lab = _parser().parse_args(["lab", "~/l"])
    assert (figures.out, figures.notebooks, lab.folder) == (home / "f", home / "n", home / "l")


@pytest.mark.parametrize("name", ["./~/run.npz", "~draft.npz"])
def test_a_real_name_that_begins_with_a_tilde(home, name):
    """So a file that an earlier release put into a folder named ~ can still be opened."""
    dp.save_orbit(dp.evolve([3, 0, 0], 1), name)
    assert Path(name).is_file() and os.listdir(home) == []
    assert dp.load_result(name).times.tolist() == [0, 1]
