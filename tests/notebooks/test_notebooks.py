"""The notebooks as a reader meets them: edited, run out of order, and exported.

The notebooks follow these conventions:

- In notebooks 1 to 8, one cell is tagged `parameters`. It holds plain values, one on each line, so that
  papermill can replace them.
- A cell that shows a panel is tagged `widgets`, so that `diffpaper figures` skips it. It imports what it
  needs, or the text above it says "This panel needs the cells above". The text above the first panel says how
  to run and revive it.
- The figure of a cell that is tagged `readme` is saved for the README. `tests/notebooks/test_figures.py` must
  check what it draws.
- A cell that plots ends with `plt.show()`, because nbval does not honour a closing semicolon.
- A sentence that depends on the parameters says that it belongs to the original values.
- A notebook must convert to PDF. So it has no attached picture and no GIF, and a symbol that LaTeX's text
  fonts lack, such as ⊕, is written as mathematics.
- Each notebook explains a term where it first uses it, with the meaning that docs/glossary.md gives.
"""

import ast
import re
from pathlib import Path

import nbformat
import numpy as np
import pytest
from jupyter_core.paths import jupyter_path
from nbclient.exceptions import CellExecutionError
from PIL import Image, ImageDraw

from diffpaper._shared.paths import NOTEBOOKS
from tests.files.pictures.drawings import with_noise
from tests.notebooks.running import run_notebook
from tests.support import skip_where_allowed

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


def with_parameters(number, parameters):
    """The notebook as papermill changes it, with a new cell after the tagged one. No panel is made."""
    notebook = read(number)
    notebook.cells = [cell for cell in notebook.cells if not is_panel(cell)]
    (place,) = (n for n, cell in enumerate(notebook.cells) if "parameters" in cell.metadata.get("tags", []))
    notebook.cells.insert(place + 1, nbformat.v4.new_code_cell(parameters))
    return notebook


def assert_runs_quietly(notebook, check, folder):
    notebook.cells.append(nbformat.v4.new_code_cell(f"assert {check}"))
    assert not [output for output in run_notebook(notebook, folder) if output.get("name") == "stderr"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("number", "parameters", "check"),
    [
        (1, "L = 30", "c.particles[0].nonzero()[0].tolist() == [12, 13, 14, 15, 16, 17]"),
        (2, "times = [0, 1, 5, 10, 20]; steps = 30", "len(fig.axes) == 5 and orbit.times[-1] == 30"),
        (3, "L = 200; first = 60; last = 100; k = 100", "gap.time == 100 and gap.size < 0.1"),
        (
            3,
            "first = 145; last = 155; true_width = True; D = 0.323",
            # The lopsided walk leaves a gap of about 0.01, as notebook 5 finds. Noise comes on top of that.
            "abs(expected.sum() - 11) < 1e-6 and gap.size < 0.01 + 5 * gap.stderr",
        ),
        (3, "k = 2000", "gap.time == 2000"),
        (4, "times = [77, 0, 50, 200]; runs = 16", "orbit.times.tolist() == times and result.runs == 16"),
        (2, "times = [0, 10, 100]", "len(fig.axes) == 3"),
        (4, "times = [50]", "orbit.times.tolist() == [50]"),
    ],
)
def test_other_parameters(tmp_path, number, parameters, check):
    assert_runs_quietly(with_parameters(number, parameters), check, tmp_path)


@pytest.mark.slow
@pytest.mark.parametrize("parameters", ["L = 100", "L = 170", "first = 5; last = 35", "k = 10_000"])
def test_a_block_that_would_run_round_the_ring(tmp_path, parameters):
    with pytest.raises(CellExecutionError) as caught:
        run_notebook(with_parameters(3, parameters), tmp_path)
    assert caught.value.ename == "AssertionError" and "first and last" in caught.value.evalue


@pytest.mark.slow
@pytest.mark.parametrize("words", ["shaded-ball", "maze.png"])
def test_a_drawing_of_notebook_6_needs_no_earlier_saving(tmp_path, words):
    code = [cell.source for cell in read(6).cells if cell.cell_type == "code"]
    no_folder = "import shutil; shutil.rmtree('saved', ignore_errors=True)"
    run_cells(tmp_path, *code[:3], no_folder, *(source for source in code if words in source))
    assert list(tmp_path.glob("saved/*.png"))


def cell_of_notebook_6(words):
    (source,) = (cell.source for cell in read(6).cells if cell.cell_type == "code" and words in cell.source)
    return source


@pytest.mark.slow
def test_notebook_6_goes_on_after_a_stop_in_its_first_run(tmp_path):
    source = cell_of_notebook_6("widgets.upload")
    stopped = f"""
import contextlib, unittest.mock, diffpaper as dp
stop = unittest.mock.patch.object(dp.widgets, "upload", side_effect=KeyboardInterrupt)
with contextlib.suppress(KeyboardInterrupt), stop:
    exec({source!r})
"""
    assert run_cells(tmp_path, stopped, source, "print(chosen.name)")[1][-1].text == "fish.png\n"


@pytest.mark.slow
@pytest.mark.parametrize("run_again", [[], ["initial_state(particles"], ["dp.ensemble(particles"]], ids=str)
def test_notebook_6_saves_no_old_picture_under_a_new_name(tmp_path, run_again):
    Image.fromarray(np.uint8(255) * np.eye(60, dtype=np.uint8)).save(tmp_path / "new.png")
    code = [cell.source for cell in read(6).cells if cell.cell_type == "code"]
    save = cell_of_notebook_6("save_orbit")
    first_run = [*code[:3], "steps = k = 20", *code[3 : code.index(save)]]
    new_upload = ["chosen.controls['path'].value = 'new.png'", cell_of_notebook_6("chosen.particles")]
    with pytest.raises(CellExecutionError, match="earlier pattern than new"):
        run_cells(tmp_path, *first_run, *new_upload, *map(cell_of_notebook_6, run_again), save)
    assert not list(tmp_path.glob("saved/*"))


@pytest.mark.slow
@pytest.mark.parametrize("thickness", [3, 25])
def test_a_photo_of_a_maze_on_grey_paper(tmp_path, thickness):
    """The paper is shaded and rough, and a site is 50 pixels wide. A slanting wall divides two rooms."""
    photo = Image.fromarray(np.tile(np.linspace(215, 165, 3000), (2250, 1)).astype(np.uint8))
    pen = ImageDraw.Draw(photo)
    pen.rectangle([10, 10, 2990, 2240], outline=50, width=thickness)
    pen.line([(1200, 10), (1900, 2240)], fill=50, width=thickness)
    Image.fromarray(with_noise(np.asarray(photo), 8)).save(tmp_path / "photo.jpg")

    code = [cell.source for cell in read(6).cells if cell.cell_type == "code"]
    draw, read_ours, panel = code[-3:]
    read_photo = read_ours.replace("saved/maze.png", "photo.jpg").replace("size=None", "size=60")
    # Our maze comes first. Between the two last cells, the old panel must still show the old maze.
    cells = [*code[:3], draw, read_ours, panel, read_photo, "maze()", panel]
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)))
    facts = [
        "ndimage.label(~walls)[1] == 2 and walls.mean() < 0.15",
        "np.array_equal(many_runs.walls, walls) and np.array_equal(one_run.particles[0], ink)",
        "ink.any() and not ink[:, 20:].any() and not many_runs.counts[:, ~reached].any()",
        "np.array_equal(reached, largest_room)",
    ]
    assert_runs_quietly(notebook, " and ".join(facts), tmp_path)


@pytest.mark.slow
def test_the_ink_starts_inside_the_maze_and_can_leave_through_its_door(tmp_path):
    picture = np.full((60, 60), 255, np.uint8)
    picture[15:46, [15, 18, 45]] = picture[[15, 45], 15:46] = 0  # A narrow room and a large one, in a margin.
    picture[45, 40] = 255  # The door of the large room.
    Image.fromarray(picture).save(tmp_path / "door.png")
    code = [cell.source for cell in read(6).cells if cell.cell_type == "code"]
    show = "print(*np.argwhere(ink)[[0, -1]], np.flatnonzero(~reached[30]))"
    _, outputs = run_cells(tmp_path, *code[:3], code[-2].replace("saved/maze.png", "door.png"), show)
    # Column 40 has no wall below it, so the largest room inside has the columns 19 to 39.
    assert outputs[-1].text == "[16 19] [44 24] [15 16 17 18 45]\n"


@pytest.mark.slow
def test_the_maze_panel_names_its_file_and_stops_after_a_refusal(tmp_path):
    Image.new("L", (60, 60), "white").save(tmp_path / "blank.png")
    code = [cell.source for cell in read(6).cells if cell.cell_type == "code"]
    draw, read_ours, panel = code[-3:]
    refused = f"""
try:
    exec({read_ours.replace("saved/maze.png", "blank.png")!r})
except ValueError:
    print(dp.widgets.explore(maze))
"""
    notebook = nbformat.v4.new_notebook(
        cells=list(map(nbformat.v4.new_code_cell, [*code[:3], draw, read_ours, panel, refused, panel]))
    )
    with pytest.raises(CellExecutionError, match="blank.png gave no maze"):
        run_notebook(notebook, tmp_path)
    assert "The maze is saved/maze.png." in notebook.cells[-2].outputs[-1].text


@pytest.mark.slow
def test_a_pattern_of_one_row(tmp_path):
    notebook = with_parameters(6, "steps = 200")
    notebook.cells = [cell for cell in notebook.cells if not re.search("shaded-ball|maze", cell.source)]
    in_place_of_the_panel = """
import types, numpy, diffpaper as dp
chosen = types.SimpleNamespace(name="row", particles=numpy.arange(80) < 20)
"""
    notebook.cells.insert(0, nbformat.v4.new_code_cell(in_place_of_the_panel))
    assert_runs_quietly(notebook, "axes[0].lines and not axes[0].images", tmp_path)


@pytest.mark.parametrize("number", range(1, len(PATHS) - 1))  # The first and the last have none.
def test_parameters_are_plain_values_that_no_later_cell_sets(number):
    """Otherwise the notebook would ignore what papermill gives it."""
    cells = [cell for cell in read(number).cells if cell.cell_type == "code"]
    (tagged,) = (cell for cell in cells if "parameters" in cell.metadata.get("tags", []))
    names = set()
    for statement in ast.parse(tagged.source).body:
        assert not any(isinstance(node, ast.Name) for node in ast.walk(statement.value))
        names.add(statement.targets[0].id)
    for cell in cells[cells.index(tagged) + 1 :]:
        for statement in ast.parse(cell.source).body:
            if isinstance(statement, ast.Assign) and ast.unparse(statement.targets[0]) in names:
                assert ast.unparse(statement.targets[0]) in ast.unparse(statement.value)


@pytest.mark.slow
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
    assert "press **Shift+Enter**" in cells[0].source
    assert f"({PATHS[(number + 1) % len(PATHS)].name})" in cells[-1].source
    assert number == 0 or f"({PATHS[number].name})" in read(0).cells[-1].source
    assert all(cell.execution_count for cell in cells if cell.cell_type == "code")
    if any(map(is_panel, cells)):
        above = cells[list(map(is_panel, cells)).index(True) - 1].source
        assert "**Ctrl+Enter**" in above and "**Kernel → Restart Kernel**" in above
    for cell in filter(is_panel, cells):
        assert [sorted(output.data) for output in cell.outputs] == [["image/png", "text/plain"]]


@pytest.mark.slow
def test_an_export_shows_the_still(tmp_path):
    from nbconvert import HTMLExporter

    if not any(Path(folder).is_dir() for folder in jupyter_path("nbconvert", "templates", "lab")):
        skip_where_allowed("nbconvert cannot find its templates, as after `pip install --target`")
    notebook, _ = run_cells(tmp_path, "import diffpaper as dp; dp.widgets.patterns()")
    assert "widgets" in notebook.metadata  # With their state stored, nbconvert prefers the live view.
    page = HTMLExporter().from_notebook_node(notebook)[0]
    assert re.search(r'jp-RenderedImage[^>]*>\s*<img[^>]*src="data:image/png', page)


@pytest.mark.slow
def test_a_panel_that_cannot_draw_fails_its_notebook(tmp_path):
    with pytest.raises(CellExecutionError, match="spacetime"):
        run_cells(tmp_path, "import diffpaper as dp; del dp.plot.spacetime", "dp.widgets.patterns()")


@pytest.mark.slow
def test_panels_live_together_until_their_cell_runs_again(tmp_path):
    """nbclient sends no cell id."""
    start = "import diffpaper as dp, gc, ipywidgets as w; made = []; a = dp.evolve([3, 0, 0, 1], 5)"
    pair = "made += dp.widgets.play(a), dp.widgets.play(a); display(*made[-2:])"
    state = "print(*(int(panel.comm is not None) for panel in made), len(w.widgets.widget._instances))"
    _, outputs = run_cells(tmp_path, start, pair, "made.append(dp.widgets.play(a))", state, pair, state)
    (*first, before), (*second, after) = (output.text.split() for output in outputs if "text" in output)
    assert ("".join(first), "".join(second), before) == ("111", "00111", after)


@pytest.mark.parametrize("path", PATHS, ids=lambda path: path.stem)
def test_no_picture_is_turned_over_by_the_readers_settings(path):
    code = "\n".join(cell.source for cell in nbformat.read(path, 4).cells if cell.cell_type == "code")
    for call in ast.walk(ast.parse(code)):
        if isinstance(call, ast.Call) and getattr(call.func, "attr", "") == "imshow":
            assert "origin" in [keyword.arg for keyword in call.keywords]


@pytest.mark.slow
def test_the_way_to_start_with_your_own_file(tmp_path):
    """A wrong name must not leave the cells below with the pattern from before."""
    Image.new("L", (5, 3), "black").save(tmp_path / "photo.jpg")
    cells = read(6).cells
    (instruction,) = re.findall(r"`(my_file = .*?)`", cells[3].source)
    edited = cells[2].source.replace('my_file = ""', instruction)
    assert run_cells(tmp_path, edited, "print(chosen.particles.sum())")[1][-1].text == "15\n"
    change = "chosen.controls['invert'].value = True"
    outputs = run_cells(tmp_path, cells[2].source, edited, change, edited, "print(chosen.particles.sum())")[1]
    assert outputs[-1].text == "0\n"
    with pytest.raises(CellExecutionError, match=r"(?s)chosen\.particles.*FileNotFoundError"):
        run_cells(tmp_path, edited, edited.replace("photo.jpg", "photo"), cells[4].source)
