"""The panels in which the reader finds D."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import plot, theory
from .._ensemble import Ensemble, ensemble
from .._gap import gaps
from .._pictures import DATA_COLOUR, MARK_COLOUR, blends, render
from ._controls import choice, slider, steps
from ._explore import cleared, new_figure
from ._panel import Drawing, Panel
from ._rings import middle

_DS = np.linspace(0.2, 0.45, 126)  # The range of D on offer.

# The runs, the theory as a function of D, and the sites that are worth showing.
Experiment = tuple[Ensemble, Callable[[Any], NDArray[np.float64]], slice]


def _fit(subject: str, simulate: Callable[..., Experiment], **controls: Any) -> Panel:
    """A profile against its theory, their difference, and the misfit at every D. D moves three lines only."""
    figure = new_figure()
    margins = {"left": 0.14, "right": 0.98, "bottom": 0.11, "top": 0.91, "wspace": 0.3, "hspace": 0.12}
    figure.subplot_mosaic("ac;bc", width_ratios=(2.3, 1), gridspec_kw=margins)
    canvas: Any = figure.canvas
    colours = blends(DATA_COLOUR, MARK_COLOUR, "black")

    @lru_cache(1)
    def prepare(**settings: Any) -> Callable[[float], Drawing]:
        result, predict, shown = simulate(**settings)
        density, (top, side, bottom) = result.density[0], cleared(figure)

        def rms(values: NDArray[np.float64]) -> Any:
            return np.sqrt(np.mean(values[..., shown] ** 2, axis=-1))

        plot.comparison(result, predict(1 / 4), ax=top).collections[0].remove()
        plot.residuals(result, predict(1 / 4), ax=bottom).collections[0].set_label(
            "noise: ± 2 standard errors"
        )
        errors = density - predict(_DS[:, None])
        reach = 1.1 * max(np.abs(errors).max(), 2 * result.stderr.max(), 1e-3)
        sites = np.arange(len(density))[shown]
        top.set(xlim=sites[[0, -1]], xlabel="", ylabel="density")
        top.label_outer()
        bottom.set(xlim=sites[[0, -1]], ylim=(-reach, reach))
        bottom.locator_params("y", nbins=4, steps=[1, 2, 5, 10])
        side.plot(_DS, rms(errors), color=DATA_COLOUR)
        side.axvline(1 / 4, color="0.4", linestyle="--", linewidth=1)
        side.set(
            xlim=_DS[[0, -1]],
            ylim=(0, 1.1 * rms(errors).max() + 1e-6),
            xlabel="D",
            ylabel="misfit: root mean square difference",
        )
        side.set_xticks([1 / 4, 0.3, 0.35, 0.4], ["1/4", "0.3", "", "0.4"])
        side.locator_params("y", nbins=4, steps=[1, 2, 5, 10])
        side.tick_params("y", labelrotation=90)
        curve, residual, (dot,) = top.lines[-1], bottom.lines[-1], side.plot([], [], "o", color=MARK_COLOUR)
        figure.legends.clear()
        figure.legend(handles=[*top.lines, *bottom.collections], loc="upper center", ncols=3, frameon=False)
        for line in (curve, residual, dot):
            line.set_animated(True)
        canvas.draw()
        background = canvas.copy_from_bbox(figure.bbox)

        def show(D: float) -> Drawing:
            expected = predict(D)
            curve.set_ydata(expected)
            residual.set_ydata(density - expected)
            dot.set_data([D], [rms(density - expected)])
            canvas.restore_region(background)
            for line in (curve, residual, dot):
                figure.draw_artist(line)
            return render(figure, like=colours), f"D = {D:.3f}, {gaps(result, expected)[0]}"

        return show

    controls["D"] = slider("theory's D", 0.25, _DS[0], _DS[-1], 0.001)
    subject += " against the heat equation, their difference, and the misfit against D"
    return Panel(subject, lambda D, **settings: prepare(**settings)(D), controls)


def bar() -> Panel:
    """The bar of Figure 3 against equation (10)."""

    def simulate(length: int, time: int, runs: int) -> Experiment:
        result = ensemble(np.zeros(length), [time], runs=runs, sources=0, sinks=-1, progress=False)
        return (
            result,
            lambda D: theory.bar(np.linspace(0, 1, length), time / (length - 1) ** 2, D),
            slice(None),
        )

    return _fit(
        "The bar's density",
        simulate,
        length=slider("length", 200, 10, 250),
        time=steps("time k", 10_000, 1, 100_000),
        runs=steps("runs", 5000, 10, 10_000),
    )


def block() -> Panel:
    """The block of Figure 4 against equation (11), taken with the block's true width."""
    length, centre = 300, 150

    def simulate(width: int, time: int, runs: int, driver: int | str) -> Experiment:
        result = ensemble(middle(length, width), [time], runs=runs, driver=driver, progress=False)
        x, t = (np.arange(length) - centre) / (width / 2), time / (width / 2) ** 2
        reach = min(centre, width // 2 + 3 + int(3 * time**0.5))  # Some four standard deviations of a walk.
        return result, lambda D: theory.block(x, t, D), slice(centre - reach, centre + reach + 1)

    return _fit(
        "The block's density",
        simulate,
        width=slider("width", 31, 1, 101, 2),
        time=steps("time k", 500, 1, 1000),
        runs=steps("runs", 10_000, 10, 50_000),
        driver=choice("driver", {"rule 30": 30, "ideal coins": "random"}),
    )
