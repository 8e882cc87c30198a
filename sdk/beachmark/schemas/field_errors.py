"""Turns pydantic's errors into ones that point into the request as it was sent and say how to mend it."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from beachmark.schemas.jobs import FieldError

_DISCRIMINATORS = ("kind", "type", "dist", "law", "name", "outcome", "model", "action")
_UNITS_EXAMPLE = '{"length": "mm", "stress": "MPa", "sif": "MPa*sqrt(m)", "rate": "m/cycle"}'


def field_error(steps: Sequence[str | int], code: str, detail: str) -> FieldError:
    pointer = "".join("/" + str(step).replace("~", "~0").replace("/", "~1") for step in steps)
    return FieldError(pointer=pointer, field=".".join(map(str, steps)), code=code, detail=detail)


def field_errors(
    errors: Iterable[Mapping[str, Any]], request: object, place: Sequence[str | int] = ()
) -> list[FieldError]:
    """`place` is where the request lies in a larger document."""
    found: dict[str, FieldError] = {}
    for error in errors:
        steps, value = _follow(error["loc"], request)
        if error["type"].startswith("union_tag") and isinstance(value, dict):
            steps += [name for name in _DISCRIMINATORS if f"'{name}'" in error["msg"]][:1]
        described = field_error([*place, *steps], error["type"], _advice(error, steps, value))
        found.setdefault(described.pointer, described)
    return list(found.values())


def _follow(location: Sequence[str | int], node: Any) -> tuple[list[str | int], Any]:
    """The steps that are fields of the request; pydantic also lists the branch that it took at each union."""
    steps: list[str | int] = []
    branch_taken = False
    for step in location:
        is_branch = isinstance(node, dict) and any(node.get(name) == step for name in _DISCRIMINATORS)
        if is_branch and not branch_taken:
            branch_taken = True
        elif isinstance(node, list) and isinstance(step, int):
            steps.append(step)
            node, branch_taken = node[step] if step < len(node) else None, False
        elif not str(step).startswith(("<", "[")) and (isinstance(node, dict) or (node is None and steps)):
            steps.append(step)
            node, branch_taken = None if node is None else node.get(step), False
    return steps, node


def _advice(error: Mapping[str, Any], steps: list[str | int], value: object) -> str:
    code, message = error["type"], str(error["msg"])
    message += "" if message.endswith((".", "?")) else "."
    if code == "missing":
        units = f" Units have no default; for example {_UNITS_EXAMPLE}." if "units" in steps[-2:] else " Add it."
        return "This field is required." + units
    if code == "union_tag_not_found":
        return "This field is required: it says which variant the object is. Add it."
    if code in ("float_type", "int_type") and isinstance(value, str):
        return f"{value[:40]!r} is text. Write a number, without quotes and with a point for decimals, such as 1.5."
    if code == "model_attributes_type" and isinstance(value, int | float) and steps[-1:] in (["range"], ["peak"]):
        return 'This takes a distribution, such as {"dist": "lognormal", "mean": 100, "std": 10}, and not one number.'
    if isinstance(value, float) and not math.isfinite(value):
        return f"{value} is not a number that can be used. Give a finite one."
    return message
