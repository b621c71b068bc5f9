"""Reasons to doubt the cut that we choose for a picture, and where the cut should be.

Nothing here changes a pattern. outcome.py decides whether a doubt becomes a warning.
"""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum

import numpy as np

from .greys import Division, Histogram
from .ink import FULL, MID_GREY, Ink
from .labels import is_label_image

# The values below are judgements. The tests of the threshold have pictures on both sides of them.

# Two classes have almost no contrast if they differ by less than this part of white.
FAINT = 1 / 16
# Two cuts agree if they differ in no more than this part of the drawing.
TOLERATED = 1 / 10
# From the first clarity on, a picture has two classes. From the second on, they are too narrow for a photo.
_CLEAR = 2.5
_VERY_CLEAR = 6.5
# Outliers are at most this part of the picture, and at most this part of the drawing that they hide.
_OUTLIERS_IN_PICTURE = 0.03
_OUTLIERS_IN_DRAWING = 1 / 4
# A camera's hot pixels stand out from the picture by more than so many times its own contrast.
_HOT = 32


class Reason(Enum):
    """What is wrong. The values follow the file's name in a warning."""

    LABELS = "looks like a label image (objects numbered from 1, on 0), and some of its objects are lost"
    OUTLIERS = "is cut at a grey that separates only a few extreme pixels, so its main shape is lost"
    SPLIT = "has two clear classes of grey, but the cut runs through one of them"
    BLANK = "has almost no contrast, so the particles may be only noise"


@dataclass(frozen=True)
class Doubt:
    reason: Reason
    threshold: float  # The threshold to try, from 0 to 1.
    contrast: float = 0  # The difference in ink between the classes that it separates, where that matters.


@dataclass(frozen=True)
class Drawing:
    """Our best guess of what a picture shows."""

    cut: float  # The ink that separates the drawing from its background.
    division: Division  # The pixels on the two sides of that cut.


def find_doubt(ink: Ink) -> Doubt | None:
    """Judge the picture at its own size, where its pixels are not yet mixed by scaling."""
    if ink.is_inverted_cutout:  # The user has asked for its light parts, however few they are.
        return None
    histogram = Histogram.of(ink.values, ink.step)
    if len(histogram.inks) == 1 or _is_mask(ink, histogram):
        return None
    if is_label_image(ink, histogram):
        return Doubt(Reason.LABELS, _threshold_of_labels(ink))

    chosen = histogram.divide_at(_chosen_cut(histogram))
    separates_few = chosen.minority <= _OUTLIERS_IN_PICTURE * histogram.pixels
    clear = _clear_division(histogram, ink.step)

    # With no two clear classes of grey and hardly any contrast, the picture shows nothing.
    if clear is None and _is_faint(ink, chosen):
        return _blank(chosen)

    # With two clear classes, the cut should run between them. It can miss in two ways.
    if clear is not None:
        better = histogram.divide_at(clear.middle)
        finds_only_outliers = separates_few and chosen.minority <= _OUTLIERS_IN_DRAWING * better.minority
        if finds_only_outliers:
            return _in_favour_of(clear, Reason.OUTLIERS)
        misread_pixels = abs(chosen.particles.pixels - better.particles.pixels)
        runs_through_a_class = misread_pixels > TOLERATED * better.minority
        if runs_through_a_class and _is_two_greys(ink, clear):
            return _in_favour_of(clear, Reason.SPLIT)

    # A few specks can also hide a picture that has no clear classes, such as a photo.
    if separates_few:
        return _doubt_specks(ink, histogram, chosen)
    return None


def divide_drawing(ink: Ink) -> Drawing | None:
    """Divide a picture at the usual cut, or at a better one if that is in doubt. None for a blank picture."""
    histogram = Histogram.of(ink.values, ink.step)
    doubt = find_doubt(ink)
    if len(histogram.inks) == 1 or (doubt is not None and doubt.reason is Reason.BLANK):
        return None
    cut = _chosen_cut(histogram) if doubt is None else FULL * doubt.threshold
    return Drawing(cut, histogram.divide_at(cut))


def _is_mask(ink: Ink, histogram: Histogram) -> bool:
    """Whether there are just two greys at an end of the scale, such as 0 and 1, 1 and 2, or 254 and 255."""
    if len(histogram.inks) != 2:
        return False
    distance_from_end = min(histogram.inks[0], FULL - histogram.inks[1])
    return round(distance_from_end / ink.step) <= 1


def _chosen_cut(histogram: Histogram) -> float:
    """Where the picture is cut if it is not scaled and no threshold is given."""
    if histogram.inks[0] < MID_GREY < histogram.inks[-1]:
        return MID_GREY
    return histogram.otsu_cut()


def _clear_division(histogram: Histogram, step: float) -> Division | None:
    """Two clear classes of grey, if the picture has them once its outliers are set aside.

    The number of outliers is not known, so this sets aside more and more pixels at each end of the scale.
    The last success counts: a speck on a page is a clear division too, but the letters beside it matter more.
    """
    found = None
    outliers = 0
    while outliers <= _OUTLIERS_IN_PICTURE * histogram.pixels:
        rest = histogram.without_extremes(outliers)
        if len(rest.inks) < 2:
            break
        division = rest.divide_at(rest.otsu_cut())
        if division.clarity(step) >= _CLEAR and outliers <= _OUTLIERS_IN_DRAWING * division.minority:
            found = division
        outliers += 1 + outliers // 4
    return found


def _doubt_specks(ink: Ink, histogram: Histogram, chosen: Division) -> Doubt | None:
    """The cut separates only a few pixels. They are a sparse drawing, or else dust or hot pixels."""
    has_clean_background = histogram.counts.max() > 0.95 * histogram.pixels
    rest = histogram.without_extremes(2 * chosen.minority)  # Some specks may lie just short of the cut.
    if has_clean_background or len(rest.inks) < 2:
        return None
    division = rest.divide_at(_chosen_cut(rest))
    is_dust = chosen.minority <= max(8, histogram.pixels / 100_000)
    if _is_faint(ink, division):
        return _blank(division) if is_dust else None
    are_hot_pixels = chosen.contrast > _HOT * division.contrast
    if is_dust or are_hot_pixels:
        return _in_favour_of(division, Reason.OUTLIERS)
    return None


def _is_two_greys(ink: Ink, division: Division) -> bool:
    """Whether each class is plainly one grey: it is very narrow, or hardly wider than its noise."""
    widest = max(division.holes.spread, division.particles.spread)
    return division.clarity(ink.step) >= _VERY_CLEAR or widest <= 1.5 * _noise(ink)


def _is_faint(ink: Ink, division: Division) -> bool:
    """Whether the particles are hardly darker than the holes."""
    # A dim photo or a 12-bit camera uses only a part of the file's scale, so its highest number is its white.
    # Fewer than 128 levels are not dim but dark.
    ends = np.array([division.holes.inks[0], division.particles.inks[-1]])
    white = max(abs(ends - ink.ink_of_zero).max(), 128 * ink.step)
    if division.contrast < FAINT * white:
        return True
    # In a dark frame the highest number is itself noise. Noise has a contrast of 1.6 standard deviations.
    is_low = division.contrast < 2 * FAINT * FULL
    return is_low and division.contrast < 3 * _noise(ink)


def _noise(ink: Ink) -> float:
    """The median difference between neighbours in a row, which is about the standard deviation of noise."""
    flat = ink.values.ravel()
    spacing = 1 + flat.size // 1_000_000  # A million pairs are enough.
    left = flat[:-1:spacing].astype(np.float32)
    right = flat[1::spacing]
    return float(np.median(abs(left - right)))


# The threshold to try


def _in_favour_of(division: Division, reason: Reason) -> Doubt:
    return Doubt(reason, threshold_near(division.middle, slack=division.contrast / 50), division.contrast)


def _blank(division: Division) -> Doubt:
    return Doubt(Reason.BLANK, threshold_near(division.middle, slack=division.contrast / 10))


def _threshold_of_labels(ink: Ink) -> float:
    """The threshold between the numbers 0 and 1."""
    if ink.zero_is_empty:
        return 0
    return threshold_near(FULL - ink.step / 2, slack=ink.step / 4)


def threshold_near(cut: float, slack: float) -> float:
    """The threshold with the fewest digits that lies within `slack` of `cut`. Both are inks."""
    digits = 1
    while abs(round(cut / FULL, digits) * FULL - cut) > slack:
        digits += 1
    return round(cut / FULL, digits)
