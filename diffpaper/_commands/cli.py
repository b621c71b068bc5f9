"""The command line."""

import argparse
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

from .. import __version__, _checks
from .._files import NOTEBOOKS
from .figures import make_figures
from .lab import start_lab


def _say(*words: object) -> None:
    print("diffpaper:", *words, file=sys.stderr)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message} (see {self.prog} --help)\n")


def _whole(text: str) -> int:
    """Like `int`, and takes 1e4 too."""
    try:
        return _checks.as_whole_number("it", int(text) if text.isdecimal() else float(text), 0, 2**64 - 1)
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

    run = command("run", "Diffuse a pattern (an image, a grid, .npy or RLE), or go on from an orbit's .npz.")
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
        reader.add_argument("--seed", metavar="N", type=_whole, help="of the low bits (default: 0)")
        reader.add_argument("--size", metavar="N", type=_whole, help="scale the longest side to N sites")
        reader.add_argument("--invert", action="store_true", help="take the light parts as particles")
        reader.add_argument("--dither", action="store_true", help="read a grey as the chance of a particle")
        reader.add_argument(
            "--threshold", metavar="T", type=float, help="0 to 1: a particle has more ink (default: chosen)"
        )
        reader.add_argument("--layers", action="store_true", help="read an image's pages as a 3D pattern")
    return parser


def _dispatch(args: argparse.Namespace, for_jupyter: list[str]) -> None:
    if args.command == "figures":
        out = args.out or (None if args.check else Path("figures"))
        make_figures(args.numbers, args.notebooks, out, args.check)
    elif args.command == "lab":
        start_lab(args.folder, for_jupyter)
    else:
        from .diffuse import run, to_golly  # Late, as only these need numba.

        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: _say("warning:", message)
            (run if args.command == "run" else to_golly)(args)


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command. A user's mistake gets one line on stderr and a non-zero status."""
    words, for_jupyter = list(sys.argv[1:] if argv is None else argv), []
    if words[:1] == ["lab"] and not {"-h", "--help"} & set(words):
        # DIR can only come first, or the value in `--port 9000` would pass for it.
        own = 2 if words[1:] and not words[1].startswith("-") else 1
        words, for_jupyter = words[:own], [word for word in words[own:] if word != "--"]
    args = _parser().parse_args(words)
    try:
        _dispatch(args, for_jupyter)
    except (ValueError, RuntimeError, OSError, MemoryError) as error:
        message = (
            f"{error.filename}: {error.strerror}" if isinstance(error, OSError) and error.filename else error
        )
        _say(*str(message).splitlines() or ["out of memory"])
        return 1
    except KeyboardInterrupt:
        _say("interrupted")
        return 130
    return 0
