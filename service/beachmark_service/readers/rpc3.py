"""MTS RPC III time histories: a header of 128-byte records, then groups that hold a run of each channel in turn."""

import math
from pathlib import Path

import numpy as np

from beachmark.schemas.datasets import ReadOptions
from beachmark_service.readers.names import tidy, unit_of
from beachmark_service.readers.table import Column, Findings, Table, Unreadable, check_length, check_size

_BLOCK, _RECORD, _KEY = 512, 128, 32
_BYTE_ORDERS = {"BINARY": "<", "BINARY_IEEE_LITTLE_END": "<", "BINARY_IEEE_BIG_END": ">"}
_TYPES = {"SHORT_INTEGER": "i2", "FLOATING_POINT": "f4"}


class _Header:
    def __init__(self, content: bytes, records: int) -> None:
        if len(content) < records * _RECORD:
            raise Unreadable("The file ends within its header. It is cut off, or the header is wrong.")
        texts = (content[start : start + _RECORD].decode("latin-1") for start in range(0, records * _RECORD, _RECORD))
        self.fields = {text[:_KEY].split("\0")[0].strip(): text[_KEY:].split("\0")[0].strip() for text in texts}

    def number(self, key: str) -> float:
        try:
            value = float(self.fields.get(key, ""))
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            raise self._refusal(key, "a number")
        return value

    def count(self, key: str) -> int:
        value = self.number(key)
        if value < 1 or not value.is_integer():
            raise self._refusal(key, "a whole number from 1")
        return int(value)

    def choice(self, key: str, choices: dict[str, str], default: str = "") -> str:
        if self.fields.get(key, default) not in choices:
            raise self._refusal(key, " or ".join(choices))
        return choices[self.fields.get(key, default)]

    def _refusal(self, key: str, wanted: str) -> Unreadable:
        found = repr(self.fields[key]) if key in self.fields else "missing"
        return Unreadable(f"{key} in the RPC III header is {found}. It must be {wanted}.")


def read_rpc3(path: Path, options: ReadOptions, findings: Findings) -> Table:
    content = path.read_bytes()
    opening = _Header(content, 3)
    start, records = opening.count("NUM_HEADER_BLOCKS") * _BLOCK, opening.count("NUM_PARAMS")
    if records * _RECORD > start:
        raise Unreadable(f"The header's {records} parameters do not fit in its {start // _BLOCK} blocks.")
    header = _Header(content, records)
    header.choice("FILE_TYPE", {"TIME_HISTORY": ""}, "TIME_HISTORY")
    header.choice("HALF_FRAMES", {"0": ""}, "0")
    dtype = np.dtype(header.choice("FORMAT", _BYTE_ORDERS) + header.choice("DATA_TYPE", _TYPES, "SHORT_INTEGER"))
    channels, run = header.count("CHANNELS"), header.count("PTS_PER_GROUP")
    framed = header.count("FRAMES") * header.count("PTS_PER_FRAME")
    groups = -(-framed // run)
    check_length(len(content), start + groups * channels * run * dtype.itemsize)
    # Some writers state how much of the last frame is signal; the rest is padding.
    rows = header.count("SAMPLES") if "SAMPLES" in header.fields else framed
    if rows > framed:
        raise Unreadable(f"The header gives {rows:,} samples, but its frames hold {framed:,}.")
    check_size(rows, channels)
    stored = np.frombuffer(content, dtype, offset=start).reshape(groups, channels, run)
    columns = [Column("time", "s", header.number("DELTA_T") * np.arange(rows))]
    for channel in range(1, channels + 1):
        name, unit = (header.fields.get(f"{key}.CHAN_{channel}", "") for key in ("DESC", "UNITS"))
        cells = stored[:, channel - 1].astype(float).ravel()[:rows] * _scale(header, channel, dtype.kind, findings)
        columns.append(Column(tidy(name) or f"channel_{channel}", unit_of(unit), cells))
    return Table(columns)


def _scale(header: _Header, channel: int, kind: str, findings: Findings) -> float:
    key = f"SCALE.CHAN_{channel}"
    if kind == "i":
        return header.number(key)
    if key in header.fields and header.number(key) != 1:
        message = f"The samples are floating point and were taken as they are, though {key} is not 1. Check their size."
        findings.warn("unused_scale", message)
    return 1.0
