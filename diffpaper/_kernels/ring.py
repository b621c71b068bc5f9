"""The fast path for the paper's own case: rule 30 on a ring, with a whole vector of runs to a site.

Stores are the bottleneck, so one sweep takes two steps. Each step is a stage that is fed the sites from left
to right and gives out the site before, and the first stage feeds the second without touching memory.
"""

from .jit import inline
from .layout import Cells, Layout
from .vector import LANES, Vector, load, store

Site = tuple[Vector, Vector]  # s and X
Stage = tuple[Vector, Vector, Site]  # The left neighbour's X, the bits of s traded with it, and the site.


@inline
def _get(cells: Cells, layout: Layout, at: int) -> Site:
    return load(cells, at), load(cells, at + layout.plane)


@inline
def _put(cells: Cells, layout: Layout, at: int, site: Site) -> None:
    store(cells, at, site[0])
    store(cells, at + layout.plane, site[1])


@inline
def _stage(left: Site, site: Site) -> Stage:
    return left[1], left[1] & ~site[1] & (left[0] ^ site[0]), site


@inline
def _feed(stage: Stage, right: Site) -> tuple[Stage, Site]:
    """The stage one site further on, and the next state of the site that it leaves."""
    x_left, flips, (s, x) = stage
    onward = _stage((s, x), right)
    return onward, (s ^ flips ^ onward[1], x_left ^ (x | right[1]))


@inline
def _ends(layout: Layout) -> tuple[int, int]:
    return layout.rows[0], layout.rows[0] + (layout.columns - 1) * LANES


@inline
def can_sweep(layout: Layout) -> bool:
    """Between its two steps a sweep can pin only the two ends."""
    possible = layout.driver == 30
    first, last = _ends(layout)
    for n in range(len(layout.pins)):
        possible &= layout.pins[n, 0] == first or layout.pins[n, 0] == last
    return possible


@inline
def step_ends(cells: Cells, layout: Layout, old: int, halfway: int) -> None:
    """Take only the first and last site one step on, into the planes at `halfway`."""
    for end in _ends(layout):
        stage = _stage(_get(cells, layout, old + end - LANES), _get(cells, layout, old + end))
        _put(cells, layout, halfway + end, _feed(stage, _get(cells, layout, old + end + LANES))[1])


@inline
def sweep(cells: Cells, layout: Layout, old: int, halfway: int) -> None:
    """Take the planes at `old` two steps on, in place, given the ends at `halfway`."""
    first, last = _ends(layout)
    one = _stage(_get(cells, layout, old + first), _get(cells, layout, old + first + LANES))
    two = _stage(_get(cells, layout, halfway + last), _get(cells, layout, halfway + first))
    for at in range(old + first, old + last - LANES, LANES):
        one, site = _feed(one, _get(cells, layout, at + 2 * LANES))
        two, site = _feed(two, site)
        _put(cells, layout, at, site)
    for at, end in ((old + last - LANES, last), (old + last, first)):
        two, site = _feed(two, _get(cells, layout, halfway + end))
        _put(cells, layout, at, site)
