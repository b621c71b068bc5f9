"""The command line."""

from __future__ import annotations

import argparse
import io
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NoReturn

from .. import __version__
from .._shared import checks
from .._shared.paths import NOTEBOOKS, as_path
from .figures.command import make_figures
from .lab import DEFAULT_FOLDER, start_lab

_JUPYTERS_FOLDER_OPTIONS = ("--notebook-dir", "--ServerApp.root_dir", "--ServerApp.notebook_dir")


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command. A user's mistake gets one line on stderr and a non-zero status."""
    _print_in_any_code_page()
    words, for_jupyter = _split_off_jupyters_words(list(sys.argv[1:] if argv is None else argv))
    args = _parser().parse_args(words)
    try:
        _dispatch(args, for_jupyter)
    except (ValueError, RuntimeError, OSError, MemoryError) as error:
        _say(_in_one_line(error))
        return 1
    except KeyboardInterrupt:
        _say("interrupted")
        return 130
    return 0


def _dispatch(args: argparse.Namespace, for_jupyter: list[str]) -> None:
    if args.command == "figures":
        out = args.out
        if out is None and not args.check:
            out = Path("figures")
        make_figures(args.numbers, args.notebooks, out, args.check)
    elif args.command == "lab":
        start_lab(args.folder, for_jupyter)
    else:
        # Imported late, since only these two need numba.
        from .golly import to_golly
        from .run import run

        with warnings.catch_warnings():
            warnings.showwarning = _show_warning
            if args.command == "run":
                run(args)
            else:
                to_golly(args)


# What is printed


def _print_in_any_code_page() -> None:
    """A pipe on Windows knows only a few letters. Print any other letter as its code, such as \\u015b."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def _say(words: str) -> None:
    print(f"diffpaper: {words}", file=sys.stderr)


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    if isinstance(message, checks.SlipWarning):
        message = message.for_everyone
    _say(f"warning: {message}")


def _in_one_line(error: BaseException) -> str:
    if isinstance(error, OSError) and error.filename:
        message = f"{error.filename}: {error.strerror}"
    else:
        message = str(error) or "out of memory"  # A MemoryError may have no words of its own.
    return " ".join(message.splitlines())


# What is typed


def _split_off_jupyters_words(words: list[str]) -> tuple[list[str], list[str]]:
    """Our own words, and those that `diffpaper lab` passes on to JupyterLab."""
    wants_help = "-h" in words or "--help" in words
    if words[:1] != ["lab"] or wants_help:
        return words, []
    # DIR can only come first, or else the 9000 in `--port 9000` would pass for it.
    has_folder = len(words) > 1 and not words[1].startswith("-")
    own = 2 if has_folder else 1
    rest = [word for word in words[own:] if word != "--"]

    # JupyterLab has its own ways to name the folder. Each means the same as DIR.
    parser = _Parser(prog="diffpaper lab", add_help=False, allow_abbrev=False)
    parser.add_argument(*_JUPYTERS_FOLDER_OPTIONS, dest="folders", action="append", default=words[1:own])
    found, for_jupyter = parser.parse_known_args(rest)
    if len(found.folders) > 1:
        parser.error(f"name only one folder, got {' and '.join(found.folders)}")
    return ["lab", *found.folders], for_jupyter


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message} (see {self.prog} --help)\n")


def _whole_number(text: str) -> int:
    """Like `int`, but it takes 1e4 too."""
    try:
        number = int(text) if text.isdecimal() else float(text)
        return checks.as_whole_number("it", number, 0, 2**64 - 1)
    except ValueError:
        raise argparse.ArgumentTypeError(
            f"must be a whole number from 0 to 2**64 - 1, got {text!r}"
        ) from None


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="diffpaper",
        description="The four-state cellular automaton that emulates diffusion.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"diffpaper {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)

    def command(name: str, summary: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)

    figures = command("figures", "Regenerate the paper's figures by running their notebooks.")
    figures.add_argument("numbers", metavar="NUMBER", type=int, nargs="*", help="1 to 5 (default: all)")
    figures.add_argument(
        "--out", metavar="DIR", type=as_path, help="default: figures, or nowhere with --check"
    )
    figures.add_argument("--check", action="store_true", help="compare the integers with the reference")
    figures.add_argument(
        "--notebooks", metavar="DIR", type=as_path, default=NOTEBOOKS, help="run your own copies"
    )

    lab = command("lab", "Open copies of the notebooks in JupyterLab. Further arguments go to JupyterLab.")
    lab.add_argument(
        "folder",
        metavar="DIR",
        type=as_path,
        nargs="?",
        help=f"where to keep them (default: {DEFAULT_FOLDER})",
    )

    run = command("run", "Diffuse a pattern (an image, a grid, .npy or RLE), or go on from an orbit's .npz.")
    run.add_argument("pattern", metavar="PATTERN", type=as_path, help="the file to start from")
    run.add_argument("--steps", metavar="N", type=_whole_number, required=True, help="how many steps to take")
    run.add_argument("--out", metavar="FILE", type=as_path, required=True, help=".gif, .png or .npz")
    run.add_argument(
        "--every", metavar="N", type=_whole_number, help="steps between frames (default: to suit FILE)"
    )
    _add_pattern_options(run)

    golly = command("golly", "Write the 2D rule and a pattern for Golly.")
    golly.add_argument(
        "pattern", metavar="PATTERN", type=as_path, nargs="?", help='default: the letters "CA"'
    )
    golly.add_argument("--out", metavar="DIR", type=as_path, required=True, help="the folder to write to")
    _add_pattern_options(golly)
    return parser


def _add_pattern_options(command: argparse.ArgumentParser) -> None:
    command.add_argument("--seed", metavar="N", type=_whole_number, help="of the low bits (default: 0)")
    command.add_argument("--size", metavar="N", type=_whole_number, help="scale the longest side to N sites")
    command.add_argument("--invert", action="store_true", help="take the light parts as particles")
    command.add_argument(
        "--threshold", metavar="T", type=float, help="0 to 1: a particle has more ink (default: chosen)"
    )
    command.add_argument("--dither", action="store_true", help="read a grey as the chance of a particle")
    command.add_argument("--layers", action="store_true", help="read an image's pages as a 3D pattern")
