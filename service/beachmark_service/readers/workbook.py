"""One sheet of an Excel workbook."""

import warnings
import zipfile
from collections.abc import Iterator
from datetime import date, time, timedelta
from itertools import chain, islice
from pathlib import Path
from typing import Any

from beachmark.schemas.datasets import ReadOptions
from beachmark_service.readers.grid import Grid
from beachmark_service.readers.layout import SAMPLE_ROWS, Row, find_layout
from beachmark_service.readers.numbers import reads_two_ways
from beachmark_service.readers.table import Findings, Table, Unreadable

_MOST_UNPACKED_BYTES = 1 << 30
_SHEET_ROWS = 1 << 20


def read_workbook(path: Path, options: ReadOptions, findings: Findings) -> Table:
    with path.open("rb") as file, warnings.catch_warnings(action="ignore"):
        rows = _guarded(_sheet_rows(file, options, findings))
        sample = list(islice(rows, (options.first_line or options.header_line or 0) + SAMPLE_ROWS))
        width = max((len(row.cells) for row in sample), default=0)
        padded = (Row(row.line, row.cells + [""] * (width - len(row.cells))) for row in chain(sample, rows))
        block = list(islice(padded, len(sample)))
        grid = Grid(find_layout(block, options, False, findings), options, True, findings)
        while block:
            grid.add_rows(block)
            block = list(islice(padded, SAMPLE_ROWS))
        return grid.table()


def _guarded(rows: Iterator[Row]) -> Iterator[Row]:
    """openpyxl reports a damaged file by whatever exception it runs into."""
    try:
        yield from rows
    except (Unreadable, MemoryError):
        raise
    except Exception as error:
        raise Unreadable("The file is cut off, damaged, or not an .xlsx workbook. Save it again.") from error


def _sheet_rows(file: Any, options: ReadOptions, findings: Findings) -> Iterator[Row]:
    import openpyxl  # slow to load, and most files do not need it

    if sum(part.file_size for part in zipfile.ZipFile(file).infolist()) > _MOST_UNPACKED_BYTES:
        raise Unreadable("The workbook unpacks to over 1 GiB. Save the sheet as CSV.")
    sheets = openpyxl.load_workbook(file, read_only=True, data_only=True).worksheets
    sheet = _choose(sheets, options.sheet)
    findings.options["sheet"] = sheet.title
    yield from _rows(sheet, options.last_line)


def _rows(sheet: Any, last_line: int | None = None) -> Iterator[Row]:
    sheet.reset_dimensions()  # some programs state a size that leaves rows out
    for line, values in enumerate(islice(sheet.iter_rows(values_only=True), last_line), 1):
        if line > _SHEET_ROWS:
            raise Unreadable("The sheet has more rows than a workbook can hold, so it is damaged.")
        cells = [_text(value) for value in values]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield Row(line, cells)


def _choose(sheets: list[Any], name: str | None) -> Any:
    if name is None:
        matches = [sheet for sheet in sheets if sheet.sheet_state == "visible" and next(_rows(sheet), None)]
    else:
        matches = [sheet for sheet in sheets if sheet.title.strip().lower() == name.strip().lower()]
    if len(matches) == 1:
        return matches[0]
    if name is None and not matches:
        raise Unreadable("The workbook has no rows of data.")
    fault = "Several sheets hold data" if name is None else f"There is no sheet '{name}'"
    raise Unreadable(f"{fault}. Set `sheet` to one of: {', '.join(sheet.title for sheet in sheets)}.", "sheet")


def _text(value: object) -> str:
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, timedelta):
        return repr(value.total_seconds())
    if isinstance(value, float) and reads_two_ways(repr(value)):
        return f"{value:.4f}"  # a true number has no thousands separator
    return "" if value is None else str(value)
