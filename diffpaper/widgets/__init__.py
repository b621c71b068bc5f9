"""Live controls. Each function returns a panel for Jupyter to display, and `explore` makes your own."""

from ._explore import explore
from ._fits import bar, block
from ._player import letters, play
from ._rings import drivers, patterns
from ._upload import upload

__all__ = ["bar", "block", "drivers", "explore", "letters", "patterns", "play", "upload"]
