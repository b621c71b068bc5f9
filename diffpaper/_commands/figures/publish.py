"""How a notebook hands a finished figure to `diffpaper figures`."""

from __future__ import annotations

import hashlib
import json
import math
import os
from collections.abc import Collection, Mapping
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ..._ensemble import Ensemble
from ..._evolve import Orbit
from ..._files.results import save_ensemble
from ..._shared import checks
from .stage import DRAW, STAGE

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def fingerprint(integers: Mapping[str, NDArray[Any]]) -> str:
    """SHA-256 over each array's name and shape, then its values as little-endian int64, in order of name."""
    digest = hashlib.sha256()
    for name, array in sorted(integers.items()):
        digest.update(f"{name} {list(array.shape)}\n".encode())
        digest.update(array.astype("<i8").tobytes())
    return digest.hexdigest()


def publish(number: int, figure: Figure, *results: Orbit | Ensemble, **parameters: Any) -> None:
    """Declare one of the paper's figures, so that the command ``diffpaper figures`` can write it.

    This always prints a *fingerprint*: a checksum of the results' integers, which is the same on every
    machine. It writes files only when ``diffpaper figures`` runs the notebook.

    Parameters
    ----------
    number : int
        The figure's number in the paper.
    figure : matplotlib.figure.Figure
        The finished figure.
    *results : Orbit or Ensemble
        The results that the figure shows.
    **parameters
        The values behind the figure, such as ``seed=0``. They are recorded in ``manifest.json``.

    Examples
    --------
    >>> import diffpaper as dp
    >>> orbit = dp.evolve(dp.initial_state([0, 0, 1, 1, 0, 0], seed=0), 10)
    >>> dp.publish(1, dp.plot.overview(orbit), orbit, seed=0)  # doctest: +ELLIPSIS
    Figure 1: its integers have the fingerprint ...
    """
    if not results:
        raise TypeError(
            "results must be at least one Orbit or Ensemble, as in publish(4, figure, result), got none"
        )
    integers = _integers(results)
    digest = fingerprint(integers)
    print(f"Figure {number}: its integers have the fingerprint {digest[:16]}")
    if STAGE not in os.environ:
        return

    stem = Path(os.environ[STAGE], f"fig{number}")
    np.savez_compressed(stem.with_suffix(".npz"), **integers)
    if str(number) in os.environ.get(DRAW, "").split():
        figure = getattr(figure, "figure", figure)  # Axes, as `plot` returns them, stand for their figure.
        figure.savefig(stem.with_suffix(".png"), dpi=200)
        _save_pdf(figure, stem.with_suffix(".pdf"))
        if isinstance(results[0], Ensemble) and results[0].counts.ndim == 2:  # A .csv holds a 1D lattice.
            save_ensemble(results[0], stem.with_suffix(".csv"))

    # This file comes last, because the command takes it as the sign that the figure is complete.
    seed = parameters.pop("seed", None)
    entry = {"seed": seed, "parameters": parameters, "sha256": digest}
    stem.with_suffix(".json").write_text(json.dumps(_plain_value(entry)), encoding="utf-8")


def _save_pdf(figure: Figure, path: Path) -> None:
    """Save with TrueType fonts, which matplotlib calls type 42. Many publishers refuse its usual type 3."""
    import matplotlib  # Imported late, since it is slow to load.

    with matplotlib.rc_context({"pdf.fonttype": 42}):
        figure.savefig(path, dpi=300, metadata={"CreationDate": None})


def _integers(results: tuple[Orbit | Ensemble, ...]) -> dict[str, Any]:
    """The results' arrays, under the names that they have in `data/figN.npz`."""
    integers: dict[str, Any] = {}
    for n, result in enumerate(results):
        checks.require_result(result)
        integers[f"times_{n}"] = result.times
        if isinstance(result, Orbit):
            integers[f"states_{n}"] = result.states
        else:
            integers[f"counts_{n}"] = result.counts
            integers[f"runs_{n}"] = np.array(result.runs)
    return integers


def _plain_value(value: Any) -> Any:
    """What JSON can hold in place of any value. Only the command gets here, so nothing may be refused."""
    if hasattr(value, "tolist"):  # An array or a number of NumPy.
        value = value.tolist()
    if value is None or isinstance(value, int | str):
        return value
    if isinstance(value, Mapping):
        return {str(_plain_value(key)): _plain_value(item) for key, item in value.items()}
    if isinstance(value, Collection):  # Such as a range or a set.
        return [_plain_value(item) for item in value]
    with suppress(TypeError, ValueError):  # A float, an `Estimate` or a `Fraction` passes.
        if math.isfinite(value):
            return float(value)
    return str(value)
