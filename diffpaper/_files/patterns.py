"""Particles from a file of any kind that people have."""

from __future__ import annotations

import reprlib
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._shared import checks
from .._shared.paths import DATA, StrPath, as_path
from .life import is_plaintext, read_plaintext, rle
from .pictures import FULL, ONE_PAGE, Ink, Reading, Shape, find_fault, read_image
from .reading import check_size, naming, read_text
from .tables import read_grid, read_npy

Size = int | tuple[int, ...] | None

_NEVER_IMAGES = (".npy", ".txt", ".csv", ".tsv", ".rle")


class Pattern(NamedTuple):
    particles: NDArray[np.bool_]
    had_low_bits: bool  # Whether the file held whole states, of which only the particles were kept.


def load_pattern(
    path: StrPath,
    *,
    invert: bool = False,
    size: Size = None,
    dither: bool = False,
    layers: bool = False,
    threshold: float | None = None,
) -> NDArray[np.bool_]:
    """Read a pattern of particles from an image, a grid of 0 and 1, or an .npy, RLE or .cells file.

    In an image, the dark parts are the particles. The *ink* of a pixel runs from 0 for white or transparent
    to 1 for black. In the other formats a 1, or a live cell, has the ink 1. The page docs/formats.md
    describes each format.

    Parameters
    ----------
    path : str or path
        The file to read.
    invert : bool, default False
        Take the light parts, or the 0s, as the particles. What is transparent stays empty.
    size : int or tuple of int, optional
        Scale a 1D or 2D pattern. A number is the length of its longest side, and a tuple is its whole
        shape, such as (rows, columns). Each site gets the mean ink of the pixels that it covers.
    dither : bool, default False
        Read the ink as the chance of a particle. This keeps the tones of a photo, and thin lines.
        The same file always gives the same pattern.
    layers : bool, default False
        Read the pages of a TIFF, or the frames of an animation, as the layers of a 3D pattern.
    threshold : float from 0 to 1, optional
        A site is a particle if it has more ink than this. By default the cut is at mid-grey, or between
        the picture's own greys if mid-grey would leave the lattice wholly empty or full. With `dither`,
        the threshold first turns each pixel black or white, and that picture is scaled and dithered.

    Returns
    -------
    ndarray of bool
        True where there is a particle. The shape is (rows, columns), or (sites,) for a single row or
        column, or (layers, rows, columns). Pass it to `initial_state` or `ensemble`.

    Raises
    ------
    ValueError
        If the file cannot be read as a pattern. The message names the file and the cause.

    Warns
    -----
    UserWarning
        If a part of the picture is probably lost, or if the shape is probably not the one that was meant.
        The message names the remedy, such as a `threshold` to try.

    Examples
    --------
    >>> import diffpaper as dp
    >>> import numpy as np
    >>> np.savetxt("glider.csv", [[0, 1, 0], [0, 0, 1], [1, 1, 1]], fmt="%d", delimiter=",")
    >>> dp.load_pattern("glider.csv").astype(int)
    array([[0, 1, 0],
           [0, 0, 1],
           [1, 1, 1]])

    A picture of four pixels, from black to white. A low threshold takes the light grey too:

    >>> from PIL import Image
    >>> Image.fromarray(np.array([[0, 85, 170, 255]], np.uint8)).save("greys.png")
    >>> dp.load_pattern("greys.png").astype(int)
    array([1, 1, 0, 0])
    >>> dp.load_pattern("greys.png", threshold=0.2).astype(int)
    array([1, 1, 1, 0])
    """
    pattern = read_pattern(
        as_path(path), size, invert=invert, dither=dither, layers=layers, threshold=threshold
    )
    return pattern.particles


def ca_letters(*, invert: bool = False, size: Size = None) -> NDArray[np.bool_]:
    """The letters "CA" of the paper's Figure 5, as a pattern of particles.

    Parameters
    ----------
    invert : bool, default False
        Make the letters holes in a full lattice.
    size : int or tuple of int, optional
        The number of sites on a side, or the shape (rows, columns). The default is 250.

    Returns
    -------
    ndarray of bool, shape (rows, columns)
        True where there is a particle.

    Examples
    --------
    >>> import diffpaper as dp
    >>> dp.ca_letters().shape
    (250, 250)
    >>> letters = dp.ca_letters(size=120)
    >>> int(letters.sum())
    2413
    """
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
    """As `load_pattern`. With `only_shrink`, a pattern smaller than `size`, or in 3D, is not scaled."""
    size = as_size(size)
    threshold = _as_threshold(threshold)
    suffix = Path(path.name.lower().removesuffix(".gz")).suffix
    with naming(path):
        picture = None
        had_low_bits = False
        if suffix not in _NEVER_IMAGES:
            picture = read_image(path, invert, layers, scaled=size is not None)
        if picture is not None:
            ink = picture.ink
            if picture.complaint_about_pages:
                checks.warn(f"{path.name} {picture.complaint_about_pages}")
        else:
            particles, had_low_bits = _read_zeros_and_ones(path, suffix)
            if layers and particles.ndim < 3:
                checks.warn(f"{path.name} {ONE_PAGE}")
            if invert:
                particles = ~particles
            ink = Ink(np.uint8(FULL) * particles)

        if not ink.values.size:
            raise ValueError("the pattern has no sites")
        ink = replace(ink, values=np.atleast_1d(ink.values.squeeze()))  # One row or column is 1D.
        shape = lattice_shape(ink.values.shape, size, only_shrink)
        reading = Reading(ink, shape, dither, threshold)
        particles = reading.particles()
        fault = find_fault(reading, particles)
        if fault is not None:
            checks.warn(f"{path.name} {fault}")
        return Pattern(particles, had_low_bits)


def as_size(size: Any) -> Size:
    if size is None:
        return None
    sides = tuple(checks.as_whole_number("size", side, 1) for side in np.ravel(size))
    return sides[0] if np.ndim(size) == 0 else sides


def _as_threshold(threshold: Any) -> float | None:
    if threshold is None:
        return None
    if isinstance(threshold, np.generic | np.ndarray) and threshold.ndim == 0:
        threshold = threshold.item()
    message = f"threshold must be a number from 0 to 1, got {reprlib.repr(threshold)}"
    if isinstance(threshold, bool) or not isinstance(threshold, int | float):
        raise TypeError(message)
    if 1 < threshold <= 255:
        raise ValueError(f"{message}: it is a share of full ink, so 0.5 is mid-grey")
    if not 0 <= threshold <= 1:
        raise ValueError(message)
    return float(threshold)


def lattice_shape(own: Shape, size: Size, only_shrink: bool = False) -> Shape:
    """The shape to which a pattern of the shape `own` is scaled."""
    if size is None:
        return own
    if only_shrink and (max(own) <= np.max(size) or len(own) == 3):
        return own
    if isinstance(size, tuple):
        shape = size
    else:
        shape = tuple(max(1, round(side * size / max(own))) for side in own)
    can_scale = len(own) <= 2 and len(shape) == len(own)
    if shape != own and not can_scale:
        raise ValueError(f"cannot scale shape {own} to size {shape}: both must be 1D, or both 2D")
    check_size(shape)
    return shape


def _read_zeros_and_ones(path: Path, suffix: str) -> Pattern:
    """A pattern in any format that is not an image. A text's contents count for more than its suffix."""
    if suffix == ".npy":
        return Pattern(read_npy(path), had_low_bits=False)
    text = read_text(path)
    if suffix == ".rle" or rle.has_header(text):
        return _from_rle(rle.decode(text, path.name))
    if suffix in (".lif", ".life"):  # Its coordinates could pass for a grid.
        raise ValueError("this is the Life 1.05 or 1.06 format, which is not read here: save it as RLE")
    if is_plaintext(text, suffix):
        return Pattern(read_plaintext(text), had_low_bits=False)
    return Pattern(read_grid(text), had_low_bits=False)


def _from_rle(contents: rle.Contents) -> Pattern:
    if contents.rule_is_ours:
        return Pattern(contents.states >= 4, had_low_bits=True)
    if contents.states.max(initial=0) > 1:
        raise ValueError(
            f"it has over two states and its rule is {contents.rule[:40]!r}, not {rle.RULE}, "
            "so which states are particles is unknown"
        )
    return Pattern(contents.states == 1, had_low_bits=False)
