"""How far an ensemble lies from a theory, and whether chance could explain it."""

from bisect import bisect_left
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _checks
from ._ensemble import Ensemble

_RISK = 0.01


@dataclass(frozen=True, repr=False)
class Gap:
    """The largest |density - theory| at one `time`: its `size`, its `site`, and the `stderr` there.

    Were the theory exact, `size` would pass `noise` less than 1% of the time. Each site has a bound of its
    own, and `noise` is what `size` would be if the residual were scaled until it just touched one of them.
    """

    time: int
    site: tuple[int, ...]
    size: float
    stderr: float
    noise: float

    @property
    def significant(self) -> bool:
        """Whether the gap is larger than noise."""
        return self.size > self.noise

    def __repr__(self) -> str:
        site = self.site[0] if len(self.site) == 1 else self.site
        verdict = "larger than noise" if self.significant else "within noise"
        return (
            f"k = {self.time}: largest gap {self.size:.4f} ± {self.stderr:.4f} at site {site}, "
            f"{verdict} ({self.noise:.4f})"
        )


def _tail(count: Any, runs: int, p: Any) -> Any:
    """The binomial chance of `count` or more, for a count from 0 to `runs`."""
    from scipy.special import betainc

    return np.where(count > 0, betainc(np.maximum(count, 1), runs - count + 1, p), 1)


def _bound(runs: int, p: float, risk: float) -> float:
    """How far above `p` lies the border between the last density that is likely enough and the next."""
    unlikely = bisect_left(range(runs + 1), True, key=lambda count: bool(_tail(count, runs, p) <= risk))
    return (unlikely - 0.5) / runs - p


def gaps(result: Ensemble, expected: ArrayLike) -> list[Gap]:
    """For each time of `result`, its largest gap to `expected`, a density that broadcasts to its shape."""
    _checks.require_ensemble(result)
    theory, runs, found = _checks.as_expected(expected, result.counts.shape), result.runs, []
    for time, counts, stderr, p in zip(result.times, result.counts, result.stderr, theory, strict=True):
        # Shared among all sites and both signs, the risk holds however the sites are correlated.
        risk, error = _RISK / (2 * p.size), (counts / runs - p).ravel()
        gap, p = np.abs(error), p.ravel().clip(0, 1)
        # Too few particles are too many holes, so only upper tails are needed.
        count, p = np.where(error > 0, counts.ravel(), runs - counts.ravel()), np.where(error > 0, p, 1 - p)
        tails = _tail(count, runs, p)
        largest, least_likely = gap.argmax(), np.where(tails == tails.min(), gap, -1).argmax()
        noise = _bound(runs, p[largest], risk)
        if gap[least_likely]:
            noise = min(noise, _bound(runs, p[least_likely], risk) * gap[largest] / gap[least_likely])
        site = tuple(int(i) for i in np.unravel_index(largest, counts.shape))
        found.append(Gap(int(time), site, float(gap[largest]), float(stderr[site]), float(noise)))
    return found
