"""The panels that play an orbit."""

import asyncio
import time
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import ipywidgets as w
import numpy as np

from .. import _checks
from .._evolve import Orbit, evolve, initial_state
from .._files.patterns import ca_letters
from .._pictures import Colours, picture
from ._controls import choice, slider
from ._lettering import lettering
from ._panel import HEIGHT, SCALE, Drawing, Panel

_INTERVAL = 1 / 25  # seconds
_MARK = 5  # In play, the slider follows only so often: it costs a browser more than the picture.


class Player(Panel):
    """`simulate` takes the values of `controls`, and returns an orbit of so many `frames` and a note.

    The kernel sends the frames unasked. With ipywidgets' own `Play`, each would wait for a round trip to the
    server, and JupyterLab would spend more time on showing the kernel busy than on showing the frame.
    """

    def __init__(self, frames: int, simulate: Callable[..., tuple[Orbit, str]], **controls: Any) -> None:
        self._simulate, self._settings = lru_cache(1)(simulate), controls.values()
        self._task: asyncio.Task[None] | None = None
        self._button = w.ToggleButton(description="Play", icon="play")
        self._button.observe(self._toggle, "value")
        own = {
            "frame": slider("frame", 0, 0, frames - 1),
            "colours": choice("colours", {"particles only": "particles", "all states": "states"}),
        }
        super().__init__(
            "The lattice, with its particles in blue", self._frame, own | controls, extras=[self._button]
        )

    def _frame(self, frame: int, colours: Colours, **settings: Any) -> Drawing:
        orbit, note = self._simulate(**settings)
        y = orbit.states[frame]
        words = f"k = {orbit.times[frame]}, {np.count_nonzero(y >> y.ndim)} particles. {note}".strip()
        return picture(y, colours, SCALE * HEIGHT), words

    def _changed(self, change: Any) -> None:
        if change.owner in self._settings:  # A new orbit waits at its start.
            self._button.value = False
            self._set({"frame": 0})
        else:
            super()._changed(change)

    def _toggle(self, change: Any) -> None:
        self._button.description, self._button.icon = ("Pause", "pause") if change.new else ("Play", "play")
        if change.new and (self._task is None or self._task.done()):
            self._task = asyncio.get_running_loop().create_task(self._play())

    async def _play(self) -> None:
        slider = self.controls["frame"]
        frame = marked = slider.value = slider.value % max(1, slider.max)
        while self._button.value and frame < slider.max:
            due = time.monotonic() + _INTERVAL
            # A slider that is not where it was left has been moved by the reader.
            frame = 1 + (frame if slider.value == marked else min(slider.value, slider.max - 1))
            if frame % _MARK == 0 or not slider.value:
                slider.value = frame
            elif not self.error:
                self._show(*self._draw(**self._values() | {"frame": frame}))
            marked = slider.value
            # Always leave time to hear Pause.
            await asyncio.sleep(max(due - time.monotonic(), _INTERVAL / 4))
        if slider.value == marked:
            slider.value = frame
        self._button.value = False

    def _dispose(self) -> None:
        if self._task is not None and not self._task.done():
            self._task.get_loop().call_soon_threadsafe(self._task.cancel)
        super()._dispose()
        self.__dict__.pop("_simulate", None)


def play(orbit: Orbit) -> Panel:
    """Play, pause and scrub through any orbit."""
    _checks.require_orbit(orbit)
    return Player(len(orbit.times), lambda: (orbit, ""))


def letters() -> Panel:
    """Figure 5 in motion, with the reader's own text."""
    strides, each = (1, 4, 15, 60), 50  # Thin strokes go in the first few steps, so those are shown slowly.

    def simulate(text: str, size: int, seed: int) -> tuple[Orbit, str]:
        particles, note = (ca_letters(size=size), "") if text == "CA" else lettering(text, size)
        times = np.cumsum([0, *np.repeat(strides, each)])
        states = np.empty((len(times), size, size), np.uint8)
        states[0] = initial_state(particles, seed=seed)
        for n, every in enumerate(strides):
            stretch = states[n * each :][: each + 1]
            stretch[:] = evolve(stretch[0], each * every, every=every, progress=False).states
        return Orbit(times, states), note

    return Player(
        len(strides) * each + 1,
        simulate,
        text=w.Text("CA", description="text"),
        size=w.SelectionSlider(options=[50, 100, 125, 250, 500], value=250, description="size"),
        seed=slider("seed", 0, 0, 99),
    )
