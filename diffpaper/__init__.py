"""Fukś's four-state cellular automaton that emulates diffusion: the rule, its ensembles and their theory."""

from lazy_loader import attach_stub as _attach_stub

__version__ = "2.0.0"

# Each name in __init__.pyi is imported when first used, so nobody waits for numba or matplotlib without need.
__getattr__, __dir__, __all__ = _attach_stub(__name__, __file__)
