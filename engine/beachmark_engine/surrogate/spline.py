"""A surrogate inside a kernel: cubic B-splines of the processes' means, and their deviations on the same grid.

A response is one mode at one tip for one channel. A plug-in that reads them begins its table and its parameters
with those of `table_and_rows`.
"""

import math

import numpy as np

from beachmark.schemas.geometry.surrogate import SurrogateGeometry
from beachmark.schemas.units import UNIT_SIZES
from beachmark_engine.arrays import Array
from beachmark_engine.fracture import frame as f
from beachmark_engine.native.compiler import inline
from beachmark_engine.native.plugins import Numbers, Rows
from beachmark_engine.native.vector_math import larger, log, smaller
from beachmark_engine.surrogate.coverage import ROUNDING, Coverage
from beachmark_engine.surrogate.process import Process
from beachmark_engine.surrogate.proposals import grid_points
from beachmark_engine.surrogate.runs import MODES
from beachmark_engine.values import Value, Values

_MARGIN = math.log(1.15)
"""How far beyond the runs the process is followed. Further out, K/√(πa) is held."""

# The table's head. Each axis has its first node, its nodes for a unit of the logarithm, and its cells.
END, RESPONSES, _UNCERTAIN, _LEAST_SIZE, _GREATEST_SIZE, _GRIDS, _NODES, _AXES, _SHAPES = 0, 1, 2, 3, 4, 5, 6, 7, 13
_ENTRIES = 14
"""From here, each response's tip, mode and channel. Then come the limits of the shape at each size, and the grids."""

# Private parameter rows, for each axis: the cell, how far into it, and the four weights.
_CELL, _SHARE, _WEIGHTS, _AXIS_ROWS = 0, 1, 2, 6
_SCORES = 2 * _AXIS_ROWS


def responses(geometry: SurrogateGeometry) -> list[tuple[int, int, int]]:
    """The tip, mode and channel of each."""
    return [
        (tip, MODES.index(mode), geometry.channels.index(channel))
        for tip, fit in enumerate(geometry.tips)
        for mode in MODES
        for channel in geometry.channels
        if mode in fit.modes and channel in fit.modes[mode].kernels
    ]


def table_and_rows(geometry: SurrogateGeometry, values: Values) -> tuple[Array, list[Value]]:
    """With `values` at the geometry. Each response's error is one score for the whole life, times its deviation."""
    count = len(responses(geometry))
    scores = values.scores("model_error", count) if geometry.model_error else np.zeros((1, count))
    uncertain = bool(scores.any())
    table = values.once(("surrogate", uncertain), lambda: _tabulate(geometry, uncertain))
    return table, [*[0.0] * _SCORES, *(scores.T if uncertain else [0.0] * count)]


def without_surrogate() -> tuple[Array, list[Value]]:
    """A table with no responses, and its rows."""
    head = np.zeros(_ENTRIES)
    head[END] = _ENTRIES
    return head, [0.0] * _SCORES


def central_factors(geometry: SurrogateGeometry) -> Array:
    """Tips × modes × channels: K/√(πa) in the middle of the runs."""
    centre = np.mean(Coverage.of(geometry).box(), axis=0)[None]
    factors = np.zeros((len(geometry.tips), len(MODES), len(geometry.channels)))
    for tip, mode, channel in responses(geometry):
        process = Process.of(geometry.tips[tip], MODES[mode])
        factors[tip, mode, channel] = process.mean(geometry.channels[channel], centre)[0]
    return factors


def _tabulate(geometry: SurrogateGeometry, uncertain: bool) -> Array:
    coverage, to_metres = Coverage.of(geometry), math.log(UNIT_SIZES[geometry.length_unit])
    entries, grids = responses(geometry), []
    processes = [{mode: Process.of(tip, mode) for mode in tip.modes} for tip in geometry.tips]
    sources = [(processes[tip][MODES[mode]], geometry.channels[channel]) for tip, mode, channel in entries]
    padded, means = _sampled(sources, *coverage.box())
    axes = [nodes[1:-1] for nodes in padded]
    for (process, channel), mean in zip(sources, means, strict=True):
        grids.append(_coefficients(mean).ravel())
        if uncertain:
            grids.append(process.std(channel, grid_points(axes)))
    shapes = np.column_stack(coverage.shapes_at(axes[0])).ravel() if geometry.has_shape else np.empty(0)
    head = np.zeros(_ENTRIES)
    head[RESPONSES], head[_UNCERTAIN], head[_NODES] = len(entries), uncertain, len(grids[0])
    head[_LEAST_SIZE] = math.exp(coverage.least[0] + to_metres - ROUNDING)
    head[_GREATEST_SIZE] = math.exp(coverage.greatest[0] + to_metres + ROUNDING)
    head[_AXES : _AXES + 3 * len(axes)] = np.ravel([(at[1], 1 / (at[1] - at[0]), len(at) - 3) for at in axes])
    head[_AXES] += to_metres
    head[_SHAPES] = _ENTRIES + 3 * len(entries)
    head[_GRIDS] = head[_SHAPES] + len(shapes)
    head[END] = head[_GRIDS] + len(grids) * len(grids[0])
    return np.concatenate([head, np.ravel(entries), shapes, *grids])


def _sampled(sources: list[tuple[Process, str]], least: Array, greatest: Array) -> tuple[list[Array], list[Array]]:
    """The nodes of each axis, with two more at each end, and the means there. Rough means get finer cells."""
    cells, most = np.array([[64, 32], [256, 64]] if len(least) == 2 else [[256], [4096]])
    while True:
        starts, spacings = least - _MARGIN, (greatest - least + 2 * _MARGIN) / cells
        axes = [
            start + step * np.arange(-2, count + 3) for start, step, count in zip(starts, spacings, cells, strict=True)
        ]
        means = [process.mean_on_grid(channel, axes) for process, channel in sources]
        # The spline's error is about 3% of the fourth difference.
        errors = [0.03 * max(np.abs(np.diff(mean, 4, axis)).max() for mean in means) for axis in range(len(axes))]
        rough = (np.array(errors) > 2e-4 * np.median(np.abs(means), axis=(1, 2)).max()) & (cells < most)
        if not rough.any():
            return axes, means
        cells[rough] *= 2


def _coefficients(values: Array) -> Array:
    """f − δ²f/6 along each axis makes a cubic B-spline exact for cubics. It costs the outermost nodes."""
    values = (8 * values[1:-1] - values[2:] - values[:-2]) / 6
    return values if values.shape[1] == 1 else (8 * values[:, 1:-1] - values[:, 2:] - values[:, :-2]) / 6


@inline
def own_rows(table: Numbers) -> int:
    """The first parameter row that belongs to the plug-in."""
    return _SCORES + int(table[RESPONSES])


@inline
def entry(table: Numbers, response: int) -> tuple[int, int, int]:
    """Its tip, mode and channel."""
    start = _ENTRIES + 3 * response
    return int(table[start]), int(table[start + 1]), int(table[start + 2])


@inline
def locate(lanes: int, parameters: Rows, table: Numbers, frame: Rows) -> None:
    """Finds the cracks in the grid. Run it before anything below."""
    for axis in range(int(frame[f.TIPS, 0])):
        first, density, cells = table[_AXES + 3 * axis], table[_AXES + 3 * axis + 1], table[_AXES + 3 * axis + 2]
        row = axis * _AXIS_ROWS
        for lane in range(lanes):
            value = frame[f.tip_row(0, f.SIZE), lane] / (frame[f.tip_row(axis, f.SIZE), lane] if axis else 1.0)
            # In this order a NaN lands inside the grid.
            parameters[row + _SHARE, lane] = smaller(larger((log(value) - first) * density, 0.0), cells - 1e-9)
        for lane in range(lanes):
            cell = np.floor(parameters[row + _SHARE, lane])
            t = parameters[row + _SHARE, lane] - cell
            parameters[row + _CELL, lane], parameters[row + _SHARE, lane] = cell, t
            parameters[row + _WEIGHTS, lane] = (1 - t) * (1 - t) * (1 - t) * (1 / 6)
            parameters[row + _WEIGHTS + 1, lane] = (t * t * (3 * t - 6) + 4) * (1 / 6)
            parameters[row + _WEIGHTS + 2, lane] = (t * (t * (3 - 3 * t) + 3) + 1) * (1 / 6)
            parameters[row + _WEIGHTS + 3, lane] = t * t * t * (1 / 6)


@inline
def _cubic(parameters: Rows, row: int, lane: int, table: Numbers, start: int) -> float:
    low = parameters[row, lane] * table[start] + parameters[row + 1, lane] * table[start + 1]
    return low + (parameters[row + 2, lane] * table[start + 2] + parameters[row + 3, lane] * table[start + 3])


@inline
def _linear(share: float, table: Numbers, start: int, step: int) -> float:
    return table[start] + share * (table[start + step] - table[start])


@inline
def evaluate(lanes: int, parameters: Rows, table: Numbers, response: int, target: int) -> None:
    """Writes its K/√(πa) to that parameter row."""
    nodes, uncertain = int(table[_NODES]), int(table[_UNCERTAIN])
    grid, shape = int(table[_GRIDS]) + response * nodes * (1 + uncertain), _AXIS_ROWS
    stride = int(table[_AXES + 5]) + 3
    if table[_AXES + 5] == 0:
        for lane in range(lanes):
            start = grid + int(parameters[_CELL, lane])
            mean = _cubic(parameters, _WEIGHTS, lane, table, start)
            deviation = _linear(parameters[_SHARE, lane], table, start + nodes + 1, 1) if uncertain else 0.0
            parameters[target, lane] = mean + parameters[_SCORES + response, lane] * deviation
        return
    for lane in range(lanes):
        start, total = grid + int(parameters[_CELL, lane] * stride + parameters[shape + _CELL, lane]), 0.0
        for node in range(4):
            across = _cubic(parameters, shape + _WEIGHTS, lane, table, start + node * stride)
            total += parameters[_WEIGHTS + node, lane] * across
        if uncertain:
            corner, share = start + nodes + stride + 1, parameters[shape + _SHARE, lane]
            near, far = _linear(share, table, corner, 1), _linear(share, table, corner + stride, 1)
            total += parameters[_SCORES + response, lane] * (near + parameters[_SHARE, lane] * (far - near))
        parameters[target, lane] = total


@inline
def limits_exceeded(lanes: int, parameters: Rows, table: Numbers, frame: Rows) -> None:
    """Writes `OUTSIDE`: 1 below the sizes of the runs, 2 above them, and 4 beyond their shapes."""
    for lane in range(lanes):
        size = frame[f.tip_row(0, f.SIZE), lane]
        frame[f.OUTSIDE, lane] = 1.0 if size < table[_LEAST_SIZE] else 2.0 if size > table[_GREATEST_SIZE] else 0.0
    if table[_AXES + 5]:
        first, spacing, shapes = table[_AXES + 3], 1 / table[_AXES + 4], int(table[_SHAPES]) + 2
        for lane in range(lanes):
            shape = first + spacing * (parameters[_AXIS_ROWS + _CELL, lane] + parameters[_AXIS_ROWS + _SHARE, lane])
            start, share = shapes + 2 * int(parameters[_CELL, lane]), parameters[_SHARE, lane]
            beyond = (shape < _linear(share, table, start, 2)) | (shape > _linear(share, table, start + 1, 2))
            frame[f.OUTSIDE, lane] += 4.0 if beyond else 0.0


def limits(geometry: SurrogateGeometry) -> list[str]:
    """In words, in the order of `limits_exceeded`."""
    coverage, unit = Coverage.of(geometry), geometry.length_unit
    least, greatest = np.exp(coverage.least), np.exp(coverage.greatest)
    shapes = f"a/c among the surrogate's runs at that size, which span {least[-1]:.3g} to {greatest[-1]:.3g} in all"
    return [
        f"size ≥ {least[0]:.3g} {unit}, the surrogate's least",
        f"size ≤ {greatest[0]:.3g} {unit}, the surrogate's greatest",
        shapes,
    ]
