"""Numbers in words that a student can read."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from numpy.typing import NDArray

from .._slips import ShortSideWarning, is_too_short
from .._walkers import Estimate

# On fewer sites than this, a panel always has a note. The library is silent there if the run is short.
_SHORTEST_RING = 30


def counted(number: int, noun: str) -> str:
    """For example "no particles", "1 particle" or "2 particles"."""
    if number == 0:
        return f"no {noun}s"
    if number == 1:
        return f"1 {noun}"
    return f"{number} {noun}s"


def on_sites(shape: tuple[int, ...]) -> str:
    """For example "on 20×30 sites.", with one more sentence if the picture cannot show them all."""
    words = f"on {'×'.join(map(str, shape))} sites."
    if len(shape) == 3:
        words += " The picture shows only the middle layer."
    return words


def _three_digits(value: float) -> str:
    """Three significant digits and no exponent, so that a small number does not read as zero."""
    return np.format_float_positional(value, precision=3, fractional=False, trim="-")


def describe_misfit(time: int, D: float, misfit: float, noise: float) -> str:
    """Whether the misfit at this D is more than the `noise`, which is the same for every D."""
    verdict = "larger than noise" if misfit > noise else "within noise"
    return (
        f"At k = {time} and D = {D:.3f}, the misfit is {_three_digits(misfit)}. "
        f"Chance alone could make a misfit of up to {_three_digits(noise)}, so this one is {verdict}."
    )


def describe_fitting(values_of_D: NDArray[np.float64], best: float | None, true_D: float) -> str:
    """The values of D whose misfit chance could explain, and a note if `true_D` is not among them.

    `best` is the D with the least misfit, or None if the misfit is about the same for all.
    """
    where = 'Notebook 5 gives the causes, under "What the measured D explains".'
    if len(values_of_D) == 0 and best is None:
        return "No D on the slider fits as well as that. The misfit hardly depends on D, so none is the best."
    if len(values_of_D) == 0:
        return (
            f"No D on the slider fits as well as that. The best on the slider is D = {best:.3f}, but even "
            f"there the profile has another shape than the theory's. {where}"
        )
    lowest = round(values_of_D.min(), 3)
    highest = round(values_of_D.max(), 3)
    if lowest == highest:
        words = f"Only D = {lowest:.3f} fits as well as that."
    else:
        words = (
            f"Every D from {lowest:.3f} to {highest:.3f} (the blue strip) fits, "
            "and noise cannot tell them apart."
        )
    if not lowest <= true_D <= highest:
        words += f" But this is not the D of a long line at late times. {where}"
    return words


def with_error(estimate: Estimate) -> str:
    """For example "0.3264 ± 0.0019". A standard error too small for four decimals is left out."""
    if round(estimate.stderr, 4) == 0:
        return _three_digits(estimate.value)
    return f"{estimate.value:.4f} ± {estimate.stderr:.4f}"


def note_on_length(lattice: str, length: int, steps: int) -> str:
    """The warning for a "ring" or a "bar" on which rule 30 may fall into a cycle. Otherwise it is empty."""
    if length >= _SHORTEST_RING and not is_too_short(length, 30, steps):
        return ""
    return (
        f"A {lattice} of {length} sites is too short for rule 30: X can soon repeat itself, "
        "and then particles stand still or keep moving one way."
    )


@contextmanager
def own_verdict() -> Iterator[None]:
    """Hide the library's warning that the bits repeat, for a panel that says so itself. Also a decorator."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ShortSideWarning)
        yield
