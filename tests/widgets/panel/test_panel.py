"""What every panel does about errors, slow work and its own end."""

import gc
import json
import threading
import warnings
import weakref

import ipywidgets as w
import matplotlib.pyplot as plt
import pytest
from nbformat.v4 import new_code_cell, new_notebook
from PIL import Image

from diffpaper import widgets
from diffpaper.widgets._panel import lifetime
from diffpaper.widgets._panel.panel import Drawing, Panel
from tests.notebooks.running import run_notebook
from tests.widgets.support import caption, encoded_picture, pixels


def grey_panel(work=lambda k: None):
    """A panel that calls `work`, and shows the grey level k."""

    def draw(k):
        work(k)
        return Drawing(Image.new("L", (200, 100), k), f"k is {k}.")

    return Panel("Grey", draw, {"k": w.IntSlider(0)})


def test_an_error_gives_its_kind_and_the_readers_line():
    def look_up(k):
        return {0: "a", 2: "<b>"}[k]

    panel = grey_panel(look_up)
    panel.controls["k"].value = 1
    line = look_up.__code__.co_firstlineno + 1
    assert caption(panel) == (
        "No picture, because of this error: KeyError: 1\n"
        f'It happened in look_up, at line {line}: return {{0: "a", 2: "<b>"}}[k]'
    )
    assert encoded_picture(panel) is None
    assert "min-height: 50px" in panel.picture.value  # The page does not jump.
    panel.controls["k"].value = 2
    assert panel.error is None
    assert (pixels(panel) == 2).all()


@pytest.mark.parametrize("library_call", [json.loads, Image.open, widgets.play])
def test_the_line_is_the_readers_when_a_library_raises(library_call):
    def work(k):
        if k:
            library_call("no such thing")

    panel = grey_panel(work)
    panel.controls["k"].value = 1
    assert caption(panel).endswith(': library_call("no such thing")')


def test_a_warning_is_shown_once_in_each_drawing():
    def work(k):
        for _ in range(2):
            warnings.warn("Mind <this>.", stacklevel=1)
        warnings.warn("Old.", DeprecationWarning, stacklevel=1)

    panel = grey_panel(work)
    panel.controls["k"].value = 1
    assert caption(panel) == "k is 1.\nWarning: Mind <this>."


def test_stopped_work_leaves_a_notice_and_no_old_picture():
    def work(k):
        if k == 1:
            raise KeyboardInterrupt

    panel = grey_panel(work)
    with pytest.raises(KeyboardInterrupt):
        panel.controls["k"].value = 1
    assert "stopped" in caption(panel)
    assert encoded_picture(panel) is None
    assert isinstance(panel.error, InterruptedError)
    panel.controls["k"].value = 2
    assert caption(panel) == "k is 2."


@pytest.mark.parametrize(("patience", "signs"), [(0, [True, False]), (600, [])], ids=["slow", "quick"])
def test_only_slow_work_shows_a_sign(monkeypatch, patience, signs):
    seen = []
    covered = threading.Event()

    def work(k):
        if k and signs:
            assert covered.wait(60)

    def look(change):
        seen.append("Working" in change.new)
        covered.set()

    panel = grey_panel(work)
    panel._cover.observe(look, "value")
    monkeypatch.setattr("diffpaper.widgets._panel.panel.PATIENCE", patience)
    panel.controls["k"].value = 1
    assert panel.error is None
    assert seen == signs


@pytest.mark.parametrize("kind", [KeyError, KeyboardInterrupt])
def test_a_first_drawing_that_fails_raises_and_leaves_no_widget(kind):
    def work(k):
        raise kind

    before = set(w.widgets.widget._instances)
    with pytest.raises(kind):
        grey_panel(work)
    assert set(w.widgets.widget._instances) == before


@pytest.fixture
def run_cell(monkeypatch):
    """Pretend that Jupyter starts to run a cell."""
    monkeypatch.setattr(lifetime, "_latest", {})

    def start(cell_id=None, code=""):
        request = {"header": {"msg_id": object()}, "metadata": {"cellId": cell_id}, "content": {"code": code}}
        monkeypatch.setattr(lifetime, "current_request", lambda: request)

    return start


def test_running_a_cell_again_frees_its_figures_orbits_and_widgets(run_cell, figures, agg):
    run_cell("one")
    old = [widgets.patterns(), widgets.letters()]  # IPython keeps every result.
    old[0].controls["seed"].value = 1
    figure = weakref.ref(figures[-1])
    orbit = weakref.ref(old[1]._simulate(text="CA", size=250, seed=0).orbit)
    figures.clear()
    widget_count = len(w.widgets.widget._instances)

    run_cell("one")
    new = [widgets.patterns(), widgets.letters()]
    gc.collect()
    assert figure() is None
    assert orbit() is None
    assert len(w.widgets.widget._instances) == widget_count
    assert [panel.comm is None for panel in old + new] == [True, True, False, False]
    assert not plt.get_fignums()


def test_only_the_latest_cells_without_an_id_keep_their_panels(run_cell, monkeypatch):
    monkeypatch.setattr(lifetime, "_MOST_CELLS_WITHOUT_ID", 2)
    panels = []
    for cell in [{"cell_id": "one"}, {"code": "a"}, {"code": "b"}, {"code": "c"}]:
        run_cell(**cell)
        panels.append(grey_panel())
    assert [panel.comm is not None for panel in panels] == [True, False, True, True]


SLOW_PANEL = """
import threading
import diffpaper as dp
import matplotlib.pyplot as plt

failures = []
threading.excepthook = failures.append
covered = threading.Event()

def draw(k=0):
    assert k == 0 or covered.wait(60)
    plt.plot([0, k])

panel = dp.widgets.explore(draw, k=(0, 1))
panel._cover.observe(lambda change: covered.set(), "value")
panel.controls["k"].value = 1
dp.ensemble([0, 1, 0], [1], runs=1, seed=0, progress=True)
print(panel.error, failures)
"""


@pytest.mark.slow
def test_a_slow_drawing_in_a_real_kernel(tmp_path):
    """The sign of work comes from another thread. `.ci/binder` runs this with Binder's own ipykernel."""
    outputs = run_notebook(new_notebook(cells=[new_code_cell(SLOW_PANEL)]), tmp_path)
    assert [output.text for output in outputs if output.output_type == "stream"] == ["None []\n"]
