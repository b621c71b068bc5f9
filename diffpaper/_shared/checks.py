"""Checks of the arguments of public functions.

A function named `as_...` returns its argument in the one form that the rest of the package uses.
A function named `require_...` returns nothing. Both raise an error that names the argument, what was given
and what is allowed.
"""

from __future__ import annotations

import reprlib
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

LARGEST = 2**62  # Leaves room for arithmetic on times and run numbers in 64 bits.

_Result = TypeVar("_Result")


# Single numbers


def as_whole_number(name: str, value: Any, low: int = 0, high: int = LARGEST, why: str = "") -> int:
    """A whole number from `low` to `high`. A float such as 1e4 will do. `why` is added to the error."""
    if isinstance(value, np.generic | np.ndarray) and value.ndim == 0:
        value = value.item()
    is_number = isinstance(value, int | float)
    if is_number and low <= value <= high and value == int(value):
        return int(value)

    too_large = is_number and value > high
    if high == LARGEST and not too_large:
        allowed = f"of at least {low}"
    else:
        allowed = f"from {low} to {high}"
    message = f"{name} must be a whole number {allowed}, got {reprlib.repr(value)}"
    if why:
        message += f" ({why})"
    if is_number:
        raise ValueError(message)
    raise TypeError(message)


def as_rule_number(value: Any) -> int:
    """A driver, where ideal coins would make no sense."""
    if isinstance(value, str):
        raise ValueError(f"driver must be a rule number from 0 to 255 here, got {reprlib.repr(value)}")
    return as_whole_number("driver", value, 0, 255)


def as_driver(value: Any) -> int | str:
    """A rule number, or "random"."""
    if not isinstance(value, str):
        return as_whole_number("driver", value, 0, 255, why='or "random" for ideal coins')
    if value != "random":
        raise ValueError(f'driver must be a rule number from 0 to 255 or "random", got {reprlib.repr(value)}')
    return value


# Arrays


def as_real_array(name: str, value: Any) -> NDArray[Any]:
    """An array of real numbers or bools."""
    _refuse_a_result(name, value)
    try:
        array = np.asarray(value)
        if array.dtype == object:  # So pandas gives a table of nullable types, or of mixed types.
            array = np.array(array.tolist())
    except ValueError:
        raise ValueError(f"{name} must be rectangular, but its parts differ in shape") from None
    if array.dtype.kind not in "biuf":
        raise TypeError(f"{name} must hold real numbers of at most 64 bits, got {_culprit(value, array)}")
    _refuse_if_masked(name, value, array.ndim)
    return array


def _refuse_a_result(name: str, value: Any) -> None:
    """Raise if an orbit or an ensemble stands where one of its arrays should."""
    if not hasattr(value, "times") or hasattr(value, "__array__"):  # A pandas column may be named times.
        return
    if hasattr(value, "counts"):
        last_frame = "result.density[-1]"
    else:
        last_frame = "orbit.states[-1]" if name == "y" else "orbit.particles[-1]"
    raise TypeError(f"{name} must be an array, got {value!r}: for its last frame, write {last_frame}")


def _refuse_if_masked(name: str, value: Any, ndim: int) -> None:
    """Raise for a masked array, or a list of masked rows. NumPy would use the numbers under the mask."""
    parts = value if ndim > 1 and isinstance(value, list | tuple) else [value]
    for part in parts:
        if isinstance(part, np.ma.MaskedArray) and np.ma.is_masked(part):
            raise ValueError(
                f"{name} must have a value everywhere, got a masked array: say what the masked values should "
                f"be, as in {name}.filled(0). If the masked sites are obstacles, also give the mask "
                "as `walls`"
            )


def _culprit(value: Any, array: NDArray[Any]) -> str:
    """The first item that is no number, such as pandas' missing value. Or else the whole value."""
    if array.dtype == object and array.ndim > 0:
        for place, item in np.ndenumerate(array):
            if np.asarray(item).dtype.kind not in "biuf":
                return f"{reprlib.repr(item)} at {list(place)}"
    return _describe(value)


def require_all(name: str, array: NDArray[Any], good: Any, allowed: str) -> None:
    """Raise unless `good` holds everywhere, and name the first value of `array` where it does not."""
    if np.asarray(good).all():
        return
    first_bad = [int(i) for i in np.unravel_index(np.argmin(good), array.shape)]
    message = f"{name} must be {allowed}, got {array[*first_bad]}"
    if first_bad:
        message += f" at {first_bad}"
    raise ValueError(message)


def _require_whole_numbers(name: str, array: NDArray[Any], high: int, allowed: str) -> None:
    """Raise unless every value is a whole number from 0 to `high`."""
    if array.dtype.kind == "b":
        return
    # `step` checks its states at every call, so for integers we first try a quick test.
    if array.dtype.kind == "u" and array.max() <= high:
        return
    if array.dtype.kind == "i" and array.min() >= 0 and array.max() <= high:
        return
    if array.dtype.kind == "f":
        # As a plain int, `high` would be converted to the array's own type, and could overflow a float16.
        good = (array >= 0) & (array <= np.float64(high)) & (array == np.floor(array))
    else:
        good = (array >= 0) & (array <= high)
    require_all(name, array, good, allowed)


def as_lattice(name: str, value: ArrayLike) -> NDArray[Any]:
    """An array with a number for each site of a ring or a torus."""
    array = as_real_array(name, value)
    if not 1 <= array.ndim <= 3 or min(array.shape) < 3:
        raise ValueError(f"{name} must have 1, 2 or 3 axes, each of 3 sites or more, got shape {array.shape}")
    return array


def as_density(name: str, value: ArrayLike) -> NDArray[Any]:
    """A lattice of values from 0 to 1. It keeps its type: as floats, a large mask would grow eightfold."""
    array = as_lattice(name, value)
    if array.dtype.kind != "b":
        require_all(
            name, array, (array >= 0) & (array <= 1), "from 0 to 1 (0 or 1, or a chance between them)"
        )
    return array


def as_states(value: ArrayLike) -> NDArray[np.uint8]:
    """A lattice of states, in C order. It may be the caller's own array, so do not write to it."""
    array = as_lattice("y", value)
    _require_states("y", array, array.ndim)
    return array.astype(np.uint8, order="C", copy=False)


def as_frames_of_states(value: ArrayLike, times: NDArray[np.int64]) -> NDArray[np.uint8]:
    """An orbit's `states`. They may be the caller's own array."""
    frames = _as_frames("states", value, times)
    _require_states("states", frames, frames.ndim - 1)
    return frames.astype(np.uint8, copy=False)


def as_frames_of_counts(value: ArrayLike, times: NDArray[np.int64], runs: int) -> NDArray[np.int64]:
    """An ensemble's `counts`. They may be the caller's own array."""
    frames = _as_frames("counts", value, times)
    _require_whole_numbers("counts", frames, runs, f"whole numbers from 0 to {runs}, the number of runs")
    return frames.astype(np.int64, copy=False)


def _as_frames(name: str, value: ArrayLike, times: NDArray[np.int64]) -> NDArray[Any]:
    """An array with a lattice for each of the times."""
    frames = as_real_array(name, value)
    if frames.shape[:1] != times.shape:
        raise ValueError(
            f"{name} must have a frame for each of the {len(times)} times, got shape {frames.shape}"
        )
    as_lattice(f"each frame of {name}", frames[0])
    return frames


def _require_states(name: str, array: NDArray[Any], ndim: int) -> None:
    highest = 2 ** (ndim + 1) - 1
    _require_whole_numbers(name, array, highest, f"whole states from 0 to {highest} in {ndim}D")


def as_site(value: Any, shape: tuple[int, ...]) -> NDArray[np.int64]:
    """One site of a lattice, as an index for each axis. A negative index counts from the end."""
    indices = np.atleast_1d(as_real_array("site", value))
    if indices.shape != (len(shape),) or indices.dtype == bool:
        wanted = ["one number", "(row, column)", "(layer, row, column)"][len(shape) - 1]
        raise ValueError(f"site must be {wanted} on a lattice of shape {shape}, got {reprlib.repr(value)}")
    site = [as_whole_number("site", i, -side, side - 1) for i, side in zip(indices, shape, strict=True)]
    return np.array(site, np.int64) % shape


def as_times(value: ArrayLike) -> NDArray[np.int64]:
    """A list of times. A single time becomes a list of one."""
    array = np.atleast_1d(as_real_array("times", value))
    if array.ndim != 1 or not array.size:
        raise ValueError(f"times must be a flat list of at least one time, got shape {array.shape}")
    _require_whole_numbers("times", array, LARGEST, "whole numbers from 0 to 2**62")
    return array.astype(np.int64)


def as_frame_numbers(wanted: ArrayLike, kept: NDArray[np.int64]) -> list[int]:
    """The place of each wanted time among the times that a result has kept."""
    wanted = as_times(wanted)
    some = reprlib.repr(kept[:7].tolist())  # It shows six, and dots if there are more.
    require_all("times", wanted, np.isin(wanted, kept), f"among those kept, {some}")
    return [int(np.argmax(kept == time)) for time in wanted]


def as_expected(value: ArrayLike, shape: tuple[int, ...]) -> NDArray[np.float64]:
    """A theory's density, repeated as needed to the `shape` of an ensemble's counts."""
    array = as_real_array("expected", value)
    require_all("expected", array, np.isfinite(array), "finite")
    try:
        return np.broadcast_to(array.astype(float), shape)
    except ValueError:
        raise ValueError(f"expected must broadcast to the shape {shape}, got shape {array.shape}") from None


# Results. Their classes are defined in modules that import this one, so each is known by an attribute.

_OWN_FRAMES = ": for frames of your own, give diffpaper.Orbit(times, states)"


def require_orbit(value: Any) -> None:
    if not hasattr(value, "states"):
        raise TypeError(
            f"orbit must be an Orbit, which `evolve` returns, got {_describe(value)}{_OWN_FRAMES}"
        )


def require_ensemble(value: Any) -> None:
    if not hasattr(value, "counts"):
        raise TypeError(f"result must be an Ensemble, which `ensemble` returns, got {_describe(value)}")


def require_result(value: Any) -> None:
    if not hasattr(value, "times"):
        raise TypeError(
            "result must be an Orbit or an Ensemble, which `evolve` and `ensemble` return, "
            f"got {_describe(value)}{_OWN_FRAMES}"
        )


def unchecked(kind: type[_Result], fields: dict[str, Any]) -> _Result:
    """Make an `Orbit` or an `Ensemble` from its fields, without the checks of its `__post_init__`.

    This is for fields that we computed, or that are checked elsewhere. A second check would cost a pass over
    all frames, and could repeat a warning. If a setting is not in `fields`, it keeps its default.
    """
    result = object.__new__(kind)
    vars(result).update(fields)
    return result


@contextmanager
def opening_a_pickle() -> Iterator[None]:
    """Turn the error of a check into a warning, because a result that was stored must always open."""
    try:
        yield
    except (ValueError, TypeError) as error:
        warn(f"this result opens as it was stored, but {error}. Make it again from valid fields")


def _describe(value: Any) -> str:
    """A few words for an error, however large the value is."""
    if isinstance(value, np.ndarray):
        return f"an array of shape {value.shape}"
    if hasattr(value, "times"):
        return repr(value)
    return reprlib.repr(value)


# Calls that are legal, but almost surely a slip


class SlipWarning(UserWarning):
    """A warning that ends with advice which only a Python program can follow.

    The command line shows `for_everyone`, which is the message without that advice.
    """

    def __init__(self, for_everyone: str, in_python: str = "") -> None:
        super().__init__(f"{for_everyone} In Python, {in_python}" if in_python else for_everyone)
        self.for_everyone = for_everyone


def warn(message: str | UserWarning) -> None:
    """Warn at the user's own line: the nearest caller outside this package."""
    frame = sys._getframe()
    level = 1
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] == "diffpaper":
        frame = frame.f_back
        level += 1
    warnings.warn(message, stacklevel=level)


def warn_if_pattern(given: ArrayLike, y: NDArray[np.uint8]) -> bool:
    """Warn if the states `y`, made from the argument `given`, look like a pattern. Say whether they do."""
    # This is just what `initial_state` makes of an empty ring, as in Figure 1(b).
    may_be_empty_ring = y.ndim == 1 and getattr(given, "dtype", None) == np.uint8
    if may_be_empty_ring or y.max() != 1:
        return False
    warn(
        "y holds only 0 and 1, and as states these are both empty sites: if the 1s are particles, "
        "pass diffpaper.initial_state(particles) in its place"
    )
    return True
