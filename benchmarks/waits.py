"""What a reader waits for, from a fresh clone of HEAD."""

import os
import shutil
import subprocess
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).parents[1]
EVOLVE = "import diffpaper as dp; dp.evolve(dp.initial_state([0, 1, 1, 0], seed=0), 10)"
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


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        clone = Path(folder, "clone")
        subprocess.run(["git", "clone", "--quiet", ROOT, clone], check=True)
        print("Waits")
        for name, (command, cold, rounds) in WAITS.items():
            best = min(seconds(clone, command, cold) for _ in range(rounds))
            print(f"  {name:44}{best:7.1f} s", flush=True)


if __name__ == "__main__":
    main()
