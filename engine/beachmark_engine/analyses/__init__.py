"""One module or package a job kind, named after it, with `analyse(request, context) -> result`.

A kind that spreads over workers has three functions in its place, joined by plain JSON data:
`split(request, context) -> parts`, `run_part(request, part, context) -> output` and
`merge(request, outputs, context) -> result`. Warnings of a part travel in its output.
"""

import importlib
from dataclasses import replace
from types import ModuleType
from typing import Any, TypeVar

from beachmark import __version__
from beachmark.schemas.request import Request, Result
from beachmark.schemas.units import Units
from beachmark_engine.context import Context

ResultT = TypeVar("ResultT", bound=Result)


def _analysis(request: Request[Result]) -> ModuleType:
    return importlib.import_module(f"{__name__}.{request.kind}")


def run(request: Request[ResultT], context: Context | None = None) -> ResultT:
    """The whole analysis in this process."""
    context = context or Context()
    if not fans_out(request):
        result: ResultT = _analysis(request).analyse(request, _for(request, context))
        return _stamped(result, context)
    parts = split(request, context.stage(0, 0))
    stages = (context.stage(index / len(parts), (index + 1) / len(parts)) for index in range(len(parts)))
    outputs = [run_part(request, part, stage) for part, stage in zip(parts, stages, strict=True)]
    return merge(request, outputs, context.stage(1, 1))


def fans_out(request: Request[Result]) -> bool:
    return hasattr(_analysis(request), "split")


def split(request: Request[Result], context: Context) -> list[Any]:
    return list(_analysis(request).split(request, _for(request, context)))


def run_part(request: Request[Result], part: Any, context: Context) -> Any:
    return _analysis(request).run_part(request, part, _for(request, context))


def merge(request: Request[ResultT], outputs: list[Any], context: Context) -> ResultT:
    result: ResultT = _analysis(request).merge(request, outputs, _for(request, context))
    return _stamped(result, context)


def _for(request: Request[Result], context: Context) -> Context:
    units = getattr(request, "units", None)
    return replace(context, units=units if isinstance(units, Units) else None)


def _stamped(result: ResultT, context: Context) -> ResultT:
    warnings = [*result.warnings, *(warning for warning in context.warnings if warning not in result.warnings)]
    return result.model_copy(update={"version": __version__, "warnings": warnings})
