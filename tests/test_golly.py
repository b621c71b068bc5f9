import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import diffpaper as dp
from diffpaper._shared.paths import DATA
from tests.bgolly import torus
from tests.support import need, random_states, seeded


def bgolly(folder, y, steps):
    need("bgolly")
    return torus(y, steps, folder)()


@pytest.mark.slow
@pytest.mark.parametrize(
    "y",
    [dp.initial_state(dp.ca_letters(), seed=0), random_states((37, 52)), random_states((40, 33))],
    ids=np.shape,
)
def test_golly_runs_the_same_orbit(tmp_path, y):
    assert (dp.golly.read_rle(bgolly(tmp_path, y, 300)) == dp.evolve(y, 300, every=300).states[-1]).all()


def test_a_file_that_bgolly_cropped_is_not_guessed_at(tmp_path):
    with pytest.raises(ValueError, match="does not hold its position"):
        dp.golly.read_rle(bgolly(tmp_path, np.pad(random_states((4, 4)), ((9, 20), (15, 8))), 1))


def test_the_shipped_rule_is_current_and_small(tmp_path):
    dp.golly.write_rule(tmp_path / "rule")
    text = (tmp_path / "rule").read_text()
    assert text == (DATA / "Diffusion2D.rule").read_text()
    assert sum(line[1:2] == "," for line in text.splitlines()) <= 94
    assert text.count("\nvar ") <= 31
    colours = np.array(text.split("@COLORS")[1].split(), int).reshape(8, 4)[:, 1:]
    assert (np.ptp(colours[:4], axis=1) == 0).all() and (colours[4:].argmax(axis=1) == 2).all()


@seeded
@given(st.integers(3, 90), st.integers(3, 90), st.sampled_from([0, 0.01, 0.5, 1]), st.integers(0, 2**32))
@pytest.mark.filterwarnings("ignore:y holds only 0 and 1")
def test_round_trip(tmp_path_factory, height, width, fill, seed):
    path = tmp_path_factory.getbasetemp() / "trip.rle"
    y = random_states((height, width), seed) * (np.random.default_rng(seed).random((height, width)) < fill)
    dp.golly.write_rle(path, y)
    assert np.array_equal(dp.golly.read_rle(path), y)
    assert max(map(len, path.read_text().splitlines())) <= 70


def test_a_cropped_file_with_its_position(tmp_path):
    """The top left cell of a 5×4 grid is at (-2, -2), says Golly's help on bounded grids."""
    path = tmp_path / "a.rle"
    path.write_text("#CXRLE Pos=1,-1 Gen=7\nx = 2, y = 2, rule = Diffusion2D:T5,4\nG$.A!")
    assert dp.golly.read_rle(path).tolist() == [[0] * 5, [0, 0, 0, 7, 0], [0, 0, 0, 0, 1], [0] * 5]
    assert np.argwhere(dp.load_pattern(path)).tolist() == [[1, 3]]


@pytest.mark.parametrize(("side", "corner"), [(1, 4), (2, 3), (3, 3)])
def test_another_rule_without_a_position_is_centred(tmp_path, side, corner):
    path = tmp_path / "a.rle"
    path.write_text(f"x = {side}, y = {side}, rule = B3/S23:T8,8\no!")
    assert np.argwhere(dp.golly.read_rle(path)).tolist() == [[corner, corner]]


def test_only_2d_is_written(tmp_path):
    with pytest.raises(ValueError, match="2D"):
        dp.golly.write_rle(tmp_path / "a.rle", [0, 1, 2])
    assert not list(tmp_path.iterdir())


def test_a_pattern_in_place_of_states_warns(tmp_path):
    with pytest.warns(UserWarning, match="initial_state"):
        dp.golly.write_rle(tmp_path / "a.rle", dp.ca_letters())
