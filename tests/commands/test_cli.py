"""`diffpaper run` and `diffpaper golly`, and the files that they write."""

import io
import os
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image, ImageSequence

import diffpaper as dp
from diffpaper._commands.cli import main
from diffpaper._shared.paths import DATA
from diffpaper._shared.writing import atomic
from tests.support import splitmix64

GRID = np.pad(np.ones((8, 12), int), 16)


@pytest.fixture(autouse=True)
def patterns(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.savetxt("grid.csv", GRID, "%d", ",")
    np.savetxt("row.txt", GRID[20], "%d")
    np.save("cube.npy", np.stack([GRID] * 3))
    dp.golly.write_rle("life.rle", 4 * GRID)


def run(line):
    try:
        return main(line.split())
    except SystemExit as stop:
        return stop.code


def test_npz():
    assert run("run grid.csv --steps 1e2 --every 40 --seed 7 --out new/é.NPZ") == 0
    saved = np.load("new/é.NPZ")
    orbit = dp.evolve(dp.initial_state(GRID, seed=7), 100, every=40)
    assert saved.files == ["times", "states"]
    assert saved["times"].tolist() == [0, 40, 80, 100] and (saved["states"] == orbit.states).all()


def test_gif_shows_the_orbit_with_a_stride_of_its_own():
    assert run("run grid.csv --steps 1000 --out a.gif") == 0
    frames = [
        np.asarray(frame.convert("L"))[::9, ::9] < 128
        for frame in ImageSequence.Iterator(Image.open("a.gif"))
    ]
    assert np.array_equal(frames, dp.evolve(dp.initial_state(GRID, seed=0), 1000, every=10).particles)


@pytest.mark.parametrize("pattern", ["row.txt", "grid.csv", "cube.npy"])
@pytest.mark.parametrize("out", ["a.png", "a.gif"])
@pytest.mark.parametrize("steps", [0, 33])
def test_pictures_in_every_dimension(pattern, out, steps):
    assert run(f"run {pattern} --steps {steps} --out {out}") == 0
    image = Image.open(out)
    red, _, blue = np.asarray(image.convert("RGB"), int).T
    assert image.format.lower() == out[2:] and (blue - red > 100).any()


def test_golly():
    assert run("golly --out g") == run("golly grid.csv --out g --invert") == 0
    assert Path("g/Diffusion2D.rule").read_bytes() == (DATA / "Diffusion2D.rule").read_bytes()
    assert (dp.golly.read_rle("g/CA.rle") == dp.initial_state(dp.ca_letters(), seed=0)).all()
    assert (dp.load_pattern("g/grid.rle") == 1 - GRID).all()


def test_golly_takes_its_low_bits_from_the_seed():
    assert run("golly grid.csv --out g --seed 7") == 0
    X = [splitmix64(7, 0, 0, 0, 0, site) & 1 for site in range(GRID.size)]
    assert (dp.golly.read_rle("g/grid.rle") & 1).ravel().tolist() == X


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("", "required"),
        ("figures 6", "figures 1 to 5"),
        ("run nowhere.png --steps 5 --out a.gif", "nowhere.png: No such file"),
        ("run . --steps 5 --out a.gif", "directory"),
        ("run grid.csv --steps -5 --out a.gif", "--steps"),
        ("run grid.csv --steps many --out a.gif", "--steps"),
        ("run grid.csv --steps 5 --every 0 --out a.gif", "every"),
        ("run grid.csv --steps 5 --out a.mp4", ".gif, .png or .npz"),
        ("run grid.csv --steps 5 --out row.txt/a.gif", "it is a file"),
        ("run grid.csv --steps 5 --size 2 --out a.gif", "3 sites"),
        ("run grid.csv --steps 1e9 --every 1 --out a.npz", "memory limit"),
        ("golly row.txt --out g", "2D"),
        ("golly life.rle --out .", "replace the pattern itself"),
    ],
)
@pytest.mark.filterwarnings("error")
def test_a_mistake_gets_one_line_and_no_file(capsys, line, words):
    before = os.listdir()
    assert run(line) != 0
    (message,) = capsys.readouterr().err.splitlines()
    assert words in message
    assert os.listdir() == before


def test_version(capsys):
    assert run("--version") == 0
    assert capsys.readouterr().out == f"diffpaper {dp.__version__}\n"


def test_an_interrupted_write_keeps_the_old_file():
    before = os.listdir(), Path("row.txt").read_bytes()
    with pytest.raises(KeyboardInterrupt), atomic("row.txt") as file:
        file.write(b"half")
        raise KeyboardInterrupt
    assert (os.listdir(), Path("row.txt").read_bytes()) == before


def test_going_on_from_a_saved_orbit():
    assert run("run grid.csv --steps 13 --seed 4 --out a.npz") == run("run a.npz --steps 20 --out b.npz") == 0
    saved = dp.load_result("b.npz")
    assert saved.times[[0, -1]].tolist() == [13, 33]
    assert np.array_equal(saved.states[-1], dp.evolve(dp.initial_state(GRID, seed=4), 33).states[-1])
    assert run("run a.npz --steps 1 --seed 1 --out c.npz") == run("run a.npz --steps 1 --out a.npz") == 1


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("run life.rle --steps 1 --out a.npz", "low bits in life.rle are replaced"),
        ("run line.png --steps 1 --out a.gif", "try --size 250"),
        ("run line.png --steps 1 --size 100 --out a.gif", "--dither"),
        ("golly pages.tif --out g", "--layers"),
        ("run line.png --steps 1 --size 100 --dither --out a.gif", None),
        ("run pages.tif --steps 1 --layers --out a.npz", None),
    ],
)
def test_a_warning_is_one_line(capsys, line, words):
    Image.fromarray(~np.eye(1100, dtype=bool)).save("line.png")
    page = Image.fromarray(GRID == 0)
    page.save("pages.tif", save_all=True, append_images=[page, page])
    assert run(line) == 0
    lines = capsys.readouterr().err.splitlines()
    assert [line.startswith("diffpaper: warning: ") and words in line for line in lines] == [True] * bool(
        words
    )


@pytest.mark.parametrize("code_page", ["cp1251", "ascii"])
def test_output_to_a_pipe_in_any_code_page(monkeypatch, code_page):
    pipe = io.TextIOWrapper(io.BytesIO(), code_page)
    monkeypatch.setattr(sys, "stdout", pipe)
    monkeypatch.setattr(sys, "stderr", pipe)
    for command in ("", "figures", "lab", "run", "golly"):
        assert run(f"{command} --help") == 0
    assert run("run grid.csv --steps 1 --out 扩ś.npz") == run("golly grid.csv --out 散") == 0
    assert run("run 无.png --steps 1 --out a.npz") == 1
    pipe.seek(0)
    assert r"Wrote \u6269\u015b.npz" in pipe.read()


@pytest.mark.parametrize(
    ("settings", "lost"),
    [
        ({"seed": 3}, None),
        ({"driver": 90}, "cannot follow its driver 90:"),
        ({"driver": "random", "seed": 0, "sinks": 0}, "cannot follow its driver 'random' or its sinks:"),
        ({"sources": 0}, "cannot follow its sources:"),
        ({"walls": 0}, "cannot follow its walls:"),
    ],
)
@pytest.mark.filterwarnings("ignore:without driver")
def test_golly_says_which_settings_it_will_not_follow(capsys, settings, lost):
    orbit = dp.evolve(dp.initial_state(GRID, seed=0), 3, **settings)
    dp.save_orbit(orbit, "a.npz")
    assert run("golly a.npz --out g") == 0
    assert [lost in line for line in capsys.readouterr().err.splitlines()] == [True] * bool(lost)
    assert np.array_equal(dp.golly.read_rle("g/a.rle"), orbit.states[-1])
