"""Every colour, lattices as bare pictures, and PNG bytes."""

from __future__ import annotations

import io
from itertools import combinations
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageColor

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Colours = Literal["states", "particles"]

# In pictures of a lattice, as red, green and blue.
WHITE = (255, 255, 255)
BLUE = (16, 56, 160)
GREEN = (40, 165, 110)
_GREYS = [WHITE, (238, 238, 238), (221, 221, 221), (204, 204, 204)]
_BLUES = [(8, 32, 110), BLUE, (36, 86, 196), (66, 120, 224)]

# In plots.
DATA_COLOUR = "#{:02x}{:02x}{:02x}".format(*BLUE)
MARK_COLOUR = "#d55e00"  # Orange.

_STRIP_HEIGHT = 32  # The least height of a ring's picture, in pixels.


def palette(ndim: int, colours: Colours) -> NDArray[np.uint8]:
    """The RGB colour of each state. Particles are always darker than holes, for readers of any vision."""
    if colours not in ("states", "particles"):
        raise ValueError(f'colours must be "states" or "particles", got {colours!r}')
    if colours == "particles":
        rows = [WHITE] * 2**ndim + [BLUE] * 2**ndim
    elif ndim == 1:
        rows = [WHITE, _GREYS[-1], BLUE, GREEN]
    else:
        states_per_colour = 2 ** (ndim - 2)  # In 3D, sixteen states share the eight colours.
        rows = [colour for colour in _GREYS + _BLUES for _ in range(states_per_colour)]
    return np.array(rows, np.uint8)


def key(ndim: int, colours: Colours) -> list[Any]:
    """A legend's handles for `palette`."""
    from matplotlib.patches import Patch

    swatches = {}  # States with the same label share one entry.
    for state, rgb in enumerate(palette(ndim, colours)):
        label = "particle" if state >= 2**ndim else "empty"
        if colours == "states":
            label = f"{state}: {label}"
        swatches[label] = rgb / 255
    return [Patch(facecolor=colour, edgecolor="0.4", label=label) for label, colour in swatches.items()]


def flat(lattice: NDArray[Any]) -> NDArray[Any]:
    """What a page can show: a ring as a strip, a torus as it is, and the middle layer of a 3D lattice."""
    if lattice.ndim == 3:
        return lattice[len(lattice) // 2]
    return np.atleast_2d(lattice)


def picture(y: NDArray[np.uint8], colours: Colours, size: int) -> Image.Image:
    """The states `y`, enlarged by the greatest whole factor that keeps them within `size` pixels."""
    # With fewer colours in its palette, a PNG needs fewer bits for each pixel.
    distinct_colours, colour_of_state = np.unique(palette(y.ndim, colours), axis=0, return_inverse=True)
    image = Image.fromarray(colour_of_state.astype(np.uint8).take(flat(y)))
    image.putpalette(distinct_colours.tobytes())

    zoom = max(1, size // max(image.size))
    width = zoom * image.width
    height = zoom * image.height
    if y.ndim == 1:
        height = max(height, _STRIP_HEIGHT)
    return image.resize((width, height), Image.Resampling.NEAREST)


def blends(*colours: str) -> Image.Image:
    """A palette for `render`: the steps from white to each colour, and between the colours."""
    ends = [ImageColor.getrgb(colour) for colour in ("white", *colours)]
    shades = np.concatenate([np.linspace(first, last, 24) for first, last in combinations(ends, 2)])
    image = Image.new("P", (1, 1))
    image.putpalette(shades.round().astype(np.uint8).tobytes())
    return image


def few_colours(image: Image.Image, like: Image.Image | None = None) -> Image.Image:
    """An RGB picture in few enough colours to be encoded and sent quickly: those of `like`, if given."""
    image = image.quantize(method=Image.Quantize.FASTOCTREE, palette=like, dither=Image.Dither.NONE)
    # Averaging leaves white a little grey.
    levels = image.getpalette() or []
    image.putpalette([255 if level > 248 else level for level in levels])
    return image


def render(figure: Figure, like: Image.Image | None = None) -> Image.Image:
    """The figure as a picture of few colours.

    Given a palette to be `like`, this is quicker, and takes the canvas as it stands.
    """
    canvas: Any = figure.canvas
    if like is None:
        canvas.draw()
    size = canvas.get_width_height(physical=True)
    image = Image.frombytes("RGB", size, canvas.buffer_rgba(), "raw", "RGBX")  # X skips the opacity.
    return few_colours(image, like)


def png(image: Image.Image, compression: int = 1) -> bytes:
    """The picture as a PNG file. The default compression is quick enough for playback."""
    file = io.BytesIO()
    image.save(file, "PNG", compress_level=compression)
    return file.getvalue()


def figure_png(figure: Figure) -> bytes:
    """The figure as a PNG file, in all its colours."""
    file = io.BytesIO()
    figure.savefig(file, format="png", dpi="figure")
    return file.getvalue()
