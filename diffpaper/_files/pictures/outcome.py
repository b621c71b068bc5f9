"""Whether the particles still show what the picture shows, and what to advise if they do not.

Nothing here changes a pattern. A picture gets one warning at most. Before a warning names a threshold, the
picture is read with that threshold, to see that it helps.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ..._shared.sites import Mask
from .doubts import FAINT, TOLERATED, Doubt, Reason, divide_drawing, find_doubt, threshold_near
from .ink import FULL
from .particles import Reading, at_mid_grey, share_of, stretch_of

# These values are judgements, as those in doubts.py are.
_NEARLY_FULL = 1 / 10  # A lattice is nearly full if it has kept less than this part of the background.
_STRAY = 1 / 100  # A threshold is good if it turns no more than this part of the background into particles.
_ENOUGH = 1 / 2  # A drawing has survived the scaling if this part of it is left.
_NEXT_TO_NOTHING = 1 / 10  # If less than this part is left, it is lost, whatever the threshold was.
# The cuts that we try on grey paper, as parts of the way from the paper's grey to the usual cut. The lowest
# comes first, because a low cut keeps thin lines.
_STEPS_ABOVE_PAPER = (1 / 10, 1 / 5, 1 / 2, 1)

_LARGER = "a larger size (--size), at which every line and every gap is at least two sites wide"


def find_fault(reading: Reading, particles: Mask) -> str | None:
    """What is wrong with the particles of this reading, in words that follow the file's name. Or None."""
    if reading.threshold is not None:
        return _fault_of_given_threshold(reading, particles) or _fault_of_size(reading, particles)

    is_density = reading.dither and reading.ink.is_density  # It has no cut, and no greys are stretched.
    doubt = None if is_density else find_doubt(reading.ink)
    if doubt is not None and _does_harm(doubt, reading, particles):
        return _describe_doubt(doubt, reading)
    if doubt is not None and not reading.dither:
        # The size is judged at mid-grey, and that tells nothing about a picture whose cut is in doubt.
        return None
    return _fault_of_size(reading, particles)


# A threshold that the user gave


def _fault_of_given_threshold(reading: Reading, particles: Mask) -> str | None:
    """The fault, if the threshold itself has made an empty or a nearly full lattice out of a drawing."""
    assert reading.threshold is not None
    is_empty = not particles.any()
    holes = 1 - particles.mean()
    if not is_empty and holes >= _NEARLY_FULL:
        return None
    drawing = divide_drawing(reading.ink)
    if drawing is None:  # A blank page has nothing to lose.
        return None

    given_cut = FULL * reading.threshold
    paper = drawing.division.holes
    pen = drawing.division.particles
    holes_in_picture = paper.pixels / reading.ink.values.size
    is_nearly_full = holes < _NEARLY_FULL * holes_in_picture
    if is_empty and pen.median <= given_cut:
        reason = "gives an empty lattice, because its drawing has no more ink than the threshold"
        cuts = [drawing.cut]
    elif is_nearly_full and paper.median > given_cut:
        reason = "has a background with more ink than the threshold, so the background becomes particles too"
        cuts = [paper.median + part * (drawing.cut - paper.median) for part in _STEPS_ABOVE_PAPER]
    else:  # The threshold finds the drawing, so any fault comes from the size.
        return None
    # We round each cut to few digits, but so that it stays well clear of both greys.
    room = min(drawing.cut - paper.median, pen.median - drawing.cut)
    slack = max(room, reading.ink.step) / 20
    return f"{reason}: {_advice(reading, [threshold_near(cut, slack) for cut in cuts])}"


# A threshold that we chose


def _does_harm(doubt: Doubt, reading: Reading, particles: Mask) -> bool:
    """Whether the doubt shows in the particles. It does not if scaling has averaged a speck away."""
    if reading.dither:  # This makes no cut, so it loses a shape only if the shape is too faint to be seen.
        return doubt.contrast * stretch_of(reading.ink) < FAINT * FULL
    if doubt.reason is Reason.BLANK:
        return True
    better = replace(reading, threshold=doubt.threshold).particles()
    misread = np.count_nonzero(particles != better)
    if doubt.reason is Reason.LABELS:
        return bool(misread > 0)
    drawing = min(np.count_nonzero(better), np.count_nonzero(~better))
    return bool(drawing == 0 or misread > TOLERATED * drawing)


def _describe_doubt(doubt: Doubt, reading: Reading) -> str:
    if doubt.reason is Reason.BLANK:  # We see no drawing, so we cannot try whether a cut finds it.
        advice = f"if this is the right file, choose the cut yourself, such as {_option(doubt.threshold)}"
    else:
        advice = _advice(reading, [doubt.threshold])
    return f"{doubt.reason.value}: {advice}"


# Trying a threshold


def _advice(reading: Reading, thresholds: list[float]) -> str:
    """Name the first threshold that gives the drawing. The last one is known to find it before scaling."""
    last = replace(reading, threshold=thresholds[-1])
    is_background = share_of(last.pixels(), reading.shape) == 0  # The sites with no part of the drawing.
    for threshold in thresholds:
        trial = replace(reading, threshold=threshold)
        particles = trial.particles()
        has_clean_background = is_background.any() and particles[is_background].mean() <= _STRAY
        if has_clean_background and _fault_of_size(trial, particles) is None:
            return f"try {_option(threshold)}"

    # The drawing is too fine for this lattice.
    advice = f"try {_option(thresholds[-1])} together with {_LARGER}"
    if not reading.dither and _dithering_helps(last):
        advice += ". Or use that threshold with dither=True (--dither), which keeps the density of thin lines"
    return advice


def _dithering_helps(reading: Reading) -> bool:
    return not _is_uniform(replace(reading, dither=True).particles())


def _option(threshold: float) -> str:
    value = np.format_float_positional(threshold, trim="-")
    return f"threshold={value} (--threshold {value})"


# The size of the lattice


def _fault_of_size(reading: Reading, particles: Mask) -> str | None:
    """The fault, if the drawing is found in the picture, but the lattice has too few sites to hold it."""
    if reading.dither:
        return _fault_of_dithering(reading, particles)
    if not _is_too_fine(reading, particles):
        return None
    fault = (
        f"has detail too fine for {'×'.join(map(str, reading.shape))} sites, so most of its ink is lost or "
        f"blotted: try {_LARGER}"
    )
    if _dithering_helps(reading):
        fault += ". Or use dither=True (--dither), which keeps the density of thin lines, but leaves gaps"
    return fault


def _fault_of_dithering(reading: Reading, particles: Mask) -> str | None:
    """The fault, if dithering has left the lattice wholly empty or wholly full."""
    if not _is_uniform(particles):
        return None
    if reading.threshold is not None and _is_uniform(reading.pixels()):  # There was no drawing to lose.
        return None
    state, what_is_lost = ("full", "background") if particles.any() else ("empty", "ink")
    fault = (
        f"gives a lattice that is wholly {state}, because dithering keeps the density, and the picture has "
        f"too little {what_is_lost} to show on only {particles.size:,} sites: try a larger size (--size)"
    )
    plain = replace(reading, dither=False)
    plain_particles = plain.particles()
    if not _is_uniform(plain_particles) and not _is_too_fine(plain, plain_particles):
        fault += ", or no dithering"
    return fault


def _is_too_fine(reading: Reading, particles: Mask) -> bool:
    """Whether scaling has lost most of what the cut finds in the picture."""
    values = reading.ink.values
    is_shrunk = min(reading.shape) >= 3 and math.prod(reading.shape) < values.size
    if not is_shrunk:
        return False

    if reading.threshold is None:
        dark_pixels = at_mid_grey(reading.ink, values.shape)
        dark_sites = at_mid_grey(reading.ink, reading.shape)
        return _kept(dark_pixels, dark_sites) < _ENOUGH

    pixels = reading.pixels()
    kept = _kept(pixels, particles)
    if kept >= _ENOUGH:
        return False
    if kept < _NEXT_TO_NOTHING:
        return True

    # In between, the cause may be a threshold near 0 or 1, which also eats into a broad shape. That is the
    # user's choice. So we shrink again, and let each site follow the majority of its pixels. A broad shape
    # survives that, and fine detail does not.
    by_majority = share_of(pixels, reading.shape) > 1 / 2
    return _kept(pixels, by_majority) < _ENOUGH


def _kept(before: Mask, after: Mask) -> float:
    """The part that is left of the density of the particles, or of the holes, whichever has lost more."""
    density_before = before.mean()
    density_after = after.mean()
    if density_after < density_before:
        return float(density_after / density_before)
    if density_after > density_before:
        return float((1 - density_after) / (1 - density_before))
    return 1


def _is_uniform(particles: Mask) -> bool:
    return bool(particles.all() or not particles.any())
