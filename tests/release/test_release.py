"""What was written by a release, or against it, goes on working.

The folder `c0109af` holds files that this commit wrote, its signatures, and the code cells of its notebooks.
They are never regenerated: each later release has a folder of its own. The notebooks of `bea782e` are those
of `028afd3`.
"""

import dataclasses
import inspect
import json
import pickle
import re
import shutil
from operator import attrgetter
from pathlib import Path

import nbformat
import numpy as np
import pytest

import diffpaper as dp
from diffpaper._commands.server import VIEW, keep_stills
from tests.notebooks.running import run_notebook
from tests.support import python

FIRST = Path(__file__).with_name("c0109af")
SECOND = Path(__file__).with_name("bea782e")
THIRD = Path(__file__).with_name("028afd3")
FOURTH = Path(__file__).with_name("2011c96")
FIFTH = Path(__file__).with_name("e682574")
SIXTH = Path(__file__).with_name("0640a2a")
SIGNATURES = sorted(
    {
        line
        for release in (FIRST, SECOND, THIRD, FOURTH, FIFTH, SIXTH)
        for line in (release / "signatures.txt").read_text().splitlines()
    }
)
# These default to None, which means what the released default meant. A test below shows that.
NEW_DEFAULTS = {("evolve", "steps"), ("evolve", "driver"), ("evolve", "seed"), ("evolve", "run")}


def load(path):
    return dp.load_result(path) if path.suffix == ".npz" else pickle.loads(path.read_bytes())


@pytest.fixture(scope="module")
def orbit():
    return dp.evolve(dp.initial_state(np.eye(5, 6), seed=3), 13, every=5)


STILL = pytest.mark.filterwarnings("ignore:the low bit X")  # So small a torus has run down.


@STILL
def test_npz(orbit, tmp_path):
    dp.save_orbit(orbit, tmp_path / "now.npz")
    np.testing.assert_equal(dict(np.load(tmp_path / "now.npz")), dict(np.load(FIRST / "orbit.npz")))
    loaded = dp.load_result(FIRST / "orbit.npz")
    np.testing.assert_equal(vars(loaded), vars(orbit))
    assert np.array_equal(dp.evolve(loaded, 20).states[-1], dp.evolve(orbit.states[0], 33).states[-1])


@pytest.mark.parametrize("release", [FIRST, FOURTH, FIFTH, SIXTH], ids=lambda path: path.name)
def test_rle(orbit, release):
    assert np.array_equal(dp.golly.read_rle(release / "states.rle"), orbit.states[-1])
    assert np.array_equal(dp.load_pattern(release / "states.rle"), orbit.particles[-1])


@STILL
@pytest.mark.parametrize("release", [FIRST, THIRD, FOURTH, FIFTH, SIXTH], ids=lambda path: path.name)
def test_pickles(orbit, release):
    old_orbit, ensemble, gap, estimate = pickle.loads((release / "results.pickle").read_bytes())
    for then, now in [
        (old_orbit, orbit),
        (ensemble, dp.ensemble([0, 1, 1, 0, 0], [4, 1], runs=100, seed=3)),
        (estimate, dp.diffusion_coefficient(2, steps=5, size=7, runs=4)),
    ]:
        assert (type(then), repr(then)) == (type(now), repr(now))
        np.testing.assert_equal(vars(then), vars(now))
    assert old_orbit.at(5)._repr_png_() and ensemble.at(1)._repr_png_()
    assert dp.evolve(old_orbit, 1).times.tolist() == [13, 14]
    now = dp.gaps(ensemble, 0.4)[1]
    assert vars(gap).keys() == vars(now).keys() - (
        set() if release in (FOURTH, FIFTH, SIXTH) else {"culprit"}
    )
    assert type(gap) is dp.Gap and gap.culprit is None and "larger than noise" in repr(gap)
    assert (gap.time, gap.site, gap.size, gap.stderr) == (now.time, now.site, now.size, now.stderr)


@pytest.mark.parametrize("name", ["orbit.npz", "orbit.pickle"])
@pytest.mark.parametrize("release", [SECOND, THIRD, FOURTH, FIFTH, SIXTH], ids=lambda path: path.name)
def test_an_orbit_goes_on_with_its_settings(name, release, tmp_path):
    path = release / name
    stored = load(path)
    settings = {"sources": (0, 0), "sinks": (2, 3), "driver": "random", "seed": 2**64 - 1, "run": 70}
    whole = dp.evolve(dp.initial_state(np.eye(5, 6), seed=3), 33, **settings)
    assert np.array_equal(stored.states, whole.states[[0, 5, 10, 13]])
    assert np.array_equal(dp.evolve(stored, 20).states, whole.states[13:])
    assert (stored.driver, stored.seed, stored.run) == ("random", 2**64 - 1, 70)
    assert np.argwhere(stored.sources).tolist() == [[0, 0]] and np.argwhere(stored.sinks).tolist() == [[2, 3]]
    dp.save_orbit(stored, tmp_path / "again.npz")
    np.testing.assert_equal(dict(np.load(tmp_path / "again.npz")), dict(np.load(release / "orbit.npz")))


@pytest.mark.slow
@pytest.mark.parametrize("name", ["walls.npz", "walls.pickle"])
@pytest.mark.parametrize("release", [FIFTH, SIXTH], ids=lambda path: path.name)
def test_an_orbit_goes_on_with_its_walls(name, release, tmp_path):
    path = release / name
    stored = load(path)
    walls = [(1, 1), (3, 0), (3, 1)]
    settings = {"sources": (0, 0), "sinks": (2, 3), "driver": "random", "seed": 2**64 - 1, "run": 70}
    whole = dp.evolve(dp.initial_state(np.eye(5, 6), seed=3), 33, walls=walls, **settings)
    assert np.array_equal(np.argwhere(stored.walls), walls)
    assert np.array_equal(stored.states, whole.states[[0, 5, 10, 13]])
    assert np.array_equal(dp.evolve(stored, 20).states, whole.states[13:])
    dp.save_orbit(stored, tmp_path / "again.npz")
    np.testing.assert_equal(dict(np.load(tmp_path / "again.npz")), dict(np.load(release / "walls.npz")))


@pytest.mark.slow
@pytest.mark.parametrize("name", ["ensemble_walls.npz", "ensemble_walls.pickle"])
def test_an_ensemble_keeps_its_walls(name, tmp_path):
    path = SIXTH / name
    stored = load(path)
    walls = [(1, 1), (3, 0), (3, 1)]
    assert np.array_equal(np.argwhere(stored.walls), walls)
    now = dp.ensemble(np.eye(5, 6), [4, 1], runs=100, seed=3, walls=walls)
    np.testing.assert_equal(vars(stored), vars(now))
    dp.save_ensemble(stored, tmp_path / "again.npz")
    np.testing.assert_equal(dict(np.load(tmp_path / "again.npz")), dict(np.load(path.with_suffix(".npz"))))


@pytest.mark.parametrize("release", [SECOND, THIRD, FOURTH, FIFTH, SIXTH], ids=lambda path: path.name)
def test_an_ensemble_npz(release):
    now = dp.ensemble([0, 1, 1, 0, 0], [4, 1], runs=100, seed=3)
    np.testing.assert_equal(vars(dp.load_result(release / "ensemble.npz")), vars(now))


@pytest.mark.parametrize("release", [THIRD, FOURTH, FIFTH, SIXTH], ids=lambda path: path.name)
def test_an_ensemble_csv(tmp_path, release):
    dp.save_ensemble(dp.ensemble([0, 1, 1, 0, 0], [4, 1], runs=100, seed=3), tmp_path / "now.csv")
    assert (tmp_path / "now.csv").read_bytes() == (release / "ensemble.csv").read_bytes()


@pytest.mark.parametrize("name", ["results", "walls", "ensemble_walls"])
def test_a_result_is_made_again_from_its_fields(name):
    stored = pickle.loads((SIXTH / f"{name}.pickle").read_bytes())
    for result in stored if name == "results" else [stored]:
        np.testing.assert_equal(vars(type(result)(*dataclasses.astuple(result))), vars(result))


def test_a_saved_still_is_recognised():
    data = {"text/plain": ["A still of a diffpaper panel. Run this cell for the controls.\n", "The bar."]}
    cell = {"outputs": [{"data": data | {VIEW: {}}}]}
    keep_stills({"type": "notebook", "content": {"cells": [cell]}})
    assert cell["outputs"] == [{"data": data}]


def test_evolve_has_the_released_defaults():
    y = dp.initial_state(np.eye(5, 6))
    assert np.array_equal(dp.evolve(y, 9).states, dp.evolve(y, 9, driver=30).states)
    coins = dp.evolve(y, 9, driver="random")
    assert np.array_equal(coins.states, dp.evolve(y, 9, driver="random", seed=0, run=0).states)


@pytest.mark.slow
@pytest.mark.parametrize("release", [FIRST, THIRD, FOURTH, FIFTH, SIXTH], ids=lambda path: path.name)
def test_manifest(tmp_path, release):
    """Figure 1 is made again, from the old notebook, and Figure 3's entry is kept."""
    path = Path(shutil.copy(release / "manifest.json", tmp_path))
    then = json.loads(path.read_text())
    done = python("-m", "diffpaper", "figures", 1, "--check", "--out", tmp_path, "--notebooks", release)
    assert (done.returncode, done.stderr) == (0, "")
    now = json.loads(path.read_text())
    assert now["figures"]["1"].pop("versions").keys() == then["figures"]["1"].pop("versions").keys()
    assert now == then


@pytest.mark.parametrize("line", SIGNATURES)
def test_a_function_takes_the_arguments_that_it_took(line):
    name, _, arguments = line.partition("(")
    then = inspect.signature(eval(f"lambda {arguments[:-1]}: 0")).parameters
    now = inspect.signature(attrgetter(name)(dp)).parameters
    for place, old in enumerate(then.values()):
        assert now[old.name].kind == old.kind or (
            old.kind is old.KEYWORD_ONLY and now[old.name].kind is old.POSITIONAL_OR_KEYWORD
        )
        if (name, old.name) not in NEW_DEFAULTS or old.default is None:
            assert now[old.name].default == old.default
        assert old.kind is not old.POSITIONAL_OR_KEYWORD or list(now)[place] == old.name
    assert all(new.default is not new.empty for new in now.values() if new.name not in then)


@pytest.mark.slow
@pytest.mark.parametrize(
    "path", sorted(FIRST.parent.glob("*/*.ipynb")), ids=lambda path: f"{path.parent.name}-{path.stem}"
)
def test_a_copy_of_a_notebook_runs(path, tmp_path):
    for module in path.parent.glob("*.py"):  # The exercises' checks.
        shutil.copy(module, tmp_path)
    outputs = run_notebook(nbformat.read(path, 4), tmp_path)
    complaints = "".join(output.text for output in outputs if output.get("name") == "stderr")
    if path.stem == "05_beyond_the_paper":  # It measures D on bad rings on purpose, and is warned of those.
        complaints = re.sub(r".*UserWarning: this is not diffusion.*\n(  .*\n)?", "", complaints)
    assert outputs and not complaints
