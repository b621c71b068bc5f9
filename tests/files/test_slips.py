"""Files that are damaged, or that hold something other than the user thinks."""

import struct
from pathlib import Path

import numpy as np
import pytest
from PIL import Image, ImageOps

import diffpaper as dp
from tests.files.pictures import LETTERS, letters

pytestmark = pytest.mark.filterwarnings("error")

STACK = np.random.default_rng(0).random((8, 6, 7)) < 0.3


def save_stack(save, pages, description=""):
    first, *rest = pages
    return save(
        first, "a.tif", save_all=True, append_images=list(map(Image.fromarray, rest)), description=description
    )


# Floats


@pytest.mark.parametrize("white", [1, 255, 65_535])
@pytest.mark.parametrize("dither", [False, True])
def test_a_mask_of_floats(save, white, dither):
    path = save((white * ~LETTERS).astype("f4"), "a.tif")
    assert np.array_equal(dp.load_pattern(path, dither=dither), LETTERS)
    assert np.array_equal(dp.load_pattern(path, threshold=0.1), LETTERS)


def test_the_pages_of_floats_share_one_scale(save):
    pages = np.array([1, 255, 0], "f4")[:, None, None] * np.ones((3, 3), "f4")
    particles = dp.load_pattern(save_stack(save, pages), layers=True, invert=True)
    assert particles[:, 0, 0].tolist() == [False, True, False]


@pytest.mark.parametrize("value", [1.5, -1, np.nan, np.inf, 70_000])
def test_floats_of_unknown_scale_are_refused(save, value):
    with pytest.raises(ValueError, match="greys must run from 0 to .*scale them"):
        dp.load_pattern(save(np.array([[0, 1, value]], "f4"), "a.tif"))


# Shapes that were probably not meant


@pytest.mark.parametrize("name", ["a.png", "a.tif", "a.csv", "a.npy"])
def test_layers_of_a_single_page(save, tmp_path, name):
    save(~STACK[0], "a.png")
    save(~STACK[0], "a.tif")
    np.savetxt(tmp_path / "a.csv", STACK[0], "%d")
    np.save(tmp_path / "a.npy", STACK[0])
    with pytest.warns(UserWarning, match="only one page.*leave out layers"):
        assert np.array_equal(dp.load_pattern(tmp_path / name, layers=True), STACK[0])


@pytest.mark.parametrize("layers", [False, True])
def test_a_stack_behind_one_page(save, layers):
    path = save(~STACK[0], "a.tif", description="ImageJ=1.54f\nimages=5\nslices=5\n")
    with pytest.warns(UserWarning, match="5 slices, but only one page"):
        dp.load_pattern(path, layers=layers)


@pytest.mark.parametrize(
    ("counts", "words"),
    [("channels=2\nslices=4", "2 channels"), ("channels=8", "8 channels"), ("slices=4\nframes=2", "2 times")],
)
def test_a_hyperstack(save, counts, words):
    path = save_stack(save, ~STACK, f"ImageJ=1.54f\nimages=8\n{counts}\n")
    with pytest.warns(UserWarning, match=f"{words}.*save one"):
        assert np.array_equal(dp.load_pattern(path, layers=True), STACK)


@pytest.mark.parametrize("counts", ["channels=1\nslices=8", "frames=8"])
def test_a_plain_imagej_stack(save, counts):
    path = save_stack(save, ~STACK, f"ImageJ=1.54f\nimages=8\n{counts}\n")
    assert np.array_equal(dp.load_pattern(path, layers=True), STACK)


def test_too_many_pages(save, monkeypatch):
    path = save_stack(save, ~STACK)
    monkeypatch.setattr("diffpaper._files.image._MAX_LAYERS", 8)
    assert len(dp.load_pattern(path, layers=True)) == 8
    monkeypatch.setattr("diffpaper._files.image._MAX_LAYERS", 7)
    with pytest.raises(ValueError, match="limit of 7 pages"):
        dp.load_pattern(path, layers=True)


@pytest.mark.parametrize(
    "array",
    [
        letters((1, 1, 1), (0, 0, 0)).astype(bool),
        letters((1, 0, 0), (1, 1, 1)).astype(float),
        letters((0, 0, 0, 255), (255, 255, 255, 255)),
        np.random.default_rng(0).choice([0, 255], (9, 9, 3)),
    ],
)
def test_an_array_of_colours(tmp_path, array):
    np.save(tmp_path / "a.npy", array)
    with pytest.warns(UserWarning, match=r"last axis looks like colour.*array\[:, :, 0\]"):
        assert np.array_equal(dp.load_pattern(tmp_path / "a.npy"), array > 0)


@pytest.mark.parametrize(
    "array", [STACK[..., :3], np.ones((4, 4, 4)), np.ones((3, 9, 9)), np.ones((9, 9, 5))]
)
def test_a_thin_or_small_lattice_is_no_picture(tmp_path, array):
    np.save(tmp_path / "a.npy", array)
    assert np.array_equal(dp.load_pattern(tmp_path / "a.npy", layers=True), array)


# Damage


@pytest.mark.parametrize("read", [dp.load_pattern, dp.golly.read_rle])
@pytest.mark.parametrize(("body", "live_cells"), [("", 0), ("3o$o", 4), ("3o$\n#C Look!\n", 3)])
def test_an_rle_that_ends_early(tmp_path, read, body, live_cells):
    path = tmp_path / "a.rle"
    path.write_text(f"x = 3, y = 3\n{body}!")
    assert read(path).sum() == live_cells
    path.write_text(f"x = 3, y = 3\n{body}")
    with pytest.warns(UserWarning, match="a.rle ends early.*again") as caught:
        assert read(path).sum() == live_cells
    assert [warning.filename for warning in caught] == [__file__]


def exif(*entries):
    """An EXIF block. Each entry is a tag, a type, a count and four bytes of value."""
    directory = b"".join(struct.pack("<HHI4s", *entry) for entry in entries)
    return b"Exif\0\0II*\0" + struct.pack("<IH", 8, len(entries)) + directory + bytes(4)


TURNED = (0x0112, 3, 1, b"\6")  # To be shown turned a quarter clockwise.


@pytest.mark.parametrize(
    "block",
    [
        exif(TURNED, (0x011B, 2, 3, b"72")),
        exif(TURNED, (0x0128, 2, 3, b"in"), (0x011A, 2, 2, b"7")),
        exif((0x010F, 11, 1, b"\0\0\x80\x3f"), TURNED),
        exif((0x010F, 2, 99, b"\xff\xff"), TURNED),
        exif(TURNED, (0x8769, 4, 1, b"\xff\xff\xff\x7f")),
        exif((0x0112, 2, 2, b"6")),
        exif((0x0112, 1, 1, b"\6")),
    ],
    ids=[
        "text for a ratio",
        "short text",
        "float for text",
        "lost text",
        "wild pointer",
        "turn as text",
        "turn as byte",
    ],
)
@pytest.mark.parametrize("name", ["a.jpg", "a.png", "a.webp"])
def test_a_photo_with_a_damaged_tag_is_upright(save, block, name):
    path = save(np.rot90(letters(0, 255)[20:]), name, exif=block, quality=95)
    assert np.array_equal(dp.load_pattern(path), LETTERS[20:])


@pytest.mark.parametrize("block", [b"Exif\0\0nonsense", b"Exif\0\0II*\0\xff", exif((0x0112, 2, 3, b"up"))])
@pytest.mark.parametrize("name", ["a.jpg", "a.png", "a.webp"])
def test_a_photo_with_unreadable_exif_is_read_as_it_lies(save, block, name):
    assert np.array_equal(dp.load_pattern(save(letters(0, 255), name, exif=block, quality=95)), LETTERS)


def test_a_tiff_whose_xmp_tag_is_a_number(save):
    path = save(~STACK[0], "a.tif", tiffinfo={65_000: 7})
    path.write_bytes(path.read_bytes().replace(struct.pack("<H", 65_000), struct.pack("<H", 700)))
    assert np.array_equal(dp.load_pattern(path), STACK[0])


@pytest.mark.parametrize("orientation", range(1, 9))
@pytest.mark.parametrize(("name", "dtype"), [("a.png", "u1"), ("a.png", "u2"), ("a.tif", "u1")])
def test_every_orientation_agrees_with_pillow(save, orientation, name, dtype):
    pixels = (np.iinfo(dtype).max * ~STACK[0]).astype(dtype)
    tags = Image.Exif()
    tags[0x0112] = orientation
    with Image.open(save(~STACK[0], "reference.png", exif=tags)) as image:
        upright = ~np.asarray(ImageOps.exif_transpose(image))
    assert np.array_equal(dp.load_pattern(save(pixels, name, exif=tags)), upright)


@pytest.mark.parametrize("array", [np.arange(9), np.zeros((3, 3, 3, 3)), np.array(["a", "b"])])
def test_a_refused_array_can_be_replaced_while_its_error_lives(tmp_path, array):
    path = tmp_path / "refused.npy"
    np.save(path, array)
    with pytest.raises(ValueError) as error:
        dp.load_pattern(path)
    # Linux would let a mapped file be replaced, but it lists the maps.
    maps = Path("/proc/self/maps")
    assert not maps.exists() or bytes(path.resolve()) not in maps.read_bytes()
    np.save(tmp_path / "new.npy", STACK)
    (tmp_path / "new.npy").replace(path)
    assert "refused.npy" in str(error.value)


@pytest.mark.parametrize("version", [(1, 0), (2, 0), (3, 0)])
def test_every_version_of_npy_whole_and_cut(tmp_path, version):
    path = tmp_path / "a.npy"
    with path.open("wb") as file:
        np.lib.format.write_array(file, STACK, version)
    assert np.array_equal(dp.load_pattern(path), STACK)
    path.write_bytes(path.read_bytes()[:-1])
    with pytest.raises(ValueError, match="not a whole .npy"):
        dp.load_pattern(path)
