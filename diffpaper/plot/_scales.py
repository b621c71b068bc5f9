"""The scale on which a map shows its values."""

from __future__ import annotations

import math
import reprlib
from numbers import Real
from typing import Any

from matplotlib.colors import Normalize, SymLogNorm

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


def limit_for(lowest: float, highest: float) -> float | None:
    """The `limit` that shows the values from `lowest` to `highest`. None if no value is clearly below 0."""
    reach = max(-lowest, highest)
    return _rounded_up(reach) if lowest < -_ROUNDING * reach else None


def warn_if_hidden(lowest: float, highest: float, has_vmax: bool) -> None:
    """Warn if a scale that starts at 0 hides the values from `lowest` to `highest`."""
    limit = limit_for(lowest, highest)
    if limit is not None:
        checks.warn(
            "some values are below 0, and this scale draws them all as 0. For a difference, give "
            f"limit={limit:g} and no vmax, and give the same limit to any map that you compare "
            "with this one"
        )
    elif 0 < highest < _INVISIBLE and not has_vmax:
        checks.warn(
            "the values are so small that the map is almost white on a scale from 0 to 1: give "
            f"vmax={_rounded_up(highest):g}, and give the same vmax to any map that you compare with this one"
        )


def arrows(lowest: float, highest: float, bottom: float, top: float) -> str:
    """The ends of a colour bar beyond which there are values, in the words of matplotlib's `extend`."""
    margin = _ROUNDING * (top - bottom)
    is_below = lowest < bottom - margin
    is_above = highest > top + margin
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
