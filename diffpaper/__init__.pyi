# The public names. This file is read at run time too, by `__init__.py`.

from . import golly as golly, plot as plot, theory as theory, widgets as widgets
from ._ensemble import Ensemble as Ensemble, ensemble as ensemble
from ._evolve import Orbit as Orbit, evolve as evolve, initial_state as initial_state
from ._files.patterns import ca_letters as ca_letters, load_pattern as load_pattern
from ._commands.figures.publish import publish as publish
from ._files.results import load_result as load_result, save_ensemble as save_ensemble
from ._files.results import save_orbit as save_orbit
from ._files.walls import load_walls as load_walls
from ._gap import Gap as Gap, gaps as gaps
from ._rule import rule_table as rule_table
from ._step import step as step
from ._walkers import Estimate as Estimate, diffusion_coefficient as diffusion_coefficient

__version__: str
