"""The rule against the paper's table and equations, which are written out here as they are printed."""

import numpy as np
import pytest

import diffpaper as dp
from diffpaper import _rule
from diffpaper._shared.paths import DATA
from tests.support import random_states


def f30(x0, x1, x2):
    return (x0 + x1 + x2 + x1 * x2) % 2


def test_table_1():
    *cases, printed = np.loadtxt(DATA / "table1.csv", int, delimiter=",", skiprows=1).T
    assert len(set(zip(*cases, strict=True))) == 64
    assert (dp.rule_table()[*cases] == printed).all()


def test_equations_1_and_2():
    (sl, s, sr), (Xl, X, Xr) = np.divmod(np.indices((4, 4, 4)), 2)
    one = (
        s
        - s * X * (1 - sr) * (1 - Xr)
        - s * (1 - X) * (1 - sl) * Xl
        + (1 - s) * (1 - X) * sl * Xl
        + (1 - s) * X * sr * (1 - Xr)
    )
    # The paper prints x_i for the s in the fourth term.
    two = s + X * Xl * s - X * Xl * sl + X * Xr * s - X * Xr * sr - X * s + X * sr - Xl * s + Xl * sl
    assert (one == two).all()
    assert (dp.rule_table() == 2 * one + f30(Xl, X, Xr)).all()


def test_all_32768_entries_in_2d():
    y = np.indices((8,) * 5)
    s, st, sr, sb, sl = y // 4
    Y, Yt, Yr, Yb, Yl = y // 2 % 2
    X, Xt, Xr, Xb, Xl = y % 2
    new = (
        s
        - s * X * (1 - sr) * (1 - Xr) * Y * Yr
        - s * (1 - X) * (1 - sl) * Xl * Y * Yl
        + (1 - s) * (1 - X) * sl * Xl * Y * Yl
        + (1 - s) * X * sr * (1 - Xr) * Y * Yr
        - s * X * (1 - st) * (1 - Xt) * (1 - Y) * (1 - Yt)
        - s * (1 - X) * (1 - sb) * Xb * (1 - Y) * (1 - Yb)
        + (1 - s) * (1 - X) * sb * Xb * (1 - Y) * (1 - Yb)
        + (1 - s) * X * st * (1 - Xt) * (1 - Y) * (1 - Yt)
    )
    assert new.size == 32768
    assert (dp.rule_table(2) == 4 * new + 2 * f30(Yb, Y, Yt) + f30(Xl, X, Xr)).all()


def test_3d_site_by_site():
    y = random_states((4, 5, 6))
    forward = np.array([(0, 0, 1), (0, -1, 0), (1, 0, 0)])

    def at(site):
        return int(y[*site % y.shape])

    def facing(site):
        axis = {0b110: 0, 0b100: 1, 0b010: 2}.get(at(site) & 0b110)
        return np.zeros(3, int) if axis is None else forward[axis] * (1 if at(site) & 1 else -1)

    new = _rule.step(y)
    for site in map(np.array, np.ndindex(y.shape)):
        faced = site + facing(site)
        s = at(faced if (facing(faced) == -facing(site)).all() else site) // 8
        bits = [f30(*(at(site + n * forward[axis]) >> axis & 1 for n in (-1, 0, 1))) for axis in range(3)]
        assert new[*site] == 8 * s + 4 * bits[2] + 2 * bits[1] + bits[0]


def test_drivers_are_wolfram_numbers():
    for driver in range(256):
        low_bits = dp.rule_table(driver=driver)[:2, :2, :2].ravel()
        assert int("".join(map(str, low_bits[::-1])), 2) == driver


def test_two_states_move_particles_one_way_at_most():
    """Only the identity, the two shifts and the two traffic rules conserve particles."""
    rings = np.arange(2**7)[:, None] >> np.arange(7) & 1
    case = 4 * np.roll(rings, 1, 1) + 2 * rings + np.roll(rings, -1, 1)
    conserving = [n for n in range(256) if ((n >> case & 1).sum(axis=1) == rings.sum(axis=1)).all()]
    assert conserving == [170, 184, 204, 226, 240]


def test_no_particles_is_rule_30():
    states = dp.evolve(np.uint8(np.arange(41) == 20), 19).states
    assert "".join(map(str, states[:, 20])) == "11011100110001011001"  # The centre column: OEIS A051023.


@pytest.mark.parametrize("options", [{"ndim": 3}, {"ndim": 0}, {"driver": "random"}, {"driver": 256}])
def test_tables_that_do_not_exist(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        dp.rule_table(**options)
