"""Datasets: how a file is to be read, and how it was read."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import datetime
from typing import Annotated, Any, Literal

from pydantic import Field

from beachmark.schemas.base import Fault, Record, Spec
from beachmark.schemas.request import ResultWarning

FileFormat = Literal["text", "xlsx", "npy", "openfast_out", "openfast_outb", "rpc3", "mesh"]
Delimiter = Literal["comma", "semicolon", "tab", "pipe", "whitespace", "none"]
Decimal = Literal["point", "comma"]
DateOrder = Literal["day_first", "month_first"]
Gaps = Literal["refuse", "keep", "drop", "interpolate"]


class ReadOptions(Spec):
    """Each is found from the file if left out. A file that could be read in two ways is refused, never guessed."""

    format: FileFormat | None = None
    """`text` is CSV, TSV or columns between spaces. A `mesh` is stored as it is."""
    encoding: str | None = Field(default=None, min_length=1, max_length=40)
    """Such as utf-8, cp1251 or shift_jis."""
    delimiter: Delimiter | None = None
    """`none` for a single column."""
    decimal: Decimal | None = None
    date_order: DateOrder | None = None
    """For dates such as 01/02/2024."""
    sheet: str | None = Field(default=None, min_length=1, max_length=100)
    """Of a workbook, by name."""
    header_line: int | None = Field(default=None, ge=0, le=10**9)
    """The line of the column names, counted from 1; 0 if there are none."""
    first_line: int | None = Field(default=None, ge=1, le=10**9)
    """The first line of data."""
    last_line: int | None = Field(default=None, ge=1, le=10**9)
    """The last line of data."""
    text_columns: list[Annotated[str, Field(max_length=200)]] = Field(default_factory=list, max_length=100)
    """Columns to keep as text though they hold numbers, such as specimens named 1, 2 and 2b."""
    gaps: Gaps = "refuse"
    """For an empty cell, NaN or infinity among numbers. `keep` leaves it to the analysis that reads the column,
    `drop` leaves out the row, and `interpolate` fills it on a straight line between the rows around it."""

    def faults(self) -> Iterator[Fault]:
        if self.header_line and self.first_line and self.first_line <= self.header_line:
            yield "first_line", f"Must be after header_line ({self.header_line})."
        if self.first_line and self.last_line and self.last_line < self.first_line:
            yield "last_line", f"Must not be before first_line ({self.first_line})."


class Upload(ReadOptions):
    filename: str = Field(default="", max_length=255)
    """Its suffix tells the format where the content does not."""


class DatasetColumn(Record):
    name: str
    """As a request names it: the heading without its unit."""
    unit: str | None = None
    """As the file states it. Values are never converted."""
    type: str
    """`number`, `text`, or `timestamp`, which is held as seconds since `origin`."""
    origin: str | None = None
    """The first timestamp in ISO 8601: in UTC if the file gives an offset, and a time alone if it gives no date."""
    minimum: float | None = None
    maximum: float | None = None
    gaps: int = 0
    """Cells left without a number."""


class Reading(Record):
    """How a file was read."""

    format: str
    options: dict[str, str | int] = Field(default_factory=dict)
    """What was found or given, under the names of the upload's options."""
    rows: int
    columns: list[DatasetColumn]
    preview: list[list[float | str | None]]
    """The first rows."""
    warnings: list[ResultWarning] = Field(default_factory=list)


class Dataset(Reading):
    id: str
    """The same file with the same name and options gets the same id."""
    filename: str
    file_bytes: int
    stored_bytes: int
    sha256: str
    """Of the file."""
    created_at: datetime
    expires_at: datetime
    """Each job that names the dataset puts this off."""


class DatasetPage(Record):
    datasets: list[Dataset]
    """Newest first."""
    next_cursor: str | None = None


class StoredColumns(dict[str, Any]):
    """A dataset's arrays by name, as a worker hands them to an analysis."""

    def __init__(self, arrays: Mapping[str, Any], described: Iterable[DatasetColumn]) -> None:
        super().__init__(arrays)
        self.described = {column.name: column for column in described}
