"""Retardation after an overload. Both models need only how far the plastic zone still reaches ahead of the tip."""

import math

import numpy as np

from beachmark.schemas.loads.retardation import Retardation, Wheeler
from beachmark_engine.loading.sequences import record as r
from beachmark_engine.native.compiler import inline
from beachmark_engine.native.vector_math import larger, power
from beachmark_engine.values import Value, Values

NONE, WHEELER, WILLENBORG = range(3)


@inline
def wheeler_factor(own_zone: float, zone_ahead: float, exponent: float) -> float:
    """Of the rate (Wheeler 1972, as in Shantz equations 28 to 30)."""
    return power(own_zone / larger(zone_ahead, 1e-300), exponent)


@inline
def willenborg_reduction(k_max: float, k_required: float, shutoff_ratio: float, threshold: float) -> float:
    """Of both Kmax and Kmin: φ·(Kreq − Kmax), with φ = (1 − threshold/Kmax)/(shut-off ratio − 1).

    Kreq is the K whose zone would just reach as far as the overload's. This is Gallagher's generalisation of
    Willenborg, Engle and Wood 1971, as Easigrow has it. Neither model knows of underloads or delayed retardation.
    """
    return larger(1 - threshold / larger(k_max, 1e-30), 0.0) / (shutoff_ratio - 1) * larger(k_required - k_max, 0.0)


@inline
def required_k(zone_ahead: float, zone_per_k2: float) -> float:
    return math.sqrt(zone_ahead / zone_per_k2)


def retardation_inputs(spec: Retardation | None, values: Values) -> tuple[int, dict[int, Value]]:
    """The model, and its entries of a record. `values` is at `load.retardation`."""
    if spec is None:
        return NONE, {}
    entries = {r.ZONE_PER_K2: values["zone_factor"] / np.square(values.root["material.yield_strength"])}
    if isinstance(spec, Wheeler):
        return WHEELER, {**entries, r.SHAPE: values["exponent"]}
    threshold = values.root.get("growth.threshold", 0.0) if spec.threshold is None else values["threshold"]
    return WILLENBORG, {**entries, r.SHAPE: values["shutoff_ratio"], r.LEAST_K: threshold}
