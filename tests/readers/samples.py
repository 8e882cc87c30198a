"""Small files in each binary format, written from the formats' descriptions."""

import io
import struct

import numpy as np
import openpyxl

SIGNALS = np.array([[1.0, -2.0], [3.5, 4.0], [-5.0, 6.5], [0.5, 0.0], [2.0, 1.0], [7.0, -3.0]])


def npy(array):
    file = io.BytesIO()
    np.save(file, array)
    return file.getvalue()


def xlsx(**sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


def outb(layout, rows=6):
    """Time runs from 10 s in steps of 0.25 s."""
    length = 12 if layout == 4 else 10
    content = struct.pack("<h", layout) + (struct.pack("<h", length) if layout == 4 else b"")
    content += struct.pack("<iidd", 2, rows, *((4, -40) if layout == 1 else (10, 0.25)))
    content += b"" if layout == 3 else struct.pack("<4f", 2, 4, 100, -50)
    content += struct.pack("<i", 3) + b"run"
    content += b"".join(text.ljust(length) for text in (b"Time", b"a", b"b", b"(s)", b"(kN)", b"(-)"))
    content += np.arange(len(SIGNALS), dtype="<i4").tobytes() if layout == 1 else b""
    return content + (SIGNALS if layout == 3 else (SIGNALS * [2, 4] + [100, -50]).astype("<i2")).tobytes()


def rpc3(dtype="<i2", **changes):
    """Three frames of two points, in groups of four points."""
    whole = dtype[1] == "i"
    fields = {
        "FORMAT": "BINARY" if dtype[0] == "<" else "BINARY_IEEE_BIG_END",
        "NUM_HEADER_BLOCKS": 4,
        "NUM_PARAMS": 0,
        "DATA_TYPE": "SHORT_INTEGER" if whole else "FLOATING_POINT",
        "DELTA_T": 0.25,
        "CHANNELS": 2,
        "FRAMES": 3,
        "PTS_PER_FRAME": 2,
        "PTS_PER_GROUP": 4,
        "DESC.CHAN_1": "a",
        "UNITS.CHAN_1": "kN",
        "DESC.CHAN_2": "b",
        **dict.fromkeys(("SCALE.CHAN_1", "SCALE.CHAN_2"), 0.5 if whole else 1),
    }
    fields |= {"NUM_PARAMS": len(fields | changes)} | changes
    header = "".join(key.ljust(32, "\0") + str(value).ljust(96, "\0") for key, value in fields.items())
    padded = np.pad(SIGNALS * (2 if whole else 1), ((0, 2), (0, 0)))
    runs = [padded[start : start + 4, channel] for start in (0, 4) for channel in (0, 1)]
    return header.ljust(2048, "\0").encode() + np.concatenate(runs).astype(dtype).tobytes()
