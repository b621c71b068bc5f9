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
from PIL import Image

import diffpaper as dp
from diffpaper import widgets
from diffpaper._pictures import render
from diffpaper.widgets import _fits, _panel, _player, _rings

PANELS = [widgets.patterns, widgets.bar, widgets.block, widgets.drivers, widgets.letters]


@pytest.fixture
def figures(monkeypatch):
    """Each figure that a ready-made panel renders."""
    seen = []
    for module in (_fits, _rings):
        monkeypatch.setattr(
            module, "render", lambda figure, **kw: seen.append(figure) or render(figure, **kw)
        )
    return seen


def press(panel, label):
    (button,) = (child for child in panel.children[0].children if getattr(child, "description", "") == label)
    button.click()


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
        panel.controls["colours"].value = "states"  # The seed shows only in the low bits.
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
def test_corners_draw_with_no_label_cut_off(make, figures):
    panel = make()
    corners = list(product(*map(ends, panel.controls.values())))
    for n in np.random.default_rng(0).permutation(len(corners))[:32]:
        picture, caption = panel._draw(**dict(zip(panel.controls, corners[n], strict=True)))
        assert picture.width > 400 and caption
        for figure in figures[-1:]:
            box = figure.get_tightbbox()
            assert (box.min >= 0).all() and (box.max <= figure.get_size_inches()).all(), corners[n]


@pytest.mark.parametrize(
    ("make", "name"),
    [(widgets.bar, "D"), (widgets.block, "D"), (widgets.patterns, "colours"), (widgets.letters, "colours")],
)
def test_looks_do_not_simulate_again(make, name, monkeypatch):
    panel = make()
    for module, function in [(_rings, "evolve"), (_player, "evolve"), (_fits, "ensemble")]:
        monkeypatch.setattr(module, function, None)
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
    assert (_rings._path(orbit, 0) == orbit.particles.argmax(axis=1)).all()


def test_nothing_piles_up(monkeypatch):
    results = []  # As IPython's Out keeps them.

    def census():
        gc.collect()
        kinds = [type(thing) for thing in gc.get_objects()]
        return kinds.count(Figure), kinds.count(dp.Orbit), len(w.widgets.widget._instances)

    def use():
        request = {"header": {"msg_id": len(results)}, "metadata": {"cellId": "one"}}
        monkeypatch.setattr(_panel, "_request", lambda: request)
        for make in (widgets.patterns, widgets.letters):
            results.append(make())
            seed = results[-1].controls["seed"]
            for seed.value in range(3):
                pass

    use()
    before = census()
    use()
    assert census() == before and not plt.get_fignums()


def test_upload(tmp_path):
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
    Image.fromarray(~np.eye(900, dtype=bool)).save(tmp_path / "line.png")
    panel.controls["invert"].value, panel.controls["path"].value = False, f' "{tmp_path / "line.png"}" '
    assert (panel.name, panel.particles.shape) == (
        "line.png",
        (200, 200),
    ) and "dither=True" in panel.caption.value
    panel.controls["dither"].value = True
    assert "Warning" not in panel.caption.value
    send("row.txt", b"0110")
    assert (panel.name, panel.particles.tolist()) == ("row.txt", [0, 1, 1, 0])


@pytest.mark.parametrize("make", [widgets.bar, widgets.block])
def test_the_defaults_find_d_on_axes_that_hold_still(make, figures):
    panel, verdicts, limits = make(), [], set()
    for panel.controls["D"].value in (0.29, 0.32, 0.323, 0.37):
        verdicts.append("within noise" in panel.caption.value)
        limits.add(tuple(ax.get_xlim() + ax.get_ylim() for ax in figures[-1].axes))
    assert verdicts == [False, True, True, False] and len(limits) == 1


def test_presets_do_not_depend_on_what_came_before():
    panel = widgets.patterns()
    press(panel, "One particle in a crowd")
    assert "45 particles on 50 sites. The orange one" in panel.caption.value
    press(panel, "A block dissolves")
    assert "10 particles on 50 sites.<" in panel.caption.value
    panel, short = widgets.drivers(), []
    for label in ("Rule 90", "Rule 90 on 64 sites", "Rule 60", "Rule 184"):
        press(panel, label)
        short.append("too short" in panel.caption.value)
    assert short == [False, True, False, False]


def test_new_text_rewinds():
    panel = widgets.letters()
    panel.controls["frame"].value = 200
    assert "k = 4000" in panel.caption.value
    panel.controls["text"].value = "Ada"
    assert "k = 0," in panel.caption.value and panel.controls["frame"].value == 0


def test_explore_takes_controls_as_interact_does():
    calls, own = [], w.IntSlider(3)

    def draw(n, ax, x=0.5, kind="b", on=True, held=None, own=None, left=None):
        """A "line" <b>."""
        ax.plot([0, n])
        calls.append((n, x, kind, on, held, own, left))
        print(f"<i>{n}")

    panel = widgets.explore(draw, n=(0, 10), x=(0, 2, 0.25), kind=["a", "b"], held=w.fixed(7), own=own)
    before, panel.controls["n"].value = panel.picture.value, 9
    assert calls == [(5, 0.5, "b", True, 7, 3, None), (9, 0.5, "b", True, 7, 3, None)]
    assert "&lt;i&gt;9" in panel.caption.value and panel.picture.value != before
    assert 'alt="A &quot;line&quot; &lt;b&gt;"' in before
    panel._dispose()
    own.value = 4
    assert own.comm is not None and len(calls) == 2


@pytest.mark.parametrize(
    ("draw", "controls", "words"),
    [
        (lambda k: None, {"k": (0, 1)}, "must take an `ax`"),
        (lambda ax, k: None, {}, "missing.*'k'"),
        (lambda ax: None, {"k": (0, 1)}, "unexpected.*'k'"),
        (lambda ax, k: None, {"k": None}, "k must be a control"),
        (lambda ax: plt.plot([0, 1]), {}, "ax=ax"),
        ("draw", {}, "must be a function"),
    ],
)
def test_explore_names_a_slip(draw, controls, words):
    with pytest.raises((TypeError, ValueError), match=words):
        widgets.explore(draw, **controls)
    assert not plt.get_fignums()


def test_an_error_under_a_slider_is_the_caption():
    panel = widgets.explore(lambda ax, k=1: ax.plot([1 / k]), k=(0, 2))
    panel.controls["k"].value = 0
    assert "No picture: division by zero" in panel.caption.value
    panel.controls["k"].value = 2
    assert panel.error is None and "<img" in panel.picture.value
