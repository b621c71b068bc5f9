"""A picture of a lattice in which every site counts equally, however few pixels the picture gets."""

from __future__ import annotations

import copy
from typing import Any

import matplotlib
import numpy as np
from matplotlib.artist import allow_rasterization
from matplotlib.image import AxesImage
from numpy.typing import NDArray
from PIL import Image

from .._shared.colours import WALL
from .._shared.sites import Mask


class LatticeImage(AxesImage):
    """Crisp sites if each gets a pixel. Otherwise a pixel has the mean colour of its sites.

    A plain crisp image would leave out whole rows and columns, and matplotlib's own smoothing takes far more
    memory. The number of pixels depends on the layout and on the file's resolution, so it is known only when
    matplotlib asks for them, in `make_image`.
    """

    # The sites to paint amber, whatever the scale. matplotlib's colour for masked values would not do,
    # because a NaN gets that colour too, and so does a 0 on a logarithmic scale.
    walls: Mask | None = None

    def make_image(self, renderer: Any, magnification: float = 1.0, unsampled: bool = False) -> Any:
        grid: Any = self.get_array()
        box = self.get_window_extent(renderer)
        pixels = np.abs([box.height, box.width]) * magnification
        shape = np.clip(pixels, 1, grid.shape[:2]).astype(int)  # No more pixels than sites.
        alpha: Any = self.get_alpha()  # An array, with a value for each site, would not fit a smaller image.
        shrinks = tuple(shape) != grid.shape[:2] and not unsampled and np.ndim(alpha) == 0
        if not shrinks and self.walls is None:
            return super().make_image(renderer, magnification, unsampled)

        colours = self.to_rgba(grid, bytes=True)
        if self.walls is not None:
            colours[self.walls] = (*WALL, 255)
        if shrinks:
            colours = _mean_colours(colours, shape)
        # We draw a copy, so that this image keeps all its values for a zoom, a finer file or another scale.
        painted = copy.copy(self)
        painted.set_data(colours)
        return AxesImage.make_image(painted, renderer, magnification, unsampled)

    @allow_rasterization
    def draw(self, renderer: Any) -> None:
        if matplotlib.__version_info__ >= (3, 11):
            super().draw(renderer)
            return
        # Older versions round the image up to whole pixels, and then clip off its top row or its last column,
        # where a wall may be. `make_image` already leaves out what lies beyond the axes, so we need no clip.
        unclipped = copy.copy(self)
        unclipped.set_clip_box(None)
        AxesImage.draw(unclipped, renderer)


def _mean_colours(colours: NDArray[np.uint8], shape: NDArray[Any]) -> NDArray[np.uint8]:
    """Shrink a picture of red, green, blue and alpha. A transparent site, such as a NaN, adds no colour.

    Alpha runs from 0 for transparent to 255 for solid. It is the weight of a site's colour in the mean:
    we multiply each colour by its alpha, take the mean, and divide by the mean alpha.
    """
    has_transparent_sites = colours[..., 3].min() < 255
    if has_transparent_sites:
        # In Pillow's mode "RGBa", with a small a, each colour is multiplied by alpha / 255.
        colours = np.asarray(Image.fromarray(colours).convert("RGBa"))
    mean = _means(colours, shape)
    rgb = mean[..., :3]  # This is a view, so the division below changes `mean`.
    alpha = mean[..., 3:]
    np.divide(255 * rgb, alpha, out=rgb, where=alpha > 0)
    return mean.round().astype(np.uint8)


def _means(values: NDArray[Any], shape: NDArray[Any]) -> NDArray[np.float32]:
    """Share the rows and the columns evenly among so many pixels, and take the mean in each pixel."""
    for axis, pixels in enumerate(shape):
        parts = np.split(values, np.arange(1, pixels) * values.shape[axis] // pixels, axis)
        values = np.stack([part.mean(axis, dtype=np.float32) for part in parts], axis)
    return values
