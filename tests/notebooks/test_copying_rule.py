"""The three-state rule of notebook 7 that copies its particles, tested on all the starts of small rings."""

from itertools import product

import numpy as np
import pytest

from tests.notebooks.test_figures import figures_of
from tests.notebooks.test_open_questions import definitions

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
