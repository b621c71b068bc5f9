"""The statistics of a picture's greys."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .ink import FULL

_PIECE = 2**20  # How many pixels are counted at a time, so that a large picture needs no large copy.


@dataclass(frozen=True)
class Histogram:
    """The inks that occur in a picture, in rising order, and how many pixels have each."""

    inks: NDArray[np.float64]
    counts: NDArray[np.int64]

    @classmethod
    def of(cls, values: NDArray[Any], step: float) -> Histogram:
        counts = np.zeros(round(FULL / step) + 1, np.int64)
        flat = values.ravel(order="K")
        for start in range(0, flat.size, _PIECE):
            levels = flat[start : start + _PIECE]
            if levels.dtype != np.uint8:
                levels = np.rint(levels / step).astype(np.intp)
            counts += np.bincount(levels, minlength=len(counts))
        present = np.flatnonzero(counts)
        return cls(present.astype(np.float64) * step, counts[present])

    @property
    def pixels(self) -> int:
        return int(self.counts.sum())

    @property
    def mean(self) -> float:
        return float(np.average(self.inks, weights=self.counts))

    @property
    def median(self) -> float:
        return float(self.inks[np.searchsorted(self.counts.cumsum(), self.pixels / 2)])

    @property
    def spread(self) -> float:
        """The standard deviation of the ink."""
        return float(np.sqrt(np.average((self.inks - self.mean) ** 2, weights=self.counts)))

    def pixels_above(self, cut: float) -> int:
        return int(self.counts[self.inks > cut].sum())

    def without_extremes(self, number: int) -> Histogram:
        """The same picture without its `number` darkest and its `number` lightest pixels."""
        running_total = np.clip(self.counts.cumsum(), number, self.pixels - number)
        counts = np.diff(running_total, prepend=number)
        return Histogram(self.inks[counts > 0], counts[counts > 0])

    def divide_at(self, cut: float) -> Division:
        above = self.inks > cut
        holes = Histogram(self.inks[~above], self.counts[~above])
        particles = Histogram(self.inks[above], self.counts[above])
        return Division(holes, particles)

    def otsu_cut(self) -> float:
        """The cut at which the two classes differ most (Otsu, 1979). It needs two inks or more."""
        # Entry i of these arrays describes a cut just above ink i.
        pixels_below = self.counts.cumsum().astype(float)[:-1]
        pixels_above = self.pixels - pixels_below
        running_ink = (self.counts * self.inks).cumsum()
        ink_below = running_ink[:-1]
        # This is the variance between the classes, apart from a constant factor.
        imbalance = running_ink[-1] * pixels_below - ink_below * self.pixels
        best = np.argmax(imbalance**2 / (pixels_below * pixels_above))
        return float(self.inks[best] + self.inks[best + 1]) / 2


@dataclass(frozen=True)
class Division:
    """The pixels of a picture in two classes. Neither class is empty."""

    holes: Histogram
    particles: Histogram

    @property
    def contrast(self) -> float:
        return self.particles.mean - self.holes.mean

    @property
    def middle(self) -> float:
        return (self.particles.mean + self.holes.mean) / 2

    @property
    def minority(self) -> int:
        """The number of pixels in the smaller class, which is the drawing and not its background."""
        return min(self.holes.pixels, self.particles.pixels)

    def clarity(self, step: float) -> float:
        """The contrast, in units of the two spreads together.

        Noise that is cut in half has a clarity of 1.3, and an even ramp has 1.7. A spread counts as one
        `step` at least, since rounding to the file's levels can hide that much noise.
        """
        return self.contrast / (max(self.holes.spread, step) + max(self.particles.spread, step))
