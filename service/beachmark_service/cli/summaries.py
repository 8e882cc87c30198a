"""Results as text for a terminal. `--json` has every figure."""

from collections.abc import Iterator
from typing import Any

from beachmark.schemas.request import Result

_MOST_ROWS = 12
_MOST_COLUMNS = 8
_DEEPEST = 3


def print_result(result: Result) -> None:
    fields = result.model_dump(mode="json", exclude={"kind", "version", "seed", "warnings"})
    seed = "" if result.seed is None else f", seed {result.seed}"
    print(f"{result.kind} (Beachmark {result.version}{seed})\n")
    print("\n".join(_fields(fields)))
    for warning in result.warnings:
        print(f"\nWarning [{warning.code}]{f' {warning.field}' if warning.field else ''}: {warning.message}")


def _cell(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:,.0f}" if 1e4 <= abs(value) < 1e10 else f"{value:.4g}"
    if isinstance(value, list):
        return f"[{', '.join(map(_cell, value))}]" if _is_brief(value) else f"({len(value)} entries)"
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
    names = [name for name in rows[0] if any(row.get(name) not in (None, [], {}) for row in rows)][:_MOST_COLUMNS]
    lines = [names, *([_cell(row.get(name)) for name in names] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        yield "  ".join(cell.ljust(width) for cell, width in zip(line, widths, strict=True)).rstrip()
