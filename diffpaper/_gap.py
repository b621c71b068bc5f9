"""How far an ensemble lies from a theory, and whether chance could explain it."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from . import _checks
from ._ensemble import Ensemble

_RISK = 0.01


@dataclass(frozen=True, repr=False)
class Gap:
    """The largest |density - theory| at one `time`: its `size`, its `site`, and the `stderr` there.

    Were the theory exact, the chance of a gap larger than `noise` anywhere on the lattice would be under 1%.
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


def gaps(result: Ensemble, expected: ArrayLike) -> list[Gap]:
    """For each time of `result`, its largest gap to `expected`, a density that broadcasts to its shape."""
    theory = _checks.expected(expected, result.counts.shape)
    found = []
    for time, density, stderr, p in zip(result.times, result.density, result.stderr, theory, strict=True):
        gap = np.abs(density - p)
        site = tuple(int(i) for i in np.unravel_index(gap.argmax(), gap.shape))
        # Bernstein's inequality at the noisiest site, with the risk shared among all sites and both signs.
        # It holds for any number of runs, however the sites are correlated.
        a = math.log(2 * p.size / _RISK) / result.runs
        noise = a / 3 + math.sqrt(a**2 / 9 + 2 * a * max(0, (p * (1 - p)).max()))
        found.append(Gap(int(time), site, float(gap[site]), float(stderr[site]), noise))
    return found
