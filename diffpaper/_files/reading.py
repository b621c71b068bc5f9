"""What every reader of files shares: the limits, the decoding of text, and errors that name the file."""

import codecs
import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

MAX_SITES = 64_000_000
MAX_TEXT_BYTES = 64_000_000


def check_size(shape: tuple[int, ...]) -> None:
    """Refuse a pattern from its stated shape, before any memory is taken for it."""
    if max(math.prod(shape), *shape) > MAX_SITES:
        raise ValueError(f"{' × '.join(f'{n:,}' for n in shape)} sites is over the limit of {MAX_SITES:,}")


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Put the file's name before any complaint about its contents."""
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{path.name}: {error}") from None


def read_lines(path: Path) -> list[str]:
    """The lines of a text file in any usual encoding, with any line ends."""
    data, size = bytearray(), path.stat().st_size
    with path.open("rb") as file:  # In pieces, because a pipe has no size to go by.
        while max(size, len(data)) <= MAX_TEXT_BYTES and (piece := file.read(2**16)):
            data += piece
    if max(size, len(data)) > MAX_TEXT_BYTES:
        raise ValueError(f"a text file is over the limit of {MAX_TEXT_BYTES:,} bytes")
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif b"\0" in data[:200]:
        encoding = "utf-16-le" if data[1:200:2].count(0) > data[:200:2].count(0) else "utf-16-be"
    else:
        encoding = "utf-8"
    # The values are ASCII, so an older code page can garble only a title, or a value that is wrong anyway.
    text = data.decode(encoding, errors="replace").replace("\ufeff", "").rstrip("\x1a")
    if "\0" in text or data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b", b"%PDF")):
        raise ValueError("not text, .npy or a known kind of image; from a spreadsheet, save it as CSV")
    return re.split(r"\r*\n|\r", text)
