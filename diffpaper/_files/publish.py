"""How a notebook hands a finished figure to `diffpaper figures`."""

import hashlib
import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from .. import _checks
from .._ensemble import Ensemble
from .._evolve import Orbit
from . import DRAW, STAGE
from .results import save_ensemble

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def fingerprint(integers: Mapping[str, NDArray[Any]]) -> str:
    """SHA-256 over each array's name and shape, then its values as little-endian int64, in order of name."""
    digest = hashlib.sha256()
    for name, array in sorted(integers.items()):
        digest.update(f"{name} {list(array.shape)}\n".encode())
        digest.update(array.astype("<i8").tobytes())
    return digest.hexdigest()


def publish(number: int, figure: "Figure", *results: Orbit | Ensemble, **parameters: Any) -> None:
    """Declare the paper's figure `number`, the results that it shows and the parameters behind them.

    This prints a fingerprint of the results' integers. Files are written only under `diffpaper figures`.
    """
    integers: dict[str, Any] = {}
    for n, result in enumerate(results):
        _checks.require_result(result)
        integers[f"times_{n}"] = result.times
        if isinstance(result, Orbit):
            integers[f"states_{n}"] = result.states
        else:
            integers |= {f"counts_{n}": result.counts, f"runs_{n}": np.array(result.runs)}
    digest = fingerprint(integers)
    print(f"Figure {number}: its integers have the fingerprint {digest[:16]}")
    if STAGE not in os.environ:
        return
    stem = Path(os.environ[STAGE], f"fig{number}")
    np.savez_compressed(stem.with_suffix(".npz"), **integers)
    if str(number) in os.environ[DRAW].split():
        figure.savefig(stem.with_suffix(".png"), dpi=200)
        figure.savefig(stem.with_suffix(".pdf"), dpi=300, metadata={"CreationDate": None})
        if isinstance(results[0], Ensemble) and results[0].counts.ndim == 2:  # A .csv holds a 1D lattice.
            save_ensemble(results[0], stem.with_suffix(".csv"))
    entry = {"seed": parameters.pop("seed", None), "parameters": parameters, "sha256": digest}
    stem.with_suffix(".json").write_text(json.dumps(entry, default=lambda value: value.tolist()))
