"""The embedded ellipse: Newman and Raju, NASA TM-85793 (1984).

Theirs lies in the middle of its plate. One off centre is put in a plate that ends at the nearer face on both sides, as
BS 7910 does, and grows about a fixed centre at the rate of the nearer tip.
"""

import math
from dataclasses import replace

import numpy as np

from beachmark.schemas.geometry.elliptical import EmbeddedCrackPlate
from beachmark_engine.arrays import Mask
from beachmark_engine.fracture import frame as f
from beachmark_engine.fracture.geometries import geometries, newman_raju
from beachmark_engine.fracture.geometries.collapse import embedded_ligament
from beachmark_engine.fracture.geometries.part_through import REACHED, Solution, single_crack, write_two_tips
from beachmark_engine.fracture.geometries.profiles import Profile
from beachmark_engine.fracture.geometries.surface import plate_piece
from beachmark_engine.fracture.geometries.through import CENTER_LIMITS, center_crack
from beachmark_engine.fracture.geometries.wrappers import either
from beachmark_engine.fracture.pieces import Body
from beachmark_engine.fracture.state import State
from beachmark_engine.native.plugins import Children, Memory, Numbers, Piece, Plugin, Rows
from beachmark_engine.native.vector_math import cos, larger, power, smaller
from beachmark_engine.values import Values

SURFACED = "surfaced"


@Plugin
def embedded(lanes: int, parameters: Rows, table: Numbers, frame: Rows, children: Children) -> None:
    for lane in range(lanes):
        thickness, width = parameters[0, lane], parameters[1, lane]
        distance, stress = parameters[2, lane], parameters[3, lane]
        size, half_length = frame[f.tip_row(0, f.SIZE), lane], frame[f.tip_row(1, f.SIZE), lane]
        aspect, cut, length_ratio = size / half_length, smaller(size / distance, 1.0), 2 * half_length / width
        flat, d2, three_halves = smaller(aspect, 1 / aspect), cut * cut, aspect * math.sqrt(aspect)
        tall, long = (1.0, math.sqrt(flat)) if aspect <= 1 else (math.sqrt(flat), 1.0)
        front = tall + 0.05 / (0.11 + three_halves) * d2 + 0.29 / (0.23 + three_halves) * d2 * d2
        finite_width = larger(cos(math.pi / 2 * smaller(length_ratio, 1.0) * math.sqrt(cut)), 1e-9)
        common = stress * front / math.sqrt((1 + 1.464 * power(flat, 1.65)) * finite_width)
        along = long * (1 - d2 * d2 * math.sqrt(2.6 - 2 * cut) / (1 + 4 * aspect))
        write_two_tips(frame, lane, common * tall, common * along, larger(size / distance, length_ratio))
        collapse = embedded_ligament(2 * cut * distance, half_length, distance * (1 - cut), thickness, width)
        frame[f.NOMINAL_STRESS, lane], frame[f.REFERENCE_STRESS, lane] = stress, stress * collapse
        frame[f.OUTSIDE, lane] = newman_raju.limits_exceeded(size, half_length, distance, width)


@geometries.builds(EmbeddedCrackPlate)
def _embedded(spec: EmbeddedCrackPlate, values: Values) -> Body:
    thickness, width = values["thickness"], values["width"]
    given = values.get("distance", thickness / 2)
    distance = np.maximum(np.minimum(given, thickness - given), 1e-12)

    def under(profile: Profile) -> Piece:
        buried = Piece(embedded, [thickness, width, distance, profile[0]])
        return either(Memory(SURFACED), buried, plate_piece(thickness, width, profile))

    limits = ("a ≤ 0.8 of the distance to the face ahead", *newman_raju.LIMITS[1:])
    body = single_crack(spec, values, Solution(under, [1.0], limits, Piece(center_crack, [width]), CENTER_LIMITS))

    def transition(state: State, due: Mask) -> None:
        surfaced, size = state.memory[SURFACED], state.sizes[:, 0]
        breaks_out = due & (surfaced == 0) & (size >= REACHED * distance)
        surfaced[breaks_out], state.mode[breaks_out] = 1.0, f.RUNNING
        np.copyto(size, np.minimum(size + distance, thickness), where=breaks_out)
        if body.transition:
            body.transition(state, due & ~breaks_out)

    return replace(body, memory={**body.memory, SURFACED: 0.0}, transition=transition)
