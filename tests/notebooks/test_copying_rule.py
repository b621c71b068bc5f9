"""The three-state rule of notebook 7 that copies its particles, tested on all the starts of small rings."""

from itertools import product

import numba
import numpy as np
import pytest

import diffpaper as dp
from tests.notebooks.test_figures import figures_of
from tests.notebooks.test_open_questions import definitions
from tests.support import assert_binomial

# The next state for (left, centre, right) = 000, 001, ... 222.
TABLE = np.array(list("012100200100011022200011022"), np.uint8).reshape(3, 3, 3)


@pytest.fixture(scope="module")
def step():
    return definitions("07_three_states").copying_step


def all_starts(has_particle):
    """The states `[site, case]` for every choice of the blanks."""
    coins = np.array(list(product((0, 1), repeat=len(has_particle))), np.uint8).T
    return coins * (1 + np.array(has_particle, np.uint8))[:, np.newaxis]


def test_the_rule_is_its_table(step):
    cases = np.indices((3, 3, 3), np.uint8).reshape(3, 27)
    assert np.array_equal(step(cases)[1], TABLE.ravel())


@pytest.mark.parametrize("sites", [11, 12, 13, 14])
@pytest.mark.parametrize("particles", [[0], [0, 1, 2], [0, 2, 3, 7]], ids=str)
def test_copies_obey_equation_6_until_the_coins_run_out(step, sites, particles):
    has_particle = np.isin(np.arange(sites), particles)
    states = all_starts(has_particle)
    rho = has_particle.astype(float)  # All these fractions have a power of two below, so nothing is rounded.
    agrees = []
    for _ in range((sites - 1) // 2 + 1):
        states = step(states)
        rho = np.roll(rho, 1) / 4 + rho / 2 + np.roll(rho, -1) / 4
        agrees.append(np.array_equal(2 * (states == 2).mean(axis=1), rho))
    assert agrees == [True] * ((sites - 1) // 2) + [False]


def test_a_block_stays_whole_while_its_number_changes(step):
    states = all_starts(np.arange(11) < 4)
    first_number = (states == 2).sum(axis=0)
    for _ in range(8):
        states = step(states)
        for ring in states.T:
            kinds = ring[ring > 0]
            assert np.count_nonzero(kinds != np.roll(kinds, 1)) <= 2  # A block has two edges.
    change = (states == 2).sum(axis=0) - first_number
    assert change.min() < 0 < change.max()


def test_no_copy_passes_another():
    """Two neighbours read four sites. A particle and an empty site never change places."""
    for row in product(range(3), repeat=4):
        if {row[1], row[2]} == {1, 2}:
            assert (TABLE[row[:3]], TABLE[row[1:]]) != (row[2], row[1])


@pytest.mark.slow
def test_a_copied_block_often_vanishes(step):
    runs = 10_000
    is_block = abs(np.arange(300) - 150) <= 15
    states = np.random.default_rng(0).integers(2, size=(300, runs), dtype=np.uint8)
    states[is_block] *= 2
    for _ in range(1000):
        states = step(states)
    gone = np.mean(~(states == 2).any(axis=0))
    assert gone == pytest.approx(1 / 3, abs=5 * np.sqrt(2 / 9 / runs))


@numba.njit
def count_on_the_bar(starts, steps):
    """The particles on each site, summed over the runs. An end that is not blank is made full, or empty."""
    counts = np.zeros(starts.shape[1])
    for start in starts:
        row = start.copy()
        for _ in range(steps):
            row[0], row[-1] = 2 * (row[0] > 0), row[-1] > 0
            first, left = row[0], row[-1]
            for site in range(len(row) - 1):
                left, row[site] = row[site], TABLE[left, row[site], row[site + 1]]
            row[-1] = TABLE[left, row[-1], first]
        row[0], row[-1] = 2 * (row[0] > 0), row[-1] > 0
        counts += row == 2
    return counts


@pytest.mark.slow
@pytest.mark.parametrize("sites", [99, 100, 101])
def test_copies_fail_on_the_bar_where_the_blanks_repeat(step, sites):
    runs, steps = 4000, 10_000
    starts = np.random.default_rng(0).integers(2, size=(runs, sites), dtype=np.uint8)
    counts = count_on_the_bar(starts, steps)
    expected = dp.theory.mean_field(np.zeros(sites), [steps], sources=0, sinks=-1)[0]

    states = starts[:50].T
    times_of_return = []
    for k in range(1, steps + 1):
        states = step(states)
        if np.array_equal(states > 0, starts[:50].T > 0):
            times_of_return.append(k)

    if sites == 100:
        gap = abs(2 * counts / runs - expected).max()
        error = 1 / np.sqrt(runs)  # At most, for twice a chance.
        assert gap > 6 * error and gap == pytest.approx(0.13, abs=5 * error)
        assert times_of_return[0] == 4092
    else:
        assert_binomial(dp.Ensemble([steps], runs, [counts]), expected / 2)
        assert not times_of_return


def test_the_picture_shows_a_block_that_dissolves_and_one_that_does_not():
    _, (figure,) = figures_of("07_three_states", stop_after=1)
    papers_mean, papers_run, copying_mean, copying_run = figure.axes
    rho = (abs(np.arange(601) - 300) <= 15).astype(float)
    for _ in range(300):
        rho = np.convolve(rho, [1 / 4, 1 / 2, 1 / 4], "same")
    for ax in (papers_mean, copying_mean):
        assert ax.lines[1].get_ydata() == pytest.approx(rho, abs=1e-12)
    error = 2 * np.sqrt(1 / 4 / 2000)  # At most, for twice a chance.
    assert copying_mean.lines[0].get_ydata() == pytest.approx(rho, abs=6 * error)

    rows = copying_run.images[0].get_array()
    assert np.array_equal(rows[1:], TABLE[np.roll(rows, 1, axis=1), rows, np.roll(rows, -1, axis=1)][:-1])
    for ax, is_whole in [(papers_run, False), (copying_run, True)]:
        last_row = ax.images[0].get_array()[-1]
        first, *_, last = np.flatnonzero(last_row == 2)
        assert (1 not in last_row[first:last]) == is_whole
        assert ax.get_xlim()[0] < first and last < ax.get_xlim()[1]
