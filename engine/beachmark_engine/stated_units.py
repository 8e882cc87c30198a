"""The units that a file states for its columns, as far as they are ones that a request also names."""

import math
import re
import unicodedata
from typing import get_args

from beachmark.schemas.units import UNIT_SIZES, Dimension, LengthUnit, StressUnit, Units

_SPELLINGS = {"n/mm2": "mpa", "n/m2": "pa", "inch": "in", "inches": "in", "micron": "um"}
_SIZES = {unit.lower(): size for unit, size in UNIT_SIZES.items()}
_ROOT = re.compile(r"(\w*?(?:pa|si))[*·.-]?(?:(?:sqrt|√)\(?([a-z]+)\)?|([a-z]+)\(?(?:0\.5|1[/⁄]2)\)?)")
_TIME_UNITS = {"ms": "ms|msec|milliseconds?", "s": "s|secs?|seconds?", "min": "mins?|minutes?", "h": "h|hrs?|hours?"}


def _plain(unit: str) -> str:
    unit = re.sub(r"[\s^]", "", unicodedata.normalize("NFKC", unit).lower()).replace("μ", "u")
    if root := _ROOT.fullmatch(unit):
        return f"{root[1]}*sqrt({root[2] or root[3]})"
    return re.sub(r"/cyc\w*$", "/cycle", _SPELLINGS.get(unit, unit))


def _dimension(unit: str) -> Dimension | None:
    if unit in (name.lower() for name in get_args(StressUnit)):
        return "stress"
    if unit in get_args(LengthUnit):
        return "length"
    return None if unit not in _SIZES else "sif" if "sqrt" in unit else "rate" if "/" in unit else None


def clashing_dimension(stated: str, units: Units) -> Dimension | None:
    """That of the stated unit, if the request measures it in another."""
    unit = _plain(stated)
    dimension = _dimension(unit)
    return dimension if dimension and not math.isclose(_SIZES[unit], units.size(dimension)) else None


def time_unit(stated: str) -> str | None:
    return next((unit for unit, spellings in _TIME_UNITS.items() if re.fullmatch(spellings, _plain(stated))), None)
