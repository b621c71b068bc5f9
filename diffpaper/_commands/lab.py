"""`diffpaper lab`: copy the notebooks to where the user can edit them, and start JupyterLab there."""

from __future__ import annotations

import os
import runpy
import subprocess
import sys
import sysconfig
import tempfile
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path

from . import server, warm
from .copies import copy_notebooks

DEFAULT_FOLDER = Path("diffpaper-notebooks")

# Our settings for Jupyter. They turn on the extension in `server.py`, and open a .md file as a page to read.
# They also turn off `commsOverSubshells`. With that on, a slider would redraw in another thread while a cell
# runs: the panel would catch that cell's printed lines and figures, and Stop could not stop a drawing.
CONFIG = Path(__file__).with_name("jupyter")

# The classes of Jupyter that serve files. Each takes a folder of its own from the reader's configuration.
_FILE_MANAGERS = (
    "ContentsManager",
    "FileContentsManager",
    "LargeFileManager",
    "AsyncContentsManager",
    "AsyncFileContentsManager",
    "AsyncLargeFileManager",
)

# These have Linux's C library give freed memory back, which adds up over many open notebooks.
_MEMORY_SETTINGS = {"MALLOC_ARENA_MAX": "1", "MALLOC_MMAP_THRESHOLD_": "1000000"}


def start_lab(folder: Path | None, arguments: Sequence[str]) -> None:
    """Become JupyterLab, open at the first notebook. `arguments` are passed on to JupyterLab."""
    if not find_spec("jupyterlab"):
        raise RuntimeError("JupyterLab is not installed here: run `make lab`, or `pip install jupyterlab`")
    folder = folder or DEFAULT_FOLDER
    copy_notebooks(folder)
    sys.argv[1:] = [*_opening_options(folder.resolve(), arguments), *arguments]
    if os.name != "nt":
        os.environ[server.SHELL] = os.environ.get("SHELL") or "sh"
    with tempfile.TemporaryDirectory(prefix="diffpaper-") as scratch, _compiling_in_background():
        _write_kernel(Path(scratch))
        _put_first("JUPYTER_PATH", Path(scratch))
        _put_first("JUPYTER_CONFIG_PATH", CONFIG)
        # So that `!pip`, `!python` and `!diffpaper` in a cell, or in a terminal, are this environment's.
        _put_first("PATH", Path(sys.executable).parent)
        _put_first("PATH", Path(sysconfig.get_path("scripts")))
        runpy.run_module("jupyterlab", run_name="__main__")


def _opening_options(folder: Path, arguments: Sequence[str]) -> list[str]:
    """The options by which Jupyter serves `folder` and opens its first notebook, whatever it is set to.

    What the reader types with the command still counts, so we leave out each option that would contradict it.
    """
    typed = " ".join(arguments).replace("-", "_")
    options = [f"--notebook-dir={folder}"]
    if "root_dir" in typed:  # Jupyter will serve other files, and `folder` may not be among them.
        return options
    options += [f"--{name}.root_dir={folder}" for name in _FILE_MANAGERS]
    if "preferred_dir" not in typed:
        options += [f"--{name}.preferred_dir={folder}" for name in ("ServerApp", *_FILE_MANAGERS)]
    if "default_url" not in typed:
        options.append("--LabApp.default_url=/lab/tree/00_start.ipynb")
    return options


def _write_kernel(folder: Path) -> None:
    """Describe a kernel `python3` that is this very Python. The user may have another of that name."""
    from ipykernel.kernelspec import write_kernel_spec

    # ipykernel writes the description itself, and so declares just what it supports, such as encryption.
    write_kernel_spec(
        folder / "kernels" / "python3",
        overrides={"env": _MEMORY_SETTINGS},
        python_arguments=["-Xfrozen_modules=off"],  # For JupyterLab's debugger.
    )


def _put_first(variable: str, folder: Path) -> None:
    """Put a folder at the front of a search path in the environment."""
    others = os.environ.get(variable)
    os.environ[variable] = f"{folder}{os.pathsep}{others}" if others else str(folder)


@contextmanager
def _compiling_in_background() -> Iterator[None]:
    """Meanwhile, have another process fill numba's cache."""
    command = [sys.executable, "-P", "-m", warm.__name__, "--background"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.DEVNULL) as compiler:
        threading.Thread(target=compiler.wait, daemon=True).start()  # So that it is cleared away once done.
        try:
            yield
        finally:
            compiler.kill()
