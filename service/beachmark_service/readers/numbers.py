"""Numbers as people and programs write them."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence

import numpy as np

from beachmark.schemas.datasets import Decimal
from beachmark_service.readers.table import Findings, Numbers, Unreadable

SPREADSHEET_ERROR = r"#(?:N/A|NV|DIV/0!|VALUE!|WERT!|REF!|NUM!|NAME\?|NULL!)"
_GAP = re.compile(rf"|[-+]?(?:nan|inf|infinity|∞)|n/?a|null|-+|\*+|{SPREADSHEET_ERROR}", re.IGNORECASE)
_TYPOGRAPHY = str.maketrans({"−": "-", "–": "-", "’": "'", "\0": None})


def _grammar(mark: str, groups: str) -> re.Pattern[str]:
    whole = rf"\d*|[1-9]\d{{0,2}}(?P<group>[{groups} '])\d{{3}}(?:(?P=group)\d{{3}})*"
    # Fortran writes D for E, and drops the letter from an exponent of three digits.
    exponent = r"(?:[eEdD](?P<power>[-+]?\d+)|(?<=\d{4})(?P<bare>[-+]\d{3}))?"
    return re.compile(
        rf"(?P<sign>[-+]?)(?=[{mark}]?\d)(?P<whole>{whole})(?:[{mark}](?P<fraction>\d*))?{exponent}", re.ASCII
    )


_GRAMMARS: dict[Decimal, re.Pattern[str]] = {"point": _grammar(".", ","), "comma": _grammar(",", ".")}


def _plain(cell: str) -> str:
    return unicodedata.normalize("NFKC", cell).translate(_TYPOGRAPHY).strip()


def _match(cell: str, decimal: Decimal) -> re.Match[str] | None:
    match = _GRAMMARS[decimal].fullmatch(_plain(cell)) if len(cell) < 400 and not _has_script(cell) else None
    return None if match and match["bare"] and match["fraction"] is None else match


def _has_script(cell: str) -> bool:
    """10⁶ must not become 106."""
    return not cell.isascii() and any(unicodedata.category(character) == "No" for character in cell)


def _value(match: re.Match[str]) -> float:
    whole = match["whole"].replace(match["group"], "") if match["group"] else match["whole"]
    return float(f"{match['sign']}0{whole}.{match['fraction'] or 0}e{match['power'] or match['bare'] or 0}")


def is_gap(cell: str) -> bool:
    return bool(_GAP.fullmatch(_plain(cell)))


def is_number(cell: str) -> bool:
    """With either decimal mark."""
    return bool(_match(cell, "point") or _match(cell, "comma"))


def reads_two_ways(cell: str) -> bool:
    """Such as 1.234, which is over a thousand where the decimal mark is a comma."""
    point, comma = _match(cell, "point"), _match(cell, "comma")
    return bool(point and comma and _value(point) != _value(comma))


class NotANumber(Exception):
    def __init__(self, index: int) -> None:
        self.index = index


class NumberReader:
    """One decimal mark holds for a whole file. It stays open until some cell has one."""

    def __init__(self, decimal: Decimal | None, point_is_usual: bool, findings: Findings) -> None:
        self.decimal, self._point_is_usual, self._findings = decimal, point_is_usual, findings

    def settle(self, columns: Iterable[Sequence[str]]) -> None:
        if self.decimal:
            return
        marked = [cell for cells in columns for cell in cells if "." in cell or "," in cell]
        votes, doubtful = 0, None
        for cell in marked:
            if reads_two_ways(cell):
                doubtful = cell if doubtful is None or "," in cell else doubtful
            else:
                votes += bool(_match(cell, "point")) - bool(_match(cell, "comma"))
            if abs(votes) >= 100:
                break
        if votes or (doubtful and "." in doubtful and self._point_is_usual):
            self.decimal = "point" if votes >= 0 else "comma"
        elif doubtful:
            advice = "could hold a decimal mark or a thousands separator. Set `decimal` to point or comma."
            raise Unreadable(f"Numbers such as {doubtful.strip()!r} {advice}", "decimal")

    def read(self, cells: Sequence[str]) -> Numbers:
        """Gaps are NaN."""
        joined = "\n".join(cells)
        if "_" not in joined and not (self.decimal == "comma" and "." in joined):
            respelt = joined.replace(",", ".") if self.decimal == "comma" else joined
            respelt = respelt.replace("D", "e").replace("d", "e")
            try:
                values = np.array(cells if respelt == joined else respelt.split("\n"), dtype=float)
                if len(values) == len(cells):
                    return values
            except ValueError:
                pass
        return np.array([self._read_one(cell, index) for index, cell in enumerate(cells)], dtype=float)

    def _read_one(self, cell: str, index: int) -> float:
        match = _match(cell, self.decimal or "point")
        if match is None:
            if is_gap(cell):
                return math.nan
            raise NotANumber(index)
        if match["group"]:
            message = f"{cell.strip()!r} was read as {_value(match):.15g}, and others like it likewise."
            self._findings.warn("thousands_separator", message, "decimal")
        return _value(match)
