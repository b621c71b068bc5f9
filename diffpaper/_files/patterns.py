"""Particles from a file of any kind that people have."""

from collections.abc import Callable
from pathlib import Path
from tokenize import TokenError

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from .. import _checks
from . import DATA, rle
from .grid import read_grid
from .image import read_ink
from .reading import check_size, naming, read_lines
from .writing import StrPath

Size = int | tuple[int, ...] | None


def load_pattern(path: StrPath, *, invert: bool = False, size: Size = None) -> NDArray[np.bool_]:
    """The particles in an image (dark is a particle), a text grid of 0 and 1, an .npy or an RLE file.

    One row or one column gives a 1D pattern. `invert` swaps particles and holes, though what is transparent
    stays empty. `size` scales the pattern: a number is its longest side, and a tuple is its shape.
    """
    path = Path(path)
    if size is not None:
        sides = tuple(_checks.whole("size", side, 1) for side in np.ravel(size))
        size = sides if np.ndim(size) else sides[0]
    return _load(path, invert, lambda _: size)


def load_within(path: Path, invert: bool, side: int) -> NDArray[np.bool_]:
    """The pattern, scaled down if it has a longer side than this. One in 3D stays as it is."""
    return _load(path, invert, lambda shape: side if max(shape) > side and len(shape) < 3 else None)


def ca_letters(*, invert: bool = False, size: Size = None) -> NDArray[np.bool_]:
    """The letters "CA" of Figure 5, on 250×250 sites unless `size` says otherwise."""
    return load_pattern(DATA / "ca.png", invert=invert, size=size)


def _load(path: Path, invert: bool, size_for: Callable[[tuple[int, ...]], Size]) -> NDArray[np.bool_]:
    with naming(path):
        ink = _ink(path, invert)
        if not ink.size:
            raise ValueError("the pattern has no sites")
        ink = np.atleast_1d(ink.squeeze())
        size = size_for(ink.shape)
        return (ink if size is None else _scale(ink, size)) >= 128


def _ink(path: Path, invert: bool) -> NDArray[np.uint8]:
    """How much of each site is particle, from 0 to 255."""
    suffix = path.suffix.lower()
    if suffix == ".npy":
        particles = _from_npy(path)
    elif suffix not in (".txt", ".csv", ".tsv", ".rle") and (ink := read_ink(path, invert)) is not None:
        return ink
    else:
        lines = read_lines(path)
        particles = _from_rle(lines) if suffix == ".rle" or rle.has_header(lines) else read_grid(lines)
    return np.uint8(255) * (~particles if invert else particles)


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
    _checks.require("the values", array, (array == 0) | (array == 1), "0 or 1")
    return np.array(array, bool, order="C")


def _from_rle(lines: list[str]) -> NDArray[np.bool_]:
    pattern = rle.decode(lines)
    if pattern.is_ours:
        return pattern.states >= 4
    if pattern.states.max(initial=0) > 1:
        raise ValueError(
            f"it has over two states and its rule is {pattern.rule[:40]!r}, not {rle.RULE}, "
            "so which states are particles is unknown"
        )
    return pattern.states == 1


def _scale(ink: NDArray[np.uint8], size: int | tuple[int, ...]) -> NDArray[np.uint8]:
    if isinstance(size, int):
        size = tuple(max(1, round(side * size / max(ink.shape))) for side in ink.shape)
    if size == ink.shape:
        return ink
    if ink.ndim > 2 or len(size) != ink.ndim:
        raise ValueError(f"cannot scale shape {ink.shape} to size {size}: both must be 1D, or both 2D")
    check_size(size)
    rows, columns = (1, *size)[-2:]
    return np.asarray(
        Image.fromarray(np.atleast_2d(ink)).resize((columns, rows), Image.Resampling.BOX)
    ).reshape(size)
