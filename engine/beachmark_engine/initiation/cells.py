"""The geometry of mesh cells: their sizes, and the free faces of solids. Nodes are in VTK's order.

Cells of a higher order count by their corners, as if their edges were straight.
"""

import math
from dataclasses import dataclass
from itertools import product

import numpy as np

from beachmark_engine.arrays import Array, Integers

SHAPES = {
    "vertex": (0, 1),
    "line": (1, 2),
    "triangle": (2, 3),
    "quad": (2, 4),
    "tetra": (3, 4),
    "pyramid": (3, 5),
    "wedge": (3, 6),
    "hexahedron": (3, 8),
}
"""The dimension of each, and its number of corners."""
_FACES: dict[str, list[tuple[int, ...]]] = {
    "tetra": [(0, 2, 1), (0, 1, 3), (1, 2, 3), (2, 0, 3)],
    "pyramid": [(0, 3, 2, 1), (0, 1, 4), (1, 2, 4), (2, 3, 4), (3, 0, 4)],
    "wedge": [(0, 2, 1), (3, 4, 5), (0, 1, 4, 3), (1, 2, 5, 4), (2, 0, 3, 5)],
    "hexahedron": [(0, 3, 2, 1), (4, 5, 6, 7), (0, 1, 5, 4), (1, 2, 6, 5), (2, 3, 7, 6), (3, 0, 4, 7)],
}
_GAUSS = (0.5 - 0.5 / math.sqrt(3), 0.5 + 0.5 / math.sqrt(3))
_CHUNK = 100_000

Block = tuple[str, Integers]
"""A shape, and the corners of each cell of that shape."""


@dataclass(frozen=True, eq=False)
class Cells:
    points: Array
    blocks: list[Block]

    def sizes(self) -> Array:
        return np.concatenate(
            [
                _sizes(shape, self.points[corners[start : start + _CHUNK]])
                for shape, corners in self.blocks
                for start in range(0, len(corners), _CHUNK)
            ]
        )

    def means(self, at_points: Array) -> Array:
        """Over each cell's corners."""
        return np.concatenate([at_points[corners].mean(axis=1) for _, corners in self.blocks])

    def free_faces(self) -> tuple["Cells", Integers]:
        """The faces that belong to one solid only, and the index of that solid."""
        faces, owners, first = [], [], 0
        for shape, corners in self.blocks:
            for face in _FACES[shape]:
                faces.append(corners[:, [*face, face[-1]][:4]])
                owners.append(first + np.arange(len(corners)))
            first += len(corners)
        quads, owner = np.concatenate(faces), np.concatenate(owners)
        # A collapsed hexahedron repeats nodes, so a face is known by its distinct ones.
        keys = np.sort(quads, axis=1)
        keys[:, 1:][keys[:, 1:] == keys[:, :-1]] = -1
        keys.sort(axis=1)
        order = np.lexsort(keys.T)
        differs = np.concatenate([[True], np.diff(keys[order], axis=0).any(axis=1), [True]])
        free = np.sort(order[differs[:-1] & differs[1:] & (keys[order, 1] >= 0)])
        is_triangle = quads[free, 2] == quads[free, 3]
        triangles, others = free[is_triangle], free[~is_triangle]
        blocks = [block for block in (("triangle", quads[triangles, :3]), ("quad", quads[others])) if len(block[1])]
        return Cells(self.points, blocks), owner[np.concatenate([triangles, others])]


def _sizes(shape: str, corners: Array) -> Array:
    corners = corners - corners[:, :1]
    if shape == "line":
        return np.asarray(np.linalg.norm(corners[:, 1], axis=1))
    if SHAPES[shape][0] == 2:
        return np.asarray(sum(np.linalg.norm(area, axis=1) for _, area in _patches(corners)))
    # The divergence theorem; its Gauss points are exact for warped faces too. Mirrored cells count as any other.
    flux = sum((at * area).sum(axis=1) for face in _FACES[shape] for at, area in _patches(corners[:, list(face)]))
    return np.asarray(np.abs(flux) / 3)


def _patches(face: Array) -> list[tuple[Array, Array]]:
    """Points of a triangle or a bilinear quadrilateral, each with its share of the area as a normal vector."""
    origin, along, across = face[:, 0], face[:, 1] - face[:, 0], face[:, -1] - face[:, 0]
    if face.shape[1] == 3:
        return [(origin, np.asarray(np.cross(along, across) / 2, dtype=float))]
    twist = face[:, 2] - face[:, 1] - across
    return [
        (origin + u * along + v * across + u * v * twist, np.cross(along + v * twist, across + u * twist) / 4)
        for u, v in product(_GAUSS, repeat=2)
    ]
