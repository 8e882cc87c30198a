"""Assets' results as rows: of the result, of its pages, and of the CSV file."""

import csv
import datetime
import gzip
import io
import json
import math
import re
from typing import Any

from beachmark.schemas.kinds.fleet import (
    ASSETS_PER_FILE,
    CSV_FILE,
    AssetRisk,
    FleetRequest,
    NextInspection,
    assets_file,
)
from beachmark_engine.analyses.fleet.assets import Asset
from beachmark_engine.analyses.fleet.outlook import Due, Outlook
from beachmark_engine.context import Context
from beachmark_engine.probability.estimate import interval

Row = dict[str, Any]
"""An `AssetRisk` as JSON, without its defaults."""

_FORMULA = re.compile(r"""(^|[,;\t\r\n])(?=[\s"\x00-\x1f\ufeff]*[=+\-@＝＋－＠])""")
"""Also after a separator, since a spreadsheet may split the line by another one than ours."""
_UNCONVERGED = {"not_converged", "inspection_unsure", "no_failure_found", "estimates_disagree"}
_HEADING = (
    *("rank", "id", "age", "cycles", "p_f", "p_f_is_upper_bound", "cov", "p_f_lower", "p_f_upper", "converged"),
    *("method", "inspection_cycles", "inspection_cycles_lower", "inspection_cycles_upper", "remaining_cycles"),
    *("remaining_days", "inspection_date", "warnings", "error"),
)


def asset_row(asset: Asset, outlook: Outlook, request: FleetRequest, is_sound: bool) -> tuple[Row, dict[str, str]]:
    """With its warnings by code. It is not sound if the survey of the shared inputs left a doubt."""
    target, probability, doubts = request.method.target_cov, outlook.probability, dict(outlook.doubts)
    cov, due = math.hypot(outlook.own_cov, outlook.shared_cov), outlook.due(request.p_f_limit, target)
    if cov > target:
        doubts["not_converged"] = f"p_F has a cov of {cov:.2g}, for a target of {target:g}. Do not rely on it."
    is_open = outlook.is_upper_bound and probability >= (request.p_f_limit or math.inf)
    if is_open or (due and not due.resolved):
        doubts["inspection_unsure"] = "The next inspection is not resolved. Go by the lower end of its interval."
    if is_open:
        due = Due(0.0, 0.0, math.inf, resolved=False)
    risk = AssetRisk(
        id=asset.id,
        age=asset.age,
        cycles=asset.end,
        p_f=probability,
        p_f_is_upper_bound=outlook.is_upper_bound,
        cov=None if outlook.is_upper_bound else cov,
        ci95=(0.0, probability) if outlook.is_upper_bound else interval(probability, cov),
        converged=is_sound and not doubts.keys() & _UNCONVERGED,
        method=outlook.method,
        next_inspection=_next_inspection(asset, due, request.as_of) if due else None,
        warnings=sorted(doubts),
    )
    return risk.model_dump(mode="json", exclude_defaults=True), doubts


def _next_inspection(asset: Asset, due: Due, today: datetime.date | None) -> NextInspection:
    ahead = asset.end - asset.age
    days = due.share * ahead / asset.cycles_per_day if asset.cycles_per_day else None
    is_dated = today is not None and days is not None and days < (datetime.date.max - today).days
    return NextInspection(
        cycles=asset.age + due.share * ahead,
        ci95=(asset.age + due.earliest * ahead, asset.age + due.latest * ahead if due.latest <= 1 else None),
        remaining_cycles=due.share * ahead,
        remaining_days=days,
        date=today + datetime.timedelta(math.floor(days or 0)) if today and is_dated else None,
    )


def attach_files(rows: list[Row], context: Context) -> None:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(_HEADING)
    for first in range(0, len(rows), ASSETS_PER_FILE):
        context.progress(0.0)
        block = rows[first : first + ASSETS_PER_FILE]
        writer.writerows(map(_cells, block))
        lines = "\n".join(json.dumps(row, separators=(",", ":"), allow_nan=False) for row in block).encode()
        context.attach(assets_file(first // ASSETS_PER_FILE), "application/gzip", gzip.compress(lines, 1, mtime=0))
    # Without the byte order mark Excel reads the ids in the local code page.
    context.attach(CSV_FILE, "text/csv; charset=utf-8", text.getvalue().encode("utf-8-sig", "replace"))


def _cells(row: Row) -> list[object]:
    if error := row.get("error"):
        place = f"{error['table']} row {error['row']}" + (f" ({error['column']})" if error.get("column") else "")
        return ["", inert(row["id"]), *[""] * (len(_HEADING) - 3), inert(f"{place}: {error['message']}")]
    due = row.get("next_inspection", {})
    cells = [
        *(row["rank"], inert(row["id"]), row["age"], row["cycles"], row["p_f"], row.get("p_f_is_upper_bound", False)),
        *(row.get("cov"), *row["ci95"], row.get("converged", False), row["method"], due.get("cycles")),
        *(*due.get("ci95", (None, None)), due.get("remaining_cycles"), due.get("remaining_days"), due.get("date")),
        *(" ".join(row.get("warnings", ())), ""),
    ]
    return [f"{cell:.10g}" if isinstance(cell, float) else cell for cell in cells]


def inert(text: str) -> str:
    """With an apostrophe wherever a spreadsheet could see a formula start."""
    return _FORMULA.sub(r"\1'", text)
