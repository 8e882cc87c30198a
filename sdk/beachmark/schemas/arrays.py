"""Arrays and data frames as plain data. They are known by their attributes, so no library is imported."""

from collections import Counter
from collections.abc import Mapping
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import Any

from pydantic import BaseModel

_SCALARS = frozenset((str, int, float, bool, type(None)))
_NO_DURATIONS = "A duration has no unit of its own. Give it as a number, in the unit that the request names."


def without_arrays(node: Any) -> Any:
    """Arrays become lists, and frames inline tables."""
    if _is_plain(node):
        return node
    if isinstance(node, Mapping):
        return {name: _columns(value) if name == "columns" else without_arrays(value) for name, value in node.items()}
    if isinstance(node, list | tuple):
        return [without_arrays(item) for item in node]
    if is_frame(node):
        return {"columns": _columns(node)}
    return without_arrays(_listed(node)) if _is_array(node) else node


def _is_plain(node: Any) -> bool:
    """Every request passes here, so it is quick, above all for long lists of numbers."""
    if type(node) is dict:
        node = node.values()
    elif type(node) is not list:
        return type(node) in _SCALARS or isinstance(node, BaseModel)
    return _SCALARS.issuperset(map(type, node)) or all(map(_is_plain, node))


def is_frame(node: Any) -> bool:
    """A data frame of pandas or Polars, or a NumPy array with named fields."""
    is_structured = getattr(getattr(node, "dtype", None), "names", None)
    return bool(is_structured) or (hasattr(type(node), "columns") and hasattr(node, "shape"))


def _is_array(node: Any) -> bool:
    return hasattr(type(node), "tolist") or hasattr(type(node), "to_list")


def _listed(array: Any) -> Any:
    # NumPy would give times as whole nanoseconds, which pass for ordinary numbers.
    kind = getattr(getattr(array, "dtype", None), "kind", None)
    if kind == "m":
        raise ValueError(_NO_DURATIONS)
    if kind == "M" and not hasattr(array, "to_list"):
        array = array.astype("datetime64[us]")
    if kind in ("f", "c") and getattr(array.dtype, "itemsize", 0) > 8:
        array = array.astype(float if kind == "f" else complex)
    return array.tolist() if hasattr(array, "tolist") else array.to_list()


def _columns(node: Any) -> Any:
    if is_frame(node):
        return {name: _cells(column) for name, column in _named_columns(node)}
    if isinstance(node, Mapping) and any(map(_is_array, node.values())):
        return {name: _cells(column) if _is_array(column) else column for name, column in node.items()}
    return without_arrays(node)


def _named_columns(frame: Any) -> list[tuple[str, Any]]:
    """An index that has a name is a column too."""
    names = list(frame.columns if hasattr(type(frame), "columns") else frame.dtype.names)
    levels = [name for name in getattr(getattr(frame, "index", None), "names", ()) if name not in (None, *names)]
    if twice := [name for name, count in Counter(map(str, [*levels, *names])).items() if count > 1]:
        raise ValueError(f"The table has two columns named '{twice[0]}'. Rename or drop one.")
    index = [(str(name), frame.index.get_level_values(name)) for name in levels]
    return index + [(str(name), frame[name]) for name in names]


def _cells(column: Any) -> Any:
    values = _listed(column)
    if not isinstance(values, list):
        return values
    cells = [None if _is_missing(value) else value for value in values]
    only_days = all(cell.time() == time() and not cell.tzinfo for cell in cells if isinstance(cell, datetime))
    return [_cell(cell.date() if only_days and isinstance(cell, datetime) else cell) for cell in cells]


def _is_missing(value: Any) -> bool:
    return type(value).__name__ == "NAType" or (not _is_array(value) and value != value)


def _cell(value: Any) -> Any:
    if isinstance(value, timedelta):
        raise ValueError(_NO_DURATIONS)
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, Decimal):
        return float(value)
    value = without_arrays(value)
    return int(value) if isinstance(value, bool) else value
