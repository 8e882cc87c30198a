"""A row of coplanar surface cracks that interact and merge (Al Tamimi 2.4, 4.1.2 and 5.1).

A merged crack takes the place of its first member, so the ligament before place i is always the row's i-th.
"""

import math
from typing import NamedTuple

import numpy as np

from beachmark.schemas.geometry.neighbours import CrackRow
from beachmark_engine.arrays import Array, Integers, Mask
from beachmark_engine.fracture import frame as f
from beachmark_engine.fracture.geometries import interaction, part_through
from beachmark_engine.fracture.geometries.part_through import LEAK, Solution, through_name
from beachmark_engine.fracture.geometries.profiles import linearised
from beachmark_engine.fracture.integrator import run_pieces
from beachmark_engine.fracture.pieces import Body
from beachmark_engine.fracture.state import State
from beachmark_engine.native.plugins import LANES, Linked, Memory, Piece
from beachmark_engine.values import Value, Values

_KEPT = ("center", "next", "present", "merged")
"""The memory of each crack that the plug-in reads, in the order of its rows."""


class Merger(NamedTuple):
    """When a ligament failed, and the enveloping crack that this left."""

    cycles: float
    depth: float
    half_length: float


def mergers(state: State, sample: int) -> dict[int, Merger]:
    """By the crack that came after the ligament."""
    names = {crack: [f"{name}_at_merger_{crack}" for name in Merger._fields] for crack in range(1, _cracks(state))}
    found = {crack: Merger(*(float(state.memory[name][sample]) for name in names[crack])) for crack in names}
    return {crack: merger for crack, merger in found.items() if math.isfinite(merger.cycles)}


def _cracks(state: State) -> int:
    return int(state.sizes.shape[1]) // 2


def _sizes(state: State) -> Array:
    """Cracks × samples; 0 where a crack has merged into another."""
    cracks = range(_cracks(state))
    return np.array([part_through.governing_size(state, crack) * state.memory[f"present_{crack}"] for crack in cracks])


def _shape_of_largest(state: State) -> Array:
    shapes = state.sizes[:, 0::2] / state.sizes[:, 1::2]
    return np.asarray(shapes[np.arange(len(shapes)), _sizes(state).argmax(axis=0)])


def _causes(piece: Piece, state: State, samples: Integers) -> Integers:
    """What stopped each of these samples, as the plug-in writes it to `DUE`."""
    linked, frame = Linked([piece], state.memory, len(state.cycles)), f.new_frame(state.sizes.shape[1], False)
    causes = []
    for lanes in np.split(samples, range(LANES, len(samples), LANES)):
        linked.parameters[linked.varying_rows, : len(lanes)] = linked.varying[:, lanes]
        # A hair further on, since a step of the interaction factor may be what broke the ligament.
        f.of_tips(frame, f.SIZE)[:, : len(lanes)] = state.sizes[lanes].T * (1 + 1e-9)
        run_pieces(linked.nodes, frame, len(lanes))
        causes.append(frame[interaction.DUE, : len(lanes)].astype(np.int64))
    return np.concatenate(causes)


def _merge(state: State, samples: Integers, crack: int, other: int) -> None:
    """The enveloping crack spans both, and is as deep as the deeper."""
    memory, sizes = state.memory, state.sizes
    centers = np.array([memory[f"center_{member}"][samples] for member in (crack, other)])
    lengths = np.array([sizes[samples, 2 * member + 1] for member in (crack, other)])
    start, end = (centers - lengths).min(axis=0), (centers + lengths).max(axis=0)
    depth = np.maximum(sizes[samples, 2 * crack], sizes[samples, 2 * other])
    sizes[samples, 2 * crack], sizes[samples, 2 * crack + 1] = depth, (end - start) / 2
    changes: dict[str, Value] = {
        f"center_{crack}": (start + end) / 2,
        f"next_{crack}": memory[f"next_{other}"][samples],
        f"merged_{crack}": 1.0,
        through_name(crack): np.maximum(memory[through_name(crack)], memory[through_name(other)])[samples],
        f"next_{other}": 0.0,
        f"present_{other}": 0.0,
        f"cycles_at_merger_{other}": state.cycles[samples],
        f"depth_at_merger_{other}": depth,
        f"half_length_at_merger_{other}": (end - start) / 2,
    }
    for name, value in changes.items():
        memory[name][samples] = value
    state.mode[samples] = f.RUNNING


def _first_memory(axes: list[list[Value]], gaps: list[Value]) -> dict[str, Value]:
    memory: dict[str, Value] = {}
    end: Value = 0.0
    for crack, ((_, half_length), gap) in enumerate(zip(axes, [0.0, *gaps], strict=True)):
        start = (end + gap + half_length, float((crack + 1) % len(axes)), 1.0, 0.0)
        memory |= {f"{name}_{crack}": value for name, value in zip(_KEPT, start, strict=True)}
        memory |= {f"{name}_at_merger_{crack}": math.inf for name in Merger._fields if crack}
        memory[through_name(crack)], end = 0.0, end + gap + 2 * half_length
    return memory


def _plastic_zone(spec: CrackRow, values: Values) -> tuple[Value, Value]:
    """The peak load and the yield strength; without this criterion, those of no zone at all."""
    if spec.ligament_failure != "plastic_zones":
        return 0.0, math.inf
    if spec.ligament_peak_load is not None:
        return values["ligament_peak_load"], values.root["material.yield_strength"]
    load = values.root.at("load")
    return load["range"] * load["scale"] / (1 - load["ratio"]), values.root["material.yield_strength"]


def _row_piece(spec: CrackRow, values: Values, solution: Solution, width: Value) -> Piece:
    cracks, working = range(1 + len(spec.neighbours)), [0.0] * (interaction.CRACK_ROWS - len(_KEPT))
    parameters: list[Value | Memory] = [values["thickness"], width, linearised(solution.load)[0]]
    parameters += _plastic_zone(spec, values)
    parameters += [0.0] * (interaction.HEADER - len(parameters))
    for crack in cracks:
        parameters += [*(Memory(f"{name}_{crack}") for name in _KEPT), *working]
    header = [len(cracks), spec.ligament_failure == "enveloping_k", 2 ** len(part_through.limits_of(spec, solution))]
    table = np.concatenate([header, interaction.LEEK_HOWARD.ravel()])
    children = [part_through.crack_piece(spec, values, solution, crack) for crack in cracks]
    return Piece(interaction.row_of_cracks, parameters, table, children)


def crack_row(spec: CrackRow, values: Values, solution: Solution, width: Value) -> Body:
    neighbours = [values.path(f"neighbours.{index}") for index in range(len(spec.neighbours))]
    axes = [part_through.initial_axes(values, path) for path in ("crack", *neighbours)]
    memory = _first_memory(axes, [values.root[f"{path}.gap"] for path in neighbours])
    piece, thickness = _row_piece(spec, values, solution, width), values["thickness"]

    def transition(state: State, due: Mask) -> None:
        causes = np.full(len(due), len(axes))
        causes[due] = _causes(piece, state, np.flatnonzero(due))
        for cause in map(int, np.unique(causes[due])):
            if cause >= 0:
                others = np.where(causes == cause, state.memory[f"next_{cause}"], 0)
                for other in np.unique(others[others > 0]):
                    _merge(state, np.flatnonzero(others == other), cause, int(other))
            elif spec.through_crack:
                part_through.break_through(state, causes == cause, thickness, -1 - cause)

    return Body(
        piece,
        [axis for crack in axes for axis in crack],
        [*part_through.limits_of(spec, solution), *interaction.LIMITS],
        lambda state: _sizes(state).max(axis=0),
        _shape_of_largest,
        memory | ({LEAK: math.inf} if spec.through_crack else {}),
        transition,
        loosest_tolerance=1e-6,
    )
