"""Grids of 0 and 1 as people and spreadsheets write them."""

import csv
import re
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

_BIT = re.compile(r"(\+?1(?:[.,]0*)?(?:e[+-]?0+)?|true)|[+-]?0(?:[.,]0*)?(?:e[+-]?\d+)?|false", re.IGNORECASE)
_NUMBER = re.compile(
    r"[+-]?(?:\d[\d.,．]*(?:e[+-]?\d+)?|nan|inf)|n/?a|null|none|#(?:n/a|\S+[!?])", re.IGNORECASE
)
_COMMENT = re.compile(r"\s*#(\s|$)")


class _Row(NamedTuple):
    line: int
    cells: list[str]


@lru_cache(maxsize=64)
def _bit(cell: str) -> int | None:
    """0 or 1, if the cell spells one."""
    match = _BIT.fullmatch(cell)
    return None if match is None else int(match.lastindex is not None)


def _split(line: str) -> list[str]:
    """A line's cells, less empty ones at its end. Any other separator makes a comma a decimal mark."""
    words = [word.strip("\"'") for word in line.split()]
    separator = next((mark for mark in ";|\t" if mark in line.rstrip()), ",")
    if separator == "," and ("," not in line or (len(words) > 1 and all(map(_is_decimal, words)))):
        return words if any(words) else []
    cells = (
        next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        if '"' in line
        else line.split(separator)
    )
    cells = [cell.strip().strip("'") for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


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


def _is_damaged_row(cells: list[str], width: int, unseparated: bool) -> bool:
    """Whether a line above the grid looks so like a row that to skip it might be to lose one."""
    if width == 1:
        return len(cells) <= 2 and any(_bit(word) is not None for word in " ".join(cells).split())
    parts = list("".join(cells)) if unseparated else cells
    bits = sum(_bit(part) is not None for part in parts)
    return 2 * bits > len(parts) or (
        bits > 0 and len(parts) == width and (not unseparated or len(cells) == 1)
    )


def _rows(lines: list[str]) -> list[_Row]:
    """The rows of values, without titles, headers, row numbers and empty margins."""
    rows = []
    for number, line in enumerate(lines, 1):
        try:
            if not _COMMENT.match(line) and (cells := _split(line)):
                rows.append(_Row(number, cells))
        except csv.Error:
            raise ValueError(f"line {number}: its quotes do not match") from None
    first = next((n for n, (_, c) in enumerate(rows) if _is_values(c) and not _is_column_numbers(c)), None)
    if first is None:  # No row is clean, so take one that will show why.
        first = next((n for n, row in enumerate(rows) if any(_bit(c) is not None for c in row.cells)), None)
    if first is None:
        found = f"; line {rows[-1].line} is {lines[rows[-1].line - 1][:40]!r}" if rows else ""
        raise ValueError(f"found no row of 0s and 1s{found}")
    above, body = rows[:first], rows[first:]
    cells = body[0].cells
    unseparated = len(cells) == 1 and re.fullmatch("[0-9]{2,}", cells[0]) is not None
    width = len(cells[0]) if unseparated else len(cells)
    for n, row in enumerate(above):
        if not _is_column_numbers(row.cells) and _is_damaged_row(row.cells, width, unseparated):
            above, body = rows[:n], rows[n:]  # It will be reported with its stray value.
            break
    top = above[-1].line if above else 0
    if width == 1 and '""' in lines[top:]:  # In a single column, that is an empty cell and not a blank line.
        number = lines.index('""', top) + 1
        raise ValueError(f"line {number}: the value is empty, not 0 or 1")
    if unseparated:
        return [_Row(line, list(cells[0]) if len(cells) == 1 else cells) for line, cells in body]
    margin = min(next(n for n, cell in enumerate(row.cells) if cell) for row in body)
    if above and not "".join(above[-1].cells[: margin + 1]) and len(above[-1].cells) == width:
        margin += _is_numbering([row.cells[margin] for row in body])  # Under a blank heading: row numbers.
    return [_Row(line, cells[margin:]) for line, cells in body]


def read_grid(lines: list[str]) -> NDArray[np.bool_]:
    """The grid in these lines, as a 2D array."""
    rows = _rows(lines)
    width, values = len(rows[0].cells), bytearray()
    for line, cells in rows:
        bits = list(map(_bit, cells))
        if None in bits:
            column = bits.index(None)
            found = repr(cells[column][:40]) if cells[column] else "empty"
            hint = " (if this line is a title, begin it with '# ')" if not values else ""
            raise ValueError(f"line {line}: value {column + 1} is {found}, not 0 or 1{hint}")
        if len(bits) != width:
            raise ValueError(f"line {line} has {len(bits)} values, but line {rows[0].line} has {width}")
        values.extend(bits)  # type: ignore[arg-type]
    grid = np.frombuffer(values, bool).reshape(len(rows), width)
    # No lattice is two sites wide, so lines that all read 1,0 or 0,0 are one column with decimal commas.
    if width == 2 and all(re.fullmatch(r"\s*[01],0+\s*", lines[row.line - 1]) for row in rows):
        return grid[:, :1]
    return grid
