"""The base of a cracked part's geometry, growth law and load."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from beachmark.schemas.base import Fault, Spec

if TYPE_CHECKING:
    from beachmark.schemas.part import CrackedPart


class Component(Spec):
    def faults_in(self, part: "CrackedPart") -> Iterator[Fault]:
        """What this component needs of the rest of the part. Paths start at the part."""
        return iter(())
