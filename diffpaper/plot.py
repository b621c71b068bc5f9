"""Pictures of orbits and ensembles. A helper that takes `ax` draws there, or on a new one, and returns it."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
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


def _axes(ax: Axes | None) -> Axes:
    if ax is not None:
        return ax
    import matplotlib.pyplot as plt

    return plt.subplots(layout="constrained")[1]


def _cells(ax: Axes, grid: NDArray[Any], xlabel: str, ylabel: str, **options: Any) -> Any:
    """Draw a grid with crisp square cells, unless it is too long or too fine for that."""
    rows, columns = grid.shape[:2]
    image = ax.imshow(
        grid,
        origin="upper",
        aspect="equal" if 1 / 8 <= rows / columns <= 4 else "auto",
        interpolation="nearest" if max(rows, columns) <= 600 else "antialiased",
        **options,
    )
    ax.set(xlabel=xlabel, ylabel=ylabel)
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10], integer=True, min_n_ticks=1))
    return image


def _ring(name: str, frames: NDArray[Any]) -> None:
    if frames.ndim != 2:
        raise ValueError(f"{name} must be of a 1D lattice, got one of shape {frames.shape[1:]}")


def spacetime(orbit: Orbit, *, colours: Colours = "states", ax: Axes | None = None) -> Axes:
    """A 1D orbit, with time running downward. `colours="particles"` hides the low bit."""
    _checks.require_orbit(orbit)
    _ring("orbit", orbit.states)
    grid, times, ax = palette(1, colours)[orbit.states], orbit.times, _axes(ax)
    _cells(ax, grid, "site $i$", "time step $k$")
    ax.yaxis.set_major_formatter(lambda row, _: str(times[int(row)]) if 0 <= row < len(times) else "")
    return ax


def snapshot(orbit: Orbit, frame: int = -1, *, colours: Colours = "states", ax: Axes | None = None) -> Axes:
    """One frame of an orbit; in 3D, its middle layer."""
    _checks.require_orbit(orbit)
    grid, ax = palette(orbit.ndim, colours)[flat(orbit.states[frame])], _axes(ax)
    _cells(ax, grid, "column", "row")
    ax.set_title(f"$k$ = {orbit.times[frame]}" + (", middle layer" if orbit.ndim == 3 else ""))
    return ax


def field(
    values: ArrayLike, *, label: str = "density", limit: float | None = None, ax: Axes | None = None
) -> Axes:
    """A density from 0 to 1 with its colour bar or, given `limit`, a difference from -limit to limit."""
    grid, ax = flat(_checks.as_lattice("values", values)), _axes(ax)
    cmap, low, high = ("Blues", 0, 1.0) if limit is None else ("RdBu", -limit, limit)
    ax.figure.colorbar(_cells(ax, grid, "column", "row", cmap=cmap, vmin=low, vmax=high), ax=ax, label=label)
    return ax


def state_legend(figure: Figure, ndim: int = 1) -> Legend:
    """A key to the states' colours, below a figure that has `layout="constrained"`."""
    return figure.legend(handles=key(ndim, "states"), loc="outside lower center", ncols=4, frameon=False)


def exchange(y: ArrayLike, *, ax: Axes | None = None) -> Axes:
    """One step of a short ring, with s as a disc, X as a digit, and arrows for the pairs that exchange."""
    orbit = evolve(y, 1)
    _ring("y", orbit.states)
    ax, length = _axes(ax), orbit.states.shape[1]
    for row, states in zip((0, 2), orbit.states, strict=True):
        for i, state in enumerate(states):
            ax.plot(i, row, "o", markersize=24, color=DATA_COLOUR, fillstyle="full" if state > 1 else "none")
            ax.text(i, row, str(state & 1), ha="center", va="center", color="white" if state > 1 else "black")
    for i, move in enumerate(moves(orbit.states[0]).tolist()):
        arrow = {"arrowstyle": "->", "color": MARK_COLOUR if move else "0.7", "linewidth": 2 if move else 1}
        end = np.clip(i + move, -0.55, length - 0.45)
        ax.annotate("", (end, 1.5), (i, 0.5), arrowprops=arrow)
    ax.set(xlim=(-0.6, length - 0.4), ylim=(2.6, -0.6), xticks=range(length), xlabel="site $i$")
    ax.set_yticks([0, 2], ["before", "after"])
    ax.set_title("Filled: particle.  Digit: X.  Neighbours that read 1 0 exchange contents.", size="medium")
    return ax


def _abscissa(result: Ensemble, x: ArrayLike | None, ax: Axes | None) -> tuple[NDArray[Any], Axes]:
    _checks.require_ensemble(result)
    _ring("result", result.counts)
    sites = result.counts.shape[1]
    values = np.arange(sites) if x is None else _checks.as_real_array("x", x)
    if values.shape != (sites,):
        raise ValueError(f"x must have a value for each of the {sites} sites, got shape {values.shape}")
    ax = _axes(ax)
    ax.set(xlabel="site $i$" if x is None else "$x$", xlim=(values[0], values[-1]))
    return values, ax


def profiles(result: Ensemble, x: ArrayLike | None = None, *, ax: Axes | None = None) -> Axes:
    """The density of a 1D ensemble, as a labelled line for each time."""
    x, ax = _abscissa(result, x, ax)
    shades = colormaps["viridis"](np.linspace(0, 0.75, len(result.times)))
    for n, (time, density) in enumerate(zip(result.times, result.density, strict=True)):
        ax.plot(x, density, color=shades[n], linestyle=_DASHES[n % len(_DASHES)], label=f"$k$ = {time}")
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
    """The last profile of a 1D ensemble, with a band of two standard errors, against the curve `expected`."""
    x, ax = _abscissa(result, x, ax)
    curve = _checks.as_expected(expected, result.counts.shape)[-1]
    density, error = result.density[-1], 2 * result.stderr[-1]
    band = {"color": DATA_COLOUR, "alpha": 0.25, "linewidth": 0, "label": "± 2 standard errors"}
    ax.plot(x, density, ".", color=DATA_COLOUR, markersize=4, label=f"automaton, $k$ = {result.times[-1]}")
    ax.fill_between(x, density - error, density + error, **band)  # type: ignore[arg-type]
    ax.plot(x, curve, color=MARK_COLOUR, linewidth=1.2, label=label)
    ax.set(ylabel=r"density $\rho$", ylim=(-0.03, 1.03))
    return ax


def residuals(
    result: Ensemble, expected: ArrayLike, x: ArrayLike | None = None, *, ax: Axes | None = None
) -> Axes:
    """The last profile of a 1D ensemble less `expected`, over a band of two standard errors about zero."""
    x, ax = _abscissa(result, x, ax)
    curve = _checks.as_expected(expected, result.counts.shape)[-1]
    residual, error = result.density[-1] - curve, 2 * result.stderr[-1]
    ax.fill_between(x, -error, error, color="0.8", linewidth=0, label="± 2 standard errors")
    ax.axhline(0, color="0.4", linewidth=0.6)
    ax.plot(x, residual, ".-", color=DATA_COLOUR, markersize=3, linewidth=0.8, label="residual")
    ax.set_ylabel("automaton − theory")
    return ax


def overview(result: Orbit | Ensemble, *, colours: Colours = "states") -> Figure:
    """A whole figure, as Jupyter shows a result: a 1D orbit in full, and otherwise up to six times."""
    _checks.require_result(result)
    figure = Figure((6, 4.2), layout="constrained")
    if isinstance(result, Orbit) and result.ndim == 1:
        spacetime(result, colours=colours, ax=figure.subplots())
        return figure
    times = np.unique(result.times)
    shown = result.at(times[np.linspace(0, len(times) - 1, min(6, len(times))).round().astype(int)])
    if isinstance(shown, Ensemble) and shown.counts.ndim == 2:
        profiles(shown, ax=figure.subplots())
        figure.legend(loc="outside right upper")
        return figure
    rows, columns = -(-len(shown.times) // 3), min(3, len(shown.times))
    figure.set_size_inches(3.6 * columns, 3.4 * rows)
    for frame, time in enumerate(shown.times):
        ax = figure.add_subplot(rows, columns, frame + 1)
        if isinstance(shown, Orbit):
            snapshot(shown, frame, colours=colours, ax=ax)
        else:
            field(shown.density[frame], ax=ax).set_title(f"$k$ = {time}")
    return figure
