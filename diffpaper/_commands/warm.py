"""Compile every kernel into numba's cache, those that the notebooks need first. Run as a module."""

import os
import sys
import threading
from typing import Any

_CASES: Any = [(1, 30), (2, 30), (1, "random"), (3, 30), (2, "random"), (3, "random")]  # (ndim, driver)


def warm() -> None:
    import matplotlib.font_manager  # noqa: F401  (It lists the fonts, once.)
    import numpy as np

    from .._ensemble import ensemble
    from .._evolve import evolve, initial_state
    from .._walkers import diffusion_coefficient

    for ndim, driver in _CASES:
        small, large = (np.ones((side,) * ndim) for side in (3, round(10 ** (5 / ndim))))
        evolve(initial_state(small), 0, driver=driver)
        for particles in (small, large):  # They lie differently in memory.
            ensemble(particles, [0], runs=1, driver=driver)
        diffusion_coefficient(ndim, steps=1, size=3, runs=2, driver=driver)


def _end_with_parent() -> None:
    os.read(0, 1)  # The parent writes nothing, and the pipe closes however the parent ends.
    os._exit(0)


if __name__ == "__main__":
    if "--background" in sys.argv:
        getattr(os, "nice", int)(19)
        if os.name != "nt":  # There, a pending read of standard input can block the loading of libraries.
            threading.Thread(target=_end_with_parent, daemon=True).start()
    warm()
