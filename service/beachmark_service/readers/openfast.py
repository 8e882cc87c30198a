"""OpenFAST's binary output, in the four layouts that its own reader, `openfast_io`, knows.

That reader allocates on the header's word and unpacks each value to a Python object, so it is not used here.
"""

import struct
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from beachmark.schemas.datasets import ReadOptions
from beachmark_service.readers.names import tidy, unit_of
from beachmark_service.readers.table import Column, Findings, Table, Unreadable, check_length, check_size

_WITH_TIME, _WITHOUT_TIME, _UNCOMPRESSED, _WITH_NAME_LENGTH = 1, 2, 3, 4


class _Cursor:
    def __init__(self, content: bytes) -> None:
        self.content, self.position = content, 0

    def take(self, size: int) -> memoryview:
        if not 0 <= size <= len(self.content) - self.position:
            raise Unreadable("The file ends within its header. It is cut off, or the header is wrong.")
        self.position += size
        return memoryview(self.content)[self.position - size : self.position]

    def unpack(self, layout: str) -> tuple[Any, ...]:
        return struct.unpack(layout, self.take(struct.calcsize(layout)))

    def array(self, dtype: str, count: int) -> NDArray[Any]:
        return np.frombuffer(self.take(count * np.dtype(dtype).itemsize), dtype)

    def texts(self, length: int, count: int) -> list[str]:
        return [bytes(self.take(length)).decode("latin-1") for _ in range(count)]


def read_openfast_binary(path: Path, options: ReadOptions, findings: Findings) -> Table:
    file = _Cursor(path.read_bytes())
    (layout,) = file.unpack("<h")
    if layout not in (_WITH_TIME, _WITHOUT_TIME, _UNCOMPRESSED, _WITH_NAME_LENGTH):
        raise Unreadable(f"The file starts with the identifier {layout}; OpenFAST writes 1 to 4.", "format")
    (name_length,) = file.unpack("<h") if layout == _WITH_NAME_LENGTH else (10,)
    channels, rows, *timing = file.unpack("<iidd")
    if min(channels, rows, name_length) < 1:
        raise Unreadable(f"The header gives {channels} channels, {rows} rows and names of {name_length} letters.")
    check_size(0, channels)
    packed = layout != _UNCOMPRESSED
    slopes, offsets = file.array("<f4", 2 * channels).reshape(2, -1) if packed else np.outer([1, 0], [1.0] * channels)
    file.take(file.unpack("<i")[0])
    names, units = file.texts(name_length, channels + 1), file.texts(name_length, channels + 1)
    row_bytes = channels * (2 if packed else 8) + 4 * (layout == _WITH_TIME)
    check_length(len(file.content), file.position + rows * row_bytes)
    check_size(rows, channels)
    if layout == _WITH_TIME:
        time = (file.array("<i4", rows) - timing[1]) / timing[0]
    else:
        time = timing[0] + timing[1] * np.arange(rows)
    stored = file.array("<i2" if packed else "<f8", rows * channels).reshape(rows, channels)
    signals = [(stored[:, index].astype(float) - offsets[index]) / slopes[index] for index in range(channels)]
    headed = zip(names, units, [time, *signals], strict=True)
    return Table([Column(tidy(name), unit_of(unit), cells) for name, unit, cells in headed])
