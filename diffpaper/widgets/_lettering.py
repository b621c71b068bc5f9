"""A reader's text as particles."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

import numpy as np
from matplotlib import get_data_path
from matplotlib.font_manager import get_font
from numpy.typing import NDArray
from PIL import Image, ImageDraw, ImageFont

_FONT = str(Path(get_data_path(), "fonts", "ttf", "DejaVuSans-Bold.ttf"))
_LONGEST = 24


class Lettering(NamedTuple):
    particles: NDArray[np.bool_]
    note: str  # On whatever could not be drawn.


def lettering(text: str, size: int) -> Lettering:
    """`text` fitted to a lattice of `size` by `size` sites."""
    notes = []
    text = " ".join(text.split())
    if len(text) > _LONGEST:
        notes.append(f"Only the first {_LONGEST} characters are drawn.")
        text = text[:_LONGEST]
    missing = [letter for letter in dict.fromkeys(text) if not get_font(_FONT).get_char_index(ord(letter))]
    if missing:
        notes.append(f"The font has no {' '.join(missing)}, so boxes stand in.")

    font = _fitting_font(text, size)
    left, top, right, bottom = font.getbbox(text)
    corner = ((size - left - right) / 2, (size - top - bottom) / 2)  # This centres the text.
    image = Image.new("L", (size, size))
    ImageDraw.Draw(image).text(corner, text, fill=255, font=font)
    particles = np.asarray(image) >= 128
    if not particles.any():
        notes.append("Type some letters, or fewer letters, or choose a larger size.")
    return Lettering(particles, " ".join(notes))


def _fitting_font(text: str, size: int) -> ImageFont.FreeTypeFont:
    """The font in which the text takes at most 0.8 of the lattice's width and half of its height."""
    trial_size = 100
    font = ImageFont.truetype(_FONT, trial_size)
    left, top, right, bottom = font.getbbox(text)
    width = max(1, right - left)
    height = max(trial_size, bottom - top)
    fitting_size = trial_size * size * min(0.8 / width, 0.5 / height)
    return font.font_variant(size=max(2, fitting_size))
