"""Golly's Extended RLE, as its help pages "File Formats" and "Bounded Grids" define it."""

import re
from collections.abc import Iterator
from itertools import groupby
from typing import Any, NamedTuple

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
_CONTENT = re.compile(r"^[^\S\n]*+([^#\n].*)", re.MULTILINE)  # A line that is neither blank nor a comment.
_COMMENT = re.compile(r"^[^\S\n]*+#.*", re.MULTILINE)
_END_OF_ROW, _UNKNOWN = 8, 9
_MEANING = np.array(
    [(_STATES | {"$": _END_OF_ROW}).get(chr(code), _UNKNOWN) for code in range(128)], np.uint8
)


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


def has_header(text: str) -> bool:
    return bool((first := _CONTENT.search(text)) and _HEADER.fullmatch(first[1].strip()))


def _number(digits: str, line: int) -> int:
    if len(digits) > 12 or abs(int(digits)) > MAX_SITES:
        raise ValueError(f"line {line}: {digits[:20]} is over the limit of {MAX_SITES:,} sites")
    return int(digits)


def _runs(body: str, line: int) -> Iterator[tuple[NDArray[Any], ...]]:
    """The rows, columns, counts and states of the runs of live cells, for each piece of `body` in turn."""
    row, column, digits = 0, 0, ""
    for start in range(0, len(body), 2**20):
        # Some programs break a line between a count and its symbol, and so may the end of a piece.
        piece = digits + re.sub(r"[^\S\n]+", "", body[start : start + 2**20])
        codes = np.frombuffer(piece.encode("ascii", "replace"), np.uint8)
        places = np.flatnonzero(codes != ord("\n"))
        codes = codes[places]
        is_digit = (codes >= ord("0")) & (codes <= ord("9"))
        ends = np.flatnonzero(~is_digit)
        whole = ends[-1] + 1 if len(ends) else 0
        digits, at = codes[whole:].tobytes().decode(), np.flatnonzero(is_digit[:whole])
        token, lengths = np.searchsorted(ends, at), np.diff(ends, prepend=-1) - 1
        values = (codes[at] - ord("0")) * 10.0 ** np.minimum(ends[token] - at - 1, 12)
        count = (np.bincount(token, values, len(ends)).clip(0, 1e12) + (lengths == 0)).astype(np.int64)
        state = _MEANING[codes[ends]]
        for bad in np.flatnonzero((count == 0) | (count > MAX_SITES) | (state == _UNKNOWN))[:1]:
            text = piece[places[ends[bad] - lengths[bad]] : places[ends[bad]] + 1].replace("\n", "")
            line += piece.count("\n", 0, places[ends[bad]])
            _number(text[:-1] or "1", line)
            raise ValueError(f"line {line}: {text!r} is not a run of states 0 to 7 (b, o, ., A to G)")
        line += piece.count("\n")
        _number(digits or "1", line)
        breaks = state == _END_OF_ROW
        rows, across = row + np.cumsum(count * breaks), column + np.cumsum(count * ~breaks)
        across -= np.maximum.accumulate(across * breaks)
        if len(ends):
            row, column = int(rows[-1]), int(across[-1])
        if (live := (state > 0) & ~breaks).any():
            yield rows[live], (across - count)[live], count[live], state[live]


def decode(text: str) -> Pattern:
    """The pattern in this text: on its bounded grid if it has one, or else in its own box."""
    first = _CONTENT.search(text)
    above, heading = (text[: first.start()], first[1].strip()) if first else ("", "")
    line = above.count("\n") + 1
    if not (first and (header := _HEADER.fullmatch(heading))):
        raise ValueError(f"line {line}: expected an RLE header such as 'x = 3, y = 3', got {heading[:40]!r}")
    body, finished, _ = _COMMENT.sub("", text[first.end() :]).partition("!")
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
    for rows, columns, counts, _ in _runs(body, line):
        height, width = int(rows[-1]) + 1, max(width, int((columns + counts).max()))
        check_size((height, width))
    if not finished and (count := re.search(r"[0-9]+$", "".join(body.rstrip()[-12:].split()))):
        raise ValueError(f"the file is cut short: it ends in the count {count[0]}")
    box = max(height, stated[0]), max(width, stated[1])
    shape, top, left = grid if all(grid) else box, 0, 0
    check_size(shape)
    pattern = Pattern(np.zeros(shape, np.uint8), rule)
    if all(grid) and height:
        if position := _position(above):
            top, left = position[0] + grid[0] // 2, position[1] + grid[1] // 2
        elif pattern.is_ours and (box[0] < grid[0] or box[1] < grid[1]):
            raise ValueError(
                f"the file does not hold its position: it has {box[1]}×{box[0]} cells of a "
                f"{grid[1]}×{grid[0]} grid and no '#CXRLE Pos=' line; "
                "bgolly leaves that out, so run the pattern in Golly itself, or add the line"
            )
        else:  # Golly centres such a pattern when it loads one.
            top, left = grid[0] // 2 - box[0] // 2, grid[1] // 2 - box[1] // 2
        if min(top, left) < 0 or top + height > grid[0] or left + width > grid[1]:
            raise ValueError(f"the pattern reaches outside its {grid[1]}×{grid[0]} grid")
    changes = pattern.states.reshape(-1)  # Mark where each run begins and ends; a running sum fills it in.
    for rows, columns, counts, states in _runs(body, line):
        begins = (top + rows) * shape[1] + left + columns
        inside = begins + counts < changes.size
        changes[begins] += states
        changes[(begins + counts)[inside]] -= states[inside]
    np.cumsum(changes, dtype=np.uint8, out=changes)
    return pattern


def _position(comments: str) -> tuple[int, int] | None:
    """The row and column of the pattern's top left cell, in Golly's coordinates."""
    if not (found := re.search(r"^[^\S\n]*+#CXRLE.*Pos.*", comments, re.MULTILINE)):
        return None
    line = comments.count("\n", 0, found.start()) + 1
    if not (match := re.search(r"Pos\s*=\s*(-?[0-9]+)\s*,\s*(-?[0-9]+)", found[0])):
        raise ValueError(f"line {line}: expected a position such as Pos=-125,-125")
    return _number(match[2], line), _number(match[1], line)
