"""From rows of text cells, of a text file or a sheet, to typed columns. It works in blocks to bound memory."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from itertools import filterfalse

import numpy as np
from numpy.typing import NDArray

from beachmark.schemas.datasets import ReadOptions
from beachmark_service.readers import names
from beachmark_service.readers.layout import Kind, Layout, Row, kind_of
from beachmark_service.readers.numbers import NotANumber, NumberReader, is_gap, is_number
from beachmark_service.readers.table import Column, Findings, Numbers, Table, Unreadable, check_size, place
from beachmark_service.readers.timestamps import TimestampReader

_TOTAL = re.compile(r"\s*(?:grand )?(?:totals?|sum|summe|gesamt)\s*:?\s*", re.IGNORECASE)
_WHOLE = re.compile(r"\s*[-+]?\d{1,19}\s*", re.ASCII)
_INVISIBLE = str.maketrans({"\0": None, "\xa0": " ", "\u202f": " ", "\u200b": None})
_EXACT = 2.0**53


class Grid:
    def __init__(self, layout: Layout, options: ReadOptions, point_is_usual: bool, findings: Findings) -> None:
        self._layout, self._options, self._findings = layout, options, findings
        self._names = [name or f"column_{index + 1}" for index, name in enumerate(layout.names)]
        self._kinds = self._with_text_columns(layout.kinds)
        self._numbers = NumberReader(options.decimal, point_is_usual, findings)
        self._blocks: list[list[NDArray[np.generic]]] = [[] for _ in self._kinds]
        self._stamps = [TimestampReader(options.date_order) for _ in self._kinds]
        self._lines: list[NDArray[np.int64]] = []
        self._rows = 0
        self._total_line: int | None = None
        self.width = len(self._kinds)

    def _with_text_columns(self, kinds: list[Kind]) -> list[Kind]:
        keys = [names.key(name) for name in self._names]
        wanted = {names.key(names.split_heading(name)[0]): name for name in self._options.text_columns}
        for key in wanted.keys() - set(keys):
            message = f"There is no column '{wanted[key]}'. The columns are: {', '.join(self._names)}."
            raise Unreadable(message, "text_columns")
        return ["text" if key in wanted else kind for key, kind in zip(keys, kinds, strict=True)]

    def add_rows(self, rows: Iterable[Row]) -> None:
        """Rows as they come: blank ones, comments and ragged ones among them."""
        kept = [row for row in rows if row.line >= self._layout.first_line and self._is_data(row)]
        if kept:
            columns = list(zip(*map(self._fitted, kept), strict=True))
            self.add_columns(columns, np.array([row.line for row in kept]))

    def _is_data(self, row: Row) -> bool:
        if row.is_blank:
            return False
        if row.is_comment:
            message = f"Comments among the data were left out, the first at line {row.line}."
            self._findings.warn("comment_lines", message)
            return False
        if _TOTAL.fullmatch(row.filled[0]):
            self._total_line = self._total_line or row.line
            self._findings.warn("total_row", f"Line {row.line} holds totals, and was left out.", "last_line")
            return False
        return True

    def _refuse_data_below_total(self, line: int) -> None:
        if self._total_line and line > self._total_line:
            message = f"Line {self._total_line} holds totals, but data go on to line {line}."
            raise Unreadable(f"{message} Take it out, or set `last_line`.", "last_line")

    def _fitted(self, row: Row) -> list[str]:
        cells = row.cells
        if len(cells) == self.width:
            return cells
        extra, missing = "".join(cells[self.width :]).strip(), self._kinds[len(cells) :]
        if (extra and not extra.startswith("#")) or {"number", "timestamp"} & set(missing):
            cause = "Is the file cut off? " if missing else "Is a decimal comma taken for the delimiter? "
            message = f"Line {row.line} has {len(cells)} cell(s), but the table has {self.width} columns. {cause}"
            raise Unreadable(message + "Mend the line, or set `delimiter`, `first_line` or `last_line`.", "delimiter")
        return [*cells, *[""] * len(missing)][: self.width]

    def add_columns(self, columns: Sequence[Sequence[str]], lines: NDArray[np.int64]) -> None:
        """A block that holds nothing but data."""
        check_size(self._rows + len(lines), self.width)
        self._refuse_data_below_total(int(lines[-1]))
        for index, cells in enumerate(columns):
            if self._kinds[index] == "empty" and "".join(cells).strip():
                self._decide_kind(index, cells)
        self._numbers.settle(cells for cells, kind in zip(columns, self._kinds, strict=True) if kind == "number")
        for index, cells in enumerate(columns):
            try:
                self._add(index, cells)
            except NotANumber as fault:
                where = place(self._rows + fault.index, int(lines[fault.index]))
                raise self._refusal(index, cells[fault.index].strip(), where) from None
        self._lines.append(lines)
        self._rows += len(lines)

    def _decide_kind(self, index: int, cells: Sequence[str]) -> None:
        """For a column that has been empty so far."""
        self._kinds[index] = kind_of(next(filterfalse(is_gap, cells), ""))
        self._blocks[index] = []
        if self._rows:
            self._add(index, [""] * self._rows)

    def _add(self, index: int, cells: Sequence[str]) -> None:
        kind = self._kinds[index]
        if kind == "timestamp":
            self._stamps[index].add(cells)
        elif kind == "text":
            tidied = {cell: unicodedata.normalize("NFC", cell).translate(_INVISIBLE).strip() for cell in set(cells)}
            self._blocks[index].append(np.array([tidied[cell] for cell in cells], dtype=object))
        elif kind == "empty":
            self._blocks[index].append(np.full(len(cells), np.nan))
        else:
            self._blocks[index].append(_exact(self._numbers.read(cells), cells))

    def _refusal(self, index: int, cell: str, where: str) -> Unreadable:
        fault = f"Column '{self._names[index]}', {where}: {cell[:40]!r} is not a {self._kinds[index]}"
        if self._kinds[index] == "number" and is_number(cell):
            mark = self._numbers.decimal or "point"
            return Unreadable(f"{fault} with a decimal {mark}. Use one mark throughout, or set `decimal`.", "decimal")
        advice = "set `header_line`, `first_line` or `last_line` if the line holds no data, or name the column in"
        return Unreadable(f"{fault}. Mend the cell, {advice} `text_columns`.", "text_columns")

    def table(self) -> Table:
        if not self._rows:
            raise Unreadable("The file has no rows of data.")
        lines = np.concatenate(self._lines)
        if self.width == 1 and lines[-1] - lines[0] >= len(lines):
            line = lines[np.argmax(np.diff(lines) > 1)] + 1
            message = f"Lines without a value were left out, the first at line {line}. In one column they may be gaps."
            self._findings.warn("blank_lines", message)
        if self._numbers.decimal:
            self._findings.options["decimal"] = self._numbers.decimal
        used = [index for index, kind in enumerate(self._kinds) if kind != "empty" or self._layout.names[index]]
        return Table([self._column(index) for index in used], lines)

    def _column(self, index: int) -> Column:
        if self._kinds[index] == "timestamp":
            stamps = self._stamps[index]
            return Column(self._names[index], "s", stamps.seconds(self._findings), stamps.iso_origin())
        blocks, self._blocks[index] = self._blocks[index], []
        if any(block.dtype == np.int64 for block in blocks) and all(map(_is_whole, blocks)):
            blocks = [block.astype(np.int64) for block in blocks]
        return Column(self._names[index], self._layout.units[index], np.concatenate(blocks))


def _is_whole(block: NDArray[np.generic]) -> bool:
    values = block.astype(float)
    return block.dtype == np.int64 or bool(((np.abs(values) < _EXACT) & (values == np.round(values))).all())


def _exact(values: Numbers, cells: Sequence[str]) -> NDArray[np.generic]:
    """Integers that a float would round stay integers."""
    largest = np.abs(values).max()
    if _EXACT <= largest < 2.0**63 and all(map(_WHOLE.fullmatch, cells)):
        return np.array([int(cell) for cell in cells], dtype=np.int64)
    return values
