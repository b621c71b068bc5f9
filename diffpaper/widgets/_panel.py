"""Controls beside a picture that they redraw.

The picture is one image widget in a box of fixed size, whose bytes are replaced. Nothing is cleared or
displayed again, and pyplot is not involved, so the page cannot flicker, jump or collect figures.
"""

import base64
import html
from collections.abc import Callable, Sequence
from typing import Any

import ipywidgets as w
from IPython import get_ipython
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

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
            format="url", layout={"width": "100%", "height": "100%", "object_fit": "contain"}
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

    def _values(self) -> dict[str, Any]:
        return {name: control.value for name, control in self.controls.items()}

    def _show(self, png: bytes) -> None:
        # Plain bytes would become a blob, which costs the browser a call to another process for each frame.
        self.picture.value = b"data:image/png;base64," + base64.b64encode(png)

    def _redraw(self, _: Any = None) -> None:
        self.error = None
        try:
            png, words = self._draw(**self._values())
            self._show(png)
        except Exception as error:  # Raised from a callback, it would reach only a log that nobody reads.
            self.error, words = error, f"No picture: {error}"
        self.picture.layout.visibility = "hidden" if self.error else "visible"
        style = "line-height: 1.4; margin-top: 1em; overflow-wrap: anywhere; white-space: pre-line"
        self.caption.value = f'<div role="status" style="{style}">{html.escape(words)}</div>'

    def _dispose(self) -> None:
        """IPython keeps every cell's result, so an old panel must itself let go of what is large."""
        _close(self)
        del self._draw

    def __repr__(self) -> str:
        return f"Run this cell in JupyterLab for the live controls ({self._name})."


def _close(widget: Any) -> None:
    parts = [getattr(widget, name) for name in ("layout", "style") if hasattr(widget, name)]
    for part in (*getattr(widget, "children", ()), *parts):
        _close(part)
    widget.close()


def new_figure(rows: int = 1, columns: int = 1, **grid: Any) -> Figure:
    """A figure to draw on again and again. Its margins are fixed, so the axes stay still and draw sooner."""
    figure = Figure((WIDTH / 100, HEIGHT / 100), dpi=100)
    FigureCanvasAgg(figure)  # A lasting canvas keeps its cache of typeset labels.
    figure.subplots(
        rows, columns, gridspec_kw={"left": 0.16, "right": 0.97, "bottom": 0.1, "top": 0.93} | grid
    )
    for ax in figure.axes:
        ax.set_title("", y=1)
    return figure


def cleared(figure: Figure) -> list[Any]:
    """The axes without their data. `Axes.clear` would discard the ticks, which are slow to make."""
    for ax in figure.axes:
        for artist in [*ax.lines, *ax.collections, *ax.images]:
            artist.remove()
        ax.relim()
        ax.autoscale()
    return figure.axes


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
