"""The panels in which the reader finds D."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import chdtri

from .. import plot, theory
from .._ensemble import Ensemble, ensemble
from .._shared.colours import DATA_COLOUR, GUIDE_COLOUR, MARK_COLOUR, NOISE_COLOUR
from ._captions import describe_fitting, describe_misfit, note_on_length, own_verdict
from ._panel import (
    Drawing,
    Panel,
    blends,
    default_style,
    logarithmic_slider,
    menu,
    new_figure,
    real_slider,
    remove_data,
    render,
    whole_slider,
)
from ._rings import central_block

_PAPERS_D = 1 / 4
_TRUE_D = {30: 0.323, "random": _PAPERS_D}  # On a long line, for each driver. Notebook 5 measures both.
_EVERY_D = np.linspace(0.2, 0.45, 251)  # The values of D on offer.
_RISK = 0.001  # About how often chance alone takes the misfit of a true theory beyond the noise.
_MARGINS = {"left": 0.14, "right": 0.98, "bottom": 0.11, "top": 0.91, "wspace": 0.3, "hspace": 0.12}


@dataclass(frozen=True)
class _Experiment:
    """An ensemble at one time, and the theory for it."""

    result: Ensemble
    predict: Callable[[Any], NDArray[np.float64]]  # The theory's density for a D, or for a column of them.
    shown: slice  # The sites that are worth showing.
    driver: int | str = 30
    note: str = ""  # For the caption.

    def difference(self, D: Any) -> NDArray[np.float64]:
        return self.result.density[0] - self.predict(D)

    def misfit(self, difference: NDArray[np.float64]) -> Any:
        """The root mean square of a difference, over the sites that are shown."""
        return np.sqrt(np.mean(difference[..., self.shown] ** 2, axis=-1))

    def noise(self) -> float:
        """The largest misfit that chance can explain. It comes from the runs alone, and not from any D."""
        runs = self.result.runs
        variances = self.result.stderr[0, self.shown] ** 2 * runs / (runs - 1)  # Of each site's density.
        if not variances.any():  # All runs came out alike. We allow for one that does not.
            variances[0] = 1 / runs**2

        # If the theory is right, the squared misfit is a mean of squared errors. So we expect it to be:
        expected = variances.mean()

        # The more sites share in that mean, the less it scatters. A site with a small error counts for less
        # (Satterthwaite's formula). Neighbours that exchange have related errors, so two count as one.
        sites_that_count = variances.sum() ** 2 / np.sum(variances**2)
        freedom = max(1, sites_that_count / 2)

        # It scatters nearly by a χ² law with so many degrees of freedom, whose mean is `freedom`.
        seldom_exceeded = chdtri(freedom, _RISK)  # χ² is larger than this with the chance _RISK.
        return float(np.sqrt(expected * seldom_exceeded / freedom))


class _FitFigure:
    """Three plots: a profile against its theory, their difference, and the misfit at every D.

    D moves only two lines and a dot. Everything else is drawn once for each experiment, and kept as a
    background, so that the picture can follow a drag of D.
    """

    @default_style()
    def __init__(self, simulate: Callable[..., _Experiment]) -> None:
        self._simulate = simulate
        self._settings: dict[str, Any] | None = None  # Those for which the background was drawn.
        self._colours = blends(DATA_COLOUR, MARK_COLOUR, "black")
        self._figure = new_figure()
        self._canvas: Any = self._figure.canvas
        mosaic: Any = [["profile", "misfit"], ["difference", "misfit"]]
        self._axes = self._figure.subplot_mosaic(mosaic, width_ratios=(2.3, 1), gridspec_kw=_MARGINS)

    @default_style()
    def draw(self, D: float, **settings: Any) -> Drawing:
        if settings != self._settings:
            self._settings = None  # If the work is stopped half way, the background belongs to no settings.
            self._experiment = self._simulate(**settings)
            self._draw_background()
            self._settings = settings
        experiment = self._experiment

        expected = experiment.predict(D)
        difference = experiment.result.density[0] - expected
        self._theory_line.set_ydata(expected)
        self._difference_line.set_ydata(difference)
        misfit = experiment.misfit(difference)
        self._dot.set_data([D], [misfit])
        self._canvas.restore_region(self._background)
        for moving in (self._theory_line, self._difference_line, self._dot):
            self._figure.draw_artist(moving)

        verdict = describe_misfit(experiment.result.times[0], D, misfit, self._noise)
        caption = "\n".join([verdict, self._what_fits, experiment.note])
        return Drawing(render(self._figure, like=self._colours), caption.strip())

    def _draw_background(self) -> None:
        for ax in self._axes.values():
            remove_data(ax)
        sites = np.arange(self._experiment.result.counts.shape[1])[self._experiment.shown]
        site_range = (sites[0], sites[-1])
        differences = self._experiment.difference(_EVERY_D[:, None])  # [D, site]

        self._draw_profile(site_range)
        self._draw_difference(site_range, differences)
        self._draw_misfit(differences)
        self._figure.legends.clear()
        handles = [*self._axes["profile"].lines, *self._axes["difference"].collections]
        self._figure.legend(handles=handles, loc="upper center", ncols=3, frameon=False)

        for moving in (self._theory_line, self._difference_line, self._dot):
            moving.set_animated(True)  # The canvas then leaves it out.
        self._canvas.draw()
        self._background = self._canvas.copy_from_bbox(self._figure.bbox)

    def _draw_profile(self, site_range: tuple[int, int]) -> None:
        ax = self._axes["profile"]
        plot.comparison(self._experiment.result, self._experiment.predict(_PAPERS_D), ax=ax)
        ax.collections[0].remove()  # The band of noise is clearer in the plot below.
        ax.set(xlim=site_range, xlabel="", ylabel="density")
        ax.label_outer()
        self._theory_line = ax.lines[-1]

    def _draw_difference(self, site_range: tuple[int, int], differences: NDArray[np.float64]) -> None:
        ax = self._axes["difference"]
        result = self._experiment.result
        # The band holds still during a drag, so we take it from the theory with the true D.
        plot.residuals(result, self._experiment.predict(_TRUE_D[self._experiment.driver]), ax=ax)
        ax.collections[0].set_label("noise")
        # There is room for every D, so the axes hold still during a drag.
        shown = self._experiment.shown
        reach = 1.1 * max(np.abs(differences[:, shown]).max(), 2 * result.stderr[0, shown].max(), 1e-3)
        ax.set(xlim=site_range, ylim=(-reach, reach))
        ax.locator_params("y", nbins=4, steps=[1, 2, 5, 10])
        self._difference_line = ax.lines[-1]

    def _draw_misfit(self, differences: NDArray[np.float64]) -> None:
        ax = self._axes["misfit"]
        misfits = self._experiment.misfit(differences)
        self._noise = self._experiment.noise()
        fits = misfits <= self._noise
        is_flat = np.ptp(misfits) < self._noise
        best = None if is_flat else _EVERY_D[misfits.argmin()]
        self._what_fits = describe_fitting(_EVERY_D[fits], best, _TRUE_D[self._experiment.driver])
        top = 1.1 * max(misfits.max(), self._noise)
        ax.fill_between(_EVERY_D, 0, top, where=fits, color=DATA_COLOUR, alpha=0.15, linewidth=0)
        ax.fill_between(_EVERY_D, 0, self._noise, color=NOISE_COLOUR, linewidth=0)
        ax.plot(_EVERY_D, misfits, color=DATA_COLOUR)
        ax.axvline(_PAPERS_D, color=GUIDE_COLOUR, linestyle="--", linewidth=1)
        ax.set(xlim=(_EVERY_D[0], _EVERY_D[-1]), xlabel="D")
        ax.set(ylim=(0, top), ylabel="misfit: root mean square difference")
        ax.set_xticks([_PAPERS_D, 0.3, 0.35, 0.4], ["1/4", "0.3", "", "0.4"])
        ax.locator_params("y", nbins=4, steps=[1, 2, 5, 10])
        ax.tick_params("y", labelrotation=90)
        (self._dot,) = ax.plot([], [], "o", color=MARK_COLOUR)


def _fit_panel(subject: str, simulate: Callable[..., _Experiment], controls: dict[str, Any]) -> Panel:
    """A panel with these `controls` for `simulate`, and one more for the theory's D."""
    D = real_slider("theory's D", _PAPERS_D, _EVERY_D[0], _EVERY_D[-1], step=0.001, digits=3)
    subject += " against the heat equation, their difference, and the misfit against D"
    return Panel(subject, _FitFigure(simulate).draw, controls | {"D": D})


@own_verdict()
def _simulate_bar(length: int, time: int, runs: int) -> _Experiment:
    result = ensemble(np.zeros(length), [time], runs=runs, seed=0, sources=0, sinks=-1, progress=False)
    # Equation (10) measures distance in lengths of the bar, whose ends are length - 1 sites apart.
    x = np.linspace(0, 1, length)
    t = time / (length - 1) ** 2
    note = note_on_length("bar", length, time)
    return _Experiment(result, lambda D: theory.bar(x, t, D), shown=slice(None), note=note)


def bar() -> Panel:
    """Make a panel that compares the bar of Figure 3 with equation (10), for a D that you choose.

    The bar starts empty. Its first site is kept full, and its last site is kept empty. The panel plots the
    density against the theory, their difference, and the misfit at every D. The *misfit* is the root mean
    square of the difference. The caption says whether chance could explain it, and which values of D fit.

    Returns
    -------
    Panel
        The panel, which Jupyter displays when it is the last value of a cell. Its `controls` are "length"
        (in sites), "time" (in steps), "runs" and "D".

    Examples
    --------
    >>> import diffpaper as dp
    >>> panel = dp.widgets.bar()
    >>> panel.controls["D"].value = 0.323
    >>> "within noise" in str(panel)  # This holds the words under the picture.
    True
    """
    controls = {
        "length": whole_slider("length", 200, 10, 250),
        "time": logarithmic_slider("time k", 10_000, 1, 100_000),
        "runs": logarithmic_slider("runs", 5000, 10, 10_000),
    }
    return _fit_panel("The bar's density", _simulate_bar, controls)


def _simulate_block(width: int, time: int, runs: int, driver: int | str) -> _Experiment:
    length = 300
    centre = length // 2
    result = ensemble(central_block(length, width), [time], runs=runs, seed=0, driver=driver, progress=False)
    # Equation (11) measures distance in half-widths of the block.
    half_width = width / 2
    x = (np.arange(length) - centre) / half_width
    t = time / half_width**2
    spread = 3 + int(3 * time**0.5)  # Some four standard deviations of a walk.
    reach = min(centre, width // 2 + spread)
    shown = slice(centre - reach, centre + reach + 1)
    return _Experiment(result, lambda D: theory.block(x, t, D), shown, driver)


def block() -> Panel:
    """Make a panel that compares the block of Figure 4 with equation (11), for a D that you choose.

    A block of particles spreads on a ring of 300 sites, and the theory is given the block's true width. The
    panel plots the density against the theory, their difference, and the misfit at every D. The caption
    says whether chance could explain the misfit, and which values of D fit.

    Returns
    -------
    Panel
        The panel, which Jupyter displays when it is the last value of a cell. Its `controls` are "width"
        (in sites), "time" (in steps), "runs", "driver" (30, or "random" for ideal coins) and "D".

    Examples
    --------
    >>> import diffpaper as dp
    >>> panel = dp.widgets.block()
    >>> "larger than noise" in str(panel)  # This holds the words under the picture.
    True
    """
    controls = {
        "width": whole_slider("width", 31, 1, 101, step=2),
        "time": logarithmic_slider("time k", 500, 1, 1000),
        "runs": logarithmic_slider("runs", 10_000, 10, 50_000),
        "driver": menu("driver", {"rule 30": 30, "ideal coins": "random"}),
    }
    return _fit_panel("The block's density", _simulate_block, controls)
