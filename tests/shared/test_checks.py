"""What the public functions accept, and what they say when they do not."""

import numpy as np
import pandas as pd
import pytest

import diffpaper as dp

Y = [0, 1, 2, 3, 1]
P = [0, 1, 1, 0, 0]


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: dp.evolve([0, 1], 1), r"y .*3 sites.*\(2,\)"),
        (lambda: dp.evolve(np.ones((3,) * 4), 1), "y .*axes"),
        (lambda: dp.evolve([[0, 1, 2], [0]], 1), "y must be rectangular"),
        (lambda: dp.evolve([0, 4, 1], 1), r"y .*0 to 3.*got 4 at \[1\]"),
        (lambda: dp.evolve([0, -1, 1], 1), "y .*got -1"),
        (lambda: dp.evolve([0, 257, 1], 1), "y .*got 257"),
        (lambda: dp.evolve([0, np.nan, 1], 1), "y .*got nan"),
        (lambda: dp.evolve([0, 1.5, 1], 1), "y .*got 1.5"),
        (lambda: dp.evolve("012", 1), "y must hold real numbers"),
        (lambda: dp.evolve(Y, -1), "steps .*got -1"),
        (lambda: dp.evolve(Y, 1.5), "steps .*got 1.5"),
        (lambda: dp.evolve(Y, np.inf), "steps .*got inf"),
        (lambda: dp.evolve(Y, None), "steps or times must be given"),
        (lambda: dp.evolve(Y, [0, 50]), r"steps must be one whole number.*times=\["),
        (lambda: dp.evolve(Y, np.arange(3)), r"times=\["),
        (lambda: dp.evolve(Y, 5, times=[5]), "times takes the place of steps"),
        (lambda: dp.evolve(Y, every=2, times=[5]), "times takes the place of steps and every"),
        (lambda: dp.evolve(Y, times=[1.5]), "times .*got 1.5"),
        (lambda: dp.evolve(np.ones((250, 250)), times=range(10**5)), "memory limit.*`times`"),
        (lambda: dp.evolve(Y, 4, every=2).path(0), "kept every step"),
        (lambda: dp.evolve(Y, 4).path(5), "site .*from -5 to 4, got 5"),
        (lambda: dp.evolve(Y, 4).path((1, 2)), "site must be one number"),
        (lambda: dp.evolve(3 * np.eye(3), 4).path(1), r"site must be \(row, column\)"),
        (lambda: dp.step([0, 4, 1]), "y .*0 to 3"),
        (lambda: dp.step(Y, driver="random"), "driver must be a rule number"),
        (lambda: dp.initial_state([0, np.nan, 1], seed=0), "particles .*got nan"),
        (lambda: dp.ensemble([0, -0.1, 1], [1], seed=0), "particles .*from 0 to 1.*got -0.1"),
        (lambda: dp.theory.mean_field(P, [1], D=0.51), "D .*at most 1/2 in 1D.*unstable"),
        (lambda: dp.theory.mean_field(np.eye(3), [1], D=0.323), "D .*at most 1/4 in 2D"),
        (lambda: dp.theory.mean_field(P, [1], D=-0.1), "D must be above 0"),
        (lambda: dp.theory.mean_field(P, [1], D=[0.1, 0.2]), "D must be one number"),
        (lambda: dp.evolve(Y, 1, every=0), "every .*at least 1"),
        (lambda: dp.evolve(Y, 1, driver=256), "driver .*0 to 255"),
        (lambda: dp.evolve(Y, 1, driver="coins"), 'driver .*"random"'),
        (lambda: dp.evolve(Y, 1, seed=-1), "seed"),
        (lambda: dp.evolve(Y, 1, sources=4, sinks=-1), r"sources and sinks .*\[4\]"),
        (lambda: dp.evolve(Y, 1, sources=5), "sources .*out of bounds"),
        (lambda: dp.evolve(Y, 1, sources=0.5), "sources .*0.5"),
        (lambda: dp.evolve(Y, 1, sources=True), "sources"),
        (lambda: dp.evolve(Y, 1, sinks=[1, 0, 0, 0]), r"sinks .*shape \(5,\)"),
        (lambda: dp.evolve(Y, 1, sinks=[True, False]), "sinks"),
        (lambda: dp.evolve(Y, 1, sinks="left"), "sinks"),
        (lambda: dp.evolve(Y, 4, every=2).at(3), "times .*kept.*got 3"),
        (lambda: dp.evolve(np.ones((250, 250)), 10**7), "625.* GB.*`every`"),
        (lambda: dp.initial_state([0, 2, 1], seed=0), "particles .*0 or 1.*got 2"),
        (lambda: dp.initial_state(P, run=-1), "run"),
        (lambda: dp.ensemble(P, [], seed=0), "times .*at least one"),
        (lambda: dp.ensemble(P, [1, -1], seed=0), "times .*got -1"),
        (lambda: dp.ensemble(P, [0.5], seed=0), "times .*got 0.5"),
        (lambda: dp.ensemble(P, [1e30], seed=0), "times"),
        (lambda: dp.ensemble(P, [[1]], seed=0), "times .*flat"),
        (lambda: dp.ensemble(P, [1], runs=0, seed=0), "runs .*got 0"),
        (lambda: dp.ensemble(P, [1], executor=2, seed=0), "executor"),
        (lambda: dp.ensemble(np.ones((250, 250)), range(10**5), seed=0), "memory limit.*`times`"),
        (lambda: dp.gaps(dp.ensemble(P, [1], seed=0), [0, 1]), "expected .*shape"),
        (lambda: dp.gaps(dp.evolve(Y, 1), 0), "result must be an Ensemble.*got <Orbit"),
        (lambda: dp.plot.profiles(dp.evolve(Y, 1)), "must be an Ensemble"),
        (lambda: dp.plot.comparison(dp.evolve(Y, 1), 0), "must be an Ensemble"),
        (lambda: dp.plot.residuals(np.ones((2, 5)), 0), r"must be an Ensemble.*array of shape \(2, 5\)"),
        (lambda: dp.plot.spacetime(np.ones((2, 5))), "orbit must be an Orbit.*array"),
        (lambda: dp.plot.snapshot(dp.ensemble(P, [1], seed=0)), "must be an Orbit.*got <Ensemble"),
        (lambda: dp.plot.overview(P), "an Orbit or an Ensemble"),
        (lambda: dp.save_orbit(dp.ensemble(P, [1], seed=0), "a.npz"), "must be an Orbit"),
        (lambda: dp.save_ensemble(dp.evolve(Y, 1), "a.npz"), "must be an Ensemble"),
        (lambda: dp.widgets.play(dp.ensemble(P, [1], seed=0)), "must be an Orbit"),
        (lambda: dp.evolve(dp.ensemble(P, [1], seed=0), 1), "y must .*got <Ensemble"),
        (lambda: dp.diffusion_coefficient(4, seed=0), "ndim .*1 to 3"),
        (lambda: dp.diffusion_coefficient(steps=0, seed=0), "steps"),
        (lambda: dp.diffusion_coefficient(3, size=1000, seed=0), "memory limit.*`size`"),
        (lambda: dp.theory.bar(1.5, 1, 1), "x .*0 to 1"),
        (lambda: dp.theory.bar(0.5, -1, 1), "t .*-1"),
        (lambda: dp.theory.block(np.nan, 1, 1), "x .*nan"),
        (lambda: dp.theory.block(0, 1, 0), "D .*positive"),
        (lambda: dp.theory.block([0, 1], [0, 1, 2], 1), "broadcast"),
        (lambda: dp.theory.mean_field([0, 2, 0], [1]), "density .*0 to 1"),
        (lambda: dp.theory.displacement(11), "steps .*0 to 10"),
    ],
)
def test_refused(call, words):
    with pytest.raises((ValueError, TypeError), match=words):
        call()


@pytest.mark.parametrize("dtype", [bool, "i1", "u1", ">i2", "u8", "f2", "f8"])
@pytest.mark.filterwarnings("ignore:y holds only 0 and 1")
def test_any_dtype_stride_and_read_only(dtype):
    plain = np.random.default_rng(0).integers(2, size=(6, 7))
    odd = np.repeat(plain.astype(dtype).T, 2, axis=0)[::2].T
    odd.flags.writeable = False
    assert (
        dp.evolve(odd, 1e1, every=np.int8(5)).states == dp.evolve(plain.tolist(), 10, every=5).states
    ).all()
    counts = dp.ensemble(odd, np.array([1, 0], dtype), runs=1e2, seed=np.uint64(1), sources=odd).counts
    assert (counts == dp.ensemble(plain.tolist(), [1, 0], runs=100, seed=1, sources=plain == 1).counts).all()


@pytest.mark.parametrize(
    "sources", [[0, 1], np.s_[:2], (np.array([0.0, -4.0]),), [1, 1, 0, 0, 0], np.arange(5) < 2, range(2)]
)
def test_ways_to_name_sites(sources):
    assert dp.evolve(np.ones(5, np.uint8), 0, sources=sources, sinks=[]).particles.tolist() == [
        [1, 1, 0, 0, 0]
    ]


def test_arguments_are_not_modified():
    y = np.array(Y, np.uint8)
    density = np.array(P, float)
    times = np.array([3, 1])
    dp.evolve(y, 3, sources=0)
    dp.theory.mean_field(density, times, sources=0)
    dp.ensemble(density, times, sources=0, seed=0).times[:] = 0
    assert (y.tolist(), density.tolist(), times.tolist()) == (Y, P, [3, 1])


def test_the_memory_limit_can_be_set(monkeypatch):
    monkeypatch.setenv("DIFFPAPER_MAX_GB", "0.001")
    with pytest.raises(ValueError, match="limit of 0.001 GB"):
        dp.evolve(Y, 10**6)
    monkeypatch.setenv("DIFFPAPER_MAX_GB", "lots")
    with pytest.raises(ValueError, match="DIFFPAPER_MAX_GB must be a positive number"):
        dp.evolve(Y, 1)


MASKED = np.ma.masked_array(np.eye(3), mask=np.eye(3, k=1))


@pytest.mark.parametrize(
    "call",
    [
        lambda: dp.initial_state(MASKED, seed=0),
        lambda: dp.initial_state(list(MASKED), seed=0),
        lambda: dp.step(2 * MASKED + 1),
        lambda: dp.evolve(2 * MASKED + 1, 1),
        lambda: dp.ensemble(np.eye(3), [1], sinks=MASKED, seed=0),
        lambda: dp.theory.mean_field(MASKED, [1]),
        lambda: dp.theory.block(MASKED, 1, 0.25),
        lambda: dp.gaps(dp.ensemble(np.eye(3), [1], seed=0), MASKED),
    ],
)
def test_a_masked_array_is_refused(call):
    with pytest.raises(ValueError, match=r"got a masked array.*\.filled\(0\).*`walls`"):
        call()


@pytest.mark.filterwarnings("error")
def test_the_advice_for_a_masked_array_leaves_out_the_numbers_under_the_mask():
    full = np.ma.masked_array(np.ones((9, 9)), mask=np.eye(9))
    orbit = dp.evolve(dp.initial_state(full.filled(0), seed=0), 5, walls=full.mask)
    assert orbit.particles[-1].sum() == 72 and not orbit.particles[:, full.mask].any()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("types", ["Int64", "boolean", "Float64", object, {0: bool, 1: int, 2: float}])
def test_a_table_of_pandas(types):
    grid = np.tri(4, 3, dtype=int)
    table = pd.DataFrame(grid).astype(types)
    assert np.array_equal(dp.initial_state(table, seed=0), dp.initial_state(grid, seed=0))
    assert np.array_equal(dp.initial_state(table[1], seed=0), dp.initial_state(grid[:, 1], seed=0))
    assert np.array_equal(dp.theory.mean_field(0 * grid, [0], sources=table)[0], grid)
    assert np.array_equal(dp.initial_state(np.ma.masked_array(grid), seed=0), dp.initial_state(grid, seed=0))


def test_a_missing_value_of_pandas_is_named():
    with pytest.raises(TypeError, match=r"particles .*got <NA> at \[1, 2\]"):
        dp.initial_state(pd.DataFrame([[0, 1, 0], [1, 0, None], [0, 0, 1]], dtype="Int64"), seed=0)
