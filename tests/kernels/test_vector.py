"""Both widths of vector. The other tests use this machine's own, so these use the other one."""

import multiprocessing
import platform
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest

import diffpaper as dp
from diffpaper._kernels import budget, counts, vector
from diffpaper._kernels.cache import TARGET
from tests.support import plain_orbit, random_states

OTHER_WIDTH = {32: 64, 64: 32}[vector.WIDTH]


@pytest.mark.skipif(platform.machine().lower() not in ("x86_64", "amd64"), reason="these processors are x86")
@pytest.mark.parametrize(
    ("processor", "features", "width"),
    [
        ("generic", "", 32),
        ("x86-64-v3", "", 32),  # As on Binder.
        ("znver3", "+avx2,-avx512f", 32),
        ("x86-64-v4", "", 64),
        ("skylake-avx512", "", 64),
        ("znver4", "-avx512f", 32),  # A virtual machine may hide a feature.
    ],
)
def test_the_width_suits_the_processor(processor, features, width):
    assert vector.best_width(TARGET[0], processor, features) == width


@pytest.mark.slow
def test_an_orbit_in_the_other_width(monkeypatch):
    monkeypatch.setattr(vector, "WIDTH", OTHER_WIDTH)
    for shape in [(3, 3), (17, 30), (9, 62), (9, 130)]:
        y = random_states(shape)
        sources = random_states(shape, 1) == 0
        assert np.array_equal(dp.evolve(y, 20, sources=sources).states, plain_orbit(y, 20, sources=sources))


@pytest.mark.slow
def test_jobs_of_one_width_on_a_worker_of_the_other(monkeypatch):
    """A new process has this machine's own width. Short jobs make the runs pass to and fro."""

    def bar(**options):
        return dp.ensemble(
            np.full(40, 0.3), [301, 5, 0], runs=1100, seed=0, sources=0, sinks=-1, **options
        ).counts

    expected = bar()
    monkeypatch.setattr(vector, "WIDTH", OTHER_WIDTH)
    monkeypatch.setattr(budget, "BUDGET", 500_000)
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert np.array_equal(bar(executor=pool), expected)


@pytest.mark.slow
def test_jobs_of_one_width_on_a_dask_worker_of_the_other(monkeypatch):
    from distributed import Client

    expected = dp.ensemble(np.full(40, 0.3), [301, 5], runs=1100, seed=0).counts
    monkeypatch.setattr(vector, "WIDTH", OTHER_WIDTH)
    monkeypatch.setattr(budget, "BUDGET", 500_000)
    with Client(n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as client:
        found = dp.ensemble(
            np.full(40, 0.3), [301, 5], runs=1100, executor=client.get_executor(), seed=0
        ).counts
    assert np.array_equal(found, expected)


@pytest.mark.slow
@pytest.mark.parametrize("driver", [45, "random"])
@pytest.mark.parametrize("shape", [(67,), (9, 35), (4, 5, 33)])
def test_every_kernel_in_the_other_width(monkeypatch, shape, driver):
    def results():
        density = random_states(shape) / 2 ** (len(shape) + 1)
        settings = {"driver": driver, "sources": 0, "sinks": 2, "seed": 0}
        found = [dp.evolve(dp.initial_state(density, seed=0), 9, **settings).states]
        for largest_tile in (2**22, 0):
            monkeypatch.setattr(counts, "LARGEST_TILE", largest_tile)
            found.append(dp.ensemble(density, [0, 9], runs=600, **settings).counts)
        found.append(
            dp.diffusion_coefficient(len(shape), steps=20, size=9, runs=2, driver=driver, seed=0).tensor
        )
        return found

    expected = results()
    monkeypatch.setattr(vector, "WIDTH", OTHER_WIDTH)
    np.testing.assert_equal(results(), expected)
