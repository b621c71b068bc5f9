"""Patterns in, results out and in, and where the package's own files are."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]

# A wheel carries these folders inside the package; a checkout has them beside it.
IN_CHECKOUT = not (_PACKAGE / "data").is_dir()
DATA, NOTEBOOKS = ((_PACKAGE.parent if IN_CHECKOUT else _PACKAGE) / name for name in ("data", "notebooks"))
