"""From ink to particles: scaling, and then a threshold or dithering."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from ..._shared import checks
from .doubts import FAINT, TOLERATED, Doubt, Reason, doubt_given_threshold, find_doubt
from .greys import Histogram
from .ink import FULL, MID_GREY, Ink

Shape = tuple[int, ...]

# Ink is kept in float32, so two inks that differ by less than this part of their size are the same.
_ROUNDING = 1e-6
_NEAR_END = 16  # A sixteenth of the scale of ink.


def to_particles(
    ink: Ink, shape: Shape, dither: bool, threshold: float | None, name: str
) -> NDArray[np.bool_]:
    """The particles on a lattice of this shape. `name` is the file's, for the warnings."""
    if dither:
        particles = _by_dithering(ink, shape, threshold, name)
        _warn_if_uniform(particles, ink, threshold, name)
        return particles
    if threshold is None:
        return _by_chosen_threshold(_with_mid_grey_light(ink), shape, name)
    return _by_given_threshold(ink, shape, threshold, name)


def _at_threshold(values: NDArray[Any], shape: Shape, threshold: float) -> NDArray[np.bool_]:
    cut = np.float32(FULL * threshold * (1 + _ROUNDING))
    if shape == values.shape:
        return values > cut
    return _scaled(values.astype(np.float32, copy=False), shape) > cut


def _by_given_threshold(ink: Ink, shape: Shape, threshold: float, name: str) -> NDArray[np.bool_]:
    """Obey the user's threshold. But warn if grey paper fills the lattice, or if scaling loses thin lines."""
    particles = _at_threshold(ink.values, shape, threshold)
    is_too_fine = _is_too_fine(ink.values, threshold, particles)
    if is_too_fine or particles.all():
        # Grey paper can be mistaken for fine detail, so we ask about the paper first.
        doubt = doubt_given_threshold(ink, threshold)
        if doubt is not None:
            _warn_of(doubt, name)
        elif is_too_fine:
            _warn_too_fine(name, shape)
    return particles


def _by_chosen_threshold(ink: Ink, shape: Shape, name: str) -> NDArray[np.bool_]:
    doubt = find_doubt(ink)
    rounded = ink.values
    if rounded.dtype != np.uint8:
        rounded = rounded.round().astype(np.uint8)
    at_mid_grey = _scaled(rounded, shape) > MID_GREY
    particles = _or_darker_class(at_mid_grey, ink.values)

    if doubt is None:
        if _is_shrunk(ink.values, shape) and _loses_half(rounded > MID_GREY, at_mid_grey):
            _warn_too_fine(name, shape)
        return particles

    better = _at_threshold(ink.values, shape, doubt.threshold)
    if not _settles(doubt, particles, better):
        _warn_of(doubt, name, needs_dither=_is_too_fine(ink.values, doubt.threshold, better))
    return particles


def _by_dithering(ink: Ink, shape: Shape, threshold: float | None, name: str) -> NDArray[np.bool_]:
    if threshold is not None:  # It picks the pixels, and a site's chance is the share of them in it.
        pixels = _at_threshold(ink.values, ink.values.shape, threshold)
        return _dithered(_scaled(_as_ink(pixels), shape))
    if ink.is_density:
        return _dithered(_scaled(_with_mid_grey_light(ink).values, shape))

    doubt = find_doubt(ink)
    greys = ink.values.astype(np.float32)
    low = float(greys.min())
    high = float(greys.max())
    stretch = 1.0
    # Whole numbers that all lie near one end of their scale are a mask or a camera's few bits, not tones.
    if low < high and (high <= _NEAR_END or low >= FULL - _NEAR_END):
        stretch = FULL / (high - low)
        greys -= low
        greys *= stretch
    # Dithering makes no cut, so it loses a shape only if the shape is too faint to be seen in the density.
    if doubt and doubt.contrast * stretch < FAINT * FULL:
        _warn_of(doubt, name)
    return _dithered(_scaled(greys, shape))


# The steps


def _with_mid_grey_light(ink: Ink) -> Ink:
    """A float can be exactly mid-grey. Let that count as light, as 128 does in 8 bits."""
    if not ink.is_density:
        return ink
    light = np.float32(MID_GREY + 0.01)
    just_light = light if ink.zero_is_empty else FULL - light
    is_mid_grey = ink.values == MID_GREY
    if not is_mid_grey.any():
        return ink
    return replace(ink, values=np.where(is_mid_grey, just_light, ink.values))


def _as_ink(particles: NDArray[np.bool_]) -> NDArray[np.float32]:
    return np.float32(FULL) * particles


def _scaled(values: NDArray[Any], shape: Shape) -> NDArray[Any]:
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
    greys = _scaled(values.astype(np.float32, copy=False), particles.shape)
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


# The warnings


def _is_shrunk(values: NDArray[Any], shape: Shape) -> bool:
    """Whether the picture was made smaller, and is still a lattice."""
    return min(shape) >= 3 and math.prod(shape) < values.size


def _loses_half(before: NDArray[np.bool_], after: NDArray[np.bool_]) -> bool:
    """Whether the density of the particles, or of the holes, has fallen by more than half."""
    density_before = before.mean()
    density_after = after.mean()
    loses_particles = density_after < density_before / 2
    loses_holes = 1 - density_after < (1 - density_before) / 2
    return bool(loses_particles or loses_holes)


def _is_too_fine(values: NDArray[Any], threshold: float, particles: NDArray[np.bool_]) -> bool:
    """Whether scaling has lost what this threshold finds, because that is thinner than a site."""
    if not _is_shrunk(values, particles.shape):
        return False
    pixels = _at_threshold(values, values.shape, threshold)
    if not _loses_half(pixels, particles):
        return False
    # A threshold near 0 or 1 also eats into a broad shape. That is the user's choice, and not fine detail.
    mostly_covered = _scaled(np.uint8(FULL) * pixels, particles.shape) > MID_GREY
    return _loses_half(pixels, mostly_covered)


def _settles(doubt: Doubt, particles: NDArray[np.bool_], better: NDArray[np.bool_]) -> bool:
    """Whether the particles are right in spite of the doubt, as when scaling has averaged a speck away."""
    if doubt.reason is Reason.BLANK:
        return False
    misread = np.count_nonzero(particles != better)
    if doubt.reason is Reason.LABELS:
        return bool(misread == 0)
    drawing = min(np.count_nonzero(better), np.count_nonzero(~better))
    return bool(drawing > 0 and misread <= TOLERATED * drawing)


def _warn_of(doubt: Doubt, name: str, needs_dither: bool = False) -> None:
    value = np.format_float_positional(doubt.threshold, trim="-")
    if doubt.reason is Reason.BLANK:
        remedy = f"if this is the right file, choose the cut yourself, such as threshold={value}"
    else:
        remedy = f"try threshold={value}"
    remedy += f" (--threshold {value})"
    if needs_dither and doubt.reason is not Reason.BLANK:
        remedy += " together with dither=True (--dither), which keeps thin lines"
    checks.warn(f"{name} {doubt.reason.value}: {remedy}")


def _warn_if_uniform(particles: NDArray[np.bool_], ink: Ink, threshold: float | None, name: str) -> None:
    """Warn if dithering has left the lattice wholly full or wholly empty."""
    if particles.any() and not particles.all():
        return
    if threshold is not None and particles.all():
        doubt = doubt_given_threshold(ink, threshold)
        if doubt is not None:
            _warn_of(doubt, name)
            return
    # Dithering keeps the density, so a picture with a few dots can leave no particle on a small lattice.
    state, amount = ("full", "much") if particles.any() else ("empty", "little")
    checks.warn(
        f"{name} gives a lattice that is wholly {state}, because dithering keeps the density, and the "
        f"picture has too {amount} ink for {particles.size:,} sites: try a larger size (--size), "
        "or no dithering"
    )


def _warn_too_fine(name: str, shape: Shape) -> None:
    checks.warn(
        f"{name} has detail too fine for {'×'.join(map(str, shape))} sites, so most of its ink "
        "is lost or blotted: dither=True (--dither) keeps the density and thin lines"
    )
