"""A panel as its reader meets it: the picture and the caption in its HTML, and its controls."""

import base64
import html
import io
import re

import ipywidgets as w
import numpy as np
from PIL import Image


def encoded_picture(panel):
    """The picture without its caption, or None if the panel shows none. Equal pictures give equal text."""
    found = re.search(r'src="data:image/png;base64,([^"]*)"', panel.picture.value)
    return found[1] if found else None


def pixels(panel):
    """The picture as [row, column, red green blue]."""
    file = io.BytesIO(base64.b64decode(encoded_picture(panel)))
    return np.asarray(Image.open(file).convert("RGB"))


def has_colour(panel, rgb):
    """Whether a patch of the picture has this colour, give or take the rounding to few colours."""
    distance = np.abs(pixels(panel).astype(np.int16) - np.int16(rgb)).max(axis=2)
    return np.count_nonzero(distance < 16) > 100


def particles_shown(panel, shape):
    """Which sites are dark in the picture of a torus."""
    picture = pixels(panel)
    zoom = len(picture) // shape[0]
    return picture[::zoom, ::zoom].mean(axis=2) < 170  # Between the palest blue and the darkest grey.


def caption(panel):
    (text,) = re.findall(r'<div role="status">(.*?)</div>', panel.picture.value, re.DOTALL)
    assert "<" not in text  # Whatever a caption holds, it is text and not markup.
    return html.unescape(text)


def press(panel, label):
    column = panel.children[0]
    (button,) = (child for child in column.children if getattr(child, "description", "") == label)
    button.click()


def ends(control):
    """The two ends of a slider, and every choice of any other control."""
    if isinstance(control, w.Dropdown):
        return tuple(control.options.values())
    if isinstance(control, w.SelectionSlider):
        return control.options[0], control.options[-1]
    if isinstance(control, w.Checkbox):
        return False, True
    if isinstance(control, w.Text):
        return "", "Wg"
    return control.min, control.max
