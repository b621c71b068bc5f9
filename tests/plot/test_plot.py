"""The plots hold the right numbers in the right places."""

import io
import pickle
import re

import numpy as np
import pytest
from matplotlib.figure import Figure
from PIL import Image

import diffpaper as dp
from tests.support import random_states

# Three sites in four runs. At the last time the density is 1/4, 1/2 and 1.
RESULT = dp.Ensemble(np.array([0, 7]), 4, np.array([[0, 4, 4], [1, 2, 4]]))
STDERR = np.array([np.sqrt(3) / 8, 1 / 4, 0])


@pytest.fixture
def ax():
    return Figure().subplots()


def is_dark(ax):
    return ax.images[0].get_array().mean(axis=2) < 170  # Between the palest blue and the darkest grey.


def band(ax, sites):
    """The lower and upper edges of the shaded band."""
    x, y = ax.collections[0].get_paths()[0].vertices.T
    lower = [y[x == site].min() for site in sites]
    upper = [y[x == site].max() for site in sites]
    return np.array([lower, upper])


def test_spacetime_shows_particles_dark_with_time_running_down(ax):
    orbit = dp.evolve(random_states((30,)), 300, every=10)
    assert dp.plot.spacetime(orbit, ax=ax) is ax
    assert np.array_equal(is_dark(ax), orbit.particles)
    assert ax.yaxis_inverted()
    assert ax.yaxis.get_major_formatter()(20) == "200"


def test_a_snapshot_shows_its_frame_and_in_3d_the_middle_layer(ax):
    orbit = dp.Orbit(np.array([0, 5, 9]), np.stack([random_states((5, 4, 6), seed) for seed in range(3)]))
    assert dp.plot.snapshot(orbit, 1, ax=ax) is ax
    assert np.array_equal(is_dark(ax), orbit.particles[1, 2])
    assert ax.get_title() == "$k$ = 5, middle layer"


@pytest.mark.parametrize(("limit", "ends"), [(None, (0, 1)), (0.2, (-0.2, 0.2))])
def test_a_field_has_a_fixed_scale(ax, limit, ends):
    values = np.arange(12).reshape(3, 4) / 100
    (image,) = dp.plot.field(values, label="rho", limit=limit, ax=ax).images
    assert np.array_equal(image.get_array(), values)
    assert image.get_clim() == ends
    assert image.colorbar.ax.get_ylabel() == "rho"


def test_a_field_is_blue_where_it_is_high(ax):
    density = dp.plot.field(np.eye(3), ax=ax).images[0]
    empty, half, full = density.to_rgba(np.array([0, 0.5, 1]))[:, :3]
    assert empty.min() > 0.95 and empty.sum() > half.sum() > full.sum() and full.argmax() == 2
    difference = dp.plot.field(np.eye(3), limit=0.1, ax=ax).images[-1]
    negative, zero, positive = difference.to_rgba(np.array([-0.1, 0, 0.1]))[:, :3]
    assert (negative.argmax(), positive.argmax()) == (0, 2) and zero.min() > 0.95  # Red, blue and white.


def test_the_legend_has_the_colours_of_the_picture(ax):
    dp.plot.spacetime(dp.Orbit(np.array([0]), np.uint8([[0, 1, 2, 3]])), ax=ax)
    legend = dp.plot.state_legend(ax.figure)
    swatches = [patch.get_facecolor()[:3] for patch in legend.get_patches()]
    assert np.allclose(swatches, ax.images[0].get_array()[0] / 255)
    assert [text.get_text() for text in legend.texts] == [
        "0: empty",
        "1: empty",
        "2: particle",
        "3: particle",
    ]


def test_exchange_shows_one_step(ax):
    dp.plot.exchange([3, 0, 2, 0, 0], ax=ax)  # X reads 1 0 at sites 0 and 1 only.
    filled = [line.get_xydata()[0].tolist() for line in ax.lines if line.get_fillstyle() == "full"]
    assert filled == [[0, 0], [2, 0], [1, 2], [2, 2]]
    assert "".join(text.get_text() for text in ax.texts) == "10000" + "11001"
    arrows = [text for text in ax.texts if not text.get_text()]
    assert [(arrow.xyann[0], arrow.xy[0]) for arrow in arrows] == [(0, 1), (1, 0), (2, 2), (3, 3), (4, 4)]


def test_profiles_has_a_line_for_each_time(ax):
    dp.plot.profiles(RESULT, [-1, 0, 1], ax=ax)
    assert [line.get_label() for line in ax.lines] == ["$k$ = 0", "$k$ = 7"]
    assert [line.get_ydata().tolist() for line in ax.lines] == [[0, 1, 1], [0.25, 0.5, 1]]
    assert ax.lines[0].get_xdata().tolist() == [-1, 0, 1]
    assert ax.get_xlabel() == "$x$"


def test_comparison_shows_the_last_time_with_two_standard_errors(ax):
    dots, curve = dp.plot.comparison(RESULT, [[0, 0, 0], [0.1, 0.2, 0.3]], label="guess", ax=ax).lines
    density = np.array([0.25, 0.5, 1])
    assert np.array_equal(dots.get_ydata(), density)
    assert curve.get_ydata().tolist() == [0.1, 0.2, 0.3]
    assert curve.get_label() == "guess"
    assert np.allclose(band(ax, range(3)), [density - 2 * STDERR, density + 2 * STDERR])


def test_residuals_are_density_less_theory(ax):
    dp.plot.residuals(RESULT, [[1, 1, 1], [0, 0.5, 0.5]], ax=ax)
    assert ax.lines[-1].get_ydata().tolist() == [0.25, 0, 0.5]
    assert np.allclose(band(ax, range(3)), [[0, -0.5, -0.5], [0, 0.5, 0.5]])


def test_a_right_theory_has_its_points_in_the_band(ax):
    block = abs(np.arange(300) - 150) <= 15
    theory = dp.theory.mean_field(block, [500])[0]
    rng = np.random.default_rng(0)
    result = dp.Ensemble([500], 10_000, [rng.binomial(10_000, theory)])
    dp.plot.residuals(result, theory, ax=ax)
    low, high = band(ax, range(300))
    gap = ax.lines[-1].get_ydata()
    assert np.mean((low <= gap) & (gap <= high)) > 0.95 - 5 * np.sqrt(0.95 * 0.05 / 300)


@pytest.mark.parametrize("draw", [dp.plot.comparison, dp.plot.residuals])
def test_later_calls_on_the_same_axes_look_different_and_keep_the_first_in_view(ax, draw):
    looks = []
    for result in (dp.Ensemble([7], 4, np.ones((1, 30), int)), *[RESULT] * 4):
        draw(result, 0.5, ax=ax)
        (dots,) = (line for line in ax.lines[-2:] if line.get_marker() != "None")
        band_colour = tuple(ax.collections[-1].get_facecolor()[0])
        looks.append((dots.get_color(), dots.get_marker(), ax.lines[-1].get_color(), band_colour))
    assert [len(set(kind)) for kind in zip(*looks, strict=True)] == [5, 5, 5, 5]
    assert ax.get_xlim() == (0, 29)


def test_an_overview_has_six_times_from_the_first_to_the_last():
    orbit = dp.evolve(random_states((5, 7)), 10)
    axes = dp.plot.overview(orbit).axes
    assert [ax.get_title() for ax in axes] == [f"$k$ = {k}" for k in (0, 2, 4, 6, 8, 10)]
    assert np.array_equal([is_dark(ax) for ax in axes], orbit.particles[::2])


def test_an_overview_of_an_ensemble_maps_the_density_at_each_time():
    result = dp.Ensemble(np.array([8, 3]), 20, np.arange(18).reshape(2, 3, 3))
    maps = [ax for ax in dp.plot.overview(result).axes if ax.images]
    assert [ax.get_title() for ax in maps] == ["$k$ = 3", "$k$ = 8"]
    assert np.array_equal([ax.images[0].get_array() for ax in maps], result.counts[::-1] / 20)


@pytest.mark.parametrize("shape", [(9,), (5, 7), (3, 4, 5)])
def test_results_display_in_jupyter(shape):
    y = random_states(shape)
    for result in (dp.evolve(y, 20, every=20), dp.ensemble(y % 2, [9, 0, 9], runs=10, seed=0)):
        assert Image.open(io.BytesIO(result._repr_png_())).convert("L").getextrema() == (0, 255)
        assert len(repr(result)) < 80


def test_wrong_arguments_are_named(ax):
    with pytest.raises(ValueError, match="orbit must be of a 1D lattice"):
        dp.plot.spacetime(dp.evolve(random_states((4, 4)), 1), ax=ax)
    with pytest.raises(ValueError, match="colours"):
        dp.plot.snapshot(dp.evolve(random_states((4, 4)), 1), colours="red", ax=ax)
    with pytest.raises(ValueError, match="x must have a value for each of the 3 sites"):
        dp.plot.profiles(RESULT, [0, 1], ax=ax)


@pytest.mark.parametrize("frame", [3, -4, 100, 1.5, "last"])
def test_a_frame_that_is_not_there(ax, frame):
    with pytest.raises(
        (ValueError, TypeError), match=f"frame must be a whole number from -3 to 2, got '?{frame}"
    ):
        dp.plot.snapshot(dp.evolve(random_states((4, 4)), 100, every=50), frame, ax=ax)


@pytest.mark.parametrize("shape", [(9,), (5, 7)])
def test_a_figure_can_be_pickled(shape):
    y = random_states(shape)
    one_dot = dp.Ensemble(
        np.array([0, 1]), 1000, np.array([1000 * (y == y.max()), y])
    )  # A logarithmic scale.
    for result in (dp.evolve(y, 20, every=10), one_dot):
        figure = dp.plot.overview(result)
        again = pickle.loads(pickle.dumps(figure))
        for old, new in zip(figure.axes, again.axes, strict=True):
            assert str(new.get_yticklabels()) == str(old.get_yticklabels())


def test_two_calls_of_profiles_look_different_and_keep_each_other_in_view(ax):
    long = dp.Ensemble(np.array([7]), 4, np.ones((1, 30), int))
    for result in (long, RESULT.at(7), RESULT.at(7)):
        dp.plot.profiles(result, ax=ax)
        ax.lines[-1].set_label("a reader's own name")
    assert len({line.get_marker() for line in ax.lines}) == 3
    assert len({tuple(line.get_color()) for line in ax.lines}) == 3
    assert ax.get_xlim() == (0, 29)
    ax.clear()
    assert dp.plot.profiles(RESULT, ax=ax).lines[0].get_marker() == "None" and ax.get_xlim() == (0, 2)


# Scales


def scales_and_peaks(result):
    """The scale that the maps of the overview share, and how dark the darkest site of each map is."""
    *maps, bar = dp.plot.overview(result).axes
    images = [ax.images[0] for ax in maps]
    assert not bar.images and all(image.norm is images[0].norm for image in images)
    for image, density in zip(images, result.density, strict=True):
        colours = image.to_rgba(image.get_array())
        assert (colours[density == 0] == image.cmap(0.0)).all()
    return bar, [image.norm(image.get_array()).max() for image in images]


@pytest.mark.filterwarnings("error::UserWarning")
def test_a_cloud_that_spreads_is_seen_to_fade():
    block = np.pad(np.ones((6, 6)), 27)
    result = dp.ensemble(block, [0, 20, 60, 100, 150, 400], runs=2000, seed=0)
    bar, shades = scales_and_peaks(result)
    assert (bar.get_ylabel(), bar.get_ylim()) == ("density", (0, 1))
    assert np.allclose(shades, result.density.max(axis=(1, 2)))


@pytest.fixture(scope="module")
def thin_cloud():
    dot = np.zeros((61, 61))
    dot[30, 30] = 1
    return dp.ensemble(dot, [0, 200, 2000], runs=2000, seed=0)


@pytest.mark.filterwarnings("error::UserWarning")
def test_an_overview_shows_a_thin_cloud_and_tells_its_scale(thin_cloud):
    bar, shades = scales_and_peaks(thin_cloud)
    assert "logarithmic" in bar.get_ylabel() and shades[0] > shades[1] > shades[2] > 0.25
    bar, shades = scales_and_peaks(thin_cloud.at([200, 2000]))
    assert bar.get_ylabel() == "density" and 0.5 < shades[0] <= 1
    (ax,) = dp.plot.overview(dp.ensemble(np.arange(301) == 150, [2000], runs=2000, seed=0)).axes
    assert ax.lines[0].get_ydata().max() > ax.get_ylim()[1] / 2.1


def test_an_empty_map_does_not_change_the_scale():
    for counts in (np.zeros((2, 3, 3), int), np.array([0 * np.eye(3), np.eye(3)], int)):
        bar, _ = scales_and_peaks(dp.Ensemble(np.array([0, 1]), 1, counts))
        assert (bar.get_ylabel(), bar.get_ylim()) == ("density", (0, 1))


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize(
    ("highest", "top"), [(0, 1), (0.0034, 0.004), (0.049, 0.05), (0.05, 1), (1 + 1e-9, 1), (1.2, 2), (80, 80)]
)
def test_a_field_with_a_colour_bar_shows_a_thin_cloud_and_large_counts(ax, highest, top):
    values = highest * np.eye(3)
    assert dp.plot.field(values, ax=ax).images[-1].get_clim() == pytest.approx((0, top))
    for options in ({"colorbar": False}, {"vmax": np.float32(1)}):
        assert dp.plot.field(values, ax=ax, **options).images[-1].get_clim() == (0, 1)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("other", "limit"), [(-2.5, 3), (0, 1), (0.5, 0.5)])
def test_infinities_get_the_ends_of_the_scale(ax, other, limit):
    (image,) = dp.plot.field([-np.inf, other, np.nan, np.inf], ax=ax).images
    colours = image.to_rgba(image.get_array())[0]
    assert np.array_equal(colours[[0, 3]], image.cmap([0.0, 1.0])) and colours[2, 3] == 0
    assert (image.get_clim(), image.colorbar.extend) == ((-limit, limit), "both")


@pytest.mark.filterwarnings("error")
def test_a_map_leaves_out_masked_sites(ax):
    (image,) = dp.plot.field(np.ma.masked_array([0, 999, 1], mask=[0, 1, 0]), ax=ax).images
    assert image.to_rgba(image.get_array())[0, :, 3].tolist() == [1, 0, 1] and image.get_clim() == (0, 1)


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize(("lowest", "highest"), [(-0.00014, 0.00002), (-0.3, 0.5), (-0.02, 1), (-70, -3)])
def test_values_below_zero_get_a_limit_that_shows_them_all(ax, lowest, highest):
    values = np.linspace(lowest, highest, 12).reshape(3, 4)
    values[1, 1] = np.nan
    with pytest.warns(UserWarning, match="below 0") as caught:
        dp.plot.field(values, vmax=0.5, ax=ax)
    (warning,) = caught
    limit = float(re.search(r"limit=(\S+) and no vmax", str(warning.message))[1])
    assert limit / 2 < np.nanmax(abs(values)) <= limit
    for options in ({}, {"limit": limit}):
        image = dp.plot.field(values, ax=ax, **options).images[-1]
        assert image.get_clim() == pytest.approx((-limit, limit))
        assert (image.cmap.name, image.colorbar.extend) == ("RdBu", "neither")


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize(
    ("lowest", "highest", "options", "arrows"),
    [
        (-1e-16, 1 + 1e-15, {}, "neither"),
        (0, 2, {}, "neither"),
        (0, np.inf, {}, "max"),
        (0, 2, {"vmax": 1}, "max"),
        (0, 0.5, {"vmax": 0.1}, "max"),
        (-0.5, 0.1, {"limit": 0.1}, "min"),
        (-0.5, 0.5, {"limit": 0.1}, "both"),
        (-5, 0.5, {"walls": np.s_[0, :]}, "neither"),
    ],
)
def test_values_beyond_the_scale_show_as_arrows(ax, lowest, highest, options, arrows):
    values = np.full((3, 3), highest, float)
    values[0, 0] = lowest
    assert dp.plot.field(values, ax=ax, **options).images[0].colorbar.extend == arrows


def test_an_animation_keeps_its_one_colour_bar(ax):
    dp.plot.field(np.eye(3), ax=ax)
    width = ax.get_position(original=True).width
    for _ in range(10):
        ax.clear()
        dp.plot.field(np.eye(3), colorbar=False, ax=ax)
    assert (len(ax.figure.axes), ax.get_position(original=True).width) == (2, width)


@pytest.mark.parametrize("name", ["vmax", "limit"])
@pytest.mark.parametrize("value", [0, -1, np.nan, np.inf, "1"])
def test_a_bad_top(ax, name, value):
    with pytest.raises((ValueError, TypeError), match=f"{name} must be a number above 0"):
        dp.plot.field(np.eye(3), ax=ax, **{name: value})


def test_two_tops(ax):
    with pytest.raises(TypeError, match="not both"):
        dp.plot.field(np.eye(3), vmax=1, limit=1, ax=ax)


def test_filled_walls_do_not_set_the_scale_of_an_overview():
    walls = np.eye(5, dtype=bool)
    result = dp.Ensemble([0, 9], 1000, [np.where(walls, 1000, count) for count in (75, 40)], walls=walls)
    bar = dp.plot.overview(result).axes[-1]
    assert (bar.get_ylabel(), bar.get_ylim()) == ("density", (0, pytest.approx(0.08)))


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize(
    "draw",
    [
        lambda result, ax: dp.plot.profiles(result, ax=ax),
        lambda result, ax: dp.plot.comparison(result, [1e-30, 1e-9, 0.004, 0.5, 1], ax=ax),
        lambda result, _: dp.plot.overview(result).axes[0],
    ],
    ids=["profiles", "comparison", "overview"],
)
def test_a_tail_can_be_seen_on_a_logarithmic_axis(ax, draw):
    ax = draw(dp.Ensemble([5], 1000, [[0, 1, 4, 500, 999]], walls=0), ax)
    assert ax.get_ylim() == pytest.approx((-0.03, 1.03))
    ax.set_yscale("log")
    bottom, top = ax.get_ylim()
    assert 0.0005 < bottom < 0.001 and 1 < top < 2


def test_an_overview_of_a_3d_ensemble_says_what_it_shows():
    result = dp.Ensemble(np.array([3]), 1, np.ones((1, 3, 3, 3), int))
    assert dp.plot.overview(result).axes[0].get_title() == "$k$ = 3, middle layer"
