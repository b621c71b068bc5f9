"""The density along a ring as a curve, alone or against a theory."""

from __future__ import annotations

from typing import Any
from weakref import WeakSet

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.lines import Line2D
from numpy.typing import ArrayLike, NDArray

from .._ensemble import Ensemble
from .._shared import checks
from .._shared.colours import (
    DATA_COLOURS,
    GUIDE_COLOUR,
    MARK_COLOUR,
    NOISE_COLOUR,
    TIME_SCALES,
    WALL,
)
from ._common import given_or_new, require_ring

_DASHES: list[Any] = ["-", "--", "-.", (0, (8, 2)), (0, (5, 1, 1, 1, 1, 1))]
_BAND_LABEL = "± 2 standard errors"

# Each call on the same axes gets other marks.
_MARKS: list[dict[str, Any]] = [
    {},  # The first call draws plain lines.
    {"marker": "o", "markersize": 4, "markevery": 0.05},
    {"marker": "s", "markersize": 4, "markevery": 0.05},
    {"marker": "^", "markersize": 4, "markevery": 0.05},
    {"marker": "D", "markersize": 4, "markevery": 0.05},
]
# The last line of each call. So the number of these on an axes is the number of earlier calls, whatever else
# the reader has drawn there. A WeakSet forgets a line when its figure is gone.
_LAST_LINES: WeakSet[Line2D] = WeakSet()


def _positions(result: Ensemble, x: ArrayLike | None) -> NDArray[Any]:
    """Check that the ensemble is of a ring, and give the position of each site."""
    checks.require_ensemble(result)
    require_ring("result", result.counts)
    sites = result.counts.shape[1]
    if x is None:
        return np.arange(sites)
    positions = checks.as_real_array("x", x)
    if positions.shape != (sites,):
        raise ValueError(f"x must have a value for each of the {sites} sites, got shape {positions.shape}")
    return positions


def _profile_axes(ax: Axes | None, positions: NDArray[Any], are_sites: bool) -> tuple[Axes, int]:
    """Make the axes ready for one more call. Give them, and the number of that call's colours and marks."""
    ax = given_or_new(ax)
    earlier_calls = sum(line in _LAST_LINES for line in ax.lines)
    earlier_limits = ax.get_xlim()
    ax.set_xlabel("site $i$" if are_sites else "$x$")
    ax.set_xlim(positions[0], positions[-1])
    if earlier_calls:  # The axis must still show the whole of the earlier lines.
        ends = [*earlier_limits, positions[0], positions[-1]]
        ax.set_xbound(min(ends), max(ends))
    return ax, earlier_calls % len(_MARKS)


def _scale_for_density(ax: Axes) -> None:
    """Let the vertical axis reach a little beyond 0 and 1.

    Fixed limits would not do, because a reader could then not make the axis logarithmic.
    """
    ax.set_ylabel(r"density $\rho$")
    ax.update_datalim([(0, 0), (0, 1)], updatex=False)
    ax.set_ymargin(0.03)
    ax.autoscale(axis="y")


def _draw_walls(ax: Axes, result: Ensemble, positions: NDArray[Any]) -> None:
    """An amber strip behind the curves, at each wall."""
    if result.walls is None:
        return
    widths = np.gradient(positions)
    strips = np.column_stack([positions - widths / 2, widths])[result.walls]  # A left edge and a width.
    whole_height = ax.get_xaxis_transform()  # Under this, 0 and 1 are the bottom and the top of the axes.
    colour = np.divide(WALL, 255)
    range_of_data = ax.dataLim.frozen()
    ax.broken_barh(strips.tolist(), (0, 1), transform=whole_height, color=colour, zorder=0, label="wall")
    ax.dataLim = range_of_data  # matplotlib 3.9 would count the strips as data, and lengthen the axis.


def profiles(result: Ensemble, x: ArrayLike | None = None, *, ax: Axes | None = None) -> Axes:
    """Plot the density along a ring, as one line for each time. Call ``ax.legend()`` to name the lines.

    Each wall is an amber strip, here and in `comparison` and `residuals`.

    To compare up to five ensembles, draw them on the same `ax`. Each call gets its own colours and marks.
    To name the lines yourself, give a name for every line. For two ensembles of one time each, that could
    be ``ax.legend(ax.lines, ["rule 30", "ideal coins"])``.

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
    ax, call = _profile_axes(ax, positions, are_sites=x is None)
    shades = colormaps[TIME_SCALES[call]](np.linspace(0, 0.75, len(result.times)))
    for frame, density in enumerate(result.density):
        style = {"color": shades[frame], "linestyle": _DASHES[frame % len(_DASHES)], **_MARKS[call]}
        ax.plot(positions, density, label=f"$k$ = {result.times[frame]}", **style)
    _LAST_LINES.add(ax.lines[-1])
    _draw_walls(ax, result, positions)
    _scale_for_density(ax)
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
    time k, pass ``result.at(k)``. Up to five calls on the same `ax` each get their own colours and marks.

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
    curve = checks.as_expected(expected, result.counts.shape)[-1]
    density = result.density[-1]
    low = density - 2 * result.stderr[-1]
    high = density + 2 * result.stderr[-1]

    ax, call = _profile_axes(ax, positions, are_sites=x is None)
    colour = DATA_COLOURS[call]
    curve_colour = MARK_COLOUR if call == 0 else colour
    dots = {"color": colour, "marker": _MARKS[call].get("marker", "."), "markersize": 4, "linestyle": "none"}
    ax.plot(positions, density, label=f"automaton, $k$ = {result.times[-1]}", **dots)
    # Only the dots set the range of the axis. On a logarithmic axis, a theory's tail would squeeze them flat.
    range_of_dots = ax.dataLim.frozen()
    ax.fill_between(positions, low, high, color=colour, alpha=0.25, linewidth=0, label=_BAND_LABEL)
    ax.plot(positions, curve, color=curve_colour, linestyle=_DASHES[call], linewidth=1.2, label=label)
    _LAST_LINES.add(ax.lines[-1])
    ax.dataLim = range_of_dots
    _draw_walls(ax, result, positions)
    _scale_for_density(ax)
    return ax


def residuals(
    result: Ensemble, expected: ArrayLike, x: ArrayLike | None = None, *, ax: Axes | None = None
) -> Axes:
    """Plot the density along a ring minus a theory, at the ensemble's last time.

    A band marks two standard errors on each side of zero. They come from the theory's density ρ, as
    √(ρ(1 − ρ) / runs). If the theory is right, about 95% of the points lie in the band on average, and more
    if many sites are nearly always empty or nearly always full.

    Up to five calls on the same `ax` each get their own colours and marks.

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
    curve = checks.as_expected(expected, result.counts.shape)[-1]
    residual = result.density[-1] - curve
    chance = curve.clip(0, 1)  # Rounding can take a theory a little outside.
    band = 2 * np.sqrt(chance * (1 - chance) / result.runs)

    ax, call = _profile_axes(ax, positions, are_sites=x is None)
    colour = DATA_COLOURS[call]
    band_colour = NOISE_COLOUR if call == 0 else to_rgba(colour, 0.2)  # This one is partly transparent.
    ax.fill_between(positions, -band, band, color=band_colour, linewidth=0, label=_BAND_LABEL)
    ax.axhline(0, color=GUIDE_COLOUR, linewidth=0.6)
    marker = _MARKS[call].get("marker", ".")
    ax.plot(positions, residual, color=colour, marker=marker, markersize=3, linewidth=0.8, label="gap")
    _LAST_LINES.add(ax.lines[-1])
    _draw_walls(ax, result, positions)
    ax.set_ylabel("automaton − theory")
    return ax
