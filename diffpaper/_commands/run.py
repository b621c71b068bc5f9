"""`diffpaper run`: dissolve a pattern, and write the orbit to a file."""

from __future__ import annotations

from argparse import Namespace

import numpy as np
from numpy.typing import NDArray

from .._evolve import evolve, initial_state
from .._files.results import orbit_suffix, save_orbit
from .._shared import checks
from .._shared.bitmaps import flat
from .._shared.writing import writable_folder
from .start import read_start

_LARGE = 1000  # Sites a side, above which a picture outgrows the screen and hardly seems to move.
_MOST_STATES = 200_000_000  # In all frames together, unless --every asks for more.


def run(args: Namespace) -> None:
    start = read_start(args, args.pattern, outputs=[args.out])
    particles = start.particles
    suffix = orbit_suffix(args.out, particles.shape)
    if args.out.is_dir():
        raise ValueError(f"--out must name a file, but {args.out} is a folder")
    writable_folder(args.out.parent)

    is_large = particles.ndim > 1 and max(particles.shape) > _LARGE
    is_picture = suffix != ".npz"
    size_would_help = args.size is None and start.earlier is None
    if is_large and is_picture and size_would_help:
        checks.warn(
            f"{args.pattern} has {'×'.join(map(str, particles.shape))} sites, so the picture will be "
            "large and change little: try --size 250, with --dither for a photo"
        )

    y = start.earlier or initial_state(particles, seed=args.seed or 0)
    if args.every is None:
        start_time = 0 if start.earlier is None else int(start.earlier.times[-1])
        kept = _steps_to_keep(args.steps, particles, suffix)
        orbit = evolve(y, times=[start_time + step for step in kept])
    else:
        orbit = evolve(y, args.steps, every=args.every)
    save_orbit(orbit, args.out)

    report = f"{particles.sum():,} particles on {particles.size:,} sites, {args.steps:,} steps"
    if start.earlier is not None:
        report += f" on from k = {orbit.times[0]:,}"
    if is_picture and particles.ndim == 3:
        shown = flat(particles).sum()
        report += (
            f". The picture shows only the middle layer, which starts with {shown:,} of the particles. "
            "To keep all the layers, write an .npz"
        )
    print(f"Wrote {args.out}: {report}")


def _steps_to_keep(steps: int, particles: NDArray[np.bool_], suffix: str) -> list[int]:
    """After how many steps a frame is kept, if --every is not given."""
    checks.as_whole_number("steps", steps)
    frames_that_fit = max(1, _MOST_STATES // particles.size)
    if suffix == ".png" and particles.ndim > 1:  # Six snapshots, as evenly spaced as whole steps allow.
        parts = min(5, frames_that_fit)
        return sorted({steps * part // parts for part in range(parts + 1)})

    if suffix == ".png":  # A space-time diagram, about twice as high as wide.
        frames = min(max(2 * particles.size, 100), 500)
    else:
        frames = 100
    frames = min(frames, frames_that_fit)
    every = max(1, (steps + frames - 1) // frames)  # Rounded up.
    return [*range(0, steps, every), steps]
