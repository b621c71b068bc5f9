"""Images, as the ink on each pixel."""

from __future__ import annotations

import re
import struct
import warnings
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageSequence, JpegImagePlugin, TiffImagePlugin

from ..reading import MAX_SITES, check_size, refuse_foreign
from .exif import upright
from .ink import FULL, WHITE_8_BITS, WHITE_16_BITS, WHITE_FLOAT, Ink

# Raster formats that Pillow decodes by itself; others, such as EPS, would start an outside program.
_FORMATS = ("PNG", "JPEG", "GIF", "BMP", "TIFF", "WEBP", "AVIF", "PPM", "ICO")
_RAW = (".arw", ".cr2", ".dng", ".nef", ".orf", ".pef", ".rw2")  # Pillow would take their thumbnails.
_MAX_PHOTO = 210_000_000  # The pixels of a JPEG that is to be scaled down.
_MAX_LAYERS = 4096

ONE_PAGE = (
    "has only one page, so the pattern is not 3D: "
    "leave out layers=True (--layers), or give a TIFF with a page for each layer"
)


class Picture(NamedTuple):
    ink: Ink
    complaint_about_pages: str | None  # For a warning, after the file's name.


def read_image(path: Path, invert: bool, layers: bool, scaled: bool) -> Picture | None:
    """How dark (or, inverted, how light) and opaque each pixel is. None if the file is no image."""
    suffix = path.suffix.lower()
    if suffix in _RAW:
        raise ValueError("this is a camera's raw file, which is not read here: save it as JPEG or PNG")
    with path.open("rb") as file, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # Of damaged metadata, and of sizes that are refused below.
        try:
            image = _open(file, suffix, scaled)
            if image is None:
                return None
            if not isinstance(image.info.get("xmp", b""), bytes):  # Pillow would fail on this damaged tag.
                del image.info["xmp"]
            has_pages = getattr(image, "is_animated", False)
            complaint = _complaint_about_pages(image, has_pages, layers)
            if layers and has_pages:
                ink = _stack_ink(image, invert)
            else:
                ink = _page_ink(image, invert, _white(image), alone=True)
        except Image.DecompressionBombError:
            raise ValueError(f"the image is over the limit of {MAX_SITES:,} sites") from None
        except (OSError, SyntaxError, EOFError) as error:
            raise ValueError(f"the image is damaged: {error}") from None
    return Picture(ink, complaint)


# Opening the file


def _open(file: BinaryIO, suffix: str, scaled: bool) -> Image.Image | None:
    start = file.read(1000)
    file.seek(0)
    if start.startswith(b"\xff\xd8\xff"):
        return _open_jpeg(file, scaled)
    Image.init()
    formats = [name for name in _FORMATS if name in Image.OPEN]
    try:
        return Image.open(file, formats=formats)
    except Image.UnidentifiedImageError:
        pass

    refuse_foreign(start)
    if start.startswith(tuple(TiffImagePlugin.PREFIXES)):
        advice = "save it as PNG, or as a TIFF of 16-bit integers or 32-bit floats"
        raise ValueError(f"this is a TIFF {_tiff_kind(file, start)}: {advice}")
    image_suffixes = {**Image.registered_extensions(), ".svg": "SVG", ".heic": "HEIC"}
    if suffix not in image_suffixes:
        return None
    name = image_suffixes[suffix]
    cause = f"its contents are not {name}" if name in formats else f"{name} is not among them"
    raise ValueError(f"not an image in a format read here ({cause}): save it as PNG")


class _Jpeg(JpegImagePlugin.JpegImageFile):
    def _open(self) -> None:
        # Without this, Pillow looks for the resolution in the EXIF tags, and a damaged one stops it.
        self.info["dpi"] = (72, 72)
        super()._open()


def _open_jpeg(file: BinaryIO, scaled: bool) -> Image.Image:
    """`Image.open` would refuse a very large photo, although a JPEG can be decoded at half its size."""
    photo = _Jpeg(file)
    if MAX_SITES < photo.width * photo.height <= _MAX_PHOTO:
        if not scaled:
            check_size((photo.height, photo.width), ": scale it down with size=250 (--size 250)")
        photo.draft("L", (photo.width // 2, photo.height // 2))
    return photo


def _tiff_kind(file: BinaryIO, start: bytes) -> str:
    """Words for a TIFF that Pillow cannot open."""
    is_big_tiff = b"+" in start[:4]
    header = start[:16] if is_big_tiff else start[:8]
    try:
        tags = TiffImagePlugin.ImageFileDirectory_v2(header)
        file.seek(tags.next)
        tags.load(file)
        bits = tags[TiffImagePlugin.BITSPERSAMPLE]
        sample_format = tags.get(TiffImagePlugin.SAMPLEFORMAT, [1])[0]
        numbers = "floats" if sample_format == 3 else "integers"
        return f"of {bits[0]}-bit {numbers}, {len(bits)} to a pixel, of a kind that Pillow cannot decode"
    except (KeyError, ValueError, OverflowError, struct.error):
        return "that is damaged"


def _tiff_tag(image: Image.Image, tag: int) -> Any:
    """The value of a tag. None if the tag is missing, or if the image is no TIFF."""
    return getattr(image, "tag_v2", {}).get(tag)


# Pages


def _complaint_about_pages(image: Image.Image, has_pages: bool, layers: bool) -> str | None:
    """Why the lattice probably has another shape than the user meant, if it does."""
    stated_images = _stated_count(image, "images")
    if not has_pages and stated_images > 1:
        return (
            f"says that it holds {stated_images} slices, but only one page was found, so the pattern is that "
            "one slice: save the stack with a page for each slice, or as .npy, to read it with layers=True"
        )
    if not has_pages and layers:
        return ONE_PAGE
    if not has_pages:
        return None
    if not layers:
        return "has several pages, and only the first is read: layers=True (--layers) reads all"

    channels = _stated_count(image, "channels")
    if channels > 1:
        return (
            f"has {channels} channels, whose pages have become layers too: "
            "save one channel alone (in ImageJ, Image > Color > Split Channels) and read that file"
        )
    frames = _stated_count(image, "frames")
    if frames > 1 and _stated_count(image, "slices") > 1:
        return (
            f"holds a stack for each of {frames} times, and all have become layers of one pattern: "
            "save one time alone (in ImageJ, Image > Duplicate) and read that file"
        )
    return None


def _stated_count(image: Image.Image, what: str) -> int:
    """How many "images", "channels", "slices" or "frames" the description in an ImageJ TIFF states."""
    description = str(_tiff_tag(image, TiffImagePlugin.IMAGEDESCRIPTION))
    found = re.search(rf"^{what}=([0-9]{{1,9}})\s*$", description, re.MULTILINE)
    if found and description.startswith(("ImageJ=", "SCIFIO=")):
        return int(found[1])
    return 1


def _stack_ink(image: Image.Image, invert: bool) -> Ink:
    white = _white(image)
    if image.mode == "F":  # All pages share one scale, and only the numbers tell which.
        white = max(_white(page) for page in _pages(image))
    pages: list[Ink] = []
    for page in _pages(image):
        page_white = white if page.mode == "F" else _white(page)
        ink = _page_ink(page, invert, page_white, alone=False)
        pages.append(ink)
        first_shape = pages[0].values.shape
        if ink.values.shape != first_shape:
            raise ValueError(f"page {len(pages)} has the shape {ink.values.shape}, but page 1 {first_shape}")
    return replace(pages[0], values=np.stack([page.values for page in pages]))


def _pages(image: Image.Image) -> Iterator[Image.Image]:
    for number, page in enumerate(ImageSequence.Iterator(image), 1):
        if number > _MAX_LAYERS:
            raise ValueError(f"it is over the limit of {_MAX_LAYERS:,} pages")
        check_size((number, page.height, page.width))
        yield page


# The ink of one page


def _white(page: Image.Image) -> int:
    """The number at which the page's scale of greys ends."""
    check_size((page.height, page.width))
    if page.mode.startswith("I"):
        return WHITE_16_BITS
    if page.mode != "F":
        return WHITE_8_BITS
    numbers = np.asarray(page)
    # Programs often save a mask, or a camera's counts, as floats. Whole numbers are read as what they were.
    if numbers.max() <= WHITE_FLOAT or not np.array_equal(numbers, numbers.round()):
        return WHITE_FLOAT
    return WHITE_8_BITS if numbers.max() <= WHITE_8_BITS else WHITE_16_BITS


def _page_ink(page: Image.Image, invert: bool, white: int, alone: bool) -> Ink:
    """`alone` says that the page is the whole picture, and not a layer that may well be empty."""
    if page.mode.startswith(("I", "F")):
        ink = _deep_ink(page, invert, white)
    else:
        ink = _8_bit_ink(page, invert, alone)
    return replace(ink, values=upright(ink.values, page))


def _8_bit_ink(page: Image.Image, invert: bool, alone: bool) -> Ink:
    if page.mode == "LAB":
        page = page.getchannel("L")
    is_plain = page.mode in ("L", "RGB") and not page.has_transparency_data
    if not is_plain and page.mode != "RGBA":
        page = page.convert("RGBA")

    values = _band_ink(page.convert("L"), invert)
    opacity = np.array(FULL, np.uint8)
    if page.mode == "RGBA":
        opacity = np.asarray(page.getchannel("A"))
        values = (values.astype(np.uint16) * opacity // FULL).astype(np.uint8)
    has_transparent_part = not opacity.all()

    # If the ink is the same everywhere, the picture may still show a shape.
    if alone and np.ptp(values) == 0:
        if np.ptp(opacity) > 0:  # White on nothing.
            values = opacity
        elif page.mode != "L" and not has_transparent_part:  # Two colours that are equally light.
            most_varied = max((_band_ink(page.getchannel(band), invert) for band in "RGB"), key=np.ptp)
            if np.ptp(most_varied) > 0:
                values = most_varied
    return Ink(values, zero_is_empty=invert, is_inverted_cutout=invert and has_transparent_part)


def _band_ink(band: Image.Image, invert: bool) -> NDArray[np.uint8]:
    light = np.asarray(band)
    return light if invert else FULL - light


def _deep_ink(page: Image.Image, invert: bool, white: int) -> Ink:
    """Pillow would clip these greys at 255, which turns nearly all of a 16-bit picture white."""
    numbers = np.asarray(page, np.float32)
    if not 0 <= numbers.min() <= numbers.max() <= white:
        raise ValueError(
            f"its greys must run from 0 to {white}, got {numbers.min()} to {numbers.max()}: "
            "scale them to floats from 0 to 1, or to whole numbers from 0 to 65535"
        )
    # Pillow heeds this tag only up to 8 bits.
    zero_is_white = _tiff_tag(page, TiffImagePlugin.PHOTOMETRIC_INTERPRETATION) == 0
    zero_is_empty = invert != zero_is_white
    values = numbers * np.float32(FULL / white)
    if not zero_is_empty:
        values = FULL - values
    if "transparency" in page.info:
        values[numbers == page.info["transparency"]] = 0
    return Ink(values, white, zero_is_empty)
