"""A picture of a lattice in which no wall and no particle is lost, however few pixels it gets."""

from __future__ import annotations

import copy
from typing import Any

import numpy as np
from matplotlib.image import AxesImage
from numpy.typing import NDArray

from .._shared.colours import BLUE, WALL

# How strongly a pixel is tinted if one of its many sites holds a particle, or is a wall. The first is
# small, so that the shade still tells the density. Amber is a pale colour, and needs more.
_PARTICLE_TINT = 0.2
_WALL_TINT = 0.6


class LatticeImage(AxesImage):
    """Crisp sites if each gets a pixel. Otherwise a pixel has the mean colour of its sites, with a tint.

    A plain crisp image would leave out whole rows and columns. The number of pixels depends on the layout
    and on the file's resolution, so it is known only when matplotlib asks for them, in `make_image`.
    """

    def make_image(self, renderer: Any, magnification: float = 1.0, unsampled: bool = False) -> Any:
        grid: Any = self.get_array()
        box = self.get_window_extent(renderer)
        pixels = np.abs([box.height, box.width]) * magnification
        shape = np.clip(pixels, 1, grid.shape[:2]).astype(int)  # No more pixels than sites.
        if unsampled or tuple(shape) == grid.shape[:2]:
            return super().make_image(renderer, magnification, unsampled)

        is_orbit = grid.ndim == 3  # An orbit comes as colours, and a field as numbers.
        colours = self.to_rgba(grid, bytes=True)
        mean = _means(colours, shape)
        if is_orbit:
            is_particle = colours[..., 0] < 128  # Particles have little red, unlike holes and walls.
            _tint(mean, _means(is_particle, shape), BLUE, _PARTICLE_TINT)
        is_wall = (colours[..., :3] == WALL).all(axis=-1)
        _tint(mean, _means(is_wall, shape), WALL, _WALL_TINT)

        # We draw a copy, so that this image keeps all its sites for a zoom or for a finer file.
        smaller = copy.copy(self)
        smaller.set_data(mean.round().astype(np.uint8))
        return AxesImage.make_image(smaller, renderer, magnification)


def _means(values: NDArray[Any], shape: NDArray[Any]) -> NDArray[np.float32]:
    """Share the rows and the columns evenly among so many pixels, and take the mean in each pixel."""
    for axis, pixels in enumerate(shape):
        parts = np.split(values, np.arange(1, pixels) * values.shape[axis] // pixels, axis)
        values = np.stack([part.mean(axis, dtype=np.float32) for part in parts], axis)
    return values


def _tint(pixels: NDArray[np.float32], share: NDArray[np.float32], rgb: Any, strength: float) -> None:
    """Move the pixels towards a colour, where some of their sites have it, but not all."""
    weight = np.where(share > 0, strength * (1 - share), 0)
    pixels[..., :3] += weight[..., np.newaxis] * (rgb - pixels[..., :3])
