"""Results as text for a terminal. `--json` has every figure."""

import textwrap
from collections.abc import Iterator
from typing import Any

from beachmark.schemas.kinds.fleet import FleetResult
from beachmark.schemas.kinds.reliability import ReliabilityResult
from beachmark.schemas.kinds.sweep import SweepResult
from beachmark.schemas.request import Result

_MOST_ROWS = 12
_MOST_COLUMNS = 8
_DEEPEST = 3
_WIDTH = 100
_BAR = 30
_TOLD = {
    *("p_f", "p_f_is_upper_bound", "cycles", "ci95", "cov", "beta", "converged", "method", "method_reason"),
    *("evaluations", "failure_modes", "sensitivity"),
}
"""The fields of a reliability result that its headline stands for."""


def print_result(result: Result) -> None:
    fields = result.model_dump(mode="json", exclude={"kind", "version", "seed", "warnings"})
    seed = "" if result.seed is None else f", seed {result.seed}"
    print(f"{result.kind} (Beachmark {result.version}{seed})\n")
    if isinstance(result, ReliabilityResult):
        print("\n".join(_reliability(result)))
        fields = {name: value for name, value in fields.items() if name not in _TOLD and value is not None}
    if isinstance(result, SweepResult):
        print("\n".join(_sweep(result)), end="\n\n")
        fields = {"units": fields["units"]} if result.units else {}
    if isinstance(result, FleetResult):
        fields["most_at_risk"] = [*_most_at_risk(result)]
        del fields["ranking"]
    for line in _fields(fields):
        print(line)
    for warning in result.warnings:
        text = f"Warning [{warning.code}]{f' {warning.field}' if warning.field else ''}: {warning.message}"
        print(f"\n{textwrap.fill(text, _WIDTH, subsequent_indent='  ')}")


def _reliability(result: ReliabilityResult) -> Iterator[str]:
    below, above = ("< ", "> ") if result.p_f_is_upper_bound else ("", "")
    given = f", given the findings up to {_cell(result.posterior.cycles)}" if result.posterior else ""
    rows = [["p_F", f"{below}{result.p_f:.3e} within {_cell(result.cycles)} cycles{given}"]]
    if result.ci95:
        cov = "" if result.cov is None else f" (cov {result.cov:.1%})"
        rows.append(["95% interval", f"{result.ci95[0]:.3e} to {result.ci95[1]:.3e}{cov}"])
    if result.beta is not None:
        rows.append(["beta", f"{above}{result.beta:.3f}"])
    state = "converged" if result.converged else "NOT CONVERGED"
    rows.append(["method", f"{result.method}, {result.evaluations:,} evaluations, {state}"])
    if total := sum(result.failure_modes.values()):
        modes = sorted(result.failure_modes.items(), key=lambda mode: -mode[1])
        rows.append(["failure by", ", ".join(f"{mode} {p_f / total:.1%}" for mode, p_f in modes)])
    yield from _aligned(rows)
    if result.sensitivity:
        yield "\nSensitivity (alpha is above 0 where more is worse)"
        rows = [
            [row.variable, f"{row.alpha: .3f}", f"{row.importance:6.1%}", "#" * round(_BAR * row.importance)]
            for row in result.sensitivity
        ]
        yield from (f"  {line}" for line in _aligned([["variable", " alpha", " share", ""], *rows]))
    yield ""


def _sweep(result: SweepResult) -> Iterator[str]:
    """Every point, since the table is the answer."""
    rows = result.rows()
    names = [name for name in rows[0] if any(row[name] is not None for row in rows)]
    return _aligned([names, *([_cell(row[name]) for name in names] for row in rows)])


def _most_at_risk(result: FleetResult) -> Iterator[dict[str, Any]]:
    for asset in result.ranking[:_MOST_ROWS]:
        row = asset.model_dump(mode="json", include={"rank", "id", "p_f", "ci95", "converged", "warnings"})
        due = asset.next_inspection
        bound = {"p_f": f"< {_cell(asset.p_f)}"} if asset.p_f_is_upper_bound else {}
        yield row | bound | {"inspect_in_cycles": due and due.remaining_cycles, "by": due and due.date}


def _cell(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:,.0f}" if 1e4 <= abs(value) < 1e10 else f"{value:.4g}"
    if isinstance(value, list):
        return f"[{', '.join(map(_cell, value))}]" if _is_brief(value) else f"({len(value)} entries; see --json)"
    if isinstance(value, dict):
        given = {name: cell for name, cell in value.items() if cell is not None}
        return ", ".join(f"{name} {_cell(cell)}" for name, cell in given.items()) if _is_brief(given) else "..."
    return "-" if value is None else str(value)


def _is_brief(value: list[Any] | dict[str, Any]) -> bool:
    cells = [cell for cell in (value.values() if isinstance(value, dict) else value) if cell is not None]
    return len(cells) <= 6 and not any(isinstance(cell, dict | list) for cell in cells)


def _fields(fields: dict[str, Any], depth: int = 0) -> Iterator[str]:
    # At the top, null is an answer: a crack that arrests has no cycles to failure.
    shown = {
        name: value for name, value in fields.items() if value not in ([], {}) and (value is not None or not depth)
    }
    width = max(map(len, shown), default=0)
    for name, value in shown.items():
        if isinstance(value, dict) and not _is_brief(value) and depth < _DEEPEST:
            yield from [name, *(f"  {line}" for line in _fields(value, depth + 1))]
        elif isinstance(value, list) and all(isinstance(row, dict) for row in value) and len(value) <= _MOST_ROWS:
            yield from [name, *(f"  {line}" for line in _table(value))]
        else:
            yield f"{name:{width}}  {_cell(value)}"


def _table(rows: list[dict[str, Any]]) -> Iterator[str]:
    names = [name for name in rows[0] if any(row.get(name) not in (None, [], {}) for row in rows)]
    shown = names[:_MOST_COLUMNS]
    yield from _aligned([shown, *([_cell(row.get(name)) for name in shown] for row in rows)])
    if hidden := names[_MOST_COLUMNS:]:
        yield f"(see --json for {', '.join(hidden)})"


def _aligned(lines: list[list[str]]) -> Iterator[str]:
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        yield "  ".join(cell.ljust(width) for cell, width in zip(line, widths, strict=True)).rstrip()
