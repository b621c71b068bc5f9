"""What the automaton is compared with: the heat equation's solutions, the mean field, and exact walks."""

from __future__ import annotations

from typing import Any, SupportsFloat

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.ndimage import laplace
from scipy.special import erf, erfc

from . import _rule, _slips
from ._shared import checks
from ._shared.limits import check_memory
from ._shared.sites import Sites, as_boundaries

__all__ = ["bar", "block", "displacement", "mean_field"]


def bar(x: ArrayLike, t: ArrayLike, D: ArrayLike | SupportsFloat) -> NDArray[np.float64]:
    """Give the density in a bar between a source and a sink: equation (10) of the paper.

    The bar reaches from x = 0 to x = 1, and is empty at t = 0. The end x = 0 is kept full, and the end
    x = 1 is kept empty. For a bar of L sites, site i is at x = i / (L - 1), and step k is at
    t = k / (L - 1)².

    Parameters
    ----------
    x : float or array
        The place, from 0 to 1.
    t : float or array
        The time, 0 or more.
    D : float, array or Estimate
        The diffusion coefficient. The paper's is 1/4.

    Returns
    -------
    float or array of float
        The density. Its shape is that of `x`, `t` and `D` broadcast together.

    Examples
    --------
    After a long time the density is the straight line 1 - x.

    >>> import diffpaper as dp
    >>> dp.theory.bar([0, 0.25, 0.5, 1], t=100, D=1 / 4)
    array([1.  , 0.75, 0.5 , 0.  ])
    """
    x, Dt = _place_and_spread(x, t, D)
    checks.require_all("x", x, (x >= 0) & (x <= 1), "from 0 to 1")

    # Two series give the same function. One needs few terms at early times, and the other at late times.
    # On either side of Dt = 0.05, the first term that we leave out is below 1e-30.
    early = _bar_from_mirror_images(x, Dt)
    late = _bar_from_sine_waves(x, Dt)
    return np.where(Dt < 0.05, early, late).clip(0, 1)


def _bar_from_sine_waves(x: NDArray[Any], Dt: NDArray[Any]) -> NDArray[Any]:
    """Equation (10) as the paper prints it: the straight line 1 - x, less sine waves that fade."""
    waves = np.zeros(x.shape)
    for n in range(1, 13):
        fading = np.exp(-((n * np.pi) ** 2) * Dt)
        waves += fading * np.sin(n * np.pi * x) / n
    return 1 - x - 2 / np.pi * waves


def _bar_from_mirror_images(x: NDArray[Any], Dt: NDArray[Any]) -> NDArray[Any]:
    """The same density, by the method of images.

    With no sink, a source gives the density erfc(distance / 2√(Dt)). A negative source at x = 2 cancels
    that at the sink. It disturbs the end x = 0 a little, which a source at x = -2 repairs, and so on.
    """
    density = np.zeros(x.shape)
    for n in range(2):
        from_source = erfc(_scaled(2 * n + x, Dt))  # This one is at -2n ...
        from_negative_source = erfc(_scaled(2 * n + 2 - x, Dt))  # ... and this one at 2n + 2.
        density += from_source - from_negative_source
    return density


def block(x: ArrayLike, t: ArrayLike, D: ArrayLike | SupportsFloat) -> NDArray[np.float64]:
    """Give the density of a block that spreads on an endless line: equation (11) of the paper.

    At t = 0 the density is 1 for -1 < x < 1, and 0 outside. The two edges get 1/2. For a block of 2w sites
    around the site c, site i is at x = (i - c) / w, and step k is at t = k / w².

    Parameters
    ----------
    x : float or array
        The place.
    t : float or array
        The time, 0 or more.
    D : float, array or Estimate
        The diffusion coefficient. The paper's is 1/4.

    Returns
    -------
    float or array of float
        The density. Its shape is that of `x`, `t` and `D` broadcast together.

    Examples
    --------
    >>> import diffpaper as dp
    >>> dp.theory.block([0, 1, 2], t=1, D=1 / 4).round(3)
    array([0.843, 0.498, 0.079])
    """
    x, Dt = _place_and_spread(x, t, D)
    return (erf(_scaled(x + 1, Dt)) - erf(_scaled(x - 1, Dt))) / 2


def mean_field(
    density: ArrayLike,
    times: ArrayLike,
    *,
    D: SupportsFloat | None = None,
    sources: Sites = None,
    sinks: Sites = None,
    walls: Sites = None,
) -> NDArray[np.float64]:
    """Give the density that diffusion on the lattice predicts, from any start: equation (6) of the paper.

    At every step, each site passes the fraction D of its density to each of its neighbours. With the default
    D, this is exactly the mean of endlessly many runs whose low bits are ideal coins.

    Parameters
    ----------
    density : array of values from 0 to 1, with 1, 2 or 3 axes
        The density at time 0, on a ring or a torus.
    times : list of int
        The times k to return, in any order.
    D : float or Estimate, optional
        The diffusion coefficient, in sites² per step. The default is that of ideal coins: 1/4 in 1D, as the
        paper derives, and by our own calculation 1/16 in 2D and 1/64 in 3D. It may be at most 1/2 in 1D,
        1/4 in 2D and 1/6 in 3D, since a site cannot pass on more than it has.
    sources, sinks : list of sites, mask or NumPy index, optional
        Sites whose density is held at 1 (sources) or at 0 (sinks), as for `evolve`.
    walls : list of sites, mask or NumPy index, optional
        Sites that pass nothing on and receive nothing, and so keep their density, as for `evolve`.

    Returns
    -------
    array of float, shape (len(times), *lattice)
        The density at each time.

    Examples
    --------
    >>> import diffpaper as dp
    >>> dp.theory.mean_field([0, 0, 1, 0, 0], times=[1])
    array([[0.  , 0.25, 0.5 , 0.25, 0.  ]])
    >>> dp.theory.mean_field([0, 0, 1, 0, 0], times=[1], D=0.3)
    array([[0. , 0.3, 0.4, 0.3, 0. ]])
    """
    rho = checks.as_density("density", density).astype(float)
    times = checks.as_times(times)
    coefficient = 4.0**-rho.ndim if D is None else _stable_coefficient(D, rho.ndim)
    boundaries = as_boundaries(rho.shape, sources, sinks, walls)
    check_memory(
        len(times) * rho.nbytes,
        f"a mean field of {len(times):,} times of {rho.size:,} sites",
        "ask for fewer `times`",
    )

    rho = boundaries.hold(rho)
    if times.any():
        _slips.warn_if_nothing_can_move(rho, boundaries.walls)
    pinned = np.nonzero(boundaries.sources | boundaries.sinks)
    held = rho[pinned]
    is_open = np.where(boundaries.walls, 0.0, 1.0) if boundaries.walls.any() else None
    result = np.empty((len(times), *rho.shape))
    time = 0
    for frame in np.argsort(times):
        while time < times[frame]:
            rho += coefficient * _differences_to_neighbours(rho, is_open)
            rho[pinned] = held
            time += 1
        result[frame] = rho
    return result


def _differences_to_neighbours(rho: NDArray[np.float64], is_open: NDArray[np.float64] | None) -> NDArray[Any]:
    """For each site, the sum of rho[neighbour] - rho[site]. On a ring: rho[i + 1] - 2 rho[i] + rho[i - 1].

    If there are walls, `is_open` is 0 at them and 1 elsewhere. A pair with a wall in it is then left out.
    """
    if is_open is None:
        return laplace(rho, mode="wrap")
    total = np.zeros_like(rho)
    for axis in range(rho.ndim):
        both_open = is_open * _rule.ahead(is_open, axis)
        difference = both_open * (_rule.ahead(rho, axis) - rho)
        total += difference - _rule.behind(difference, axis)
    return total


def displacement(steps: int, *, driver: int = 30) -> NDArray[np.float64]:
    """Give the exact chances of where a walker on an endless line ends, by trying every start.

    The walker moves by the paper's equation (1), and the initial bits X are independent fair coins.

    Parameters
    ----------
    steps : int
        The number of steps, from 0 to 10.
    driver : int, default 30
        The number, from 0 to 255, of the elementary rule that X follows.

    Returns
    -------
    array of float, shape (2·steps + 1,)
        The chances of the displacements -steps, ..., 0, ..., steps.

    Notes
    -----
    The two neighbouring bits that a walker reads at time k were computed from 2k + 2 neighbouring initial
    bits. The walker moves by at most one site, so these include all initial bits behind its earlier readings.
    So whichever way it goes, its first k steps (at the times 0 to k - 1) depend on only 2k neighbouring
    initial bits. It cannot tell an endless line from a ring of 2k sites, and it is enough to try the 4^k
    starts of that ring. Notebook 5 has a picture.

    Examples
    --------
    Out of 64 cases, ideal coins would give 1, 6, 15, 20, 15, 6, 1.

    >>> import diffpaper as dp
    >>> 64 * dp.theory.displacement(3)
    array([ 1.,  6., 18., 15., 16.,  7.,  1.])
    """
    steps = checks.as_whole_number("steps", steps, 0, 10, why="each step quadruples the cases to enumerate")
    driver = checks.as_rule_number(driver)
    if steps == 0:
        return np.array([1.0])

    # X[site, case] holds every possible ring. In each of them, the walker starts at site 0.
    sites = 2 * steps
    X = np.indices((2,) * sites, np.uint8).reshape(sites, -1)
    cases = np.arange(2**sites)
    position = np.zeros(len(cases), np.int8)

    for _ in range(steps):
        own_X = X[position % sites, cases]
        facing = np.where(own_X == 1, np.int8(+1), np.int8(-1))
        neighbours_X = X[(position + facing) % sites, cases]
        face_each_other = neighbours_X != own_X  # The neighbour faces back if its X is the opposite.
        position = np.where(face_each_other, position + facing, position)
        X = _rule.elementary(driver, np.roll(X, 1, axis=0), X, np.roll(X, -1, axis=0))

    return np.bincount(position + steps, minlength=2 * steps + 1) / len(cases)


def _as_floats(name: str, value: Any) -> NDArray[np.float64]:
    """An array of floats. NumPy would keep an `Estimate`, or a list of them, as objects."""
    if isinstance(value, list | tuple):
        value = [_plain_number(item) for item in value]
    return checks.as_real_array(name, _plain_number(value)).astype(float)


def _plain_number(value: Any) -> Any:
    """A float in place of an object that stands for one, such as an `Estimate` or a `Fraction`."""
    is_object = np.ndim(value) == 0 and np.asarray(value).dtype == object
    return float(value) if is_object and hasattr(value, "__float__") else value


def _stable_coefficient(D: Any, ndim: int) -> float:
    value = _as_floats("D", D)
    if value.ndim:
        raise ValueError(f"D must be one number, got an array of shape {value.shape}")
    neighbours = 2 * ndim
    allowed = f"above 0 and at most 1/{neighbours} in {ndim}D (with a larger D the iteration is unstable)"
    checks.require_all("D", value, (value > 0) & (value <= 1 / neighbours), allowed)
    return float(value)


def _place_and_spread(x: Any, t: Any, D: Any) -> tuple[NDArray[Any], NDArray[Any]]:
    """x and the product Dt, checked and broadcast."""
    x = checks.as_real_array("x", x).astype(float)
    t = checks.as_real_array("t", t).astype(float)
    D = _as_floats("D", D)
    checks.require_all("x", x, np.isfinite(x), "finite")
    checks.require_all("t", t, t >= 0, "at least 0")
    checks.require_all("D", D, np.isfinite(D) & (D > 0), "positive and finite")
    try:
        x, t, D = np.broadcast_arrays(x, t, D)
    except ValueError:
        raise ValueError(f"x, t and D must broadcast, got shapes {x.shape}, {t.shape}, {D.shape}") from None
    return x, D * t


def _scaled(distance: NDArray[Any], Dt: NDArray[Any]) -> NDArray[Any]:
    """distance / 2√(Dt), and its limit where Dt is 0. `abs` turns a time of -0.0 into 0.0."""
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        return np.where(distance == 0, 0, distance / (2 * np.sqrt(np.abs(Dt))))
