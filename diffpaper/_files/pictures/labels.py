"""How a label image is told from other pictures.

A program that finds objects in a picture saves them as a label image: the background has the number 0,
and the pixels of each object have that object's number, from 1 to n.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .greys import Histogram
from .ink import Ink


def is_label_image(ink: Ink, histogram: Histogram) -> bool:
    if ink.is_density or not _is_numbered(ink, histogram):
        return False
    # A white drawing on black has the same numbers, in its smooth edges. So look at the neighbours too.
    if not _objects_touch(ink):
        return True
    return _has_flat_patches(ink) and _has_jumps(ink)


def _is_numbered(ink: Ink, histogram: Histogram) -> bool:
    """Whether 0 is common, and at least half of the numbers from 1 to the highest are in use."""
    numbers = np.rint(abs(histogram.inks - ink.ink_of_zero) / ink.step)
    background = histogram.counts[numbers == 0].sum()
    objects = np.count_nonzero(numbers)
    return bool(background >= histogram.counts.mean() and objects >= numbers.max() / 2)


def _lines(array: NDArray[Any]) -> Iterator[NDArray[Any]]:
    """Views whose last axis runs along the rows, and then down the columns."""
    for axis in range(array.ndim)[-2:]:
        yield array.swapaxes(axis, -1)


def _objects_touch(ink: Ink) -> bool:
    """Whether two different numbers, neither of them 0, are neighbours anywhere."""
    for lines in _lines(ink.values):
        is_object = lines != ink.ink_of_zero
        differ = lines[..., :-1] != lines[..., 1:]
        if np.any(differ & is_object[..., :-1] & is_object[..., 1:]):
            return True
    return False


def _has_flat_patches(ink: Ink) -> bool:
    """Whether most numbers form flat patches, as objects do. The greys of a smooth edge do not.

    A pixel is flat if it has an equal neighbour both in its row and in its column. Each number counts once,
    so that one large patch of colour does not outweigh the many greys of some text. The lowest and highest
    numbers are left out, since the paper and the pen of any drawing are flat.
    """
    is_between = (ink.values > ink.values.min()) & (ink.values < ink.values.max())
    is_flat = is_between.copy()
    for lines, flat in zip(_lines(ink.values), _lines(is_flat), strict=True):
        is_same = lines[..., :-1] == lines[..., 1:]
        has_twin = np.zeros_like(lines, bool)
        has_twin[..., :-1] |= is_same
        has_twin[..., 1:] |= is_same
        flat &= has_twin  # This is a view, so it changes `is_flat`.

    everywhere = Histogram.of(ink.values[is_between], ink.step)
    in_patches = Histogram.of(ink.values[is_flat], ink.step)
    pixels_in_all = everywhere.counts[np.isin(everywhere.inks, in_patches.inks)]
    flat_numbers = np.count_nonzero(in_patches.counts > 0.75 * pixels_in_all)
    return bool(flat_numbers > len(everywhere.inks) / 2)


def _has_jumps(ink: Ink) -> bool:
    """Whether the number often changes by more than 1. A slow gradient has flat patches too, but no jumps."""
    changes = 0
    jumps = 0
    for lines in _lines(ink.values):
        left = lines[..., :-1]
        right = lines[..., 1:]
        difference = np.maximum(left, right)  # A plain subtraction would wrap round in uint8.
        difference -= np.minimum(left, right)
        changes += int(np.count_nonzero(difference))
        jumps += int(np.count_nonzero(difference > 1.5 * ink.step))
    return jumps > changes / 4
