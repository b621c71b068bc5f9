"""Fukś's four-state cellular automaton that emulates diffusion: the rule, its ensembles and their theory."""

from importlib import import_module as _import_module
from types import ModuleType as _ModuleType
from typing import TYPE_CHECKING as _TYPE_CHECKING

from . import golly
from ._ensemble import Ensemble, ensemble
from ._evolve import Orbit, evolve, initial_state
from ._files.patterns import ca_letters, load_pattern
from ._files.publish import publish
from ._files.results import save_orbit
from ._gap import Gap, gaps
from ._rule import rule_table
from ._walkers import Estimate, diffusion_coefficient

if _TYPE_CHECKING:
    from . import plot, theory, widgets

__version__ = "0.1.0"
__all__ = [
    "Ensemble",
    "Estimate",
    "Gap",
    "Orbit",
    "ca_letters",
    "diffusion_coefficient",
    "ensemble",
    "evolve",
    "gaps",
    "golly",
    "initial_state",
    "load_pattern",
    "plot",
    "publish",
    "rule_table",
    "save_orbit",
    "theory",
    "widgets",
]


def __getattr__(name: str) -> _ModuleType:
    """Load matplotlib, scipy.special and ipywidgets only for those who use them."""
    if name in ("plot", "theory", "widgets"):
        return _import_module(f".{name}", __name__)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
