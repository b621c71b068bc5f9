"""A whole figure for any result."""

from __future__ import annotations

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import SymLogNorm
from matplotlib.figure import Figure
from numpy.typing import NDArray

from .._ensemble import Ensemble
from .._evolve import Orbit
from .._shared import checks
from .._shared.bitmaps import flat
from .._shared.colours import Colours
from ._curves import profiles
from ._lattices import field, snapshot, spacetime, title_of_frame
from ._scales import common_scale, top_for


def overview(result: Orbit | Ensemble, *, colours: Colours = "states") -> Figure:
    """Make the figure that Jupyter shows for a result.

    The orbit of a ring is drawn in full. Of any other result, at most six times are drawn, spread evenly
    over those that it kept. Walls are amber.

    All the times of an ensemble share one scale. It runs from 0 to 1, or to less than 1 if the density stays
    below 0.2. If one of the maps would be almost white on it, the scale is logarithmic. So read the colour
    bars before you compare two overviews.

    Parameters
    ----------
    result : Orbit or Ensemble
        What `evolve` or `ensemble` returns.
    colours : {"states", "particles"}
        For an orbit, "states" tells the states apart by colour, and "particles" shows only the particles.

    Returns
    -------
    Figure
        A new figure. pyplot does not know of it, so keep it with its own ``savefig``.

    Examples
    --------
    >>> import diffpaper as dp
    >>> orbit = dp.evolve(dp.initial_state(dp.ca_letters(size=50)), 100)
    >>> figure = dp.plot.overview(orbit)
    >>> [ax.get_title() for ax in figure.axes]
    ['$k$ = 0', '$k$ = 20', '$k$ = 40', '$k$ = 60', '$k$ = 80', '$k$ = 100']
    """
    checks.require_result(result)
    figure = Figure((6, 4.2), layout="constrained")
    if isinstance(result, Orbit) and result.ndim == 1:
        spacetime(result, colours=colours, ax=figure.subplots())
        return figure

    shown = result.at(_some_times(result.times, most=6))
    if isinstance(shown, Ensemble) and shown.counts.ndim == 2:
        ax = profiles(shown, ax=figure.subplots())
        ax.dataLim.y1 = top_for(shown.density.max())  # The axis will end a little above this.
        ax.autoscale(axis="y")
        figure.legend(loc="outside right upper")
        return figure

    columns = min(3, len(shown.times))
    rows = math.ceil(len(shown.times) / 3)
    figure.set_size_inches(3.6 * columns, 3.4 * rows)
    axes = [figure.add_subplot(rows, columns, frame + 1) for frame in range(len(shown.times))]
    if isinstance(shown, Orbit):
        for frame, ax in enumerate(axes):
            snapshot(shown, frame, colours=colours, ax=ax)
    else:
        _draw_densities(shown, figure, axes)
    return figure


def _draw_densities(result: Ensemble, figure: Figure, axes: list[Axes]) -> None:
    """A map for each time. They share one scale, so that a cloud that spreads is seen to fade."""
    densities = result.density
    is_open = True if result.walls is None else ~result.walls
    scale = common_scale([flat(density * is_open).max() for density in densities])
    for ax, time, density in zip(axes, result.times, densities, strict=True):
        field(density, vmax=scale.vmax, walls=result.walls, colorbar=False, ax=ax)
        ax.images[0].set_norm(scale)
        ax.set_title(title_of_frame(time, density.ndim))
    label = "density, on a logarithmic scale" if isinstance(scale, SymLogNorm) else "density"
    figure.colorbar(axes[0].images[0], ax=axes, label=label)


def _some_times(times: NDArray[np.int64], most: int) -> NDArray[np.int64]:
    """The earliest time, the latest, and others at even places between them."""
    distinct = np.unique(times)
    places = np.linspace(0, len(distinct) - 1, min(most, len(distinct)))
    return distinct[places.round().astype(int)]
