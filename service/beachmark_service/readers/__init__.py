"""Readers of the files that engineers hold. They know nothing of HTTP or of the store."""

from collections.abc import Callable
from pathlib import Path, PurePath
from typing import Any

import numpy as np
from numpy.typing import NDArray

from beachmark.schemas.datasets import DatasetColumn, FileFormat, Reading, ReadOptions, StoredColumns
from beachmark_service.readers.gaps import treat_gaps
from beachmark_service.readers.names import make_distinct
from beachmark_service.readers.npy import read_npy
from beachmark_service.readers.openfast import read_openfast_binary
from beachmark_service.readers.rpc3 import read_rpc3
from beachmark_service.readers.table import Column, Findings, Table, Unreadable
from beachmark_service.readers.text import read_openfast_text, read_text
from beachmark_service.readers.workbook import read_workbook

__all__ = ["Unreadable", "find_format", "read_file"]

_GRID = {"gaps", "decimal", "date_order", "header_line", "first_line", "last_line", "text_columns"}
_TEXT = _GRID | {"encoding", "delimiter"}
# Each reader, with the options that it honours.
_READERS: dict[str, tuple[Callable[[Path, ReadOptions, Findings], Table], set[str]]] = {
    "text": (read_text, _TEXT),
    "openfast_out": (read_openfast_text, _TEXT),
    "xlsx": (read_workbook, _GRID | {"sheet"}),
    "npy": (read_npy, {"gaps"}),
    "openfast_outb": (read_openfast_binary, {"gaps"}),
    "rpc3": (read_rpc3, {"gaps"}),
}
_SIGNATURES: dict[bytes, FileFormat] = {
    b"\x93NUMPY": "npy",
    b"PK\x03\x04": "xlsx",
    b"FORMAT\0": "rpc3",
    b"FORMAT" + b" " * 26: "rpc3",
}
_MESHES = (".vtu", ".vtk", ".msh", ".ply", ".avs", ".tec")
_LINKED_MESHES = (".xdmf", ".xmf", ".pvtu", ".pvd", ".vtm", ".inp", ".bdf", ".nas", ".med", ".exo", ".cgns")
_SUFFIXES: dict[str, FileFormat] = {
    ".npy": "npy",
    ".xlsx": "xlsx",
    ".outb": "openfast_outb",
    ".out": "openfast_out",
    ".rsp": "rpc3",
    **dict.fromkeys(_MESHES, "mesh"),
}
_PREVIEW_ROWS = 5


def find_format(path: Path, filename: str) -> FileFormat:
    """By the first bytes where they tell, or else by the name."""
    with path.open("rb") as file:
        head = file.read(32)
    if head.startswith(b"\xd0\xcf\x11\xe0"):
        raise Unreadable("The file is an old or encrypted Excel workbook. Save it as .xlsx, without a password.")
    suffix = PurePath(filename).suffix.lower()
    if suffix in _LINKED_MESHES:
        raise Unreadable(f"A {suffix} mesh is not read, since it may refer to other files. Export it as VTU.")
    by_content = next((name for signature, name in _SIGNATURES.items() if head.startswith(signature)), None)
    return by_content or _SUFFIXES.get(suffix, "text")


def read_file(path: Path, filename: str, options: ReadOptions) -> tuple[Reading, dict[str, NDArray[Any]]]:
    """How the file was read, and its columns by name. Raises `Unreadable`."""
    if not path.stat().st_size:
        raise Unreadable("The file is empty.")
    file_format = options.format or find_format(path, filename)
    read, honoured = _READERS.get(file_format, (None, set()))
    for option in options.model_dump(exclude_defaults=True).keys() - honoured - {"format"}:
        raise Unreadable(f"`{option}` does not apply to the format {file_format}. Leave it out.", option)
    if read is None:
        parts = {"content": path.read_bytes(), "filename": filename.encode()}
        reading = Reading(format=file_format, rows=0, columns=[], preview=[])
        return reading, {name: np.frombuffer(part, np.uint8) for name, part in parts.items()}
    findings = Findings()
    with np.errstate(all="ignore"):
        table = read(path, options, findings)
    if not table.rows:
        raise Unreadable("The file has no rows of data.")
    make_distinct(table.columns, findings)
    treat_gaps(table, options.gaps, findings)
    preview = zip(*(column.cells[:_PREVIEW_ROWS].tolist() for column in table.columns), strict=True)
    reading = Reading(
        format=file_format,
        options=findings.options,
        rows=table.rows,
        columns=[_describe(column) for column in table.columns],
        preview=[[_shown(cell) for cell in row] for row in preview],
        warnings=findings.warnings,
    )
    return reading, StoredColumns({column.name: column.cells for column in table.columns}, reading.columns)


def _shown(cell: float | str) -> float | str | None:
    return cell[:100] if isinstance(cell, str) else None if np.isnan(cell) else cell


def _describe(column: Column) -> DatasetColumn:
    if column.is_text:
        return DatasetColumn(name=column.name, unit=column.unit, type="text")
    gaps = int(np.isnan(column.cells).sum())
    has_values = gaps < len(column.cells)
    return DatasetColumn(
        name=column.name,
        unit=column.unit,
        type="timestamp" if column.origin else "number",
        origin=column.origin,
        minimum=float(np.nanmin(column.cells)) if has_values else None,
        maximum=float(np.nanmax(column.cells)) if has_values else None,
        gaps=gaps,
    )
