"""Power laws."""

from beachmark.schemas.growth.paris import Paris, Walker
from beachmark_engine.fracture import frame as f
from beachmark_engine.fracture.laws import laws, log_coefficient
from beachmark_engine.fracture.pieces import Law
from beachmark_engine.native.plugins import Children, Numbers, Piece, Plugin, Rows
from beachmark_engine.native.vector_math import exp, larger, log, power
from beachmark_engine.values import Values


@Plugin
def paris(lanes: int, parameters: Rows, table: Numbers, frame: Rows, children: Children) -> None:
    for lane in range(lanes):
        delta_k, threshold = frame[f.DELTA_K, lane], parameters[2, lane]
        rate = exp(parameters[0, lane] + parameters[1, lane] * log(delta_k))
        frame[f.RATE, lane] = rate if (delta_k > threshold) & (frame[f.K_MAX, lane] > 0) else 0.0
        frame[f.THRESHOLD, lane] = threshold


@Plugin
def walker(lanes: int, parameters: Rows, table: Numbers, frame: Rows, children: Children) -> None:
    """Walker 1970, for negative R as well."""
    for lane in range(lanes):
        delta_k, k_max = frame[f.DELTA_K, lane], frame[f.K_MAX, lane]
        mean_stress_effect = power(larger(delta_k, 1e-30) / larger(k_max, 1e-30), 1 - parameters[3, lane])
        threshold = parameters[2, lane] * mean_stress_effect
        rate = exp(parameters[0, lane] + parameters[1, lane] * log(delta_k / mean_stress_effect))
        frame[f.RATE, lane] = rate if (delta_k > threshold) & (k_max > 0) else 0.0
        frame[f.THRESHOLD, lane] = threshold


@laws.builds(Paris)
def _paris(spec: Paris, values: Values) -> Law:
    m = values["m"]
    return Law(Piece(paris, [log_coefficient(values, values["c"], m), m, values["threshold"]]), m)


@laws.builds(Walker)
def _walker(spec: Walker, values: Values) -> Law:
    m = values["m"]
    return Law(Piece(walker, [log_coefficient(values, values["c"], m), m, values["threshold"], values["gamma"]]), m)
