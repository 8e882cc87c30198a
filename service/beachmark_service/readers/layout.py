"""Where the names, the units and the data lie among the first rows of a file or a sheet."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal, NamedTuple

from beachmark.schemas.datasets import ReadOptions
from beachmark_service.readers import names
from beachmark_service.readers.numbers import SPREADSHEET_ERROR, is_gap, is_number
from beachmark_service.readers.table import Findings, Unreadable, check_size
from beachmark_service.readers.timestamps import is_timestamp

Kind = Literal["number", "timestamp", "text", "empty"]
SAMPLE_ROWS = 2000
_ONLY_VALUES = ({"number"}, {"timestamp"}, {"number", "timestamp"})
_FIGURE = re.compile(r"\d[.,]\d|^\W*\d")
# "#1" is a name, and "#N/A" a gap.
COMMENT = re.compile(rf"\s*(?!{SPREADSHEET_ERROR}|#\d+\s*(?:$|[,;\t|]))(?:#|%|!|//|```)+\s*")


class Row(NamedTuple):
    line: int
    cells: list[str]

    @property
    def is_blank(self) -> bool:
        return not "".join(self.cells).strip()

    @property
    def is_comment(self) -> bool:
        return bool(self.cells and COMMENT.match(self.cells[0]))

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell.strip()]


@dataclass(frozen=True)
class Layout:
    names: list[str]
    units: list[str | None]
    kinds: list[Kind]
    first_line: int


def kind_of(cell: str) -> Kind:
    return "number" if is_number(cell) else "empty" if is_gap(cell) else "timestamp" if is_timestamp(cell) else "text"


def find_layout(sample: Sequence[Row], options: ReadOptions, spaced: bool, findings: Findings) -> Layout:
    """`spaced`: cells were split at spaces, so a heading of several words is in pieces."""
    start = options.first_line or (options.header_line or 0) + 1
    rows = [row for row in sample if not row.is_blank and not row.is_comment]
    candidates = [row for row in rows if row.line >= start]
    if not candidates:
        raise Unreadable("The file has no rows of data.")
    worded = {len(row.cells) for row in rows[:100] if not spaced and not any(map(is_number, row.cells))}
    kinds = _column_kinds(candidates, worded)
    first_line = options.first_line or _first_line(candidates, kinds, options.header_line)
    kinds = _column_kinds([row for row in candidates if row.line >= first_line] or candidates, worded)
    above = [_rejoined(row, len(kinds)) if spaced else row for row in sample if row.line < first_line]
    header, units = _header_rows([row for row in above if not row.is_blank], kinds, options.header_line)
    if header and not spaced:
        kinds += ["empty"] * (len(header.cells) - len(kinds))
    findings.options |= {"header_line": header.line if header else 0, "first_line": first_line}
    skipped = [row for row in rows if row.line < first_line and row.line not in {r.line for r in (header, units) if r}]
    if skipped and not options.first_line:
        message = f"{len(skipped)} line(s) above the data were left out, the last being line {skipped[-1].line}"
        findings.warn("skipped_lines", f"{message}: {' '.join(skipped[-1].filled)[:80]!r}.", "first_line")
    headings = [names.split_heading(cell) for cell in _padded(header, len(kinds))]
    found = [names.unit_of(cell) or unit for cell, (_, unit) in zip(_padded(units, len(kinds)), headings, strict=True)]
    return Layout([name for name, _ in headings], found, kinds, first_line)


def _padded(row: Row | None, width: int) -> list[str]:
    return ([*row.cells, *[""] * width] if row else [""] * width)[:width]


def _column_kinds(rows: Sequence[Row], worded: set[int]) -> list[Kind]:
    """By the later rows, which a long preamble does not reach. A tie goes to numbers.

    Rows may leave out their last cells, so a width that a row of words has (`worded`) goes before the commonest one.
    """
    late = rows[len(rows) // 2 :][-60:] if len(rows) > 20 else rows[1:] or rows
    late = [row for row in late if any(map(is_number, row.cells))] or late
    widths = Counter(len(row.cells) for row in late)
    usual = max({widths.most_common(1)[0][0]} | (worded & widths.keys()))
    check_size(1, usual)
    late = [row for row in late if len(row.cells) == usual]
    kinds: list[Kind] = []
    for cells in zip(*(row.cells for row in late), strict=True):
        seen = Counter(map(kind_of, cells))
        choices: tuple[Kind, ...] = ("number", "timestamp", "text")
        kinds.append(max(choices, key=seen.__getitem__) if seen["empty"] < len(cells) else "empty")
    return kinds


def _in_value_columns(row: Row, kinds: list[Kind]) -> set[Kind]:
    return {kind_of(cell) for cell, kind in zip(row.cells, kinds, strict=False) if kind in ("number", "timestamp")}


def _is_heading(row: Row, kinds: list[Kind]) -> bool:
    """Words, and no value, where the data have values."""
    seen = _in_value_columns(row, kinds)
    return not seen & {"number", "timestamp"} and ("text" in seen or (len(kinds) > 1 and _is_units(row)))


def _first_line(rows: Sequence[Row], kinds: list[Kind], header_line: int | None) -> int:
    """Rows between the headings and the first clean one count as data, so that their faults are reported."""
    if header_line == 0:
        return rows[0].line
    if not {"number", "timestamp"} & set(kinds):
        return rows[0].line + (header_line is None)
    clean = (
        index
        for index, row in enumerate(rows)
        if len(row.cells) >= len(kinds) and _in_value_columns(row, kinds) - {"empty"} in _ONLY_VALUES
    )
    index = next(clean, len(rows) - 1)
    if header_line:
        return rows[int(index > 0 and _is_units(rows[0]))].line
    while index and not _is_heading(rows[index - 1], kinds):
        index -= 1
    return rows[index].line


def _is_units(row: Row) -> bool:
    return 2 * sum(map(names.is_unit, row.filled)) > len(row.filled)


def _rejoined(row: Row, width: int) -> Row:
    """`Time (s) Load (kN)` is two headings."""
    cells = _uncommented(row).cells
    if len(cells) <= width:
        return row
    joined: list[str] = []
    for cell in cells:
        if joined and (cell.startswith(("(", "[")) or re.search(r"[(\[][^)\]]*$", joined[-1])):
            joined[-1] += f" {cell}"
        else:
            joined.append(cell)
    return Row(row.line, ["#"] * row.is_comment + joined) if len(joined) == width else row


def _uncommented(row: Row) -> Row:
    if not row.is_comment:
        return row
    first = COMMENT.sub("", row.cells[0], count=1)
    return Row(row.line, [first, *row.cells[1:]] if first else row.cells[1:])


def _header_rows(above: list[Row], kinds: list[Kind], header_line: int | None) -> tuple[Row | None, Row | None]:
    """The row of names and the row of units."""
    used = sum(kind != "empty" for kind in kinds)
    if header_line is not None:
        header, *below = [_uncommented(row) for row in above if row.line >= header_line] or [Row(0, [])]
        if header_line and header.line != header_line:
            raise Unreadable(f"Line {header_line} is empty, so it cannot hold the names.", "header_line")
        return (header, next(filter(_is_units, below), None)) if header_line else (None, None)
    plain = [row for row in above if not row.is_comment]
    if not plain or (len(plain[-1].filled) == 1 < used and above[-1].is_comment):
        plain = [row for row in map(_uncommented, above[-2:]) if len(row.cells) == len(kinds)]
        plain = [row for row in plain if not any(map(is_number, row.cells))]
    # A logger may put a row of its own between the units and the data.
    for header, units in reversed(list(pairwise(plain[-3:]))):
        if _is_units(units) and len(header.filled) >= max(len(units.filled), used):
            return _checked(header, kinds), units
    if not plain or (len(plain[-1].filled) == 1 < used and (used > 2 or plain[-1].cells[0].strip())):
        return None, None
    if used == 1 < len(plain) and _FIGURE.search(names.split_heading(plain[-1].filled[0])[0]):
        found = f"Line {plain[-1].line}, {plain[-1].filled[0][:40]!r}, could be the column's name or a faulty value."
        raise Unreadable(f"{found} Mend it, or set `header_line`.", "header_line")
    return _checked(plain[-1], kinds), None


def _checked(header: Row, kinds: list[Kind]) -> Row:
    needed = max((index + 1 for index, kind in enumerate(kinds) if kind != "empty"), default=0)
    named = max((index + 1 for index, cell in enumerate(header.cells) if cell.strip()), default=0)
    if len(header.cells) < needed or named > len(kinds):
        raise Unreadable(
            f"Line {header.line} has {named} names, but the rows below it have {len(kinds)} cells. Set `delimiter`, "
            "or `header_line` to the line of the names, or `header_line` to 0 with `first_line` if there are none.",
            "header_line",
        )
    return header
