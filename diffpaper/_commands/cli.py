"""The command line."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

import numpy as np
from numpy.typing import NDArray

from .. import __version__, _checks, golly
from .._evolve import evolve, initial_state
from .._files import NOTEBOOKS
from .._files.patterns import ca_letters, load_pattern
from .._files.results import kind, save_orbit
from .._files.writing import writable_folder
from .lab import start_lab


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message} (see {self.prog} --help)\n")


def _whole(text: str) -> int:
    """Like `int`, and takes 1e4 too."""
    try:
        return _checks.whole("it", int(text) if text.isdecimal() else float(text), 0, 2**64 - 1)
    except ValueError:
        raise argparse.ArgumentTypeError(
            f"must be a whole number from 0 to 2**64 - 1, got {text!r}"
        ) from None


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="diffpaper", description="Fukś's four-state diffusion automaton.", allow_abbrev=False
    )
    parser.add_argument("--version", action="version", version=f"diffpaper {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)

    def command(name: str, summary: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)

    figures = command("figures", "Regenerate the paper's figures by running their notebooks.")
    figures.add_argument("numbers", metavar="NUMBER", type=int, nargs="*", help="1 to 5 (default: all)")
    figures.add_argument("--out", metavar="DIR", type=Path, help="default: figures, or nowhere with --check")
    figures.add_argument("--check", action="store_true", help="compare the integers with the reference")
    figures.add_argument(
        "--notebooks", metavar="DIR", type=Path, default=NOTEBOOKS, help="run your own copies"
    )

    lab = command("lab", "Open the notebooks in JupyterLab. Further arguments go to JupyterLab.")
    lab.add_argument("folder", metavar="DIR", type=Path, nargs="?", help="where to keep your copies")

    run = command("run", "Diffuse a pattern: an image, a grid of 0 and 1, an .npy or an RLE file.")
    run.add_argument("pattern", metavar="PATTERN", type=Path)
    run.add_argument("--steps", metavar="N", type=_whole, required=True)
    run.add_argument("--out", metavar="FILE", type=Path, required=True, help=".gif, .png or .npz")
    run.add_argument("--every", metavar="N", type=_whole, help="steps between frames (default: to suit FILE)")

    to_golly = command("golly", "Write the 2D rule and a pattern for Golly.")
    to_golly.add_argument(
        "pattern", metavar="PATTERN", type=Path, nargs="?", help='default: the letters "CA"'
    )
    to_golly.add_argument("--out", metavar="DIR", type=Path, required=True)

    for reader in (run, to_golly):
        reader.add_argument(
            "--seed", metavar="N", type=_whole, default=0, help="of the low bits (default: 0)"
        )
        reader.add_argument("--size", metavar="N", type=_whole, help="scale the longest side to N sites")
        reader.add_argument("--invert", action="store_true", help="take the light parts as particles")
    return parser


def _particles(args: argparse.Namespace, outputs: Sequence[Path]) -> NDArray[np.bool_]:
    """The pattern that the arguments name, unless an output would replace it."""
    particles = load_pattern(args.pattern, invert=args.invert, size=args.size)
    for path in outputs:
        if path.exists() and path.samefile(args.pattern):
            raise ValueError(f"writing {path} would replace the pattern itself: choose another --out")
    if min(particles.shape) < 3:
        raise ValueError(
            f"{args.pattern} gives a lattice of shape {particles.shape}; each side needs 3 sites"
        )
    if particles.all() or not particles.any():
        state = "full" if particles.any() else "empty"
        print(
            f"diffpaper: warning: every site is {state}; dark is a particle unless --invert", file=sys.stderr
        )
    return particles


def _run(args: argparse.Namespace) -> None:
    particles = _particles(args, [args.out])
    suffix = kind(args.out, particles.shape)
    if args.out.is_dir():
        raise ValueError(f"--out must name a file, but {args.out} is a folder")
    writable_folder(args.out.parent)
    frames = 100
    if suffix == ".png":  # Six snapshots, or a space-time diagram about twice as high as wide.
        frames = min(max(2 * particles.size, 100), 500) if particles.ndim == 1 else 5
    frames = max(1, min(frames, 200_000_000 // particles.size))
    every = max(1, -(-args.steps // frames)) if args.every is None else args.every
    orbit = evolve(initial_state(particles, seed=args.seed), args.steps, every=every)
    save_orbit(orbit, args.out)
    print(
        f"Wrote {args.out}: {particles.sum():,} particles on {particles.size:,} sites, {args.steps:,} steps"
    )


def _golly(args: argparse.Namespace) -> None:
    rule, pattern = (
        args.out / "Diffusion2D.rule",
        args.out / f"{args.pattern.stem if args.pattern else 'CA'}.rle",
    )
    particles = (
        _particles(args, [rule, pattern]) if args.pattern else ca_letters(invert=args.invert, size=args.size)
    )
    if particles.ndim != 2:
        raise ValueError(f"Golly needs a 2D pattern, but {args.pattern} is {particles.ndim}D")
    golly.write_rle(pattern, initial_state(particles, seed=args.seed))
    golly.write_rule(rule)
    print(f"Copy {rule} to Golly's rules folder (see its Preferences > Control), then open {pattern}")


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command. A user's mistake gets one line on stderr and a non-zero status."""
    words, for_jupyter = list(sys.argv[1:] if argv is None else argv), []
    if words[:1] == ["lab"] and not {"-h", "--help"} & set(words):
        # DIR can only come first, or the value in `--port 9000` would pass for it.
        own = 2 if words[1:] and not words[1].startswith("-") else 1
        words, for_jupyter = words[:own], [word for word in words[own:] if word != "--"]
    args = _parser().parse_args(words)
    try:
        if args.command == "figures":
            from .figures import make_figures

            out = args.out or (None if args.check else Path("figures"))
            make_figures(args.numbers, args.notebooks, out, args.check)
        elif args.command == "lab":
            start_lab(args.folder, for_jupyter)
        elif args.command == "run":
            _run(args)
        else:
            _golly(args)
    except (ValueError, RuntimeError, OSError, MemoryError) as error:
        message = (
            f"{error.filename}: {error.strerror}" if isinstance(error, OSError) and error.filename else error
        )
        print("diffpaper:", *(str(message).splitlines() or ["out of memory"]), file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("diffpaper: interrupted", file=sys.stderr)
        return 130
    return 0
