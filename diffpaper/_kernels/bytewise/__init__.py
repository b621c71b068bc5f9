"""The work behind `diffpaper.step`: one step, with one byte for each site.

The other kernels pack the sites into bits, which pays only over many steps.

rows        the rule, for one row of bytes at a time
embedded    the same inside a reader's own compiled function, with its checks
"""

from .embedded import step_for_types
from .rows import step_once

__all__ = ["step_for_types", "step_once"]
