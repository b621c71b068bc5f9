"""The time and memory that the worst files within the limits take to read, and a long GIF to write."""

from __future__ import annotations

import gzip
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from PIL import Image

BYTES = 63_900_000
SIDE = 8000
PEAK = "; print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"  # Linux only.


@dataclass(frozen=True)
class Case:
    make: Callable[[Path], object]  # Writes the file.
    options: str = ""  # For `load_pattern`.


def repeated(unit: bytes, start: bytes = b"", end: bytes = b"") -> Callable[[Path], object]:
    return lambda path: path.write_bytes(start + unit * (BYTES // len(unit)) + end)


def numbered(path: Path) -> None:
    path.write_bytes(b",s\n" + b"".join(b"%d,%d\n" % (n, n % 2) for n in range(6_400_000)))


def narrow(path: Path) -> None:
    """Short lines, nearly all different."""
    cells = np.random.default_rng(0).integers(ord("0"), ord("2"), (BYTES // 21, 21), np.uint8)
    cells[:, -1] = ord("\n")
    cells.tofile(path)


def image(mode: str, size: tuple[int, int] = (SIDE, SIDE)) -> Callable[[Path], object]:
    """A dark gradient, which mid-grey does not divide. In floats it is nearly all 0, with an edge of 1."""
    divisor = 255 if mode == "F" else 2
    gradient = Image.linear_gradient("L").point(lambda value: value // divisor)
    return lambda path: gradient.resize(size).convert(mode).save(path)


def maze(path: Path) -> None:
    """A photo of 12 megapixels, with noise, of dark lines on grey paper."""
    greys = np.random.default_rng(0).integers(170, 190, (3000, 4000), np.uint8)
    for offset in range(12):
        greys[offset::250, :3700] = 40
    Image.fromarray(greys).convert("RGB").save(path, quality=90)


def dense(path: Path) -> None:
    """An RLE in which every run is one cell long."""
    row = b"AG" * 3950 + b"$\n"
    path.write_bytes(gzip.compress(b"x = 7900, y = 7900, rule = Diffusion2D\n" + row * 7900 + b"!"))


FILES = {
    "column.csv": Case(repeated(b"0\n1\n")),
    "row.csv": Case(repeated(b"0, 1, ")),
    "unseparated.txt": Case(repeated(b"01")),
    "square.csv": Case(repeated(b"0,1," * 2999 + b"0,1\n")),
    "numbered.csv": Case(numbered),
    "narrow.txt": Case(narrow),
    "column.cells": Case(repeated(b".\nO\n")),
    "dense.rle.gz": Case(dense),
    "column.rle": Case(repeated(b"o$\n", b"x = 1, y = 1\n", b"!")),
    "rgba.png": Case(image("RGBA")),
    "rgba.webp": Case(image("RGBA"), "dither=True"),
    "deep.png": Case(image("I;16")),
    "float.tif": Case(image("F"), "dither=True"),
    "phone.jpg": Case(image("RGB", (16320, 12240)), "size=250, dither=True"),
}


def measure(name: str, code: str) -> None:
    start = time.perf_counter()
    output = subprocess.check_output([sys.executable, "-c", f"import diffpaper as dp; {code}{PEAK}"])
    print(f"  {name:18}{time.perf_counter() - start:6.1f} s{int(output) / 1e6:6.2f} GB", flush=True)


if __name__ == "__main__":
    print("Files at the limits (target: 60 s and 2 GB)")
    with tempfile.TemporaryDirectory() as folder:
        for name, case in FILES.items():
            path = Path(folder, name)
            case.make(path)
            measure(name, f"dp.load_pattern({str(path)!r}, {case.options})")
        orbit = "dp.evolve(dp.initial_state(dp.ca_letters(size=50), seed=0), 8000)"
        measure("8,001-frame GIF", f"dp.save_orbit({orbit}, {folder!r} + '/long.gif')")

        print("The walls of a maze (target: 3 s and 0.5 GB)")
        maze(Path(folder, "maze.jpg"))
        measure("12 megapixels", f"dp.load_walls({folder!r} + '/maze.jpg')")
