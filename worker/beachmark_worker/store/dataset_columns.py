"""The stored form of a dataset's columns: a line of JSON that lists them, then the bytes of each in turn."""

import json
from collections.abc import Mapping
from typing import Any, BinaryIO, cast

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel
from redis import Redis

from beachmark.schemas.datasets import Reading, StoredColumns
from beachmark.schemas.tables import dataset_references
from beachmark_worker.store.datasets import check_format

Columns = dict[str, NDArray[Any]]
_TYPES = {"f": "<f8", "i": "<i8", "u": "|u1", "O": "text"}
_ALIGNMENT = 8


def pack(columns: Mapping[str, NDArray[Any]], file: BinaryIO) -> None:
    """Text is a JSON list, so nothing is ever unpickled. Each part is padded so that numbers can be used in place."""
    listing, parts = [], []
    for name, cells in columns.items():
        stored_type = _TYPES[cells.dtype.kind]
        if stored_type == "text":
            parts.append(memoryview(json.dumps(cells.tolist()).encode()))
        else:
            parts.append(np.ascontiguousarray(cells, stored_type).data.cast("B"))
        listing.append({"name": name, "type": stored_type, "bytes": len(parts[-1])})
    for part in (memoryview(json.dumps(listing).encode() + b"\n"), *parts):
        file.write(part)
        file.write(bytes(-len(part) % _ALIGNMENT))


def unpack(content: bytearray) -> Columns:
    start = content.index(b"\n") + 1
    columns = {}
    for column in json.loads(content[:start]):
        start += -start % _ALIGNMENT
        part = memoryview(content)[start : start + column["bytes"]]
        is_text = column["type"] == "text"
        cells = np.array(json.loads(bytes(part)), dtype=object) if is_text else np.frombuffer(part, column["type"])
        columns[column["name"]] = cells
        start += column["bytes"]
    return columns


def load_datasets(redis: Redis, tenant: str, request: BaseModel) -> dict[str, Columns]:
    """Those that a request names, deleted or not. One that is gone is left out, for the analysis to report."""
    loaded = {name: _load(redis, f"beachmark:dataset:{tenant}:{name}") for name in dataset_references(request)}
    return {name: columns for name, columns in loaded.items() if columns}


def _load(redis: Redis, key: str) -> Columns | None:
    stored_format, chunks, document = cast(list[bytes | None], redis.hmget(key, ["format", "chunks", "document"]))
    if stored_format is None or chunks is None or document is None:
        return None
    check_format(stored_format)
    content = bytearray()
    for number in range(int(chunks)):
        if (chunk := cast(bytes | None, redis.hget(f"{key}:chunks", str(number)))) is None:
            return None
        content += chunk
    return StoredColumns(unpack(content), Reading.model_validate_json(document).columns)
