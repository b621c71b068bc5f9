"""From ink, which runs from 0 to 255, to particles: scaling, and a threshold or dithering."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from .. import _checks


def to_particles(
    ink: NDArray[Any], shape: tuple[int, ...], dither: bool, threshold: float | None, name: str
) -> NDArray[np.bool_]:
    if threshold is not None:
        cut = np.float32(255 * threshold)
        if dither:
            return _dithered(_scaled(np.float32(255) * (ink > cut), shape))
        return _scaled(ink.astype(np.float32), shape) > cut
    if dither:
        particles = _dithered(_scaled(_full_range(ink), shape))
    else:
        rounded = ink if ink.dtype == np.uint8 else ink.round().astype(np.uint8)
        particles = _scaled(rounded, shape) >= 128
        if min(shape) >= 3 and particles.size < ink.size:
            before, after = np.mean(rounded >= 128), particles.mean()
            if after < before / 2 or 1 - after < (1 - before) / 2:
                _checks.warn(
                    f"{name} has detail too fine for {'×'.join(map(str, shape))} sites, so most of its ink "
                    "is lost or blotted: dither=True (--dither) keeps the density and thin lines"
                )
    if particles.any() and not particles.all():
        return particles
    greys = _scaled(ink.astype(np.float32, copy=False), shape)
    # Scaling leaves rounding errors in what should be flat.
    return _darker_class(greys) if np.ptp(greys) > 1e-6 * greys.max() and np.ptp(ink) else particles


def _scaled(ink: NDArray[Any], shape: tuple[int, ...]) -> NDArray[Any]:
    if shape == ink.shape:
        return ink
    rows, columns = (1, *shape)[-2:]
    image = Image.fromarray(np.atleast_2d(ink)).resize((columns, rows), Image.Resampling.BOX)
    return np.asarray(image).reshape(shape)


def _darker_class(greys: NDArray[np.float32]) -> NDArray[np.bool_]:
    """Split the greys where the two classes differ most (Otsu, 1979)."""
    levels = ((greys - greys.min()) / np.ptp(greys) * 255).round().astype(np.uint8)
    counts = np.array(Image.fromarray(levels.reshape(-1, levels.shape[-1])).histogram(), float)
    below, moment = counts.cumsum(), (counts * np.arange(256)).cumsum()
    between = (moment[-1] * below - moment * below[-1])[:-1] ** 2 / (below * (below[-1] - below))[:-1]
    return levels > between.argmax()


def _full_range(ink: NDArray[Any]) -> NDArray[np.float32]:
    """Greys within a sixteenth of one end are a mask or a camera's few bits, not tones: stretch them."""
    greys, low, high = ink.astype(np.float32), float(ink.min()), float(ink.max())
    if low < high and (high <= 16 or low >= 255 - 16):
        greys -= low
        greys *= 255 / (high - low)
    return greys


def _dithered(greys: NDArray[np.float32]) -> NDArray[np.bool_]:
    """Each site against a threshold of its own. NumPy promises that PCG64's raw stream will never change."""
    words = np.random.PCG64(0).random_raw(greys.size // 4 + 1).astype("<u8", copy=False)
    thresholds = words.view("<u2")[: greys.size].reshape(greys.shape)
    return greys * np.float32(2**16 / 255) - np.float32(0.5) > thresholds
