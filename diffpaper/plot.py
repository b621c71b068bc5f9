"""Pictures of orbits and ensembles. A helper that takes `ax` draws there, or on a new one, and returns it."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.legend import Legend
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike, NDArray

from . import _checks
from ._ensemble import Ensemble
from ._evolve import Orbit, evolve
from ._pictures import DATA_COLOUR, MARK_COLOUR, Colours, flat, key, palette
from ._rule import moves

__all__ = [
    "comparison",
    "exchange",
    "field",
    "overview",
    "profiles",
    "residuals",
    "snapshot",
    "spacetime",
    "state_legend",
]

_DASHES: list[Any] = ["-", "--", "-.", (0, (8, 2)), (0, (5, 1, 1, 1, 1, 1))]
_BAND_LABEL = "± 2 standard errors"


def _given_or_new(ax: Axes | None) -> Axes:
    if ax is not None:
        return ax
    import matplotlib.pyplot as plt

    _, new_axes = plt.subplots(layout="constrained")
    return new_axes


def _require_ring(name: str, frames: NDArray[Any]) -> None:
    if frames.ndim != 2:
        raise ValueError(f"{name} must be of a 1D lattice, got one of shape {frames.shape[1:]}")


# Lattices


def _draw_grid(ax: Axes, grid: NDArray[Any], xlabel: str, ylabel: str, **options: Any) -> AxesImage:
    """Draw a grid with crisp square cells, unless it is too long or too fine for that."""
    rows, columns = grid.shape[:2]
    can_be_square = 1 / 8 <= rows / columns <= 4
    can_be_crisp = max(rows, columns) <= 600
    image = ax.imshow(
        grid,
        origin="upper",
        aspect="equal" if can_be_square else "auto",
        interpolation="nearest" if can_be_crisp else "antialiased",
        **options,
    )
    ax.set(xlabel=xlabel, ylabel=ylabel)
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10], integer=True, min_n_ticks=1))
    return image


def spacetime(orbit: Orbit, *, colours: Colours = "states", ax: Axes | None = None) -> Axes:
    """Draw the orbit of a ring as a space-time diagram, as in Figure 1.

    Each frame is one row, and time runs downward. The vertical axis is labelled with times, but its
    coordinate is the frame's number, which matters if you draw over an orbit that did not keep every step.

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
    _checks.require_orbit(orbit)
    _require_ring("orbit", orbit.states)
    grid = palette(1, colours)[orbit.states]
    times = orbit.times

    def time_of_row(row: float, _: Any) -> str:
        if 0 <= row < len(times):
            return str(times[int(row)])
        return ""

    ax = _given_or_new(ax)
    _draw_grid(ax, grid, "site $i$", "time step $k$")
    ax.yaxis.set_major_formatter(time_of_row)
    return ax


def snapshot(orbit: Orbit, frame: int = -1, *, colours: Colours = "states", ax: Axes | None = None) -> Axes:
    """Draw the lattice at one time, as in Figure 5.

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
    _checks.require_orbit(orbit)
    grid = palette(orbit.ndim, colours)[flat(orbit.states[frame])]
    title = f"$k$ = {orbit.times[frame]}"
    if orbit.ndim == 3:
        title += ", middle layer"

    ax = _given_or_new(ax)
    _draw_grid(ax, grid, "column", "row")
    ax.set_title(title)
    return ax


def field(
    values: ArrayLike, *, label: str = "density", limit: float | None = None, ax: Axes | None = None
) -> Axes:
    """Draw a density, or a difference of densities, as a map with a colour bar.

    Parameters
    ----------
    values : array_like
        A number for each site. A ring is drawn as a strip, and a 3D lattice by its middle layer.
    label : str
        The words beside the colour bar.
    limit : float, optional
        By default the colours run from white at 0 to blue at 1. Give a limit to draw a difference: the
        colours then run from red at -limit through white to blue at +limit.
    ax : Axes, optional
        The axes to draw on. By default a new figure is made.

    Returns
    -------
    Axes
        The axes that were drawn on.

    Examples
    --------
    >>> import diffpaper as dp
    >>> density = dp.theory.mean_field(dp.ca_letters(size=50), [20])[0]
    >>> ax = dp.plot.field(density)
    >>> ax = dp.plot.field(density - density.mean(), label="density less its mean", limit=0.5)
    """
    grid = flat(_checks.as_lattice("values", values))
    ax = _given_or_new(ax)
    if limit is None:
        image = _draw_grid(ax, grid, "column", "row", cmap="Blues", vmin=0, vmax=1)
    else:
        image = _draw_grid(ax, grid, "column", "row", cmap="RdBu", vmin=-limit, vmax=limit)
    ax.figure.colorbar(image, ax=ax, label=label)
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
    _require_ring("y", orbit.states)
    before, after = orbit.states
    length = len(before)

    ax = _given_or_new(ax)
    _draw_discs(ax, before, height=0)
    _draw_discs(ax, after, height=2)
    for site, move in enumerate(moves(before).tolist()):
        if move:
            style = {"arrowstyle": "->", "color": MARK_COLOUR, "linewidth": 2}
        else:
            style = {"arrowstyle": "->", "color": "0.7", "linewidth": 1}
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
        ax.text(
            site, height, str(low_bit), ha="center", va="center", color="white" if is_particle else "black"
        )


# Density profiles of a ring


def _positions(result: Ensemble, x: ArrayLike | None) -> NDArray[Any]:
    """Check that the ensemble is of a ring, and give the position of each site."""
    _checks.require_ensemble(result)
    _require_ring("result", result.counts)
    sites = result.counts.shape[1]
    if x is None:
        return np.arange(sites)
    positions = _checks.as_real_array("x", x)
    if positions.shape != (sites,):
        raise ValueError(f"x must have a value for each of the {sites} sites, got shape {positions.shape}")
    return positions


def _profile_axes(ax: Axes | None, positions: NDArray[Any], are_sites: bool) -> Axes:
    ax = _given_or_new(ax)
    ax.set_xlabel("site $i$" if are_sites else "$x$")
    ax.set_xlim(positions[0], positions[-1])
    return ax


def profiles(result: Ensemble, x: ArrayLike | None = None, *, ax: Axes | None = None) -> Axes:
    """Plot the density along a ring, as one line for each time. Call ``ax.legend()`` to name the lines.

    Parameters
    ----------
    result : Ensemble
        What `ensemble` returns for a ring.
    x : array_like, optional
        The position of each site, for the horizontal axis. By default it is the site's number.
    ax : Axes, optional
        The axes to draw on. By default a new figure is made.

    Returns
    -------
    Axes
        The axes that were drawn on.

    Examples
    --------
    >>> import diffpaper as dp
    >>> result = dp.ensemble([0] * 20 + [1] * 10 + [0] * 20, [0, 50], runs=1000)
    >>> ax = dp.plot.profiles(result)
    >>> [line.get_label() for line in ax.lines]
    ['$k$ = 0', '$k$ = 50']
    """
    positions = _positions(result, x)
    shades = colormaps["viridis"](np.linspace(0, 0.75, len(result.times)))

    ax = _profile_axes(ax, positions, are_sites=x is None)
    for frame, density in enumerate(result.density):
        dashes = _DASHES[frame % len(_DASHES)]
        ax.plot(
            positions, density, color=shades[frame], linestyle=dashes, label=f"$k$ = {result.times[frame]}"
        )
    ax.set(ylabel=r"density $\rho$", ylim=(-0.03, 1.03))
    return ax


def comparison(
    result: Ensemble,
    expected: ArrayLike,
    x: ArrayLike | None = None,
    *,
    label: str = "theory",
    ax: Axes | None = None,
) -> Axes:
    """Plot the density along a ring against a theory, as in Figures 3 and 4.

    The density at the ensemble's last time is drawn as dots, in a band of two standard errors. For another
    time k, pass ``result.at(k)``.

    Parameters
    ----------
    result : Ensemble
        What `ensemble` returns for a ring.
    expected : array_like
        The theory's density, with shape (sites,) or (times, sites), or one number for all sites.
    x : array_like, optional
        The position of each site, for the horizontal axis. By default it is the site's number.
    label : str
        The theory's name in a legend.
    ax : Axes, optional
        The axes to draw on. By default a new figure is made.

    Returns
    -------
    Axes
        The axes that were drawn on.

    Examples
    --------
    >>> import diffpaper as dp
    >>> block = [0] * 20 + [1] * 10 + [0] * 20
    >>> result = dp.ensemble(block, [50], runs=1000)
    >>> ax = dp.plot.comparison(result, dp.theory.mean_field(block, [50]), label="mean field")
    >>> legend = ax.legend()
    """
    positions = _positions(result, x)
    curve = _checks.as_expected(expected, result.counts.shape)[-1]
    density = result.density[-1]
    low = density - 2 * result.stderr[-1]
    high = density + 2 * result.stderr[-1]

    ax = _profile_axes(ax, positions, are_sites=x is None)
    ax.plot(
        positions, density, ".", color=DATA_COLOUR, markersize=4, label=f"automaton, $k$ = {result.times[-1]}"
    )
    ax.fill_between(positions, low, high, color=DATA_COLOUR, alpha=0.25, linewidth=0, label=_BAND_LABEL)
    ax.plot(positions, curve, color=MARK_COLOUR, linewidth=1.2, label=label)
    ax.set(ylabel=r"density $\rho$", ylim=(-0.03, 1.03))
    return ax


def residuals(
    result: Ensemble, expected: ArrayLike, x: ArrayLike | None = None, *, ax: Axes | None = None
) -> Axes:
    """Plot the density along a ring minus a theory, at the ensemble's last time.

    A grey band marks two standard errors on each side of zero. If the theory is right, about 95% of the
    points lie in the band.

    Parameters
    ----------
    result : Ensemble
        What `ensemble` returns for a ring.
    expected : array_like
        The theory's density, with shape (sites,) or (times, sites), or one number for all sites.
    x : array_like, optional
        The position of each site, for the horizontal axis. By default it is the site's number.
    ax : Axes, optional
        The axes to draw on. By default a new figure is made.

    Returns
    -------
    Axes
        The axes that were drawn on.

    Examples
    --------
    >>> import diffpaper as dp
    >>> block = [0] * 20 + [1] * 10 + [0] * 20
    >>> result = dp.ensemble(block, [50], runs=1000)
    >>> ax = dp.plot.residuals(result, dp.theory.mean_field(block, [50]))
    """
    positions = _positions(result, x)
    curve = _checks.as_expected(expected, result.counts.shape)[-1]
    residual = result.density[-1] - curve
    band = 2 * result.stderr[-1]

    ax = _profile_axes(ax, positions, are_sites=x is None)
    ax.fill_between(positions, -band, band, color="0.8", linewidth=0, label=_BAND_LABEL)
    ax.axhline(0, color="0.4", linewidth=0.6)
    ax.plot(positions, residual, ".-", color=DATA_COLOUR, markersize=3, linewidth=0.8, label="gap")
    ax.set_ylabel("automaton − theory")
    return ax


# Whole figures


def overview(result: Orbit | Ensemble, *, colours: Colours = "states") -> Figure:
    """Make the figure that Jupyter shows for a result.

    The orbit of a ring is drawn in full. Of any other result, at most six times are drawn, spread evenly
    over those that it kept.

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
    _checks.require_result(result)
    figure = Figure((6, 4.2), layout="constrained")
    if isinstance(result, Orbit) and result.ndim == 1:
        spacetime(result, colours=colours, ax=figure.subplots())
        return figure

    shown = result.at(_some_times(result.times, most=6))
    if isinstance(shown, Ensemble) and shown.counts.ndim == 2:
        profiles(shown, ax=figure.subplots())
        figure.legend(loc="outside right upper")
        return figure

    columns = min(3, len(shown.times))
    rows = math.ceil(len(shown.times) / 3)
    figure.set_size_inches(3.6 * columns, 3.4 * rows)
    for frame, time in enumerate(shown.times):
        ax = figure.add_subplot(rows, columns, frame + 1)
        if isinstance(shown, Orbit):
            snapshot(shown, frame, colours=colours, ax=ax)
        else:
            field(shown.density[frame], ax=ax)
            ax.set_title(f"$k$ = {time}")
    return figure


def _some_times(times: NDArray[np.int64], most: int) -> NDArray[np.int64]:
    """The earliest time, the latest, and others at even places between them."""
    distinct = np.unique(times)
    places = np.linspace(0, len(distinct) - 1, min(most, len(distinct)))
    return distinct[places.round().astype(int)]
