"""What was written by a release, or against it, goes on working.

After a release, and before any code changes, make a folder here that is named after the release's commit.
Run that release's code to write these files into it:

- Results, `integers.json` and `manifest.json` stay for ever, and are never generated again. The tests below
  show the calls that made them. Add only those that are new or have changed, since each test looks for its
  kind of file in all the folders.
- The notebooks' code cells, `checks.py` and `signatures.txt` replace those of the release before, and have
  the same form.
"""

import dataclasses
import hashlib
import inspect
import json
import pickle
import shutil
from operator import attrgetter
from pathlib import Path
from types import SimpleNamespace

import nbformat
import numpy as np
import pytest

import diffpaper as dp
from diffpaper._commands.server import VIEW, keep_stills
from tests.notebooks.running import run_notebook
from tests.support import python

RELEASES = Path(__file__).parent
FIRST_ORBIT = RELEASES / "c0109af" / "orbit.npz"  # The only stored orbit that has no settings.
FOUND = {FIRST_ORBIT}  # Every file that a test has asked for.


def kept(*patterns):
    """The files of all releases that have one of these names."""
    paths = [path for pattern in patterns for path in sorted(RELEASES.glob(f"*/{pattern}"))]
    assert paths, f"no release has a file {patterns}"
    FOUND.update(paths)
    return [path for path in paths if path != FIRST_ORBIT]


def for_each(*patterns):
    """Run a test once for each such file, which it gets as `path`."""
    return pytest.mark.parametrize(
        "path", kept(*patterns), ids=lambda path: f"{path.parent.name}-{path.name}"
    )


(SIGNATURES,) = kept("signatures.txt")
(CHECKS,) = kept("checks.py")
# docs/changelog.md gives the upgrade step for these.
NEW_DEFAULTS = {
    "Orbit": {"seed", "run"},
    "diffusion_coefficient": {"seed"},
    "ensemble": {"seed"},
    "evolve": {"sources", "sinks", "walls"},
    "initial_state": {"seed", "run"},
}


def load(path):
    return dp.load_result(path) if path.suffix == ".npz" else pickle.loads(path.read_bytes())


def as_stored_before_version_2(result):
    """Until then an ensemble did not keep its driver and seed."""
    return dataclasses.replace(result, driver=None, seed=None)


def assert_saved_as_then(save, result, path, folder):
    """Saved now, the result has the arrays of every stored .npz with the same stem as `path`."""
    save(result, folder / "again.npz")
    for then in kept(f"{path.stem}.npz"):
        np.testing.assert_equal(dict(np.load(folder / "again.npz")), dict(np.load(then)))


@pytest.fixture(scope="module")
def orbit():
    return dp.evolve(dp.initial_state(np.eye(5, 6), seed=3), 13, every=5)


STILL = pytest.mark.filterwarnings("ignore:the low bit")  # So small a torus has run down.


@STILL
def test_npz(orbit, tmp_path):
    dp.save_orbit(orbit, tmp_path / "now.npz")
    np.testing.assert_equal(dict(np.load(tmp_path / "now.npz")), dict(np.load(FIRST_ORBIT)))
    loaded = dp.load_result(FIRST_ORBIT)
    np.testing.assert_equal(vars(loaded), vars(orbit))
    assert np.array_equal(dp.evolve(loaded, 20).states[-1], dp.evolve(orbit.states[0], 33).states[-1])


@for_each("states.rle")
def test_rle(orbit, path):
    assert np.array_equal(dp.golly.read_rle(path), orbit.states[-1])
    assert np.array_equal(dp.load_pattern(path), orbit.particles[-1])


@STILL
@for_each("results.pickle")
def test_pickles(orbit, path):
    old_orbit, ensemble, gap, estimate = pickle.loads(path.read_bytes())
    for then, now in [
        (old_orbit, orbit),
        (ensemble, as_stored_before_version_2(dp.ensemble([0, 1, 1, 0, 0], [4, 1], runs=100, seed=3))),
        (estimate, dp.diffusion_coefficient(2, steps=5, size=7, runs=4, seed=0)),
    ]:
        assert (type(then), repr(then)) == (type(now), repr(now))
        np.testing.assert_equal(vars(then), vars(now))
    assert old_orbit.at(5)._repr_png_() and ensemble.at(1)._repr_png_()
    assert dp.evolve(old_orbit, 1).times.tolist() == [13, 14]
    now = dp.gaps(ensemble, 0.4)[1]
    added_later = set() if b"culprit" in path.read_bytes() else {"culprit"}
    assert vars(gap).keys() == vars(now).keys() - added_later
    assert type(gap) is dp.Gap and gap.culprit is None and "larger than noise" in repr(gap)
    assert (gap.time, gap.site, gap.size, gap.stderr) == (now.time, now.site, now.size, now.stderr)


@for_each("orbit.npz", "orbit.pickle")
def test_an_orbit_goes_on_with_its_settings(path, tmp_path):
    stored = load(path)
    settings = {"sources": (0, 0), "sinks": (2, 3), "driver": "random", "seed": 2**64 - 1, "run": 70}
    whole = dp.evolve(dp.initial_state(np.eye(5, 6), seed=3), 33, **settings)
    assert np.array_equal(stored.states, whole.states[[0, 5, 10, 13]])
    assert np.array_equal(dp.evolve(stored, 20).states, whole.states[13:])
    assert (stored.driver, stored.seed, stored.run) == ("random", 2**64 - 1, 70)
    assert np.argwhere(stored.sources).tolist() == [[0, 0]] and np.argwhere(stored.sinks).tolist() == [[2, 3]]
    assert_saved_as_then(dp.save_orbit, stored, path, tmp_path)


@pytest.mark.slow
@for_each("walls.npz", "walls.pickle")
def test_an_orbit_goes_on_with_its_walls(path, tmp_path):
    stored = load(path)
    walls = [(1, 1), (3, 0), (3, 1)]
    settings = {"sources": (0, 0), "sinks": (2, 3), "driver": "random", "seed": 2**64 - 1, "run": 70}
    whole = dp.evolve(dp.initial_state(np.eye(5, 6), seed=3), 33, walls=walls, **settings)
    assert np.array_equal(np.argwhere(stored.walls), walls)
    assert np.array_equal(stored.states, whole.states[[0, 5, 10, 13]])
    assert np.array_equal(dp.evolve(stored, 20).states, whole.states[13:])
    assert_saved_as_then(dp.save_orbit, stored, path, tmp_path)


@pytest.mark.slow
@for_each("ensemble_walls.npz", "ensemble_walls.pickle")
def test_an_ensemble_keeps_its_walls(path, tmp_path):
    stored = load(path)
    walls = [(1, 1), (3, 0), (3, 1)]
    assert np.array_equal(np.argwhere(stored.walls), walls)
    now = dp.ensemble(np.eye(5, 6), [4, 1], runs=100, seed=3, walls=walls)
    np.testing.assert_equal(vars(stored), vars(as_stored_before_version_2(now)))
    assert_saved_as_then(dp.save_ensemble, stored, path, tmp_path)


@for_each("coins.npz", "coins.pickle")
def test_an_orbit_goes_on_with_the_coins_that_nobody_named(path):
    """The release gave such a run the coins of seed 0 and run 0."""
    stored = load(path)
    whole = dp.evolve(dp.initial_state(np.eye(5, 6), seed=3), 33, driver="random", seed=0, run=0)
    assert np.array_equal(stored.states, whole.states[[0, 5, 10, 13]])
    assert np.array_equal(dp.evolve(stored, 20).states, whole.states[13:])


@for_each("derived.npz", "derived.pickle")
def test_an_orbit_goes_on_with_the_seed_that_came_from_its_start(path, tmp_path):
    """The release made this orbit with neither `seed` nor `run`."""
    stored = load(path)
    whole = dp.evolve(dp.initial_state(np.eye(5, 6), seed=3), 33, driver="random", seed=0)
    assert np.array_equal(stored.states, whole.states[[0, 5, 10, 13]])
    assert np.array_equal(dp.evolve(stored, 20).states, whole.states[13:])
    assert_saved_as_then(dp.save_orbit, stored, path, tmp_path)


@for_each("own_coins.npz", "own_coins.pickle")
def test_a_readers_orbit_with_coins_goes_on_with_the_seed_0(path, tmp_path):
    """It is `Orbit([0], [y], driver="random")`. Its .npz holds no seed."""
    stored = load(path)
    whole = dp.evolve(dp.initial_state(np.eye(5, 6), seed=3), 20, driver="random", seed=0, run=0)
    assert np.array_equal(dp.evolve(stored, 20).states, whole.states)
    assert_saved_as_then(dp.save_orbit, stored, path, tmp_path)


@for_each("ensemble_coins.npz", "ensemble_coins.pickle")
def test_an_ensemble_with_coins(path):
    now = dp.ensemble([0, 1, 1, 0, 0], [4, 1], runs=100, seed=3, driver="random")
    np.testing.assert_equal(vars(load(path)), vars(as_stored_before_version_2(now)))


@pytest.mark.filterwarnings("ignore:without driver")
@for_each("integers.json")
def test_each_way_to_give_seed_and_run_keeps_its_integers(path):
    """The file maps a call to the start of the SHA-256 of its integers.

    A call that would now draw a seed gets the one that docs/changelog.md advises.
    """

    def with_the_old_seed(function):
        def call(*arguments, **settings):
            start = arguments[0] if arguments else None
            goes_on = isinstance(start, dp.Orbit) and start.driver == "random"
            if not (goes_on or settings.keys() & {"seed", "run"}):
                settings["seed"] = start.seed if isinstance(start, dp.Orbit) else 0
            return function(*arguments, **settings)

        return call

    names = ["initial_state", "evolve", "ensemble", "diffusion_coefficient"]
    upgraded = SimpleNamespace(
        Orbit=dp.Orbit, **{name: with_the_old_seed(getattr(dp, name)) for name in names}
    )
    for call, then in json.loads(path.read_text()).items():
        integers = np.asarray(eval(call, {"dp": upgraded, "gas": np.full(40, 0.5)}), "<i8")
        assert hashlib.sha256(integers.tobytes()).hexdigest()[:16] == then, call


@STILL
@for_each("own.pickle")
def test_results_that_a_reader_made_open_whole(path):
    """The release did not check their fields. The last two could not be made today."""
    with pytest.warns(UserWarning, match="opens as it was stored") as caught:
        stored = load(path)
    assert len(caught) == 2
    frames = dp.evolve(dp.initial_state(np.eye(5, 6), seed=3), 5).states
    for name in ("lists", "floats"):
        assert np.array_equal(stored[name].states, frames) and stored[name]._repr_png_()
    assert stored["ensemble of lists"].density.tolist() == [[0, 0.5, 1]]
    assert np.array_equal(stored["too few times"].states, frames) and len(stored["too few times"].times) == 5
    fractions = stored["ensemble of fractions"]
    assert fractions.density.tolist() == [[0, 0.5, 1]]
    assert fractions.at(fractions.times).density.tolist() == [[0, 0.5, 1]] and fractions._repr_png_()


@for_each("ensemble.npz")
def test_an_ensemble_npz(path):
    now = dp.ensemble([0, 1, 1, 0, 0], [4, 1], runs=100, seed=3)
    np.testing.assert_equal(vars(dp.load_result(path)), vars(as_stored_before_version_2(now)))


@for_each("ensemble.csv")
def test_an_ensemble_csv(tmp_path, path):
    dp.save_ensemble(dp.ensemble([0, 1, 1, 0, 0], [4, 1], runs=100, seed=3), tmp_path / "now.csv")
    assert (tmp_path / "now.csv").read_bytes() == path.read_bytes()


@for_each("results.pickle", "walls.pickle", "ensemble_walls.pickle")
def test_a_result_is_made_again_from_its_fields(path):
    stored = load(path)
    for result in stored if path.stem == "results" else [stored]:
        again = type(result)(**dataclasses.asdict(result))
        np.testing.assert_equal(vars(again), dataclasses.asdict(result))


def test_a_saved_still_is_recognised():
    data = {"text/plain": ["A still of a diffpaper panel. Run this cell for the controls.\n", "The bar."]}
    cell = {"outputs": [{"data": data | {VIEW: {}}}]}
    keep_stills({"type": "notebook", "content": {"cells": [cell]}})
    assert cell["outputs"] == [{"data": data}]


def test_evolve_has_the_released_defaults():
    y = dp.initial_state(np.eye(5, 6), seed=0)
    assert np.array_equal(dp.evolve(y, 9).states, dp.evolve(y, 9, driver=30).states)


@pytest.mark.slow
@for_each("01_patterns.ipynb")
def test_a_figure_is_made_from_a_copy_of_its_notebook(path):
    done = python("-m", "diffpaper", "figures", 1, "--check", "--notebooks", path.parent)
    assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.slow
@for_each("manifest.json")
def test_manifest(tmp_path, path):
    """The file is from `diffpaper figures 1 3`. Figure 1 is made again, and Figure 3's entry is kept."""
    copy = Path(shutil.copy(path, tmp_path))
    then = json.loads(copy.read_text())
    done = python("-m", "diffpaper", "figures", 1, "--check", "--out", tmp_path)
    assert (done.returncode, done.stderr) == (0, "")
    now = json.loads(copy.read_text())
    assert now["figures"]["1"].pop("versions").keys() == then["figures"]["1"].pop("versions").keys()
    assert now == then


@pytest.mark.parametrize("line", SIGNATURES.read_text().splitlines())
def test_a_function_takes_the_arguments_that_it_took(line):
    name, _, arguments = line.partition("(")
    then = inspect.signature(eval(f"lambda {arguments[:-1]}: 0")).parameters
    now = inspect.signature(attrgetter(name)(dp)).parameters
    for place, old in enumerate(then.values()):
        assert now[old.name].kind == old.kind or (
            old.kind is old.KEYWORD_ONLY and now[old.name].kind is old.POSITIONAL_OR_KEYWORD
        )
        assert now[old.name].default == old.default or old.name in NEW_DEFAULTS.get(name, ())
        assert old.kind is not old.POSITIONAL_OR_KEYWORD or list(now)[place] == old.name
    assert all(new.default is not new.empty for new in now.values() if new.name not in then)


@pytest.mark.slow
@for_each("*.ipynb")
def test_a_copy_of_a_notebook_runs(path, tmp_path):
    shutil.copy(CHECKS, tmp_path)
    notebook = nbformat.read(path, 4)
    # Some cells give no seed, and a new seed can give a ring of 10 sites a start that gets a warning.
    old_default = """if True:
        import types, diffpaper._shared.seeds
        diffpaper._shared.seeds.secrets = types.SimpleNamespace(randbits=lambda _: 0)
    """
    notebook.cells.insert(0, nbformat.v4.new_code_cell(old_default))
    outputs = run_notebook(notebook, tmp_path)
    complaints = "".join(output.text for output in outputs if output.get("name") == "stderr")
    assert outputs and not complaints


def test_no_kept_file_is_without_a_test():
    files = {path for path in RELEASES.glob("*/*") if path.is_file() and path.suffix != ".pyc"}
    assert files == FOUND
