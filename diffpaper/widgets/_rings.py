"""The panels that show one run on a ring."""

import math
from functools import lru_cache
from typing import Any

import ipywidgets as w
import numpy as np
from numpy.typing import NDArray

from .. import plot
from .._evolve import Orbit, evolve, initial_state
from .._pictures import MARK_COLOUR, Colours, key, render
from .._rule import moves
from .._walkers import Estimate, diffusion_coefficient
from ._controls import choice, slider, steps
from ._explore import cleared, new_figure
from ._panel import Drawing, Panel

_MARGINS = {"left": 0.11, "right": 0.97, "bottom": 0.11, "top": 0.92}  # Fixed, so that the axes hold still.


def middle(length: int, width: int) -> NDArray[np.bool_]:
    return np.roll(np.arange(length) < width, (length - width + 1) // 2)


def _path(orbit: Orbit, site: int) -> NDArray[np.int64]:
    """Where the walker that starts at `site` is at every step of a 1D orbit."""
    path = [site]
    for move in moves(orbit.states[:-1]):
        path.append((path[-1] + int(move[path[-1]])) % len(move))
    return np.array(path)


def patterns() -> Panel:
    """Space-time patterns on a ring, as in Figure 1."""
    figure = new_figure()
    figure.subplots(gridspec_kw=_MARGINS)
    density = slider("density", 0.3, 0, 1, 0.05)

    @lru_cache(1)
    def simulate(length: int, time: int, start: str, density: float, seed: int) -> Orbit:
        count = {"none": 0, "block": length // 5, "random": round(density * length)}[start]
        particles = middle(length, count)
        if start == "random":
            particles = particles[np.argsort(np.random.PCG64(seed).random_raw(length))]
        return evolve(initial_state(particles, seed=seed), time, progress=False)

    def draw(stride: int, colours: Colours, follow: bool, **settings: Any) -> Drawing:
        orbit, density.disabled = simulate(**settings), settings["start"] != "random"
        shown = Orbit(orbit.times[::stride], orbit.states[::stride])
        ax = plot.spacetime(shown, colours=colours, ax=cleared(figure)[0])
        figure.legends.clear()
        figure.legend(handles=key(1, colours), loc="upper center", ncols=4, frameon=False)
        length, sites = orbit.states.shape[1], np.flatnonzero(orbit.states[0] > 1)
        words = f"{len(sites)} particles on {length} sites."
        if follow and len(sites):
            path = _path(orbit, sites[len(sites) // 2])[::stride]
            cut = np.flatnonzero(np.abs(np.diff(path)) > length / 2) + 1  # Lift the pen where it wraps round.
            line = np.insert([path, np.arange(len(path), dtype=float)], cut, np.nan, axis=1)
            ax.plot(*line, ".-", color=MARK_COLOUR, linewidth=2.5, markersize=3, scalex=False, scaley=False)
            words += f" The orange one goes from site {path[0]} to site {path[-1]}."
        elif follow:
            words += " There is none to follow."
        if length < 30:
            words += " So short a ring can trap rule 30 in a cycle, and then particles freeze or fly."
        return render(figure), words

    controls = {
        "length": slider("length", 50, 10, 300),
        "time": steps("steps", 50, 20, 2000),
        "stride": slider("stride", 1, 1, 20),
        "start": choice(
            "start", {"scattered particles": "random", "a block": "block", "no particles": "none"}
        ),
        "density": density,
        "seed": slider("seed", 0, 0, 99),
        "colours": choice("colours", {"all four states": "states", "particles only": "particles"}),
        "follow": w.Checkbox(description="follow one particle"),
    }
    presets: dict[str, dict[str, Any]] = {
        "One particle in a crowd": {"density": 0.9, "follow": True, "colours": "particles"},
        "A block dissolves": {"start": "block", "time": 500, "stride": 10},
    }
    return Panel("The ring's sites from left to right, with time running down", draw, controls, presets)


def drivers() -> Panel:
    """Any elementary rule behind X: its pattern, what it does to a block, and its D."""
    figure = new_figure()
    figure.subplots(1, 2, gridspec_kw=_MARGINS | {"wspace": 0.1})

    @lru_cache(8)
    def measure(driver: int, k: int, size: int, runs: int) -> Estimate:
        return diffusion_coefficient(steps=k, driver=driver, size=size, runs=runs, progress=False)

    def draw(driver: int, length: int) -> Drawing:
        orbit = evolve(initial_state(middle(length, length // 5)), 2 * length, driver=driver, progress=False)
        left, right = cleared(figure)
        low_bits = Orbit(orbit.times, orbit.states & np.uint8(1))
        plot.spacetime(low_bits, ax=left).set_title(f"X under rule {driver}", y=1)
        plot.spacetime(orbit, colours="particles", ax=right).set_title("particles", y=1)
        right.label_outer()
        early, late = (measure(driver, k, 4099, 8) for k in (100, 1000))
        here = measure(driver, 1000, length, 64)
        words = (
            f"On a large ring: {early} at k = 100, and {late} at k = 1000.\nOn this one: {here} at k = 1000."
        )
        tolerance = max(0.2 * late.value, 4 * math.hypot(here.stderr, late.stderr), 0.01)
        if abs(here.value - late.value) > tolerance:
            words += f" A ring of {length} sites is too short for rule {driver}."
        return render(figure), words

    controls = {"driver": slider("driver", 30, 0, 255), "length": slider("length", 101, 10, 200)}
    presets = {
        "Rule 90": {"driver": 90},
        "Rule 90 on 64 sites": {"driver": 90, "length": 64},
        "Rule 60": {"driver": 60},
        "Rule 184": {"driver": 184},
    }
    return Panel(
        "The driver's pattern beside a block of particles, with time running down", draw, controls, presets
    )
