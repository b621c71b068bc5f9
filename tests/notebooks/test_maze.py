"""The cell of notebook 6 that reads a maze, on made-up photos."""

import nbformat
import numpy as np
import pytest
from PIL import ExifTags, Image, ImageDraw, ImageFilter, ImageOps
from scipy.ndimage import binary_dilation, label

from diffpaper._shared.paths import NOTEBOOKS

CELLS = nbformat.read(NOTEBOOKS / "06_your_own_pattern.ipynb", 4).cells
(READ,) = (cell.source for cell in CELLS if cell.cell_type == "code" and "maze_file" in cell.source)

ROW, COLUMN = np.indices((400, 600))  # A site is 10 pixels wide.
LIGHTS = {
    "white": np.full(ROW.shape, 255.0),
    "190 to 110": 190 - 80 * COLUMN / 600,
    "115 to 55": 115 - 60 * COLUMN / 600,
    "dark corners": 220 - 0.3 * np.hypot(ROW - 200, COLUMN - 300),
    "a sharp shadow": np.where(COLUMN + ROW / 2 > 400, 110.0, 210.0),
}


def walls_of(path):
    names = {"np": np, "Image": Image, "ImageFilter": ImageFilter, "ImageOps": ImageOps}
    exec(READ.replace('"saved/maze.png"', repr(str(path))), names)
    return names["walls"]


def lines(thickness=3, middle_wall=3):
    """Three closed rooms, as a mask of the pixels."""
    drawing = Image.new("1", (600, 400))
    pen = ImageDraw.Draw(drawing)
    pen.rectangle([0, 0, 599, 399], outline=1, width=thickness)
    pen.line([(130, 0), (100, 399)], fill=1, width=thickness)
    pen.line([(360, 0), (360, 399)], fill=1, width=middle_wall)
    return np.asarray(drawing)


def assert_is_the_maze(walls, is_line):
    touched = is_line.reshape(40, 10, 60, 10).mean(axis=(1, 3))
    assert label(~walls)[1] == 3
    assert walls[touched > 0.05].all() and not walls[~binary_dilation(touched > 0, np.ones((3, 3)))].any()


def photo(light, is_line, ink):
    """`ink` is the share of the light that a line gives back."""
    greys = light * np.where(is_line, ink, 1) + np.random.default_rng(0).normal(0, 3, light.shape)
    return Image.fromarray(greys.clip(0, 255).astype(np.uint8))


# The notebook admits that it can lose a line of pencil at the edge of a shadow.
PENCIL = [(light, 0.5) for light in LIGHTS if "shadow" not in light]


@pytest.mark.parametrize(("light", "ink"), [(light, 0.15) for light in LIGHTS] + PENCIL)
@pytest.mark.parametrize("thickness", [3, 30])
def test_uneven_light(tmp_path, light, ink, thickness):
    is_line = lines(thickness, thickness)
    photo(LIGHTS[light], is_line, ink).save(tmp_path / "a.jpg", quality=90)
    assert_is_the_maze(walls_of(tmp_path / "a.jpg"), is_line)


@pytest.mark.parametrize("light", LIGHTS)
def test_a_wall_of_ink_that_is_a_third_of_the_maze(tmp_path, light):
    is_line = lines(middle_wall=200)
    photo(LIGHTS[light], is_line, 0.15).save(tmp_path / "a.png")
    assert_is_the_maze(walls_of(tmp_path / "a.png"), is_line)


@pytest.mark.parametrize("colour", ["grey", "red", "green", "blue"])
def test_coloured_lines_that_are_three_sites_thick(tmp_path, colour):
    is_line = lines(30, 30)
    drawing = Image.new("RGB", (600, 400), "white")
    drawing.paste(colour, mask=Image.fromarray(is_line))
    drawing.save(tmp_path / "a.png")
    assert_is_the_maze(walls_of(tmp_path / "a.png"), is_line)


def test_a_photo_that_lies_on_its_side(tmp_path):
    exif = Image.Exif()
    exif[ExifTags.Base.Orientation] = 6  # To show it, turn it clockwise.
    stored = photo(LIGHTS["190 to 110"], lines(), 0.15).transpose(Image.Transpose.ROTATE_90)
    stored.save(tmp_path / "a.jpg", exif=exif)
    assert_is_the_maze(walls_of(tmp_path / "a.jpg"), lines())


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
    assert_is_the_maze(walls_of(tmp_path / "a.png"), lines())


def test_lines_that_are_too_faint_get_a_message(tmp_path):
    photo(LIGHTS["white"], lines(), 0.9).save(tmp_path / "a.png")
    with pytest.raises(AssertionError, match="no walls were found"):
        walls_of(tmp_path / "a.png")
