"""What reaches the reader's eye when a lattice has more sites than its picture has pixels."""

import io
import re

import numpy as np
import pytest
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from PIL import Image
from scipy.ndimage import label

import diffpaper as dp
from diffpaper._shared.colours import BLUE, WALL
from tests.support import random_states


@pytest.fixture
def ax():
    return Figure().subplots()


def slow(*values):
    return [pytest.param(value, marks=pytest.mark.slow) for value in values]


def rendered(figure, dpi=100):
    file = io.BytesIO()
    figure.savefig(file, format="png", dpi=dpi)
    return np.asarray(Image.open(file).convert("RGB")).astype(int)


def inside(ax):
    """The pixels of the picture, without its frame."""
    pixels = rendered(ax.figure)[::-1]
    (left, bottom), (right, top) = ax.bbox.get_points().astype(int)
    return pixels[bottom + 3 : top - 3, left + 3 : right - 3][::-1]


def share(pixels, colour, background=255):
    """How far the mean of the pixels lies on the way from the background to the colour."""
    way = np.subtract(colour, background)
    return (pixels.mean(axis=(0, 1)) - background) @ way / (way @ way)


def is_amber(pixels):
    return pixels[..., 0] - pixels[..., 2] > 10  # All lettering is grey.


def one_frame(particles, walls=None):
    return dp.Orbit([0], np.uint8(2**particles.ndim) * particles[np.newaxis], walls=walls)


@pytest.mark.parametrize("side", [1000, *slow(3000)])
@pytest.mark.parametrize("density", [0.1, *slow(0.01, 0.05, 0.5)])
def test_a_shade_is_the_share_of_particles_or_of_walls(side, density):
    chosen = np.random.default_rng(0).random((side, side)) < density
    nothing = np.zeros_like(chosen)
    for orbit, colour in [(one_frame(chosen), BLUE), (one_frame(nothing, walls=chosen), WALL)]:
        ax = dp.plot.snapshot(orbit, colours="particles", ax=Figure().subplots())
        assert share(inside(ax), colour) == pytest.approx(density, abs=0.02)
    ax = dp.plot.field(nothing, walls=chosen, ax=Figure().subplots())
    empty = np.array(ax.images[0].cmap(0.0, bytes=True)[:3], int)
    assert share(inside(ax), WALL, empty) == pytest.approx(density, abs=0.02)


@pytest.mark.parametrize("side", [500, *slow(250, 290, 601, 1500)])
@pytest.mark.parametrize("ndim", [1, 2])
def test_no_thin_wall_is_lost(side, ndim, tmp_path):
    """Twenty walls. The first and the last lie along the edges."""
    walls = np.zeros((side,) * ndim, bool)
    walls[np.linspace(0, side - 1, 20).astype(int)] = True
    orbit = one_frame(np.zeros_like(walls), walls)
    dp.save_orbit(orbit, tmp_path / "a.png")
    saved = np.asarray(Image.open(tmp_path / "a.png").convert("RGB")).astype(int)
    for pixels in (saved, rendered(dp.plot.overview(orbit)), rendered(dp.plot.overview(orbit), dpi=50)):
        assert label(is_amber(pixels))[1] == 20


@pytest.mark.parametrize("side", [200, 500])
def test_a_closed_box_stays_closed_at_any_resolution(side):
    walls = np.pad(np.zeros((side - 2, side - 2), bool), 1, constant_values=True)
    figure = dp.plot.overview(one_frame(np.zeros_like(walls), walls))
    for dpi in range(72, 78):  # The edges of the axes then fall on many different parts of a pixel.
        assert label(~is_amber(rendered(figure, dpi)))[1] == 2  # The inside and the outside.


@pytest.mark.parametrize("bad", [(0, 0, 0, 0), (1, 0, 0, 0)], ids=["as it is", "a transparent red"])
def test_missing_values_are_transparent(ax, bad):
    values = np.ones((1000, 1000))
    values[:, ::2] = np.nan
    (image,) = dp.plot.field(values, ax=ax).images
    image.set_cmap(image.cmap.with_extremes(bad=bad))
    full = np.array(image.cmap(1.0, bytes=True)[:3])
    assert inside(ax).mean(axis=(0, 1)) == pytest.approx((full + 255.0) / 2, abs=0.02 * 255)


@pytest.mark.parametrize("side", [20, 1000])
@pytest.mark.parametrize(("value", "norm"), [(np.nan, None), (0, LogNorm(0.01, 1))], ids=["NaN", "log of 0"])
def test_only_walls_are_amber(ax, side, value, norm):
    values = np.full((side, side), value)
    values[0, 0] = 1
    (image,) = dp.plot.field(values, walls=np.s_[:, side // 2 :], ax=ax).images
    if norm:
        image.set_norm(norm)
    pixels = inside(ax)[30:]
    middle = pixels.shape[1] // 2
    assert (pixels[:, : middle - 2] == 255).all() and (pixels[:, middle + 2 :] == WALL).all()


@pytest.mark.filterwarnings("error::UserWarning")
def test_an_image_can_be_rasterized(ax):
    (image,) = dp.plot.field(np.eye(9), walls=0, ax=ax).images
    image.set_rasterized(True)
    file = io.BytesIO()
    ax.figure.savefig(file, format="pdf")
    assert b"/Subtype /Image" in file.getvalue()


@pytest.mark.parametrize("alpha", [0.5, np.full((1000, 1000), 0.5)], ids=["one number", "an array"])
def test_a_reader_sets_the_alpha(ax, alpha):
    (image,) = dp.plot.field(np.ones((1000, 1000)), ax=ax).images
    image.set_alpha(alpha)
    assert share(inside(ax), image.cmap(1.0, bytes=True)[:3] + np.zeros(3)) == pytest.approx(0.5, abs=0.02)


def test_a_zoom_after_a_first_drawing_shows_a_lone_particle(ax):
    particles = np.zeros((1500, 1500), bool)
    particles[120, 180] = True
    dp.plot.snapshot(one_frame(particles), colours="particles", ax=ax)
    assert not (inside(ax) == BLUE).all(axis=2).any()
    ax.set(xlim=(100, 200), ylim=(200, 100))  # As the help of `snapshot` says.
    pixels = inside(ax)
    assert np.unique(pixels[..., 0]).tolist() == [BLUE[0], 255]
    place = np.argwhere(pixels[..., 0] == BLUE[0]).mean(axis=0) / pixels.shape[:2]
    assert place == pytest.approx([0.2, 0.8], abs=0.02)


def test_a_zoom_stays_within_the_axes(ax):
    dp.plot.snapshot(one_frame(np.ones((900, 900), bool)), colours="particles", ax=ax)
    ax.set(xlim=(100, 200), ylim=(200, 100))
    is_blue = (rendered(ax.figure) == BLUE).all(axis=2)
    assert np.all(np.ptp(np.argwhere(is_blue), axis=0) <= ax.bbox.size[::-1])


def test_a_pdf_keeps_every_site_if_its_resolution_allows(ax):
    """A PDF is laid out in 72 points to the inch, which is far fewer than the pixels of its pictures."""
    orbit = dp.Orbit([0], [random_states((600, 600))])
    dp.plot.snapshot(orbit, colours="particles", ax=ax)
    rendered(ax.figure)
    file = io.BytesIO()
    ax.figure.savefig(file, format="pdf", dpi=300)
    pdf = file.getvalue()
    # A mean of sites would add other colours to the picture's table, whose last index is given here.
    assert re.findall(rb"/Indexed\s+/DeviceRGB\s+(\d+)", pdf) == [b"1"]
    assert int(re.search(rb"/Width (\d+)", pdf)[1]) > 600
