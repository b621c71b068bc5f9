import multiprocessing
import tracemalloc
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest

import diffpaper as dp
from diffpaper._kernels import budget, counts
from tests.support import assert_binomial, plain_orbit, random_states


def pattern(shape):
    return random_states(shape, 1) % 2


@pytest.mark.parametrize("runs", [1, 63, 513])
@pytest.mark.parametrize("shape", [(3,), (63,), (65,), (5, 9), (3, 4, 5)])
def test_counts_equal_the_plain_rule(shape, runs):
    p = pattern(shape)
    times = [7, 0, 2, 7]
    starts = (dp.initial_state(p, seed=9, run=run) for run in range(runs))
    expected = sum(plain_orbit(y, 7)[times].astype(int) >> p.ndim for y in starts)
    result = dp.ensemble(p, times, runs=runs, seed=9)
    assert (result.times.tolist(), result.runs) == (times, runs)
    assert (result.counts == expected).all()


@pytest.mark.parametrize("driver", [30, 45, pytest.param("random", marks=pytest.mark.slow)])
@pytest.mark.parametrize("shape", [(21,), (19, 12), (100, 90), (9, 5, 6)])
def test_any_run_can_be_replayed(shape, driver):
    p = pattern(shape)
    options = {"sources": 0, "sinks": -1, "driver": driver, "seed": 3}
    starts = [dp.initial_state(p, seed=3, run=run) for run in range(70)]
    replays = [dp.evolve(y, 9, every=9, run=run, **options).particles for run, y in enumerate(starts)]
    for runs in (69, 70):
        assert (dp.ensemble(p, [0, 9], runs=runs, **options).counts == np.sum(replays[:runs], axis=0)).all()


@pytest.mark.parametrize("length", [3, 4, 30])
@pytest.mark.parametrize("pins", [{"sinks": 0}, {"sources": -1}, {"sources": 1, "sinks": -1}])
def test_pins_at_the_ends_and_inside(length, pins):
    p = pattern((length,))
    masks = {name: np.arange(length) == site % length for name, site in pins.items()}
    expected = sum(plain_orbit(dp.initial_state(p, run=run), 11, **masks)[[1, 11]] // 2 for run in range(100))
    assert (dp.ensemble(p, [1, 11], runs=100, seed=0, **pins).counts == expected).all()


def bar(**options):
    return dp.ensemble(
        np.zeros(40), [300, 5, 0, 100], runs=3000, seed=0, sources=0, sinks=-1, **options
    ).counts


@pytest.mark.parametrize("driver", [30, pytest.param("random", marks=pytest.mark.slow)])
@pytest.mark.parametrize(
    ("module", "name", "value"),
    [
        (budget, "BUDGET", 200_000),
        (counts, "MOST_COUNTS", 1),
        pytest.param(counts, "LARGEST_TILE", 0, marks=pytest.mark.slow),
    ],
)
def test_cutting_the_work_changes_nothing(monkeypatch, module, name, value, driver):
    whole = bar(driver=driver)
    monkeypatch.setattr(module, name, value)
    assert (bar(driver=driver) == whole).all()


def test_several_tiles_to_a_job():
    p = pattern((10,))
    with_last, without = (dp.ensemble(p, [3], runs=runs, seed=0).counts for runs in (100_001, 100_000))
    assert (with_last - without == dp.evolve(dp.initial_state(p, run=100_000), 3).particles[-1]).all()
    assert without.sum() == 100_000 * p.sum()


@pytest.fixture
def short_jobs(monkeypatch):
    """Makes runs pass from job to job, and so from worker to worker."""
    whole = bar()
    monkeypatch.setattr(budget, "BUDGET", 500_000)
    return whole


@pytest.mark.parametrize("threads", [1, 2])
def test_threads(short_jobs, threads):
    with ThreadPoolExecutor(threads) as pool:
        assert (bar(executor=pool) == short_jobs).all()


@pytest.mark.slow
def test_process_pool(short_jobs):
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        assert (bar(executor=pool) == short_jobs).all()


@pytest.mark.slow
def test_dask(short_jobs):
    from distributed import Client

    with Client(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as client:
        assert (bar(executor=client.get_executor()) == short_jobs).all()


def test_a_billion_runs_are_not_all_submitted():
    class Counting(ThreadPoolExecutor):
        def __init__(self):
            super().__init__(1)
            self.futures = []
            self.most = 0

        def submit(self, job):
            if len(self.futures) == 12:
                raise InterruptedError
            self.futures.append(super().submit(job))
            self.most = max(self.most, sum(not future.done() for future in self.futures))
            return self.futures[-1]

    dp.ensemble(np.zeros(100), [1], runs=1, seed=0)
    tracemalloc.start()
    with Counting() as pool, pytest.raises(InterruptedError):
        dp.ensemble(np.zeros(100), [1000], runs=10**9, executor=pool, in_flight=3, seed=0)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert pool.most <= 3
    assert peak < 10**9 / 512  # Less than a byte for each tile of runs.


@pytest.mark.parametrize(
    "shape",
    [(40,), pytest.param((9, 14), marks=pytest.mark.slow), pytest.param((5, 6, 7), marks=pytest.mark.slow)],
)
@pytest.mark.parametrize("pins", [{}, {"sources": 0, "sinks": 2}])
def test_ideal_coins_follow_the_mean_field(shape, pins):
    p = pattern(shape)
    times = [0, 1, 5, 40]
    result = dp.ensemble(p, times, runs=50_000, driver="random", seed=0, **pins)
    assert_binomial(result, dp.theory.mean_field(p, times, **pins))


@pytest.mark.parametrize("driver", [30, 90])
def test_one_particle_follows_the_exact_walk(driver):
    result = dp.ensemble(np.arange(41) == 20, [10], runs=10**6, driver=driver, seed=0)
    assert_binomial(result, np.pad(dp.theory.displacement(10, driver=driver), 10))


def test_the_bar_reaches_its_steady_state():
    result = dp.ensemble(np.zeros(100), [100_000], sources=0, sinks=-1, seed=0)
    assert_binomial(result, np.linspace(1, 0, 100))
