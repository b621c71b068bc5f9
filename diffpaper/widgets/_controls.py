"""The ready-made panels' controls."""

from typing import Any

import ipywidgets as w
import traitlets


class _FloatSlider(w.FloatSlider):
    # An echo is for other browsers that show the same panel, and slows a drag in this one.
    value = traitlets.CFloat().tag(sync=True, echo_update=False)


def slider(label: str, value: float, low: float, high: float, step: float = 1) -> Any:
    options = {"description": label, "min": low, "max": high, "step": step}
    if isinstance(step, int):
        return w.IntSlider(value, **options)
    return _FloatSlider(value, readout_format=".3f" if step < 0.01 else ".2f", **options)


def steps(label: str, value: int, low: int, high: int) -> Any:
    """A logarithmic slider over 1, 2, 5, 10, 20, ..."""
    options = [n for power in range(9) for digit in (1, 2, 5) if low <= (n := digit * 10**power) <= high]
    return w.SelectionSlider(options=options, value=value, description=label)


def choice(label: str, options: dict[str, Any]) -> Any:
    return w.Dropdown(options=options, description=label)
