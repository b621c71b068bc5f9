import gzip
import pickle
import struct
import tracemalloc
import zlib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

import diffpaper as dp
from diffpaper._files.patterns import read_pattern
from tests.support import seeded

GRID = np.array([[1, 0, 0, 1], [0, 1, 1, 1], [0, 0, 1, 0]], bool)


@pytest.fixture(scope="module")
def load(tmp_path_factory):
    folder = tmp_path_factory.mktemp("patterns")

    def load(content, name="grid.txt", **options):
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return dp.load_pattern(folder / name, **options)

    return load


def spelt(separator=",", zero="0", one="1", end="\n"):
    return "".join(separator.join(one if cell else zero for cell in row) + end for row in GRID)


@pytest.mark.parametrize(
    "content",
    [
        *(spelt(separator) for separator in [",", ";", "\t", " ", "   ", ", ", " , ", "|", "", "\xa0"]),
        *(spelt(end=end) for end in ["\r\n", "\r", "\r\r\n", "\n\n", ",\n", " \t\n", "\n,,,\n"]),
        *(spelt().encode(code) for code in ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]),
        *(spelt(separator, "0,0", "1,00") for separator in [";", "\t", " "]),
        spelt(",", '"0,0"', '"1,0"'),
        spelt(",", "0.0", "1.0"),
        spelt(",", "0E-01", "1E+00"),
        spelt(" ", '"0"', '"1"'),
        spelt(" ", "0.000000000000000000e+00", "1.000000000000000000e+00"),
        spelt(",", "FALSE", "True"),
        "My pattern, take 2\n\na,b,c,d\n" + spelt(),
        "Pattern 1\n" + spelt(" "),
        "Pattern 1\n" + spelt(""),
        "grey,255,a,b\n" + spelt(),
        ("Café\n" + spelt()).encode("cp1252"),
        "sep=;\n" + spelt(";"),
        "# 1,1,1,1\n" + spelt() + "# the end",
        "0,1,2,3\n" + spelt(),
        ",0,1,2,3\n0,1,0,0,1\n1,0,1,1,1\n2,0,0,1,0\n",
        '"","V1","V2","V3","V4"\n"1",1,0,0,1\n"2",0,1,1,1\n"3",0,0,1,0\n',
        '"V1" "V2" "V3" "V4"\n"1" 1 0 0 1\n"2" 0 1 1 1\n"3" 0 0 1 0\n',
        '"a" "b" "c" "d"\n"x" 1 0 0 1\n"y" 0 1 1 1\n"z" 0 0 1 0\n',
        spelt(",", "0", "255"),
        spelt(" ", "0.000e+00", "2.550000e+02"),
        "!Name: mine\n!\nO..O\n.OOO\r\n..O\n",
        gzip.compress(b"x = 4, y = 3\no2bo$b3o$2bo!", mtime=0),
        ",,,,\n,1,0,0,1\n,0,1,1,1\n,0,0,1,0\n",
        "#N name\r\nx=4,y=3,rule=B3/S23\r\no2bo$b3\r\no$\r\n#C aside\r\n2bo! trailing words",
        "x = 1, y = 1\nA2.A$.3A$2.A!",
    ],
)
def test_grids_as_people_save_them(load, content):
    grid = load(content, "GRID.CSV")
    assert grid.dtype == bool and np.array_equal(grid, GRID)


@pytest.mark.parametrize(
    "text", ["1001", "1,0,0,1", "1\n0\n0\n1", "s\n1.0\n0.0\n0.0\n1.0", "1,0\n0,0\n0,0\n1,0", "255\n0\n0\n255"]
)
def test_one_row_or_column_is_1d(load, text):
    assert load(text).tolist() == [1, 0, 0, 1]


@pytest.mark.parametrize("title", ["threshold 255", "max,255"])
def test_255_in_a_title_is_no_value_above_ones(load, title):
    assert load(f"{title}\n1\n0\n0\n1").tolist() == [1, 0, 0, 1]


@pytest.mark.parametrize(
    ("content", "name", "words"),
    [
        ("1,0,1\n\n1,0\n", "a.csv", "a.csv: line 3 has 2 values, but line 1 has 3"),
        ("1,0\n1,0,1\n1,0,1\n", "a.csv", "line 2 has 3 values, but line 1 has 2"),
        ("1,0,1\n1,2,0\n", "a.csv", "line 2: value 2 is '2'"),
        ("1,0,1\n1,,0\n", "a.csv", "line 2: value 2 is empty"),
        ("1,x,1\n1,0,0\n", "a.csv", "line 1: value 2 is 'x'"),
        ("title\nO,l,1\n1,0,0\n", "a.csv", "line 2: value 1 is 'O'"),
        pytest.param(",1,0,1\n" * 1000 + "1,1,0,1", "a.csv", "line 1001: .*further left", id="margin"),
        ("0,1,2\n1,0,0\n", "a.csv", "line 1: value 3 is '2'"),
        ("#N/A,0,1\n1,0,0\n", "a.csv", "line 1: value 1"),
        ("NaN001\n1001\n", "a.txt", "line 1: value 1"),
        ("1x01\n1001\n", "a.txt", "line 1: value 2 is 'x'"),
        ("0.5\n1\n0\n", "a.txt", "line 1: value 1 is '0.5'"),
        ("1;0,5;1\n", "a.txt", "line 1: value 2 is '0,5'"),
        ("001 000\n", "a.txt", "line 1: value 1"),
        ("1,0,1\nand more\n1,0,1\n", "a.txt", "line 2"),
        ('v\n1\n""\n0\n', "a.csv", "line 3: the value is empty"),
        ("v\nabout 1\n0\n1\n", "a.csv", "line 2"),
        ("v\n１．０\n0\n1\n", "a.csv", "line 2"),
        ("a,b,c\n1,0,ok\n0,1,ok\n", "a.csv", "line 2: value 3 is 'ok'"),
        ("", "a.txt", "no row"),
        ("0,255,0\n0,1,0\n", "a.csv", "line 2: .*both 1 and 255"),
        ("x,255,255\n0,255,0\n", "a.csv", "line 1: value 1 is 'x'"),
        ("my grid\n2,0,1\n2,0,1\n2,1,1\n", "a.csv", "line 2: value 1 is '2'"),
        ("!c\n.O.\n.x.\n", "a.cells", "line 3: 'x'"),
        ("[M2] (golly 4)\n#R B3/S23\n.*$..*$***$\n", "a.mc", "macrocell.*save it as RLE"),
        (gzip.compress(b"[M2]\n", mtime=0), "a.mc.gz", "macrocell"),
        ("#Life 1.06\n0 1\n1 1\n1 0\n", "a.txt", "Life 1.06.*save it as RLE"),
        ("0 1\n1 1\n1 0\n", "a.lif", "1.06.*save it as RLE"),
        ('<?xml version="1.0"?>\n<svg></svg>', "a.svg", "SVG.*PNG"),
        (b"\0\0\0\x18ftypheic\0\0\0\0", "a.jpg", "HEIC"),
        (b"%PDF-1.7", "a.pdf", "PDF.*PNG"),
        (b"II*\0", "a.dng", "raw"),
        (gzip.compress(b"1,0,1\n" * 9, mtime=0)[:-9], "a.csv.gz", "gzip file is damaged"),
        (b"PK\x03\x04...", "a.xlsx", "save it as CSV"),
        ("hello", "a.png", "not an image"),
        ("3o!", "a.rle", "line 1: expected an RLE header"),
        ("x = 3, y = 1\n\noZo!", "a.rle", "line 3: 'Z'"),
        ("x = 3, y = 1\no12", "a.rle", "cut short"),
        ("x = 3, y = 1, rule = WireWorld\nABC!", "a.rle", "WireWorld"),
        ("#CXRLE Pos=1,0\nx = 3, y = 1, rule = Life:T3,3\n3o!", "a.rle", "outside its 3×3 grid"),
        ("#CXRLE Pos=0,-2\nx = 1, y = 1, rule = Life:T3,3\no!", "a.rle", "outside its 3×3 grid"),
        (pickle.dumps([0, 1]), "a.npy", "not a whole .npy"),
        (b"", "a.npy", "not a whole .npy"),
    ],
)
def test_refused(load, content, name, words):
    with pytest.raises(ValueError, match=words):
        load(content, name)


def png_header(width, height):
    def chunk(body):
        return struct.pack(">I", len(body) - 4) + body + struct.pack(">I", zlib.crc32(body))

    return (
        b"\x89PNG\r\n\x1a\n"
        + chunk(b"IHDR" + struct.pack(">II5B", width, height, 8, 0, 0, 0, 0))
        + chunk(b"IDAT")
    )


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (png_header(9000, 9000), "a.png"),
        (png_header(10**6, 10**6), "a.png"),
        ("x = 3, y = 3\n99999999999999999999o!", "a.rle"),
        ("x = 3, y = 3\n60000o60000$o!", "a.rle"),
        ("x = 100000, y = 100000\no!", "a.rle"),
        ("x = 3, y = 3, rule = Diffusion2D:T100000,100000\no!", "a.rle"),
        (None, "a.txt"),
        (None, "a.npy"),
    ],
)
def test_too_large_is_refused_before_memory_is_taken(tmp_path, content, name):
    path = tmp_path / name
    if name == "a.npy":
        np.lib.format.open_memmap(path, "w+", bool, (9000, 9000))
    else:
        with path.open("wb") as file:
            file.write(content.encode() if isinstance(content, str) else content or b"")
            file.truncate(None if content else 10**8)
    Image.init()
    tracemalloc.start()
    with pytest.raises(ValueError, match="over the limit"):
        dp.load_pattern(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 10**6


def grey(dark, light, dtype=np.uint8):
    return Image.fromarray(
        np.where(GRID if np.ndim(dark) == 0 else GRID[..., None], dark, light).astype(dtype)
    )


def with_palette(*colours):
    image = grey(1, 0)
    image.putpalette(colours)
    return image


@pytest.mark.parametrize(
    ("image", "name", "options"),
    [
        (grey(100, 160), "a.PNG", {}),
        (grey(0, 255).convert("1"), "a.bmp", {}),
        (grey(0, 255).convert("CMYK"), "a.tif", {}),
        (grey((0, 0, 255), (255, 255, 0)), "a.webp", {"lossless": True}),
        (grey((0, 0, 0, 255), (0, 0, 0, 0)), "a.png", {}),
        (grey((0, 200), (0, 60)), "a.png", {}),
        (grey((9, 9, 9), (0, 0, 0)), "a.png", {"transparency": (0, 0, 0)}),
        (with_palette(255, 255, 255, 0, 0, 0), "a.gif", {}),
        (with_palette(0, 0, 0, 9, 9, 9), "a.png", {"transparency": 0}),
        (grey(20_000, 50_000, np.uint16), "a.png", {}),
        (grey(20_000, 0, np.uint16), "a.png", {"transparency": 0}),
        (grey(20_000, 50_000, np.uint16), "a.pgm", {}),
        (grey(20_000, 50_000, ">u2"), "a.tif", {}),
        (grey(50_000, 20_000, np.uint16), "a.tif", {"tiffinfo": {262: 0}}),
        (grey(0.2, 0.9, np.float32), "a.tif", {}),
        (grey(0, 255), "no extension", {"format": "PNG"}),
    ],
)
def test_images_come_out_as_they_look(tmp_path, image, name, options):
    image.save(tmp_path / name, **options)
    assert np.array_equal(dp.load_pattern(tmp_path / name), GRID)


@pytest.mark.parametrize("name", ["photo.jpg", "scan.tif"])
def test_a_rotated_photo_and_scaling(tmp_path, name):
    exif = Image.Exif()
    exif[0x0112] = 6  # To be shown turned a quarter clockwise.
    upright = grey(0, 255).resize((64, 48), Image.Resampling.NEAREST)
    upright.transpose(Image.Transpose.ROTATE_90).save(tmp_path / name, exif=exif)
    assert np.array_equal(dp.load_pattern(tmp_path / name, size=4), GRID)
    assert np.array_equal(dp.load_pattern(tmp_path / name, size=(3, 8), invert=True), ~GRID.repeat(2, axis=1))


def test_inverting_leaves_the_transparent_empty(tmp_path):
    grey((255, 255, 255, 255), (255, 255, 255, 0)).save(tmp_path / "white.png")
    assert np.array_equal(dp.load_pattern(tmp_path / "white.png", invert=True), GRID)


def test_a_truncated_image(tmp_path, load):
    Image.effect_noise((64, 64), 99).save(tmp_path / "a.png")
    with pytest.raises(ValueError, match="damaged"):
        load((tmp_path / "a.png").read_bytes()[:1000], "a.png")


def test_npy(tmp_path):
    path = tmp_path / "a.npy"
    for array in (GRID, GRID.astype(">f4").T, np.stack([GRID] * 3), GRID * np.uint8(255)):
        np.save(path, array)
        assert np.array_equal(dp.load_pattern(path), array != 0)
    for array, words in [
        (GRID * 2, "got 2"),
        (np.array([0, 1, 255]), "got 1"),
        (GRID.astype(object), "never loaded"),
        (np.array(1), "axes"),
    ]:
        np.save(path, array)
        with pytest.raises(ValueError, match=words):
            dp.load_pattern(path)


TEXT = [*"0011,,;\t \n\n\r\"'.#|-e2x\0é", "1,0", "0.0", "true"]
RLE = [*"bo.AG$!019 \n#pZ-", "99999999", "#CXRLE Pos=-1,-1\n"]
HEADERS = [
    "",
    "x=3,y=2\n",
    "x=0,y=0,rule=Diffusion2D:T4,3\n",
    "#CXRLE Pos=0,0\nx=1,y=1,rule=a:P9,0\n",
    "x=1,y=",
]


def soup(tokens):
    return st.lists(st.sampled_from(tokens), max_size=30).map("".join)


@settings(seeded, max_examples=1000)
@given(
    st.one_of(
        soup(TEXT), st.tuples(st.sampled_from(HEADERS), soup(RLE)).map("".join), st.binary(max_size=30)
    ),
    st.sampled_from(["a.txt", "a.rle"]),
)
@pytest.mark.filterwarnings("ignore:.* ends early")
def test_a_pattern_or_a_value_error(load, content, name):
    try:
        pattern = load(content, name)
    except ValueError as error:
        assert str(error).startswith(name)
    else:
        assert pattern.dtype == bool and pattern.size and pattern.ndim in (1, 2)


@seeded
@given(
    st.sampled_from([",", ";", "\t", " ", ""]), st.integers(0, 11), st.sampled_from([*"2x?-O", "0.5", "NaN"])
)
def test_one_stray_value_is_always_reported_with_its_line(load, separator, place, stray):
    cells = GRID.astype(int).astype(object)
    cells.flat[place] = stray
    with pytest.raises(ValueError, match=f"line {place // 4 + 1}"):
        load("\n".join(separator.join(map(str, row)) for row in cells))


def test_the_limit_holds_after_unpacking(load):
    megabyte = gzip.compress(b" " * 10**6)  # Several gzip files in a row are one gzip file.
    with pytest.raises(ValueError, match="over the limit of 64,000,000 bytes"):
        load(gzip.compress(b"x = 3, y = 3\n") + 65 * megabyte, "a.rle.gz")


def test_a_title_above_two_rows_does_not_make_their_first_column_a_numbering(load):
    assert load("two words\n0 1 1\n1 0 1\n").tolist() == [[0, 1, 1], [1, 0, 1]]


@pytest.mark.parametrize(
    ("shape", "expected"),
    [((6, 8), (6, 8)), ((20, 40), (5, 10)), ((40,), (10,)), ((12, 12, 12), (12, 12, 12))],
)
def test_only_shrink_leaves_a_small_or_3d_pattern_alone(tmp_path, shape, expected):
    np.save(tmp_path / "a.npy", np.ones(shape))
    pattern = read_pattern(tmp_path / "a.npy", 10, invert=False, dither=False, layers=False, only_shrink=True)
    assert pattern.particles.shape == expected


def test_blank_lines_are_rows_of_a_cells_file(load):
    assert load("!c\nO\n\n..O\n", "a.cells").tolist() == [[1, 0, 0], [0, 0, 0], [0, 0, 1]]


@pytest.mark.parametrize("piece", [1, 2, 3, 7])
def test_a_piece_may_end_anywhere(load, tmp_path, monkeypatch, piece):
    for constant in ("reading._PIECE", "rle_runs._PIECE", "grid_rows._LONG_LINE"):
        monkeypatch.setattr(f"diffpaper._files.{constant}", piece)
    y = np.random.default_rng(0).integers(8, size=(5, 4)).repeat([1, 2, 13, 120], axis=1)
    y[2] = 0
    dp.golly.write_rle(tmp_path / "a.rle", y)
    assert np.array_equal(dp.golly.read_rle(tmp_path / "a.rle"), y)
    for separator in (",", " "):
        assert np.array_equal(load(spelt(separator)), GRID)
    with pytest.raises(ValueError, match="line 4: value 1 is '7'"):
        load(spelt() + "7")
    with pytest.raises(ValueError, match="line 12: '13Z'"):
        load("x = 1, y = 1\n" + "o$\n" * 10 + "13Z", "a.rle")


@pytest.mark.slow
def test_files_that_are_read_in_several_pieces(load, tmp_path):
    y = np.random.default_rng(0).integers(8, size=(1100, 1300)) * (np.arange(1300) % 100 < 88)
    dp.golly.write_rle(tmp_path / "a.rle", y)
    assert np.array_equal(dp.golly.read_rle(tmp_path / "a.rle"), y)
    cells = list(map(str, (y % 2).ravel()[:700_000].tolist()))
    for separator in ("\n", ",", " "):
        assert np.array_equal(load(separator.join(cells)), (y % 2).ravel()[:700_000])
    with pytest.raises(ValueError, match="line 700001: value 1 is '7'"):
        load("\n".join([*cells, "7"]))
    with pytest.raises(ValueError, match="line 600002: '3Z'"):
        load("x = 1, y = 1\n" + "o$\n" * 600_000 + "3Z", "a.rle")
