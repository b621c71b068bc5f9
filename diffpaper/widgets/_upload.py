"""The panel in which the reader chooses a pattern."""

import os
import tempfile
from pathlib import Path
from typing import Any

import ipywidgets as w
import numpy as np
from numpy.typing import NDArray

from .._evolve import initial_state
from .._files import DATA, UPLOAD_MB
from .._files.patterns import read_pattern
from .._files.writing import StrPath
from .._pictures import picture
from ._controls import slider
from ._panel import HEIGHT, SCALE, Drawing, Panel


class _Upload(Panel):
    def __init__(self, path: str) -> None:
        controls = {
            "file": w.FileUpload(description=f"Upload, at most {os.environ.get(UPLOAD_MB, 10)} MB"),
            "path": w.Text(path, description="or a path", placeholder="photo.jpg, then Enter"),
            "size": slider("at most", 200, 20, 500, 10),
            "invert": w.Checkbox(description="invert"),
            "dither": w.Checkbox(description="dither"),
            "layers": w.Checkbox(description="pages are layers"),
        }
        controls["path"].continuous_update = controls["size"].continuous_update = False
        super().__init__("The chosen pattern, with its particles in blue", self._preview, controls)

    @property
    def name(self) -> str:
        """The chosen file's name, without any folder."""
        files = self.controls["file"].value
        return (self._path() or Path(files[0]["name"] if files else "fish.png")).name

    @property
    def particles(self) -> NDArray[np.bool_]:
        """The chosen pattern. Raises what the caption says, if it cannot be read."""
        if self.error:
            raise self.error
        return self._particles

    def _path(self) -> Path | None:
        text = self.controls["path"].value.strip().strip('"')  # Windows copies a path with quotes.
        return Path(text).expanduser() if text else None

    def _changed(self, change: Any) -> None:
        if change.owner is self.controls["file"]:  # The latest choice counts.
            self._set({"path": ""})
        else:
            super()._changed(change)

    def _preview(self, file: Any, path: str, size: int, **options: bool) -> Drawing:
        with tempfile.TemporaryDirectory() as folder:
            source = self._path() or Path(folder if file else DATA, self.name)
            if file and not self._path():
                source.write_bytes(file[0]["content"])
            self._particles = particles = read_pattern(source, size, only_shrink=True, **options).particles
        words = f"{self.name}: {particles.sum()} particles on {'×'.join(map(str, particles.shape))} sites."
        return picture(initial_state(particles), "particles", SCALE * HEIGHT), words


def upload(path: StrPath = "") -> Panel:
    """Choose a file, or keep the sample. The panel has the `particles` and `name` of the pattern shown."""
    return _Upload(os.fspath(path))
