"""What every reader returns, and how it refuses a file."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from beachmark.schemas.request import ResultWarning

Numbers = NDArray[np.float64]

MOST_COLUMNS = 10_000
MOST_CELLS = 250_000_000


class Unreadable(Exception):
    """Says what is wrong with a file and, in `option`, which option of the upload settles it, if one does."""

    def __init__(self, message: str, option: str | None = None) -> None:
        super().__init__(message)
        self.message, self.option = message, option


@dataclass
class Column:
    name: str
    unit: str | None
    cells: NDArray[Any]
    """float64 with NaN for a gap, int64, or `str` objects."""
    origin: str | None = None
    """For timestamps, which `cells` holds as seconds since this one."""

    @property
    def is_text(self) -> bool:
        return bool(self.cells.dtype == object)


@dataclass
class Findings:
    """What a reader learns on the way."""

    options: dict[str, str | int] = field(default_factory=dict)
    warnings: list[ResultWarning] = field(default_factory=list)

    def warn(self, code: str, message: str, option: str | None = None) -> None:
        if all(known.code != code for known in self.warnings):
            self.warnings.append(ResultWarning(code=code, message=message, field=option))


@dataclass
class Table:
    columns: list[Column]
    lines: NDArray[np.int64] | None = None
    """The line of the file that holds each row, where it has lines."""

    @property
    def rows(self) -> int:
        return len(self.columns[0].cells) if self.columns else 0

    def place(self, row: int) -> str:
        return place(row, None if self.lines is None else int(self.lines[row]))


def place(row: int, line: int | None) -> str:
    return f"row {row + 1}" + ("" if line is None else f" (line {line} of the file)")


def check_size(rows: int, columns: int) -> None:
    if columns > MOST_COLUMNS:
        raise Unreadable(f"The table has {columns:,} columns; the limit is {MOST_COLUMNS:,}. Put each signal in one.")
    if rows * columns > MOST_CELLS:
        raise Unreadable(f"The table has more than {MOST_CELLS:,} cells. Upload only the columns that you need.")


def check_length(found: int, declared: int) -> None:
    """For a binary file, before anything is allocated on its header's word."""
    if found != declared:
        cause = "It is cut off, or its header is wrong" if found < declared else "Its header leaves data out"
        raise Unreadable(f"The file has {found:,} bytes, but its header describes {declared:,}. {cause}.")
