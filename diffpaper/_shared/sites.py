"""Sources, sinks and walls, from the several ways in which a user can name sites.

A source is kept full and a sink is kept empty. The code calls both *pins*. A wall never exchanges.
"""

from __future__ import annotations

import reprlib
from itertools import combinations
from types import EllipsisType
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import checks

Mask = NDArray[np.bool_]  # In the shape of the lattice: True at the sites that are meant.
Sites = Any  # What a user may give: None, a mask, a list of sites, or a NumPy index.


class Boundaries(NamedTuple):
    sources: Mask
    sinks: Mask
    walls: Mask

    def hold(self, occupied: NDArray[Any]) -> NDArray[Any]:
        """A copy of a lattice of particles or densities, with 1 at the sources and 0 at the sinks."""
        return np.where(self.sources | self.sinks, self.sources, occupied)

    def present(self) -> dict[str, Any]:
        """The masks that hold any site, by name."""
        return {name: mask for name, mask in self._asdict().items() if np.count_nonzero(mask)}

    def as_fields(self) -> dict[str, Any]:
        """All three by name, as a result keeps them: with None in place of a mask that holds no site."""
        return dict.fromkeys(self._fields) | self.present()


def as_boundaries(shape: tuple[int, ...], sources: Sites, sinks: Sites, walls: Sites) -> Boundaries:
    """The masks for a lattice of this shape."""
    boundaries = Boundaries(
        as_mask("sources", sources, shape), as_mask("sinks", sinks, shape), as_mask("walls", walls, shape)
    )
    for (name, mask), (other_name, other_mask) in combinations(boundaries.present().items(), 2):
        in_both = mask & other_mask
        if in_both.any():
            site = np.argwhere(in_both)[0].tolist()
            raise ValueError(
                f"{name} and {other_name} must not share a site, but site {site} is in both: "
                f"make both masks of True and False, and give {name}={name} & ~{other_name}"
            )
    return boundaries


def as_mask(name: str, value: Sites, shape: tuple[int, ...]) -> Mask:
    """The sites that the argument `name` means, on a lattice of this shape."""
    mask = np.zeros(shape, bool)
    is_empty_tuple = isinstance(value, tuple) and not value  # To NumPy, () would mean every site.
    if value is None or is_empty_tuple:
        return mask
    if isinstance(value, set | frozenset):
        value = list(value)

    if isinstance(value, tuple):
        index = value
    elif isinstance(value, slice | EllipsisType):
        index = (value,)
    else:
        array = checks.as_real_array(name, value)
        if array.shape == shape and _is_binary(array):
            return array.astype(bool)
        if array.shape == shape and _cannot_be_meant_as_sites(array):
            allowed = "0 or 1 as a mask (to mean all the sites above 0, give mask > 0)"
            checks.require_all(f"the values of {name}", array, (array == 0) | (array == 1), allowed)
        if _is_list_of_sites(array, len(shape)):
            index = tuple(array.T)
        elif _is_mask_of_wrong_shape(array):
            raise ValueError(f"{_refusal(name, value, shape)} of shape {array.shape}")
        else:
            index = (array,)

    try:
        mask[tuple(_as_index(name, part) for part in index)] = True
    except (IndexError, TypeError) as error:
        raise ValueError(f"{_refusal(name, value, shape)}: {error}") from None
    _warn_if_sites_were_meant(name, value, len(shape))
    return mask


def _refusal(name: str, value: Sites, shape: tuple[int, ...]) -> str:
    """The start of an error message: what is allowed, and what was given."""
    examples = {1: "[0, 2]", 2: "[(0, 1), (2, 0)]", 3: "[(0, 1, 2), (2, 0, 1)]"}
    return (
        f"{name} must be a list of sites such as {examples[len(shape)]}, "
        f"a mask of zeros and ones of shape {shape}, or a NumPy index, got {reprlib.repr(value)}"
    )


def _is_binary(array: NDArray[Any]) -> bool:
    return array.dtype == bool or bool(((array == 0) | (array == 1)).all())


def _cannot_be_meant_as_sites(array: NDArray[Any]) -> bool:
    """Whether an array in the shape of the lattice is surely a mask, whatever its values are.

    On a ring, such an array could also be a list of sites. But a list names mostly different sites, while
    a mask has only a few values, such as 0 and 255.
    """
    return array.ndim > 1 or len(np.unique(array)) <= max(2, array.size / 2)


def _is_list_of_sites(array: NDArray[Any], ndim: int) -> bool:
    """Whether the array has a row of coordinates for each site, as `np.argwhere` gives."""
    if array.dtype == bool or array.ndim != 2 or array.shape[1] != ndim:
        return False
    # Zeros and ones that name the same site again and again are more likely a narrow mask.
    return not _is_binary(array) or len(np.unique(array, axis=0)) == len(array)


def _is_mask_of_wrong_shape(array: NDArray[Any]) -> bool:
    """Whether NumPy would take the array for an index, and so pin sites that nobody meant."""
    if array.dtype == bool:
        return array.ndim == 0
    return array.ndim > 1 or (array.size > 2 and _is_binary(array))


def _as_index(name: str, part: Any) -> Any:
    """One axis of a NumPy index. Unlike NumPy, we take a float such as 3.0."""
    if isinstance(part, slice | EllipsisType):
        return part
    array = checks.as_real_array(name, part)
    if array.dtype.kind in "bi":  # Bools and signed integers.
        return array
    size = np.abs(array.astype(float))
    is_whole = (size <= checks.LARGEST) & (size == np.floor(size))
    checks.require_all(name, array, is_whole, "a mask or whole-numbered indices")
    return array.astype(np.int64)


def _warn_if_sites_were_meant(name: str, value: Sites, ndim: int) -> None:
    """Warn of a NumPy index that looks like one site, or like several, but means something else."""

    def looks_like_a_site(part: Any) -> bool:
        return np.shape(part) == (ndim,) and np.asarray(part).dtype != bool

    if ndim == 1:
        return
    if isinstance(value, list | np.ndarray) and looks_like_a_site(value):
        numbers = [int(number) for number in value]
        parts = "rows" if ndim == 2 else "layers"
        checks.warn(
            f"{name}={numbers} is a NumPy index, so it means {ndim} whole {parts}. "
            f"For the single site, write {name}=[{tuple(numbers)}]. "
            f"For the {parts} without this warning, write {name}=np.s_[{numbers}, :]."
        )
    elif isinstance(value, tuple) and value:
        # A tuple of arrays is what `np.nonzero` returns, and is surely meant as an index.
        if all(isinstance(part, tuple | list) and looks_like_a_site(part) for part in value):
            sites = [tuple(int(number) for number in part) for part in value]
            checks.warn(
                f"{name}={tuple(sites)} is a NumPy index, in which each group of numbers is for one axis, "
                f"not for one site. If these are sites, put them in square brackets: {name}={sites}. "
                "For the index without this warning, make each group an np.array."
            )
