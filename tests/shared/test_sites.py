"""The ways to name sources and sinks."""

import numpy as np
import pytest

import diffpaper as dp

pytestmark = pytest.mark.filterwarnings("error")


def pinned(sources, shape=(8, 9)):
    return np.argwhere(dp.theory.mean_field(np.zeros(shape), [0], sources=sources)[0]).tolist()


@pytest.mark.parametrize(
    "sources",
    [
        [(5, 7), (2, 3)],
        [[5, -2], [2.0, 3]],
        {(5, 7), (2, 3)},
        np.array([(5, 7), (2, 3)]),
        (np.array([5, 2]), np.array([7, 3])),  # As np.nonzero returns.
    ],
)
def test_two_sites(sources):
    assert pinned(sources) == [[2, 3], [5, 7]]


@pytest.mark.parametrize("nothing", [(), [], set(), range(0), np.array([]), ((), ()), np.nonzero([[0]])])
def test_no_sites(nothing):
    assert pinned(nothing) == []
    orbit = dp.evolve(dp.initial_state(np.eye(5), seed=0), 0, sources=(0, 1), sinks=(0, 0))
    later = dp.evolve(orbit, 0, sources=nothing, sinks=nothing)
    assert later.sources is later.sinks is None and np.array_equal(later.states, orbit.states)


def test_other_lists_of_sites():
    assert pinned([(5, 7)]) == pinned((5, 7)) == [[5, 7]]
    assert pinned([(0, 1), (1, 0), (1, 1)]) == [[0, 1], [1, 0], [1, 1]]
    assert pinned([(0, 1, 2), (2, 2, 0)], (3, 3, 3)) == [[0, 1, 2], [2, 2, 0]]
    assert pinned(np.argwhere([0, 0, 1, 0, 1]), (5,)) == [[2], [4]]


def test_a_tuple_of_sites_is_an_index_and_warns():
    with pytest.warns(UserWarning, match=r"sources=\[\(5, 7\), \(2, 3\)\]") as caught:
        assert pinned(((5, 7), (2, 3))) == [[5, 2], [7, 3]]
    assert [warning.filename for warning in caught] == [__file__]


def test_a_flat_list_is_whole_rows_and_warns():
    with pytest.warns(UserWarning, match=r"2 whole rows.*sources=\[\(5, 7\)\].*np.s_\[\[5, 7\], :\]"):
        rows = pinned([5, 7])
    assert rows == pinned(np.s_[[5, 7], :]) == [[row, column] for row in (5, 7) for column in range(9)]


@pytest.mark.parametrize("sources", [[2, 3, 4], 5, ([1, 2, 3], [4, 5, 6]), np.s_[:, 0]])
def test_an_index_that_cannot_be_meant_as_sites_is_silent(sources):
    expected = np.zeros((8, 9))
    expected[sources] = 1
    assert pinned(sources) == np.argwhere(expected).tolist()


@pytest.mark.parametrize("sources", [[(5, 9)], [(1, 2, 3)], np.eye(8, 2), ((1, 2), (3, 4), (5, 6))])
def test_refused(sources):
    with pytest.raises(ValueError, match=r"sources must be a list of sites such as \[\(0, 1\)"):
        pinned(sources)
