"""Sources and sinks."""

import reprlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._checks import LARGEST, as_real_array, require_all


def as_pins(shape: tuple[int, ...], sources: Any, sinks: Any) -> NDArray[np.int8]:
    """1 at sources, 0 at sinks and -1 elsewhere."""
    full, empty = _sites("sources", sources, shape), _sites("sinks", sinks, shape)
    if (both := full & empty).any():
        site = np.argwhere(both)[0].tolist()
        raise ValueError(f"sources and sinks must not share a site, but site {site} is in both")
    return np.int8(2) * full + empty - np.int8(1)


def _sites(name: str, value: Any, shape: tuple[int, ...]) -> NDArray[np.bool_]:
    """A mask, from a mask or a NumPy index."""
    mask = np.zeros(shape, bool)
    if value is None:
        return mask
    allowed = f"a mask of zeros and ones of shape {shape}, or a NumPy index into it"
    index = value if isinstance(value, tuple) else (value,)
    if not isinstance(value, tuple | slice | type(...)):
        array = as_real_array(name, value)
        binary = ((array == 0) | (array == 1)).all()
        if binary and array.shape == shape:
            return array.astype(bool)
        # As indices these would be legal, and would pin sites that nobody meant.
        indices_like_a_mask = array.dtype != bool and (array.ndim > 1 or (binary and array.size > 2))
        if indices_like_a_mask or (array.dtype == bool and array.ndim == 0):
            raise ValueError(f"{name} must be {allowed}, got {reprlib.repr(value)} of shape {array.shape}")
    try:
        mask[tuple(_index(name, part) for part in index)] = True
    except (IndexError, TypeError) as error:
        raise ValueError(f"{name} must be {allowed}, got {reprlib.repr(value)}: {error}") from None
    return mask


def _index(name: str, part: Any) -> Any:
    if isinstance(part, slice | type(...)):
        return part
    array = as_real_array(name, part)
    if array.dtype == bool:
        return array
    size = np.abs(array.astype(float))
    require_all(name, array, (size <= LARGEST) & (size == np.floor(size)), "a mask or whole-numbered indices")
    return array.astype(np.int64)
