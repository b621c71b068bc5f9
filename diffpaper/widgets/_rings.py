"""The panels that show one run on a ring."""

from __future__ import annotations

from functools import lru_cache
from typing import Any

import ipywidgets as w
import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray

from .. import plot
from .._evolve import Orbit, evolve, initial_state
from .._shared import checks
from .._shared.colours import MARK_COLOUR, Colours, key
from .._walkers import LARGEST_FACTOR, Estimate, Measurement, measure
from ._captions import counted, note_on_length, own_verdict, with_error
from ._panel import (
    Drawing,
    Panel,
    default_style,
    logarithmic_slider,
    menu,
    new_figure,
    real_slider,
    remove_data,
    render,
    whole_slider,
)

_MARGINS = {"left": 0.11, "right": 0.97, "bottom": 0.11, "top": 0.92}  # Fixed, so that the axes hold still.
_LARGE_RING = 4099  # A prime, on which the linear drivers (90, 150, ...) have long cycles.


def central_block(length: int, width: int) -> NDArray[np.bool_]:
    """A ring of `length` sites with `width` particles side by side in its middle."""
    first = (length - width + 1) // 2
    particles = np.zeros(length, bool)
    particles[first : first + width] = True
    return particles


# Patterns


@own_verdict()
def _simulate_ring(length: int, time: int, start: str, density: float, seed: int) -> Orbit:
    if start == "none":
        particles = np.zeros(length, bool)
    elif start == "block":
        particles = central_block(length, length // 5)
    else:
        # Unlike NumPy's own shuffle, the raw stream of PCG64 is the same in every version.
        shuffled_sites = np.argsort(np.random.PCG64(seed).random_raw(length))
        particles = central_block(length, round(density * length))[shuffled_sites]
    return evolve(initial_state(particles, seed=seed), time, progress=False)


def _draw_path(ax: Axes, sites: NDArray[np.int64], length: int) -> None:
    """Mark one site in each row of a space-time diagram, and join the marks."""
    rows = np.arange(len(sites))
    # A point that is not a number lifts the pen, where the path leaves one side and enters the other.
    crossings = 1 + np.flatnonzero(np.abs(np.diff(sites)) > length / 2)
    x = np.insert(sites.astype(float), crossings, np.nan)
    y = np.insert(rows.astype(float), crossings, np.nan)
    ax.plot(x, y, ".-", color=MARK_COLOUR, linewidth=2.5, markersize=3, scalex=False, scaley=False)


@default_style()
def patterns() -> Panel:
    """Make a panel of space-time patterns on a ring, as in Figure 1.

    Each row of the picture is the ring at one time, and time runs downward. One particle can be followed.

    Returns
    -------
    Panel
        The panel, which Jupyter displays when it is the last value of a cell. Its `controls` are "length"
        (in sites), "time" (in steps), "stride" (the steps per row), "start" ("random", "block" or "none"),
        "density" (of the random start), "seed", "colours" ("states" or "particles") and "follow".

    Examples
    --------
    >>> import diffpaper as dp
    >>> panel = dp.widgets.patterns()
    >>> "15 particles on 50 sites" in str(panel)  # This holds the words under the picture.
    True
    """
    figure = new_figure()
    ax = figure.subplots(gridspec_kw=_MARGINS)
    simulate = lru_cache(1)(_simulate_ring)  # A change of looks alone needs no new run.
    controls = {
        "length": whole_slider("length", 50, 10, 300),
        "time": logarithmic_slider("steps", 50, 20, 2000),
        "stride": whole_slider("steps per row", 1, 1, 20),
        "start": menu("start", {"scattered particles": "random", "a block": "block", "no particles": "none"}),
        "density": real_slider("density", 0.3, 0, 1, step=0.05, digits=2),
        "seed": whole_slider("seed", 0, 0, 99),
        "colours": menu("colours", {"all four states": "states", "particles only": "particles"}),
        "follow": w.Checkbox(description="follow one particle"),
    }

    @default_style()
    def draw(
        length: int,
        time: int,
        stride: int,
        start: str,
        density: float,
        seed: int,
        colours: Colours,
        follow: bool,
    ) -> Drawing:
        controls["density"].disabled = start != "random"
        orbit = simulate(length, time, start, density, seed)
        rows = orbit.at(orbit.times[::stride])
        remove_data(ax)
        plot.spacetime(rows, colours=colours, ax=ax)
        figure.legends.clear()
        figure.legend(handles=key(1, colours), loc="upper center", ncols=4, frameon=False)

        occupied = np.flatnonzero(orbit.particles[0])
        caption = f"The ring has {counted(len(occupied), 'particle')} on {length} sites."
        if follow and len(occupied) > 0:
            middle_particle = occupied[len(occupied) // 2]
            sites = orbit.path(middle_particle)[::stride] % length
            _draw_path(ax, sites, length)
            caption += f" The orange particle goes from site {sites[0]} to site {sites[-1]}."
        elif follow:
            caption += " So there is no particle to follow."
        caption += "\n" + note_on_length("ring", length, time)
        return Drawing(render(figure), caption.strip())

    presets: dict[str, dict[str, Any]] = {
        "One particle in a crowd": {"density": 0.9, "follow": True, "colours": "particles"},
        "A block dissolves": {"start": "block", "time": 500, "stride": 10},
    }
    return Panel("The ring's sites from left to right, with time running down", draw, controls, presets)


# Drivers


@lru_cache(8)
def _measure(driver: int, steps: int, length: int, runs: int) -> Measurement:
    return measure(ndim=1, steps=steps, driver=driver, seed=0, size=length, runs=runs, progress=False)


def _differ(one: Estimate, other: Estimate) -> bool:
    """Whether two values of D differ by five standard errors, or by a large factor.

    The errors alone would not do: if the walkers of a few runs fly, an error is about as large as D.
    """
    smaller, larger = sorted([one.value, other.value])
    return larger - smaller > 5 * np.hypot(one.stderr, other.stderr) or larger > LARGEST_FACTOR * smaller


def _describe_driver(driver: int, length: int) -> str:
    """The driver's D on a large ring and on this one, and where the motion is not diffusion."""
    early = _measure(driver, 100, _LARGE_RING, runs=8)
    late = _measure(driver, 1000, _LARGE_RING, runs=8)
    here = _measure(driver, 1000, length, runs=64)
    caption = (
        f"On a large ring, D is {with_error(early.estimate)} after 100 steps "
        f"and {with_error(late.estimate)} after 1000 steps.\n"
        f"On this ring, D is {with_error(here.estimate)} after 1000 steps."
    )
    if "±" in caption:
        caption += " A number after ± is a standard error."
    if late.flies_or_freezes:
        caption += f"\nThis is not diffusion. Under rule {driver}, particles fly or freeze on a large ring."
    elif _differ(early.estimate, late.estimate):
        caption += (
            "\nOn the large ring, D does not settle between these two times. "
            "So this may not be diffusion, whatever the length."
        )
    elif here.flies_or_freezes:
        caption += (
            f"\nThis is not diffusion. On a ring of {length} sites, rule {driver} soon repeats itself, "
            "and then particles fly or freeze."
        )
    elif _differ(here.estimate, late.estimate):
        caption += (
            "\nThis ring's D is clearly not the large ring's. "
            f"So on {length} sites, the motion under rule {driver} may not be diffusion."
        )
    return caption


@default_style()
def drivers() -> Panel:
    """Make a panel in which any elementary rule is the driver, the rule behind X.

    The picture shows the pattern of X beside a block of particles that it moves. The caption gives the
    measured D on a large ring and on the ring in the picture, and says if the particles do not diffuse,
    or if the two rings disagree.

    Returns
    -------
    Panel
        The panel, which Jupyter displays when it is the last value of a cell. Its `controls` are "driver"
        (a rule number from 0 to 255) and "length" (in sites).

    Examples
    --------
    >>> import diffpaper as dp
    >>> panel = dp.widgets.drivers()
    >>> panel.controls["length"].value = 10
    >>> "not diffusion" in str(panel)  # This holds the words under the picture.
    True
    """
    figure = new_figure()
    left, right = figure.subplots(1, 2, gridspec_kw=_MARGINS | {"wspace": 0.1})

    @default_style()
    def draw(driver: int, length: int) -> Drawing:
        y = initial_state(central_block(length, length // 5), seed=0)
        with own_verdict():
            orbit = evolve(y, 2 * length, driver=driver, progress=False)
        # `Orbit(...)` would warn that these frames hold only 0 and 1. Here that is what we want to show.
        low_bits = checks.unchecked(Orbit, {"times": orbit.times, "states": orbit.states % 2})

        remove_data(left)
        plot.spacetime(low_bits, ax=left)
        # Given y, matplotlib need not search for a place.
        left.set_title(f"X under rule {driver} (grey is 1)", y=1)

        remove_data(right)
        plot.spacetime(orbit, colours="particles", ax=right)
        right.set_title("particles", y=1)
        right.label_outer()
        return Drawing(render(figure), _describe_driver(driver, length))

    controls = {
        "driver": whole_slider("driver", 30, 0, 255),
        "length": whole_slider("length", 101, 10, 200),
    }
    presets = {
        "Rule 90": {"driver": 90},
        "Rule 90 on 64 sites": {"driver": 90, "length": 64},
        "Rule 60": {"driver": 60},
        "Rule 184": {"driver": 184},
    }
    subject = "The driver's pattern beside a block of particles, with time running down"
    return Panel(subject, draw, controls, presets)
