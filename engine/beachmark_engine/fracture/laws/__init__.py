"""Growth laws. Each module registers `builder(spec, values) -> Law`, with `values` at `growth`.

A law gives no growth where Kmax is not positive, and a finite rate everywhere.
"""

import math

import numpy as np

from beachmark_engine.fracture.pieces import Law
from beachmark_engine.registry import Registry
from beachmark_engine.values import Value, Values

laws = Registry[Law](__name__)


def log_coefficient(values: Values, coefficient: Value, exponent: Value) -> Value:
    """ln of a coefficient in `rate`/`sif`^exponent, in the engine's units and with the law's `factor`."""
    units = values.study.units
    logarithm: Value = np.log(coefficient * values["factor"])
    return logarithm + math.log(units.size("rate")) - exponent * math.log(units.size("sif"))
