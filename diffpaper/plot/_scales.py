"""The scale on which a map shows its values."""

from __future__ import annotations

import math
import reprlib
from numbers import Real
from typing import Any

import numpy as np
from matplotlib.colors import Normalize, SymLogNorm
from numpy.typing import NDArray

from .._shared import checks

# As shares of a scale:
_THIN = 0.2  # A density that stays below this is pale.
_INVISIBLE = 0.05  # One that stays below this is almost white.
_ROUNDING = 0.001  # So little may be an error of rounding. It is less than one step of the colours.


def as_top(name: str, value: Any) -> float:
    """The upper end of a scale."""
    message = f"{name} must be a number above 0, got {reprlib.repr(value)}"
    if not isinstance(value, Real):
        raise TypeError(message)
    if not 0 < float(value) < math.inf:
        raise ValueError(message)
    return float(value)


def range_to_show(values: NDArray[Any]) -> tuple[float, float]:
    """The lowest and the highest value that a scale should cover. They include 0, and are finite."""
    finite = values[np.isfinite(values)]
    lowest = float(finite.min(initial=0))
    highest = float(finite.max(initial=0))
    if (values == -np.inf).any():  # The scale needs an end below 0, even if no other value lies there.
        lowest = -(max(-lowest, highest) or 1)
    return lowest, highest


def limit_for(lowest: float, highest: float) -> float | None:
    """The `limit` that shows the values from `lowest` to `highest`. None if no value is clearly below 0."""
    reach = max(-lowest, highest)
    return _rounded_up(reach) if lowest < -_ROUNDING * reach else None


def top_to_show(highest: float) -> float:
    """The top of a map's own scale. It is 1, unless the map would then be almost white, or 1 is too low."""
    if 0 < highest < _INVISIBLE or highest > 1 + _ROUNDING:
        return _rounded_up(highest)
    return 1.0


def warn_if_negative(lowest: float, highest: float) -> None:
    """For a scale that starts at 0, and values from `lowest` to `highest`."""
    limit = limit_for(lowest, highest)
    if limit is not None:
        checks.warn(
            "some values are below 0, and this scale draws them all as 0. For a difference, give "
            f"limit={limit:g} and no vmax, and give the same limit to any map that you compare "
            "with this one"
        )


def arrows(values: NDArray[Any], bottom: float, top: float) -> str:
    """The ends of a colour bar beyond which there are values, in the words of matplotlib's `extend`."""
    margin = _ROUNDING * (top - bottom)
    is_below = (values < bottom - margin).any()
    is_above = (values > top + margin).any()
    if is_below:
        return "both" if is_above else "min"
    return "max" if is_above else "neither"


def top_for(peak: float) -> float:
    """A top for the scale of a density: 1, or for a thin cloud its highest value, rounded up."""
    return _rounded_up(peak) if 0 < peak < _THIN else 1


def common_scale(peaks: list[float]) -> Normalize:
    """One scale for maps of a density that have these highest values. It is logarithmic if need be."""
    top = top_for(max(peaks))
    faintest = min((peak for peak in peaks if peak > 0), default=top)
    if faintest >= _INVISIBLE * top:
        return Normalize(0, top)
    # 0 has no logarithm, so the lowest part of the scale is linear. It ends well below the faintest peak.
    return SymLogNorm(linthresh=_power_of_ten(faintest) / 10, vmin=0, vmax=top)


def _power_of_ten(value: float) -> float:
    """The largest one that is not above the value."""
    return 10.0 ** math.floor(math.log10(value))


def _rounded_up(value: float) -> float:
    """To one digit."""
    unit = _power_of_ten(value)
    return math.ceil(value / unit) * unit
