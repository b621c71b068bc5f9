"""Refresh all that is generated and committed: stored outputs, reference numbers, rule and pictures."""

import tempfile
from pathlib import Path

import nbformat

import diffpaper as dp
from diffpaper._files import DATA, NOTEBOOKS, write
from diffpaper._notebooks import execute
from diffpaper._publish import STAGE

IMAGES = Path(__file__).parent / "images"


def refresh_notebook(path: Path, stage: str) -> None:
    notebook = execute(path, {STAGE: stage}, widgets=True)
    notebook.metadata.pop("widgets", None)
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            # Without its kernel a widget shows as an error; its text says to run the cell.
            output.get("data", {}).pop("application/vnd.jupyter.widget-view+json", None)
    write(path, nbformat.writes(notebook) + "\n")


def main() -> None:
    with tempfile.TemporaryDirectory() as stage:
        for path in sorted(NOTEBOOKS.glob("*.ipynb")):
            print(path.name, flush=True)
            refresh_notebook(path, stage)
        for reference in Path(stage).glob("*.npz"):
            write(DATA / reference.name, reference.read_bytes())
        write(IMAGES / "fig4.png", Path(stage, "fig4.png").read_bytes())
    dp.golly.write_rule(DATA / "Diffusion2D.rule")
    dp.save_orbit(dp.evolve(dp.initial_state(dp.ca_letters()), 3000, every=30), IMAGES / "ca.gif")


if __name__ == "__main__":
    main()
