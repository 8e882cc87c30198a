"""A request as rows of path, value and unit."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from pydantic import BaseModel

from beachmark.schemas.base import join, walk
from beachmark.schemas.datasets import Dataset
from beachmark.schemas.loads.base import LoadSpec
from beachmark.schemas.quantities import scalars
from beachmark.schemas.studies import Study
from beachmark.schemas.units import Units
from beachmark_service.reports.wording import cell, unit

_MOST_ROWS = 250
_MOST_ITEMS = 30
_EVERY_DIGIT = 12
_ELSEWHERE = ("kind", "labels")


@dataclass(frozen=True)
class Input:
    path: str
    value: str
    unit: str = ""


def units_by_path(request: BaseModel | None) -> dict[str, str]:
    """Of the physical scalars, and of the loads that are drawn anew in each cycle."""
    if isinstance(request, Study):
        return {f"request.{path}": name for path, name in units_by_path(request.request).items()}
    units = getattr(request, "units", None)
    if request is None or not isinstance(units, Units):
        return {}
    known = {path: unit(getattr(units, kind.dimension)) for path, _, kind in scalars(request) if kind.dimension}
    for path, node in walk(request):
        if isinstance(node, LoadSpec):
            known |= {join(path, name): units.stress for name in ("range", "peak") if hasattr(node, name)}
            known[join(path, "correlation_length")] = "cycles"
    return known


def unit_at(request: BaseModel, path: str) -> str | None:
    """Of a physical scalar, or of a parameter of its distribution that has its dimension."""
    known, (parent, _, name) = units_by_path(request), path.rpartition(".")
    return known.get(path) or (known.get(parent) if name in ("mean", "std", "loc", "scale", "lower", "upper") else None)


def as_sent(sent: dict[str, Any], request: BaseModel | None, datasets: Mapping[str, Dataset]) -> list[Input]:
    units, leaves = units_by_path(request), [leaf for leaf in _leaves(sent) if leaf[0] not in _ELSEWHERE]
    rows = []
    for path, value in leaves[:_MOST_ROWS]:
        symbol = units.get(path, "")
        suffix = f"({symbol})" if symbol and isinstance(value, dict) else symbol
        rows.append(Input(path, _text(path, value, datasets), suffix))
    return rows + [Input("…", f"and {len(leaves) - _MOST_ROWS:,} more")] * (len(leaves) > _MOST_ROWS)


def filled_in(sent: dict[str, Any], request: BaseModel | None) -> list[Input]:
    """What defaults and presets add."""
    units = units_by_path(request)
    added = [(path, value) for path, value in _added(sent, request) if path not in _ELSEWHERE]
    return [Input(path, cell(value, 6), units.get(path, "")) for path, value in added[:_MOST_ROWS]]


def _added(sent: object, node: object, path: str = "") -> Iterator[tuple[str, object]]:
    if not isinstance(node, BaseModel) or hasattr(node, "dist"):
        return
    given = sent if isinstance(sent, dict) else {}
    for name, value in node:
        if isinstance(value, BaseModel):
            yield from _added(given.get(name), value, join(path, name))
        elif name not in given and value is not None and value not in ([], {}):
            yield join(path, name), value


def _leaves(node: object, path: str = "") -> Iterator[tuple[str, object]]:
    """A distribution stays on one line, and so does a flat item of a list."""
    if isinstance(node, dict) and node and "dist" not in node and path.rpartition(".")[2] not in ("units", "labels"):
        for name, child in node.items():
            yield from _leaves(child, join(path, name))
    elif isinstance(node, list) and any(isinstance(item, dict) for item in node):
        for index, item in enumerate(node[:_MOST_ITEMS]):
            is_flat = isinstance(item, dict) and not any(isinstance(value, dict | list) for value in item.values())
            yield from [(f"{path}.{index}", item)] if is_flat else _leaves(item, f"{path}.{index}")
        if len(node) > _MOST_ITEMS:
            yield path, f"… ({len(node):,} in all)"
    else:
        yield path, node


def _text(path: str, value: object, datasets: Mapping[str, Dataset]) -> str:
    name = path.rpartition(".")[2]
    if name == "dataset" and (dataset := datasets.get(str(value))):
        return f"{dataset.filename or 'upload'}: {dataset.rows:,} rows, id {dataset.id}, SHA-256 {dataset.sha256}"
    if name == "seed":
        return str(value)
    if name == "units" and isinstance(value, dict):
        return cell({dimension: unit(str(symbol)) for dimension, symbol in value.items()})
    if isinstance(value, dict) and "dist" in value:
        return f"{value['dist']}: {cell({key: item for key, item in value.items() if key != 'dist'}, _EVERY_DIGIT)}"
    return cell(value, _EVERY_DIGIT)
