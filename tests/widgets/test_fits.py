"""The bar and the block."""

import re

import numpy as np
import pytest
from scipy.stats import binom, chi2, norm

import diffpaper as dp
from diffpaper import widgets
from diffpaper._shared.paths import NOTEBOOKS
from diffpaper.widgets import _fits
from tests.support import RISK
from tests.widgets.support import caption, encoded_picture


@pytest.mark.parametrize("make", [widgets.bar, widgets.block])
def test_the_defaults_find_d_on_axes_that_hold_still(make, figures):
    panel = make()
    verdicts = []
    limits = set()
    at_first = encoded_picture(panel)
    for D in (0.29, 0.32, 0.323, 0.37):
        panel.controls["D"].value = D
        verdicts += re.findall("within noise|larger than noise", caption(panel))
        limits.add(tuple(ax.get_xlim() + ax.get_ylim() for ax in figures[-1].axes))
    assert verdicts == ["larger than noise", "within noise", "within noise", "larger than noise"]
    assert len(limits) == 1
    panel.controls["D"].value = 0.25
    assert encoded_picture(panel) == at_first  # The moving lines leave no trail.


def test_a_short_bar_shows_its_numbers_and_says_that_it_is_short(figures):
    panel = widgets.bar()
    assert "too short" not in caption(panel)
    panel._set({"length": 21, "time": 100, "runs": 500, "D": 0.4})
    assert "A bar of 21 sites is too short for rule 30" in caption(panel)

    result = dp.ensemble(np.zeros(21), [100], runs=500, sources=0, sinks=20, seed=0)
    expected = dp.theory.bar(np.arange(21) / 20, 100 / 20**2, 0.4)
    difference = result.density[0] - expected
    lines = {ax.get_ylabel().split()[0]: ax.lines[-1] for ax in figures[-1].axes}
    assert lines["density"].get_ydata() == pytest.approx(expected)
    assert lines["automaton"].get_ydata() == pytest.approx(difference)
    assert lines["misfit:"].get_xydata()[0] == pytest.approx([0.4, np.sqrt(np.mean(difference**2))])
    valley = lines["misfit:"].axes.lines[0]
    assert np.interp(0.4, *valley.get_data()) == pytest.approx(np.sqrt(np.mean(difference**2)))
    assert f"the misfit is {np.sqrt(np.mean(difference**2)):.3g}." in caption(panel)


def test_the_block_shows_the_runs_and_the_theory_for_its_controls(figures):
    panel = widgets.block()
    panel._set({"width": 11, "time": 20, "runs": 200, "driver": "random", "D": 0.4})
    offset = np.arange(300) - 150
    density = dp.ensemble(abs(offset) <= 5, [20], runs=200, driver="random", seed=0).density[0]
    spread = np.sqrt(2 * 0.4 * 20)
    expected = norm.cdf(offset + 5.5, scale=spread) - norm.cdf(offset - 5.5, scale=spread)
    axes = {ax.get_ylabel().split()[0]: ax for ax in figures[-1].axes}
    dots, theory = axes["density"].lines
    assert np.array_equal(dots.get_ydata(), density)
    assert theory.get_ydata() == pytest.approx(expected)
    assert axes["automaton"].lines[-1].get_ydata() == pytest.approx(density - expected)


def test_sites_that_are_not_shown_do_not_scale_the_difference(figures):
    counts = np.array([[100, 50, 50, 50]])
    experiment = _fits._Experiment(
        dp.Ensemble(np.array([1]), 100, counts),
        lambda D: np.zeros(4) + 0 * D + [0, 0.5, 0.5, 0.3],
        slice(1, 4),
    )
    _fits._FitFigure(lambda: experiment).draw(D=0.25)
    (ax,) = (ax for ax in figures[-1].axes if ax.get_ylabel().startswith("automaton"))
    assert ax.get_ylim() == pytest.approx((-0.22, 0.22))


def test_the_limit_for_noise_on_sites_that_are_all_alike():
    """100 sites count as 50 independent ones, and chance passes the limit one time in a thousand."""
    result = dp.Ensemble(np.array([1]), 400, np.full((1, 100), 200))
    limit = _fits._Experiment(result, lambda _: 0.5, shown=slice(None)).noise()
    assert limit == pytest.approx(np.sqrt(0.25 / 399 * chi2.isf(0.001, 50) / 50))


def fitting_range(panel):
    return [float(number) for number in re.search(r"Every D from (\S+) to (\S+) ", caption(panel)).groups()]


@pytest.mark.parametrize("make", [widgets.bar, widgets.block])
def test_the_verdict_can_be_read_from_the_picture_and_its_limit_holds_still(make, figures):
    panel = make()
    low, high = fitting_range(panel)
    limits = set()
    for D in (0.2, low - 0.001, low, high, high + 0.001, 0.45):
        panel.controls["D"].value = D
        (ax,) = (ax for ax in figures[-1].axes if ax.get_xlabel() == "D")
        strip, band = (area.get_paths()[0].get_extents() for area in ax.collections)
        dot_is_in_the_band = ax.lines[-1].get_ydata()[0] <= band.y1
        assert ("within noise" in caption(panel)) == dot_is_in_the_band == (low <= D <= high)
        assert [strip.x0, strip.x1] == pytest.approx([low, high])
        limits.add(re.search(r"up to (\S+),", caption(panel))[1])
    assert [float(limit) for limit in limits] == [pytest.approx(band.y1, rel=0.01)]


def test_in_the_steady_state_every_d_fits():
    panel = widgets.bar()
    panel.controls["time"].value = 100_000
    assert fitting_range(panel) == [0.2, 0.45]


@pytest.mark.slow
@pytest.mark.parametrize(("width", "time", "runs"), [(1, 1, 100), (31, 2, 10), (1, 50, 1000), (31, 200, 100)])
def test_chance_seldom_takes_a_true_theory_beyond_the_noise(width, time, runs):
    block = abs(np.arange(101) - 50) <= width // 2
    truth = dp.theory.mean_field(block, [time])[0]
    beyond = 0
    for seed in range(500):
        result = dp.ensemble(block, [time], runs=runs, seed=seed, driver="random")
        experiment = _fits._Experiment(result, lambda _: truth, shown=slice(None))
        beyond += experiment.misfit(experiment.difference(None)) > experiment.noise()
    assert beyond <= binom.isf(RISK, 500, _fits._RISK)


def test_work_that_was_stopped_half_way_leaves_nothing_behind(monkeypatch):
    def stop(*_, **__):
        raise KeyboardInterrupt

    panel = widgets.bar()
    at_first = encoded_picture(panel)
    with monkeypatch.context() as patch:
        patch.setattr(_fits.plot, "residuals", stop)
        with pytest.raises(KeyboardInterrupt):
            panel.controls["runs"].value = 10
    panel.controls["runs"].value = 5000
    assert encoded_picture(panel) == at_first


def test_a_flat_misfit_has_no_best_D():
    panel = dp.widgets.bar()
    panel._set({"length": 10, "time": 100_000})
    assert "hardly depends on D" in caption(panel) and "0.200" not in caption(panel)


@pytest.mark.parametrize("settings", [{"runs": 50_000}, {"time": 50}], ids=str)
def test_if_no_D_fits_the_caption_names_the_best(settings):
    panel = dp.widgets.block()
    panel._set(settings)
    best = float(re.search(r"No D .* The best on the slider is D = ([\d.]+),.*Notebook 5", caption(panel))[1])
    misfits = []
    for D in (best - 0.005, best, best + 0.005):
        panel.controls["D"].value = D
        misfits.append(float(re.search(r"the misfit is (\d\.\d+)", caption(panel))[1]))
    assert np.argmin(misfits) == 1


@pytest.mark.parametrize(
    ("make", "settings", "has_note"),
    [
        (dp.widgets.bar, {"length": 50, "time": 1000}, True),
        (dp.widgets.bar, {}, False),
        (dp.widgets.bar, {"runs": 200}, False),
        (dp.widgets.block, {}, False),
        (dp.widgets.block, {"driver": "random"}, False),
    ],
)
def test_a_strip_that_misses_the_D_of_a_long_line_gets_a_note(make, settings, has_note):
    panel = make()
    panel._set(settings)
    assert ("not the D of a long line" in caption(panel)) == has_note
    low, high = fitting_range(panel)
    measured = dp.diffusion_coefficient(driver=settings.get("driver", 30), seed=0)
    assert (low <= measured <= high) != has_note


def test_the_section_that_the_captions_name_exists():
    assert "## What the measured $D$ explains" in (NOTEBOOKS / "05_beyond_the_paper.ipynb").read_text("utf-8")
