"""The table of short rings in docs/paper.md.

Flying walkers are rare at first, so the table needs far more runs than `diffusion_coefficient` makes in a
few seconds. Here a ring is one integer, and each run follows a single walker.
"""

from pathlib import Path

import numpy as np
import pytest
from numba import njit

import diffpaper as dp

PAGE = Path(__file__).parents[2] / "docs" / "paper.md"

# The table's columns: the number of runs for each time k.
RUNS = {10**3: 400_000, 10**4: 400_000, 10**5: 100_000, 10**6: 10_000}
# Its rows: the last time for each length. The shortest rings have failed long before the last columns.
LAST_TIME = {
    16: 10**4,
    20: 10**4,
    21: 10**4,
    22: 10**4,
    23: 10**4,
    30: 10**6,
    32: 10**4,
    36: 10**6,
    40: 10**5,
    50: 10**6,
}

ONE = np.uint64(1)


@njit
def from_left(row, sites):
    """Give each site of the ring the bit of its left neighbour. Site i is the bit with the value 2^i."""
    all_sites = ~np.uint64(0) >> (np.uint64(64) - sites)
    return ((row << ONE) & all_sites) | (row >> (sites - ONE))


@njit
def from_right(row, sites):
    """Give each site of the ring the bit of its right neighbour."""
    return (row >> ONE) | ((row & ONE) << (sites - ONE))


@njit
def displacements(first_rows, sites, steps):
    """How far the walker from site 0 moves under rule 30, for each first row of X."""
    rows = first_rows.copy()
    moved = np.zeros(len(rows), np.int64)
    for _ in range(steps):
        for run in range(len(rows)):
            X = rows[run]
            left = from_left(X, sites)
            right = from_right(X, sites)
            hops_right = X & ~right & ONE
            hops_left = left & ~X & ONE
            X = left ^ (X | right)
            # After a hop we turn the ring, so that the walker is on site 0 again.
            if hops_right:
                X = from_right(X, sites)
            if hops_left:
                X = from_left(X, sites)
            rows[run] = X
            moved[run] += np.int64(hops_right) - np.int64(hops_left)
    return moved


def random_rows(sites, runs):
    return np.random.PCG64(0).random_raw(runs) & np.uint64(2**sites - 1)


def entry(sites, k):
    """The mean square displacement divided by 2k, with two digits of its standard error."""
    rows = random_rows(sites, RUNS[k])
    batches = np.split(rows, len(rows) // 2000)  # So few runs fit in the processor's fast memory.
    moved = np.concatenate([displacements(batch, np.uint64(sites), k) for batch in batches])
    values = moved**2 / (2 * k)
    error = values.std(ddof=1) / np.sqrt(len(values))
    digits = 1 - int(np.floor(np.log10(error)))
    return f"{values.mean():.{digits}f} ± {error:.{digits}f}"


def table_row(sites):
    entries = [entry(sites, k) if k <= LAST_TIME[sites] else "not measured" for k in RUNS]
    return f"| {sites} | {' | '.join(entries)} |"


@pytest.mark.slow
@pytest.mark.parametrize("sites", [21, 36, 50, 64])
def test_a_ring_in_one_integer_walks_as_in_the_library(sites):
    rows = random_rows(sites, 50)
    expected = []
    for row in rows.tolist():
        X = [(row >> site) & 1 for site in range(sites)]
        X[0] += 2  # The walker is a particle.
        expected.append(dp.evolve(X, 150).path(0)[-1])
    assert displacements(rows, np.uint64(sites), 150).tolist() == expected


@pytest.mark.slow
@pytest.mark.parametrize("sites", LAST_TIME)
def test_the_table_of_short_rings(sites):
    assert table_row(sites) in PAGE.read_text("utf-8").splitlines()


@pytest.mark.slow
@pytest.mark.parametrize("sites", range(51, 65))
def test_every_ring_of_50_to_64_sites_lasts_100_000_steps(sites):
    """The ring of 50 sites is in the table. The rows are fixed, so this repeats what the page reports."""
    value, error = map(float, entry(sites, 10**5).split(" ± "))
    assert abs(value - 0.323) < 3 * error and error < 0.002


@pytest.mark.slow
def test_the_ring_of_20_sites_fails_before_it_is_warned_of():
    values = displacements(random_rows(20, 10**6), np.uint64(20), 500) ** 2 / (2 * 500)
    page = PAGE.read_text("utf-8")
    assert f"20 sites at k = 500, where D = {values.mean():.2f}" in page
