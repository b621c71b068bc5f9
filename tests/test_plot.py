import io

import numpy as np
import pytest
from matplotlib.figure import Figure
from PIL import Image

import diffpaper as dp
from tests.support import random_states


@pytest.fixture
def ax():
    return Figure().subplots()


def test_spacetime_shows_particles_dark_with_time_running_down(ax):
    orbit = dp.evolve(random_states((30,)), 300, every=10)
    assert dp.plot.spacetime(orbit, ax=ax) is ax
    assert ((ax.images[0].get_array().mean(axis=2) < 128) == orbit.particles).all()
    assert ax.yaxis_inverted() and ax.yaxis.get_major_formatter()(20) == "200"


def test_residuals_are_density_less_theory(ax):
    result = dp.Ensemble(np.array([1]), 4, np.array([[1, 2, 4]]))
    assert dp.plot.residuals(result, [0, 0.5, 0.5], ax=ax).lines[-1].get_ydata().tolist() == [0.25, 0, 0.5]


@pytest.mark.parametrize("shape", [(9,), (5, 7), (3, 4, 5)])
def test_results_display_in_jupyter(shape):
    y = random_states(shape)
    for result in (dp.evolve(y, 20), dp.ensemble(y % 2, [9, 0, 9], runs=10)):
        assert Image.open(io.BytesIO(result._repr_png_())).convert("L").getextrema() == (0, 255)
        assert len(repr(result)) < 80


def test_wrong_arguments_are_named(ax):
    with pytest.raises(ValueError, match="orbit must be of a 1D lattice"):
        dp.plot.spacetime(dp.evolve(random_states((4, 4)), 1), ax=ax)
    with pytest.raises(ValueError, match="colours"):
        dp.plot.snapshot(dp.evolve(random_states((4, 4)), 1), colours="red", ax=ax)
