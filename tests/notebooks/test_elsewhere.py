"""The notebooks and their panels away from `diffpaper lab`: as handouts, and in other programs."""

import re
import shlex
from pathlib import Path

import nbformat
import pytest
from jupyter_core.paths import jupyter_path
from nbclient.exceptions import CellExecutionError
from PIL import Image

from diffpaper._commands.copies import copy_notebooks
from diffpaper._commands.server import VIEW
from diffpaper._shared.paths import DOCS, NOTEBOOKS
from tests.notebooks.exercises import EXERCISES
from tests.notebooks.running import ALL_NOTEBOOKS, run_notebook
from tests.support import need, python, skip_where_allowed

NAMES = [path.relative_to(NOTEBOOKS).as_posix() for path in ALL_NOTEBOOKS]


def convert(path, kind):
    """Type the recipe's command for this kind of file, and return what it writes."""
    if not any(Path(folder).is_dir() for folder in jupyter_path("nbconvert", "templates", "lab")):
        skip_where_allowed("nbconvert cannot find its templates, as after `pip install --target`")
    recipes = (DOCS / "recipes.md").read_text("utf-8")
    (options,) = re.findall(rf"^jupyter nbconvert (--to {kind}.*) \S+/00_start.ipynb$", recipes, re.MULTILINE)
    typed = f"{path.parent.name}/{path.name}"
    done = python("-m", "nbconvert", *shlex.split(options), typed, cwd=path.parents[1])
    assert done.returncode == 0, done.stderr
    return path.with_suffix(f".{kind}").read_bytes()


@pytest.mark.slow
@pytest.mark.parametrize("name", NAMES)
def test_a_web_page_holds_all_its_pictures(tmp_path, name):
    copy_notebooks(tmp_path)
    page = convert(tmp_path / name, "html").decode()
    assert all(source.startswith("data:image/png") for source in re.findall(r'<img[^>]* src="([^"]*)', page))


@pytest.mark.slow
@pytest.mark.parametrize("name", NAMES)
def test_a_pdf_loses_no_letter(tmp_path, name):
    need("pandoc")
    need("xelatex")
    copy_notebooks(tmp_path)
    path = tmp_path / name
    notebook = nbformat.reads(path.read_text("utf-8").replace("✓", ""), 4)  # A verdict is clear without it.
    # With this, a letter that LaTeX's font lacks is an error. Otherwise it is left out in silence.
    notebook.cells.insert(0, nbformat.v4.new_raw_cell(r"\tracinglostchars=3"))
    nbformat.write(notebook, path)
    assert convert(path, "pdf").startswith(b"%PDF")


def test_the_opening_film_is_a_file_that_plays():
    first = nbformat.read(NOTEBOOKS / "00_start.ipynb", 4).cells[0]
    (link,) = re.findall(r"!\[.*\]\((.*)\)", first.source)
    with Image.open(NOTEBOOKS / link) as film:
        assert film.format == "PNG" and film.n_frames > 50 and film.info["loop"] == 0


@pytest.mark.slow
def test_under_voila_a_panel_is_one_output(tmp_path, monkeypatch):
    monkeypatch.setenv("VOILA_KERNEL_ID", "1")
    cell = nbformat.v4.new_code_cell("import diffpaper as dp; dp.widgets.patterns()")
    (output,) = run_notebook(nbformat.v4.new_notebook(cells=[cell]), tmp_path)
    assert VIEW in output.data


@pytest.mark.slow
def test_a_panel_says_which_ipywidgets_it_needs():
    done = python("-c", "import ipywidgets as w, diffpaper as dp; w.__version__ = '7.7.1'; dp.widgets.bar()")
    assert "ImportError: diffpaper's panels need ipywidgets 8 or later" in done.stderr


@pytest.mark.slow
def test_the_exercises_say_where_their_checks_belong(tmp_path):
    with pytest.raises(CellExecutionError) as caught:
        run_notebook(nbformat.read(EXERCISES, 4), tmp_path)
    assert f"{tmp_path.name}, and it needs the file checks.py there" in caught.value.evalue
