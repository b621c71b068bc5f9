from math import comb

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import diffpaper as dp


def heat_equation(start, h, t, D):
    """A numerical solution by the method of lines, with both ends held."""

    def rate(_, rho):
        return D * np.pad(np.diff(rho, 2), 1) / h**2

    return solve_ivp(rate, (0, t), start, "LSODA", lband=1, uband=1, rtol=1e-10, atol=1e-12).y[:, -1]


@pytest.mark.parametrize("t", [0.01, 0.19, 0.21, 2])
def test_bar_against_a_numerical_solution(t):
    x, h = np.linspace(0, 1, 401, retstep=True)
    # Second differences err by about h² / 12Dt.
    assert dp.theory.bar(x, t, 0.25) == pytest.approx(
        heat_equation(1.0 * (x == 0), h, t, 0.25), abs=h**2 / (3 * t)
    )


@pytest.mark.parametrize("t", [0.05, 1])
def test_block_against_a_numerical_solution(t):
    h = 0.01
    x = (np.arange(-800, 800) + 0.5) * h
    solution = heat_equation(1.0 * (abs(x) < 1), h, t, 0.25)
    assert dp.theory.block(x, t, 0.25) == pytest.approx(solution, abs=h**2 / (3 * t))


@pytest.mark.parametrize("Dt", [1e-6, 1e-3, 0.0499, 0.05, 0.2, 1])
def test_bar_against_the_series_as_printed(Dt):
    x = np.linspace(0, 1, 51)
    n = np.arange(1, 5000)[:, None]
    series = 1 - x - 2 / np.pi * (np.exp(-(n**2) * np.pi**2 * Dt) * np.sin(n * np.pi * x) / n).sum(axis=0)
    assert dp.theory.bar(x, Dt, 1) == pytest.approx(series, abs=1e-12)


def test_extreme_times_and_broadcasting():
    t = np.array([[0], [1e-300], [np.inf]])
    assert dp.theory.bar([0, 0.25, 1], t, 1).tolist() == [[1, 0, 0], [1, 0, 0], [1, 0.75, 0]]
    assert dp.theory.block([0, 1, -2], t, 1).tolist() == [[1, 0.5, 0], [1, 0.5, 0], [0, 0, 0]]
    assert isinstance(dp.theory.bar(0.5, 1, 1), float)


def binomial(k):
    return [comb(2 * k, n) / 4**k for n in range(2 * k + 1)]


def test_mean_field_spreads_one_particle_binomially():
    late, early = dp.theory.mean_field(np.arange(11) == 5, [5, 1])
    assert (late.tolist(), early[4:7].tolist()) == (binomial(5), binomial(1))


@pytest.mark.parametrize("driver", [30, 45, 110])
@pytest.mark.parametrize("k", [0, 1, 2, 3, 4])
def test_displacement_against_every_ring(k, driver):
    """One particle on a ring too long for it to notice, under every initial X."""
    table = dp.rule_table(driver=driver)
    length = 4 * k + 1
    y = np.arange(2**length)[:, None] >> np.arange(length) & 1
    y[:, 2 * k] += 2
    for _ in range(k):
        y = table[np.roll(y, 1, 1), y, np.roll(y, -1, 1)]
    assert (dp.theory.displacement(k, driver=driver) == (y >> 1).mean(axis=0)[k : 3 * k + 1]).all()


@pytest.mark.parametrize("driver", [90, 105, 150, 165])
def test_linear_drivers_give_the_ideal_walk(driver):
    for k in range(9):
        assert dp.theory.displacement(k, driver=driver).tolist() == binomial(k)


@pytest.mark.parametrize("driver", [90, 105, 150, 165])
@pytest.mark.parametrize("length", [9, 11, 12, 14])
def test_on_a_ring_equation_6_is_exact_for_half_its_length(driver, length):
    table = dp.rule_table(driver=driver)
    rho = 1.0 * (np.arange(length) == 0)
    y = np.arange(2**length)[:, None] >> np.arange(length) & 1 | 2 * (rho > 0)
    exact = []
    for _ in range(length // 2 + 1):
        y = table[np.roll(y, 1, 1), y, np.roll(y, -1, 1)]
        rho = rho / 2 + (np.roll(rho, 1) + np.roll(rho, -1)) / 4
        exact.append(np.array_equal((y >> 1).mean(axis=0), rho))
    assert exact == [True] * (length // 2) + [False]


@pytest.mark.parametrize(("shape", "D"), [((20,), 0.323), ((20,), 0.5), ((3, 20), 0.25), ((3, 3, 20), 0.1)])
def test_mean_field_damps_a_cosine_at_the_rate_that_D_gives(shape, D):
    q = 2 * np.pi / 20
    wave = np.broadcast_to(np.cos(q * np.arange(20)), shape)
    factor = 1 - 2 * D * (1 - np.cos(q))
    found = dp.theory.mean_field(0.5 + 0.4 * wave, [7], D=D)[0]
    assert found == pytest.approx(0.5 + 0.4 * factor**7 * wave, abs=1e-14)


def test_between_a_source_and_a_sink_the_mean_field_becomes_a_straight_line():
    density = dp.theory.mean_field(np.zeros(5), [1000], sources=0, sinks=-1)[0]
    assert density == pytest.approx([1, 0.75, 0.5, 0.25, 0])
