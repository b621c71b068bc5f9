"""The progress bar of long work.

tqdm has a `delay` of its own. But with that, every short call would load tqdm and start its watching thread.
So we count by ourselves, and make a bar only when one is due.
"""

from __future__ import annotations

import html
import io
import os
import sys
import time
from typing import Any, Self

PATIENCE = 2.0  # Seconds of work before a progress bar appears unasked.
COMPILING = "Compiling for a few seconds, this once."  # `diffpaper figures` passes this line on.

# These values of TQDM_DISABLE silence nothing. The list is ours, since versions of tqdm differ on this.
_WORDS_FOR_NO = ("", "0", "f", "false", "n", "no", "none", "null", "off")


def is_silenced() -> bool:
    """Whether tqdm's own switch, the environment variable TQDM_DISABLE, asks for no signs of progress."""
    return os.environ.get("TQDM_DISABLE", "").strip().lower() not in _WORDS_FOR_NO


class Progress:
    """Counts steps up to `total`. `show=None` shows a bar once the work has taken `PATIENCE` seconds."""

    def __init__(self, total: int, show: bool | None) -> None:
        if show is None and is_silenced():
            show = False
        self._total = total
        self._show = show
        self._done = 0
        self._started = time.monotonic()
        self._bar: Any = None

    def __enter__(self) -> Self:
        self.add(0)
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar is not None:
            self._bar.close()

    def add(self, steps: int) -> None:
        """Report that so many more steps are done."""
        self._done += steps
        if self._bar is not None:
            self._bar.update(steps)
        elif self._is_due():
            self._bar = _new_bar(total=self._total, initial=self._done)

    def _is_due(self) -> bool:
        if self._show is not None:
            return self._show
        waited = time.monotonic() - self._started
        return waited > PATIENCE and self._done < self._total


def _in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


def _new_bar(**options: Any) -> Any:
    from tqdm import tqdm

    options |= {"unit": " steps", "unit_scale": True, "disable": False}
    options["miniters"] = 1  # Otherwise tqdm's watching thread may draw the bar, which a kernel can refuse.
    if not _in_notebook():
        return tqdm(**options)

    from IPython.display import DisplayHandle

    output = DisplayHandle()
    output.display({"text/plain": ""}, raw=True)

    class PageBar(tqdm):
        """A bar in plain HTML. tqdm's own is a widget, which a saved notebook shows as "model not found"."""

        def display(self, *_: Any, **__: Any) -> None:
            words = str(self)
            page = f'<progress value="{self.n}" max="{self.total}"></progress> {html.escape(words)}'
            output.update({"text/html": page, "text/plain": words}, raw=True)

    words_only = "{percentage:.0f}% of {total_fmt} steps in {elapsed}, with {remaining} to go"
    return PageBar(file=io.StringIO(), bar_format=words_only, **options)
