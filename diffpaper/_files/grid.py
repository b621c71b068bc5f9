"""Grids of 0 and 1 as people and spreadsheets write them."""

import csv
import re
import sys
from collections.abc import Iterator
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .reading import split

_NAME = '"0123456789'  # What a row's number is made of.
_HEAD = 1000  # The rows in which titles, margins and row names are looked for.
_BIT = re.compile(
    r"(\+?1(?:[.,]0*)?(?:e[+-]?0+)?|true)|(255(?:[.,]0*)?|2[.,]550*e\+?0*2)|[+-]?0(?:[.,]0*)?(?:e[+-]?\d+)?|false",
    re.IGNORECASE,
)
_NUMBER = re.compile(
    r"[+-]?(?:\d[\d.,．]*(?:e[+-]?\d+)?|nan|inf)|n/?a|null|none|#(?:n/a|\S+[!?])", re.IGNORECASE
)
_COMMENT = re.compile(r"\s*#(\s|$)")


class _Row(NamedTuple):
    line: int
    text: str
    cells: list[str]


@lru_cache(maxsize=64)
def _bit(cell: str) -> int | None:
    """0, 1 or 255, if the cell spells one."""
    match = _BIT.fullmatch(cell)
    return None if match is None else (0, 1, 255)[match.lastindex or 0]


def _split(line: str) -> list[str]:
    """A line's cells, less empty ones at its end. Any other separator makes a comma a decimal mark."""
    if "#" in line and _COMMENT.match(line):
        return []
    inner = line.rstrip()
    separator = ";" if ";" in inner else "|" if "|" in inner else "\t" if "\t" in inner else ","
    if separator == "," and (
        "," not in line or (len(line.split(None, 1)) > 1 and all(map(_is_decimal, _words(line))))
    ):
        words = list(_words(line))
        return words if any(words) else []
    parts = (
        next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        if '"' in line
        else split(line, separator)
    )
    # Interned, the cells of a very long row take a pointer each.
    cells = [sys.intern(cell.strip().strip("'")) for cell in parts]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _words(line: str) -> Iterator[str]:
    words = line.split() if len(line) < 2**20 else (match[0] for match in re.finditer(r"\S+", line))
    return (sys.intern(word.strip("\"'")) for word in words)


def _is_decimal(word: str) -> bool:
    return re.fullmatch(r"[+-]?\d+(,\d+)?", word) is not None


def _is_values(cells: list[str]) -> bool:
    """Whether a line has only numbers, right or wrong, so that it cannot be a title."""
    return all(not cell or _bit(cell) is not None or _NUMBER.fullmatch(cell) for cell in cells)


def _is_numbering(cells: list[str]) -> bool:
    """Whether cells count 0, 1, 2, ... or 1, 2, 3, ..."""
    return any(all(cell == str(n) for n, cell in enumerate(cells, start)) for start in (0, 1))


def _is_column_numbers(cells: list[str]) -> bool:
    """The header of a spreadsheet or pandas. A bare 0,1,2 could as well be a row with a stray value."""
    return len(cells) > 3 and _is_numbering(cells if cells[0] else cells[1:])


def _is_damaged_row(cells: list[str], width: int, unseparated: bool, values: tuple[int, ...]) -> bool:
    """Whether a line above the grid looks so like a row that to skip it might be to lose one."""
    if width == 1:
        return len(cells) <= 2 and any(_bit(word) in values for word in " ".join(cells).split())
    parts = list("".join(cells).replace("NaN", "?")) if unseparated else cells
    bits = sum(_bit(part) in values for part in parts)
    return 2 * bits > len(parts) or (
        bits > 0 and len(parts) == width and (not unseparated or len(cells) == 1)
    )


class _Shape(NamedTuple):
    """Where the values are, without titles, headers, row names and empty margins."""

    top: int  # The number of the last line that is a title or a header.
    margin: int  # How many cells at the left are empty,
    named: bool  # and whether the next is the row's name.
    unseparated: bool
    one_column: bool


def _rows(text: str) -> Iterator[_Row]:
    for number, line in enumerate(split(text, "\n"), 1):
        try:
            if line and (cells := _split(line)):
                yield _Row(number, line, cells)
        except csv.Error:
            raise ValueError(f"line {number}: its quotes do not match") from None


def _shape(text: str) -> _Shape:
    rows = list(islice(_rows(text), _HEAD))
    first = next((n for n, (*_, c) in enumerate(rows) if _is_values(c) and not _is_column_numbers(c)), None)
    if first is None:  # No row is clean: they have names, or else one will show what is wrong.
        first = next((n for n, row in enumerate(rows) if any(_bit(c) is not None for c in row.cells)), None)
    if first is None:
        found = f"; line {rows[-1].line} is {rows[-1].text[:40]!r}" if rows else ""
        raise ValueError(f"found no row of 0s and 1s{found}")
    above, body = rows[:first], rows[first:]
    cells = body[0].cells
    unseparated = len(cells) == 1 and cells[0] != "255" and re.fullmatch("[0-9]{2,}", cells[0]) is not None
    width = len(cells[0]) if unseparated else len(cells)
    values = (0, 1) if not above or any(1 in map(_bit, row.cells) for row in body) else (0, 1, 255)
    for n, row in enumerate(above):
        if not _is_column_numbers(row.cells) and _is_damaged_row(row.cells, width, unseparated, values):
            above, body = rows[:n], rows[n:]  # It will be reported with its stray value.
            break
    margin = min(next(n for n, cell in enumerate(row.cells) if cell) for row in body)
    top, _, header = above[-1] if above else (0, "", [])
    names = [row.cells[margin] for row in body]
    # pandas and R's write.csv leave the heading over row names blank, and R's write.table leaves it out.
    blank = len(header) == width and not "".join(header[: margin + 1])
    short = 0 < len(header) == width - 1 and (len(body) > 2 or body[0].text.startswith('"'))
    words = len(set(names)) == len(names) > 2 and not any(_is_values([name]) for name in names)
    named = (blank or short) and (words or _is_numbering(names))
    return _Shape(top, 0 if unseparated else margin, named and not unseparated, unseparated, width == 1)


def read_grid(text: str) -> NDArray[np.bool_]:
    """The grid in this text, as a 2D array."""
    top, margin, named, unseparated, one_column = _shape(text)
    values, first, width, decimal_commas = bytearray(), 0, 0, True

    @lru_cache(2**17)  # Where a file has very many lines, they are short, and so most have come before.
    def parse(line: str) -> bytes:
        nonlocal decimal_commas
        if not (cells := _split(line)):
            if line == '""' and one_column:  # In a single column, that is an empty cell and not a blank line.
                raise ValueError("the value is empty, not 0 or 1")
            return b""
        decimal_commas = decimal_commas and re.fullmatch(r"\s*[01],0+\s*", line) is not None
        if unseparated and len(cells) == 1:
            cells = list(cells[0])
        if any(cells[:margin]):
            raise ValueError("it begins further left than the rows above")
        del cells[: margin + named]
        try:
            return bytes(map(_bit, cells or [""]))  # type: ignore[arg-type]
        except TypeError:
            column = next(n for n, cell in enumerate(cells or [""]) if _bit(cell) is None)
            found = repr(cells[column][:40]) if any(cells[column:][:1]) else "empty"
            hint = " (if this line is a title, begin it with '# ')" if not values else ""
            raise ValueError(f"value {column + 1} is {found}, not 0 or 1{hint}") from None

    has_1 = has_255 = False
    for number, line in islice(enumerate(split(text, "\n"), 1), top, None):
        if (
            named
            and line[:1] in _NAME
            and (rest := line.lstrip(_NAME)).startswith((",", ";", "|", "\t", " "))
        ):
            line = "1" + rest  # Without their numbers, lines repeat.
        try:
            if not (row := parse(line)):
                continue
            has_1, has_255 = has_1 or 1 in row, has_255 or 255 in row
            if has_1 and has_255:
                raise ValueError("the values must be 0 and 1, or 0 and 255, but there are both 1 and 255")
        except (ValueError, csv.Error) as error:
            cause = "its quotes do not match" if isinstance(error, csv.Error) else error
            raise ValueError(f"line {number}: {cause}") from None
        if not first:
            first, width = number, len(row)
        elif len(row) != width:
            raise ValueError(f"line {number} has {len(row)} values, but line {first} has {width}")
        values += row
    grid = np.frombuffer(values, np.uint8).reshape(-1, width) > 0
    # No lattice is two sites wide, so lines that all read 1,0 or 0,0 are one column with decimal commas.
    return grid[:, :1] if width == 2 and decimal_commas else grid
