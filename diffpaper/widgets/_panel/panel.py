"""Controls beside a picture that they redraw.

The picture is one image whose bytes are replaced. Nothing is cleared or displayed again, so the page does not
jump or collect figures. Sliders report all through a drag, but the browser sends no value until the last is
dealt with, so none queue.
"""

from __future__ import annotations

import base64
import contextvars
import html
import os
import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple

import ipywidgets as w
import traitlets
from IPython.display import display
from PIL import Image, ImageDraw, ImageFont

from ..._shared.bitmaps import png
from ..._shared.stills import PANEL_MARK
from . import lifetime
from .errors import STOPPED, describe_error
from .sizes import HEIGHT, SCALE, WIDTH

NOTE = f"A still of {PANEL_MARK}. Run this cell for the controls."
PATIENCE = 0.3  # Seconds of work before the panel says that it is working.

_WORKING = '<div class="diffpaper-working"><span>Working on the new picture…</span></div>'
_STYLE = """<style>
.diffpaper-panel { flex-flow: row wrap; gap: 8px; --jp-widgets-inline-label-width: 90px }
.diffpaper-controls { flex: 0 1 300px; min-width: 200px }
.diffpaper-controls > * { width: auto }
/* A slider has its name and number on one line, and below them a track as wide as the column. */
.diffpaper-controls .widget-hslider { flex-wrap: wrap; height: auto }
.diffpaper-controls .widget-hslider .widget-label { flex: 1; text-align: left; padding-left: 4px }
.diffpaper-controls .slider-container { order: 1; flex: 1 0 calc(100% - 24px); margin: 6px 12px 12px }
.diffpaper-controls .diffpaper-number { position: absolute; top: 0; right: 0 }
.diffpaper-controls .diffpaper-numbered { position: relative }
.diffpaper-view { flex: 1 1 440px; min-width: 200px; max-width: 640px; contain: content }
.diffpaper-panel .widget-html-content { min-width: 0; line-height: 1.4; overflow-wrap: anywhere }
.diffpaper-panel img { display: block; max-width: 100%; height: auto }
.diffpaper-lattice img { width: 100%; max-height: 440px; object-fit: contain }
.diffpaper-panel [role=status] { margin-top: 4px; white-space: pre-wrap }
.diffpaper-view > .diffpaper-cover { position: absolute; inset: 0; margin: 0; pointer-events: none }
.diffpaper-working { height: 100%; display: grid; place-items: center; background: #fffa }
.diffpaper-working span { padding: 6px 12px; border: 1px solid #555; background: white; color: black }
</style>"""

if int(w.__version__.partition(".")[0]) < 8:
    raise ImportError(
        f"diffpaper's panels need ipywidgets 8 or later, but this kernel has loaded {w.__version__}. Upgrade "
        "ipywidgets, and restart the kernel. Google Colab is not supported."
    )


class Drawing(NamedTuple):
    """What a panel shows for one setting of its controls."""

    image: Image.Image | None
    caption: str


class Panel(w.HBox):
    """Live controls beside a picture. Jupyter displays a panel that is the last value of a cell.

    Parameters
    ----------
    subject : str
        What the picture shows, in a few words, for a reader who cannot see it.
    draw : callable
        Takes the values of `controls` by name, and returns a `Drawing`.
    controls : dict
        The widgets, by name.
    presets : dict, optional
        For each label of a button, the values that it gives to some controls. The button puts the other
        controls back as they began.
    extras : sequence, optional
        Widgets to show above the controls.
    borrowed : sequence, optional
        Those controls that the reader made. They stay open when the panel closes.

    Attributes
    ----------
    controls : dict
        The widgets, by name. Setting the `value` of one redraws the picture.
    error : Exception or None
        Why the latest drawing failed, if it did.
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
        self.controls = controls
        self.error: Exception | None = None
        self._subject = subject
        self._draw = draw
        self._borrowed = borrowed
        self._shown = Drawing(None, "")
        self._last_height = 0  # Of the latest picture, on the page.
        self._moving_several = False

        # The picture and its caption are one widget, as each message costs the browser dearly.
        self.picture = w.HTML()
        self._cover = w.HTML().add_class("diffpaper-cover")  # It lies over the picture, and takes no room.
        buttons = [self._preset_button(label, values) for label, values in (presets or {}).items()]
        column = w.VBox([*extras, *self._control_rows(), *buttons]).add_class("diffpaper-controls")
        view = w.VBox([self.picture, w.HTML(_STYLE), self._cover]).add_class("diffpaper-view")
        super().__init__([column, view])
        self.add_class("diffpaper-panel")
        _clear_tooltips(self, borrowed)

        lifetime.register_panel(self._dispose)
        try:
            self._redraw()
            if self.error:  # Unlike a callback, the cell can fail.
                raise self.error
        except BaseException:
            self._dispose()
            raise
        for control in controls.values():
            control.observe(self._changed, "value")

    # The controls

    def _control_rows(self) -> list[Any]:
        rows = []
        for control in self.controls.values():
            if isinstance(control, w.SelectionSlider) and control not in self._borrowed:
                rows.append(_with_plain_number(control))
            elif isinstance(control, w.DOMWidget):  # A `fixed` value has nothing to show.
                rows.append(control)
        return rows

    def _preset_button(self, label: str, values: dict[str, Any]) -> Any:
        all_values = self._values() | values
        button = w.Button(description=label)
        button.on_click(lambda _: self._set(all_values))
        return button

    def _values(self) -> dict[str, Any]:
        return {name: control.get_interact_value() for name, control in self.controls.items()}

    def _set(self, values: dict[str, Any]) -> None:
        """Move several controls, and draw once."""
        self._moving_several = True
        try:
            for name, value in values.items():
                self.controls[name].value = value
        finally:
            self._moving_several = False
        self._redraw()

    def _changed(self, change: Any) -> None:
        if not self._moving_several:
            self._redraw()

    # Drawing

    def _redraw(self) -> None:
        """Show what belongs to the controls as they stand: the picture, or the reason why there is none."""
        try:
            with self._sign_of_work():
                self._show(self._try_to_draw())
        except KeyboardInterrupt:
            self.error = InterruptedError(STOPPED)
            self._show(Drawing(None, STOPPED))
            raise  # If a cell moved the control, that cell must stop too.

    def _try_to_draw(self) -> Drawing:
        """The drawing, with any error and warnings in its caption.

        From a callback they would otherwise reach only a log that nobody reads.
        """
        self.error = None
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", UserWarning)
            warnings.simplefilter("ignore", DeprecationWarning)  # Some libraries make theirs both.
            try:
                drawing = self._draw(**self._values())
            except Exception as error:
                self.error = error
                drawing = Drawing(None, describe_error(error))
        distinct_warnings = dict.fromkeys(f"Warning: {warning.message}" for warning in caught)
        caption = "\n".join([drawing.caption, *distinct_warnings])
        return Drawing(drawing.image, caption.strip("\n"))

    @contextmanager
    def _sign_of_work(self) -> Iterator[None]:
        """Cover the old picture once the work has lasted a while. Quick work sends the browser nothing."""

        def cover() -> None:
            self._cover.value = _WORKING

        # The kernel keeps in the context which message it is answering. A new thread has an empty context,
        # and with that some versions of ipykernel cannot send anything.
        timer = threading.Timer(PATIENCE, contextvars.copy_context().run, [cover])
        timer.start()
        try:
            yield
        finally:
            timer.cancel()
            timer.join()  # It may be covering the picture at this very moment.
            self._cover.value = ""

    def _show(self, drawing: Drawing) -> None:
        self._shown = drawing
        status = f'<div role="status">{html.escape(drawing.caption)}</div>'
        if drawing.image is not None:
            self._last_height = min(HEIGHT, drawing.image.height // SCALE)
            self.picture.value = _image_tag(drawing.image, self._subject) + status
        else:  # Keep the picture's room, so that the page does not jump under the reader's hand.
            self.picture.value = f'<div style="min-height: {self._last_height}px">{status}</div>'

    def _dispose(self) -> None:
        """IPython keeps every cell's result, so an old panel must itself let go of what is large."""
        for control in self._borrowed:
            with suppress(ValueError, KeyError):  # It is not observed if the first drawing failed.
                control.unobserve(self._changed, "value")
        _close(self, self._borrowed)
        self.__dict__.pop("_draw", None)
        self._show(Drawing(None, self._shown.caption))

    # What Jupyter displays

    def _repr_mimebundle_(self, **_: Any) -> Any:
        """The live view, beside a still for wherever there is no kernel."""
        data = super()._repr_mimebundle_()
        data["text/plain"] = repr(self)
        if self._shown.image is None:
            return data, {}
        still = _still(self._shown.image)
        data["image/png"] = base64.b64encode(png(still, compression=6)).decode()
        metadata = {"image/png": {"width": min(WIDTH, still.width // SCALE), "alt": self._subject}}
        return data, metadata

    def _ipython_display_(self) -> None:
        if self.comm is None:
            print("This panel has closed, because the cell that made it was run again.")
            return
        data, metadata = self._repr_mimebundle_()
        run_by_a_program = lifetime.current_request().get("content", {}).get("allow_stdin") is False
        is_voila = "VOILA_KERNEL_ID" in os.environ  # It is a program too, but its page has a kernel.
        if run_by_a_program and not is_voila:
            # In one output, nbconvert would prefer the live view, which needs the web, to the still.
            live_view = {kind: data.pop(kind) for kind in list(data) if "widget" in kind}
            display(live_view, raw=True)
        display(data, metadata=metadata, raw=True)

    def __repr__(self) -> str:
        return f"{NOTE}\n{self._subject}. {self._shown.caption}"


def _with_plain_number(slider: Any) -> Any:
    """A selection slider's own number invites typing and then ignores it, so a label takes its place."""
    slider.readout = False
    slider.layout.flex = "1 1 auto"
    number = w.Label(layout={"width": "72px", "justify_content": "center"}).add_class("diffpaper-number")
    traitlets.dlink((slider, "label"), (number, "value"))
    return w.HBox([slider, number]).add_class("diffpaper-numbered")


def _image_tag(image: Image.Image, subject: str) -> str:
    """The picture as HTML. An Image widget could have no alt text."""
    data = base64.b64encode(png(image)).decode()
    return (
        f'<img class="widget-image" alt="{html.escape(subject)}" '
        f'width="{image.width // SCALE}" height="{image.height // SCALE}" '
        f'src="data:image/png;base64,{data}" decoding="sync">'
    )


def _still(image: Image.Image) -> Image.Image:
    """The picture under a line that says how to bring the panel to life."""
    line_width = 800
    line_height = 50
    still = Image.new("RGB", (max(image.width, line_width), image.height + line_height), "white")
    still.paste(image, ((still.width - image.width) // 2, line_height))
    ImageDraw.Draw(still).text((10, 10), NOTE, fill="#555", font=ImageFont.load_default(24))
    return still


def _clear_tooltips(widget: Any, borrowed: Sequence[Any]) -> None:
    """Give an empty tooltip to each part that has none. ipywidgets would show the word "null"."""
    if widget in borrowed:
        return
    if widget.tooltip is None:
        widget.tooltip = ""
    for child in getattr(widget, "children", ()):
        _clear_tooltips(child, borrowed)


def _close(widget: Any, borrowed: Sequence[Any]) -> None:
    """Close a widget and its parts. Its layout and its style are widgets too."""
    if widget in borrowed:
        return
    for child in getattr(widget, "children", ()):
        _close(child, borrowed)
    for name in ("layout", "style"):
        if hasattr(widget, name):
            getattr(widget, name).close()
    widget.close()
