"""Patterns in, results out and in, and where the package's own files are."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]

# A wheel carries these folders inside the package; a checkout has them beside it.
IN_CHECKOUT = not (_PACKAGE / "data").is_dir()
DATA, NOTEBOOKS = ((_PACKAGE.parent if IN_CHECKOUT else _PACKAGE) / name for name in ("data", "notebooks"))

# Environment variables by which a command speaks to a notebook: the folder that `publish` writes to,
# the numbers of the figures to draw there, and the largest upload that the server takes.
STAGE, DRAW, UPLOAD_MB = "_DIFFPAPER_STAGE", "_DIFFPAPER_DRAW", "_DIFFPAPER_UPLOAD_MB"
