from itertools import product

import numpy as np
import pytest
from scipy.stats import chi2, sem, t

import diffpaper as dp
from diffpaper._kernels import budget
from tests.support import RISK

RUNS = 32
ERRORS = t.isf(RISK / 18, RUNS - 1)  # Standard errors that cover both tails of nine entries.


@pytest.mark.parametrize(
    "ndim", [1, pytest.param(2, marks=pytest.mark.slow), pytest.param(3, marks=pytest.mark.slow)]
)
def test_ideal_coins_give_4_to_the_minus_d(ndim):
    """The tolerance is from the scatter over seeds, and not from the error that the function reports."""
    found = [dp.diffusion_coefficient(ndim, steps=40, driver="random", runs=2, seed=n) for n in range(RUNS)]
    tensors = np.array([estimate.tensor for estimate in found])
    assert (abs(tensors.mean(axis=0) - np.eye(ndim) / 4**ndim) < ERRORS * sem(tensors)).all()
    assert found[0].value == pytest.approx(found[0].tensor.diagonal().mean())


def test_rule_30_in_3d_is_within_one_percent_of_1_64():
    found = dp.diffusion_coefficient(3, steps=200, runs=RUNS, seed=0)
    assert abs(found.value - 1 / 64) + ERRORS * found.stderr < 0.01 / 64


@pytest.mark.parametrize("steps", [3, 10])
def test_against_exact_enumeration(steps):
    exact = dp.theory.displacement(steps) @ np.arange(-steps, steps + 1) ** 2 / (2 * steps)
    found = dp.diffusion_coefficient(steps=steps, runs=RUNS, seed=0)
    assert abs(found.value - exact) < ERRORS * found.stderr


def test_the_default_is_precise_and_far_above_a_quarter():
    found = dp.diffusion_coefficient(seed=0)
    assert found.stderr < 0.001
    assert found.value - 1 / 4 > ERRORS * found.stderr


@pytest.mark.slow
@pytest.mark.parametrize(("ndim", "size"), [(1, 503), (2, 31)])
def test_the_standard_error_matches_the_scatter_over_seeds(ndim, size):
    seeds = 500
    found = [dp.diffusion_coefficient(ndim, steps=50, size=size, runs=RUNS, seed=n) for n in range(seeds)]
    ratio = np.var([f.value for f in found], ddof=1) / np.mean([f.stderr**2 for f in found])
    low, high = chi2.interval(1 - RISK, seeds - 1)
    assert low < ratio * (seeds - 1) < high


@pytest.mark.parametrize(("ndim", "size"), [(1, 3), (1, 8), (2, 5), (3, 4)])
@pytest.mark.filterwarnings("ignore:the low bit", "ignore:this is not diffusion")
@pytest.mark.parametrize("size_of_job", [budget.BUDGET, 1])
def test_against_particles_followed_one_by_one(monkeypatch, ndim, size, size_of_job):
    """On lattices so small that walkers lap them."""
    monkeypatch.setattr(budget, "BUDGET", size_of_job)
    shape = (size,) * ndim
    steps = 60
    moves = []
    for run in range(3):
        for site in range(size**ndim):
            y = dp.initial_state((np.arange(size**ndim) == site).reshape(shape), run=run)
            path = np.argwhere(dp.evolve(y, steps).particles)[:, 1:]
            moves.append(((np.diff(path, axis=0) + 1) % size - 1).sum(axis=0)[::-1] * [1, -1, 1][:ndim])
    expected = np.transpose(moves) @ np.array(moves) / len(moves) / (2 * steps)
    found = dp.diffusion_coefficient(ndim, steps=steps, size=size, runs=3, seed=0)
    assert found.tensor == pytest.approx(expected)
    each_runs_D = np.square(moves).reshape(3, -1).mean(axis=1) / (2 * steps)
    assert found.stderr == pytest.approx(sem(each_runs_D))
    each_runs_tensor = [run.T @ run / len(run) / (2 * steps) for run in np.reshape(moves, (3, -1, ndim))]
    assert found.tensor_stderr == pytest.approx(sem(each_runs_tensor))


@pytest.mark.parametrize(
    "settings",
    [
        {"driver": 184},  # They fly.
        {"driver": 184, "size": 11, "runs": 2},
        {"driver": 0},  # They stop after one step.
        {"driver": 204},  # They swing between two sites.
        {"driver": 29, "size": 4099, "runs": 8},  # They swing further, and give the same value at both times.
        {"driver": 90, "size": 64},
        {"size": 36, "steps": 10**6, "runs": 16},  # Only a few runs fly.
        {"ndim": 2, "driver": 90, "size": 32},
    ],
    ids=str,
)
def test_walkers_that_fly_or_freeze(settings):
    with pytest.warns(UserWarning, match="not diffusion.*fly or freeze") as caught:
        dp.diffusion_coefficient(**{"runs": 16, "seed": 0} | settings)
    assert [warning.filename for warning in caught] == [__file__]


def test_the_warning_gives_the_values_at_both_times():
    with pytest.warns(UserWarning, match="not diffusion") as caught:
        early, late = (dp.diffusion_coefficient(driver=184, steps=k, size=101, seed=0) for k in (100, 201))
    assert f"{early:.3g} after 100 steps and {late:.3g} after 201" in str(caught[-1].message)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "ndim", [1, pytest.param(2, marks=pytest.mark.slow), pytest.param(3, marks=pytest.mark.slow)]
)
def test_diffusion_gets_no_warning_however_small_the_sample(ndim):
    for driver in (30, 60, 86, 90):
        assert dp.diffusion_coefficient(ndim, steps=30, driver=driver, runs=2, seed=0) > 0
    for size, runs, steps, seed in product([3, 4, 9], [2, 8], [1, 2, 3, 50], range(5)):
        dp.diffusion_coefficient(ndim, steps=steps, driver="random", size=size, runs=runs, seed=seed)


def test_an_estimate_serves_as_a_number():
    D = dp.Estimate(0.3125, 0.001, np.array([[0.3125]]), np.array([[0.001]]))
    assert (float(D), f"{D:.3f}", f"{D}", round(D, 1)) == (0.3125, "0.312", "D = 0.3125 ± 0.0010", 0.3)
    assert (D + 1, 1 + D, D - 1, 1 - D, -D, abs(D)) == (1.3125, 1.3125, -0.6875, 0.6875, -0.3125, 0.3125)
    assert (D * 2, 2 * D, D / 2, 1 / D, D**2, 2**D) == (0.625, 0.625, 0.15625, 3.2, 0.3125**2, 2**0.3125)
    assert D - D == 0 and 0.25 < D <= 0.3125 and 1 > D >= 0.3125
    assert (np.round(D, 2), np.around(D, 1), np.round(D), int(D), +D) == (0.31, 0.3, 0, 0, 0.3125)
    assert (D // 0.25, D % 0.25, 1 // D, 1 % D) == (1, 0.0625, 3, 0.0625)
    assert np.sqrt(D) == 0.3125**0.5
    assert (np.arange(2) * D).dtype == float and (D * np.arange(2)).tolist() == [0, 0.3125]
    assert np.array([D, D])[0] is D
    assert dp.theory.block(0.5, 1, D) == dp.theory.block(0.5, 1, 0.3125)
    assert dp.theory.bar(0.5, 1, [D, 0.25]).tolist() == dp.theory.bar(0.5, 1, [0.3125, 0.25]).tolist()
    assert dp.theory.mean_field([0, 1, 0], [1], D=D).tolist() == [[0.3125, 0.375, 0.3125]]
