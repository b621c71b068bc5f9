"""`load_walls`, on made-up photos."""

import re
from contextlib import nullcontext

import numpy as np
import pytest
from PIL import ExifTags, Image, ImageDraw, ImageOps
from scipy.ndimage import binary_dilation, label

import diffpaper as dp

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

ROW, COLUMN = np.indices((400, 600))
LIGHTS = {
    "white": np.full(ROW.shape, 255.0),
    "190 to 110": 190 - 80 * COLUMN / 600,
    "115 to 55": 115 - 60 * COLUMN / 600,
    "dark corners": 220 - 0.3 * np.hypot(ROW - 200, COLUMN - 300),
    "a sharp shadow": np.where(COLUMN + ROW / 2 > 400, 110.0, 210.0),
}


def lines(thickness=3, middle_wall=3):
    """Three closed rooms, as a mask of the pixels."""
    drawing = Image.new("1", (600, 400))
    pen = ImageDraw.Draw(drawing)
    pen.rectangle([0, 0, 599, 399], outline=1, width=thickness)
    pen.line([(130, 0), (100, 399)], fill=1, width=thickness)
    pen.line([(360, 0), (360, 399)], fill=1, width=middle_wall)
    return np.asarray(drawing)


def assert_is_the_maze(path, is_line):
    """On the default lattice, where a site is 3 pixels wide, and on one where it is 10 pixels wide.

    On the fine lattice, one noisy pixel makes a speck of wall. One site in a thousand may be such a speck.
    """
    for size, shape, most_specks in [(None, (133, 200), 26), (60, (40, 60), 0)]:
        walls = dp.load_walls(path, size=size)
        assert (walls.shape, walls.dtype, label(~walls)[1]) == (shape, bool, 3)
        site_of_pixel = (ROW + 0.5) * shape[0] // 400 * shape[1] + (COLUMN + 0.5) * shape[1] // 600
        sites = site_of_pixel.astype(int).ravel()
        touched = (np.bincount(sites, is_line.ravel()) / np.bincount(sites)).reshape(shape)
        assert walls[touched > 0.05].all()
        assert walls[~binary_dilation(touched > 0, np.ones((3, 3)))].sum() <= most_specks


def photo(light, is_line, ink):
    """`ink` is the share of the light that a line gives back."""
    greys = light * np.where(is_line, ink, 1) + np.random.default_rng(0).normal(0, 3, light.shape)
    return Image.fromarray(greys.clip(0, 255).astype(np.uint8))


# The help admits that it can lose a line of pencil at the edge of a shadow.
PENCIL = [(light, 0.5) for light in LIGHTS if "shadow" not in light]


@pytest.mark.parametrize(("light", "ink"), [(light, 0.15) for light in LIGHTS] + PENCIL)
@pytest.mark.parametrize("thickness", [3, 30])
def test_uneven_light(tmp_path, light, ink, thickness):
    is_line = lines(thickness, thickness)
    photo(LIGHTS[light], is_line, ink).save(tmp_path / "a.jpg", quality=90)
    assert_is_the_maze(tmp_path / "a.jpg", is_line)


@pytest.mark.parametrize("light", LIGHTS)
def test_a_wall_of_ink_that_is_a_third_of_the_maze(tmp_path, light):
    is_line = lines(middle_wall=200)
    photo(LIGHTS[light], is_line, 0.15).save(tmp_path / "a.png")
    assert_is_the_maze(tmp_path / "a.png", is_line)


@pytest.mark.parametrize("colour", ["grey", "red", "green", "blue"])
def test_coloured_lines_that_are_a_twentieth_of_the_picture(tmp_path, colour):
    is_line = lines(30, 30)
    drawing = Image.new("RGB", (600, 400), "white")
    drawing.paste(colour, mask=Image.fromarray(is_line))
    drawing.save(tmp_path / "a.png")
    assert_is_the_maze(tmp_path / "a.png", is_line)


def test_a_photo_that_lies_on_its_side(tmp_path):
    exif = Image.Exif()
    exif[ExifTags.Base.Orientation] = 6  # To show it, turn it clockwise.
    stored = photo(LIGHTS["190 to 110"], lines(), 0.15).transpose(Image.Transpose.ROTATE_90)
    stored.save(tmp_path / "a.jpg", exif=exif)
    assert_is_the_maze(tmp_path / "a.jpg", lines())


@pytest.mark.parametrize("kind", ["transparent", "palette", "1 bit", "16 bits"])
def test_other_kinds_of_file(tmp_path, kind):
    black_on_nothing = Image.fromarray(np.uint8([0, 0, 0, 255]) * lines()[..., np.newaxis])
    pictures = {
        "transparent": black_on_nothing,
        "palette": black_on_nothing.quantize(2),
        "1 bit": Image.fromarray(~lines()),
        "16 bits": Image.fromarray(np.where(lines(), 9000, 50_000).astype(np.uint16)),
    }
    pictures[kind].save(tmp_path / "a.png")
    assert_is_the_maze(tmp_path / "a.png", lines())


def test_lines_that_are_too_faint_get_a_message(tmp_path):
    photo(LIGHTS["white"], lines(), 0.9).save(tmp_path / "a.png")
    with pytest.raises(ValueError, match="a.png: no walls were found"):
        dp.load_walls(tmp_path / "a.png")


def test_a_pgm_of_16_bits_and_a_photo_with_a_damaged_tag(tmp_path):
    Image.fromarray(np.where(lines(), 600, 4000).astype(np.uint16)).save(tmp_path / "a.pgm")
    assert_is_the_maze(tmp_path / "a.pgm", lines())

    exif = Image.Exif()
    exif[ExifTags.Base.Orientation] = 6
    exif[ExifTags.Base.Make] = "a camera"
    # The tag Make (0x010f) becomes XResolution (0x011a), which must not be text.
    damaged = exif.tobytes().replace(b"\x01\x0f", b"\x01\x1a")
    assert damaged != exif.tobytes()
    stored = photo(LIGHTS["white"], lines(), 0.15).transpose(Image.Transpose.ROTATE_90)
    stored.save(tmp_path / "a.jpg", exif=damaged)
    assert_is_the_maze(tmp_path / "a.jpg", lines())


def winding_passage(turns, width):
    """One passage that runs to and fro, as a mask of its walls. It and its walls are `width` pixels wide."""
    is_wall = np.ones((2 * turns + 1, 2 * turns + 1), bool)
    is_wall[1::2, 1:-1] = False
    is_wall[2:-1:4, 1] = is_wall[4:-1:4, -2] = False
    return is_wall.repeat(width, axis=0).repeat(width, axis=1)


@pytest.mark.parametrize(("turns", "side"), [(10, 60), (30, 61), (99, 199)])
def test_a_small_picture_keeps_all_its_pixels(tmp_path, turns, side):
    is_wall = winding_passage(turns, 1)
    Image.fromarray(~is_wall).save(tmp_path / "a.png")
    walls = dp.load_walls(tmp_path / "a.png")
    assert walls.shape == (side, side) and label(~walls)[1] == 1
    assert side == 60 or np.array_equal(walls, is_wall)


@pytest.mark.parametrize(("turns", "width", "size"), [(150, 1, None), (80, 7, None), (30, 9, 60)])
def test_a_maze_that_is_too_fine_is_told_a_size_that_reads_it(tmp_path, turns, width, size):
    Image.fromarray(~winding_passage(turns, width)).save(tmp_path / "a.png")
    with pytest.raises(ValueError, match="a.png: the maze is too fine") as caught:
        dp.load_walls(tmp_path / "a.png", size=size)
    advised = int(re.search(r"give size=(\d+)$", str(caught.value))[1])
    walls = dp.load_walls(tmp_path / "a.png", size=advised)
    assert label(~walls)[1] == 1 and label(~walls[:, advised // 2])[1] == turns


@pytest.mark.parametrize(("has_doors", "has_title"), [(False, False), (True, False), (True, True)])
def test_a_margin_does_not_hide_that_a_maze_is_too_fine(tmp_path, has_doors, has_title):
    is_wall = winding_passage(40, 4)
    if has_doors:
        is_wall[:4, -8:-4] = is_wall[-4:, -8:-4] = False
    page = np.pad(is_wall, 162)
    if has_title:
        page[40:80, 100:500] = np.arange(400) % 20 < 6
    Image.fromarray(~page).save(tmp_path / "a.png")
    with pytest.raises(ValueError, match="too fine") as caught:
        dp.load_walls(tmp_path / "a.png")
    advised = int(re.search(r"give size=(\d+)$", str(caught.value))[1])
    walls = dp.load_walls(tmp_path / "a.png", size=advised)
    maze = walls[advised // 4 : -advised // 4, advised // 4 : -advised // 4]
    assert label(~maze)[1] == 1 and label(~maze[:, advised // 8])[1] == 40


def test_a_small_blot_is_no_maze_that_is_too_fine(tmp_path):
    Image.fromarray(np.hypot(ROW - 100, COLUMN - 100) > 5).save(tmp_path / "a.png")
    assert np.argwhere(dp.load_walls(tmp_path / "a.png", size=60)).tolist() == [
        [9, 9],
        [9, 10],
        [10, 9],
        [10, 10],
    ]


@pytest.mark.parametrize(("doors", "is_refused"), [([24], False), ([20, 40], True)])
def test_the_lattice_must_keep_half_of_the_largest_room(tmp_path, doors, is_refused):
    """The lattice closes every door. That leaves a room of about 0.55, or of about 0.3."""
    is_wall = np.pad(np.zeros((598, 598), bool), 1, constant_values=True)
    for column in doors:
        is_wall[:, 10 * column] = True
        is_wall[303:307, 10 * column] = False
    Image.fromarray(~is_wall).save(tmp_path / "a.png")
    with pytest.raises(ValueError, match="too fine") if is_refused else nullcontext():
        assert label(~dp.load_walls(tmp_path / "a.png", size=60))[1] == 2


def test_rooms_that_touch_only_at_corners_are_not_joined(tmp_path):
    """Particles move along the axes, so two slanting lines of single pixels make four rooms."""
    row, column = np.indices((600, 600))
    is_wall = (row == column + 5) | (row + column == 604)
    is_wall[[0, -1]] = is_wall[:, [0, -1]] = True
    Image.fromarray(~is_wall).save(tmp_path / "a.png")
    assert label(~dp.load_walls(tmp_path / "a.png", size=60))[1] == 4


def test_light_lines_on_a_dark_ground_are_told_to_be_darker(tmp_path):
    is_line = (ROW % 40 < 3) | (COLUMN % 40 < 3)
    picture = Image.fromarray(np.where(is_line, 240, 30).astype(np.uint8))
    picture.save(tmp_path / "a.png")
    with pytest.raises(ValueError, match="lines must be darker than the paper.*invert.*load_pattern"):
        dp.load_walls(tmp_path / "a.png")
    assert dp.load_pattern(tmp_path / "a.png", size=200).mean() > 0.75
    ImageOps.invert(picture).save(tmp_path / "a.png")
    assert label(~dp.load_walls(tmp_path / "a.png"))[1] == 10 * 15


def test_the_advice_for_narrow_channels_in_a_dark_block_keeps_them_open(tmp_path):
    widths = np.resize([40, 2], 41)  # Of the walls and the channels, in turn.
    is_wall = winding_passage(20, 1).repeat(widths, axis=0).repeat(widths, axis=1)
    path = tmp_path / "a.png"
    Image.fromarray(~is_wall).save(path)
    with pytest.raises(ValueError, match="three quarters") as caught:
        dp.load_walls(path)
    advice = str(caught.value).partition("write walls = ")[2]
    assert np.array_equal(eval(advice, {"load_pattern": dp.load_pattern, "path": path}), is_wall)


def test_a_grid_is_sent_to_load_pattern(tmp_path):
    np.save(tmp_path / "a.npy", np.eye(5))
    np.savetxt(tmp_path / "a.csv", np.eye(5), delimiter=",")
    for path in tmp_path.iterdir():
        with pytest.raises(ValueError, match=rf"{path.name}: .* walls = load_pattern\(path\)"):
            dp.load_walls(path)
        assert np.array_equal(dp.load_pattern(path), np.eye(5))


def test_other_bad_input(tmp_path):
    (tmp_path / "a.heic").write_bytes(b"\0\0\0\x18ftypheic" + bytes(100))
    with pytest.raises(ValueError, match="a.heic: this is a HEIC photo.*save it as JPEG or PNG"):
        dp.load_walls(tmp_path / "a.heic")
    Image.fromarray(~lines()).save(tmp_path / "a.png")
    for size, words in [(0, "size must"), (3, "each side needs 3 sites"), ((9, 9, 9), "cannot scale")]:
        with pytest.raises(ValueError, match=words):
            dp.load_walls(tmp_path / "a.png", size=size)


def test_only_the_first_page_is_read(tmp_path):
    Image.fromarray(~lines()).save(tmp_path / "a.tif", save_all=True, append_images=[Image.new("1", (9, 9))])
    with pytest.warns(UserWarning, match="several pages.*save the maze alone"):
        assert_is_the_maze(tmp_path / "a.tif", lines())
