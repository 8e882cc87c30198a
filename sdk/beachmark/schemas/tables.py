"""Tables in a request: written inline, or uploaded once and named by id."""

from collections.abc import Iterator
from typing import Annotated, Any

from pydantic import BaseModel, Discriminator, Field, Strict, Tag

from beachmark.schemas.base import Fault, Number, Spec, join, walk

Cell = Number | Annotated[str, Strict()] | None


class InlineTable(Spec):
    """Columns by name, all of one length."""

    columns: dict[str, list[Cell]] = Field(min_length=1)

    def faults(self) -> Iterator[Fault]:
        first, rows = next((name, len(cells)) for name, cells in self.columns.items())
        for name, cells in self.columns.items():
            if len(cells) != rows:
                yield "columns", f"Column '{name}' has {len(cells)} rows, but '{first}' has {rows}. Make them equal."


class DatasetFile(Spec):
    """An uploaded dataset."""

    dataset: str = Field(min_length=1, max_length=100)
    """The id that the upload returned."""

    @classmethod
    def _mend_unknown(cls, key: str) -> str:
        if key != "file":
            return super()._mend_unknown(key)
        return (
            "The service opens no files. Upload this one to /v1/datasets and give its id as `dataset`. The command "
            "line does that for you, and so does the SDK for a `pathlib.Path`."
        )


class DatasetTable(DatasetFile):
    """An uploaded table."""

    rename: dict[str, str] = Field(default_factory=dict)
    """For each column that the analysis needs, its name in the dataset, where the two differ."""


class NamesDatasets(Spec):
    """A part of a request that holds plain data, in which datasets may be named."""

    def datasets(self) -> Iterator[str]:
        raise NotImplementedError


def datasets_in(data: object) -> Iterator[str]:
    """The ids in plain data, whose keys may be dotted paths."""
    for key, child in data.items() if isinstance(data, dict) else enumerate(data) if isinstance(data, list) else ():
        if isinstance(child, dict | list):
            yield from datasets_in(child)
        elif isinstance(child, str) and str(key).rpartition(".")[2] == "dataset":
            yield child


def dataset_references(request: BaseModel) -> dict[str, str]:
    """The id of each dataset that a request names, with the path of one field that names it."""
    found = {}
    for path, node in walk(request):
        if isinstance(node, DatasetFile):
            found[node.dataset] = join(path, "dataset")
        elif isinstance(node, NamesDatasets):
            found |= dict.fromkeys(node.datasets(), path)
    return found


def _table_form(value: Any) -> str:
    named = isinstance(value, DatasetTable) or (isinstance(value, dict) and ("dataset" in value or "file" in value))
    return "<dataset>" if named else "<inline>"


Table = Annotated[
    Annotated[InlineTable, Tag("<inline>")] | Annotated[DatasetTable, Tag("<dataset>")], Discriminator(_table_form)
]
