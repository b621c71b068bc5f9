"""The panels, driven from Python. nbval cannot see an exception inside a callback."""

import asyncio
import gc
from datetime import datetime
from itertools import product

import ipywidgets as w
import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.figure import Figure

import diffpaper as dp
from diffpaper import widgets

PANELS = [widgets.patterns, widgets.bar, widgets.block, widgets.drivers, widgets.letters]


def ends(control):
    if isinstance(control, w.Dropdown | w.SelectionSlider):
        values = control._options_values
        return values if isinstance(control, w.Dropdown) else (values[0], values[-1])
    if isinstance(control, w.Checkbox):
        return False, True
    return ("", "Wg") if isinstance(control, w.Text) else (control.min, control.max)


@pytest.mark.parametrize("make", PANELS)
def test_each_control_changes_the_picture_at_both_ends(make):
    panel = make()
    if make is widgets.letters:
        panel.controls["frame"].value = 5  # The seed shows only once particles have moved.
    first = panel.picture.value
    for name, control in panel.controls.items():
        default = control.value
        for value in [*ends(control), default]:
            before, moved = panel.picture.value, value != control.value
            control.value = value
            assert panel.error is None, name
            assert (panel.picture.value != before) == moved, (name, value)
        assert panel.picture.value == first, f"{name} left a trace"


@pytest.mark.parametrize("make", PANELS)
def test_corners_draw_with_no_label_cut_off(make, monkeypatch):
    figures, png = [], widgets.figure_png
    monkeypatch.setattr(widgets, "figure_png", lambda figure: figures.append(figure) or png(figure))
    panel = make()
    corners = list(product(*map(ends, panel.controls.values())))
    for n in np.random.default_rng(0).permutation(len(corners))[:32]:
        picture, caption = panel._draw(**dict(zip(panel.controls, corners[n], strict=True)))
        assert picture.startswith(b"\x89PNG") and caption
        for figure in figures[-1:]:
            box = figure.get_tightbbox()
            assert (box.min >= 0).all() and (box.max <= figure.get_size_inches()).all(), corners[n]


@pytest.mark.parametrize(
    ("make", "name"),
    [(widgets.bar, "D"), (widgets.block, "D"), (widgets.patterns, "colours"), (widgets.letters, "colours")],
)
def test_looks_do_not_simulate_again(make, name, monkeypatch):
    panel = make()
    monkeypatch.setattr(widgets, "evolve", None)
    monkeypatch.setattr(widgets, "ensemble", None)
    before, panel.controls[name].value = panel.picture.value, ends(panel.controls[name])[-1]
    assert panel.error is None and panel.picture.value != before


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "no particles"),
        ("  ", "no particles"),
        ("$x^{$", "particles."),
        ("<b>&", "particles."),
        ("Жλś", "particles."),
        ("扩散<", "The font has no 扩 散"),
        ("\u0301\0", "particles"),
        ("m" * 500, "first 24"),
    ],
)
def test_any_text(text, words):
    panel = widgets.letters()
    panel.controls["text"].value = text
    assert panel.error is None and words in panel.caption.value


def test_play_shows_every_frame_and_stops_at_the_last():
    panel, shown = widgets.play(dp.evolve(dp.initial_state(np.eye(20)), 120, every=10)), []
    panel.picture.observe(lambda change: shown.append(change.new), "value")

    async def press_play():
        panel._button.value = True
        await panel._task

    asyncio.run(press_play())
    assert (len(set(shown)), panel.controls["frame"].value, panel._button.value) == (12, 12, False)


def test_the_tagged_particle_is_the_one_that_moves():
    orbit = dp.evolve(dp.initial_state(np.arange(31) == 0), 2000)
    assert (widgets._path(orbit, 0) == orbit.particles.argmax(axis=1)).all()


def test_nothing_piles_up():
    results = []  # As IPython's Out keeps them.

    def census():
        gc.collect()
        kinds = [type(thing) for thing in gc.get_objects()]
        return kinds.count(Figure), kinds.count(dp.Orbit), len(w.widgets.widget._instances)

    def use():
        for make in (widgets.patterns, widgets.letters):
            results.append(make())
            seed = results[-1].controls["seed"]
            for seed.value in range(3):
                pass

    use()
    before = census()
    use()
    assert census() == before and not plt.get_fignums()


def test_upload():
    panel = widgets.upload()
    assert (panel.name, panel.particles.shape) == ("fish.png", (133, 200))

    def send(name, content):
        file = {
            "name": name,
            "type": "",
            "size": 0,
            "content": memoryview(content),
            "last_modified": datetime.now(),
        }
        panel.controls["file"].value = [file]

    send("../<b>mine.csv", b"1,0,0\n0,1,0\n0,0,1")
    assert panel.name == "<b>mine.csv" and (panel.particles == np.eye(3)).all()
    assert "&lt;b&gt;mine.csv" in panel.caption.value
    panel.controls["invert"].value = True
    assert (panel.particles != np.eye(3)).all()
    send("bad.csv", b"1,0,0\n0,<i>,0")
    assert "line 2" in panel.caption.value and "<i>" not in panel.caption.value
    with pytest.raises(ValueError, match="line 2"):
        _ = panel.particles
