"""Panels that matplotlib draws: the figure that they share, and `explore` for the reader's own."""

import inspect
import io
import reprlib
from collections.abc import Callable
from contextlib import redirect_stdout
from typing import Any

import ipywidgets as w
import matplotlib.pyplot as plt
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from .._pictures import render
from ._panel import HEIGHT, SCALE, WIDTH, Drawing, Panel


def new_figure(**options: Any) -> Figure:
    """A figure to draw on again and again. Its canvas lasts, and so keeps its cache of typeset labels."""
    return FigureCanvasAgg(Figure((WIDTH / 100, HEIGHT / 100), dpi=100 * SCALE, **options)).figure


def cleared(figure: Figure) -> list[Any]:
    """The axes without their data. `Axes.clear` would discard the ticks, which are slow to make."""
    for ax in figure.axes:
        for artist in [*ax.lines, *ax.collections, *ax.images]:
            artist.remove()
        ax.relim()
        ax.autoscale()
    return figure.axes


def explore(draw: Callable[..., Any], **controls: Any) -> Panel:
    """A panel that calls `draw(ax, **values)` whenever a control moves.

    Controls are written as for `ipywidgets.interact`: `k=(0, 100)` is a slider, a list is a menu, and so on.
    What `draw` prints, or a string that it returns, is the caption, and its docstring is the alt text.
    """
    if not callable(draw):
        raise TypeError(f"draw must be a function such as `def draw(ax, k)`, got {reprlib.repr(draw)}")
    signature = inspect.signature(draw)
    by_name = "ax" in signature.parameters

    def call(function: Callable[..., Any], ax: Any, values: dict[str, Any]) -> Any:
        return function(ax=ax, **values) if by_name else function(ax, **values)

    try:
        bound = call(signature.bind, None, controls).arguments
    except TypeError as error:
        raise TypeError(
            f"draw must take an `ax` and then the controls, but is draw{signature}: {error}"
        ) from None
    defaults = {name: p.default for name, p in signature.parameters.items() if p.default is not p.empty}
    made = {}
    for name, short in (controls | {name: defaults[name] for name in defaults if name not in bound}).items():
        control = w.interactive.widget_from_abbrev(short, defaults.get(name, signature.empty))
        if control is not None:
            control.description, made[name] = control.description or name, control
        elif name in controls:
            raise ValueError(f"{name} must be a control such as (0, 10) or a list, got {reprlib.repr(short)}")
    figure = new_figure(layout="constrained")

    def drawing(**values: Any) -> Drawing:
        figure.clear()
        ax, others = figure.subplots(), set(plt.get_fignums())
        with redirect_stdout(io.StringIO()) as printed:
            returned = call(draw, ax, values)
        if strays := set(plt.get_fignums()) - others:
            for number in strays:
                plt.close(number)
            raise ValueError("draw must draw on its `ax`: write ax.plot for plt.plot, and give helpers ax=ax")
        return render(figure), printed.getvalue() + (returned if isinstance(returned, str) else "")

    about = inspect.getdoc(draw) if inspect.isroutine(draw) else None
    subject = (about or f"A plot that depends on {', '.join(made) or 'nothing'}").splitlines()[0].rstrip(".")
    return Panel(subject, drawing, made, borrowed=[c for c in controls.values() if isinstance(c, w.Widget)])
