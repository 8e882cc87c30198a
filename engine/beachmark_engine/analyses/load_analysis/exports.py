"""Every cycle and turning point, as files."""

from typing import Any

from numpy.typing import NDArray

from beachmark_engine.analyses.load_analysis.record import Counted
from beachmark_engine.context import Context
from beachmark_engine.errors import InputError

_MOST_TURNING_POINTS = 1_000_000
_BLOCK = 20_000


def attach_tables(counted: Counted, context: Context) -> None:
    cycles, points, datum = counted.cycles, counted.points, counted.record.datum
    if len(points.values) > _MOST_TURNING_POINTS:
        found = f"There are {len(points.values):,} turning points, and {_MOST_TURNING_POINTS:,} can be exported."
        raise InputError("export", f"{found} Raise the gate.")
    by_cycle: dict[str, NDArray[Any]] = {
        "from": datum + cycles.start,
        "to": datum + cycles.end,
        "range": cycles.range,
        "mean": datum + cycles.mean,
        "count": cycles.count,
        "start_row": cycles.start_position + 1,
        "end_row": cycles.end_position + 1,
    }
    by_point: dict[str, NDArray[Any]] = {"row": points.positions + 1, "value": datum + points.values}
    context.attach("cycles.csv", "text/csv", _csv(by_cycle, context.stage(0, 0.6)))
    context.attach("turning_points.csv", "text/csv", _csv(by_point, context.stage(0.6, 1)))


def _csv(columns: dict[str, NDArray[Any]], context: Context) -> bytes:
    parts, total = [",".join(columns) + "\n"], len(next(iter(columns.values())))
    for start in range(0, total, _BLOCK):
        rows = zip(*(cells[start : start + _BLOCK].tolist() for cells in columns.values()), strict=True)
        parts.append("".join(",".join(map(repr, row)) + "\n" for row in rows))
        context.progress(start / total)
    return "".join(parts).encode()
