"""What the automaton is compared with: the heat equation's solutions, the mean field, and exact walks."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.ndimage import laplace
from scipy.special import erf, erfc

from . import _checks, _rule
from ._memory import check_memory
from ._pins import as_pins

__all__ = ["bar", "block", "displacement", "mean_field"]


def _place_and_spread(x: ArrayLike, t: ArrayLike, D: ArrayLike) -> tuple[NDArray[Any], NDArray[Any]]:
    """x and the product Dt, checked and broadcast."""
    x, t, D = (
        _checks.as_real_array(name, value).astype(float) for name, value in {"x": x, "t": t, "D": D}.items()
    )
    _checks.require_all("x", x, np.isfinite(x), "finite")
    _checks.require_all("t", t, t >= 0, "at least 0")
    _checks.require_all("D", D, np.isfinite(D) & (D > 0), "positive and finite")
    try:
        x, t, D = np.broadcast_arrays(x, t, D)
    except ValueError:
        raise ValueError(f"x, t and D must broadcast, got shapes {x.shape}, {t.shape}, {D.shape}") from None
    return x, D * t


def _scaled(distance: NDArray[Any], Dt: NDArray[Any]) -> NDArray[Any]:
    """distance / 2√(Dt), and its limit where Dt is 0."""
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        return np.where(distance == 0, 0, distance / (2 * np.sqrt(np.abs(Dt))))


def bar(x: ArrayLike, t: ArrayLike, D: ArrayLike) -> NDArray[np.float64]:
    """Equation (10): the density in a bar 0 ≤ x ≤ 1, empty at first, with x = 0 kept full and x = 1 empty."""
    x, Dt = _place_and_spread(x, t, D)
    _checks.require_all("x", x, (x >= 0) & (x <= 1), "from 0 to 1")
    # The paper's sine series converges slowly at small Dt, where the same function's sum over mirror images
    # converges fast. On either side of Dt = 0.05, the first term left out is below 1e-30.
    sines = sum(np.exp(-((n * np.pi) ** 2) * Dt) * np.sin(n * np.pi * x) / n for n in range(1, 13))
    images = sum(erfc(_scaled(2 * n + x, Dt)) - erfc(_scaled(2 * n + 2 - x, Dt)) for n in range(2))
    return np.where(Dt < 0.05, images, 1 - x - 2 / np.pi * sines).clip(0, 1)


def block(x: ArrayLike, t: ArrayLike, D: ArrayLike) -> NDArray[np.float64]:
    """Equation (11): the density on a line that starts full for |x| < 1. At t = 0 the two edges get 1/2."""
    x, Dt = _place_and_spread(x, t, D)
    return (erf(_scaled(x + 1, Dt)) - erf(_scaled(x - 1, Dt))) / 2


def mean_field(
    density: ArrayLike, times: ArrayLike, *, sources: Any = None, sinks: Any = None
) -> NDArray[np.float64]:
    """Equation (6) iterated, `[time, *site]`: the exact mean density under ideal coins, with D = 4^-d."""
    rho, times = _checks.as_lattice("density", density).astype(float), _checks.as_times(times)
    _checks.require_all("density", rho, (rho >= 0) & (rho <= 1), "from 0 to 1")
    pins = as_pins(rho.shape, sources, sinks)
    what = f"a mean field of {len(times):,} times of {rho.size:,} sites"
    check_memory(len(times) * rho.nbytes, what, "ask for fewer `times`")
    pinned = np.nonzero(pins >= 0)
    held = rho[pinned] = pins[pinned]
    result, time = np.empty((len(times), *rho.shape)), 0
    for frame in np.argsort(times):
        for _ in range(time, times[frame]):
            rho += laplace(rho, mode="wrap") / 4**rho.ndim
            rho[pinned] = held
        result[frame], time = rho, times[frame]
    return result


def displacement(steps: int, *, driver: int = 30) -> NDArray[np.float64]:
    """The exact chance that a walker on an endless line ends at -steps, ..., steps, over all initial X.

    At time k a walker's move depends on the 2k + 3 initial bits centred on it. Whichever way it goes, the
    next such window contains this one, so each step adds just two new bits: 2^(2·steps + 1) cases in all.
    """
    steps = _checks.as_whole_number("steps", steps, 0, 10, why="each step quadruples the cases to enumerate")
    driver = _checks.as_rule_number(driver)
    window: NDArray[Any]
    window, position = np.arange(2, dtype=np.uint32), np.zeros(2, np.int8)  # The lowest bit is the rightmost.
    move = np.zeros(2, np.int8)
    for k in range(steps):
        new = np.arange(4, dtype=np.uint32)[:, None]
        on_right = (1 + move).astype(np.uint32)  # How many of the two new bits go on the right.
        window = (new >> on_right << 2 * k + 1 | window) << on_right | new & (1 << on_right) - 1
        x = window = window.ravel()
        for _ in range(k):
            x = _rule.elementary(driver, x >> 2, x >> 1, x)
        move = (x & 0b011 == 0b010).astype(np.int8) - (x & 0b110 == 0b100)
        position = np.tile(position, 4) + move
    return np.bincount(position + steps, minlength=2 * steps + 1) / len(position)
