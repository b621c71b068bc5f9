"""Orbits and ensembles as files, and back."""

import zipfile
import zlib
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from PIL import GifImagePlugin

from .. import _checks
from .._ensemble import Ensemble
from .._evolve import DEFAULTS, Orbit, made_with, settings_of
from .._memory import check_memory
from .._pictures import Colours, picture
from .reading import naming
from .writing import StrPath, atomic

_GIF_SIDE, _GIF_WAIT = 65_535, 655_350  # The format's most pixels, and milliseconds for one frame.


def _suffix(path: StrPath, *allowed: str) -> str:
    if (suffix := Path(path).suffix.lower()) not in allowed:
        endings = f"{', '.join(allowed[:-1])} or {allowed[-1]}"
        raise ValueError(f"the output file must end in {endings}, got {Path(path).name!r}")
    return suffix


def orbit_suffix(path: StrPath, shape: tuple[int, ...]) -> str:
    """The extension of `path`, if an orbit on a lattice of this shape can be saved under it."""
    suffix = _suffix(path, ".gif", ".png", ".npz")
    if suffix == ".gif" and max(shape) > _GIF_SIDE:
        raise ValueError(
            f"a GIF is at most {_GIF_SIDE:,} pixels a side, got {max(shape):,}: use .png or .npz"
        )
    return suffix


def save_orbit(orbit: Orbit, path: StrPath, *, colours: Colours = "particles") -> None:
    """Write an animated .gif, a .png of `plot.overview`, or an .npz for `load_result`."""
    _checks.require_orbit(orbit)
    suffix = orbit_suffix(path, orbit.states.shape[1:])
    with atomic(path) as file:
        if suffix == ".npz":
            np.savez_compressed(file, times=orbit.times, states=orbit.states, **settings_of(orbit))
        elif suffix == ".png":
            from ..plot import overview

            overview(orbit, colours=colours).savefig(file, format="png", dpi=150)
        else:
            _write_gif(orbit, colours, file)


def _write_gif(orbit: Orbit, colours: Colours, file: BinaryIO) -> None:
    """A frame at a time, because `Image.save` would keep them all. Equal frames become one longer one."""
    file.writelines(GifImagePlugin.getheader(picture(orbit.states[0], colours, 400), info={"loop": 0})[0])
    linger = 750  # So that the start can be seen.
    for _, equal in groupby(orbit.states, key=lambda y: picture(y, colours, 1).tobytes()):
        frame = picture(next(equal), colours, 400)
        wait, linger = linger + 50 * (1 + sum(1 for _ in equal)), 0  # noqa: B031
        pieces = GifImagePlugin.getdata(frame, duration=min(wait, _GIF_WAIT))
        file.writelines(pieces)
        pieces.clear()  # A class holds this list until the garbage collector comes by.
    file.write(b";")


def save_ensemble(result: Ensemble, path: StrPath) -> None:
    """Write an .npz for `load_result` or, of a 1D lattice, a .csv with a row for each time and site."""
    _checks.require_ensemble(result)
    suffix = _suffix(path, ".npz", ".csv")
    if suffix == ".csv" and result.counts.ndim != 2:
        raise ValueError(f"a .csv holds a 1D lattice, got one of shape {result.counts.shape[1:]}: use .npz")
    with atomic(path) as file:
        if suffix == ".npz":
            np.savez_compressed(file, times=result.times, runs=result.runs, counts=result.counts)
        else:
            file.writelines(line.encode() for line in _table(result))


def _table(result: Ensemble) -> Iterator[str]:
    yield "k,site,count,runs,density,stderr\n"
    for k, *columns in zip(result.times, result.counts, result.density, result.stderr, strict=True):
        for site, (count, density, stderr) in enumerate(zip(*columns, strict=True)):
            yield f"{k},{site},{count},{result.runs},{density},{stderr}\n"


def load_result(path: StrPath) -> Orbit | Ensemble:
    """The orbit or ensemble in an .npz that `save_orbit` or `save_ensemble` wrote. Nothing is unpickled."""
    with naming(Path(path)):
        saved = _arrays(Path(path))
        times = _checks.as_times(saved.pop("times"))
        name = "states" if "states" in saved else "counts"
        frames = _checks.as_real_array(name, saved.pop(name))
        if frames.shape[:1] != times.shape:
            raise ValueError(f"it has {len(times)} times, but {name} of shape {frames.shape}")
        ndim = _checks.as_lattice(name, frames[0]).ndim
        saved = {key: array if array.ndim else array.item() for key, array in saved.items()}
        top = 2 ** (ndim + 1) - 1 if name == "states" else _checks.as_whole_number("runs", saved["runs"], 1)
        if frames.dtype.kind == "f" or frames.min() < 0 or frames.max() > top:
            raise ValueError(f"its {name} must be integers from 0 to {top}")
        if name == "counts":
            return Ensemble(times, top, frames.astype(np.int64, copy=False))
        return made_with(saved, times, frames.astype(np.uint8, copy=False))


def _arrays(path: Path) -> dict[str, Any]:
    try:
        with zipfile.ZipFile(path) as archive:
            members = {member.filename.removesuffix(".npy"): member for member in archive.infolist()}
            names = set(members)
            if names != {"times", "runs", "counts"} and names - set(DEFAULTS) != {"times", "states"}:
                raise ValueError(
                    "an orbit has the arrays times and states, and an ensemble times, runs and counts, "
                    f"but this has {', '.join(sorted(names)[:8]) or 'none'}"
                )
            largest = max(member.file_size for member in members.values())
            check_memory(largest, "reading it", "open it where there is more memory")
            return {name: np.lib.format.read_array(archive.open(member)) for name, member in members.items()}
    except (zipfile.BadZipFile, zlib.error, EOFError, MemoryError) as error:
        raise ValueError(
            f"not a whole .npz file, as `save_orbit` and `save_ensemble` write ({error})"
        ) from None
