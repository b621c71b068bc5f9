"""`diffpaper figures`: run the figures' notebooks, then write or check what they publish."""

import json
import platform
import tempfile
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from .._files import DATA, DRAW, NOTEBOOKS, STAGE
from .._files.writing import writable_folder, write
from .notebooks import execute

SOURCES = {1: "01_patterns", 2: "02_bar", 3: "02_bar", 4: "03_block", 5: "04_ca_image"}
FORMAT_VERSION = 1
_PACKAGES = ("diffpaper", "numpy", "numba", "llvmlite", "scipy", "matplotlib", "pillow")


def make_figures(numbers: Sequence[int], notebooks: Path, out: Path | None, check: bool) -> None:
    """Make these figures, or all. Nothing reaches `out` until every notebook has run."""
    if unknown := set(numbers) - set(SOURCES):
        raise ValueError(f"the paper has figures 1 to {len(SOURCES)}, got {min(unknown)}")
    sources = {number: notebooks / f"{SOURCES[number]}.ipynb" for number in sorted(numbers or SOURCES)}
    if out is not None:
        writable_folder(out)
        entries = _earlier_entries(out / "manifest.json")
    with tempfile.TemporaryDirectory() as folder:
        stage = Path(folder)
        # A reader's own copy may do anything, so it gets a process to itself and runs to its end.
        ours = notebooks.resolve() == NOTEBOOKS
        plan = {path: [stage / f"fig{number}.json"] if ours else [] for number, path in sources.items()}
        execute(plan, {STAGE: folder, DRAW: " ".join(map(str, sources)) if out else ""}, share=ours)
        for number, path in sources.items():
            if not (stage / f"fig{number}.json").exists():
                raise RuntimeError(f"{path.name} did not publish figure {number}")
        if out is not None:
            entries |= {str(number): _deliver(number, path, stage, out) for number, path in sources.items()}
            manifest = {"format_version": FORMAT_VERSION, "figures": dict(sorted(entries.items()))}
            write(out / "manifest.json", json.dumps(manifest, indent=2) + "\n")
            print(f"Wrote {', '.join(f'fig{number}' for number in sources)} and manifest.json to {out}")
        if check:
            if faults := [fault for number in sources if (fault := _difference(number, stage))]:
                raise RuntimeError("; ".join(faults))
            print(f"Equal to the reference: figure {', '.join(map(str, sources))}")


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


def _deliver(number: int, notebook: Path, stage: Path, out: Path) -> dict[str, Any]:
    """Copy one figure's files to `out`, and return its entry for the manifest."""
    names = [name for suffix in ("png", "pdf", "csv") if (stage / (name := f"fig{number}.{suffix}")).exists()]
    for name in names:
        write(out / name, (stage / name).read_bytes())
    published = json.loads((stage / f"fig{number}.json").read_bytes())
    versions = {"python": platform.python_version(), **{name: version(name) for name in _PACKAGES}}
    return {"notebook": notebook.name, "files": names, **published, "versions": versions}


def _difference(number: int, stage: Path) -> str | None:
    with np.load(stage / f"fig{number}.npz") as made, np.load(DATA / f"fig{number}.npz") as reference:
        for name in sorted({*made, *reference}):
            if name not in made or name not in reference or made[name].shape != reference[name].shape:
                return f"figure {number} differs from the reference in the shape of {name}"
            if wrong := np.count_nonzero(made[name] != reference[name]):
                return f"figure {number} differs from the reference in {wrong} of {made[name].size} {name}"
    return None
