"""How far an ensemble lies from a theory, and whether chance could explain it.

If the theory is right, the count at a site is binomial: each run has a particle there with the theory's
density as its chance. So each site has a *limit*, a gap that chance alone very seldom passes. The limit is
wide where the density is near 1/2, and narrow where it is near 0 or 1. The theory is called wrong if any
site passes its own limit.
"""

from __future__ import annotations

from bisect import bisect_left
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._ensemble import Ensemble
from ._shared import checks

_RISK = 0.01  # A theory that is exactly right is called wrong less often than this.


@dataclass(frozen=True, repr=False)
class Gap:
    """The largest difference between a measured density and a theory at one time, as `gaps` returns it.

    Attributes
    ----------
    time : int
        The time k.
    site : tuple of int
        Where the largest difference is.
    size : float
        The largest difference, without its sign.
    stderr : float
        The standard error of the measured density at that site.
    noise : float
        The limit for `size`: up to here, sampling noise can explain it. If the theory is exactly right,
        `size` is above `noise` less than 1% of the time.
    culprit : tuple of int, or None
        Usually None. If the largest gap is within its own site's limit, but a smaller gap is beyond the
        limit of another site, then this is that other site.

    Notes
    -----
    Each site has a limit of its own. Where the theory says 0.5, a gap of 0.02 may be noise. Where the theory
    says 0, even one particle is too many. The theory fails if any site is beyond its own limit.

    So `noise` depends on the whole profile. Imagine that we multiply the gaps at all sites by one factor,
    until the worst site is just at its limit. `noise` is the largest gap of that profile.

    Examples
    --------
    >>> import diffpaper as dp
    >>> result = dp.ensemble([1, 1, 1, 0, 0, 0], times=[0])
    >>> gap = dp.gaps(result, [1, 1, 0.9, 0, 0, 0])[0]
    >>> print(gap.site, round(gap.size, 3), gap.significant)
    (2,) 0.1 True
    """

    time: int
    site: tuple[int, ...]
    size: float
    stderr: float
    noise: float
    culprit: tuple[int, ...] | None = None

    @property
    def significant(self) -> bool:
        """Whether the gap is larger than noise can explain: ``size > noise``."""
        return self.size > self.noise

    def __repr__(self) -> str:
        error = f" ± {self.stderr:.4f}" if round(self.stderr, 4) else ""
        found = f"k = {self.time}: largest gap {self.size:.4f}{error} at site {_name(self.site)}"
        if self.culprit is not None:
            return f"{found}, but a smaller gap at site {_name(self.culprit)} is larger than noise"
        verdict = "larger than noise" if self.significant else "within noise"
        return f"{found}, {verdict} (noise explains up to {self.noise:.4f})"


def _name(site: tuple[int, ...]) -> str:
    return str(site[0] if len(site) == 1 else site)


def gaps(result: Ensemble, expected: ArrayLike) -> list[Gap]:
    """Compare an ensemble with a theory: at each time, is the largest difference more than noise?

    Each site is judged by the binomial law of its own count. A theory that is exactly right is called
    wrong less than 1% of the time, for each time in the ensemble.

    Parameters
    ----------
    result : Ensemble
        The measured density, from `ensemble`.
    expected : array of float
        The theory's density. Its shape is that of ``result.density``, (times, *lattice), or one that NumPy
        can broadcast to it: a single profile, for example, is compared with every time.

    Returns
    -------
    list of Gap
        One for each of ``result.times``. Print it, or look at its `significant`.

    Examples
    --------
    The mean field is the theory for ideal coins. Rule 30 spreads a block faster than that.

    >>> import diffpaper as dp
    >>> block = [0] * 40 + [1] * 20 + [0] * 40
    >>> theory = dp.theory.mean_field(block, times=[50])
    >>> dp.gaps(dp.ensemble(block, times=[50], driver="random", seed=0), theory)[0].significant
    False
    >>> dp.gaps(dp.ensemble(block, times=[50], seed=0), theory)[0].significant
    True
    """
    checks.require_ensemble(result)
    theory = checks.as_expected(expected, result.counts.shape)
    stderr = result.stderr
    return [
        _largest_gap(int(time), result.counts[frame], result.runs, stderr[frame], theory[frame])
        for frame, time in enumerate(result.times)
    ]


def _largest_gap(
    time: int, counts: NDArray[np.int64], runs: int, stderr: NDArray[np.float64], theory: NDArray[np.float64]
) -> Gap:
    """The `Gap` at one time. The three arrays have the shape of the lattice."""
    shape = counts.shape
    counts = counts.ravel()
    theory = theory.ravel()

    # 1. The gap at each site, and the site where it is largest.
    difference = counts / runs - theory
    gap = np.abs(difference)
    largest = gap.argmax()

    # 2. Share the risk among all sites and both signs (Bonferroni's correction). The total risk then holds
    #    however the sites are correlated.
    risk = _RISK / (2 * len(counts))

    # 3. Too few particles are too many holes. So count whichever of the two is in excess at each site, and
    #    find how likely so many are if the theory is right.
    too_many_particles = difference > 0
    density = theory.clip(0, 1)  # Rounding can take a theory a little outside.
    count = np.where(too_many_particles, counts, runs - counts)
    expected_share = np.where(too_many_particles, density, 1 - density)
    p_values = _chance_of_at_least(count, runs, expected_share)

    # 4. The worst site is the one whose count is least likely. Of several such, take the largest gap.
    candidates = np.flatnonzero(p_values == p_values.min())
    worst = candidates[gap[candidates].argmax()]

    # 5. The limit for the largest gap. That is its own site's limit, unless the worst site is stricter.
    #    If the worst site is at twice its limit, say, then noise explains only half of the largest gap.
    own_limit = _limit(runs, expected_share[largest], risk)
    noise = own_limit
    if gap[worst] > 0:
        worst_limit = _limit(runs, expected_share[worst], risk)
        noise = min(own_limit, worst_limit * gap[largest] / gap[worst])
    fails_elsewhere = noise < gap[largest] <= own_limit

    def as_site(flat_index: Any) -> tuple[int, ...]:
        return tuple(int(index) for index in np.unravel_index(flat_index, shape))

    return Gap(
        time,
        site=as_site(largest),
        size=float(gap[largest]),
        stderr=float(stderr[as_site(largest)]),
        noise=float(noise),
        culprit=as_site(worst) if fails_elsewhere else None,
    )


def _chance_of_at_least(count: Any, runs: int, expected_share: Any) -> Any:
    """How likely a count of `count` or more is, if the mean count is this share of the `runs`."""
    from scipy.special import betainc  # Imported late, since SciPy is slow to load.

    # The binomial's tail is the regularised incomplete beta function. It is not defined for a count of 0.
    # SciPy has two readier forms. But `stats.binom` is slow to load, and `bdtrc` is wrong for 10⁹ runs.
    tail = betainc(np.maximum(count, 1), runs - count + 1, expected_share)
    return np.where(count > 0, tail, 1)


def _limit(runs: int, expected_share: float, risk: float) -> float:
    """How far the measured share may exceed the expected one before that is less likely than `risk`."""

    def is_too_unlikely(count: int) -> bool:
        return bool(_chance_of_at_least(count, runs, expected_share) <= risk)

    first_unlikely_count = bisect_left(range(runs + 1), True, key=is_too_unlikely)
    # Halfway between two counts, so that rounding can never decide a verdict.
    return (first_unlikely_count - 0.5) / runs - expected_share
