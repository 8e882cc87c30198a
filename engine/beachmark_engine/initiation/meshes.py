"""Reads a request's mesh, from a table or from a mesh file."""

from dataclasses import dataclass

import numpy as np

from beachmark.schemas.initiation import FieldBasis, Mesh, parameter_factor, size_dimension
from beachmark.schemas.tables import DatasetTable
from beachmark_engine.arrays import Array, Integers
from beachmark_engine.context import Context
from beachmark_engine.errors import InputError
from beachmark_engine.initiation.cells import Cells
from beachmark_engine.initiation.mesh_files import read_mesh
from beachmark_engine.initiation.part import Part
from beachmark_engine.tables import Columns


@dataclass(frozen=True, eq=False)
class Elements:
    part: Part
    """Of the elements that have a size."""
    rows: Integers
    """Which rows those are."""
    sizes: Array
    """Of every row, in the mesh's unit and for one copy."""
    table: Columns
    cells: Cells | None


def read_elements(mesh: Mesh, basis: FieldBasis, context: Context, path: str) -> Elements:
    table, cells = _source(mesh, context, f"{path}.elements")
    sizes = table.numbers("size")
    table.require("size", sizes >= 0, "A size cannot be negative.")
    rows = np.flatnonzero(sizes > 0)
    if not len(rows):
        raise InputError(table.field, "No element has a size above 0.")
    parameters = np.array([_parameter(table, level.column, basis)[rows] for level in mesh.levels])
    parameters *= parameter_factor(mesh.parameter_unit or basis.parameter_unit, basis.parameter_unit) or 1.0
    if not parameters.any(axis=1).all():
        column = mesh.levels[int(np.argmin(parameters.any(axis=1)))].column
        raise InputError(table.field, f"Column '{column}' is nowhere above 0.")
    if (np.diff(parameters.max(axis=1)) < 0).any():
        message = "The greatest parameter falls as the load rises. Check that each level names the right column."
        context.warn("parameter_falls_with_load", message, f"{path}.levels")
    exponent, loads = mesh.load_exponent or 1.0, np.array([level.load for level in mesh.levels])
    relative = sizes[rows] * (mesh.copies / basis.reference_size.in_unit(mesh.size_unit))
    return Elements(Part(relative, loads, parameters ** (1 / exponent), exponent), rows, sizes, table, cells)


def _parameter(table: Columns, column: str, basis: FieldBasis) -> Array:
    values = table.numbers(column)
    if basis.parameter == "swt":  # negative in compression, where it does no damage
        return np.maximum(values, 0.0)
    table.require(column, values >= 0, "A range or an amplitude cannot be negative.")
    return values


def _source(mesh: Mesh, context: Context, path: str) -> tuple[Columns, Cells | None]:
    source = mesh.elements
    stored = context.datasets.get(source.dataset, {}) if isinstance(source, DatasetTable) else {}
    if not isinstance(source, DatasetTable) or "content" not in stored or stored["content"].dtype != np.uint8:
        return context.table(source, path), None
    if source.rename:
        raise InputError(f"{path}.rename", "Name a mesh file's arrays in each level's `column` instead.")
    if mesh.size_unit == "specimen":
        raise InputError(path, "A mesh file needs a reference size that is a length, an area or a volume.")
    name, arrays = stored["filename"].tobytes().decode(), [level.column for level in mesh.levels]
    cells, columns = read_mesh(stored["content"].tobytes(), name, size_dimension(mesh.size_unit), arrays, context, path)
    return Columns({**columns, "size": cells.sizes()}, path), cells
