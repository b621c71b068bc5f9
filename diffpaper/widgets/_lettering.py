"""A reader's text as particles."""

from pathlib import Path

import numpy as np
from matplotlib import get_data_path
from matplotlib.font_manager import get_font
from numpy.typing import NDArray
from PIL import Image, ImageDraw, ImageFont

_FONT = str(Path(get_data_path(), "fonts", "ttf", "DejaVuSans-Bold.ttf"))
_LONGEST = 24


def lettering(text: str, size: int) -> tuple[NDArray[np.bool_], str]:
    """`text` fitted to a square lattice, and a note on whatever could not be drawn."""
    text = " ".join(text.split())
    notes = [f"Only the first {_LONGEST} characters are drawn."] if len(text) > _LONGEST else []
    text = text[:_LONGEST]
    if missing := [c for c in dict.fromkeys(text) if not get_font(_FONT).get_char_index(ord(c))]:
        notes.append(f"The font has no {' '.join(missing)}, so boxes stand in.")
    font = ImageFont.truetype(_FONT, 100)
    left, top, right, bottom = font.getbbox(text)
    font = font.font_variant(
        size=max(2, 100 * size * min(0.8 / max(1, right - left), 0.5 / max(100, bottom - top)))
    )
    left, top, right, bottom = font.getbbox(text)
    image = Image.new("L", (size, size))
    ImageDraw.Draw(image).text(((size - left - right) / 2, (size - top - bottom) / 2), text, 255, font)
    particles = np.asarray(image) >= 128
    if not particles.any():
        notes.append("There are no particles: type some letters, or fewer, or choose a larger size.")
    return particles, " ".join(notes)
