"""Controls beside a picture that they redraw.

The picture is one image whose bytes are replaced. Nothing is cleared or displayed again, and pyplot is not
involved, so the page does not jump or collect figures. Sliders report all through a drag, but the browser
sends no value until the last is dealt with, so none queue.
"""

import base64
import gc
import html
import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import ipywidgets as w
import traitlets
from IPython import get_ipython
from IPython.display import display
from PIL import Image, ImageDraw, ImageFont

from .._pictures import png

SCALE = 2  # Pixels of a picture to one of the page, so that it is sharp on a dense screen.
WIDTH, HEIGHT = 640, 440  # On the page.
NOTE = "A still of a diffpaper panel. Run this cell for the controls."
_CELLS = 32  # How many cells without an id keep their panels: an edited one cannot be told from a new one.
_STYLE = """<style>
.diffpaper-panel { flex-flow: row wrap; gap: 8px }
.diffpaper-controls { flex: 0 1 300px; min-width: 200px }
.diffpaper-controls > * { width: auto }
.diffpaper-view { flex: 1 1 440px; min-width: 200px; max-width: 640px; contain: content }
.diffpaper-panel .widget-html-content { min-width: 0; line-height: 1.4; overflow-wrap: anywhere }
.diffpaper-panel img { display: block; width: 100%; height: auto; max-height: 440px; object-fit: contain }
.diffpaper-panel [role=status] { margin-top: 4px; white-space: pre-line }
</style>"""

Drawing = tuple[Image.Image, str]  # The picture and its caption.

# For each cell, its latest execution and the panels made in it. ipywidgets keeps a widget until it is closed.
_cells: dict[tuple[bool, str], tuple[str, list["Panel"]]] = {}


class Panel(w.HBox):
    """`draw` takes the values of `controls` by name. `subject` says in a few words what it draws.

    Each of `presets` is a button that sets some controls, and puts the others back as they began.
    The widgets in `borrowed` are the reader's, and stay open when the panel closes.
    """

    def __init__(
        self,
        subject: str,
        draw: Callable[..., Drawing],
        controls: dict[str, Any],
        presets: dict[str, dict[str, Any]] | None = None,
        extras: Sequence[Any] = (),
        borrowed: Sequence[Any] = (),
    ) -> None:
        self.controls, self._subject, self._draw, self._borrowed = controls, subject, draw, borrowed
        self.error: Exception | None = None
        self.picture = self.caption = w.HTML()  # One widget, as each message costs the browser dearly.
        self._held = False
        rows = [c if c in borrowed else _row(c) for c in controls.values() if isinstance(c, w.DOMWidget)]
        for label, values in (presets or {}).items():
            rows.append(w.Button(description=label))
            rows[-1].on_click(partial(self._set, self._values() | values))
        column = w.VBox([*extras, *rows]).add_class("diffpaper-controls")
        view = w.VBox([self.picture, w.HTML(_STYLE)]).add_class("diffpaper-view")
        super().__init__([column, view])
        self.add_class("diffpaper-panel")
        _replace_earlier(self)
        self._redraw()
        if self.error:  # Unlike a callback, the cell can fail.
            self._dispose()
            raise self.error
        for control in controls.values():
            control.observe(self._changed, "value")

    def _values(self) -> dict[str, Any]:
        return {name: control.get_interact_value() for name, control in self.controls.items()}

    def _set(self, values: dict[str, Any], _: Any = None) -> None:
        """Move several controls, and draw once."""
        self._held = True
        try:
            for name, value in values.items():
                self.controls[name].value = value
        finally:
            self._held = False
        self._redraw()

    def _changed(self, change: Any) -> None:
        if not self._held:
            self._redraw()

    def _show(self, image: Image.Image | None, words: str) -> None:
        self._image, self._words = image, words
        content = f'<div role="status">{html.escape(words)}</div>'
        if image:  # An Image widget could have no alt text.
            data = base64.b64encode(png(image)).decode()
            content = (
                f'<img class="widget-image" alt="{html.escape(self._subject)}" width="{image.width}" '
                f'height="{image.height}" src="data:image/png;base64,{data}" decoding="sync">{content}'
            )
        self.picture.value = content

    def _redraw(self) -> None:
        self.error = None
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", UserWarning)
            warnings.simplefilter("ignore", DeprecationWarning)  # Some libraries make theirs both.
            try:
                image, words = self._draw(**self._values())
            except Exception as error:  # From a callback, it would reach only a log that nobody reads.
                self.error, image, words = error, None, f"No picture: {error}"
        self._show(image, "\n".join([words, *dict.fromkeys(f"Warning: {c.message}" for c in caught)]).strip())

    def _dispose(self) -> None:
        """IPython keeps every cell's result, so an old panel must itself let go of what is large."""
        for control in self._borrowed:
            with suppress(ValueError, KeyError):  # It is not observed if the first drawing failed.
                control.unobserve(self._changed, "value")
        _close(self, self._borrowed)
        self.__dict__.pop("_draw", None)
        self._show(None, self._words)

    def _repr_mimebundle_(self, **_: Any) -> Any:
        """The live view, beside a still for wherever there is no kernel."""
        data = super()._repr_mimebundle_() | {"text/plain": repr(self)}
        if self._image is None:
            return data, {}
        still = Image.new("RGB", (max(self._image.width, 800), self._image.height + 50), "white")
        still.paste(self._image, ((still.width - self._image.width) // 2, 50))
        ImageDraw.Draw(still).text((10, 10), NOTE, "#555", ImageFont.load_default(24))
        data["image/png"] = base64.b64encode(png(still, compression=6)).decode()
        return data, {"image/png": {"width": min(WIDTH, still.width // SCALE), "alt": self._subject}}

    def _ipython_display_(self) -> None:
        if self.comm is None:
            print("This panel has closed, because the cell that made it was run again.")
            return
        data, metadata = self._repr_mimebundle_()
        if _request().get("content", {}).get("allow_stdin") is False:
            # A program runs the notebook. nbconvert would prefer the view, which needs the web, to the still.
            display({key: data.pop(key) for key in list(data) if "widget" in key}, raw=True)
        display(data, metadata=metadata, raw=True)

    def __repr__(self) -> str:
        return f"{NOTE}\n{self._subject}. {self._words}"


def _row(control: Any) -> Any:
    """The control; but a number that invites typing and ignores it becomes a plain label."""
    if not isinstance(control, w.SelectionSlider):
        return control
    control.readout, control.layout.flex = False, "1 1 auto"
    label = w.Label(layout={"flex": "0 0 72px", "justify_content": "center"})
    traitlets.dlink((control, "label"), (label, "value"))
    return w.HBox([control, label])


def _request() -> dict[str, Any]:
    """The message that the kernel is answering."""
    return getattr(get_ipython(), "parent_header", None) or {}


def _replace_earlier(panel: Panel) -> None:
    """Close the panels of this cell's earlier executions. Without an id, a cell is known by its code."""
    if not (request := _request()):
        return
    content, cell_id = request.get("content", {}), request.get("metadata", {}).get("cellId")
    cell, execution = (
        (bool(cell_id), cell_id or content.get("code") or content.get("comm_id")),
        request["header"]["msg_id"],
    )
    earlier, panels = _cells.pop(cell, (execution, []))
    _cells[cell] = execution, [*panels, panel] if earlier == execution else [panel]
    stale = [] if earlier == execution else panels
    for forgotten in [key for key in _cells if not key[0]][:-_CELLS]:
        stale += _cells.pop(forgotten)[1]
    for old in stale:
        old._dispose()
    if stale:
        gc.collect()  # A figure is full of cycles, and holds megabytes.


def _close(widget: Any, borrowed: Sequence[Any]) -> None:
    if widget not in borrowed:
        parts = [getattr(widget, name) for name in ("layout", "style") if hasattr(widget, name)]
        for part in (*getattr(widget, "children", ()), *parts):
            _close(part, borrowed)
        widget.close()
