"""Every colour, lattices as bare pictures, and PNG bytes."""

import io
from itertools import combinations
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageColor

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Colours = Literal["states", "particles"]

WHITE, BLUE, GREEN = (255, 255, 255), (16, 56, 160), (40, 165, 110)
_GREYS = [WHITE, (238, 238, 238), (221, 221, 221), (204, 204, 204)]
_BLUES = [(8, 32, 110), BLUE, (36, 86, 196), (66, 120, 224)]
DATA_COLOUR, MARK_COLOUR = "#{:02x}{:02x}{:02x}".format(*BLUE), "#d55e00"  # In plots.


def palette(ndim: int, colours: Colours) -> NDArray[np.uint8]:
    """The RGB colour of each state. Particles are always darker than holes, for readers of any vision."""
    if colours == "particles":
        rows = [WHITE] * 2**ndim + [BLUE] * 2**ndim
    elif colours != "states":
        raise ValueError(f'colours must be "states" or "particles", got {colours!r}')
    elif ndim == 1:
        rows = [WHITE, _GREYS[-1], BLUE, GREEN]
    else:
        rows = [colour for colour in _GREYS + _BLUES for _ in range(2 ** (ndim - 2))]
    return np.array(rows, np.uint8)


def key(ndim: int, colours: Colours) -> list[Any]:
    """A legend's handles for `palette`."""
    from matplotlib.patches import Patch

    names = ["empty"] * 2**ndim + ["particle"] * 2**ndim
    labels = [f"{y}: {name}" for y, name in enumerate(names)] if colours == "states" else names
    swatches = dict(zip(labels, palette(ndim, colours), strict=True))
    return [Patch(facecolor=rgb / 255, edgecolor="0.4", label=label) for label, rgb in swatches.items()]


def flat(lattice: NDArray[Any]) -> NDArray[Any]:
    """What a page can show: a ring as a strip, a torus as it is, and the middle layer of a 3D lattice."""
    return lattice[len(lattice) // 2] if lattice.ndim == 3 else np.atleast_2d(lattice)


def picture(y: NDArray[np.uint8], colours: Colours, size: int) -> Image.Image:
    """The states `y`, enlarged by the greatest whole factor that keeps them within `size` pixels."""
    table, index = np.unique(palette(y.ndim, colours), axis=0, return_inverse=True)
    image = Image.fromarray(index.astype(np.uint8).take(flat(y)))
    image.putpalette(table.tobytes())
    zoom = max(1, size // max(image.size))
    height = max(zoom, 32) if y.ndim == 1 else zoom * image.height
    return image.resize((zoom * image.width, height), Image.Resampling.NEAREST)


def blends(*colours: str) -> Image.Image:
    """A palette for `render`: the steps from white to each colour, and between the colours."""
    ends = [ImageColor.getrgb(colour) for colour in ("white", *colours)]
    steps = np.concatenate([np.linspace(a, b, 24) for a, b in combinations(ends, 2)])
    image = Image.new("P", (1, 1))
    image.putpalette(steps.round().astype(np.uint8).tobytes())
    return image


def render(figure: "Figure", like: Image.Image | None = None) -> Image.Image:
    """The figure in few enough colours to be encoded and sent quickly.

    Given a palette to be `like`, this is quicker, and takes the canvas as it stands.
    """
    canvas: Any = figure.canvas
    if like is None:
        canvas.draw()
    image = Image.frombytes(
        "RGB", canvas.get_width_height(physical=True), canvas.buffer_rgba(), "raw", "RGBX"
    )
    image = image.quantize(method=Image.Quantize.FASTOCTREE, palette=like, dither=Image.Dither.NONE)
    # Averaging leaves white a little grey.
    image.putpalette([255 if value > 248 else value for value in image.getpalette() or []])
    return image


def png(image: Image.Image, compression: int = 1) -> bytes:
    """By default, quick enough for playback."""
    file = io.BytesIO()
    image.save(file, "PNG", compress_level=compression)
    return file.getvalue()


def figure_png(figure: "Figure") -> bytes:
    file = io.BytesIO()
    figure.savefig(file, format="png", dpi="figure")
    return file.getvalue()
