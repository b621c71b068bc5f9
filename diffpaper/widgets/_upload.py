"""The panel in which the reader chooses a pattern."""

from __future__ import annotations

import math
import os
import reprlib
import tempfile
from pathlib import Path
from typing import Any

import ipywidgets as w
import numpy as np
from numpy.typing import NDArray

from .._evolve import initial_state
from .._files.patterns import read_pattern
from .._shared.bitmaps import picture
from .._shared.limits import UPLOAD_MB
from .._shared.paths import DATA, StrPath, as_path
from ._captions import counted, on_sites
from ._panel import HEIGHT, SCALE, Drawing, Panel, whole_slider

_SAMPLE = "fish.png"
_USUAL_LIMIT_MB = 10  # That of a Jupyter server which `diffpaper lab` did not start.


class _Upload(Panel):
    def __init__(self, path: str) -> None:
        limit = int(os.environ.get(UPLOAD_MB, _USUAL_LIMIT_MB))
        controls = {
            "file": w.FileUpload(description=f"Upload, at most {limit} MB", tooltip="Choose a file"),
            "path": w.Text(path, description="or a path", placeholder="photo.jpg, then Enter"),
            "size": whole_slider("longest side", 200, 20, 500, step=10),
            # A box and not a slider, because a warning may suggest a value with many digits.
            "threshold": w.Text(description="threshold", placeholder="automatic, or 0 to 1"),
            "invert": w.Checkbox(description="invert"),
            "dither": w.Checkbox(description="dither"),
            "layers": w.Checkbox(description="pages are layers"),
        }
        for name in ("path", "size", "threshold"):  # Reading can be slow, so these wait for Enter or release.
            controls[name].continuous_update = False
        subject = "The chosen pattern, with its particles in blue"
        super().__init__(subject, self._preview, controls)
        # The server drops a larger upload without telling the kernel, so the panel can only warn beforehand.
        advice = w.HTML(
            f"<small>For a file over {limit} MB, type its path. If the button stops answering, "
            "run this cell again.</small>",
            tooltip="",
        )
        column = self.children[0]
        column.children = (*column.children, advice)
        self.add_class("diffpaper-lattice")

    @property
    def name(self) -> str:
        """The chosen file's name, without any folder."""
        typed = self._typed_path()
        uploads = self.controls["file"].value
        if typed is not None:
            return typed.name
        if uploads:
            return Path(uploads[0]["name"]).name
        return _SAMPLE

    @property
    def particles(self) -> NDArray[np.bool_]:
        """The chosen pattern. Raises what the caption says, if it cannot be read."""
        if self.error:
            raise self.error
        return self._particles

    def _typed_path(self) -> Path | None:
        text = self.controls["path"].value.strip().strip('"')  # Windows copies a path with quotes.
        if not text:
            return None
        return as_path(text)

    def _changed(self, change: Any) -> None:
        if change.owner is self.controls["file"]:  # The latest choice counts.
            self._set({"path": ""})
        else:
            super()._changed(change)

    def _chosen_file(self, scratch: Path) -> Path:
        """The typed path, or else the upload as a file in the folder `scratch`, or else the sample."""
        typed = self._typed_path()
        uploads = self.controls["file"].value
        if typed is not None:
            return typed
        if uploads:
            copy = scratch / self.name
            copy.write_bytes(uploads[0]["content"])
            return copy
        return DATA / _SAMPLE

    def _preview(self, file: Any, path: str, size: int, threshold: str, **options: bool) -> Drawing:
        cut = _as_threshold(threshold)
        with tempfile.TemporaryDirectory() as scratch:
            source = self._chosen_file(Path(scratch))
            pattern = read_pattern(source, size, threshold=cut, only_shrink=True, **options)
        self._particles = pattern.particles

        particles = counted(int(pattern.particles.sum()), "particle")
        caption = f"{self.name} gives {particles} {on_sites(pattern.particles.shape)}"
        if cut is not None:
            caption += f" The threshold is {cut:g}, on a scale from 0 for no ink to 1 for full ink."
        y = initial_state(pattern.particles, seed=0)
        return Drawing(picture(y, "particles", SCALE * HEIGHT), caption)


def _as_threshold(text: str) -> float | None:
    """The number in the box, or None for "choose one"."""
    text = text.strip()
    if text in ("", "automatic"):
        return None
    try:
        threshold = float(text.replace(",", "."))  # Many languages write 0,5.
    except ValueError:
        threshold = math.nan
    if not 0 <= threshold <= 1:
        raise ValueError(
            f"threshold must be a number from 0 to 1, got {reprlib.repr(text)}: "
            "leave the box empty to have one chosen"
        )
    return threshold


def upload(path: StrPath = "") -> Panel:
    """Make a panel in which you choose a pattern, by uploading a file or by typing its path.

    The file is read as `load_pattern` reads it, and any warning appears under the picture. A pattern in 1D
    or 2D is shrunk if its longest side has more sites than the slider allows.

    Parameters
    ----------
    path : str or path, optional
        The file to show at first. By default it is a sample, a fish.

    Returns
    -------
    Panel
        The panel, which Jupyter displays when it is the last value of a cell. Its `particles` are the
        pattern that it shows, as an array of bools, and its `name` is the file's name. Its `controls` are
        "file", "path", "size", "threshold" (a number as text, or "" to have one chosen), "invert", "dither"
        and "layers".

    Examples
    --------
    >>> import diffpaper as dp
    >>> chosen = dp.widgets.upload()
    >>> chosen.name, chosen.particles.shape
    ('fish.png', (133, 200))
    """
    return _Upload(os.fspath(path))
