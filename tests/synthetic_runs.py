"""Tables of stress intensities from formulas, in place of finite-element runs."""

import math
from functools import cache

import numpy as np

from tests.support import run

UNITS = {"length": "mm", "stress": "MPa", "sif": "MPa*sqrt(m)", "rate": "m/cycle"}
CRACKS = [(float(size), shape) for size in np.geomspace(0.5, 10, 6) for shape in (0.3, 0.5, 0.8, 1.2)]


def shaft_factors(size, shape, tip):
    """Modes × channels (bending, torsion) of K/√(πa). Mode I has a share of both, so that phase matters."""
    depth, ellipse = size / 20, 1 / math.sqrt(1 + 1.464 * shape**1.65)
    if tip == "deepest":
        return ellipse * np.array([[1.1 - 0.5 * depth, 0.2], [0, 0], [0, 0.8 + 0.3 * depth]])
    return ellipse * math.sqrt(shape) * np.array([[1.2 + depth**2, -0.1], [0, 1 - 0.4 * depth], [0, 0.1]])


def shaft_k(size, shape, tip):
    return shaft_factors(size, shape, tip) * math.sqrt(math.pi * size / 1e3)


def request_for(names, rows, **more):
    columns = {name: list(cells) for name, cells in zip(names, zip(*rows, strict=True), strict=True)}
    return {"kind": "sif_surrogate", "units": UNITS, "runs": {"columns": columns}, **more}


def shaft_request(runs=None, **more):
    """`runs` are size, shape, bending and torsion."""
    runs = runs or [(*crack, *loads) for crack in CRACKS for loads in ((100, 0), (0, 50))]
    rows = [
        (*each, tip, *(shaft_k(*each[:2], tip) @ each[2:]).tolist()) for each in runs for tip in ("deepest", "surface")
    ]
    names = ("size", "aspect_ratio", "bending", "torsion", "tip", "k_i", "k_ii", "k_iii")
    return request_for(names, rows, channels=["bending", "torsion"], **more)


@cache
def shaft():
    return run(shaft_request(next_points={"count": 0})).geometry


def centre_k(size):
    """A plate 100 mm wide under 1 MPa."""
    return math.sqrt(math.pi * size / 1e3 / math.cos(math.pi * size / 100))


def centre_request(sizes=(1, 2, 4, 8, 13, 18, 23, 27, 30), **more):
    return request_for(("size", "load", "k_i"), [(size, 80, 80 * centre_k(size)) for size in sizes], **more)
