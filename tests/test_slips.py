"""The warnings of runs that do not diffuse, and the slips with walls that would give a wrong number."""

import pickle
import warnings

import numpy as np
import pytest

import diffpaper as dp
from diffpaper._commands.cli import main
from diffpaper._slips import _steps_from, steps_until_repeat
from tests.widgets.support import caption

pytestmark = pytest.mark.filterwarnings("error")


def one_run(particles, steps, **settings):
    return dp.evolve(dp.initial_state(particles, seed=0), times=[steps], seed=0, **settings)


def many_runs(particles, steps, **settings):
    return dp.ensemble(particles, [0, steps], runs=1, seed=0, **settings)


def mean_field(particles, steps, **settings):
    return dp.theory.mean_field(particles, [steps], **settings)


@pytest.mark.parametrize("side", [3, 4, 7])
def test_the_repeat_against_the_rules_table(side):
    for driver in range(0, 256, 3):
        table = dp.rule_table(driver=driver) % 2
        row = np.random.default_rng(driver).integers(2, size=side)
        digits = int("".join(map(str, row)), 2)
        seen = []
        while row.tolist() not in seen:
            seen.append(row.tolist())
            row = table[np.roll(row, 1), row, np.roll(row, -1)]
        assert _steps_from(digits, driver, side) == len(seen)


@pytest.mark.parametrize("side", [32, 64, 1024])
def test_rule_90_dies_after_half_a_side_that_is_a_power_of_two(side):
    assert side / 2 - 3 <= steps_until_repeat(90, side) <= side / 2 + 1


@pytest.mark.parametrize("run", [one_run, many_runs])
@pytest.mark.parametrize(
    ("shape", "driver", "words"),
    [
        ((6, 200), 30, "on a side of 6 sites before .* at least 50 sites"),
        ((200, 12), 30, "on a side of 12 sites before"),
        ((64, 64), 90, "rule 90 can repeat on a side of 64 sites before .* other lengths"),
        ((10,), 30, "on a side of 10 sites before"),
        ((16,), 30, "on a side of 16 sites before"),
        ((20,), 30, "on a side of 20 sites before"),
        pytest.param((4, 40, 5), 30, "side of 4 sites and on a side of 5 sites", marks=pytest.mark.slow),
    ],
)
def test_a_side_on_which_the_bits_repeat(run, shape, driver, words):
    with pytest.warns(UserWarning, match=f"{words}.*thicker walls.*random") as caught:
        run(np.full(shape, 0.5), 1000, driver=driver)
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize("run", [one_run, many_runs])
@pytest.mark.parametrize(("side", "most_steps"), [(20, 512), (21, 724), (30, 16_384), (31, 23_170)])
def test_the_size_of_a_ring_bounds_the_time(run, side, most_steps):
    run(np.full(side, 0.5), most_steps)
    with pytest.warns(UserWarning, match=f"side of {side} sites"):
        run(np.full(side, 0.5), most_steps + 1)


@pytest.mark.parametrize("run", [one_run, many_runs])
@pytest.mark.parametrize(
    ("shape", "driver", "steps"),
    [
        ((6,), "random", 5000),
        ((10,), 30, 199),
        ((50, 31), 30, 5000),
        ((101,), 90, 5000),
        ((256,), 90, 300),
        ((5000,), 30, 200),  # 2 to the power of half this side is too large for a float.
    ],
)
def test_a_run_that_gets_no_warning(run, shape, driver, steps):
    assert run(np.full(shape, 0.5), steps, driver=driver).times[-1] == steps


@pytest.mark.slow
def test_the_misses_that_the_manual_admits():
    for side, steps in [
        (20, 500),
        (22, 1000),
        (23, 1000),
        (30, 10**4),
        (32, 10**4),
        (36, 10**5),
        (40, 10**5),
    ]:
        one_run(np.ones(side), steps)
    assert not (dp.evolve(dp.initial_state(np.ones(512), seed=0), 760, driver=90).states[256:] % 2).any()
    assert not (one_run(np.ones(2048), 5000, driver=90).states % 2).any()


def test_a_side_of_50_sites_is_not_told_to_have_50():
    late = dp.Orbit(np.array([2**24]), dp.initial_state(np.ones(50), seed=0)[np.newaxis])
    with pytest.warns(UserWarning, match="side of 50 sites .* not diffuse. Try fewer steps"):
        dp.evolve(late, 1)


def test_an_orbit_that_goes_on_counts_all_the_steps_under_its_driver():
    with pytest.warns(UserWarning, match="side of 10 sites"):
        dp.evolve(one_run(np.ones(10), 150), 150)
    dp.evolve(one_run(np.ones(10), 150, driver="random"), 150, driver=30)


def test_a_loop_that_continues_an_orbit_is_warned_once():
    orbit = one_run(np.ones(12), 1)
    with warnings.catch_warnings(record=True, action="default") as caught:
        for _ in range(500):
            orbit = dp.evolve(orbit, 1)
    assert len(caught) == 1


def test_the_command_gives_only_advice_that_it_can_follow(tmp_path, capsys):
    np.save(tmp_path / "channel.npy", np.eye(12, 60, dtype=bool))
    command = ["run", str(tmp_path / "channel.npy"), "--steps", "1000", "--out", str(tmp_path / "a.npz")]
    with warnings.catch_warnings(action="default"):
        assert main(command) == 0
    (line,) = capsys.readouterr().err.splitlines()
    assert "side of 12 sites" in line and line.endswith("Make every side at least 50 sites long.")
    assert "walls" not in line and "driver" not in line


@pytest.mark.parametrize("shape", [(9,), (4, 5)])
@pytest.mark.parametrize("X", [0, 1])
def test_a_start_whose_X_is_all_alike(shape, X):
    y = dp.initial_state(np.indices(shape)[-1] % 2, seed=0) // 2 * 2 + X
    for driver in (30, 1, 105):
        with pytest.warns(UserWarning, match=f"X is {X} at every site.*initial_state"):
            orbit = dp.evolve(y, 20, driver=driver)
        assert (orbit.particles == orbit.particles[0]).all()
    dp.evolve(y, 0)
    dp.evolve(y, 20, driver="random", seed=0)


@pytest.mark.parametrize(
    ("shape", "axis"), [((50, 50), 1), pytest.param((9, 9, 9), 2, marks=pytest.mark.slow)], ids=["Y", "Z"]
)
@pytest.mark.parametrize("value", [0, 1])
def test_a_start_whose_other_low_bit_is_all_alike(shape, axis, value):
    particles = np.indices(shape)[-1] == 4  # One column, which can spread only along x.
    y = (dp.initial_state(particles, seed=0) & ~np.uint8(2**axis)) + value * 2**axis
    with pytest.warns(UserWarning, match=f"{'XYZ'[axis]} is {value} at every site.*initial_state") as caught:
        orbit = dp.evolve(y, 60)
    assert len(caught) == 1
    in_each_column = orbit.particles.reshape(61, -1, shape[-1]).sum(axis=1)
    assert (in_each_column[1:] == in_each_column[1]).all()  # Rule 30 turns all 1s into all 0s in one step.
    mended = dp.evolve(dp.initial_state(particles, seed=0), 60)
    assert mended.particles[-1][particles].mean() < 0.6


def test_a_tiny_example_may_have_a_uniform_Y():
    assert dp.evolve([[0, 0, 0], [0, 5, 0], [0, 0, 0]], 1).particles[1, 0, 1]


def test_a_pattern_on_a_plane_gets_one_warning():
    with pytest.warns(UserWarning) as caught:
        dp.evolve(np.eye(50, dtype=int), 5)
    assert ["only 0 and 1" in str(warning.message) for warning in caught] == [True]


BLOCK = [0] * 135 + [1] * 31 + [0] * 134


@pytest.mark.parametrize("name", ["seed", "run"])
def test_a_seed_that_has_no_effect(name):
    y = dp.initial_state(BLOCK, **{name: 9})
    for value in range(5):
        with pytest.warns(UserWarning, match=r"no effect.*initial_state\(particles, seed=s\)") as caught:
            orbit = dp.evolve(y, 50, **{name: value})
        assert [warning.filename for warning in caught] == [__file__]
        assert np.array_equal(orbit.states, dp.evolve(y, 50).states)
    assert len({dp.evolve(dp.initial_state(BLOCK, seed=s), 50).particles.tobytes() for s in range(5)}) == 5

    dp.evolve(y, 50, **{name: 9})
    dp.evolve(y, 50, driver="random", **{name: 1})
    dp.evolve(dp.evolve(y, 5), 5, **{name: 1})


def test_the_command_does_not_cut_a_files_name(tmp_path, capsys):
    path = tmp_path / "Diffusion In Python, part 2.npy"
    np.save(path, np.eye(50, dtype=bool))
    with warnings.catch_warnings(action="default"):
        assert main(["golly", str(path), "--layers", "--out", str(tmp_path)]) == 0
    assert f"{path.name} has only one page" in capsys.readouterr().err


def test_a_warning_survives_the_way_back_from_another_process():
    with pytest.raises(UserWarning) as caught:
        one_run(np.ones(10), 1000)
    again = pickle.loads(pickle.dumps(caught.value))
    assert (str(again), again.for_everyone) == (str(caught.value), caught.value.for_everyone)


@pytest.mark.slow
def test_the_warned_channel_is_wrong_and_both_remedies_mend_it():
    def share_of_mean_field(thickness, driver):
        walls = np.pad(np.zeros((4, 60), bool), [(thickness, thickness), (0, 0)], constant_values=True)
        inside = slice(thickness, -thickness)
        ends = {"walls": walls, "sources": np.s_[inside, 1], "sinks": np.s_[inside, 0]}
        result = dp.ensemble(0 * walls, [2000], runs=256, driver=driver, seed=0, **ends)
        return result.density.sum() / dp.theory.mean_field(0 * walls, [2000], **ends).sum()

    with pytest.warns(UserWarning, match="side of 6 sites"):
        assert share_of_mean_field(1, 30) < 0.5
    # Some 50 particles in each of 256 runs give a noise below 1%. Rule 30's own excess in D gives 1% more.
    assert share_of_mean_field(14, 30) == pytest.approx(1, abs=0.06)
    assert share_of_mean_field(1, "random") == pytest.approx(1, abs=0.05)


@pytest.mark.parametrize(
    ("make", "settings", "verdict"),
    [
        (dp.widgets.patterns, {"length": 10, "time": 2000}, "too short"),
        (dp.widgets.bar, {"length": 10, "runs": 10}, "too short"),
        (dp.widgets.bar, {"length": 32, "time": 100_000, "runs": 10}, "too short"),
        (dp.widgets.drivers, {"length": 128, "driver": 90}, "not diffusion"),
    ],
)
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_a_panel_with_its_own_verdict_says_it_once(make, settings, verdict):
    panel = make()
    panel._set(settings)
    assert verdict in caption(panel) and "Warning" not in caption(panel)


@pytest.mark.parametrize("run", [one_run, many_runs, mean_field])
def test_walls_that_hold_every_particle(run):
    pores = np.arange(40 * 30).reshape(40, 30) % 7 < 4
    with pytest.warns(UserWarning, match="no particle can ever move.*walls=~mask"):
        run(pores, 5, walls=pores)
    with pytest.warns(UserWarning, match="no particle can ever move"):
        run([0, 0, 1, 0, 0, 0], 5, walls=[1, 3])
    run(pores, 5, walls=~pores)
    run(pores, 0, walls=pores)
    run(0 * pores, 5, walls=pores)
    run(pores, 5, walls=pores, sources=[(0, 5)])
    run([0, 0, 1, 1, 0, 0], 5, walls=[1, 4])  # These two exchange with each other.


def test_paths_of_particles_in_walls():
    gas = np.full(60, 0.5)
    orbit = dp.evolve(dp.initial_state(gas, seed=0), 5, walls=np.s_[:20])
    counts = f"{orbit.particles[0, :20].sum()} of the {orbit.particles[0].sum()} particles"
    with pytest.warns(UserWarning, match=rf"{counts} are inside walls.*particles \* ~orbit.walls"):
        orbit.paths()
    assert dp.evolve(dp.initial_state(gas * ~orbit.walls, seed=0), 5, walls=orbit.walls).paths().min() >= 20


def test_paths_with_sources_and_sinks():
    y = dp.initial_state(abs(np.arange(100) - 50) < 10, seed=0)
    for pin in ({"sinks": 50}, {"sources": 0}):
        with pytest.warns(UserWarning, match="run without sources and sinks"):
            dp.evolve(y, 30, **pin).paths()
    out_of_reach = dp.evolve(y, 30, sinks=0)
    assert np.array_equal(out_of_reach.paths(), dp.evolve(y, 30).paths())


@pytest.mark.parametrize("shape", [(3,), (100,), (300,), (20, 300), (4, 5, 6)])
@pytest.mark.parametrize("white", [np.uint8(255), 2, 0.5])
def test_a_mask_with_other_values_than_0_and_1(shape, white):
    mask = white * (np.indices(shape)[-1] % 3 == 1)
    with pytest.raises(ValueError, match=f"the values of walls must be 0 or 1.*mask > 0.*got {white} at"):
        mean_field(np.zeros(shape), 0, walls=mask)


def test_a_list_of_as_many_sites_as_the_ring_has():
    for sites in (np.arange(300), np.random.default_rng(0).integers(300, size=300)):
        assert np.array_equal(np.flatnonzero(mean_field(np.zeros(300), 0, sources=sites)), np.unique(sites))


def test_errors_name_the_remedy(monkeypatch):
    orbit = dp.evolve(dp.initial_state(np.ones(100), seed=0), 100)
    for function, result, remedy in [
        (dp.plot.field, many_runs(np.ones(5), 1), r"result.density\[-1\]"),
        (dp.plot.field, orbit, r"orbit.particles\[-1\]"),
        (dp.step, orbit, r"orbit.states\[-1\]"),
    ]:
        with pytest.raises(TypeError, match=f"must be an array, got <.*: for its last frame, write {remedy}"):
            function(result)
    with pytest.raises(ValueError, match="give sources=sources & ~walls"):
        mean_field(np.zeros((5, 5)), 1, sources=np.s_[:, 0], walls=np.s_[0, :])
    monkeypatch.setenv("DIFFPAPER_MAX_GB", "1e-5")
    with pytest.raises(ValueError, match=r"fewer steps, or .* path\(site\)"):
        orbit.paths()
