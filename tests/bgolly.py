"""The 2D rule in Golly's own engine. The benchmarks use this too."""

import subprocess
from collections.abc import Callable
from pathlib import Path

from numpy.typing import ArrayLike

import diffpaper as dp


def torus(start: ArrayLike, steps: int, folder: Path) -> Callable[[], Path]:
    """Write the files, and return a call that runs bgolly alone and gives its output."""
    dp.golly.write_rule(folder / "Diffusion2D.rule")
    dp.golly.write_rle(folder / "in.rle", start)
    command = f"bgolly -q -q -a RuleLoader -s ./ -m {steps} -o out.rle in.rle".split()

    def run() -> Path:
        subprocess.run(command, cwd=folder, check=True, capture_output=True, timeout=300)
        return folder / "out.rle"

    return run
