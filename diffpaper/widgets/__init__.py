"""The notebooks' live controls. Each function returns a panel for Jupyter to display."""

import tempfile
from collections.abc import Callable
from functools import lru_cache
from pathlib import Path
from typing import Any

import ipywidgets as w
import numpy as np
from numpy.typing import NDArray

from .. import plot, theory
from .._ensemble import Ensemble, ensemble
from .._evolve import Orbit, evolve, initial_state
from .._files import DATA
from .._files.patterns import ca_letters, load_within
from .._gap import gaps
from .._pictures import MARK_COLOUR, Colours, figure_png, png
from .._rule import moves
from .._walkers import diffusion_coefficient
from ._lettering import lettering
from ._panel import HEIGHT, Panel, choice, cleared, new_figure, slider, steps
from ._player import Player

__all__ = ["bar", "block", "drivers", "letters", "patterns", "play", "upload"]

_Drawing = tuple[bytes, str]


def _middle(length: int, width: int) -> NDArray[np.bool_]:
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

    @lru_cache(1)
    def simulate(length: int, time: int, start: str, density: float, seed: int) -> Orbit:
        particles = _middle(length, 0 if start == "none" else round(density * length))
        if start == "random":
            particles = particles[np.argsort(np.random.PCG64(seed).random_raw(length))]
        return evolve(initial_state(particles, seed=seed), time, progress=False)

    def draw(stride: int, colours: Colours, follow: bool, **settings: Any) -> _Drawing:
        orbit = simulate(**settings)
        shown = Orbit(orbit.times[::stride], orbit.states[::stride])
        ax = plot.spacetime(shown, colours=colours, ax=cleared(figure)[0])
        length, sites = orbit.states.shape[1], np.flatnonzero(orbit.states[0] > 1)
        words = f"{len(sites)} particles on {length} sites."
        if follow and len(sites):
            path = _path(orbit, sites[len(sites) // 2])[::stride]
            cut = np.flatnonzero(np.abs(np.diff(path)) > length / 2) + 1  # Lift the pen where it wraps round.
            line = np.insert([path, np.arange(len(path), dtype=float)], cut, np.nan, axis=1)
            ax.plot(*line, ".-", color=MARK_COLOUR, linewidth=2, markersize=3, scalex=False, scaley=False)
            words += f" The orange one goes from site {path[0]} to site {path[-1]}."
        elif follow:
            words += " There is none to follow."
        return figure_png(figure), words

    return Panel(
        "patterns",
        draw,
        length=slider("length", 50, 10, 300),
        time=steps("steps", 50, 20, 2000),
        stride=slider("stride", 1, 1, 20),
        start=choice("start", {"scattered particles": "random", "a block": "block", "no particles": "none"}),
        density=slider("density", 0.3, 0, 1, 0.05),
        seed=slider("seed", 0, 0, 99),
        colours=choice("colours", {"all four states": "states", "particles only": "particles"}),
        follow=w.Checkbox(description="follow one particle"),
    )


def _experiment(
    name: str, simulate: Callable[..., Ensemble], predict: Callable[..., NDArray[Any]], **controls: Any
) -> Panel:
    """A profile against its theory, over the residual. D belongs to the theory alone."""
    figure, simulate = new_figure(2, height_ratios=(2, 1)), lru_cache(1)(simulate)

    def draw(D: float, **settings: Any) -> _Drawing:
        result, curve = simulate(**settings), predict(D, **settings)
        top, bottom = cleared(figure)
        plot.comparison(result, curve, label=f"theory, D = {D:.3f}", ax=top).set_xlabel("")
        top.legend(loc="lower center", bbox_to_anchor=(0.48, 1), ncols=3, frameon=False, fontsize=9)
        plot.residuals(result, curve, ax=bottom)
        return figure_png(figure), f"{gaps(result, curve)[0]}."

    return Panel(name, draw, **controls, D=slider("theory's D", 0.25, 0.1, 0.5, 0.001))


def bar() -> Panel:
    """The bar of Figure 3 against equation (10)."""

    def simulate(length: int, time: int, runs: int) -> Ensemble:
        return ensemble(np.zeros(length), [time], runs=runs, sources=0, sinks=-1, progress=False)

    def predict(D: float, length: int, time: int, **_: Any) -> NDArray[Any]:
        return theory.bar(np.linspace(0, 1, length), time / (length - 1) ** 2, D)

    return _experiment(
        "bar",
        simulate,
        predict,
        length=slider("length", 100, 10, 150),
        time=steps("time k", 1000, 1, 100_000),
        runs=steps("runs", 10_000, 10, 10_000),
    )


def block() -> Panel:
    """The block of Figure 4 against equation (11), taken with the block's true width."""
    length = 300

    def simulate(width: int, time: int, runs: int, driver: int | str) -> Ensemble:
        return ensemble(_middle(length, width), [time], runs=runs, driver=driver, progress=False)

    def predict(D: float, width: int, time: int, **_: Any) -> NDArray[Any]:
        return theory.block((np.arange(length) - length // 2) / (width / 2), time / (width / 2) ** 2, D)

    return _experiment(
        "block",
        simulate,
        predict,
        width=slider("width", 31, 1, 101, 2),
        time=steps("time k", 50, 1, 1000),
        runs=steps("runs", 10_000, 10, 50_000),
        driver=choice("driver", {"rule 30": 30, "ideal coins": "random"}),
    )


def drivers() -> Panel:
    """Any elementary rule behind X: its pattern, what it does to a block, and its D."""
    figure = new_figure(1, 2, wspace=0.1)

    @lru_cache(1)
    def measure(driver: int) -> str:
        early, late = (
            diffusion_coefficient(steps=k, driver=driver, size=4099, runs=8, progress=False)
            for k in (100, 1000)
        )
        return f"On a large ring:\n{early} at k = 100\n{late} at k = 1000"

    def draw(driver: int, length: int) -> _Drawing:
        orbit = evolve(initial_state(_middle(length, length // 5)), 2 * length, driver=driver, progress=False)
        left, right = cleared(figure)
        low_bits = Orbit(orbit.times, orbit.states & np.uint8(1))
        plot.spacetime(low_bits, ax=left).set_title(f"X under rule {driver}", y=1)
        plot.spacetime(orbit, colours="particles", ax=right).set_title("particles", y=1)
        right.label_outer()
        return figure_png(figure), measure(driver)

    return Panel("drivers", draw, driver=slider("driver", 30, 0, 255), length=slider("length", 101, 10, 200))


def play(orbit: Orbit) -> Panel:
    """Play, pause and scrub through any orbit."""
    return Player("play", len(orbit.times), lambda: (orbit, ""))


def letters() -> Panel:
    """Figure 5 in motion, with the reader's own text."""
    last, every = 4000, 20

    def simulate(text: str, size: int, seed: int) -> tuple[Orbit, str]:
        particles, note = (ca_letters(size=size), "") if text == "CA" else lettering(text, size)
        return evolve(initial_state(particles, seed=seed), last, every=every, progress=False), note

    return Player(
        "letters",
        last // every + 1,
        simulate,
        text=w.Text("CA", description="text"),
        size=w.SelectionSlider(
            options=[50, 100, 125, 250, 500], value=250, description="size", continuous_update=False
        ),
        seed=slider("seed", 0, 0, 99),
    )


class _Upload(Panel):
    def __init__(self) -> None:
        super().__init__(
            "upload",
            self._preview,
            file=w.FileUpload(description="Upload a pattern"),
            size=slider("at most", 200, 20, 500, 10),
            invert=w.Checkbox(description="invert"),
        )

    @property
    def name(self) -> str:
        """The chosen file's name, without any folder."""
        files = self.controls["file"].value
        return Path(files[0]["name"]).name if files else "fish.png"

    @property
    def particles(self) -> NDArray[np.bool_]:
        """The chosen pattern. Raises what the caption says, if it cannot be read."""
        if self.error:
            raise self.error
        return self._particles

    def _preview(self, file: Any, size: int, invert: bool) -> _Drawing:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, self.name)
            path.write_bytes(file[0]["content"] if file else (DATA / self.name).read_bytes())
            particles = load_within(path, invert, size)
        self._particles, shape = particles, "×".join(map(str, particles.shape))
        return png(
            initial_state(particles), "particles", HEIGHT
        ), f"{self.name}: {particles.sum()} particles on {shape} sites."


def upload() -> Panel:
    """Choose a file, or keep the sample. The panel has the `particles` and `name` of the pattern shown."""
    return _Upload()
