"""Golly's Extended RLE, as its help pages "File Formats" and "Bounded Grids" define it."""

import re
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .reading import MAX_SITES, check_size

RULE = "Diffusion2D"
SYMBOLS = ".ABCDEFG"

_STATES = {"b": 0, "o": 1} | {symbol: state for state, symbol in enumerate(SYMBOLS)}
_HEADER = re.compile(
    r"x\s*=\s*([0-9]+)\s*,\s*y\s*=\s*([0-9]+)\s*(?:,\s*(?:rule\s*=\s*(.*))?)?", re.IGNORECASE
)
_BOUNDS = re.compile(r"[TPKCS]([0-9]+)[*+-]*[0-9]*(?:,([0-9]+).*)?", re.IGNORECASE)
_TOKEN = re.compile(r"([0-9]*)([^0-9]|$)")


class Pattern(NamedTuple):
    states: NDArray[np.uint8]
    rule: str  # Without the bounded grid.

    @property
    def is_ours(self) -> bool:
        return self.rule.lower() == RULE.lower()


def encode(y: NDArray[np.uint8]) -> str:
    """The states `y` as a whole torus, whose top left cell Golly puts at (-width // 2, -height // 2)."""
    height, width = y.shape
    lines = [
        f"#CXRLE Pos={-(width // 2)},{-(height // 2)}",
        f"x = {width}, y = {height}, rule = {RULE}:T{width},{height}",
        "",
    ]
    rows = (np.frombuffer(SYMBOLS.encode(), np.uint8)[row].tobytes().decode().rstrip(".") for row in y)
    for symbol, run in groupby("$".join(rows).rstrip("$") + "!"):
        count = len(list(run))
        token = f"{count}{symbol}" if count > 1 else symbol
        if len(lines[-1]) + len(token) > 70:
            lines.append("")
        lines[-1] += token
    return "\n".join(lines) + "\n"


def _content(lines: list[str]) -> Iterator[tuple[int, str]]:
    """The numbered lines that are neither blank nor comments."""
    return ((n, text) for n, line in enumerate(lines, 1) if (text := line.strip()) and text[0] != "#")


def has_header(lines: list[str]) -> bool:
    return _HEADER.fullmatch(next(_content(lines), (0, ""))[1]) is not None


def _number(digits: str, line: int) -> int:
    if len(digits) > 12 or abs(int(digits)) > MAX_SITES:
        raise ValueError(f"line {line}: {digits[:20]} is over the limit of {MAX_SITES:,} sites")
    return int(digits)


def _runs(lines: list[str]) -> Iterator[tuple[int, int, int, int]]:
    """(row, column, count, state) of each run of live cells."""
    row = column = 0
    digits, content = "", _content(lines)
    next(content)
    for line, text in content:
        for token in _TOKEN.finditer(digits + "".join(text.split())):
            digits, symbol = token.groups()
            count = _number(digits or "1", line)
            if not symbol:  # Some programs break a line between a count and its symbol.
                break
            if symbol == "!":
                return
            if count == 0 or (symbol != "$" and symbol not in _STATES):
                raise ValueError(f"line {line}: {token[0]!r} is not a run of states 0 to 7 (b, o, ., A to G)")
            if _STATES.get(symbol):
                yield row, column, count, _STATES[symbol]
            row, column = (row + count, 0) if symbol == "$" else (row, column + count)
    if digits:
        raise ValueError(f"the file is cut short: it ends in the count {digits}")


def decode(lines: list[str]) -> Pattern:
    """The pattern in these lines: on its bounded grid if it has one, or else in its own box."""
    line, text = next(_content(lines), (1, ""))
    if not (header := _HEADER.fullmatch(text)):
        raise ValueError(f"line {line}: expected an RLE header such as 'x = 3, y = 3', got {text[:40]!r}")
    stated = _number(header[2], line), _number(header[1], line)
    rule, _, suffix = "".join((header[3] or "").split()).partition(":")
    grid = (0, 0)
    if suffix:
        if not (bounds := _BOUNDS.fullmatch(suffix)):
            raise ValueError(f"line {line}: {suffix[:40]!r} is not a bounded grid such as T250,250")
        grid = _number(bounds[2] or bounds[1], line), _number(bounds[1], line)
    check_size(stated)
    check_size(grid)

    height = width = 0  # Golly does not trust the header's size, so measure before taking any memory.
    for row, column, count, _ in _runs(lines):
        if row >= height or column + count > width:
            height, width = row + 1, max(width, column + count)
            check_size((height, width))
    box = max(height, stated[0]), max(width, stated[1])
    shape, top, left = grid if all(grid) else box, 0, 0
    check_size(shape)
    pattern = Pattern(np.zeros(shape, np.uint8), rule)
    if all(grid) and height:
        if position := _position(lines[:line]):
            top, left = position[0] + grid[0] // 2, position[1] + grid[1] // 2
        elif pattern.is_ours and (box[0] < grid[0] or box[1] < grid[1]):
            raise ValueError(
                f"the file does not hold its position: it has {box[1]}×{box[0]} cells of a "
                f"{grid[1]}×{grid[0]} grid and no '#CXRLE Pos=' line; "
                "in Golly, tick File > Save Extended RLE and save it again"
            )
        else:  # Golly centres such a pattern when it loads one.
            top, left = grid[0] // 2 - box[0] // 2, grid[1] // 2 - box[1] // 2
        if min(top, left) < 0 or top + height > grid[0] or left + width > grid[1]:
            raise ValueError(f"the pattern reaches outside its {grid[1]}×{grid[0]} grid")
    for row, column, count, state in _runs(lines):
        pattern.states[top + row, left + column : left + column + count] = state
    return pattern


def _position(comments: list[str]) -> tuple[int, int] | None:
    """The row and column of the pattern's top left cell, in Golly's coordinates."""
    for line, text in enumerate(comments, 1):
        if text.lstrip().startswith("#CXRLE") and "Pos" in text:
            if not (match := re.search(r"Pos\s*=\s*(-?[0-9]+)\s*,\s*(-?[0-9]+)", text)):
                raise ValueError(f"line {line}: expected a position such as Pos=-125,-125")
            return _number(match[2], line), _number(match[1], line)
    return None
