"""Compile the kernels into numba's cache, so that no reader waits for one. Run this as a module."""

from __future__ import annotations

import os
import sys
import threading

# (ndim, driver), with those that the notebooks need first. All numbered drivers share their kernels.
_CASES: list[tuple[int, int | str]] = [(1, 30), (2, 30), (1, "random"), (3, 30), (2, "random"), (3, "random")]
_LARGE_SIDE = {1: 100_000, 2: 316, 3: 46}  # A large lattice lies differently in memory from a small one.


def warm() -> None:
    # These imports are slow, so they wait until the process has lowered its priority.
    import matplotlib.font_manager  # noqa: F401  (It lists the fonts, once.)
    import numpy as np

    from .._ensemble import ensemble
    from .._evolve import evolve, initial_state
    from .._step import step
    from .._walkers import diffusion_coefficient

    for ndim, driver in _CASES:
        small = np.full((3,) * ndim, 0.5)
        large = np.ones((_LARGE_SIDE[ndim],) * ndim)
        y = initial_state(small, seed=0)
        evolve(y, 0, driver=driver, seed=0)
        step(y)
        ensemble(small, [0], runs=1, driver=driver, seed=0)
        ensemble(large, [0], runs=1, driver=driver, seed=0)
        diffusion_coefficient(ndim, steps=1, size=3, runs=2, driver=driver, seed=0)

    # Walls have kernels of their own. These are the ones that the notebooks use.
    for ndim in (2, 1):
        small = np.full((3,) * ndim, 0.5)
        evolve(initial_state(small, seed=0), 0, walls=0)
        ensemble(small, [0], runs=1, walls=0, seed=0)


def _end_with_parent() -> None:
    os.read(0, 1)  # The parent writes nothing, and the pipe closes however the parent ends.
    os._exit(0)


if __name__ == "__main__":
    # Windows has no `nice`, and there a pending read of standard input can block the loading of libraries.
    if "--background" in sys.argv and sys.platform != "win32":
        os.nice(19)
        threading.Thread(target=_end_with_parent, daemon=True).start()
    warm()
