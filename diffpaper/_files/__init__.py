"""Patterns in, results out and in, and where the package's own files are."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]

# A wheel carries these three folders inside the package. A checkout has them beside it.
_TOP = _PACKAGE if (_PACKAGE / "data").is_dir() else _PACKAGE.parent
DATA = _TOP / "data"
DOCS = _TOP / "docs"
NOTEBOOKS = _TOP / "notebooks"

# The environment variables by which a command speaks to a notebook.
STAGE = "_DIFFPAPER_STAGE"  # The folder that `publish` writes to.
DRAW = "_DIFFPAPER_DRAW"  # The numbers of the figures to draw there.
UPLOAD_MB = "_DIFFPAPER_UPLOAD_MB"  # The largest upload that the server takes.
