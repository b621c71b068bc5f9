"""A panel that plays an orbit."""

import asyncio
import time
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import ipywidgets as w
import numpy as np

from .._evolve import Orbit
from .._pictures import Colours, png
from ._panel import HEIGHT, Panel, choice

_INTERVAL = 1 / 25  # seconds
_MARK = 5  # In play, the slider and caption follow only so often: they cost a browser more than the picture.


class Player(Panel):
    """`simulate` takes the values of `controls`, and returns an orbit of so many `frames` and a note.

    The kernel sends the frames unasked. With ipywidgets' own `Play`, each would wait for a round trip to the
    server, and JupyterLab would spend more time on showing the kernel busy than on showing the frame.
    """

    def __init__(
        self, name: str, frames: int, simulate: Callable[..., tuple[Orbit, str]], **controls: Any
    ) -> None:
        self._simulate = lru_cache(1)(simulate)
        self._task: asyncio.Task[None] | None = None
        self._button = w.ToggleButton(description="Play", icon="play")
        self._button.observe(self._toggle, "value")
        # It reports during a drag, but the browser sends no value until the last is dealt with: none queue.
        frame = w.IntSlider(max=frames - 1, description="frame")
        colours = choice("colours", {"particles only": "particles", "all states": "states"})
        super().__init__(name, self._frame, [self._button], frame=frame, colours=colours, **controls)

    def _frame(self, frame: int, colours: Colours, **settings: Any) -> tuple[bytes, str]:
        orbit, note = self._simulate(**settings)
        y = orbit.states[frame]
        words = f"k = {orbit.times[frame]}, {np.count_nonzero(y >> y.ndim)} particles. {note}"
        return png(y, colours, HEIGHT), words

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
            if frame % _MARK == 0:
                slider.value = frame
            elif not self.error:
                self._show(self._draw(**self._values() | {"frame": frame})[0])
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
        del self._simulate
