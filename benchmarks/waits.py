"""What a reader waits for, from a fresh clone of HEAD, as a ratio to an earlier commit in the same run."""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).parents[1]
BASE = "c0109af"  # The first release.
EVOLVE = "import diffpaper as dp; dp.evolve(dp.initial_state([0, 1, 1, 0]), 10)"
FIGURES = [".venv/bin/diffpaper", "figures"]

# The command, whether numba's cache is emptied before it, and how often it is run.
WAITS = {
    "the first make figures, with its install": (["make", "figures"], False, 1),
    "the first evolve, with Python's start": ([".venv/bin/python", "-c", EVOLVE], True, 3),
    "diffpaper figures, the first time": (FIGURES, True, 3),
    "diffpaper figures, compiled": (FIGURES, False, 3),
}


def seconds(clone: Path, command: list[str], cold: bool) -> float:
    cache = clone / ".cache"
    if cold:
        shutil.rmtree(cache, ignore_errors=True)
    env = {name: value for name, value in os.environ.items() if not name.startswith(("MAKE", "PYTHON"))}
    env |= {"NUMBA_CACHE_DIR": str(cache / "numba"), "MPLCONFIGDIR": str(cache / "matplotlib")}
    start = time.perf_counter()
    subprocess.run(command, cwd=clone, env=env, check=True, capture_output=True)
    return time.perf_counter() - start


def main(base: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        clones = Path(folder, "then"), Path(folder, "now")
        for clone in clones:
            subprocess.run(["git", "clone", "--quiet", ROOT, clone], check=True)
        subprocess.run(["git", "checkout", "--quiet", base], cwd=clones[0], check=True)
        print(f"Waits: the best at {base}, the best at HEAD, and their ratio")
        for name, (command, cold, rounds) in WAITS.items():
            times = [[seconds(clone, command, cold) for clone in clones] for _ in range(rounds)]
            then, now = map(min, zip(*times, strict=True))
            print(f"  {name:44}{then:7.1f} s{now:7.1f} s{now / then:6.2f}", flush=True)


if __name__ == "__main__":
    main(sys.argv[1] if sys.argv[1:] else BASE)
