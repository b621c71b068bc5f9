"""A given threshold is obeyed. A chosen one is right, or else a warning gives one that is."""

import re
import warnings
from contextlib import nullcontext

import numpy as np
import pytest
from matplotlib import cbook
from PIL import Image
from scipy.ndimage import distance_transform_edt

import diffpaper as dp
from diffpaper._commands.cli import main
from diffpaper._shared.paths import DATA
from tests.files.pictures import drawings
from tests.files.pictures.drawings import (
    LETTERS,
    blank,
    clouds,
    drawing,
    labels,
    letters,
    with_noise,
    with_specks,
)

pytestmark = pytest.mark.filterwarnings("error")

WHITE = (255, 255, 255)
ORANGE = (255, 165, 0)


def warning_of(path, **options):
    """The words of the one warning that this file gets, and its particles."""
    with pytest.warns(UserWarning) as caught:
        particles = dp.load_pattern(path, **options)
    (warning,) = caught
    return str(warning.message), particles


def advice(path, **options):
    """The words of the one warning that this file gets, and the threshold in them."""
    words, _ = warning_of(path, **options)
    found = re.search(r"threshold=([0-9.]+) \(--threshold \1\)", words)
    assert words.startswith(path.name) and found
    return words, float(found[1])


def assert_letters(particles, invert=False):
    """The particles are the letters. At the outline, compression and scaling may decide either way."""
    factor = len(LETTERS) // len(particles)
    depth = distance_transform_edt(LETTERS) + distance_transform_edt(~LETTERS)
    is_sure = depth[::factor, ::factor] > 1.5 * factor
    expected = LETTERS[::factor, ::factor] != invert
    is_sure[: 8 // factor] = False  # The specks lie in the first of JPEG's blocks of 8 rows.
    assert np.array_equal(particles[is_sure], expected[is_sure])


# A threshold that is given


@pytest.mark.parametrize(("dtype", "white"), [("u1", 255), ("u2", 65_535), ("i4", 65_535), ("f4", 1)])
@pytest.mark.parametrize("tenths", range(11))
def test_a_particle_has_more_ink_than_the_threshold(save, dtype, white, tenths):
    fifths = np.arange(6)
    path = save((fifths[None] * white / 5).astype(dtype), "a.tif")
    for invert, ink_in_fifths in [(True, fifths), (False, 5 - fifths)]:
        with pytest.warns(UserWarning, match="empty lattice") if tenths == 10 else nullcontext():
            particles = dp.load_pattern(path, threshold=tenths / 10, invert=invert)
        assert np.array_equal(particles, 2 * ink_in_fifths > tenths)


@pytest.mark.parametrize("invert", [False, True])
def test_exact_mid_grey_is_light_unless_a_threshold_is_given(save, invert):
    path = save(np.array([[0, 0.5, 1]], "f4"), "a.tif")
    assert dp.load_pattern(path, invert=invert)[1] == invert
    assert not dp.load_pattern(path, invert=invert, threshold=0.5)[1]


@pytest.mark.parametrize("size", [None, 40])
def test_a_threshold_is_obeyed_even_if_nothing_is_left(save, size):
    assert dp.load_pattern(save(blank(243, 2)), threshold=0, size=size).all()
    for pixels, threshold in [(letters(200, 250), 0.5), (letters(0, 255), 1)]:
        with pytest.warns(UserWarning, match="gives an empty lattice"):
            assert not dp.load_pattern(save(pixels), threshold=threshold, size=size).any()


def test_a_high_threshold_may_eat_into_a_shape_without_a_warning(save):
    particles = dp.load_pattern(save(letters(0, 255)), threshold=0.99, size=15)
    assert 0 < particles.mean() < LETTERS.mean() / 2


def test_the_threshold_meets_the_mean_ink_of_a_site(tmp_path):
    path = tmp_path / "a.txt"
    path.write_text("0000 1000 1100 1110 1111".replace(" ", ""))
    assert dp.load_pattern(path, size=5, threshold=0).tolist() == [0, 1, 1, 1, 1]
    assert dp.load_pattern(path, size=5, threshold=0.5).tolist() == [0, 0, 0, 1, 1]
    assert np.array_equal(dp.load_pattern(path, threshold=0.9), dp.load_pattern(path))


def test_with_dither_the_threshold_picks_the_pixels(save):
    pale = save(letters(200, 250, noise=3), "pale.png")
    black = save(letters(0, 255), "black.png")
    for size in (None, 37):
        expected = dp.load_pattern(black, size=size, dither=True)
        assert np.array_equal(dp.load_pattern(pale, size=size, dither=True, threshold=0.12), expected)


@pytest.mark.parametrize("value", [-0.1, 1.01, 128, np.nan, np.inf, "0.5", True, [0.5], 0.5j])
def test_a_bad_threshold_is_refused_before_the_file_is_opened(value):
    is_number = type(value) in (int, float)
    with pytest.raises(
        ValueError if is_number else TypeError, match="threshold must be a number from 0 to 1"
    ):
        dp.load_pattern("nowhere.png", threshold=value)


# Pictures that the cut at mid-grey gets wrong

LOST = {
    "orange, signed.png": with_specks(letters(ORANGE, WHITE), 0, 23),
    "yellow, signed large.png": with_specks(letters((255, 255, 0), WHITE), 0, 350),
    "pink, signed.jpg": with_specks(letters((255, 192, 203), WHITE), 0, 150),
    "grey that rings.jpg": letters(150, 255),
    "mid-grey.jpg": letters(128, 255),
    "noisy mid-grey.png": letters(125, 240, noise=12),
    "mid-grey paper.png": letters(20, 130, noise=11),
    "pale with a speck.png": with_specks(letters(200, 250), 20),
    "dim with a glint.png": with_specks(letters(20, 90, noise=4), 255, 3),
    "12 bits, hot.tif": with_specks(letters(300, 3800, "u2"), 65_535),
    "10 bits, several hot.png": with_specks(letters(60, 900, "u2", 20), [65_535, 30_000, 12_000, 50_000], 4),
    "floats, hot.tif": with_specks(letters(0.01, 0.05, "f4", 0.002), 1),
}


@pytest.mark.parametrize("name", LOST)
@pytest.mark.parametrize("invert", [False, True])
def test_a_lost_shape_warns_with_a_threshold_that_finds_it(save, name, invert):
    path = save(LOST[name], name)
    _, threshold = advice(path, invert=invert)
    assert_letters(dp.load_pattern(path, invert=invert, threshold=threshold), invert)


@pytest.mark.parametrize("name", LOST)
@pytest.mark.parametrize("size", [60, 40])
def test_scaled_it_is_right_or_warns(save, name, size):
    path = save(LOST[name], name)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        particles = dp.load_pattern(path, size=size)
    if caught:
        _, threshold = advice(path, size=size)
        particles = dp.load_pattern(path, size=size, threshold=threshold)
    assert_letters(particles)


def test_a_speck_that_scaling_averages_away_needs_no_warning(save):
    assert_letters(dp.load_pattern(save(LOST["pale with a speck.png"]), size=40))


def test_pale_thin_lines_need_dither_too(save):
    pixels = np.where(drawing(1) < 128, 200, 255).astype("u1")
    path = save(with_specks(pixels, 0, 5))
    words, threshold = advice(path, size=25)
    assert "dither=True" in words
    with pytest.warns(UserWarning, match="too fine"):
        dp.load_pattern(path, size=25, threshold=threshold)
    assert dp.load_pattern(path, size=25, threshold=threshold, dither=True).any()


@pytest.mark.parametrize(
    ("photo", "speck", "number"), [("12 bits", 65_535, 1), ("12 bits", 65_535, 40), ("pale", 0, 1)]
)
def test_a_photo_behind_specks(save, photo, speck, number):
    pixels = clouds(200, 4000, "u2") if photo == "12 bits" else clouds(140, 255)
    without_specks = dp.load_pattern(save(pixels))
    path = save(with_specks(pixels, speck, number))
    _, threshold = advice(path)
    assert np.mean(dp.load_pattern(path, threshold=threshold) == without_specks) > 0.9


def test_dither_warns_only_where_it_loses_the_shape(save):
    path = save(LOST["12 bits, hot.tif"])
    _, threshold = advice(path, dither=True)
    assert_letters(dp.load_pattern(path, dither=True, threshold=threshold))
    assert dp.load_pattern(save(LOST["orange, signed.png"]), dither=True)[LETTERS].any()


@pytest.mark.parametrize(
    "pixels",
    [
        labels(30, "u2"),
        labels(5, "u1"),
        labels(255, "u1", side=3),
        labels(700, "i4", side=2),
        labels(30, "f4"),
        labels(30, "u2", side=1),
        labels(40, "u1", space=0),
        labels(60, "u2") * (labels(60, "u2") % 3 > 0),
    ],
    ids=["16 bits", "few", "8 bits full", "32 bits", "floats", "points", "touching", "some missing"],
)
@pytest.mark.parametrize("invert", [False, True])
def test_a_label_image(save, pixels, invert):
    path = save(pixels, "a.tif")
    words, threshold = advice(path, invert=invert)
    assert "label image" in words
    assert threshold == 0 or not invert
    assert np.array_equal(dp.load_pattern(path, invert=invert, threshold=threshold), (pixels > 0) == invert)


def test_a_single_lost_label_is_enough_and_none_is_not(save):
    pixels = np.zeros((40, 40), "u1")
    pixels[2:22, 2:22] = 2
    pixels[30:32, 30:32] = 1
    assert np.array_equal(dp.load_pattern(save(pixels), invert=True), pixels > 0)
    pixels[2:22, 2:22] = 3
    assert "label image" in advice(save(pixels), invert=True)[0]


BLANK = {
    "paper.jpg": blank(243, 2),
    "coarse paper.png": blank(220, 14),
    "overexposed.png": blank(255, 2),
    "mid-grey card.png": blank(128, 3),
    "shaded paper.png": clouds(225, 250),
    "dusty paper.png": with_specks(blank(243, 1), 0),
    "dark frame.jpg": blank(5, 2),
    "dark frame.png": blank(0, 1),
    "16-bit dark frame.tif": blank(300, 60, "u2"),
    "hot dark frame.tif": with_specks(blank(100, 10, "u2"), 65_535),
    "16-bit paper.tif": clouds(58_000, 62_000, "u2"),
}


@pytest.mark.parametrize("name", BLANK)
@pytest.mark.parametrize("options", [{}, {"invert": True, "size": 40}, {"dither": True}], ids=str)
def test_almost_no_contrast(save, name, options):
    words, _ = advice(save(BLANK[name], name), **options)
    assert "almost no contrast" in words


# Pictures that the cut at mid-grey gets right

SOUND = {
    "thin.png": drawing(1),
    "hairline.png": drawing(0.75),
    "thin grey.jpg": drawing(1, 60, 240),
    "white on black.png": drawing(4, 255, 0),
    "one dot.png": with_specks(blank(255, 0), 0),
    "one smooth dot.png": with_specks(blank(255, 0), [0, 90, 140, 200, 200, 230, 250, 250], 8),
    "a few dots on rough paper.png": with_specks(blank(230, 6), 20, 25),
    "a few dots on shaded paper.png": with_specks(clouds(160, 250), 20, 25),
    "black with a pale fill.png": np.minimum(letters(200, 255), with_specks(blank(255, 0), 0, 700)),
    "scan.jpg": letters(40, 220, noise=15),
    "rough scan.png": letters(60, 190, noise=30),
    "thin scan.png": with_noise(drawing(1.5, 30, 230), 10),
    "photo.jpg": clouds(0, 255),
    "dull photo.png": clouds(80, 180),
    "enlarged photo.png": clouds(0, 255).repeat(2, axis=0).repeat(2, axis=1),
    "ball.png": drawings.shaded_ball(),
    "ball on black.png": 255 - drawings.shaded_ball(),
    "slow ramp.png": np.tile(np.arange(-30, 256).clip(0).astype("u1").repeat(3), (9, 1)),
    "noise.png": np.random.default_rng(0).integers(256, size=(90, 90), dtype="u1"),
}


@pytest.mark.parametrize("name", [*SOUND, "real photo"])
def test_a_sound_picture_is_cut_at_mid_grey_in_silence(save, name):
    if name in SOUND:
        path = save(SOUND[name], name)
    else:
        path = cbook.get_sample_data("grace_hopper.jpg", asfileobj=False)
    with Image.open(path) as image:
        is_dark = np.asarray(image.convert("L")) < 128
    assert np.array_equal(dp.load_pattern(path), is_dark)
    assert np.array_equal(dp.load_pattern(path, invert=True), ~is_dark)
    if "dot" not in name:  # One dot is too little ink for so few sites.
        assert dp.load_pattern(path, dither=True, size=50).any()


@pytest.mark.parametrize(
    "pixels",
    [letters(0, 1), letters(1, 2), letters(254, 255), letters(240, 250), letters(100, 900, "u2", noise=40)],
)
def test_a_faint_mask_is_no_blank_page(save, pixels):
    assert np.array_equal(dp.load_pattern(save(pixels)), LETTERS)


@pytest.mark.parametrize("pixels", [clouds(0, 50), clouds(0, 1000, "u2")])
def test_a_dim_photo_is_no_dark_frame(save, pixels):
    particles = dp.load_pattern(save(pixels))
    assert pixels[particles].max() <= pixels[~particles].min()


def test_inverting_the_sample_gives_its_eye_in_silence():
    with Image.open(DATA / "fish.png") as image:
        is_white = (np.asarray(image.convert("RGBA")) == 255).all(axis=-1)
    assert np.array_equal(dp.load_pattern(DATA / "fish.png", invert=True), is_white)


# A maze, read as a pattern


def maze(paper, noise=0):
    """Two rooms on 1200 × 720 pixels. A site will be 20 pixels wide, and each line is 6 pixels thick."""
    pixels = np.pad(np.full((708, 1188), paper, "u1"), 6)
    pixels[:, 397:403] = 0
    return with_noise(pixels, noise)


@pytest.mark.parametrize(("noise", "options"), [(0, {}), (5, {}), (12, {}), (0, {"dither": True})], ids=str)
def test_off_white_paper_under_a_low_threshold(save, noise, options):
    path = save(maze(225, noise))
    with pytest.warns(UserWarning, match="background with more ink than the threshold") as caught:
        assert dp.load_pattern(path, size=60, threshold=0.05, **options).all()  # It is obeyed.
    (words,) = (str(warning.message) for warning in caught)
    assert "dither" not in words
    walls = dp.load_pattern(path, size=60, threshold=float(re.search(r"threshold=([\d.]+)", words)[1]))
    assert np.array_equal(walls, dp.load_pattern(save(maze(255)), size=60, threshold=0.05))


@pytest.mark.filterwarnings("ignore:.*too fine")
@pytest.mark.parametrize(("thickness", "can_leak"), [(9, True), (10, True), (11, False)])
def test_a_line_must_be_thicker_than_a_tenth_of_a_site(save, thickness, can_leak):
    """A site is 100 pixels wide. Each row of sites has the line at another place."""
    pixels = np.full((100, 300), 255, "u1")
    for row in range(100):
        pixels[row, 100 + row : 100 + row + thickness] = 0
    walls = dp.load_pattern(save(pixels), size=(100, 3), threshold=0.05)
    assert walls.any(axis=1).all() != can_leak


# The command line


def test_the_command_warns_in_one_line_and_takes_its_own_advice(save, tmp_path, capsys):
    command = ["golly", str(save(LOST["orange, signed.png"])), "--out", str(tmp_path)]
    with warnings.catch_warnings():
        warnings.simplefilter("default")
        assert main(command) == 0
    (line,) = capsys.readouterr().err.splitlines()
    assert line.startswith("diffpaper: warning: a.png")

    remedy = re.search(r"\((--threshold) (.*)\)", line).groups()
    assert main([*command, *remedy]) == 0
    assert not capsys.readouterr().err
    assert_letters(dp.load_pattern(tmp_path / "a.rle"))


@pytest.mark.parametrize(
    ("name", "value", "words"), [("a.npz", "0", "do not apply"), ("a.png", "128", "0 to 1")]
)
def test_the_command_refuses_a_threshold_that_cannot_apply(tmp_path, capsys, name, value, words):
    assert main(["golly", str(tmp_path / name), "--out", str(tmp_path), "--threshold", value]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert "threshold" in line and words in line
