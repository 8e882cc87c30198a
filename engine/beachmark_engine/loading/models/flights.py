"""One random peak a flight, beside an equivalent cycle that grows the crack."""

import numpy as np
from scipy import special

from beachmark.schemas.loads.flights import FlightPeaksLoad
from beachmark.schemas.part import CrackedPart
from beachmark.schemas.quantities import Quantity
from beachmark_engine.arrays import Array
from beachmark_engine.fracture import frame as f
from beachmark_engine.fracture.lookup import blend, position
from beachmark_engine.fracture.pieces import Law, Loading
from beachmark_engine.loading.models import loads
from beachmark_engine.loading.models.constant import constant
from beachmark_engine.native.plugins import Children, Numbers, Piece, Plugin, Rows, call
from beachmark_engine.native.vector_math import exp
from beachmark_engine.parts.inputs import physical_marginal
from beachmark_engine.probability.marginals import Discrete
from beachmark_engine.values import Values

_MEDIAN, _COUNT, _LOADS = range(3)
"""The table goes on with rising loads, and the ln(hazard of one flight) at a strength of each."""
_SCORES = np.linspace(-8, 13, 1024)
_SCALE, _CYCLE_BREAKS = range(2)


@Plugin
def flight_peaks(lanes: int, parameters: Rows, table: Numbers, frame: Rows, children: Children) -> None:
    call(children[0], lanes, frame)
    count = int(table[_COUNT])
    for lane in range(lanes):
        strength = frame[f.STRENGTH, lane] / parameters[_SCALE, lane]
        low, high, share = position(table, _LOADS, count, strength)
        hazard = exp(blend(table, _LOADS + count + low, _LOADS + count + high, share))
        frame[f.HAZARD, lane] = hazard if strength <= table[_LOADS + count - 1] else 0.0
        frame[f.OVERLOAD, lane] *= parameters[_CYCLE_BREAKS, lane]


def _table(spec: FlightPeaksLoad, values: Values) -> Array:
    """A hazard of −ln F(strength) a flight leaves the chance F(strength) of surviving it."""
    allowed = Quantity("stress", lower=0, includes_lower=True)
    peak = physical_marginal(spec.peak, allowed, values.path("peak"), values.study.context)
    if isinstance(peak, Discrete):
        peaks = np.column_stack([peak.values, peak.values * (1 + 1e-9)]).ravel()[:-1]
        scores = np.repeat(np.maximum(peak.edges[:-1], _SCORES[0]), 2)[1:]
    else:
        peaks, scores = peak.from_normal(_SCORES), _SCORES
    peaks, first = np.unique(peaks, return_index=True)
    hazards = -special.log_ndtr(scores[first]) / spec.cycles_per_flight
    return np.concatenate([[float(peak.from_normal(0.0)), len(peaks)], peaks, np.log(hazards)])


@loads.builds(FlightPeaksLoad)
def _flight_peaks(spec: FlightPeaksLoad, values: Values, law: Law, part: CrackedPart) -> Loading:
    table = values.once("table", lambda: _table(spec, values))
    scale = values["scale"] * values.study.units.size("stress")
    load_range = scale * table[_MEDIAN] if spec.range is None else values["range"] * values["scale"]
    cycle = load_range, load_range / (1 - values["ratio"])
    growing = Piece(constant, cycle, children=[law.piece])
    endurance = np.maximum(-special.log_ndtr(values.scores("peaks", 1)[:, 0]), 1e-300)
    piece = Piece(flight_peaks, [scale, float(spec.range is not None)], table, [growing])
    return Loading(piece, cycle, endurance=endurance)
