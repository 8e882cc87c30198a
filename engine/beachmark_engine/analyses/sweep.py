"""Kind `sweep`. Each part runs some of the points, and all of them with the same seed."""

import csv
import io
import json
import logging
from collections import defaultdict
from typing import Any

from beachmark.schemas.base import walk
from beachmark.schemas.distributions import DistributionSpec
from beachmark.schemas.kinds.sweep import PointError, SweepPoint, SweepRequest, SweepResult, SweptAxis
from beachmark.schemas.request import Result, ResultWarning
from beachmark.schemas.studies import InvalidChange
from beachmark_engine.context import Context
from beachmark_engine.errors import Cancelled, InputError, OutOfTime
from beachmark_engine.studies.inner import inner_field, run_inner

log = logging.getLogger("beachmark.engine")
_MOST_PARTS = 100
_HEADLINES = ("value", "p_f", "probability", "cycles_to_failure", "largest_range")
_NESTED_HEADLINES = ("expected_failures.value", "p_any_failure.value", "plate.path.cycles", "front.cycles")
_QUALIFIERS = ("ci95", "converged", "p_f_is_upper_bound", "status")
"""They say how far a figure can be trusted, so they come with any outputs."""


def split(request: SweepRequest, context: Context) -> list[list[int]]:
    """Neighbours go to different parts, since they cost about the same."""
    points = len(request.positions())
    return [list(range(first, points, _MOST_PARTS)) for first in range(min(points, _MOST_PARTS))]


def run_part(request: SweepRequest, part: list[int], context: Context) -> list[dict[str, Any]]:
    positions = request.positions()
    return [
        _run_point(request, number, positions[number], context.stage(done / len(part), (done + 1) / len(part)))
        for done, number in enumerate(part)
    ]


def merge(request: SweepRequest, outputs: list[list[dict[str, Any]]], context: Context) -> SweepResult:
    runs = sorted((run for part in outputs for run in part), key=lambda run: run["number"])
    points = [SweepPoint.model_validate(run["point"]) for run in runs]
    answered = [run for run, point in zip(runs, points, strict=True) if not point.error]
    if not answered:
        _refuse(points[0])
    _warn_of_replaced_distributions(request, context)
    result = SweepResult(
        seed=_shared([run["seed"] for run in answered if run["seed"] is not None]),
        warnings=_gathered_warnings(points),
        request_kind=request.request.kind,
        units=_shared([run["units"] for run in answered]),
        combine=request.combine,
        axes=[
            SweptAxis(name=axis.title, path=axis.path, values=[axis.label(index) for index in range(axis.size)])
            for axis in request.axes
        ],
        outputs=list(dict.fromkeys(name for point in points for name in point.outputs)),
        points=points,
        failed=len(points) - len(answered),
    )
    context.attach("sweep.csv", "text/csv", _csv(result.rows()))
    return result


def _run_point(request: SweepRequest, number: int, position: tuple[int, ...], context: Context) -> dict[str, Any]:
    inputs = {axis.title: axis.label(index) for axis, index in zip(request.axes, position, strict=True)}
    try:
        seed = context.seed if request.seed is None else request.seed
        result, files = run_inner(request.request_at(position), seed, context)
        data = json.loads(json.dumps(result.model_dump(), allow_nan=False, default=str))
    except Cancelled:
        raise
    except Exception as error:
        return {"number": number, "point": {"inputs": inputs, "error": _described(error).model_dump()}}
    outputs, missing = _outputs(request.outputs or _figures(result), data)
    point = {"inputs": inputs, "outputs": outputs, "warnings": data["warnings"] + missing}
    if request.keep_results:
        point["result"] = data
        context.artifacts.update({f"point-{number + 1}-{name}": file for name, file in files.items()})
    return {"number": number, "point": point, "seed": result.seed, "units": data.get("units")}


def _described(error: Exception) -> PointError:
    if isinstance(error, InvalidChange | InputError):
        return PointError(code="invalid_request", message=error.message, field=error.field or None)
    if isinstance(error, OutOfTime):
        return PointError(code="deadline_exceeded", message="The deadline passed before this point had an answer.")
    log.error("A point of a sweep raised an error", exc_info=error)
    message = f"The analysis stopped on a fault of its own ({type(error).__name__}). The worker's log has the details."
    return PointError(code="internal_error", message=message)


def _figures(result: Result) -> list[str]:
    """The top-level numbers and flags, the headline first."""
    names = [name for name, value in result if name != "seed" and isinstance(value, int | float)]
    nested = [path for path in _NESTED_HEADLINES if getattr(result, path.partition(".")[0], None)]
    return [name for name in _HEADLINES if name in type(result).model_fields] + nested + names


def _outputs(paths: list[str], data: dict[str, Any]) -> tuple[dict[str, Any], list[dict[str, Any]]]:
    """With a warning for each path that leads nowhere. One that leads through a null is null."""
    if not paths:
        return {}, [{"code": "output_missing", "message": "This kind has no main figure. Name some in `outputs`."}]
    outputs, warnings = {}, []
    for path in [paths[0], *(name for name in _QUALIFIERS if name in data), *paths[1:]]:
        node: Any = data
        try:
            for step in path.split("."):
                node = node if node is None else node[int(step) if isinstance(node, list) else step]
        except (LookupError, TypeError, ValueError):
            node = None
            warnings.append({"code": "output_missing", "message": f"The result has no `{path}`."})
        outputs[path] = node
    return outputs, warnings


def _shared(values: list[Any]) -> Any:
    return values[0] if values and all(value == values[0] for value in values) else None


def _place(point: SweepPoint) -> str:
    values = (value if isinstance(value, str) else f"{value:g}" for value in point.inputs.values())
    return ", ".join(f"{name} = {value}" for name, value in zip(point.inputs, values, strict=True))


def _refuse(first: SweepPoint) -> None:
    assert first.error
    if first.error.code == "deadline_exceeded":
        raise OutOfTime
    message = f"No point has an answer. At {_place(first)}: {first.error.message}"
    if first.error.code == "internal_error":
        raise RuntimeError(message)
    raise InputError(inner_field(first.error.field), message)


def _gathered_warnings(points: list[SweepPoint]) -> list[ResultWarning]:
    """One for each code and field, so that whoever reads only the sweep's warnings misses none."""
    groups: dict[tuple[str, str | None], dict[int, str]] = defaultdict(dict)
    for number, point in enumerate(points):
        if point.error:
            groups["points_failed", point.error.field][number] = point.error.message
        for warning in point.warnings:
            groups[warning.code, warning.field].setdefault(number, warning.message)
    warnings = []
    for (code, field), found in groups.items():
        message = f"At {len(found)} of {len(points)} points, first at {_place(points[min(found)])}: {found[min(found)]}"
        warnings.append(ResultWarning(code=code, message=message, field=field and inner_field(field)))
    return warnings


def _warn_of_replaced_distributions(request: SweepRequest, context: Context) -> None:
    random = {path for path, node in walk(request.request) if isinstance(node, DistributionSpec)}
    for index, axis in enumerate(request.axes):
        if axis.path in random and all(isinstance(value, int | float) for value in axis.values or ()):
            message = (
                f"Numbers replace the distribution of `{axis.path}`. To keep its scatter, sweep a parameter of it."
            )
            context.warn("distribution_replaced", message, f"axes.{index}.path")


def _csv(rows: list[dict[str, Any]]) -> bytes:
    for row in rows if "ci95" in rows[0] else ():
        row["ci95_lower"], row["ci95_upper"] = row.pop("ci95") or (None, None)
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(rows[0])
    writer.writerows(
        [json.dumps(cell) if isinstance(cell, dict | list | bool) else cell for cell in row.values()] for row in rows
    )
    return text.getvalue().encode()
