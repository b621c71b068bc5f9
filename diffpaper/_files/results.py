"""An orbit as a file: an animation, a figure, or the numbers."""

from pathlib import Path

import numpy as np

from .._evolve import Orbit
from .._pictures import Colours, picture
from .writing import StrPath, atomic

_GIF_SIDE = 65_535


def kind(path: StrPath, shape: tuple[int, ...]) -> str:
    """The extension of `path`, if a lattice of this shape can be saved under it."""
    suffix = Path(path).suffix.lower()
    if suffix not in (".gif", ".png", ".npz"):
        raise ValueError(f"the output file must end in .gif, .png or .npz, got {Path(path).name!r}")
    if suffix == ".gif" and max(shape) > _GIF_SIDE:
        raise ValueError(
            f"a GIF is at most {_GIF_SIDE:,} pixels a side, got {max(shape):,}: use .png or .npz"
        )
    return suffix


def save_orbit(orbit: Orbit, path: StrPath, *, colours: Colours = "particles") -> None:
    """Write an animated .gif, a .png of `plot.overview`, or an .npz of `times` and `states`."""
    suffix = kind(path, orbit.states.shape[1:])
    with atomic(path) as file:
        if suffix == ".npz":
            np.savez_compressed(file, times=orbit.times, states=orbit.states)
        elif suffix == ".png":
            from ..plot import overview

            overview(orbit, colours=colours).savefig(file, format="png", dpi=150)
        else:
            frames = (picture(y, colours, 400) for y in orbit.states)
            milliseconds = [800] + [50] * (len(orbit.times) - 1)  # Linger, so that the start can be seen.
            next(frames).save(file, "GIF", save_all=True, append_images=frames, duration=milliseconds, loop=0)
