"""The size of a panel's picture, and the figure on which a ready-made panel draws."""

from __future__ import annotations

from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

# In pixels of the page.
WIDTH = 640
HEIGHT = 440

SCALE = 2  # Pixels of a picture to one of the page, so that it is sharp on a dense screen.

INCHES = (WIDTH / 100, HEIGHT / 100)
DPI = 100 * SCALE


def new_figure() -> Figure:
    """A figure to draw on again and again. Its canvas lasts, and so keeps its cache of typeset labels."""
    figure = Figure(INCHES, dpi=DPI)
    FigureCanvasAgg(figure)  # A canvas attaches itself to its figure.
    return figure


def remove_data(ax: Axes) -> None:
    """Make the axes ready for new data. `Axes.clear` would also discard the ticks, which are slow to make."""
    for artist in [*ax.lines, *ax.collections, *ax.images]:
        artist.remove()
    ax.relim()
    ax.autoscale()
