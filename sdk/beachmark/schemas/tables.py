"""Tables in a request: written inline, or uploaded once and named by id."""

from collections.abc import Iterator
from typing import Annotated, Any

from pydantic import Discriminator, Field, Strict, Tag

from beachmark.schemas.base import Fault, Number, Spec

Cell = Number | Annotated[str, Strict()] | None


class InlineTable(Spec):
    """Columns by name, all of one length."""

    columns: dict[str, list[Cell]] = Field(min_length=1)

    def faults(self) -> Iterator[Fault]:
        first, rows = next((name, len(cells)) for name, cells in self.columns.items())
        for name, cells in self.columns.items():
            if len(cells) != rows:
                yield "columns", f"Column '{name}' has {len(cells)} rows, but '{first}' has {rows}. Make them equal."


class DatasetTable(Spec):
    """An uploaded dataset."""

    dataset: str = Field(min_length=1, max_length=100)
    """The id that the upload returned."""
    rename: dict[str, str] = Field(default_factory=dict)
    """For each column that the analysis needs, its name in the dataset, where the two differ."""


def _table_form(value: Any) -> str:
    named = isinstance(value, DatasetTable) or (isinstance(value, dict) and "dataset" in value)
    return "<dataset>" if named else "<inline>"


Table = Annotated[
    Annotated[InlineTable, Tag("<inline>")] | Annotated[DatasetTable, Tag("<dataset>")], Discriminator(_table_form)
]
