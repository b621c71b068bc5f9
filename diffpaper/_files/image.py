"""Images, as the ink on each pixel."""

import warnings
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageOps

from .reading import MAX_SITES, check_size

# Raster formats that Pillow decodes by itself; others, such as EPS, would start an outside program.
_FORMATS = ("PNG", "JPEG", "GIF", "BMP", "TIFF", "WEBP", "AVIF", "PPM", "ICO")


def read_ink(path: Path, invert: bool) -> NDArray[np.uint8] | None:
    """How dark (or, inverted, how light) and opaque each pixel is, from 0 to 255; None if it is no image."""
    Image.init()
    with path.open("rb") as file, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # Of damaged metadata, and of sizes that are refused below.
        try:
            with Image.open(file, formats=[name for name in _FORMATS if name in Image.OPEN]) as image:
                check_size((image.height, image.width))
                ImageOps.exif_transpose(image, in_place=True)
                light, alpha = _light_and_alpha(image)
        except Image.DecompressionBombError:
            raise ValueError(f"the image is over the limit of {MAX_SITES:,} sites") from None
        except Image.UnidentifiedImageError:
            if path.suffix.lower() not in {*Image.registered_extensions(), ".svg", ".heic"}:
                return None
            raise ValueError(f"not an image in a format read here: {', '.join(_FORMATS)}") from None
        except (OSError, SyntaxError, EOFError) as error:
            raise ValueError(f"the image is damaged: {error}") from None
    return ((light if invert else 255 - light).astype(np.uint16) * alpha // 255).astype(np.uint8)


def _light_and_alpha(image: Image.Image) -> tuple[NDArray[np.uint8], NDArray[np.uint8]]:
    if image.mode == "LAB":
        image = image.getchannel("L")
    if not image.mode.startswith(("I", "F")):
        light, alpha = image.convert("RGBA").convert("LA").split()
        return np.asarray(light), np.asarray(alpha)
    # Pillow would clip deep greys at 255, which turns nearly all of a 16-bit picture white.
    values, white = np.asarray(image, np.float32), 1 if image.mode == "F" else 65_535
    if not 0 <= values.min() <= values.max() <= white:
        raise ValueError(f"its greys must run from 0 to {white}, got {values.min()} to {values.max()}")
    grey = (values * np.float32(255 / white)).round().astype(np.uint8)
    if (
        getattr(image, "tag_v2", {}).get(262) == 0
    ):  # TIFF's WhiteIsZero, which Pillow heeds only up to 8 bits.
        grey = 255 - grey
    return grey, np.uint8(255) * (values != image.info.get("transparency", -1))
