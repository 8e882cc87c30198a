"""Column names and their units."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence

from beachmark_service.readers.table import Column, Findings

_BRACKETED = re.compile(r"\((.*)\)|\[(.*)\]")
_WITH_UNIT = re.compile(r"([^(\[]*[^(\[\s])\s*(\(.*\)|\[.*\])")
_SYMBOL = (
    r"[kMGmcµμun]?(?:m|s|g|N|Nm|Pa|V|A|W|Hz|ε|e|strain|rad|bar)|°[CF]?|deg[CF]?|[kp]si|kips?|lbf?|in|ft|mil|h|hr|min|K"
    r"|rpm|sec|(?i:seconds?|hours?|microstrain|eps)|%|TS|RN"
)
_UNIT = re.compile(rf"(?:1/)?(?:{_SYMBOL})(?:\^?[\d²³])?(?:[-/*·. ](?:{_SYMBOL}|cycle)(?:\^?[\d²³])?)*|-")
_FULL_WIDTH_BRACKETS = str.maketrans("（）［］", "()[]")


def tidy(text: str) -> str:
    return " ".join(unicodedata.normalize("NFC", text).replace("\0", "").translate(_FULL_WIDTH_BRACKETS).split())


def key(name: str) -> str:
    """Names that differ only in case and spacing are the same name."""
    return "_".join(name.lower().split())


def is_unit(cell: str) -> bool:
    return bool(_BRACKETED.fullmatch(tidy(cell)) or _UNIT.fullmatch(tidy(cell)))


def unit_of(cell: str) -> str | None:
    unit = tidy(cell)
    unit = unit[1:-1].strip() if _BRACKETED.fullmatch(unit) else unit
    return None if unit in ("", "-") else unit


def split_heading(heading: str) -> tuple[str, str | None]:
    """`Force (kN)` and `Force [kN]` are the column `Force`."""
    match = _WITH_UNIT.fullmatch(tidy(heading))
    return (match[1], unit_of(match[2])) if match else (tidy(heading), None)


def make_distinct(columns: Sequence[Column], findings: Findings) -> None:
    """Gives each column a name that no other has: with its unit if that is enough, or else with a number."""
    for index, column in enumerate(columns):
        column.name = column.name[:200] or f"column_{index + 1}"
    uses = Counter(key(column.name) for column in columns)
    uses_with_unit = Counter((key(column.name), column.unit) for column in columns)
    taken: set[str] = set()
    for index, column in enumerate(columns):
        given = column.name
        if uses[key(given)] > 1 and column.unit and uses_with_unit[key(given), column.unit] == 1:
            column.name = f"{given} ({column.unit})"
        while key(column.name) in taken:
            column.name += f"_{index + 1}"
        taken.add(key(column.name))
        if column.name != given:
            findings.warn("renamed_column", f"Several columns are named '{given}'. One is now '{column.name}'.")
