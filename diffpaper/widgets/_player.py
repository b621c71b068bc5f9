"""The panels that play an orbit."""

from __future__ import annotations

import asyncio
import time
from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

import ipywidgets as w
import numpy as np

from .._evolve import Orbit, evolve, initial_state, walls_of
from .._files.patterns import ca_letters
from .._shared import checks
from .._shared.bitmaps import picture
from .._shared.colours import Colours
from ._captions import counted, on_sites
from ._lettering import lettering
from ._panel import HEIGHT, SCALE, Drawing, Panel, menu, whole_slider

_SECONDS_PER_FRAME = 1 / 25
_FRAMES_PER_SLIDER_MOVE = 5  # In play, moving the slider costs a browser more than showing the picture.

# Thin strokes vanish in the first few steps, so those are shown slowly: 50 frames at each of four speeds.
_STEPS_BETWEEN_FRAMES = np.repeat([1, 4, 15, 60], 50)
_LETTERS_TIMES = np.cumsum([0, *_STEPS_BETWEEN_FRAMES])


class Film(NamedTuple):
    orbit: Orbit
    note: str = ""  # For the caption of every frame.


class Player(Panel):
    """A panel with a Play button. `simulate` takes the values of `settings`, and gives so many `frames`.

    The kernel sends the frames unasked. With ipywidgets' own `Play`, each would wait for a round trip to the
    server, and JupyterLab would spend more time on showing the kernel busy than on showing the frame.
    """

    def __init__(self, frames: int, simulate: Callable[..., Film], settings: dict[str, Any]) -> None:
        self._simulate = lru_cache(1)(simulate)
        self._settings = list(settings.values())
        self._task: asyncio.Task[None] | None = None
        self._button = w.ToggleButton(description="Play", icon="play", tooltip="Play or pause the film")
        self._button.observe(self._toggle, "value")
        controls = {
            "frame": whole_slider("frame", 0, 0, frames - 1),
            "colours": menu("colours", {"particles only": "particles", "all states": "states"}),
            **settings,
        }
        subject = "The lattice, with its particles in blue"
        super().__init__(subject, self._draw_frame, controls, extras=[self._button])
        self.add_class("diffpaper-lattice")

    def _draw_frame(self, frame: int, colours: Colours, **settings: Any) -> Drawing:
        film = self._simulate(**settings)
        y = film.orbit.states[frame]
        particles = counted(int(np.count_nonzero(y >> y.ndim)), "particle")
        k = film.orbit.times[frame]
        caption = f"At step k = {k}, the lattice has {particles} {on_sites(y.shape)} {film.note}"
        return Drawing(picture(y, colours, SCALE * HEIGHT, walls_of(film.orbit)), caption.strip())

    def _changed(self, change: Any) -> None:
        if change.owner in self._settings:  # A new orbit waits at its start.
            self._button.value = False
            self._set({"frame": 0})
        else:
            super()._changed(change)

    def _toggle(self, change: Any) -> None:
        if not self._button.value:
            self._button.description = "Play"
            self._button.icon = "play"
            return
        self._button.description = "Pause"
        self._button.icon = "pause"
        if self._task is None or self._task.done():
            self._task = asyncio.get_running_loop().create_task(self._play())

    async def _play(self) -> None:
        slider = self.controls["frame"]
        if slider.value == slider.max:
            slider.value = 0
        frame = slider.value
        slider_left_at = slider.value

        while self._button.value and frame < slider.max:
            next_frame_due = time.monotonic() + _SECONDS_PER_FRAME
            if slider.value != slider_left_at:  # The reader has moved it.
                frame = slider.value
            frame = min(frame + 1, slider.max)
            # The slider leaves 0 at once, so that a rewind to 0 is seen as a move.
            if frame % _FRAMES_PER_SLIDER_MOVE == 0 or slider.value == 0:
                slider.value = frame
            elif not self.error:
                values = self._values() | {"frame": frame}
                self._show(self._draw(**values))
            slider_left_at = slider.value
            time_to_hear_pause = _SECONDS_PER_FRAME / 4
            await asyncio.sleep(max(next_frame_due - time.monotonic(), time_to_hear_pause))

        if slider.value == slider_left_at:
            slider.value = frame
        self._button.value = False

    def _dispose(self) -> None:
        if self._task is not None and not self._task.done():
            self._task.get_loop().call_soon_threadsafe(self._task.cancel)
        super()._dispose()
        self.__dict__.pop("_simulate", None)


def play(orbit: Orbit) -> Panel:
    """Make a panel that plays an orbit as a film, with a slider to choose the frame.

    Parameters
    ----------
    orbit : Orbit
        What `evolve` returns. A ring is shown as a strip, and a 3D lattice by its middle layer.

    Returns
    -------
    Panel
        The panel, which Jupyter displays when it is the last value of a cell. Its `controls` are "frame"
        and "colours" ("particles" or "states").

    Examples
    --------
    >>> import diffpaper as dp
    >>> orbit = dp.evolve(dp.initial_state(dp.ca_letters(size=50)), 100, every=10)
    >>> panel = dp.widgets.play(orbit)
    >>> panel.controls["frame"].value = 3
    >>> "k = 30" in str(panel)  # This holds the words under the picture.
    True
    """
    checks.require_orbit(orbit)
    note = "The walls are amber." if walls_of(orbit).any() else ""
    return Player(len(orbit.times), lambda: Film(orbit, note), settings={})


def _simulate_letters(text: str, size: int, seed: int) -> Film:
    if text == "CA":
        particles = ca_letters(size=size)
        note = ""
    else:
        particles, note = lettering(text, size)
    filled_rows = np.flatnonzero(particles.any(axis=1))
    if len(filled_rows) > 0:  # The picture fills the panel at every size, so the size needs words.
        note = f"The text starts {counted(int(np.ptp(filled_rows)) + 1, 'site')} high. {note}"
    orbit = evolve(initial_state(particles, seed=seed), times=_LETTERS_TIMES, progress=False)
    return Film(orbit, note)


def letters() -> Panel:
    """Make a panel that plays Figure 5, with letters that you type.

    The film runs for 4000 steps. It starts with one step per frame, and then speeds up.

    Returns
    -------
    Panel
        The panel, which Jupyter displays when it is the last value of a cell. Its `controls` are "frame",
        "colours" ("particles" or "states"), "text", "size" (the sites along each side) and "seed".

    Examples
    --------
    >>> import diffpaper as dp
    >>> panel = dp.widgets.letters()
    >>> panel.controls["text"].value = "Ada"
    >>> panel.controls["frame"].value = 200
    >>> "k = 4000" in str(panel)  # This holds the words under the picture.
    True
    """
    settings = {
        "text": w.Text("CA", description="text"),
        "size": w.SelectionSlider(options=[50, 100, 125, 250, 500], value=250, description="size"),
        "seed": whole_slider("seed", 0, 0, 99),
    }
    return Player(len(_LETTERS_TIMES), _simulate_letters, settings)
