"""The public `step`: the rule of `_rule.py` at compiled speed, from Python and from a reader's compiled code.

Every program that compiles anything with numba imports this file, as `join_numba` explains. So it imports
the kernels only when they are needed.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numba import config
from numba.extending import overload
from numpy.typing import ArrayLike, NDArray

from . import _rule
from ._shared import checks
from ._shared.sites import Sites, as_mask


def step(y: ArrayLike, *, driver: int = 30, walls: Sites = None) -> NDArray[np.uint8]:
    """Apply the rule once: equations (1) and (3) of the paper.

    Each site faces at most one of its neighbours. Two neighbours that face each other exchange their
    contents s. Then the low bits follow the driver. This function runs compiled code. To read the same rule
    in plain NumPy, open diffpaper/_rule.py, or run ``from diffpaper import _rule`` and then ``_rule.step??``
    in a notebook.

    The low bits, ``y % 2**y.ndim``, say which way a site faces. In 3D, a site whose low bits are 0 or 1
    faces no neighbour.

    ====================  =====  ==========  ===============
    The site faces        1D: X  2D: 2Y + X  3D: 4Z + 2Y + X
    ====================  =====  ==========  ===============
    right, column + 1     1      3           7
    left, column - 1      0      2           6
    up, row - 1                  1           5
    down, row + 1                0           4
    layer + 1                                3
    layer - 1                                2
    ====================  =====  ==========  ===============

    You can put a reaction of your own between two steps. Take the states apart, change the particles, and
    put them together with the *same* low bits, as in the second example. `initial_state` would toss new
    low bits, and so give ideal coins in place of rule 30. The recipes "Add a reaction of your own", "Two
    kinds of particle" and "Grow a crystal" in docs/recipes.md are whole examples. If nothing happens between
    the steps, `evolve` is much faster.

    For two kinds of particle, step two arrays. If both have the same low bits, the kinds move together: two
    particles that start on different sites never share a site, so they can react only as neighbours. For
    that, give both calls of `initial_state` one seed, such as ``seed=0``. With no seed or with a generator,
    each kind gets low bits of its own, and the kinds may share a site.

    Under rule 30, make *every* side of the lattice at least 50 sites long, also the width of a strip. On a
    shorter side the low bits can soon repeat, and then the particles freeze or fly. Unlike `evolve`, `step`
    gives no warning of that.

    Parameters
    ----------
    y : array of int, with 1, 2 or 3 axes
        The state of each site of a ring or a torus: 2s + X in 1D, 4s + 2Y + X in 2D, and
        8s + 4Z + 2Y + X in 3D. s is 1 where there is a particle.
    driver : int, default 30
        The number, from 0 to 255, of the elementary rule that X, Y and Z follow.
    walls : list of sites, mask or NumPy index, optional
        Sites that face no neighbour, and so keep what they hold. Their low bits run on as usual. Examples:
        ``0``, and in 2D ``[(5, 7), (2, 3)]`` or ``np.s_[:, 0]``. Walls are not in the paper.

    Returns
    -------
    array of uint8, in the shape of `y`
        The states one step later.

    Notes
    -----
    You can call `step` in a function of your own that has the decorator ``@numba.njit``. There `y` must be
    a NumPy array of integers, and `walls` must be a mask: an array in the shape of `y` that is True or 1 at
    the walls. Bad values raise an error there too, but there are no warnings.

    Inside ``numba.prange``, numba can lose an error, and return with a part of the work undone. So in
    compiled code `step` also prints its error. If you see that line, do not trust the result.

    numba has no ``divmod`` for arrays, so write ``y // 2`` and ``y % 2``. And in a compiled loop, `y` must
    keep the type uint8, which `step` and `initial_state` give. If numba says "Cannot unify", add
    ``.astype(np.uint8)`` wherever else `y` gets a value, as in ``y = (2 * s + X).astype(np.uint8)``, and
    also to the start that you pass in.

    Rule 30 cannot always stand in for coins, so repeat your experiment with *ideal coins*: toss new low bits
    before each step, and before any reaction that reads them. Make one NumPy generator for each run, outside
    the compiled function, and pass it to every call of that run. On a plane::

        @numba.njit
        def advance(y, steps, coins):
            for _ in range(steps):
                low_bits = coins.integers(0, 4, y.shape)  # For a ring write 2, and in 3D write 8.
                y = (y // 4 * 4 + low_bits).astype(np.uint8)  # Change both 4s in the same way.
                y = dp.step(y)  # Put your reaction before this line.
            return y

        results = []
        for seed in range(100):
            coins = np.random.default_rng(seed)
            results.append(advance(dp.initial_state(particles, seed=seed), 1000, coins))

    Examples
    --------
    Site 1 holds a particle and faces right (state 3). Site 2 is empty and faces left (state 0).
    So the particle moves to site 2.

    >>> import diffpaper as dp
    >>> dp.step([0, 3, 0, 0, 0])
    array([1, 1, 3, 0, 0], dtype=uint8)

    Here the left half of a ring is emptied before each step. In 2D, write 4 for 2, and in 3D write 8.

    >>> y = dp.initial_state([1] * 100, seed=0)
    >>> for k in range(1000):
    ...     s, low_bits = divmod(y, 2)
    ...     s[:50] = 0
    ...     y = dp.step(2 * s + low_bits)
    >>> print((y // 2).sum(), "of the 100 particles are left")
    13 of the 100 particles are left
    """
    if config.DISABLE_JIT:
        return _rule.step(y, driver=driver, walls=walls)
    from . import _kernels

    states = checks.as_states(y)
    driver = checks.as_rule_number(driver)
    is_wall = None if walls is None else as_mask("walls", walls, states.shape)
    checks.warn_if_pattern(y, states)
    return _kernels.step_once(states, driver, is_wall)


@overload(step)
def _step_in_compiled_code(y: Any, driver: Any = 30, walls: Any = None) -> Any:
    """numba calls this with the *types* of the arguments, and compiles the function that it returns."""
    from . import _kernels

    return _kernels.step_for_types(y, driver, walls)


def join_numba() -> None:
    """numba calls this before it first compiles anything, because pyproject.toml names it as an entry point.

    The import of this file has then done all that is needed: `overload` has told numba about `step`.
    Without the entry point, the import could come too late. It waits for the first use of `dp.step`, and that
    can be in the middle of a compilation.
    """
