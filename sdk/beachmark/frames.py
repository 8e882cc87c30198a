"""The tables in a result, as rows and as data frames, and a data frame as an upload."""

import csv
import importlib
import io
import re
import warnings
from collections.abc import Iterable, Iterator
from typing import Any, Protocol

from pydantic import BaseModel

from beachmark.schemas.arrays import is_frame, without_arrays
from beachmark.schemas.base import join
from beachmark.schemas.datasets import ReadOptions
from beachmark.schemas.request import Result

Row = dict[str, Any]
_MAIN_TABLES = {
    "crack_path": ("plate.path.points", "front.next_front.columns"),
    "design": ("trials",),
    "distribution_fit": ("fits", "pod_fits"),
    "fleet": ("ranking",),
    "growth_fit": ("groups.0.fits",),
    "inspection_plan": ("schedule",),
    "load_analysis": ("cycles",),
    "sif_surrogate": ("leave_one_out.runs",),
    "sn_fit": ("tests",),
    "sweep": ("points",),
    "system": ("zones",),
}
"""For other kinds it is `curve`."""
_INTERVALS = ("ci95", "interval")
_DATE = re.compile(r"\d{4}-\d\d-\d\d(T|$)")


class Frame(Protocol):
    """A data frame, or a NumPy array with named fields."""

    @property
    def shape(self) -> tuple[int, ...]: ...


class DoubtfulResult(UserWarning):
    """A data frame does not show what is said beside the table that it was made from."""


def to_pandas(records: Iterable[BaseModel]) -> Any:
    """A data frame with a row for each record, such as those of `client.assets(job)` or `client.list()`."""
    return _frame([record.model_dump() for record in records])


def frame_of(result: Result, name: str | None) -> Any:
    data = result.model_dump()
    found = dict(tables(data))
    if rows := getattr(type(result), "rows", None):
        found["points"] = rows(result)
    name = name or main_table(result.kind, found)
    if name not in found:
        wanted = f"no table '{name}'" if name else "no main table"
        raise ValueError(f"This result has {wanted}. Its tables are: {', '.join(found) or 'none'}.")
    frame = _frame(found[name])
    frame.attrs = {key: data[key] for key in ("kind", "version", "seed", "units", "warnings") if key in data}
    if doubts := [*alerts(data), *omissions(data, name)]:
        warnings.warn(" ".join(doubts), DoubtfulResult, stacklevel=3)
    return frame


def main_table(kind: str, names: Iterable[str]) -> str | None:
    return next((name for name in _MAIN_TABLES.get(kind, ("curve",)) if name in names), None)


def tables(node: Any, path: str = "") -> Iterator[tuple[str, list[Row]]]:
    """By dotted path: lists of records, records by name, and lists of one length that stand side by side."""
    if isinstance(node, list) and node and all(isinstance(row, dict) for row in node):
        yield path, node
        for index, row in enumerate(node):
            yield from tables(row, join(path, str(index)))
    elif isinstance(node, dict) and node:
        columns = {name: cells for name, cells in node.items() if cells and _is_column(name, cells)}
        if path and len(set(map(len, columns.values()))) == 1:
            yield path, [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
        elif all(isinstance(row, dict) for row in node.values()):
            yield path, [{"name": name} | row for name, row in node.items()]
        for name, child in node.items():
            yield from tables(child, join(path, name))


def _is_column(name: str, cells: Any) -> bool:
    is_list = isinstance(cells, list) and not name.endswith(_INTERVALS)
    return is_list and not any(isinstance(cell, dict | list) for cell in cells)


def alerts(data: Row) -> list[str]:
    """What must be known before any figure of a result is read."""
    places = list(_unconverged(data, ""))
    found = []
    if "" in places:
        found.append("NOT CONVERGED: the figures are less certain than was asked for.")
    elif places:
        more = f" and {len(places) - 3} more" if len(places) > 3 else ""
        found.append(f"NOT CONVERGED in part: {', '.join(places[:3])}{more}.")
    if data["kind"] == "sweep" and data.get("failed"):
        found.append(f"{data['failed']} of the points FAILED.")
    if codes := dict.fromkeys(warning["code"] for warning in data["warnings"]):
        found.append(f"WARNINGS: {', '.join(codes)}.")
    return found


def _unconverged(node: Any, path: str) -> Iterator[str]:
    if isinstance(node, dict) and node.get("converged") is False:
        yield path
    elif isinstance(node, dict | list):
        for step, child in node.items() if isinstance(node, dict) else enumerate(node):
            # A design's search takes rough trials on purpose, and a fleet's bad rows were never computed.
            if isinstance(child, dict | list) and step not in ("trials", "errors"):
                yield from _unconverged(child, join(path, str(step)))


def omissions(data: Row, name: str) -> list[str]:
    """Some tables of a result hold only their first rows."""
    match data["kind"], name:
        case "fleet", "ranking" if len(data[name]) < data["assets"]:
            return [f"The ranking holds {len(data[name]):,} of {data['assets']:,} assets; the job has them all."]
        case "load_analysis", "cycles" if len(data[name]) < (counted := data["full_cycles"] + data["half_cycles"]):
            return [f"These are the largest {len(data[name]):,} of {counted:,} cycles."]
        case "growth_fit", "groups.0.fits" if len(data["groups"]) > 1:
            return [f"This is the first of {len(data['groups'])} groups."]
    return []


def _frame(rows: list[Row]) -> Any:
    try:
        pandas = importlib.import_module("pandas")
    except ImportError:
        raise ImportError("to_pandas() needs pandas: pip install pandas") from None
    return pandas.DataFrame([dict(_flat(row, "")) for row in rows])


def _flat(node: Any, path: str) -> Iterator[tuple[str, Any]]:
    if isinstance(node, dict):
        for name, child in node.items():
            yield from _flat(child, join(path, name))
    elif path.endswith(_INTERVALS) and (node is None or isinstance(node, list | tuple)):
        yield from zip((f"{path}.lower", f"{path}.upper"), node or (None, None), strict=False)
    else:
        yield path, node


def as_upload(frame: Frame, options: ReadOptions | None) -> tuple[bytes, ReadOptions]:
    """A CSV file that keeps every digit, and the options under which it is read as it was meant."""
    if not is_frame(frame):
        raise TypeError("Upload a path, bytes, a data frame or a NumPy array with named fields.")
    columns = without_arrays(frame)["columns"]
    text = io.StringIO()
    csv.writer(text).writerows([columns, *zip(*columns.values(), strict=True)])
    words = [name for name, cells in columns.items() if any(isinstance(c, str) and not _DATE.match(c) for c in cells)]
    layout = {"format": "text", "encoding": "utf-8", "delimiter": "comma", "decimal": "point", "text_columns": words}
    given = options.model_dump(exclude_unset=True) if options else {}
    return text.getvalue().encode(), ReadOptions.model_validate(layout | {"header_line": 1, "first_line": 2} | given)
