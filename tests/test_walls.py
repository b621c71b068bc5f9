"""Walls, against the paper's table and equation with the walls' exchanges left out."""

import pickle
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image, ImageSequence
from scipy.stats import norm

import diffpaper as dp
from diffpaper import _rule
from diffpaper._commands.cli import main
from diffpaper._kernels import budget, counts
from diffpaper._shared.colours import WALL, palette
from diffpaper._shared.paths import DATA
from tests.support import RISK, assert_binomial, random_states, seeded
from tests.widgets.support import pixels

pytestmark = pytest.mark.filterwarnings(
    "ignore:the low bit", "ignore:y holds only", "ignore:no particle", "ignore:without driver"
)

# Lengths below, at and above the eight strips of a single run, and rows longer than a vector.
SHAPES = [(3,), (8,), (9,), (601,), (3, 3), (17, 70), (8, 5), (3, 4, 5), (10, 3, 35)]


def drawn_sites(ax):
    """The colour that a map has in the middle of each site, when it is drawn."""
    canvas = FigureCanvasAgg(ax.figure)
    canvas.draw()
    rows, columns = np.indices(ax.images[0].get_array().shape)
    x, y = ax.transData.transform(np.column_stack([columns.ravel(), rows.ravel()])).astype(int).T
    return np.asarray(canvas.buffer_rgba())[-1 - y, x, :3].reshape(*rows.shape, 3)


def random_walls(shape, seed=1):
    walls = np.random.default_rng(seed).random(shape) < 0.3
    walls.flat[0] = True
    walls.flat[1] = False
    return walls


def test_against_table_1():
    """The table is applied to a ring of three sites, for every choice of states and of walls."""
    *cases, printed = np.loadtxt(DATA / "table1.csv", int, delimiter=",", skiprows=1).T
    table = np.zeros((4, 4, 4), int)
    table[*cases] = printed
    y = np.array(list(np.ndindex(4, 4, 4)))
    left, centre, right = y.T
    for walls in np.ndindex(2, 2, 2):
        # An exchange that is left out is like one with a neighbour of the same content.
        seen_left = centre & 2 | left & 1 if walls[0] or walls[1] else left
        seen_right = centre & 2 | right & 1 if walls[2] or walls[1] else right
        mask = np.tile(np.array(walls, bool), 64)
        expected = table[seen_left, centre, seen_right]
        assert np.array_equal(_rule.step(y.ravel(), walls=mask)[1::3], expected)
        assert np.array_equal(dp.evolve(y.ravel(), 1, walls=mask).states[1, 1::3], expected)


def test_against_the_papers_2d_equation():
    y = random_states((90, 80)).astype(int)
    walls = random_walls(y.shape)
    s, Y, X = y // 4, y // 2 % 2, y % 2
    new = s.copy()
    # For the right, left, top and bottom neighbour: the way to it, and the X and Y of a site that faces it.
    for way, own_X, both_Y in [((0, 1), 1, 1), ((0, -1), 0, 1), ((-1, 0), 1, 0), ((1, 0), 0, 0)]:
        sn, Yn, Xn, is_wall = (np.roll(values, np.negative(way), (0, 1)) for values in (s, Y, X, walls))
        allowed = (own_X == X) & (own_X != Xn) & (both_Y == Y) & (both_Y == Yn) & ~walls & ~is_wall
        new += allowed * ((1 - s) * sn - s * (1 - sn))
    expected = 4 * new + _rule.step(y) % 4
    assert np.array_equal(_rule.step(y, walls=walls), expected)
    assert np.array_equal(dp.evolve(y, 1, walls=walls).states[1], expected)
    assert not np.array_equal(_rule.step(y), expected)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("driver", [30, 90, pytest.param("random", marks=pytest.mark.slow)])
def test_evolve_against_step(shape, driver):
    walls = random_walls(shape)
    y = random_states(shape)
    orbit = dp.evolve(y, 40, walls=walls, driver=driver, run=0)
    low_bits = 2 ** len(shape) - 1
    assert np.array_equal(orbit.states & low_bits, dp.evolve(y, 40, driver=driver, run=0).states & low_bits)
    stepped = [_rule.step(frame, walls=walls) > low_bits for frame in orbit.states[:-1]]
    assert np.array_equal(stepped, orbit.particles[1:])


@pytest.mark.parametrize(
    ("shape", "driver", "largest_tile"),
    [
        ((41,), 30, counts.LARGEST_TILE),
        ((9, 21), 30, counts.LARGEST_TILE),
        *(
            pytest.param(shape, driver, tile, marks=pytest.mark.slow)
            for shape, driver, tile in [
                ((41,), 30, 0),
                ((9, 21), 150, 0),
                ((41,), "random", counts.LARGEST_TILE),
                ((9, 21), "random", 0),
                ((4, 5, 19), 30, 0),
                ((4, 5, 19), "random", counts.LARGEST_TILE),
            ]
        ),
    ],
)
def test_an_ensemble_is_the_sum_of_its_runs(monkeypatch, shape, driver, largest_tile):
    monkeypatch.setattr(counts, "LARGEST_TILE", largest_tile)
    monkeypatch.setattr(budget, "BUDGET", 100_000)
    walls = random_walls(shape)
    density = np.random.default_rng(2).random(shape)
    settings = {"walls": walls, "sources": np.unravel_index(1, shape), "driver": driver, "seed": 5}
    times = [31, 0, 8]
    starts = [dp.initial_state(density, seed=5, run=run) for run in range(70)]
    total = sum(dp.evolve(y, times=times, run=run, **settings).particles for run, y in enumerate(starts))

    class Pickling(ThreadPoolExecutor):
        def submit(self, job):
            return super().submit(pickle.loads(pickle.dumps(job)))

    with Pickling(3) as executor:
        assert np.array_equal(
            dp.ensemble(density, times, runs=70, executor=executor, **settings).counts, total
        )
    assert np.array_equal(dp.ensemble(density, times, runs=70, **settings).counts, total)


@pytest.mark.slow
def test_on_dask():
    from distributed import Client

    settings = {"times": [300], "runs": 3000, "seed": 0, "walls": random_walls((20, 30))}
    with Client(processes=False, host="tcp://127.0.0.1", dashboard_address=None) as client:
        shared = dp.ensemble(np.eye(20, 30), executor=client.get_executor(), **settings)
    assert np.array_equal(shared.counts, dp.ensemble(np.eye(20, 30), **settings).counts)


@seeded
@given(st.lists(st.integers(6, 20), min_size=1, max_size=3), st.integers(0, 255), st.integers(0, 999))
def test_no_particle_crosses_a_closed_wall(shape, driver, seed):
    """The wall is the shell of a diamond, so in 2D and 3D its sites touch only at their corners."""
    distance = sum(abs(index - 2) for index in np.indices(shape))
    walls = np.roll(distance == 2, seed, 0)
    inside = np.roll(distance < 2, seed, 0)
    particles = dp.evolve(random_states(tuple(shape), seed), 60, walls=walls, driver=driver).particles
    assert np.ptp(particles[:, inside].sum(axis=1)) == np.ptp(particles[:, ~inside].sum(axis=1)) == 0
    assert (particles[:, walls] == particles[0, walls]).all()


def slowest_mode(sites):
    """On a ring whose site 0 is a wall, the other sites are a closed box."""
    return np.append(0, np.cos(np.pi * (np.arange(sites) + 1 / 2) / sites))


@pytest.mark.slow
@pytest.mark.parametrize("sites", [2, 7, 50])
def test_the_closed_boxs_exact_mode(sites):
    mode = slowest_mode(sites)
    shrinking = 1 - (1 - np.cos(np.pi / sites)) / 2
    times = np.array([1, 0, 200])
    expected = 0.5 + 0.5 * np.outer(shrinking**times, mode)
    assert dp.theory.mean_field(0.5 + 0.5 * mode, times, walls=0) == pytest.approx(expected, abs=1e-12)
    assert_binomial(dp.ensemble(0.5 + 0.5 * mode, times, walls=0, driver="random", seed=0), expected)


def test_under_rule_30_the_mode_fades_with_the_measured_d():
    mode = slowest_mode(100)
    result = dp.ensemble(0.5 + 0.5 * mode, [3000], walls=0, runs=20_000, seed=0)
    D = dp.diffusion_coefficient(seed=0)
    height = result.density[0] @ mode / (mode @ mode)
    expected = 0.5 * np.exp(-D * (np.pi / 100) ** 2 * 3000)
    noise = 0.5 / np.sqrt(result.runs * (mode @ mode))  # An occupation has a variance of at most 1/4.
    from_D = expected * D.stderr * (np.pi / 100) ** 2 * 3000
    assert abs(height - expected) < norm.isf(RISK / 2) * np.hypot(noise, from_D)


@pytest.mark.parametrize("shape", [(6, 7), (3, 4, 5)])
def test_the_mean_field_site_by_site(shape):
    walls = random_walls(shape)
    before = np.random.default_rng(0).random(shape)
    after = before.copy()
    for site in map(tuple, np.argwhere(~walls)):
        for way in np.concatenate([np.eye(len(shape), dtype=int), -np.eye(len(shape), dtype=int)]):
            neighbour = tuple((site + way) % shape)
            if not walls[neighbour]:
                after[site] += (before[neighbour] - before[site]) / 4 ** len(shape)
    assert dp.theory.mean_field(before, [1], walls=walls)[0] == pytest.approx(after)


@pytest.mark.slow
@pytest.mark.parametrize("shape", [(6, 7), (3, 4, 5)])
def test_ideal_coins_follow_the_mean_field(shape):
    density = np.random.default_rng(0).random(shape)
    settings = {"times": [1, 5, 60], "walls": random_walls(shape), "sinks": np.unravel_index(1, shape)}
    expected = dp.theory.mean_field(density, **settings)
    assert_binomial(dp.ensemble(density, runs=100_000, driver="random", seed=0, **settings), expected)
    assert (expected[:, settings["walls"]] == density[settings["walls"]]).all()


@pytest.mark.parametrize("pin", ["sources", "sinks"])
@pytest.mark.parametrize("function", [dp.evolve, dp.ensemble, dp.theory.mean_field])
def test_a_wall_is_no_source_or_sink(pin, function):
    with pytest.raises(ValueError, match=rf"{pin} and walls must not share a site, but site \[4\]"):
        function(np.uint8([0, 1, 1, 0, 0]), times=[1], walls=[1, -1], **{pin: 4})


@pytest.fixture(params=[(30,), (9, 12), (5, 9, 12)], ids=str)
def orbit(request):
    return dp.evolve(random_states(request.param), 10, walls=random_walls(request.param))


def test_an_orbit_keeps_its_walls(orbit, tmp_path):
    whole = dp.evolve(orbit.states[0], 30, walls=random_walls(orbit.states.shape[1:]))
    dp.save_orbit(orbit, tmp_path / "a.npz")
    for kept in (orbit, orbit.at(10), pickle.loads(pickle.dumps(orbit)), dp.load_result(tmp_path / "a.npz")):
        assert np.array_equal(dp.evolve(kept, 20).states, whole.states[10:])
    assert main(["run", str(tmp_path / "a.npz"), "--steps=20", "--out", str(tmp_path / "b.npz")]) == 0
    later = dp.load_result(tmp_path / "b.npz")
    assert np.array_equal(later.states, whole.states[10:]) and np.array_equal(later.walls, whole.walls)

    opened = dp.evolve(orbit, 20, walls=[])
    assert opened.walls is None and np.array_equal(opened.states, dp.evolve(orbit.states[-1], 20).states)


def test_every_picture_shows_the_walls(orbit, tmp_path):
    walls = np.atleast_2d(orbit.walls[2] if orbit.ndim == 3 else orbit.walls)

    def is_amber(picture):
        zoom = np.shape(picture)[1] // walls.shape[1]
        return (np.asarray(picture)[::zoom, ::zoom, :3] == WALL).all(axis=2)

    dp.save_orbit(orbit, tmp_path / "a.gif")
    with Image.open(tmp_path / "a.gif") as gif:
        pictures = [frame.convert("RGB") for frame in ImageSequence.Iterator(gif)]
    pictures.append(pixels(dp.widgets.play(orbit)))
    for colours in ("states", "particles"):
        assert list(WALL) not in palette(orbit.ndim, colours).tolist()
        pictures.append(
            dp.plot.snapshot(orbit, colours=colours, ax=Figure().subplots()).images[0].get_array()
        )
        pictures += [ax.images[0].get_array() for ax in dp.plot.overview(orbit, colours=colours).axes]
    for limit in (None, 1):
        ax = dp.plot.field(
            orbit.particles.mean(axis=0), walls=orbit.walls, limit=limit, ax=Figure().subplots()
        )
        pictures.append(drawn_sites(ax))
    assert all((is_amber(picture) == walls).all() for picture in pictures)


@pytest.mark.parametrize(
    "orbit", [(30,), (9, 12), pytest.param((5, 9, 12), marks=pytest.mark.slow)], indirect=True
)
def test_an_ensemble_keeps_its_walls(orbit, tmp_path):
    result = dp.ensemble(
        np.full(orbit.walls.shape, 0.5), [0, 3], runs=2, walls=np.nonzero(orbit.walls), seed=0
    )
    dp.save_ensemble(result, tmp_path / "a.npz")
    for kept in (
        result,
        result.at(3),
        pickle.loads(pickle.dumps(result)),
        dp.load_result(tmp_path / "a.npz"),
    ):
        assert kept.walls.dtype == bool and np.array_equal(kept.walls, orbit.walls)

    without = dp.ensemble(orbit.walls, [0], runs=2, walls=[], seed=0)
    dp.save_ensemble(without, tmp_path / "b.npz")
    assert without.walls is None
    assert set(np.load(tmp_path / "b.npz")) == {"times", "runs", "counts", "driver", "seed"}
    np.savez(tmp_path / "c.npz", **np.load(tmp_path / "b.npz"), walls=np.ones((4, 4), bool))
    with pytest.raises(ValueError, match="c.npz.*walls must be"):
        dp.load_result(tmp_path / "c.npz")


def test_the_picture_of_an_ensemble_on_a_plane_shows_its_walls():
    walls = random_walls((9, 12))
    ax = dp.plot.overview(dp.ensemble(~walls, [3], runs=2, walls=walls, seed=0)).axes[0]
    assert np.array_equal((drawn_sites(ax) == WALL).all(axis=2), walls)


@pytest.mark.parametrize("plot", [dp.plot.profiles, dp.plot.comparison, dp.plot.residuals])
def test_the_curves_of_an_ensemble_show_its_walls(plot):
    result = dp.ensemble(np.full(20, 0.5), [3], runs=10_000, walls=[4, 11, 12], seed=0)
    theory = [] if plot is dp.plot.profiles else [0.5]
    ax = plot(result, *theory, np.arange(20) / 2, ax=Figure().subplots())
    (strips,) = (each for each in ax.collections if each.get_label() == "wall")
    assert [tuple(path.get_extents().intervalx) for path in strips.get_paths()] == [
        (1.75, 2.25),
        (5.25, 5.75),
        (5.75, 6.25),
    ]
    without = plot(replace(result, walls=None), *theory, ax=Figure().subplots())
    assert ax.get_ylim() == without.get_ylim()
