"""Growth given by a table."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Literal

from beachmark.schemas.base import Fault, Flag
from beachmark.schemas.growth.base import LawSpec
from beachmark.schemas.tables import Table

if TYPE_CHECKING:
    from beachmark.schemas.part import CrackedPart


class TabulatedRate(LawSpec):
    """Curves of da/dN over ΔK, one for each R, with straight lines between their points on logarithmic axes."""

    law: Literal["table"] = "table"
    table: Table
    """Columns `delta_k` and `rate`, and `ratio` where there are several curves. The rate must rise with ΔK."""
    starts_at_threshold: Flag = False
    """Whether nothing grows below each curve's first point. If not, its first segment is extended downwards."""

    def has_threshold(self) -> bool:
        return self.starts_at_threshold


class MasterCurve(LawSpec):
    """Size over cycles, from a test or another program. A crack joins the curve at its own size, whatever the load."""

    law: Literal["master_curve"] = "master_curve"
    table: Table
    """Columns `cycles` and `size`, both rising. It is linear between rows, and its end segments are extended."""

    def faults_in(self, part: "CrackedPart") -> Iterator[Fault]:
        yield from super().faults_in(part)
        if part.crack.aspect_ratio is not None:
            yield "growth.law", "A master curve follows one size. Use a geometry whose crack has no aspect ratio."
