"""NumPy's .npy: one signal, a matrix with a signal in each column, or named fields. Never a pickle."""

import math
import warnings
from pathlib import Path
from typing import Any

import numpy as np
from numpy.lib import format as npy_format
from numpy.typing import NDArray

from beachmark.schemas.datasets import ReadOptions
from beachmark_service.readers.names import split_heading
from beachmark_service.readers.table import Column, Findings, Table, Unreadable, check_length, check_size


def read_npy(path: Path, options: ReadOptions, findings: Findings) -> Table:
    shape, dtype, header_bytes = _header(path)
    if dtype.hasobject:
        raise Unreadable("The array holds pickled Python objects, which are never loaded. Save plain numbers.")
    if len(shape) not in ((1,) if dtype.names else (1, 2)) or min(shape) < 1 or not dtype.itemsize:
        raise Unreadable(f"The array has the shape {shape}. Save one signal, or a matrix with a signal in each column.")
    check_length(path.stat().st_size, header_bytes + math.prod(shape) * dtype.itemsize)
    check_size(shape[0], len(dtype.names) if dtype.names else math.prod(shape[1:]))
    array = np.load(path, allow_pickle=False)
    if dtype.names:
        return Table([_column(name, array[name]) for name in dtype.names])
    if array.ndim == 2 and shape[1] > shape[0]:
        message = f"The array has {shape[0]} row(s) and {shape[1]} columns. If its signals are rows, transpose it."
        findings.warn("wide_array", message)
    return Table([_column("", cells) for cells in array.reshape(shape[0], -1).T])


def _header(path: Path) -> tuple[tuple[int, ...], np.dtype[Any], int]:
    with path.open("rb") as file, warnings.catch_warnings(action="ignore"):
        try:
            major, minor = npy_format.read_magic(file)
            read = {1: npy_format.read_array_header_1_0, 2: npy_format.read_array_header_2_0}.get(major)
            if read is None or minor:
                raise Unreadable(f"Version {major}.{minor} of .npy is not read. Give the fields plain names.")
            shape, _, dtype = read(file)
        except Unreadable:
            raise
        except Exception as error:  # NumPy evaluates the header as a literal, which can fail in many ways
            raise Unreadable("The header of the .npy file is cut off or damaged.") from error
        return shape, dtype, file.tell()


def _column(heading: str, cells: NDArray[Any]) -> Column:
    name, unit = split_heading(heading)
    kind = cells.dtype.kind if cells.ndim == 1 else "V"
    if kind == "M" and np.datetime_data(cells.dtype)[0] not in ("Y", "M", "generic"):
        first = cells[np.argmin(np.isnat(cells))]
        return Column(name, "s", (cells - first) / np.timedelta64(1, "s"), str(first))
    if kind == "U":
        return Column(name, unit, cells.astype(object))
    if kind in "iu" and 2**53 < max(int(cells.max()), -int(cells.min())) < 2**63:
        return Column(name, unit, cells.astype(np.int64))
    if kind not in "fiub":
        raise Unreadable(f"The array holds values of the type {cells.dtype}. Save real numbers.")
    if kind == "u" and int(cells.max()) >= 2**63:
        raise Unreadable("The array holds integers from 2^63 up, which would be rounded. Subtract an offset.")
    return Column(name, unit, cells.astype(float))
