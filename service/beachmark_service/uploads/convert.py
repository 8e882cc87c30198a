"""Reads an uploaded file and packs its columns. For a large file it is run as a process of its own."""

import gc
import json
import os
import sys
from pathlib import Path

from beachmark.schemas.datasets import ReadOptions
from beachmark_service.readers import Unreadable, read_file
from beachmark_worker.store.dataset_columns import pack


def convert(folder: Path) -> str:
    """Takes `file` and `options` from the folder and leaves `columns` there. Returns JSON: a `Reading`, or a fault."""
    options = json.loads((folder / "options").read_bytes())
    filename = options.pop("filename")
    try:
        reading, columns = read_file(folder / "file", filename, ReadOptions(**options))
    except Unreadable as fault:
        return json.dumps({"fault": fault.message, "option": fault.option})
    with (folder / "columns").open("wb") as file:
        pack(columns, file)
    return json.dumps(reading.model_dump(mode="json"))


if __name__ == "__main__":
    gc.set_threshold(100_000)  # rows are many small objects without cycles
    if hasattr(os, "nice"):
        os.nice(5)  # the API shares these cores
    print(convert(Path(sys.argv[1])))
