"""Tables that a request gives as `{file: path}`, which a client uploads and replaces."""

import os
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from beachmark.errors import ApiError, api_error
from beachmark.schemas.datasets import ReadOptions
from beachmark.schemas.field_errors import field_error, field_errors
from beachmark.schemas.jobs import FieldError, Problem

Steps = tuple[str | int, ...]
# The keys of these are the user's own words, and `file` may be one.
_FREE_KEYS = ("labels", "rename", "columns")


class PathText(str):
    """Was a `Path`, which a program chose: no JSON from somebody else can hold one."""


@dataclass(frozen=True)
class LocalFile:
    table: dict[str, Any]
    place: Steps
    path: Path
    options: ReadOptions

    def replace_by(self, dataset_id: str) -> None:
        self.table.pop("read", None)
        del self.table["file"]
        self.table["dataset"] = dataset_id

    def refusal(self, error: ApiError) -> ApiError:
        """The service's, pointing into the request."""
        if error.problem.code != "unreadable_file":
            return error
        steps = ("read", error.problem.errors[0].field) if error.problem.errors else ("file",)
        return _refusal([field_error([*self.place, *steps], "invalid", f"{self.path.name}: {error.problem.detail}")])


def local_files(request: Any, folder: str | os.PathLike[str] | None) -> list[LocalFile]:
    """All of them, checked before any is sent. Without a folder, plain text does not count as a path."""
    tables = _tables(request, ())
    named = [(table, place) for table, place in tables if folder is not None or isinstance(table["file"], PathText)]
    return [_checked(table, place, Path(folder or ".")) for table, place in named]


def _tables(node: Any, place: Steps) -> Iterator[tuple[dict[str, Any], Steps]]:
    if isinstance(node, dict) and place and isinstance(node.get("file"), str):
        yield node, place
    elif isinstance(node, dict | list):
        for step, child in node.items() if isinstance(node, dict) else enumerate(node):
            if step not in _FREE_KEYS and isinstance(child, dict | list):
                yield from _tables(child, (*place, step))


def _checked(table: dict[str, Any], place: Steps, folder: Path) -> LocalFile:
    path = folder / os.path.expanduser(os.path.expandvars(table["file"]))
    if "dataset" in table or "columns" in table:
        raise _refusal([field_error(place, "invalid", "Give only one of file, dataset and columns.")])
    if not path.is_file():
        raise _refusal([field_error([*place, "file"], "invalid", f"There is no file {path.absolute()}.")])
    try:
        return LocalFile(table, place, path, ReadOptions.model_validate(table.get("read") or {}))
    except ValidationError as error:
        raise _refusal(field_errors(error.errors(), table["read"], (*place, "read"))) from None


def _refusal(errors: list[FieldError]) -> ApiError:
    detail = f"{errors[0].field}: {errors[0].detail}"
    return api_error(Problem(title="Invalid request", status=422, code="invalid_request", detail=detail, errors=errors))
