"""How the rule is computed fast. `_rule.step` is the same rule in plain NumPy: read that first.

A *kernel* is a function that numba compiles to machine code. Kernels know only arrays, and they check
nothing, except in `bytewise/`. Of the rest of the package, this folder uses `_shared/jobs.py`, and
`_shared/progress.py` for the message about compiling. A good order in which to read:

    layout                      how a lattice lies in memory, which is the key to the rest
    step                        the rule, on sites that are packed into bits
    ring                        a faster path for the paper's own case
    coins                       random bits
    orbits, counts, walkers     the jobs of `evolve`, `ensemble` and `diffusion_coefficient`
    bytewise/                   `diffpaper.step`, which packs nothing and takes a byte for each site
    budget                      how many steps one job takes
    vector, jit, cache          what numba needs for all this
"""

from .bytewise import step_for_types, step_once
from .coins import random_start
from .counts import count_runs
from .layout import Settings
from .orbits import record_orbit
from .walkers import follow_walkers

__all__ = [
    "Settings",
    "count_runs",
    "follow_walkers",
    "random_start",
    "record_orbit",
    "step_for_types",
    "step_once",
]
