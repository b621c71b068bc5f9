"""The compiled `step`, from Python and from a reader's compiled code, against the rule in plain NumPy."""

import inspect
import re
import textwrap

import numba
import numpy as np
import pytest
from numba.core.errors import TypingError

import diffpaper as dp
from diffpaper import _rule
from tests.support import assert_binomial, python, random_states

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

# Rows that are shorter than a vector, and rows of several vectors with a rest.
SHAPES = [(3,), (4,), (301,), (3, 3), (5, 77), (70, 4), (3, 3, 3), (4, 5, 75)]


def random_walls(shape):
    return np.random.default_rng(1).random(shape) < 0.2


@pytest.mark.parametrize("shape", SHAPES, ids=str)
def test_every_driver_with_and_without_walls(shape):
    for driver in range(256):
        y = random_states(shape, seed=driver)
        y.flat[0] = 2  # Or else a tiny lattice could look like a pattern.
        options = {"driver": driver, "walls": random_walls(shape) if driver % 3 else None}
        new = dp.step(y, **options)
        assert new.dtype == np.uint8 and np.array_equal(new, _rule.step(y, **options))


def test_any_array_is_taken_and_none_is_changed():
    y = random_states((9, 40))
    walls = random_walls(y.shape)
    expected = _rule.step(y, walls=walls)
    assert np.array_equal(dp.step(y, walls=walls), expected) and np.array_equal(y, random_states(y.shape))
    y.flags.writeable = False
    assert np.array_equal(dp.step(y), _rule.step(y))
    for given in (y, y.tolist(), y.astype(float), y.astype(">i4"), np.asfortranarray(y)):
        for mask in (walls, np.asfortranarray(walls), walls.astype(int), np.argwhere(walls)):
            assert np.array_equal(dp.step(given, walls=mask), expected)


@pytest.mark.parametrize(
    ("y", "options"),
    [
        ([0, 4, 1], {}),
        ([0, -1, 1], {}),
        ([0, 256, 2], {}),
        ([0, 2.5, 1], {}),
        ([2, 3], {}),
        ([0, 1, 1], {}),
        ([2, 0, 1], {"driver": 256}),
        ([2, 0, 1], {"driver": "random"}),
        ([2, 0, 1], {"walls": np.ones(4, bool)}),
    ],
    ids=str,
)
def test_errors_and_warnings_are_those_of_the_plain_rule(y, options):
    with pytest.raises((ValueError, UserWarning)) as plain:
        _rule.step(y, **options)
    with pytest.raises(plain.type, match=re.escape(str(plain.value))):
        dp.step(y, **options)


@pytest.mark.parametrize("ndim", [1, 2, 3])
def test_the_directions_in_the_help(ndim):
    ways = {"column + 1": (0, 0, 1), "column - 1": (0, 0, -1), "row - 1": (0, -1, 0), "row + 1": (0, 1, 0)}
    ways |= {"layer + 1": (1, 0, 0), "layer - 1": (-1, 0, 0)}
    stated = {}
    for words, way in ways.items():
        (numbers,) = re.findall(rf"{re.escape(words)}((?: +\d)+)\n", dp.step.__doc__)
        if not any(way[:-ndim]):
            stated[way[-ndim:]] = int(numbers.split()[ndim - 4])
    assert len(stated) == 2 * ndim
    for way, low_bits in stated.items():
        y = np.full((5,) * ndim, stated[tuple(-np.array(way))], np.uint8)  # All others face the opposite way.
        y[(2,) * ndim] = 2**ndim + low_bits
        assert np.argwhere(dp.step(y) >= 2**ndim).tolist() == [[2 + move for move in way]]


# Inside compiled code


@numba.njit
def compiled(y, driver, walls):
    return dp.step(y, driver=driver, walls=walls)


@pytest.mark.slow
@pytest.mark.parametrize("shape", SHAPES, ids=str)
def test_in_compiled_code(shape):
    for driver in (30, 45, 90, 255):
        y = random_states(shape, seed=driver)
        y.flat[0] = 2
        before = y.copy()
        for walls in (None, random_walls(shape)):
            assert np.array_equal(compiled(y, driver, walls), _rule.step(y, driver=driver, walls=walls))
        assert np.array_equal(y, before)


@pytest.mark.slow
@pytest.mark.parametrize("kind", [np.int8, np.uint16, np.int64, np.uint64])
def test_compiled_code_takes_any_integers_in_any_order(kind):
    y = random_states((12, 80)).astype(kind)[::-2, ::2]
    walls = np.asfortranarray(random_walls(y.shape), kind)
    assert np.array_equal(compiled(y, kind(45), walls), _rule.step(y, driver=45, walls=walls))
    for bad in (8, np.iinfo(kind).max, np.iinfo(kind).min or 256):
        y[-1, -1] = bad
        with pytest.raises(ValueError, match="y must be whole states from 0 to 7 in 2D"):
            compiled(y, kind(45), walls)


@pytest.mark.slow
def test_compiled_code_takes_the_transpose_of_a_read_only_array():
    y = random_states((6, 40)).T
    y.flags.writeable = False
    assert np.array_equal(compiled(y, 30, None), _rule.step(y))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("y", "driver", "walls", "error", "words"),
    [
        (np.uint8([0, 4, 1]), 30, None, ValueError, "y must be whole states from 0 to 3 in 1D"),
        (np.uint8([2, 3]), 30, None, ValueError, "3 sites or more"),
        (np.zeros((0, 5), np.uint8), 30, None, ValueError, "3 sites or more"),
        (np.uint8([2, 3, 0]), 256, None, ValueError, "driver must be .* 0 to 255"),
        (np.uint8([2, 3, 0]), -1, None, ValueError, "driver must be .* 0 to 255"),
        (np.uint8([2, 3, 0]), 30, np.ones(2, bool), ValueError, "walls must be a mask in the shape of y"),
        (np.zeros((3, 4), np.uint8), 30, np.ones((4, 3), bool), ValueError, "walls must be a mask"),
        (np.uint8([2, 3, 0]), 30, np.uint8([0, 255, 0]), ValueError, "values of walls must be 0 or 1"),
        (np.ones(3), 30, None, TypingError, "y must be an array of integers"),
        (np.ones((3,) * 4, int), 30, None, TypingError, "1, 2 or 3 axes"),
        (np.uint8([2, 3, 0]), "random", None, TypingError, "driver must be an integer"),
        (np.uint8([2, 3, 0]), 30, 0, TypingError, "walls must be a mask"),
        (np.uint8([2, 3, 0]), 30, np.ones((3, 3), bool), TypingError, "walls must be a mask"),
    ],
)
def test_bad_arguments_in_compiled_code(y, driver, walls, error, words):
    with pytest.raises(error, match=words):
        compiled(y, driver, walls)


@pytest.mark.slow
def test_the_helps_cure_for_a_variable_that_changes_its_type():
    @numba.njit
    def loop(y):
        for _ in range(2):
            s, X = y // 2, y % 2
            y = (2 * s + X).astype(np.uint8)
            y = dp.step(y)
        return y

    y = random_states((9,)).astype(int)
    with pytest.raises(TypingError, match="Cannot unify"):
        loop(y)
    assert np.array_equal(loop(y.astype(np.uint8)), _rule.step(_rule.step(y)))


SCRIPT = """
import numba, numpy as np, diffpaper as dp

@numba.njit(parallel=True, cache=True)
def many(starts):
    ends = np.zeros_like(starts)
    for run in numba.prange(len(starts)):
        ends[run] = dp.step(dp.step(starts[run]))  # This is the script's first use of dp.step.
    return ends

starts = np.random.default_rng(0).integers(8, size=(6, 5, 40), dtype=np.uint8)
ends = many(starts)
from diffpaper import _rule
print(np.array_equal(ends, [_rule.step(_rule.step(y)) for y in starts]), len(many.stats.cache_hits))
starts[-1, 0, 0] = 8
try:
    many(starts)
except (ValueError, SystemError):  # Whether an error comes depends on the thread that meets the bad state.
    pass
"""


@pytest.mark.slow
def test_a_script_with_prange_and_a_cache(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    for cache_hits in (0, 1):
        done = python(tmp_path / "script.py", env={"TQDM_DISABLE": ""})
        result, complaint = done.stdout.splitlines()
        assert (result, done.stderr) == (f"True {cache_hits}", "")
        assert complaint.startswith("Error in diffpaper.step: y must be whole states")


@pytest.mark.slow
def test_another_numba_program_loads_little_of_ours():
    code = """if True:
        import sys, numba
        numba.njit(lambda: 0)()
        print(*sorted(name for name in sys.modules if name.count(".") == 1 and name.startswith("diffpaper")))
    """
    done = python("-c", code)
    assert (done.stdout.split(), done.stderr) == (
        ["diffpaper._rule", "diffpaper._shared", "diffpaper._step"],
        "",
    )


@pytest.mark.slow
def test_without_the_compiler():
    code = """if True:
        import numba, numpy as np, diffpaper as dp
        print(numba.njit(lambda y: dp.step(y, driver=90, walls=y == 2))(np.array([0, 3, 0, 1, 2])))
    """
    done = python("-c", code, env={"NUMBA_DISABLE_JIT": "1"})
    assert (done.stdout, done.stderr) == (f"{_rule.step([0, 3, 0, 1, 2], driver=90, walls=4)}\n", "")


@pytest.mark.slow
def test_the_helps_control_experiment_is_right_over_many_seeds():
    """A strip of 12 rows, on which rule 30 fails. One column of particles spreads along it."""
    code = textwrap.dedent(re.search(r"::\n\n(.*?)\n\n\S", inspect.getdoc(dp.step), re.DOTALL)[1])
    particles = np.tile(np.arange(101) == 50, (12, 1))
    names = {"numba": numba, "np": np, "dp": dp, "particles": particles}
    exec(code, names)
    ends = np.array(names["results"]) >= 4
    assert len({end.tobytes() for end in ends}) == 100
    assert_binomial(dp.Ensemble([1000], 100, [ends.sum(axis=0)]), dp.theory.mean_field(particles, [1000]))
    squares = (np.nonzero(ends)[2] - 50) ** 2  # Each has the relative error √2.
    assert squares.mean() / 2000 == pytest.approx(1 / 16, rel=5 * np.sqrt(2 / len(squares)))


def test_two_kinds_share_a_site_only_with_a_seed_each():
    def meetings(other_seed):
        left = np.arange(100) < 50
        A, B = dp.initial_state(left, seed=1), dp.initial_state(~left, seed=other_seed)
        count = 0
        for _ in range(200):
            A, B = dp.step(A), dp.step(B)
            count += np.sum((A >= 2) & (B >= 2))
        return count

    assert meetings(1) == 0 < meetings(2)
