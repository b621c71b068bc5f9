"""Orbits and ensembles as files, and back."""

from __future__ import annotations

import zipfile
import zlib
from itertools import groupby
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray
from PIL import GifImagePlugin

from .._ensemble import Ensemble
from .._evolve import PLAIN_SETTINGS, Orbit, check_stored, walls_of
from .._shared import checks
from .._shared.bitmaps import picture
from .._shared.colours import Colours
from .._shared.limits import check_memory
from .._shared.paths import StrPath, as_path
from .._shared.writing import atomic
from .reading import naming

# The names of the arrays in an .npz.
_ENSEMBLE_ARRAYS = {"times", "runs", "counts"}
_ORBIT_ARRAYS = {"times", "states"}
# Each of these is there only if it is not None. An orbit's are there only if they differ from PLAIN_SETTINGS.
_ENSEMBLE_SETTINGS = ("walls", "driver", "seed")

_GIF_SIZE = 400  # A small lattice is enlarged up to so many pixels.
_GIF_LARGEST_SIDE = 65_535  # In pixels. The format has no more.
# In milliseconds:
_GIF_FRAME = 50
_GIF_PAUSE = 750  # So that the start and the end can be seen.
_GIF_LONGEST_FRAME = 655_350  # The format has no more.


def _suffix(path: StrPath, *allowed: str) -> str:
    suffix = Path(path).suffix.lower()
    if suffix not in allowed:
        endings = f"{', '.join(allowed[:-1])} or {allowed[-1]}"
        raise ValueError(f"the output file must end in {endings}, got {Path(path).name!r}")
    return suffix


def orbit_suffix(path: StrPath, shape: tuple[int, ...]) -> str:
    """The extension of `path`, if an orbit on a lattice of this shape can be saved under it."""
    suffix = _suffix(path, ".gif", ".png", ".npz")
    if suffix == ".gif" and max(shape) > _GIF_LARGEST_SIDE:
        raise ValueError(
            f"a GIF is at most {_GIF_LARGEST_SIDE:,} pixels a side, got {max(shape):,}: use .png or .npz"
        )
    return suffix


def save_orbit(orbit: Orbit, path: StrPath, *, colours: Colours = "particles") -> None:
    """Write an orbit to a file: an animation, a picture, or its numbers.

    A picture of a 3D lattice shows only its middle layer.
    Missing folders are made. An older file of the same name is replaced only when the new one is complete.

    Parameters
    ----------
    orbit : Orbit
        What `evolve` returned, or ``Orbit(times, states)`` for frames of your own.
    path : str or Path
        The file. Its ending chooses the kind: ``.gif`` for an animation, ``.png`` for the picture that
        `plot.overview` draws, and ``.npz`` for the states and settings, which `load_result` reads back.
    colours : {"particles", "states"}, default "particles"
        For a picture: show only the particles, or give each state a colour of its own.

    Examples
    --------
    >>> import diffpaper as dp
    >>> orbit = dp.evolve(dp.initial_state(dp.ca_letters(size=50)), 100, every=10)
    >>> dp.save_orbit(orbit, "letters.gif")
    >>> dp.save_orbit(orbit, "letters.npz")
    """
    checks.require_orbit(orbit)
    suffix = orbit_suffix(path, orbit.states.shape[1:])
    with atomic(path) as file:
        if suffix == ".npz":
            np.savez_compressed(file, times=orbit.times, states=orbit.states, **_unusual_settings(orbit))
        elif suffix == ".png":
            from ..plot import overview  # Imported late, since matplotlib is slow to load.

            overview(orbit, colours=colours).savefig(file, format="png", dpi=150)
        else:
            _write_gif(orbit, colours, file)


def _unusual_settings(orbit: Orbit) -> dict[str, Any]:
    """The orbit's settings that a file must hold."""
    settings = {}
    for name, plain in PLAIN_SETTINGS.items():
        value = getattr(orbit, name)
        is_mask = isinstance(value, np.ndarray)  # A mask is never the plain setting, which is None.
        if is_mask or value != plain:
            settings[name] = value
    return settings


def _write_gif(orbit: Orbit, colours: Colours, file: BinaryIO) -> None:
    """Write a frame at a time, because `Image.save` would keep them all in memory."""
    walls = walls_of(orbit)

    def appearance(y: NDArray[np.uint8]) -> bytes:
        return picture(y, colours, 1, walls).tobytes()

    header, _ = GifImagePlugin.getheader(
        picture(orbit.states[0], colours, _GIF_SIZE, walls), info={"loop": 0}
    )
    file.writelines(header)
    frames_done = 0
    for _, group in groupby(orbit.states, key=appearance):  # Frames that look alike become one longer frame.
        alike = list(group)
        is_first = frames_done == 0
        frames_done += len(alike)
        is_last = frames_done == len(orbit.states)
        pause = _GIF_PAUSE if is_first or is_last else 0
        duration = min(pause + _GIF_FRAME * len(alike), _GIF_LONGEST_FRAME)
        pieces = GifImagePlugin.getdata(picture(alike[0], colours, _GIF_SIZE, walls), duration=duration)
        file.writelines(pieces)
        pieces.clear()  # Pillow holds this list until the garbage collector comes by.
    file.write(b";")  # The end of a GIF.


def save_ensemble(result: Ensemble, path: StrPath) -> None:
    """Write an ensemble's counts to a file.

    Missing folders are made. An older file of the same name is replaced only when the new one is complete.

    Parameters
    ----------
    result : Ensemble
        What `ensemble` returned.
    path : str or Path
        The file. Its ending chooses the kind: ``.npz``, which `load_result` reads back, or ``.csv``, a table
        with the columns k, site, count, runs, density and stderr. A ``.csv`` can hold only a 1D lattice,
        and it does not hold the walls, the driver or the seed.

    Examples
    --------
    >>> import diffpaper as dp
    >>> result = dp.ensemble([0, 0, 1, 0, 0], times=[1, 2])
    >>> dp.save_ensemble(result, "spread.csv")
    """
    checks.require_ensemble(result)
    suffix = _suffix(path, ".npz", ".csv")
    if suffix == ".csv" and result.counts.ndim != 2:
        raise ValueError(f"a .csv holds a 1D lattice, got one of shape {result.counts.shape[1:]}: use .npz")
    with atomic(path) as file:
        if suffix == ".npz":
            settings = {name: getattr(result, name) for name in _ENSEMBLE_SETTINGS}
            known = {name: value for name, value in settings.items() if value is not None}
            np.savez_compressed(file, times=result.times, runs=result.runs, counts=result.counts, **known)
        else:
            _write_csv(result, file)


def _write_csv(result: Ensemble, file: BinaryIO) -> None:
    density = result.density
    stderr = result.stderr
    file.write(b"k,site,count,runs,density,stderr\n")
    for (frame, site), count in np.ndenumerate(result.counts):
        row = [result.times[frame], site, count, result.runs, density[frame, site], stderr[frame, site]]
        file.write(",".join(map(str, row)).encode() + b"\n")


def load_result(path: StrPath) -> Orbit | Ensemble:
    """Read an ``.npz`` file that `save_orbit` or `save_ensemble` wrote.

    Only arrays of numbers and text are read, so a file from a stranger cannot run any code.

    Parameters
    ----------
    path : str or Path
        The file.

    Returns
    -------
    Orbit or Ensemble
        Whichever the file holds. An orbit has its settings, so `evolve` can go on from it. An
        ensemble has its walls, driver and seed, if the file holds them.

    Examples
    --------
    >>> import diffpaper as dp
    >>> dp.save_orbit(dp.evolve(dp.initial_state([0, 1] * 25), 10, driver=90), "run.npz")
    >>> orbit = dp.load_result("run.npz")
    >>> orbit, orbit.driver
    (<Orbit: 50 sites, 11 frames up to k = 10>, 90)
    """
    path = as_path(path)
    with naming(path):
        arrays = _read_arrays(path)
        # A single value, such as the driver, is stored as an array with no axes.
        fields: dict[str, Any] = {
            name: array if array.ndim else array.item() for name, array in arrays.items()
        }
        if "counts" in fields:
            return Ensemble(**fields)
        orbit = checks.unchecked(Orbit, PLAIN_SETTINGS | fields)
        check_stored(orbit)
        return orbit


def _read_arrays(path: Path) -> dict[str, NDArray[Any]]:
    """The arrays of an .npz by name. Their names and sizes are checked before any is unpacked."""
    try:
        with zipfile.ZipFile(path) as archive:
            members = {member.filename.removesuffix(".npy"): member for member in archive.infolist()}
            names = set(members)
            is_ensemble = names - set(_ENSEMBLE_SETTINGS) == _ENSEMBLE_ARRAYS
            is_orbit = names - set(PLAIN_SETTINGS) == _ORBIT_ARRAYS
            if not (is_ensemble or is_orbit):
                raise ValueError(
                    "an orbit has the arrays times and states, and an ensemble times, runs and counts, "
                    f"but this has {', '.join(sorted(names)[:8]) or 'none'}"
                )
            largest = max(member.file_size for member in members.values())
            check_memory(largest, "reading it", "open it where there is more memory")
            arrays = {}
            for name, member in members.items():
                with archive.open(member) as file:
                    arrays[name] = np.lib.format.read_array(file)
            return arrays
    except (zipfile.BadZipFile, zlib.error, EOFError, MemoryError) as error:
        raise ValueError(
            f"not a whole .npz file, as `save_orbit` and `save_ensemble` write ({error})"
        ) from None
