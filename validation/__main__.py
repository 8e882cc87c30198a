"""Writes the manual's validation table."""

import os
import sys
from pathlib import Path

from validation.check import all_topics

_HEAD = """# Validation

`make validation` writes this page, and the tests hold every row to its tolerance. Both read other people's data from
the folder that `BEACHMARK_VALIDATION_DATA` names; the repository does not hold them.

| Check | Source | Reference | Ours | Tolerance |
|---|---|---|---|---|"""


def main() -> int:
    folder = os.environ.get("BEACHMARK_VALIDATION_DATA")
    if not folder:
        sys.exit("Set BEACHMARK_VALIDATION_DATA to the folder of public data.")
    lines, missed = [_HEAD], 0
    for topic in all_topics():
        lines.append(f"| **{topic.TITLE}** | | | | |")
        for check in topic.checks(Path(folder)):
            missed += not check.holds
            tolerance = check.tolerance + ("" if check.holds else ", **missed**")
            lines.append(f"| {check.name} | {check.source} | {check.reference:.6g} | {check.ours:.6g} | {tolerance} |")
    (Path(__file__).parent.parent / "docs" / "validation.md").write_text("\n".join(lines) + "\n", encoding="utf-8")
    return 1 if missed else 0


sys.exit(main())
