"""Checks of arguments. Each returns its argument in the one form that the rest of the package uses."""

import os
import reprlib
import sys
import warnings
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

LARGEST = 2**62  # Leaves room for arithmetic on times and run numbers in 64 bits.


def whole(name: str, value: Any, low: int = 0, high: int = LARGEST, why: str = "") -> int:
    """A whole number from `low` to `high`."""
    if isinstance(value, np.generic | np.ndarray) and value.ndim == 0:
        value = value.item()
    is_number = isinstance(value, int | float)
    if is_number and low <= value <= high and value == int(value):
        return int(value)
    bounded = high != LARGEST or (is_number and value > high)
    allowed = f"from {low} to {high}" if bounded else f"of at least {low}"
    raise (ValueError if is_number else TypeError)(
        f"{name} must be a whole number {allowed}, got {reprlib.repr(value)}" + (f" ({why})" if why else "")
    )


def seed(value: Any) -> np.uint64:
    return np.uint64(whole("seed", value, 0, 2**64 - 1))


def numbered_driver(value: Any) -> int:
    if isinstance(value, str):
        raise ValueError(f"driver must be a rule number from 0 to 255 here, got {reprlib.repr(value)}")
    return whole("driver", value, 0, 255)


def driver(value: Any) -> int | str:
    if not isinstance(value, str):
        return whole("driver", value, 0, 255, why='or "random" for ideal coins')
    if value != "random":
        raise ValueError(f'driver must be a rule number from 0 to 255 or "random", got {reprlib.repr(value)}')
    return value


def numbers(name: str, value: Any) -> NDArray[Any]:
    """An array of real numbers or bools."""
    try:
        array = np.asarray(value)
    except ValueError:
        raise ValueError(f"{name} must be rectangular, but its rows differ in length") from None
    if array.dtype.kind not in "biuf":
        raise TypeError(f"{name} must hold real numbers of at most 64 bits, got {_described(value)}")
    return array


def require(name: str, array: NDArray[Any], good: Any, allowed: str) -> None:
    """Raise unless `good` holds everywhere, and name the first value where it does not."""
    if not np.all(good):
        index = [int(i) for i in np.unravel_index(np.argmin(good), array.shape)]
        raise ValueError(f"{name} must be {allowed}, got {array[*index]}" + (f" at {index}" if index else ""))


def _wholes(name: str, array: NDArray[Any], high: int, allowed: str) -> None:
    if array.dtype.kind == "f":
        require(name, array, (array >= 0) & (array <= np.float64(high)) & (array == np.floor(array)), allowed)
    elif array.dtype.kind != "b":
        require(name, array, (array >= 0) & (array <= high), allowed)


def lattice(name: str, value: ArrayLike) -> NDArray[Any]:
    array = numbers(name, value)
    if not 1 <= array.ndim <= 3 or min(array.shape) < 3:
        raise ValueError(f"{name} must have 1, 2 or 3 axes, each of 3 sites or more, got shape {array.shape}")
    return array


def particles(value: ArrayLike) -> NDArray[np.bool_]:
    array = lattice("particles", value)
    _wholes("particles", array, 1, "0 or 1 (False or True)")
    return array.astype(bool, order="C")


def states(value: ArrayLike) -> NDArray[np.uint8]:
    array = lattice("y", value)
    top = 2 ** (array.ndim + 1) - 1
    _wholes("y", array, top, f"whole states from 0 to {top} in {array.ndim}D")
    return array.astype(np.uint8, order="C")


def low_bits_only(value: ArrayLike, y: NDArray[np.uint8]) -> None:
    """Warn if the states `y` look like a pattern, unless they may be `initial_state` of an empty ring."""
    if y.max() == 1 and not (y.ndim == 1 and getattr(value, "dtype", None) == np.uint8):
        warn(
            "y holds only 0 and 1, and as states these are both empty sites: if the 1s are particles, "
            "pass diffpaper.initial_state(particles) in its place"
        )


def _result(name: str, attribute: str, wanted: str, value: Any) -> None:
    if not hasattr(value, attribute):
        raise TypeError(f"{name} must be {wanted}, got {_described(value)}")


orbit = partial(_result, "orbit", "states", "an Orbit, which `evolve` returns")
ensemble = partial(_result, "result", "counts", "an Ensemble, which `ensemble` returns")
result = partial(_result, "result", "times", "an Orbit or an Ensemble, which `evolve` and `ensemble` return")


def _described(value: Any) -> str:
    if isinstance(value, np.ndarray):
        return f"an array of shape {value.shape}"
    return repr(value) if hasattr(value, "times") else reprlib.repr(value)


def warn(message: str) -> None:
    """Warn of a likely slip, at the line outside this package that made it."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)


def times(value: ArrayLike) -> NDArray[np.int64]:
    array = np.atleast_1d(numbers("times", value))
    if array.ndim != 1 or not array.size:
        raise ValueError(f"times must be a flat list of at least one time, got shape {array.shape}")
    _wholes("times", array, LARGEST, "whole numbers from 0 to 2**62")
    return array.astype(np.int64)


def frames(wanted: ArrayLike, kept: NDArray[np.int64]) -> list[int]:
    """The place of each wanted time among those kept."""
    wanted = times(wanted)
    some = reprlib.repr(kept[:7].tolist())  # It shows six, and dots if there are more.
    require("times", wanted, np.isin(wanted, kept), f"among those kept, {some}")
    return [int(np.argmax(kept == time)) for time in wanted]


def expected(value: ArrayLike, shape: tuple[int, ...]) -> NDArray[np.float64]:
    array = numbers("expected", value)
    require("expected", array, np.isfinite(array), "finite")
    try:
        return np.broadcast_to(array.astype(float), shape)
    except ValueError:
        raise ValueError(f"expected must broadcast to the shape {shape}, got shape {array.shape}") from None


def pins(shape: tuple[int, ...], sources: Any, sinks: Any) -> NDArray[np.int8]:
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
        array = numbers(name, value)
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
    array = numbers(name, part)
    if array.dtype == bool:
        return array
    size = np.abs(array.astype(float))
    require(name, array, (size <= LARGEST) & (size == np.floor(size)), "a mask or whole-numbered indices")
    return array.astype(np.int64)


def memory_limit() -> float:
    """In bytes."""
    text = os.environ.get("DIFFPAPER_MAX_GB") or "2"
    try:
        if float(text) > 0:
            return float(text) * 1e9
    except ValueError:
        pass
    raise ValueError(f"DIFFPAPER_MAX_GB must be a positive number, got {text!r}")


def fits(size: int, what: str, advice: str) -> None:
    """Refuse work that needs more than the memory limit."""
    if size > (limit := memory_limit()):
        raise ValueError(
            f"{what} would need {size / 1e9:,.2f} GB, over the memory limit of {limit / 1e9:g} GB: "
            f"{advice}, or raise the limit with the environment variable DIFFPAPER_MAX_GB"
        )
