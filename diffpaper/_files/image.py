"""Images, as the ink on each pixel."""

import struct
import warnings
from itertools import islice
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageOps, ImageSequence, JpegImagePlugin, TiffImagePlugin

from .. import _checks
from .reading import MAX_SITES, check_size, refuse_foreign

# Raster formats that Pillow decodes by itself; others, such as EPS, would start an outside program.
_FORMATS = ("PNG", "JPEG", "GIF", "BMP", "TIFF", "WEBP", "AVIF", "PPM", "ICO")
_RAW = (".arw", ".cr2", ".dng", ".nef", ".orf", ".pef", ".rw2")  # Pillow would take their thumbnails.
_MAX_PHOTO, _MAX_LAYERS = 210_000_000, 4096  # Pixels of a JPEG that is to be scaled down; pages.


def read_ink(path: Path, invert: bool, layers: bool, scaled: bool) -> NDArray[Any] | None:
    """How dark (or, inverted, how light) and opaque each pixel is, from 0 to 255; None if it is no image."""
    if path.suffix.lower() in _RAW:
        raise ValueError("this is a camera's raw file, which is not read here: save it as JPEG or PNG")
    with path.open("rb") as file, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # Of damaged metadata, and of sizes that are refused below.
        try:
            if (image := _open(file, path.suffix.lower(), scaled)) is None:
                return None
            has_pages = getattr(image, "is_animated", False)
            ink = _stack(image, invert) if layers and has_pages else _ink(image, invert)
        except Image.DecompressionBombError:
            raise ValueError(f"the image is over the limit of {MAX_SITES:,} sites") from None
        except (OSError, SyntaxError, EOFError) as error:
            raise ValueError(f"the image is damaged: {error}") from None
    if has_pages and not layers:
        _checks.warn(
            f"{path.name} has several pages, and only the first is read: layers=True (--layers) reads all"
        )
    return ink


def _open(file: BinaryIO, suffix: str, scaled: bool) -> Image.Image | None:
    start = file.read(1000)
    file.seek(0)
    if start.startswith(b"\xff\xd8\xff"):  # Past `Image.open`, which refuses a large photo even for a draft.
        photo = JpegImagePlugin.JpegImageFile(file)
        if MAX_SITES < photo.width * photo.height <= _MAX_PHOTO:
            if not scaled:
                check_size(photo.size[::-1], ": scale it down with size=250 (--size 250)")
            photo.draft("L", (photo.width // 2, photo.height // 2))
        return photo
    Image.init()
    formats = [name for name in _FORMATS if name in Image.OPEN]
    try:
        return Image.open(file, formats=formats)
    except Image.UnidentifiedImageError:
        refuse_foreign(start)
        if start.startswith(tuple(TiffImagePlugin.PREFIXES)):
            advice = "save it as PNG, or as a TIFF of 16-bit integers or 32-bit floats"
            raise ValueError(f"this is a TIFF {_tiff_kind(file, start)}: {advice}") from None
        if name := {**Image.registered_extensions(), ".svg": "SVG", ".heic": "HEIC"}.get(suffix):
            cause = f"its contents are not {name}" if name in formats else f"{name} is not among them"
            raise ValueError(f"not an image in a format read here ({cause}): save it as PNG") from None
        return None


def _tiff_kind(file: BinaryIO, start: bytes) -> str:
    try:
        tags = TiffImagePlugin.ImageFileDirectory_v2(start[: 16 if b"+" in start[:4] else 8])
        file.seek(tags.next)
        tags.load(file)
        bits, numbers = tags[258], "floats" if tags.get(339, [1])[0] == 3 else "integers"
        return f"of {bits[0]}-bit {numbers}, {len(bits)} to a pixel, of a kind that Pillow cannot decode"
    except (KeyError, ValueError, OverflowError, struct.error):
        return "that is damaged"


def _stack(image: Image.Image, invert: bool) -> NDArray[Any]:
    pages: list[NDArray[Any]] = []
    for page in islice(ImageSequence.Iterator(image), _MAX_LAYERS + 1):
        check_size((len(pages) + 1, page.height, page.width))
        pages.append(_ink(page, invert, alone=False))
        if pages[-1].shape != pages[0].shape:
            raise ValueError(
                f"page {len(pages)} has the shape {pages[-1].shape}, but page 1 {pages[0].shape}"
            )
    if len(pages) > _MAX_LAYERS:
        raise ValueError(f"it is over the limit of {_MAX_LAYERS:,} pages")
    return np.stack(pages)


def _ink(image: Image.Image, invert: bool, alone: bool = True) -> NDArray[Any]:
    """uint8, or float32 where the file has more than 8 bits."""
    check_size((image.height, image.width))
    ImageOps.exif_transpose(image, in_place=True)
    if image.mode.startswith(("I", "F")):
        return _deep_ink(image, invert)
    if image.mode == "LAB":
        image = image.getchannel("L")
    if image.has_transparency_data or image.mode not in ("L", "RGB"):
        image = image if image.mode == "RGBA" else image.convert("RGBA")
    light = np.asarray(image.convert("L"))
    ink = light if invert else 255 - light
    if image.mode == "RGBA":
        alpha = np.asarray(image.getchannel("A"))
        ink = (ink.astype(np.uint16) * alpha // 255).astype(np.uint8)
        if alone and not np.ptp(ink) and np.ptp(alpha):  # White on nothing: the shape is all in the opacity.
            return alpha
    if alone and not np.ptp(ink) and image.mode != "L":  # Colours that are equally light may differ in red.
        light = max((np.asarray(image.getchannel(band)) for band in "RGB"), key=np.ptp)
        if np.ptp(light) and (image.mode == "RGB" or alpha.all()):
            return light if invert else 255 - light
    return ink


def _deep_ink(image: Image.Image, invert: bool) -> NDArray[np.float32]:
    """Pillow would clip these greys at 255, which turns nearly all of a 16-bit picture white."""
    values, white = np.asarray(image, np.float32), 1 if image.mode == "F" else 65_535
    if not 0 <= values.min() <= values.max() <= white:
        raise ValueError(f"its greys must run from 0 to {white}, got {values.min()} to {values.max()}")
    light = values * np.float32(255 / white)
    light[light == 127.5] = 127.51  # Mid-grey counts as light, as 128 does in 8 bits.
    white_is_zero = getattr(image, "tag_v2", {}).get(262) == 0  # Pillow heeds this tag only up to 8 bits.
    ink = light if invert != white_is_zero else 255 - light
    ink[values == image.info.get("transparency", -1)] = 0
    return ink
