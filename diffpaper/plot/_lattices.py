"""Pictures of a lattice, with a patch of colour for each site."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike, NDArray

from .._evolve import Orbit, evolve, walls_of
from .._shared import checks
from .._shared.bitmaps import flat
from .._shared.colours import (
    DATA_COLOUR,
    DENSITY_SCALE,
    DIFFERENCE_SCALE,
    FAINT_COLOUR,
    MARK_COLOUR,
    WALL,
    Colours,
    key,
    palette,
)
from .._shared.sites import Mask, Sites, as_mask
from . import _scales
from ._common import given_or_new, require_ring
from ._image import LatticeImage


def _draw_grid(
    ax: Axes, grid: NDArray[Any], walls: Mask, xlabel: str, ylabel: str, **options: Any
) -> LatticeImage:
    """Draw a grid as `imshow` would. Its sites are square, unless it is too long for that."""
    rows, columns = grid.shape[:2]
    can_be_square = 1 / 8 <= rows / columns <= 4
    ax.set_aspect("equal" if can_be_square else "auto")
    image = LatticeImage(ax, origin="upper", interpolation="nearest", **options)
    image.set_data(grid)
    image.set_clip_path(ax.patch)
    image.set_extent((-0.5, columns - 0.5, rows - 0.5, -0.5))
    ax.add_image(image)

    if walls.any():  # Walls often lie at the edge, where the black frame would hide them.
        for spine in ax.spines.values():
            spine.set_position(("outward", 1.5))
    ax.set(xlabel=xlabel, ylabel=ylabel)
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10], integer=True, min_n_ticks=1))
    return image


def spacetime(orbit: Orbit, *, colours: Colours = "states", ax: Axes | None = None) -> Axes:
    """Draw the orbit of a ring as a space-time diagram, as in Figure 1.

    Each frame is one row, and time runs downward. The vertical axis is labelled with times, but its
    coordinate is the frame's number, counted from 0. That differs from the time if the orbit did not keep
    every step, or if it starts later than k = 0. In those cases, draw over the picture with
    ``range(len(orbit.times))`` and not with ``orbit.times``. Walls are amber.

    Parameters
    ----------
    orbit : Orbit
        What `evolve` returns for a ring.
    colours : {"states", "particles"}
        "states" tells the states apart by colour. "particles" shows only particles, in blue, and holes.
    ax : Axes, optional
        The axes to draw on. By default a new figure is made.

    Returns
    -------
    Axes
        The axes that were drawn on.

    Examples
    --------
    >>> import diffpaper as dp
    >>> orbit = dp.evolve(dp.initial_state([0] * 20 + [1] * 10 + [0] * 20), 60)
    >>> ax = dp.plot.spacetime(orbit, colours="particles")
    >>> ax.get_ylabel()
    'time step $k$'
    """
    checks.require_orbit(orbit)
    require_ring("orbit", orbit.states)
    grid = palette(1, colours)[orbit.states]
    grid[:, walls_of(orbit)] = WALL

    ax = given_or_new(ax)
    _draw_grid(ax, grid, walls_of(orbit), "site $i$", "time step $k$")
    ax.yaxis.set_major_formatter(partial(_time_of_row, orbit.times))  # A local function could not be pickled.
    return ax


def _time_of_row(times: NDArray[np.int64], row: float, _: Any = None) -> str:
    if 0 <= row < len(times):
        return str(times[int(row)])
    return ""


def snapshot(orbit: Orbit, frame: int = -1, *, colours: Colours = "states", ax: Axes | None = None) -> Axes:
    """Draw the lattice at one time, as in Figure 5. Walls are amber.

    If several sites must share a pixel, it gets their mean colour. So on a very large lattice, a lone
    particle is too faint to see. To zoom in, write ``ax.set(xlim=(100, 200), ylim=(200, 100))``, with the
    larger row first.

    Parameters
    ----------
    orbit : Orbit
        What `evolve` returns. A ring is drawn as a strip, and a 3D lattice by its middle layer.
    frame : int
        The number of the frame, which is a place in `orbit.times` and not a time. By default the last.
    colours : {"states", "particles"}
        "states" tells the states apart by colour. "particles" shows only particles, in blue, and holes.
    ax : Axes, optional
        The axes to draw on. By default a new figure is made.

    Returns
    -------
    Axes
        The axes that were drawn on.

    Examples
    --------
    >>> import diffpaper as dp
    >>> orbit = dp.evolve(dp.initial_state(dp.ca_letters(size=50)), 100, every=20)
    >>> dp.plot.snapshot(orbit, 2).get_title()
    '$k$ = 40'
    """
    checks.require_orbit(orbit)
    frames = len(orbit.times)
    frame = checks.as_whole_number("frame", frame, -frames, frames - 1, why="it counts frames, not steps")
    grid = palette(orbit.ndim, colours)[flat(orbit.states[frame])]
    grid[flat(walls_of(orbit))] = WALL

    ax = given_or_new(ax)
    _draw_grid(ax, grid, walls_of(orbit), "column", "row")
    ax.set_title(title_of_frame(orbit.times[frame], orbit.ndim))
    return ax


def title_of_frame(time: int, ndim: int) -> str:
    return f"$k$ = {time}, middle layer" if ndim == 3 else f"$k$ = {time}"


def field(
    values: ArrayLike,
    *,
    label: str = "density",
    vmax: float | None = None,
    limit: float | None = None,
    walls: Sites = None,
    colorbar: bool = True,
    ax: Axes | None = None,
) -> Axes:
    """Draw a density, or a difference of densities, as a map with a colour bar.

    An arrow at an end of the colour bar means that some values lie beyond that end. They get the colour of
    that end, also if they are infinite. A missing value, which is NaN or masked, is transparent.

    Parameters
    ----------
    values : array_like
        A number for each site. A ring is drawn as a strip, and a 3D lattice by its middle layer.
    label : str
        The words beside the colour bar.
    vmax : float, optional
        The top of the scale: the colours run from white at 0 to blue at `vmax`. The default is 1. But if
        the map has a colour bar, and its highest value is below 0.05 or above 1, the default is that value,
        rounded up. Give the same `vmax` to all the maps that you compare.
    limit : float, optional
        Give a limit, in place of `vmax`, to draw a difference. The colours then run from red at -limit
        through white to blue at +limit. If you give neither, and some values are below 0, the limit is the
        largest absolute value, rounded up. Give the same limit to all the maps that you compare.
    walls : list of sites, mask or NumPy index, optional
        Sites to draw as walls, in amber. They are named as for `evolve`.
    colorbar : bool, default True
        Whether to add a colour bar, which takes room from the map. In an animation, give False for every
        drawing after the first, and give all drawings the same `vmax` or `limit`.
    ax : Axes, optional
        The axes to draw on. By default a new figure is made.

    Returns
    -------
    Axes
        The axes that were drawn on.

    Warns
    -----
    UserWarning
        If some values are clearly below 0, and you give `vmax`, whose scale cannot show them.

    Examples
    --------
    >>> import diffpaper as dp
    >>> density = dp.theory.mean_field(dp.ca_letters(size=50), [20])[0]
    >>> ax = dp.plot.field(density)
    >>> ax = dp.plot.field(density - density.mean(), label="density less its mean", limit=0.5)
    """
    if isinstance(values, np.ma.MaskedArray):
        values = np.where(values.mask, np.nan, values.data)
    lattice = checks.as_lattice("values", values)
    is_wall = flat(as_mask("walls", walls, lattice.shape))
    shown = flat(lattice)[~is_wall]
    lowest, highest = _scales.range_to_show(shown)
    if vmax is not None and limit is not None:
        raise TypeError("give vmax for a density, or limit for a difference, but not both")
    if vmax is None and limit is None:
        limit = _scales.limit_for(lowest, highest)
    if limit is None:
        scale = DENSITY_SCALE
        if vmax is None:  # Without a colour bar, nobody could see that we chose another top than 1.
            vmax = _scales.top_to_show(highest) if colorbar else 1
        top = _scales.as_top("vmax", vmax)
        bottom = 0.0
        _scales.warn_if_negative(lowest, highest)
    else:
        scale = DIFFERENCE_SCALE
        top = _scales.as_top("limit", limit)
        bottom = -top

    # matplotlib would take an infinite value for a missing one.
    without_infinities = np.nan_to_num(flat(lattice), nan=np.nan, neginf=bottom, posinf=top)
    grid = np.ma.masked_array(without_infinities, is_wall)
    ax = given_or_new(ax)
    image = _draw_grid(ax, grid, is_wall, "column", "row", cmap=scale, norm=Normalize(bottom, top))
    if is_wall.any():
        image.walls = is_wall
    if colorbar:
        ax.figure.colorbar(image, ax=ax, label=label, extend=_scales.arrows(shown, bottom, top))
    return ax


def state_legend(figure: Figure, ndim: int = 1) -> Legend:
    """Add a key to the colours of the states, below a figure.

    Parameters
    ----------
    figure : Figure
        A figure that was made with ``layout="constrained"``, which makes room for the key.
    ndim : int
        The dimension of the lattice. A ring has 4 states, a torus 8, and a 3D lattice 16.

    Returns
    -------
    Legend
        The key.

    Examples
    --------
    >>> import diffpaper as dp
    >>> ax = dp.plot.spacetime(dp.evolve([0, 3, 0, 2, 1, 2, 3], 10))
    >>> legend = dp.plot.state_legend(ax.figure)
    >>> [text.get_text() for text in legend.get_texts()]
    ['0: empty', '1: empty', '2: particle', '3: particle']
    """
    return figure.legend(handles=key(ndim, "states"), loc="outside lower center", ncols=4, frameon=False)


def exchange(y: ArrayLike, *, ax: Axes | None = None) -> Axes:
    """Draw one step of a short ring, with arrows that show which neighbours exchange their contents.

    A filled disc is a particle, an open disc is a hole, and the digit in a disc is the low bit X.

    Parameters
    ----------
    y : array_like
        The states of a ring before the step, each from 0 to 3. About a dozen sites fit.
    ax : Axes, optional
        The axes to draw on. By default a new figure is made.

    Returns
    -------
    Axes
        The axes that were drawn on.

    Examples
    --------
    >>> import diffpaper as dp
    >>> ax = dp.plot.exchange([0, 3, 0, 2, 1, 2, 3])
    """
    orbit = evolve(y, 1)
    require_ring("y", orbit.states)
    before, after = orbit.states
    length = len(before)

    ax = given_or_new(ax)
    _draw_discs(ax, before, height=0)
    _draw_discs(ax, after, height=2)
    for site in range(length):
        move = orbit.path(site)[1] - site  # -1, 0 or +1.
        if move:
            style = {"arrowstyle": "->", "color": MARK_COLOUR, "linewidth": 2}
        else:
            style = {"arrowstyle": "->", "color": FAINT_COLOUR, "linewidth": 1}
        target = np.clip(site + move, -0.55, length - 0.45)  # An arrow round the ring stops at the edge.
        ax.annotate("", xy=(target, 1.5), xytext=(site, 0.5), arrowprops=style)
    ax.set(xlim=(-0.6, length - 0.4), ylim=(2.6, -0.6), xticks=range(length), xlabel="site $i$")
    ax.set_yticks([0, 2], ["before", "after"])
    ax.set_title("A filled circle is a particle. The digit is X: 1 faces right, 0 faces left.", size="medium")
    return ax


def _draw_discs(ax: Axes, states: NDArray[np.uint8], height: float) -> None:
    for site, state in enumerate(states):
        is_particle, low_bit = divmod(int(state), 2)
        ax.plot(
            site, height, "o", markersize=24, color=DATA_COLOUR, fillstyle="full" if is_particle else "none"
        )
        digit = ax.text(site, height, str(low_bit), ha="center", va="center")
        if is_particle:
            digit.set_color("white")
