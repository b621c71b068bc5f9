"""The player, and the letters that it plays."""

import asyncio

import ipywidgets as w
import numpy as np
import pytest

import diffpaper as dp
from diffpaper import widgets
from diffpaper._shared.colours import palette
from diffpaper.widgets import _player
from diffpaper.widgets._lettering import lettering
from tests.widgets.support import caption, particles_shown, pixels

SHAPE = (20, 20)


@pytest.fixture(scope="module")
def orbit():
    return dp.evolve(dp.initial_state(np.eye(20), seed=0), 120, every=10)


@pytest.fixture
def play(orbit, monkeypatch):
    """Press Play on a panel of `orbit`, call `after` with each frame that is shown, and list the frames."""
    monkeypatch.setattr(_player, "_SECONDS_PER_FRAME", 0)
    frame_of = {particles.tobytes(): frame for frame, particles in enumerate(orbit.particles)}
    assert len(frame_of) == len(orbit.times)

    def run(panel, after=lambda frame: None):
        frames = []

        def look(_):
            frames.append(frame_of[particles_shown(panel, SHAPE).tobytes()])
            assert f"k = {orbit.times[frames[-1]]}," in caption(panel)
            asyncio.get_running_loop().call_soon(after, frames[-1])

        async def press_play():
            panel._button.value = True
            await panel._task

        panel.picture.observe(look, "value")
        asyncio.run(press_play())
        panel.picture.unobserve(look, "value")
        return frames

    return run


def test_the_slider_shows_its_frame(orbit):
    panel = widgets.play(orbit)
    for frame in (7, 12, 0):
        panel.controls["frame"].value = frame
        assert np.array_equal(particles_shown(panel, SHAPE), orbit.particles[frame])
        assert caption(panel) == f"At step k = {10 * frame}, the lattice has 20 particles on 20×20 sites."


def test_play_shows_every_frame_stops_at_the_last_and_starts_again(orbit, play):
    panel = widgets.play(orbit)
    assert play(panel) == list(range(1, 13))
    assert panel.controls["frame"].value == 12
    assert panel._button.description == "Play"
    assert play(panel) == list(range(13))


def test_pause_leaves_the_slider_at_the_frame_that_is_shown(orbit, play):
    panel = widgets.play(orbit)

    def pause_at_3(frame):
        if frame == 3:
            panel._button.value = False

    assert play(panel, pause_at_3) == [1, 2, 3]
    assert panel.controls["frame"].value == 3


def test_play_goes_on_from_where_the_reader_drags_the_slider(orbit, play):
    panel = widgets.play(orbit)

    def skip_at_3(frame):
        if frame == 3:
            panel.controls["frame"].value = 9

    assert play(panel, skip_at_3) == [1, 2, 3, 9, 10, 11, 12]


def test_a_new_setting_stops_the_film_at_its_start(orbit, play):
    seed = w.IntSlider(0)
    panel = _player.Player(len(orbit.times), lambda seed: _player.Film(orbit), {"seed": seed})

    def change_at_3(frame):
        if frame == 3:
            seed.value = 1

    assert play(panel, change_at_3) == [1, 2, 3, 0]
    assert panel.controls["frame"].value == 0


def test_the_letters_reach_step_4000_and_new_text_rewinds():
    panel = widgets.letters()
    panel._set({"size": 50, "seed": 3, "frame": 200})
    last = dp.evolve(dp.initial_state(dp.ca_letters(size=50), seed=3), 4000, every=4000)
    assert "k = 4000" in caption(panel)
    assert np.array_equal(particles_shown(panel, (50, 50)), last.particles[-1])

    panel.controls["text"].value = "扩 Ada"
    assert panel.controls["frame"].value == 0
    assert "k = 0," in caption(panel)
    assert "The font has no 扩" in caption(panel)
    assert np.array_equal(particles_shown(panel, (50, 50)), lettering("扩 Ada", 50).particles)


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("", "Type some letters"),
        ("  ", "Type some letters"),
        ("$x^{$", ""),
        ("<b>&", ""),
        ("Жλś", ""),
        ("扩散<", "The font has no 扩 散"),
        ("\u0301\0", "The font has no \0"),
        ("m" * 500, "Only the first 24"),
    ],
    ids=["empty", "spaces", "TeX", "HTML", "alphabets", "Chinese", "controls", "long"],
)
def test_any_text_fits_on_the_lattice(text, note):
    drawn = lettering(text, 250)
    assert drawn.note.startswith(note)
    assert bool(drawn.note) == bool(note)
    assert drawn.particles.any() == bool(text.strip())
    assert drawn.particles.sum() == drawn.particles[10:-10, 10:-10].sum()


def test_the_caption_shows_that_the_letters_shrink_with_the_size():
    panel = widgets.letters()
    for size in (250, 125):
        panel.controls["size"].value = size
        height = dp.ca_letters(size=size).any(axis=1).sum()
        assert f"on {size}×{size} sites. The text starts {height} sites high." in caption(panel)


def test_the_letters_show_the_run_for_their_controls():
    panel = widgets.letters()
    panel._set({"text": "Ada", "size": 50, "seed": 7, "colours": "states"})
    panel.controls["frame"].value = 60  # 50 frames of one step, and 10 of four steps.
    y = dp.evolve(dp.initial_state(lettering("Ada", 50)[0], seed=7), times=[90]).states[0]
    zoom = len(pixels(panel)) // 50
    assert np.array_equal(pixels(panel)[::zoom, ::zoom], palette(2, "states")[y])
