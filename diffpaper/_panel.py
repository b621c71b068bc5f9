"""Controls beside a picture that they redraw.

The picture is one image widget in a box of fixed size, whose bytes are replaced. Nothing is cleared or
displayed again, and pyplot is not involved, so the page cannot flicker, jump or collect figures.
"""

import html
from collections.abc import Callable, Sequence
from typing import Any

import ipywidgets as w
from IPython import get_ipython

WIDTH, HEIGHT = 640, 500  # pixels

# The live panel of each cell. ipywidgets keeps a widget for ever unless it is closed.
_panels: dict[tuple[str, str | None], "Panel"] = {}


class Panel(w.HBox):
    """`draw` takes the values of `controls` by name, and returns PNG bytes and a caption."""

    def __init__(
        self, name: str, draw: Callable[..., tuple[bytes, str]], extras: Sequence[Any] = (), **controls: Any
    ) -> None:
        self.controls, self._name, self._draw = controls, name, draw
        self.error: Exception | None = None
        self.picture = w.Image(
            format="png", layout={"width": "100%", "height": "100%", "object_fit": "contain"}
        )
        self.caption = w.HTML(layout={"width": "300px"})
        for control in controls.values():
            control.layout.width = "300px"
            if hasattr(control.style, "description_width"):
                control.style.description_width = "80px"
            control.observe(self._redraw, "value")
        column = w.VBox([*extras, *controls.values(), self.caption], layout={"flex": "0 0 auto"})
        box = {"flex": f"0 1 {WIDTH}px", "min_width": "0", "height": f"{HEIGHT}px", "overflow": "hidden"}
        super().__init__([column, w.Box([self.picture], layout=box)])

        shell = get_ipython()
        request = getattr(shell, "parent_header", None) or {}
        cell = name, request.get("metadata", {}).get("cellId")
        if cell in _panels:
            _panels[cell]._dispose()
        _panels[cell] = self
        self._redraw()

    def _redraw(self, _: Any = None) -> None:
        self.error = None
        try:
            self.picture.value, words = self._draw(**{name: c.value for name, c in self.controls.items()})
        except Exception as error:  # Raised from a callback, it would reach only a log that nobody reads.
            self.error, words = error, f"No picture: {error}"
        self.picture.layout.visibility = "hidden" if self.error else "visible"
        style = "line-height: 1.4; margin-top: 1em; overflow-wrap: anywhere; white-space: pre-line"
        self.caption.value = f'<div role="status" style="{style}">{html.escape(words)}</div>'

    def _dispose(self) -> None:
        _close(self)

    def __repr__(self) -> str:
        return f"Run this cell in JupyterLab for the live controls ({self._name})."


def _close(widget: Any) -> None:
    parts = [getattr(widget, name) for name in ("layout", "style") if hasattr(widget, name)]
    for part in (*getattr(widget, "children", ()), *parts):
        _close(part)
    widget.close()


def slider(label: str, value: float, low: float, high: float, step: float = 1) -> Any:
    """A slider that reports when it is released, so that a drag leaves no queue of stale frames."""
    options = {"description": label, "min": low, "max": high, "step": step, "continuous_update": False}
    if isinstance(step, int):
        return w.IntSlider(value, **options)
    return w.FloatSlider(value, readout_format=".3f" if step < 0.01 else ".2f", **options)


def steps(label: str, value: int, low: int, high: int) -> Any:
    """A logarithmic slider over 1, 2, 5, 10, 20, ..."""
    options = [n for power in range(9) for digit in (1, 2, 5) if low <= (n := digit * 10**power) <= high]
    return w.SelectionSlider(options=options, value=value, description=label, continuous_update=False)


def choice(label: str, options: dict[str, Any]) -> Any:
    return w.Dropdown(options=options, description=label)
