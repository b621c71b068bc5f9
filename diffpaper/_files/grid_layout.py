"""Where the values of a text grid are, among its titles, headers, row names and empty margins."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from .grid_rows import cells_of, value_of
from .reading import split

_ROWS_JUDGED = 1000  # The layout is judged from so many rows at the top.
_ANY_NUMBER = re.compile(
    r"""
    [+-]? (?: \d[\d.,．]* (?:e[+-]?\d+)? | nan | inf )
    | n/?a | null | none     # A missing value.
    | \#(?: n/a | \S+[!?] )  # A spreadsheet's error, such as #DIV/0!
    """,
    re.IGNORECASE | re.VERBOSE,
)


@dataclass(frozen=True)
class Layout:
    title_lines: int  # How many lines at the top are titles or headers.
    margin: int  # How many cells at the left of each row are empty.
    has_row_names: bool  # Whether the first cell after the margin is the row's name or number.
    is_unseparated: bool  # Whether a row is written like 01101.
    is_one_column: bool


@dataclass(frozen=True)
class _Row:
    line: int
    text: str
    cells: list[str]


def find_layout(text: str) -> Layout:
    rows = list(islice(_rows(text), _ROWS_JUDGED))
    model = _first_row_of_values(rows)
    model_cells = rows[model].cells
    is_unseparated = _is_unseparated(model_cells)
    width = len(model_cells[0]) if is_unseparated else len(model_cells)

    first = _first_row_to_read(rows, model, width, is_unseparated)
    header = rows[first - 1] if first > 0 else _Row(line=0, text="", cells=[])
    body = rows[first:]
    if is_unseparated:
        margin = 0
        has_row_names = False
    else:
        margin = min(_empty_cells_at_left(row) for row in body)
        has_row_names = _has_row_names(header, body, margin, width)
    return Layout(header.line, margin, has_row_names, is_unseparated, is_one_column=width == 1)


def _rows(text: str) -> Iterator[_Row]:
    """The lines that have any cells."""
    for number, line in enumerate(split(text, "\n"), 1):
        if not line:
            continue
        try:
            cells = cells_of(line)
        except ValueError as error:
            raise ValueError(f"line {number}: {error}") from None
        if cells:
            yield _Row(number, line, cells)


def _first_row_of_values(rows: list[_Row]) -> int:
    """The index of the row that serves as the model for the others."""
    for index, row in enumerate(rows):
        if _has_only_numbers(row.cells) and not _is_column_numbers(row.cells):
            return index
    # No row is clean. Either the rows have names, or reading this one will show what is wrong.
    for index, row in enumerate(rows):
        if any(value_of(cell) is not None for cell in row.cells):
            return index
    message = "found no row of 0s and 1s"
    if rows:
        message += f"; line {rows[-1].line} is {rows[-1].text[:40]!r}"
    raise ValueError(message)


def _first_row_to_read(rows: list[_Row], model: int, width: int, is_unseparated: bool) -> int:
    """The model row, or a damaged row above it. Reading that one reports its stray value."""
    if model == 0:
        return 0
    # Above a grid of 0s and 1s, a 255 is only a part of a title.
    has_ones = any(1 in map(value_of, row.cells) for row in rows[model:])
    values = (0, 1) if has_ones else (0, 1, 255)
    for index, row in enumerate(rows[:model]):
        if not _is_column_numbers(row.cells) and _is_damaged_row(row.cells, width, is_unseparated, values):
            return index
    return model


def _is_damaged_row(cells: list[str], width: int, is_unseparated: bool, values: tuple[int, ...]) -> bool:
    """Whether a line above the grid looks so like a row that to skip it might be to lose one."""
    if width == 1:
        is_short = len(cells) <= 2
        return is_short and any(value_of(word) in values for word in " ".join(cells).split())

    parts = cells
    if is_unseparated:
        parts = list("".join(cells).replace("NaN", "?"))  # A missing value takes the place of one digit.
    good_parts = sum(value_of(part) in values for part in parts)
    is_mostly_values = good_parts > len(parts) / 2
    is_written_like_a_row = len(cells) == 1 or not is_unseparated
    has_shape_of_a_row = is_written_like_a_row and len(parts) == width
    return is_mostly_values or (has_shape_of_a_row and good_parts > 0)


def _has_row_names(header: _Row, body: list[_Row], margin: int, width: int) -> bool:
    """Whether the first column names the rows. Both its heading and its cells must say so."""
    # pandas and R's write.csv leave that heading blank.
    heading_is_blank = len(header.cells) == width and not any(header.cells[: margin + 1])
    # R's write.table leaves it out. Above one or two rows, a short line is more likely a title.
    header_is_one_short = len(header.cells) == width - 1 and len(header.cells) > 0
    is_like_r_table = len(body) > 2 or body[0].text.startswith('"')
    heading_is_missing = header_is_one_short and is_like_r_table
    if not (heading_is_blank or heading_is_missing):
        return False

    names = [row.cells[margin] for row in body]
    are_all_different = len(names) > 2 and len(set(names)) == len(names)
    are_words = not any(_is_number(name) for name in names)
    return (are_all_different and are_words) or _is_numbering(names)


def _empty_cells_at_left(row: _Row) -> int:
    return next(index for index, cell in enumerate(row.cells) if cell)


def _is_unseparated(cells: list[str]) -> bool:
    is_one_string_of_digits = len(cells) == 1 and re.fullmatch("[0-9]{2,}", cells[0]) is not None
    return is_one_string_of_digits and cells[0] != "255"


def _is_number(cell: str) -> bool:
    """Whether a cell is meant as a value, right or wrong or missing, so that it is no word of a title."""
    return not cell or value_of(cell) is not None or _ANY_NUMBER.fullmatch(cell) is not None


def _has_only_numbers(cells: list[str]) -> bool:
    return all(map(_is_number, cells))


def _is_numbering(cells: list[str]) -> bool:
    """Whether the cells count 0, 1, 2, ... or 1, 2, 3, ..."""
    counts_from_0 = all(cell == str(number) for number, cell in enumerate(cells, 0))
    counts_from_1 = all(cell == str(number) for number, cell in enumerate(cells, 1))
    return counts_from_0 or counts_from_1


def _is_column_numbers(cells: list[str]) -> bool:
    """Whether this is the header of a spreadsheet or of pandas."""
    if len(cells) <= 3:  # A bare 0,1,2 could as well be a row with a stray value.
        return False
    if not cells[0]:  # The blank heading over the row names.
        return _is_numbering(cells[1:])
    return _is_numbering(cells)
