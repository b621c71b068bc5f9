"""Each check takes right answers of many kinds, and says something true of a likely wrong answer."""

import io
import re
from contextlib import redirect_stdout

import matplotlib.pyplot as plt
import nbformat
import numpy as np
import pytest

import diffpaper as dp
from diffpaper._shared.paths import NOTEBOOKS
from tests.notebooks.exercises import EXERCISES, SOLUTIONS, for_students
from tests.notebooks.running import run_notebook


def sources(path, tag):
    return [cell.source for cell in nbformat.read(path, 4).cells if tag in cell.metadata.get("tags", [])]


(SETUP,) = sources(SOLUTIONS, "setup")
ANSWERS = sources(SOLUTIONS, "answer")
CHECKS = sources(SOLUTIONS, "check")


@pytest.fixture(autouse=True)
def beside_the_notebook(monkeypatch):
    monkeypatch.syspath_prepend(NOTEBOOKS)
    monkeypatch.setattr(plt, "show", lambda: plt.close("all"))


def verdict(number, answer, seed=0):
    """What the check prints, as after a restart: only the setup and the answer have run before."""
    names = {}
    exec(SETUP, names)
    names["seed"] = seed
    exec(answer, names)
    with redirect_stdout(io.StringIO()) as printed:
        exec(CHECKS[number - 1], names)
    return " ".join(printed.getvalue().split())


def changed(number, old, new):
    assert old in ANSWERS[number - 1]
    return ANSWERS[number - 1].replace(old, new)


def test_the_students_notebook_is_derived_from_the_solutions():
    stored = nbformat.read(EXERCISES, 4).cells
    derived = for_students(nbformat.read(SOLUTIONS, 4)).cells
    assert [(cell.source, cell.metadata) for cell in stored] == [
        (cell.source, cell.metadata) for cell in derived
    ]
    assert not [cell for cell in stored if "SOLUTION" in cell.source]
    checks = [cell for cell in stored if "check" in cell.metadata.get("tags", [])]
    assert [cell.outputs[0].text.startswith("No answer yet") for cell in checks] == [True] * 10
    assert [len(cell.source.splitlines()) for cell in checks] == [1] * 10
    questions = [cell.source for cell in stored if cell.source.startswith("## Exercise")]
    assert [bool(re.search(r"Builds on .*\.ipynb.*<details>", text, re.DOTALL)) for text in questions] == [
        True
    ] * 10


@pytest.mark.slow
@pytest.mark.parametrize("number", range(1, 11))
@pytest.mark.parametrize("seed", [1, 2, 2**64 - 1])
def test_a_right_answer_with_another_seed(number, seed):
    assert verdict(number, ANSWERS[number - 1], seed).startswith("✓ Right.")


CURRENT_IN_A_LOOP = """total = 0
for k in range(len(s)):
    if X[k, 0] == 1 and X[k, 1] == 0:
        total += s[k, 0] - s[k, 1]
current = total / len(s)"""


@pytest.mark.slow
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("number", "old", "new"),
    [
        (1, "return 2 * new_s + new_X", "y[:] = 2 * new_s + new_X\n    return list(y)"),
        (2, "# END", "mean_squares = measured_D = plt = np = dp = crowd = paths = 7\n#"),
        (2, "np.std(displacements**2)", "np.std(displacements**2, ddof=1)"),
        (2, "np.std(displacements**2)", "np.sqrt(2) * np.mean(displacements**2)"),
        (
            3,
            "blue = dp.evolve(",
            "blue_start = dp.initial_state(blue_start, seed=seed)\nblue = dp.evolve(blue_start, 300) #",
        ),
        (4, "times_as_long = 4", "times_as_long = time_to_dissolve(21) / time_to_dissolve(11)"),
        (6, "# END", "mean_squares = obstacles = 7\n#"),
        (7, "range(6000)", "range(4000)"),
        (7, "still_there.sum()", "[still_there.sum()]"),
        (8, "current = np.mean(they_exchange * (s[:, 0] - s[:, 1]))", CURRENT_IN_A_LOOP),
        (
            10,
            "s = dp.step(4 * s + low_bits[k]) // 4",
            "s = letters = dp.step(4 * letters + low_bits[k]) // 4",
        ),
    ],
)
def test_another_right_answer(number, old, new):
    assert verdict(number, changed(number, old, new)).startswith("✓ Right.")


def assert_refused(number, right, wrong, words):
    said = verdict(number, changed(number, right, wrong))
    assert said.startswith("✗ Not yet.") and words in said and "✓" not in said


@pytest.mark.parametrize(
    ("number", "right", "wrong", "words"),
    [
        (1, "return 2 * new_s + new_X", "return y", "must become"),
        (2, "np.mean(displacements**2)", "2 * np.mean(displacements**2)", "too large"),
        (2, "# END", "error_of_D = 0.0026\n#", "too small. Use only this one run"),
        (3, "orange_on_left.sum() + ", "", "too few"),
        (4, "< 0.5]", "< 0.7]", "too small"),
        (5, ".mean(axis=1)", ".sum(axis=1)", "too large"),
        (6, "(2 * 400)", "(4 * 400)", "too small"),
        (7, "range(6000)", "range(1500)", "too small"),
        (8, "current * 99", "current", "too small"),
        (9, "(2 * k)", "k", "too large"),
        (10, "reversed(range(3000))", "reversed(range(2900, 3000))", "particles are in the letters"),
    ],
)
def test_a_wrong_answer_to_each_exercise(number, right, wrong, words):
    assert_refused(number, right, wrong, words)


def test_with_ideal_coins_the_lifetime_of_exercise_7_is_exactly_the_formulas():
    chances = dp.theory.mean_field(np.arange(101) == 50, range(20_000), sinks=[30, 70])
    assert chances.sum() == pytest.approx(20**2 / (2 * 1 / 4), abs=1e-6)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::RuntimeWarning", "ignore::UserWarning")
@pytest.mark.parametrize(
    ("number", "right", "wrong", "words"),
    [
        (1, "X[i - 1] ^ (X[i] | X[right])", "X[right] ^ (X[i] | X[i - 1])", "That bit is the new X"),
        (1, "new_X = X.copy()", "new_X = X", "That bit is the new X"),
        (1, "new_s = s.copy()", "new_s = s", "made or lost"),
        (1, "X[i] == 1 and X[right] == 0", "X[i] == 0 and X[right] == 1", "on the wrong sites"),
        (1, "if X[i] == 1", "if right and X[i] == 1", "two ends"),
        (1, "return 2 * new_s + new_X", "return new_s, new_X", "shape (2, 3)"),
        (1, "2 * new_s + new_X", "new_s + 2 * new_X", "you always get 0, 2, 1, 3. A state is 2s + X"),
        (1, "2 * new_s + new_X", "new_s + new_X", "you always get 0, 1, 1, 2. A state is 2s + X"),
        (2, "(2 * 400)", "400", "divide by k and not by 2k"),
        (2, "(2 * 400)", "2 * 400", "brackets"),
        (2, " - paths[0]", "", "subtracting the start"),
        (2, "np.mean(displacements**2)", "np.mean(displacements) ** 2", "before squaring"),
        (2, "np.mean(displacements**2)", "200", "the paper's value"),
        (2, "np.mean(displacements**2)", "displacements**2", "one number"),
        (2, " / np.sqrt(4000)", "", "division by the square root"),
        (2, "np.sqrt(4000)", "4000", "not by its square root"),
        (2, "np.sqrt(4000) / (2 * 400)", "np.sqrt(4000) / 400", "two standard errors"),
        (2, "np.std(displacements**2)", "np.mean(displacements**2)", "too small"),
        (3, "(orange_start, seed=seed)", "(orange_start, seed=seed + 1)", "different X"),
        (3, "dp.initial_state(blue_start, seed=seed)", "2 * blue_start", "X repeats itself"),
        (3, "steps=300", "steps=300, driver='random', seed=seed", "the paper's rule"),
        (3, " + orange_on_right.sum()", "", "blue is on the right"),
        (3, ".sum() + orange_on_right.sum()", ".__or__(orange_on_right).sum()", "in two pairs"),
        (3, "axis=1", "axis=0", "too few"),
        (3, "orange_on_left.sum() + orange_on_right.sum()", "0", "hold both inks"),
        (4, "block_times[middle < 0.5][0]", "np.argmax(middle < 0.5)", "a place in the list"),
        (4, "[:, 200]", "[:, 100]", "outside the block"),
        (4, "< 0.5]", "< 0.6]", "too small"),
        (4, "times_as_long = 4", "times_as_long = 2", "times_as_long = 2 does not fit"),
        (5, " - (1 - rho) * np.log2(1 - rho)", "", "one of the formula's two terms"),
        (5, "np.log2(", "np.log(", "base 2"),
        (5, ", walls=0", "", "round the ring"),
        (5, "density[:, 1:]", "density", "count the wall"),
        (5, "1e-12, 1 - 1e-12", "0, 1", "logarithm of 0"),
        (6, ", walls=obstacles", "", "without walls"),
        (6, "~obstacles", "np.ones((70, 70))", "into the walls too"),
        (6, "(2 * 400)", "400", "not by 4k"),
        (7, ", sinks=[30, 70]", "", "leave out sinks"),
        (7, "range(6000)", "range(1000)", "many particles still live"),
        (7, "range(6000)", "range(0, 6000, 10)", "every tenth time"),
        (7, "still_there.sum()", "np.argmax(still_there < 0.5)", "not the mean"),
        (8, "(s[:, 0] - s[:, 1])", "(s[:, 0] > s[:, 1])", "only the particles that go right"),
        (8, "(s[:, 0] - s[:, 1])", "(s[:, 1] - s[:, 0])", "−1 for a particle that goes right"),
        (8, "current * 99", "current / 99", "not divide by it"),
        (9, "times=[4000]", "times=[0]", "spread for 4000 steps"),
        (9, ", driver=driver", "", "driver=driver"),
        (10, "reversed(range(3000))", "range(3000)", "last step first"),
        (10, "reversed(range(3000))", "reversed(range(2999))", "one step too early"),
        (10, "gas = 4 * s + low_bits[0]", "gas = 4 * s + low_bits[3000]", "add low_bits[0]"),
        (10, "gas = 4 * s + low_bits[0]", "gas = s", "whole states"),
        (10, "gas = 4 * s + low_bits[0]", "gas = 4 * letters", "nothing moves"),
        (10, "gas = 4 * s + low_bits[0]", "gas = 4 * letters + 1", "This is no gas"),
    ],
)
def test_a_likely_wrong_answer(number, right, wrong, words):
    assert_refused(number, right, wrong, words)


def test_the_meetings_against_a_plain_count():
    names = {}
    exec(f"{SETUP}\n{ANSWERS[2]}", names)
    inks = (names["blue"].particles + 2 * names["orange"].particles).tolist()
    count = sum({row[i - 1], row[i]} == {1, 2} for row in inks for i in range(120))
    assert f"have {count} meetings" in verdict(3, f"{ANSWERS[2]}\nmeetings = {count}")


def test_the_later_times_of_exercise_6_against_whole_paths():
    from checks import CHECK_SEED, D_at_later_times

    obstacles = np.random.default_rng(0).random((70, 70)) < 0.25
    paths = dp.evolve(dp.initial_state(~obstacles, seed=CHECK_SEED), 800, walls=obstacles).paths()
    assert D_at_later_times(obstacles, [800]) == [np.mean((paths[800] - paths[0]) ** 2) / 1600]


def test_the_unsolved_notebook_holds_little():
    names = {}
    exec("\n".join([SETUP, *sources(EXERCISES, "answer")]), names)
    arrays = [value.states if isinstance(value, dp.Orbit) else value for value in names.values()]
    assert sum(array.nbytes for array in arrays if isinstance(array, np.ndarray)) < 36e6


@pytest.mark.slow
def test_a_verdict_below_a_failed_cell_says_so():
    failing = nbformat.v4.new_code_cell("mean_lifetime = (", metadata={"tags": ["raises-exception"]})
    setup, first, second = map(nbformat.v4.new_code_cell, [f"{SETUP}\nmean_lifetime = 630", *[CHECKS[6]] * 2])
    run_notebook(nbformat.v4.new_notebook(cells=[setup, failing, first, second]), NOTEBOOKS)
    assert "lives 630 steps" in first.outputs[-1].text and "older answer" in first.outputs[-1].text
    assert "older answer" not in second.outputs[-1].text
