"""Particles from a file of any kind that people have."""

import re
from collections.abc import Iterator
from pathlib import Path
from tokenize import TokenError
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import _checks
from . import DATA, rle
from .grid import read_grid
from .image import read_ink
from .ink import to_particles
from .reading import check_size, naming, read_text, split
from .writing import StrPath

Size = int | tuple[int, ...] | None


class Pattern(NamedTuple):
    particles: NDArray[np.bool_]
    had_low_bits: bool


def load_pattern(
    path: StrPath,
    *,
    invert: bool = False,
    size: Size = None,
    dither: bool = False,
    layers: bool = False,
    threshold: float | None = None,
) -> NDArray[np.bool_]:
    """The particles in an image (dark is a particle), a text grid of 0 and 1, an .npy, RLE or .cells file.

    One row or one column gives a 1D pattern. `invert` swaps particles and holes, though what is transparent
    stays empty. `size` scales the pattern: a number is its longest side, and a tuple is its shape. `dither`
    reads a grey as the chance of a particle, and `layers` an image's pages as a 3D pattern.
    """
    pattern = read_pattern(Path(path), size, invert=invert, dither=dither, layers=layers, threshold=threshold)
    return pattern.particles


def ca_letters(*, invert: bool = False, size: Size = None) -> NDArray[np.bool_]:
    """The letters "CA" of Figure 5, on 250×250 sites unless `size` says otherwise."""
    return load_pattern(DATA / "ca.png", invert=invert, size=size)


def read_pattern(
    path: Path,
    size: Size,
    *,
    invert: bool,
    dither: bool,
    layers: bool,
    threshold: float | None = None,
    only_shrink: bool = False,
) -> Pattern:
    """With `only_shrink`, a pattern that is smaller than `size`, or in 3D, stays as it is."""
    sides = () if size is None else tuple(_checks.as_whole_number("size", side, 1) for side in np.ravel(size))
    with naming(path):
        ink, had_low_bits = _ink(path, invert, layers, bool(sides))
        if not ink.size:
            raise ValueError("the pattern has no sites")
        ink = np.atleast_1d(ink.squeeze())
        if size is None or (only_shrink and (max(ink.shape) <= sides[0] or ink.ndim == 3)):
            sides = ink.shape
        elif not np.ndim(size):
            sides = tuple(max(1, round(side * sides[0] / max(ink.shape))) for side in ink.shape)
        if sides != ink.shape and (ink.ndim > 2 or len(sides) != ink.ndim):
            raise ValueError(f"cannot scale shape {ink.shape} to size {sides}: both must be 1D, or both 2D")
        check_size(sides)
        return Pattern(to_particles(ink, sides, dither, threshold, path.name), had_low_bits)


def _ink(path: Path, invert: bool, layers: bool, scaled: bool) -> tuple[NDArray[Any], bool]:
    """How much of each site is particle, from 0 to 255, and whether the file held whole states."""
    suffix, whole_states = Path(path.name.lower().removesuffix(".gz")).suffix, False
    if suffix == ".npy":
        particles = _from_npy(path)
    elif (
        suffix not in (".txt", ".csv", ".tsv", ".rle")
        and (ink := read_ink(path, invert, layers, scaled)) is not None
    ):
        return ink, False
    elif rle.has_header(text := read_text(path)) or suffix == ".rle":
        particles, whole_states = _from_rle(text)
    elif suffix in (".lif", ".life"):  # Its coordinates could pass for a grid.
        raise ValueError("this is the Life 1.05 or 1.06 format, which is not read here: save it as RLE")
    elif re.search(r"^[.O*]+\s*?$", text, re.MULTILINE) and (
        suffix == ".cells" or not _NOT_CELLS.search(text)
    ):
        particles = _from_cells(text)
    else:
        particles = read_grid(text)
    return np.uint8(255) * (~particles if invert else particles), whole_states


def _from_npy(path: Path) -> NDArray[np.bool_]:
    try:  # Mapping reads only the header, and never unpickles.
        array = np.lib.format.open_memmap(path, mode="r")
    except (ValueError, OverflowError, SyntaxError, TokenError) as error:
        raise ValueError(
            f"not a whole .npy file of numbers (pickled objects are never loaded): {error}"
        ) from None
    if array.dtype.kind not in "biuf" or not 1 <= array.ndim <= 3:
        raise ValueError(
            f"the array must hold numbers on 1 to 3 axes, got {array.dtype} of shape {array.shape}"
        )
    check_size(array.shape)
    one = 255 if array.size and array.max() == 255 else 1
    _checks.require_all("the values", array, (array == 0) | (array == one), "0 or 1 (or else 0 or 255)")
    return np.array(array, bool, order="C")


def _from_rle(text: str) -> tuple[NDArray[np.bool_], bool]:
    pattern = rle.decode(text)
    if pattern.is_ours:
        return pattern.states >= 4, True
    if pattern.states.max(initial=0) > 1:
        raise ValueError(
            f"it has over two states and its rule is {pattern.rule[:40]!r}, not {rle.RULE}, "
            "so which states are particles is unknown"
        )
    return pattern.states == 1, False


_NOT_CELLS = re.compile(r"^(?![^\S\n]*!)[.O*]*+(?![^\S\n]*$)", re.MULTILINE)


def _from_cells(text: str) -> NDArray[np.bool_]:
    """Life's plaintext format: ! begins a comment, and dead cells may be left off the end of a row."""
    if stray := _NOT_CELLS.search(text):
        line = text.count("\n", 0, stray.end()) + 1
        raise ValueError(f"line {line}: {text[stray.end()]!r} is neither . nor O")

    def rows() -> Iterator[str]:
        return (row.strip() for row in split(text.rstrip(), "\n") if "!" not in row)

    width, cells = max(map(len, rows())), bytearray()
    check_size((sum(1 for _ in rows()), width))
    for row in rows():
        cells += row.ljust(width, ".").encode()
    return np.frombuffer(cells, np.uint8).reshape(-1, width) != ord(".")
