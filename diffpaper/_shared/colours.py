"""The colours of every picture and plot."""

from __future__ import annotations

from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

Colours = Literal["states", "particles"]

# In pictures of a lattice, as red, green and blue.
WHITE = (255, 255, 255)
BLUE = (16, 56, 160)
GREEN = (40, 165, 110)
WALL = (235, 175, 50)  # Amber: darker than any hole, and lighter than any particle.
_GREYS = [WHITE, (238, 238, 238), (221, 221, 221), (204, 204, 204)]
_BLUES = [(8, 32, 110), BLUE, (36, 86, 196), (66, 120, 224)]

# In plots.
DATA_COLOUR = "#{:02x}{:02x}{:02x}".format(*BLUE)
MARK_COLOUR = "#d55e00"  # Orange.
# One for each comparison in the same plot: blue, green, purple, black and light blue.
DATA_COLOURS = (DATA_COLOUR, "#009e73", "#aa3377", "black", "#56b4e9")
GUIDE_COLOUR = "0.4"  # For thin lines that are no data. A number is a grey, from 0 for black to 1 for white.
FAINT_COLOUR = "0.7"
NOISE_COLOUR = "0.8"

# matplotlib's scales of colours.
DENSITY_SCALE = "Blues"
DIFFERENCE_SCALE = "RdBu"
TIME_SCALES = ("viridis", "autumn", "winter", "gray", "cool")  # One for each ensemble in the same plot.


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
    return [
        Patch(facecolor=colour, edgecolor=GUIDE_COLOUR, label=label) for label, colour in swatches.items()
    ]
