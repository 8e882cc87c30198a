"""Numbers, units and names as a report prints them."""

import math
import re
from collections.abc import Mapping, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Context

from pydantic import BaseModel

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_MOST_ITEMS = 60
_FIRST_ITEMS = 8
"""Of a list that is longer."""


def number(value: float, digits: int = 3) -> str:
    """To so many significant digits, with a power of ten where it is very large or small."""
    rounded = float(f"{value:.{digits}g}")
    if not math.isfinite(rounded) or not rounded or 1e-3 <= abs(rounded) < 1e6:
        return f"{rounded + 0.0:,.12g}".replace("-", "−")
    mantissa, exponent = f"{rounded:.{digits - 1}e}".split("e")
    factor = f"{float(mantissa):.12g}×".replace("-", "−")
    return f"{'' if factor == '1×' else factor}{power_of_ten(int(exponent))}"


def power_of_ten(exponent: int) -> str:
    return f"10{str(exponent).translate(_RAISED)}" if exponent else "1"


def at_most(value: float) -> str:
    """Rounded up, so that an upper bound stays one."""
    return number(float(Context(3, ROUND_CEILING).create_decimal(f"{value:.12g}")))


def count(value: float) -> str:
    """Of cycles or the like. Rounded down, so that no life and no date of inspection is put off."""
    if 100 <= value < 1e10:
        return f"{math.floor(float(f'{value:.12g}')):,}"
    return number(float(Context(4, ROUND_FLOOR).create_decimal(f"{value:.12g}")), 4)


def probability(value: float, is_upper_bound: bool = False) -> str:
    if is_upper_bound:
        return f"below {at_most(value)}"
    return f"1 − {number(1 - value, 2)}" if 0.999 < value < 1 else number(value)


def percent(share: float | None) -> str | None:
    return None if share is None else f"{number(100 * share)}%"


def interval(ends: Sequence[float | None] | None, digits: int = 3) -> str | None:
    if ends is None:
        return None
    return " to ".join("unbounded" if end is None else number(end, digits) for end in ends)


def plural(amount: int, noun: str) -> str:
    return f"{amount:,} {noun}{'' if amount == 1 else 's'}"


def unit(name: str) -> str:
    return re.sub(r"\bum\b", "µm", re.sub(r"\*sqrt\((\w+)\)", r"·√\1", name)).replace("^2", "²").replace("^3", "³")


def measure(value: float, name: str | None, digits: int = 3) -> str:
    return f"{number(value, digits)} {unit(name)}" if name and name != "none" else number(value, digits)


def with_unit(label: str, name: str | None) -> str:
    """For an axis or a column."""
    return f"{label} ({unit(name)})" if name and name != "none" else label


def words(name: str) -> str:
    """One of our own codes, such as `critical_size`."""
    return name.replace("_", " ")


def restated(statement: str) -> str:
    """A result's own sentence, with its powers of ten written like the report's."""
    return re.sub(r"(?<= )(\d(\.\d+)?e[-+]\d+|0\.000\d+)\b", lambda found: number(float(found[0]), 12), statement)


def span(cycles: float, cycles_per: Mapping[str, float]) -> str:
    """A time in cycles, and in the other units that are known."""
    others = ", ".join(f"{count(cycles / size)} {name}" for name, size in cycles_per.items())
    return f"{count(cycles)} cycles{f' ({others})' if others else ''}"


def cell(value: object, digits: int = 3) -> str:
    """Any value on one line."""
    match value:
        case None:
            return "–"
        case bool():
            return "yes" if value else "no"
        case int():
            return f"{value:,}".replace("-", "−")
        case float():
            return number(value, digits)
        case BaseModel():
            return cell(value.model_dump(mode="json", exclude_none=True), digits)
        case dict():
            return ", ".join(f"{name} {_nested(item, digits)}" for name, item in value.items() if item not in ([], {}))
        case list() | tuple():
            if len(value) > _MOST_ITEMS:
                return f"{cell(value[:_FIRST_ITEMS], digits)}; … ({len(value):,} in all)"
            return "; ".join(_nested(item, digits) for item in value)
    return str(value)


def _nested(value: object, digits: int) -> str:
    return f"({cell(value, digits)})" if isinstance(value, dict | list | tuple) else cell(value, digits)
