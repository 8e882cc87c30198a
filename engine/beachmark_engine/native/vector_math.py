"""Elementary functions as polynomials. LLVM vectorises these across lanes, which it cannot do with libm's."""

import math
from collections.abc import Callable
from typing import Any, cast

from numba import types
from numba.extending import intrinsic

from beachmark_engine.native.compiler import inline


def _reinterpreter(source: Any, target: Any) -> Any:
    def typed(_: Any, value: Any) -> Any:
        return target(source), lambda context, builder, _, values: builder.bitcast(
            values[0], context.get_value_type(target)
        )

    return intrinsic(typed)


_bits = cast(Callable[[float], int], _reinterpreter(types.float64, types.int64))
_from_bits = cast(Callable[[int], float], _reinterpreter(types.int64, types.float64))

_LN2 = math.log(2)
_ROUNDER = 1.5 * 2.0**52  # adding it leaves the nearest integer in the low bits
_ROUNDER_BITS = 0x4338000000000000
_HALF_ROOT_BITS = 0x3FE6A09E667F3BCD  # √½


@inline
def larger(first: float, second: float) -> float:
    return first if first > second else second


@inline
def smaller(first: float, second: float) -> float:
    return first if first < second else second


@inline
def clip(value: float, lower: float, upper: float) -> float:
    """NaN stays NaN."""
    return smaller(upper, larger(lower, value))


@inline
def exp(x: float) -> float:
    """To 1e-12; arguments beyond ±700 are taken as ±700."""
    x = clip(x, -700.0, 700.0)
    shifted = x * (1 / _LN2) + _ROUNDER
    r = x - (shifted - _ROUNDER) * _LN2
    r2 = r * r
    even = 1 + r2 * (1 / 2 + r2 * (1 / 24 + r2 * (1 / 720 + r2 * (1 / 40320 + r2 * (1 / 3628800)))))
    odd = 1 + r2 * (1 / 6 + r2 * (1 / 120 + r2 * (1 / 5040 + r2 * (1 / 362880))))
    return (even + r * odd) * _from_bits((_bits(shifted) + 1023) << 52)


@inline
def log(x: float) -> float:
    """To 1e-12; arguments outside 1e±300 are taken as that."""
    bits = _bits(clip(x, 1e-300, 1e300))
    exponent = (bits - _HALF_ROOT_BITS) >> 52
    mantissa = _from_bits(bits - (exponent << 52))
    s = (mantissa - 1) / (mantissa + 1)
    s2 = s * s
    series = 2 + s2 * (2 / 3 + s2 * (2 / 5 + s2 * (2 / 7 + s2 * (2 / 9 + s2 * (2 / 11 + s2 * (2 / 13))))))
    return (_from_bits(exponent + _ROUNDER_BITS) - _ROUNDER) * _LN2 + s * series + 0.0 * clip(x, 0.0, 1.0)


@inline
def power(base: float, exponent: float) -> float:
    return exp(exponent * log(base))


@inline
def cos(x: float) -> float:
    """For |x| ≤ π/2, to 1e-12."""
    x2 = x * x
    tail = 1 / 40320 - x2 * (1 / 3628800 - x2 * (1 / 479001600 - x2 * (1 / 87178291200 - x2 * (1 / 20922789888000))))
    return 1 - x2 * (1 / 2 - x2 * (1 / 24 - x2 * (1 / 720 - x2 * tail)))


@inline
def normal_tail(score: float) -> float:
    """Φ(−u), to a relative 1.2e-7 everywhere (the Chebyshev fit of erfc in Numerical Recipes, 2nd edition, 6.2)."""
    z = smaller(abs(score), 50.0) * math.sqrt(0.5)
    t = 1 / (1 + 0.5 * z)
    high = 0.27886807 + t * (-1.13520398 + t * (1.48851587 + t * (-0.82215223 + t * 0.17087277)))
    fit = -1.26551223 + t * (1.00002368 + t * (0.37409196 + t * (0.09678418 + t * (-0.18628806 + t * high))))
    tail = 0.5 * t * exp(fit - z * z)
    return tail if score >= 0 else 1 - tail
