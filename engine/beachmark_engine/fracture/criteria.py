"""The residual strength of a cracked part: the peak load at which it breaks."""

import math

import numpy as np

from beachmark.schemas.part import CrackedPart
from beachmark_engine.fracture import frame as f
from beachmark_engine.native.compiler import inline
from beachmark_engine.native.plugins import Children, Numbers, Piece, Plugin, Rows
from beachmark_engine.native.vector_math import exp, larger, log, smaller
from beachmark_engine.values import Value, Values


@Plugin
def unbreakable(lanes: int, parameters: Rows, table: Numbers, frame: Rows, children: Children) -> None:
    for lane in range(lanes):
        frame[f.STRENGTH, lane], frame[f.MODE, lane] = math.inf, f.FRACTURE


@Plugin
def toughness(lanes: int, parameters: Rows, table: Numbers, frame: Rows, children: Children) -> None:
    """Kmax reaches the toughness at any tip."""
    for lane in range(lanes):
        frame[f.STRENGTH, lane], frame[f.MODE, lane] = math.inf, f.FRACTURE
    for tip in range(int(frame[f.TIPS, 0])):
        for lane in range(lanes):
            left = larger(parameters[0, lane] - frame[f.tip_row(tip, f.STATIC_K), lane], 1e-30)
            strength = left / larger(frame[f.tip_row(tip, f.UNIT_K), lane], 1e-200)
            frame[f.STRENGTH, lane] = smaller(frame[f.STRENGTH, lane], strength)


@inline
def _elastic_newton(ligament: float, slope: float, offset: float, mu: float) -> float:
    square = ligament * ligament
    decay, root = 0.7 * exp(-mu * square**3), 1 / math.sqrt(1 + 0.5 * square)
    curve = root * (0.3 + decay)
    derivative = -0.5 * ligament * root * root * curve - 6 * mu * ligament * square * square * root * decay
    return ligament - (slope * ligament + offset - curve) / (slope - derivative)


@inline
def _plastic_newton(log_ligament: float, slope: float, offset: float, at_yield: float, exponent: float) -> float:
    applied = slope * exp(log_ligament)
    residual = log((applied + offset) / at_yield) - exponent * log_ligament
    return smaller(log_ligament - residual / (applied / (applied + offset) - exponent), 5.0)


@Plugin
def assessment_diagram(lanes: int, parameters: Rows, table: Numbers, frame: Rows, children: Children) -> None:
    """Where the load line Kr = slope·Lr + offset meets SINTAP's curve for continuous yielding (Altamura 2.6).

    f(Lr) = (1 + Lr²/2)^−½·(0.3 + 0.7·exp(−μ·Lr⁶)) up to 1, then f(1)·Lr^((N − 1)/2N) up to the cut-off.
    """
    for lane in range(lanes):
        collapse = parameters[5, lane] * parameters[1, lane] / frame[f.REFERENCE_STRESS, lane]
        frame[f.STRENGTH, lane], frame[f.MODE, lane] = collapse, f.COLLAPSE
    for tip in range(int(frame[f.TIPS, 0])):
        for lane in range(lanes):
            mu, at_yield, exponent = parameters[2, lane], parameters[3, lane], parameters[4, lane]
            yield_load = parameters[1, lane] / frame[f.REFERENCE_STRESS, lane]
            slope = larger(frame[f.tip_row(tip, f.UNIT_K), lane] * yield_load / parameters[0, lane], 1e-30)
            offset = smaller(frame[f.tip_row(tip, f.STATIC_K), lane] / parameters[0, lane], 1 - 1e-15)
            elastic = smaller((1 - offset) / slope, 1.0)
            elastic = _elastic_newton(_elastic_newton(elastic, slope, offset, mu), slope, offset, mu)
            elastic = _elastic_newton(_elastic_newton(elastic, slope, offset, mu), slope, offset, mu)
            # A compressive residual stress earns no credit beyond yield, where it has relaxed.
            tensile = larger(offset, 0.0)
            plastic = _plastic_newton(0.0, slope, tensile, at_yield, exponent)
            plastic = _plastic_newton(plastic, slope, tensile, at_yield, exponent)
            plastic = _plastic_newton(plastic, slope, tensile, at_yield, exponent)
            strength = yield_load * (elastic if slope + offset >= at_yield else exp(larger(plastic, 0.0)))
            known, mode = frame[f.STRENGTH, lane], frame[f.MODE, lane]
            frame[f.STRENGTH, lane] = smaller(known, strength)
            frame[f.MODE, lane] = float(f.FRACTURE) if strength < known else mode


def diagram_constants(material: Values) -> tuple[Value, Value, Value, Value]:
    """μ, f(1), the exponent beyond yield, and the cut-off."""
    yield_strength = material["yield_strength"]
    hardening = np.maximum(material["tensile_strength"] / yield_strength, 1 + 1e-9)
    mu = np.minimum(0.001 * material["elastic_modulus"] / yield_strength, 0.6)
    strain_exponent = 0.3 * (1 - 1 / hardening)
    at_yield = (0.3 + 0.7 * np.exp(-mu)) / math.sqrt(1.5)
    return mu, at_yield, (strain_exponent - 1) / (2 * strain_exponent), (1 + hardening) / 2


def assessment_line(material: Values) -> list[tuple[float, float]]:
    """Points (Lr, Kr) of the diagram of one material, which falls to 0 at the cut-off."""
    mu, at_yield, exponent, cut_off = (float(np.ravel(constant)[0]) for constant in diagram_constants(material))
    elastic, plastic = np.linspace(0, 1, 26), np.linspace(1, cut_off, 13)[1:]
    k_r = (0.3 + 0.7 * np.exp(-mu * elastic**6)) / np.sqrt(1 + elastic**2 / 2)
    return list(zip([*elastic, *plastic, cut_off], [*k_r, *(at_yield * plastic**exponent), 0.0], strict=True))


def assesses_fracture(part: CrackedPart) -> bool:
    return part.failure.fracture != "none" or part.growth.needs_toughness()


def build_criterion(part: CrackedPart, values: Values) -> Piece:
    material = values.at("material")
    if part.failure.fracture == "fad":
        return Piece(
            assessment_diagram, [material["toughness"], material["yield_strength"], *diagram_constants(material)]
        )
    return Piece(toughness, [material["toughness"]]) if assesses_fracture(part) else Piece(unbreakable)
