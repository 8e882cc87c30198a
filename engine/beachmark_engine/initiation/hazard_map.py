"""The hazard map as files: a table, and a mesh for ParaView."""

import numpy as np

from beachmark_engine.arrays import Array
from beachmark_engine.context import Context
from beachmark_engine.initiation.cells import Cells
from beachmark_engine.initiation.mesh_files import write_vtu
from beachmark_engine.initiation.meshes import Elements

_ROWS_AT_ONCE = 50_000
_AXES = ("x", "y", "z")


def map_cells(elements: Elements) -> Cells | None:
    """Those of the mesh file; for a table with columns x, y and perhaps z, a point for each row."""
    table = elements.table
    if elements.cells is not None or not ("x" in table and "y" in table):
        return elements.cells
    points = np.column_stack([table.numbers(axis) if axis in table else np.zeros(table.rows) for axis in _AXES])
    return Cells(points, [("vertex", np.arange(table.rows)[:, None])])


def attach_maps(columns: dict[str, Array], cells: Cells | None, context: Context) -> list[str]:
    """`columns` has a value for every row of the mesh."""
    located = dict(zip(_AXES, cells.means(cells.points).T, strict=True)) if cells else {}
    context.attach("hazard-map.csv", "text/csv", _csv(columns | located, context))
    if cells is None:
        return ["hazard-map.csv"]
    context.attach("hazard-map.vtu", "application/xml", write_vtu(cells, columns))
    return ["hazard-map.csv", "hazard-map.vtu"]


def _csv(columns: dict[str, Array], context: Context) -> bytes:
    rows = np.column_stack(list(columns.values()))
    line, pieces = ",".join(["%.9g"] * len(columns)) + "\n", [(",".join(columns) + "\n").encode()]
    for start in range(0, len(rows), _ROWS_AT_ONCE):
        context.progress(start / len(rows))
        piece = rows[start : start + _ROWS_AT_ONCE]
        pieces.append((line * len(piece) % tuple(piece.ravel().tolist())).encode())
    return b"".join(pieces)
