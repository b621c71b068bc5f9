"""Fukś's four-state cellular automaton that emulates diffusion: the rule, its ensembles and their theory."""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

__version__ = "0.1.0"

# A name is imported when it is first used, so that nobody waits for numba or matplotlib without need.
_HOMES = {
    "_ensemble": ["Ensemble", "ensemble"],
    "_evolve": ["Orbit", "evolve", "initial_state"],
    "_files.patterns": ["ca_letters", "load_pattern"],
    "_files.publish": ["publish"],
    "_files.results": ["load_result", "save_ensemble", "save_orbit"],
    "_gap": ["Gap", "gaps"],
    "_rule": ["rule_table"],
    "_walkers": ["Estimate", "diffusion_coefficient"],
    **{module: [module] for module in ("golly", "plot", "theory", "widgets")},
}

if _TYPE_CHECKING:
    from . import golly as golly, plot as plot, theory as theory, widgets as widgets
    from ._ensemble import Ensemble as Ensemble, ensemble as ensemble
    from ._evolve import Orbit as Orbit, evolve as evolve, initial_state as initial_state
    from ._files.patterns import ca_letters as ca_letters, load_pattern as load_pattern
    from ._files.publish import publish as publish
    from ._files.results import load_result as load_result, save_ensemble as save_ensemble
    from ._files.results import save_orbit as save_orbit
    from ._gap import Gap as Gap, gaps as gaps
    from ._rule import rule_table as rule_table
    from ._walkers import Estimate as Estimate, diffusion_coefficient as diffusion_coefficient
else:
    __all__ = sorted(name for names in _HOMES.values() for name in names)

    def __getattr__(name: str) -> object:
        for home, names in _HOMES.items():
            if name in names:
                module = _import_module(f".{home}", __name__)
                return globals().setdefault(name, module if name == home else getattr(module, name))
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
