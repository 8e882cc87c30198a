"""The Forman–Mettu law with Newman's crack opening function (Altamura 2.4; Newman 1984, fitted for R ≥ −2)."""

import math

import numpy as np

from beachmark.schemas.growth.nasgro import McClungClosure, Nasgro
from beachmark_engine.fracture import frame as f
from beachmark_engine.fracture.laws import laws, log_coefficient
from beachmark_engine.fracture.pieces import Law
from beachmark_engine.native.compiler import inline
from beachmark_engine.native.plugins import Children, Numbers, Piece, Plugin, Rows
from beachmark_engine.native.vector_math import clip, cos, exp, larger, log, power
from beachmark_engine.values import Value, Values

_LOG_C, _M, _P, _Q, _THRESHOLD, _C_TH, _TOUGHNESS, _CONSTRAINT, _FIXED_S, _S_BY_STRESS, _S_BY_K = range(11)


@inline
def opening(ratio: float, constraint: float, stress_level: float) -> tuple[float, float]:
    """f = Kop/Kmax, and A0, which is f at R = 0. Below R = −2, f stays at its value there."""
    a0 = 0.825 - 0.34 * constraint + 0.05 * constraint * constraint
    a0 *= power(cos(math.pi / 2 * stress_level), 1 / constraint)
    a1 = (0.415 - 0.071 * constraint) * stress_level
    a3 = 2 * a0 + a1 - 1
    polynomial = a0 + ratio * (a1 + ratio * (1 - a0 - a1 - a3 + ratio * a3))
    return (larger(ratio, polynomial) if ratio >= 0 else a0 + a1 * larger(ratio, -2.0)), a0


@Plugin
def nasgro(lanes: int, parameters: Rows, table: Numbers, frame: Rows, children: Children) -> None:
    for lane in range(lanes):
        delta_k, k_max = frame[f.DELTA_K, lane], frame[f.K_MAX, lane]
        span = clip(delta_k / larger(k_max, 1e-30), 1e-9, 1e9)
        level = parameters[_FIXED_S, lane] + parameters[_S_BY_STRESS, lane] * frame[f.PEAK_STRESS, lane]
        level += parameters[_S_BY_K, lane] * k_max / math.sqrt(math.pi * frame[f.DEPTH, lane])
        closed, at_zero = opening(1 - span, parameters[_CONSTRAINT, lane], clip(level, 0.0, 1.0))
        effective = (1 - closed) / span
        exponent = 1 + parameters[_C_TH, lane] * larger(1 - span, -2.0)
        frame[f.THRESHOLD, lane] = parameters[_THRESHOLD, lane] * power((1 - at_zero) / effective, exponent)
        frame[f.RATE, lane] = effective * delta_k
    if table[0]:
        for lane in range(lanes):
            reserve = larger(1 - frame[f.K_MAX, lane] / parameters[_TOUGHNESS, lane], 1e-12)
            frame[f.RATE, lane] = parameters[_M, lane] * log(frame[f.RATE, lane]) - parameters[_Q, lane] * log(reserve)
    else:
        for lane in range(lanes):
            frame[f.RATE, lane] = parameters[_M, lane] * log(frame[f.RATE, lane])
    for lane in range(lanes):
        excess = 1 - frame[f.THRESHOLD, lane] / larger(frame[f.DELTA_K, lane], 1e-300)
        rate = exp(parameters[_LOG_C, lane] + frame[f.RATE, lane] + parameters[_P, lane] * log(excess))
        frame[f.RATE, lane] = rate if (excess > 0) & (frame[f.DELTA_K, lane] > 0) & (frame[f.K_MAX, lane] > 0) else 0.0


@laws.builds(Nasgro)
def _nasgro(spec: Nasgro, values: Values) -> Law:
    m, closure = values["m"], values.at("closure")
    toughness = values.root["material.toughness"] if spec.needs_toughness() else math.inf
    over_flow = 1 / closure.get("flow_stress", math.inf)
    levels: list[Value] = [0.0, over_flow] if isinstance(spec.closure, McClungClosure) else [over_flow, 0.0]
    parameters = [
        *(log_coefficient(values, values["c"], m), m, values["p"], values["q"], values["threshold"], values["c_th"]),
        *(toughness, closure["constraint"], closure.get("max_stress_over_flow", 0.0), *levels),
    ]
    piece = Piece(nasgro, parameters, np.array([float(spec.needs_toughness())]))
    return Law(piece, m, steady_threshold=spec.closure.flow_stress is None)
