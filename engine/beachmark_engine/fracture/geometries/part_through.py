"""What cracks with a depth and a length share. Tip 0 is the end of a, along the thickness, and tip 1 the end of c."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from beachmark.schemas.geometry.options import PartThrough
from beachmark_engine.arrays import Array, Mask
from beachmark_engine.fracture import frame as f
from beachmark_engine.fracture.geometries.profiles import Profile, linearised, read_profile
from beachmark_engine.fracture.geometries.wrappers import copy_row, either, with_static
from beachmark_engine.fracture.pieces import Body
from beachmark_engine.fracture.state import State
from beachmark_engine.native.compiler import inline
from beachmark_engine.native.plugins import Children, Memory, Numbers, Piece, Plugin, Rows, call
from beachmark_engine.native.vector_math import larger
from beachmark_engine.values import Value, Values

LEAK = "leak_cycles"
"""In the memory of a body that goes on as a through crack: when the wall was first cut; infinite until then."""
REACHED = 0.98
"""The integrator stops a little short of an event, by its tolerance."""


@dataclass(frozen=True)
class Solution:
    crack: Callable[[Profile], Piece]
    """Under this stress for a unit load."""
    load: Profile
    limits: Sequence[str]
    through: Piece
    """The crack with one size that it becomes, under a uniform stress."""
    through_limits: Sequence[str] = ()


@inline
def write_two_tips(frame: Rows, lane: int, at_depth: float, at_length: float, extent: float) -> None:
    """From the two factors K/√(πa)."""
    depth = frame[f.tip_row(0, f.SIZE), lane]
    root = math.sqrt(math.pi * depth)
    frame[f.tip_row(0, f.UNIT_K), lane], frame[f.tip_row(1, f.UNIT_K), lane] = at_depth * root, at_length * root
    frame[f.tip_row(0, f.TIP_DEPTH), lane] = frame[f.tip_row(1, f.TIP_DEPTH), lane] = depth
    frame[f.GOVERNING_SIZE, lane], frame[f.EXTENT, lane] = depth, extent


@Plugin
def _gone_through(lanes: int, parameters: Rows, table: Numbers, frame: Rows, children: Children) -> None:
    """Runs a crack with one size at tip 1. Its bits of `OUTSIDE` follow those of the crack that it was."""
    copy_row(frame, f.tip_row(0, f.SIZE), parameters, 2, lanes)
    copy_row(frame, f.tip_row(1, f.SIZE), frame, f.tip_row(0, f.SIZE), lanes)
    call(children[0], lanes, frame)
    for lane in range(lanes):
        opening, depth, length = parameters[0, lane], parameters[2, lane], frame[f.tip_row(1, f.SIZE), lane]
        frame[f.tip_row(1, f.UNIT_K), lane] = opening * frame[f.tip_row(0, f.UNIT_K), lane]
        frame[f.tip_row(0, f.UNIT_K), lane], frame[f.tip_row(1, f.TIP_DEPTH), lane] = 0.0, length
        frame[f.tip_row(0, f.SIZE), lane], frame[f.GOVERNING_SIZE, lane] = depth, larger(depth, length)
        frame[f.NOMINAL_STRESS, lane] = opening
        frame[f.REFERENCE_STRESS, lane] *= parameters[1, lane]
        frame[f.OUTSIDE, lane] *= table[0]


def _through_piece(solution: Solution, profile: Profile) -> Piece:
    """The whole front grows as its more open face does, with bending counted as tension (BS 7910 M.3.1)."""
    membrane, bending = linearised(profile)
    collapse = np.abs(bending) / 3 + np.hypot(bending / 3, membrane)
    shift = np.array([2.0 ** len(solution.limits)])
    return Piece(_gone_through, [membrane + np.abs(bending), collapse, 0.0], shift, [solution.through])


def through_name(crack: int) -> str:
    return f"through_{crack}"


def crack_piece(spec: PartThrough, values: Values, solution: Solution, crack: int = 0) -> Piece:
    """One crack, with its residual stress, before and after it cuts through."""

    def under(profile: Profile) -> Piece:
        piece = solution.crack(profile)
        if not spec.through_crack:
            return piece
        return either(Memory(through_name(crack)), piece, _through_piece(solution, profile))

    residual = read_profile(values, "residual_stress")
    return with_static(under(solution.load), under(residual), 2) if residual else under(solution.load)


def limits_of(spec: PartThrough, solution: Solution) -> list[str]:
    after = [f"as a through crack, {limit}" for limit in solution.through_limits]
    return [*solution.limits, *(after if spec.through_crack else ())]


def break_through(state: State, due: Mask, thickness: Value, crack: int = 0) -> None:
    """Those of the due samples whose crack has reached the far face go on."""
    through, depth = state.memory[through_name(crack)], state.sizes[:, 2 * crack]
    leaks = due & (through == 0) & (depth >= REACHED * thickness)
    through[leaks], state.mode[leaks] = 1.0, f.RUNNING
    np.copyto(depth, thickness, where=leaks)
    np.minimum(state.memory[LEAK], state.cycles, out=state.memory[LEAK], where=leaks)


def governing_size(state: State, crack: int = 0) -> Array:
    """The depth; for a through crack its length, once that is greater."""
    depth, length = state.sizes[:, 2 * crack], state.sizes[:, 2 * crack + 1]
    return np.where(state.memory.get(through_name(crack), 0) > 0, np.maximum(depth, length), depth)


def depth_over_half_length(state: State) -> Array:
    return state.sizes[:, 0] / state.sizes[:, 1]


def initial_axes(values: Values, path: str = "crack") -> list[Value]:
    crack = values.root.at(path)
    return [crack["size"], crack["size"] / crack["aspect_ratio"]]


def single_crack(spec: PartThrough, values: Values, solution: Solution) -> Body:
    thickness = values["thickness"]
    return Body(
        crack_piece(spec, values, solution),
        initial_axes(values),
        limits_of(spec, solution),
        governing_size,
        depth_over_half_length,
        {through_name(0): 0.0, LEAK: math.inf} if spec.through_crack else {},
        (lambda state, due: break_through(state, due, thickness)) if spec.through_crack else None,
    )
