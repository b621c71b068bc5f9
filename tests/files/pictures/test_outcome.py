"""A drawing that comes out empty or nearly full gets a warning with the cause, and its advice works."""

import io
import re

import numpy as np
import pytest
from matplotlib.figure import Figure
from PIL import Image, ImageDraw, ImageFont

import diffpaper as dp
from tests.files.pictures.drawings import with_noise, with_specks
from tests.files.pictures.test_threshold import warning_of

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

SQUARE = np.pad(np.ones((100, 100), bool), 100)
LINES = np.tile(np.arange(300) % 50 < 10, (300, 1))
SHADED = np.linspace(230, 200, 300)


def threshold_in(words):
    return float(re.search(r"try threshold=([\d.]+)", words)[1])


def fine_maze(paper):
    """201 × 201 pixels, with corridors of one pixel. Each room has a door to the top or to the left."""
    pixels = np.zeros((201, 201), "u1")
    pixels[1::2, 1::2] = paper
    goes_up = np.random.default_rng(0).random((99, 99)) < 0.5
    pixels[2:-1:2, 3::2] = paper * goes_up
    pixels[3::2, 2:-1:2] = paper * ~goes_up
    return pixels


ON_GREY_PAPER = {
    "one white pixel": (with_specks(np.where(SQUARE, 30, 230).astype("u1"), 255), SQUARE),
    "faint lines": (np.where(LINES, 220, 230).astype("u1"), LINES),
    "shaded": (np.where(SQUARE, 30, SHADED).astype("u1"), SQUARE),
    "shaded and rough": (with_noise(np.where(SQUARE, 30, SHADED), 8), SQUARE),
}


@pytest.mark.parametrize("name", ON_GREY_PAPER)
@pytest.mark.parametrize("options", [{}, {"size": 60}, {"size": 60, "dither": True}], ids=str)
def test_grey_paper_fills_the_lattice(save, name, options):
    pixels, drawing = ON_GREY_PAPER[name]
    path = save(pixels)
    words, particles = warning_of(path, threshold=0.05, **options)
    assert "background with more ink" in words and "dither" not in words and particles.mean() > 0.99

    found = dp.load_pattern(path, threshold=threshold_in(words), **options)
    expected = drawing[::5, ::5] if options else drawing
    assert found[expected].all() and found[~expected].mean() <= 0.01


@pytest.mark.parametrize("options", [{}, {"size": 60}, {"dither": True}, {"invert": True}], ids=str)
def test_no_pixel_passes_the_threshold(save, options):
    pixels = np.where(SQUARE, 150, 255).astype("u1")
    path = save(255 - pixels if "invert" in options else pixels)
    words, particles = warning_of(path, threshold=0.6, **options)
    assert "no more ink than the threshold" in words and "dither" not in words and not particles.any()
    found = dp.load_pattern(path, threshold=threshold_in(words), **options)
    assert np.array_equal(found, SQUARE[::5, ::5] if "size" in options else SQUARE)


@pytest.mark.parametrize("paper", [255, 230])
def test_a_maze_that_is_too_fine_for_the_lattice(save, paper):
    path = save(fine_maze(paper))
    words, particles = warning_of(path, threshold=0.05, size=60)
    assert "larger size" in words and particles.all()
    assert ("too fine" in words) == (paper == 255)
    threshold = 0.05 if paper == 255 else threshold_in(words)
    assert np.array_equal(dp.load_pattern(path, threshold=threshold, size=201), fine_maze(paper) == 0)


def test_a_threshold_that_picks_a_part_of_the_drawing_is_the_users_choice(save):
    pixels = with_specks(np.where(SQUARE, 100, 255).astype("u1"), 0, 20)
    assert dp.load_pattern(save(pixels), threshold=0.9).sum() == 20
    nearly_all_drawing = np.pad(np.zeros((298, 298), "u1"), 1, constant_values=255)
    assert dp.load_pattern(save(nearly_all_drawing), threshold=0.05).sum() == 298**2


def disc_above_text(paper, pen):
    image = Image.new("RGB", (600, 600), paper)
    draw = ImageDraw.Draw(image)
    draw.ellipse((120, 20, 480, 380), fill="red")
    draw.text((30, 420), "Hello, smooth\nworld of text", fill=pen, font=ImageFont.load_default(70))
    return image


def bar_chart():
    figure = Figure()
    ax = figure.subplots()
    ax.bar(["one", "two", "three"], [3, 5, 4])
    ax.set_title("A chart with some words")
    file = io.BytesIO()
    figure.savefig(file, format="png")
    return Image.open(file).convert("RGB")


@pytest.mark.parametrize(
    "make", [lambda: disc_above_text("white", "black"), lambda: disc_above_text("black", "white"), bar_chart]
)
def test_flat_colour_beside_smooth_text_is_no_label_image(save, make):
    image = make()
    assert np.array_equal(dp.load_pattern(save(image)), np.asarray(image.convert("L")) < 128)


@pytest.mark.parametrize(("dither", "dead_end"), [(False, "dither=True"), (True, "no dithering")])
def test_a_dot_that_only_a_larger_size_keeps_gets_no_other_advice(save, dither, dead_end):
    dot = np.zeros((300, 300), bool)
    dot[28:30, 2:4] = True
    path = save(np.where(dot, 0, 255).astype("u1"))
    words, particles = warning_of(path, threshold=0.5, size=40, dither=dither)
    assert "larger size" in words and dead_end not in words and not particles.any()
    assert np.array_equal(dp.load_pattern(path, threshold=0.5, size=300, dither=dither), dot)


def test_dithering_or_none_is_advised_where_it_helps(save):
    path = save(np.where(np.indices((300, 300))[1] % 20 < 2, 0, 255).astype("u1"))
    assert "dither=True" in warning_of(path, size=15)[0]
    error = np.sqrt(0.1 * 0.9 / 15**2)
    assert dp.load_pattern(path, size=15, dither=True).mean() == pytest.approx(0.1, abs=4 * error)

    path = save(np.where(SQUARE, 1e-7, 0).astype("f4"), "a.tif")
    assert "no dithering" in warning_of(path, invert=True, dither=True)[0]
    assert np.array_equal(dp.load_pattern(path, invert=True), SQUARE)
