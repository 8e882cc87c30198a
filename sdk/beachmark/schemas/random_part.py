"""A cracked part whose inputs may be random, with what is known of its service so far."""

from collections.abc import Iterator

from pydantic import Field

from beachmark.schemas.base import Fault
from beachmark.schemas.correlations import Correlation, correlation_faults
from beachmark.schemas.findings import Detected, Finding, Measured, Repaired, Replaced, Usage, order_faults
from beachmark.schemas.initiation import Initiation
from beachmark.schemas.part import CrackedPart
from beachmark.schemas.quantities import random_paths

RENEWED = ("crack.", "material.", "growth.", "geometry.", "initiation.")
"""The inputs that a replacement draws anew."""


def _shows_a_crack(finding: Finding) -> bool:
    return isinstance(finding, Measured | Repaired) or (isinstance(finding, Detected) and not finding.false_call_rate)


class RandomPart(CrackedPart):
    initiation: Initiation | None = None
    """The random cycles before there is a crack, which then starts to grow from `crack.size`."""
    correlations: list[Correlation] = Field(default_factory=list, max_length=2000)
    inspections: list[Finding] = Field(default_factory=list, max_length=200)
    """Findings so far, in order. Results are conditional on them, and on survival to the last one."""
    usage: list[Usage] = Field(default_factory=list, max_length=50)
    """The loads so far, where they differ from `load`, which holds after them."""

    def faults(self) -> Iterator[Fault]:
        yield from super().faults()
        yield from correlation_faults(self.correlations, random_paths(self))
        yield from order_faults(self.inspections, self.usage)
        if self.initiation and self.usage:
            yield "usage", "The cycles to initiation are for one load. Leave out usage or initiation."
        if self.initiation and self.crack.screening:
            yield "crack.screening", "A crack that initiates in service passed no factory test. Leave this out."
        for index, stretch in enumerate(self.usage):
            for path, message in stretch.load.faults_in(self.model_copy(update={"load": stretch.load})):
                yield f"usage.{index}.{path}" if path.startswith("load") else path, message
        for index, finding in enumerate(self.inspections):
            if isinstance(finding, Repaired) and self.crack.size is None and self.crack.equivalent_flaw is None:
                yield f"inspections.{index}.outcome", "A repair replaces `crack.size`, which this geometry has not."
            if not self.crack.probability and _shows_a_crack(finding):
                yield f"inspections.{index}.outcome", "This needs a crack, and crack.probability is 0. Raise that."
            if isinstance(finding, Replaced):
                yield from self._replacement_faults(f"inspections.{index}.outcome")

    def _replacement_faults(self, path: str) -> Iterator[Fault]:
        if self.crack.probability != 1:
            yield path, "With crack.probability below 1, assess the new part in a request of its own."
        for correlation in self.correlations:
            if len({name.startswith(RENEWED) for name in correlation.between}) == 2:
                yield path, f"Only one of the correlated {' and '.join(correlation.between)} would be drawn anew."
