"""`diffpaper run` and `diffpaper golly`."""

from argparse import Namespace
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


def _start(args: Namespace, path: Path, outputs: list[Path]) -> tuple[Orbit | None, NDArray[np.bool_]]:
    """The orbit that `path` holds, if it does, and the particles to start from."""
    options = {name: getattr(args, name) for name in ("invert", "dither", "layers")}
    if any(output.exists() and output.samefile(path) for output in outputs):
        raise ValueError(f"writing there would replace the pattern itself, {path}: choose another --out")
    if path.suffix.lower() == ".npz":
        if any(options.values()) or args.size is not None or args.seed is not None:
            raise ValueError(
                f"{path} goes on as it is, so --seed, --size, --invert, --dither and --layers do not apply"
            )
        if not isinstance(orbit := load_result(path), Orbit):
            raise ValueError(f"{path} holds an ensemble, which has no states to go on from")
        return orbit, orbit.states[-1] >= 2**orbit.ndim
    particles, had_low_bits = read_pattern(path, args.size, threshold=args.threshold, **options)
    if min(particles.shape) < 3:
        raise ValueError(f"{path} gives a lattice of shape {particles.shape}; each side needs 3 sites")
    if particles.all() or not particles.any():
        _checks.warn(
            f"every site is {'full' if particles.any() else 'empty'}; dark is a particle unless --invert"
        )
    if had_low_bits:
        _checks.warn(
            f"the low bits in {path} are replaced by random ones, so this is a new orbit: to keep them, "
            "use evolve(golly.read_rle(file), steps) in Python"
        )
    return None, particles


def run(args: Namespace) -> None:
    earlier, particles = _start(args, args.pattern, [args.out])
    suffix = orbit_suffix(args.out, particles.shape)
    if args.out.is_dir():
        raise ValueError(f"--out must name a file, but {args.out} is a folder")
    writable_folder(args.out.parent)
    large = particles.ndim > 1 and max(particles.shape) > _LARGE
    if large and suffix != ".npz" and not (args.size or earlier):
        _checks.warn(
            f"{args.pattern} has {'×'.join(map(str, particles.shape))} sites, so the picture will be "
            "large and change little: try --size 250, with --dither for a photo"
        )
    frames = 100
    if suffix == ".png":  # Six snapshots, or a space-time diagram about twice as high as wide.
        frames = min(max(2 * particles.size, 100), 500) if particles.ndim == 1 else 5
    frames = max(1, min(frames, 200_000_000 // particles.size))
    every = max(1, -(-args.steps // frames)) if args.every is None else args.every
    orbit = evolve(earlier or initial_state(particles, seed=args.seed or 0), args.steps, every=every)
    save_orbit(orbit, args.out)
    words = f"{particles.sum():,} particles on {particles.size:,} sites, {args.steps:,} steps"
    print(f"Wrote {args.out}: {words}" + (f" on from k = {orbit.times[0]:,}" if earlier else ""))


def to_golly(args: Namespace) -> None:
    name = Path(args.pattern.name.removesuffix(".gz")).stem if args.pattern else "CA"
    rule, pattern = args.out / "Diffusion2D.rule", args.out / f"{name}.rle"
    earlier, particles = _start(args, args.pattern or DATA / "ca.png", [rule, pattern])
    if particles.ndim != 2:
        raise ValueError(f"Golly needs a 2D pattern, but {args.pattern} is {particles.ndim}D")
    golly.write_rle(pattern, earlier.states[-1] if earlier else initial_state(particles, seed=args.seed or 0))
    golly.write_rule(rule)
    print(f"Copy {rule} to Golly's rules folder (see its Preferences > Control), then open {pattern}")
