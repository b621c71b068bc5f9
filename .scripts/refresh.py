"""Refresh all that is generated and committed: stored outputs, reference numbers, rule and pictures."""

import tempfile
from pathlib import Path
from typing import Any

import nbformat

import diffpaper as dp
from diffpaper._commands.notebooks import execute
from diffpaper._files import DATA, NOTEBOOKS
from diffpaper._files.publish import STAGE
from diffpaper._files.writing import write

IMAGES = Path(__file__).parents[1] / "docs" / "images"


def store(path: Path, notebook: Any) -> None:
    notebook.metadata.pop("widgets", None)
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            # Without its kernel a widget shows as an error; its text says to run the cell.
            output.get("data", {}).pop("application/vnd.jupyter.widget-view+json", None)
    write(path, nbformat.writes(notebook) + "\n")


def main() -> None:
    with tempfile.TemporaryDirectory() as stage:
        paths = sorted(NOTEBOOKS.glob("*.ipynb"))
        for path, notebook in zip(paths, execute(paths, {STAGE: stage}, for_reading=True), strict=True):
            store(path, notebook)
        for reference in Path(stage).glob("*.npz"):
            write(DATA / reference.name, reference.read_bytes())
        write(IMAGES / "fig4.png", Path(stage, "fig4.png").read_bytes())
    dp.golly.write_rule(DATA / "Diffusion2D.rule")
    dp.save_orbit(dp.evolve(dp.initial_state(dp.ca_letters()), 3000, every=30), IMAGES / "ca.gif")


if __name__ == "__main__":
    main()
