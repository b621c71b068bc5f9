"""How the rule is computed fast. `diffpaper.step` is the same rule in plain NumPy: read that first.

A *kernel* is a function that numba compiles to machine code. Kernels know arrays and nothing else of the
package, and they check nothing. A good order in which to read this folder:

    layout                      how a lattice lies in memory, which is the key to the rest
    step                        the rule
    ring                        a faster path for the paper's own case
    coins                       random bits
    work                        long work, cut into short jobs
    orbits, counts, walkers     the jobs of `evolve`, `ensemble` and `diffusion_coefficient`
    vector, jit, cache          what numba needs for all this
"""

from .coins import random_start
from .counts import count_runs
from .layout import Settings
from .orbits import record_orbit
from .walkers import follow_walkers
from .work import Part

__all__ = ["Part", "Settings", "count_runs", "follow_walkers", "random_start", "record_orbit"]
