"""`diffpaper lab`: put the notebooks where the user can edit them, and start JupyterLab there."""

import os
import runpy
import subprocess
import sys
import threading
from collections.abc import Sequence
from importlib.util import find_spec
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
    """Become JupyterLab, open at the first notebook, while another process fills numba's cache."""
    if not find_spec("jupyterlab"):
        raise RuntimeError("JupyterLab is not installed here: run `make lab`, or `pip install jupyterlab`")
    folder = folder or (NOTEBOOKS if IN_CHECKOUT else Path("diffpaper-notebooks"))
    copy_notebooks(folder)
    # Ahead of the user's own: a kernel `python3` that is this interpreter, and the extension `server`.
    # The kernel's settings have glibc give freed memory back, which adds up over eight open notebooks.
    for name in ("JUPYTER_PATH", "JUPYTER_CONFIG_PATH"):
        paths = [str(Path(__file__).with_name("jupyter")), os.environ.get(name)]
        os.environ[name] = os.pathsep.join(filter(None, paths))
    sys.argv[1:] = [
        f"--notebook-dir={folder.resolve()}",
        "--LabApp.default_url=/lab/tree/00_start.ipynb",
        *arguments,
    ]
    command = [sys.executable, "-P", "-m", f"{__package__}.warm", "--background"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.DEVNULL) as compiler:
        threading.Thread(target=compiler.wait, daemon=True).start()
        try:
            runpy.run_module("jupyterlab", run_name="__main__")
        finally:
            compiler.kill()
