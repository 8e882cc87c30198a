"""What is shown of a result, for a terminal and a notebook alike. The result itself has every figure."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from pydantic_core import to_jsonable_python

from beachmark.frames import Row, main_table, omissions, tables
from beachmark.schemas.base import join
from beachmark.schemas.kinds.sweep import SweepResult
from beachmark.schemas.request import Result

_MOST_ROWS = 20
_MOST_POINTS = 500
_MOST_COLUMNS = 9
_DEEPEST = 2
_BAR = 30
_FOR_PLOTTING = ("curve", "cycles", "tests", "plate.path.points")
"""Main tables whose first rows would say little."""
_COMMON = ("kind", "version", "seed", "warnings")
_IN_HEADLINE = (
    *("p_f", "p_f_is_upper_bound", "cycles", "ci95", "cov", "beta", "converged", "method", "method_reason"),
    *("evaluations", "failure_modes", "sensitivity"),
)
_FIRST_COLUMNS = {
    "fleet": ("id", "rank", "p_f", "ci95", "inspect_in_cycles", "by"),
    "growth_fit": ("law", "weight", "bic", "life_factor", "residual_std"),
    "distribution_fit": ("family", "weight", "aic", "distribution", "a50", "a90", "a90_95"),
    "inspection_plan": ("cycles", "technique", "p_f", "hazard_rate", "p_find"),
}
"""Of the main table, where it has too many to show."""


@dataclass(frozen=True)
class Block:
    title: str
    rows: list[list[str]]
    headings: list[str] | None = None
    """Without them, each row is a name and a value."""
    note: str = ""


def blocks(result: Result) -> list[Block]:
    data = result.model_dump(mode="json")
    if not isinstance(result, SweepResult):
        return _blocks(data)
    rows = to_jsonable_python(result.rows())
    units = [Block("", [["units", cell(data["units"])]])] if result.units else []
    return [_table("", rows, rows[0], most=_MOST_POINTS), *units]


def _blocks(data: Row) -> list[Block]:
    fields = {name: value for name, value in data.items() if name not in _COMMON}
    found: list[Block] = []
    if "p_f" in fields and "cycles" in fields:
        found += _headline(data)
        fields = {name: value for name, value in fields.items() if name not in _IN_HEADLINE and value is not None}
    every = dict(tables(data))
    main = main_table(data["kind"], every)
    found += _fields(fields, "", main)
    if main and main not in _FOR_PLOTTING:
        found.append(_table(main, every[main], _FIRST_COLUMNS.get(data["kind"], ()), " ".join(omissions(data, main))))
    return [block for block in found if block.rows]


def _headline(data: Row) -> Iterator[Block]:
    below, above = ("< ", "> ") if data.get("p_f_is_upper_bound") else ("", "")
    given = f", given the findings up to {cell(data['posterior']['cycles'])}" if data.get("posterior") else ""
    rows = [["p_F", f"{below}{data['p_f']:.3e} within {cell(data['cycles'])} cycles{given}"]]
    if interval := data.get("ci95"):
        cov = "" if data.get("cov") is None else f" (cov {data['cov']:.1%})"
        rows.append(["95% interval", f"{interval[0]:.3e} to {interval[1]:.3e}{cov}"])
    if data.get("beta") is not None:
        rows.append(["beta", f"{above}{data['beta']:.3f}"])
    effort = f"{data.get('evaluations', 0):,} evaluations, {'converged' if data.get('converged') else 'NOT CONVERGED'}"
    rows.append(["method", f"{data['method']}, {effort}"] if "method" in data else ["effort", effort])
    if total := sum(data.get("failure_modes", {}).values()):
        modes = sorted(data["failure_modes"].items(), key=lambda mode: -mode[1])
        rows.append(["failure by", ", ".join(f"{mode} {p_f / total:.1%}" for mode, p_f in modes)])
    yield Block("", rows)
    rows = [
        [row["variable"], f"{row['alpha']: .3f}", f"{row['importance']:6.1%}", "#" * round(_BAR * row["importance"])]
        for row in data.get("sensitivity", [])
    ]
    yield Block("Sensitivity (alpha is above 0 where more is worse)", rows, ["variable", " alpha", " share", ""])


def cell(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:,.0f}" if 1e4 <= abs(value) < 1e10 else f"{value:.4g}"
    if isinstance(value, list):
        return f"[{', '.join(map(cell, value))}]" if _is_brief(value) else f"({len(value):,} entries)"
    if isinstance(value, dict):
        given = _marked(value)
        if "value" in given and set(given) <= {"value", "cov", "ci95", "interval", "converged"}:
            ends = given.get("ci95") or given.get("interval")
            return " ".join(filter(None, [cell(given["value"]), ends and cell(ends), given.get("converged")]))
        return ", ".join(f"{name} {cell(item)}" for name, item in given.items()) if _is_brief(given) else "..."
    return "-" if value is None else str(value)


def _marked(record: Row) -> Row:
    """Without what is empty, and with each flag written where it cannot be missed."""
    shown = {name: value for name, value in record.items() if value not in (None, [], {})}
    if shown.pop("p_f_is_upper_bound", False):
        signs = {"p_f": "<", "beta": ">"}
        shown |= {name: f"{sign} {cell(shown[name])}" for name, sign in signs.items() if name in shown}
    if shown.pop("converged", None) is False:
        shown["converged"] = "NOT CONVERGED"
    return shown


def _is_brief(value: list[Any] | Row) -> bool:
    cells = list(_marked(value).values()) if isinstance(value, dict) else value
    nested = [item for item in cells if isinstance(item, dict | list)]
    are_intervals = isinstance(value, dict) and all(isinstance(item, list) and len(item) == 2 for item in nested)
    return len(cells) <= 6 and (not nested or (are_intervals and all(map(_is_brief, nested))))


def _fields(fields: Row, path: str, main: str | None, depth: int = 0) -> Iterator[Block]:
    # At the top, null is an answer: a crack that arrests has no cycles to failure.
    shown = _marked(fields) if path else {name: value for name, value in fields.items() if value not in ([], {})}
    pairs, below = [], []
    for name, value in shown.items():
        place = join(path, name)
        if place == main and main not in _FOR_PLOTTING:
            continue
        if not isinstance(value, dict | list) or _is_brief(value):
            pairs.append([name, cell(value)])
        elif isinstance(value, list):
            if _suits_a_table(value):
                below.append(_table(place, value))
            elif not path:
                pairs.append([name, cell(value)])
        elif "kind" in value and "version" in value:
            below += [Block(place, block.rows, block.headings) for block in _blocks(value)[:1]]
        elif depth < _DEEPEST and place != "loads":
            below += _fields(value, place, main, depth + 1)
        else:
            pairs.append([name, f"(holds {', '.join(_marked(value))})"])
    yield from [Block(path, pairs), *below]


def _suits_a_table(records: list[Any]) -> bool:
    """Not if its records are mostly curves, which no cell can hold."""
    if len(records) > _MOST_ROWS or not all(isinstance(record, dict) for record in records):
        return False
    return 2 * len(_row(records[0])) > len(_marked(records[0]))


def _table(title: str, records: list[Row], first: Iterable[str] = (), note: str = "", most: int = _MOST_ROWS) -> Block:
    rows = [_row(record) for record in records[:most]]
    names = list(dict.fromkeys(name for row in rows for name in row))
    flags = [name for name in ("converged", "warnings", "error") if name in names]
    chosen = [name for name in first or names[:_MOST_COLUMNS] if name in names and name not in flags] + flags
    if not first and (hidden := [name for name in names if name not in chosen]):
        note = f"Not shown: {', '.join(hidden)}. {note}"
    if len(records) > most:
        note = f"The first {most} of {len(records):,} rows. {note}"
    return Block(title, [[row.get(name, "-") for name in chosen] for row in rows if chosen], chosen, note.strip())


def _row(record: Row) -> dict[str, str]:
    """The text of each cell that fits in one."""
    cells = {}
    for name, value in _marked(record).items():
        if name == "warnings" and isinstance(value, list):
            cells[name] = " ".join(each["code"] if isinstance(each, dict) else each for each in value)
        elif name == "error" and isinstance(value, dict):
            cells[name] = value.get("message", "")
        elif name == "next_inspection" and isinstance(value, dict):
            cells |= {"inspect_in_cycles": cell(value["remaining_cycles"]), "by": cell(value["date"])}
        elif not isinstance(value, dict | list) or _is_brief(value):
            cells[name] = cell(value)
    return cells
