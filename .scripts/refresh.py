"""Refresh all that is generated and committed: stored outputs, reference numbers, rule and pictures."""

import base64
import os
import sys
import tempfile
from contextlib import chdir
from pathlib import Path
from typing import Any

import nbformat
import numpy as np
from PIL import Image, ImageSequence

import diffpaper as dp
from diffpaper._commands.figures.stage import DRAW, STAGE
from diffpaper._commands.server import VIEW
from diffpaper._shared.paths import DATA, NOTEBOOKS
from diffpaper._shared.writing import write
from diffpaper.widgets._lettering import lettering
from tests.notebooks.exercises import EXERCISES, SOLUTIONS, for_students
from tests.notebooks.recipes import run_recipe
from tests.notebooks.running import run_notebook

IMAGES = Path(__file__).parents[1] / "docs" / "images"

# The film of the last exercise. It slows down towards the end, and rests on the letters.
SAVE_UNMIXING = """
film_times = 3000 - np.arange(90, -1, -1) ** 3 // 243
dp.save_orbit(dp.evolve(gas, times=[*film_times, *[3000] * 15]), "unmixing.gif")
"""


def store(path: Path, notebook: Any) -> None:
    """Without its kernel a widget's view shows as an error, so a panel is stored as its still alone."""
    notebook.metadata = {"kernelspec": notebook.metadata.kernelspec, "language_info": {"name": "python"}}
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.outputs = [output for output in cell.outputs if VIEW not in output.get("data", {})]
    write(path, nbformat.writes(notebook) + "\n")


def save_readme_picture(path: Path, notebook: Any) -> None:
    """Save the figure of a cell tagged `readme`. The notebook 07_three_states gives three_states.png."""
    name = path.stem.partition("_")[2]
    for cell in notebook.cells:
        if "readme" in cell.metadata.get("tags", []):
            (figure,) = (output for output in cell.outputs if "image/png" in output.get("data", {}))
            write(IMAGES / f"{name}.png", base64.b64decode(figure.data["image/png"]))


def save_opening_film(folder: Path) -> None:
    """The film at the top of the first notebook, as an animated PNG.

    A browser plays it, and LaTeX prints its first frame. LaTeX cannot read a GIF, and Jupyter Book cannot
    read a picture that is attached to a notebook.
    """
    orbit = dp.evolve(dp.initial_state(lettering("diffusion", 200)[0][76:124], seed=0), 400)
    dp.save_orbit(orbit.at(np.arange(1, 61) ** 2 // 9), folder / "dissolve.gif")
    with Image.open(folder / "dissolve.gif") as film:
        frames = [frame.convert("RGB") for frame in ImageSequence.Iterator(film)]
        durations = [frame.info["duration"] for frame in frames]
    two_colours = frames[0].quantize(2)
    first, *rest = (frame.quantize(palette=two_colours) for frame in frames)
    first.save(folder / "dissolve.png", save_all=True, append_images=rest, duration=durations)
    write(IMAGES / "dissolve.png", (folder / "dissolve.png").read_bytes())


def refresh_exercises(stage: Path) -> None:
    """Store the solutions with their outputs and their animation, and derive the students' notebook."""
    print(f"Running solutions/{SOLUTIONS.name}", flush=True)
    notebook = nbformat.read(SOLUTIONS, 4)
    notebook.cells.append(nbformat.v4.new_code_cell(SAVE_UNMIXING))
    run_notebook(notebook, stage)
    notebook.cells.pop()
    store(SOLUTIONS, notebook)
    write(IMAGES / "unmixing.gif", (stage / "unmixing.gif").read_bytes())
    store(EXERCISES, for_students(notebook))


def main() -> None:
    """Arguments such as 03 choose notebooks."""
    with tempfile.TemporaryDirectory() as folder:
        stage = Path(folder)
        os.environ |= {STAGE: folder, DRAW: "4", "TQDM_DISABLE": "1", "IPYTHONDIR": folder}
        os.environ["PYTHONPATH"] = str(NOTEBOOKS)  # The notebooks run in `stage`, and one imports `checks`.
        chosen = tuple(sys.argv[1:]) or ""
        if EXERCISES.name.startswith(chosen):
            refresh_exercises(stage)
        for path in sorted(NOTEBOOKS.glob("*.ipynb")):
            if path.name.startswith(chosen):
                print(f"Running {path.name}", flush=True)
                notebook = nbformat.read(path, 4)
                run_notebook(notebook, stage)
                if path.stem == "00_start":
                    save_opening_film(stage)
                if path.stem == "03_block":
                    write(IMAGES / "fig4.png", (stage / "fig4.png").read_bytes())
                save_readme_picture(path, notebook)
                store(path, notebook)
        for reference in stage.glob("*.npz"):
            write(DATA / reference.name, reference.read_bytes())
    dp.golly.write_rule(DATA / "Diffusion2D.rule")
    dp.save_orbit(dp.evolve(dp.initial_state(dp.ca_letters(), seed=0), 3000, every=30), IMAGES / "ca.gif")
    with chdir(IMAGES):
        run_recipe("Grow a crystal")  # It writes crystal.gif.


if __name__ == "__main__":
    main()
