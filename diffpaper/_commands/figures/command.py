"""`diffpaper figures`: run the figures' notebooks, then write or check what they publish."""

from __future__ import annotations

import json
import platform
import tempfile
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from ..._shared.paths import DATA, NOTEBOOKS
from ..._shared.writing import writable_folder, write
from .stage import DRAW, STAGE

NOTEBOOK_OF_FIGURE = {1: "01_patterns", 2: "02_bar", 3: "02_bar", 4: "03_block", 5: "04_ca_image"}
FORMAT_VERSION = 1  # Of manifest.json.
_PACKAGES = ("diffpaper", "numpy", "numba", "llvmlite", "scipy", "matplotlib", "pillow")


def make_figures(numbers: Sequence[int], notebooks: Path, out: Path | None, check: bool) -> None:
    """Make the figures with these numbers, or all, from the notebooks in a folder."""
    unknown = set(numbers) - set(NOTEBOOK_OF_FIGURE)
    if unknown:
        raise ValueError(f"the paper has figures 1 to {len(NOTEBOOK_OF_FIGURE)}, got {min(unknown)}")
    numbers = sorted(set(numbers or NOTEBOOK_OF_FIGURE))
    sources = {number: notebooks / f"{NOTEBOOK_OF_FIGURE[number]}.ipynb" for number in numbers}

    if out is not None:  # Find a fault in the folder before the work, not after.
        writable_folder(out)
        _earlier_entries(out / "manifest.json")

    with tempfile.TemporaryDirectory() as folder:
        stage = Path(folder)
        _run(sources, stage, draw=out is not None)
        if out is not None:
            _deliver(sources, stage, out)
        if check:
            _check(numbers, stage)


def _run(sources: dict[int, Path], stage: Path, draw: bool) -> None:
    """Run the notebooks. Without `draw`, they publish only the figures' integers."""
    from .notebooks import run_notebooks  # Imported late, since the other commands need no Jupyter.

    def is_published(number: int) -> bool:
        return (stage / f"fig{number}.json").exists()

    def may_stop(path: Path) -> bool:
        """Our own notebooks stop at their last wanted figure. A reader's copy may do more, so it runs on."""
        is_ours = path.parent.resolve() == NOTEBOOKS
        return is_ours and all(is_published(number) for number in sources if sources[number] == path)

    environment = {STAGE: str(stage), DRAW: " ".join(map(str, sources)) if draw else ""}
    run_notebooks(sorted(set(sources.values())), environment, may_stop)
    for number, path in sources.items():
        if not is_published(number):
            raise RuntimeError(f"{path.name} did not publish figure {number}")


def _earlier_entries(path: Path) -> dict[str, Any]:
    """What a manifest already says. Figures that are not made again keep their entries."""
    if not path.exists():
        return {}
    try:
        manifest = json.loads(path.read_bytes())
        if manifest["format_version"] == FORMAT_VERSION:
            return {**manifest["figures"]}
    except (ValueError, KeyError, TypeError):
        pass
    raise ValueError(
        f"{path} is not a diffpaper manifest of format {FORMAT_VERSION}: move it, or change --out"
    )


def _deliver(sources: dict[int, Path], stage: Path, out: Path) -> None:
    """Copy the figures' files to `out`, and enter them in its manifest."""
    entries = _earlier_entries(out / "manifest.json")
    versions = {"python": platform.python_version()} | {name: version(name) for name in _PACKAGES}
    for number, notebook in sources.items():
        possible = [f"fig{number}.{suffix}" for suffix in ("png", "pdf", "csv")]
        names = [name for name in possible if (stage / name).exists()]
        for name in names:
            write(out / name, (stage / name).read_bytes())
        published = json.loads((stage / f"fig{number}.json").read_bytes())
        entries[str(number)] = {"notebook": notebook.name, "files": names, **published, "versions": versions}

    manifest = {"format_version": FORMAT_VERSION, "figures": dict(sorted(entries.items()))}
    write(out / "manifest.json", json.dumps(manifest, indent=2) + "\n")
    print(f"Wrote {', '.join(f'fig{number}' for number in sources)} and manifest.json to {out}")


def _check(numbers: Sequence[int], stage: Path) -> None:
    differences = [_difference(number, stage) for number in numbers]
    if any(differences):
        raise RuntimeError("; ".join(filter(None, differences)))
    print(f"Equal to the reference: figure {', '.join(map(str, numbers))}")
    print("Only the integers of the runs were compared, and not the pictures or the curves of the theory.")


def _difference(number: int, stage: Path) -> str | None:
    """In words, the first difference between a figure's integers and the reference."""
    with np.load(stage / f"fig{number}.npz") as made, np.load(DATA / f"fig{number}.npz") as reference:
        for name in sorted({*made, *reference}):
            if name not in made or name not in reference or made[name].shape != reference[name].shape:
                return f"figure {number} differs from the reference in the shape of {name}"
            wrong = np.count_nonzero(made[name] != reference[name])
            if wrong:
                return f"figure {number} differs from the reference in {wrong} of {made[name].size} {name}"
    return None
