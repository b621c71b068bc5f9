"""The panels of patterns and of drivers."""

import numpy as np
import pytest

import diffpaper as dp
from diffpaper import widgets
from diffpaper._shared.colours import palette
from diffpaper.widgets._rings import _describe_driver
from tests.widgets.support import caption, press


def test_the_orange_path_is_that_of_the_particle(figures):
    panel = widgets.patterns()
    panel._set({"length": 10, "density": 0.1, "time": 200, "stride": 2, "seed": 4, "follow": True})
    (ax,) = figures[-1].axes
    is_particle = ax.images[0].get_array().mean(axis=2) < 128
    rows, sites = np.nonzero(is_particle)
    x, y = ax.lines[0].get_data()
    pen_is_down = ~np.isnan(x)
    assert x[pen_is_down].tolist() == sites.tolist()
    assert y[pen_is_down].tolist() == rows.tolist() == list(range(101))
    assert not pen_is_down.all()  # The particle went round the ring,
    assert np.nanmax(np.abs(np.diff(x))) <= 2  # and no line crosses the picture.
    assert caption(panel).startswith(
        f"The ring has 1 particle on 10 sites. The orange particle goes from site {sites[0]} "
        f"to site {sites[-1]}.\nA ring of 10 sites is too short for rule 30"
    )


def test_the_patterns_show_the_run_for_their_controls(figures):
    def picture(**settings):
        panel._set(settings)
        return figures[-1].axes[0].images[0].get_array()

    panel = widgets.patterns()
    orbit = dp.evolve(dp.initial_state(abs(np.arange(45) - 22) <= 4, seed=7), 100, every=4)
    shown = picture(length=45, time=100, stride=4, start="block", seed=7)
    assert np.array_equal(shown, palette(1, "states")[orbit.states])
    assert np.array_equal(picture(colours="particles")[..., 0] < 255, orbit.particles)
    assert np.sum(picture(start="random", density=0.6)[0, :, 0] < 255) == 27


def test_the_presets_of_patterns_do_not_depend_on_what_came_before():
    panel = widgets.patterns()
    assert panel.controls["stride"].description == "steps per row"
    press(panel, "One particle in a crowd")
    assert "45 particles on 50 sites. The orange particle" in caption(panel)
    assert not panel.controls["density"].disabled
    press(panel, "A block dissolves")
    assert caption(panel) == "The ring has 10 particles on 50 sites."
    assert panel.controls["density"].disabled
    panel._set({"start": "none", "follow": True})
    assert caption(panel) == "The ring has no particles on 50 sites. So there is no particle to follow."


@pytest.mark.parametrize(
    ("driver", "length", "verdict"),
    [
        (30, 101, None),
        (30, 10, "On a ring of 10 sites"),
        (90, 37, None),
        (90, 14, "On a ring of 14 sites"),
        (90, 128, "On a ring of 128 sites"),
        (60, 101, None),
        (184, 101, "on a large ring"),
    ],
)
def test_the_drivers_panel_says_where_particles_fly_or_freeze(driver, length, verdict):
    panel = widgets.drivers()
    panel._set({"driver": driver, "length": length})
    _, _, said = caption(panel).partition("This is not diffusion.")
    assert verdict in said if verdict else not said
    assert "too short" not in caption(panel) and "Warning" not in caption(panel)


@pytest.mark.parametrize("length", [101, 199])
@pytest.mark.parametrize(("driver", "settles"), [(110, False), (62, False), (41, False), (45, True)])
def test_a_D_that_does_not_settle_is_not_blamed_on_the_ring(driver, length, settles):
    words = _describe_driver(driver, length)
    assert ("does not settle" not in words) == settles and "On a ring of" not in words


@pytest.mark.parametrize(("driver", "length"), [(150, 10), (150, 128), (15, 101), (15, 109), (30, 20)])
def test_a_ring_whose_D_is_not_the_large_rings_gets_a_note(driver, length):
    _, _, note = _describe_driver(driver, length).split("\n")
    assert f"{length} sites" in note and "another length" not in note


@pytest.mark.parametrize("length", [50, 101, 200])
def test_rule_30_gets_no_note_on_a_long_ring(length):
    assert len(_describe_driver(30, length).split("\n")) == 2


def test_the_drivers_panel_draws_and_measures_the_chosen_rule(figures):
    panel = widgets.drivers()
    panel._set({"driver": 90, "length": 41})
    left, right = figures[-1].axes
    x = left.images[0].get_array()[..., 0] < 255
    assert x.any()
    assert np.array_equal(x[1:], np.roll(x[:-1], 1, axis=1) ^ np.roll(x[:-1], -1, axis=1))
    particles = right.images[0].get_array()[..., 0] < 255
    assert np.flatnonzero(particles[0]).tolist() == list(range(17, 25))

    early = dp.diffusion_coefficient(steps=100, driver=90, size=4099, runs=8, seed=0)
    here = dp.diffusion_coefficient(steps=1000, driver=90, size=41, runs=64, seed=0)
    assert f"On a large ring, D is {early.value:.4f} ± {early.stderr:.4f} after 100 steps" in caption(panel)
    assert f"On this ring, D is {here.value:.4f} ± {here.stderr:.4f} after 1000 steps" in caption(panel)
