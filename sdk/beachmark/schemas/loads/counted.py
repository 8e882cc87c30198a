"""Loads given cycle by cycle, or by counts of cycles."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Literal

from beachmark.schemas.base import Fault, NonNegative, Seed
from beachmark.schemas.loads.base import LoadSpec
from beachmark.schemas.loads.retardation import Retardation
from beachmark.schemas.quantities import SignedStress
from beachmark.schemas.tables import Table

if TYPE_CHECKING:
    from beachmark.schemas.part import CrackedPart


class CountedLoad(LoadSpec):
    """The load is `scale` times a tabled value, plus `offset`."""

    offset: SignedStress = 0.0
    """Added after `scale`: a dead load that the gauge did not see."""
    retardation: Retardation | None = None
    """Without it, no cycle affects the growth in another."""

    def faults_in(self, part: "CrackedPart") -> Iterator[Fault]:
        if self.retardation is not None:
            yield from self.retardation.faults_in(part)


class DrawnLoad(CountedLoad):
    """The order of its cycles is random."""

    seed: Seed | None = None
    """Fixes the order, the same for every part. Without it each part has its own."""

    def randomness(self) -> Fault | None:
        if self.seed is None:
            return "seed", "Without it each part sees the cycles in another order. Give a seed to fix one order, or:"
        return None

    def faults_in(self, part: "CrackedPart") -> Iterator[Fault]:
        yield from super().faults_in(part)
        method = getattr(getattr(part, "method", None), "name", None)
        if self.seed is None and method in ("form", "sorm", "quadrature"):
            yield "method.name", "This method cannot see a random order of cycles. Sample, or give load.seed."


class SpectrumLoad(CountedLoad):
    """A block of constant-amplitude steps, applied in the order of its rows and repeated for life."""

    type: Literal["spectrum"] = "spectrum"
    levels: Table
    """Columns: `count`, and one of the pairs `range` and `mean`, `range` and `ratio`, or `max` and `min`."""


class HistoryLoad(CountedLoad):
    """A record, repeated for life. Its rainflow cycles are applied in the order of their peaks."""

    type: Literal["history"] = "history"
    history: Table
    column: str | None = None
    """Needed where the table has several."""
    gate: NonNegative = 0.0
    """Cycles with a smaller range are left out. In the column's own unit, before `scale`."""


class RainflowMatrixLoad(DrawnLoad):
    """A random history that has exactly these rainflow cycles, repeated for life."""

    type: Literal["rainflow_matrix"] = "rainflow_matrix"
    matrix: Table
    """Columns `from`, `to` and `count`: whole cycles between two levels, with the residue closed by repetition."""


class MarkovLoad(DrawnLoad):
    """Turning points that follow a Markov chain."""

    type: Literal["markov"] = "markov"
    matrix: Table
    """Columns `from`, `to` and `count`: how often one turning point followed another. Two of these make a cycle."""
