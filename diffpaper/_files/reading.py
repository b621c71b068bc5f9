"""What every reader of files shares: the limits, the decoding of text, and errors that name the file."""

from __future__ import annotations

import errno
import gzip
import json
import math
import os
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

MAX_SITES = 64_000_000
MAX_TEXT_BYTES = 64_000_000

_PIECE = 2**20  # The characters that are split at a time.
_BYTE_ORDER_MARK = "\ufeff"
_DOS_END_OF_FILE = "\x1a"

_RLE = "open it in Golly and save it as RLE"
_PNG = "save it as PNG"
_NPY = "save the array as .npy"
# Formats that are known and not read: how the file begins, its name, and what to do.
_FOREIGN = [
    (rb"\[M2\]", "Golly's macrocell format", _RLE),
    (rb"#Life 1\.05", "the Life 1.05 format", _RLE),
    (rb"#Life 1\.06", "the Life 1.06 format", _RLE),
    (rb"#MCell", "MCell's format", _RLE),
    (rb"PK\x03\x04.{26}[^\0]{1,80}?\.npy", "an .npz archive", f"`load_result` opens a result, or {_NPY}"),
    (
        rb"PK\x03\x04",
        "a zip archive, such as .xlsx or .ods",
        "unpack it or, from a spreadsheet, save it as CSV",
    ),
    (rb"\xd0\xcf\x11\xe0", "an Office file, such as .xls", "save it as CSV"),
    (rb"BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|Rar!\x1a", "a bzip2, xz, 7z or RAR archive", "unpack it"),
    (rb"%PDF", "a PDF", _PNG),
    (rb"%!PS|\xc5\xd0\xd3\xc6", "PostScript or EPS", _PNG),
    (rb"\s*(<[?!].*)?<svg", "an SVG drawing", _PNG),
    (rb"8BPS", "a Photoshop PSD", _PNG),
    (rb"....ftyp(hei|hev|mif1)", "a HEIC photo", "save it as JPEG or PNG"),
    (rb"....ftypavi", "AVIF, for which this Pillow has no decoder", _PNG),
    (rb"....ftyp|\x1a\x45\xdf\xa3|RIFF....AVI ", "a video", "save one frame as PNG"),
    (rb"\xff\x0a|\0\0\0\x0cJXL ", "JPEG XL", _PNG),
    (rb"\0\0\0\x0cjP  |\xff\x4f\xff\x51", "JPEG 2000", _PNG),
    (rb".{128}DICM", "a DICOM image", _PNG),
    (rb"SIMPLE  =", "a FITS image", _PNG),
    (rb"MATLAB \d\.\d MAT-file", "a MATLAB .mat file", "save the matrix as CSV"),
    (rb"\x89HDF", "an HDF5 file", _NPY),
    (rb"\x80[\x02-\x05]", "a Python pickle", _NPY),
]


def check_size(shape: tuple[int, ...], advice: str = "") -> None:
    """Refuse a pattern from its stated shape, before any memory is taken for it."""
    # One side can be too long although the product is not, if another side is 0.
    if math.prod(shape) > MAX_SITES or max(shape) > MAX_SITES:
        sides = " × ".join(f"{n:,}" for n in shape)
        raise ValueError(f"{sides} sites is over the limit of {MAX_SITES:,}{advice}")


def refuse_foreign(start: bytes) -> None:
    """Raise if a file that begins with these bytes is in a known format that is not read."""
    for signature, name, advice in _FOREIGN:
        if re.match(signature, start[:1000], re.DOTALL):
            raise ValueError(f"this is {name}, which is not read here: {advice}")


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Put the file's name before any complaint about its contents."""
    if path.is_dir():  # Opening it would fail too, but on Windows with "Permission denied".
        raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR), str(path))
    try:
        yield
    except (ValueError, TypeError) as error:
        raise ValueError(f"{path.name}: {error}") from None


def read_text(path: Path) -> str:
    """A text file in any usual encoding, gzipped or not, with its line ends as \\n."""
    data = _read_unpacked(path)
    # `detect_encoding` is how `json.loads` tells UTF-8, UTF-16 and UTF-32 apart. The values are ASCII, so an
    # older code page can garble only a title, or a value that is wrong anyway.
    text = data.decode(json.detect_encoding(data), errors="replace")
    text = text.replace(_BYTE_ORDER_MARK, "").rstrip(_DOS_END_OF_FILE)
    refuse_foreign(text[:1000].lstrip().encode())
    if "\0" in text:
        raise ValueError("not text, .npy or a known kind of image; from a spreadsheet, save it as CSV")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _read_unpacked(path: Path) -> bytearray:
    data = bytearray()
    with path.open("rb") as raw:
        start = raw.peek()
        refuse_foreign(start)
        _check_text_size(path.stat().st_size)
        is_gzipped = start.startswith(b"\x1f\x8b")
        file = gzip.GzipFile(fileobj=raw) if is_gzipped else raw
        try:
            # Read in pieces, because neither a pipe nor gzip has a size to go by.
            while piece := file.read(2**16):
                data += piece
                _check_text_size(len(data))
        except (gzip.BadGzipFile, EOFError, zlib.error) as error:
            raise ValueError(f"the gzip file is damaged: {error}") from None
    return data


def _check_text_size(size: int) -> None:
    if size > MAX_TEXT_BYTES:
        raise ValueError(f"a text file is over the limit of {MAX_TEXT_BYTES:,} bytes, unpacked")


def split(text: str, separator: str) -> Iterator[str]:
    """Like `text.split(separator)` for one character, without holding millions of small strings at once."""
    start = 0
    while True:
        end = text.find(separator, start + _PIECE)
        if end < 0:
            break
        yield from text[start:end].split(separator)
        start = end + 1
    yield from text[start:].split(separator)
