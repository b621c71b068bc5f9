"""Walls from a picture of a maze. The way is: file → brightness → dark pixels → walls."""

from __future__ import annotations

import math
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image
from scipy import ndimage

from .._shared import checks
from .._shared.paths import StrPath, as_path
from .._shared.sites import Mask
from .patterns import Size, as_size, lattice_shape
from .pictures import FULL, Shape, read_image, scaled, share_of
from .reading import naming

# The default lattice has so many sites on its longest side.
_FEWEST_SITES = 60
_MOST_SITES = 200

_SMALL_COPY = 60  # The pixels on the longest side of the copy in which we wipe out the lines.
_DARK = 0.8  # A pixel is dark if it is less than so many times as bright as the paper near it.
_WALL = 0.01  # A site is a wall if more than this share of its pixels are dark.
_MOST_DARK = 0.75  # A picture with a larger share of dark pixels is taken for light lines on a dark ground.
_BLOT = 0.65  # A box with a larger share of dark pixels holds a blot, and no maze. A disc fills 0.79.

# The share of the picture's largest room that the lattice keeps.
_LEAST_KEPT = 0.5  # With less, the reading is refused.
_WELL_KEPT = 0.7  # A size that we advise keeps so much.


def load_walls(path: StrPath, *, size: Size = None) -> Mask:
    """Read the walls of a maze from a picture, or from a photo of a drawing.

    The lines must be darker than the paper. Draw a frame round the maze, because opposite edges of the
    lattice are joined, and crop the picture to that frame.

    Parameters
    ----------
    path : str or path
        The picture, in any format in which `load_pattern` reads images.
    size : int or tuple of int, optional
        The number of sites on the lattice's longest side, or its whole shape (rows, columns). By default
        the longest side has as many sites as the picture has pixels there, but at least 60 and at most 200.

    Returns
    -------
    ndarray of bool, shape (rows, columns)
        True at the walls. Give it as ``walls=`` to `evolve`, `ensemble` or `step`.

    Raises
    ------
    ValueError
        If the file is not a picture that can be read, if it shows no walls, or if more than three quarters of
        it are dark. Also if the maze is too fine for the lattice. The message then gives a larger `size`
        that passes this check.

    See Also
    --------
    load_pattern : Particles from a picture. It also reads a mask from a grid of 0 and 1, or an .npy file.

    Notes
    -----
    The light in a photo is often uneven. So a pixel counts as dark if it is less than 0.8 times as bright as
    the paper near it. A site becomes a wall if more than 1% of its pixels are dark. So a line stays closed
    unless it is thinner than about a fiftieth of a site. But walls grow a little, and a passage that is less
    than two sites wide may close.

    A *room* is a set of open sites that are connected, also through doors. A maze is too fine if the largest
    room on the lattice has less than half the area of the largest room in the picture. So a closed door that
    cuts off only a smaller part is not noticed. To leave out a page's margin, we compare the rooms inside the
    box round the largest connected dark piece, unless that piece is a solid blot. Compare the walls with
    your picture, as notebook 6 does.

    Pale lines, as on a whiteboard, may get gaps, and ruled paper or a narrow shadow may give false walls.
    A very deep shadow can become a wall too. A grey or coloured line can be lost where it crosses the edge
    of a shadow, or if it is thicker than a twentieth of the picture's longest side. Black ink is safest.

    Examples
    --------
    >>> import diffpaper as dp
    >>> from PIL import Image, ImageDraw
    >>> drawing = Image.new("L", (900, 600), "white")
    >>> pen = ImageDraw.Draw(drawing)
    >>> pen.rectangle([0, 0, 899, 599], outline="black", width=3)
    >>> pen.line([(450, 0), (450, 400)], fill="black", width=3)
    >>> drawing.save("maze.png")
    >>> walls = dp.load_walls("maze.png")
    >>> walls.shape
    (133, 200)
    >>> orbit = dp.evolve(dp.initial_state(0.3 * ~walls), 100, walls=walls)
    """
    path = as_path(path)
    size = as_size(size)
    with naming(path):
        is_dark = _dark_pixels(_brightness(path))
        if is_dark.mean() > _MOST_DARK:
            raise ValueError(
                "more than three quarters of the picture are dark, but the lines must be darker than the "
                "paper: if they are light, invert the picture in an image editor. If the dark parts really "
                "are the walls, write walls = load_pattern(path)"
            )
        if size is None:
            size = int(np.clip(max(is_dark.shape), _FEWEST_SITES, _MOST_SITES))
        shape = lattice_shape(is_dark.shape, size)
        if min(shape) < 3:
            raise ValueError(f"it gives a lattice of shape {shape}, but each side needs 3 sites or more")
        walls = _walls(is_dark, shape)
        if not walls.any():
            raise ValueError("no walls were found: the lines must be clearly darker than the paper")
        _require_open_passages(is_dark, walls)
        return walls


def _brightness(path: Path) -> NDArray[np.float32]:
    """Of each pixel, from 0 for black to `FULL` for white or transparent."""
    picture = read_image(path, invert=False, layers=False, scaled=True)
    if picture is None:
        raise ValueError(
            "this is not a picture. For a grid of 0 and 1, or an .npy file, write walls = load_pattern(path)"
        )
    if picture.complaint_about_pages:
        checks.warn(f"{path.name} has several pages, and only the first is read: save the maze alone, as PNG")
    return np.subtract(FULL, picture.ink.values, dtype=np.float32)


def _dark_pixels(brightness: NDArray[np.float32]) -> Mask:
    """The pixels that are clearly darker than the paper near them."""
    # We find how bright the paper would be without the lines. First each pixel of a small copy gets the
    # brightest value in the square of 7×7 pixels around it. That wipes out the lines, but it also shrinks
    # the shadows. Then each gets the darkest value in a square of 11×11, so the shadows grow again, a little
    # beyond their edges.
    small = scaled(brightness, lattice_shape(brightness.shape, _SMALL_COPY))
    paper = ndimage.minimum_filter(ndimage.maximum_filter(small, 7), 11)
    paper = np.maximum(paper, paper.max() / 2)  # A darker patch is a wall that was too thick to be wiped out.

    rows, columns = brightness.shape
    cut = Image.fromarray(_DARK * paper).resize((columns, rows), Image.Resampling.BILINEAR)
    return brightness < np.asarray(cut)


def _walls(is_dark: Mask, shape: Shape) -> Mask:
    return share_of(is_dark, shape) > _WALL


def _require_open_passages(is_dark: Mask, walls: Mask) -> None:
    """Raise if the lattice is so coarse that it has cut the picture's largest room into pieces."""
    box = _box_of_maze(is_dark)

    def largest_room_in_box(mask: Mask) -> float:
        """For a mask of any size, which covers the whole picture."""
        part = [
            slice(side.start * sites // pixels, math.ceil(side.stop * sites / pixels))
            for side, sites, pixels in zip(box, mask.shape, is_dark.shape, strict=True)
        ]
        return _largest_room(mask[*part])

    in_picture = largest_room_in_box(is_dark)
    if largest_room_in_box(walls) >= _LEAST_KEPT * in_picture:
        return

    # We double the size until it will do. The picture's own size keeps every room, so the search ends there.
    own_size = max(is_dark.shape)
    size = min(2 * max(walls.shape), own_size)
    while largest_room_in_box(_walls(is_dark, lattice_shape(is_dark.shape, size))) < _WELL_KEPT * in_picture:
        size = min(2 * size, own_size)
    rows, columns = walls.shape
    raise ValueError(
        f"the maze is too fine for a lattice of {rows}×{columns} sites, which would close its passages: "
        f"give size={size}"
    )


def _box_of_maze(is_dark: Mask) -> tuple[slice, ...]:
    """The rows and columns round the largest connected dark piece. So a page's margin counts as no room."""
    pieces, _ = ndimage.label(is_dark, structure=np.ones((3, 3)))  # Pixels also join at their corners.
    largest = np.bincount(pieces[is_dark]).argmax()
    box = ndimage.find_objects(pieces)[largest - 1]
    if is_dark[box].mean() > _BLOT:  # As among scattered obstacles. We then judge the whole picture.
        return tuple(slice(0, side) for side in is_dark.shape)
    return box


def _largest_room(walls: Mask) -> float:
    """The area of the largest piece that the walls leave open, as a share of the whole area."""
    rooms, _ = ndimage.label(~walls)  # Each room gets a number from 1 on, and the walls get 0.
    areas = np.bincount(rooms.ravel())[1:]
    return float(areas.max(initial=0) / walls.size)
