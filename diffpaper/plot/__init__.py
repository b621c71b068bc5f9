"""Pictures of orbits and ensembles. A helper that takes `ax` draws there, or on a new one, and returns it.

_lattices   pictures with a patch of colour for each site
_image      how such a picture is shrunk, if it has more sites than pixels
_scales     the scale of a map's colours
_curves     the density along a ring, as a curve
_overview   the whole figure that Jupyter shows for a result
_common     what most of them begin with
"""

from ._curves import comparison, profiles, residuals
from ._lattices import exchange, field, snapshot, spacetime, state_legend
from ._overview import overview

__all__ = [
    "comparison",
    "exchange",
    "field",
    "overview",
    "profiles",
    "residuals",
    "snapshot",
    "spacetime",
    "state_legend",
]
