"""The notebooks as a reader meets them: edited, run out of order, and exported."""

import re

import nbformat
import pytest
from nbclient.exceptions import CellExecutionError
from nbconvert import HTMLExporter

from diffpaper._files import NOTEBOOKS
from tests.notebooks import run_notebook

PATHS = sorted(NOTEBOOKS.glob("*.ipynb"))


def read(number):
    return nbformat.read(PATHS[number], 4)


def is_panel(cell):
    return "widgets" in cell.metadata.get("tags", [])


def pictures(outputs):
    return sum("image/png" in output.get("data", {}) for output in outputs)


def run_cells(folder, *sources):
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, sources)))
    return notebook, run_notebook(notebook, folder)


@pytest.mark.parametrize(
    ("number", "old", "new", "check"),
    [
        (1, "= 50, 60, 10, 1", "= 20, 60, 10, 1", "c.particles[0].nonzero()[0].tolist() == [8, 9, 10, 11]"),
        (2, "[100, 1_000, 10_000, 100_000]", "[0, 10, 100]", "len(fig.axes) == 3"),
        (2, "[100, 1_000, 10_000, 100_000]", "[1, 2, 5, 10, 20]", "len(fig.axes) == 5"),
        (3, "2000], 50,", "2000], 100,", "100 in result.times"),
        (3, "= 300, 135, 165", "= 200, 60, 100", "abs(result.at(k).density - expected).max() < 0.1"),
        (4, "[0, 100, 500, 2_000, 5_000, 20_000]", "[0, 50, 77, 20_000]", "len(fig.axes) == 4"),
        (4, "[0, 100, 500, 2_000, 5_000, 20_000]", "[50]", "orbit.times.tolist() == [50]"),
        (6, "chosen.particles,", "np.arange(80) // 20 == 1,", "axes[0].lines and not axes[0].images"),
    ],
)
def test_edited_parameters(tmp_path, number, old, new, check):
    notebook = read(number)
    (cell,) = (cell for cell in notebook.cells if old in cell.source)
    cell.source = cell.source.replace(old, new)
    notebook.cells = [cell for cell in notebook.cells if "shaded-ball" not in cell.source]
    notebook.cells.append(nbformat.v4.new_code_cell(f"assert {check}"))
    assert not [output for output in run_notebook(notebook, tmp_path) if output.get("name") == "stderr"]


def test_a_panels_cell_works_alone_unless_the_text_says_otherwise(tmp_path):
    sources = []
    for cells in (read(number).cells for number in range(len(PATHS))):
        for above, cell in zip(cells, cells[1:], strict=False):
            if is_panel(cell) and "needs the cells above" not in above.source:
                sources += ["%reset -f", cell.source]
    assert pictures(run_cells(tmp_path, *sources)[1]) == len(sources) // 2 == 8


@pytest.mark.parametrize("number", range(len(PATHS)))
def test_what_is_stored(number):
    cells = read(number).cells
    assert "".join(cell.source for cell in cells).count("Run All Cells") == 1
    assert f"({PATHS[(number + 1) % len(PATHS)].name})" in cells[-1].source
    for cell in filter(is_panel, cells):
        assert [sorted(output.data) for output in cell.outputs] == [["image/png", "text/plain"]]


def test_an_export_shows_the_still(tmp_path):
    notebook, _ = run_cells(tmp_path, "import diffpaper as dp; dp.widgets.patterns()")
    assert "widgets" in notebook.metadata  # With their state stored, nbconvert prefers the live view.
    page = HTMLExporter().from_notebook_node(notebook)[0]
    assert re.search(r'jp-RenderedImage[^>]*>\s*<img[^>]*src="data:image/png', page)


def test_a_panel_that_cannot_draw_fails_its_notebook(tmp_path):
    with pytest.raises(CellExecutionError, match="spacetime"):
        run_cells(tmp_path, "import diffpaper as dp; del dp.plot.spacetime", "dp.widgets.patterns()")


def test_panels_live_together_until_their_cell_runs_again(tmp_path):
    """nbclient sends no cell id."""
    start = "import diffpaper as dp, gc, ipywidgets as w; made = []; a = dp.evolve([3, 0, 0, 1], 5)"
    pair = "made += dp.widgets.play(a), dp.widgets.play(a); display(*made[-2:])"
    state = "print(*(int(panel.comm is not None) for panel in made), len(w.widgets.widget._instances))"
    _, outputs = run_cells(tmp_path, start, pair, "made.append(dp.widgets.play(a))", state, pair, state)
    (*first, before), (*second, after) = (output.text.split() for output in outputs if "text" in output)
    assert ("".join(first), "".join(second), before) == ("111", "00111", after)
