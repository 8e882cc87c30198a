"""Reads a table of finite-element runs, and corrects their mesh error."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import get_args

import numpy as np

from beachmark.schemas.geometry.surrogate import MOST_RUNS, Mode
from beachmark.schemas.kinds.sif_surrogate import OWN_COLUMNS, MeshCorrection, Tip
from beachmark_engine.arrays import Array, Integers
from beachmark_engine.context import Context
from beachmark_engine.errors import InputError
from beachmark_engine.fracture.mixed_mode.columns import read_modes
from beachmark_engine.surrogate.richardson import NotConverging, extrapolate
from beachmark_engine.tables import Columns

MODES: tuple[Mode, ...] = get_args(Mode)
TIPS: tuple[Tip, ...] = get_args(Tip)


@dataclass(frozen=True)
class Runs:
    """Those at one tip, in the request's units."""

    tip: Tip | None
    rows: Integers
    """Of the table, from 0. For three meshes, the finest's."""
    cracks: Array
    """Runs × the size and, if there is one, the aspect ratio."""
    loads: Array
    """Runs × channels."""
    intensities: Array
    """Runs × modes."""


def read_runs(table: Columns, channels: Sequence[str], context: Context) -> tuple[list[Runs], list[MeshCorrection]]:
    if not 0 < table.rows <= 6 * MOST_RUNS:
        raise InputError(table.field, f"The table must have 1 to {6 * MOST_RUNS:,} rows; it has {table.rows:,}.")
    has_shape = "aspect_ratio" in table or "tip" in table
    cracks = np.column_stack([_positive(table, name) for name in ("size", "aspect_ratio")[: 1 + has_shape]])
    loads = np.column_stack([table.numbers(name) for name in channels])
    for name in filter(table.__contains__, (*channels, *MODES)):
        magnitudes = np.abs(table.numbers(name))
        sane = (magnitudes == 0) | ((magnitudes >= 1e-30) & (magnitudes <= 1e30))
        table.require(name, sane, "Give 0, or a magnitude from 1e-30 to 1e30.")
    table.require(channels[0], np.count_nonzero(loads, axis=1) > 0, "Every run needs a load in some channel.")
    tips = np.array([text.strip().lower() for text in table.texts("tip")] if has_shape else [""] * table.rows)
    if has_shape:
        table.require("tip", np.isin(tips, TIPS), "Give 'deepest' or 'surface'.")
    meshes: dict[tuple[object, ...], list[int]] = defaultdict(list)
    for row in range(table.rows):
        meshes[tips[row], *cracks[row], *loads[row]].append(row)
    rows, intensities, corrections = _corrected(table, list(meshes.values()), context)
    context.warn_of_unused_columns(table, [*OWN_COLUMNS, *channels])
    found = []
    for tip in TIPS if has_shape else (None,):
        own = tips[rows] == (tip or "")
        found.append(Runs(tip, rows[own], cracks[rows[own]], loads[rows[own]], intensities[own]))
        _require_enough(found[-1], channels, table.field)
    return found, corrections


def _positive(table: Columns, name: str) -> Array:
    values = table.numbers(name)
    table.require(name, (values >= 1e-12) & (values <= 1e12), "Must be above 0, from 1e-12 to 1e12.")
    return values


def _corrected(table: Columns, runs: list[list[int]], context: Context) -> tuple[Integers, Array, list[MeshCorrection]]:
    """`runs` has the rows of each, one for each mesh."""
    given = np.column_stack(read_modes(table))
    mesh_sizes = _positive(table, "mesh_size") if "mesh_size" in table else np.ones(table.rows)
    corrections = []
    for rows in runs:
        if len(rows) not in (1, 3) or len(set(mesh_sizes[rows])) < len(rows):
            listed = ", ".join(str(row + 1) for row in rows[:8])
            advice = "Give each run once, or three times with a different mesh_size."
            raise InputError(table.field, f"Rows {listed} have the same crack, tip and loads. {advice}")
        rows.sort(key=lambda row: -mesh_sizes[row])
        if len(rows) == 3:
            for correction in _limits(table, rows, mesh_sizes[rows], given[rows]):
                given[rows[-1], MODES.index(correction.mode)] = correction.extrapolated
                corrections.append(correction)
    single = sum(len(rows) == 1 for rows in runs)
    if single and "mesh_size" in table:
        message = f"{single} of {len(runs)} runs have one mesh only, and are used as they are."
        context.warn("mesh_error_uncorrected", message, table.field)
    if (worst := max((abs(found.finest_error) for found in corrections), default=0.0)) > 0.05:
        message = f"Even the finest mesh is up to {worst:.0%} off, so the correction is itself uncertain. Refine it."
        context.warn("large_mesh_error", message, table.field)
    finest = np.array([rows[-1] for rows in runs])
    return finest, given[finest], corrections


def _limits(table: Columns, rows: list[int], mesh_sizes: Array, intensities: Array) -> list[MeshCorrection]:
    magnitude, found = float(np.linalg.norm(intensities, axis=1).max()), []
    for mode, values in zip(MODES, intensities.T, strict=True):
        if not values.any():
            continue
        try:
            limit = extrapolate(mesh_sizes, values, magnitude)
        except NotConverging as reason:
            sequence = ", ".join(f"{value:.6g} (row {row + 1})" for value, row in zip(values, rows, strict=True))
            message = f"From coarse to fine it is {sequence}, which does not converge: {reason}. Use finer meshes."
            raise table.fault(mode, rows[-1], message) from None
        found.append(
            MeshCorrection(
                rows=[row + 1 for row in rows],
                mode=mode,
                extrapolated=limit.value,
                order=limit.order,
                coarsest_error=(values[0] - limit.value) / magnitude,
                finest_error=(values[2] - limit.value) / magnitude,
            )
        )
    return found


def _require_enough(runs: Runs, channels: Sequence[str], field: str) -> None:
    where, axes = f" at the tip '{runs.tip}'" if runs.tip else "", runs.cracks.shape[1]
    if len(runs.rows) > MOST_RUNS:
        raise InputError(field, f"There are {len(runs.rows):,} runs{where}, and {MOST_RUNS:,} is the limit.")
    for name, loads in zip(channels, runs.loads.T, strict=True):
        points = np.log(np.unique(runs.cracks[loads != 0], axis=0))
        if len(points) < 2 + 2 * axes:
            raise InputError(field, f"Channel '{name}' has {len(points)} cracks{where}. Give {2 + 2 * axes} or more.")
        if np.linalg.matrix_rank(points - points[0], tol=1e-6) < axes:
            raise InputError(field, f"In channel '{name}'{where}, size and aspect ratio must each vary on their own.")
    if np.linalg.matrix_rank(runs.loads / np.linalg.norm(runs.loads, axis=0), tol=1e-3) < len(channels):
        message = f"The channels are in proportion in every run{where}, so their effects cannot be told apart."
        raise InputError(field, f"{message} Load each alone, or name one channel for all.")
    if not runs.intensities.any():
        raise InputError(field, f"Every stress intensity{where} is 0.")
