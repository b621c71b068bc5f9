"""How the rule is computed fast. Start with `layout`, the key to the rest; `work` cuts it all into jobs.

Kernels know arrays and nothing else of the package, and check nothing.
"""

from .coins import add_low_bits
from .work import Part, count_runs, follow_walkers, record_orbit

__all__ = ["Part", "add_low_bits", "count_runs", "follow_walkers", "record_orbit"]
