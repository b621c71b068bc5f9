"""Other ways to run the same rule. A `*_bar` takes states `[run, site]` and gives the final counts."""

import ctypes
import subprocess
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from numba import njit
from numpy.typing import NDArray

import diffpaper as dp
from diffpaper import _rule

States = NDArray[np.uint8]
TABLE_1D = dp.rule_table(1).ravel()
TABLE_2D = dp.rule_table(2).ravel()


def numpy_bar(y: States, steps: int) -> NDArray[Any]:
    for _ in range(steps):
        y = TABLE_1D.take(16 * np.roll(y, 1, axis=1) + 4 * y + np.roll(y, -1, axis=1))
        y[:, 0] |= 2
        y[:, -1] &= 1
    return (y >> 1).sum(axis=0)


@njit
def numba_bar(starts: States, steps: int) -> NDArray[Any]:
    length = starts.shape[1]
    counts = np.zeros(length, np.int64)
    y = np.zeros(length + 2, np.uint8)
    new = np.zeros(length + 2, np.uint8)
    for start in starts:
        y[1:-1] = start
        for _ in range(steps):
            y[0] = y[-2]
            y[-1] = y[1]
            for i in range(length):
                new[i + 1] = TABLE_1D[16 * y[i] + 4 * y[i + 1] + y[i + 2]]
            new[1] |= 2
            new[-2] &= 1
            y, new = new, y
        counts += y[1:-1] >> 1
    return counts


def cellpylib_bar(starts: States, steps: int) -> NDArray[Any]:
    import cellpylib

    # Its memo does not know the site, so the two ends carry marks: 4 for the source and 8 for the sink.
    def rule(cells: NDArray[Any], *_: int) -> int:
        left, centre, right = cells & 3
        y = int(TABLE_1D[16 * left + 4 * centre + right])
        mark = int(cells[1] & 12)
        return mark | (y | 2 if mark == 4 else y & 1 if mark == 8 else y)

    marked = starts.astype(int) + [4, *[0] * (starts.shape[1] - 2), 8]
    return np.sum(
        [cellpylib.evolve(y[None], steps + 1, rule, memoize=True)[-1] >> 1 & 1 for y in marked], axis=0
    )


def c_bar(starts: States, steps: int, folder: Path) -> Callable[[], NDArray[Any]]:
    """Compile, and pack the runs. Neither is timed."""
    source = Path(__file__).with_name("bar.c")
    compiled = folder / "bar.so"
    subprocess.run(["cc", "-O3", "-march=native", "-shared", "-fPIC", source, "-o", compiled], check=True)
    library = ctypes.CDLL(str(compiled))
    bar = library.bar
    bar.argtypes = [ctypes.c_void_p, *[ctypes.c_long] * 3]
    runs_in_tile = ctypes.c_int.in_dll(library, "runs_in_tile").value

    runs, length = starts.shape
    padded = np.pad(starts, ((0, -runs % runs_in_tile), (0, 0)))
    tiles = padded.reshape(-1, runs_in_tile, length).transpose(0, 2, 1)  # [tile, site, run]
    packed = np.packbits(np.stack([tiles >> 1, tiles & 1], axis=1), axis=-1)

    def run() -> NDArray[Any]:
        data = packed.copy(order="C")
        bar(data.ctypes.data, len(data), length, steps)
        return np.hstack(list(np.unpackbits(data[:, 0], axis=-1)))[:, :runs].sum(axis=1)

    return run


@njit
def numba_torus(start: States, steps: int) -> States:
    rows, columns = start.shape
    y = np.zeros((rows + 2, columns + 2), np.uint8)
    new = np.zeros((rows + 2, columns + 2), np.uint8)
    y[1:-1, 1:-1] = start
    for _ in range(steps):
        for j in range(columns + 2):
            y[0, j] = y[-2, j]
            y[-1, j] = y[1, j]
        for i in range(rows):
            above = y[i]
            here = y[i + 1]
            below = y[i + 2]
            out = new[i + 1]
            here[0] = here[-2]
            here[-1] = here[1]
            for j in range(columns):
                case = 4096 * here[j + 1] + 512 * above[j + 1] + 64 * here[j + 2] + 8 * below[j + 1] + here[j]
                out[j + 1] = TABLE_2D[case]
        y, new = new, y
    return y[1:-1, 1:-1]


def numpy_crystal(y: States, crystal: NDArray[np.bool_], steps: int) -> tuple[Any, Any]:
    """The loop of the recipe "Grow a crystal", on the whole torus, with the rule in plain NumPy."""
    for _ in range(steps):
        touches = np.roll(crystal, 1, 0) | np.roll(crystal, -1, 0)
        touches |= np.roll(crystal, 1, 1) | np.roll(crystal, -1, 1)
        crystal = crystal | (touches & (y >= 4))
        y = _rule.step(y, walls=crystal)
    return y, crystal
