"""From ink to particles: scaling, and then a threshold or dithering."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from .greys import Histogram
from .ink import FULL, MID_GREY, Ink

Shape = tuple[int, ...]

# Ink is kept in float32, so two inks that differ by less than this part of their size are the same.
_ROUNDING = 1e-6
_NEAR_END = 16  # A sixteenth of the scale of ink.


@dataclass(frozen=True)
class Reading:
    """A picture, and the way in which it is to be read."""

    ink: Ink
    shape: Shape  # Of the lattice.
    dither: bool
    threshold: float | None  # None means that we choose the cut.

    def particles(self) -> NDArray[np.bool_]:
        if self.dither:
            return _dithered(scaled(self._tones(), self.shape))
        if self.threshold is not None:
            return _at_threshold(self.ink.values, self.shape, self.threshold)
        return _or_darker_class(at_mid_grey(self.ink, self.shape), _with_mid_grey_light(self.ink))

    def pixels(self) -> NDArray[np.bool_]:
        """What the cut finds in the picture itself, with no scaling and no dithering."""
        return Reading(self.ink, self.ink.values.shape, dither=False, threshold=self.threshold).particles()

    def _tones(self) -> NDArray[np.float32]:
        """The ink that dithering takes as the chance of a particle."""
        if self.threshold is not None:  # It picks the pixels, and a site's chance is the share of them in it.
            return np.float32(FULL) * self.pixels()
        if self.ink.is_density:
            return _with_mid_grey_light(self.ink)
        greys = self.ink.values.astype(np.float32)
        stretch = stretch_of(self.ink)
        if stretch != 1:
            greys -= greys.min()
            greys *= stretch
        return greys


def stretch_of(ink: Ink) -> float:
    """The factor by which dithering widens the picture's range of greys.

    Whole numbers that all lie near one end of their scale are a mask or a camera's few bits, and not tones.
    """
    low = float(ink.values.min())
    high = float(ink.values.max())
    if low < high and (high <= _NEAR_END or low >= FULL - _NEAR_END):
        return FULL / (high - low)
    return 1


def at_mid_grey(ink: Ink, shape: Shape) -> NDArray[np.bool_]:
    """The sites that are darker than mid-grey."""
    rounded = _with_mid_grey_light(ink)
    if rounded.dtype != np.uint8:
        rounded = rounded.round().astype(np.uint8)
    return scaled(rounded, shape) > MID_GREY


def share_of(pixels: NDArray[np.bool_], shape: Shape) -> NDArray[np.float32]:
    """For each site, the part of its pixels that are True."""
    return scaled(pixels.astype(np.float32), shape)


# The steps


def _at_threshold(values: NDArray[Any], shape: Shape, threshold: float) -> NDArray[np.bool_]:
    cut = np.float32(FULL * threshold * (1 + _ROUNDING))
    if shape == values.shape:
        return values > cut
    return scaled(values.astype(np.float32, copy=False), shape) > cut


def _with_mid_grey_light(ink: Ink) -> NDArray[Any]:
    """The values of the ink. A float can be exactly mid-grey: let that be light, as 128 is in 8 bits."""
    if not ink.is_density:
        return ink.values
    light = np.float32(MID_GREY + 0.01)
    just_light = light if ink.zero_is_empty else FULL - light
    is_mid_grey = ink.values == MID_GREY
    if not is_mid_grey.any():
        return ink.values
    return np.where(is_mid_grey, just_light, ink.values)


def scaled(values: NDArray[Any], shape: Shape) -> NDArray[Any]:
    """The mean ink on each site of a 1D or 2D lattice."""
    if shape == values.shape:
        return values
    rows = shape[0] if len(shape) == 2 else 1
    columns = shape[-1]
    image = Image.fromarray(np.atleast_2d(values)).resize((columns, rows), Image.Resampling.BOX)
    return np.asarray(image).reshape(shape)


def _or_darker_class(particles: NDArray[np.bool_], values: NDArray[Any]) -> NDArray[np.bool_]:
    """If the lattice is wholly empty or wholly full, cut between the picture's own greys instead."""
    if particles.any() and not particles.all():
        return particles
    greys = scaled(values.astype(np.float32, copy=False), particles.shape)
    is_flat = np.ptp(values) == 0 or np.ptp(greys) <= _ROUNDING * greys.max()
    if is_flat:
        return particles
    levels = ((greys - greys.min()) / np.ptp(greys) * FULL).round().astype(np.uint8)
    return levels > Histogram.of(levels, step=1).otsu_cut()


def _dithered(greys: NDArray[np.float32]) -> NDArray[np.bool_]:
    """Each site against a random threshold of its own, of 16 bits."""
    # NumPy promises that PCG64's raw stream will never change, so a file always gives the same pattern.
    words = np.random.PCG64(0).random_raw(greys.size // 4 + 1).astype("<u8", copy=False)
    thresholds = words.view("<u2")[: greys.size].reshape(greys.shape)
    return greys * np.float32(2**16 / FULL) - np.float32(0.5) > thresholds
