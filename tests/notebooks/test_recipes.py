"""What the text round a recipe says of other numbers than the recipe's own."""

import numpy as np
import pytest
from scipy.stats import sem

import diffpaper as dp
from tests.notebooks.recipes import run_recipe

pytestmark = pytest.mark.slow


def test_the_porous_recipe_waits_long_enough_for_a_longer_picture(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    changes = {"(60, 40)": "(40, 100)", "> 0.35": "> 1"}  # No grains.
    found = run_recipe("From a porous picture to its effective D", changes)
    assert found["per_flow"] * found["flow_of_mean_field"] == pytest.approx(1 / 16, abs=0.00005)
    # Rule 30's own D along x is 0.0634.
    error = found["per_flow"] * found["error_of_flow"]
    assert found["per_flow"] * np.mean(found["flows"]) == pytest.approx(0.0634, abs=5 * error)


@pytest.mark.parametrize(
    ("start", "factor"), [("np.full(1_000_000, rho)", 1), ("np.arange(1_000_000) % 2", 2**-0.5)]
)
def test_single_file_from_random_and_from_even_places(start, factor):
    ratios = []
    for seed in range(20):
        changes = {"np.full(1_000_000, rho)": start, "seed=0": f"seed={seed}"}
        found = run_recipe("Single file", changes)
        ratios.append(found["mean_square"] / (factor * found["law"]))
    # At the last time, 100 seeds put the mean 0.3% below the law.
    assert np.mean(ratios) == pytest.approx(0.997, abs=6 * sem(ratios))


@pytest.mark.filterwarnings("error::UserWarning")
def test_the_phases_with_coins_follow_the_mean_field():
    counts = run_recipe("An experiment in phases")["counts"]  # The coins come last.
    filled = dp.theory.mean_field(np.zeros(101), [2000], sources=1, walls=[0, 50])[0]
    opened = dp.theory.mean_field(filled, [2000], walls=0)[0]
    assert np.mean(counts) == pytest.approx(opened[51:].sum(), abs=5 * sem(counts))


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize(("driver", "D"), [("30", 0.323), ('"random"', 0.25)])
def test_the_fit_finds_D_and_its_own_error_is_too_small(driver, D):
    changes = {
        "range(20)": "range(400)",
        "seed=rng": f"seed=rng, driver={driver}",
        "fits = []": "fits, own_errors = [], []",
        "best, _ =": "best, covariance =",
        "fits.append(": "own_errors.append(covariance[0, 0] ** 0.5); fits.append(",
    }
    found = run_recipe("Fit D to a profile", changes)
    assert np.mean(found["fits"]) == pytest.approx(D, abs=5 * sem(found["fits"]) + 0.0005)  # D is rounded.
    if driver == "30":
        # The scatter of 400 fits has the relative error 1/√800.
        share = np.mean(found["own_errors"]) / np.std(found["fits"])
        assert share == pytest.approx(3 / 4, rel=5 / np.sqrt(800))
