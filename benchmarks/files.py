"""The time and memory that the worst files within the limits take to read, and a long GIF to write."""

import gzip
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from PIL import Image

BYTES, SIDE = 63_900_000, 8000
PEAK = "; print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"  # Linux only.


def repeated(unit: bytes, start: bytes = b"") -> Callable[[Path], object]:
    return lambda path: path.write_bytes(start + unit * (BYTES // len(unit)))


def numbered(path: Path) -> None:
    path.write_bytes(b",s\n" + b"".join(b"%d,%d\n" % (n, n % 2) for n in range(6_400_000)))


def narrow(path: Path) -> None:
    """Short lines, nearly all different."""
    cells = np.random.default_rng(0).integers(ord("0"), ord("2"), (BYTES // 21, 21), np.uint8)
    cells[:, -1] = ord("\n")
    cells.tofile(path)


def image(mode: str, size: tuple[int, int] = (SIDE, SIDE)) -> Callable[[Path], object]:
    gradient = Image.linear_gradient("L").point(lambda value: value // 2 if mode != "F" else value // 255)
    return lambda path: gradient.resize(size).convert(mode).save(path)


DENSE = b"x = 7900, y = 7900, rule = Diffusion2D\n" + (b"AG" * 3950 + b"$\n") * 7900 + b"!"
FILES: dict[str, tuple[Callable[[Path], object], str]] = {
    "column.csv": (repeated(b"0\n1\n"), ""),
    "row.csv": (repeated(b"0, 1, "), ""),
    "unseparated.txt": (repeated(b"01"), ""),
    "square.csv": (repeated(b"0,1," * 2999 + b"0,1\n"), ""),
    "numbered.csv": (numbered, ""),
    "narrow.txt": (narrow, ""),
    "column.cells": (repeated(b".\nO\n"), ""),
    "dense.rle.gz": (lambda path: path.write_bytes(gzip.compress(DENSE)), ""),
    "column.rle": (repeated(b"o$\n", b"x = 1, y = 1\n"), ""),
    "rgba.png": (image("RGBA"), ""),
    "rgba.webp": (image("RGBA"), "dither=True"),
    "deep.png": (image("I;16"), ""),
    "float.tif": (image("F"), "dither=True"),
    "phone.jpg": (image("RGB", (16320, 12240)), "size=250, dither=True"),
}


def measure(name: str, code: str) -> None:
    start = time.perf_counter()
    output = subprocess.check_output([sys.executable, "-c", f"import diffpaper as dp; {code}{PEAK}"])
    print(f"  {name:18}{time.perf_counter() - start:6.1f} s{int(output) / 1e6:6.2f} GB", flush=True)


if __name__ == "__main__":
    print("Files at the limits (target: 60 s and 2 GB)")
    with tempfile.TemporaryDirectory() as folder:
        for name, (make, options) in FILES.items():
            make(path := Path(folder, name))
            measure(name, f"dp.load_pattern({str(path)!r}, {options})")
        orbit = "dp.evolve(dp.initial_state(dp.ca_letters(size=50)), 8000)"
        measure("8,001-frame GIF", f"dp.save_orbit({orbit}, {folder!r} + '/long.gif')")
