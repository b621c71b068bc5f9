"""`diffpaper lab`: put the notebooks where the user can edit them, and start JupyterLab there."""

import os
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from .._files import IN_CHECKOUT, NOTEBOOKS
from .._files.writing import writable_folder, write


def copy_notebooks(folder: Path) -> None:
    """Copy the notebooks that `folder` lacks. One that is there stays as it is."""
    writable_folder(folder)
    for source in sorted(NOTEBOOKS.glob("*.ipynb")):
        target = folder / source.name
        if not target.exists():
            write(target, source.read_bytes())
        elif target.read_bytes() != source.read_bytes():
            print(f"Keeping your {target}; move it away to get this version's.", flush=True)


def start_lab(folder: Path | None, arguments: Sequence[str]) -> None:
    """Become JupyterLab, open at the first notebook."""
    folder = folder or (NOTEBOOKS if IN_CHECKOUT else Path("diffpaper-notebooks"))
    copy_notebooks(folder)
    command = [sys.executable, "-m", "jupyterlab", f"--notebook-dir={folder.resolve()}"]
    command += ["--LabApp.default_url=/lab/tree/00_start.ipynb", *arguments]
    if os.name == "nt":  # There, exec returns to the prompt and leaves the server behind.
        raise SystemExit(subprocess.call(command))
    os.execv(sys.executable, command)
