"""`diffpaper run` and `diffpaper golly`."""

from __future__ import annotations

from argparse import Namespace
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from .. import _checks, golly
from .._evolve import Orbit, evolve, initial_state
from .._files import DATA
from .._files.patterns import read_pattern
from .._files.results import load_result, orbit_suffix, save_orbit
from .._files.writing import writable_folder

_LARGE = 1000  # Sites a side, above which a picture outgrows the screen and hardly seems to move.
_MOST_STATES = 200_000_000  # In all frames together, unless --every asks for more.


@dataclass(frozen=True)
class _Start:
    """What a command starts from."""

    particles: NDArray[np.bool_]
    earlier: Orbit | None = None  # The orbit that goes on, if the file held one.


def run(args: Namespace) -> None:
    start = _read_start(args, args.pattern, outputs=[args.out])
    particles = start.particles
    suffix = orbit_suffix(args.out, particles.shape)
    if args.out.is_dir():
        raise ValueError(f"--out must name a file, but {args.out} is a folder")
    writable_folder(args.out.parent)

    is_large = particles.ndim > 1 and max(particles.shape) > _LARGE
    is_picture = suffix != ".npz"
    size_would_help = args.size is None and start.earlier is None
    if is_large and is_picture and size_would_help:
        _checks.warn(
            f"{args.pattern} has {'×'.join(map(str, particles.shape))} sites, so the picture will be "
            "large and change little: try --size 250, with --dither for a photo"
        )

    every = args.every
    if every is None:
        every = _steps_per_frame(args.steps, particles, suffix)
    if start.earlier is None:
        orbit = evolve(initial_state(particles, seed=args.seed or 0), args.steps, every=every)
    else:
        orbit = evolve(start.earlier, args.steps, every=every)
    save_orbit(orbit, args.out)

    report = f"{particles.sum():,} particles on {particles.size:,} sites, {args.steps:,} steps"
    if start.earlier is not None:
        report += f" on from k = {orbit.times[0]:,}"
    print(f"Wrote {args.out}: {report}")


def to_golly(args: Namespace) -> None:
    if args.pattern is None:
        source = DATA / "ca.png"
        name = "CA"
    else:
        source = args.pattern
        name = Path(source.name.removesuffix(".gz")).stem
    rule_file = args.out / "Diffusion2D.rule"
    rle_file = args.out / f"{name}.rle"

    start = _read_start(args, source, outputs=[rule_file, rle_file])
    if start.particles.ndim != 2:
        raise ValueError(f"Golly needs a 2D pattern, but {source} is {start.particles.ndim}D")
    if start.earlier is None:
        y = initial_state(start.particles, seed=args.seed or 0)
    else:
        y = start.earlier.states[-1]
    golly.write_rle(rle_file, y)
    golly.write_rule(rule_file)
    print(f"Copy {rule_file} to Golly's rules folder (see its Preferences > Control), then open {rle_file}")


def _steps_per_frame(steps: int, particles: NDArray[np.bool_], suffix: str) -> int:
    """The default of --every."""
    if suffix != ".png":
        frames = 100
    elif particles.ndim == 1:  # A space-time diagram, about twice as high as wide.
        frames = min(max(2 * particles.size, 100), 500)
    else:  # With the start, that makes six snapshots.
        frames = 5
    frames = max(1, min(frames, _MOST_STATES // particles.size))
    rounded_up = (steps + frames - 1) // frames
    return max(1, rounded_up)


def _read_start(args: Namespace, path: Path, outputs: list[Path]) -> _Start:
    if any(output.exists() and output.samefile(path) for output in outputs):
        raise ValueError(f"writing there would replace the pattern itself, {path}: choose another --out")
    if path.suffix.lower() == ".npz":
        return _start_from_orbit(args, path)
    return _start_from_pattern(args, path)


def _start_from_orbit(args: Namespace, path: Path) -> _Start:
    has_switch = args.invert or args.dither or args.layers
    has_value = any(value is not None for value in (args.seed, args.size, args.threshold))
    if has_switch or has_value:
        raise ValueError(
            f"{path} goes on as it is, "
            "so --seed, --size, --threshold, --invert, --dither and --layers do not apply"
        )
    orbit = load_result(path)
    if not isinstance(orbit, Orbit):
        raise ValueError(f"{path} holds an ensemble, which has no states to go on from")
    particle_bit = 2**orbit.ndim
    return _Start(orbit.states[-1] >= particle_bit, earlier=orbit)


def _start_from_pattern(args: Namespace, path: Path) -> _Start:
    pattern = read_pattern(
        path, args.size, invert=args.invert, dither=args.dither, layers=args.layers, threshold=args.threshold
    )
    particles = pattern.particles
    if min(particles.shape) < 3:
        raise ValueError(f"{path} gives a lattice of shape {particles.shape}; each side needs 3 sites")
    is_uniform = particles.all() or not particles.any()
    if is_uniform and args.threshold is None:
        state = "full" if particles.any() else "empty"
        _checks.warn(f"every site is {state}; dark is a particle unless --invert")
    if pattern.had_low_bits:
        _checks.warn(
            f"the low bits in {path} are replaced by random ones, so this is a new orbit: to keep them, "
            "use evolve(golly.read_rle(file), steps) in Python"
        )
    return _Start(particles)
