"""Power laws."""

import numpy as np

from beachmark.schemas.growth.paris import Forman, Paris, ParisRatio, ParisThreshold, TwoStageParis, Walker
from beachmark_engine.fracture import frame as f
from beachmark_engine.fracture.laws import laws, log_coefficient
from beachmark_engine.fracture.pieces import Law
from beachmark_engine.native.compiler import inline
from beachmark_engine.native.plugins import Children, Numbers, Piece, Plugin, Rows
from beachmark_engine.native.vector_math import exp, larger, log, power
from beachmark_engine.values import Value, Values


@inline
def load_ratio(frame: Rows, lane: int) -> float:
    """R = Kmin/Kmax at the tip."""
    return 1 - frame[f.DELTA_K, lane] / larger(frame[f.K_MAX, lane], 1e-30)


@inline
def write_rate(frame: Rows, lane: int, log_rate: float, threshold: float) -> None:
    rate, grows = exp(log_rate), (frame[f.DELTA_K, lane] > threshold) & (frame[f.K_MAX, lane] > 0)
    frame[f.RATE, lane], frame[f.THRESHOLD, lane] = rate if grows else 0.0, threshold


@Plugin
def paris(lanes: int, parameters: Rows, table: Numbers, frame: Rows, children: Children) -> None:
    for lane in range(lanes):
        log_rate = parameters[0, lane] + parameters[1, lane] * log(frame[f.DELTA_K, lane])
        write_rate(frame, lane, log_rate, parameters[2, lane])


@Plugin
def walker(lanes: int, parameters: Rows, table: Numbers, frame: Rows, children: Children) -> None:
    """Al Tamimi 2.28, applied to negative R as well."""
    for lane in range(lanes):
        delta_k, k_max = frame[f.DELTA_K, lane], frame[f.K_MAX, lane]
        mean_stress_effect = power(larger(delta_k, 1e-30) / larger(k_max, 1e-30), 1 - parameters[3, lane])
        log_rate = parameters[0, lane] + parameters[1, lane] * log(delta_k / mean_stress_effect)
        write_rate(frame, lane, log_rate, parameters[2, lane] * mean_stress_effect)


@Plugin
def forman(lanes: int, parameters: Rows, table: Numbers, frame: Rows, children: Children) -> None:
    """The denominator (1 − R)·Kmat − ΔK is ΔK·(Kmat/Kmax − 1). It holds while Kmax is below the toughness."""
    for lane in range(lanes):
        reserve = larger(parameters[3, lane] / larger(frame[f.K_MAX, lane], 1e-30) - 1, 1e-12)
        log_rate = parameters[0, lane] + parameters[1, lane] * log(frame[f.DELTA_K, lane]) - log(reserve)
        write_rate(frame, lane, log_rate, parameters[2, lane])


@Plugin
def paris_threshold(lanes: int, parameters: Rows, table: Numbers, frame: Rows, children: Children) -> None:
    """Shantz 9, with Backlund's threshold (Shantz 6), which was fitted for R ≥ 0. It rises no further below R = −2."""
    for lane in range(lanes):
        delta_k, ratio = frame[f.DELTA_K, lane], larger(load_ratio(frame, lane), -2.0)
        threshold = parameters[2, lane] * power(1 - parameters[4, lane] * ratio, parameters[5, lane])
        slowing = parameters[3, lane] * log(1 - threshold / larger(delta_k, 1e-300))
        write_rate(frame, lane, parameters[0, lane] + parameters[1, lane] * log(delta_k) + slowing, threshold)


@Plugin
def paris_ratio(lanes: int, parameters: Rows, table: Numbers, frame: Rows, children: Children) -> None:
    """Al Tamimi's table 5.1, fitted for R from 0.05 to 0.2."""
    for lane in range(lanes):
        correction = parameters[3, lane] * log(larger(load_ratio(frame, lane), table[1]) / table[0])
        log_rate = parameters[0, lane] + parameters[1, lane] * log(frame[f.DELTA_K, lane]) + correction
        write_rate(frame, lane, log_rate, parameters[2, lane])


@Plugin
def two_stage(lanes: int, parameters: Rows, table: Numbers, frame: Rows, children: Children) -> None:
    for lane in range(lanes):
        log_range = log(frame[f.DELTA_K, lane])
        first = parameters[0, lane] + parameters[1, lane] * log_range
        second = parameters[3, lane] + parameters[4, lane] * log_range
        before_crossing = (parameters[1, lane] - parameters[4, lane]) * (first - second) < 0
        write_rate(frame, lane, first if before_crossing else second, parameters[2, lane])


def _line(values: Values, coefficient: str = "c", exponent: str = "m") -> list[Value]:
    """The parameters that every plug-in here starts with."""
    return [log_coefficient(values, values[coefficient], values[exponent]), values[exponent], values["threshold"]]


@laws.builds(Paris)
def _paris(spec: Paris, values: Values) -> Law:
    return Law(Piece(paris, _line(values)), values["m"])


@laws.builds(Walker)
def _walker(spec: Walker, values: Values) -> Law:
    return Law(Piece(walker, [*_line(values), values["gamma"]]), values["m"])


@laws.builds(Forman)
def _forman(spec: Forman, values: Values) -> Law:
    slope, toughness = values["m"] - 1, values.root["material.toughness"]
    parameters = [log_coefficient(values, values["c"], slope), slope, values["threshold"], toughness]
    return Law(Piece(forman, parameters), values["m"])


@laws.builds(ParisThreshold)
def _paris_threshold(spec: ParisThreshold, values: Values) -> Law:
    return Law(Piece(paris_threshold, [*_line(values), values["p"], values["c_th"], values["d_th"]]), values["m"])


@laws.builds(ParisRatio)
def _paris_ratio(spec: ParisRatio, values: Values) -> Law:
    ratios = np.array([spec.reference_ratio, spec.least_ratio])
    return Law(Piece(paris_ratio, [*_line(values), values["ratio_exponent"]], ratios), values["m"])


@laws.builds(TwoStageParis)
def _two_stage(spec: TwoStageParis, values: Values) -> Law:
    parameters = [*_line(values, "c1", "m1"), *_line(values, "c2", "m2")[:2]]
    return Law(Piece(two_stage, parameters), np.maximum(values["m1"], values["m2"]))
