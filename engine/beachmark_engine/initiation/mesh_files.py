"""Mesh files, through meshio. Only formats that hold results and cannot refer to another file are read."""

import io
import string
import tempfile
from collections.abc import Callable
from pathlib import Path, PurePath
from typing import Any

import meshio
import numpy as np

from beachmark_engine.arrays import Array
from beachmark_engine.context import Context
from beachmark_engine.errors import InputError
from beachmark_engine.initiation.cells import SHAPES, Cells

# Each format's own reader: `meshio.read` guesses, and ends the process when it fails.
_READERS: dict[str, Callable[[Path], Any]] = {
    ".vtu": lambda file: meshio.vtu.read(str(file)),
    ".vtk": lambda file: _read_with(meshio.vtk._main.read_buffer, _Bytes(io.FileIO(file))),
    ".msh": lambda file: _read_with(meshio.gmsh.main.read_buffer, _Bytes(io.FileIO(file))),
    ".ply": lambda file: _read_with(meshio.ply.read, _Bytes(io.FileIO(file))),
    ".avs": lambda file: _read_with(meshio.avsucd.read, _Text(file.open("rb"), "utf-8")),
    ".tec": lambda file: _read_with(meshio.tecplot.read, _Text(file.open("rb"), "utf-8")),
}
_KINDS = {1: "lines", 2: "surface cells or solids", 3: "solids"}


def read_mesh(
    content: bytes, name: str, dimension: int, arrays: list[str], context: Context, path: str
) -> tuple[Cells, dict[str, Array]]:
    """The cells of this dimension, and each array's value in them. Solids alone give their free faces as a surface."""
    mesh = _parse(content, name, path)
    if content[-1:] in b"0123456789.+-" and content.isascii():
        context.warn("file_may_be_cut", "The file ends in a number, with no line break. Is it complete?", path)
    shapes = [_shape(block.type, path) for block in mesh.cells]
    present = {SHAPES[shape][0] for shape, block in zip(shapes, mesh.cells, strict=True) if len(block.data)}
    taken = 3 if dimension == 2 and 2 not in present else dimension
    if taken not in present:
        raise InputError(path, f"`size_unit` asks for {_KINDS[dimension]}, and the mesh has none.")
    chosen = [index for index, shape in enumerate(shapes) if SHAPES[shape][0] == taken and len(mesh.cells[index].data)]
    cells, owners = _cells(mesh, {index: shapes[index] for index in chosen}, path), None
    if taken != dimension:
        cells, owners = cells.free_faces()
        if not cells.blocks:
            raise InputError(path, "The solids have no free face. Does the mesh hold each of them twice?")
        message = "The surface is every free face of the solids, so planes of symmetry and cuts count as surface too."
        context.warn("surface_from_solids", message, path)
    elif present - {0, taken}:
        message = f"Only the cells of dimension {taken} count, as `size_unit` asks. The mesh has others too."
        context.warn("cells_left_out", message, path)

    columns = {}
    for array in arrays:
        # A solid's own value is that of its inside, so a face prefers the values at its nodes.
        if array in mesh.point_data and (owners is not None or array not in mesh.cell_data):
            columns[array] = cells.means(_scalars(mesh.point_data[array], len(cells.points), array, path))
        elif array in mesh.cell_data:
            blocks = [_scalars(mesh.cell_data[array][index], len(mesh.cells[index]), array, path) for index in chosen]
            columns[array] = np.concatenate(blocks)[slice(None) if owners is None else owners]
        else:
            known = ", ".join([*mesh.cell_data, *mesh.point_data]) or "none"
            raise InputError(path, f"The mesh has no array '{array}'. Its arrays are: {known}.")
    return cells, columns


def write_vtu(cells: Cells, columns: dict[str, Array]) -> bytes:
    ends = np.cumsum([len(corners) for _, corners in cells.blocks])[:-1]
    data = {name: np.split(values, ends) for name, values in columns.items()}
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "map.vtu"
        meshio.vtu.write(file, meshio.Mesh(cells.points, cells.blocks, cell_data=data))
        return file.read_bytes()


def _parse(content: bytes, name: str, path: str) -> Any:
    suffix = PurePath(name).suffix.lower()
    if suffix not in _READERS:
        reason = "Other formats hold no results, or may refer to other files. Export the result as VTU."
        raise InputError(path, f"A mesh file must be one of {', '.join(_READERS)}. {reason}")
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / f"mesh{suffix}"
        file.write_bytes(content)
        try:
            return _READERS[suffix](file)
        except Exception as error:  # the readers check little, and fail on a damaged file in every way
            detail = str(error).replace(folder, "")[:200] or type(error).__name__
            raise InputError(path, f"This is no readable {suffix} file ({detail}). Export it again.") from None


class _EndsOnce:
    """Several readers wait for ever for a line that a truncated file does not have."""

    _reads_past_end = 0

    def readline(self, size: Any = -1) -> Any:
        line = super().readline(size)  # type: ignore[misc]
        self._reads_past_end += not line
        if self._reads_past_end > 10:
            raise EOFError("it ends too soon")
        return line


class _Bytes(_EndsOnce, io.BufferedReader):
    pass


class _Text(_EndsOnce, io.TextIOWrapper):
    pass


def _read_with(reader: Callable[[io.IOBase], Any], stream: io.IOBase) -> Any:
    with stream:
        return reader(stream)


def _shape(cell_type: str, path: str) -> str:
    shape = cell_type.rstrip(string.digits)
    if shape not in SHAPES:
        raise InputError(path, f"Cells of type '{cell_type}' have no size here. Use: {', '.join(SHAPES)}.")
    return shape


def _cells(mesh: Any, shapes: dict[int, str], path: str) -> Cells:
    points = np.asarray(mesh.points, dtype=float)
    if points.ndim != 2 or points.shape[1] > 3 or not np.isfinite(points).all():
        raise InputError(path, "Every point of the mesh needs up to three finite coordinates.")
    blocks = [
        (shape, mesh.cells[index].data[:, : SHAPES[shape][1]].astype(np.int64)) for index, shape in shapes.items()
    ]
    if any(corners.shape[1] != SHAPES[shape][1] for shape, corners in blocks):
        raise InputError(path, "A cell has too few points. Is the file complete?")
    if any(corners.min() < 0 or corners.max() >= len(points) for _, corners in blocks):
        raise InputError(path, "A cell names a point that the mesh does not have.")
    return Cells(np.pad(points, ((0, 0), (0, 3 - points.shape[1]))), blocks)


def _scalars(values: Any, count: int, array: str, path: str) -> Array:
    if np.size(values) != count:
        raise InputError(path, f"Array '{array}' must hold one number for each cell or point, not a vector or tensor.")
    return np.asarray(values, dtype=float).ravel()
