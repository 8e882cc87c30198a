"""`beachmark datasets`, and the upload of the files that a request names."""

import json
import warnings
from itertools import islice
from pathlib import Path
from typing import Annotated, Any

import typer
from pydantic import ValidationError

from beachmark import Client
from beachmark.datasets import ReadingWarning
from beachmark.schemas.datasets import Dataset, ReadOptions
from beachmark.schemas.field_errors import field_errors
from beachmark_service.cli.connection import Url
from beachmark_service.request_files import RequestFileError

commands = typer.Typer(help="Upload, list and delete the datasets of a running service.", no_args_is_help=True)
DatasetId = Annotated[str, typer.Argument(metavar="ID")]
DataFile = Annotated[Path, typer.Argument(exists=True, dir_okay=False)]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON, for scripts.")]
Read = Annotated[
    list[str] | None,
    typer.Option("--read", metavar="NAME=VALUE", help=f"Repeatable. Names: {', '.join(ReadOptions.model_fields)}."),
]


def with_uploads(client: Client, request: dict[str, Any], file: Path) -> dict[str, Any]:
    """The request that was read from `file`, with the files that it names uploaded."""
    with warnings.catch_warnings(record=True, action="always", category=ReadingWarning) as caught:
        uploaded: dict[str, Any] = client.datasets.upload_files(request, file.parent)
    for warning in caught:
        typer.echo(f"Warning: {warning.message}", err=True)
    return uploaded


@commands.command()
def upload(file: DataFile, read: Read = None, url: Url = None, as_json: AsJson = False) -> None:
    """Upload a file, and print its id and how it was read."""
    options = _options(read or [])
    with Client(url) as client:
        _print(client.datasets.upload(file, options), as_json)


@commands.command("list")
def list_datasets(url: Url = None, limit: Annotated[int, typer.Option(min=1)] = 50, as_json: AsJson = False) -> None:
    """List datasets, newest first."""
    with Client(url) as client:
        datasets = list(islice(client.datasets.list(), limit))
    if as_json:
        print(json.dumps([dataset.model_dump(mode="json") for dataset in datasets], indent=2))
        return
    for dataset in datasets:
        print(f"{dataset.id}  {dataset.created_at:%Y-%m-%d %H:%M:%SZ}  {dataset.rows:>11,} rows  {dataset.filename}")


@commands.command()
def show(dataset_id: DatasetId, url: Url = None, as_json: AsJson = False) -> None:
    """Print how a dataset was read."""
    with Client(url) as client:
        _print(client.datasets.get(dataset_id), as_json)


@commands.command()
def delete(dataset_id: DatasetId, url: Url = None) -> None:
    """Remove a dataset. Jobs that are queued or running keep it until they end."""
    with Client(url) as client:
        client.datasets.delete(dataset_id)


def _options(entries: list[str]) -> ReadOptions:
    given: dict[str, Any] = {"text_columns": []}
    for entry in entries:
        name, equals, value = entry.partition("=")
        if not equals or (name in given and name != "text_columns"):
            raise typer.BadParameter("Write NAME=VALUE, once for each name.", param_hint="--read")
        given[name] = [*given[name], value] if name == "text_columns" else value
    try:
        return ReadOptions.model_validate(given)
    except ValidationError as error:
        faults = (f"--read {fault.field}: {fault.detail}" for fault in field_errors(error.errors(), given))
        raise RequestFileError("\n".join(faults)) from None


def _print(dataset: Dataset, as_json: bool) -> None:
    if as_json:
        print(json.dumps(dataset.model_dump(mode="json"), indent=2))
        return
    found = "".join(f", {name} {value}" for name, value in dataset.options.items())
    print(f"{dataset.id}\n{dataset.filename}: {dataset.format}, {dataset.rows:,} rows{found}\n")
    lines = [["column", "unit", "type", "minimum", "maximum", "first rows"]] if dataset.columns else []
    for index, column in enumerate(dataset.columns):
        first = ", ".join(_cell(row[index]) for row in dataset.preview)
        lines.append([*map(_cell, (column.name, column.unit, column.type, column.minimum, column.maximum)), first])
    widths = [max(map(len, cells)) for cells in zip(*lines, strict=True)]
    for line in lines:
        print("  ".join(cell.ljust(width) for cell, width in zip(line, widths, strict=True)).rstrip())
    for warning in dataset.warnings:
        print(f"\nWarning [{warning.code}]: {warning.message}")


def _cell(value: float | str | None) -> str:
    return "-" if value is None else value if isinstance(value, str) else f"{value:.7g}"
